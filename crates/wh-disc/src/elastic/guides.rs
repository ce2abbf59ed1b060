//! Plates and layers that guide waves into a PML.
//!
//! A PML tells outgoing waves by their phase. At some frequencies a solid guide has a *backward* wave, whose energy runs
//! against its phase, and the layer amplifies it (Bécache, Fauqueux and Joly, *J. Comput. Phys.* 188, 2003).
//!
//! - At other frequencies than ω, that only makes the wave solves grow. They get a stretch that is nearly real above ω,
//!   which bounds the growth by a small share of ω, and a sponge that takes that off. H has no sponge, so the outer
//!   iteration removes what it reflects.
//! - At ω itself, the solution of `Hu = b` is not the true field. It shows by the energy that comes out of the layer.

use num_complex::Complex64;
use rayon::prelude::*;
use wh_mesh::Side;

use super::axis::Axis;
use super::laws::Harmonic;
use super::medium::{Averaged, is_strong};
use super::places::{At, Place, entry, moved};
use super::product::Law;
use super::staggered::Staggered;
use crate::fd::SHIFT;
use crate::slab::Slab;
use crate::{Damping, Sides};

/// `κ/ω` for the waves at the end of a guide. A larger one lets fast waves grow, and a smaller one lets slow ones linger.
const GUIDE_SHIFT: f64 = 0.3;

/// The sponge's `η/ω` rises to this, and is half as much where the layer's `d/ω` is the second. A backward wave grows at
/// a few per cent of ω, and a stronger sponge reflects more. The three come from a coarse search on plates of 0.05 to 2
/// shear wavelengths, free and in water.
const SPONGE: f64 = 0.08;
const HALF_OF_THE_SPONGE: f64 = 4.0;

/// The cells of a layer that a source may load, so that energy rightly comes out of them.
const LOADED_CELLS: usize = 4;

/// An inflow counts if it is over this share of the largest apparent power. Plates and layers with no backward wave show
/// under 1e-6, and fields that one had spoilt showed 1e-3 or more.
const LEAST_INFLOW: f64 = 1e-5;

/// A field is in error by up to so many times its residual.
const ERROR_OVER_RESIDUAL: f64 = 10.0;

/// The sides that end a guide: their PML meets a solid that lies between two faces. Every rank must call it.
pub(super) fn guide_ends(medium: &Averaged, slab: &Slab, sides: &Sides) -> Vec<Side> {
    let grid = &medium.setting.grid;
    let phases = &medium.phases;
    // Whether the solid at `at` has a face before it, or after it, along `axis`.
    let has_face = |at: At, axis: usize, end: usize| {
        let is_uniform = medium.speeds[0].span.shape[axis] == 1;
        if is_uniform || at[axis] == end * (grid.shape()[axis] - 1) {
            return !sides.get(Side::ALL[2 * axis + end]).is_pml();
        }
        let [near, far] = [1, 2].map(|by| moved(at, axis, [-by, by][end]));
        let [own, other] = [at, far].map(|at| f64::from(phases.rigidity.at(at)));
        phases.solid.at(near) < 0.5 || (own * other > 0.0 && is_strong(own, other))
    };
    let ends_a_guide = |side: Side| {
        let mut faces = [[0.0; 2]; 3];
        for at in medium
            .nodes_on(side, slab)
            .filter(|&at| phases.solid.at(at) >= 0.5)
        {
            for axis in (0..grid.dim()).filter(|&axis| axis != side.axis()) {
                for end in (0..2).filter(|&end| has_face(at, axis, end)) {
                    faces[axis][end] = 1.0;
                }
            }
        }
        faces
            .map(|faces| slab.part.ranks().max(faces))
            .contains(&[1.0; 2])
    };
    let open = grid
        .sides()
        .iter()
        .filter(|&&side| sides.get(side).is_pml());
    open.copied().filter(|&side| ends_a_guide(side)).collect()
}

/// Whether each end of `axis` is among the `guide_ends`.
pub(super) fn guide_ends_on(guide_ends: &[Side], axis: usize) -> [bool; 2] {
    [0, 1].map(|end| guide_ends.contains(&Side::ALL[2 * axis + end]))
}

/// A PML's stretch in time: `s = real · (1 + rate/(shift - iλ/ω))` at the frequency λ.
pub(super) struct Stretching {
    pub real: f64,
    pub rate: f64,
    pub shift: f64,
}

impl Stretching {
    /// One that at ω is the layer's own `1 + rate/(SHIFT - i)`.
    pub fn new(rate: f64, ends_a_guide: bool) -> Self {
        let shift = if ends_a_guide { GUIDE_SHIFT } else { SHIFT };
        let imaginary = rate / (1.0 + SHIFT * SHIFT);
        let real = 1.0 + imaginary * (SHIFT - shift);
        Self {
            real,
            rate: imaginary * (1.0 + shift * shift) / real,
            shift,
        }
    }
}

