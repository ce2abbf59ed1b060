//! A polynomial on each triangle of a mesh, turned into pixels.

use std::ops::Range;

use wh_mesh::{Face, LagrangeNodes, TriangleMesh};

/// The most samples along a pixel's side, where the mesh is finer than the pixels.
const MOST_SAMPLES: f64 = 4.0;

/// Triangles grow by this share of a sample, so that rounding leaves no gap along an edge.
const OVERLAP: f64 = 1e-6;

#[derive(Debug, Clone)]
pub(super) struct MeshField {
    pub mesh: TriangleMesh,
    pub degree: usize,
    /// Indexed `[triangle, node]`.
    pub values: Vec<f64>,
    /// Applied in turn to the polynomial's value.
    pub transforms: Vec<fn(f64) -> f64>,
}

impl MeshField {
    /// The values in `width × height` pixels that span the mesh, in C order, and NaN outside it.
    pub fn pixels(&self, width: usize, height: usize) -> Vec<f64> {
        let nodes_per_pixel = self.values.len() as f64 / (width * height) as f64;
        // Each pixel has `samples²` samples, about two for each node in it.
        let samples = (2.0 * nodes_per_pixel)
            .sqrt()
            .ceil()
            .clamp(1.0, MOST_SAMPLES) as usize;
        let size = [width * samples, height * samples];
        let extents = [0, 1].map(|axis| self.mesh.extent(axis));
        // In these coordinates the samples lie at the integers.
        let place = |point: [f64; 2]| {
            [0, 1].map(|axis| {
                let (low, high) = extents[axis];
                (point[axis] - low) / (high - low) * size[axis] as f64 - 0.5
            })
        };

        let mut basis = Basis::new(self.degree);
        let mut totals = vec![(0.0, 0); width * height];
        for (triangle, values) in self.values.chunks(basis.lattice.len()).enumerate() {
            let visit = |i: usize, j: usize, barycentric| {
                let value = basis.evaluate(values, barycentric);
                let value = self.transforms.iter().fold(value, |x, turn| turn(x));
                if value.is_finite() {
                    let (sum, count) = &mut totals[i / samples * height + j / samples];
                    *sum += value;
                    *count += 1;
                }
            };
            if self.mesh.is_curved(triangle) {
                scan_curved(&self.mesh, triangle, extents, size, visit);
            } else {
                scan(self.mesh.corners(triangle).map(place), size, visit);
            }
        }

        // A pixel with under half of its samples in the mesh is left blank.
        let mean = |(sum, count): (f64, usize)| {
            if 2 * count >= samples * samples {
                sum / count as f64
            } else {
                f64::NAN
            }
        };
        totals.into_iter().map(mean).collect()
    }
}

/// Visits the integer points below `size` that lie in a triangle, with their barycentric coordinates.
fn scan(corners: [[f64; 2]; 3], size: [usize; 2], mut visit: impl FnMut(usize, usize, [f64; 3])) {
    let [a, b, c] = corners;
    let double_area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    let left = a[0].min(b[0]).min(c[0]);
    let right = a[0].max(b[0]).max(c[0]);
    for i in integers_between(left, right, size[0]) {
        let x = (i as f64).clamp(left, right);
        let mut low = f64::INFINITY;
        let mut high = f64::NEG_INFINITY;
        for (from, to) in [(a, b), (b, c), (c, a)] {
            let share = (x - from[0]) / (to[0] - from[0]);
            if (0.0..=1.0).contains(&share) {
                let y = from[1] + share * (to[1] - from[1]);
                low = low.min(y);
                high = high.max(y);
            }
        }

        for j in integers_between(low, high, size[1]) {
            let dx = x - a[0];
            let dy = (j as f64).max(low).min(high) - a[1];
            let second = (dx * (c[1] - a[1]) - dy * (c[0] - a[0])) / double_area;
            let third = (dy * (b[0] - a[0]) - dx * (b[1] - a[1])) / double_area;
            visit(i, j, [1.0 - second - third, second, third]);
        }
    }
}

/// The same for a curved triangle, where the samples span these `extents`. Each one near it is tried.
fn scan_curved(
    mesh: &TriangleMesh,
    triangle: usize,
    extents: [(f64, f64); 2],
    size: [usize; 2],
    mut visit: impl FnMut(usize, usize, [f64; 3]),
) {
    let [columns, rows] = [0, 1].map(|axis| {
        let (low, high) = extents[axis];
        let step = (high - low) / size[axis] as f64;
        let outline = (0..3).flat_map(|edge| mesh.outline(Face { triangle, edge }));
        let places: Vec<f64> = outline.map(|at| (at[axis] - low) / step - 0.5).collect();
        let first = places.iter().copied().fold(f64::INFINITY, f64::min);
        let last = places.iter().copied().fold(first, f64::max);
        // A sample more on each side covers what the outline cuts off.
        let near = integers_between(first - 1.0, last + 1.0, size[axis]);
        near.map(move |index| (index, low + (index as f64 + 0.5) * step))
    });
    for (i, x) in columns {
        for (j, y) in rows.clone() {
            if let Some(barycentric) = mesh.barycentric_in(triangle, [x, y]) {
                visit(i, j, barycentric);
            }
        }
    }
}

