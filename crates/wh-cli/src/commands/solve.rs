//! `waveholtz solve`.

use std::ops::ControlFlow;
use std::path::PathBuf;

use wh_solve::{Report, Solution, Solver, Summary};

use super::ProblemChoice;
use crate::failure::Failure;
use crate::output::OutputFolder;
use crate::problem::{Frequency, ProblemFile};
use crate::progress::Meter;
use crate::{terminal, wording};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    choice: ProblemChoice,
    /// The output folder [default: the problem's name with "-out", in the current folder]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    // With this thread in the pool, short parallel steps need not wait for a hand-over.
    let threads = arguments.threads.map_or(0, usize::from);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .use_current_thread()
        .build_global();
    pool.map_err(|error| {
        Failure::input(format!(
            "cannot start the threads: {error}; ask for fewer with --threads"
        ))
    })?;
    let document = arguments.choice.open()?;
    let file = ProblemFile::read(&document)?;
    // A sweep must not fail hours in. Its first frequency is checked as its solver is set up.
    for &frequency in &file.frequencies()[1..] {
        file.check(frequency)?;
    }

    let path = arguments
        .out
        .clone()
        .unwrap_or_else(|| format!("{}-out", arguments.choice.stem()).into());
    let mut folder = OutputFolder::create(&path, &file)?;
    for warning in file.domain().warnings() {
        folder.warn(warning.clone());
    }
    let swept = sweep(&file, &mut folder, arguments.quiet);
    folder.finish()?;
    let unconverged = swept?;

    if !unconverged.is_empty() {
        let (frequencies, path) = (unconverged.join(", "), path.display());
        return Err(Failure::run(format!(
            "the solve did not converge at {frequencies}; the best result is in {path}"
        )));
    }
    if !arguments.quiet {
        terminal::note(format_args!("results are in {}", path.display()));
    }
    Ok(())
}

/// Solves in turn for as long as the folder takes files, and names the frequencies that did not
/// converge.
fn sweep(
    file: &ProblemFile,
    folder: &mut OutputFolder,
    quiet: bool,
) -> Result<Vec<String>, Failure> {
    let mut unconverged = Vec::new();
    for &frequency in file.frequencies() {
        let solution = solve_one(file, frequency, folder, quiet)?;
        let report = solution.report();
        if !report.converged() {
            let warning = format!("not converged, with {}: {}", work(report), report.stop());
            folder.warn(file.at_frequency(frequency, warning));
            unconverged.push(frequency.to_string());
        } else if !quiet {
            terminal::note(format_args!(
                "  converged: {}, in {} s",
                work(report),
                wording::rounded(report.seconds(), 3)
            ));
        }
        folder.record(frequency, &solution);
        if folder.has_failed() {
            break;
        }
    }
    Ok(unconverged)
}

/// Solves at one frequency. The solver's memory is free again before any output is written.
fn solve_one(
    file: &ProblemFile,
    frequency: Frequency,
    folder: &mut OutputFolder,
    quiet: bool,
) -> Result<Solution, Failure> {
    let blame = |error| file.blame(frequency, &error);
    let problem = file.problem(frequency);
    let mut solver = Solver::new(&problem, frequency.omega, file.options()).map_err(blame)?;
    if !quiet {
        terminal::note(format_args!(
            "{} at {frequency}: {}",
            file.name(),
            size(solver.summary())
        ));
    }
    folder.set_unknowns(solver.summary().unknowns());
    for warning in solver.summary().warnings() {
        folder.warn(file.at_frequency(frequency, warning));
    }

    let mut meter = Meter::new(quiet, file.tolerance());
    let solved = solver.solve_observed(&file.sources(frequency), &mut |progress| {
        meter.update(progress);
        ControlFlow::Continue(())
    });
    solved.map_err(blame)
}

fn size(summary: &Summary) -> String {
    format!(
        "{}, {} points a wavelength, about {}",
        wording::counted(summary.unknowns() as u64, "unknown"),
        wording::rounded(summary.points_per_wavelength(), 3),
        wording::bytes(summary.memory_bytes()),
    )
}

fn work(report: &Report) -> String {
    format!(
        "residual {:.1e} after {} and {}",
        report.residual(),
        wording::counted(report.iterations() as u64, "iteration"),
        wording::counted(report.time_steps(), "time step"),
    )
}
