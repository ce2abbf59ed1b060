//! `cargo xtask bench`: the solver beside PARDISO, Devito and WaveSim, and beside the machine's limits.

mod baseline;
mod case;
mod cells;
mod data;
mod elastic;
mod growth;
mod machine;
mod mesh;
mod page;
mod peers;
mod tables;
mod time_to_error;

use std::path::PathBuf;
use std::time::Instant;

use clap::ValueEnum;

use self::data::Data;
use self::peers::Bench;
use crate::Result;
use crate::process::workspace;

/// The tables, in the order in which they are measured. Each has its name on the performance page.
#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// The time to a stated error, and its picture.
    TimeToError,
    /// The comparison on one matrix, and bare steps.
    Targets,
    /// The paper's wedge on its mesh.
    Mesh,
    /// Elastic waves, beside PARDISO and Devito.
    Elastic,
    /// The comparison with --baseline, which is only printed.
    Baseline,
    /// The kernels beside the machine's limits.
    Roofline,
    /// The growth with size.
    Growth,
}

#[derive(Debug, clap::Args)]
pub struct Options {
    /// The public data, with models/ and fields/. Rows whose files are missing are left out.
    /// The default is WAVEHOLTZ_TEST_DATA.
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Marmousi2 at 10 m for the order-2 rows: a .npy file of 1701 × 351 speeds in m/s. The default is in the data.
    #[arg(long, value_name = "FILE")]
    marmousi: Option<PathBuf>,
    /// Measure this table only; may be repeated.
    #[arg(long, value_enum)]
    only: Vec<Part>,
    /// In time-to-error, measure this problem only; may be repeated.
    #[arg(long, value_enum, requires = "print")]
    problem: Vec<time_to_error::Problem>,
    /// An earlier waveholtz, to time in turns with this one on the order-2 solves.
    #[arg(long, value_name = "PROGRAM", required_if_eq("only", "baseline"))]
    baseline: Option<PathBuf>,
    /// Add 400³ to the growth table, which takes minutes and 9 GB.
    #[arg(long)]
    large: bool,
    /// The threads of every program. The default is all cores.
    #[arg(long)]
    threads: Option<usize>,
    /// A Python that has numpy, scipy, mkl, devito, segyio and wavesim. The default is one set up under target/.
    #[arg(long, value_name = "FILE")]
    python: Option<PathBuf>,
    /// Print the tables, put the picture under target/bench, and leave docs/ as it is.
    #[arg(long)]
    print: bool,
}

pub fn run(options: &Options) -> Result<()> {
    let mut files = options.marmousi.iter().chain(&options.baseline);
    if let Some(path) = files.find(|path| !path.is_file()) {
        return Err(format!("there is no file {}", path.display()).into());
    }
    if let Some(path) = options.data.as_ref().filter(|path| !path.is_dir()) {
        return Err(format!("there is no folder {}", path.display()).into());
    }
    let from_environment = || std::env::var_os("WAVEHOLTZ_TEST_DATA").map(PathBuf::from);
    let data = Data(options.data.clone().or_else(from_environment));
    let marmousi = match &options.marmousi {
        Some(path) => Ok(path.clone()),
        None => data.find("models/marmousi2_10m_1701x351.npy"),
    };

    let threads = options
        .threads
        .unwrap_or_else(rayon::current_num_threads)
        .max(1);
    let bench = Bench::new(options.python.clone(), threads)?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()?;
    let pictures = if options.print {
        bench.folder.clone()
    } else {
        workspace().join("docs/images")
    };

    let measure = |part| -> Result<Option<String>> {
        let table = match (part, &options.baseline) {
            (Part::Baseline, None) => return Ok(None),
            (Part::Baseline, Some(program)) => baseline::table(&bench, program, &marmousi)?,
            _ if !options.only.is_empty() && !options.only.contains(&part) => return Ok(None),
            (Part::TimeToError, _) => {
                let picture = pictures.join("time-to-error.png");
                time_to_error::table(&bench, &data, &options.problem, &picture)?
            }
            (Part::Targets, _) => tables::targets(&bench, &marmousi)?,
            (Part::Mesh, _) => mesh::table(&bench)?,
            (Part::Elastic, _) => elastic::table(&bench)?,
            (Part::Roofline, _) => return tables::roofline().map(Some),
            (Part::Growth, _) => growth::table(&bench, options.large)?,
        };
        Ok(Some(table.to_string()))
    };

    for &part in Part::value_variants() {
        let start = Instant::now();
        let Some(table) = pool.install(|| measure(part))? else {
            continue;
        };
        let value = part.to_possible_value().ok_or("a part has no name")?;
        let name = value.get_name();
        eprintln!("{name} took {:.0} s\n", start.elapsed().as_secs_f64());

        let text = format!(
            "{table}\nMeasured on {}, with {threads} thread(s).\n",
            machine::processor()
        );
        println!("{text}");
        if !options.print && part != Part::Baseline {
            page::replace(&workspace().join("docs/performance.md"), name, &text)?;
        }
    }
    Ok(())
}
