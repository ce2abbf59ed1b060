//! Single-precision directions under a double-precision solution.

use std::ops::ControlFlow;

use wh_krylov::{Gcr, Limits, Operator, Stop, System};

/// A convection-diffusion matrix, with the right-hand side of a known solution.
struct Tridiagonal(Vec<f64>);

fn row(x: impl Fn(usize) -> f64, i: usize, len: usize) -> f64 {
    3.0 * x(i)
        - if i > 0 { 1.7 * x(i - 1) } else { 0.0 }
        - if i + 1 < len { 0.6 * x(i + 1) } else { 0.0 }
}

impl Operator<f32> for Tridiagonal {
    fn apply(&mut self, out: &mut [f32], x: &[f32]) {
        (0..x.len()).for_each(|i| out[i] = row(|j| x[j].into(), i, x.len()) as f32);
    }
}

impl System<f32> for Tridiagonal {
    fn right_side_norm(&self) -> f64 {
        self.0.iter().map(|b| b * b).sum::<f64>().sqrt()
    }

    fn residual(&mut self, out: &mut [f32], x: &[f64]) {
        (0..x.len()).for_each(|i| out[i] = (self.0[i] - row(|j| x[j], i, x.len())) as f32);
    }
}

fn exact(i: usize) -> f64 {
    (i as f64).sqrt().sin()
}

fn system() -> Tridiagonal {
    Tridiagonal((0..200).map(|i| row(exact, i, 200)).collect())
}

#[test]
fn a_changing_preconditioner_reaches_double_precision() {
    let mut jacobi = |out: &mut [f32], at: &wh_krylov::Iterate<f32>| {
        let residual = at.residual();
        (0..out.len()).for_each(|i| {
            out[i] = residual[i] / (3.0 + 0.1 * ((i + at.progress().iteration()) % 3) as f32)
        });
        ControlFlow::Continue(())
    };
    for directions in [1, 4, 100] {
        let mut x = vec![0.0; 200];
        assert!(
            Gcr::new(directions)
                .solve(&mut x, &mut system(), &mut jacobi, &Limits::new(1e-14), ())
                .converged()
        );
        assert!(
            x.iter()
                .enumerate()
                .all(|(i, x)| (x - exact(i)).abs() < 1e-12)
        );
    }
}

#[test]
fn a_failing_preconditioner_leaves_the_last_good_solution() {
    for (value, stop) in [(f32::NAN, Stop::NotFinite), (0.0, Stop::Breakdown)] {
        let mut failing = |out: &mut [f32], at: &wh_krylov::Iterate<f32>| {
            let residual = at.residual();
            if at.progress().iteration() < 5 {
                out.copy_from_slice(residual)
            } else {
                out.fill(value)
            }
            ControlFlow::Continue(())
        };
        let mut x = vec![0.0; 200];
        let mut gcr = Gcr::new(3);
        let statistics = gcr.solve(&mut x, &mut system(), &mut failing, &Limits::new(1e-14), ());
        assert_eq!((statistics.stop(), statistics.iterations()), (stop, 5));
        assert!(statistics.residual() < 0.5 && x.iter().all(|x| x.is_finite()));
    }
}
