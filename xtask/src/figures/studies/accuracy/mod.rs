//! The error of the default field, its estimate, and what `accuracy` reaches, on problems with exact answers.

mod disc;
pub mod exact;
mod picture;
mod problem;
mod problems;

use wh_survey::{Description, Runner};

use self::problem::Problem;
use crate::Result;
use crate::figures::claim::{Claim, Expect};
use crate::figures::fit::{largest, median, smallest};
use crate::figures::study::{Case, Sampling, Study};
use crate::figures::table::{Column, Row, Table};

pub const STUDY: Study = Study {
    name: "accuracy",
    title: "The error of the default field, and its estimate",
    is_quick: false,
    columns: &[
        Column::key("problem"),
        // Zero where `accuracy` chooses them.
        Column::key("points"),
        Column::value("unknowns", 0.0, 0.0),
        Column::value("error", 0.05, SOLVER_ERROR),
        Column::value("estimate", 0.05, SOLVER_ERROR),
    ],
    cases,
    measure,
    claims,
    figure: |table| Ok(picture::figure(table)),
};

/// What the default tolerance may leave of an error, and so how far rounding may move one.
const SOLVER_ERROR: f64 = 5e-5;

/// Points a wavelength. In 3D the last is left out, for its cost.
const POINTS: [f64; 4] = [4.0, 6.0, 8.0, 12.0];

/// The error that is asked for.
const ACCURACY: f64 = 0.01;

/// Each problem by its number, with its rows.
fn by_problem(table: &Table) -> impl Iterator<Item = (&'static Problem, Table)> {
    let numbered = problems::ALL.iter().zip(1..);
    numbered.map(|(problem, number)| (problem, table.at("problem", f64::from(number))))
}

fn cases(_: Sampling) -> Vec<Case> {
    let mut cases = Vec::new();
    for (problem, number) in problems::ALL.iter().zip(1..) {
        let count = POINTS.len() - usize::from(problem.domain.dim() == 3);
        let points = POINTS[..count].iter().chain(&[0.0]);
        cases.extend(points.map(|&points| vec![f64::from(number), points]));
    }
    cases
}

fn measure(case: &[f64]) -> Result<Vec<Row>> {
    let problem = &problems::ALL[case[0] as usize - 1];
    let points = case[1];
    let folder = tempfile::tempdir()?;

    // Under `accuracy` a mesh starts as the coarsest.
    let description = problem.description(points.max(POINTS[0]), folder.path())?;
    let description = if points == 0.0 {
        description.with("accuracy", ACCURACY)
    } else if problem.domain.is_mesh() {
        description.with("solver.verify", true)
    } else {
        description
            .with("grid.points_per_wavelength", points)
            .with("solver.verify", true)
    };
    Ok(vec![[case, &solve(problem, &description)?].concat()])
}

/// The unknowns, the true error and its estimate.
fn solve(problem: &Problem, description: &Description) -> Result<[f64; 3]> {
    let results = Runner::new().with_fields(false).solve(description)?;
    results.status()?;

    let report: serde_json::Value = serde_json::from_str(&results.report_json())?;
    let number = |value: &serde_json::Value| value.as_f64().unwrap_or(f64::NAN);
    Ok([
        number(&report["unknowns"]),
        problem.error(&results.receivers()),
        number(&report["solves"][0]["error_estimate"]),
    ])
}

fn claims(table: &Table) -> Vec<Claim> {
    let pairs = table.points("estimate", "error").into_iter();
    let ratios: Vec<f64> = pairs.map(|(estimate, error)| estimate / error).collect();
    let reached = by_problem(table).map(|(_, rows)| rows.at("points", 0.0).first("error"));
    vec![
        Claim::reference(
            "the exact fields: largest relative difference from SciPy's",
            Expect::Below(1e-7),
            largest(problems::ALL.iter().map(Problem::reference_difference)),
        ),
        Claim::own(
            "estimated over true error, at its least",
            Expect::AtLeast(0.5),
            smallest(ratios.iter().copied()),
        ),
        Claim::own("its median", Expect::Between(0.5, 2.0), median(ratios)),
        Claim::own(
            format!("largest error with accuracy = {ACCURACY}"),
            Expect::AtMost(ACCURACY),
            largest(reached),
        ),
    ]
}
