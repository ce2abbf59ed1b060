//! The time error that ME steppers leave in the fixed point, with and without a correction.
//!
//! The solution of `u'' + u = 1` with `u = 1` at both ends is 1, on any grid.

use std::f64::consts::TAU;

use wh_disc::{Boundary, Discretisation, GridOperator, Medium, Sides, Source};
use wh_filter::{Filter, Form, Quadrature, WaveHoltz};
use wh_io::plot::{Axis, Figure, LinePlot, Marker, Series};
use wh_mesh::Grid;
use wh_time::{Correction, ModifiedEquation, Period};

use crate::Result;
use crate::figures::claim::{Claim, Expect};
use crate::figures::fit::{largest, norm, power_law, slope};
use crate::figures::study::{Case, Sampling, Study};
use crate::figures::table::{Column, Row, Table};

pub const STUDY: Study = Study {
    name: "time-error",
    title: "The error of the fixed point under ME steppers",
    is_quick: true,
    columns: &[
        Column::key("order"),
        Column::key("dt"),
        Column::value("uncorrected", 1e-6, ROUND_OFF),
        Column::value("modified_quadrature", 0.0, ROUND_OFF),
        Column::value("corrected_step", 0.0, ROUND_OFF),
    ],
    cases,
    measure,
    claims,
    figure: |table| Ok(figure(table)),
};

const OMEGA: f64 = 1.0;
const ORDERS: [f64; 3] = [2.0, 4.0, 6.0];
/// Steps a period. The modified quadrature is singular at multiples of 4.
const STEPS: [f64; 8] = [26.0, 34.0, 42.0, 54.0, 70.0, 90.0, 118.0, 154.0];
/// So coarse a grid allows steps at which the error of order 6 stands clear of round-off.
const CELLS: usize = 4;
/// The paper's limit on the relative change between iterates.
const TOLERANCE: f64 = 1e-13;
const MAX_ITERATIONS: usize = 500;
/// Errors up to this size count as round-off, since the iteration stops at `TOLERANCE`.
const ROUND_OFF: f64 = 1e-13;

fn cases(_: Sampling) -> Vec<Case> {
    ORDERS
        .iter()
        .flat_map(|&order| STEPS.map(|steps| vec![order, steps]))
        .collect()
}

fn measure(case: &[f64]) -> Result<Vec<Row>> {
    let order = case[0] as usize;
    let period = Period::new(OMEGA, case[1] as usize)?;
    let grid = Grid::new(&[CELLS + 1], &[1.0 / CELLS as f64])?;
    let ends = Sides::all(Boundary::DirichletData(1.0.into()));
    let operator = GridOperator::new(&grid, 2, &Medium::divergence(1.0), &ends, OMEGA)?;
    let load = operator.load(&[Source::distributed(OMEGA * OMEGA)])?;

    let error = |stepper, quadrature| -> Result<f64> {
        let filter = Filter::default().quadrature(quadrature);
        let mut iteration = WaveHoltz::new(stepper, Form::Simplified, filter)?;
        let mut z = vec![0.0; iteration.size()];
        for _ in 0..MAX_ITERATIONS {
            let old = z.clone();
            iteration.apply_pi(&mut z, &old, &load);
            let change: Vec<_> = z.iter().zip(&old).map(|(new, old)| new - old).collect();
            if norm(&change) < TOLERANCE * norm(&z) {
                let field = operator.field(iteration.solution(&z));
                return Ok(largest(field.iter().map(|u| (u - 1.0).norm())));
            }
        }
        Err(format!("the iterates still move after {MAX_ITERATIONS} iterations").into())
    };
    let stepper = |correction| ModifiedEquation::new(&operator, order, period, correction);
    let modified = ModifiedEquation::with_modified_forcing(&operator, order, period)?;
    Ok(vec![vec![
        case[0],
        TAU / (OMEGA * case[1]),
        error(stepper(Correction::None)?, Quadrature::Trapezoid)?,
        error(modified, Quadrature::Modified)?,
        error(stepper(Correction::Exact)?, Quadrature::Trapezoid)?,
    ]])
}

fn claims(table: &Table) -> Vec<Claim> {
    let clear = table.filter("uncorrected", |error| {
        error.is_nan() || error > 10.0 * ROUND_OFF
    });
    let orders = ORDERS.map(|order| {
        let measured = slope(&clear.at("order", order).points("dt", "uncorrected"));
        Claim::paper(
            format!("order {order}, uncorrected: exponent of Δt"),
            Expect::Near(order, 0.1),
            measured,
        )
    });

    let round_off = Expect::AtMost(ROUND_OFF);
    let worst = |column| largest(table.column(column));
    let corrected = [
        Claim::paper(
            "largest error with the modified quadrature",
            round_off,
            worst("modified_quadrature"),
        ),
        Claim::own(
            "largest error with the corrected step",
            round_off,
            worst("corrected_step"),
        ),
    ];
    orders.into_iter().chain(corrected).collect()
}

fn figure(table: &Table) -> Figure {
    // An error of exactly zero has no place on a logarithmic axis.
    let floor = 0.5 * f64::EPSILON;
    let errors = |order, column| -> Vec<_> {
        let points = table.at("order", order).points("dt", column).into_iter();
        points.map(|(dt, error)| (dt, error.max(floor))).collect()
    };
    let panel = |title, column| {
        let plot = LinePlot::new(
            Axis::log("Δt = T/N"),
            Axis::log("max |u − 1|").range(3e-17, 1e-2),
        );
        let curves = ORDERS
            .into_iter()
            .zip([Marker::Circle, Marker::Square, Marker::Triangle]);
        curves.fold(plot.title(title).size(620, 700), |plot, (order, marker)| {
            plot.series(
                Series::new(errors(order, column))
                    .label(format!("order {order}"))
                    .marker(marker),
            )
        })
    };
    let uncorrected =
        ORDERS
            .into_iter()
            .fold(panel("Uncorrected", "uncorrected"), |plot, order| {
                let guide = Series::guide(power_law(&errors(order, "uncorrected"), order, 4.0));
                plot.series(guide.label(if order == ORDERS[0] {
                    "slopes 2, 4, 6"
                } else {
                    ""
                }))
            });
    Figure::new().row([
        uncorrected,
        panel("The paper's modified quadrature", "modified_quadrature"),
        panel("Corrected step", "corrected_step"),
    ])
}
