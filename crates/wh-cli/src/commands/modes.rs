//! `waveholtz modes`.

use std::f64::consts::TAU;
use std::ops::ControlFlow;
use std::path::PathBuf;

use wh_solve::Spectrum;

use super::{Effort, ProblemChoice};
use crate::failure::Failure;
use crate::output::ModesFolder;
use crate::problem::ProblemFile;
use crate::progress::Meter;
use crate::{terminal, wording};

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

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    arguments.effort.start_threads()?;
    let document = arguments.choice.open()?;
    let file = ProblemFile::read(&document)?;
    let &[frequency] = file.frequencies() else {
        return Err(Failure::input(
            "modes are sought near one frequency, but the problem has a list; pick one with --set frequency=…",
        ));
    };
    let path = arguments
        .out
        .clone()
        .unwrap_or_else(|| format!("{}-modes", arguments.choice.stem()).into());
    let count = arguments.count.into();
    let quiet = arguments.effort.quiet;
    let mut folder = ModesFolder::open(&path, &file, count)?;

    let mut meter = Meter::new(quiet, file.tolerance(), true);
    let found = file.problem(frequency).modes_observed(
        frequency.omega,
        count,
        file.options(),
        &mut |progress| {
            meter.update(progress);
            ControlFlow::Continue(())
        },
    );
    drop(meter);
    let spectrum = found.map_err(|error| file.blame(frequency, &error))?;
    spectrum
        .summary()
        .warnings()
        .iter()
        .for_each(|warning| document.warn(warning));
    if spectrum.converged() && spectrum.modes().len() < count {
        document.warn(format!(
            "the problem has only {}",
            wording::counted(spectrum.modes().len() as u64, "mode")
        ));
    }
    // Printed first, so that a full disk does not lose the frequencies.
    if arguments.json {
        terminal::print_json(&folder.report(&spectrum))?;
    } else {
        terminal::print(&table(&spectrum))?;
    }
    folder.write(&spectrum)?;
    if !spectrum.converged() {
        return Err(Failure::run(format!(
            "the search did not converge; loosen the tolerance, or ask for fewer modes; the best result is in {}",
            path.display()
        )));
    }
    if !quiet {
        terminal::note(format_args!("results are in {}", path.display()));
    }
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
