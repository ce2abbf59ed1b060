//! The product `Q z`, in one pass over the elements.

use super::element::Element;
use super::flux::Edge;
use crate::kernel::fearless_simd::Simd;
use crate::kernel::{SimdJob, SimdLevel};
use crate::limits::MAX_INTERVAL_DEGREE;

/// The most coefficients that a function has in an element.
const MAX_SIZE: usize = MAX_INTERVAL_DEGREE + 1;

/// A row of elements, and the edges round them.
#[derive(Debug, Clone)]
pub(super) struct Chain {
    /// The coefficients of one function in an element.
    pub size: usize,
    pub elements: Vec<Element>,
    pub edges: Vec<Edge>,
    pub level: SimdLevel,
}

impl Chain {
    pub fn wave_len(&self) -> usize {
        self.size * self.elements.len()
    }

    /// Sets `out = Q z`.
    pub fn apply(&self, out: &mut [f64], z: &[f64]) {
        self.level.run(Product {
            chain: self,
            out,
            z,
        });
    }
}

/// One product `out = Q z`.
struct Product<'a> {
    chain: &'a Chain,
    out: &'a mut [f64],
    z: &'a [f64],
}

impl SimdJob for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        // A size known to the compiler unrolls the loops into whole vectors.
        macro_rules! by_size {
            ($($size:literal)*) => {
                match self.chain.size {
                    $($size => self.over_elements::<$size>($size),)*
                    size => self.over_elements::<MAX_SIZE>(size),
                }
            };
        }
        by_size!(2 3 4 5 6 7 8 9 10)
    }
}

impl Product<'_> {
    #[inline(always)]
    fn over_elements<const CAPACITY: usize>(self, size: usize) {
        let Chain {
            elements, edges, ..
        } = self.chain;
        let (w, v) = self.z.split_at(size * elements.len());
        let (w_rate, v_rate) = self.out.split_at_mut(size * elements.len());

        let mut own = traces(&elements[0], &w[..size], &v[..size]);
        let mut left = edges[0].fluxes([0.0; 2], own[0]);
        for (index, element) in elements.iter().enumerate() {
            let start = index * size;
            let end = (index + 1) * size;
            let next = match elements.get(index + 1) {
                Some(next) => traces(next, &w[end..][..size], &v[end..][..size]),
                None => [[0.0; 2]; 2],
            };
            let right = edges[index + 1].fluxes(own[1], next[0]);
            let w = &w[start..][..size];
            let v = &v[start..][..size];
            let matrices = &*element.matrices;

            // w' = v + K⁻¹[a φ_x (v* - v)].
            let mut sum = [0.0; CAPACITY];
            let sum = &mut sum[..size];
            sum.copy_from_slice(v);
            let jumps = [
                (left[0] - own[0][0]) * element.edge_stiffness[0],
                (right[0] - own[1][0]) * element.edge_stiffness[1],
            ];
            add_product(sum, &matrices.wave_lifts, &jumps);
            w_rate[start..][..size].copy_from_slice(sum);

            // v' = M⁻¹([ψ σ*] - K w - C v). K does not read the mean of w.
            sum.fill(0.0);
            add_product(sum, &matrices.force[size..], &w[1..]);
            for entry in sum.iter_mut() {
                *entry *= element.stiffness;
            }
            add_product(sum, &matrices.velocity_lifts, &[left[1], right[1]]);
            let mut drag = [0.0; CAPACITY];
            let drag = &mut drag[..size];
            match &matrices.drag {
                Some(matrix) => add_product(drag, matrix, v),
                None => (0..size).for_each(|k| drag[k] = -v[k]),
            }
            for k in 0..size {
                sum[k] = element.inverse_mass * sum[k] + element.damping * drag[k];
            }
            v_rate[start..][..size].copy_from_slice(sum);

            own = next;
            left = right;
        }
    }
}

/// `sum += matrix · x`, for a matrix stored column by column.
#[inline(always)]
fn add_product(sum: &mut [f64], matrix: &[f64], x: &[f64]) {
    let size = sum.len();
    let matrix = &matrix[..size * x.len()];
    for (column, x) in x.iter().enumerate() {
        for row in 0..size {
            sum[row] += matrix[column * size + row] * x;
        }
    }
}

/// `[v, σ]` at the left and the right edge, from `Pₖ(1) = 1`, `Pₖ'(1) = k(k + 1)/2` and parity.
#[inline(always)]
fn traces(element: &Element, w: &[f64], v: &[f64]) -> [[f64; 2]; 2] {
    let mut values = [0.0; 2];
    let mut slopes = [0.0; 2];
    for k in 0..w.len() {
        values[k % 2] += v[k];
        slopes[k % 2] += (k * (k + 1) / 2) as f64 * w[k];
    }
    let [left, right] = element.edge_stiffness;
    [
        [
            values[0] - values[1],
            element.stiffness * left * (slopes[1] - slopes[0]),
        ],
        [
            values[0] + values[1],
            element.stiffness * right * (slopes[1] + slopes[0]),
        ],
    ]
}
