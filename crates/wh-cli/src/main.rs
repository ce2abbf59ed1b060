//! The `waveholtz` program: solves the Helmholtz equation from a problem file.

use std::process::ExitCode;

fn main() -> ExitCode {
    wh_cli::restart_if_limited();
    ExitCode::from(wh_cli::run(std::env::args_os().collect()))
}
