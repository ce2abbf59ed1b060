//! The grid's tuned sweep.
//!
//! All pointer arithmetic here stays within the layout's guards: a stencil reads at most `reach`
//! planes, rows or values from a swept vector, and each array in the layout has that much padding.
#![allow(unsafe_code)]

use std::ops::Range;

use fearless_simd::{Simd, SimdBase, SimdFloat};

use super::kernel::{AxisTable, GridKernel, column};
use super::stencil::{MAX_REACH, staggered};
use crate::Real;
use crate::kernel::{Kernel, LANES, Layout, Update, Vector, load, splat, store};

/// Rows whose planes and rows have the central stencil, with a uniform `a`.
const CENTRAL: u8 = 0;
/// Rows near a side or in a layer, with a uniform `a`.
const TABULATED: u8 = 1;
/// Any row, with a varying `a`.
const VARYING: u8 = 2;

// SAFETY: `Sweep::rows` visits each vector of its rows once, and reads only as far as the stencil.
unsafe impl<T: Real> Kernel<T> for GridKernel<T> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn memory_slots(&self) -> usize {
        self.memory_slots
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
        let (layout, along, width) = (kernel.layout, &kernel.axes[2], Vector::<T, S>::LEN);
        let (interior, end) = (
            along.interior.clone(),
            layout.shape()[2].next_multiple_of(width),
        );
        let tables = kernel.axes.each_ref().map(|axis| axis.table.as_ptr());
        let (centre, pairs) = (kernel.centre, kernel.pairs);
        let (low_zone_end, high_zone_start) = (along.zones[0].end, along.zones[1].start);
        let high_zone_shift = along.high_zone_at.wrapping_sub(high_zone_start);
        let (own_offset, memory_start, memory_strides) =
            (along.memory_len, along.memory_start, along.memory_strides);
        let links = self.links::<KIND>();
        for inner in run {
            let at = if CROSS == 2 {
                [outer, inner]
            } else {
                [inner, 0]
            };
            let start = layout.row_start(at[0], at[1]);
            let mut places = [Place {
                table: tables[0],
                cell: std::ptr::null_mut(),
                cell_step: 0,
                own_offset: 0,
            }; 2];
            if KIND != CENTRAL {
                for slot in 0..CROSS {
                    places[slot] = self.cross_place(&kernel.axes[slot], tables[slot], slot, at);
                }
            }
            let row_memory = self
                .memory
                .wrapping_add(memory_start + at[0] * memory_strides[0] + at[1] * memory_strides[1]);
            let mut z = 0;
            // SAFETY: each vector lies in a row of the caller's tile, and `cell` in that row's memory.
            unsafe {
                while z < end {
                    if z == interior.start {
                        while z < interior.end {
                            self.vector::<KIND>(start, z, centre, &pairs, &links, &places, None);
                            z += width;
                        }
                        if z >= end {
                            break;
                        }
                    }
                    let cell = if z < low_zone_end {
                        row_memory.add(z)
                    } else if z >= high_zone_start {
                        row_memory.add(z.wrapping_add(high_zone_shift))
                    } else {
                        std::ptr::null_mut()
                    };
                    let place = Place {
                        table: entry(tables[2], z),
                        cell,
                        cell_step: 1,
                        own_offset,
                    };
                    self.vector::<KIND>(start, z, centre, &pairs, &links, &places, Some(place));
                    z += width;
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

    /// Computes the vector at `z` in the row at `start`. `edge` is `None` in the row's interior.
    #[inline(always)]
    #[allow(clippy::too_many_arguments)]
    unsafe fn vector<const KIND: u8>(
        &self,
        start: usize,
        z: usize,
        centre: T,
        pairs: &[[T; MAX_REACH]; 3],
        links: &Links<T>,
        places: &[Place<T>; 2],
        edge: Option<Place<T>>,
    ) {
        let (simd, slot) = (self.simd, start + z);
        // SAFETY: see the module's note.
        unsafe {
            let wave = load(simd, self.wave.add(slot));
            let mut sum = match (edge, KIND) {
                (Some(place), _) => self.general::<KIND, true>(2, slot, wave, links, place, 0),
                (None, VARYING) => self.varying(2, slot, wave, links),
                (None, CENTRAL) => self.central(2, slot, pairs, wave * centre),
                (None, _) => self.central(2, slot, pairs, wave * centre_of(&pairs[2..])),
            };
            if KIND == CENTRAL && edge.is_some() {
                sum = wave.mul_add(splat(simd, centre_of(&pairs[..2])), sum);
            }
            for (axis, &place) in places.iter().enumerate().take(CROSS) {
                sum = match KIND {
                    CENTRAL => self.central(axis, slot, pairs, sum),
                    _ => sum + self.general::<KIND, false>(axis, slot, wave, links, place, z),
                };
            }
            if KIND == VARYING {
                sum *= load(simd, links.scale.add(slot));
            }
            self.update.apply(simd, slot, wave, sum);
        }
    }

    /// Adds the central stencil's neighbours along `axis` to `sum`.
    #[inline(always)]
    unsafe fn central(
        &self,
        axis: usize,
        slot: usize,
        pairs: &[[T; MAX_REACH]; 3],
        mut sum: Vector<T, S>,
    ) -> Vector<T, S> {
        for (k, &tap) in pairs[axis].iter().enumerate().take(R) {
            let step = (k + 1) * self.stride(axis);
            // SAFETY: see the module's note.
            let pair = unsafe {
                load(self.simd, self.wave.add(slot + step))
                    + load(self.simd, self.wave.add(slot - step))
            };
            sum = pair.mul_add(splat(self.simd, tap), sum);
        }
        sum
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
        let (simd, mut sum) = (self.simd, splat(self.simd, T::narrow(0.0)));
        for (k, &link) in links.links[axis].iter().enumerate().take(R) {
            let step = (k + 1) * self.stride(axis);
            // SAFETY: see the module's note.
            unsafe {
                sum = (load(simd, self.wave.add(slot + step)) - wave)
                    .mul_add(load(simd, link.add(slot)), sum);
                sum = (load(simd, self.wave.add(slot - step)) - wave)
                    .mul_add(load(simd, link.add(slot - step)), sum);
            }
        }
        sum
    }

    /// One axis's term from its table, which differs from lane to lane if `ALONG`.
    ///
    /// In a layer, a node reads the variables of the cells around it and advances the lowest, which
    /// no later node of this time level needs. Its variables are `offset` past the place's.
    #[inline(always)]
    unsafe fn general<const KIND: u8, const ALONG: bool>(
        &self,
        axis: usize,
        slot: usize,
        wave: Vector<T, S>,
        links: &Links<T>,
        place: Place<T>,
        offset: usize,
    ) -> Vector<T, S> {
        let (simd, step) = (self.simd, self.stride(axis));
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
            let mut term;
            if KIND == VARYING {
                term = self.varying(axis, slot, wave, links) * coefficient!(column::WEIGHT);
            } else {
                term = wave * coefficient!(column::CENTRE);
                for k in 1..=R {
                    term = load(simd, self.wave.add(slot + k * step))
                        .mul_add(coefficient!(column::CENTRE + k), term);
                    term = load(simd, self.wave.add(slot - k * step))
                        .mul_add(coefficient!(column::CENTRE - k), term);
                }
            }
            if place.cell.is_null() {
                return term;
            }
            let (cell, span) = (place.cell.add(offset), staggered(R).len() - 1);
            let gradient = self.difference(self.wave.add(slot - span * step), step);
            let mut divergence = self.difference(cell, place.cell_step);
            store::<T, S>(
                cell,
                load(simd, cell).mul_add(
                    coefficient!(column::CELL_DECAY),
                    gradient * coefficient!(column::CELL_GAIN),
                ),
            );
            if KIND == VARYING {
                divergence *= load(simd, links.nodal.add(slot));
            }
            let (own, term) = (cell.add(place.own_offset), term + divergence);
            let state = load(simd, own);
            store::<T, S>(
                own,
                state.mul_add(
                    coefficient!(column::NODE_DECAY),
                    term * coefficient!(column::NODE_GAIN),
                ),
            );
            term.mul_add(coefficient!(column::NODE_THROUGH), state)
        }
    }

    /// The staggered difference of the values `step` apart from `first` on.
    #[inline(always)]
    unsafe fn difference(&self, first: *const T, step: usize) -> Vector<T, S> {
        let (simd, taps) = (self.simd, staggered(R));
        // SAFETY: the caller has `taps.len()` vectors there.
        unsafe {
            let outer = load(simd, first.add((taps.len() - 1) * step)) - load(simd, first);
            if taps.len() == 2 {
                return outer;
            }
            let inner = load(simd, first.add(2 * step)) - load(simd, first.add(step));
            inner.mul_add(splat(simd, T::narrow(taps[2])), outer * T::narrow(taps[3]))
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
