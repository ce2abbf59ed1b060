//! The tuned leapfrog.
#![allow(unsafe_code)]

mod blocks;
mod front;
mod loads;
mod losses;
mod plan;
mod schedule;
mod steps;
mod update;

use std::sync::Arc;

use num_complex::Complex;
use rayon::prelude::*;
use wh_disc::internal::SMALLEST_TASK;
use wh_disc::kernel::{Buffer, Kernel, LANES, Layout, SimdLevel, Sweepable};
use wh_disc::{Part, Real};

use self::blocks::DampedBlocks;
use self::front::Front;
use self::loads::Loads;
pub use self::loads::RowWeights;
use self::losses::Losses;
pub(crate) use self::plan::LocalFrequencies;
pub use self::plan::StepPlan;
pub use self::schedule::Tiling;
use self::update::{DAMPED, FORCED};
use crate::driven::MOST_STEPS_AT_ONCE;
use crate::stepper::check_length;
use crate::{DrivenStepper, Period, Step, Tone};

/// A third of a second's work, so that a large solve can be stopped within one.
const UPDATES_AT_ONCE: usize = 1 << 28;

/// The depths of most tiles divide it.
const FEWEST_STEPS_AT_ONCE: usize = 48;

/// The leapfrog with no time error and with mass scaling, vectorised, threaded and tiled in space
/// and time:
///
/// `D (wⁿ⁺¹ - 2wⁿ + wⁿ⁻¹)/τ² + C (wⁿ⁺¹ - wⁿ⁻¹)/(2σ) + (K + ω²(D - M)) wⁿ = -Re(drive · b)`
///
/// τ and σ are [`Period::tau`] and [`Period::sigma`]. `D ≥ M` is raised just where the step would be
/// unstable, which leaves H as it is. Rows that the waves have not reached are skipped. The result is
/// the same for every tiling and thread count.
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
    losses: Losses<T>,
    blocks: DampedBlocks,
    loads: Loads<T>,
    /// What each run of `LANES` slots needs beyond the bare step.
    flags: Vec<u8>,
    /// Whether over a quarter of the runs are forced, so that the loads take their share of the cache.
    densely_forced: bool,
    /// The share of the largest forcing under which a wave leaves its neighbours at rest.
    negligible_share: f64,
    /// It is made at the first step, so a stepper at rest takes little memory.
    motion: Option<Motion<T>>,
    /// Real and imaginary parts, from the first step that has a weight until they are taken.
    response: Option<[Buffer<T>; 2]>,
    /// The forcing is scaled to order one; this undoes that.
    response_scale: f64,
}

/// What the steps since the start have changed.
#[derive(Debug)]
struct Motion<T> {
    /// The current wave, then the one before.
    waves: [Buffer<T>; 2],
    memory: Buffer<T>,
    front: Front,
    steps_taken: usize,
}

