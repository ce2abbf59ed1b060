//! Rows of panels, laid out and saved.

use std::path::Path;

use super::canvas::{Canvas, Rect, Rgb, WHITE};
use super::lettering::{LABEL_SIZE, Lettering, TITLE_SIZE};
use super::panel::{Drawable, Panel};
use crate::IoError;

/// The blank space around the figure and between its panels, in pixels.
const GUTTER: f64 = 28.0;
/// The height of the title, and of the alert's band, in pixels.
const HEADING_HEIGHT: f64 = 60.0;
const ALERT_RED: Rgb = [190, 20, 30];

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
    ///
    /// # Errors
    ///
    /// [`IoError::PictureSize`] past 2²⁸ pixels, and [`IoError::Write`] if the file cannot be written.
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

        let title = Lettering::new(&self.title, TITLE_SIZE);
        let alert = Lettering::new(&self.alert, LABEL_SIZE).coloured(WHITE);
        let height_of = |text: &str| if text.is_empty() { 0.0 } else { HEADING_HEIGHT };
        let band = height_of(&self.alert);
        let heading = band + height_of(&self.title);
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
