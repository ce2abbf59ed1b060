//! The tuned product `B⁻¹K w`.
//!
//! A row's force needs the stresses of the rows around it. So the sweep of a row first finds the stresses of the row that
//! lies one difference's reach ahead, in planes and in rows, and leaves them in the memory. Those behind are there
//! already, and none is found twice. Each difference goes into a line of scratch, which stays in the nearest cache.
#![allow(unsafe_code)]

use std::ops::Range;

use fearless_simd::{Simd, SimdBase, SimdFloat};

use super::kernel::{DECAY, ElasticKernel, GAIN};
use super::places::{Difference, entry, pairs, shear_modulus};
use super::rows::Rows;
use crate::Real;
use crate::kernel::{Kernel, Layout, Update, Vector, load, splat, store};

/// The most differences that are combined at once.
const SCRATCH_LINES: usize = 3;

/// About the lines of moduli, scales and stresses that a sweep reads for each line of the wave.
const COEFFICIENT_ARRAYS: usize = 5;

// SAFETY: a row reads the wave within twice the reach of a difference, which is the layout's reach. It writes the stresses
// and their variables for a row that far from all the rows that read them, and the variables of its own forces.
unsafe impl<T: Real> Kernel<T> for ElasticKernel<T> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn memory_slots(&self) -> usize {
        self.memory_starts()[1] + self.layout.shape()[0] * self.relaxing_in_a_plane()
    }

    fn memory_by_planes(&self) -> Vec<(usize, usize)> {
        let [of_layers, of_relaxation] = self.memory_starts();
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
        let vectors = SCRATCH_LINES * self.width / Vector::<T, S>::LEN;
        let mut scratch: Vec<Vector<T, S>> = Vec::with_capacity(vectors);
        let sweep = Sweep {
            kernel: self,
            simd,
            wave,
            memory,
            scratch: scratch.as_mut_ptr().cast(),
        };
        // The first plane and the first row also take those that no other lies behind.
        let ahead = |index: usize, count: usize| match index {
            0 => 0..count.min(self.reach + 1),
            _ => index + self.reach..count.min(index + self.reach + 1),
        };
        let [all_planes, all_rows, _] = self.layout.shape();
        for plane in planes {
            for row in rows.clone() {
                // SAFETY: the rows are in the layout, and the caller keeps other threads out of reach.
                unsafe {
                    for plane in ahead(plane, all_planes) {
                        for row in ahead(row, all_rows) {
                            sweep.stresses([plane, row]);
                        }
                    }
                    sweep.forces([plane, row], update);
                }
            }
        }
    }
}

struct Sweep<'a, T, S> {
    kernel: &'a ElasticKernel<T>,
    simd: S,
    wave: *const T,
    memory: *mut T,
    /// Each line is written before it is read.
    scratch: *mut T,
}

