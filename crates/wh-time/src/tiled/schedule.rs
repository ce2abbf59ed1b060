//! The order of the tiles, and their pipeline over threads.
//!
//! A block of time levels is swept band by band of rows. In a band, a front moves along the planes,
//! and each level trails the one before by the kernel's reach, in planes and in rows. A front so
//! takes its data through the whole block while that data is in cache. Threads follow each other
//! through the bands and blocks, and each waits only for the fronts that it depends on.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use wh_disc::kernel::Layout;

/// The bytes of a core's own cache that a tile may fill: five eighths of the usual megabyte.
const CACHE: usize = 640 << 10;

/// The bytes of the shared cache for the planes that a band's levels still need, and about how many those are.
const SHARED_CACHE: usize = 4 << 20;
const CACHED_PLANES: usize = 8;

/// A thread with fewer unknowns than this spends more time waiting than it saves.
const FEWEST_UNKNOWNS_A_THREAD: usize = 8192;

/// Spins before a waiting thread yields its core. They last about as long as a small front.
const SPINS: usize = 200;

/// The shape of a space-time tile.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tiling {
    levels: usize,
    planes: usize,
    rows: usize,
}

/// How many fronts of one band in one block are done. Each has a cache line to itself.
#[derive(Default)]
#[repr(align(128))]
struct FrontsDone(AtomicUsize);

impl Tiling {
    /// Tiles of this many time levels, planes and rows, each at least one.
    pub fn new(levels: usize, planes: usize, rows: usize) -> Self {
        let [levels, planes, rows] = [levels, planes, rows].map(|count| count.clamp(1, 1 << 24));
        Self {
            levels,
            planes,
            rows,
        }
    }

    /// Tiles whose data, at `bytes` an unknown, fit a core's own cache. The shapes are the fastest that
    /// were found with `cargo bench -p wh-benches`.
    pub(super) fn automatic(layout: &Layout, bytes: usize, works_ahead: bool) -> Self {
        let [planes, rows, _] = layout.shape();
        let reach = layout.reach().max(1);
        let cached_rows = CACHE / (layout.row_stride() * bytes);
        if rows == 1 {
            let depth = cached_rows.min(planes / (2 * rayon::current_num_threads()));
            return Self::new(
                (2 * depth / (3 * reach)).clamp(4, 64),
                (depth / 3).max(4),
                1,
            );
        }
        if works_ahead {
            // Its reach is doubled and its rows are heavy, so few levels stay in the shared cache.
            let levels = (CACHED_PLANES / reach).max(1);
            let band = SHARED_CACHE / (levels * reach * layout.row_stride() * bytes);
            return Self::new(levels, reach.max(CACHED_PLANES / 2), band.max(2 * reach));
        }
        // The planes around a box stay in the core's cache, and a block of boxes in the shared one.
        let levels = (16 / reach).max(8);
        if rows * (levels / 2 + 2) * reach <= 2 * cached_rows {
            return Self::new(levels / 2, 2 * reach, rows + levels * reach);
        }
        Self::new(levels, 4 * (reach + 1), 8 * (reach + 1))
    }

