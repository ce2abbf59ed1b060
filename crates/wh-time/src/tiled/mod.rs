//! The tuned leapfrog.
#![allow(unsafe_code)]

mod blocks;
mod loads;
mod plan;
mod schedule;
mod steps;
mod update;

use num_complex::Complex;
use rayon::prelude::*;
use wh_disc::internal::SMALLEST_TASK;
use wh_disc::kernel::{Buffer, Kernel, LANES, Layout, SimdLevel, Sweepable};
use wh_disc::{Part, Real};

use self::blocks::DampedBlocks;
use self::loads::Loads;
pub use self::plan::StepPlan;
pub use self::schedule::Tiling;
use self::update::{DAMPED, FORCED};
use crate::stepper::check_length;
use crate::{DrivenStepper, Period, Step, Tone};

/// The leapfrog with no time error and with mass scaling, vectorised, threaded and tiled in space
/// and time:
///
/// `D (wⁿ⁺¹ - 2wⁿ + wⁿ⁻¹)/τ² + C (wⁿ⁺¹ - wⁿ⁻¹)/(2σ) + (K + ω²(D - M)) wⁿ = -Re(drive · b)`
///
/// τ and σ are [`Period::tau`] and [`Period::sigma`]. `D ≥ M` is raised just where the step would be
/// unstable, which leaves H as it is. The result is the same for every tiling and thread count.
///
/// On an operator that is split over ranks, every rank must make the same calls.
#[derive(Debug)]
pub struct TiledLeapfrog<T, K> {
    kernel: K,
    part: Part,
    period: Period,
    simd: SimdLevel,
    tiling: Option<Tiling>,
    /// `τ²B/D + τ²ω²(1 - M/D)`. Its first term is `min(courant, courant_limit)`, so one array does.
    courant: Buffer<T>,
    courant_limit: T,
    /// `γ/(1 + γ)`, with `γ = τ²C/(2σD)`.
    loss: Buffer<T>,
    blocks: DampedBlocks,
    loads: Loads<T>,
    /// What each run of `LANES` slots needs beyond the bare step.
    flags: Vec<u8>,
    /// Whether over a quarter of the runs are forced, so that the loads take their share of the cache.
    densely_forced: bool,
    /// The current wave, then the one before.
    waves: [Buffer<T>; 2],
    memory: Buffer<T>,
    /// Real and imaginary parts.
    response: [Buffer<T>; 2],
    /// The forcing is scaled to order one; this undoes that.
    response_scale: f64,
    has_response: bool,
    steps_taken: usize,
}

/// The arrays of a wave's length: `courant`, `loss`, two waves, two responses, and a load's two parts and scale.
const ARRAYS: f64 = 9.0;

/// The memory of a stepper with its kernel, for an operator of this `extent`.
pub fn stepper_bytes(extent: &wh_disc::internal::Extent, is_double: bool) -> f64 {
    let arrays = extent.arrays();
    let value = if is_double {
        size_of::<f64>()
    } else {
        size_of::<f32>()
    };
    value as f64 * (ARRAYS * arrays.slots + arrays.kernel_values)
}

impl<T: Real, K: Kernel<T>> TiledLeapfrog<T, K> {
    /// A stepper at rest, for the operator that `plan` was made for.
    ///
    /// # Panics
    /// If a dense block of C spans more than one row of the kernel's layout.
    pub fn new<O: Sweepable<Kernel<T> = K>>(operator: &O, plan: &StepPlan) -> Self {
        let period = plan.period();
        let bounds = operator.stiffness_bounds();
        let limit = plan.courant_limit();
        let kernel = operator.kernel::<T>(&bounds, period.half_step());
        let layout = kernel.layout();
        let mass = operator.mass();
        let damping = operator.damping();
        let tau_squared = period.tau().powi(2);
        let sigma = period.sigma();

        // Where `τ²B/M` is over the limit, D is the mass that brings it down to the limit.
        let unscaled = |i: usize| tau_squared * bounds[i] / mass[i];
        let courant = layout.spread(|i| {
            let courant = unscaled(i);
            if courant <= limit {
                courant
            } else {
                limit + tau_squared * period.omega().powi(2) * (1.0 - limit / courant)
            }
        });

        let zeros = || Buffer::<T>::zeroed(layout.slots());
        let mut flags = vec![0; layout.slots() / LANES];
        let friction = |i: usize| unscaled(i).min(limit) / (2.0 * sigma * bounds[i]);
        let mut loss = zeros();
        if !damping.diagonal().is_empty() {
            layout.fill_rows(&mut loss, |first, row| {
                for ((i, loss), &c) in (first..)
                    .zip(row)
                    .zip(&damping.diagonal()[first..])
                    .filter(|(_, c)| **c > 0.0)
                {
                    let gamma = c * friction(i);
                    *loss = T::narrow(gamma / (1.0 + gamma));
                }
            });
            set_flags(&mut flags, DAMPED, &[&loss]);
        }

        Self {
            period,
            simd: SimdLevel::best(),
            tiling: None,
            courant,
            courant_limit: T::narrow(limit),
            loss,
            blocks: DampedBlocks::new(damping, &layout, friction),
            loads: Loads::new(&bounds, operator.part().ranks()),
            part: operator.part().clone(),
            flags,
            densely_forced: false,
            waves: [zeros(), zeros()],
            memory: Buffer::zeroed(kernel.memory_slots()),
            response: [zeros(), zeros()],
            response_scale: 0.0,
            has_response: false,
            steps_taken: 0,
            kernel,
        }
    }

