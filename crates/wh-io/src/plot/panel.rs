//! What the kinds of panel have in common.

use std::fmt::Debug;

use super::canvas::{Canvas, Rect};
use super::frame::Margins;

/// The shortest side of a data area, in pixels, which leaves room for two ticks.
const SHORTEST_SIDE: u32 = 100;

/// What a figure needs from a panel.
pub(super) trait Drawable: Debug + Send + Sync {
    /// The width and height of the data area, in whole pixels.
    fn data_size(&self) -> (f64, f64);

    fn margins(&self) -> Margins;

    /// Draws the data in `area`, and the rest around it.
    fn draw(&self, canvas: &mut Canvas, area: Rect);
}

/// A requested size, raised to one that leaves room for ticks.
pub(super) fn panel_size(width: u32, height: u32) -> (f64, f64) {
    (
        f64::from(width.max(SHORTEST_SIDE)),
        f64::from(height.max(SHORTEST_SIDE)),
    )
}

/// A [`LinePlot`](super::LinePlot) or a [`HeatMap`](super::HeatMap), for rows that mix them.
#[derive(Debug)]
pub struct Panel(pub(super) Box<dyn Drawable>);
