//! `waveholtz solve`.

use std::path::PathBuf;

use wh_survey::{Cluster, Error, Observer, internal};

use crate::arguments::{Effort, ProblemChoice, Teams};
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
    #[command(flatten)]
    teams: Teams,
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
    let runner = arguments
        .teams
        .runner(cluster)
        .with_observer(&console)
        .with_folder(&path)
        .with_resume(arguments.resume);

    runner.solve(&description)?.status()?;
    if cluster.ranks().rank() == 0 {
        console.note(&format!("results are in {}", path.display()));
    }
    Ok(())
}
