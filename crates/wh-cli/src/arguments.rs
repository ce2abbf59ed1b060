//! The arguments that several commands share.

use std::path::PathBuf;

use wh_survey::internal::{self, input_error};
use wh_survey::{Cluster, Description, Error, Runner};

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
    pub fn open(&self) -> Result<Description, Error> {
        let mut description = match &self.problem {
            Some(path) => Description::from_file(path)?,
            None => Description::example(&self.stem())?,
        };
        for assignment in &self.set {
            internal::assign(&mut description, assignment);
        }
        Ok(description)
    }

    /// The output folder when none is given: the problem's name with a `suffix`.
    pub fn default_folder(&self, suffix: &str) -> PathBuf {
        format!("{}-{suffix}", self.stem()).into()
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

/// How the ranks share a survey.
#[derive(clap::Args)]
pub struct Teams {
    /// Under MPI, how many ranks share each solve [default: the fastest number that has the memory]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    ranks_per_solve: Option<u32>,
}

impl Teams {
    pub fn runner<'a>(&self, cluster: &'a Cluster) -> Runner<'a> {
        let runner = Runner::new().with_cluster(cluster);
        match self.ranks_per_solve {
            Some(ranks) => runner.with_ranks_per_solve(ranks as usize),
            None => runner,
        }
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
    pub quiet: bool,
}

impl Effort {
    pub fn start_threads(&self, cluster: &Cluster) -> Result<(), Error> {
        let threads = self.threads.map(usize::from).or(cluster.threads());

        // With this thread in the pool, short parallel steps need not wait for a hand-over.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.unwrap_or(0))
            .use_current_thread()
            .build_global();
        pool.map_err(|error| {
            input_error(format!(
                "cannot start the threads: {error}; ask for fewer with --threads"
            ))
        })
    }
}
