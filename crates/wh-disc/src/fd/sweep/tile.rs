//! Walks the rows of a tile, with the coefficients of each.

use std::ops::Range;

use fearless_simd::{Simd, SimdBase};

use super::product::Product;
use super::row::{CENTRAL, Links, Place, Row, TABULATED, entry};
use crate::Real;
use crate::fd::kernel::AxisTable;
use crate::fd::stencil::MAX_REACH;
use crate::kernel::{LANES, Update, Vector};

/// Vectors of a row that are computed side by side, to hide each other's latency.
const BATCH: usize = 4;

impl<T: Real, S: Simd, U: Update<T>, const R: usize, const CROSS: usize>
    Product<'_, T, S, U, R, CROSS>
{
    /// Splits the tile into runs of rows of one kind, in the order that the memory variables need.
    #[inline(always)]
    pub(super) unsafe fn tile(self, planes: Range<usize>, rows: Range<usize>) {
        // A run goes along the rows of a plane in 3D, and along the planes otherwise.
        let [outer, run] = if CROSS == 2 {
            [planes, rows]
        } else {
            [0..1, planes]
        };
        let interior = &self.kernel.axes[CROSS - 1].interior;
        for x in outer {
            let mut central =
                interior.start.clamp(run.start, run.end)..interior.end.clamp(run.start, run.end);
            if self.kernel.spring.is_some()
                || (CROSS == 2 && !self.kernel.axes[0].interior.contains(&x))
            {
                central = run.end..run.end;
            }
            // SAFETY: each run is part of the caller's tile.
            unsafe {
                self.rows::<TABULATED>(x, run.start..central.start);
                self.rows::<CENTRAL>(x, central.clone());
                self.rows::<TABULATED>(x, central.end..run.end);
            }
        }
    }

    /// Whether the vectors are wide ones of `f32`. Only that common case has all the special loops compiled.
    const IS_COMMON: bool = size_of::<T>() == 4 && Vector::<T, S>::LEN >= 8;

    /// Splits a `run` of rows again, by whether `a` varies in them.
    #[inline(always)]
    unsafe fn rows<const KIND: u8>(&self, outer: usize, mut run: Range<usize>) {
        let first_row = outer * self.kernel.layout.shape()[1];
        while !run.is_empty() {
            let (varies, end) = self
                .kernel
                .varying
                .as_ref()
                .map_or((false, run.end), |varying| {
                    let varies = |inner: usize| varying.row_varies[first_row + inner];
                    let change = run
                        .clone()
                        .find(|&inner| varies(inner) != varies(run.start));
                    (varies(run.start), change.unwrap_or(run.end))
                });
            // SAFETY: passed on.
            unsafe {
                if !varies {
                    self.outlined::<KIND, false>(outer, run.start..end);
                } else if const { Self::IS_COMMON } {
                    self.outlined::<KIND, true>(outer, run.start..end);
                } else {
                    self.outlined::<TABULATED, true>(outer, run.start..end);
                }
            }
            run.start = end;
        }
    }

    /// A function of its own for each kind, so that each gets all the registers.
    #[inline(never)]
    unsafe fn outlined<const KIND: u8, const MAY_VARY: bool>(
        &self,
        outer: usize,
        run: Range<usize>,
    ) {
        self.simd.vectorize(
            #[inline(always)]
            // SAFETY: passed on.
            || unsafe { (*self).run::<KIND, MAY_VARY>(outer, run) },
        );
    }

    /// Sweeps a run of rows of one kind, in the plane `outer` of a 3D grid.
    #[inline(always)]
    unsafe fn run<const KIND: u8, const MAY_VARY: bool>(self, outer: usize, run: Range<usize>) {
        let kernel = self.kernel;
        let layout = kernel.layout;
        let along = &kernel.axes[2];
        let len = Vector::<T, S>::LEN;
        let end = layout.shape()[2].next_multiple_of(len);
        let tables = kernel.axes.each_ref().map(|axis| axis.table.as_ptr());
        let memory_start = along.memory_start;
        let memory_strides = along.memory_strides;

        let nowhere = Place {
            table: tables[2],
            cell: std::ptr::null_mut(),
            cell_step: 1,
            own_offset: along.memory_len,
        };
        let mut row = Row {
            start: 0,
            centres: [
                kernel.centre,
                centre_of(&kernel.pairs[..2]),
                centre_of(&kernel.pairs[2..]),
            ],
            pairs: kernel.pairs,
            links: self.links(),
            spring: kernel
                .spring
                .as_ref()
                .map_or(std::ptr::null(), |spring| spring.as_ptr()),
            places: [nowhere; 3],
            interior: along.interior.clone(),
            between_zones: along.zones[0].end..along.zones[1].start,
            high_zone_at: along.high_zone_at,
        };

        for inner in run {
            let at = if CROSS == 2 {
                [outer, inner]
            } else {
                [inner, 0]
            };
            row.start = layout.row_start(at[0], at[1]);
            row.places[2].cell = self
                .memory
                .wrapping_add(memory_start + at[0] * memory_strides[0] + at[1] * memory_strides[1]);
            if KIND != CENTRAL {
                for slot in 0..CROSS {
                    row.places[slot] = self.cross_place(&kernel.axes[slot], tables[slot], slot, at);
                }
            }

            let mut z = 0;
            // SAFETY: each vector lies in a row of the caller's tile.
            unsafe {
                if MAY_VARY {
                    self.mixed_row::<KIND>(&row, end);
                    continue;
                }
                if const { Self::IS_COMMON } {
                    while z + BATCH * len <= end {
                        self.vectors::<KIND, BATCH>(&row, z);
                        z += BATCH * len;
                    }
                }
                while z < end {
                    self.vectors::<KIND, 1>(&row, z);
                    z += len;
                }
            }
        }
    }

    /// Sweeps a `row` of the tile, up to `end`, in parts of which `a` varies.
    #[inline(always)]
    unsafe fn mixed_row<const KIND: u8>(&self, row: &Row<T>, end: usize) {
        let len = Vector::<T, S>::LEN;
        let mut z = 0;
        // SAFETY: each vector lies in the row, and every run of the layout has a flag.
        unsafe {
            let varies = |z: usize| *row.links.varies.add((row.start + z) / LANES);
            while z < end {
                if const { Self::IS_COMMON && 2 * Vector::<T, S>::LEN == LANES } && varies(z) {
                    self.varying_vectors::<KIND, 2>(row, z);
                    z += LANES;
                } else if const { !Self::IS_COMMON || Vector::<T, S>::LEN == LANES } && varies(z) {
                    self.varying_vectors::<KIND, 1>(row, z);
                    z += len;
                } else if const { Self::IS_COMMON && KIND == CENTRAL }
                    && z + BATCH * len <= end
                    && !(1..BATCH).any(|n| varies(z + n * len))
                {
                    self.vectors::<KIND, BATCH>(row, z);
                    z += BATCH * len;
                } else {
                    self.vectors::<KIND, 1>(row, z);
                    z += len;
                }
            }
        }
    }

    #[inline(always)]
    fn links(&self) -> Links<T> {
        let varying = self.kernel.varying.as_ref();
        Links {
            pool: varying.map_or(std::ptr::null(), |varying| varying.pool.as_ptr()),
            starts: varying.map_or(std::ptr::null(), |varying| varying.starts.as_ptr()),
            varies: varying.map_or(std::ptr::null(), |varying| varying.varies.as_ptr()),
            has_spring: varying.is_some_and(|varying| varying.has_spring),
        }
    }

    /// The place of the row at `at` along the axis in `slot`, which crosses the rows.
    #[inline(always)]
    fn cross_place(
        &self,
        axis: &AxisTable<T>,
        table: *const T,
        slot: usize,
        mut at: [usize; 2],
    ) -> Place<T> {
        let node = at[slot];
        let mut cell = std::ptr::null_mut();
        if node < axis.zones[0].end || node >= axis.zones[1].start {
            if node >= axis.zones[1].start {
                at[slot] = node - axis.zones[1].start + axis.high_zone_at;
            }
            cell = self.memory.wrapping_add(
                axis.memory_start + at[0] * axis.memory_strides[0] + at[1] * axis.memory_strides[1],
            );
        }
        Place {
            table: entry(table, node),
            cell,
            cell_step: axis.memory_strides[slot],
            own_offset: axis.memory_len,
        }
    }
}

/// The centre's tap that goes with the taps on `pairs`.
#[inline(always)]
fn centre_of<T: Real>(pairs: &[[T; MAX_REACH]]) -> T {
    T::narrow(-2.0) * pairs.as_flattened().iter().copied().sum::<T>()
}
