//! The work in a Dirichlet rectangle, against the frequency and against the gap to a resonance.

use std::f64::consts::PI;

use wh_io::plot::{Axis, Dash, Figure, LinePlot, Marker, Series};
use wh_solve::{Boundary, Grid, Medium, Method, Options, Problem, Source, Stepping};

use crate::Result;
use crate::figures::claim::{Claim, Expect};
use crate::figures::fit::{largest, slope, smallest};
use crate::figures::study::{Case, Sampling, Study};
use crate::figures::table::{Column, Row, Table};

pub const STUDY: Study = Study {
    name: "cavity",
    title: "Time steps to a residual of 1e-8 in a Dirichlet rectangle",
    columns: &[
        Column::key("mode"),
        Column::key("delta"),
        Column::value("omega", 1e-9, 0.0),
        Column::value("paper_cg", 0.2, 0.0),
        Column::value("explicit", 0.2, 0.0),
        Column::value("implicit", 0.2, 0.0),
        Column::value("deflated", 0.2, 0.0),
        Column::value("search", 0.5, 0.0),
        Column::value("damped_apart", 0.2, 0.0),
        Column::value("damped_together", 0.2, 0.0),
    ],
    cases,
    measure,
    claims,
    figure: |table| Ok(figure(table)),
};

const CELLS: [f64; 2] = [96.0, 79.0];
const DEFLATED_MODES: usize = 40;

/// In place of the steps of a solve that cannot reach the tolerance.
const STALLED: f64 = 0.0;

/// The gap of the cases that vary ω, and the mode of those that vary the gap.
const USUAL_GAP: f64 = 1e-3;
const USUAL_MODE: f64 = 8.0;

/// Six frequencies 5% apart need waves that settle, so they get this damping.
const DAMPING: f64 = 1.0;

/// Each ω lies the relative gap δ above the mode `(k, k)`.
fn cases(_: Sampling) -> Vec<Case> {
    let frequencies = [2.0, 3.0, 4.0, 6.0, 11.0].map(|mode| vec![mode, USUAL_GAP]);
    frequencies
        .into_iter()
        .chain([USUAL_GAP, 1e-4, 1e-5, 1e-6, 1e-7].map(|gap| vec![USUAL_MODE, gap]))
        .collect()
}

fn measure(case: &[f64]) -> Result<Vec<Row>> {
    let [along, across] = CELLS.map(|cells| 2.0 * CELLS[0] * (0.5 * PI * case[0] / cells).sin());
    let omega = along.hypot(across) * (1.0 + case[1]);
    let grid = Grid::new(&CELLS.map(|cells| cells as usize + 1), &[1.0 / CELLS[0]; 2])?;
    let options = || Options::default().tolerance(1e-8).max_iterations(20_000);
    let steps =
        |damping: f64, omegas: &[f64], shots: usize, options: Options| -> Result<Vec<f64>> {
            let problem =
                Problem::on_grid(grid.clone(), Medium::divergence(1.0).with_damping(damping))
                    .order(2)
                    .default_boundary(Boundary::Dirichlet);
            let is_papers = options == options.clone().method(Method::Cg);
            let solutions = problem
                .survey(
                    omegas,
                    &vec![vec![Source::point(&[0.31, 0.47], 1.0)]; shots],
                    &options,
                )?
                .concat();
            match solutions
                .iter()
                .find(|solution| !solution.report().converged())
            {
                // The paper's iteration has the condition number 1/δ², so round-off can stop it.
                Some(_) if is_papers => Ok(vec![STALLED]),
                Some(failed) => {
                    Err(format!("a solve did not converge: {}", failed.report().stop()).into())
                }
                None => Ok(solutions
                    .iter()
                    .map(|solution| solution.report().time_steps() as f64)
                    .collect()),
            }
        };
    let mut row = vec![case[0], case[1], omega];
    for options in [
        options().method(Method::Cg),
        options().stepping(Stepping::Explicit),
        options().stepping(Stepping::Implicit),
    ] {
        row.extend(steps(0.0, &[omega], 1, options)?);
    }
    // One of two equal shots is charged with the search.
    let deflated = steps(0.0, &[omega], 2, options().deflation(DEFLATED_MODES))?;
    row.extend([
        smallest(deflated.clone()),
        (deflated[0] - deflated[1]).abs(),
    ]);
    let omegas: Vec<f64> = (0..6)
        .map(|k| omega * (0.875 + 0.05 * f64::from(k)))
        .collect();
    for count in [1, 6] {
        row.push(
            (steps(DAMPING, &omegas, 1, options().frequencies_at_once(count))?
                .iter()
                .sum::<f64>()
                / 6.0)
                .round(),
        );
    }
    Ok(vec![row])
}

fn claims(table: &Table) -> Vec<Claim> {
    let by_omega = table.at("delta", USUAL_GAP);
    let by_gap = table.at("mode", USUAL_MODE);
    let ratios = |table: &Table, over, under| {
        table
            .points(over, under)
            .into_iter()
            .map(|(over, under)| over / under)
            .collect::<Vec<_>>()
    };
    let high = table.filter("mode", |mode| mode >= USUAL_MODE);
    vec![
        Claim::own(
            "implicit, in f64: |exponent| of δ",
            Expect::AtMost(0.1),
            slope(&by_gap.points("delta", "implicit")).abs(),
        ),
        Claim::own(
            "explicit, in f32: |exponent| of δ",
            Expect::AtMost(0.2),
            slope(&by_gap.points("delta", "explicit")).abs(),
        ),
        Claim::own(
            "implicit over explicit at the lowest ω",
            Expect::Below(0.5),
            ratios(&by_omega, "implicit", "explicit")[0],
        ),
        Claim::own(
            "deflated over explicit, from ω = 39",
            Expect::Below(1.0 / 3.0),
            largest(ratios(&high, "deflated", "explicit")),
        ),
        Claim::own(
            "six frequencies together over apart",
            Expect::Below(1.0),
            largest(ratios(table, "damped_together", "damped_apart")),
        ),
    ]
}

fn figure(table: &Table) -> Figure {
    let curves = [
        ("paper_cg", "the paper's CG", Marker::Square),
        ("explicit", "auto, explicit", Marker::Circle),
        ("implicit", "auto, implicit", Marker::Triangle),
        ("deflated", "40 modes deflated", Marker::Circle),
        ("search", "their search", Marker::Square),
    ];
    let series = |table: &Table, x: &str, (name, label, marker): (&str, &str, Marker)| {
        let mut points = table.points(x, name);
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let series = Series::new(points).label(label).marker(marker);
        if name == "search" {
            series.dash(Dash::Dotted)
        } else {
            series
        }
    };
    let plot = |table: &Table, x: &str, axis: Axis, curves: &[(&str, &str, Marker)]| {
        let plot = LinePlot::new(axis, Axis::log("time steps").range(1e2, 1e7)).size(560, 620);
        curves
            .iter()
            .fold(plot, |plot, &curve| plot.series(series(table, x, curve)))
    };
    let by_omega = table.at("delta", USUAL_GAP);
    let by_gap = table.at("mode", USUAL_MODE);
    let damped = [
        ("damped_apart", "one at a time", Marker::Circle),
        ("damped_together", "six in one wave solve", Marker::Triangle),
    ];
    Figure::new().row([
        plot(&by_omega, "omega", Axis::linear("ω"), &curves).title("δ = 0.001"),
        plot(&by_gap, "delta", Axis::log("gap δ"), &curves).title("ω = 39.4"),
        plot(&by_omega, "omega", Axis::linear("ω"), &damped).title("η = 1, for each frequency"),
    ])
}
