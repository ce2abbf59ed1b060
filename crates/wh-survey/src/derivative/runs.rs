//! The runner's derivatives.

use std::sync::{Mutex, PoisonError};

use wh_solve::ParameterSpace;

use super::{Differentiation, Goal, Gradient, Misfit, Sums, parameters};
use crate::cluster::on_first_rank;
use crate::description::Description;
use crate::error::{Error, ErrorKind};
use crate::output::GradientFolder;
use crate::problem::ProblemFile;
use crate::results::{self, Results};
use crate::runner::Runner;
use crate::stage::{Stage, Told};
use crate::{record, wording};

impl Runner<'_> {
    /// The gradient of a `misfit` with respect to some `parameters`, which are keys of `[medium]`. Each shot takes two
    /// solves, and no field outlives its shot unless [`with_fields`](Self::with_fields) asks for that.
    ///
    /// # Errors
    ///
    /// If the input is bad, the output folder cannot be used, or the run is to resume, verify or meet an `accuracy`.
    /// Later troubles are in [`Gradient::status`].
    pub fn gradient(
        &self,
        description: &Description,
        parameters: &[&str],
        misfit: &Misfit,
    ) -> Result<Gradient, Error> {
        let file = self.read_to_differentiate(description)?;
        let parameters = parameters::find(&file, parameters)?;
        self.cluster
            .agree(misfit.check(&record::data_shape(&file)))?;
        let world = self.cluster.ranks();
        let open =
            |path| GradientFolder::open(path, &file, &parameters, misfit.file(), self.observer);
        let folder =
            on_first_rank(world, || self.folder.as_deref().map(open).transpose())?.flatten();

        let sums = Mutex::new(Sums {
            misfit: 0.0,
            values: vec![Vec::new(); parameters.len()],
        });
        let differentiation = Differentiation {
            parameters: &parameters,
            goal: Goal::Gradient(misfit, &sums),
        };
        let (results, leads_a_team) = self.differentiate(file, &differentiation)?;
        let sums = sums.into_inner().unwrap_or_else(PoisonError::into_inner);
        let [misfit] = world.sum([if leads_a_team { sums.misfit } else { 0.0 }]);
        let mut gradient = Gradient {
            misfit,
            values: sums
                .values
                .into_iter()
                .map(|values| world.sum_arrays(values))
                .collect(),
            parameters,
            results,
        };

        let status = gradient.status();
        if status.is_err_and(|error| error.kind() != ErrorKind::NotConverged) {
            // A part of the sum would pass for the whole.
            gradient.misfit = f64::NAN;
            let counts = gradient
                .parameters
                .iter()
                .map(|parameter| parameter.space.count());
            gradient.values = counts.map(|count| vec![f64::NAN; count]).collect();
        } else if let Err(error) = on_first_rank(world, || {
            folder.map(|folder| folder.write(&gradient)).transpose()
        }) {
            gradient.results.status = Err(error);
        }
        Ok(gradient)
    }

    /// The Jacobian times a change of the medium. Each of the `changes` has a parameter's name, and a value for each
    /// of those in its [`Gradient`]. The [receivers](Results::receivers) of the results hold the data's change.
    ///
    /// # Errors
    ///
    /// If the input is bad, there is an output folder, or as for [`gradient`](Self::gradient). Later troubles are in
    /// [`Results::status`].
    pub fn born(
        &self,
        description: &Description,
        changes: &[(&str, &[f64])],
    ) -> Result<Results, Error> {
        if self.folder.is_some() {
            return Err(Error::input(
                "Born data have no output folder; leave it out, and take them from the results",
            ));
        }
        let file = self.read_to_differentiate(description)?;
        let (names, changes): (Vec<&str>, Vec<&[f64]>) = changes.iter().copied().unzip();
        let parameters = parameters::find(&file, &names)?;
        for (parameter, change) in parameters.iter().zip(&changes) {
            if change.len() != parameter.space.count()
                || !change.iter().all(|value| value.is_finite())
            {
                return Err(Error::input(format!(
                    "the change of `{}` has {}; give it a finite one at each of its {} places",
                    parameter.name,
                    wording::counted(
                        change.iter().filter(|value| value.is_finite()).count() as u64,
                        "finite value"
                    ),
                    wording::shape(&parameter.space.shape()),
                )));
            }
        }

        let differentiation = Differentiation {
            parameters: &parameters,
            goal: Goal::Born(&changes),
        };
        Ok(self.differentiate(file, &differentiation)?.0)
    }

    /// The space of each of the `parameters`, and the shape of the data.
    ///
    /// # Errors
    ///
    /// If the input is bad.
    #[doc(hidden)]
    pub fn parameter_spaces(
        &self,
        description: &Description,
        parameters: &[&str],
    ) -> Result<(Vec<ParameterSpace>, Vec<usize>), Error> {
        let file = self.read(description)?;
        let spaces = parameters::find(&file, parameters)?
            .into_iter()
            .map(|parameter| parameter.space);
        Ok((spaces.collect(), record::data_shape(&file)))
    }

    fn read_to_differentiate(&self, description: &Description) -> Result<ProblemFile, Error> {
        if self.resumes {
            return Err(Error::input(
                "a derivative keeps nothing to resume from; for shorter runs, split the frequencies and add the results",
            ));
        }
        let file = self.read(description)?;
        self.tell_of_models(&file);
        Ok(file)
    }

    /// Runs the survey. Also says whether this rank is the first of its team.
    fn differentiate(
        &self,
        file: ProblemFile,
        differentiation: &Differentiation,
    ) -> Result<(Results, bool), Error> {
        let run = self.run(self.keeps_fields == Some(true) && self.keeps_fields()?);
        let teams = run.teams(&file, file.solve_count())?;
        run.admit_fields(&file)?;
        run.check(&file, &teams, usize::from(teams.are_one()))?;

        let shots = file.all_shots();
        let stage = Stage {
            checks_shots: teams.are_one() && shots.len() > 1,
            differentiation: Some(differentiation),
            ..Stage::new(&file, &shots, None, Told::All)
        };
        let ledger = run.solve(&stage, &teams, None)?;
        let status = on_first_rank(self.cluster.ranks(), || {
            results::check_written(&ledger)?;
            results::check_complete(&file, ledger.left, None)?;
            results::check_converged(&file, &ledger, self.folder.as_deref())
        });
        let status = status.map(drop);
        Ok((
            Results {
                file,
                ledger,
                status,
            },
            teams.own().rank() == 0,
        ))
    }
}