/// Every method is unsafe for the same reason: its row must be in the layout, and within the sweep's own reach.
impl<T: Real, S: Simd> Sweep<'_, T, S> {
    const STEP: usize = Vector::<T, S>::LEN;

    #[inline(always)]
    fn number(&self, [plane, row]: [usize; 2]) -> usize {
        plane * self.kernel.layout.shape()[1] + row
    }

    /// Sets the stresses of `row`.
    #[inline(always)]
    unsafe fn stresses(&self, row: [usize; 2]) {
        let kernel = self.kernel;
        let dim = kernel.dim;
        // The normal stresses come together, and then each shear stress.
        for group in 0..=pairs(dim).len() {
            let pair = group.checked_sub(1).map(|pair| pairs(dim)[pair]);
            for line in 0..if pair.is_some() { 2 } else { dim } {
                let [component, axis] = pair.map_or([line; 2], |pair| [pair[line], pair[1 - line]]);
                // SAFETY: see above.
                unsafe { self.difference(line, Difference::of_displacement(component, axis), row) };
            }
            let first = pair.map_or(0, |[a, b]| entry(dim, a, b));
            // SAFETY: see above.
            unsafe {
                match (pair, dim) {
                    (Some(_), _) => self.hooke::<1>(first, row),
                    (None, 2) => self.hooke::<2>(first, row),
                    (None, _) => self.hooke::<3>(first, row),
                }
            }
        }
    }

    /// Sets N stresses from the entry `first` on, from the differences in the scratch. One alone is a shear stress.
    #[inline(always)]
    unsafe fn hooke<const N: usize>(&self, first: usize, row: [usize; 2]) {
        let Self { kernel, simd, .. } = *self;
        let width = kernel.width;
        let number = self.number(row);
        let lines = |moduli: &Rows<T>| -> [[*const T; N]; N] {
            let modulus = |a: usize, b: usize| {
                if N == 1 {
                    shear_modulus(kernel.dim, first)
                } else {
                    entry(N, a, b)
                }
            };
            std::array::from_fn(|a| {
                std::array::from_fn(|b| moduli.line(number, modulus(a, b)).as_ptr())
            })
        };
        // SAFETY: see above; every line has `width` values.
        unsafe {
            let out = self
                .memory
                .add(kernel.stresses.row_start(row[0], row[1]) + first * width);
            let moduli = lines(&kernel.moduli);
            for column in (0..width).step_by(Self::STEP) {
                for (a, stress) in self.product(&moduli, column).into_iter().enumerate() {
                    store::<T, S>(out.add(a * width + column), stress);
                }
            }
            let Some((relaxing, [decay, gain])) = &kernel.relaxation else {
                return;
            };
            let moduli = lines(relaxing);
            let states = self.memory.add(
                kernel.memory_starts()[1] + number * kernel.stresses.shape()[2] + first * width,
            );
            for column in (0..width).step_by(Self::STEP) {
                for (a, term) in self.product(&moduli, column).into_iter().enumerate() {
                    let at = a * width + column;
                    let change = self.advance(
                        states.add(at),
                        splat(simd, *decay),
                        splat(simd, *gain) * term,
                    );
                    store::<T, S>(out.add(at), load(simd, out.add(at)) + change);
                }
            }
        }
    }

    /// The `moduli` times the strains at `column` of the scratch.
    #[inline(always)]
    unsafe fn product<const N: usize>(
        &self,
        moduli: &[[*const T; N]; N],
        column: usize,
    ) -> [Vector<T, S>; N] {
        let simd = self.simd;
        let mut sums = [splat(simd, T::default()); N];
        // SAFETY: see above.
        unsafe {
            for b in 0..N {
                let mut strain = load(simd, self.scratch.add(b * self.kernel.width + column));
                if N == 1 {
                    strain += load(simd, self.scratch.add(self.kernel.width + column));
                }
                for (sum, moduli) in sums.iter_mut().zip(moduli) {
                    *sum = load(simd, moduli[b].add(column)).mul_add(strain, *sum);
                }
            }
        }
        sums
    }

    /// Gives the memory variable whose `state` is there, and advances that. `drive` is the gain times its term.
    #[inline(always)]
    unsafe fn advance(
        &self,
        state: *mut T,
        decay: Vector<T, S>,
        drive: Vector<T, S>,
    ) -> Vector<T, S> {
        // SAFETY: see above.
        unsafe {
            let value = load(self.simd, state) - drive;
            store::<T, S>(state, decay.mul_sub(value, drive));
            value
        }
    }

    /// Hands `update` each component of `row`.
    #[inline(always)]
    unsafe fn forces<U: Update<T>>(&self, row: [usize; 2], update: U) {
        let Self {
            kernel,
            simd,
            scratch,
            ..
        } = *self;
        let width = kernel.width;
        for component in 0..kernel.dim {
            let first = kernel.layout.row_start(row[0], row[1]) + component * width;
            let scales = kernel.scales.line(self.number(row), component).as_ptr();
            // SAFETY: see above.
            unsafe {
                for axis in 0..kernel.dim {
                    self.difference(axis, Difference::of_stress(component, axis), row);
                }
                for column in (0..width).step_by(Self::STEP) {
                    let mut sum =
                        load(simd, scratch.add(column)) + load(simd, scratch.add(width + column));
                    if kernel.dim == 3 {
                        sum += load(simd, scratch.add(2 * width + column));
                    }
                    let wave = load(simd, self.wave.add(first + column));
                    update.apply(
                        simd,
                        first + column,
                        [wave],
                        [sum * load(simd, scales.add(column))],
                    );
                }
            }
        }
    }

    /// Sets a `line` of the scratch to a `difference` along `row`, with its patches and its PML.
    #[inline(always)]
    unsafe fn difference(&self, line: usize, difference: Difference, row: [usize; 2]) {
        let Self { kernel, simd, .. } = *self;
        let Difference {
            component, axis, ..
        } = difference;
        let width = kernel.width;
        let (layout, array, source_line) = match difference.is_of_stress {
            true => (
                &kernel.stresses,
                self.memory.cast_const(),
                entry(kernel.dim, component, axis),
            ),
            false => (&kernel.layout, self.wave, component),
        };
        let is_along_row = axis + 1 == kernel.dim;
        let table = &kernel.tables[axis][usize::from(difference.ends_between())];
        let (stride, index, central) = match axis {
            _ if is_along_row => (1, table.central.start, table.central.clone()),
            0 => (layout.plane_stride(), row[0], 0..width),
            _ => (layout.row_stride(), row[1], 0..width),
        };
        let lag = kernel.reach - usize::from(difference.ends_between());
        let coefficients = table.values.as_ptr();

        // SAFETY: see above. Taps past an end are zero, and read the layout's guards or a neighbouring line.
        unsafe {
            let out = self.scratch.add(line * width);
            let source =
                array.add(layout.row_start(row[0], row[1]) + source_line * width - lag * stride);
            let taps = coefficients.add(index);
            if !central.is_empty() {
                match kernel.reach {
                    1 => self.same_taps::<2>(
                        out,
                        (source, stride),
                        (taps, table.line_len),
                        central.clone(),
                    ),
                    2 => self.same_taps::<4>(
                        out,
                        (source, stride),
                        (taps, table.line_len),
                        central.clone(),
                    ),
                    3 => self.same_taps::<6>(
                        out,
                        (source, stride),
                        (taps, table.line_len),
                        central.clone(),
                    ),
                    _ => self.same_taps::<8>(
                        out,
                        (source, stride),
                        (taps, table.line_len),
                        central.clone(),
                    ),
                }
            }
            for columns in [0..central.start, central.end..width] {
                for column in columns.step_by(Self::STEP) {
                    let mut sum = splat(simd, T::default());
                    for tap in 0..2 * kernel.reach {
                        let weights = load(simd, coefficients.add(tap * table.line_len + column));
                        sum = load(simd, source.add(column + tap)).mul_add(weights, sum);
                    }
                    store::<T, S>(out.add(column), sum);
                }
            }
            for (column, taps) in kernel.patches[difference.index(kernel.dim)].of(self.number(row))
            {
                let mut sum = T::default();
                for (tap, &weight) in taps[..2 * kernel.reach].iter().enumerate() {
                    sum = sum + weight * *source.add(column + tap * stride);
                }
                *out.add(column) = sum;
            }

            let [decays, gains] = [DECAY, GAIN].map(|line| coefficients.add(line * table.line_len));
            for (columns, first) in kernel.zones.spans(difference, row) {
                let states = self.memory.add(kernel.memory_starts()[0] + first);
                for column in columns.clone().step_by(Self::STEP) {
                    let (decay, gain) = match is_along_row {
                        true => (
                            load(simd, decays.add(column)),
                            load(simd, gains.add(column)),
                        ),
                        false => (
                            splat(simd, *decays.add(index)),
                            splat(simd, *gains.add(index)),
                        ),
                    };
                    let term = load(simd, out.add(column));
                    let change =
                        self.advance(states.add(column - columns.start), decay, gain * term);
                    store::<T, S>(out.add(column), term + change);
                }
            }
        }
    }

    /// Sets the `columns` of `out` from N lines of a source and N taps, each given as its first and its stride.
    #[inline(always)]
    unsafe fn same_taps<const N: usize>(
        &self,
        out: *mut T,
        (source, stride): (*const T, usize),
        (taps, tap_stride): (*const T, usize),
        columns: Range<usize>,
    ) {
        let simd = self.simd;
        let mut weights = [splat(simd, T::default()); N];
        // SAFETY: see above.
        unsafe {
            for (tap, weight) in weights.iter_mut().enumerate() {
                *weight = splat(simd, *taps.add(tap * tap_stride));
            }
            for column in columns.step_by(Self::STEP) {
                // Two sums, so that neither waits long for the last.
                let mut sums = [
                    weights[0] * load(simd, source.add(column)),
                    weights[1] * load(simd, source.add(column + stride)),
                ];
                for tap in 2..N {
                    sums[tap % 2] = load(simd, source.add(column + tap * stride))
                        .mul_add(weights[tap], sums[tap % 2]);
                }
                store::<T, S>(out.add(column), sums[0] + sums[1]);
            }
        }
    }
}
