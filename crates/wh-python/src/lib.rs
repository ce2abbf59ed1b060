//! `waveholtz._native`: the part of the Python package that calls `wh-survey`. Only the package uses it.
//!
//! Work runs as a job on threads that never touch the interpreter. Python polls the job, and so is free to take
//! Ctrl-C, show progress and raise warnings. Linking `wh-cli` brings the program's allocator.

mod arithmetic;
mod array;
mod derivative;
mod description;
mod job;
mod outcome;
mod relay;
mod value;
mod work;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `waveholtz` program, and gives its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| {
        wh_cli::restart_if_limited();
        wh_cli::run(arguments)
    })
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::command;
    #[pymodule_export]
    use crate::derivative::{born, gradient, spaces};
    #[pymodule_export]
    use crate::description::Description;
    #[pymodule_export]
    use crate::job::Job;
    #[pymodule_export]
    use crate::work::{check, modes, read_model, scene, solve};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
