//! The files that hold a field and its domain.

use std::path::Path;

use wh_io::plot::{Figure, field_figure, mesh_field_figure};
use wh_io::{npy, vtk};
use wh_solve::{Medium, Solution};

use super::WriteError;
use crate::problem::{Domain, MeshDomain};

pub fn write_npy(path: &Path, domain: &Domain, solution: &Solution) -> Result<(), WriteError> {
    let shape = domain.field_shape();
    Ok(npy::write_complex(path, &shape, solution.field())?)
}

/// Writes where a mesh's values lie. A grid's follow from the report.
pub fn write_points(path: &Path, domain: &Domain) -> Result<(), WriteError> {
    if let Domain::Mesh(on) = domain {
        let shape = [domain.field_shape(), vec![2]].concat();
        npy::write_real(path, &shape, &on.node_positions())?;
    }
    Ok(())
}

pub fn write_vtu(
    path: &Path,
    on: &MeshDomain,
    medium: &Medium,
    solution: &Solution,
) -> Result<(), WriteError> {
    let speed = medium.speed().on_mesh(&on.mesh)?;
    vtk::write_vtu(path, &on.mesh, on.degree, solution.field(), &speed)?;
    Ok(())
}

pub fn figure(domain: &Domain, medium: &Medium, solution: &Solution) -> Result<Figure, WriteError> {
    let (field, speed) = (solution.field(), medium.speed());
    Ok(match domain {
        Domain::Grid(on) => field_figure(&on.grid, field, &speed.on_grid(&on.grid)?)?,
        Domain::Mesh(on) => {
            mesh_field_figure(&on.mesh, on.degree, field, &speed.on_mesh(&on.mesh)?)?
        }
    })
}
