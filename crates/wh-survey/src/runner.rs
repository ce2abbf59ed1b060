//! The things that can be done with a description, and how they are done.

use std::fmt;
use std::path::PathBuf;

use crate::cluster::{self, Cluster, on_first_rank};
use crate::description::Description;
use crate::error::Error;
use crate::estimate::{self, Pilots};
use crate::findings::Findings;
use crate::modes::Modes;
use crate::observer::{Observer, Silent, heard_on_first_rank};
use crate::problem::ProblemFile;
use crate::results::{self, Results};
use crate::stage::{Run, Stage, Told};

/// Checks problems, solves them, differentiates them and finds their modes.
///
/// By default it works in this process alone, on rayon's current pool, tells nobody, and keeps its
/// results in memory.
#[derive(Clone)]
#[must_use]
pub struct Runner<'a> {
    pub(crate) observer: &'a dyn Observer,
    pub(crate) cluster: &'a Cluster,
    ranks_per_solve: Option<usize>,
    pub(crate) folder: Option<PathBuf>,
    pub(crate) resumes: bool,
    pub(crate) keeps_fields: Option<bool>,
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
    /// findings count. With an `accuracy`, they are those of the grid or the mesh that it starts from.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Input`](crate::ErrorKind::Input), for any fault that would keep it from being solved.
    pub fn check(&self, description: &Description) -> Result<Findings, Error> {
        let run = self.run(false);
        let file = self.read(description)?;
        let (teams, file) = if file.accuracy().is_some() {
            let file = estimate::first_level(&run, file)?;
            (run.trial_teams(&file, 1)?, file)
        } else {
            (run.teams(&file, 1)?, file)
        };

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
    /// file that cannot be written, a failure to converge or a missed accuracy is in [`Results::status`] instead.
    pub fn solve(&self, description: &Description) -> Result<Results, Error> {
        if self.resumes && self.folder.is_none() {
            return Err(Error::input(
                "there is no output folder to resume; give one, or do not ask to resume",
            ));
        }
        let file = self.read(description)?;
        self.tell_of_models(&file);
        let mut run = self.run(self.keeps_fields()?);
        let path = self.folder.as_deref();

        let (file, mut ledger, pilots) = if file.accuracy().is_some() {
            run.occupy(path, &file, self.resumes)?;
            let (file, ledger, pilots) = estimate::refine(&run, file)?;
            (file, ledger, Some(pilots))
        } else {
            let teams = run.teams(&file, file.solve_count())?;
            run.admit_fields(&file)?;
            // A lone team checks its first frequency as it sets it up.
            run.check(&file, &teams, usize::from(teams.are_one()))?;
            run.occupy(path, &file, self.resumes)?;

            let pilots = file.verifies().then(|| Pilots::new(&file, file.domain()));
            let shots = file.all_shots();
            let stage = Stage {
                checks_shots: teams.are_one() && shots.len() > 1,
                ..Stage::new(&file, &shots, pilots.as_ref(), Told::All)
            };
            let ledger = run.solve(&stage, &teams, None)?;
            (file, ledger, pilots)
        };
        if let Some(pilots) = pilots {
            estimate::conclude(&run, &file, &pilots, &mut ledger);
        }

        let status = on_first_rank(self.cluster.ranks(), || {
            results::check_written(&ledger)?;
            results::check_complete(&file, ledger.left, path)?;
            results::check_converged(&file, &ledger, path)?;
            results::check_estimated(&ledger, path)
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
        self.tell_of_models(&file);
        Modes::find(file, count, self.folder.as_deref(), self.observer)
    }

    pub(crate) fn tell_of_models(&self, file: &ProblemFile) {
        for note in file.document().model_notes() {
            self.world_observer().note(&note);
        }
    }

    /// Where to say what every rank would say alike.
    fn world_observer(&self) -> &dyn Observer {
        heard_on_first_rank(self.cluster.ranks(), self.observer)
    }

    /// Reads the problem on every rank, and refuses to go on if they find different ones.
    pub(crate) fn read(&self, description: &Description) -> Result<ProblemFile, Error> {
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

    pub(crate) fn run(&self, keeps_fields: bool) -> Run<'a> {
        Run {
            observer: self.observer,
            cluster: self.cluster,
            ranks_per_solve: self.ranks_per_solve,
            keeps_fields,
            tenancy: None,
            has_started: false.into(),
        }
    }

    /// Whether the fields stay in memory.
    pub(crate) fn keeps_fields(&self) -> Result<bool, Error> {
        let is_alone = self.cluster.ranks().size() == 1;
        let keeps_fields = self
            .keeps_fields
            .unwrap_or(is_alone && self.folder.is_none());
        if keeps_fields && !is_alone {
            return Err(Error::input(
                "fields cannot be kept in memory on several ranks; write them to an output folder",
            ));
        }
        Ok(keeps_fields)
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
