//! The search for the resonances of a closed problem.

use std::f64::consts::TAU;
use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;

use serde::Serialize;
use wh_solve::Spectrum;

use crate::error::{Error, ErrorKind};
use crate::layout::Layout;
use crate::observer::{Observer, Task};
use crate::output::ModesFolder;
use crate::problem::{LayoutKeys, ProblemFile};
use crate::results::not_converged;
use crate::{json, wording};

/// The modes of a closed problem that lie nearest its frequency.
///
/// A search that was cancelled, did not converge or could not write a file still gives what it has,
/// so ask for its [`status`](Self::status).
#[must_use = "the search may not have converged; ask for `status`"]
pub struct Modes {
    file: ProblemFile,
    spectrum: Spectrum,
    warnings: Vec<String>,
    report: String,
    status: Result<(), Error>,
}

#[derive(Serialize)]
struct Report<'a> {
    version: &'static str,
    #[serde(flatten)]
    layout: LayoutKeys<'a>,
    converged: bool,
    tolerance: f64,
    time_steps: u64,
    warnings: &'a [String],
    modes: Vec<ReportedMode>,
}

#[derive(Serialize)]
struct ReportedMode {
    frequency: f64,
    omega: f64,
    residual: f64,
}

impl Modes {
    pub(crate) fn find(
        file: ProblemFile,
        count: usize,
        path: Option<&Path>,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        if file.is_elastic() {
            return Err(Error::input(
                "modes cannot be sought with `equation = \"elastic\"`; solve it at a list of frequencies with some `quality`, and look for the peaks at a receiver",
            ));
        }
        if file.frequencies().len() > 1 {
            return Err(Error::input(
                "modes are sought near one frequency, but the problem has a list; pick one with --set frequency=…",
            ));
        }
        if file.accuracy().is_some() || file.verifies() {
            return Err(Error::input(
                "`accuracy` and `solver.verify` judge the field of a source, so they cannot go with modes; leave them out, and compare the modes of two grids or degrees",
            ));
        }
        if count == 0 {
            return Err(Error::input("no mode is asked for; ask for at least 1"));
        }
        let folder = path
            .map(|path| ModesFolder::open(path, &file, count, observer))
            .transpose()?;

        let (spectrum, is_cancelled) = search(&file, count, observer)?;
        let mut warnings = file.document().warnings();
        for warning in doubts(&spectrum, count) {
            observer.warning(&warning);
            warnings.push(warning);
        }

        let report = report(&file, &spectrum, &warnings);
        let written = folder.map_or(Ok(()), |folder| folder.write(&spectrum, &report));
        let status = written.and_then(|()| {
            if spectrum.converged() {
                Ok(())
            } else if is_cancelled {
                Err(Error::new(
                    ErrorKind::Cancelled,
                    "the search was interrupted".to_owned(),
                ))
            } else {
                let fault =
                    "the search did not converge; loosen the tolerance, or ask for fewer modes";
                Err(not_converged(fault, path))
            }
        });
        Ok(Self {
            file,
            spectrum,
            warnings,
            report,
            status,
        })
    }

    /// Whether the search has converged, and was written if there is an output folder.
    ///
    /// # Errors
    ///
    /// The first that applies of [`ErrorKind::Run`], [`ErrorKind::Cancelled`] and [`ErrorKind::NotConverged`].
    pub fn status(&self) -> Result<(), Error> {
        self.status.clone()
    }

    /// The modes, in rising order, with their fields.
    pub fn spectrum(&self) -> &Spectrum {
        &self.spectrum
    }

    /// Where the values of a mode's field lie.
    pub fn layout(&self) -> Layout<'_> {
        Layout(&self.file)
    }

    /// The reasons to doubt the input or the modes.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The text of `modes.json`.
    pub fn report_json(&self) -> String {
        self.report.clone()
    }
}

impl fmt::Debug for Modes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Modes")
            .field("layout", &self.layout())
            .field("count", &self.spectrum.modes().len())
            .field("status", &self.status)
            .finish_non_exhaustive()
    }
}

/// The modes, and whether the observer cut the search short.
fn search(
    file: &ProblemFile,
    count: usize,
    observer: &dyn Observer,
) -> Result<(Spectrum, bool), Error> {
    let frequency = file.frequencies()[0];
    let task = Task::new(0, None, file.shot_count(), file.tolerance());
    let mut is_cancelled = false;

    observer.started();
    let found = file.problem(frequency).modes_observed(
        frequency.omega,
        count,
        file.options(),
        &mut |progress| {
            observer.progress(&task, progress);
            is_cancelled |= observer.is_cancelled();
            if is_cancelled {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        },
    );
    observer.ended(&task);

    let spectrum = found.map_err(|error| file.blame(frequency, &error))?;
    Ok((spectrum, is_cancelled))
}

/// The warnings about a search for `count` modes.
fn doubts(spectrum: &Spectrum, count: usize) -> Vec<String> {
    let warnings = spectrum.summary().warnings().iter();
    let mut warnings: Vec<String> = warnings.map(ToString::to_string).collect();

    let found = spectrum.modes().len();
    if spectrum.converged() && found < count {
        let found = wording::counted(found as u64, "mode");
        warnings.push(format!("the problem has only {found}"));
    }
    warnings
}

fn report(file: &ProblemFile, spectrum: &Spectrum, warnings: &[String]) -> String {
    let modes = spectrum.modes().iter().map(|mode| ReportedMode {
        frequency: mode.omega() / TAU,
        omega: mode.omega(),
        residual: mode.residual(),
    });
    json::versioned(&Report {
        version: env!("CARGO_PKG_VERSION"),
        layout: file.layout_keys(),
        converged: spectrum.converged(),
        tolerance: file.tolerance(),
        time_steps: spectrum.time_steps(),
        warnings,
        modes: modes.collect(),
    })
}
