//! `field*.png` and `convergence.png`.

use std::path::Path;

use wh_io::plot::{Axis, Dash, Figure, LinePlot, Marker, Series};
use wh_solve::Report;

use super::write_error::WriteError;
use crate::problem::ProblemFile;
use crate::record::Records;

/// Markers on a longer history would run together.
const MOST_MARKERS: usize = 60;

/// A longer sweep has more curves than there are colours to tell them apart.
const MOST_LABELS: usize = 8;

/// More curves than this only blot the picture.
const MOST_CURVES: usize = 200;

/// The width and height of the convergence plot, in pixels.
const PLOT_SIZE: [u32; 2] = [1100, 680];

/// Saves the picture of a solve, which is marked unless that has converged.
pub fn save(
    path: &Path,
    mut figure: Figure,
    file: &ProblemFile,
    report: &Report,
) -> Result<(), WriteError> {
    if !report.converged() {
        let residual = report.residual();
        let tolerance = file.tolerance();
        figure = figure.alert(format!(
            "NOT CONVERGED: residual {residual:.1e}, tolerance {tolerance:e}"
        ));
    }
    Ok(figure.save(path)?)
}

/// A curve's colour goes by its frequency, and one that did not converge is dotted.
pub fn draw_convergence(
    path: &Path,
    file: &ProblemFile,
    records: &Records,
) -> Result<(), WriteError> {
    let stride = records.len().div_ceil(MOST_CURVES).max(1);
    let failed = records
        .iter()
        .filter(|(_, record)| !record.solve.converged)
        .take(MOST_CURVES);
    let shown: Vec<_> = records
        .iter()
        .step_by(stride)
        .filter(|(_, record)| record.solve.converged)
        .chain(failed)
        .collect();
    let longest = shown
        .iter()
        .map(|(_, record)| record.solve.history.len())
        .max()
        .unwrap_or(0);

    let limit = Series::guide(
        [0.0, longest.max(2) as f64 - 1.0].map(|iteration| (iteration, file.tolerance())),
    );
    let mut plot = LinePlot::new(Axis::integer("iteration"), Axis::log("relative residual"))
        .size(PLOT_SIZE[0], PLOT_SIZE[1]);
    let mut labelled = Vec::new();
    for (id, record) in shown {
        let solve = &record.solve;
        let frequency = id.frequency_in(file);
        let points = solve
            .history
            .iter()
            .enumerate()
            .filter_map(|(iteration, &residual)| Some((iteration as f64, residual?)));
        let mut series = Series::new(points).colour(id.frequency);
        if longest <= MOST_MARKERS {
            series = series.marker(Marker::Circle);
        }
        if !solve.converged {
            series = series.dash(Dash::Dotted);
        }
        let kind = (id.frequency, solve.converged);
        if !labelled.contains(&kind)
            && labelled.len() < 2 * MOST_LABELS
            && (!solve.converged || file.frequencies().len() <= MOST_LABELS)
        {
            labelled.push(kind);
            series = series.label(format!(
                "{frequency}{}",
                if solve.converged {
                    ""
                } else {
                    ", not converged"
                }
            ));
        }
        plot = plot.series(series);
    }
    Ok(Figure::new()
        .row([plot.series(limit.label("tolerance")).title("Convergence")])
        .save(path)?)
}
