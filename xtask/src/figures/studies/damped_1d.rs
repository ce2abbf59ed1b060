//! GMRES iterations against frequency on `[-6, 6]`, under the dampings `η = ω^p/2` with p = -1, 0, 1.

use std::f64::consts::TAU;

use rayon::prelude::*;
use wh_disc::{
    Boundary, Complex64, EnergyDg, Field, FirstOrderSystem, Flux, Medium, Sides, Source,
};
use wh_filter::{Filter, Form, WaveHoltz};
use wh_io::plot::{Axis, Dash, Figure, LinePlot, Marker, Series};
use wh_krylov::{Gmres, Limits};
use wh_mesh::{IntervalMesh, Side};
use wh_time::{Correction, Period, Taylor};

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
// The degree, the Taylor terms and the tolerance are the paper's.
const DEGREE: usize = 7;
const TAYLOR_TERMS: usize = 6;
/// The fastest mode's rate times Δt. Six terms are stable at this step
/// because the upwind flux damps the fastest modes.
const RATE_TIMES_STEP: f64 = 2.5;
const TOLERANCE: f64 = 1e-10;
const MAX_ITERATIONS: usize = 5000;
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
        Sampling::Default => vec![0, 4, 8, 18, 32, 48, 72, 98],
        Sampling::Full => (0..200).collect(),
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
    let eta = 0.5 * omega.powf(case[1]);
    let counts: Vec<_> = PAIRS
        .par_iter()
        .map(|pair| count_iterations(omega, eta, pair))
        .collect::<Result<_>>()?;
    Ok(vec![[case, &counts].concat()])
}

fn count_iterations(omega: f64, eta: f64, pair: &str) -> Result<f64> {
    let end = |index: usize| match pair.as_bytes()[index] {
        b'D' => Boundary::Dirichlet,
        b'N' => Boundary::Neumann,
        _ => Boundary::Impedance(1.0),
    };
    let sides = Sides::all(end(0)).with(Side::XMax, end(1));
    let mesh = IntervalMesh::uniform(-6.0, 6.0, 5 * omega.ceil() as usize)?;
    let medium = Medium::divergence(1.0).with_damping(eta);
    let system = EnergyDg::new(&mesh, DEGREE, Flux::Upwind, &medium, &sides, omega)?;
    let pulse = move |x: f64| omega * omega * (-(omega * x).powi(2)).exp();
    let forcing = Field::function(move |point| Complex64::from(pulse(point[0])));
    let load = system.load(&[Source::distributed(forcing)])?;

    let steps = (TAU / omega * system.max_rate() / RATE_TIMES_STEP).ceil();
    let period = Period::new(omega, steps as usize)?;
    let stepper = Taylor::new(system, TAYLOR_TERMS, period, Correction::None)?;
    let mut iteration = WaveHoltz::new(stepper, Form::General, Filter::default())?;

    let right_side = iteration.right_side(&load);
    let mut z = vec![0.0; iteration.size()];
    let mut apply = |out: &mut [f64], z: &[f64]| iteration.apply_a(out, z);
    let mut gmres = Gmres::new();
    let limits = Limits::new(TOLERANCE).max_iterations(MAX_ITERATIONS);
    let statistics = gmres.solve(&mut z, &mut apply, &right_side, &limits, ());
    if !statistics.converged() {
        return Err(format!(
            "GMRES did not converge with the ends {pair}: {}",
            statistics.stop()
        )
        .into());
    }
    Ok(statistics.iterations() as f64)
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
