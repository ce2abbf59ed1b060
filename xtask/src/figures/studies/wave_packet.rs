//! The paper's slowly converging initial data, and the operator S that the norm studies apply to it.

use std::f64::consts::{PI, TAU};

use wh_disc::{Boundary, FirstOrderForm, GridOperator, Medium, Sides, WaveOperator};
use wh_filter::{Filter, Form, WaveHoltz};
use wh_mesh::Grid;
use wh_time::{Correction, Period, Stepper, Taylor};

use crate::Result;

// The paper's resolution, the terms of its Taylor steps, and its `Δt/h` on the interval.
const POINTS_PER_WAVELENGTH: f64 = 50.0;
const TAYLOR_TERMS: usize = 4;
const INTERVAL_CFL: f64 = 0.1;

/// `v₀ = sin ωx - ½ (sin (ω + 2π)x + sin (ω - 2π)x)` and `v₁ = -v₀'`.
pub fn initial_data(omega: f64, x: f64) -> (f64, f64) {
    let waves = [(1.0, omega), (-0.5, omega + TAU), (-0.5, omega - TAU)];
    waves.iter().fold((0.0, 0.0), |(v0, v1), (amplitude, k)| {
        (
            v0 + amplitude * (k * x).sin(),
            v1 - amplitude * k * (k * x).cos(),
        )
    })
}

/// The state `(v₀, v₁)` at the nodes of `grid`, moved by `shift`.
pub fn initial_state(grid: &Grid, omega: f64, shift: f64) -> Vec<f64> {
    let nodes = (0..grid.node_count()).map(|node| grid.coordinate(0, node) + shift);
    let (wave, velocity): (Vec<_>, Vec<_>) = nodes.map(|x| initial_data(omega, x)).unzip();
    [wave, velocity].concat()
}

/// The interval `[0, length]` at fifty points a wavelength.
pub fn grid(length: f64, omega: f64) -> Result<Grid> {
    let cells = (POINTS_PER_WAVELENGTH * length * omega / TAU).round();
    Ok(Grid::new(&[cells as usize + 1], &[length / cells])?)
}

/// The general iteration, with uncorrected Taylor steps of order 4 and `Δt = cfl · h`.
pub fn iteration<O: WaveOperator>(
    operator: O,
    omega: f64,
    cfl: f64,
) -> Result<WaveHoltz<impl Stepper>> {
    let period = Period::new(omega, (POINTS_PER_WAVELENGTH / cfl).round() as usize)?;
    let stepper = Taylor::new(
        FirstOrderForm::new(operator),
        TAYLOR_TERMS,
        period,
        Correction::None,
    )?;
    Ok(WaveHoltz::new(stepper, Form::General, Filter::default())?)
}

/// The iteration and the initial state on `[0, 2]` with impedance ends.
pub fn open_interval(omega: f64) -> Result<(WaveHoltz<impl Stepper>, Vec<f64>)> {
    let grid = grid(2.0, omega)?;
    let ends = Sides::all(Boundary::Impedance(1.0));
    let operator = GridOperator::new(&grid, 2, &Medium::divergence(1.0), &ends, omega)?;
    Ok((
        iteration(operator, omega, INTERVAL_CFL)?,
        initial_state(&grid, omega, 0.0),
    ))
}

/// A curve over ω, as one over ω/π.
pub fn over_pi(points: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    points
        .into_iter()
        .map(|(omega, y)| (omega / PI, y))
        .collect()
}
