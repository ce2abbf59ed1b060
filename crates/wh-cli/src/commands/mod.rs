//! The subcommands.

pub mod check;
pub mod example;
pub mod inspect;
pub mod solve;

use std::path::PathBuf;

use crate::examples::Example;
use crate::failure::Failure;
use crate::problem::Document;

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
