//! Packs the elements into the kernel's blocks, one triangle in each lane.

use rayon::prelude::*;
use wh_mesh::Face;

use super::block::{Block, Tables, memory_of_block, traces_of_face};
use super::element::Element;
use super::kernel::SipdgKernel;
use super::operator::Sipdg;
use super::ordering::bandwidth;
use super::phases::phases;
use crate::Real;
use crate::dense::Matrix;
use crate::kernel::{LANES, Layout};
use crate::lengths::assert_len;

impl Sipdg {
    /// The kernel for `B⁻¹K`, where `bounds` is the diagonal of B.
    pub(super) fn pack<T: Real>(&self, bounds: &[f64]) -> SipdgKernel<T> {
        assert_len("bounds", bounds.len(), self.mass.len());
        let reference = &self.reference;
        let count = self.blocks();
        let degree = reference.degree;
        let modes = reference.modes();
        // K and B are both stored over a typical bound, which keeps them in the range of `f32`.
        let unit = bounds[bounds.len() / 2];

        let block = |block: usize| {
            let triangle = |lane: usize| self.order.get(block * LANES + lane).copied();
            let element = |lane: usize| triangle(lane).map(|triangle| &self.elements[triangle]);
            let lanes = |value: &dyn Fn(&Element) -> f64| {
                std::array::from_fn(|lane| T::narrow(element(lane).map_or(0.0, value)))
            };

            // All take the size of the largest. One that has none gets the identity, and a smaller one is repeated.
            let matrices = |matrix: fn(&Element) -> Option<&Matrix>| {
                let sizes =
                    (0..LANES).filter_map(|lane| Some(matrix(element(lane)?)?.rows().len()));
                let size = sizes.max().unwrap_or(0);
                let entry = |i: usize, j: usize| {
                    lanes(&|element| {
                        matrix(element).map_or(f64::from(i == j), |matrix| {
                            let own = matrix.rows().len();
                            f64::from(i / own == j / own) * matrix[(i % own, j % own)]
                        })
                    })
                };
                (0..size * size)
                    .map(|k| entry(k / size, k % size))
                    .collect()
            };

            // A face with no neighbour reads the zeros after the last block.
            let across = |lane: usize, edge: usize| {
                let other = self.mesh.neighbour(Face {
                    triangle: triangle(lane)?,
                    edge,
                })?;
                let place = self.places[other.triangle];
                Some(
                    place / LANES * memory_of_block(degree)
                        + traces_of_face(degree, other.edge)
                        + 2 * (place % LANES),
                )
            };

            Block {
                metric: [0, 1, 2].map(|k| lanes(&|element| element.metric[k] / unit)),
                weights: [0, 1, 2].map(|edge| lanes(&|element| 2.0 * element.faces[edge].weight)),
                penalties: [0, 1, 2]
                    .map(|edge| lanes(&|element| element.faces[edge].penalty / unit)),
                neighbours: [0, 1, 2].map(|edge| {
                    std::array::from_fn(|lane| {
                        across(lane, edge).unwrap_or(count * memory_of_block(degree))
                    })
                }),
                scales: bounds.as_chunks::<LANES>().0[block * modes..][..modes]
                    .iter()
                    .map(|bounds| bounds.map(|bound| T::narrow(unit / bound)))
                    .collect(),
                profile: matrices(|element| element.profile.as_ref()),
                basis: matrices(|element| element.basis.as_ref()),
            }
        };

        let flat = |matrix: &Matrix| {
            matrix
                .rows()
                .flatten()
                .map(|&entry| T::narrow(entry))
                .collect()
        };
        let lead = bandwidth(&self.mesh, &self.places, LANES);
        SipdgKernel {
            degree,
            // Traces are overwritten `lead` blocks ahead of the sweep, and read until it is as far past.
            layout: Layout::new([count, 1, modes * LANES], (2 * lead).max(1), false),
            lead,
            tables: Tables {
                derivatives: reference.derivatives.each_ref().map(flat),
                traces: reference.traces.each_ref().map(flat),
            },
            blocks: (0..count).into_par_iter().map(block).collect(),
            phases: phases(degree),
        }
    }
}
