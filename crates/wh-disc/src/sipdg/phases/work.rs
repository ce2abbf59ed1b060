//! The steps that both phases share, on the triangles of one vector.

use fearless_simd::{Simd, SimdFloat};

use crate::Real;
use crate::kernel::{LANES, Vector, load, splat, store};
use crate::limits::MAX_TRIANGLE_DEGREE;
use crate::sipdg::block::{Block, Lanes};
use crate::sipdg::reference::modes_below;

/// The most Legendre modes that a face has.
pub(super) const FACE_MODES: usize = MAX_TRIANGLE_DEGREE + 1;

/// Runs `$body` with the constant `$n` from 0 up to `$end`, so that each inner loop has fixed bounds.
macro_rules! for_degrees {
    ($n:ident < $end:expr, $body:block) => {
        for_degrees!($n, $end, $body, 0 1 2 3 4 5 6 7 8)
    };
    ($n:ident, $end:expr, $body:block, $($k:literal)*) => {
        $(if const { $k < $end } {
            const $n: usize = $k;
            $body
        })*
    };
}
pub(super) use for_degrees;

/// The triangles of one vector, at degree `P`, which has `N` modes.
pub(super) struct Work<'a, T, S, const P: usize, const N: usize> {
    pub simd: S,
    pub lane: usize,
    pub block: &'a Block<T>,
    pub derivatives: [*const T; 2],
    pub traces: [*const T; 3],
}

impl<T: Real, S: Simd, const P: usize, const N: usize> Work<'_, T, S, P, N> {
    /// The modes of a gradient.
    pub(super) const LOWER: usize = modes_below(P);

    #[inline(always)]
    pub(super) fn zero(&self) -> Vector<T, S> {
        splat(self.simd, T::default())
    }

    /// This vector's lanes of a block's coefficient.
    #[inline(always)]
    pub(super) fn own(&self, values: &Lanes<T>) -> Vector<T, S> {
        // SAFETY: `lane` is a multiple of the vector's length, which divides `LANES`.
        unsafe { load(self.simd, values.as_ptr().add(self.lane)) }
    }

    /// The entry of a reference matrix, whose rows have `N` entries.
    #[inline(always)]
    pub(super) unsafe fn entry(&self, table: *const T, row: usize, column: usize) -> Vector<T, S> {
        // SAFETY: the caller names an entry of the table.
        splat(self.simd, unsafe { *table.add(row * N + column) })
    }

    /// Adds mode j, which is of this degree and has one value for each face, to the faces' modes.
    #[inline(always)]
    pub(super) unsafe fn add_traces(
        &self,
        sums: &mut [[Vector<T, S>; FACE_MODES]; 3],
        values: [Vector<T, S>; 3],
        j: usize,
        degree: usize,
    ) {
        for k in 0..degree + 1 {
            for edge in 0..3 {
                // SAFETY: the table has a row for each degree and a column for each mode.
                sums[edge][k] = values[edge].mul_add(
                    unsafe { self.entry(self.traces[edge], k, j) },
                    sums[edge][k],
                );
            }
        }
    }

    /// `out[j] += table[row][j] x` from `from` on.
    #[inline(always)]
    pub(super) unsafe fn scatter(
        &self,
        out: &mut [Vector<T, S>; N],
        table: *const T,
        row: usize,
        x: Vector<T, S>,
        from: usize,
    ) {
        for j in from..N {
            // SAFETY: the table has that row.
            out[j] = x.mul_add(unsafe { self.entry(table, row, j) }, out[j]);
        }
    }

    /// Sets `size` vectors at `to` to each triangle's own matrix times those at `from`, which may be the same.
    #[inline(always)]
    pub(super) unsafe fn transform<const TRANSPOSED: bool>(
        &self,
        to: *mut T,
        from: *const T,
        matrix: &[Lanes<T>],
        size: usize,
    ) {
        let mut sums = [self.zero(); N];
        let matrix = &matrix[..size * size];
        // SAFETY: the caller has `size` vectors at both places, `LANES` apart.
        unsafe {
            for j in 0..size {
                let x = load(self.simd, from.add(j * LANES));
                for i in 0..size {
                    sums[i] = x.mul_add(
                        self.own(
                            &matrix[if TRANSPOSED {
                                j * size + i
                            } else {
                                i * size + j
                            }],
                        ),
                        sums[i],
                    );
                }
            }
            for i in 0..size {
                store::<T, S>(to.add(i * LANES), sums[i]);
            }
        }
    }

    /// The gradient at `from` times the profile, in `spare` if any triangle has one.
    #[inline(always)]
    pub(super) unsafe fn with_profile(&self, from: *const T, spare: *mut T) -> *const T {
        if self.block.profile.is_empty() {
            return from;
        }
        if self.block.profile.len() > Self::LOWER * Self::LOWER {
            // SAFETY: passed on.
            unsafe { self.transform_both(spare, from) };
            return spare;
        }
        for part in [0, Self::LOWER * LANES] {
            // SAFETY: a gradient has two parts of `LOWER` vectors.
            unsafe {
                self.transform::<false>(
                    spare.add(part),
                    from.add(part),
                    &self.block.profile,
                    Self::LOWER,
                )
            };
        }
        spare
    }

    /// Sets the gradient at `to` to a curved triangle's profile times that at `from`, which may be the same.
    #[inline(always)]
    unsafe fn transform_both(&self, to: *mut T, from: *const T) {
        let size = 2 * Self::LOWER;
        let mut result = std::mem::MaybeUninit::<[[Vector<T, S>; N]; 2]>::uninit();
        let result = result.as_mut_ptr().cast::<Vector<T, S>>();
        // SAFETY: a gradient has `size ≤ 2N` vectors, and each result is written before it is read.
        unsafe {
            for (i, row) in self.block.profile.chunks_exact(size).enumerate().take(size) {
                let mut sum = self.zero();
                for (j, entry) in row.iter().enumerate() {
                    sum = load(self.simd, from.add(j * LANES)).mul_add(self.own(entry), sum);
                }
                result.add(i).write(sum);
            }
            for i in 0..size {
                store::<T, S>(to.add(i * LANES), result.add(i).read());
            }
        }
    }

    /// Mode m of the flux through reference lines, from the gradient in reference coordinates.
    #[inline(always)]
    pub(super) unsafe fn flux(&self, gradient: *const T, m: usize) -> [Vector<T, S>; 2] {
        let [rr, rs, ss] = &self.block.metric;
        // SAFETY: as above.
        let (r, s) = unsafe {
            (
                load(self.simd, gradient.add(m * LANES)),
                load(self.simd, gradient.add((Self::LOWER + m) * LANES)),
            )
        };
        [
            self.own(rr).mul_add(r, self.own(rs) * s),
            self.own(ss).mul_add(s, self.own(rs) * r),
        ]
    }

    /// The reference normals are (0, -1), (1, 1) and (-1, 0); their signs go into the weights.
    #[inline(always)]
    pub(super) fn signed_weight(&self, edge: usize) -> Vector<T, S> {
        let weight = self.own(&self.block.weights[edge]);
        if edge == 1 { weight } else { -weight }
    }
}
