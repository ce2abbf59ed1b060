//! `waveholtz example`.

use wh_survey::Error;
use wh_survey::internal::{EXAMPLES, Example};

use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The problem to print, as a problem file to save and edit
    name: Option<String>,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    match &arguments.name {
        Some(name) => terminal::print(Example::named(name)?.text),
        None => {
            let lines =
                EXAMPLES.map(|example| format!("{:12}{}\n", example.name, example.summary()));
            terminal::print(&lines.concat())
        }
    }
}
