//! Models: values on a grid of their own, from a file table such as
//! `{ file = "vp.f32", shape = [851, 176] }`, or from an array in memory.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use num_complex::Complex64;
use wh_io::internal::{ScanFrame, check_covered};
use wh_io::model::{Format, ModelFile};
use wh_io::{ArrayFile, IoError, Mean};
use wh_solve::{Field, Grid, Point, TriangleMesh};

use super::domain::{Domain, MeshDomain};
use super::header_lengths::HeaderLengths;
use super::model_array::ModelArray;
use super::model_field::ModelField;
use super::model_formats;
use super::role::Role;
use crate::lock::locked;
use crate::syntax::{Entry, InputError, Keys, Span};
use crate::value::Array;
use crate::{machine, wording};

const FILE_KEYS: Keys = &[
    "file",
    "variable",
    "shape",
    "axes",
    "dtype",
    "byte_order",
    "scale",
    "spacing",
    "origin",
    // Never read here, but a misspelling of it lands here and deserves the suggestion.
    "regions",
];

const ARRAY_KEYS: Keys = &["array", "axes", "scale", "spacing", "origin"];

/// On a mesh a model is held whole, and twice while its axes are put in order.
const BYTES_A_VALUE_ON_A_MESH: u64 = 16;

type PlaneReader = dyn Fn(Range<usize>) -> Result<Vec<f64>, String> + Send + Sync;

/// A model's values on a domain.
pub enum ModelValues {
    /// One for each node of a grid, or each triangle of a mesh.
    Listed(Vec<f64>),
    /// Each rank reads only the planes that it holds.
    ByPlanes(Arc<PlaneReader>),
    Interpolated(Arc<dyn Fn(Point) -> f64 + Send + Sync>),
}

impl ModelValues {
    pub fn into_field(self) -> Field<f64> {
        match self {
            Self::Listed(values) => Field::values(values),
            Self::ByPlanes(read) => Field::by_planes(move |planes| read(planes)),
            Self::Interpolated(at) => Field::function(move |point| at(point)),
        }
    }

    pub fn times(&self, factor: Complex64) -> Field<Complex64> {
        match self {
            Self::Listed(values) => {
                Field::values(values.iter().map(|value| factor * value).collect())
            }
            Self::ByPlanes(read) => {
                let read = Arc::clone(read);
                Field::by_planes(move |planes| {
                    Ok(read(planes)?.iter().map(|value| factor * value).collect())
                })
            }
            Self::Interpolated(at) => {
                let at = Arc::clone(at);
                Field::function(move |point| factor * at(point))
            }
        }
    }
}

/// Where a model's values are.
#[allow(clippy::large_enum_variant)] // A problem has only a few.
enum Storage {
    /// Open, but not yet read.
    File(ArrayFile),
    Memory(ModelArray),
}

impl Storage {
    fn as_file(&self) -> Result<ArrayFile, IoError> {
        match self {
            Self::File(file) => Ok(file.clone()),
            Self::Memory(array) => array.as_file(),
        }
    }
}

pub struct Model {
    storage: Storage,
    shape: Vec<usize>,
    mean: Mean,
    spacing: Option<Vec<f64>>,
    origin: Option<Vec<f64>>,
    header: HeaderLengths,
    /// Its file, if that is a scan which images of the field can overlay.
    scan: Option<ModelFile>,
    span: Span,
}

impl Model {
    /// Whether `entry` is a table or an array, and so no number or expression.
    pub fn is_given_by(entry: &Entry) -> bool {
        entry.is_table() || entry.array().is_some()
    }

