//! A panel of curves, and its legend.

use super::axis::Axis;
use super::canvas::{Canvas, Pixel, Rect, Rgb, WHITE};
use super::frame::{Frame, Margins};
use super::lettering::{Lettering, TICK_SIZE};
use super::panel::{Drawable, Panel, panel_size};
use super::series::{Dash, Series};
use super::stroke::{Stroke, clipped, draw_marker};

/// The thickness of a curve. All lengths here are in pixels.
const THICKNESS: f64 = 3.4;
/// The height of one entry of the legend.
const LEGEND_ROW: f64 = 38.0;
/// The length of the piece of curve in an entry, which shows three dashes.
const LEGEND_SAMPLE: f64 = 62.0;
const LEGEND_PADDING: f64 = 12.0;
/// How near a curve may come to a legend inside the plot.
const LEGEND_CLEARANCE: f64 = 6.0;
const LEGEND_BORDER: Rgb = [190; 3];

/// A panel of curves. The legend goes in a corner that they leave free, or else beside them.
#[derive(Debug, Clone)]
pub struct LinePlot {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    size: (f64, f64),
}

impl LinePlot {
    /// An empty plot with these axes.
    pub fn new(x: Axis, y: Axis) -> Self {
        Self {
            title: String::new(),
            x,
            y,
            series: Vec::new(),
            size: (900.0, 620.0),
        }
    }

    /// Sets the title above the panel.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            ..self
        }
    }

    /// Adds a curve, over those before it.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Sets the size of the data area in pixels; 900 × 620 by default.
    pub fn size(self, width: u32, height: u32) -> Self {
        Self {
            size: panel_size(width, height),
            ..self
        }
    }

    fn frame(&self) -> Frame {
        let points = self
            .series
            .iter()
            .flat_map(|series| series.points.iter().copied());
        Frame::new(&self.title, (&self.x, &self.y), points, self.size)
    }

    fn labelled(&self) -> impl Iterator<Item = (usize, &Series)> {
        self.series
            .iter()
            .enumerate()
            .filter(|(_, series)| !series.label.is_empty())
    }

    /// Where the legend goes, if there is one.
    fn legend(&self, frame: &Frame, area: Rect) -> Option<Rect> {
        let widths = self
            .labelled()
            .map(|(_, series)| Lettering::new(&series.label, TICK_SIZE).width());
        let width = widths.reduce(f64::max)? + LEGEND_SAMPLE + 3.0 * LEGEND_PADDING;
        let height = self.labelled().count() as f64 * LEGEND_ROW + LEGEND_PADDING;

        let inner = area.grown(-LEGEND_PADDING);
        let right = inner.right() - width;
        let bottom = inner.bottom() - height;
        let corners = [
            (right, inner.top),
            (inner.left, inner.top),
            (inner.left, bottom),
            (right, bottom),
        ];

        let is_free = |legend: &Rect| {
            let mut curves = self.series.iter();
            curves.all(|series| {
                !crosses(
                    &placed(series, frame, area),
                    series.dash,
                    legend.grown(LEGEND_CLEARANCE),
                )
            })
        };

        let inside = corners
            .into_iter()
            .map(|(left, top)| Rect::new(left, top, width, height));
        let free = inside
            .filter(|_| width <= inner.width && height <= inner.height)
            .find(is_free);
        Some(free.unwrap_or(Rect::new(
            area.right() + 2.0 * LEGEND_PADDING,
            area.top,
            width,
            height,
        )))
    }

    fn draw_legend(&self, canvas: &mut Canvas, legend: Rect) {
        canvas.fill(legend, WHITE, 1.0);
        canvas.outline(legend, 1.0, LEGEND_BORDER);
        let left = legend.left + LEGEND_PADDING;
        for (row, (position, series)) in self.labelled().enumerate() {
            let y = legend.top + LEGEND_PADDING / 2.0 + (row as f64 + 0.5) * LEGEND_ROW;
            let mut sample = Stroke::new(legend, THICKNESS);
            sample.polyline(&[(left, y), (left + LEGEND_SAMPLE, y)], series.dash);
            sample.paint(canvas, series.rgb(position));
            if let Some(marker) = series.marker {
                draw_marker(
                    canvas,
                    marker,
                    (left + LEGEND_SAMPLE / 2.0, y),
                    series.rgb(position),
                );
            }
            Lettering::new(&series.label, TICK_SIZE)
                .draw_from(canvas, (left + LEGEND_SAMPLE + LEGEND_PADDING, y));
        }
    }
}

impl From<LinePlot> for Panel {
    fn from(plot: LinePlot) -> Self {
        Self(Box::new(plot))
    }
}

impl Drawable for LinePlot {
    fn data_size(&self) -> (f64, f64) {
        self.size
    }

    fn margins(&self) -> Margins {
        let frame = self.frame();
        let area = Rect::new(0.0, 0.0, self.size.0, self.size.1);
        let mut margins = frame.margins();
        if let Some(legend) = self.legend(&frame, area) {
            margins.right = margins.right.max(legend.right() - area.right());
            margins.bottom = margins.bottom.max(legend.bottom() - area.bottom());
        }
        margins
    }

    fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let frame = self.frame();
        frame.draw_grid(canvas, area);
        for (position, series) in self.series.iter().enumerate() {
            let points = placed(series, &frame, area);
            let mut line = Stroke::new(area, THICKNESS);
            line.polyline(&points, series.dash);
            line.paint(canvas, series.rgb(position));
            if let Some(marker) = series.marker {
                for &point in points
                    .iter()
                    .filter(|&&point| area.grown(0.5).contains(point))
                {
                    draw_marker(canvas, marker, point, series.rgb(position));
                }
            }
        }
        frame.draw(canvas, area);
        if let Some(legend) = self.legend(&frame, area) {
            self.draw_legend(canvas, legend);
        }
    }
}

fn placed(series: &Series, frame: &Frame, area: Rect) -> Vec<Pixel> {
    series
        .points
        .iter()
        .map(|&point| frame.place(area, point))
        .collect()
}

fn crosses(points: &[Pixel], dash: Dash, area: Rect) -> bool {
    let line_crosses = || {
        points
            .windows(2)
            .any(|pair| clipped(pair[0], pair[1], area).is_some())
    };
    points.iter().any(|&point| area.contains(point)) || (dash != Dash::Blank && line_crosses())
}
