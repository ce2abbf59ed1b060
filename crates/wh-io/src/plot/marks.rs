//! Lines and dots over a map.

use super::canvas::{Canvas, Rect, Rgb};
use super::frame::Frame;
use super::series::Dash;
use super::stroke::Stroke;

/// Two ends, in the map's coordinates. A dot has them equal.
pub(super) type Segment = [(f64, f64); 2];

#[derive(Debug, Clone)]
pub(super) struct Marks {
    pub segments: Vec<Segment>,
    /// In pixels.
    pub thickness: f64,
    pub colour: Rgb,
}

impl Marks {
    pub fn draw(&self, canvas: &mut Canvas, frame: &Frame, area: Rect) {
        // Those on the map's edge show whole.
        let mut stroke = Stroke::new(area.grown(self.thickness), self.thickness);
        for segment in &self.segments {
            stroke.polyline(&segment.map(|end| frame.place(area, end)), Dash::Solid);
        }
        stroke.paint(canvas, self.colour);
    }
}

/// Where `value(i, j)` crosses `level` among `shape` nodes, by marching squares. The ends are fractional indices.
pub(super) fn contour(
    shape: [usize; 2],
    value: impl Fn(usize, usize) -> f64,
    level: f64,
) -> Vec<Segment> {
    let mut segments = Vec::new();
    for (i, j) in (1..shape[0]).flat_map(|i| (1..shape[1]).map(move |j| (i, j))) {
        let corners = [(i - 1, j - 1), (i, j - 1), (i, j), (i - 1, j)];
        let crossing = |side: usize| {
            let [from, to] = [corners[side], corners[(side + 1) % 4]];
            let [low, high] = [from, to].map(|(i, j)| value(i, j) - level);
            let share = low / (low - high);
            let between = |a: usize, b: usize| a as f64 + share * (b as f64 - a as f64);
            ((low < 0.0) != (high < 0.0)).then(|| (between(from.0, to.0), between(from.1, to.1)))
        };
        let crossings: Vec<_> = (0..4).filter_map(crossing).collect();
        segments.extend_from_slice(crossings.as_chunks().0);
    }
    segments
}
