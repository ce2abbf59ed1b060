//! `waveholtz completions`.

use clap_complete::Shell;
use wh_survey::Error;

use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell to write the script for
    shell: Shell,
}

pub fn run(arguments: &Arguments, mut program: clap::Command) -> Result<(), Error> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut program, "waveholtz", &mut script);
    terminal::print(&String::from_utf8_lossy(&script))
}
