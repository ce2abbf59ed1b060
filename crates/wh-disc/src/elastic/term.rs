//! One difference along one row, as the tuned sweep takes it, with its patches and its PML.
#![allow(unsafe_code, clippy::needless_range_loop)]

use std::ops::Range;

use fearless_simd::{Simd, SimdBase, SimdFloat};

use super::kernel::{DECAY, ElasticKernel, GAIN, SHRINK};
use super::places::{Difference, entry};
use crate::Real;
use crate::kernel::{Vector, load, prefetch, splat, store};

/// Inlined, the loop of a wider difference would have too few registers for its lines.
const MOST_INLINED_TAPS: usize = 4;

/// V vectors that follow each other in a line.
pub(super) type Run<T, S, const V: usize> = [Vector<T, S>; V];

/// Reads a run.
///
/// # Safety
/// All of it is readable.
#[inline(always)]
pub(super) unsafe fn load_run<T: Real, S: Simd, const V: usize>(
    simd: S,
    from: *const T,
) -> Run<T, S, V> {
    let mut run = [splat(simd, T::default()); V];
    for (k, vector) in run.iter_mut().enumerate() {
        // SAFETY: the caller vouches for it.
        *vector = unsafe { load(simd, from.add(k * Vector::<T, S>::LEN)) };
    }
    run
}

/// Gives the memory variable whose `state` is there, and advances that. `drive` is the gain times its term.
///
/// # Safety
/// A vector from `state` on is this thread's.
#[inline(always)]
pub(super) unsafe fn advance<T: Real, S: Simd>(
    simd: S,
    state: *mut T,
    decay: Vector<T, S>,
    drive: Vector<T, S>,
) -> Vector<T, S> {
    // SAFETY: the caller vouches for it.
    unsafe {
        let value = load(simd, state) - drive;
        store::<T, S>(state, decay.mul_sub(value, drive));
        value
    }
}

/// The arrays of one sweep.
#[derive(Clone, Copy)]
pub(super) struct Arrays<T> {
    pub wave: *const T,
    pub memory: *mut T,
    /// A line for each axis. Each is written before it is read.
    pub scratch: *mut T,
}

/// Its methods take N taps and runs of V vectors. They need its row to be within the sweep's reach.
pub(super) struct Term<'a, T> {
    pub kernel: &'a ElasticKernel<T>,
    pub arrays: Arrays<T>,
    pub difference: Difference,
    pub row: [usize; 2],
}

/// Lines or values that lie a constant distance apart.
#[derive(Clone, Copy)]
struct Strided<T> {
    first: *const T,
    stride: usize,
}

impl<T> Strided<T> {
    #[inline(always)]
    fn at(self, index: usize) -> *const T {
        self.first.wrapping_add(index * self.stride)
    }
}

