//! `waveholtz example`.

use crate::examples::{self, Example};
use crate::failure::Failure;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The problem to print, as a problem file to save and edit
    name: Option<String>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    match &arguments.name {
        Some(name) => terminal::print(Example::named(name)?.text),
        None => {
            let lines =
                examples::ALL.map(|example| format!("{:12}{}\n", example.name, example.summary()));
            terminal::print(&lines.concat())
        }
    }
}
