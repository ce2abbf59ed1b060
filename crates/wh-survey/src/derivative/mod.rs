//! Surveys that are differentiated with respect to the medium.

mod gradient;
mod misfit;
mod parameters;
mod runs;

use std::sync::Mutex;

use wh_solve::{Complex64, Jacobian, ShotObserver};

pub use self::gradient::Gradient;
pub use self::misfit::Misfit;
pub use self::parameters::Parameter;
use crate::lock::locked;
use crate::problem::ProblemFile;

/// What a survey does with each shot, beside solving for it.
pub struct Differentiation<'a> {
    pub parameters: &'a [Parameter],
    pub goal: Goal<'a>,
}

pub enum Goal<'a> {
    /// The gradient of a misfit, with what this rank has summed so far.
    Gradient(&'a Misfit, &'a Mutex<Sums>),
    /// The change of the data for this change of each parameter.
    Born(&'a [&'a [f64]]),
}

/// A team's misfit, and a rank's share of each parameter's gradient. An array that nothing was added to is empty.
pub struct Sums {
    misfit: f64,
    values: Vec<Vec<f64>>,
}

impl Differentiation<'_> {
    /// Takes the shots of one `frequency`. Gives their Born data by `[shot, receiver, component]`, if those are the goal.
    pub fn take(
        &self,
        mut jacobian: Jacobian,
        file: &ProblemFile,
        frequency: usize,
        observer: &impl ShotObserver,
    ) -> Result<Option<Vec<Complex64>>, wh_solve::Error> {
        // Conjugation is its own inverse, and turns an adjoint source as it turns the data.
        let turned = |values: &[Complex64]| -> Vec<Complex64> {
            values
                .iter()
                .map(|&value| file.convention().inward(value))
                .collect()
        };
        let apertures = file.apertures();
        match self.goal {
            Goal::Born(change) => {
                let born = turned(jacobian.apply_observed(change, observer)?.values());
                let shots = born.chunks(apertures.points().len() * file.components());
                Ok(Some(
                    shots.flat_map(|values| apertures.means(values)).collect(),
                ))
            }
            Goal::Gradient(misfit, sums) => {
                let of_shot = |shot, values: &[Complex64]| {
                    let (term, weights) = misfit.at(
                        [frequency, shot],
                        file.shot_count(),
                        &turned(&apertures.means(values)),
                    );
                    (term, apertures.spread(&turned(&weights)))
                };
                locked(sums).add(jacobian.gradient_share(&of_shot, observer)?);
                Ok(None)
            }
        }
    }
}

impl Sums {
    fn add(&mut self, gradient: wh_solve::Gradient) {
        self.misfit += gradient.misfit();
        for (sums, values) in self.values.iter_mut().zip(gradient.into_values()) {
            if sums.is_empty() {
                *sums = values;
            } else {
                sums.iter_mut()
                    .zip(values)
                    .for_each(|(sum, value)| *sum += value);
            }
        }
    }
}
