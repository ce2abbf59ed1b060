//! The `[grid]` table.

use wh_disc::internal::Ladder;
use wh_solve::{Grid, RadialGrid, Stencil, Symmetry};

use super::domain::GridDomain;
use super::frequency::Frequency;
use super::medium::Speeds;
use super::model::Model;
use super::resolution::Resolution;
use crate::syntax::{Entry, InputError, Table, keys};
use crate::{machine, wording};

/// No method needs less. The solver's own estimate has to wait for the medium.
pub const LEAST_BYTES_A_NODE: u64 = 100;

/// A length this close to a whole number of cells counts as that number, since both were rounded.
const ROUNDING_IN_CELLS: f64 = 1e-6;

/// The `[grid]` table, which may need the speed's file to become a grid.
pub struct GridTable<'a> {
    table: Table<'a>,
    shape: Option<Vec<usize>>,
}

impl<'a> GridTable<'a> {
    pub fn read(entry: &Entry<'a>) -> Result<Self, InputError> {
        let table = entry.table(keys::GRID)?;
        let shape = table.read("shape", Entry::shape)?;
        Ok(Self { table, shape })
    }

    /// What stands for the table where it is left out.
    pub fn empty() -> Self {
        Self {
            table: Table::absent("grid"),
            shape: None,
        }
    }

    pub fn keys(&self) -> &Table<'a> {
        &self.table
    }

    pub fn shape(&self) -> Option<&[usize]> {
        self.shape.as_deref()
    }

    /// With the key `accuracy` the spacing may be left out, and is then the coarsest to start from.
    pub fn domain(
        &self,
        speeds: &Speeds,
        frequencies: &[Frequency],
        accuracy: Option<&Entry>,
    ) -> Result<GridDomain, InputError> {
        let grid = self.build(speeds, frequencies, accuracy)?;
        let stencil = self.table.read("stencil", |entry| {
            entry.choice(&[("fitted", Stencil::Fitted), ("taylor", Stencil::Taylor)])
        })?;
        Ok(GridDomain {
            stated: grid.clone(),
            is_spaced: self.is_spaced(),
            follows_the_speed: self.table.get("points_per_wavelength").is_some(),
            order: self.table.read("order", Entry::count)?,
            stencil: stencil.unwrap_or_default(),
            radial: self.radial(&grid)?,
            grid,
        })
    }

    fn is_spaced(&self) -> bool {
        ["spacing", "points_per_wavelength"]
            .iter()
            .any(|key| self.table.get(key).is_some())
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

    /// Builds the grid. Without a `shape` or a `size`, it covers the model of the `speed`.
    fn build(
        &self,
        speeds: &Speeds,
        frequencies: &[Frequency],
        accuracy: Option<&Entry>,
    ) -> Result<Grid, InputError> {
        let table = &self.table;
        let speed = &speeds.speed;
        table.exclusive(
            ["spacing", "points_per_wavelength"],
            "each sets the spacing",
        )?;
        table.exclusive(["shape", "size"], "with the spacing, each sets the other")?;

        let is_spaced = self.is_spaced();
        let extent = self.extent(speed.model(), accuracy.is_some() && !is_spaced)?;
        let dim = extent.dim();
        let origin = table.read("origin", |entry| entry.coordinates(dim))?;
        let inherited = speed
            .model()
            .filter(|_| self.shape.is_none())
            .and_then(Model::origin);
        let origin = origin.or(inherited).unwrap_or(vec![0.0; dim]);

        let place = |nodes: Nodes, culprit: &Entry| {
            let culprit = table.get("shape").unwrap_or(culprit);
            let grid = Grid::new(&nodes.shape, &nodes.spacing)
                .and_then(|grid| grid.with_origin(&origin))
                .map_err(|error| culprit.error(error))?;
            admit(grid, culprit)
        };
        let resolve = |resolution: Resolution, culprit: &Entry| {
            let cure = "if the speed is in other units than the lengths, such as km/s with metres, give its file a `scale`; beside a speed in m/s, lengths must be in metres and not millimetres";
            let cure = match speeds.shear_speed {
                Some(_) => format!(
                    "the slowest shear wave sets the spacing, so let `shear_speed` jump from zero, or give `spacing`; {cure}"
                ),
                None => cure.to_owned(),
            };
            place(extent.at_resolution(&resolution, &origin)?, culprit)
                .map_err(|error| error.help(cure))
        };
        if let Some(entry) = table.get("points_per_wavelength") {
            resolve(
                Resolution::read(entry, speeds, frequencies, &origin)?,
                entry,
            )
        } else if let Some(entry) = accuracy.filter(|_| !is_spaced) {
            let circumstance = "with `accuracy` and no `spacing` of the grid";
            let points = Ladder::FEWEST_POINTS;
            let resolution = Resolution::new(points, circumstance, speeds, frequencies, &origin)?;
            resolve(resolution, entry)
        } else {
            let example = "the distance between nodes, as in `spacing = 10.0`, or `points_per_wavelength = 6`; or `accuracy = 0.01` before any table";
            let entry = table.require("spacing", example)?;
            place(extent.at_spacing(entry.spacing(dim)?, &origin)?, entry)
        }
    }

    /// A shape will not do if the spacing `is_chosen` for an accuracy.
    fn extent<'m>(
        &self,
        model: Option<&'m Model>,
        is_chosen: bool,
    ) -> Result<Extent<'m>, InputError> {
        if let Some(shape) = self.table.get("shape").filter(|_| is_chosen) {
            return Err(shape
                .invalid("does not say how large the domain is, which `accuracy` must know")
                .help("give the lengths as `size` in its place, or add `spacing`"));
        }
        if let Some(shape) = &self.shape {
            return Ok(Extent::Shape(shape.clone()));
        }
        if let Some(entry) = self.table.get("size") {
            let size = entry.list(Entry::positive_number)?;
            let dim = size.len();
            if !(1..=3).contains(&dim) || model.is_some_and(|model| model.shape().len() != dim) {
                return Err(entry.invalid("must have one length for each axis of the model"));
            }
            return Ok(Extent::Size(size));
        }
        let (key, example) = if is_chosen {
            (
                "`size`",
                "the lengths under [grid], as in `size = [1000.0, 500.0]`",
            )
        } else {
            (
                "`shape`",
                "the nodes along each axis, as in `shape = [101, 51]`, or the lengths, as in `size = [1000.0, 500.0]`",
            )
        };
        model
            .map(Extent::OfModel)
            .ok_or_else(|| self.table.missing(key, example))
    }
}

