//! What surrounds a panel's data: its border, ticks, labels and title.

use super::axis::{Axis, FittedAxis};
use super::canvas::{Canvas, INK, Pixel, Rect, Rgb};
use super::lettering::{LABEL_SIZE, Lettering, TICK_SIZE, TITLE_SIZE};

/// The thickness of the border and the ticks. All lengths here are in pixels.
pub(super) const BORDER: f64 = 2.0;
const TICK_LENGTH: f64 = 11.0;
const MINOR_TICK_LENGTH: f64 = 6.0;
/// The room between ticks, numbers and labels.
const GAP: f64 = 8.0;
const GRID_GREY: Rgb = [230; 3];

/// The least distance between numbered ticks, along and up the page.
const TICK_PITCH: (f64, f64) = (115.0, 52.0);

/// The room that a panel needs on each side of its data.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Margins {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

pub(super) struct Frame {
    title: Lettering,
    x: FittedAxis,
    y: FittedAxis,
    size: (f64, f64),
}

impl Frame {
    /// Fits both axes to `points`, on a data area of `size` pixels.
    pub fn new(
        title: &str,
        (x, y): (&Axis, &Axis),
        points: impl Iterator<Item = (f64, f64)> + Clone,
        size: (f64, f64),
    ) -> Self {
        let fit_x = |pitch: f64| x.fit(points.clone().map(|point| point.0), size.0 / pitch);
        // Long numbers, such as map coordinates, need more room than the usual pitch.
        let pitch = TICK_PITCH
            .0
            .max(widest_number(&fit_x(TICK_PITCH.0)) + 3.0 * GAP);
        Self {
            title: Lettering::new(title, LABEL_SIZE),
            x: fit_x(pitch),
            y: fit_vertical(y, points.map(|point| point.1), size.1),
            size,
        }
    }

    pub fn margins(&self) -> Margins {
        let overhang = ((self.title.width() - self.size.0) / 2.0).max(widest_number(&self.x) / 2.0);
        Margins {
            left: vertical_axis_width(&self.y).max(overhang),
            right: overhang,
            top: if self.title.width() > 0.0 {
                TITLE_SIZE + 2.0 * GAP
            } else {
                2.0 * GAP
            },
            bottom: TICK_LENGTH + TICK_SIZE + LABEL_SIZE + 2.0 * GAP,
        }
    }

    /// Where the data point `(x, y)` lies when the data fills `area`.
    pub fn place(&self, area: Rect, (x, y): (f64, f64)) -> Pixel {
        (
            area.left + self.x.share(x) * area.width,
            area.bottom() - self.y.share(y) * area.height,
        )
    }

    pub fn draw_grid(&self, canvas: &mut Canvas, area: Rect) {
        for (share, _) in &self.x.ticks {
            let left = area.left + share * area.width - 1.0;
            canvas.fill(
                Rect {
                    left,
                    width: 2.0,
                    ..area
                },
                GRID_GREY,
                1.0,
            );
        }
        for (share, _) in &self.y.ticks {
            let top = area.bottom() - share * area.height - 1.0;
            canvas.fill(
                Rect {
                    top,
                    height: 2.0,
                    ..area
                },
                GRID_GREY,
                1.0,
            );
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        canvas.outline(area, BORDER, INK);
        let middle = area.centre().0;
        self.title
            .draw_centred(canvas, (middle, area.top - GAP - TITLE_SIZE / 2.0));
        draw_vertical_axis(canvas, &self.y, area, Edge::Left);

        for (share, length) in tick_lengths(&self.x) {
            let x = area.left + share * area.width;
            canvas.fill(
                Rect::new(x - BORDER / 2.0, area.bottom(), BORDER, length),
                INK,
                1.0,
            );
        }
        let numbers = area.bottom() + TICK_LENGTH + GAP / 2.0 + TICK_SIZE / 2.0;
        for (share, number) in &self.x.ticks {
            Lettering::new(number, TICK_SIZE)
                .draw_centred(canvas, (area.left + share * area.width, numbers));
        }
        let label = numbers + (TICK_SIZE + GAP + LABEL_SIZE) / 2.0;
        Lettering::new(&self.x.label, LABEL_SIZE).draw_centred(canvas, (middle, label));
    }
}

#[derive(Clone, Copy)]
pub(super) enum Edge {
    Left,
    Right,
}

pub(super) fn fit_vertical(
    axis: &Axis,
    values: impl Iterator<Item = f64>,
    height: f64,
) -> FittedAxis {
    axis.fit(values, height / TICK_PITCH.1)
}

/// The width of a vertical axis's ticks, numbers and label.
pub(super) fn vertical_axis_width(axis: &FittedAxis) -> f64 {
    TICK_LENGTH + widest_number(axis) + LABEL_SIZE + 2.0 * GAP
}

pub(super) fn draw_vertical_axis(canvas: &mut Canvas, axis: &FittedAxis, area: Rect, edge: Edge) {
    // The left end of something `width` wide, `distance` away from the edge.
    let beside = |distance: f64, width: f64| match edge {
        Edge::Left => area.left - distance - width,
        Edge::Right => area.right() + distance,
    };
    let height = |share: f64| area.bottom() - share * area.height;
    for (share, length) in tick_lengths(axis) {
        let tick = Rect::new(
            beside(0.0, length),
            height(share) - BORDER / 2.0,
            length,
            BORDER,
        );
        canvas.fill(tick, INK, 1.0);
    }
    for (share, number) in &axis.ticks {
        let number = Lettering::new(number, TICK_SIZE);
        number.draw_from(
            canvas,
            (beside(TICK_LENGTH + GAP, number.width()), height(*share)),
        );
    }
    let label = beside(vertical_axis_width(axis) - LABEL_SIZE / 2.0, 0.0);
    Lettering::new(&axis.label, LABEL_SIZE).draw_upwards(canvas, (label, area.centre().1));
}

fn tick_lengths(axis: &FittedAxis) -> impl Iterator<Item = (f64, f64)> {
    let minor = axis
        .minor_ticks
        .iter()
        .map(|&share| (share, MINOR_TICK_LENGTH));
    axis.ticks
        .iter()
        .map(|(share, _)| (*share, TICK_LENGTH))
        .chain(minor)
}

fn widest_number(axis: &FittedAxis) -> f64 {
    axis.ticks
        .iter()
        .map(|(_, number)| Lettering::new(number, TICK_SIZE).width())
        .fold(0.0, f64::max)
}
