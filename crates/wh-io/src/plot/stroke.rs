//! Anti-aliased lines and markers.

use super::canvas::{Canvas, INK, Pixel, Rect, Rgb, WHITE};
use super::series::{Dash, Marker};

/// The radius of a round marker, in pixels.
const MARKER_RADIUS: f64 = 7.5;

/// The inradii at which a square and a triangle have about the area of the round marker.
const SQUARE_INRADIUS: f64 = 0.88 * MARKER_RADIUS;
const TRIANGLE_INRADIUS: f64 = 0.72 * MARKER_RADIUS;

const COS_30_DEGREES: f64 = 0.866;

/// Lines are drawn in pieces of this many pixels, so that each piece touches few pixels.
const PIECE_LENGTH: f64 = 2.0;

/// A line that is being drawn within a rectangle. It keeps each pixel's largest coverage, so that
/// overlapping pieces do not darken its edge.
pub(super) struct Stroke {
    clip: Rect,
    radius: f64,
    coverage: Vec<f32>,
}

impl Stroke {
    pub fn new(clip: Rect, thickness: f64) -> Self {
        let clip = Rect::new(
            clip.left.round(),
            clip.top.round(),
            clip.width.round(),
            clip.height.round(),
        );
        let coverage = vec![0.0; clip.width as usize * clip.height as usize];
        Self {
            clip,
            radius: thickness / 2.0,
            coverage,
        }
    }

    /// Joins `points`, leaving a gap at each one that is not finite.
    pub fn polyline(&mut self, points: &[Pixel], dash: Dash) {
        let mut travelled = 0.0;
        for pair in points.windows(2) {
            let Some((from, to)) = clipped(pair[0], pair[1], self.clip.grown(self.radius)) else {
                continue;
            };
            let length = (to.0 - from.0).hypot(to.1 - from.1);
            let pieces = (length / PIECE_LENGTH).ceil().max(1.0);
            for piece in 0..pieces as usize {
                let start = piece as f64 / pieces;
                let end = (piece + 1) as f64 / pieces;
                if dash.is_inked(travelled + start * length) {
                    self.piece(along(from, to, start), along(from, to, end));
                }
            }
            travelled += length;
        }
    }

    fn piece(&mut self, from: Pixel, to: Pixel) {
        let dx = to.0 - from.0;
        let dy = to.1 - from.1;
        let length_squared = (dx * dx + dy * dy).max(f64::MIN_POSITIVE);
        let bounds = Rect::new(from.0.min(to.0), from.1.min(to.1), dx.abs(), dy.abs());
        for (column, row) in bounds.grown(self.radius + 1.0).pixels() {
            let x = column as f64 + 0.5;
            let y = row as f64 + 0.5;
            if !self.clip.contains((x, y)) {
                continue;
            }
            let share = ((x - from.0) * dx + (y - from.1) * dy) / length_squared;
            let nearest = along(from, to, share.clamp(0.0, 1.0));
            let distance = ((x - nearest.0).powi(2) + (y - nearest.1).powi(2)).sqrt();
            let index = (y - self.clip.top) as usize * self.clip.width as usize
                + (x - self.clip.left) as usize;
            self.coverage[index] = self.coverage[index].max((self.radius + 0.5 - distance) as f32);
        }
    }

    pub fn paint(self, canvas: &mut Canvas, colour: Rgb) {
        for (pixel, coverage) in self.clip.pixels().zip(self.coverage) {
            canvas.blend(pixel, colour, f64::from(coverage));
        }
    }

    /// Paints light on dark pixels, and dark on light ones.
    pub fn paint_contrasting(self, canvas: &mut Canvas, opacity: f64) {
        for (pixel, coverage) in self.clip.pixels().zip(self.coverage) {
            let colour = if canvas.is_dark(pixel) { WHITE } else { INK };
            canvas.blend(pixel, colour, opacity * f64::from(coverage.min(1.0)));
        }
    }
}

fn along(from: Pixel, to: Pixel, share: f64) -> Pixel {
    (
        from.0 + share * (to.0 - from.0),
        from.1 + share * (to.1 - from.1),
    )
}

/// The part of a segment inside `area`, by the method of Liang and Barsky.
pub(super) fn clipped(from: Pixel, to: Pixel, area: Rect) -> Option<(Pixel, Pixel)> {
    let mut enter = 0f64;
    let mut leave = 1f64;
    for (start, end, low, high) in [
        (from.0, to.0, area.left, area.right()),
        (from.1, to.1, area.top, area.bottom()),
    ] {
        let step = end - start;
        if !step.is_finite() || start.max(end) < low || start.min(end) > high {
            return None;
        }
        if step != 0.0 {
            let a = (low - start) / step;
            let b = (high - start) / step;
            enter = enter.max(a.min(b));
            leave = leave.min(a.max(b));
        }
    }

    // Rounding can leave an end far outside when the segment is astronomically long.
    let inside = |(x, y): Pixel| {
        (
            x.clamp(area.left, area.right()),
            y.clamp(area.top, area.bottom()),
        )
    };
    (enter <= leave).then(|| {
        (
            inside(along(from, to, enter)),
            inside(along(from, to, leave)),
        )
    })
}

pub(super) fn draw_marker(canvas: &mut Canvas, marker: Marker, centre: Pixel, colour: Rgb) {
    let bounds = Rect::new(centre.0, centre.1, 0.0, 0.0).grown(2.0 * MARKER_RADIUS);
    for (column, row) in bounds.pixels() {
        let x = (column as f64 + 0.5 - centre.0).abs();
        let y = row as f64 + 0.5 - centre.1;
        let outside_by = match marker {
            Marker::Circle => x.hypot(y) - MARKER_RADIUS,
            Marker::Square => x.max(y.abs()) - SQUARE_INRADIUS,
            Marker::Diamond => (x + y.abs()) / 2f64.sqrt() - SQUARE_INRADIUS,
            Marker::Triangle => y.max(COS_30_DEGREES * x - 0.5 * y) - TRIANGLE_INRADIUS,
        };
        canvas.blend((column, row), colour, 0.5 - outside_by);
    }
}
