//! The output folder, which keeps up with a survey as it goes.

mod checkpoint;
mod claim;
mod field;
mod modes;
mod names;
mod pictures;
mod receivers;
mod record;
mod report;
mod solution;
mod stored;
mod summary;
mod together;

use std::collections::BTreeSet;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use wh_solve::{Checkpoint, Solution};

use self::claim::Claim;
pub use self::modes::ModesFolder;
pub use self::names::SolveId;
use self::record::{Record, Records};
use self::solution::SolutionFiles;
use self::summary::Results;
use crate::cluster::Teams;
use crate::failure::Failure;
use crate::problem::ProblemFile;
use crate::{locked, terminal, wording};

/// The folder could not take a file, or the file's contents could not be made.
type WriteError = Box<dyn std::error::Error>;

/// Several threads, or several teams, may record their solves at once.
///
/// All ranks open it, begin and finish together, and the ranks of a team write a solve together.
pub struct OutputFolder<'a> {
    path: PathBuf,
    file: &'a ProblemFile<'a>,
    teams: &'a Teams,
    /// The first rank holds it for all.
    claim: Option<Mutex<Claim>>,
    holds_another_problem: bool,
    has_begun: AtomicBool,
    resumes: bool,
    /// The solves that an earlier run left converged.
    earlier: BTreeSet<SolveId>,
    results: Mutex<Results>,
}

/// How a survey stands at its end.
pub struct Tally {
    pub solved: usize,
    pub unconverged: Vec<String>,
}

/// Claims the folder for `file`, and reads what it holds of that problem.
fn claim(path: &Path, file: &ProblemFile, resumes: bool) -> Result<(Claim, Records), Failure> {
    let claim = Claim::stake(
        path,
        file.fingerprint()?,
        names::planned(file),
        &file.document().inputs(),
    )?;
    if let Some(parts) = claim
        .differences()
        .filter(|parts| resumes && !parts.is_empty())
    {
        return Err(Failure::input(format!(
            "cannot resume: {} holds a different problem, which differs in `{}`; undo the change, use another --out, or leave --resume out to replace its results",
            path.display(),
            parts.join("`, `")
        )));
    }
    let kept = SolveId::all(file).filter(|_| claim.holds_this_problem());
    let records = kept
        .filter_map(|id| Some((id, Record::load(path, file, id)?)))
        .collect();
    Ok((claim, records))
}

/// The result of `work` on the first rank, whose failure ends every rank.
fn on_first_rank<T>(
    teams: &Teams,
    work: impl FnOnce() -> Result<T, Failure>,
) -> Result<Option<T>, Failure> {
    let own = (teams.world().rank() == 0).then(work).transpose();
    teams
        .world()
        .agree(own, |_, text| Failure::run(text).secondhand())
}

impl<'a> OutputFolder<'a> {
    /// Makes the folder, and proves that it takes the outputs before any time goes into a solve.
    pub fn open(
        path: &Path,
        file: &'a ProblemFile<'a>,
        teams: &'a Teams,
        resumes: bool,
    ) -> Result<Self, Failure> {
        let (claim, records) = on_first_rank(teams, || claim(path, file, resumes))?.unzip();
        let (records, world): (Records, _) = (records.unwrap_or_default(), teams.world());
        let converged = records.iter().filter(|(_, record)| record.solve.converged);
        let earlier = world.broadcast(
            0,
            converged.map(|(id, _)| [id.frequency, id.shot]).collect(),
        );
        let differences = claim.as_ref().and_then(Claim::differences);
        Ok(Self {
            path: path.to_owned(),
            file,
            teams,
            holds_another_problem: world.any(differences.is_some_and(|parts| !parts.is_empty())),
            claim: claim.map(Mutex::new),
            has_begun: false.into(),
            resumes,
            earlier: earlier
                .into_iter()
                .map(|[frequency, shot]| SolveId { frequency, shot })
                .collect(),
            results: Results::new(records).into(),
        })
    }

    /// What there is to say of an earlier run.
    pub fn notice(&self) -> Option<String> {
        let done = self.earlier.len();
        let total = self.file.frequencies().len() * self.file.shot_count();
        let held = format!(
            "{} holds {done} of {}",
            self.path.display(),
            wording::counted(total as u64, "solve")
        );
        if self.resumes {
            Some(format!("resuming: {held}"))
        } else {
            (0 < done && done < total)
                .then(|| format!("{held}, which are now repeated; --resume would keep them"))
        }
    }

