//! The grid's tuned sweep.
//!
//! All pointer arithmetic here stays within the layout's guards: a stencil reads at most `reach`
//! planes, rows or values from a swept vector, and each array in the layout has that much padding.
#![allow(unsafe_code, clippy::needless_range_loop)]

use std::ops::Range;

use fearless_simd::{Simd, SimdBase, SimdFloat};

use super::kernel::{AxisTable, GridKernel, column};
use super::stencil::{MAX_REACH, staggered};
use crate::Real;
use crate::kernel::{Kernel, LANES, Layout, Update, Vector, load, prefetch, splat, store};

/// Rows whose planes and rows have the central stencil, with a uniform `a`.
const CENTRAL: u8 = 0;
/// Rows near a side or in a layer, with a uniform `a`.
const TABULATED: u8 = 1;
/// Any row, with a varying `a`.
const VARYING: u8 = 2;

/// Vectors of a row that are computed side by side, to hide each other's latency.
const BATCH: usize = 4;

// SAFETY: `Sweep::rows` visits each vector of its rows once, and reads only as far as the stencil.
unsafe impl<T: Real> Kernel<T> for GridKernel<T> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn memory_slots(&self) -> usize {
        self.memory_slots
    }

    fn memory_by_planes(&self) -> Vec<(usize, usize)> {
        let layered = self.axes[1..].iter().filter(|axis| axis.memory_len > 0);
        layered
            .flat_map(|axis| {
                [0, axis.memory_len]
                    .map(|offset| (axis.memory_start + offset, axis.memory_strides[0]))
            })
            .collect()
    }

    fn coefficient_arrays(&self) -> usize {
        self.varying.as_ref().map_or(0, |varying| {
            1 + varying.links.iter().map(Vec::len).sum::<usize>()
        })
    }

    #[inline(always)]
    unsafe fn sweep<S: Simd, U: Update<T>>(
        &self,
        simd: S,
        wave: *const T,
        memory: *mut T,
        planes: Range<usize>,
        rows: Range<usize>,
        update: U,
    ) {
        macro_rules! specialise {
            ($($reach:literal)*) => {
                match (self.layout.reach(), self.layout.shape()[1] > 1) {
                    $(($reach, false) => Sweep::<T, S, U, $reach, 1>::new(self, simd, wave, memory, update).tile(planes, rows),
                    ($reach, true) => Sweep::<T, S, U, $reach, 2>::new(self, simd, wave, memory, update).tile(planes, rows),)*
                    _ => unreachable!("the operator has checked its order"),
                }
            };
        }
        // SAFETY: the caller's promises are those of `tile`.
        unsafe { specialise!(1 2 3 4) }
    }
}

/// One sweep, for a stencil of reach `R` and `CROSS` axes beside the contiguous one.
///
/// It holds copies of all that the inner loop needs, so that stores cannot force them to be reread.
#[derive(Clone, Copy)]
struct Sweep<'a, T: Real, S: Simd, U, const R: usize, const CROSS: usize> {
    kernel: &'a GridKernel<T>,
    simd: S,
    wave: *const T,
    memory: *mut T,
    update: U,
    strides: [usize; 3],
}

/// A node's table entries and memory variables along one axis.
#[derive(Clone, Copy)]
struct Place<T> {
    table: *const T,
    /// The cell variable at the start of the row, or null outside the layers.
    cell: *mut T,
    /// The distance to the next node's cell variable, and to this node's own variable.
    cell_step: usize,
    own_offset: usize,
}

/// Where a row is, and all its coefficients.
struct Row<T> {
    start: usize,
    /// The central stencil's tap on the centre: in all, across the row, and along it.
    centres: [T; 3],
    pairs: [[T; MAX_REACH]; 3],
    links: Links<T>,
    places: [Place<T>; 3],
    /// As in the contiguous axis's [`AxisTable`].
    interior: Range<usize>,
    between_zones: Range<usize>,
    high_zone_at: usize,
}

/// Runs `$body` with the constant `$k` from 1 to `$last`, which is at most 4.
macro_rules! up_to {
    ($k:ident <= $last:expr, $body:block) => {
        up_to!($k, $last, $body, 1 2 3 4)
    };
    ($k:ident, $last:expr, $body:block, $($value:literal)*) => {
        $(if const { $value <= $last } {
            const $k: usize = $value;
            $body
        })*
    };
}

/// The arrays of a varying `a`.
#[derive(Clone, Copy)]
struct Links<T> {
    links: [[*const T; MAX_REACH]; 3],
    nodal: *const T,
    scale: *const T,
}

