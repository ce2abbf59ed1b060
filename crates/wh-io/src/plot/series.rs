//! One curve of a line plot, and how it is drawn.

use super::canvas::Rgb;

/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const PALETTE: [Rgb; 8] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [0, 0, 0],
    [153, 153, 153],
];

const GUIDE_GREY: Rgb = [90; 3];

/// The pattern of the line that joins a series' points.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dash {
    /// An unbroken line.
    Solid,
    /// Long dashes.
    Dashed,
    /// Dots.
    Dotted,
    /// No line, for a series of markers.
    Blank,
}

impl Dash {
    /// Whether the line has ink at `distance` pixels from its start.
    pub(super) fn is_inked(self, distance: f64) -> bool {
        // Each pattern is a period, and the length that is inked at its start.
        match self {
            Self::Solid => true,
            Self::Dashed => distance % 24.0 < 13.0,
            Self::Dotted => distance % 10.0 < 2.0,
            Self::Blank => false,
        }
    }
}

/// The symbol at each point of a series.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Marker {
    /// ●
    Circle,
    /// ■
    Square,
    /// ◆
    Diamond,
    /// ▲
    Triangle,
}

/// One curve of a [`LinePlot`](super::LinePlot).
///
/// A point that is not finite, or not positive on a logarithmic axis, leaves a gap.
#[derive(Debug, Clone)]
pub struct Series {
    pub(super) points: Vec<(f64, f64)>,
    pub(super) label: String,
    pub(super) dash: Dash,
    pub(super) marker: Option<Marker>,
    colour: Option<Rgb>,
}

impl Series {
    /// A solid line through the points `(x, y)`, in the plot's next colour.
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            points: points.into_iter().collect(),
            label: String::new(),
            dash: Dash::Solid,
            marker: None,
            colour: None,
        }
    }

    /// A dashed grey line, for a bound or a reference slope.
    pub fn guide(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            colour: Some(GUIDE_GREY),
            ..Self::new(points).dash(Dash::Dashed)
        }
    }

    /// Names the series in the legend.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            ..self
        }
    }

    /// Sets the pattern of the line.
    pub fn dash(self, dash: Dash) -> Self {
        Self { dash, ..self }
    }

    /// Marks each point.
    pub fn marker(self, marker: Marker) -> Self {
        Self {
            marker: Some(marker),
            ..self
        }
    }

    /// Takes the palette's `index`-th colour, so that related series can share one.
    pub fn colour(self, index: usize) -> Self {
        Self {
            colour: Some(PALETTE[index % PALETTE.len()]),
            ..self
        }
    }

    /// The colour of the series when it is the `position`-th in its plot.
    pub(super) fn rgb(&self, position: usize) -> Rgb {
        self.colour.unwrap_or(PALETTE[position % PALETTE.len()])
    }
}
