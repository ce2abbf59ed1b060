//! The tuned leapfrog.
#![allow(unsafe_code)]

mod blocks;
mod loads;
mod plan;
mod schedule;
mod update;

use std::ops::Range;

use fearless_simd::Simd;
use num_complex::Complex;
use rayon::prelude::*;
use wh_disc::Real;
use wh_disc::kernel::{Buffer, Kernel, LANES, Layout, SimdJob, SimdLevel, Sweepable};

use self::blocks::DampedBlocks;
use self::loads::Loads;
pub use self::plan::StepPlan;
pub use self::schedule::Tiling;
use self::update::{DAMPED, FLUSHED, FORCED, Leap, RECORDED};
use crate::{DrivenStepper, Period, Step, Tone};

/// The leapfrog with no time error and with mass scaling, vectorised, threaded and tiled in space
/// and time:
///
/// `D (wⁿ⁺¹ - 2wⁿ + wⁿ⁻¹)/τ² + C (wⁿ⁺¹ - wⁿ⁻¹)/(2σ) + (K + ω²(D - M)) wⁿ = -Re(drive · b)`
///
/// τ and σ are [`Period::tau`] and [`Period::sigma`]. `D ≥ M` is raised just where the step would be
/// unstable, which leaves H as it is. The result is the same for every tiling and thread count.
#[derive(Debug)]
pub struct TiledLeapfrog<T, K> {
    kernel: K,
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

impl<T: Real, K: Kernel<T>> TiledLeapfrog<T, K> {
    /// A stepper at rest, for the operator that `plan` was made for.
    pub fn new<O: Sweepable<Kernel<T> = K>>(operator: &O, plan: &StepPlan) -> Self {
        let (period, bounds, limit) = (
            plan.period(),
            operator.stiffness_bounds(),
            plan.courant_limit(),
        );
        let kernel = operator.kernel::<T>(&bounds, period.half_step());
        let (layout, mass, damping) = (kernel.layout(), operator.mass(), operator.damping());
        let (tau_squared, sigma) = (period.tau().powi(2), period.sigma());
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
            loads: Loads::new(&bounds),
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

    fn layout(&self) -> Layout {
        self.kernel.layout()
    }
}

/// Sets `flag` for the runs in which any of `arrays` is not zero, and clears it for the others.
fn set_flags<T: Real>(flags: &mut [u8], flag: u8, arrays: &[&[T]]) {
    flags
        .par_iter_mut()
        .enumerate()
        .with_min_len(4096)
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
                .par_chunks_mut(1 << 16)
                .for_each(|chunk| chunk.fill(T::default()));
        }
    }

    fn advance(&mut self, steps: &[Step]) {
        self.has_response = true;
        // An odd period reaches both time levels. A wide stencil's front thins out faster.
        let (first, flush_period) = (
            self.steps_taken,
            if self.layout().reach() == 1 { 7 } else { 3 },
        );
        self.steps_taken += steps.len();
        let layout = self.layout();
        let (mut forces, mut starts) = (Vec::new(), vec![0]);
        for (n, step) in (first..).zip(steps) {
            forces.extend(self.loads.forces(step.drive, n));
            starts.push(forces.len());
        }
        let forcing_arrays = forces.len().div_ceil(steps.len().max(1));
        let arrays = 3
            + self.kernel.coefficient_arrays()
            + if self.densely_forced {
                forcing_arrays
            } else {
                0
            };
        let tiling = self
            .tiling
            .unwrap_or_else(|| Tiling::automatic(&layout, arrays * size_of::<T>()));
        let shared = Shared {
            waves: self.waves.each_mut().map(|wave| wave.as_mut_ptr()),
            memory: self.memory.as_mut_ptr(),
            forces,
            leap: Leap {
                previous: std::ptr::null_mut(),
                courant: self.courant.as_ptr(),
                courant_limit: self.courant_limit,
                loss: self.loss.as_ptr(),
                flags: self.flags.as_ptr(),
                level_mask: 0,
                level_flags: 0,
                forces: &[],
                response: self.response.each_mut().map(|part| part.as_mut_ptr()),
                weight: [T::default(); 2],
            },
        };
        let (shared, kernel, blocks, simd) = (&shared, &self.kernel, &self.blocks, self.simd);
        tiling.run(&layout, steps.len(), &|level, planes, rows| {
            let (weight, forces) = (
                steps[level].weight,
                &shared.forces[starts[level]..starts[level + 1]],
            );
            let leap = Leap {
                previous: shared.waves[(level + 1) % 2],
                level_mask: if forces.is_empty() {
                    DAMPED
                } else {
                    DAMPED | FORCED
                },
                level_flags: if weight.norm_sqr() > 0.0 { RECORDED } else { 0 }
                    | if (first + level).is_multiple_of(flush_period) {
                        FLUSHED
                    } else {
                        0
                    },
                forces,
                weight: [weight.re, weight.im].map(T::narrow),
                ..shared.leap
            };
            let saved = blocks.within(&planes, &rows);
            // SAFETY: the blocks lie in this tile's rows, which no other thread has now.
            let before = unsafe { blocks::read(saved.clone(), leap.previous) };
            simd.run(Tile {
                kernel,
                wave: shared.waves[level % 2],
                memory: shared.memory,
                planes,
                rows,
                leap,
            });
            // SAFETY: as above.
            unsafe { blocks::damp(saved, &before, leap.previous) };
        });
        if steps.len() % 2 == 1 {
            self.waves.swap(0, 1);
        }
    }

    fn take_response(&mut self, out: &mut [Complex<T>]) {
        let (layout, scale) = (self.layout(), T::narrow(self.response_scale));
        let ([_, rows, row_len], origin, stride) = (
            layout.shape(),
            layout.row_start(0, 0),
            layout.plane_stride(),
        );
        let [re, im] = self
            .response
            .each_mut()
            .map(|part| part[origin..].par_chunks_mut(stride));
        out.par_chunks_mut(rows * row_len)
            .zip(re.zip(im))
            .with_min_len(1 + 16384 / stride)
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
    }
}

/// The arrays of one call to `advance`.
struct Shared<T> {
    waves: [*mut T; 2],
    memory: *mut T,
    forces: Vec<(*const T, T)>,
    leap: Leap<T>,
}

// SAFETY: the schedule lets no thread touch a row while another one writes within reach of it.
unsafe impl<T: Sync> Sync for Shared<T> {}

/// One box at one time level, as the schedule hands it out.
struct Tile<'a, T, K> {
    kernel: &'a K,
    wave: *const T,
    memory: *mut T,
    planes: Range<usize>,
    rows: Range<usize>,
    leap: Leap<T>,
}

impl<T: Real, K: Kernel<T>> SimdJob for Tile<'_, T, K> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        // SAFETY: every array has the kernel's size, and the schedule orders the boxes as it needs.
        unsafe {
            self.kernel.sweep(
                simd,
                self.wave,
                self.memory,
                self.planes,
                self.rows,
                self.leap,
            )
        }
    }
}
