use std::fmt::Debug;
use std::path::Path;

use super::canvas::{Canvas, Rect, Rgb, WHITE};
use super::frame::Margins;
use super::heat_map::HeatMap;
use super::line_plot::LinePlot;
use super::text::{LABEL_SIZE, TITLE_SIZE, Text};
use crate::IoError;

/// The blank space around the figure and between its panels.
const GUTTER: f64 = 28.0;
const HEADING_HEIGHT: f64 = 60.0;
const ALERT_RED: Rgb = [190, 20, 30];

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
    (f64::from(width.max(100)), f64::from(height.max(100)))
}

/// A [`LinePlot`] or a [`HeatMap`], for rows that mix them.
#[derive(Debug)]
pub struct Panel(Box<dyn Drawable>);

impl From<LinePlot> for Panel {
    fn from(plot: LinePlot) -> Self {
        Self(Box::new(plot))
    }
}

impl From<HeatMap> for Panel {
    fn from(map: HeatMap) -> Self {
        Self(Box::new(map))
    }
}

/// Rows of panels, aligned in columns. The picture is as large as they need.
#[derive(Debug, Default)]
pub struct Figure {
    title: String,
    alert: String,
    rows: Vec<Vec<Panel>>,
}

/// The room that one row or column takes: the largest data area, and the margins on both sides.
#[derive(Clone, Copy, Default)]
struct Track {
    before: f64,
    data: f64,
    after: f64,
}

impl Track {
    fn hold(&mut self, before: f64, data: f64, after: f64) {
        self.before = self.before.max(before.ceil());
        self.data = self.data.max(data);
        self.after = self.after.max(after.ceil());
    }
}

/// Where the data starts in each track, and the length of them all with their gutters.
fn line_up(tracks: &[Track]) -> (Vec<f64>, f64) {
    let mut end = GUTTER;
    let mut starts = Vec::new();
    for track in tracks {
        starts.push(end + track.before);
        end += track.before + track.data + track.after + GUTTER;
    }
    (starts, end)
}

impl Figure {
    /// An empty figure.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the title above all panels, which is also the PNG file's `Title`.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            ..self
        }
    }

    /// Puts `alert` in a red band across the top, and in the PNG file's `Warning`.
    pub fn alert(self, alert: impl Into<String>) -> Self {
        Self {
            alert: alert.into(),
            ..self
        }
    }

    /// Adds a row of panels below the others.
    pub fn row(mut self, panels: impl IntoIterator<Item = impl Into<Panel>>) -> Self {
        self.rows.push(panels.into_iter().map(Into::into).collect());
        self
    }

    /// Draws the figure and writes it as a PNG file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), IoError> {
        let mut rows = vec![Track::default(); self.rows.len()];
        let mut columns = vec![Track::default(); self.rows.iter().map(Vec::len).max().unwrap_or(0)];
        for (row, column, panel) in self.panels() {
            let margins = panel.margins();
            let (width, height) = panel.data_size();
            rows[row].hold(margins.top, height, margins.bottom);
            columns[column].hold(margins.left, width, margins.right);
        }
        let (lefts, panels_width) = line_up(&columns);
        let (tops, panels_height) = line_up(&rows);

        let title = Text::new(&self.title, TITLE_SIZE);
        let alert = Text::new(&self.alert, LABEL_SIZE).coloured(WHITE);
        let height_of = |text: &str| if text.is_empty() { 0.0 } else { HEADING_HEIGHT };
        let band = height_of(&self.alert);
        let heading = height_of(&self.alert) + height_of(&self.title);
        let width = panels_width
            .max(title.width().max(alert.width()) + 2.0 * GUTTER)
            .ceil();
        let mut canvas = Canvas::new(width as usize, (heading + panels_height) as usize)?;

        canvas.fill(Rect::new(0.0, 0.0, width, band), ALERT_RED, 1.0);
        alert.draw_centred(&mut canvas, (width / 2.0, band / 2.0));
        title.draw_centred(
            &mut canvas,
            (width / 2.0, band + (GUTTER + HEADING_HEIGHT) / 2.0),
        );
        let indent = ((width - panels_width) / 2.0).floor();
        for (row, column, panel) in self.panels() {
            let (width, height) = panel.data_size();
            panel.draw(
                &mut canvas,
                Rect::new(indent + lefts[column], heading + tops[row], width, height),
            );
        }
        canvas.save(
            path.as_ref(),
            &[("Title", &self.title), ("Warning", &self.alert)],
        )
    }

    fn panels(&self) -> impl Iterator<Item = (usize, usize, &dyn Drawable)> {
        self.rows.iter().enumerate().flat_map(|(row, panels)| {
            panels
                .iter()
                .enumerate()
                .map(move |(column, panel)| (row, column, &*panel.0))
        })
    }
}
