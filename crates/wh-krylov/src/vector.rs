//! Threaded vector work.

use std::ops::Range;

use rayon::prelude::*;

use crate::Scalar;

/// The most entries that one thread handles without splitting the work.
const CHUNK: usize = 1 << 14;

/// The sum of `part` over `0..len`, split in a tree that does not depend on the threads.
pub(crate) fn sum_over<T: Scalar>(len: usize, part: impl Fn(Range<usize>) -> T + Sync) -> T {
    fn split<T: Scalar>(range: Range<usize>, part: &(impl Fn(Range<usize>) -> T + Sync)) -> T {
        if range.len() <= CHUNK {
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

/// Calls `update(out[i], x[i])` for each entry.
pub(crate) fn update<A: Send, B: Copy + Sync>(
    out: &mut [A],
    x: &[B],
    update: impl Fn(&mut A, B) + Sync,
) {
    let serial =
        |(out, x): (&mut [A], &[B])| out.iter_mut().zip(x).for_each(|(out, &x)| update(out, x));
    if out.len() <= CHUNK {
        serial((out, x));
    } else {
        out.par_chunks_mut(CHUNK)
            .zip(x.par_chunks(CHUNK))
            .for_each(serial);
    }
}

/// `out += factor · x`.
pub(crate) fn add_multiple<T: Scalar>(out: &mut [T], factor: T::Wide, x: &[T]) {
    let factor = T::narrow(factor);
    update(out, x, |out, x| *out += factor * x);
}

/// Makes `vector` `len` long, keeping its allocation.
pub(crate) fn resize<T: Scalar>(vector: &mut Vec<T>, len: usize) {
    vector.resize(len, T::default());
}
