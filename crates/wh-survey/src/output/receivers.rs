//! `receivers.npy` and `receivers.csv`.

use std::path::Path;

use wh_io::table::csv_cell;

use super::write_error::WriteError;
use crate::problem::ProblemFile;
use crate::record::{self, Records};

const AXES: [&str; 3] = ["x", "y", "z"];

pub fn write_npy(path: &Path, file: &ProblemFile, records: &Records) -> Result<(), WriteError> {
    let shape = record::data_shape(file);
    let values = record::receivers(file, records);
    Ok(wh_io::npy::write_complex(path, &shape, &values)?)
}

pub fn write_csv(path: &Path, file: &ProblemFile, records: &Records) -> Result<(), WriteError> {
    let shots = file.shots();
    let receivers = file.receivers();
    let axes = AXES[..file.domain().dim()].join(",");
    // A displacement has a row for each component.
    let components = file.components();
    let component = |name: &str| match components {
        1 => String::new(),
        _ => format!("{name},"),
    };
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
            "frequency,shot,receiver,{axes},{}real,imag,converged{}{}",
            component("component"),
            heading(&shots.names, ",shot_name"),
            heading(&receivers.names, ",receiver_name")
        )?;
        for (id, record) in records {
            for (index, value) in record.samples().enumerate() {
                let receiver = index / components;
                write!(
                    out,
                    "{:?},{},{receiver},",
                    id.frequency_in(file).hertz,
                    id.shot
                )?;
                receivers.points[receiver]
                    .iter()
                    .try_for_each(|coordinate| write!(out, "{coordinate:?},"))?;
                writeln!(
                    out,
                    "{}{:e},{:e},{}{}{}",
                    component(AXES[index % components]),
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
