//! File tables, such as `{ file = "vp.f32", shape = [851, 176] }`.

use std::path::Path;
use std::sync::Arc;

use num_complex::Complex64;
use wh_io::raw::{self, ByteOrder, Dtype};
use wh_io::{Array, IoError, npy};
use wh_solve::{Field, Grid, Point, TriangleMesh};

use super::document::{InputError, Span};
use super::domain::Domain;
use super::entry::Entry;
use super::grid;
use super::table::{Keys, Table, unsupported};
use crate::wording;

const KEYS: Keys = Keys {
    known: &[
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
    ],
    unsupported: &[],
};

/// A model file's values on a domain.
pub enum ModelValues {
    AtGridNodes(Vec<f64>),
    Interpolated(Arc<dyn Fn(Point) -> f64 + Send + Sync>),
}

impl ModelValues {
    pub fn into_field(self) -> Field<f64> {
        match self {
            Self::AtGridNodes(values) => Field::values(values),
            Self::Interpolated(at) => Field::function(move |point| at(point)),
        }
    }

    pub fn times(&self, factor: Complex64) -> Field<Complex64> {
        match self {
            Self::AtGridNodes(values) => {
                Field::values(values.iter().map(|value| factor * value).collect())
            }
            Self::Interpolated(at) => {
                let at = Arc::clone(at);
                Field::function(move |point| factor * at(point))
            }
        }
    }
}

/// The contents of a model file, with its axes in the order x, y, z.
pub struct ModelFile {
    array: Array,
    spacing: Option<Vec<f64>>,
    origin: Option<Vec<f64>>,
    span: Span,
}

impl ModelFile {
    /// Reads the file. A raw one without its own `shape` takes `grid_shape`.
    pub fn read(entry: &Entry, grid_shape: Option<&[usize]>) -> Result<Self, InputError> {
        let table = entry.table(&KEYS)?;
        let file = table.require(
            "file",
            "`file = \"model.npy\"`, relative to the problem file",
        )?;
        let path = file.path()?;
        let array = match extension(&path).as_str() {
            "npy" => read_npy(&table, file, &path)?,
            "sgy" | "segy" => {
                return Err(unsupported(
                    "SEG-Y",
                    file.span(),
                    "convert the model to .npy",
                ));
            }
            "gz" | "npz" => {
                return Err(unsupported(
                    "a compressed file",
                    file.span(),
                    "unpack it first",
                ));
            }
            _ => read_raw(&table, file, &path, grid_shape)?,
        };

        let dim = array.shape().len();
        if !(1..=3).contains(&dim) {
            return Err(file.error(format!(
                "{} has {dim} axes, but a model has 1, 2 or 3",
                path.display()
            )));
        }
        if let Some(shape) = grid_shape.filter(|shape| shape.len() != dim) {
            let (name, found) = (path.display(), array.shape());
            return Err(entry.error(format!(
                "{name} has shape {found:?}, but the grid is {}D",
                shape.len()
            )));
        }
        let mut array = array
            .permuted(&file_axes(&table, dim)?)
            .map_err(|error| entry.error(error))?;
        if let Some(scale) = table.read("scale", Entry::number)? {
            array = array.scaled(scale);
        }
        Ok(Self {
            array,
            spacing: table.read("spacing", |entry| entry.spacing(dim))?,
            origin: table.read("origin", |entry| entry.coordinates(dim))?,
            span: entry.span(),
        })
    }

    pub fn shape(&self) -> &[usize] {
        self.array.shape()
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
            Domain::Grid(on) => self.onto_grid(&on.grid).map(ModelValues::AtGridNodes),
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
        match self.array.into_interpolant(&own_grid, &extents) {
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

    /// One value for each node of `grid`.
    fn onto_grid(self, grid: &Grid) -> Result<Vec<f64>, InputError> {
        if self.spacing.is_none() && self.origin.is_none() && self.shape() != grid.shape() {
            let (found, wanted) = (wording::shape(self.shape()), wording::shape(grid.shape()));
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
        let resampled = self.array.resampled(&own_grid, grid);
        resampled
            .map(Array::into_values)
            .map_err(|error| InputError::new(error, self.span))
    }
}

fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

fn read_npy(table: &Table, file: &Entry, path: &Path) -> Result<Array, InputError> {
    if let Some(entry) = table.get("dtype").or(table.get("byte_order")) {
        return Err(entry
            .invalid("is for raw files only")
            .help("a .npy file states its own; leave the key out"));
    }
    let array = npy::read(path).map_err(|error| file.error(error))?;
    if let Some(entry) = table.get("shape")
        && grid::shape(entry)? != array.shape()
    {
        let message = format!(
            "differs from the shape in {}, {:?}",
            path.display(),
            array.shape()
        );
        return Err(entry
            .invalid(message)
            .help("a .npy file states its own; leave the key out"));
    }
    Ok(array)
}

fn read_raw(
    table: &Table,
    file: &Entry,
    path: &Path,
    grid_shape: Option<&[usize]>,
) -> Result<Array, InputError> {
    let shape = match (table.read("shape", grid::shape)?, grid_shape) {
        (Some(shape), _) => shape,
        (None, Some(grid_shape)) => {
            let mut shape = grid_shape.to_vec();
            for (axis, in_file) in file_axes(table, shape.len())?.into_iter().enumerate() {
                shape[in_file] = grid_shape[axis];
            }
            shape
        }
        (None, None) => {
            let example = "the raw file's lengths, slowest axis first, as in `shape = [851, 176]`";
            return Err(table.missing("`shape`", example));
        }
    };
    let dtype = table.read("dtype", |entry| {
        entry.choice(&[("f32", Dtype::F32), ("f64", Dtype::F64)])
    })?;
    let dtype = dtype.unwrap_or(if extension(path) == "f64" {
        Dtype::F64
    } else {
        Dtype::F32
    });
    let order = table.read("byte_order", |entry| {
        entry.choice(&[("little", ByteOrder::Little), ("big", ByteOrder::Big)])
    })?;

    raw::read(path, &shape, dtype, order.unwrap_or(ByteOrder::Little)).map_err(
        |error| match error {
            IoError::FileSize {
                expected,
                found,
                width,
                ..
            } => {
                let error = table.get("shape").unwrap_or(file).error(&error);
                match width {
                    4 if u128::from(found) / 2 == expected => {
                        error.help("the size fits `dtype = \"f64\"`")
                    }
                    8 if u128::from(found) * 2 == expected => {
                        error.help("the size fits `dtype = \"f32\"`")
                    }
                    _ => error,
                }
            }
            _ => file.error(error),
        },
    )
}

/// For each of x, y and z, its place among the file's axes.
fn file_axes(table: &Table, dim: usize) -> Result<Vec<usize>, InputError> {
    let Some(entry) = table.get("axes") else {
        return Ok((0..dim).collect());
    };
    let (wanted, text) = (&"xyz"[..dim], entry.text()?);
    let given = if dim == 2 {
        text.replace('z', "y")
    } else {
        text.to_owned()
    };
    let places: Option<Vec<usize>> = wanted.chars().map(|axis| given.find(axis)).collect();
    places.filter(|_| given.len() == dim).ok_or_else(|| {
        let cure =
            format!("write the letters of \"{wanted}\" in the file's order, slowest axis first");
        entry
            .invalid(format!("must name each axis of this {dim}D file once"))
            .help(cure)
    })
}