impl<'a, T: Real, S: Simd, U: Update<T>, const R: usize, const CROSS: usize>
    Sweep<'a, T, S, U, R, CROSS>
{
    #[inline(always)]
    fn new(kernel: &'a GridKernel<T>, simd: S, wave: *const T, memory: *mut T, update: U) -> Self {
        let layout = kernel.layout;
        // A 1D grid has one plane, whose taps are all zero.
        let plane_stride = if layout.shape()[0] > 1 {
            layout.plane_stride()
        } else {
            0
        };
        Self {
            kernel,
            simd,
            wave,
            memory,
            update,
            strides: [plane_stride, layout.row_stride(), 1],
        }
    }

    /// Splits the tile into runs of rows of one kind, in the order that the memory variables need.
    #[inline(always)]
    unsafe fn tile(self, planes: Range<usize>, rows: Range<usize>) {
        // A run goes along the rows of a plane in 3D, and along the planes otherwise.
        let (outer, run) = if CROSS == 2 {
            (planes, rows)
        } else {
            (0..1, planes)
        };
        let interior = &self.kernel.axes[CROSS - 1].interior;
        for x in outer {
            let mut central =
                interior.start.clamp(run.start, run.end)..interior.end.clamp(run.start, run.end);
            if CROSS == 2 && !self.kernel.axes[0].interior.contains(&x) {
                central = run.end..run.end;
            }
            // SAFETY: each run is part of the caller's tile.
            unsafe {
                if self.kernel.varying.is_some() {
                    self.rows::<VARYING>(x, run.clone());
                } else {
                    self.rows::<TABULATED>(x, run.start..central.start);
                    self.rows::<CENTRAL>(x, central.clone());
                    self.rows::<TABULATED>(x, central.end..run.end);
                }
            }
        }
    }

    #[inline(always)]
    unsafe fn rows<const KIND: u8>(&self, x: usize, run: Range<usize>) {
        if !run.is_empty() {
            // SAFETY: passed on.
            unsafe { self.outlined::<KIND>(x, run) }
        }
    }

    /// A function of its own for each kind, so that each gets all the registers.
    #[inline(never)]
    unsafe fn outlined<const KIND: u8>(&self, x: usize, run: Range<usize>) {
        self.simd.vectorize(
            #[inline(always)]
            // SAFETY: passed on.
            || unsafe { (*self).run::<KIND>(x, run) },
        );
    }

    #[inline(always)]
    unsafe fn run<const KIND: u8>(self, outer: usize, run: Range<usize>) {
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
            links: self.links::<KIND>(),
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
                // The rare cases are not worth the code.
                if const { size_of::<T>() == 4 && Vector::<T, S>::LEN >= 8 && KIND != VARYING } {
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

    #[inline(always)]
    fn links<const KIND: u8>(&self) -> Links<T> {
        // An axis that the grid lacks reads the wave, whose differences along it are zero.
        let mut arrays = Links {
            links: [[self.wave; MAX_REACH]; 3],
            nodal: self.wave,
            scale: self.wave,
        };
        if let (VARYING, Some(varying)) = (KIND, &self.kernel.varying) {
            for (pointers, links) in arrays.links.iter_mut().zip(&varying.links) {
                pointers
                    .iter_mut()
                    .zip(links)
                    .for_each(|(pointer, links)| *pointer = links.as_ptr());
            }
            (arrays.nodal, arrays.scale) = (varying.nodal.as_ptr(), varying.scale.as_ptr());
        }
        arrays
    }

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

    /// Computes `N` vectors of `row` from `z` on.
    #[inline(always)]
    unsafe fn vectors<const KIND: u8, const N: usize>(&self, row: &Row<T>, z: usize) {
        let simd = self.simd;
        let slot = row.start + z;
        let len = Vector::<T, S>::LEN;
        let mut waves = [splat(simd, T::default()); N];
        let mut sums = waves;
        // SAFETY: see the module's note.
        unsafe {
            for n in 0..N {
                waves[n] = load(simd, self.wave.add(slot + n * len));
                // A wide 3D stencil has more streams than the processor follows by itself.
                if R > 2 && CROSS == 2 && len == LANES {
                    let ahead = slot + n * len + 16 * LANES;
                    prefetch(self.wave.wrapping_add(ahead + R * self.strides[0]));
                    self.update.prefetch(ahead);
                }
            }
            if N > 1 && z >= row.interior.start && z + N * len <= row.interior.end {
                for n in 0..N {
                    sums[n] = waves[n] * row.centres[if KIND == CENTRAL { 0 } else { 2 }];
                }
                self.central(&mut sums, 2, slot, row);
            } else {
                up_to!(COUNT <= N, {
                    sums[COUNT - 1] =
                        self.along::<KIND>(row, z + (COUNT - 1) * len, waves[COUNT - 1])
                });
            }
            up_to!(COUNT <= CROSS, {
                let axis = (COUNT - 1) % 2;
                if KIND == CENTRAL {
                    self.central(&mut sums, axis, slot, row);
                } else {
                    let mut place = row.places[axis];
                    if !place.cell.is_null() {
                        place.cell = place.cell.add(z);
                    }
                    let terms = self.general::<KIND, false, N>(axis, slot, waves, row, place);
                    for n in 0..N {
                        sums[n] += terms[n];
                    }
                }
            });
            if KIND == VARYING {
                sums[0] *= load(simd, row.links.scale.add(slot));
            }
            self.update.apply(simd, slot, waves, sums);
        }
    }

    /// The contiguous axis's term for the vector at `z`. In a central row it has all the centre's tap.
    #[inline(always)]
    unsafe fn along<const KIND: u8>(
        &self,
        row: &Row<T>,
        z: usize,
        wave: Vector<T, S>,
    ) -> Vector<T, S> {
        let slot = row.start + z;
        let mut place = row.places[2];
        // SAFETY: see the module's note; `cell` stays in this row's memory.
        unsafe {
            if row.interior.contains(&z) {
                if KIND == VARYING {
                    return self.varying(2, slot, wave, &row.links);
                }
                let mut sum = [wave * row.centres[if KIND == CENTRAL { 0 } else { 2 }]];
                self.central(&mut sum, 2, slot, row);
                return sum[0];
            }
            place.table = entry(place.table, z);
            place.cell = if z < row.between_zones.start {
                place.cell.add(z)
            } else if z >= row.between_zones.end {
                place.cell.add(z - row.between_zones.end + row.high_zone_at)
            } else {
                std::ptr::null_mut()
            };
            let [term] = self.general::<KIND, true, 1>(2, slot, [wave], row, place);
            if KIND == CENTRAL {
                wave.mul_add(splat(self.simd, row.centres[1]), term)
            } else {
                term
            }
        }
    }

    /// The wave `offset` nodes along `axis` from the vector at `slot`.
    #[inline(always)]
    unsafe fn near(&self, axis: usize, slot: usize, offset: isize) -> Vector<T, S> {
        let simd = self.simd;
        let len = Vector::<T, S>::LEN;
        // SAFETY: see the module's note; a row has a whole vector of slots on both sides.
        unsafe {
            let here = self.wave.add(slot);
            if axis != 2 || offset == 0 || len != LANES {
                return load(simd, here.offset(offset * self.stride(axis) as isize));
            }
            // Every shifted load of a whole cache line would straddle two, so shift in registers.
            let low = if offset < 0 { here.sub(len) } else { here };
            let (low, high) = (load(simd, low), load(simd, low.add(len)));
            match offset {
                1 => low.slide::<1>(high),
                2 => low.slide::<2>(high),
                3 => low.slide::<3>(high),
                4 => low.slide::<4>(high),
                -4 => low.slide::<12>(high),
                -3 => low.slide::<13>(high),
                -2 => low.slide::<14>(high),
                _ => low.slide::<15>(high),
            }
        }
    }

    /// Adds the central stencil's neighbours along `axis` to each vector's sum.
    #[inline(always)]
    unsafe fn central<const N: usize>(
        &self,
        sums: &mut [Vector<T, S>; N],
        axis: usize,
        slot: usize,
        row: &Row<T>,
    ) {
        up_to!(K <= R, {
            for n in 0..N {
                let slot = slot + n * Vector::<T, S>::LEN;
                // SAFETY: see the module's note.
                let pair = unsafe {
                    self.near(axis, slot, K as isize) + self.near(axis, slot, -(K as isize))
                };
                sums[n] = pair.mul_add(splat(self.simd, row.pairs[axis][K - 1]), sums[n]);
            }
        });
    }

    /// The pull of the varying links along `axis`.
    #[inline(always)]
    unsafe fn varying(
        &self,
        axis: usize,
        slot: usize,
        wave: Vector<T, S>,
        links: &Links<T>,
    ) -> Vector<T, S> {
        let [mut ahead, mut behind] = [splat(self.simd, T::default()); 2];
        up_to!(K <= R, {
            // SAFETY: see the module's note.
            unsafe {
                let link = links.links[axis][K - 1].add(slot);
                ahead = (self.near(axis, slot, K as isize) - wave)
                    .mul_add(load(self.simd, link), ahead);
                behind = (self.near(axis, slot, -(K as isize)) - wave)
                    .mul_add(load(self.simd, link.sub(K * self.stride(axis))), behind);
            }
        });
        ahead + behind
    }

    /// One axis's term from its table, which differs from lane to lane if `ALONG`.
    ///
    /// In a layer, a node reads the variables of the cells around it and advances the lowest, which
    /// no later node of this time level needs.
    #[inline(always)]
    unsafe fn general<const KIND: u8, const ALONG: bool, const N: usize>(
        &self,
        axis: usize,
        slot: usize,
        waves: [Vector<T, S>; N],
        row: &Row<T>,
        place: Place<T>,
    ) -> [Vector<T, S>; N] {
        let simd = self.simd;
        let mut terms = waves;
        let at = |n: usize| slot + n * Vector::<T, S>::LEN;
        // SAFETY: see the module's note. The memory of a zone is followed by three nodes' worth more.
        unsafe {
            macro_rules! coefficient {
                ($column:expr) => {{
                    let entry = place.table.add($column * LANES);
                    if ALONG {
                        load(simd, entry)
                    } else {
                        splat(simd, *entry)
                    }
                }};
            }
            if KIND == VARYING {
                terms[0] =
                    self.varying(axis, slot, waves[0], &row.links) * coefficient!(column::WEIGHT);
            } else {
                for n in 0..N {
                    terms[n] *= coefficient!(column::CENTRE);
                }
                up_to!(K <= R, {
                    for n in 0..N {
                        let ahead =
                            self.near(axis, at(n), K as isize) * coefficient!(column::CENTRE + K);
                        terms[n] += self
                            .near(axis, at(n), -(K as isize))
                            .mul_add(coefficient!(column::CENTRE - K), ahead);
                    }
                });
            }
            if place.cell.is_null() {
                return terms;
            }
            let mut cells = waves;
            for n in 0..N {
                let cell = place.cell.add(n * Vector::<T, S>::LEN);
                let span = staggered(R).len() - 1;
                let step = place.cell_step;
                let mut gradient = waves[n] - self.near(axis, at(n), -(span as isize));
                let mut divergence = load(simd, cell.add(span * step)) - load(simd, cell);
                if let &[_, _, inner, outer] = staggered(R) {
                    let inner = splat(simd, T::narrow(inner));
                    let outer = T::narrow(outer);
                    gradient = (self.near(axis, at(n), -1) - self.near(axis, at(n), -2))
                        .mul_add(inner, gradient * outer);
                    divergence = (load(simd, cell.add(2 * step)) - load(simd, cell.add(step)))
                        .mul_add(inner, divergence * outer);
                }
                cells[n] = load(simd, cell).mul_add(
                    coefficient!(column::CELL_DECAY),
                    gradient * coefficient!(column::CELL_GAIN),
                );
                if KIND == VARYING {
                    divergence *= load(simd, row.links.nodal.add(slot));
                }
                terms[n] += divergence;
            }
            for n in 0..N {
                let cell = place.cell.add(n * Vector::<T, S>::LEN);
                let own = cell.add(place.own_offset);
                let state = load(simd, cell.add(place.own_offset));
                store::<T, S>(cell, cells[n]);
                store::<T, S>(
                    own,
                    state.mul_add(
                        coefficient!(column::NODE_DECAY),
                        terms[n] * coefficient!(column::NODE_GAIN),
                    ),
                );
                terms[n] = terms[n].mul_add(coefficient!(column::NODE_THROUGH), state);
            }
            terms
        }
    }

    #[inline(always)]
    fn stride(&self, axis: usize) -> usize {
        if axis == 2 { 1 } else { self.strides[axis] }
    }
}

/// The centre's tap that goes with the taps on `pairs`.
#[inline(always)]
fn centre_of<T: Real>(pairs: &[[T; MAX_REACH]]) -> T {
    T::narrow(-2.0) * pairs.as_flattened().iter().copied().sum::<T>()
}

/// The first column's entry for `node`.
#[inline(always)]
fn entry<T>(table: *const T, node: usize) -> *const T {
    table.wrapping_add(node / LANES * LANES * column::COUNT + node % LANES)
}
