use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;
use wh_mesh::{Grid, Point, TriangleMesh};

use crate::band_limit::Model;
use crate::function::Function;
use crate::regions::{by_triangle, uncovered};
use crate::samples::Samples;
use crate::slab::nodes_of;
use crate::{DiscError, Quantity};

/// The fewest calls of a function that are worth handing to another thread.
const CALLS_IN_A_JOB: usize = 4096;

type PlaneReader<T> = dyn Fn(Range<usize>) -> Result<Vec<T>, String> + Send + Sync;

/// A real or complex function of position. Clones share their data.
#[derive(Clone)]
pub struct Field<T>(Kind<T>);

#[derive(Clone)]
enum Kind<T> {
    Constant(T),
    Values(Arc<Vec<T>>),
    Regions(Arc<Vec<(String, T)>>),
    Function(Arc<Function<T>>),
    /// With the model that the planes are resampled from, if there is one.
    Planes(Arc<PlaneReader<T>>, Option<Arc<Model>>),
}

impl<T: Copy + Send + Sync> Field<T> {
    /// The same value everywhere.
    pub fn constant(value: T) -> Self {
        Self(Kind::Constant(value))
    }

    /// A function, called wherever the discretisation needs a value.
    ///
    /// In a medium on a grid of order 4 or more, it is also sampled between the nodes, to find its jumps and
    /// filter them. A table of values at the nodes is cheaper as [`values`](Self::values).
    pub fn function(function: impl Fn(Point) -> T + Send + Sync + 'static) -> Self {
        Self(Kind::Function(Arc::new(Function {
            at: Box::new(function),
            at_many: None,
            varies_along: [true; 3],
        })))
    }

    /// A function that depends only on the coordinates that it `varies_along`. `at_many` gives the values
    /// of `at` for lists of x, y and z.
    #[doc(hidden)]
    pub fn formula(
        at: impl Fn(Point) -> T + Send + Sync + 'static,
        at_many: impl Fn([&[f64]; 3]) -> Vec<T> + Send + Sync + 'static,
        varies_along: [bool; 3],
    ) -> Self {
        Self(Kind::Function(Arc::new(Function {
            at: Box::new(at),
            at_many: Some(Box::new(at_many)),
            varies_along,
        })))
    }

    /// One value for each node of a grid, in C order, or for each triangle of a mesh.
    pub fn values(values: Vec<T>) -> Self {
        Self(Kind::Values(Arc::new(values)))
    }

    /// Values at a grid's nodes that are read when needed, so that a rank holds only its own.
    /// `read(planes)` gives those whose index along x is in `planes`, in C order, or says why it cannot.
    pub fn by_planes(
        read: impl Fn(Range<usize>) -> Result<Vec<T>, String> + Send + Sync + 'static,
    ) -> Self {
        Self(Kind::Planes(Arc::new(read), None))
    }

    /// Notes the model that a field by planes is resampled from.
    pub(crate) fn with_model(mut self, model: Arc<Model>) -> Self {
        if let Kind::Planes(_, source) = &mut self.0 {
            *source = Some(model);
        }
        self
    }

    pub(crate) fn model(&self) -> Option<&Model> {
        match &self.0 {
            Kind::Planes(_, model) => model.as_deref(),
            _ => None,
        }
    }

    /// A value for each region of a mesh, by its name or number. Every triangle needs one.
    pub fn regions(values: impl IntoIterator<Item = (impl Into<String>, T)>) -> Self {
        Self(Kind::Regions(Arc::new(
            values
                .into_iter()
                .map(|(name, value)| (name.into(), value))
                .collect(),
        )))
    }

    /// The value at the centre of each triangle of `mesh`.
    ///
    /// # Errors
    /// If the field is given by planes, or does not give each triangle exactly one value.
    pub fn on_mesh(&self, mesh: &TriangleMesh) -> Result<Vec<T>, DiscError> {
        Ok(
            match self.sample_mesh(Quantity::Field, mesh, &[[1.0 / 3.0; 3]])? {
                Samples::Constant(value) => vec![value; mesh.triangles().len()],
                Samples::Varying(values) => values.into_owned(),
            },
        )
    }

