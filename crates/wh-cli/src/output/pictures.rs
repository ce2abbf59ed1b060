//! `field*.png` and `convergence.png`.

use std::path::Path;

use wh_io::plot::{Axis, Dash, Figure, LinePlot, Marker, Series};
use wh_solve::{Report, Solution};

use super::{WriteError, field};
use crate::problem::{Frequency, ProblemFile};

/// Markers on a longer history would run together.
const MOST_MARKERS: usize = 60;

/// A longer sweep has more curves than there are colours to tell them apart.
const MOST_LABELS: usize = 8;

pub fn draw_field(
    path: &Path,
    file: &ProblemFile,
    frequency: Frequency,
    solution: &Solution,
) -> Result<(), WriteError> {
    let mut figure = field::figure(file.domain(), &file.medium(frequency), solution)?
        .title(format!("Field and medium at {frequency}"));
    let report = solution.report();
    if !report.converged() {
        let (residual, tolerance) = (report.residual(), file.tolerance());
        figure = figure.alert(format!(
            "NOT CONVERGED: residual {residual:.1e}, tolerance {tolerance:e}"
        ));
    }
    Ok(figure.save(path)?)
}

/// The residuals of the solves so far.
#[derive(Default)]
pub struct Histories(Vec<History>);

struct History {
    frequency: Frequency,
    residuals: Vec<f64>,
    converged: bool,
}

impl Histories {
    pub fn add(&mut self, frequency: Frequency, report: &Report) {
        self.0.push(History {
            frequency,
            residuals: report.history().to_vec(),
            converged: report.converged(),
        });
    }

    pub fn draw(&self, path: &Path, tolerance: f64) -> Result<(), WriteError> {
        let longest = self
            .0
            .iter()
            .map(|history| history.residuals.len())
            .max()
            .unwrap_or(0);
        let limit = Series::guide([(0.0, tolerance), (longest.max(2) as f64 - 1.0, tolerance)]);
        let mut plot = LinePlot::new(Axis::integer("iteration"), Axis::log("relative residual"))
            .size(1100, 680);
        for history in &self.0 {
            let points = history
                .residuals
                .iter()
                .enumerate()
                .map(|(iteration, &residual)| (iteration as f64, residual));
            let mut series = Series::new(points);
            if longest <= MOST_MARKERS {
                series = series.marker(Marker::Circle);
            }
            if !history.converged {
                series = series
                    .dash(Dash::Dotted)
                    .label(format!("{}, not converged", history.frequency));
            } else if self.0.len() <= MOST_LABELS {
                series = series.label(history.frequency.to_string());
            }
            plot = plot.series(series);
        }
        Ok(Figure::new()
            .row([plot.series(limit.label("tolerance")).title("Convergence")])
            .save(path)?)
    }
}
