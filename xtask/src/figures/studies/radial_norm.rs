//! How near ‖S‖ comes to 1 in the unit disc and ball, in the plain and in the volume-weighted norm.

use std::f64::consts::PI;

use wh_disc::{Boundary, Medium, RadialOperator, Sides, WaveOperator};
use wh_io::plot::{Axis, Dash, Figure, LinePlot, Marker, Series};
use wh_mesh::{RadialGrid, Symmetry};

use super::wave_packet::{self, over_pi};
use crate::Result;
use crate::figures::claim::{Claim, Expect};
use crate::figures::fit::{norm, power_law, slope, smallest};
use crate::figures::study::{Case, Sampling, Study};
use crate::figures::table::{Column, Row, Table};

pub const STUDY: Study = Study {
    name: "radial-norm",
    title: "One iteration on radial data, with an impedance rim",
    is_quick: true,
    columns: &[
        Column::key("omega"),
        Column::key("dimension"),
        Column::value("gap", 1e-7, 0.0),
        Column::value("weighted_gap", 1e-7, 0.0),
    ],
    cases,
    measure,
    claims,
    figure: |table| Ok(figure(table)),
};

/// The paper's `Δt/h`.
const CFL: f64 = 0.01;

fn cases(_: Sampling) -> Vec<Case> {
    let both = |k| [2.0, 3.0].map(|dimension| vec![f64::from(k) * PI, dimension]);
    (10..=30).flat_map(both).collect()
}

fn measure(case: &[f64]) -> Result<Vec<Row>> {
    let omega = case[0];
    let dimension = case[1];
    let symmetry = if dimension == 2.0 {
        Symmetry::Cylindrical
    } else {
        Symmetry::Spherical
    };
    let grid = RadialGrid::new(wave_packet::grid(1.0, omega)?, symmetry)?;
    let rim = Sides::all(Boundary::Impedance(1.0));
    let operator = RadialOperator::new(&grid, &Medium::divergence(1.0), &rim, omega)?;

    let z = wave_packet::initial_state(grid.radii(), omega, 1.0);
    let mut filtered = z.clone();
    wave_packet::iteration(&operator, omega, CFL)?.apply_s(&mut filtered, &z);

    let weighted = |z: &[f64]| {
        let terms = z.iter().zip(operator.mass().iter().cycle());
        terms.map(|(z, volume)| volume * z * z).sum::<f64>().sqrt()
    };
    Ok(vec![vec![
        omega,
        dimension,
        1.0 - norm(&filtered) / norm(&z),
        1.0 - weighted(&filtered) / weighted(&z),
    ]])
}

fn claims(table: &Table) -> Vec<Claim> {
    let gaps = |dimension, column| table.at("dimension", dimension).points("omega", column);
    let disc = gaps(2.0, "gap");
    let ball = gaps(3.0, "gap");
    let advantage = smallest(
        disc.iter()
            .map(|&(omega, gap)| table.at("dimension", 3.0).at("omega", omega).first("gap") / gap),
    );

    let mut claims = vec![
        Claim::paper(
            "2D: exponent of ω in the gap, nearly linear",
            Expect::Near(-1.0, 0.05),
            slope(&disc),
        ),
        Claim::paper(
            "3D: exponent of ω in the gap, sublinear",
            Expect::Between(-1.0, 0.0),
            slope(&ball),
        ),
        Claim::paper(
            "least ratio of the 3D gap to the 2D gap",
            Expect::AtLeast(1.0),
            advantage,
        ),
    ];
    for (dimension, exponent, ends) in [
        (2.0, -1.01, [0.1105, 0.0364]),
        (3.0, -0.91, [0.1877, 0.0690]),
    ] {
        let mut add = |subject: &str, expected, measured| {
            claims.push(Claim::reference(
                format!("{dimension}D: {subject}"),
                expected,
                measured,
            ));
        };
        for (k, gap) in [10.0, 30.0].into_iter().zip(ends) {
            let measured = table
                .at("dimension", dimension)
                .at("omega", k * PI)
                .first("gap");
            add(
                &format!("gap at ω = {k}π"),
                Expect::Near(gap, 1e-4),
                measured,
            );
        }
        add(
            "exponent",
            Expect::Near(exponent, 0.01),
            slope(&gaps(dimension, "gap")),
        );
        add(
            "exponent in the weighted norm",
            Expect::Near(-2.0, 0.1),
            slope(&gaps(dimension, "weighted_gap")),
        );
    }
    claims
}

fn figure(table: &Table) -> Figure {
    let panel = |title, column, exponent: f64| {
        let gaps = |dimension| over_pi(table.at("dimension", dimension).points("omega", column));
        LinePlot::new(Axis::log("ω/π"), Axis::log("1 − ‖Sz‖/‖z‖"))
            .title(title)
            .series(Series::new(gaps(2.0)).label("2D").marker(Marker::Square))
            .series(
                Series::new(gaps(3.0))
                    .label("3D")
                    .marker(Marker::Triangle)
                    .dash(Dash::Dotted),
            )
            .series(
                Series::guide(power_law(&gaps(2.0), -exponent, 0.75))
                    .label(format!("slope −{exponent}")),
            )
    };
    Figure::new().row([
        panel("Euclidean norm of the nodal values", "gap", 1.0),
        panel("Norm weighted by volume", "weighted_gap", 2.0),
    ])
}
