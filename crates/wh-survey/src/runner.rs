//! The things that can be done with a description, and how they are done.

use std::fmt;
use std::path::PathBuf;

use num_complex::Complex64;

use crate::cluster::{self, Cluster, on_first_rank};
use crate::description::Description;
use crate::error::Error;
use crate::findings::Findings;
use crate::ledger::Ledger;
use crate::modes::Modes;
use crate::observer::{Observer, Silent, heard_on_first_rank};
use crate::output::OutputFolder;
use crate::problem::ProblemFile;
use crate::results::{self, Results};
use crate::survey::Survey;
use crate::teams::Teams;
use crate::{machine, wording};

/// Checks problems, solves them and finds their modes.
///
/// By default it works in this process alone, on rayon's current pool, tells nobody, and keeps its
/// results in memory.
#[derive(Clone)]
#[must_use]
pub struct Runner<'a> {
    observer: &'a dyn Observer,
    cluster: &'a Cluster,
    ranks_per_solve: Option<usize>,
    folder: Option<PathBuf>,
    resumes: bool,
    keeps_fields: Option<bool>,
}

impl<'a> Runner<'a> {
    /// A runner with the defaults.
    pub fn new() -> Self {
        Self {
            observer: &Silent,
            cluster: &cluster::ALONE,
            ranks_per_solve: None,
            folder: None,
            resumes: false,
            keeps_fields: None,
        }
    }

    /// Tells `observer` of notes, warnings and progress, and lets it cancel.
    pub fn with_observer(mut self, observer: &'a dyn Observer) -> Self {
        self.observer = observer;
        self
    }

    /// Writes the output folder at `path`, each solve as soon as it is finished.
    pub fn with_folder(mut self, path: impl Into<PathBuf>) -> Self {
        self.folder = Some(path.into());
        self
    }

    /// Whether to keep the solves that are finished in the output folder, and take up its checkpoints.
    pub fn with_resume(mut self, resumes: bool) -> Self {
        self.resumes = resumes;
        self
    }

    /// Whether [`Results`] holds every field. By default it does, unless there is an output folder or
    /// more than one rank. It always holds the receivers and the report.
    pub fn with_fields(mut self, keeps_fields: bool) -> Self {
        self.keeps_fields = Some(keeps_fields);
        self
    }

    /// Spreads checks and solves over the ranks of `cluster`, which must all make the same calls.
    pub fn with_cluster(mut self, cluster: &'a Cluster) -> Self {
        self.cluster = cluster;
        self
    }

    /// How many ranks share each solve. By default it is the number that should be quickest, of those
    /// that have the memory.
    pub fn with_ranks_per_solve(mut self, ranks: usize) -> Self {
        self.ranks_per_solve = Some(ranks);
        self
    }

    /// Validates a problem without solving it, and writes nothing. Among ranks, only the first one's
    /// findings count.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Input`](crate::ErrorKind::Input), for any fault that would keep it from being solved.
    pub fn check(&self, description: &Description) -> Result<Findings, Error> {
        let file = self.read(description)?;
        let teams = self.form_teams(&file, 1)?;

        let mut findings = Findings::new(file);
        let is_in_the_team = self.cluster.ranks().rank() < teams.size();
        let examined = is_in_the_team.then(|| findings.examine(teams.own(), self.world_observer()));
        self.cluster.agree(examined.transpose())?;
        Ok(findings)
    }

    /// Solves a problem for each of its frequencies and shots.
    ///
    /// # Errors
    ///
    /// If the input is bad, or the output folder cannot be used. Once the solves have begun, a stop, a
    /// file that cannot be written or a failure to converge is in [`Results::status`] instead.
    pub fn solve(&self, description: &Description) -> Result<Results, Error> {
        if self.resumes && self.folder.is_none() {
            return Err(Error::input(
                "there is no output folder to resume; give one, or do not ask to resume",
            ));
        }
        let file = self.read(description)?;
        let teams = self.form_teams(&file, file.solve_count())?;
        let keeps_fields = self.keeps_fields_of(&file)?;
        self.check_ahead(&file, &teams)?;

        let (ledger, left) = self.run_survey(&file, &teams, keeps_fields)?;

        let path = self.folder.as_deref();
        let status = on_first_rank(teams.world(), || {
            results::check_written(&ledger)?;
            results::check_complete(&file, left, path)?;
            results::check_converged(&file, &ledger, path)
        });
        Ok(Results {
            file,
            ledger,
            status: status.map(drop),
        })
    }

