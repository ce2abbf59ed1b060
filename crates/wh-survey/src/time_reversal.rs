//! The phases of steered arrays. Those that are time-reversed take a solve for a source at their focus.

use std::ops::ControlFlow;

use wh_disc::internal::{Apertures, reversed_phase};
use wh_solve::{Error, Progress, Report, Solver, Source};

use crate::problem::{Frequency, ProblemFile};

/// The library's phases for each steered array, and the reports of the solves that they took. Every rank must call it.
pub fn phases(
    file: &ProblemFile,
    frequency: Frequency,
    solver: &mut Solver,
    observer: &mut dyn FnMut(&Progress) -> ControlFlow<()>,
) -> Result<(Vec<Vec<f64>>, Vec<Report>), Error> {
    let mut phases = file.geometric_phases(frequency);
    let mut reports = Vec::new();
    for ((array, steering), phases) in file.steered_arrays().zip(&mut phases) {
        if steering.is_time_reversed {
            let solution =
                solver.solve_observed(&[Source::point(&steering.focus, 1.0)], observer)?;
            let solution = match file.is_elastic() {
                true => solution.pressure(),
                false => solution,
            };
            let apertures = Apertures::of_faces(array.faces(), file.domain().spacing())?;
            let values = apertures
                .points()
                .iter()
                .map(|point| solution.sample(point));
            let means = apertures.means(&values.collect::<Result<Vec<_>, _>>()?);
            *phases = means.into_iter().map(reversed_phase).collect();
            reports.push(solution.report().clone());
        }
    }
    Ok((phases, reports))
}