    /// Opens the file, or takes the array. A raw file without its own `shape` takes `grid_shape`.
    pub fn read(
        entry: &Entry,
        role: Role,
        grid_shape: Option<&[usize]>,
    ) -> Result<Self, InputError> {
        let table = match entry.array() {
            Some(_) => None,
            None if entry.has_array("array") => Some(entry.table(ARRAY_KEYS)?),
            None => Some(entry.table(FILE_KEYS)?),
        };
        let file_table = table.as_ref().filter(|table| table.get("array").is_none());
        let file = file_table
            .map(|table| model_formats::open(table, grid_shape))
            .transpose()?;
        let storage = match file_table.zip(file.as_ref()) {
            Some((table, file)) => {
                let file = file.array().clone();
                let scale = table.read("scale", Entry::number)?.unwrap_or(1.0);
                let (requirement, test) = role.requirement();
                Storage::File(file.scaled(scale).requiring(requirement, test))
            }
            None => Storage::Memory(ModelArray::read(entry, table.as_ref(), role, grid_shape)?),
        };

        let shape = match &storage {
            Storage::File(file) => file.shape(),
            Storage::Memory(array) => array.shape(),
        };
        let dim = shape.len();
        let given = |key| table.as_ref().and_then(|table| table.get(key));
        let spacing = given("spacing")
            .map(|entry| entry.spacing(dim))
            .transpose()?;
        let origin = given("origin")
            .map(|entry| entry.coordinates(dim))
            .transpose()?;
        let header = file.as_ref();
        Ok(Self {
            storage,
            shape,
            mean: role.mean(),
            header: HeaderLengths::of(header, spacing.is_some(), origin.is_some()),
            spacing: spacing.or_else(|| Some(header?.spacing()?.to_vec())),
            origin: origin.or_else(|| Some(header?.origin()?.to_vec())),
            span: entry.span(),
            scan: file.filter(|file| file.format() == Format::Nifti),
        })
    }

    /// The frame of the scan that it comes from, if it does.
    pub fn scan_frame(&self, domain: &Domain) -> Option<ScanFrame> {
        let Domain::Grid(on) = domain else {
            return None;
        };
        let own_grid = self
            .own_grid(on.stated.spacing(), on.stated.origin())
            .ok()?;
        ScanFrame::of(self.scan.as_ref()?, &own_grid)
    }

