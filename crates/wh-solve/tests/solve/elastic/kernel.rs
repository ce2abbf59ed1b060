//! The tuned kernel against the plain product, with its layers, its patches and its relaxation.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::f64::consts::TAU;

use wh_disc::kernel::fearless_simd::{Simd, SimdBase};
use wh_disc::kernel::{Buffer, Kernel, SimdJob, SimdLevel, Sweepable, Update, Vector, store};
use wh_disc::{Complex64, ElasticKernel, Helmholtz, WaveOperator};

use super::invariants::{OMEGA, noise, operators};
use crate::distance;

/// Enough for the memory variables to forget their start.
const STEPS_A_PERIOD: usize = 8;
const PERIODS: usize = 30;

/// Keeps each product.
#[derive(Clone, Copy)]
struct Keep<'a>(&'a [Cell<f32>]);

impl Update<f32> for Keep<'_> {
    #[inline(always)]
    unsafe fn apply<S: Simd, const N: usize>(
        &self,
        _: S,
        slot: usize,
        _: [Vector<f32, S>; N],
        products: [Vector<f32, S>; N],
    ) {
        let len = Vector::<f32, S>::LEN;
        for (cells, product) in self.0[slot..][..N * len].chunks(len).zip(products) {
            // SAFETY: the cells hold one vector, and may be written.
            unsafe { store::<f32, S>(cells.as_ptr().cast::<f32>().cast_mut(), product) };
        }
    }
}

struct Sweep<'a> {
    kernel: &'a ElasticKernel<f32>,
    wave: &'a [f32],
    memory: &'a mut [f32],
    products: &'a mut [f32],
}

impl SimdJob for Sweep<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let [planes, rows, _] = self.kernel.layout().shape();
        let keep = Keep(Cell::from_mut(self.products).as_slice_of_cells());
        // SAFETY: the arrays have the kernel's sizes, and there is no other thread.
        unsafe {
            self.kernel.sweep(
                simd,
                self.wave.as_ptr(),
                self.memory.as_mut_ptr(),
                0..planes,
                0..rows,
                keep,
            )
        }
    }
}

/// Under the wave `Re(u exp(-iθn))`, the product settles on that of `ω²M + iωC - H`.
#[test]
fn a_periodic_wave_gives_the_product_with_h() {
    let theta = TAU / STEPS_A_PERIOD as f64;
    for operator in operators() {
        let size = operator.size();
        let bounds = operator.stiffness_bounds();
        // A product with K is zero where the unknowns are held.
        let [re, im] = [1.3, 2.9].map(|seed| {
            let mut values = vec![0.0; size];
            operator.apply_stiffness(&mut values, &noise(size, seed));
            values
        });
        let u: Vec<Complex64> = (0..size)
            .map(|i| Complex64::new(re[i], im[i]) / bounds[i])
            .collect();
        let mut image = vec![Complex64::ZERO; size];
        operator.apply(&mut image, &u);
        let inertia = |i: usize| {
            OMEGA
                * Complex64::new(
                    OMEGA * operator.mass()[i],
                    operator.damping().diagonal_at(i),
                )
        };
        let expected: Vec<Complex64> = (0..size)
            .map(|i| ((inertia(i) * u[i] - image[i]).re / bounds[i]).into())
            .collect();

        let kernel = operator.kernel::<f32>(&bounds, (0.5 * theta).tan() / OMEGA);
        let layout = kernel.layout();
        let wave = |n: usize| layout.spread(|i| (u[i] * Complex64::cis(-theta * n as f64)).re);
        let waves: Vec<Buffer<f32>> = (0..STEPS_A_PERIOD).map(wave).collect();
        for level in SimdLevel::available() {
            let mut memory = Buffer::zeroed(kernel.memory_slots());
            let mut products = Buffer::zeroed(layout.slots());
            for wave in waves.iter().cycle().take(PERIODS * STEPS_A_PERIOD + 1) {
                level.run(Sweep {
                    kernel: &kernel,
                    wave,
                    memory: &mut memory,
                    products: &mut products,
                });
            }
            let found: Vec<Complex64> = (0..size)
                .map(|i| f64::from(products[layout.slot(i)]).into())
                .collect();
            let error = distance(&found, &expected);
            assert!(error < 1e-5, "{level} on {:?}: {error:e}", layout.shape());
        }
    }
}
