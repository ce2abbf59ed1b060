//! Time steps as tiles, each handed to the kernel.

use std::ops::Range;

use fearless_simd::Simd;
use wh_disc::Real;
use wh_disc::kernel::{Buffer, Kernel, SimdJob};

use super::update::{DAMPED, FLUSHED, FORCED, Leap, RECORDED};
use super::{Motion, TiledLeapfrog, Tiling, blocks};
use crate::Step;

/// The steps between two flushes of tiny values, at a reach of one and beyond it. A wide stencil's front thins
/// out faster. An odd period reaches both time levels.
const FLUSH_PERIODS: [usize; 2] = [7, 3];

/// Every step reads two waves and the Courant numbers.
const ARRAYS_IN_A_BARE_STEP: usize = 3;

impl<T: Real, K: Kernel<T>> TiledLeapfrog<T, K> {
    /// Takes as many steps as the halo is deep enough for, or fewer.
    pub(super) fn take_steps(&mut self, motion: &mut Motion<T>, steps: &[Step]) {
        let first = motion.steps_taken;
        let flush_period = FLUSH_PERIODS[usize::from(self.layout().reach() != 1)];
        motion.steps_taken += steps.len();

        let layout = self.layout();
        let is_recorded = |step: &Step| step.weight.norm_sqr() > 0.0;
        if self.response.is_none() && steps.iter().any(is_recorded) {
            self.response = Some([(); 2].map(|()| Buffer::zeroed(layout.slots())));
        }
        let response = match &mut self.response {
            Some(parts) => parts.each_mut().map(|part| part.as_mut_ptr()),
            None => [std::ptr::null_mut(); 2],
        };

        let mut forces = Vec::new();
        let mut starts = vec![0];
        for (n, step) in (first..).zip(steps) {
            forces.extend(self.loads.forces(step.drive, n));
            starts.push(forces.len());
        }

        let forcing_arrays = forces.len().div_ceil(steps.len().max(1));
        let arrays = ARRAYS_IN_A_BARE_STEP
            + self.kernel.coefficient_arrays()
            + if self.densely_forced {
                forcing_arrays
            } else {
                0
            };
        let works_ahead = self.kernel.works_ahead();
        let tiling = self
            .tiling
            .unwrap_or_else(|| Tiling::automatic(&layout, arrays * size_of::<T>(), works_ahead));

        let shared = Shared {
            waves: motion.waves.each_mut().map(|wave| wave.as_mut_ptr()),
            memory: motion.memory.as_mut_ptr(),
            forces,
            leap: Leap {
                previous: std::ptr::null_mut(),
                courant: self.courant.as_ptr(),
                courant_limit: self.courant_limit,
                loss_places: self.losses.places.as_ptr(),
                losses: self.losses.values.as_ptr(),
                flags: self.flags.as_ptr(),
                level_mask: 0,
                level_flags: 0,
                forces: &[],
                response,
                weight: [T::default(); 2],
            },
        };
        let shared = &shared;
        let kernel = &self.kernel;
        let blocks = &self.blocks;
        let front = &motion.front;
        let simd = self.simd;
        let own = self.part.own(layout.shape()[0]);
        let run_up = usize::from(works_ahead) * layout.reach();

        tiling.run(&layout, steps.len(), &|level, planes, rows| {
            // The halo matters only as far out as the later levels can bring it in.
            let margin = (steps.len() - 1 - level) * layout.reach();
            let planes = planes.start.max(own.start.saturating_sub(margin + run_up))
                ..planes.end.min(own.end + margin);
            if planes.is_empty() {
                return;
            }
            let weight = steps[level].weight;
            let forces = &shared.forces[starts[level]..starts[level + 1]];
            let leap = Leap {
                previous: shared.waves[(level + 1) % 2],
                level_mask: if forces.is_empty() {
                    DAMPED
                } else {
                    DAMPED | FORCED
                },
                level_flags: if is_recorded(&steps[level]) {
                    RECORDED
                } else {
                    0
                } | if (first + level).is_multiple_of(flush_period) {
                    FLUSHED
                } else {
                    0
                },
                forces,
                weight: [weight.re, weight.im].map(T::narrow),
                ..shared.leap
            };

            let sweep = |planes: Range<usize>, rows: Range<usize>| {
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
            };
            // SAFETY: the new wave takes the place of the previous one, in this tile's rows.
            unsafe { front.sweep_awake(first + level, [planes, rows], leap.previous, sweep) };
        });
        if steps.len() % 2 == 1 {
            motion.waves.swap(0, 1);
        }
    }
}

/// The arrays of one call to `take_steps`.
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