    /// Finds the `count` modes of a closed problem that lie nearest its one frequency. It works in
    /// this process alone, so among ranks call it on one.
    ///
    /// # Errors
    ///
    /// If the input is bad, or the output folder cannot be used. Later troubles are in [`Modes::status`].
    pub fn modes(&self, description: &Description, count: usize) -> Result<Modes, Error> {
        let file = ProblemFile::read(description, self.observer)?;
        Modes::find(file, count, self.folder.as_deref(), self.observer)
    }

    /// Where to say what every rank would say alike.
    fn world_observer(&self) -> &dyn Observer {
        heard_on_first_rank(self.cluster.ranks(), self.observer)
    }

    /// Reads the problem on every rank, and refuses to go on if they find different ones.
    fn read(&self, description: &Description) -> Result<ProblemFile, Error> {
        let file = self
            .cluster
            .agree(ProblemFile::read(description, self.world_observer()))?;

        let outlines = self.cluster.ranks().gather(&[file.outline()]);
        match outlines.iter().position(|outline| *outline != outlines[0]) {
            Some(rank) => Err(Error::input(format!(
                "ranks 0 and {rank} read different problems; give all the same arguments, and files on a file system that they share"
            ))),
            None => Ok(file),
        }
    }

    fn form_teams(&self, file: &ProblemFile, solves: usize) -> Result<Teams, Error> {
        Teams::form(
            self.cluster,
            file,
            solves,
            self.ranks_per_solve,
            self.world_observer(),
        )
    }

    /// Whether the fields stay in memory. It refuses to keep what could not be held.
    fn keeps_fields_of(&self, file: &ProblemFile) -> Result<bool, Error> {
        let is_alone = self.cluster.ranks().size() == 1;
        if !self
            .keeps_fields
            .unwrap_or(is_alone && self.folder.is_none())
        {
            return Ok(false);
        }
        if !is_alone {
            return Err(Error::input(
                "fields cannot be kept in memory on several ranks; write them to an output folder",
            ));
        }

        let values: usize = file.domain().field_shape().iter().product();
        let needed = (size_of::<Complex64>() * values) as f64 * file.solve_count() as f64;
        if needed > machine::memory_bytes() as f64 {
            let needed = wording::bytes(needed as u64);
            let limit = wording::bytes(machine::memory_bytes());
            return Err(Error::input(format!(
                "the fields of the survey need {needed} of memory, but the limit is {limit}; write them to an output folder, or keep only the receivers"
            )));
        }
        Ok(true)
    }

    /// Checks every frequency first, since a survey must not fail hours in.
    fn check_ahead(&self, file: &ProblemFile, teams: &Teams) -> Result<(), Error> {
        // A lone shot's first frequency is checked as it is set up.
        let first = usize::from(file.shot_count() == 1 && teams.are_one());
        let unchecked: Vec<usize> = (first..file.frequencies().len()).collect();

        let mut own = teams.share_of(&unchecked).iter();
        let checked = own.try_for_each(|&index| file.check(index, teams.own()).map(drop));
        self.cluster.agree(checked)
    }

    /// The results, and the number of solves that are still to do.
    fn run_survey(
        &self,
        file: &ProblemFile,
        teams: &Teams,
        keeps_fields: bool,
    ) -> Result<(Ledger, usize), Error> {
        let open = |path| OutputFolder::open(path, file, teams, self.resumes);
        let (folder, earlier) = self.folder.as_deref().map(open).transpose()?.unzip();
        let ledger = Ledger::new(earlier.unwrap_or_default(), teams, keeps_fields);
        let survey = Survey::new(file, teams, folder.as_ref(), ledger, self.observer);

        self.observer.started();
        let surveyed = survey.run();
        let has_failed = surveyed.is_err() || survey.has_failed();
        if has_failed && teams.own().rank() == 0 && !teams.are_one() {
            self.cluster.call_off();
        }

        let surveyed = self.cluster.agree(surveyed);
        let (ledger, left) = survey.finish();
        // A file that could not be written is the more urgent news.
        surveyed.map_err(|error| results::check_written(&ledger).err().unwrap_or(error))?;
        Ok((ledger, left))
    }
}

impl Default for Runner<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Runner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner")
            .field("cluster", self.cluster)
            .field("ranks_per_solve", &self.ranks_per_solve)
            .field("folder", &self.folder)
            .field("resumes", &self.resumes)
            .field("keeps_fields", &self.keeps_fields)
            .finish_non_exhaustive()
    }
}
