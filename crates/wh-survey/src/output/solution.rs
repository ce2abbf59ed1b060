//! The files of one solve's field, which may be split over the ranks of a team.

use std::cell::OnceCell;
use std::ops::RangeInclusive;
use std::path::Path;

use wh_io::IoError;
use wh_io::internal::{NodeValues, write_hdf5, write_image, write_image_part, write_matlab};
use wh_io::plot::{
    FieldSketch, Figure, elastic_figure, field_figure, mesh_field_figure, strongest_node,
};
use wh_io::vtk::write_vtu;
use wh_solve::{Complex64, Field, Grid, Ranks, Solution};

use super::names::FieldFile;
use super::write_error::WriteError;
use super::{phases, pictures, together};
use crate::cluster::{agree, on_first_rank};
use crate::error::Error;
use crate::problem::{Domain, OutputField, ProblemFile};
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
    /// The scalar field that any focus is of.
    pub focused: &'a Solution,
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
            &self.file.field_shape(),
            self.solution.first_node() * self.solution.components(),
            self.solution.field(),
        )
    }

    fn write_vtk(&self, path: &Path) -> Result<(), WriteError> {
        let field = self.solution.field();
        let speed = self.own_speed()?;
        let grid = match self.file.domain() {
            Domain::Grid(on) => &on.grid,
            Domain::Mesh(on) => return Ok(write_vtu(path, &on.mesh, on.degree, field, speed)?),
        };
        let shear_speed = self.own_shear_speed()?;
        let values = NodeValues {
            field,
            components: self.solution.components(),
            speed,
            shear_speed: shear_speed.as_deref(),
        };
        if self.ranks.size() == 1 {
            return Ok(write_image(path, grid, values)?);
        }
        together::write(self.ranks, path, |file| {
            write_image_part(file, grid, self.solution.first_node(), values)
        })
    }

    fn draw(&self, path: &Path) -> Result<(), WriteError> {
        let values = self.solution.field();
        let speed = self.own_speed()?;
        let save = |figure: Result<Figure, IoError>| {
            let what = match self.file.field() {
                OutputField::Total => "Field",
                OutputField::Scattered => "Scattered field",
                OutputField::Displacement => "Displacement",
                OutputField::Pressure => "Pressure",
            };
            let figure =
                figure?.title(format!("{what} and medium at {}", self.id.label(self.file)));
            pictures::save(path, figure, self.file, self.solution.report())
        };
        let save_once = |figure: &dyn Fn() -> Result<Figure, IoError>| {
            on_first_rank(self.ranks, || save(figure()).map_err(Error::run))?;
            Ok(())
        };
        let grid = match self.file.domain() {
            Domain::Grid(on) => &on.grid,
            Domain::Mesh(on) => return save(mesh_field_figure(&on.mesh, on.degree, values, speed)),
        };
        let Some(shear_speed) = self.own_shear_speed()? else {
            if self.ranks.size() == 1 {
                return save(field_figure(grid, values, speed));
            }
            let sketch = self.sketch(grid, values, speed)?;
            return save_once(&|| sketch.figure());
        };

        // Each sketch has a component and a speed, and the shorter list is repeated.
        let components = self.solution.components();
        let speeds = [speed, &shear_speed];
        let mut sketches = Vec::new();
        for index in 0..components.max(speeds.len()) {
            let component = values
                .iter()
                .copied()
                .skip(index % components)
                .step_by(components);
            let component: Vec<Complex64> = component.collect();
            sketches.push(self.sketch(grid, &component, speeds[index % speeds.len()])?);
        }
        save_once(&|| elastic_figure(&sketches, components))
    }

    /// On the first rank, the sketch of what all have at their own nodes. Any slices pass through the strongest node.
    fn sketch(
        &self,
        grid: &Grid,
        wave: &[Complex64],
        speed: &[f64],
    ) -> Result<FieldSketch, WriteError> {
        let values = self.solution.field();
        let first = self.solution.first_node();
        let own = strongest_node(values);
        let nodes = self
            .ranks
            .gather(&[first + own / self.solution.components()]);
        let strongest = nodes[strongest_node(&self.ranks.gather(&[values[own]]))];

        let mut sketch = FieldSketch::new(grid, strongest)?;
        let excerpt = sketch.excerpt(first, wave, speed).map_err(Error::run);
        let excerpt = agree(self.ranks, excerpt)?;
        self.ranks.collect(&excerpt, |excerpt| sketch.add(excerpt));
        Ok(sketch)
    }

    /// A `field` of the medium at the rank's own nodes, or in each triangle.
    fn own_values(&self, field: &Field<f64>) -> Result<Vec<f64>, Error> {
        let values = match self.file.domain() {
            Domain::Mesh(on) => field.on_mesh(&on.mesh),
            Domain::Grid(on) => {
                let first = self.solution.first_node();
                let nodes = self.solution.field().len() / self.solution.components();
                let plane = on.grid.node_count() / on.grid.shape()[0];
                let planes = first / plane..(first + nodes) / plane;
                field.on_planes(&on.grid, planes).map(Vec::from)
            }
        };
        agree(self.ranks, values.map_err(Error::run))
    }

    pub fn own_speed(&self) -> Result<&[f64], Error> {
        if let Some(speed) = self.speed.get() {
            return Ok(speed);
        }
        let medium = self.file.medium(self.id.frequency_in(self.file));
        let speed = self.own_values(medium.speed())?;
        Ok(self.speed.get_or_init(|| speed))
    }

    fn own_shear_speed(&self) -> Result<Option<Vec<f64>>, Error> {
        let medium = self.file.medium(self.id.frequency_in(self.file));
        let speed = medium.shear_speed().map(|field| self.own_values(field));
        speed.transpose()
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