    pub fn holds_another_problem(&self) -> bool {
        self.holds_another_problem && !self.has_begun.load(Ordering::Relaxed)
    }

    /// Clears the way for the first solve.
    pub fn begin(&self) -> Result<(), Failure> {
        if !self.has_begun.swap(true, Ordering::Relaxed) {
            on_first_rank(self.teams, || {
                self.claim.iter().try_for_each(|claim| locked(claim).take())
            })?;
        }
        Ok(())
    }

    pub fn is_done(&self, id: SolveId) -> bool {
        self.resumes && self.earlier.contains(&id)
    }

    /// This rank's `range` of a saved solve of so many `unknowns`.
    pub fn checkpoint(
        &self,
        id: SolveId,
        range: Range<usize>,
        unknowns: usize,
    ) -> Option<Checkpoint<'static>> {
        self.resumes
            .then(|| checkpoint::load(&self.path, id, range, unknowns))
            .flatten()
    }

    /// A solve can go on without its checkpoint, so a failure is only a warning.
    pub fn save_checkpoint(
        &self,
        id: SolveId,
        checkpoint: &Checkpoint,
        first: usize,
        unknowns: usize,
    ) {
        if let Err(error) = checkpoint::save(
            &self.path,
            id,
            checkpoint,
            self.teams.own(),
            [first, unknowns],
        ) {
            terminal::warn(format_args!("no checkpoint was saved: {error}"));
        }
    }

    /// Writes a solve. A file that fails does not keep the others from being written.
    pub fn record(&self, id: SolveId, solution: &Solution, warnings: Vec<String>) {
        let file = self.file;
        let ranks = self.teams.own();
        let samples: Result<Vec<_>, _> = file
            .receivers()
            .points
            .iter()
            .map(|position| solution.sample(position))
            .collect();
        let Some(samples) = self.attempt(samples.map_err(Into::into)) else {
            return;
        };
        let mut record = Record::new(file, id, solution.report(), &samples, warnings);
        // The record goes first and comes back last, so that it never vouches for another run's files.
        if ranks.rank() == 0 {
            let _ = fs::remove_file(Record::path(&self.path, id));
        }
        let names = id.field_files(file);
        let files = SolutionFiles {
            file,
            ranks,
            id,
            solution,
        };
        for (name, write) in names.iter().zip([
            SolutionFiles::write_npy,
            SolutionFiles::write_vtk,
            SolutionFiles::draw,
        ]) {
            let Some(name) = name else { continue };
            let path = self.path.join(name);
            if self.attempt(write(&files, &path)).is_some() && ranks.rank() == 0 {
                record.files.extend(
                    self.attempt(path.metadata().map_err(Into::into))
                        .map(|found| (name.clone(), found.len())),
                );
            }
        }
        if ranks.rank() > 0 {
            return;
        }
        record.solve.field = names[0]
            .clone()
            .filter(|name| record.files.contains_key(name));
        if self
            .attempt(stored::write(&Record::path(&self.path, id), &record))
            .is_some()
            && record.solve.converged
        {
            checkpoint::remove(&self.path, id);
        }

        let mut results = locked(&self.results);
        results.add(id, record);
        if self.claim.is_some() {
            results.summarise_if_due(&self.path, file, self.teams);
        }
    }

    pub fn has_failed(&self) -> bool {
        !locked(&self.results).failures.is_empty()
    }

    /// Writes what is still due, and reports every file that could not be written. Only the first
    /// rank's result counts.
    pub fn finish(&self) -> Result<Tally, Failure> {
        let mut results = locked(&self.results);
        results.collect(self.teams);
        if self.claim.is_some() {
            results.summarise(&self.path, self.file, self.teams);
        }
        if !results.failures.is_empty() {
            let failures = results.failures.join("\nerror: ");
            return Err(Failure::run(format!(
                "{failures}\nonce that is put right, --resume keeps the solves that were written"
            )));
        }
        let unconverged = results
            .records
            .iter()
            .filter(|(_, record)| !record.solve.converged);
        Ok(Tally {
            solved: results.solved + if self.resumes { self.earlier.len() } else { 0 },
            unconverged: unconverged.map(|(id, _)| id.label(self.file)).collect(),
        })
    }

    /// Keeps the error, if any, for [`finish`](Self::finish).
    fn attempt<T>(&self, result: Result<T, WriteError>) -> Option<T> {
        result
            .map_err(|error| locked(&self.results).failures.push(error.to_string()))
            .ok()
    }
}
