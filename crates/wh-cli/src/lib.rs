//! The body of the `waveholtz` program, which the Python package runs too. It is not public, and may change in any
//! release. Whatever links it gets the program's allocator.
#![doc(hidden)]

mod allocator;
mod arguments;
mod commands;
mod console;
mod interrupt;
mod progress;
mod terminal;

use std::ffi::OsString;

use clap::{CommandFactory, Parser};
use wh_survey::{Cluster, ErrorKind, internal};

pub use crate::allocator::restart_if_limited;
use crate::commands::{check, completions, example, gradient, inspect, modes, solve};
use crate::console::Console;

const SUCCESS: u8 = 0;
const FAILURE: u8 = 1;

/// The exit status for bad input, which is also clap's for bad arguments.
const BAD_INPUT: u8 = 2;

const FIRST_STEPS: &str = "\
A first result:
  waveholtz solve --example wedge      solves, and draws wedge-out/field.png

Your own problem:
  waveholtz example wedge > my.toml    a problem file to edit
  waveholtz inspect vp.segy            a model's shape and range; use it under [medium] as
                                       speed = { file = \"vp.segy\", spacing = 10.0 }
  waveholtz check my.toml              its size, memory and warnings
  waveholtz solve my.toml              writes my-out/field.npy, field.png and report.json

How far the field is from the true one:
  waveholtz solve my.toml --verify             estimates the error on your grid or mesh
  waveholtz solve my.toml --set accuracy=0.01  refines it until the error is under 1%

Exit status: 0 converged; 1 a solve did not converge, the accuracy was not met, or output could not be
written; 2 bad input.";

/// Solves the Helmholtz equation by filtering waves in time.
#[derive(Parser)]
#[command(name = "waveholtz", version, after_help = FIRST_STEPS)]
enum Command {
    /// Solve a problem, and write the field, a report and pictures
    Solve(solve::Arguments),
    /// Check a problem without solving it: unknowns, points a wavelength, memory and warnings
    Check(check::Arguments),
    /// Find the misfit to observed data, and its gradient with respect to the medium
    Gradient(gradient::Arguments),
    /// Find the resonances of a closed problem nearest its frequency, and draw them
    Modes(modes::Arguments),
    /// Show what a model (SEG-Y, .npy or raw) or a Gmsh mesh holds
    Inspect(inspect::Arguments),
    /// List the built-in problems, or print one
    Example(example::Arguments),
    /// Print a script of shell completions, as in `source <(waveholtz completions bash)`
    Completions(completions::Arguments),
}

/// Runs a command line, the program's name first, and gives the exit status. It takes over the process's threads and
/// signals, so a process calls it once.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let cluster = Cluster::join(&Console::default());
    let is_first_rank = cluster.ranks().rank() == 0;

    let command = match Command::try_parse_from(arguments) {
        Ok(command) => command,
        Err(usage) => {
            if is_first_rank {
                terminal::usage(&usage);
            }
            return usage.exit_code() as u8;
        }
    };

    let outcome = match command {
        Command::Solve(arguments) => solve::run(&arguments, &cluster),
        Command::Check(arguments) => check::run(&arguments, &cluster),
        Command::Gradient(arguments) => gradient::run(&arguments, &cluster),
        // The other commands are work for one process.
        _ if !is_first_rank => Ok(()),
        Command::Modes(arguments) => modes::run(&arguments, &cluster),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Example(arguments) => example::run(&arguments),
        Command::Completions(arguments) => completions::run(&arguments, Command::command()),
    };

    match internal::conclude(&cluster, outcome, terminal::error) {
        None => SUCCESS,
        Some(ErrorKind::Input) => BAD_INPUT,
        Some(_) => FAILURE,
    }
}
