//! What can be said of a problem without solving it.

use wh_disc::Source;
use wh_disc::internal::Extent;

use crate::plan::{Circumstances, plan};
use crate::setup::Setup;
use crate::{Error, Options, Plan, Problem, Summary, Warning};

impl Setup {
    /// Refuses the first of `shots` that gives no load.
    pub fn check_shots(&self, shots: &[Vec<Source>]) -> Result<(), Error> {
        for (index, sources) in shots.iter().enumerate() {
            self.load_of(sources).map_err(|error| Error::Shot {
                index,
                source: Box::new(error),
            })?;
        }
        Ok(())
    }

    /// The summary, with any warning about the sources of `shots`. Every rank must call it.
    pub fn summary_for(&self, shots: &[Vec<Source>]) -> Summary {
        let discretisation = self.discretisation.as_deref();
        let warning =
            discretisation.and_then(|discretisation| Warning::about_faces(discretisation, shots));
        self.summary.clone().with_warnings(Vec::from_iter(warning))
    }
}

impl Problem {
    /// The most ranks that can share one solve. Meshes, and all methods but explicit wave solves under
    /// [`Method::Auto`](crate::Method::Auto), take one.
    pub fn most_ranks(&self, options: &Options) -> usize {
        self.slabs()
            .filter(|_| self.obstacle_to_splitting(options).is_none())
            .map_or(1, |slabs| slabs.most_ranks())
    }

    /// An estimate of the peak memory on each of so many `ranks`, made without reading the medium. It takes a
    /// density that is not constant to change everywhere; the [`Summary`] knows better.
    pub fn memory_bytes(&self, options: &Options, ranks: usize) -> u64 {
        let settled = self.settled(options);
        self.bytes_on_a_rank(&self.extent(), settled.as_ref().unwrap_or(options), ranks)
    }

    pub(crate) fn bytes_on_a_rank(&self, extent: &Extent, options: &Options, ranks: usize) -> u64 {
        let share = self.slabs().map_or(1.0, |slabs| slabs.largest_share(ranks));
        (options.footprint().bytes(extent) * share) as u64
    }

    /// Checks the inputs of a solve and describes it, without setting the method up.
    ///
    /// # Errors
    /// Whatever [`Solver::new`](crate::Solver::new) or [`Solver::solve`](crate::Solver::solve) would refuse in them.
    pub fn check(
        &self,
        omega: f64,
        sources: &[Source],
        options: &Options,
    ) -> Result<Summary, Error> {
        let setup = Setup::new(self, omega, options)?;
        setup.load_of(sources)?;
        Ok(setup.summary_for(&[sources.to_vec()]))
    }

    /// As [`check`](Self::check), for each of `shots`.
    ///
    /// # Errors
    /// As there. [`Error::Shot`] names the first shot that is refused.
    pub fn check_shots(
        &self,
        omega: f64,
        shots: &[Vec<Source>],
        options: &Options,
    ) -> Result<Summary, Error> {
        let setup = Setup::new(self, omega, options)?;
        setup.check_shots(shots)?;
        Ok(setup.summary_for(shots))
    }

    /// How so many `shots` would be solved at `omega`, and why. It may order H, but factorises nothing.
    ///
    /// # Errors
    /// As [`Solver::new`](crate::Solver::new).
    pub fn plan(&self, omega: f64, shots: usize, options: &Options) -> Result<Plan, Error> {
        let given = Circumstances {
            solves: shots,
            ..Circumstances::default()
        };
        Ok(plan(&Setup::new(self, omega, options)?, &given)?.0)
    }
}
