//! `receivers.npy` and `receivers.csv`.

use std::path::Path;

use num_complex::Complex64;
use wh_io::table::csv_cell;

use super::WriteError;
use super::record::Records;
use crate::problem::ProblemFile;

/// Writes the whole survey's array, with NaN for the solves still to come.
pub fn write_npy(path: &Path, file: &ProblemFile, records: &Records) -> Result<(), WriteError> {
    let shape = [
        file.frequencies().len(),
        file.shot_count(),
        file.receivers().points.len(),
    ];
    let mut values = vec![Complex64::new(f64::NAN, f64::NAN); shape.iter().product()];
    for (id, record) in records {
        let row = &mut values[(id.frequency * shape[1] + id.shot) * shape[2]..];
        row.iter_mut()
            .zip(record.samples())
            .for_each(|(slot, value)| *slot = value);
    }
    Ok(wh_io::npy::write_complex(path, &shape, &values)?)
}

pub fn write_csv(path: &Path, file: &ProblemFile, records: &Records) -> Result<(), WriteError> {
    let shots = file.shots();
    let receivers = file.receivers();
    let axes = ["x", "y", "z"][..file.domain().dim()].join(",");
    let heading = |names: &[String], heading| if names.is_empty() { "" } else { heading };
    let name = |names: &[String], index: usize| {
        names
            .get(index)
            .map(|name| format!(",{}", csv_cell(name)))
            .unwrap_or_default()
    };
    Ok(wh_io::write_atomically(path, |out| {
        writeln!(
            out,
            "frequency,shot,receiver,{axes},real,imag,converged{}{}",
            heading(&shots.names, ",shot_name"),
            heading(&receivers.names, ",receiver_name")
        )?;
        for (id, record) in records {
            for (receiver, (position, value)) in
                receivers.points.iter().zip(record.samples()).enumerate()
            {
                write!(
                    out,
                    "{:?},{},{receiver},",
                    id.frequency_in(file).hertz,
                    id.shot
                )?;
                position
                    .iter()
                    .try_for_each(|coordinate| write!(out, "{coordinate:?},"))?;
                writeln!(
                    out,
                    "{:e},{:e},{}{}{}",
                    value.re,
                    value.im,
                    record.solve.converged,
                    name(&shots.names, id.shot),
                    name(&receivers.names, receiver)
                )?;
            }
        }
        Ok(())
    })?)
}
