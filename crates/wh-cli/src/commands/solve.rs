//! `waveholtz solve`.

use std::path::PathBuf;

use super::{Effort, ProblemChoice};
use crate::failure::Failure;
use crate::output::OutputFolder;
use crate::problem::ProblemFile;
use crate::survey::Survey;
use crate::{interrupt, terminal, wording};

/// A message names at most this many solves.
const MOST_NAMED: usize = 5;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    choice: ProblemChoice,
    /// The output folder [default: the problem's name with "-out", in the current folder]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Keep the finished solves in the output folder, and go on with the rest
    #[arg(long)]
    resume: bool,
    #[command(flatten)]
    effort: Effort,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    arguments.effort.start_threads()?;
    let document = arguments.choice.open()?;
    let file = ProblemFile::read(&document)?;
    // A survey must not fail hours in. A lone shot's first frequency is checked as it is set up.
    for index in usize::from(file.shot_count() == 1)..file.frequencies().len() {
        file.check(index)?;
    }

    let path = arguments
        .out
        .clone()
        .unwrap_or_else(|| format!("{}-out", arguments.choice.stem()).into());
    let folder = OutputFolder::open(&path, &file, arguments.resume)?;
    interrupt::defer();
    let surveyed = Survey::new(&file, &folder, arguments.effort.quiet).run();
    let (tally, path) = (folder.finish()?, path.display());
    surveyed?;

    let total = file.frequencies().len() * file.shot_count();
    if tally.solved < total {
        return Err(Failure::run(format!(
            "interrupted with {} of {} in {path}; add --resume to go on",
            tally.solved,
            wording::counted(total as u64, "solve")
        )));
    }
    if !tally.unconverged.is_empty() {
        let named = tally.unconverged[..tally.unconverged.len().min(MOST_NAMED)].join("; ");
        let rest = tally
            .unconverged
            .len()
            .checked_sub(MOST_NAMED + 1)
            .map(|rest| format!("; and {} more", rest + 1));
        return Err(Failure::run(format!(
            "the solve did not converge at {named}{}; the best result is in {path}",
            rest.unwrap_or_default()
        )));
    }
    if !arguments.effort.quiet {
        terminal::note(format_args!("results are in {path}"));
    }
    Ok(())
}
