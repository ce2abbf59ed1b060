//! Hooke's law along one row, as the tuned sweep takes it.
#![allow(unsafe_code, clippy::needless_range_loop)]

use fearless_simd::{Simd, SimdBase, SimdFloat};

use super::kernel::ElasticKernel;
use super::places::{entry, shear_modulus};
use super::rows::Rows;
use super::term::{Arrays, advance};
use crate::Real;
use crate::kernel::{Vector, load, splat, store};

/// For M stresses from the entry `first` on: the normal ones, or one shear stress. Its row must be within the sweep's reach.
pub(super) struct Hooke<'a, T, const M: usize> {
    kernel: &'a ElasticKernel<T>,
    arrays: Arrays<T>,
    first: usize,
    row: [usize; 2],
    /// The line of the first stress.
    stresses: *mut T,
}

impl<'a, T: Real, const M: usize> Hooke<'a, T, M> {
    #[inline(always)]
    pub fn new(
        kernel: &'a ElasticKernel<T>,
        arrays: Arrays<T>,
        first: usize,
        row: [usize; 2],
    ) -> Self {
        let start = kernel.stresses.row_start(row[0], row[1]) + first * kernel.width;
        Self {
            kernel,
            arrays,
            first,
            row,
            stresses: arrays.memory.wrapping_add(start),
        }
    }

    /// The line among `moduli` that turns the strain b into the stress a, in the row of this `number`.
    #[inline(always)]
    fn line(&self, moduli: &Rows<T>, number: usize, [a, b]: [usize; 2]) -> *const T {
        let modulus = match M {
            1 => shear_modulus(self.kernel.dim, self.first),
            _ => entry(M, a, b),
        };
        moduli.line(number, modulus).as_ptr()
    }

    #[inline(always)]
    fn lines(&self, moduli: &Rows<T>) -> [[*const T; M]; M] {
        let mut lines = [[std::ptr::null(); M]; M];
        for a in 0..M {
            for b in 0..M {
                lines[a][b] = self.line(moduli, self.kernel.number(self.row), [a, b]);
            }
        }
        lines
    }

    /// The next row's line of the stress a, and its share of the moduli.
    #[inline(always)]
    pub fn next_lines(&self, a: usize) -> [*const T; 3] {
        let kernel = self.kernel;
        let next = kernel.next_number(self.row);
        [
            self.stresses
                .wrapping_add(a * kernel.width + kernel.stresses.row_stride()),
            self.line(&kernel.moduli, next, [a, a]),
            self.line(&kernel.moduli, next, [a, (a + 1) % M]),
        ]
    }

    /// Sets the stresses from the differences in the scratch.
    #[inline(always)]
    pub unsafe fn set<S: Simd>(&self, simd: S) {
        let kernel = self.kernel;
        let width = kernel.width;
        let step = Vector::<T, S>::LEN;
        let moduli = self.lines(&kernel.moduli);
        // SAFETY: see above; every line has `width` values.
        unsafe {
            for column in (0..width / step).map(|vector| vector * step) {
                let stresses = self.product(simd, &moduli, column);
                for a in 0..M {
                    store::<T, S>(self.stresses.add(a * width + column), stresses[a]);
                }
            }

            let Some((relaxing, [decay, gain])) = &kernel.relaxation else {
                return;
            };
            let moduli = self.lines(relaxing);
            let start = kernel.number(self.row) * kernel.stresses.row_stride() + self.first * width;
            let states = self.arrays.memory.add(kernel.memory_starts[1] + start);
            for column in (0..width / step).map(|vector| vector * step) {
                let terms = self.product(simd, &moduli, column);
                for a in 0..M {
                    let at = a * width + column;
                    let drive = splat(simd, *gain) * terms[a];
                    let change = advance::<T, S>(simd, states.add(at), splat(simd, *decay), drive);
                    store::<T, S>(
                        self.stresses.add(at),
                        load(simd, self.stresses.add(at)) + change,
                    );
                }
            }
        }
    }

    /// The `moduli` times the strains at `column`. A shear strain is the sum of two differences.
    #[inline(always)]
    unsafe fn product<S: Simd>(
        &self,
        simd: S,
        moduli: &[[*const T; M]; M],
        column: usize,
    ) -> [Vector<T, S>; M] {
        let width = self.kernel.width;
        let mut sums = [splat(simd, T::default()); M];
        // SAFETY: see above.
        unsafe {
            let differences = self.arrays.scratch.add(column);
            for b in 0..M {
                let mut strain = load(simd, differences.add(b * width));
                if M == 1 {
                    strain += load(simd, differences.add(width));
                }
                for a in 0..M {
                    sums[a] = load(simd, moduli[a][b].add(column)).mul_add(strain, sums[a]);
                }
            }
        }
        sums
    }
}
