//! Threaded vector work. The loops run over real parts, which the compiler vectorises for the
//! processor at hand; the order of every sum is fixed, so no result depends on either.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use crate::Scalar;
use crate::scalar::sealed::Sealed;

/// The most entries that one thread handles without splitting the work.
const CHUNK: usize = 1 << 13;

/// Real parts that are handled side by side.
const WIDTH: usize = 16;

#[inline(always)]
fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    dispatch!(Level::new(), _simd => work())
}

/// The sum of `part` over `0..len`, split in a tree that does not depend on the threads.
pub(crate) fn sum_over<T: Scalar>(len: usize, part: impl Fn(Range<usize>) -> T + Sync) -> T {
    fn split<T: Scalar>(range: Range<usize>, part: &(impl Fn(Range<usize>) -> T + Sync)) -> T {
        if range.len() <= 4 * CHUNK {
            return part(range);
        }
        let middle = range.start + range.len() / 2;
        let (low, high) = rayon::join(
            || split(range.start..middle, part),
            || split(middle..range.end, part),
        );
        low + high
    }
    split(0..len, &part)
}

/// `Σ x̄ᵢ yᵢ` in double precision, on one thread.
pub(crate) fn dot<T: Scalar>(x: &[T], y: &[T]) -> T::Wide {
    let whole = x.len() / WIDTH * WIDTH;
    let [xs, ys] = [x, y].map(|vector| {
        cast_slice::<T, T::Part>(&vector[..whole])
            .as_chunks::<WIDTH>()
            .0
    });
    let (straight, crossed) = vectorised(
        #[inline(always)]
        || {
            let mut straight = [0.0; WIDTH];
            let mut crossed = [0.0; WIDTH];
            for (x, y) in xs.iter().zip(ys) {
                for lane in 0..WIDTH {
                    straight[lane] += x[lane].into() * y[lane].into();
                }
                for lane in 0..if T::IS_COMPLEX { WIDTH } else { 0 } {
                    crossed[lane] += x[lane].into() * y[lane ^ 1].into();
                }
            }
            (straight, crossed)
        },
    );
    let sum = T::Wide::from_parts([
        straight.iter().sum(),
        crossed.chunks(2).map(|pair| pair[0] - pair[1]).sum(),
    ]);
    sum + x[whole..]
        .iter()
        .zip(&y[whole..])
        .map(|(x, y)| x.widen().conj() * y.widen())
        .sum()
}

/// Calls `work(first index, chunk)` on the chunks of `out`.
pub(crate) fn for_chunks<A: Send>(out: &mut [A], work: impl Fn(usize, &mut [A]) + Sync) {
    let serial = |(index, chunk): (usize, &mut [A])| work(index * CHUNK, chunk);
    if out.len() <= 4 * CHUNK {
        out.chunks_mut(CHUNK).enumerate().for_each(serial);
    } else {
        out.par_chunks_mut(CHUNK).enumerate().for_each(serial);
    }
}

/// Calls `update(out[i], x[i])` for each entry.
pub(crate) fn update<A: Send, B: Copy + Sync>(
    out: &mut [A],
    x: &[B],
    update: impl Fn(&mut A, B) + Sync,
) {
    for_chunks(out, |first, out| {
        out.iter_mut()
            .zip(&x[first..])
            .for_each(|(out, &x)| update(out, x))
    });
}

/// `out += Σ factor · x` in one pass over `out`, whose entries are `T` or its wide type.
pub(crate) fn add_multiples<'a, T: Scalar, O: Scalar<Wide = T::Wide>>(
    out: &mut [O],
    terms: impl Iterator<Item = (T::Wide, &'a [T])> + Clone + Sync,
) {
    for_chunks(out, |first, out| {
        let (whole, rest) = out.split_at_mut(out.len() / WIDTH * WIDTH);
        for (factor, x) in terms.clone() {
            let (x, x_rest) = x[first..].split_at(whole.len());
            let [re, im] = factor.parts();
            let (re, im): (_, [_; WIDTH]) = (
                O::part(re),
                std::array::from_fn(|lane| O::part(if lane % 2 == 0 { -im } else { im })),
            );
            let sums = cast_slice_mut::<O, O::Part>(whole)
                .as_chunks_mut::<WIDTH>()
                .0;
            let xs = cast_slice::<T, T::Part>(x).as_chunks::<WIDTH>().0;
            vectorised(
                #[inline(always)]
                || {
                    for (sum, x) in sums.iter_mut().zip(xs) {
                        let x: [_; WIDTH] = std::array::from_fn(|lane| O::part(x[lane].into()));
                        *sum = std::array::from_fn(|lane| {
                            sum[lane]
                                + if T::IS_COMPLEX {
                                    re * x[lane] + im[lane] * x[lane ^ 1]
                                } else {
                                    re * x[lane]
                                }
                        });
                    }
                },
            );
            // The same arithmetic, so that copies of an entry on two ranks stay equal.
            let x = |lane: usize| O::part(cast_slice::<T, T::Part>(x_rest)[lane].into());
            for (lane, sum) in cast_slice_mut::<O, O::Part>(rest).iter_mut().enumerate() {
                *sum = *sum
                    + if T::IS_COMPLEX {
                        re * x(lane) + im[lane % 2] * x(lane ^ 1)
                    } else {
                        re * x(lane)
                    };
            }
        }
    });
}

/// `out += factor · x`.
pub(crate) fn add_multiple<T: Scalar>(out: &mut [T], factor: T::Wide, x: &[T]) {
    add_multiples(out, std::iter::once((factor, x)));
}

/// Makes `vector` `len` long. New memory is left for the threads that first write it to touch.
pub(crate) fn resize<T: Scalar>(vector: &mut Vec<T>, len: usize) {
    if vector.capacity() < len {
        *vector = bytemuck::zeroed_vec(len);
    }
    vector.resize(len, T::default());
}
