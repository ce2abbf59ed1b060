//! Meshes of layers, and of a rectangle.

use super::geometry::distance;
use super::mesh::TriangleMesh;
use crate::{MeshError, Side};

/// Diagonals whose lengths differ by less than this share are equal, so round-off does not choose.
const TIE: f64 = 1e-9;

/// Builds a mesh of layers that lie on each other, whose edges follow the interfaces.
///
/// The regions are `layer_1`, `layer_2`, … upwards in y, with the numbers 1, 2, …. The line groups
/// are `x_min`, `x_max`, `y_min` and `y_max`, with the numbers 1 to 4.
///
/// ```
/// let mesh = wh_mesh::LayeredMesh::new([0.0, 600.0], 6, |_| 0.0)
///     .layer(4, |x| 400.0 + x / 6.0)
///     .layer(5, |_| 1000.0)
///     .build()?;
/// assert_eq!(mesh.region("layer_2").map(<[_]>::len), Some(60));
/// # Ok::<(), wh_mesh::MeshError>(())
/// ```
#[derive(Debug, Clone)]
pub struct LayeredMesh {
    columns: Vec<f64>,
    floor: Vec<f64>,
    /// Each layer's rows of cells, and its top at each column.
    layers: Vec<(usize, Vec<f64>)>,
}

impl LayeredMesh {
    /// Starts from the curve `y = floor(x)`, with `columns` cells across `span`.
    pub fn new(span: [f64; 2], columns: usize, floor: impl Fn(f64) -> f64) -> Self {
        let columns: Vec<f64> = (0..=columns).map(|i| between(span, i, columns)).collect();
        Self {
            floor: columns.iter().map(|&x| floor(x)).collect(),
            columns,
            layers: Vec::new(),
        }
    }

    /// Adds a layer of `rows` cells, up to the curve `y = top(x)`.
    pub fn layer(mut self, rows: usize, top: impl Fn(f64) -> f64) -> Self {
        self.layers
            .push((rows, self.columns.iter().map(|&x| top(x)).collect()));
        self
    }

    /// Splits each cell along its shorter diagonal.
    ///
    /// # Errors
    /// [`MeshError::EmptyLayer`] if a layer has no rows, or no thickness somewhere. Those of
    /// [`TriangleMeshBuilder::build`](crate::TriangleMeshBuilder::build) if there is no column or layer, or
    /// a cell has no finite area.
    pub fn build(self) -> Result<TriangleMesh, MeshError> {
        let width = self.columns.len();
        let mut points: Vec<[f64; 2]> = self
            .columns
            .iter()
            .zip(&self.floor)
            .map(|(&x, &y)| [x, y])
            .collect();
        let mut triangles = Vec::new();
        let mut regions = Vec::new();

        let mut below = &self.floor;
        for (index, (rows, top)) in self.layers.iter().enumerate() {
            if let Some(i) = (0..width).find(|&i| {
                *rows == 0 || top[i].partial_cmp(&below[i]) != Some(std::cmp::Ordering::Greater)
            }) {
                return Err(MeshError::EmptyLayer {
                    layer: index + 1,
                    x: self.columns[i],
                });
            }

            let first = triangles.len();
            for row in 1..=*rows {
                let start = points.len() - width;
                points.extend(
                    (0..width).map(|i| [self.columns[i], between([below[i], top[i]], row, *rows)]),
                );
                // A cell's corners, anticlockwise from the lower left.
                for [a, b, c, d] in
                    (start..start + width - 1).map(|a| [a, a + 1, a + 1 + width, a + width])
                {
                    let rising = distance(points[a], points[c])
                        <= distance(points[b], points[d]) * (1.0 + TIE);
                    triangles.extend(if rising {
                        [[a, b, c], [a, c, d]]
                    } else {
                        [[a, b, d], [b, c, d]]
                    });
                }
            }
            regions.push(first..triangles.len());
            below = top;
        }

        let height = points.len() / width;
        let mut builder = TriangleMesh::builder(points, triangles);
        for (number, region) in (1..).zip(regions) {
            builder = builder.region(number, Some(&format!("layer_{number}")), region.collect());
        }

        // Each side's first point, the step to its next, and its number of points.
        let sides = [
            (0, width, height),
            (width - 1, width, height),
            (0, 1, width),
            ((height - 1) * width, 1, width),
        ];
        for ((number, side), (first, step, count)) in (1..).zip(Side::ALL).zip(sides) {
            builder = builder.lines(
                number,
                Some(&side.to_string()),
                (1..count)
                    .map(|k| [first + (k - 1) * step, first + k * step])
                    .collect(),
            );
        }
        builder.build()
    }
}

/// The point `step` of `steps` from one end to the other, exact at both.
fn between([low, high]: [f64; 2], step: usize, steps: usize) -> f64 {
    if step == steps {
        high
    } else {
        low + (high - low) * step as f64 / steps as f64
    }
}

impl TriangleMesh {
    /// The rectangle `x × y` in `cells[0] × cells[1]` cells of two triangles, as one layer of a [`LayeredMesh`].
    ///
    /// # Errors
    /// If a count of cells is zero, a side has no finite length, or `y` does not rise.
    pub fn rectangle(x: [f64; 2], y: [f64; 2], cells: [usize; 2]) -> Result<Self, MeshError> {
        LayeredMesh::new(x, cells[0], |_| y[0])
            .layer(cells[1], |_| y[1])
            .build()
    }
}
