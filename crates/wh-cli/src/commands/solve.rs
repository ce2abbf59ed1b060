//! `waveholtz solve`.

use std::path::PathBuf;

use wh_survey::{Cluster, Error, Observer, Runner, internal};

use crate::arguments::{Effort, ProblemChoice};
use crate::console::Console;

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
    /// Estimate the error by solving again on a finer grid or mesh; the results stay as they are
    #[arg(long)]
    verify: bool,
    /// Under MPI, how many ranks share each solve [default: the fastest number that has the memory]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    ranks_per_solve: Option<u32>,
    #[command(flatten)]
    effort: Effort,
}

pub fn run(arguments: &Arguments, cluster: &Cluster) -> Result<(), Error> {
    let Arguments { choice, effort, .. } = arguments;
    let opened = effort.start_threads(cluster).and_then(|()| choice.open());
    let mut description = internal::agree(cluster, opened)?;
    if arguments.verify {
        description = description.with("solver.verify", true);
    }

    let path = arguments
        .out
        .clone()
        .unwrap_or_else(|| choice.default_folder("out"));
    let console = Console::new(effort.quiet).deferring_signals();
    let mut runner = Runner::new()
        .with_observer(&console)
        .with_cluster(cluster)
        .with_folder(&path)
        .with_resume(arguments.resume);
    if let Some(ranks) = arguments.ranks_per_solve {
        runner = runner.with_ranks_per_solve(ranks as usize);
    }

    runner.solve(&description)?.status()?;
    if cluster.ranks().rank() == 0 {
        console.note(&format!("results are in {}", path.display()));
    }
    Ok(())
}
