//! `cargo xtask bench`: the solver beside PARDISO and Devito, and beside the machine's limits.

mod case;
mod machine;
mod page;
mod peers;
mod tables;

use std::path::PathBuf;

use self::peers::Bench;
use crate::Result;
use crate::process::workspace;

/// The tables of the performance page.
#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    Targets,
    Roofline,
    Growth,
}

#[derive(Debug, clap::Args)]
pub struct Options {
    /// Marmousi2 at 10 m: a .npy file of 1701 × 351 speeds in m/s. Without it those rows are left out.
    #[arg(long, value_name = "FILE")]
    marmousi: Option<PathBuf>,
    /// Measure this table only; may be repeated.
    #[arg(long, value_enum)]
    only: Vec<Part>,
    /// The threads of every program. The default is all cores.
    #[arg(long)]
    threads: Option<usize>,
    /// A Python that has numpy, scipy, mkl and devito. The default is one set up under target/.
    #[arg(long, value_name = "FILE")]
    python: Option<PathBuf>,
    /// Print the tables, and leave docs/performance.md as it is.
    #[arg(long)]
    print: bool,
}

pub fn run(options: &Options) -> Result<()> {
    if let Some(path) = options.marmousi.as_ref().filter(|path| !path.is_file()) {
        return Err(format!("there is no file {}", path.display()).into());
    }

    let threads = options
        .threads
        .unwrap_or_else(rayon::current_num_threads)
        .max(1);
    let bench = Bench::new(options.python.clone(), threads)?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()?;

    for (part, name) in [
        (Part::Targets, "targets"),
        (Part::Roofline, "roofline"),
        (Part::Growth, "growth"),
    ] {
        if !options.only.is_empty() && !options.only.contains(&part) {
            continue;
        }
        let table = pool.install(|| match part {
            Part::Targets => {
                tables::targets(&bench, options.marmousi.as_deref()).map(|table| table.to_string())
            }
            Part::Roofline => tables::roofline(),
            Part::Growth => tables::growth(&bench).map(|table| table.to_string()),
        })?;
        let text = format!(
            "{table}\nMeasured on {}, with {threads} thread(s).\n",
            machine::processor()
        );
        println!("{text}");
        if !options.print {
            page::replace(&workspace().join("docs/performance.md"), name, &text)?;
        }
    }
    Ok(())
}
