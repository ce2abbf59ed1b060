//! The two phases of a block's product, for a degree that is known at compile time.
#![allow(unsafe_code)]
#![allow(clippy::needless_range_loop)]

use std::any::Any;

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
    let (single, double) = (single(degree), double(degree));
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
                let (input, output) = (self.input.add(lane), self.output.add(lane));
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

    /// `Σ table[row][j] x[j]` over `from..to`.
    #[inline(always)]
    unsafe fn dot(
        &self,
        table: *const T,
        row: usize,
        x: &[Vector<T, S>; N],
        from: usize,
        to: usize,
    ) -> Vector<T, S> {
        // SAFETY: the table has that row, of `N` entries.
        unsafe {
            let mut sum = x[from] * *table.add(row * N + from);
            for j in from + 1..to {
                sum = x[j].mul_add(splat(self.simd, *table.add(row * N + j)), sum);
            }
            sum
        }
    }

    /// `out[j] += table[row][j] x` over `from..to`.
    #[inline(always)]
    unsafe fn scatter(
        &self,
        out: &mut [Vector<T, S>; N],
        table: *const T,
        row: usize,
        x: Vector<T, S>,
        from: usize,
        to: usize,
    ) {
        for j in from..to {
            // SAFETY: the table has that row, of `N` entries.
            out[j] = x.mul_add(splat(self.simd, unsafe { *table.add(row * N + j) }), out[j]);
        }
    }

    /// Multiplies the first `size` entries by each triangle's own matrix, if the block has any.
    #[inline(always)]
    fn transform<const TRANSPOSED: bool>(
        &self,
        x: &mut [Vector<T, S>; N],
        matrix: &[Lanes<T>],
        size: usize,
    ) {
        if matrix.len() != size * size {
            return;
        }
        let old = *x;
        *x = [self.zero(); N];
        for j in 0..size {
            for i in 0..size {
                x[i] = old[j].mul_add(
                    self.own(
                        &matrix[if TRANSPOSED {
                            j * size + i
                        } else {
                            i * size + j
                        }],
                    ),
                    x[i],
                );
            }
        }
    }

    /// Turns a gradient in reference coordinates into the flux through reference lines.
    #[inline(always)]
    fn flux(&self, [r, s]: &mut [[Vector<T, S>; N]; 2]) {
        let [rr, rs, ss] = [
            self.own(&self.block.metric[0]),
            self.own(&self.block.metric[1]),
            self.own(&self.block.metric[2]),
        ];
        for m in 0..Self::LOWER {
            (r[m], s[m]) = (rr.mul_add(r[m], rs * s[m]), ss.mul_add(s[m], rs * r[m]));
        }
        self.transform::<false>(r, &self.block.profile, Self::LOWER);
        self.transform::<false>(s, &self.block.profile, Self::LOWER);
    }

    #[inline(always)]
    unsafe fn spread(&self, wave: *const T, memory: *mut T) {
        let mut u = [self.zero(); N];
        let mut q = [[self.zero(); N]; 2];
        // SAFETY: `wave` has `N` vectors and `memory` a block's, each `LANES` apart.
        unsafe {
            for j in 0..N {
                u[j] = load(self.simd, wave.add(j * LANES));
            }
            self.transform::<false>(&mut u, &self.block.basis, N);
            for edge in 0..3 {
                let out = memory.add(traces_of_face(P, edge));
                for_degrees!(K < P + 1, {
                    store::<T, S>(
                        out.add(K * LANES),
                        self.dot(self.traces[edge], K, &u, modes_below(K), N),
                    )
                });
            }
            for axis in 0..2 {
                for_degrees!(K < P, {
                    for m in modes_below(K)..modes_below(K + 1) {
                        q[axis][m] = self.dot(self.derivatives[axis], m, &u, modes_below(K + 1), N);
                        store::<T, S>(memory.add((axis * Self::LOWER + m) * LANES), q[axis][m]);
                    }
                });
            }
            self.flux(&mut q);
            // The reference normals are (0, -1), (1, 1) and (-1, 0); the signs go into the weights.
            for m in 0..Self::LOWER {
                u[m] = q[0][m] + q[1][m];
            }
            for edge in 0..3 {
                let (normal, weight) = ([&q[1], &u, &q[0]][edge], self.signed_weight(edge));
                let out = memory.add(traces_of_face(P, edge) + (P + 1) * LANES);
                for_degrees!(K < P, {
                    store::<T, S>(
                        out.add(K * LANES),
                        weight
                            * self.dot(self.traces[edge], K, normal, modes_below(K), Self::LOWER),
                    );
                });
            }
        }
    }

    #[inline(always)]
    fn signed_weight(&self, edge: usize) -> Vector<T, S> {
        let weight = self.own(&self.block.weights[edge]);
        if edge == 1 { weight } else { -weight }
    }

    #[inline(always)]
    unsafe fn collect(&self, own: *const T, memory: *const T, result: *mut T) {
        let mut out = [self.zero(); N];
        // The faces' pull on the gradient, along each reference normal.
        let mut lifts = [[self.zero(); N]; 3];
        let mut gathered = std::mem::MaybeUninit::<[[Lanes<T>; 17]; 3]>::uninit();
        let gathered = gathered.as_mut_ptr().cast::<T>();
        // SAFETY: `own` has a block's vectors and `result` has `N`, each `LANES` apart. Each neighbour's
        // offset is that of `2P + 1 ≤ 17` such values in `memory`, and only those are gathered and read.
        unsafe {
            for edge in 0..3 {
                for lane in 0..Vector::<T, S>::LEN {
                    let theirs =
                        memory.add(self.block.neighbours[edge][(self.lane + lane) % LANES]);
                    for k in 0..2 * P + 1 {
                        gathered
                            .add((edge * 17 + k) * LANES + lane)
                            .write(theirs.add(k * LANES).read_volatile());
                    }
                }
            }
            for edge in 0..3 {
                let (mine, theirs) = (
                    own.add(traces_of_face(P, edge)),
                    gathered.add(edge * 17 * LANES),
                );
                let (penalty, weight) = (
                    self.own(&self.block.penalties[edge]),
                    self.signed_weight(edge),
                );
                for_degrees!(K < P + 1, {
                    // The edge runs the other way for the neighbour, which flips its odd modes.
                    macro_rules! difference {
                        ($row:expr) => {{
                            let (mine, theirs) = (
                                load(self.simd, mine.add($row * LANES)),
                                load(self.simd, theirs.add($row * LANES)),
                            );
                            if K.is_multiple_of(2) {
                                mine - theirs
                            } else {
                                mine + theirs
                            }
                        }};
                    }
                    let jump = difference!(K);
                    let pull = if K < P {
                        penalty.mul_sub(jump, difference!(P + 1 + K))
                    } else {
                        penalty * jump
                    };
                    self.scatter(&mut out, self.traces[edge], K, pull, modes_below(K), N);
                    self.scatter(
                        &mut lifts[edge],
                        self.traces[edge],
                        K,
                        weight * jump,
                        modes_below(K),
                        Self::LOWER,
                    );
                });
            }
            let mut q = [[self.zero(); N]; 2];
            for m in 0..Self::LOWER {
                q[0][m] = load(self.simd, own.add(m * LANES)) - lifts[1][m] - lifts[2][m];
                q[1][m] =
                    load(self.simd, own.add((Self::LOWER + m) * LANES)) - lifts[1][m] - lifts[0][m];
            }
            self.flux(&mut q);
            for axis in 0..2 {
                for_degrees!(K < P, {
                    for m in modes_below(K)..modes_below(K + 1) {
                        self.scatter(
                            &mut out,
                            self.derivatives[axis],
                            m,
                            q[axis][m],
                            modes_below(K + 1),
                            N,
                        );
                    }
                });
            }
            self.transform::<true>(&mut out, &self.block.basis, N);
            for (j, scale) in self.block.scales[..N].iter().enumerate() {
                store::<T, S>(result.add(j * LANES), out[j] * self.own(scale));
            }
        }
    }
}
