//! `cargo bench -p wh-benches`: the stencils, the DG kernels, the filter and the Krylov vector work.
#![allow(missing_docs)]

use std::ops::ControlFlow;
use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use num_complex::{Complex32, Complex64};
use wh_disc::Boundary;
use wh_filter::SmoothFilter;
use wh_krylov::{Euclidean, Gcr, InnerProduct, Limits, Operator, System};
use xtask::Workload;

/// The time steps in one timed call, enough for several tiles in time.
const STEPS: usize = 96;

fn coast(criterion: &mut Criterion, group: &str, name: String, mut workload: Workload) {
    criterion
        .benchmark_group(group)
        .throughput(Throughput::Elements((workload.load.len() * STEPS) as u64))
        .bench_function(name, |bencher| bencher.iter(|| workload.coast(STEPS)));
}

fn stencils(criterion: &mut Criterion) {
    let kinds = [
        ("bare", Boundary::Dirichlet, false),
        ("pml", Boundary::pml(), false),
        ("density", Boundary::Dirichlet, true),
    ];
    for shape in [&[1701, 351][..], &[128, 128, 128]] {
        for order in [2, 4, 6, 8] {
            for (kind, sides, density) in kinds.clone() {
                let workload = Workload::grid(shape, order, sides, density).unwrap();
                coast(
                    criterion,
                    "stencil",
                    format!("{}D order {order} {kind}", shape.len()),
                    workload,
                );
            }
        }
    }
}

fn dg(criterion: &mut Criterion) {
    for degree in 1..=8 {
        coast(
            criterion,
            "sipdg",
            format!("degree {degree}"),
            Workload::triangles(64, degree).unwrap(),
        );
    }
}

fn filter(criterion: &mut Criterion) {
    let Workload { mut stepper, load } =
        Workload::grid(&[64; 3], 2, Boundary::Impedance(1.0), false).unwrap();
    let filter = SmoothFilter::new(12);
    let mut out = load.clone();
    let steps = filter.periods() * stepper.drive_period().steps();
    let mut pass = || {
        filter.apply(&mut *stepper, &mut out, &load, 1.0, |_| {
            ControlFlow::Continue(())
        })
    };
    criterion
        .benchmark_group("filter")
        .throughput(Throughput::Elements((load.len() * steps) as u64))
        .bench_function("a densely forced pass", |bencher| bencher.iter(&mut pass));
}

/// A diagonal system, so that nearly all of a solve is vector work.
struct Diagonal;

fn entry(i: usize) -> f32 {
    1.0 + (i % 64) as f32
}

impl Operator<Complex32> for Diagonal {
    fn apply(&mut self, out: &mut [Complex32], x: &[Complex32]) {
        out.iter_mut()
            .zip(x)
            .enumerate()
            .for_each(|(i, (out, x))| *out = x * entry(i));
    }
}

impl System<Complex32> for Diagonal {
    fn right_side_norm(&self) -> f64 {
        1.0
    }

    fn residual(&mut self, out: &mut [Complex32], x: &[Complex64]) {
        for (i, (out, x)) in out.iter_mut().zip(x).enumerate() {
            *out = 1.0 - Complex32::new(x.re as f32, x.im as f32) * entry(i);
        }
    }
}

fn krylov(criterion: &mut Criterion) {
    // Each vector takes 16 MB, so that a solve streams from memory.
    const LEN: usize = 1 << 21;
    let mut group = criterion.benchmark_group("krylov");
    let vector = vec![Complex32::new(1.0, 2.0); LEN];
    group.throughput(Throughput::Elements(LEN as u64));
    group.bench_function("dot", |bencher| {
        bencher.iter(|| Euclidean.dot(&vector, &vector))
    });

    let mut gcr = Gcr::new(4);
    let mut x = vec![Complex64::ZERO; LEN];
    let limits = Limits::new(0.0).max_iterations(6);
    let mut copy = |out: &mut [Complex32], at: &wh_krylov::Iterate<Complex32>| {
        out.copy_from_slice(at.residual());
        ControlFlow::Continue(())
    };
    group.bench_function("six GCR iterations", |bencher| {
        bencher.iter(|| {
            x.fill(Complex64::ZERO);
            gcr.solve(&mut x, &mut Diagonal, &mut copy, &limits, ())
                .residual()
        })
    });
}

criterion_group! {
    name = kernels;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = stencils, dg, filter, krylov
}
criterion_main!(kernels);
