//! A panel of colours, and its colour bar.

use super::axis::{Axis, FittedAxis, finite_range};
use super::canvas::{Canvas, INK, Rect, Rgb};
use super::colour::ColourScale;
use super::frame::{
    BORDER, Edge, Frame, Margins, draw_vertical_axis, fit_vertical, vertical_axis_width,
};
use super::marks::Marks;
use super::mesh_lines::{draw_boundary, draw_edges};
use super::panel::{Drawable, Panel, panel_size};
use super::raster::{Interpolation, Raster};
use super::series::Dash;
use super::stroke::Stroke;

/// The width of the colour bar. All lengths here are in pixels.
const BAR_WIDTH: f64 = 30.0;
/// The room between the data and the colour bar.
const BAR_GAP: f64 = 36.0;

/// The height of the tip that shows that values lie past an end of the colour bar.
const BAR_TIP: f64 = 22.0;

/// A thinner panel could not be read, so it is stretched to this many pixels.
pub(super) const THINNEST: f64 = 200.0;

/// A panel that shows a [`Raster`] in colour.
#[derive(Debug, Clone)]
pub struct HeatMap {
    raster: Raster,
    scale: ColourScale,
    interpolation: Interpolation,
    title: String,
    labels: [String; 2],
    bar_label: Option<String>,
    y_down: bool,
    triangle_edges: bool,
    marks: Vec<Marks>,
    size: (f64, f64),
}

impl HeatMap {
    /// A map at true aspect ratio within 1500 × 900 pixels, with axes `x` and `y` and no colour bar.
    pub fn new(raster: Raster, scale: ColourScale) -> Self {
        let map = Self {
            raster,
            scale,
            interpolation: Interpolation::Linear,
            title: String::new(),
            labels: ["x".into(), "y".into()],
            bar_label: None,
            y_down: false,
            triangle_edges: false,
            marks: Vec::new(),
            size: (0.0, 0.0),
        };
        map.within(1500, 900)
    }

