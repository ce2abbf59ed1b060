//! Values on a 2D grid or a mesh, and their resampling to pixels.

use wh_mesh::{Grid, TriangleMesh};

use super::mesh_field::MeshField;
use crate::IoError;
use crate::array::room_for;
use crate::shape::nodes_per_triangle;

/// How a raster on a grid is read between its nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interpolation {
    /// Never overshoots, so it suits media with jumps.
    Linear,
    /// Catmull–Rom, which keeps waves round at a few nodes a wavelength.
    Cubic,
}

impl Interpolation {
    /// The half-width of the kernel, in nodes.
    fn reach(self) -> f64 {
        match self {
            Self::Linear => 1.0,
            Self::Cubic => 2.0,
        }
    }

    /// The kernel at `distance` nodes from its centre.
    fn weight(self, distance: f64) -> f64 {
        match self {
            Self::Linear => (1.0 - distance).max(0.0),
            Self::Cubic if distance < 1.0 => (1.5 * distance - 2.5) * distance * distance + 1.0,
            Self::Cubic => -0.5 * (distance - 1.0) * (distance - 2.0).min(0.0).powi(2),
        }
    }
}

/// Values on the nodes of a 2D grid or of a mesh. NaN marks a node as outside, to be left blank.
#[derive(Debug, Clone)]
pub struct Raster {
    domain: Domain,
    values: Vec<f64>,
}

#[derive(Debug, Clone)]
enum Domain {
    Grid(Grid),
    Mesh(MeshField),
}

impl Raster {
    /// Takes the value of node `(i, j)` of a 2D grid from `value_at(i, j)`.
    ///
    /// # Errors
    ///
    /// [`IoError::RasterDimension`] unless the grid is 2D, and [`IoError::Memory`] if there is no room
    /// for the values.
    pub fn from_fn(
        grid: Grid,
        mut value_at: impl FnMut(usize, usize) -> f64,
    ) -> Result<Self, IoError> {
        let &[columns, rows] = grid.shape() else {
            return Err(IoError::RasterDimension(grid.dim()));
        };
        let mut values = room_for(grid.node_count())?;
        for i in 0..columns {
            values.extend((0..rows).map(|j| value_at(i, j)));
        }
        Ok(Self {
            domain: Domain::Grid(grid),
            values,
        })
    }

    /// Takes a polynomial of `degree` on each triangle, from `values` indexed `[triangle, node]` over
    /// [`wh_mesh::LagrangeNodes`]. Degree 0 has one value a triangle.
    ///
    /// Each pixel shows the polynomial's own value, and holes are left blank.
    ///
    /// # Errors
    ///
    /// [`IoError::ValueCount`] unless `values` fits the mesh at that degree.
    pub fn from_mesh(mesh: &TriangleMesh, degree: usize, values: &[f64]) -> Result<Self, IoError> {
        nodes_per_triangle(mesh, degree, values.len())?;
        let field = MeshField {
            mesh: mesh.clone(),
            degree,
            values: values.to_vec(),
            transforms: Vec::new(),
        };
        Ok(Self {
            domain: Domain::Mesh(field),
            values: values.to_vec(),
        })
    }

    /// Shows a function of the values, such as `|u| u.abs().log10()`. On a mesh it is applied after
    /// the polynomial is evaluated, so that the lines where `u` is zero stay sharp.
    pub fn map(mut self, transform: fn(f64) -> f64) -> Self {
        for value in &mut self.values {
            *value = transform(*value);
        }
        if let Domain::Mesh(field) = &mut self.domain {
            field.transforms.push(transform);
        }
        self
    }

    pub(super) fn mesh(&self) -> Option<&TriangleMesh> {
        match &self.domain {
            Domain::Grid(_) => None,
            Domain::Mesh(field) => Some(&field.mesh),
        }
    }

