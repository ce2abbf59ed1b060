//! `waveholtz modes`.

use std::f64::consts::TAU;
use std::path::PathBuf;

use wh_survey::internal::wording;
use wh_survey::{Cluster, Error, Observer, Runner, Spectrum};

use crate::arguments::{Effort, ProblemChoice};
use crate::console::Console;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    choice: ProblemChoice,
    /// How many modes to find
    #[arg(long, value_name = "K", default_value_t = 6, value_parser = clap::value_parser!(u16).range(1..=10_000))]
    count: u16,
    /// The output folder [default: the problem's name with "-modes", in the current folder]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    effort: Effort,
}

pub fn run(arguments: &Arguments, cluster: &Cluster) -> Result<(), Error> {
    let Arguments { choice, effort, .. } = arguments;
    effort.start_threads(cluster)?;
    let description = choice.open()?;

    let path = arguments
        .out
        .clone()
        .unwrap_or_else(|| choice.default_folder("modes"));
    let console = Console::new(effort.quiet);
    let runner = Runner::new().with_observer(&console).with_folder(&path);
    let modes = runner.modes(&description, arguments.count.into())?;

    // Printed whatever the status, so that a full disk does not lose the frequencies.
    if arguments.json {
        terminal::print(&(modes.report_json() + "\n"))?;
    } else {
        terminal::print(&table(modes.spectrum()))?;
    }

    modes.status()?;
    console.note(&format!("results are in {}", path.display()));
    Ok(())
}

fn table(spectrum: &Spectrum) -> String {
    let rows = spectrum.modes().iter().enumerate().map(|(index, mode)| {
        let [hertz, omega] =
            [mode.omega() / TAU, mode.omega()].map(|value| wording::rounded(value, 10));
        format!("{index:<6}{hertz:18}{omega:18}{:.1e}\n", mode.residual())
    });
    format!(
        "{:6}{:18}{:18}residual\n{}",
        "mode",
        "frequency (Hz)",
        "omega",
        rows.collect::<String>()
    )
}
