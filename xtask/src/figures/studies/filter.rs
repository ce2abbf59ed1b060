//! The transfer functions β, γ and |μ|, and the filter lemma's bounds. λ is in units of ω.

use std::f64::consts::{PI, TAU};

use wh_filter::{bounds, transfer};
use wh_io::plot::{Axis, Dash, Figure, LinePlot, Series};

use crate::Result;
use crate::figures::claim::{Claim, Expect};
use crate::figures::fit::largest;
use crate::figures::study::Study;
use crate::figures::table::{Column, Row, Table};

pub const STUDY: Study = Study {
    name: "filter",
    title: "The filter's transfer function and its bounds",
    is_quick: true,
    columns: &[
        Column::key("lambda_over_omega"),
        Column::value("beta", 0.0, 1e-12),
        Column::value("gamma", 0.0, 1e-12),
        Column::value("abs_mu", 0.0, 1e-12),
        Column::value("bound", 0.0, 1e-12),
    ],
    cases: |_| vec![Vec::new()],
    measure,
    claims,
    figure: |table| Ok(figure(table)),
};

const RATIO: &str = "lambda_over_omega";

fn measure(_: &[f64]) -> Result<Vec<Row>> {
    let row = |ratio: f64| {
        let mu = transfer::mu(ratio, 1.0);
        vec![ratio, mu.re, mu.im, mu.norm(), bounds::mu_bound(ratio, 1.0)]
    };
    Ok((0..=500).map(|k| row(f64::from(k) / 100.0)).collect())
}

fn claims(table: &Table) -> Vec<Claim> {
    let at = |ratio, column| table.at(RATIO, ratio).first(column);
    // The largest `measure(δ, |μ|)` where the gap δ passes `within`.
    let worst = |within: fn(f64) -> bool, measure: fn(f64, f64) -> f64| {
        let points = table
            .filter(RATIO, |ratio| within(ratio - 1.0))
            .points(RATIO, "abs_mu");
        largest(
            points
                .into_iter()
                .map(|(ratio, mu)| measure(ratio - 1.0, mu)),
        )
    };
    let near = -worst(
        |gap| gap != 0.0 && gap.abs() <= 0.5,
        |gap, mu| (mu - 1.0) / (gap * gap),
    );
    let far = worst(|gap| gap.abs() >= 0.5, |_, mu| mu);
    let tail = worst(|gap| gap > 0.0, |gap, mu| gap * mu);
    // b₁ is minus half the second derivative at λ = ω, here by a central difference of step 0.01.
    let curvature = (2.0 - at(0.99, "abs_mu") - at(1.01, "abs_mu")) / 2e-4;

    let mut claims = vec![
        Claim::paper("μ(ω)", Expect::Near(1.0, 1e-14), at(1.0, "beta")),
        Claim::paper(
            "least (1 - |μ|)/δ² for |δ| ≤ ½",
            Expect::AtLeast(15.0 / 32.0),
            near,
        ),
        // The bound is sharp: |μ(ω/2)| is exactly 7/(3π).
        Claim::paper(
            "largest |μ| for |δ| ≥ ½",
            Expect::Near(7.0 / (3.0 * PI), 1e-14),
            far,
        ),
        Claim::paper("largest δ|μ| for δ > 0", Expect::AtMost(3.0 / TAU), tail),
        Claim::paper(
            "b₁ in |μ| ≈ 1 - b₁δ²",
            Expect::Near(PI * PI / 6.0 - 0.25, 1e-3),
            curvature,
        ),
    ];
    for (symbol, column, ratio, value) in [
        ("β", "beta", 0.3, -0.352076903),
        ("γ", "gamma", 0.3, -0.484592284),
        ("β", "beta", 1.7, -0.227778228),
        ("γ", "gamma", 1.7, 0.313509835),
    ] {
        let subject = format!("{symbol}({ratio}ω)");
        claims.push(Claim::reference(
            subject,
            Expect::Near(value, 1e-9),
            at(ratio, column),
        ));
    }
    claims
}

fn figure(table: &Table) -> Figure {
    let curve = |column| table.points(RATIO, column);
    let parts = LinePlot::new(Axis::linear("λ/ω"), Axis::linear("β, γ"))
        .title("μ = β + iγ")
        .series(Series::new(curve("beta")).label("β"))
        .series(Series::new(curve("gamma")).label("γ").dash(Dash::Dashed));
    let modulus = LinePlot::new(Axis::linear("λ/ω"), Axis::linear("|μ|"))
        .title("Every mode but λ = ω shrinks")
        .series(Series::new(curve("abs_mu")).label("|μ|").colour(2))
        .series(Series::guide(curve("bound")).label("the lemma's bound"));
    Figure::new().row([parts, modulus])
}
