//! The output folder, which keeps up with a sweep as it goes.

mod field;
mod pictures;
mod receivers;
mod report;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use wh_solve::Solution;

use self::pictures::Histories;
use self::receivers::ReceiverData;
use self::report::RunReport;
use crate::failure::Failure;
use crate::problem::{Domain, Frequency, ProblemFile};
use crate::terminal;

/// The folder could not take a file, or the file's contents could not be made.
type WriteError = Box<dyn std::error::Error>;

/// The files that cover a whole sweep grow with it. To keep a long sweep of quick solves from
/// spending its time on them, a rewrite is followed by a pause this many times as long.
const REWRITE_PAUSE: u32 = 10;

pub struct OutputFolder<'a> {
    path: PathBuf,
    is_new: bool,
    file: &'a ProblemFile<'a>,
    report: RunReport<'a>,
    receivers: ReceiverData<'a>,
    histories: Histories,
    /// The number of solves in the files that cover the whole sweep.
    summarised: usize,
    next_summary: Instant,
    failures: Vec<String>,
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
            summarised: 0,
            next_summary: Instant::now(),
            failures: Vec::new(),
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
    pub fn record(&mut self, frequency: Frequency, solution: &Solution) {
        let (file, formats) = (self.file, self.file.formats());
        let stem = field_stem(self.report.solve_count(), file.frequencies().len());
        let name = format!("{stem}.npy");
        let has_field = formats.npy
            && self.succeeded(field::write_npy(
                &self.path.join(&name),
                file.domain(),
                solution,
            ));
        if formats.npy && self.report.solve_count() == 0 {
            self.succeeded(field::write_points(
                &self.path.join("points.npy"),
                file.domain(),
            ));
        }
        if let (true, Domain::Mesh(on)) = (formats.vtk, file.domain()) {
            let path = self.path.join(format!("{stem}.vtu"));
            self.succeeded(field::write_vtu(
                &path,
                on,
                &file.medium(frequency),
                solution,
            ));
        }

        let sampled = self.receivers.add(solution);
        self.succeeded(sampled);
        self.report
            .add_solve(frequency, solution.report(), has_field.then_some(name));
        self.histories.add(frequency, solution.report());
        if Instant::now() >= self.next_summary {
            self.summarise();
        }
        if formats.png {
            let path = self.path.join(format!("{stem}.png"));
            self.succeeded(pictures::draw_field(&path, file, frequency, solution));
        }
    }

    pub fn has_failed(&self) -> bool {
        !self.failures.is_empty()
    }

    /// Writes what is still due, and reports every file that could not be written.
    pub fn finish(mut self) -> Result<(), Failure> {
        if self.summarised < self.report.solve_count() {
            self.summarise();
        }
        if self.has_failed() {
            Err(Failure::run(self.failures.join("\nerror: ")))
        } else {
            Ok(())
        }
    }

    /// Rewrites the files that cover the whole sweep.
    fn summarise(&mut self) {
        let start = Instant::now();
        if !self.file.receivers().is_empty() {
            self.succeeded(self.receivers.write_npy(&self.path.join("receivers.npy")));
            self.succeeded(self.receivers.write_csv(&self.path.join("receivers.csv")));
        }
        self.succeeded(self.report.write(&self.path.join("report.json")));
        if self.file.formats().png {
            self.succeeded(
                self.histories
                    .draw(&self.path.join("convergence.png"), self.file.tolerance()),
            );
        }
        self.summarised = self.report.solve_count();
        self.next_summary = Instant::now() + REWRITE_PAUSE * start.elapsed();
    }

    /// Keeps the error, if any, for [`finish`](Self::finish).
    fn succeeded(&mut self, result: Result<(), WriteError>) -> bool {
        result
            .map_err(|error| self.failures.push(error.to_string()))
            .is_ok()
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
