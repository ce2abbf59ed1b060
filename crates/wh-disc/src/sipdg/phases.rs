//! The two phases of a block's product, for a degree that is known at compile time.
#![allow(unsafe_code)]
#![allow(clippy::needless_range_loop)]

use std::any::Any;
use std::mem::MaybeUninit;

use fearless_simd::{Simd, SimdBase, SimdFloat};

use super::kernel::{Block, Lanes, Tables, traces_of_face};
use super::reference::modes_below;
use crate::Real;
use crate::kernel::{LANES, SimdJob, SimdLevel, Vector, load, splat, store};

/// `(level, tables, block, input, the whole memory, output)`. The first phase takes a block of the
/// wave to that block's memory; the second takes that memory to a block of results.
pub(super) type Phase<T> = unsafe fn(SimdLevel, &Tables<T>, &Block<T>, *const T, *const T, *mut T);

/// Both phases for `degree`. They come from plain functions, so only this crate compiles them.
pub(super) fn phases<T: Real>(degree: usize) -> [Phase<T>; 2] {
    macro_rules! table {
        ($name:ident, $real:ty, $($degree:literal)*) => {
            #[inline(never)]
            fn $name(degree: usize) -> [Phase<$real>; 2] {
                let all: [[Phase<$real>; 2]; 8] = [$([
                    phase::<$real, $degree, { modes_below($degree + 1) }, true>,
                    phase::<$real, $degree, { modes_below($degree + 1) }, false>,
                ]),*];
                all[degree - 1]
            }
        };
    }
    table!(single, f32, 1 2 3 4 5 6 7 8);
    table!(double, f64, 1 2 3 4 5 6 7 8);
    let single = single(degree);
    let double = double(degree);
    let both: [&dyn Any; 2] = [&single, &double];
    *both
        .iter()
        .find_map(|phases| phases.downcast_ref())
        .expect("a `Real` is f32 or f64")
}

unsafe fn phase<T: Real, const P: usize, const N: usize, const FIRST: bool>(
    level: SimdLevel,
    tables: &Tables<T>,
    block: &Block<T>,
    input: *const T,
    memory: *const T,
    output: *mut T,
) {
    level.run(Job::<T, P, N, FIRST> {
        tables,
        block,
        input,
        memory,
        output,
    });
}

/// One phase at degree `P`, which has `N` modes.
struct Job<'a, T, const P: usize, const N: usize, const FIRST: bool> {
    tables: &'a Tables<T>,
    block: &'a Block<T>,
    input: *const T,
    memory: *const T,
    output: *mut T,
}

impl<T: Real, const P: usize, const N: usize, const FIRST: bool> SimdJob
    for Job<'_, T, P, N, FIRST>
{
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
            let work = Work::<T, S, P, N> {
                simd,
                lane,
                block: self.block,
                derivatives: self
                    .tables
                    .derivatives
                    .each_ref()
                    .map(|table| table.as_ptr()),
                traces: self.tables.traces.each_ref().map(|table| table.as_ptr()),
            };
            // SAFETY: the caller of `phase` vouches for the pointers, and the tables are this degree's.
            unsafe {
                let input = self.input.add(lane);
                let output = self.output.add(lane);
                if FIRST {
                    work.spread(input, output)
                } else {
                    work.collect(input, self.memory, output)
                }
            }
        }
    }
}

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

/// The triangles of one vector.
struct Work<'a, T, S, const P: usize, const N: usize> {
    simd: S,
    lane: usize,
    block: &'a Block<T>,
    derivatives: [*const T; 2],
    traces: [*const T; 3],
}

