//! How near ‖S‖ comes to 1 on an interval with impedance ends.

use std::f64::consts::PI;

use wh_io::plot::{Axis, Figure, LinePlot, Marker, Series};

use super::wave_packet::{initial_data, open_interval, over_pi};
use crate::Result;
use crate::figures::claim::{Claim, Expect};
use crate::figures::fit::{norm, power_law, slope};
use crate::figures::study::Study;
use crate::figures::table::{Column, Row, Table};

pub const STUDY: Study = Study {
    name: "impedance-norm",
    title: "One iteration on the worst initial data, with impedance ends",
    is_quick: true,
    columns: &[Column::key("omega"), Column::value("gap", 1e-7, 0.0)],
    cases: |_| {
        (10..=120)
            .step_by(5)
            .map(|k| vec![f64::from(k) * PI])
            .collect()
    },
    measure,
    claims,
    figure: |table| Ok(figure(table)),
};

fn measure(case: &[f64]) -> Result<Vec<Row>> {
    let omega = case[0];
    let (mut iteration, z) = open_interval(omega)?;
    let mut filtered = z.clone();
    iteration.apply_s(&mut filtered, &z);
    Ok(vec![vec![omega, 1.0 - norm(&filtered) / norm(&z)]])
}

fn claims(table: &Table) -> Vec<Claim> {
    let slope = slope(&table.points("omega", "gap"));
    let mut claims = vec![
        Claim::paper(
            "exponent of ω in the gap 1 - ‖Sz‖/‖z‖",
            Expect::Near(-2.0, 0.05),
            slope,
        ),
        Claim::reference("that exponent", Expect::Near(-2.0, 0.005), slope),
    ];
    for (k, gap) in [
        (10.0, 1.884266e-2),
        (40.0, 1.160826e-3),
        (120.0, 1.294442e-4),
    ] {
        let measured = table.at("omega", k * PI).first("gap");
        claims.push(Claim::reference(
            format!("gap at ω = {k}π"),
            Expect::Near(gap, 1e-6 * gap),
            measured,
        ));
    }
    claims
}

fn figure(table: &Table) -> Figure {
    let data = |name: &str, part: fn((f64, f64)) -> f64| {
        let positions = (0..=1000).map(|k| f64::from(k) / 500.0);
        LinePlot::new(Axis::linear("x"), Axis::linear(name))
            .title(format!("{name} at ω = 10π"))
            .size(600, 560)
            .series(Series::new(
                positions.map(|x| (x, part(initial_data(10.0 * PI, x)))),
            ))
    };
    let gaps = over_pi(table.points("omega", "gap"));
    let guide = Series::guide(power_law(&gaps, -2.0, 2.0)).label("slope −2");
    let gaps = LinePlot::new(Axis::log("ω/π"), Axis::log("1 − ‖Sz‖/‖z‖"))
        .title("z = (v₀, v₁)")
        .size(700, 560)
        .series(Series::new(gaps).label("measured").marker(Marker::Circle))
        .series(guide);
    Figure::new().row([data("v₀", |data| data.0), data("v₁", |data| data.1), gaps])
}
