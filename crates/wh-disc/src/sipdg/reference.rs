//! Orthonormal polynomials on the triangle (0, 0), (1, 0), (0, 1), and their matrices.
//!
//! The basis is Dubiner's, ordered by degree and orthonormal in the mean. A derivative lowers the
//! degree and a trace never raises it, so the matrices are block triangular.

use crate::dense::Matrix;
use crate::polynomial::{gauss_legendre, legendre};

/// Each face's outward normal times its length.
pub(super) const NORMALS: [[f64; 2]; 3] = [[0.0, -1.0], [1.0, 1.0], [-1.0, 0.0]];

/// The barycentric coordinates of the centroid.
pub(super) const CENTRE: [f64; 3] = [1.0 / 3.0; 3];

/// The share of the way to the centroid by which a face's samples of the medium move in, so that a
/// jump along the edge is seen from this side.
const INSET: f64 = 1e-9;

/// The number of modes of degree under `degree`.
pub(super) const fn modes_below(degree: usize) -> usize {
    degree * (degree + 1) / 2
}

/// The degree of a mode.
pub(super) fn degree_of(mode: usize) -> usize {
    ((8 * mode + 1).isqrt() - 1) / 2
}

/// Points, their weights in a mean, and the basis at each point.
#[derive(Debug)]
pub(super) struct Rule {
    pub points: Vec<[f64; 3]>,
    pub weights: Vec<f64>,
    pub basis: Matrix,
}

/// The reference triangle at one degree.
#[derive(Debug)]
pub(super) struct Reference {
    pub degree: usize,
    pub volume: Rule,
    pub faces: [Rule; 3],
    /// A face's orthonormal Legendre polynomials at its rule's points.
    pub face_basis: Matrix,
    /// From modes to each face's Legendre modes.
    pub traces: [Matrix; 3],
    /// From modes to the modes of `∂/∂r` and `∂/∂s`, which have one degree less.
    pub derivatives: [Matrix; 2],
    /// The transpose of the map from the modes of a flux's part along each face's normal to its modes on that face.
    pub normal_traces: Matrix,
}

impl Reference {
    pub fn new(degree: usize) -> Self {
        // Gauss's rule on [0, 1], and its square collapsed onto the triangle.
        let line: Vec<(f64, f64)> = gauss_legendre(degree + 2)
            .into_iter()
            .map(|(x, w)| (0.5 * (x + 1.0), 0.5 * w))
            .collect();
        let collapsed = |&(s, v): &(f64, f64)| {
            line.iter().map(move |&(t, w)| {
                (
                    [(1.0 - t) * (1.0 - s), t * (1.0 - s), s],
                    2.0 * v * w * (1.0 - s),
                )
            })
        };
        let volume = Rule::new(degree, line.iter().flat_map(collapsed));
        let faces = [0, 1, 2].map(|edge| {
            Rule::new(
                degree,
                line.iter().map(|&(t, w)| {
                    (
                        std::array::from_fn(|k| [1.0 - t, t, 0.0][(k + 3 - edge) % 3]),
                        w,
                    )
                }),
            )
        });

        let face_basis = Matrix::from_fn(line.len(), degree + 1, |q, k| {
            ((2 * k + 1) as f64).sqrt() * legendre(k, 2.0 * line[q].0 - 1.0)
        });
        let traces = faces
            .each_ref()
            .map(|face| face_basis.transposed_times(&face.basis.scaled_rows(|q| line[q].1)));

        // By parts: against a mode of lower degree, only the boundary term of a derivative is left.
        let derivatives = [0, 1].map(|axis| {
            Matrix::from_fn(modes_below(degree), modes_below(degree + 1), |m, j| {
                let face = |(trace, normal): (&Matrix, [f64; 2])| {
                    2.0 * normal[axis]
                        * (0..=degree)
                            .map(|k| trace[(k, m)] * trace[(k, j)])
                            .sum::<f64>()
                };
                if degree_of(m) < degree_of(j) {
                    traces.iter().zip(NORMALS).map(face).sum()
                } else {
                    0.0
                }
            })
        });
        let lower = modes_below(degree);
        let normal_traces = Matrix::from_fn(3 * lower, 3 * degree, |m, k| {
            f64::from(m / lower == k / degree) * traces[k / degree][(k % degree, m % lower)]
        });
        Self {
            degree,
            normal_traces,
            volume,
            faces,
            face_basis,
            traces,
            derivatives,
        }
    }

    /// The number of modes.
    pub fn modes(&self) -> usize {
        modes_below(self.degree + 1)
    }

    /// The points at which the medium is sampled: the volume rule's, then each face's.
    pub fn sample_points(&self) -> impl Iterator<Item = [f64; 3]> + '_ {
        let inside = |point: &[f64; 3]| point.map(|x| x + INSET * (1.0 / 3.0 - x));
        self.volume.points.iter().copied().chain(
            self.faces
                .iter()
                .flat_map(move |face| face.points.iter().map(inside)),
        )
    }

    /// The index among those of the first point of a face.
    pub fn first_on_face(&self, edge: usize) -> usize {
        self.volume.points.len() + edge * self.faces[0].points.len()
    }
}

impl Rule {
    fn new(degree: usize, points: impl Iterator<Item = ([f64; 3], f64)>) -> Self {
        let (points, weights): (Vec<_>, Vec<_>) = points.unzip();
        Self {
            basis: basis_at(degree, &points),
            points,
            weights,
        }
    }

    /// The means of `weight(point) φᵢ φⱼ` over the first `modes` modes.
    pub fn gram(&self, modes: usize, weight: impl Fn(usize) -> f64) -> Matrix {
        let basis = Matrix::from_fn(self.points.len(), modes, |q, j| self.basis[(q, j)]);
        basis.transposed_times(&basis.scaled_rows(|q| self.weights[q] * weight(q)))
    }
}

/// The basis at some points, one point in each row.
pub(super) fn basis_at(degree: usize, points: &[[f64; 3]]) -> Matrix {
    let modes: Vec<(usize, usize)> = (0..=degree)
        .flat_map(|n| (0..=n).map(move |i| (i, n - i)))
        .collect();
    Matrix::from_fn(points.len(), modes.len(), |q, mode| {
        let [first, r, s] = points[q];
        let (i, j) = modes[mode];
        let collapsed = if r + first > 0.0 {
            (r - first) / (r + first)
        } else {
            0.0
        };
        let norm = (((2 * i + 1) * (i + j + 1)) as f64).sqrt();
        norm * legendre(i, collapsed)
            * (r + first).powi(i as i32)
            * jacobi(j, (2 * i + 1) as f64, 2.0 * s - 1.0)
    })
}

/// The Jacobi polynomial of weight `(1 - x)^alpha`.
fn jacobi(degree: usize, alpha: f64, x: f64) -> f64 {
    let mut before = 0.0;
    let mut value = 1.0;
    for n in (1..=degree).map(|n| n as f64) {
        let c = 2.0 * n + alpha;
        let next = (c - 1.0) * (c * (c - 2.0) * x + alpha * alpha) * value
            - 2.0 * (n + alpha - 1.0) * (n - 1.0) * c * before;
        before = value;
        value = next / (2.0 * n * (n + alpha) * (c - 2.0));
    }
    value
}