impl Staggered {
    /// The `damping` of H with a sponge in the layer at each of `guide_ends`, if one is needed. The medium's own `loss`,
    /// which is its mean `1/Q`, counts towards it.
    pub fn with_sponge(
        &self,
        damping: &Damping,
        mass: &[f64],
        guide_ends: &[Side],
        loss: f64,
    ) -> Option<Damping> {
        let entry = |(unknown, mass): (usize, &f64)| {
            let (component, at) = self.frame.component_and_place(unknown);
            let rate = |side: &Side| {
                let axis = &self.frame.axes[side.axis()];
                let index = at[side.axis()];
                match axis.zones()[usize::from(side.is_max())].contains(&index) {
                    true => axis.rates[usize::from(side.axis() == component)][index],
                    false => 0.0,
                }
            };
            let rate: f64 = guide_ends.iter().map(rate).sum();
            let sponge = SPONGE * rate / (HALF_OF_THE_SPONGE + rate);
            damping.diagonal_at(unknown) + (sponge - loss).max(0.0) * self.omega * mass
        };
        let diagonal = || mass.par_iter().enumerate().map(entry).collect();
        (!guide_ends.is_empty() && loss < SPONGE).then(|| Damping::from_diagonal(diagonal()))
    }

    /// The first of `guide_ends` whose layer gives energy to a field that has this `residual`. Every rank must call it.
    pub fn feeding_layer(
        &self,
        guide_ends: &[Side],
        unknowns: &[Complex64],
        residual: f64,
    ) -> Option<Side> {
        if guide_ends.is_empty() {
            return None;
        }
        let ranks = self.slab.part.ranks();
        let powers = self.powers(unknowns);
        let apparent = powers.iter().flatten().map(|power| power.apparent);
        let [largest] = ranks.max([apparent.fold(0.0, f64::max)]);
        let least = largest * LEAST_INFLOW.max((ERROR_OVER_RESIDUAL * residual).powi(2));

        let feeds = |side: &Side| {
            let zone = self.frame.axes[side.axis()].zones()[usize::from(side.is_max())].clone();
            let mut from_the_edge = powers[side.axis()][zone].to_vec();
            if !side.is_max() {
                from_the_edge.reverse();
            }
            let inward = if side.is_max() { -1.0 } else { 1.0 };
            let is_inflow = |power: &Power| inward * power.flux > least;
            ranks.any(from_the_edge.iter().skip(LOADED_CELLS).any(is_inflow))
        };
        guide_ends.iter().copied().find(feeds)
    }

    /// By axis and node, the power through the solid in that section of the user's grid. A fluid is left out, since what
    /// leaks into it runs forwards. A rank has its own planes along x, and the sums over all ranks along the other axes.
    fn powers(&self, unknowns: &[Complex64]) -> Vec<Vec<Power>> {
        let frame = &self.frame;
        let zeros = || -> Vec<Vec<Power>> {
            let of_axis = |axis: &Axis| vec![Power::default(); axis.nodes];
            frame.axes.iter().map(of_axis).collect()
        };
        let of_plane = |plane: usize| {
            let mut powers = zeros();
            for row in plane * frame.shape[1]..(plane + 1) * frame.shape[1] {
                self.add_powers(&mut powers, unknowns, row);
            }
            powers
        };

        let mut powers = zeros();
        for of_plane in self
            .own_planes()
            .into_par_iter()
            .map(of_plane)
            .collect::<Vec<_>>()
        {
            for (sum, power) in powers.iter_mut().flatten().zip(of_plane.iter().flatten()) {
                sum.flux += power.flux;
                sum.apparent += power.apparent;
            }
        }
        for powers in &mut powers[1..] {
            let own = powers.iter().flat_map(|power| [power.flux, power.apparent]);
            let sums = self.slab.part.ranks().sum_arrays(own.collect());
            for (power, &[flux, apparent]) in powers.iter_mut().zip(sums.as_chunks().0) {
                *power = Power { flux, apparent };
            }
        }
        powers
    }

    /// Adds the work of each stress along `row` on the displacements before and after it.
    fn add_powers(&self, powers: &mut [Vec<Power>], unknowns: &[Complex64], row: usize) {
        let frame = &self.frame;
        let dim = frame.dim();
        let strain = self.strain_of(unknowns, row);
        let mut stress = vec![Complex64::ZERO; strain.len()];
        Harmonic(self).add_stress(&mut stress, &strain, row);

        for (axis, component) in (0..dim * dim).map(|number| (number / dim, number % dim)) {
            let place = Place::of_stress(axis, component);
            let line = &stress[entry(dim, axis, component) * frame.width()..];
            let is_between = place.is_between(axis);
            for (column, stress) in line[..frame.columns(place, row)].iter().enumerate() {
                let at = frame.at(row, column);
                let is_stretched = |k: usize| {
                    k != axis && frame.axes[k].rates[usize::from(place.is_between(k))][at[k]] > 0.0
                };
                let is_fluid = || self.phases.solid.at(frame.in_medium(Place::NODE, at)) < 0.5;
                if (0..dim).any(is_stretched) || is_fluid() {
                    continue;
                }
                let area = frame.volume(place, at)
                    / frame.axes[axis].widths[usize::from(is_between)][at[axis]];
                for by in if is_between { [0, 1] } else { [-1, 0] } {
                    let beside = moved(at, axis, by);
                    let work = stress * unknowns[frame.unknown(component, beside)].conj() * area;
                    let power = &mut powers[axis][if is_between { beside[axis] } else { at[axis] }];
                    power.flux += work.im;
                    power.apparent += work.norm_sqr().sqrt();
                }
            }
        }
    }
}

/// The sums of `Im(σ·ū)`, which is the flow of energy along an axis, and of `|σ||u|`.
#[derive(Clone, Copy, Default)]
struct Power {
    flux: f64,
    apparent: f64,
}
