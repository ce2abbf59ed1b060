//! The first phase: from the unknowns to the gradient, and to the value and flux on each face.

use std::mem::MaybeUninit;

use fearless_simd::{Simd, SimdBase, SimdFloat};

use super::work::{FACE_MODES, Work, for_degrees};
use crate::Real;
use crate::kernel::{LANES, Vector, load, store};
use crate::sipdg::block::{Lanes, traces_of_face};
use crate::sipdg::reference::modes_below;

impl<T: Real, S: Simd, const P: usize, const N: usize> Work<'_, T, S, P, N> {
    #[inline(always)]
    pub(super) unsafe fn spread(&self, mut wave: *const T, memory: *mut T) {
        let mut spare = MaybeUninit::<[[Lanes<T>; N]; 2]>::uninit();
        let spare = spare.as_mut_ptr().cast::<T>();
        let [mut values, mut fluxes] = [[[self.zero(); FACE_MODES]; 3]; 2];
        // SAFETY: `wave` has `N` vectors and `memory` a block's, and `spare` is written before it is read.
        unsafe {
            if !self.block.basis.is_empty() {
                self.transform::<false>(spare, wave, &self.block.basis, N);
                wave = spare;
            }

            // The gradient. Each mode feeds many sums at once, so that no sum waits for its own last term.
            for axis in 0..2 {
                let mut sums = [self.zero(); N];
                for_degrees!(D < P + 1, {
                    for j in modes_below(D)..modes_below(D + 1) {
                        let u = load(self.simd, wave.add(j * LANES));
                        for m in 0..modes_below(D) {
                            sums[m] = u.mul_add(self.entry(self.derivatives[axis], m, j), sums[m]);
                        }
                    }
                });
                for m in 0..Self::LOWER {
                    store::<T, S>(memory.add((axis * Self::LOWER + m) * LANES), sums[m]);
                }
            }

            // The traces of u.
            for_degrees!(D < P + 1, {
                for j in modes_below(D)..modes_below(D + 1) {
                    self.add_traces(&mut values, [load(self.simd, wave.add(j * LANES)); 3], j, D);
                }
            });

            // The traces of the normal flux q·n.
            let gradient = self.with_profile(memory, spare);
            for_degrees!(D < P, {
                for m in modes_below(D)..modes_below(D + 1) {
                    let [r, s] = self.flux(gradient, m);
                    self.add_traces(&mut fluxes, [s, r + s, r], m, D);
                }
            });

            // Both go to the memory in pairs, for the neighbours.
            for_degrees!(EDGE < 3, {
                for_degrees!(K < P + 1, {
                    let (low, high) = values[EDGE % 3][K]
                        .interleave(fluxes[EDGE % 3][K] * self.signed_weight(EDGE));
                    let out = memory.add(traces_of_face(P, EDGE) + 2 * K * LANES + self.lane);
                    store::<T, S>(out, low);
                    store::<T, S>(out.add(Vector::<T, S>::LEN), high);
                });
            });
        }
    }
}
