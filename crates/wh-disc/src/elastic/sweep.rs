//! The tuned product `B⁻¹K w`.
//!
//! A row's force needs the stresses of the rows around it. So the sweep of a row first finds the stresses of the row that
//! lies one difference's reach ahead, in planes and in rows, and leaves them in the memory. Those behind are there
//! already, and none is found twice. Each difference goes into a line of scratch, which stays in the nearest cache.
//!
//! In 3D a row reads more lines than a processor follows by itself. So each difference also asks for a few of those that
//! the next row will need, and the wait for memory passes in arithmetic.
#![allow(unsafe_code, clippy::needless_range_loop)]

use std::ops::Range;

use fearless_simd::{Simd, SimdBase};

use super::hooke::Hooke;
use super::kernel::ElasticKernel;
use super::places::{Difference, entry, pairs};
use super::term::{Arrays, Term, load_run};
use crate::Real;
use crate::kernel::{Kernel, Layout, Update, Vector, load, prefetch};

/// In 3D so many planes take each row in turn, and share the planes around them in the core's cache. More overflow it.
const PLANES_AT_ONCE: usize = 2;

/// In bytes.
const CACHE_LINE: usize = 64;

/// About the lines of moduli, scales and stresses that a sweep reads for each line of the wave.
const COEFFICIENT_ARRAYS: usize = 5;

// SAFETY: a row reads the wave within twice the reach of a difference, which is the layout's reach. It writes the stresses
// and their variables for a row that far from all the rows that read them, and the variables of its own forces.
unsafe impl<T: Real> Kernel<T> for ElasticKernel<T> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn memory_slots(&self) -> usize {
        self.memory_starts[1] + self.layout.shape()[0] * self.relaxing_in_a_plane()
    }

    fn memory_by_planes(&self) -> Vec<(usize, usize)> {
        let [of_layers, of_relaxation] = self.memory_starts;
        let layers = self
            .zones
            .by_planes()
            .map(|(start, len)| (of_layers + start, len));
        let relaxation = self
            .relaxation
            .as_ref()
            .map(|_| (of_relaxation, self.relaxing_in_a_plane()));
        layers.chain(relaxation).collect()
    }

    fn coefficient_arrays(&self) -> usize {
        COEFFICIENT_ARRAYS
    }

    fn works_ahead(&self) -> bool {
        true
    }

    #[inline(always)]
    unsafe fn sweep<S: Simd, U: Update<T>>(
        &self,
        simd: S,
        wave: *const T,
        memory: *mut T,
        planes: Range<usize>,
        rows: Range<usize>,
        update: U,
    ) {
        let vectors = self.dim * self.width / Vector::<T, S>::LEN;
        let mut scratch: Vec<Vector<T, S>> = Vec::with_capacity(vectors);
        let sweep = Sweep {
            kernel: self,
            simd,
            arrays: Arrays {
                wave,
                memory,
                scratch: scratch.as_mut_ptr().cast(),
            },
        };
        // SAFETY: the rows are in the layout, and the caller keeps other threads out of reach.
        unsafe {
            if const { Vector::<T, S>::LEN * size_of::<T>() == CACHE_LINE } {
                sweep.in_runs::<U, 1>([planes, rows], update)
            } else {
                sweep.in_runs::<U, 2>([planes, rows], update)
            }
        }
    }
}

/// Its methods are compiled for `DIM` axes, N taps and runs of V vectors. Each is unsafe for the same reason: its rows
/// must be in the layout, and within the sweep's own reach.
struct Sweep<'a, T, S> {
    kernel: &'a ElasticKernel<T>,
    simd: S,
    arrays: Arrays<T>,
}

