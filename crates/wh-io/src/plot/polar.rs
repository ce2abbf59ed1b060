//! A panel of levels in decibels against an angle.

use super::canvas::{Canvas, Pixel, Rect, Rgb, WHITE};
use super::frame::Margins;
use super::legend::{self, PADDING, THICKNESS};
use super::lettering::{Lettering, TICK_SIZE, TITLE_SIZE};
use super::panel::{Drawable, Panel};
use super::series::{Dash, Series};
use super::stroke::{Stroke, draw_marker};

// Lengths are in pixels.
const DIAMETER: f64 = 800.0;
/// The room for the angles around the circle, and for the title above those.
const RIM: f64 = 90.0;
const TITLE_HEIGHT: f64 = 40.0;
const GRID_THICKNESS: f64 = 1.5;
const GRID_COLOUR: Rgb = [205; 3];

/// The rings, and the decibels that may lie between two. Levels under the widest range are drawn at the centre.
const RINGS: usize = 4;
const RING_STEPS: [f64; 4] = [1.0, 2.0, 5.0, 10.0];

/// The degrees between spokes. A wider gap between two points of a curve is left open.
const SPOKE_STEP: usize = 30;

/// The rings' labels lie at this angle, between two spokes.
const LABEL_ANGLE: f64 = 105.0;

/// Curves of points `(degrees anticlockwise from x, decibels)`, in any order.
#[derive(Debug)]
pub struct PolarPlot {
    title: String,
    curves: Vec<Series>,
    /// The level at the rim, and the step between rings.
    top: f64,
    step: f64,
}

impl PolarPlot {
    /// Fits its rings to `curves`.
    pub fn new(title: &str, curves: impl IntoIterator<Item = Series>) -> Self {
        let mut curves: Vec<Series> = curves.into_iter().collect();
        for curve in &mut curves {
            curve.points.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        let levels = curves
            .iter()
            .flat_map(|curve| &curve.points)
            .map(|point| point.1);
        let levels = levels.filter(|level| level.is_finite());
        let highest = levels.clone().reduce(f64::max).unwrap_or(0.0);
        let lowest = levels.fold(highest, f64::min);

        let top = |step: f64| (highest / step).ceil() * step;
        let holds_all = |&step: &f64| top(step) - RINGS as f64 * step < lowest;
        let widest = RING_STEPS[RING_STEPS.len() - 1];
        let step = RING_STEPS.into_iter().find(holds_all).unwrap_or(widest);
        Self {
            title: title.to_owned(),
            curves,
            top: top(step),
            step,
        }
    }

    /// A curve's points, once round the circle and with a gap where they are far apart.
    fn placed(&self, curve: &Series, area: Rect) -> Vec<Pixel> {
        let again = curve
            .points
            .first()
            .map(|&(angle, level)| (angle + 360.0, level));
        let mut placed = Vec::new();
        let mut last = f64::NAN;
        for (angle, level) in curve.points.iter().copied().chain(again) {
            if angle - last > SPOKE_STEP as f64 + 1.0 {
                placed.push((f64::NAN, f64::NAN));
            }
            last = angle;
            let share = 1.0 + (level - self.top) / (RINGS as f64 * self.step);
            placed.push(at(area, angle, share.clamp(0.0, 1.0) * DIAMETER / 2.0));
        }
        placed
    }

    fn draw_grid(&self, canvas: &mut Canvas, area: Rect) {
        let mut grid = Stroke::new(area.grown(PADDING), GRID_THICKNESS);
        for ring in 1..=RINGS {
            let circle = (0..=360).map(|angle| at(area, angle.into(), radius(ring)));
            grid.polyline(&circle.collect::<Vec<_>>(), Dash::Solid);
        }
        for angle in (0..360).step_by(SPOKE_STEP) {
            grid.polyline(
                &[area.centre(), at(area, angle as f64, radius(RINGS))],
                Dash::Solid,
            );
            let label = Lettering::new(&format!("{angle}°"), TICK_SIZE);
            let clearance =
                TICK_SIZE + 0.3 * label.width() * (angle as f64).to_radians().cos().abs();
            label.draw_centred(canvas, at(area, angle as f64, radius(RINGS) + clearance));
        }
        grid.paint(canvas, GRID_COLOUR);
    }

    fn draw_levels(&self, canvas: &mut Canvas, area: Rect) {
        for ring in 1..=RINGS {
            let level = self.top - (RINGS - ring) as f64 * self.step;
            let text = format!("{} dB", level + 0.0).replace('-', "−");
            let label = Lettering::new(&text, TICK_SIZE);
            let (x, y) = at(area, LABEL_ANGLE, radius(ring));
            let backing = Rect::new(
                x - label.width() / 2.0,
                y - TICK_SIZE / 2.0,
                label.width(),
                TICK_SIZE,
            );
            canvas.fill(backing, WHITE, 0.8);
            label.draw_centred(canvas, (x, y));
        }
    }
}

fn radius(ring: usize) -> f64 {
    DIAMETER / 2.0 * ring as f64 / RINGS as f64
}

fn at(area: Rect, degrees: f64, radius: f64) -> Pixel {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let (x, y) = area.centre();
    (x + radius * cos, y - radius * sin)
}

impl From<PolarPlot> for Panel {
    fn from(plot: PolarPlot) -> Self {
        Self(Box::new(plot))
    }
}

impl Drawable for PolarPlot {
    fn data_size(&self) -> (f64, f64) {
        (DIAMETER, DIAMETER)
    }

    fn margins(&self) -> Margins {
        Margins {
            left: RIM,
            right: RIM + legend::size(&self.curves).map_or(0.0, |(width, _)| width),
            top: RIM + TITLE_HEIGHT,
            bottom: RIM,
        }
    }

    fn draw(&self, canvas: &mut Canvas, area: Rect) {
        self.draw_grid(canvas, area);
        for (position, curve) in self.curves.iter().enumerate() {
            let points = self.placed(curve, area);
            let mut line = Stroke::new(area.grown(PADDING), THICKNESS);
            line.polyline(&points, curve.dash);
            line.paint(canvas, curve.rgb(position));
            if let Some(marker) = curve.marker {
                for &point in points.iter().filter(|point| point.0.is_finite()) {
                    draw_marker(canvas, marker, point, curve.rgb(position));
                }
            }
        }
        self.draw_levels(canvas, area);

        let middle = (area.centre().0, area.top - RIM - TITLE_HEIGHT / 2.0);
        Lettering::new(&self.title, TITLE_SIZE).draw_centred(canvas, middle);
        if let Some((width, height)) = legend::size(&self.curves) {
            let place = Rect::new(area.right() + RIM, area.top, width, height);
            legend::draw(canvas, place, &self.curves);
        }
    }
}
