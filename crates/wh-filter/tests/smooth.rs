//! The smooth filter as an approximate inverse.

use std::ops::ControlFlow;

use wh_disc::{Complex64, Discretisation, GridOperator, Helmholtz, Medium, Sides, Source};
use wh_filter::SmoothFilter;
use wh_mesh::Grid;
use wh_time::{StepPlan, TiledLeapfrog};

#[test]
fn longer_and_smoother_filters_come_closer_to_the_inverse() {
    let grid = Grid::new(&[41, 41], &[1.0, 1.0]).unwrap();
    let operator =
        GridOperator::new(&grid, 4, &Medium::divergence(1.0), &Sides::default(), 0.6).unwrap();
    let load = operator
        .load(&[Source::point(&[20.0, 17.0], Complex64::new(2.0, -1.0))])
        .unwrap();
    let mut stepper =
        TiledLeapfrog::<f64, _>::new(&operator, &StepPlan::new(&operator, 0.6).unwrap());
    let mut residual = |filter: SmoothFilter| {
        let mut u = load.clone();
        let mut product = load.clone();
        assert!(
            filter
                .apply(&mut stepper, &mut u, &load, 1.0, |_| ControlFlow::Continue(
                    ()
                ))
                .is_continue()
        );
        operator.apply(&mut product, &u);
        product
            .iter()
            .zip(&load)
            .map(|(hu, b)| (hu - b).norm_sqr())
            .sum::<f64>()
            .sqrt()
    };
    let long = residual(SmoothFilter::new(40));
    assert!(long < 1e-3 && long < 0.01 * residual(SmoothFilter::new(5)));
    assert!(long < 0.1 * residual(SmoothFilter::new(40).with_ramp(0.0)));
}
