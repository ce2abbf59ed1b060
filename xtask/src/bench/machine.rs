//! The machine's limits, on all threads of the current pool.

use std::hint::black_box;
use std::time::Instant;

use rayon::prelude::*;
use wh_disc::kernel::fearless_simd::{Simd, SimdBase, SimdFloat};
use wh_disc::kernel::{Buffer, SimdJob, SimdLevel, Vector, splat};

/// The runs of which the fastest counts, since noise only ever slows one.
const RUNS: usize = 5;

/// The bytes that each thread streams in one run, which lasts long enough to time.
const STREAMED_BYTES: usize = 1 << 30;

/// The chains of multiply-adds: enough to hide their latency, and few enough for 16 registers.
const CHAINS: usize = 12;

/// The least time of several runs.
pub fn best_seconds(mut work: impl FnMut()) -> f64 {
    let time = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..RUNS).map(time).fold(f64::INFINITY, f64::min)
}

pub fn processor() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = info
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    format!(
        "{} ({})",
        name.map_or(std::env::consts::ARCH, |(_, name)| name.trim()),
        SimdLevel::best()
    )
}

/// The leapfrog's traffic with no stencil: three arrays are read, and one of them is written.
struct Stream<'a> {
    a: &'a mut [f32],
    b: &'a [f32],
    c: &'a [f32],
    passes: usize,
}

impl SimdJob for Stream<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        for _ in 0..self.passes {
            black_box(&mut *self.a)
                .iter_mut()
                .zip(self.b)
                .zip(self.c)
                .for_each(|((a, b), c)| *a = b * c - *a);
        }
    }
}

/// Bytes a second, when each thread streams through `bytes` again and again.
pub fn bandwidth(bytes: usize) -> f64 {
    let threads = rayon::current_num_threads();
    let len = bytes / (3 * size_of::<f32>());
    let passes = STREAMED_BYTES / bytes + 1;
    let ones = || {
        let mut array = Buffer::zeroed(len);
        array.fill(1.0f32);
        array
    };
    let mut arrays: Vec<_> = (0..threads).map(|_| [ones(), ones(), ones()]).collect();

    let seconds = best_seconds(|| {
        arrays
            .par_iter_mut()
            .for_each(|[a, b, c]| SimdLevel::best().run(Stream { a, b, c, passes }))
    });
    // Each entry takes three reads and a write.
    (4 * size_of::<f32>() * len * passes * threads) as f64 / seconds
}

/// Independent chains of fused multiply-adds. The output is the operations done.
struct Chains;

impl SimdJob for Chains {
    type Output = f64;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> f64 {
        const ROUNDS: usize = 20_000_000;
        let factor = splat(simd, black_box(0.5f32));
        let mut sums = black_box([splat(simd, 1.0f32); CHAINS]);
        for _ in 0..ROUNDS {
            for sum in &mut sums {
                *sum = sum.mul_add(factor, factor);
            }
        }
        (2 * ROUNDS * black_box(sums).len() * Vector::<f32, S>::LEN) as f64
    }
}

/// Single-precision operations a second.
pub fn peak_rate() -> f64 {
    let mut operations = 0.0;
    let seconds = best_seconds(|| {
        operations = rayon::broadcast(|_| SimdLevel::best().run(Chains))
            .iter()
            .sum()
    });
    operations / seconds
}
