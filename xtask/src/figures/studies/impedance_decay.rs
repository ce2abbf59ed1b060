//! The iterates from the worst initial data: slow at first, and fast once the packet has left.

use std::f64::consts::PI;

use wh_io::plot::{Axis, Figure, LinePlot, Series};

use super::wave_packet::open_interval;
use crate::Result;
use crate::figures::claim::{Claim, Expect};
use crate::figures::fit::norm;
use crate::figures::study::Study;
use crate::figures::table::{Column, Row, Table};

pub const STUDY: Study = Study {
    name: "impedance-decay",
    title: "Many iterations on the worst initial data",
    is_quick: true,
    columns: &[
        Column::key("omega"),
        Column::key("iteration"),
        Column::value("relative_norm", 1e-6, 1e-13),
    ],
    cases: |_| MULTIPLES_OF_PI.map(|k| vec![k * PI]).into(),
    measure,
    claims,
    figure: |table| Ok(figure(table)),
};

const MULTIPLES_OF_PI: [f64; 3] = [10.0, 40.0, 70.0];
const TOLERANCE: f64 = 1e-10;
const MAX_ITERATIONS: u32 = 3000;
/// The paper says that the rate of decay "increases significantly". This is the factor taken for that.
const SIGNIFICANT_SPEEDUP: f64 = 5.0;

fn measure(case: &[f64]) -> Result<Vec<Row>> {
    let omega = case[0];
    let (mut iteration, mut z) = open_interval(omega)?;
    let start = norm(&z);
    let mut next = z.clone();
    let mut rows = Vec::new();
    for count in 0..=MAX_ITERATIONS {
        let size = norm(&z) / start;
        rows.push(vec![omega, count.into(), size]);
        if size <= TOLERANCE || !size.is_finite() {
            break;
        }
        iteration.apply_s(&mut next, &z);
        std::mem::swap(&mut z, &mut next);
    }
    Ok(rows)
}

fn claims(table: &Table) -> Vec<Claim> {
    let claims = MULTIPLES_OF_PI.map(|k| {
        let history = table.at("omega", k * PI);
        let count = history.rows.len() as f64 - 1.0;
        let size = |iteration| history.at("iteration", iteration).first("relative_norm");
        let speedup = size(count).ln() / count / size(1.0).ln();
        [
            Claim::paper(
                format!("ω = {k}π: norm after {count} iterations"),
                Expect::AtMost(TOLERANCE),
                size(count),
            ),
            Claim::paper(
                format!("ω = {k}π: mean rate of decay over the first step's"),
                Expect::AtLeast(SIGNIFICANT_SPEEDUP),
                speedup,
            ),
        ]
    });
    claims.concat()
}

fn figure(table: &Table) -> Figure {
    let panel = |title, norms: Axis, table: &Table| {
        let plot = LinePlot::new(Axis::integer("iteration n"), norms).title(title);
        MULTIPLES_OF_PI.iter().fold(plot, |plot, k| {
            let history = table
                .at("omega", k * PI)
                .points("iteration", "relative_norm");
            plot.series(Series::new(history).label(format!("ω = {k}π")))
        })
    };
    let early = table.filter("relative_norm", |size| size > 1e-3);
    Figure::new().row([
        panel("The slow start", Axis::linear("‖Sⁿz‖/‖z‖"), &early),
        panel("The whole history", Axis::log("‖Sⁿz‖/‖z‖"), table),
    ])
}