    /// The values at the nodes, in C order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub(super) fn extent(&self, axis: usize) -> (f64, f64) {
        match &self.domain {
            Domain::Grid(grid) => grid.extent(axis),
            Domain::Mesh(field) => field.mesh.extent(axis),
        }
    }

    /// The values at the centres of `width × height` pixels that span the domain, in C order.
    pub(super) fn pixels(
        &self,
        width: usize,
        height: usize,
        interpolation: Interpolation,
    ) -> Vec<f64> {
        let (columns, rows) = match &self.domain {
            Domain::Grid(grid) => (grid.shape()[0], grid.shape()[1]),
            Domain::Mesh(field) => return field.pixels(width, height),
        };

        // The kernel is separable: first along x, then along y.
        let mut narrowed = Vec::with_capacity(width * rows);
        for window in windows(columns, width, interpolation) {
            narrowed.extend((0..rows).map(|j| window.average(|i| self.values[i * rows + j])));
        }
        let row_windows = windows(rows, height, interpolation);
        narrowed
            .chunks(rows)
            .flat_map(|column| {
                row_windows
                    .iter()
                    .map(|window| window.average(|j| column[j]))
            })
            .collect()
    }
}

/// The nodes along one axis that make up one pixel, with weights that sum to one.
struct Window(Vec<(usize, f64)>);

impl Window {
    /// The weighted mean of the finite values, or NaN where they hold under half the weight.
    fn average(&self, value_at: impl Fn(usize) -> f64) -> f64 {
        let mut sum = 0.0;
        let mut inside = 0.0;
        for &(node, weight) in &self.0 {
            let value = value_at(node);
            if value.is_finite() {
                sum += weight * value;
                inside += weight;
            }
        }
        if inside >= 0.5 {
            sum / inside
        } else {
            f64::NAN
        }
    }
}

fn windows(nodes: usize, pixels: usize, interpolation: Interpolation) -> Vec<Window> {
    let last = (nodes - 1) as f64;
    let nodes_per_pixel = last / pixels as f64;
    // A kernel as wide as a pixel removes the detail that would alias.
    let stretch = nodes_per_pixel.max(1.0);
    let reach = interpolation.reach() * stretch;
    (0..pixels)
        .map(|pixel| {
            let centre = (pixel as f64 + 0.5) * nodes_per_pixel;
            let covered =
                (centre - reach).ceil().max(0.0) as usize..=(centre + reach).min(last) as usize;
            let weight = |node: usize| interpolation.weight((node as f64 - centre).abs() / stretch);
            let total: f64 = covered.clone().map(weight).sum();
            Window(covered.map(|node| (node, weight(node) / total)).collect())
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn along_x(nodes: usize, value_at: impl Fn(usize) -> f64) -> Raster {
        Raster::from_fn(Grid::new(&[nodes, 2], &[1.0; 2]).unwrap(), |i, _| {
            value_at(i)
        })
        .unwrap()
    }

    #[test]
    fn waves_finer_than_a_pixel_fade_instead_of_aliasing() {
        let pixels =
            along_x(1001, |i| (i as f64 * 0.65).cos()).pixels(100, 1, Interpolation::Cubic);
        assert!(pixels[2..98].iter().all(|value| value.abs() < 0.02));
    }

    #[test]
    fn a_wave_of_eight_nodes_stays_round_when_enlarged() {
        let wave = |x: f64| (x * std::f64::consts::FRAC_PI_4).sin();
        let pixels = along_x(33, |i| wave(i as f64)).pixels(320, 1, Interpolation::Cubic);
        for (pixel, value) in pixels.iter().enumerate().take(310).skip(10) {
            assert!((value - wave((pixel as f64 + 0.5) / 10.0)).abs() < 0.015);
        }
    }

    #[test]
    fn nodes_outside_stay_blank_and_do_not_tint_their_neighbours() {
        let raster = along_x(4, |i| if i < 2 { 7.0 } else { f64::NAN });
        let pixels = raster.pixels(6, 1, Interpolation::Linear);
        assert!(pixels[..3].iter().all(|value| (value - 7.0).abs() < 1e-12));
        assert!(pixels[3..].iter().all(|value| value.is_nan()));
    }
}
