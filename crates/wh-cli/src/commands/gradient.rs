//! `waveholtz gradient`.

use std::path::PathBuf;

use wh_survey::internal::{self, wording};
use wh_survey::{Cluster, Error, Misfit, Observer};

use crate::arguments::{Effort, ProblemChoice, Teams};
use crate::console::Console;
use crate::terminal;

/// The digits of the misfit that are printed. The report has all.
const DIGITS: usize = 10;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    choice: ProblemChoice,
    /// The data to fit, shaped like receivers.npy; NaN marks a missing value
    #[arg(long, value_name = "DATA.npy")]
    observed: PathBuf,
    /// The keys of the medium to differentiate by: speed, shear_speed, density, damping or quality
    #[arg(
        long,
        value_name = "NAMES",
        value_delimiter = ',',
        default_value = "speed"
    )]
    parameters: Vec<String>,
    /// The output folder [default: the problem's name with "-gradient", in the current folder]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    teams: Teams,
    #[command(flatten)]
    effort: Effort,
}

pub fn run(arguments: &Arguments, cluster: &Cluster) -> Result<(), Error> {
    let Arguments { choice, effort, .. } = arguments;
    let opened = effort.start_threads(cluster).and_then(|()| {
        let description = choice.open()?;
        let misfit = Misfit::least_squares_from_file(&arguments.observed)?;
        Ok((description, misfit))
    });
    let (description, misfit) = internal::agree(cluster, opened)?;

    let path = arguments
        .out
        .clone()
        .unwrap_or_else(|| choice.default_folder("gradient"));
    let console = Console::new(effort.quiet);
    let runner = arguments.teams.runner(cluster);
    let runner = runner.with_observer(&console).with_folder(&path);
    let names: Vec<&str> = arguments.parameters.iter().map(String::as_str).collect();
    let gradient = runner.gradient(&description, &names, &misfit)?;
    if cluster.ranks().rank() != 0 {
        return gradient.status();
    }

    // Printed whatever the status, so that a full disk does not lose the misfit.
    if arguments.json {
        terminal::print(&(gradient.report_json() + "\n"))?;
    } else if !gradient.misfit().is_nan() {
        let misfit = wording::rounded(gradient.misfit(), DIGITS);
        terminal::print(&format!("misfit {misfit}\n"))?;
    }

    gradient.status()?;
    console.note(&format!("results are in {}", path.display()));
    Ok(())
}
