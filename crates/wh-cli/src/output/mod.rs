//! The output folder, which is brought up to date after every solve.

mod pictures;
mod receivers;
mod report;

use std::fs;
use std::path::{Path, PathBuf};

use wh_io::npy;
use wh_solve::Solution;

use self::pictures::Histories;
use self::receivers::ReceiverData;
use self::report::RunReport;
use crate::failure::Failure;
use crate::problem::{Frequency, ProblemFile};
use crate::terminal;

/// The folder could not take a file, or the file's contents could not be made.
type WriteError = Box<dyn std::error::Error>;

pub struct OutputFolder<'a> {
    path: PathBuf,
    is_new: bool,
    file: &'a ProblemFile<'a>,
    report: RunReport<'a>,
    receivers: ReceiverData<'a>,
    histories: Histories,
}

impl<'a> OutputFolder<'a> {
    /// Makes the folder, and proves that it takes files before any time goes into a solve.
    pub fn create(path: &Path, file: &'a ProblemFile<'a>) -> Result<Self, Failure> {
        let is_new = !path.exists();
        let probe = path.join(format!(".probe-{}", std::process::id()));
        let writable = fs::create_dir_all(path).and_then(|()| fs::write(&probe, "?"));
        writable.and(fs::remove_file(&probe)).map_err(|error| {
            let path = path.display();
            Failure::run(format!(
                "cannot write to the output folder {path}: {error}; choose another with --out"
            ))
        })?;
        Ok(Self {
            path: path.to_owned(),
            is_new,
            file,
            report: RunReport::new(file),
            receivers: ReceiverData::new(file),
            histories: Histories::default(),
        })
    }

    pub fn set_unknowns(&mut self, unknowns: usize) {
        self.report.set_unknowns(unknowns);
    }

    /// Prints a warning, and keeps it for the report.
    pub fn warn(&mut self, warning: String) {
        terminal::warn(&warning);
        self.report.add_warning(warning);
    }

    /// Writes the next solve. A file that fails does not keep the others from being written.
    pub fn record(&mut self, frequency: Frequency, solution: &Solution) -> Result<(), Failure> {
        let (file, formats) = (self.file, self.file.formats());
        let stem = field_stem(self.report.solve_count(), file.frequencies().len());
        let mut failures = Vec::new();
        let mut attempt = |result: Result<(), WriteError>| {
            result
                .map_err(|error| failures.push(error.to_string()))
                .is_ok()
        };

        let field = format!("{stem}.npy");
        let has_field = formats.npy && {
            let written = npy::write_complex(
                self.path.join(&field),
                file.grid().shape(),
                solution.field(),
            );
            attempt(written.map_err(Into::into))
        };
        if !file.receivers().is_empty() && attempt(self.receivers.add(solution)) {
            attempt(self.receivers.write_npy(&self.path.join("receivers.npy")));
            attempt(self.receivers.write_csv(&self.path.join("receivers.csv")));
        }
        self.report
            .add_solve(frequency, solution.report(), has_field.then_some(field));
        attempt(self.report.write(&self.path.join("report.json")));
        if formats.png {
            attempt(pictures::draw_field(
                &self.path.join(format!("{stem}.png")),
                file,
                frequency,
                solution,
            ));
            self.histories.add(frequency, solution.report());
            attempt(
                self.histories
                    .draw(&self.path.join("convergence.png"), file.tolerance()),
            );
        }

        if failures.is_empty() {
            Ok(())
        } else {
            Err(Failure::run(failures.join("\nerror: ")))
        }
    }
}

impl Drop for OutputFolder<'_> {
    /// Bad input leaves no empty folder behind.
    fn drop(&mut self) {
        if self.is_new && self.report.solve_count() == 0 {
            let _ = fs::remove_dir(&self.path);
        }
    }
}

fn field_stem(index: usize, frequencies: usize) -> String {
    if frequencies == 1 {
        "field".to_owned()
    } else {
        format!("field_f{index:03}")
    }
}
