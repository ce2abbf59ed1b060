//! The tables of the matrix-free kernel, and its two orders of work.
#![allow(unsafe_code, clippy::erasing_op, clippy::identity_op)]

use std::ops::Range;

use fearless_simd::{Simd, SimdBase};
use rayon::prelude::*;
use wh_mesh::Face;

use super::element::Element;
use super::phases::{Phase, phases};
use super::reference::modes_below;
use super::{Sipdg, bandwidth};
use crate::Real;
use crate::dense::Matrix;
use crate::kernel::{Kernel, LANES, Layout, SimdLevel, Update, Vector, load};

/// One value for each triangle of a block.
pub(super) type Lanes<T> = [T; LANES];

/// The coefficients of `LANES` triangles.
#[derive(Debug)]
#[repr(C, align(64))]
pub(super) struct Block<T> {
    pub metric: [Lanes<T>; 3],
    /// Twice each face's weight, and its penalty.
    pub weights: [Lanes<T>; 3],
    pub penalties: [Lanes<T>; 3],
    /// Where the traces from across each face are in the memory.
    pub neighbours: [Lanes<usize>; 3],
    /// The factor on each mode's result. It differs between modes only if there is a basis.
    pub scales: Vec<Lanes<T>>,
    /// The elements' matrices row by row, or nothing if no triangle of the block has one.
    pub profile: Vec<Lanes<T>>,
    pub basis: Vec<Lanes<T>>,
}

/// The reference matrices, row by row.
#[derive(Debug)]
pub(super) struct Tables<T> {
    pub derivatives: [Vec<T>; 2],
    pub traces: [Vec<T>; 3],
}

/// The tuned kernel of a [`Sipdg`] operator, with one triangle in each SIMD lane.
///
/// A block's product has two phases. The first leaves its gradient and its traces in the memory; the
/// second reads those and its neighbours' traces.
#[derive(Debug)]
pub struct SipdgKernel<T> {
    degree: usize,
    layout: Layout,
    /// The most blocks between neighbours.
    lead: usize,
    tables: Tables<T>,
    blocks: Vec<Block<T>>,
    phases: [Phase<T>; 2],
}

/// The values that one block keeps in the memory: the gradient, then each face's value and flux.
/// Those two alternate, so that a neighbour fetches both in one move.
pub(super) const fn memory_of_block(degree: usize) -> usize {
    (2 * modes_below(degree) + 6 * (degree + 1)) * LANES
}

/// Where a face's traces start in a block's memory.
pub(super) const fn traces_of_face(degree: usize, edge: usize) -> usize {
    (2 * modes_below(degree) + 2 * edge * (degree + 1)) * LANES
}

