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
#[group(required = true, multiple = false)]
pub struct ProblemChoice {
    /// The problem file (TOML)
    problem: Option<PathBuf>,
    /// Take a built-in problem instead; `waveholtz example` lists them
    #[arg(long, value_name = "NAME")]
    example: Option<String>,
}

impl ProblemChoice {
    fn open(&self) -> Result<Document, Failure> {
        match &self.problem {
            Some(path) => Document::open(path),
            None => Example::named(&self.stem()).map(|example| Document::of_example(&example)),
        }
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
