//! Error against time, for this program and a peer.

use wh_io::plot::{Axis, LinePlot, Marker, Series};

use super::GOAL;
use super::ladder::Point;

/// Of each panel, in pixels.
const WIDTH: u32 = 500;
const HEIGHT: u32 = 460;

/// The range of the errors, which leaves room for the legend.
const LEAST: f64 = 1e-4;
const MOST: f64 = 3.0;

/// The factor by which the axis of time reaches past the points.
const MARGIN: f64 = 1.5;

pub fn panel(title: &str, time: &str, ours: &[Point], peer: &str, theirs: &[Point]) -> LinePlot {
    let times = ours.iter().chain(theirs).map(|point| point.seconds);
    let first = times.clone().fold(f64::INFINITY, f64::min) / MARGIN;
    let last = times.fold(0.0, f64::max) * MARGIN;
    let curve =
        |points: &[Point]| Series::new(points.iter().map(|point| (point.seconds, point.error)));

    let plot = LinePlot::new(
        Axis::log(time).range(first, last),
        Axis::log("error").range(LEAST, MOST),
    )
    .title(title)
    .size(WIDTH, HEIGHT)
    .series(Series::guide([(first, GOAL), (last, GOAL)]))
    .series(
        curve(ours)
            .label("WaveHoltz")
            .marker(Marker::Circle)
            .colour(0),
    );
    if theirs.is_empty() {
        plot
    } else {
        plot.series(curve(theirs).label(peer).marker(Marker::Square).colour(1))
    }
}
