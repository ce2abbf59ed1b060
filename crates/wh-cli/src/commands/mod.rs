//! The subcommands.

pub mod check;
pub mod completions;
pub mod example;
pub mod inspect;
pub mod modes;
pub mod solve;

use std::path::PathBuf;

use crate::cluster::Cluster;
use crate::examples::Example;
use crate::failure::Failure;
use crate::problem::{Document, ProblemFile};

/// Which problem a command works on.
#[derive(clap::Args)]
#[group(skip)]
pub struct ProblemChoice {
    /// The problem file (TOML)
    #[arg(required_unless_present = "example", conflicts_with = "example")]
    problem: Option<PathBuf>,
    /// Take a built-in problem instead; `waveholtz example` lists them
    #[arg(long, value_name = "NAME")]
    example: Option<String>,
    /// Replace a key of the problem, as in `--set frequency=12` or `--set grid.order=4`
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl ProblemChoice {
    fn open(&self) -> Result<Document, Failure> {
        let document = match &self.problem {
            Some(path) => Document::open(path)?,
            None => Document::of_example(&Example::named(&self.stem())?),
        };
        self.set
            .iter()
            .try_fold(document, |document, assignment| document.set(assignment))
    }

    /// The example's name, or the file's without its folder and extension.
    fn stem(&self) -> String {
        match &self.problem {
            Some(path) => path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            None => self.example.clone().unwrap_or_default(),
        }
    }
}

/// Reads the problem on every rank, and refuses to go on if they find different ones.
fn read_everywhere<'a>(
    cluster: &Cluster,
    document: &'a Document,
) -> Result<ProblemFile<'a>, Failure> {
    let file = cluster.agree(ProblemFile::read(document))?;
    let outlines = cluster.world().gather(&[file.outline()]);
    match outlines.iter().position(|outline| *outline != outlines[0]) {
        Some(rank) => Err(Failure::input(format!(
            "ranks 0 and {rank} read different problems; give all the same arguments, and files on a file system that they share"
        ))),
        None => Ok(file),
    }
}

/// How a command that computes is run.
#[derive(clap::Args)]
pub struct Effort {
    /// The number of threads, in each rank under MPI [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

impl Effort {
    fn start_threads(&self) -> Result<(), Failure> {
        // With this thread in the pool, short parallel steps need not wait for a hand-over.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(
                self.threads
                    .map(usize::from)
                    .or(crate::machine::threads())
                    .unwrap_or(0),
            )
            .use_current_thread()
            .build_global();
        pool.map_err(|error| {
            Failure::input(format!(
                "cannot start the threads: {error}; ask for fewer with --threads"
            ))
        })
    }
}
