//! The `[grid]` table.

use wh_solve::{Grid, RadialGrid, Symmetry};

use super::document::InputError;
use super::domain::GridDomain;
use super::entry::Entry;
use super::field::FieldInput;
use super::frequency::Frequency;
use super::model_file::ModelFile;
use super::resolution::Resolution;
use super::table::{Keys, Table};
use crate::{machine, wording};

/// No method needs less. The solver's own estimate has to wait for the medium.
const LEAST_BYTES_A_NODE: u64 = 100;

pub const KEYS: Keys = &[
    "shape",
    "size",
    "spacing",
    "points_per_wavelength",
    "origin",
    "order",
    "geometry",
];

/// The `[grid]` table, which may need the speed's file to become a grid.
pub struct GridTable<'a> {
    table: Table<'a>,
    shape: Option<Vec<usize>>,
}

impl<'a> GridTable<'a> {
    pub fn read(entry: &Entry<'a>) -> Result<Self, InputError> {
        let table = entry.table(KEYS)?;
        let shape = table.read("shape", shape)?;
        Ok(Self { table, shape })
    }

    pub fn shape(&self) -> Option<&[usize]> {
        self.shape.as_deref()
    }

    pub fn domain(
        &self,
        speed: &FieldInput,
        frequencies: &[Frequency],
    ) -> Result<GridDomain, InputError> {
        let grid = self.build(speed, frequencies)?;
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

    /// Builds the grid. Without a `shape` or a `size`, it covers the `speed` model.
    fn build(&self, speed: &FieldInput, frequencies: &[Frequency]) -> Result<Grid, InputError> {
        let table = &self.table;
        let model = speed.model_file();
        table.exclusive(
            ["spacing", "points_per_wavelength"],
            "each sets the spacing",
        )?;
        table.exclusive(["shape", "size"], "with the spacing, each sets the other")?;
        let size = table.read("size", |entry| entry.list(Entry::positive_number))?;
        let Some(dim) = self
            .shape()
            .map(<[_]>::len)
            .or(size.as_ref().map(Vec::len))
            .or(model.map(|model| model.shape().len()))
        else {
            return Err(table.missing("`shape`", "the nodes along each axis, as in `shape = [101, 51]`, or the lengths, as in `size = [1000.0, 500.0]`"));
        };
        if let Some(entry) = table.get("size").filter(|_| {
            !(1..=3).contains(&dim) || model.is_some_and(|model| model.shape().len() != dim)
        }) {
            return Err(entry.invalid("must have one length for each axis of the model"));
        }
        let origin = table.read("origin", |entry| entry.coordinates(dim))?;
        let origin = origin
            .or_else(|| {
                model
                    .filter(|_| self.shape.is_none())
                    .and_then(ModelFile::origin)
            })
            .unwrap_or(vec![0.0; dim]);
        let lengths = |spacing: &[f64]| match (&size, model) {
            (None, Some(model)) => {
                let own = model.own_grid(spacing, &origin)?;
                Ok((0..dim)
                    .map(|axis| own.extent(axis).1 - origin[axis])
                    .collect())
            }
            _ => Ok::<Vec<f64>, InputError>(size.clone().unwrap_or_default()),
        };
        // A given extent is met exactly, so that its sides stay where they are.
        let filling = |lengths: Vec<f64>, most: &[f64]| -> (Vec<usize>, Vec<f64>) {
            let cells = lengths
                .iter()
                .zip(most)
                .map(|(length, most)| (length, (length / most - 1e-6).ceil().max(1.0)));
            cells
                .map(|(length, cells)| ((cells + 1.0) as usize, length / cells))
                .unzip()
        };

        let (culprit, (shape, spacing)) = if let Some(entry) = table.get("points_per_wavelength") {
            let resolution = Resolution::read(entry, speed, frequencies, &origin)?;
            (
                entry,
                match self.shape() {
                    Some(shape) => (
                        shape.to_vec(),
                        vec![resolution.spacing_for_shape(shape)?; dim],
                    ),
                    None => {
                        let lengths = lengths(&vec![1.0; dim])?;
                        let most = resolution.spacing_within(&lengths)?;
                        filling(lengths, &vec![most; dim])
                    }
                },
            )
        } else {
            let entry = table.require("spacing", "the distance between nodes, as in `spacing = 10.0`, or `points_per_wavelength = 6`")?;
            let spacing = entry.spacing(dim)?;
            (
                entry,
                match self.shape() {
                    Some(shape) => (shape.to_vec(), spacing),
                    None if size.is_some() => filling(lengths(&spacing)?, &spacing),
                    None => (
                        lengths(&spacing)?
                            .into_iter()
                            .zip(&spacing)
                            .map(|(length, &spacing)| nodes_within(length, spacing))
                            .collect(),
                        spacing,
                    ),
                },
            )
        };
        let culprit = table.get("shape").unwrap_or(culprit);
        let grid = Grid::new(&shape, &spacing)
            .and_then(|grid| grid.with_origin(&origin))
            .map_err(|error| culprit.error(error));
        grid.and_then(|grid| admit(grid, culprit)).map_err(|error| match table.get("points_per_wavelength") {
            Some(_) => error.help("if the speed is in other units than the lengths, such as km/s with metres, give its file a `scale`"),
            None => error,
        })
    }
}

/// Refuses a grid that could never be solved here, before any model is read onto it.
fn admit(grid: Grid, culprit: &Entry) -> Result<Grid, InputError> {
    let needed = grid.node_count() as u64 * LEAST_BYTES_A_NODE;
    let limit = machine::total_memory_bytes();
    if needed <= limit {
        return Ok(grid);
    }
    let shape = wording::shape(grid.shape());
    let needed = wording::bytes(needed);
    let limit = wording::bytes(limit);
    Err(culprit
        .error(format!(
            "a grid of {shape} nodes needs over {needed} of memory, but the limit is {limit}"
        ))
        .help("use coarser cells or a smaller domain"))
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
