//! The legend of a panel of curves.

use super::canvas::{Canvas, Rect, Rgb, WHITE};
use super::lettering::{Lettering, TICK_SIZE};
use super::series::Series;
use super::stroke::{Stroke, draw_marker};

/// The thickness of a curve. All lengths here are in pixels.
pub(super) const THICKNESS: f64 = 3.4;
/// The height of one entry.
const ROW: f64 = 38.0;
/// The length of the piece of curve in an entry, which shows three dashes.
const SAMPLE: f64 = 62.0;
pub(super) const PADDING: f64 = 12.0;
const BORDER: Rgb = [190; 3];

fn labelled(curves: &[Series]) -> impl Iterator<Item = (usize, &Series)> {
    let curves = curves.iter().enumerate();
    curves.filter(|(_, series)| !series.label.is_empty())
}

/// Its width and height, if any of `curves` has a label.
pub(super) fn size(curves: &[Series]) -> Option<(f64, f64)> {
    let widths =
        labelled(curves).map(|(_, series)| Lettering::new(&series.label, TICK_SIZE).width());
    let width = widths.reduce(f64::max)? + SAMPLE + 3.0 * PADDING;
    Some((width, labelled(curves).count() as f64 * ROW + PADDING))
}

pub(super) fn draw(canvas: &mut Canvas, legend: Rect, curves: &[Series]) {
    canvas.fill(legend, WHITE, 1.0);
    canvas.outline(legend, 1.0, BORDER);
    let left = legend.left + PADDING;
    for (row, (position, series)) in labelled(curves).enumerate() {
        let y = legend.top + PADDING / 2.0 + (row as f64 + 0.5) * ROW;
        let mut sample = Stroke::new(legend, THICKNESS);
        sample.polyline(&[(left, y), (left + SAMPLE, y)], series.dash);
        sample.paint(canvas, series.rgb(position));
        if let Some(marker) = series.marker {
            draw_marker(
                canvas,
                marker,
                (left + SAMPLE / 2.0, y),
                series.rgb(position),
            );
        }
        Lettering::new(&series.label, TICK_SIZE).draw_from(canvas, (left + SAMPLE + PADDING, y));
    }
}
