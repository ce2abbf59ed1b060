//! The second phase: from the gradient and the traces on both sides of each face to `B⁻¹K w`.

use std::mem::MaybeUninit;

use fearless_simd::{Simd, SimdBase, SimdFloat};

use super::work::{FACE_MODES, Work, for_degrees};
use crate::Real;
use crate::kernel::{LANES, Vector, load, store};
use crate::sipdg::block::{Lanes, traces_of_face};
use crate::sipdg::reference::modes_below;

impl<T: Real, S: Simd, const P: usize, const N: usize> Work<'_, T, S, P, N> {
    #[inline(always)]
    pub(super) unsafe fn collect(&self, own: *const T, memory: *const T, result: *mut T) {
        let simd = self.simd;
        let len = Vector::<T, S>::LEN;
        let mut gathered = MaybeUninit::<[[[Lanes<T>; 2]; FACE_MODES]; 3]>::uninit();
        let mut gradient = MaybeUninit::<[[Lanes<T>; N]; 2]>::uninit();
        let gathered = gathered.as_mut_ptr().cast::<T>();
        let gradient = gradient.as_mut_ptr().cast::<T>();
        let mut out = [self.zero(); N];
        let mut jumps = [[self.zero(); FACE_MODES]; 3];
        // SAFETY: `own` has a block's vectors and `result` has `N`. Each neighbour's offset is that of
        // `P + 1 ≤ FACE_MODES` pairs in `memory`. Both scratch arrays are written before they are read.
        unsafe {
            // Each neighbour's traces, which lie in any lane of any block.
            for edge in 0..3 {
                for lane in 0..len {
                    let theirs =
                        memory.add(self.block.neighbours[edge][(self.lane + lane) % LANES]);
                    for k in 0..P + 1 {
                        std::ptr::copy_nonoverlapping(
                            theirs.add(2 * k * LANES),
                            gathered.add(2 * ((FACE_MODES * edge + k) * LANES + lane)),
                            2,
                        );
                    }
                }
            }

            // The face terms σ[u] - {q·n}, against the traces of the test functions.
            for_degrees!(EDGE < 3, {
                for_degrees!(K < P + 1, {
                    let mine = own.add(traces_of_face(P, EDGE) + 2 * K * LANES + self.lane);
                    let theirs = gathered.add(2 * (FACE_MODES * EDGE + K) * LANES);
                    let low = load(simd, theirs);
                    let high = load(simd, theirs.add(len));
                    // The edge runs the other way for the neighbour, which flips its odd modes.
                    let (low, high) = if K.is_multiple_of(2) {
                        (-low, -high)
                    } else {
                        (low, high)
                    };
                    let (jump, flux) =
                        (load(simd, mine) + low).deinterleave(load(simd, mine.add(len)) + high);
                    let face_term = self
                        .own(&self.block.penalties[EDGE % 3])
                        .mul_sub(jump, flux);
                    self.scatter(
                        &mut out,
                        self.traces[EDGE % 3],
                        K,
                        face_term,
                        modes_below(K),
                    );
                    jumps[EDGE % 3][K] = jump * self.signed_weight(EDGE);
                });
            });

            // The symmetric term -[u]{q·n}: the jumps are lifted, and taken from the gradient.
            for_degrees!(D < P, {
                for m in modes_below(D)..modes_below(D + 1) {
                    let mut lifts = [self.zero(); 3];
                    for edge in 0..3 {
                        for k in 0..D + 1 {
                            lifts[edge] = jumps[edge][k]
                                .mul_add(self.entry(self.traces[edge], k, m), lifts[edge]);
                        }
                    }
                    let r = m * LANES;
                    let s = (Self::LOWER + m) * LANES;
                    store::<T, S>(
                        gradient.add(r),
                        load(simd, own.add(r)) - lifts[1] - lifts[2],
                    );
                    store::<T, S>(
                        gradient.add(s),
                        load(simd, own.add(s)) - lifts[1] - lifts[0],
                    );
                }
            });

            // The flux of that gradient, against the gradients of the test functions.
            let gradient = self.with_profile(gradient, gradient);
            for_degrees!(D < P, {
                for m in modes_below(D)..modes_below(D + 1) {
                    let [r, s] = self.flux(gradient, m);
                    self.scatter(&mut out, self.derivatives[0], m, r, modes_below(D + 1));
                    self.scatter(&mut out, self.derivatives[1], m, s, modes_below(D + 1));
                }
            });

            // Back to the triangle's own unknowns, and over their bounds.
            let scales = &self.block.scales[..N];
            if self.block.basis.is_empty() {
                for j in 0..N {
                    store::<T, S>(result.add(j * LANES), out[j] * self.own(&scales[j]));
                }
                return;
            }
            for j in 0..N {
                store::<T, S>(result.add(j * LANES), out[j]);
            }
            self.transform::<true>(result, result, &self.block.basis, N);
            for j in 0..N {
                store::<T, S>(
                    result.add(j * LANES),
                    load(simd, result.add(j * LANES)) * self.own(&scales[j]),
                );
            }
        }
    }
}
