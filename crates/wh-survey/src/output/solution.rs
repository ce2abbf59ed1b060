//! The files of one solve's field, which may be split over the ranks of a team.

use std::borrow::Cow;
use std::path::Path;

use wh_io::plot::{FieldSketch, strongest_node};
use wh_io::vtk;
use wh_solve::{Grid, Medium, Ranks, Solution};

use super::write_error::WriteError;
use super::{field, pictures, together};
use crate::cluster::{agree, on_first_rank};
use crate::error::Error;
use crate::problem::{Domain, ProblemFile};
use crate::solve_id::SolveId;

/// Every rank must make the same calls.
pub struct SolutionFiles<'a> {
    pub file: &'a ProblemFile,
    pub ranks: &'a Ranks,
    pub id: SolveId,
    pub solution: &'a Solution,
}

impl SolutionFiles<'_> {
    pub fn write_npy(&self, path: &Path) -> Result<(), WriteError> {
        together::write_npy(
            self.ranks,
            path,
            &self.file.domain().field_shape(),
            self.solution.first_node(),
            self.solution.field(),
        )
    }

    pub fn write_vtk(&self, path: &Path) -> Result<(), WriteError> {
        let medium = self.medium();
        let values = self.solution.field();
        let Some(grid) = self.split_grid() else {
            return field::write_vtk(path, self.file.domain(), &medium, values);
        };
        let speed = self.own_speed(grid, &medium)?;
        together::write(self.ranks, path, |file| {
            vtk::write_vti_part(file, grid, self.solution.first_node(), values, &speed)
        })
    }

    pub fn draw(&self, path: &Path) -> Result<(), WriteError> {
        let medium = self.medium();
        let values = self.solution.field();
        let first = self.solution.first_node();
        let save =
            |figure| pictures::save_field(path, figure, self.file, self.id, self.solution.report());
        let Some(grid) = self.split_grid() else {
            return save(field::figure(self.file.domain(), &medium, values)?);
        };

        // Each rank draws its planes of the slices through the strongest node of all.
        let own = strongest_node(values);
        let strongest =
            self.ranks.gather(&[first + own])[strongest_node(&self.ranks.gather(&[values[own]]))];
        let mut sketch = FieldSketch::new(grid, strongest)?;
        let speed = self.own_speed(grid, &medium)?;
        let excerpt = agree(
            self.ranks,
            sketch.excerpt(first, values, &speed).map_err(Error::run),
        )?;
        self.ranks.collect(&excerpt, |excerpt| sketch.add(excerpt));

        on_first_rank(self.ranks, || {
            save(sketch.figure().map_err(Error::run)?).map_err(Error::run)
        })?;
        Ok(())
    }

    fn medium(&self) -> Medium {
        self.file.medium(self.id.frequency_in(self.file))
    }

    fn split_grid(&self) -> Option<&Grid> {
        match self.file.domain() {
            Domain::Grid(on) if self.ranks.size() > 1 => Some(&on.grid),
            _ => None,
        }
    }

    fn own_speed<'m>(&self, grid: &Grid, medium: &'m Medium) -> Result<Cow<'m, [f64]>, Error> {
        let first = self.solution.first_node();
        let plane = grid.node_count() / grid.shape()[0];
        let planes = first / plane..(first + self.solution.field().len()) / plane;
        agree(
            self.ranks,
            medium.speed().on_planes(grid, planes).map_err(Error::run),
        )
    }
}