fn integers_between(low: f64, high: f64, limit: usize) -> Range<usize> {
    (low - OVERLAP).ceil() as usize..((high + OVERLAP + 1.0) as usize).min(limit)
}

/// The basis of [`LagrangeNodes::weights`], with the factors that its nodes share found only once.
struct Basis {
    /// Each node's barycentric coordinates times the degree.
    lattice: Vec<[usize; 3]>,
    /// Entry k has, for each barycentric coordinate, the factor of a node that is k steps along it.
    factors: Vec<[f64; 3]>,
}

impl Basis {
    fn new(degree: usize) -> Self {
        let steps = |node: [f64; 3]| node.map(|x| (x * degree as f64).round() as usize);
        let lattice = match degree {
            0 => vec![[0; 3]],
            _ => LagrangeNodes::new(degree)
                .barycentric()
                .map(steps)
                .collect(),
        };
        Self {
            lattice,
            factors: vec![[1.0; 3]; degree + 1],
        }
    }

    fn evaluate(&mut self, values: &[f64], barycentric: [f64; 3]) -> f64 {
        let factors = &mut self.factors;
        let degree = factors.len() - 1;
        for k in 0..degree {
            factors[k + 1] = [0, 1, 2].map(|axis| {
                factors[k][axis] * (barycentric[axis] * degree as f64 - k as f64) / (k + 1) as f64
            });
        }
        let term = |(value, &[a, b, c]): (&f64, &[usize; 3])| {
            value * factors[a][0] * factors[b][1] * factors[c][2]
        };
        values.iter().zip(&self.lattice).map(term).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plot::{Interpolation, Raster};

    fn raster(mesh: &TriangleMesh, degree: usize, exact: impl Fn([f64; 2]) -> f64) -> Raster {
        let nodes: Vec<_> = LagrangeNodes::new(degree).barycentric().collect();
        let values: Vec<f64> = (0..mesh.triangles().len())
            .flat_map(|triangle| nodes.iter().map(move |&node| mesh.position(triangle, node)))
            .map(exact)
            .collect();
        Raster::from_mesh(mesh, degree, &values).unwrap()
    }

    #[test]
    fn pixels_hold_the_mapped_polynomial_and_holes_are_blank() {
        let mesh = TriangleMesh::annulus([0.4, 1.0], 9).unwrap();
        let width = 90;
        let height = 71;
        for degree in 1..=8 {
            let exact = |[x, y]: [f64; 2]| (0.2 + 0.9 * x - 0.6 * y).powi(degree);
            let pixels = raster(&mesh, degree as usize, exact).map(f64::abs).pixels(
                width,
                height,
                Interpolation::Linear,
            );
            for (index, value) in pixels.into_iter().enumerate() {
                let centre = [(0, index / height, width), (1, index % height, height)].map(
                    |(axis, pixel, count)| {
                        let (low, high) = mesh.extent(axis);
                        low + (high - low) * (pixel as f64 + 0.5) / count as f64
                    },
                );
                // A curved triangle holds a polynomial of its weights, and not of the position.
                let interpolant = |at: &wh_mesh::Location| {
                    let nodes = LagrangeNodes::new(degree as usize);
                    let terms = nodes.weights(at.barycentric).zip(nodes.barycentric());
                    terms
                        .map(|(weight, node)| weight * exact(mesh.position(at.triangle, node)))
                        .sum::<f64>()
                };
                match mesh.locate(centre).first() {
                    None => assert!(value.is_nan()),
                    Some(at) => assert!((value - interpolant(at).abs()).abs() < 1e-9),
                }
            }
        }
    }

    #[test]
    fn pixels_on_edges_leave_no_gaps() {
        let mesh = TriangleMesh::rectangle([0.1, 0.7], [0.3, 0.9], [6, 6]).unwrap();
        let raster = Raster::from_mesh(&mesh, 0, &[3.0; 72]).unwrap();
        for side in 1..40 {
            assert!(
                raster
                    .pixels(side, side, Interpolation::Linear)
                    .iter()
                    .all(|&value| value == 3.0)
            );
        }
    }

    #[test]
    fn waves_finer_than_a_pixel_fade_instead_of_aliasing() {
        let mesh = TriangleMesh::rectangle([0.0, 10.0], [0.0, 1.0], [40, 4]).unwrap();
        let raster = raster(&mesh, 4, |[x, _]| (std::f64::consts::TAU * x).cos());
        assert!(
            raster
                .pixels(10, 1, Interpolation::Linear)
                .iter()
                .all(|value| value.abs() < 0.02)
        );
    }
}
