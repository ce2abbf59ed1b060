//! The work in a Dirichlet rectangle, against the frequency and against the gap to a resonance.

use std::f64::consts::PI;

use wh_io::plot::{Axis, Dash, Figure, LinePlot, Marker, Series};
use wh_solve::{Boundary, Grid, Medium, Method, Options, Problem, Solution, Source, Stepping};

use crate::Result;
use crate::figures::claim::{Claim, Expect};
use crate::figures::fit::{largest, slope, smallest};
use crate::figures::study::{Case, Sampling, Study};
use crate::figures::table::{Column, Row, Table};

pub const STUDY: Study = Study {
    name: "cavity",
    title: "Time steps to a residual of 1e-8 in a Dirichlet rectangle",
    is_quick: true,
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

/// The cells along each side. The longer side has length 1.
const CELLS: [f64; 2] = [96.0, 79.0];
const SOURCE: [f64; 2] = [0.31, 0.47];
const TOLERANCE: f64 = 1e-8;
const MAX_ITERATIONS: usize = 20_000;
const DEFLATED_MODES: usize = 40;

/// In place of the steps of a solve that cannot reach the tolerance.
const STALLED: f64 = 0.0;

/// The gap of the cases that vary ω, and the mode of those that vary the gap.
const USUAL_GAP: f64 = 1e-3;
const USUAL_MODE: f64 = 8.0;

/// The frequencies that share wave solves, as multiples of ω.
const BAND: [f64; 6] = [0.875, 0.925, 0.975, 1.025, 1.075, 1.125];

/// Sharing needs waves that settle, so those frequencies get this damping η.
const DAMPING: f64 = 1.0;

/// Each ω lies the relative gap δ above the mode `(k, k)`.
fn cases(_: Sampling) -> Vec<Case> {
    let frequencies = [2.0, 3.0, 4.0, 6.0, 11.0].map(|mode| vec![mode, USUAL_GAP]);
    frequencies
        .into_iter()
        .chain([USUAL_GAP, 1e-4, 1e-5, 1e-6, 1e-7].map(|gap| vec![USUAL_MODE, gap]))
        .collect()
}

/// The eigenfrequency of the five-point Laplacian's mode `(k, k)`.
fn eigenfrequency(k: f64) -> f64 {
    let [along, across] = CELLS.map(|cells| 2.0 * CELLS[0] * (0.5 * PI * k / cells).sin());
    along.hypot(across)
}

/// The solutions for `shots` equal shots at each frequency.
fn solve(eta: f64, omegas: &[f64], shots: usize, options: Options) -> Result<Vec<Solution>> {
    let grid = Grid::new(&CELLS.map(|cells| cells as usize + 1), &[1.0 / CELLS[0]; 2])?;
    let problem = Problem::on_grid(grid, Medium::divergence(1.0).with_damping(eta))
        .order(2)
        .default_boundary(Boundary::Dirichlet);
    let shots = vec![vec![Source::point(&SOURCE, 1.0)]; shots];
    let options = options.tolerance(TOLERANCE).max_iterations(MAX_ITERATIONS);
    Ok(problem.survey(omegas, &shots, &options)?.concat())
}

/// The time steps of all the solutions, which must have converged.
fn time_steps(solutions: &[Solution]) -> Result<f64> {
    let mut total = 0.0;
    for report in solutions.iter().map(Solution::report) {
        if !report.converged() {
            return Err(format!("a solve did not converge: {}", report.stop()).into());
        }
        total += report.time_steps() as f64;
    }
    Ok(total)
}

fn measure(case: &[f64]) -> Result<Vec<Row>> {
    let mode = case[0];
    let gap = case[1];
    let omega = eigenfrequency(mode) * (1.0 + gap);
    let options = Options::default;
    let one_shot = |options| solve(0.0, &[omega], 1, options);

    // The paper's iteration has the condition number 1/δ², so round-off can stop it.
    let paper_cg = time_steps(&one_shot(options().method(Method::Cg))?).unwrap_or(STALLED);
    let explicit = time_steps(&one_shot(options().stepping(Stepping::Explicit))?)?;
    let implicit = time_steps(&one_shot(options().stepping(Stepping::Implicit))?)?;

    // One of two equal shots is charged with the search, so their difference is its cost.
    let pair = solve(0.0, &[omega], 2, options().deflation(DEFLATED_MODES))?;
    let first = time_steps(&pair[..1])?;
    let second = time_steps(&pair[1..])?;
    let deflated = first.min(second);
    let search = (first - second).abs();

    let band = BAND.map(|factor| factor * omega);
    let mean_steps = |at_once| -> Result<f64> {
        let solutions = solve(DAMPING, &band, 1, options().frequencies_at_once(at_once))?;
        Ok((time_steps(&solutions)? / BAND.len() as f64).round())
    };
    let apart = mean_steps(1)?;
    let together = mean_steps(BAND.len())?;

    Ok(vec![vec![
        mode, gap, omega, paper_cg, explicit, implicit, deflated, search, apart, together,
    ]])
}

/// `value` of each row, which it is given as a table of one row.
fn by_row<T>(table: &Table, value: impl Fn(&Table) -> T) -> Vec<T> {
    let alone = |row: &Row| Table {
        columns: table.columns,
        rows: vec![row.clone()],
    };
    table.rows.iter().map(|row| value(&alone(row))).collect()
}

/// The steps of a single deflated shot, with the search for its modes.
fn search_and_shot(row: &Table) -> f64 {
    row.first("search") + row.first("deflated")
}

/// The least n for which `search + n · deflated < n · explicit`.
fn shots_to_pay(row: &Table) -> f64 {
    let saving = row.first("explicit") - row.first("deflated");
    (row.first("search") / saving.max(0.0)).floor() + 1.0
}

fn claims(table: &Table) -> Vec<Claim> {
    let by_omega = table.at("delta", USUAL_GAP);
    let by_gap = table.at("mode", USUAL_MODE);
    let high = table.filter("mode", |mode| mode >= USUAL_MODE);
    let ratios =
        |table: &Table, over, under| by_row(table, |row| row.first(over) / row.first(under));
    let single_shot = by_row(&by_omega, |row| {
        search_and_shot(row) / row.first("explicit")
    });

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
            by_omega.first("implicit") / by_omega.first("explicit"),
        ),
        Claim::own(
            "search and one deflated shot over explicit, least at δ = 0.001: a loss",
            Expect::AtLeast(1.0),
            smallest(single_shot),
        ),
        Claim::own(
            "most shots that deflation needs to repay its search",
            Expect::AtMost(10.0),
            largest(by_row(table, shots_to_pay)),
        ),
        Claim::own(
            "each further deflated shot over explicit, from ω = 39",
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
    let series = |mut points: Vec<(f64, f64)>, label: &str, marker| {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Series::new(points).label(label).marker(marker)
    };
    let plot = |axis| LinePlot::new(axis, Axis::log("time steps").range(1e2, 1e7)).size(560, 620);
    let closed = |table: &Table, x: &str, axis| {
        let column = |name, label, marker| series(table.points(x, name), label, marker);
        let with_search = by_row(table, |row| (row.first(x), search_and_shot(row)));
        plot(axis)
            .series(column("paper_cg", "the paper's CG", Marker::Square))
            .series(column("explicit", "auto, explicit", Marker::Circle))
            .series(column("implicit", "auto, implicit", Marker::Triangle))
            .series(series(
                with_search,
                "deflated, with search",
                Marker::Diamond,
            ))
            .series(
                column("deflated", "each further shot", Marker::Diamond)
                    .colour(3)
                    .dash(Dash::Dotted),
            )
    };

    let by_omega = table.at("delta", USUAL_GAP);
    let by_gap = table.at("mode", USUAL_MODE);
    let column = |name, label, marker| series(by_omega.points("omega", name), label, marker);
    let damped = plot(Axis::linear("ω"))
        .series(column("damped_apart", "one at a time", Marker::Circle))
        .series(column(
            "damped_together",
            "six in one wave solve",
            Marker::Triangle,
        ));

    Figure::new().row([
        closed(&by_omega, "omega", Axis::linear("ω")).title("δ = 0.001"),
        closed(&by_gap, "delta", Axis::log("gap δ")).title("ω = 39.4"),
        damped.title("η = 1, for each frequency"),
    ])
}