/// The arrays of a wave's length: `courant`, the losses, two waves, two responses, a load's two parts and the rows'
/// weights.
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
        let bounds = operator.stiffness_bounds();
        let weights = RowWeights::new(&bounds, operator.part().ranks());
        Self::with_bounds(operator, plan, &bounds, Arc::new(weights))
    }

    /// The same, given the operator's `bounds` and their `weights`.
    pub(crate) fn with_bounds<O: Sweepable<Kernel<T> = K>>(
        operator: &O,
        plan: &StepPlan,
        bounds: &[f64],
        weights: Arc<RowWeights<T>>,
    ) -> Self {
        let period = plan.period();
        let limit = plan.courant_limit();
        let kernel = operator.kernel::<T>(bounds, period.half_step());
        let layout = kernel.layout();
        let mass = operator.mass();
        let damping = operator.damping_of_the_steps();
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

        let friction = |i: usize| unscaled(i).min(limit) / (2.0 * sigma * bounds[i]);
        let losses = match damping.diagonal() {
            [] => Losses::none(),
            diagonal => Losses::new(&layout, |i| {
                if diagonal[i] > 0.0 {
                    let gamma = diagonal[i] * friction(i);
                    gamma / (1.0 + gamma)
                } else {
                    0.0
                }
            }),
        };
        let mut flags = vec![0; layout.slots() / LANES];
        for (flags, &place) in flags.iter_mut().zip(&losses.places) {
            *flags = if place == 0 { 0 } else { DAMPED };
        }

        Self {
            period,
            simd: SimdLevel::best(),
            tiling: None,
            courant,
            courant_limit: T::narrow(limit),
            losses,
            blocks: DampedBlocks::new(damping, &layout, friction),
            loads: Loads::new(weights, operator.part().ranks()),
            part: operator.part().clone(),
            flags,
            densely_forced: false,
            negligible_share: 0.0,
            motion: None,
            response: None,
            response_scale: 0.0,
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

    /// Waves at rest, under the present loads.
    fn at_rest(&self) -> Motion<T> {
        let layout = self.layout();
        let is_forced = |plane: usize, row: usize| {
            let runs = &self.flags[layout.row_start(plane, row) / LANES..];
            let mut runs = runs.iter().take(layout.row_stride() / LANES);
            runs.any(|flags| flags & FORCED != 0)
        };
        let negligible = self.negligible_share * self.loads.largest_force();
        Motion {
            waves: [(); 2].map(|()| Buffer::zeroed(layout.slots())),
            memory: Buffer::zeroed(self.kernel.memory_slots()),
            front: Front::new(layout, negligible, is_forced),
            steps_taken: 0,
        }
    }

    fn refresh_halos(&self, motion: &mut Motion<T>) {
        let layout = self.layout();
        let planes = layout.shape()[0];
        for wave in &mut motion.waves {
            self.part
                .refresh(&mut wave[layout.row_start(0, 0)..][..planes * layout.plane_stride()]);
        }
        for (start, stride) in self.kernel.memory_by_planes() {
            self.part
                .refresh(&mut motion.memory[start..][..planes * stride]);
        }
        motion.front.refresh(&self.part, motion.steps_taken);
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
        self.motion = None;
        self.response = None;
        self.response_scale = self.loads.set(&self.kernel.layout(), tones);
        set_flags(&mut self.flags, FORCED, &self.loads.arrays());
        self.densely_forced = 4 * self
            .flags
            .iter()
            .filter(|&&flags| flags & FORCED != 0)
            .count()
            > self.flags.len();
    }

    fn advance(&mut self, steps: &[Step]) {
        let mut motion = self.motion.take().unwrap_or_else(|| self.at_rest());
        for steps in steps.chunks(self.part.steps()) {
            self.take_steps(&mut motion, steps);
            self.refresh_halos(&mut motion);
        }
        self.motion = Some(motion);
    }

    fn steps_at_once(&self) -> usize {
        let batches = UPDATES_AT_ONCE / (FEWEST_STEPS_AT_ONCE * self.unknowns().max(1));
        match self.part.is_split() {
            true => MOST_STEPS_AT_ONCE,
            false => (FEWEST_STEPS_AT_ONCE * batches.max(1)).min(MOST_STEPS_AT_ONCE),
        }
    }

    fn take_response(&mut self, out: &mut [Complex<T>]) {
        check_length("the response", out.len(), self.unknowns());
        let Some([re, im]) = self.response.take() else {
            return out.fill(Complex::new(T::default(), T::default()));
        };
        let layout = self.layout();
        let scale = T::narrow(self.response_scale);
        let [_, rows, row_len] = layout.shape();
        out.par_chunks_mut(row_len)
            .enumerate()
            .with_min_len(1 + SMALLEST_TASK / row_len)
            .for_each(|(row, out)| {
                let start = layout.row_start(row / rows, row % rows);
                for ((out, &re), &im) in out.iter_mut().zip(&re[start..]).zip(&im[start..]) {
                    *out = Complex::new(re * scale, im * scale);
                }
            });
        self.part.refresh(out);
    }

    fn neglect_below(&mut self, share: f64) {
        self.negligible_share = share;
    }

    fn release(&mut self) {
        self.motion = None;
        self.response = None;
        self.loads.clear();
    }
}