    /// Calls `sweep(level, planes, rows)` so as to cover every row at each of `levels` levels.
    ///
    /// A row is swept after all rows within reach have had the level before, and after the earlier
    /// rows and planes have had this level. A panic in `sweep` stops every thread, and reaches the caller.
    pub(super) fn run(
        &self,
        layout: &Layout,
        levels: usize,
        sweep: &(dyn Fn(usize, Range<usize>, Range<usize>) + Sync),
    ) {
        let [planes, rows, row_len] = layout.shape();
        let skew = [planes, rows].map(|count| if count > 1 { layout.reach() } else { 0 });
        let fronts = (planes + skew[0] * (self.levels - 1)).div_ceil(self.planes);
        let bands = (rows + skew[1] * (self.levels - 1)).div_ceil(self.rows);
        let blocks = levels.div_ceil(self.levels);
        let lead = [
            (skew[0] * self.levels).div_ceil(self.planes),
            (skew[1] * self.levels).div_ceil(self.rows),
        ];

        let threads = rayon::current_num_threads()
            .min(planes * rows * row_len / FEWEST_UNKNOWNS_A_THREAD)
            .min(fronts * bands)
            .max(1);
        // Whole blocks are equal in work, so they make the best tasks if enough of them can overlap.
        let bands_in_task = if bands >= threads * (lead[1] + 1) {
            bands
        } else {
            1
        };

        let progress: Vec<FrontsDone> =
            (0..blocks * bands).map(|_| FrontsDone::default()).collect();
        let has_panicked = AtomicBool::new(false);
        let wait = |index: usize, fronts: usize| progress[index].wait_for(fronts, &has_panicked);
        let band = |index: usize| {
            let block = index / bands;
            let band = index % bands;
            for front in 0..fronts {
                if band > 0 {
                    wait(index - 1, front + 1)?;
                }
                if block > 0 {
                    let band_ahead = (band + lead[1]).min(bands - 1);
                    wait(
                        (block - 1) * bands + band_ahead,
                        (front + 1 + lead[0]).min(fronts),
                    )?;
                }
                for (lag, level) in (block * self.levels..levels).take(self.levels).enumerate() {
                    let span = |tile: usize, size: usize, skew: usize, count: usize| {
                        let edge =
                            |tile: usize| (tile * size).saturating_sub(lag * skew).min(count);
                        edge(tile)..edge(tile + 1)
                    };
                    let planes = span(front, self.planes, skew[0], planes);
                    let rows = span(band, self.rows, skew[1], rows);
                    if !planes.is_empty() && !rows.is_empty() {
                        sweep(level, planes, rows);
                    }
                }
                progress[index].0.store(front + 1, Ordering::Release);
            }
            Some(())
        };

        // Tasks are taken in order, so the oldest unfinished one always runs and none can deadlock.
        let next = AtomicUsize::new(0);
        let work = || {
            let _alarm = PanicAlarm(&has_panicked);
            loop {
                let first = next.fetch_add(bands_in_task, Ordering::Relaxed);
                if first >= progress.len()
                    || (first..first + bands_in_task).try_for_each(band).is_none()
                {
                    break;
                }
            }
        };
        rayon::in_place_scope(|scope| {
            (1..threads).for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }
}

impl FrontsDone {
    /// Waits until so many `fronts` are done, or gives `None` if a panic means that they never will be.
    fn wait_for(&self, fronts: usize, has_panicked: &AtomicBool) -> Option<()> {
        let mut spins = 0;
        while self.0.load(Ordering::Acquire) < fronts {
            if spins < SPINS {
                spins += 1;
                std::hint::spin_loop();
            } else if has_panicked.load(Ordering::Relaxed) {
                return None;
            } else {
                std::thread::yield_now();
            }
        }
        Some(())
    }
}

/// Sets its flag if the thread that holds it panics.
struct PanicAlarm<'a>(&'a AtomicBool);

impl Drop for PanicAlarm<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.store(true, Ordering::Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    #[should_panic(expected = "in a tile")]
    fn a_panic_in_a_tile_reaches_the_caller() {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(4)
            .build()
            .unwrap();
        let layout = Layout::new([64, 64, 1 << 10], 1, true);
        let sweep = |level: usize, planes: Range<usize>, _: Range<usize>| {
            assert!(level != 2 || !planes.contains(&30), "in a tile");
        };
        pool.install(|| Tiling::new(2, 4, 8).run(&layout, 16, &sweep));
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn every_row_sees_its_neighbours_at_the_right_level(
            planes in 1usize..30, rows in 1usize..20, reach in 1usize..5, levels in 1usize..25,
            tile in (1usize..9, 1usize..9, 1usize..9),
        ) {
            let done: Vec<AtomicUsize> = (0..planes * rows).map(|_| AtomicUsize::new(0)).collect();
            let faults = AtomicUsize::new(0);
            let sweep = |level: usize, xs: Range<usize>, ys: Range<usize>| {
                for (x, y) in xs.flat_map(|x| ys.clone().map(move |y| (x, y))) {
                    let across = (x.saturating_sub(reach)..planes.min(x + reach + 1)).map(|i| i * rows + y);
                    let along = (y.saturating_sub(reach)..rows.min(y + reach + 1)).map(|j| x * rows + j);
                    for other in across.chain(along) {
                        let expected = level + usize::from(other < x * rows + y);
                        faults.fetch_add(usize::from(done[other].load(Ordering::SeqCst) != expected), Ordering::SeqCst);
                    }
                    done[x * rows + y].fetch_add(1, Ordering::SeqCst);
                }
            };
            let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
            pool.install(|| Tiling::new(tile.0, tile.1, tile.2).run(&Layout::new([planes, rows, 1 << 16], reach, true), levels, &sweep));
            prop_assert_eq!(faults.into_inner(), 0);
            prop_assert!(done.iter().all(|count| count.load(Ordering::SeqCst) == levels));
        }
    }
}