/// What says how far a grid reaches.
enum Extent<'a> {
    Shape(Vec<usize>),
    Size(Vec<f64>),
    OfModel(&'a Model),
}

impl Extent<'_> {
    fn dim(&self) -> usize {
        match self {
            Self::Shape(shape) => shape.len(),
            Self::Size(size) => size.len(),
            Self::OfModel(model) => model.shape().len(),
        }
    }

    fn at_spacing(&self, spacing: Vec<f64>, origin: &[f64]) -> Result<Nodes, InputError> {
        Ok(match self {
            Self::Shape(shape) => Nodes {
                shape: shape.clone(),
                spacing,
            },
            Self::Size(size) => Nodes::filling(size, &spacing),
            Self::OfModel(model) => Nodes::within(&reach(model, &spacing, origin)?, spacing),
        })
    }

    fn at_resolution(&self, resolution: &Resolution, origin: &[f64]) -> Result<Nodes, InputError> {
        let dim = self.dim();
        let lengths = match self {
            Self::Shape(shape) => {
                let spacing = vec![resolution.spacing_for_shape(shape)?; dim];
                return Ok(Nodes {
                    shape: shape.clone(),
                    spacing,
                });
            }
            Self::Size(size) => size.clone(),
            // A resolution needs a model with its own spacing, so this one is never used.
            Self::OfModel(model) => reach(model, &vec![1.0; dim], origin)?,
        };
        let widest = resolution.spacing_within(&lengths)?;
        Ok(Nodes::filling(&lengths, &vec![widest; dim]))
    }
}

/// How far `model` reaches past `origin` along each axis, at `spacing` unless it has its own.
fn reach(model: &Model, spacing: &[f64], origin: &[f64]) -> Result<Vec<f64>, InputError> {
    let own = model.own_grid(spacing, origin)?;
    Ok((0..own.dim())
        .map(|axis| own.extent(axis).1 - origin[axis])
        .collect())
}

/// The nodes along each axis, and the distance between them.
struct Nodes {
    shape: Vec<usize>,
    spacing: Vec<f64>,
}

impl Nodes {
    /// The fewest that span `lengths` exactly, so that the sides stay where they are, in cells no
    /// wider than `widest`.
    fn filling(lengths: &[f64], widest: &[f64]) -> Self {
        let along = |(length, widest): (&f64, &f64)| {
            let cells = (length / widest - ROUNDING_IN_CELLS).ceil().max(1.0);
            ((cells + 1.0) as usize, length / cells)
        };
        let (shape, spacing) = lengths.iter().zip(widest).map(along).unzip();
        Self { shape, spacing }
    }

    /// The most that fit in `lengths` at `spacing`.
    fn within(lengths: &[f64], spacing: Vec<f64>) -> Self {
        let along =
            |(length, spacing): (&f64, &f64)| (length / spacing + 1.0 + ROUNDING_IN_CELLS) as usize;
        let shape = lengths.iter().zip(&spacing).map(along).collect();
        Self { shape, spacing }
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
