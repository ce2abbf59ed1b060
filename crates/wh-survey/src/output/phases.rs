//! `phases.csv`: the elements of the steered arrays, as a table that `elements` can read.

use std::path::Path;

use super::write_error::WriteError;
use crate::problem::ProblemFile;

/// `phases` has those of each array in turn.
pub fn write(path: &Path, file: &ProblemFile, phases: &[f64]) -> Result<(), WriteError> {
    let axes = &["x", "y", "z"][..file.domain().dim()];
    let arrays = file.steered_arrays().map(|(array, _)| &array.elements);
    let elements = arrays.flat_map(|elements| elements.faces.iter().zip(&elements.drives));
    Ok(wh_io::write_atomically(path, |out| {
        writeln!(
            out,
            "{},d{},amplitude,phase",
            axes.join(","),
            axes.join(",d")
        )?;
        for ((face, drive), phase) in elements.zip(phases) {
            for value in face.position().iter().chain(face.direction()) {
                write!(out, "{value:?},")?;
            }
            writeln!(out, "{:?},{phase:?}", drive.amplitude.unwrap_or(1.0))?;
        }
        Ok(())
    })?)
}
