use num_complex::{Complex, Complex64};

use crate::lengths::assert_len;
use crate::{Helmholtz, Real, WaveOperator};

/// The Helmholtz matrix `H = ω²M + iωC - K` of any [`WaveOperator`] that has no memory variables.
#[derive(Debug, Clone)]
pub struct AtFrequency<O> {
    operator: O,
    omega: f64,
}

impl<O: WaveOperator> AtFrequency<O> {
    /// Takes `operator`, or a reference to one, at the angular frequency `omega`.
    pub fn new(operator: O, omega: f64) -> Self {
        Self { operator, omega }
    }
}

impl<O: WaveOperator> Helmholtz for AtFrequency<O> {
    fn omega(&self) -> f64 {
        self.omega
    }

    fn size(&self) -> usize {
        self.operator.mass().len()
    }

    fn apply_with<T: Real, P: Send>(
        &self,
        out: &mut [P],
        u: &[Complex<T>],
        finish: impl Fn(usize, Complex64) -> P + Sync,
    ) {
        let size = self.size();
        assert_len("out", out.len(), size);
        assert_len("u", u.len(), size);

        // The real part of `(K - iωC) u` is `K re + ωC im`, and the imaginary one `K im - ωC re`.
        let (re, im): (Vec<f64>, Vec<f64>) = u.iter().map(|u| (u.re.widen(), u.im.widen())).unzip();
        let force = |part: &[f64], other: &[f64], factor: f64| {
            let mut force = vec![0.0; size];
            self.operator.apply_stiffness(&mut force, part);
            self.operator
                .damping()
                .add_product(&mut force, factor, other);
            force
        };
        let forces = [force(&re, &im, self.omega), force(&im, &re, -self.omega)];

        for (i, (out, mass)) in out.iter_mut().zip(self.operator.mass()).enumerate() {
            let inertia = Complex64::new(re[i], im[i]) * (self.omega * self.omega * mass);
            *out = finish(i, inertia - Complex64::new(forces[0][i], forces[1][i]));
        }
    }
}
