//! Project tasks, run as `cargo xtask <TASK>`.

mod bench;
mod docs;
mod figures;
mod memory;
mod process;

use std::process::ExitCode;

use clap::Parser;
use xtask::Result;

/// Tasks of the WaveHoltz workspace.
#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Repeat the paper's studies, draw them, and test its claims.
    Figures(figures::Options),
    /// Time the solver beside PARDISO and Devito, and write the tables of docs/performance.md.
    Bench(bench::Options),
    /// Run the commands and problem files that the manual shows.
    Docs(docs::Options),
    /// Compare the estimates of memory with the measured peaks.
    Memory(memory::Options),
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Figures(options) => figures::run(&options),
        Task::Bench(options) => bench::run(&options),
        Task::Docs(options) => docs::run(&options),
        Task::Memory(options) => memory::run(&options),
    };
    if let Err(error) = outcome {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
