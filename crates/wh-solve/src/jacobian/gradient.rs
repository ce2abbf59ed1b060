//! The gradient of a misfit, by one adjoint solve for each shot.

use std::ops::ControlFlow;

use wh_disc::internal::DynDiscretisation;
use wh_disc::{Complex64, Source};

use super::turns::Turns;
use super::{Jacobian, SOLVES_A_SHOT, admit, check_length};
use crate::report::keep_going;
use crate::{Error, Report, ShotObserver, Solution, Solver, misfit};

/// A misfit, summed over the shots, and its derivative with respect to each parameter.
#[derive(Debug, Clone)]
pub struct Gradient {
    misfit: f64,
    values: Vec<Vec<f64>>,
    reports: Vec<Report>,
}

impl Gradient {
    /// The misfit.
    pub fn misfit(&self) -> f64 {
        self.misfit
    }

    /// For each quantity, the derivative with respect to each value in its [space](Jacobian::spaces).
    pub fn values(&self) -> &[Vec<f64>] {
        &self.values
    }

    /// The same values, without a copy.
    pub fn into_values(self) -> Vec<Vec<f64>> {
        self.values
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
    /// The gradient of `½ Σ|u - observed|²`. The data go by `[shot, receiver]`, and NaN marks a missing one.
    ///
    /// # Errors
    /// The data have the wrong length, or as for [`gradient`](Self::gradient).
    pub fn least_squares(&mut self, observed: &[Complex64]) -> Result<Gradient, Error> {
        check_length(
            "the list of observed data",
            observed.len(),
            self.data_count(),
        )?;
        self.gradient(|shot, values| {
            misfit::least_squares(values, &observed[shot * values.len()..])
        })
    }

    /// Jᵀ times `weights` by `[shot, receiver]`, which is the gradient of `Re Σ conj(weight) · u`.
    ///
    /// # Errors
    /// As there.
    pub fn transpose(&mut self, weights: &[Complex64]) -> Result<Gradient, Error> {
        check_length("the list of weights", weights.len(), self.data_count())?;
        self.gradient(|shot, values| misfit::linear(values, &weights[shot * values.len()..]))
    }

    /// The gradient of any sum over the shots. From a shot's number and its values u at the receivers, `misfit` gives
    /// its term φ and its *adjoint source*, which is `∂φ/∂Re u + i ∂φ/∂Im u` at each receiver.
    ///
    /// # Errors
    /// An adjoint source has the wrong length or is not finite, a source or a receiver is outside the domain, or the
    /// medium has no derivative.
    pub fn gradient(
        &mut self,
        misfit: impl Fn(usize, &[Complex64]) -> (f64, Vec<Complex64>) + Sync,
    ) -> Result<Gradient, Error> {
        let mut gradient = self.gradient_share(&misfit, &|_, _| ControlFlow::Continue(()))?;
        let ranks = self.solver.shared.setup.operator().part().ranks();
        for values in &mut gradient.values {
            *values = ranks.sum_arrays(std::mem::take(values));
        }
        Ok(gradient)
    }

    /// The same for the shots that `observer` has not done, with this rank's share of the values.
    ///
    /// # Errors
    /// As there.
    #[doc(hidden)]
    pub fn gradient_share(
        &mut self,
        misfit: &(impl Fn(usize, &[Complex64]) -> (f64, Vec<Complex64>) + Sync),
        observer: &impl ShotObserver,
    ) -> Result<Gradient, Error> {
        let discretisation = self.discretisation()?;
        let linearisation = discretisation.linearised(&self.medium, &self.quantities)?;
        admit(&self.solver.shared.setup, &linearisation, &self.spaces)?;
        let dependence = linearisation.dependence();

        let sums = Turns::new((0.0, linearisation.zero_terms()));
        let reports = self
            .solver
            .for_each_shot(&self.shots, SOLVES_A_SHOT, observer, &|shot| {
                let turn = sums.turn(shot.place);
                let (u, mut solution) = shot.unknowns_and_solution()?;
                if solution.report.was_cancelled() {
                    return Ok(solution);
                }

                let values = Self::data(&self.receivers, self.components, &solution)?;
                let (term, weights) = misfit(shot.number, &values);
                let readings =
                    readings(&*discretisation, &self.receivers, self.components, &weights)?;
                let v = shot.solve_again(
                    discretisation.load_without_data(&readings)?,
                    &mut solution.report,
                )?;
                turn.take(|(misfit, terms)| {
                    *misfit += term;
                    dependence.add_gradient(terms, &u, shot.sources, &v, &readings);
                });
                Ok(solution)
            })?;

        let (misfit, terms) = sums.into_inner();
        Ok(Gradient {
            misfit,
            values: linearisation.pull_back(terms),
            reports,
        })
    }
}

impl Solver {
    /// The adjoint field v of point sources with these `weights` at the `receivers`, and no boundary data. If u is the
    /// field of a unit source at x, then `Σ conj(weight) · u(receiver) = conj(v(x))`.
    ///
    /// H is symmetric, so this is an ordinary solve between two conjugations, on the same factors or steppers. In an
    /// elastic medium the weights go by `[receiver, component]`, and u is the field of a load b of 1, which is a force of -1.
    ///
    /// # Errors
    /// There is not one finite weight for each value, or as for [`solve`](Self::solve).
    pub fn solve_adjoint(
        &mut self,
        receivers: &[impl AsRef<[f64]>],
        weights: &[Complex64],
    ) -> Result<Solution, Error> {
        let discretisation = self
            .shared
            .setup
            .discretisation
            .clone()
            .ok_or(Error::NoPositions)?;
        let readings = readings(&*discretisation, receivers, self.components(), weights)?;
        let load = discretisation.load_without_data(&readings)?;
        let mut solution = self.solve_load(&load, &mut keep_going)?;
        let data = discretisation.field(vec![Complex64::ZERO; load.len()]);
        for (value, data) in solution.field.iter_mut().zip(data) {
            *value -= data;
        }
        Ok(solution.conjugated())
    }
}

/// The point sources whose field is the conjugate of the adjoint one.
fn readings(
    discretisation: &dyn DynDiscretisation,
    receivers: &[impl AsRef<[f64]>],
    components: usize,
    weights: &[Complex64],
) -> Result<Vec<Source>, Error> {
    check_length(
        "the adjoint source",
        weights.len(),
        receivers.len() * components,
    )?;
    if !weights.iter().all(|weight| weight.is_finite()) {
        return Err(Error::NotFinite("the adjoint source"));
    }
    let form = discretisation.vector_form();
    let conjugates: Vec<Complex64> = weights.iter().map(Complex64::conj).collect();
    let pairs = receivers
        .iter()
        .zip(conjugates.chunks(components))
        .filter(|pair| pair.1.iter().any(|weight| *weight != Complex64::ZERO));
    Ok(pairs
        .map(|(position, weights)| match &form {
            Some(form) => form.transposed_reading(position.as_ref(), weights),
            None => Source::point(position.as_ref(), weights[0]),
        })
        .collect())
}
