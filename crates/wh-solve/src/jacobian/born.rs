//! The change of the data for a change of the medium.

use std::ops::ControlFlow;
use std::sync::Mutex;

use wh_disc::Complex64;

use super::{Jacobian, SOLVES_A_SHOT, admit, check_length};
use crate::report::locked;
use crate::{Error, Report, ShotObserver};

/// The first-order change of the values at the receivers.
#[derive(Debug, Clone)]
pub struct BornData {
    values: Vec<Complex64>,
    reports: Vec<Report>,
}

impl BornData {
    /// The changes by `[shot, receiver]` and any component, in C order.
    pub fn values(&self) -> &[Complex64] {
        &self.values
    }

    /// For each shot, what its two solves did together.
    pub fn reports(&self) -> &[Report] {
        &self.reports
    }

    /// Whether every solve met the tolerance.
    pub fn converged(&self) -> bool {
        self.reports.iter().all(Report::converged)
    }
}

impl Jacobian {
    /// J times a `change` of each quantity, which has a value for each place in its [space](Self::spaces).
    ///
    /// # Errors
    /// A change has the wrong length or is not finite, a source or a receiver is outside the domain, or the medium
    /// has no derivative.
    pub fn apply(&mut self, change: &[&[f64]]) -> Result<BornData, Error> {
        self.apply_observed(change, &|_, _| ControlFlow::Continue(()))
    }

    /// The same for the shots that `observer` has not done, whose values are NaN. It gets the unchanged fields.
    ///
    /// # Errors
    /// As there.
    #[doc(hidden)]
    pub fn apply_observed(
        &mut self,
        change: &[&[f64]],
        observer: &impl ShotObserver,
    ) -> Result<BornData, Error> {
        check_length("the list of changes", change.len(), self.spaces.len())?;
        for (values, space) in change.iter().zip(&self.spaces) {
            check_length("the change of the medium", values.len(), space.count())?;
            if !values.iter().all(|value| value.is_finite()) {
                return Err(Error::NotFinite("the change of the medium"));
            }
        }

        let discretisation = self.discretisation()?;
        let linearisation = discretisation.linearised(&self.medium, &self.quantities)?;
        admit(&self.solver.shared.setup, &linearisation, &self.spaces)?;
        let change =
            linearisation.push_forward(change.iter().map(|values| values.to_vec()).collect());
        let dependence = linearisation.dependence();
        let sampler = discretisation.sampler();

        let values = Mutex::new(vec![Complex64::new(f64::NAN, f64::NAN); self.data_count()]);
        let reports = self
            .solver
            .for_each_shot(&self.shots, SOLVES_A_SHOT, observer, &|shot| {
                let (u, mut solution) = shot.unknowns_and_solution()?;
                let load = dependence.load_change(&change, &u, shot.sources);
                let moved = shot.solve_again(load, &mut solution.report)?;
                let data = match discretisation.vector_form() {
                    Some(form) if self.components > 1 => {
                        let each = self
                            .receivers
                            .iter()
                            .map(|position| form.displacement(&moved, position));
                        each.collect::<Result<Vec<_>, _>>()?.concat()
                    }
                    form => {
                        let field = match form {
                            Some(_) => {
                                dependence.pressure_change(&change, [&u, &moved], shot.sources)
                            }
                            None => discretisation.field_without_data(moved),
                        };
                        let read = |position: &Vec<f64>| {
                            Ok(sampler.sample(&field, position)?
                                + dependence.reading_change(&change, &u, position))
                        };
                        self.receivers
                            .iter()
                            .map(read)
                            .collect::<Result<_, Error>>()?
                    }
                };
                locked(&values)[shot.number * data.len()..][..data.len()].copy_from_slice(&data);
                Ok(solution)
            })?;
        let values = std::mem::take(&mut *locked(&values));
        Ok(BornData { values, reports })
    }
}
