//! A run, and its stages: each takes some shots through all the frequencies, on one grid or mesh.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::path::Path;

use num_complex::Complex64;

use crate::cluster::Cluster;
use crate::derivative::Differentiation;
use crate::error::Error;
use crate::estimate::Pilots;
use crate::ledger::Ledger;
use crate::observer::{Observer, Silent, heard_on_first_rank};
use crate::output::{OutputFolder, Tenancy};
use crate::problem::ProblemFile;
use crate::solve_id::SolveId;
use crate::survey::Survey;
use crate::teams::Teams;
use crate::{machine, report, results, wording};

/// Which warnings a stage tells as they arise. Its records have them all.
#[derive(Clone, Copy, PartialEq)]
pub enum Told {
    All,
    /// Those about the grid or the mesh have been told before.
    OfSolves,
    /// The fields may never become results.
    Nothing,
}

/// Solves that share a set-up at each frequency.
pub struct Stage<'a> {
    pub file: &'a ProblemFile,
    /// In rising order.
    pub shots: &'a [usize],
    /// Solves to leave out, beside those that the folder holds.
    pub skipped: BTreeSet<SolveId>,
    pub pilots: Option<&'a Pilots>,
    pub told: Told,
    /// Whether its fields are the run's results, or only read for comparison.
    pub is_kept: bool,
    /// Whether its first set-up must check the shots, which are all the problem's.
    pub checks_shots: bool,
    pub differentiation: Option<&'a Differentiation<'a>>,
}

impl<'a> Stage<'a> {
    /// A stage whose fields are results.
    pub fn new(
        file: &'a ProblemFile,
        shots: &'a [usize],
        pilots: Option<&'a Pilots>,
        told: Told,
    ) -> Self {
        Self {
            file,
            shots,
            skipped: BTreeSet::new(),
            pilots,
            told,
            is_kept: true,
            checks_shots: false,
            differentiation: None,
        }
    }

    pub fn solves(&self) -> impl Iterator<Item = SolveId> {
        SolveId::of_shots(self.file, self.shots).filter(|id| !self.skipped.contains(id))
    }

    /// Where to read the field of `shot`, beside the receivers.
    pub fn probes_of(&self, shot: usize) -> &[Vec<f64>] {
        self.pilots.map_or(&[], |pilots| pilots.probes_of(shot))
    }
}

/// What the stages of a run share. Every rank must make the same calls.
pub struct Run<'a> {
    pub observer: &'a dyn Observer,
    pub cluster: &'a Cluster,
    pub ranks_per_solve: Option<usize>,
    pub keeps_fields: bool,
    pub tenancy: Option<Tenancy<'a>>,
    pub has_started: Cell<bool>,
}

impl Run<'_> {
    /// Where to say what every rank would say alike.
    pub fn world_observer(&self) -> &dyn Observer {
        heard_on_first_rank(self.cluster.ranks(), self.observer)
    }

    /// Takes the output folder at `path` for the problem as it was stated.
    pub fn occupy(
        &mut self,
        path: Option<&Path>,
        file: &ProblemFile,
        resumes: bool,
    ) -> Result<(), Error> {
        let open = |path| Tenancy::open(path, file, self.cluster.ranks(), resumes, self.observer);
        self.tenancy = path.map(open).transpose()?;
        Ok(())
    }

    /// The teams for so many `solves` on the user's own grid or mesh.
    pub fn teams(&self, file: &ProblemFile, solves: usize) -> Result<Teams, Error> {
        Teams::form(
            self.cluster,
            file,
            solves,
            self.ranks_per_solve,
            self.world_observer(),
        )
    }

    /// The same on one that the run has chosen, which may be too small for the teams that were asked for.
    pub fn trial_teams(&self, file: &ProblemFile, solves: usize) -> Result<Teams, Error> {
        let most = file
            .problem(file.frequencies()[0])
            .most_ranks(file.options());
        let ranks = self.cluster.ranks().size();
        let asked = self
            .ranks_per_solve
            .filter(|&size| size <= most || size > ranks);
        Teams::form(self.cluster, file, solves, asked, &Silent)
    }

    /// Refuses to keep fields that could not be held.
    pub fn admit_fields(&self, file: &ProblemFile) -> Result<(), Error> {
        let values: usize = file.field_shape().iter().product();
        let needed = (size_of::<Complex64>() * values) as f64 * file.solve_count() as f64;
        if !self.keeps_fields || needed <= machine::memory_bytes() as f64 {
            return Ok(());
        }
        let needed = wording::bytes(needed as u64);
        let limit = wording::bytes(machine::memory_bytes());
        Err(Error::input(format!(
            "the fields of the survey need {needed} of memory, but the limit is {limit}; write them to an output folder, or keep only the receivers"
        )))
    }

    /// Checks the frequencies from the index `first` on, since a survey must not fail hours in.
    pub fn check(&self, file: &ProblemFile, teams: &Teams, first: usize) -> Result<(), Error> {
        let unchecked: Vec<usize> = (first..file.frequencies().len()).collect();
        let mut own = teams.share_of(&unchecked).iter();
        let checked = own.try_for_each(|&index| file.check(index, teams.own()).map(drop));
        self.cluster.agree(checked)
    }

    /// Solves a `stage`, and adds its results to those of an `earlier` one on the same level.
    pub fn solve(
        &self,
        stage: &Stage,
        teams: &Teams,
        earlier: Option<Ledger>,
    ) -> Result<Ledger, Error> {
        let tenancy = self.tenancy.as_ref().filter(|_| stage.is_kept);
        let open = |tenancy| OutputFolder::open(tenancy, stage.file, teams);
        let (folder, records) = tenancy.map(open).unzip();
        let keeps_fields = self.keeps_fields && stage.is_kept;
        let mut ledger = Ledger::new(records.unwrap_or_default(), teams, keeps_fields);
        if let Some(earlier) = earlier {
            ledger.inherit(earlier);
        }

        if !self.has_started.replace(true) {
            self.observer.started();
            if let Some(notice) = folder.as_ref().and_then(OutputFolder::notice) {
                self.world_observer().note(&notice);
            }
            let resumes = tenancy.is_some_and(Tenancy::resumes);
            if let Some(warning) = report::older_scheme(&ledger.records).filter(|_| resumes) {
                self.world_observer().warning(&warning);
            }
        }

        let survey = Survey::new(stage, teams, folder.as_ref(), ledger, self.observer);
        let surveyed = survey.run();
        let has_failed = surveyed.is_err() || survey.has_failed();
        if has_failed && teams.own().rank() == 0 && !teams.are_one() {
            self.cluster.call_off();
        }

        let surveyed = self.cluster.agree(surveyed);
        let ledger = survey.finish();
        // A file that could not be written is the more urgent news.
        surveyed.map_err(|error| results::check_written(&ledger).err().unwrap_or(error))?;
        Ok(ledger)
    }

    /// Whether the stage of `ledger` was cancelled, or could not write a file.
    pub fn was_cut_short(&self, ledger: &Ledger) -> bool {
        let ranks = self.cluster.ranks();
        ranks.any(ranks.rank() == 0 && (ledger.left > 0 || !ledger.failures.is_empty()))
    }
}