impl<T: Real, S: Simd> Sweep<'_, T, S> {
    const STEP: usize = Vector::<T, S>::LEN;

    #[inline(always)]
    unsafe fn in_runs<U: Update<T>, const V: usize>(&self, block: [Range<usize>; 2], update: U) {
        // SAFETY: see above.
        unsafe {
            match (self.kernel.dim, self.kernel.reach) {
                (2, 1) => self.rows::<U, 2, 2, V>(block, update),
                (2, 2) => self.rows::<U, 2, 4, V>(block, update),
                (2, 3) => self.rows::<U, 2, 6, V>(block, update),
                (2, _) => self.rows::<U, 2, 8, V>(block, update),
                (_, 1) => self.rows::<U, 3, 2, V>(block, update),
                (_, 2) => self.rows::<U, 3, 4, V>(block, update),
                (_, 3) => self.rows::<U, 3, 6, V>(block, update),
                (_, _) => self.rows::<U, 3, 8, V>(block, update),
            }
        }
    }

    #[inline(always)]
    unsafe fn rows<U: Update<T>, const DIM: usize, const N: usize, const V: usize>(
        &self,
        [planes, rows]: [Range<usize>; 2],
        update: U,
    ) {
        // The first plane and the first row also take those that no other lies behind.
        let ahead = |index: usize, count: usize| match index {
            0 => 0..count.min(N / 2 + 1),
            _ => index + N / 2..count.min(index + N / 2 + 1),
        };
        let [all_planes, all_rows, _] = self.kernel.layout.shape();
        let at_once = if DIM == 3 { PLANES_AT_ONCE } else { 1 };
        for first in planes.clone().step_by(at_once) {
            let group = first..planes.end.min(first + at_once);
            let in_turn = rows
                .clone()
                .flat_map(|row| group.clone().map(move |plane| [plane, row]));
            for [plane, row] in in_turn {
                // SAFETY: see above.
                unsafe {
                    for plane in ahead(plane, all_planes) {
                        for row in ahead(row, all_rows) {
                            self.normal_stresses::<DIM, N, V>([plane, row]);
                            for &axes in pairs(DIM) {
                                self.shear_stress::<DIM, N, V>(axes, [plane, row]);
                            }
                        }
                    }
                    for component in 0..DIM {
                        self.force::<U, DIM, N, V>(component, [plane, row], update);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn term(&self, difference: Difference, row: [usize; 2]) -> Term<'_, T> {
        Term {
            kernel: self.kernel,
            arrays: self.arrays,
            difference,
            row,
        }
    }

    #[inline(always)]
    unsafe fn normal_stresses<const DIM: usize, const N: usize, const V: usize>(
        &self,
        row: [usize; 2],
    ) {
        // SAFETY: see above.
        unsafe {
            let hooke = Hooke::<T, DIM>::new(self.kernel, self.arrays, 0, row);
            for axis in 0..DIM {
                let lines = hooke.next_lines(axis);
                let ahead = move |column: usize| {
                    lines
                        .iter()
                        .for_each(|line| prefetch(line.wrapping_add(column)))
                };
                let term = self.term(Difference::of_displacement(axis, axis), row);
                term.write::<S, DIM, N, V>(self.simd, axis, ahead);
            }
            hooke.set(self.simd);
        }
    }

    #[inline(always)]
    unsafe fn shear_stress<const DIM: usize, const N: usize, const V: usize>(
        &self,
        axes: [usize; 2],
        row: [usize; 2],
    ) {
        // SAFETY: see above.
        unsafe {
            let hooke =
                Hooke::<T, 1>::new(self.kernel, self.arrays, entry(DIM, axes[0], axes[1]), row);
            let lines = hooke.next_lines(0);
            for half in 0..2 {
                let line = lines[half];
                let ahead = move |column: usize| prefetch(line.wrapping_add(column));
                let term = self.term(Difference::of_displacement(axes[half], axes[1 - half]), row);
                term.write::<S, DIM, N, V>(self.simd, half, ahead);
            }
            hooke.set(self.simd);
        }
    }

    /// Hands `update` one `component` of `row`.
    #[inline(always)]
    unsafe fn force<U: Update<T>, const DIM: usize, const N: usize, const V: usize>(
        &self,
        component: usize,
        row: [usize; 2],
        update: U,
    ) {
        let Self {
            kernel,
            simd,
            arrays,
        } = *self;
        let width = kernel.width;
        let first = kernel.layout.row_start(row[0], row[1]) + component * width;
        let next = first + kernel.layout.row_stride();
        let scales = kernel.scales.line(kernel.number(row), component).as_ptr();
        let next_scales = kernel
            .scales
            .line(kernel.next_number(row), component)
            .as_ptr();
        // SAFETY: see above.
        unsafe {
            for axis in 0..DIM {
                let ahead = move |column: usize| match axis {
                    0 => prefetch(next_scales.add(column)),
                    1 => update.prefetch(next + column),
                    _ => {}
                };
                let term = self.term(Difference::of_stress(component, axis), row);
                term.write::<S, DIM, N, V>(simd, axis, ahead);
            }

            let mut column = 0;
            while column < width {
                let mut forces = load_run::<T, S, V>(simd, scales.add(column));
                for k in 0..V {
                    let terms = arrays.scratch.add(column + k * Self::STEP);
                    let mut sum = load(simd, terms);
                    for axis in 1..DIM {
                        sum += load(simd, terms.add(axis * width));
                    }
                    forces[k] *= sum;
                }
                let waves = load_run::<T, S, V>(simd, arrays.wave.add(first + column));
                update.apply(simd, first + column, waves, forces);
                column += V * Self::STEP;
            }
        }
    }
}
