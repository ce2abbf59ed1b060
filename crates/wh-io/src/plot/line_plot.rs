//! A panel of curves.

use super::axis::Axis;
use super::canvas::{Canvas, Pixel, Rect};
use super::frame::{Frame, Margins};
use super::legend::{self, PADDING, THICKNESS};
use super::panel::{Drawable, Panel, panel_size};
use super::series::{Dash, Series};
use super::stroke::{Stroke, clipped, draw_marker};

/// How near a curve may come to a legend inside the plot, in pixels.
const LEGEND_CLEARANCE: f64 = 6.0;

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

    /// Where the legend goes, if there is one.
    fn legend(&self, frame: &Frame, area: Rect) -> Option<Rect> {
        let (width, height) = legend::size(&self.series)?;
        let inner = area.grown(-PADDING);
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
            area.right() + 2.0 * PADDING,
            area.top,
            width,
            height,
        )))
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
            legend::draw(canvas, legend, &self.series);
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
