//! `waveholtz solve`.

use std::path::{Path, PathBuf};

use super::{Effort, ProblemChoice, read_everywhere};
use crate::cluster::{Cluster, Teams};
use crate::failure::Failure;
use crate::output::{OutputFolder, Tally};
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
    /// Under MPI, how many ranks share each solve [default: the fastest number that has the memory]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    ranks_per_solve: Option<u32>,
    #[command(flatten)]
    effort: Effort,
}

pub fn run(arguments: &Arguments, cluster: &Cluster) -> Result<(), Failure> {
    let document = cluster.agree(
        arguments
            .effort
            .start_threads()
            .and_then(|()| arguments.choice.open()),
    )?;
    let file = read_everywhere(cluster, &document)?;
    let total = file.frequencies().len() * file.shot_count();
    let teams = Teams::form(
        cluster,
        &file,
        total,
        arguments.ranks_per_solve.map(|ranks| ranks as usize),
    )?;
    // A survey must not fail hours in. A lone shot's first frequency is checked as it is set up.
    let unchecked: Vec<usize> = (usize::from(file.shot_count() == 1 && teams.are_one())
        ..file.frequencies().len())
        .collect();
    cluster.agree(
        teams
            .share_of(&unchecked)
            .iter()
            .try_for_each(|&index| file.check(index, teams.own()).map(drop)),
    )?;

    let path = arguments
        .out
        .clone()
        .unwrap_or_else(|| format!("{}-out", arguments.choice.stem()).into());
    let folder = OutputFolder::open(&path, &file, &teams, arguments.resume)?;
    interrupt::defer();
    let surveyed = Survey::new(&file, &folder, &teams, arguments.effort.quiet).run();
    if (surveyed.is_err() || folder.has_failed()) && teams.own().rank() == 0 && !teams.are_one() {
        cluster.call_off();
    }
    let surveyed = cluster.agree(surveyed);
    let tally = folder.finish()?;
    surveyed?;
    cluster.on_first_rank(|| judge(&tally, total, &path, arguments.effort.quiet))
}

fn judge(tally: &Tally, total: usize, path: &Path, quiet: bool) -> Result<(), Failure> {
    let path = path.display();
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
    if !quiet {
        terminal::note(format_args!("results are in {path}"));
    }
    Ok(())
}