    /// The values at the barycentric `points` of each triangle in turn.
    pub(crate) fn sample_mesh(
        &self,
        quantity: Quantity,
        mesh: &TriangleMesh,
        points: &[[f64; 3]],
    ) -> Result<Samples<'_, T>, DiscError> {
        let repeated = |values: &[T]| {
            values
                .iter()
                .flat_map(|&value| std::iter::repeat_n(value, points.len()))
                .collect()
        };
        Ok(Samples::Varying(match &self.0 {
            Kind::Constant(value) => return Ok(Samples::Constant(*value)),
            Kind::Values(values) => {
                self.check_size(quantity, mesh.triangles().len())?;
                repeated(values)
            }
            Kind::Planes(..) => return Err(DiscError::PlanesOffGrid(quantity)),
            Kind::Regions(regions) => repeated(&by_triangle(regions, quantity, mesh)?),
            Kind::Function(function) => {
                let at = |sample: usize| {
                    let [x, y] =
                        mesh.position(sample / points.len(), points[sample % points.len()]);
                    (function.at)([x, y, 0.0])
                };
                (0..mesh.triangles().len() * points.len())
                    .into_par_iter()
                    .with_min_len(CALLS_IN_A_JOB)
                    .map(at)
                    .collect::<Vec<_>>()
                    .into()
            }
        }))
    }

    /// The value at one point of one triangle.
    pub(crate) fn on_triangle(
        &self,
        quantity: Quantity,
        mesh: &TriangleMesh,
        triangle: usize,
        [x, y]: [f64; 2],
    ) -> Result<T, DiscError> {
        if let Kind::Regions(regions) = &self.0 {
            let holds = |name: &str| {
                mesh.region(name)
                    .is_some_and(|members| members.binary_search(&triangle).is_ok())
            };
            return regions
                .iter()
                .find(|(name, _)| holds(name))
                .map(|(_, value)| *value)
                .ok_or_else(|| uncovered(quantity, mesh, triangle));
        }
        self.check_size(quantity, mesh.triangles().len())?;
        Ok(self.at(triangle, [x, y, 0.0]))
    }

    pub(crate) fn as_function(&self) -> Option<&Function<T>> {
        match &self.0 {
            Kind::Function(function) => Some(function),
            _ => None,
        }
    }

    pub(crate) fn as_regions(&self) -> Option<&[(String, T)]> {
        match &self.0 {
            Kind::Regions(regions) => Some(regions),
            _ => None,
        }
    }

    pub(crate) fn is_function(&self) -> bool {
        matches!(self.0, Kind::Function(_))
    }

    /// The value at each node of `grid`, in C order.
    ///
    /// # Errors
    /// If the field is given by regions, has not one value for each node, or its reader fails.
    pub fn on_grid(&self, grid: &Grid) -> Result<Cow<'_, [T]>, DiscError> {
        self.on_planes(grid, 0..grid.shape()[0])
    }

    /// The same, for the nodes whose index along x is in `planes`, as far as the grid has them.
    ///
    /// # Errors
    /// As for [`on_grid`](Self::on_grid).
    pub fn on_planes(&self, grid: &Grid, planes: Range<usize>) -> Result<Cow<'_, [T]>, DiscError> {
        let end = planes.end.min(grid.shape()[0]);
        let planes = planes.start.min(end)..end;
        Ok(match self.sample(Quantity::Field, grid, &planes)? {
            Samples::Constant(value) => vec![value; nodes_of(grid, &planes).len()].into(),
            Samples::Varying(values) => values,
        })
    }

    /// The values at the nodes of `grid` in `planes`.
    pub(crate) fn sample(
        &self,
        quantity: Quantity,
        grid: &Grid,
        planes: &Range<usize>,
    ) -> Result<Samples<'_, T>, DiscError> {
        let nodes = nodes_of(grid, planes);
        Ok(Samples::Varying(match &self.0 {
            Kind::Constant(value) => return Ok(Samples::Constant(*value)),
            Kind::Values(values) => {
                self.check_size(quantity, grid.node_count())?;
                values[nodes].into()
            }
            Kind::Regions(_) => return Err(DiscError::RegionsWithoutMesh(quantity)),
            Kind::Function(function) => function.on_planes(grid, planes).into(),
            Kind::Planes(read, _) => {
                let values = read(planes.clone())
                    .map_err(|reason| DiscError::Unreadable { quantity, reason })?;
                if values.len() != nodes.len() {
                    return Err(DiscError::FieldSize {
                        quantity,
                        found: values.len(),
                        expected: nodes.len(),
                    });
                }
                values.into()
            }
        }))
    }

    /// Refuses a field that [`at`](Self::at) cannot read at `expected` nodes.
    pub(crate) fn check_size(&self, quantity: Quantity, expected: usize) -> Result<(), DiscError> {
        match &self.0 {
            Kind::Values(values) if values.len() != expected => Err(DiscError::FieldSize {
                quantity,
                found: values.len(),
                expected,
            }),
            Kind::Regions(_) => Err(DiscError::RegionsWithoutMesh(quantity)),
            Kind::Planes(..) => Err(DiscError::PlanesOffGrid(quantity)),
            _ => Ok(()),
        }
    }

    /// The value at `node`, which lies at `position`. The size must have been checked.
    pub(crate) fn at(&self, node: usize, position: Point) -> T {
        match &self.0 {
            Kind::Constant(value) => *value,
            Kind::Values(values) => values[node],
            Kind::Regions(_) | Kind::Planes(..) => unreachable!("the size check refuses them"),
            Kind::Function(function) => (function.at)(position),
        }
    }

    /// The value, if the field was given as a constant.
    pub(crate) fn as_constant(&self) -> Option<T> {
        match self.0 {
            Kind::Constant(value) => Some(value),
            _ => None,
        }
    }
}

impl<T: Copy + Send + Sync> From<T> for Field<T> {
    fn from(value: T) -> Self {
        Self::constant(value)
    }
}

impl<T: Copy + Send + Sync> From<Vec<T>> for Field<T> {
    fn from(values: Vec<T>) -> Self {
        Self::values(values)
    }
}

impl From<f64> for Field<Complex64> {
    fn from(value: f64) -> Self {
        Self::constant(value.into())
    }
}

impl<T: fmt::Debug> fmt::Debug for Field<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Constant(value) => write!(f, "Field({value:?})"),
            Kind::Values(values) => write!(f, "Field({} values)", values.len()),
            Kind::Regions(regions) => write!(f, "Field({regions:?})"),
            Kind::Function(_) => f.write_str("Field(function)"),
            Kind::Planes(..) => f.write_str("Field(by planes)"),
        }
    }
}