    /// Sets the title above the panel.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            ..self
        }
    }

    /// Names the horizontal and the vertical axis.
    pub fn axis_labels(self, x: impl Into<String>, y: impl Into<String>) -> Self {
        Self {
            labels: [x.into(), y.into()],
            ..self
        }
    }

    /// Adds a colour bar, whose ends are pointed where the scale clips the values.
    pub fn colour_bar(self, label: impl Into<String>) -> Self {
        Self {
            bar_label: Some(label.into()),
            ..self
        }
    }

    /// Points the vertical axis down, as for depth.
    pub fn y_down(self) -> Self {
        Self {
            y_down: true,
            ..self
        }
    }

    /// Draws the edges of a mesh's triangles faintly, if they are large enough to see.
    pub fn triangle_edges(self) -> Self {
        Self {
            triangle_edges: true,
            ..self
        }
    }

    /// Sets how values are read between a grid's nodes; linearly by default.
    pub fn interpolation(self, interpolation: Interpolation) -> Self {
        Self {
            interpolation,
            ..self
        }
    }

    /// Makes the data area as large as fits in `width × height` pixels at true aspect ratio. A side
    /// that would be under 200 pixels is stretched to that.
    pub fn within(self, width: u32, height: u32) -> Self {
        let (width, height) = panel_size(width, height);
        let [across, up] = [0, 1]
            .map(|axis| self.raster.extent(axis))
            .map(|(low, high)| high - low);
        let zoom = (width / across).min(height / up);
        let side = |length: f64, most: f64| (zoom * length).round().max(THINNEST).min(most);
        Self {
            size: (side(across, width), side(up, height)),
            ..self
        }
    }

    pub(super) fn marked(mut self, marks: impl IntoIterator<Item = Marks>) -> Self {
        self.marks.extend(marks);
        self
    }

    fn frame(&self) -> Frame {
        let (left, right) = self.raster.extent(0);
        let (low, high) = self.raster.extent(1);
        let (bottom, top) = if self.y_down {
            (high, low)
        } else {
            (low, high)
        };
        let x = Axis::linear(&self.labels[0]).range(left, right);
        let y = Axis::linear(&self.labels[1]).range(bottom, top);
        Frame::new(&self.title, (&x, &y), std::iter::empty(), self.size)
    }

    fn bar_axis(&self) -> Option<FittedAxis> {
        let axis = Axis::linear(self.bar_label.as_ref()?).range(self.scale.low, self.scale.high);
        Some(fit_vertical(&axis, std::iter::empty(), self.size.1))
    }

    fn draw_bar(
        &self,
        canvas: &mut Canvas,
        axis: &FittedAxis,
        area: Rect,
        colour_of: impl Fn(f64) -> Rgb,
    ) {
        let ColourScale { low, high, .. } = self.scale;
        let (least, greatest) =
            finite_range(self.raster.values().iter().copied()).unwrap_or((low, high));
        let tip = if self.scale.clips || least < low || greatest > high {
            BAR_TIP
        } else {
            0.0
        };
        let whole = Rect {
            left: area.right() + BAR_GAP,
            width: BAR_WIDTH,
            ..area
        };
        let bar = Rect {
            top: whole.top + tip,
            height: whole.height - 2.0 * tip,
            ..whole
        };
        let middle = bar.centre().0;

        for (column, row) in whole.pixels() {
            let x = column as f64 + 0.5;
            let y = row as f64 + 0.5;
            let into_tip = (bar.top - y).max(y - bar.bottom()) / BAR_TIP;
            if (x - middle).abs() <= (1.0 - into_tip) * BAR_WIDTH / 2.0 {
                let value = low + (high - low) * (bar.bottom() - y) / bar.height;
                canvas.blend((column, row), colour_of(value), 1.0);
            }
        }

        let corners = [
            (bar.left, bar.top),
            (middle, whole.top),
            (bar.right(), bar.top),
            (bar.right(), bar.bottom()),
            (middle, whole.bottom()),
            (bar.left, bar.bottom()),
            (bar.left, bar.top),
        ];
        let mut outline = Stroke::new(whole.grown(BORDER), BORDER);
        outline.polyline(&corners, Dash::Solid);
        outline.paint(canvas, INK);
        draw_vertical_axis(canvas, axis, bar, Edge::Right);
    }
}

impl From<HeatMap> for Panel {
    fn from(map: HeatMap) -> Self {
        Self(Box::new(map))
    }
}

impl Drawable for HeatMap {
    fn data_size(&self) -> (f64, f64) {
        self.size
    }

    fn margins(&self) -> Margins {
        let margins = self.frame().margins();
        let bar = self
            .bar_axis()
            .map_or(0.0, |axis| BAR_GAP + BAR_WIDTH + vertical_axis_width(&axis));
        Margins {
            right: margins.right.max(bar),
            ..margins
        }
    }

    fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let width = area.width as usize;
        let height = area.height as usize;
        let values = self.raster.pixels(width, height, self.interpolation);
        let colour_of = self.scale.painter();
        for (index, &value) in values
            .iter()
            .enumerate()
            .filter(|(_, value)| value.is_finite())
        {
            let column = index / height;
            let j = index % height;
            let row = if self.y_down { j } else { height - 1 - j };
            let pixel = (
                area.left as i64 + column as i64,
                area.top as i64 + row as i64,
            );
            canvas.blend(pixel, colour_of(value), 1.0);
        }

        let frame = self.frame();
        if let Some(mesh) = self.raster.mesh() {
            if self.triangle_edges {
                draw_edges(canvas, &frame, area, mesh);
            }
            draw_boundary(canvas, &frame, area, mesh);
        }
        frame.draw(canvas, area);
        for marks in &self.marks {
            marks.draw(canvas, &frame, area);
        }
        if let Some(axis) = self.bar_axis() {
            self.draw_bar(canvas, &axis, area, colour_of);
        }
    }
}
