//! `H u = b` as the Krylov methods see it.

use num_complex::{Complex, Complex32, Complex64};
use rayon::prelude::*;
use wh_krylov::{Euclidean, InnerProduct, Operator, Scalar, System};
use wh_time::Real;
use wh_time::disc::Part;
use wh_time::disc::internal::{Combination, DynHelmholtz, SMALLEST_TASK};

/// The Euclidean product over every rank's own entries.
#[derive(Debug, Clone)]
pub(super) struct OverRanks(Part);

impl OverRanks {
    pub fn of(operator: &dyn DynHelmholtz) -> Self {
        Self(operator.part().clone())
    }
}

impl<T: Scalar> InnerProduct<T> for OverRanks {
    fn dot(&self, x: &[T], y: &[T]) -> T::Wide {
        let own = self.0.own(x.len());
        let share = Euclidean.dot(&x[own.clone()], &y[own]);
        self.0.ranks().gather(&[share]).into_iter().sum()
    }
}

/// `(H/unit) x = b/‖b‖`, whose vectors fit single precision whatever the problem's units.
///
/// Each product has a true halo, so every vector that is formed from them has one too.
#[derive(Clone, Copy)]
pub(super) struct Scaled<'a> {
    pub operator: &'a dyn DynHelmholtz,
    pub load: &'a [Complex64],
    pub load_norm: f64,
    /// The size of an entry of H.
    pub unit: f64,
}

impl<'a> Scaled<'a> {
    /// The factor that turns x into u.
    pub fn scale(&self) -> f64 {
        self.load_norm / self.unit
    }

    pub fn zeros<T: Scalar>(&self) -> Vec<T> {
        bytemuck::zeroed_vec(self.operator.size())
    }

    /// `b/‖b‖`, rounded.
    pub fn narrow_load<T: Real>(&self) -> Vec<Complex<T>> {
        let factor = 1.0 / self.load_norm;
        let mut values = bytemuck::zeroed_vec(self.load.len());
        fill_where_loaded(&mut values, self.load, |b| T::narrow_complex(b * factor));
        values
    }

    /// `⟨values, b/‖b‖⟩`, the same on any number of threads. Every rank must call it.
    pub fn along_the_load<T: Real>(&self, values: &[Complex<T>]) -> Complex64 {
        let part = self.operator.part();
        let own = part.own(values.len());
        let pieces: Vec<Complex64> = values[own.clone()]
            .par_chunks(SMALLEST_TASK)
            .zip(self.load[own].par_chunks(SMALLEST_TASK))
            .map(|(values, load)| {
                let terms = values.iter().zip(load);
                terms
                    .map(|(&value, b)| T::widen_complex(value).conj() * b)
                    .sum()
            })
            .collect();
        let share: Complex64 = pieces.iter().sum();
        let [re, im] = part.ranks().sum([share.re, share.im]);
        Complex64::new(re, im) / self.load_norm
    }

    fn product_terms(&self) -> Combination<'a> {
        Combination {
            load: None,
            product_factor: 1.0 / self.unit,
        }
    }

    /// The true residual. Every strategy's verdict rests on this one formula.
    fn residual_terms(&self) -> Combination<'a> {
        Combination {
            load: Some((self.load, 1.0 / self.load_norm)),
            product_factor: -1.0 / self.unit,
        }
    }

    /// The product with a real vector, for an H that is real.
    pub fn apply_real(&self, out: &mut [f64], x: &[f64]) {
        let square = self.operator.omega().powi(2);
        let factor = 1.0 / self.unit;
        self.operator.apply_stiffness(out, x);
        out.par_iter_mut()
            .zip(x)
            .zip(self.operator.mass())
            .with_min_len(SMALLEST_TASK)
            .for_each(|((out, x), mass)| *out = (square * mass * x - *out) * factor);
        self.operator.part().refresh(out);
    }
}

impl Operator<Complex32> for Scaled<'_> {
    fn apply(&mut self, out: &mut [Complex32], x: &[Complex32]) {
        self.operator.combine_single(out, x, self.product_terms());
        self.operator.part().refresh(out);
    }
}

impl Operator<Complex64> for Scaled<'_> {
    fn apply(&mut self, out: &mut [Complex64], x: &[Complex64]) {
        self.operator.combine(out, x, self.product_terms());
        self.operator.part().refresh(out);
    }
}

impl System<Complex32> for Scaled<'_> {
    fn right_side_norm(&self) -> f64 {
        1.0
    }

    fn residual(&mut self, out: &mut [Complex32], x: &[Complex64]) {
        self.operator
            .combine_to_single(out, x, self.residual_terms());
        self.operator.part().refresh(out);
    }
}

impl System<Complex64> for Scaled<'_> {
    fn right_side_norm(&self) -> f64 {
        1.0
    }

    fn residual(&mut self, out: &mut [Complex64], x: &[Complex64]) {
        self.operator.combine(out, x, self.residual_terms());
        self.operator.part().refresh(out);
    }
}

/// A system whose solution may be stored as `T`.
pub(super) trait StoredSolution<T: Scalar>: System<T> {
    /// As [`System::residual`], to the last bit, for the x that `x` widens to.
    fn residual_of_stored(&mut self, out: &mut [T], x: &[T]);

    /// The vector, if it is in single precision.
    fn if_single(vector: Vec<T>) -> Option<Vec<Complex32>>;
}

impl StoredSolution<Complex32> for Scaled<'_> {
    fn residual_of_stored(&mut self, out: &mut [Complex32], x: &[Complex32]) {
        self.operator.combine_single(out, x, self.residual_terms());
        self.operator.part().refresh(out);
    }

    fn if_single(vector: Vec<Complex32>) -> Option<Vec<Complex32>> {
        Some(vector)
    }
}

impl StoredSolution<Complex64> for Scaled<'_> {
    fn residual_of_stored(&mut self, out: &mut [Complex64], x: &[Complex64]) {
        self.residual(out, x);
    }

    fn if_single(_: Vec<Complex64>) -> Option<Vec<Complex32>> {
        None
    }
}

/// Sets `zeros[i] = convert(load[i])` where that load is not zero. Pages that are never written take no memory.
pub(super) fn fill_where_loaded<T: Send>(
    zeros: &mut [T],
    load: &[Complex64],
    convert: impl Fn(Complex64) -> T + Sync,
) {
    zeros
        .par_iter_mut()
        .zip(load)
        .with_min_len(SMALLEST_TASK)
        .filter(|(_, b)| **b != Complex64::ZERO)
        .for_each(|(value, &b)| *value = convert(b));
}
