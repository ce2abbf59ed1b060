//! A run's hold on its output folder, which lasts over all the grids or meshes that it solves on.

use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;
use serde::de::DeserializeOwned;
use wh_solve::Ranks;

use super::claim::Claim;
use super::outputs::Outputs;
use super::write_error::WriteError;
use super::{names, record_file, stored};
use crate::cluster::on_first_rank;
use crate::error::Error;
use crate::ledger::Ledger;
use crate::lock::locked;
use crate::observer::Observer;
use crate::problem::ProblemFile;
use crate::record::Records;
use crate::report;
use crate::solve_id::SolveId;

/// All ranks open it and begin together. Only the first reads and writes the state through it.
pub struct Tenancy<'a> {
    outputs: Outputs<'a>,
    world: Ranks,
    /// The first rank holds it for all.
    claim: Option<Mutex<Claim>>,
    holds_another_problem: bool,
    has_begun: AtomicBool,
    resumes: bool,
}

/// Claims the folder for `file`.
fn claim(
    path: &Path,
    file: &ProblemFile,
    resumes: bool,
    observer: &dyn Observer,
) -> Result<Claim, Error> {
    let claim = Claim::stake(path, file.fingerprint()?, names::planned(file), observer)?;
    let other_work = match claim.holds(names::MODES_REPORT) {
        true => Some("the results of a search for modes"),
        false => claim.holds_a_gradient().then_some("a gradient"),
    };
    if let Some(work) = other_work.filter(|_| claim.holds_results()) {
        return Err(Error::input(format!(
            "{} holds {work}; choose another folder with --out",
            path.display()
        )));
    }
    if let Some(parts) = claim
        .differences()
        .filter(|parts| resumes && !parts.is_empty())
    {
        return Err(Error::input(format!(
            "cannot resume: {} holds a different problem, which differs in `{}`; undo the change, use another --out, or leave --resume out to replace its results",
            path.display(),
            parts.join("`, `")
        )));
    }
    claim.refuse_others_files(&file.document().inputs(), resumes)?;
    Ok(claim)
}

impl<'a> Tenancy<'a> {
    /// Makes the folder, and proves that it takes the outputs before any time goes into a solve.
    /// `file` is the problem as it was stated.
    pub fn open(
        path: &Path,
        file: &ProblemFile,
        world: &Ranks,
        resumes: bool,
        observer: &'a dyn Observer,
    ) -> Result<Self, Error> {
        let claim = on_first_rank(world, || claim(path, file, resumes, observer))?;
        let differences = claim.as_ref().and_then(Claim::differences);
        Ok(Self {
            outputs: Outputs::new(path, observer),
            world: world.clone(),
            holds_another_problem: world.any(differences.is_some_and(|parts| !parts.is_empty())),
            claim: claim.map(Mutex::new),
            has_begun: false.into(),
            resumes,
        })
    }

    pub fn path(&self) -> &Path {
        self.outputs.folder()
    }

    pub fn outputs(&self) -> &Outputs<'a> {
        &self.outputs
    }

    pub fn resumes(&self) -> bool {
        self.resumes
    }

    /// Whether this rank holds the claim.
    pub fn is_holder(&self) -> bool {
        self.claim.is_some()
    }

    pub fn holds_another_problem(&self) -> bool {
        self.holds_another_problem && !self.has_begun.load(Ordering::Relaxed)
    }

    fn holds_this_problem(&self) -> bool {
        let claim = self.claim.as_ref();
        claim.is_some_and(|claim| locked(claim).holds_this_problem())
    }

    /// Clears the way for the first solve.
    pub fn begin(&self) -> Result<(), Error> {
        if !self.has_begun.swap(true, Ordering::Relaxed) {
            on_first_rank(&self.world, || {
                self.claim
                    .iter()
                    .try_for_each(|claim| locked(claim).take(&self.outputs))
            })?;
        }
        Ok(())
    }

    /// The finished solves of `file` in the folder.
    pub fn records(&self, file: &ProblemFile) -> Records {
        let is_ours = self.holds_this_problem();
        SolveId::all(file)
            .filter(|_| is_ours)
            .filter_map(|id| Some((id, record_file::load(self.path(), file, id)?)))
            .collect()
    }

    /// What an earlier run has left under `name`, if this one resumes it.
    pub fn recall<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        let path = self.path().join(names::STATE).join(name);
        (self.resumes && self.holds_this_problem()).then(|| stored::read(&path).ok()?)?
    }

    /// Leaves `contents` under `name` for a later run.
    pub fn remember(&self, name: &str, contents: &impl Serialize) -> Result<(), WriteError> {
        if !self.holds_this_problem() {
            return Ok(());
        }
        stored::write(&self.path().join(names::STATE).join(name), contents)
    }

    /// Rewrites the report, for estimates that came after the last solve.
    pub fn rewrite_report(&self, file: &ProblemFile, ledger: &mut Ledger) {
        if self.is_holder() {
            let report = report::to_json(file, ledger);
            let written = self
                .outputs
                .write(names::REPORT, |path| stored::write_text(path, &report));
            ledger
                .failures
                .extend(written.err().map(|error| error.to_string()));
        }
    }
}
