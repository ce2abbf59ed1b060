//! The rows that the waves have reached. The others are at rest, and are not swept.
//!
//! A row is *stirred* once a step leaves it a value that is not negligible, and every row within the kernel's reach
//! is *awake* from the next step on. The schedule has swept all those within reach of a row before it takes the row
//! a step further, so which rows are awake in a step depends on no tiling, thread or rank.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use wh_disc::kernel::Layout;
use wh_disc::{Part, Real};

/// The step in which a row wakes that has no stirred neighbour.
const NEVER: usize = usize::MAX;

#[derive(Debug)]
pub(super) struct Front {
    layout: Layout,
    negligible: f64,
    /// For each row of each plane, the first step in which it is awake, and whether it is stirred.
    wakes_at: Vec<AtomicUsize>,
    is_stirred: Vec<AtomicBool>,
    /// How many rows have no such step yet, and a bound on the steps of the others.
    asleep: AtomicUsize,
    last_waking: AtomicUsize,
}

impl Front {
    /// For waves at rest, in which only the rows with `is_forced(plane, row)` are awake.
    pub fn new(layout: Layout, negligible: f64, is_forced: impl Fn(usize, usize) -> bool) -> Self {
        let [planes, rows, _] = layout.shape();
        let first_step = |i: usize| {
            if is_forced(i / rows, i % rows) {
                0
            } else {
                NEVER
            }
        };
        let wakes_at: Vec<usize> = (0..planes * rows).map(first_step).collect();
        let asleep = wakes_at.iter().filter(|&&step| step == NEVER).count();
        Self {
            layout,
            negligible,
            is_stirred: wakes_at.iter().map(|_| false.into()).collect(),
            wakes_at: wakes_at.into_iter().map(AtomicUsize::new).collect(),
            asleep: asleep.into(),
            last_waking: 0.into(),
        }
    }

    /// Calls `sweep(planes, rows)`, in the kernel's order, for the rows of a box that are awake in `step`.
    ///
    /// # Safety
    /// `sweep` leaves the new wave in `next`, an array in the layout whose rows in the box no other thread writes.
    pub unsafe fn sweep_awake<T: Real>(
        &self,
        step: usize,
        [planes, rows]: [Range<usize>; 2],
        next: *const T,
        sweep: impl Fn(Range<usize>, Range<usize>),
    ) {
        if self.asleep.load(Ordering::Acquire) == 0
            && self.last_waking.load(Ordering::Relaxed) <= step
        {
            return sweep(planes, rows);
        }

        let [_, rows_in_a_plane, row_len] = self.layout.shape();
        let watch = |plane: usize, row: usize| {
            if self.is_stirred[plane * rows_in_a_plane + row].load(Ordering::Relaxed) {
                return;
            }
            let start = self.layout.row_start(plane, row);
            // SAFETY: the row is in the caller's box.
            let values = unsafe { std::slice::from_raw_parts(next.add(start), row_len) };
            let is_quiet = |all, value: &T| all & (value.widen().abs() <= self.negligible);
            if !values.iter().fold(true, is_quiet) {
                self.stir(plane, row, step + 1);
            }
        };
        let is_awake = |index: usize| self.wakes_at[index].load(Ordering::Relaxed) <= step;

        if rows_in_a_plane == 1 {
            for run in runs(planes, is_awake) {
                sweep(run.clone(), 0..1);
                run.for_each(|plane| watch(plane, 0));
            }
            return;
        }
        for plane in planes {
            for run in runs(rows.clone(), |row| is_awake(plane * rows_in_a_plane + row)) {
                sweep(plane..plane + 1, run.clone());
                run.for_each(|row| watch(plane, row));
            }
        }
    }

    /// Learns which rows of the halo other ranks have stirred before `step`. Every rank must call it.
    pub fn refresh(&self, part: &Part, step: usize) {
        if !part.is_split() {
            return;
        }
        let rows = self.layout.shape()[1];
        let is_stirred = |i: usize| self.is_stirred[i].load(Ordering::Relaxed);
        let mut theirs: Vec<u8> = (0..self.is_stirred.len())
            .map(|i| is_stirred(i).into())
            .collect();
        part.refresh(&mut theirs);
        for i in (0..theirs.len()).filter(|&i| theirs[i] != 0 && !is_stirred(i)) {
            self.stir(i / rows, i % rows, step);
        }
    }

    /// Marks a row as stirred, and wakes its neighbours for `step`.
    fn stir(&self, plane: usize, row: usize, step: usize) {
        let [planes, rows, _] = self.layout.shape();
        let reach = self.layout.reach();
        let around = |at: usize, count: usize| at.saturating_sub(reach)..count.min(at + reach + 1);
        self.is_stirred[plane * rows + row].store(true, Ordering::Relaxed);
        for plane in around(plane, planes) {
            for wakes_at in &self.wakes_at[plane * rows..][around(row, rows)] {
                if wakes_at.load(Ordering::Relaxed) > step
                    && wakes_at.fetch_min(step, Ordering::Relaxed) == NEVER
                {
                    self.last_waking.fetch_max(step, Ordering::Relaxed);
                    self.asleep.fetch_sub(1, Ordering::Release);
                }
            }
        }
    }
}

/// The longest runs in `range` whose members all pass `test`.
fn runs(
    mut range: Range<usize>,
    test: impl Fn(usize) -> bool,
) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let start = range.find(|&i| test(i))?;
        let end = range.end;
        Some(start..range.find(|&i| !test(i)).unwrap_or(end))
    })
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;

    #[test]
    fn only_the_rows_within_reach_of_a_stirred_one_are_swept() {
        let layout = Layout::new([20, 9, 5], 2, true);
        let front = Front::new(layout, 1e-3, |plane, row| (plane, row) == (10, 1));
        let mut wave = vec![0f32; layout.slots()];
        let swept = |step: usize, wave: &[f32]| {
            let boxes = RefCell::new(Vec::new());
            let note = |planes: Range<usize>, rows| boxes.borrow_mut().push((planes.start, rows));
            // SAFETY: the wave is in the layout, and there is no other thread.
            unsafe { front.sweep_awake(step, [0..20, 0..9], wave.as_ptr(), note) };
            boxes.into_inner()
        };

        wave[layout.row_start(10, 1) + 4] = 9e-4;
        assert_eq!(swept(0, &wave), [(10, 1..2)]);
        wave[layout.row_start(10, 1) + 4] = -2e-3;
        assert_eq!(swept(1, &wave), [(10, 1..2)]);
        let within_reach: Vec<_> = (8..=12).map(|plane| (plane, 0..4)).collect();
        assert_eq!(swept(2, &wave), within_reach);
    }
}
