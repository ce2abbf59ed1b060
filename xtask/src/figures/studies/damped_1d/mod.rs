//! GMRES iterations against frequency on `[-6, 6]`, under the dampings `η = ω^p/2` with p = -1, 0, 1.

mod banded;
mod counts;
mod problem;
mod projection;
mod s_step;

use wh_io::plot::{Axis, Dash, Figure, LinePlot, Marker, Series};

use self::problem::{Problem, ends_of};
use crate::Result;
use crate::figures::claim::{Claim, Expect};
use crate::figures::fit::{largest, slope, smallest};
use crate::figures::study::{Case, Sampling, Study};
use crate::figures::table::{Column, Row, Table};

pub const STUDY: Study = Study {
    name: "damped-1d",
    title: "GMRES iterations with damping, between Dirichlet (D), Neumann (N) and impedance (I) ends",
    is_quick: false,
    columns: &[
        Column::key("omega"),
        Column::key("eta_exponent"),
        iterations(PAIRS[0]),
        iterations(PAIRS[1]),
        iterations(PAIRS[2]),
        iterations(PAIRS[3]),
        iterations(PAIRS[4]),
        iterations(PAIRS[5]),
    ],
    cases,
    measure,
    claims,
    figure: |table| Ok(figure(table)),
};

/// The conditions at `x = -6` and at `x = 6`.
const PAIRS: [&str; 6] = ["DD", "DN", "NN", "DI", "NI", "II"];
const DAMPINGS: [(f64, &str); 3] = [(-1.0, "η = 1/(2ω)"), (0.0, "η = 1/2"), (1.0, "η = ω/2")];
/// The paper takes 200 frequencies from 1 to 100.
const OMEGA_STEP: f64 = 99.0 / 199.0;
/// The trends are measured from here on, where the interval is many wavelengths long.
const HIGH_FREQUENCY: f64 = 9.0;
/// Below this the ends still matter under `η = ω/2`, by a few iterations.
const MERGED_FREQUENCY: f64 = 15.0;

/// Rounding moves the step at which a long GMRES run crosses its tolerance.
const fn iterations(name: &'static str) -> Column {
    Column::value(name, 0.02, 2.0)
}

fn cases(sampling: Sampling) -> Vec<Case> {
    let indices = match sampling {
        Sampling::Default => vec![0, 4, 8, 18, 32, 48, 72, 98, 199],
        Sampling::Committed | Sampling::Full => (0..200).collect(),
    };
    let omegas = indices
        .into_iter()
        .map(|k: u32| 1.0 + OMEGA_STEP * f64::from(k));
    omegas
        .flat_map(|omega| DAMPINGS.map(|(exponent, _)| vec![omega, exponent]))
        .collect()
}

fn measure(case: &[f64]) -> Result<Vec<Row>> {
    let omega = case[0];
    let problem = Problem::new(omega, 0.5 * omega.powf(case[1]))?;
    let counts = counts::iterations(&problem, &PAIRS.map(ends_of))?;
    let counts = counts.into_iter().map(|count| count as f64);
    Ok(vec![case.iter().copied().chain(counts).collect()])
}

fn claims(table: &Table) -> Vec<Claim> {
    let high = table.filter("omega", |omega| omega >= HIGH_FREQUENCY);
    let counts = |row: &Row| row[2..].to_vec();
    let mut claims = Vec::new();
    for (exponent, name) in &DAMPINGS[..2] {
        let table = high.at("eta_exponent", *exponent);
        let growth = largest(PAIRS.map(|pair| slope(&table.points("omega", pair))));
        let total = |pair: &&str| table.column(pair).iter().sum::<f64>();
        let ratio = total(&"II") / smallest(PAIRS[..5].iter().map(total));
        claims.extend([
            Claim::paper(
                format!("{name}: largest exponent of ω, sublinear"),
                Expect::Below(1.0),
                growth,
            ),
            Claim::paper(
                format!("{name}: II's iterations over the best other pair's"),
                Expect::Below(1.0),
                ratio,
            ),
        ]);
    }

    let strong = high.at("eta_exponent", 1.0);
    let growth = largest(PAIRS.map(|pair| slope(&strong.points("omega", pair)).abs()));
    // The largest difference between two pairs of ends at one frequency.
    let spread = |from: f64| {
        let table = table
            .at("eta_exponent", 1.0)
            .filter("omega", |omega| omega >= from);
        largest(
            table
                .rows
                .iter()
                .map(|row| largest(counts(row)) - smallest(counts(row))),
        )
    };
    let guide = Expect::Between(24.0, 27.0);
    let all = || strong.rows.iter().flat_map(counts);
    claims.extend([
        Claim::paper(
            format!("η = ω/2: largest |exponent| of ω from ω = {HIGH_FREQUENCY}, flat"),
            Expect::AtMost(0.1),
            growth,
        ),
        // The paper says that the curves collapse to one, and names no range of frequencies.
        Claim::paper(
            "η = ω/2: spread of the pairs at any ω, one curve",
            Expect::AtMost(1.0),
            spread(0.0),
        )
        .known_miss(),
        Claim::own(
            format!("η = ω/2: spread of the pairs from ω = {MERGED_FREQUENCY}"),
            Expect::AtMost(1.0),
            spread(MERGED_FREQUENCY),
        ),
        Claim::reference(
            format!("η = ω/2: fewest iterations from ω = {HIGH_FREQUENCY}"),
            guide,
            smallest(all()),
        ),
        Claim::reference(
            format!("η = ω/2: most iterations from ω = {HIGH_FREQUENCY}"),
            guide,
            largest(all()),
        ),
    ]);

    // These come from finite differences, so they are only a guide.
    for (omega, count) in [(10.0, 73.0), (25.0, 165.0), (50.0, 316.0)] {
        let nearest = high.filter("omega", |sample| (sample - omega).abs() < 0.5 * OMEGA_STEP);
        claims.push(Claim::reference(
            format!("η = 1/2: DD's iterations near ω = {omega}"),
            Expect::Near(count, 0.05 * count),
            nearest.at("eta_exponent", 0.0).first("DD"),
        ));
    }
    claims
}

fn figure(table: &Table) -> Figure {
    Figure::new().row(DAMPINGS.map(|(exponent, name)| {
        let table = table.at("eta_exponent", exponent);
        let most = largest(PAIRS.iter().flat_map(|pair| table.column(pair)));
        let counts = Axis::integer("iterations to a residual of 1e-10").range(0.0, 1.1 * most);
        let plot = LinePlot::new(Axis::linear("ω"), counts)
            .title(name)
            .size(640, 640);
        PAIRS.into_iter().fold(plot, |plot, pair| {
            // NN and NI lie on DD and DI, which must show through them.
            let (dash, marker) = match pair {
                "NN" | "NI" => (Dash::Dashed, Marker::Triangle),
                _ => (Dash::Solid, Marker::Square),
            };
            let series = Series::new(table.points("omega", pair))
                .label(pair)
                .dash(dash);
            // Markers would hide the lines of a dense sampling.
            plot.series(if table.rows.len() <= 30 {
                series.marker(marker)
            } else {
                series
            })
        })
    }))
}
