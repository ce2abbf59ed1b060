//! `report.json`.

use std::path::Path;

use serde::Serialize;
use wh_solve::Report;

use super::WriteError;
use crate::problem::{Frequency, Layout, ProblemFile};

/// Raised when a key changes its meaning or goes away, but not when one is added.
const FORMAT: u32 = 1;

#[derive(Serialize)]
pub struct RunReport<'a> {
    format: u32,
    version: &'static str,
    #[serde(flatten)]
    layout: Layout<'a>,
    unknowns: usize,
    tolerance: f64,
    threads: usize,
    warnings: Vec<String>,
    solves: Vec<Solve>,
}

#[derive(Serialize)]
struct Solve {
    frequency: f64,
    omega: f64,
    shot: usize,
    converged: bool,
    stop: String,
    residual: f64,
    iterations: usize,
    time_steps: u64,
    seconds: f64,
    field: Option<String>,
    history: Vec<f64>,
}

impl<'a> RunReport<'a> {
    pub fn new(file: &'a ProblemFile) -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION"),
            layout: file.domain().layout(),
            unknowns: 0,
            tolerance: file.tolerance(),
            threads: rayon::current_num_threads(),
            warnings: Vec::new(),
            solves: Vec::new(),
        }
    }

    pub fn solve_count(&self) -> usize {
        self.solves.len()
    }

    pub fn set_unknowns(&mut self, unknowns: usize) {
        self.unknowns = unknowns;
    }

    pub fn add_warning(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    pub fn add_solve(&mut self, frequency: Frequency, report: &Report, field: Option<String>) {
        self.solves.push(Solve {
            frequency: frequency.hertz,
            omega: frequency.omega,
            shot: 0,
            converged: report.converged(),
            stop: report.stop().to_string(),
            residual: report.residual(),
            iterations: report.iterations(),
            time_steps: report.time_steps(),
            seconds: report.seconds(),
            field,
            history: report.history().to_vec(),
        });
    }

    pub fn write(&self, path: &Path) -> Result<(), WriteError> {
        let text = serde_json::to_string_pretty(self)?;
        Ok(wh_io::write_atomically(path, |out| {
            writeln!(out, "{text}")
        })?)
    }
}
