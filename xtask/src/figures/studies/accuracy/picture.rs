//! The study's picture: errors by the kind of problem, then their estimates, and what `accuracy` reaches.

use wh_io::plot::{Axis, Dash, Figure, LinePlot, Marker, Series};

use super::problem::Problem;
use super::{ACCURACY, POINTS, by_problem, problems};
use crate::figures::table::Table;

/// The range of every axis of errors.
const LEAST: f64 = 1e-7;
const MOST: f64 = 10.0;

/// Of each panel, in pixels.
const WIDTH: u32 = 620;
const HEIGHT: u32 = 560;

const MARKERS: [Marker; 4] = [
    Marker::Circle,
    Marker::Square,
    Marker::Triangle,
    Marker::Diamond,
];

/// The groups of problems that share a panel, by the last number in each.
const GROUPS: [(&str, usize); 4] = [
    ("1D grids", 3),
    ("2D grids, uniform", 9),
    ("2D grids with interfaces, and 3D", 14),
    ("Meshes of degree 4", problems::ALL.len()),
];

pub fn figure(table: &Table) -> Figure {
    let errors = |label: &str| Axis::log(label).range(LEAST, MOST);
    let panel = |title: &str, x, y| LinePlot::new(x, y).title(title).size(WIDTH, HEIGHT);
    let level = |from, to| Series::guide([(from, ACCURACY), (to, ACCURACY)]);
    let diagonal = |factor: f64| Series::guide([LEAST, MOST].map(|error| (error, factor * error)));

    let mut estimates = panel(
        "Every estimate",
        errors("true error"),
        errors("estimated error"),
    )
    .series(diagonal(1.0).label("equal"))
    .series(diagonal(0.5).dash(Dash::Dotted).label("half, twice"))
    .series(diagonal(2.0).dash(Dash::Dotted));
    let last = problems::ALL.len() as f64 + 1.0;
    let numbers = Axis::integer("problem").range(0.0, last);
    let mut reached = panel(
        &format!("With accuracy = {ACCURACY}"),
        numbers,
        errors("true error"),
    )
    .series(level(0.0, last));

    let mut curves = Vec::new();
    let mut first = 0;
    for (index, (title, last)) in GROUPS.into_iter().enumerate() {
        let from = POINTS[0] - 1.0;
        let to = POINTS[POINTS.len() - 1] + 1.0;
        let points = Axis::integer("points a wavelength").range(from, to);
        let plot = panel(title, points, errors("true error")).series(level(from, to));
        let members = by_problem(table).take(last).skip(first).enumerate();
        curves.push(members.fold(plot, |plot, (place, (problem, rows))| {
            plot.series(curve(problem, &rows, place))
        }));

        let rows = table.filter("problem", |number| {
            (first + 1..=last).contains(&(number as usize))
        });
        let dots = |points| {
            Series::new(points)
                .dash(Dash::Blank)
                .marker(MARKERS[index])
                .colour(index)
        };
        estimates = estimates.series(
            dots(rows.points("error", "estimate")).label(format!("{} to {last}", first + 1)),
        );
        reached = reached.series(dots(rows.at("points", 0.0).points("problem", "error")));
        first = last;
    }

    let pairs = curves.chunks(2).map(<[_]>::to_vec);
    pairs
        .fold(Figure::new(), Figure::row)
        .row([estimates, reached])
}

/// The errors of a problem, which has this `place` in its panel.
fn curve(problem: &Problem, rows: &Table, place: usize) -> Series {
    let number = rows.first("problem");
    let suffix = if problem.domain.dim() == 3 {
        ", 3D"
    } else {
        ""
    };
    Series::new(
        rows.filter("points", |points| points > 0.0)
            .points("points", "error"),
    )
    .label(format!("{number} {}{suffix}", problem.name))
    .marker(MARKERS[place % MARKERS.len()])
    .colour(place)
}
