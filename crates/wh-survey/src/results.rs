//! What a survey has computed, and whether that is all it should have.

use std::fmt;
use std::path::Path;

use num_complex::Complex64;
use wh_disc::internal::Exposure;

use crate::error::{Error, ErrorKind};
use crate::layout::Layout;
use crate::ledger::Ledger;
use crate::problem::ProblemFile;
use crate::solve_id::SolveId;
use crate::{record, report, wording};

/// A message names at most this many solves, so that it stays a few lines long.
const MOST_NAMED: usize = 5;

/// What a survey has computed, in the problem's time convention.
///
/// A survey that was cancelled, did not converge or could not write a file still gives what it has,
/// so ask for its [`status`](Self::status). Among ranks, all have the status and the first has the rest.
#[must_use = "a solve may not have converged; ask for `status`"]
pub struct Results {
    pub(crate) file: ProblemFile,
    pub(crate) ledger: Ledger,
    pub(crate) status: Result<(), Error>,
}

impl Results {
    /// Whether every solve was done, has converged, and was written if there is an output folder; and
    /// whether the `accuracy` was met and the error estimated, if they were asked for.
    ///
    /// # Errors
    ///
    /// The first that applies of [`ErrorKind::Run`], [`ErrorKind::Cancelled`] and [`ErrorKind::NotConverged`].
    pub fn status(&self) -> Result<(), Error> {
        self.status.clone()
    }

    /// Where the values of a field lie.
    pub fn layout(&self) -> Layout<'_> {
        Layout(&self.file)
    }

    /// The frequencies, in Hz.
    pub fn frequencies(&self) -> Vec<f64> {
        self.file
            .frequencies()
            .iter()
            .map(|frequency| frequency.hertz)
            .collect()
    }

    /// The field of a frequency and a shot, by their indices. It is `None` unless this run has solved
    /// for it and [kept it](crate::Runner::with_fields); those of an earlier run are in the folder.
    pub fn field(&self, frequency: usize, shot: usize) -> Option<&[Complex64]> {
        let fields = self.ledger.fields.as_ref()?;
        fields.get(&SolveId { frequency, shot }).map(Vec::as_slice)
    }

    /// `|p|²/(2ρc)` at each value of that field: the intensity of a plane wave of its amplitude.
    ///
    /// # Errors
    ///
    /// If the problem is elastic, the field was not kept, or the medium cannot be read again.
    pub fn intensity(&self, frequency: usize, shot: usize) -> Result<Vec<f64>, Error> {
        self.exposure(Exposure::Intensity, frequency, shot)
    }

    /// `α|p|²/(ρc)` likewise: the power that is lost in a unit of volume.
    ///
    /// # Errors
    ///
    /// As there.
    pub fn heating(&self, frequency: usize, shot: usize) -> Result<Vec<f64>, Error> {
        self.exposure(Exposure::Heating, frequency, shot)
    }

    pub(crate) fn exposure(
        &self,
        exposure: Exposure,
        frequency: usize,
        shot: usize,
    ) -> Result<Vec<f64>, Error> {
        if self.file.is_elastic() {
            return Err(Error::input(
                "the intensity and the heating cannot go with the elastic equation, since their formulas hold for a fluid only; take the pressure by `field = \"pressure\"` under [output]",
            ));
        }
        let Some(field) = self.field(frequency, shot) else {
            return Err(Error::input(
                "that field is not in memory; keep the fields, or ask for `quantities` under [output]",
            ));
        };
        self.file
            .exposure(exposure, self.file.frequencies()[frequency], 0, field)
    }

    /// The values at the receivers, indexed `[frequency, shot, receiver]` in C order, with NaN for any
    /// solve that is missing. A displacement has a last axis for its [components](Layout::components).
    pub fn receivers(&self) -> Vec<Complex64> {
        record::receivers(&self.file, &self.ledger.records)
    }

    /// The numbers of frequencies, shots and receivers. A problem with sources has one shot.
    pub fn receivers_shape(&self) -> [usize; 3] {
        record::receivers_shape(&self.file)
    }

    /// The far field F, indexed `[frequency, shot, direction]` in C order, with NaN for any solve that is missing.
    pub fn far_field(&self) -> Vec<Complex64> {
        record::far_field(&self.file, &self.ledger.records)
    }

    /// The numbers of frequencies, shots and directions. Without a `far_field` table there is no direction.
    pub fn far_field_shape(&self) -> [usize; 3] {
        record::far_field_shape(&self.file)
    }

    /// The reasons to doubt the input or a solve.
    pub fn warnings(&self) -> Vec<String> {
        report::warnings(&self.file, &self.ledger)
    }

    /// The text of `report.json`, which has the residual, the cost and any error estimate of each solve.
    pub fn report_json(&self) -> String {
        report::to_json(&self.file, &self.ledger)
    }
}

impl fmt::Debug for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Results")
            .field("layout", &self.layout())
            .field("solves", &self.ledger.records.len())
            .field("status", &self.status)
            .finish_non_exhaustive()
    }
}

/// Fails with every file that could not be written.
pub fn check_written(ledger: &Ledger) -> Result<(), Error> {
    if ledger.failures.is_empty() {
        return Ok(());
    }
    let failures = ledger.failures.join("\nerror: ");
    Err(Error::run(format!(
        "{failures}\nonce that is put right, --resume keeps the solves that were written"
    )))
}

/// Fails if any solves are `left` to do.
pub fn check_complete(file: &ProblemFile, left: usize, folder: Option<&Path>) -> Result<(), Error> {
    if left == 0 {
        return Ok(());
    }
    let done = file.solve_count() - left;
    let total = wording::counted(file.solve_count() as u64, "solve");
    let message = match folder.map(Path::display) {
        Some(path) => {
            format!("interrupted with {done} of {total} in {path}; add --resume to go on")
        }
        None => format!("interrupted with {done} of {total}"),
    };
    Err(Error::new(ErrorKind::Cancelled, message))
}

/// Fails with the solves that did not converge.
pub fn check_converged(
    file: &ProblemFile,
    ledger: &Ledger,
    folder: Option<&Path>,
) -> Result<(), Error> {
    let unconverged = ledger
        .records
        .iter()
        .filter(|(_, record)| !record.solve.converged);
    let mut labels: Vec<String> = unconverged.map(|(id, _)| id.label(file)).collect();
    if labels.is_empty() {
        return Ok(());
    }

    if labels.len() > MOST_NAMED {
        let rest = labels.split_off(MOST_NAMED);
        labels.push(format!("and {} more", rest.len()));
    }
    let fault = format!("the solve did not converge at {}", labels.join("; "));
    Err(not_converged(&fault, folder))
}

/// Fails if an accuracy was not met, or an error not estimated.
pub fn check_estimated(ledger: &Ledger, folder: Option<&Path>) -> Result<(), Error> {
    let estimates = &ledger.estimates;
    if estimates.was_interrupted {
        let cure = folder.map_or("", |_| "; add --resume to go on");
        let message = format!("interrupted before the error was known{cure}");
        return Err(Error::new(ErrorKind::Cancelled, message));
    }
    let shortfall = estimates.shortfall.as_ref();
    shortfall.map_or(Ok(()), |fault| Err(not_converged(fault, folder)))
}

/// The error for a `fault` of convergence, which says where the best result is.
pub fn not_converged(fault: &str, folder: Option<&Path>) -> Error {
    let message = match folder.map(Path::display) {
        Some(path) => format!("{fault}; the best result is in {path}"),
        None => format!("{fault}; the best result is kept"),
    };
    Error::new(ErrorKind::NotConverged, message)
}
