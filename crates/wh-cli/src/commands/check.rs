//! `waveholtz check`.

use wh_survey::{Cluster, Error, Runner, internal};

use crate::arguments::ProblemChoice;
use crate::console::Console;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    choice: ProblemChoice,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments, cluster: &Cluster) -> Result<(), Error> {
    let description = internal::agree(cluster, arguments.choice.open())?;

    let console = Console::default();
    let runner = Runner::new().with_observer(&console).with_cluster(cluster);
    let findings = runner.check(&description)?;

    if cluster.ranks().rank() > 0 {
        Ok(())
    } else if arguments.json {
        terminal::print(&(findings.report_json() + "\n"))
    } else {
        terminal::print(&findings.to_string())
    }
}
