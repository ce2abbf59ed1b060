//! The files that hold a field and its domain.

use std::path::Path;

use wh_io::{npy, vtk};
use wh_solve::Complex64;

use super::write_error::WriteError;
use crate::problem::Domain;

/// Writes where a mesh's values lie. A grid's follow from the report.
pub fn write_points(path: &Path, domain: &Domain) -> Result<(), WriteError> {
    if let Domain::Mesh(on) = domain {
        let shape = [domain.field_shape(), vec![2]].concat();
        npy::write_real(path, &shape, &on.node_positions())?;
    }
    Ok(())
}

pub fn write_vtk(
    path: &Path,
    domain: &Domain,
    speed: &[f64],
    field: &[Complex64],
) -> Result<(), WriteError> {
    match domain {
        Domain::Grid(on) => vtk::write_vti(path, &on.grid, field, speed)?,
        Domain::Mesh(on) => vtk::write_vtu(path, &on.mesh, on.degree, field, speed)?,
    }
    Ok(())
}