impl<T: Real, S: Simd, const P: usize, const N: usize> Work<'_, T, S, P, N> {
    /// The modes of a gradient.
    const LOWER: usize = modes_below(P);

    #[inline(always)]
    fn zero(&self) -> Vector<T, S> {
        splat(self.simd, T::default())
    }

    #[inline(always)]
    fn own(&self, values: &Lanes<T>) -> Vector<T, S> {
        // SAFETY: `lane` is a multiple of the vector's length, which divides `LANES`.
        unsafe { load(self.simd, values.as_ptr().add(self.lane)) }
    }

    /// The entry of a reference matrix, whose rows have `N` entries.
    #[inline(always)]
    unsafe fn entry(&self, table: *const T, row: usize, column: usize) -> Vector<T, S> {
        // SAFETY: the caller names an entry of the table.
        splat(self.simd, unsafe { *table.add(row * N + column) })
    }

    /// Adds mode j, which is of this degree and has one value for each face, to the faces' modes.
    #[inline(always)]
    unsafe fn add_traces(
        &self,
        sums: &mut [[Vector<T, S>; 9]; 3],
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
    unsafe fn scatter(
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
    unsafe fn transform<const TRANSPOSED: bool>(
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

    /// The gradient at `from` times a varying `a`, in `spare` if there is any such triangle.
    #[inline(always)]
    unsafe fn with_profile(&self, from: *const T, spare: *mut T) -> *const T {
        if self.block.profile.is_empty() {
            return from;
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

    /// Mode m of the flux through reference lines, from the gradient in reference coordinates.
    #[inline(always)]
    unsafe fn flux(&self, gradient: *const T, m: usize) -> [Vector<T, S>; 2] {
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
    fn signed_weight(&self, edge: usize) -> Vector<T, S> {
        let weight = self.own(&self.block.weights[edge]);
        if edge == 1 { weight } else { -weight }
    }

    #[inline(always)]
    unsafe fn spread(&self, mut wave: *const T, memory: *mut T) {
        let mut spare = MaybeUninit::<[[Lanes<T>; N]; 2]>::uninit();
        let spare = spare.as_mut_ptr().cast::<T>();
        let [mut values, mut fluxes] = [[[self.zero(); 9]; 3]; 2];
        // SAFETY: `wave` has `N` vectors and `memory` a block's, and `spare` is written before it is read.
        unsafe {
            if !self.block.basis.is_empty() {
                self.transform::<false>(spare, wave, &self.block.basis, N);
                wave = spare;
            }
            // Each mode feeds many sums at once, so that no sum waits for its own last term.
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
            for_degrees!(D < P + 1, {
                for j in modes_below(D)..modes_below(D + 1) {
                    self.add_traces(&mut values, [load(self.simd, wave.add(j * LANES)); 3], j, D);
                }
            });
            let gradient = self.with_profile(memory, spare);
            for_degrees!(D < P, {
                for m in modes_below(D)..modes_below(D + 1) {
                    let [r, s] = self.flux(gradient, m);
                    self.add_traces(&mut fluxes, [s, r + s, r], m, D);
                }
            });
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

    #[inline(always)]
    unsafe fn collect(&self, own: *const T, memory: *const T, result: *mut T) {
        let simd = self.simd;
        let len = Vector::<T, S>::LEN;
        let mut gathered = MaybeUninit::<[[[Lanes<T>; 2]; 9]; 3]>::uninit();
        let mut gradient = MaybeUninit::<[[Lanes<T>; N]; 2]>::uninit();
        let gathered = gathered.as_mut_ptr().cast::<T>();
        let gradient = gradient.as_mut_ptr().cast::<T>();
        let mut out = [self.zero(); N];
        let mut jumps = [[self.zero(); 9]; 3];
        // SAFETY: `own` has a block's vectors and `result` has `N`. Each neighbour's offset is that of
        // `P + 1 ≤ 9` pairs in `memory`. Both scratch arrays are written before they are read.
        unsafe {
            for edge in 0..3 {
                for lane in 0..len {
                    let theirs =
                        memory.add(self.block.neighbours[edge][(self.lane + lane) % LANES]);
                    for k in 0..P + 1 {
                        std::ptr::copy_nonoverlapping(
                            theirs.add(2 * k * LANES),
                            gathered.add(2 * ((9 * edge + k) * LANES + lane)),
                            2,
                        );
                    }
                }
            }
            for_degrees!(EDGE < 3, {
                for_degrees!(K < P + 1, {
                    let mine = own.add(traces_of_face(P, EDGE) + 2 * K * LANES + self.lane);
                    let theirs = gathered.add(2 * (9 * EDGE + K) * LANES);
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
                    let pull = self
                        .own(&self.block.penalties[EDGE % 3])
                        .mul_sub(jump, flux);
                    self.scatter(&mut out, self.traces[EDGE % 3], K, pull, modes_below(K));
                    jumps[EDGE % 3][K] = jump * self.signed_weight(EDGE);
                });
            });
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
            let gradient = self.with_profile(gradient, gradient);
            for_degrees!(D < P, {
                for m in modes_below(D)..modes_below(D + 1) {
                    let [r, s] = self.flux(gradient, m);
                    self.scatter(&mut out, self.derivatives[0], m, r, modes_below(D + 1));
                    self.scatter(&mut out, self.derivatives[1], m, s, modes_below(D + 1));
                }
            });
            let scales = &self.block.scales[..N];
            let scale = if self.block.basis.is_empty() {
                self.own(&scales[0])
            } else {
                splat(simd, T::narrow(1.0))
            };
            for j in 0..N {
                store::<T, S>(result.add(j * LANES), out[j] * scale);
            }
            if !self.block.basis.is_empty() {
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
}