impl<T: Real> SipdgKernel<T> {
    pub(super) fn new(operator: &Sipdg, bounds: &[f64]) -> Self {
        let reference = &operator.reference;
        let count = operator.blocks();
        let degree = reference.degree;
        let modes = reference.modes();
        let unit = bounds[bounds.len() / 2];
        let block = |block: usize| {
            let triangle = |lane: usize| operator.order.get(block * LANES + lane).copied();
            let element = |lane: usize| triangle(lane).map(|triangle| &operator.elements[triangle]);
            let lanes = |value: &dyn Fn(&Element) -> f64| {
                std::array::from_fn(|lane| T::narrow(element(lane).map_or(0.0, value)))
            };
            let matrices = |size: usize, matrix: fn(&Element) -> Option<&Matrix>| {
                let size = if (0..LANES).any(|lane| element(lane).and_then(matrix).is_some()) {
                    size
                } else {
                    0
                };
                let entry = |at: (usize, usize)| {
                    lanes(&|element| {
                        matrix(element).map_or(f64::from(at.0 == at.1), |matrix| matrix[at])
                    })
                };
                (0..size * size)
                    .map(|k| entry((k / size, k % size)))
                    .collect()
            };
            // A face with no neighbour reads the zeros after the last block.
            let across = |lane: usize, edge: usize| {
                let other = operator.mesh.neighbour(Face {
                    triangle: triangle(lane)?,
                    edge,
                })?;
                let place = operator.places[other.triangle];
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
                profile: matrices(modes_below(degree), |element| element.profile.as_ref()),
                basis: matrices(modes, |element| element.basis.as_ref()),
            }
        };
        let flat = |matrix: &Matrix| {
            matrix
                .rows()
                .flatten()
                .map(|&entry| T::narrow(entry))
                .collect()
        };
        let lead = bandwidth(&operator.mesh, &operator.places, LANES);
        Self {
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

    /// The whole product on unknowns with no padding around them, each phase over all threads.
    pub(super) fn apply(&self, out: &mut [T], w: &[T], memory: &mut [T]) {
        let level = SimdLevel::best();
        let row = self.layout.shape()[2];
        let stride = memory_of_block(self.degree);
        assert!(memory.len() >= self.memory_slots() && w.len() == self.blocks.len() * row);
        let [spread, collect] = self.phases;
        memory
            .par_chunks_exact_mut(stride)
            .zip(w.par_chunks_exact(row))
            .zip(&self.blocks)
            .with_min_len(32)
            .for_each(|((own, w), block)| {
                // SAFETY: the first phase reads one block of the wave and writes that block's memory.
                unsafe {
                    spread(
                        level,
                        &self.tables,
                        block,
                        w.as_ptr(),
                        std::ptr::null(),
                        own.as_mut_ptr(),
                    )
                }
            });
        let memory = &*memory;
        out.par_chunks_exact_mut(row)
            .zip(memory.par_chunks_exact(stride))
            .zip(&self.blocks)
            .with_min_len(32)
            .for_each(|((out, own), block)| {
                // SAFETY: the second phase reads the memory, whose size is checked above, and writes one block.
                unsafe {
                    collect(
                        level,
                        &self.tables,
                        block,
                        own.as_ptr(),
                        memory.as_ptr(),
                        out.as_mut_ptr(),
                    )
                }
            });
    }
}

// SAFETY: a block's sweep touches the wave and the memory of blocks at most `lead` away.
unsafe impl<T: Real> Kernel<T> for SipdgKernel<T> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn memory_slots(&self) -> usize {
        (self.blocks.len() + 1) * memory_of_block(self.degree)
    }

    fn coefficient_arrays(&self) -> usize {
        let matrices: usize = self
            .blocks
            .iter()
            .map(|block| block.profile.len() + block.basis.len())
            .sum();
        6 + matrices * LANES / (self.blocks.len() * self.layout.shape()[2])
    }

    #[inline(always)]
    unsafe fn sweep<S: Simd, U: Update<T>>(
        &self,
        simd: S,
        wave: *const T,
        memory: *mut T,
        planes: Range<usize>,
        _: Range<usize>,
        update: U,
    ) {
        let level = SimdLevel::of(simd);
        let [spread, collect] = self.phases;
        let stride = memory_of_block(self.degree);
        let mut result =
            std::mem::MaybeUninit::<[Lanes<T>; modes_below(Sipdg::MAX_DEGREE + 1)]>::uninit();
        let result = result.as_mut_ptr().cast::<T>();
        for plane in planes {
            let first = if plane == 0 { 0 } else { plane + self.lead };
            let start = self.layout.row_start(plane, 0);
            // SAFETY: each index is that of a block, and the second phase fills a whole row of `result`.
            unsafe {
                for ahead in first..(plane + self.lead + 1).min(self.blocks.len()) {
                    spread(
                        level,
                        &self.tables,
                        &self.blocks[ahead],
                        wave.add(self.layout.row_start(ahead, 0)),
                        memory,
                        memory.add(ahead * stride),
                    );
                }
                collect(
                    level,
                    &self.tables,
                    &self.blocks[plane],
                    memory.add(plane * stride),
                    memory,
                    result,
                );
                let len = Vector::<T, S>::LEN;
                let mut offset = 0;
                let row_len = self.layout.shape()[2];
                macro_rules! hand_over {
                    ($($k:literal)*) => {
                        while offset + [$($k),*].len() * len <= row_len {
                            let waves = [$(load(simd, wave.add(start + offset + $k * len))),*];
                            update.apply(simd, start + offset, waves, [$(load(simd, result.add(offset + $k * len))),*]);
                            offset += waves.len() * len;
                        }
                    };
                }
                hand_over!(0 1 2);
                hand_over!(0);
            }
        }
    }
}
