use wh_krylov::{Gmres, Limits};

fn main() {
    let mut a = |out: &mut [f64], x: &[f64]| out.copy_from_slice(&[2.0 * x[0] + x[1], 3.0 * x[1]]);
    let (mut gmres, mut x) = (Gmres::new(), [0.0; 2]);
    let statistics = gmres.solve(&mut x, &mut a, &[4.0, 6.0], &Limits::new(1e-12), ());
    assert!(statistics.converged());
    assert!((x[0] - 1.0).abs() < 1e-10 && (x[1] - 2.0).abs() < 1e-10);
}
