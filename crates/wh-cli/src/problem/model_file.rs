//! File tables, such as `{ file = "vp.f32", shape = [851, 176] }`.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use num_complex::Complex64;
use wh_io::{ArrayFile, IoError, Mean};
use wh_solve::{Field, Grid, Point, TriangleMesh};

use super::document::{InputError, Span};
use super::domain::Domain;
use super::entry::Entry;
use super::model_formats;
use super::table::Keys;
use crate::{locked, machine, wording};

const KEYS: Keys = &[
    "file",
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

type PlaneReader = dyn Fn(Range<usize>) -> Result<Vec<f64>, String> + Send + Sync;

/// A model file's values on a domain.
pub enum ModelValues {
    AtGridNodes(Vec<f64>),
    /// Each rank reads only the planes that it holds.
    ByPlanes(Arc<PlaneReader>),
    Interpolated(Arc<dyn Fn(Point) -> f64 + Send + Sync>),
}

impl ModelValues {
    pub fn into_field(self) -> Field<f64> {
        match self {
            Self::AtGridNodes(values) => Field::values(values),
            Self::ByPlanes(read) => Field::by_planes(move |planes| read(planes)),
            Self::Interpolated(at) => Field::function(move |point| at(point)),
        }
    }

    pub fn times(&self, factor: Complex64) -> Field<Complex64> {
        match self {
            Self::AtGridNodes(values) => {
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

/// What a file's values are.
#[derive(Clone, Copy)]
pub enum Role {
    Speed,
    Density,
    Damping,
    Quality,
    Source,
}

impl Role {
    fn checked(self, array: ArrayFile) -> ArrayFile {
        match self {
            Self::Speed => {
                array.requiring("speeds, positive and finite", |x| x > 0.0 && x.is_finite())
            }
            Self::Density => array.requiring("densities, positive and finite", |x| {
                x > 0.0 && x.is_finite()
            }),
            Self::Damping => array.requiring("dampings, finite and not negative", |x| {
                x >= 0.0 && x.is_finite()
            }),
            Self::Quality => array.requiring("quality factors, positive", |x| x > 0.0),
            Self::Source => array.requiring("finite", f64::is_finite),
        }
    }

    /// Travel time goes with 1/c, and loss with 1/Q.
    fn mean(self) -> Mean {
        match self {
            Self::Speed | Self::Quality => Mean::Harmonic,
            _ => Mean::Arithmetic,
        }
    }
}

/// A model file that is open but not yet read, with its axes in the order x, y, z.
pub struct ModelFile {
    array: ArrayFile,
    shape: Vec<usize>,
    mean: Mean,
    spacing: Option<Vec<f64>>,
    origin: Option<Vec<f64>>,
    span: Span,
}

impl ModelFile {
    /// Opens the file. A raw one without its own `shape` takes `grid_shape`.
    pub fn read(
        entry: &Entry,
        role: Role,
        grid_shape: Option<&[usize]>,
    ) -> Result<Self, InputError> {
        let table = entry.table(KEYS)?;
        let array = model_formats::open(&table, grid_shape)?;
        let shape = array.shape();
        let dim = shape.len();
        Ok(Self {
            array: role.checked(array.scaled(table.read("scale", Entry::number)?.unwrap_or(1.0))),
            shape,
            mean: role.mean(),
            spacing: table.read("spacing", |entry| entry.spacing(dim))?,
            origin: table.read("origin", |entry| entry.coordinates(dim))?,
            span: entry.span(),
        })
    }

    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    pub fn spacing(&self) -> Option<&[f64]> {
        self.spacing.as_deref()
    }

    pub fn least_value(&self) -> Result<f64, InputError> {
        let mut least = f64::INFINITY;
        let scanned = self
            .array
            .scan(|values| least = values.iter().copied().fold(least, f64::min));
        scanned.map(|()| least).map_err(|error| self.error(error))
    }

    pub fn error(&self, message: impl std::fmt::Display) -> InputError {
        InputError::new(message, self.span.clone())
    }

    pub fn origin(&self) -> Option<Vec<f64>> {
        self.origin.clone()
    }

    /// The grid that the values lie on, with `spacing` and `origin` where the table gives none.
    pub fn own_grid(&self, spacing: &[f64], origin: &[f64]) -> Result<Grid, InputError> {
        Grid::new(self.shape(), self.spacing.as_deref().unwrap_or(spacing))
            .and_then(|grid| grid.with_origin(self.origin.as_deref().unwrap_or(origin)))
            .map_err(|error| InputError::new(format!("in this file, {error}"), self.span.clone()))
    }

    pub fn onto(self, domain: &Domain) -> Result<ModelValues, InputError> {
        match domain {
            Domain::Grid(on) => self.onto_grid(&on.grid),
            Domain::Mesh(on) => self.onto_mesh(&on.mesh),
        }
    }

    fn onto_mesh(self, mesh: &TriangleMesh) -> Result<ModelValues, InputError> {
        if self.shape().len() != 2 {
            let message = format!("the file has shape {:?}, but a mesh is 2D", self.shape());
            return Err(InputError::new(message, self.span));
        }
        let Some(spacing) = &self.spacing else {
            let cure = "add its `spacing`, and its `origin` unless that is zero";
            return Err(InputError::new(
                "on a mesh, a file must say where its values lie",
                self.span,
            )
            .help(cure));
        };
        let own_grid = self.own_grid(spacing, &[0.0; 2])?;
        let extents = [0, 1].map(|axis| mesh.extent(axis));
        if own_grid.node_count() as u64 > machine::memory_bytes() / 16 {
            return Err(self
                .error("the file is too large to hold in memory")
                .help("crop it to the mesh, or thin it out"));
        }
        match self
            .array
            .read()
            .and_then(|array| array.into_interpolant(&own_grid, &extents))
        {
            Ok(at) => Ok(ModelValues::Interpolated(Arc::new(at))),
            Err(IoError::NotCovered { .. }) => {
                let message = format!(
                    "the mesh spans {}, but the file covers only {}",
                    wording::extent(extents),
                    wording::extent([0, 1].map(|axis| own_grid.extent(axis))),
                );
                Err(InputError::new(message, self.span)
                    .help("correct the file's `spacing` and `origin`"))
            }
            Err(error) => Err(InputError::new(error, self.span)),
        }
    }

    fn onto_grid(self, grid: &Grid) -> Result<ModelValues, InputError> {
        if self.spacing.is_none() && self.origin.is_none() && self.shape() != grid.shape() {
            let found = wording::shape(self.shape());
            let wanted = wording::shape(grid.shape());
            let cure = if self.shape().iter().rev().eq(grid.shape()) {
                format!(
                    "if its axes are reversed, add `axes = \"{}\"`",
                    &"zyx"[3 - grid.dim()..]
                )
            } else {
                "to resample it, give the file's own `spacing`".to_owned()
            };
            let message = format!("the file has {found} values, but the grid has {wanted} nodes");
            return Err(InputError::new(message, self.span).help(cure));
        }
        let own_grid = self.own_grid(grid.spacing(), grid.origin())?;
        if machine::ranks() == 1 {
            let resampled = self
                .array
                .resampled(&own_grid, grid, self.mean)
                .map_err(|error| self.error(error))?;
            return Ok(ModelValues::AtGridNodes(resampled.into_values()));
        }
        self.array
            .check_resampling(&own_grid, grid)
            .map_err(|error| self.error(error))?;
        // Each frequency and picture asks for the same planes, or for fewer.
        let grid = grid.clone();
        let last = Mutex::new((0..0, Vec::new()));
        Ok(ModelValues::ByPlanes(Arc::new(
            move |planes: Range<usize>| {
                let (held, values) = &mut *locked(&last);
                if planes.start < held.start || planes.end > held.end {
                    let read =
                        self.array
                            .resampled_planes(&own_grid, &grid, planes.clone(), self.mean);
                    (*held, *values) = (
                        planes.clone(),
                        read.map_err(|error| error.to_string())?.into_values(),
                    );
                }
                let plane = grid.node_count() / grid.shape()[0];
                Ok(values[(planes.start - held.start) * plane..][..planes.len() * plane].to_vec())
            },
        )))
    }
}
