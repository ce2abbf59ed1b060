//! Other programs, run for a task.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Result;

/// The root of the checkout.
pub fn workspace() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// Builds `waveholtz` for release, with these cargo features.
pub fn build_program(features: &[&str]) -> Result<()> {
    let mut build = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    build
        .current_dir(workspace())
        .args(["build", "--release", "--package", "wh-cli"])
        .args(features.iter().map(|name| format!("--features={name}")));
    output(&mut build).map(drop)
}

/// What `command` prints, if it succeeds.
pub fn output(command: &mut Command) -> Result<String> {
    let words: Vec<_> = std::iter::once(command.get_program())
        .chain(command.get_args())
        .map(|word| word.to_string_lossy())
        .collect();
    let line = words.join(" ");
    let output = command
        .output()
        .map_err(|error| format!("cannot run `{line}`: {error}"))?;
    if output.status.success() {
        Ok(String::from_utf8(output.stdout)?)
    } else {
        let complaint = String::from_utf8_lossy(&output.stderr);
        Err(format!("`{line}` failed:\n{complaint}").into())
    }
}
