//! The diagonal of C, as the tuned leapfrog reads it.

use rayon::prelude::*;
use wh_disc::Real;
use wh_disc::internal::SMALLEST_TASK;
use wh_disc::kernel::{Buffer, LANES, Layout};

/// A value for each slot, stored by runs of `LANES`. A run that repeats the one before it, or the one beside it in
/// the row before, is stored once. So damping that is zero or constant in pieces is read from the cache.
#[derive(Debug)]
pub(super) struct Losses<T> {
    /// For each run of the layout, its place among the stored ones. The first of those is zero.
    pub places: Vec<u32>,
    pub values: Buffer<T>,
}

impl<T: Real> Losses<T> {
    /// Zero everywhere, with no `places`.
    pub fn none() -> Self {
        Self {
            places: Vec::new(),
            values: Buffer::zeroed(LANES),
        }
    }

    /// With `loss(i)` at unknown i.
    pub fn new(layout: &Layout, loss: impl Fn(usize) -> f64 + Sync) -> Self {
        let [planes, rows, row_len] = layout.shape();
        let runs_in_a_row = layout.row_stride() / LANES;
        let rows_in_a_job = SMALLEST_TASK.div_ceil(row_len);
        let jobs: Vec<Job<T>> = (0..planes * rows)
            .into_par_iter()
            .step_by(rows_in_a_job)
            .map(|first| {
                let mut job = Job::default();
                for row in first..(first + rows_in_a_job).min(planes * rows) {
                    for start in (0..row_len).step_by(LANES) {
                        let mut run = [T::default(); LANES];
                        for (value, i) in run.iter_mut().zip(start..row_len) {
                            *value = T::narrow(loss(row * row_len + i));
                        }
                        job.push(run, runs_in_a_row);
                    }
                }
                job
            })
            .collect();

        let stored = 1 + jobs.iter().map(|job| job.runs.len()).sum::<usize>();
        let last = u32::try_from(stored).expect("a rank has fewer than 2³⁶ unknowns");
        let mut places = vec![0; layout.slots() / LANES];
        let mut values = Buffer::zeroed(last as usize * LANES);
        let mut next = 1;
        for (first, job) in (0..).step_by(rows_in_a_job).zip(jobs) {
            values[next * LANES..][..job.runs.len() * LANES]
                .copy_from_slice(job.runs.as_flattened());
            for (row, own) in (first..).zip(job.places.chunks(runs_in_a_row)) {
                let start = layout.row_start(row / rows, row % rows) / LANES;
                for (place, own) in places[start..].iter_mut().zip(own) {
                    *place = own.map_or(0, |own| next as u32 + own);
                }
            }
            next += job.runs.len();
        }
        Self { places, values }
    }
}

/// One thread's rows: the runs that they store, and the place among those of each run that is not zero.
#[derive(Default)]
struct Job<T> {
    runs: Vec<[T; LANES]>,
    places: Vec<Option<u32>>,
}

impl<T: Real> Job<T> {
    fn push(&mut self, run: [T; LANES], runs_in_a_row: usize) {
        if run == [T::default(); LANES] {
            return self.places.push(None);
        }
        let earlier = |back: usize| self.places[self.places.len().checked_sub(back)?];
        let same = [1, runs_in_a_row]
            .into_iter()
            .filter_map(earlier)
            .find(|&place| self.runs[place as usize] == run);
        self.places.push(same.or(Some(self.runs.len() as u32)));
        if same.is_none() {
            self.runs.push(run);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_loss_is_kept_and_layers_take_little_room() {
        let layout = Layout::new([30, 40, 50], 4, true);
        let stored_share = |loss: fn(usize) -> f64| {
            let losses = Losses::<f32>::new(&layout, loss);
            for i in 0..30 * 40 * 50 {
                let slot = layout.slot(i);
                let place = losses.places[slot / LANES] as usize;
                assert_eq!(losses.values[place * LANES + slot % LANES], loss(i) as f32);
            }
            losses.values.len() as f64 / layout.slots() as f64
        };
        assert!(stored_share(|i| (i % 977) as f64) > 0.5);
        assert!(stored_share(|i| (i / 7000) as f64) < 0.02);
        assert!(stored_share(|i| (i % 50 / 20) as f64) < 0.02);
    }
}
