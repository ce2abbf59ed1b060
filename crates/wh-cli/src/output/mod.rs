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
mod stored;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;

use wh_solve::{Checkpoint, Solution};

use self::claim::Claim;
pub use self::modes::ModesFolder;
pub use self::names::SolveId;
use self::record::{Record, Records};
use crate::failure::Failure;
use crate::problem::ProblemFile;
use crate::{locked, terminal, wording};

/// The folder could not take a file, or the file's contents could not be made.
type WriteError = Box<dyn std::error::Error>;

type Writer<'a> = dyn Fn(&Path) -> Result<(), WriteError> + 'a;

/// The files that cover a whole survey grow with it. To keep a long survey of quick solves from
/// spending its time on them, a rewrite is followed by a pause this many times as long.
const REWRITE_PAUSE: u32 = 10;

/// Several threads may record their solves at once.
pub struct OutputFolder<'a> {
    path: PathBuf,
    file: &'a ProblemFile<'a>,
    threads: usize,
    claim: Mutex<Claim>,
    resumes: bool,
    /// The solves that an earlier run left converged.
    earlier: BTreeSet<SolveId>,
    results: Mutex<Results>,
    failures: Mutex<Vec<String>>,
}

struct Results {
    records: Records,
    has_begun: bool,
    /// The solves of this run.
    solved: usize,
    is_summarised: bool,
    next_summary: Instant,
}

/// How a survey stands at its end.
pub struct Tally {
    pub solved: usize,
    pub unconverged: Vec<String>,
}

impl<'a> OutputFolder<'a> {
    /// Makes the folder, and proves that it takes the outputs before any time goes into a solve.
    pub fn open(path: &Path, file: &'a ProblemFile<'a>, resumes: bool) -> Result<Self, Failure> {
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
        let records: Records = kept
            .filter_map(|id| Some((id, Record::load(path, file, id)?)))
            .collect();
        Ok(Self {
            path: path.to_owned(),
            file,
            threads: rayon::current_num_threads(),
            claim: claim.into(),
            resumes,
            earlier: records
                .iter()
                .filter(|(_, record)| record.solve.converged)
                .map(|(id, _)| *id)
                .collect(),
            results: Results {
                is_summarised: records.is_empty(),
                records,
                has_begun: false,
                solved: 0,
                next_summary: Instant::now(),
            }
            .into(),
            failures: Mutex::default(),
        })
    }

    /// What there is to say of an earlier run.
    pub fn notice(&self) -> Option<String> {
        let (done, total) = (
            self.earlier.len(),
            self.file.frequencies().len() * self.file.shot_count(),
        );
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
        locked(&self.claim)
            .differences()
            .is_some_and(|parts| !parts.is_empty())
    }

    /// Clears the way for the first solve.
    pub fn begin(&self) -> Result<(), Failure> {
        if !std::mem::replace(&mut locked(&self.results).has_begun, true) {
            locked(&self.claim).take()?;
        }
        Ok(())
    }

    pub fn is_done(&self, id: SolveId) -> bool {
        self.resumes && self.earlier.contains(&id)
    }

    pub fn checkpoint(&self, id: SolveId) -> Option<Checkpoint<'static>> {
        self.resumes
            .then(|| checkpoint::load(&self.path, id))
            .flatten()
    }

    /// A solve can go on without its checkpoint, so a failure is only a warning.
    pub fn save_checkpoint(&self, id: SolveId, checkpoint: &Checkpoint) {
        if let Err(error) = checkpoint::save(&self.path, id, checkpoint) {
            terminal::warn(format_args!("no checkpoint was saved: {error}"));
        }
    }

    /// Writes a solve. A file that fails does not keep the others from being written.
    pub fn record(&self, id: SolveId, solution: &Solution, warnings: Vec<String>) {
        let (file, domain, values) = (self.file, self.file.domain(), solution.field());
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
        let _ = fs::remove_file(Record::path(&self.path, id));
        let writers: [&Writer; 3] = [
            &|path| field::write_npy(path, domain, values),
            &|path| field::write_vtk(path, domain, &file.medium(id.frequency_in(file)), values),
            &|path| pictures::draw_field(path, file, id, solution),
        ];
        let files = id.field_files(file);
        for (name, write) in files
            .iter()
            .zip(writers)
            .filter_map(|(name, write)| Some((name.as_ref()?, write)))
        {
            let path = self.path.join(name);
            let size = self.attempt(write(&path).and_then(|()| Ok(path.metadata()?.len())));
            record.files.extend(size.map(|size| (name.clone(), size)));
        }
        record.solve.field = files[0]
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
        results.records.insert(id, record);
        (results.solved, results.is_summarised) = (results.solved + 1, false);
        if Instant::now() >= results.next_summary {
            self.summarise(&mut results);
        }
    }

    pub fn has_failed(&self) -> bool {
        !locked(&self.failures).is_empty()
    }

    /// Writes what is still due, and reports every file that could not be written.
    pub fn finish(&self) -> Result<Tally, Failure> {
        let mut results = locked(&self.results);
        if !results.is_summarised {
            self.summarise(&mut results);
        }
        if self.has_failed() {
            let failures = locked(&self.failures).join("\nerror: ");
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

    /// Rewrites the files that cover the whole survey.
    fn summarise(&self, results: &mut Results) {
        let (start, file, records, at) = (Instant::now(), self.file, &results.records, |name| {
            self.path.join(name)
        });
        if file.output().npy && !at(names::POINTS).exists() {
            self.attempt(field::write_points(&at(names::POINTS), file.domain()));
        }
        if !file.receivers().points.is_empty() {
            self.attempt(receivers::write_npy(
                &at(names::RECEIVERS_NPY),
                file,
                records,
            ));
            self.attempt(receivers::write_csv(
                &at(names::RECEIVERS_CSV),
                file,
                records,
            ));
        }
        self.attempt(report::write(
            &at(names::REPORT),
            file,
            records,
            self.threads,
        ));
        if file.output().png {
            self.attempt(pictures::draw_convergence(
                &at(names::CONVERGENCE),
                file,
                records,
            ));
        }
        results.is_summarised = true;
        results.next_summary = Instant::now() + REWRITE_PAUSE * start.elapsed();
    }

    /// Keeps the error, if any, for [`finish`](Self::finish).
    fn attempt<T>(&self, result: Result<T, WriteError>) -> Option<T> {
        result
            .map_err(|error| locked(&self.failures).push(error.to_string()))
            .ok()
    }
}
