//! The files of one solve's field, which may be split over the ranks of a team.

use std::cell::OnceCell;
use std::ops::RangeInclusive;
use std::path::Path;

use wh_io::internal::{write_hdf5, write_matlab};
use wh_io::plot::{FieldSketch, Figure, strongest_node};
use wh_io::vtk;
use wh_solve::{Grid, Ranks, Solution};

use super::names::FieldFile;
use super::write_error::WriteError;
use super::{field, phases, pictures, together};
use crate::cluster::{agree, on_first_rank};
use crate::error::Error;
use crate::problem::{Domain, ProblemFile};
use crate::record::Solve;
use crate::solve_id::SolveId;

/// The speeds of sound in m/s, from gases to the hardest solids. In km/s or mm/s they all lie outside.
const SPEEDS_IN_SI_UNITS: RangeInclusive<f64> = 100.0..=2e4;

/// Every rank must make the same calls.
pub struct SolutionFiles<'a> {
    pub file: &'a ProblemFile,
    pub ranks: &'a Ranks,
    pub id: SolveId,
    pub solution: &'a Solution,
    pub solve: &'a Solve,
    /// At the rank's own nodes, or in each triangle, once it has been read.
    pub speed: OnceCell<Vec<f64>>,
}

impl SolutionFiles<'_> {
    pub fn write(&self, kind: FieldFile, path: &Path) -> Result<(), WriteError> {
        match kind {
            FieldFile::Npy => self.write_npy(path),
            FieldFile::Vtk => self.write_vtk(path),
            FieldFile::Hdf5 => self.write_variables(path, write_hdf5),
            FieldFile::Matlab => self.write_variables(path, write_matlab),
            FieldFile::Nifti(image) => self.write_nifti(path, image),
            FieldFile::Exposure(exposure) => self.write_exposure(path, exposure),
            FieldFile::Phases => {
                let write =
                    || phases::write(path, self.file, &self.solve.phases).map_err(Error::run);
                Ok(on_first_rank(self.ranks, write).map(drop)?)
            }
            FieldFile::Picture => self.draw(path),
            FieldFile::Focus => self.draw_focus(path),
        }
    }

    fn write_npy(&self, path: &Path) -> Result<(), WriteError> {
        together::write_npy(
            self.ranks,
            path,
            &self.file.domain().field_shape(),
            self.solution.first_node(),
            self.solution.field(),
        )
    }

    fn write_vtk(&self, path: &Path) -> Result<(), WriteError> {
        let values = self.solution.field();
        let speed = self.own_speed()?;
        let Some(grid) = self.split_grid() else {
            return field::write_vtk(path, self.file.domain(), speed, values);
        };
        together::write(self.ranks, path, |file| {
            vtk::write_vti_part(file, grid, self.solution.first_node(), values, speed)
        })
    }

    fn draw(&self, path: &Path) -> Result<(), WriteError> {
        let values = self.solution.field();
        let speed = self.own_speed()?;
        let first = self.solution.first_node();
        let save = |figure: Figure| {
            let what = if self.file.scattering().is_scattered {
                "Scattered field"
            } else {
                "Field"
            };
            let figure = figure.title(format!("{what} and medium at {}", self.id.label(self.file)));
            pictures::save(path, figure, self.file, self.solution.report())
        };
        let Some(grid) = self.split_grid() else {
            return save(field::figure(self.file.domain(), speed, values)?);
        };

        // Each rank draws its planes of the slices through the strongest node of all.
        let own = strongest_node(values);
        let strongest =
            self.ranks.gather(&[first + own])[strongest_node(&self.ranks.gather(&[values[own]]))];
        let mut sketch = FieldSketch::new(grid, strongest)?;
        let excerpt = agree(
            self.ranks,
            sketch.excerpt(first, values, speed).map_err(Error::run),
        )?;
        self.ranks.collect(&excerpt, |excerpt| sketch.add(excerpt));

        on_first_rank(self.ranks, || {
            save(sketch.figure().map_err(Error::run)?).map_err(Error::run)
        })?;
        Ok(())
    }

    fn split_grid(&self) -> Option<&Grid> {
        match self.file.domain() {
            Domain::Grid(on) if self.ranks.size() > 1 => Some(&on.grid),
            _ => None,
        }
    }

    pub fn own_speed(&self) -> Result<&[f64], Error> {
        if let Some(speed) = self.speed.get() {
            return Ok(speed);
        }
        let medium = self.file.medium(self.id.frequency_in(self.file));
        let speed = match self.file.domain() {
            Domain::Mesh(on) => medium.speed().on_mesh(&on.mesh),
            Domain::Grid(on) => {
                let first = self.solution.first_node();
                let plane = on.grid.node_count() / on.grid.shape()[0];
                let planes = first / plane..(first + self.solution.field().len()) / plane;
                medium.speed().on_planes(&on.grid, planes).map(Vec::from)
            }
        };
        let speed = agree(self.ranks, speed.map_err(Error::run))?;
        Ok(self.speed.get_or_init(|| speed))
    }

    /// Whether the speeds are in m/s, so that lengths are in metres.
    pub fn is_in_si_units(&self) -> Result<bool, Error> {
        let are_sound = self
            .own_speed()?
            .iter()
            .all(|speed| SPEEDS_IN_SI_UNITS.contains(speed));
        Ok(!self.ranks.any(!are_sound))
    }
}
