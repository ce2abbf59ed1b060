//! `waveholtz completions`.

use clap_complete::Shell;

use crate::failure::Failure;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell to write the script for
    shell: Shell,
}

pub fn run(arguments: &Arguments, mut program: clap::Command) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut program, "waveholtz", &mut script);
    terminal::print(&String::from_utf8_lossy(&script))
}