impl<T: Real> Term<'_, T> {
    /// Sets this `line` of the scratch, and advances the memory variables. In 3D it calls `ahead(column)` for each run.
    #[inline(always)]
    pub unsafe fn write<S: Simd, const DIM: usize, const N: usize, const V: usize>(
        &self,
        simd: S,
        line: usize,
        ahead: impl Fn(usize) + Copy,
    ) {
        let Self {
            kernel,
            difference,
            row,
            ..
        } = *self;
        let Difference {
            component, axis, ..
        } = difference;
        let width = kernel.width;
        let (layout, array, source_line) = match difference.is_of_stress {
            true => (
                &kernel.stresses,
                self.arrays.memory.cast_const(),
                entry(DIM, component, axis),
            ),
            false => (&kernel.layout, self.arrays.wave, component),
        };
        let is_along_row = axis + 1 == DIM;
        let table = &kernel.tables[axis][usize::from(difference.ends_between())];
        let (stride, index, central) = match axis {
            _ if is_along_row => (1, table.central.start, table.central.clone()),
            0 => (layout.plane_stride(), row[0], 0..width),
            _ => (layout.row_stride(), row[1], 0..width),
        };
        let lag = N / 2 - usize::from(difference.ends_between());
        let lines = |column: usize| Strided {
            first: table.values.as_ptr().wrapping_add(column),
            stride: table.line_len,
        };

        // SAFETY: see above. Taps past an end are zero, and read the layout's guards or a neighbouring line.
        unsafe {
            let out = self.arrays.scratch.add(line * width);
            let source = Strided {
                first: array
                    .add(layout.row_start(row[0], row[1]) + source_line * width - lag * stride),
                stride,
            };
            let next = source.at(N - 1).wrapping_add(layout.row_stride());
            let ahead = move |column: usize| {
                if DIM == 3 {
                    prefetch(next.wrapping_add(column));
                    ahead(column);
                }
            };
            let taps = lines(index);
            let columns = central.clone();
            if N > MOST_INLINED_TAPS && !columns.is_empty() {
                apart(
                    simd,
                    #[inline(always)]
                    move || same_taps::<T, S, N, V>(simd, out, source, taps, columns, ahead),
                );
            } else if !columns.is_empty() {
                same_taps::<T, S, N, V>(simd, out, source, taps, columns, ahead);
            }
            if is_along_row {
                own_taps::<T, S, N, V>(simd, out, source.first, lines(0), 0..central.start, ahead);
                own_taps::<T, S, N, V>(
                    simd,
                    out,
                    source.first,
                    lines(0),
                    central.end..width,
                    ahead,
                );
            }

            if kernel.has_patches {
                for (column, taps) in kernel.patches[difference.index(DIM)].of(kernel.number(row)) {
                    let mut sum = T::default();
                    for tap in 0..N {
                        sum += taps[tap] * *source.at(tap).add(column);
                    }
                    *out.add(column) = sum;
                }
            }

            let band = kernel.zones.band(DIM, difference, row);
            let mut states = self.arrays.memory.add(kernel.memory_starts[0] + band.first);
            for columns in [0..band.gap.start, band.gap.end..width] {
                let mut column = columns.start;
                while column < columns.end {
                    if DIM == 3 {
                        prefetch(states.wrapping_add(band.row_stride));
                    }
                    for _ in 0..V {
                        let [decay, gain, shrink] = match is_along_row {
                            true => [
                                load(simd, lines(column).at(DECAY)),
                                load(simd, lines(column).at(GAIN)),
                                load(simd, lines(column).at(SHRINK)),
                            ],
                            false => [
                                splat(simd, *lines(index).at(DECAY)),
                                splat(simd, *lines(index).at(GAIN)),
                                splat(simd, *lines(index).at(SHRINK)),
                            ],
                        };
                        let term = load(simd, out.add(column));
                        let stretched = term + advance::<T, S>(simd, states, decay, gain * term);
                        store::<T, S>(out.add(column), shrink * stretched);
                        column += Vector::<T, S>::LEN;
                        states = states.add(Vector::<T, S>::LEN);
                    }
                }
            }
        }
    }
}

/// Sets the `columns` of `out` from N lines of a `source`, each times one of the `taps`.
///
/// # Safety
/// All those can be read, and `out` written.
#[inline(always)]
unsafe fn same_taps<T: Real, S: Simd, const N: usize, const V: usize>(
    simd: S,
    out: *mut T,
    source: Strided<T>,
    taps: Strided<T>,
    columns: Range<usize>,
    ahead: impl Fn(usize),
) {
    let step = Vector::<T, S>::LEN;
    let mut weights = [splat(simd, T::default()); N];
    // SAFETY: the caller vouches for it.
    unsafe {
        for tap in 0..N {
            weights[tap] = splat(simd, *taps.at(tap));
        }
        let mut column = columns.start;
        while column < columns.end {
            ahead(column);
            let mut sums = load_run::<T, S, V>(simd, source.at(0).add(column));
            for k in 0..V {
                sums[k] *= weights[0];
            }
            for tap in 1..N {
                let values = load_run::<T, S, V>(simd, source.at(tap).add(column));
                for k in 0..V {
                    sums[k] = values[k].mul_add(weights[tap], sums[k]);
                }
            }
            for k in 0..V {
                store::<T, S>(out.add(column + k * step), sums[k]);
            }
            column += V * step;
        }
    }
}

/// Runs `work` as a function of its own, with all the registers.
#[inline(never)]
fn apart<S: Simd>(simd: S, work: impl FnOnce()) {
    simd.vectorize(work)
}

/// The same along a row, near its ends, where each column has taps of its own in N lines.
#[inline(always)]
unsafe fn own_taps<T: Real, S: Simd, const N: usize, const V: usize>(
    simd: S,
    out: *mut T,
    source: *const T,
    taps: Strided<T>,
    columns: Range<usize>,
    ahead: impl Fn(usize),
) {
    let step = Vector::<T, S>::LEN;
    let mut column = columns.start;
    while column < columns.end {
        ahead(column);
        for k in 0..V {
            let at = column + k * step;
            let mut sum = splat(simd, T::default());
            // SAFETY: the caller vouches for it.
            unsafe {
                for tap in 0..N {
                    sum = load(simd, source.add(at + tap))
                        .mul_add(load(simd, taps.at(tap).add(at)), sum);
                }
                store::<T, S>(out.add(at), sum);
            }
        }
        column += V * step;
    }
}