    /// Uses this instruction set in place of the processor's best.
    pub fn with_simd(self, simd: SimdLevel) -> Self {
        Self { simd, ..self }
    }

    /// Uses these tiles in place of the automatic ones.
    pub fn with_tiling(self, tiling: Tiling) -> Self {
        Self {
            tiling: Some(tiling),
            ..self
        }
    }

    fn refresh_halos(&mut self) {
        let layout = self.layout();
        let planes = layout.shape()[0];
        for wave in &mut self.waves {
            self.part
                .refresh(&mut wave[layout.row_start(0, 0)..][..planes * layout.plane_stride()]);
        }
        for (start, stride) in self.kernel.memory_by_planes() {
            self.part
                .refresh(&mut self.memory[start..][..planes * stride]);
        }
    }

    fn unknowns(&self) -> usize {
        self.layout().shape().iter().product()
    }

    fn layout(&self) -> Layout {
        self.kernel.layout()
    }
}

/// Sets `flag` for the runs in which any of `arrays` is not zero, and clears it for the others.
fn set_flags<T: Real>(flags: &mut [u8], flag: u8, arrays: &[&[T]]) {
    flags
        .par_iter_mut()
        .enumerate()
        .with_min_len(2 * SMALLEST_TASK / LANES)
        .for_each(|(run, flags)| {
            let set = |array: &&[T]| {
                array[run * LANES..][..LANES]
                    .iter()
                    .fold(false, |any, &x| any | (x != T::default()))
            };
            *flags = if arrays.iter().any(set) {
                *flags | flag
            } else {
                *flags & !flag
            };
        });
}

impl<T: Real, K: Kernel<T>> DrivenStepper<T> for TiledLeapfrog<T, K> {
    fn drive_period(&self) -> Period {
        self.period
    }

    fn start_tones(&mut self, tones: &[Tone<T>]) {
        for tone in tones {
            check_length("a load", tone.load().len(), self.unknowns());
        }
        self.response_scale = self.loads.set(&self.kernel.layout(), tones);
        self.steps_taken = 0;
        set_flags(&mut self.flags, FORCED, &self.loads.arrays());
        self.densely_forced = 4 * self
            .flags
            .iter()
            .filter(|&&flags| flags & FORCED != 0)
            .count()
            > self.flags.len();

        let response = self.response.iter_mut().filter(|_| self.has_response);
        for array in self
            .waves
            .iter_mut()
            .chain(response)
            .chain([&mut self.memory])
        {
            array
                .par_chunks_mut(2 * SMALLEST_TASK)
                .for_each(|chunk| chunk.fill(T::default()));
        }
    }

    fn advance(&mut self, steps: &[Step]) {
        for steps in steps.chunks(self.part.steps()) {
            self.take_steps(steps);
            self.refresh_halos();
        }
    }

    fn take_response(&mut self, out: &mut [Complex<T>]) {
        check_length("the response", out.len(), self.unknowns());
        let layout = self.layout();
        let scale = T::narrow(self.response_scale);
        let [_, rows, row_len] = layout.shape();
        let origin = layout.row_start(0, 0);
        let stride = layout.plane_stride();
        let [re, im] = self
            .response
            .each_mut()
            .map(|part| part[origin..].par_chunks_mut(stride));
        out.par_chunks_mut(rows * row_len)
            .zip(re.zip(im))
            .with_min_len(1 + SMALLEST_TASK / (2 * stride))
            .for_each(|(out, (re, im))| {
                for (row, out) in out.chunks_mut(row_len).enumerate() {
                    let start = row * layout.row_stride();
                    for ((out, re), im) in
                        out.iter_mut().zip(&mut re[start..]).zip(&mut im[start..])
                    {
                        *out = Complex::new(std::mem::take(re) * scale, std::mem::take(im) * scale);
                    }
                }
            });
        self.has_response = false;
        self.part.refresh(out);
    }
}
