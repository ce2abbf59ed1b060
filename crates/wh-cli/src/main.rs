//! The `waveholtz` program: solves the Helmholtz equation from a problem file.

mod cluster;
mod commands;
mod examples;
mod expression;
mod failure;
mod file_kind;
mod interrupt;
mod machine;
mod output;
mod problem;
mod progress;
mod survey;
mod terminal;
mod wording;

use std::process::ExitCode;
use std::sync::{Mutex, MutexGuard, PoisonError};

use clap::{CommandFactory, Parser};

use crate::cluster::Cluster;
use crate::commands::{check, completions, example, inspect, modes, solve};

/// It takes huge pages, which spares a short solve most of its page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const FIRST_STEPS: &str = "\
A first result:
  waveholtz solve --example wedge      solves, and draws wedge-out/field.png

Your own problem:
  waveholtz example wedge > my.toml    a problem file to edit
  waveholtz inspect vp.segy            a model's shape and range; use it under [medium] as
                                       speed = { file = \"vp.segy\", spacing = 10.0 }
  waveholtz check my.toml              its size, memory and warnings
  waveholtz solve my.toml              writes my-out/field.npy, field.png and report.json

Exit status: 0 converged; 1 a solve did not converge, or output could not be written; 2 bad input.";

/// Solves the Helmholtz equation by filtering waves in time.
#[derive(Parser)]
#[command(name = "waveholtz", version, after_help = FIRST_STEPS)]
enum Command {
    /// Solve a problem, and write the field, a report and pictures
    Solve(solve::Arguments),
    /// Check a problem without solving it: unknowns, points a wavelength, memory and warnings
    Check(check::Arguments),
    /// Find the resonances of a closed problem nearest its frequency, and draw them
    Modes(modes::Arguments),
    /// Show what a model (SEG-Y, .npy or raw) or a Gmsh mesh holds
    Inspect(inspect::Arguments),
    /// List the built-in problems, or print one
    Example(example::Arguments),
    /// Print a script of shell completions, as in `source <(waveholtz completions bash)`
    Completions(completions::Arguments),
}

/// A panic elsewhere is reported when its thread is joined, so a poisoned lock needs no second one.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn main() -> ExitCode {
    let cluster = Cluster::join();
    let outcome = match Command::try_parse() {
        Ok(Command::Solve(arguments)) => solve::run(&arguments, &cluster),
        Ok(Command::Check(arguments)) => check::run(&arguments, &cluster),
        Ok(Command::Modes(arguments)) => cluster.on_first_rank(|| modes::run(&arguments)),
        Ok(Command::Inspect(arguments)) => cluster.on_first_rank(|| inspect::run(&arguments)),
        Ok(Command::Example(arguments)) => cluster.on_first_rank(|| example::run(&arguments)),
        Ok(Command::Completions(arguments)) => {
            cluster.on_first_rank(|| completions::run(&arguments, Command::command()))
        }
        Err(usage) => {
            let _ = (cluster.world().rank() == 0).then(|| usage.print());
            return ExitCode::from(usage.exit_code() as u8);
        }
    };
    cluster.conclude(outcome)
}
