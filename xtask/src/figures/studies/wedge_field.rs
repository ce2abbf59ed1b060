//! The field on the wedge at `ω = 40π`, with and without damping.

use std::f64::consts::PI;
use std::sync::OnceLock;

use wh_io::plot::{ColourScale, Figure, HeatMap, Raster};
use wh_solve::{Complex64, Grid, Options, Problem, Solution, Solver, Stepping};

use super::wedge;
use crate::Result;
use crate::figures::claim::{Claim, Expect};
use crate::figures::study::{Case, Sampling, Study};
use crate::figures::table::{Column, Row, Table};

pub const STUDY: Study = Study {
    name: "wedge-field",
    title: "The wedge at ω = 40π",
    is_quick: true,
    columns: &[
        Column::key("eta"),
        Column::key("x"),
        Column::key("y"),
        Column::value("real", 1e-5, 1e-13),
        Column::value("imag", 1e-5, 1e-13),
    ],
    cases,
    measure,
    claims,
    figure,
};

const OMEGA: f64 = 40.0 * PI;
const DAMPED: (f64, &str) = (0.5 * OMEGA, "η = ω/2");
const UNDAMPED: (f64, &str) = (0.0, "η = 0");
const DAMPINGS: [(f64, &str); 2] = [DAMPED, UNDAMPED];
const POINTS: [[f64; 2]; 4] = [
    [100.0, 200.0],
    [450.0, 300.0],
    [300.0, 560.0],
    [150.0, 900.0],
];

/// A value of the field from NGSolve at degree 8, good to a relative 4e-6.
struct Reference {
    damping: (f64, &'static str),
    point: [f64; 2],
    value: Complex64,
}

impl Reference {
    const fn new(damping: (f64, &'static str), point: [f64; 2], re: f64, im: f64) -> Self {
        Self {
            damping,
            point,
            value: Complex64::new(re, im),
        }
    }
}

/// The damped field has none at the last point, so only `--check` holds that value.
const REFERENCES: [Reference; 7] = [
    Reference::new(DAMPED, POINTS[0], -1.975971e-6, 1.394094e-6),
    Reference::new(DAMPED, POINTS[1], 1.000383e-6, -5.925873e-7),
    Reference::new(DAMPED, POINTS[2], -2.378221e-9, 8.704186e-9),
    Reference::new(UNDAMPED, POINTS[0], -3.012441e-5, 1.585816e-4),
    Reference::new(UNDAMPED, POINTS[1], 7.890962e-5, -1.720424e-4),
    Reference::new(UNDAMPED, POINTS[2], 3.301762e-5, 1.166019e-4),
    Reference::new(UNDAMPED, POINTS[3], -8.803348e-5, 1.018897e-5),
];

/// The relative difference from a reference that is allowed, as the error of degree 4 on this mesh.
const ALLOWED_DIFFERENCE: f64 = 2e-3;

fn cases(_: Sampling) -> Vec<Case> {
    DAMPINGS.map(|(eta, _)| vec![eta]).into()
}

/// The picture needs more than the table holds, so each field is kept once it is found.
fn solution(eta: f64) -> Result<&'static Solution> {
    static SOLUTIONS: [OnceLock<Solution>; 2] = [OnceLock::new(), OnceLock::new()];
    let kept = &SOLUTIONS[usize::from(eta > 0.0)];
    if let Some(solution) = kept.get() {
        return Ok(solution);
    }

    let problem = Problem::on_mesh(wedge::mesh()?, wedge::medium(eta)).degree(wedge::DEGREE);
    let solution = Solver::new(
        &problem,
        OMEGA,
        &Options::default()
            .stepping(Stepping::Explicit)
            .tolerance(1e-12),
    )?
    .solve(&wedge::sources(OMEGA))?;
    if !solution.report().converged() {
        return Err(format!("the wedge did not converge: {}", solution.report().stop()).into());
    }
    Ok(kept.get_or_init(|| solution))
}

fn measure(case: &[f64]) -> Result<Vec<Row>> {
    let solution = solution(case[0])?;
    POINTS
        .iter()
        .map(|&[x, y]| {
            Ok(solution
                .sample(&[x, y])
                .map(|u| vec![case[0], x, y, u.re, u.im])?)
        })
        .collect()
}

/// One claim for each reference. A row that is missing gives NaN, which fails.
fn claims(table: &Table) -> Vec<Claim> {
    let claim = |reference: &Reference| {
        let (eta, name) = reference.damping;
        let [x, y] = reference.point;
        let row = table.at("eta", eta).at("x", x).at("y", y);
        let measured = Complex64::new(row.first("real"), row.first("imag"));
        Claim::reference(
            format!("{name}: relative difference from NGSolve at ({x}, {y})"),
            Expect::AtMost(ALLOWED_DIFFERENCE),
            (measured / reference.value - 1.0).norm(),
        )
    };
    REFERENCES.iter().map(claim).collect()
}

fn figure(_: &Table) -> Result<Figure> {
    let panel = |(eta, name): (f64, &str)| -> Result<HeatMap> {
        let solution = solution(eta)?;
        let grid = Grid::new(&[601, 1001], &[1.0, 1.0])?;
        let raster = Raster::from_fn(grid, |x, y| {
            solution
                .sample(&[x as f64, y as f64])
                .map_or(f64::NAN, |u| u.re.abs().log10())
        })?;
        let scale = ColourScale::sequential(if eta > 0.0 { -14.0 } else { -6.0 }, -2.5);
        Ok(HeatMap::new(raster, scale)
            .title(name)
            .axis_labels("x", "y")
            .colour_bar("log₁₀ |Re u|")
            .y_down())
    };
    Ok(Figure::new().row(
        DAMPINGS
            .map(panel)
            .into_iter()
            .collect::<Result<Vec<_>>>()?,
    ))
}