    /// What messages call it.
    pub fn noun(&self) -> &'static str {
        match self.storage {
            Storage::File(_) => "file",
            Storage::Memory(_) => "array",
        }
    }

    /// Refuses a model that lacks the spacing which is needed in some `circumstance`.
    pub fn unplaced(&self, circumstance: &str) -> InputError {
        let subject = match self.storage {
            Storage::File(_) => "a file",
            Storage::Memory(_) => "an array",
        };
        self.error(format!(
            "{circumstance}, {subject} must say where its values lie"
        ))
    }

    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    pub fn spacing(&self) -> Option<&[f64]> {
        self.spacing.as_deref()
    }

    /// Visits all its values, in pieces.
    pub fn scan(&self, mut visit: impl FnMut(&[f64])) -> Result<(), InputError> {
        match &self.storage {
            Storage::File(file) => file.scan(visit).map_err(|error| self.error(error))?,
            Storage::Memory(array) => visit(array.stored().values()),
        }
        Ok(())
    }

    fn error(&self, message: impl std::fmt::Display) -> InputError {
        InputError::new(message, self.span.clone())
    }

    pub fn origin(&self) -> Option<Vec<f64>> {
        self.origin.clone()
    }

    /// The grid that the values lie on, with `spacing` and `origin` where the table gives none.
    pub fn own_grid(&self, spacing: &[f64], origin: &[f64]) -> Result<Grid, InputError> {
        Grid::new(self.shape(), self.spacing.as_deref().unwrap_or(spacing))
            .and_then(|grid| grid.with_origin(self.origin.as_deref().unwrap_or(origin)))
            .map_err(|error| self.error(format!("in this {}, {error}", self.noun())))
    }

    pub fn onto(self, domain: &Domain) -> Result<ModelValues, InputError> {
        match domain {
            Domain::Grid(on) => self.onto_grid(&on.grid, &on.stated),
            Domain::Mesh(on) if self.shape.len() == 1 => self.onto_triangles(on),
            Domain::Mesh(on) => self.onto_mesh(&on.mesh),
        }
    }

    /// As [`onto`](Self::onto), for a field of the medium. Values that lie between a grid's nodes stay
    /// where they are, for the discretisation to filter.
    pub fn into_medium(self, domain: &Domain) -> Result<ModelField, InputError> {
        let Domain::Grid(on) = domain else {
            return Ok(ModelField::held(self.onto(domain)?.into_field()));
        };
        let own_grid = self.grid_of_values(&on.stated)?;
        let mean = self.mean;
        if own_grid != on.grid {
            let explain = |error| self.header.explain(&error, &self.span);
            let file = self.storage.as_file().map_err(explain)?;
            file.check_resampling(&own_grid, &on.grid)
                .map_err(explain)?;
            let grids = [own_grid, on.grid.clone(), on.stated.clone()];
            return Ok(ModelField::streamed(file, grids, mean));
        }

        let field = ModelField::held(self.onto_grid(&on.grid, &on.stated)?.into_field());
        Ok(match self.storage {
            Storage::File(file) => field.with_unread(move || {
                file_by_planes(file.clone(), own_grid.clone(), own_grid.clone(), mean).into_field()
            }),
            Storage::Memory(_) => field,
        })
    }

    /// The grid that the values lie on, which is `stated` as far as the table says nothing.
    fn grid_of_values(&self, stated: &Grid) -> Result<Grid, InputError> {
        if self.spacing.is_none() && self.origin.is_none() && self.shape() != stated.shape() {
            return Err(self.misfit(stated));
        }
        let own_grid = self.own_grid(stated.spacing(), stated.origin())?;
        let extents: Vec<_> = (0..stated.dim()).map(|axis| stated.extent(axis)).collect();
        self.header.check_unit(&own_grid, &extents, &self.span)?;
        Ok(own_grid)
    }

    pub fn as_file(&self) -> Result<ArrayFile, InputError> {
        self.storage.as_file().map_err(|error| self.error(error))
    }

    /// Refuses a model that does not have `dim` axes.
    pub fn check_dimension(&self, dim: usize) -> Result<(), InputError> {
        if self.shape.len() == dim {
            return Ok(());
        }
        let noun = self.noun();
        let shape = &self.shape;
        Err(self.error(format!(
            "the {noun} has shape {shape:?}, but the problem is {dim}D"
        )))
    }

    /// The values, and the grid that they lie on, which covers `domain`.
    pub fn placed_on(&self, domain: &Domain) -> Result<(ArrayFile, Grid), InputError> {
        let file = self.as_file()?;
        let own_grid = match domain {
            Domain::Grid(on) => {
                self.check_dimension(on.grid.dim())?;
                let own_grid = self.grid_of_values(&on.stated)?;
                let covers = file.check_resampling(&own_grid, &on.grid);
                covers.map_err(|error| self.header.explain(&error, &self.span))?;
                own_grid
            }
            Domain::Mesh(on) => self.grid_around(&on.mesh)?,
        };
        Ok((file, own_grid))
    }

    /// The grid that the values lie on, which must cover `mesh` and fit in memory.
    fn grid_around(&self, mesh: &TriangleMesh) -> Result<Grid, InputError> {
        let noun = self.noun();
        if self.shape.len() != 2 {
            let shape = &self.shape;
            return Err(self.error(format!("the {noun} has shape {shape:?}, but a mesh is 2D")));
        }
        let Some(spacing) = &self.spacing else {
            let cure = "add its `spacing`, and its `origin` unless that is zero";
            return Err(self.unplaced("on a mesh").help(cure));
        };
        let own_grid = self.own_grid(spacing, &[0.0; 2])?;
        if own_grid.node_count() as u64 > machine::memory_bytes() / BYTES_A_VALUE_ON_A_MESH {
            return Err(self
                .error(format!("the {noun} is too large to hold in memory"))
                .help("crop it to the mesh, or thin it out"));
        }

        let extents = [0, 1].map(|axis| mesh.extent(axis));
        if (0..2).any(|axis| check_covered(&own_grid, extents[axis], axis).is_err()) {
            let message = format!(
                "the mesh spans {}, but the {noun} covers only {}",
                wording::extent(extents),
                wording::extent([0, 1].map(|axis| own_grid.extent(axis))),
            );
            return Err(self
                .error(message)
                .help(format!("correct the {noun}'s `spacing` and `origin`")));
        }
        self.header.check_unit(&own_grid, &extents, &self.span)?;
        Ok(own_grid)
    }

    fn values(&self) -> Result<wh_io::Array, IoError> {
        match &self.storage {
            Storage::File(file) => file.read(),
            Storage::Memory(array) => array.arranged(),
        }
    }

    /// For a list with one value for each triangle of the `[mesh]` table. A triangle's four parts follow each other.
    fn onto_triangles(&self, on: &MeshDomain) -> Result<ModelValues, InputError> {
        let noun = self.noun();
        if on.refinements > 0 && on.curved.is_some() {
            let fault = "values by triangle cannot follow a curved mesh that is made again with shorter edges";
            return Err(self
                .error(fault)
                .help("leave out `accuracy` and `verify`, or give the values by region"));
        }
        let parts = 4usize.pow(on.refinements as u32);
        let triangles = on.mesh.triangles().len() / parts;
        if self.shape != [triangles] || self.spacing.is_some() {
            let fault = format!(
                "the {noun} has shape {:?}, but a mesh is 2D, and this one has {triangles} triangles",
                self.shape
            );
            return Err(self.error(fault).help(
                "give a value for each triangle and no `spacing`, or a 2D model with its `spacing`",
            ));
        }
        let values = self.values().map_err(|error| self.error(error))?;
        let repeated = values
            .values()
            .iter()
            .flat_map(|&value| std::iter::repeat_n(value, parts));
        Ok(ModelValues::Listed(repeated.collect()))
    }

    fn onto_mesh(&self, mesh: &TriangleMesh) -> Result<ModelValues, InputError> {
        let own_grid = self.grid_around(mesh)?;
        let extents = [0, 1].map(|axis| mesh.extent(axis));
        match self
            .values()
            .and_then(|values| values.into_interpolant(&own_grid, &extents))
        {
            Ok(at) => Ok(ModelValues::Interpolated(Arc::new(at))),
            Err(error) => Err(self.error(error)),
        }
    }

    fn onto_grid(&self, grid: &Grid, stated: &Grid) -> Result<ModelValues, InputError> {
        let own_grid = self.grid_of_values(stated)?;
        let at_nodes = |array: wh_io::Array| ModelValues::Listed(array.into_values());
        let values = match &self.storage {
            Storage::Memory(array) if own_grid == *grid && array.is_arranged() => {
                Ok(array_by_planes(array.stored().clone()))
            }
            Storage::Memory(array) if own_grid == *grid => array.arranged().map(at_nodes),
            Storage::Memory(array) => array
                .as_file()
                .and_then(|file| file.resampled(&own_grid, grid, self.mean))
                .map(at_nodes),
            Storage::File(file) if machine::ranks() == 1 => {
                file.resampled(&own_grid, grid, self.mean).map(at_nodes)
            }
            Storage::File(file) => file
                .check_resampling(&own_grid, grid)
                .map(|()| file_by_planes(file.clone(), own_grid, grid.clone(), self.mean)),
        };
        values.map_err(|error| self.header.explain(&error, &self.span))
    }

    /// The error for values that should be one for each node of `grid`, but are not.
    fn misfit(&self, grid: &Grid) -> InputError {
        let noun = self.noun();
        let found = wording::shape(self.shape());
        let wanted = wording::shape(grid.shape());
        let cure = if self.shape().iter().rev().eq(grid.shape()) {
            let axes = &"zyx"[3 - grid.dim()..];
            format!("if its axes are reversed, add `axes = \"{axes}\"`")
        } else {
            format!("to resample it, give the {noun}'s own `spacing`")
        };
        self.error(format!(
            "the {noun} has {found} values, but the grid has {wanted} nodes"
        ))
        .help(cure)
    }
}

/// Hands out planes of an array that fits the grid, so that no lasting copy of it is made.
fn array_by_planes(array: Array) -> ModelValues {
    let plane: usize = array.shape()[1..].iter().product();
    ModelValues::ByPlanes(Arc::new(move |planes| {
        Ok(array.values()[planes.start * plane..planes.end * plane].to_vec())
    }))
}

/// Reads planes of `grid` from a file on `own_grid` as they are asked for.
fn file_by_planes(file: ArrayFile, own_grid: Grid, grid: Grid, mean: Mean) -> ModelValues {
    let plane = grid.node_count() / grid.shape()[0];

    // The last planes are kept, since each frequency and picture asks for the same ones or for fewer.
    let last = Mutex::new((0..0, Vec::new()));
    ModelValues::ByPlanes(Arc::new(move |planes| {
        let (held, values) = &mut *locked(&last);
        if planes.start < held.start || planes.end > held.end {
            let read = file.resampled_planes(&own_grid, &grid, planes.clone(), mean);
            *values = read.map_err(|error| error.to_string())?.into_values();
            *held = planes.clone();
        }
        Ok(values[(planes.start - held.start) * plane..][..planes.len() * plane].to_vec())
    }))
}
