//! The `[grid]` table.

use wh_solve::{Grid, RadialGrid, Symmetry};

use super::document::InputError;
use super::domain::GridDomain;
use super::entry::Entry;
use super::model_file::ModelFile;
use super::table::{Keys, Table};

pub const KEYS: Keys = Keys {
    known: &["shape", "spacing", "origin", "order", "geometry"],
    unsupported: &[(
        "points_per_wavelength",
        "give `spacing`; `waveholtz check` shows the points a wavelength that result",
    )],
};

/// The `[grid]` table, which may need the speed's file to become a grid.
pub struct GridTable<'a> {
    table: Table<'a>,
    shape: Option<Vec<usize>>,
}

impl<'a> GridTable<'a> {
    pub fn read(entry: &Entry<'a>) -> Result<Self, InputError> {
        let table = entry.table(&KEYS)?;
        let shape = table.read("shape", shape)?;
        Ok(Self { table, shape })
    }

    pub fn shape(&self) -> Option<&[usize]> {
        self.shape.as_deref()
    }

    pub fn domain(&self, speed: Option<&ModelFile>) -> Result<GridDomain, InputError> {
        let grid = self.build(speed)?;
        Ok(GridDomain {
            order: self.table.read("order", Entry::count)?,
            radial: self.radial(&grid)?,
            grid,
        })
    }

    /// `grid` as a grid in the radius, if the geometry is radial.
    fn radial(&self, grid: &Grid) -> Result<Option<RadialGrid>, InputError> {
        let radial = |entry: &Entry| {
            let choices = [
                ("cartesian", None),
                ("cylindrical", Some(Symmetry::Cylindrical)),
                ("spherical", Some(Symmetry::Spherical)),
            ];
            let radial = entry
                .choice(&choices)?
                .map(|symmetry| RadialGrid::new(grid.clone(), symmetry));
            radial.transpose().map_err(|error| entry.error(error))
        };
        Ok(self.table.read("geometry", radial)?.flatten())
    }

    /// Builds the grid. Without a `shape`, it covers as much of the `speed` model as it can.
    fn build(&self, speed: Option<&ModelFile>) -> Result<Grid, InputError> {
        let Some(listed_shape) = self.shape().or(speed.map(ModelFile::shape)) else {
            return Err(self.table.missing(
                "`shape`",
                "the nodes along each axis, as in `shape = [101, 51]`",
            ));
        };
        let dim = listed_shape.len();
        let spacing_entry = self.table.require(
            "spacing",
            "the distance between nodes, as in `spacing = 10.0`",
        )?;
        let spacing = spacing_entry.spacing(dim)?;
        let origin = self.table.read("origin", |entry| entry.coordinates(dim))?;

        let (shape, origin) = match speed.filter(|_| self.shape.is_none()) {
            Some(model) => {
                let origin = origin.or_else(|| model.origin()).unwrap_or(vec![0.0; dim]);
                let model = model.own_grid(&spacing, &origin)?;
                let nodes =
                    |axis: usize| nodes_within(model.extent(axis).1 - origin[axis], spacing[axis]);
                ((0..dim).map(nodes).collect(), origin)
            }
            None => (listed_shape.to_vec(), origin.unwrap_or(vec![0.0; dim])),
        };
        let culprit = self.table.get("shape").unwrap_or(spacing_entry);
        Grid::new(&shape, &spacing)
            .and_then(|grid| grid.with_origin(&origin))
            .map_err(|error| culprit.error(error))
    }
}

/// The nodes that fit in `length`, counting one that overshoots by rounding.
fn nodes_within(length: f64, spacing: f64) -> usize {
    (length / spacing + 1.0 + 1e-6) as usize
}

pub fn shape(entry: &Entry) -> Result<Vec<usize>, InputError> {
    let shape = entry.list(Entry::count)?;
    if !(1..=3).contains(&shape.len()) {
        return Err(entry.invalid(format!(
            "must have 1, 2 or 3 numbers, but it has {}",
            shape.len()
        )));
    }
    Ok(shape)
}
