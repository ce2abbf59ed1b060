//! An elastic medium as the staggered grid holds it.
//!
//! The fields are combined on a `lattice` into `channels`, whose `means` are taken around each place. `mixture` turns
//! those into moduli, and `contact` steps in where a fluid meets a solid. `derivative` serves gradients.

mod array;
mod channels;
mod contact;
mod derivative;
mod lattice;
mod lossy;
mod means;
mod mixture;

use std::ops::Range;
use std::sync::Arc;

use wh_mesh::{Grid, Side};

pub(super) use self::array::Array;
use self::channels::{Channel, Needs};
pub(super) use self::derivative::{Term, TermLayout};
pub(super) use self::lattice::{Fields, Lattice};
use self::means::ringing;
pub(super) use self::means::{Filters, Means, is_strong, jumps_after};
pub(super) use self::mixture::Mixture;
use super::phases::Phases;
use super::places::{At, Place, moved, pairs, stress_count, with};
use super::refusal;
use crate::slab::Slab;
use crate::{Boundary, DiscError, Field, Medium, Quantity, Sides};

/// The planes beyond a rank's halo in which it knows the phases. A source reaches 11 planes, and its weights depend on
/// the phases 8 planes further; the halo has at least 2.
const PLANES_FOR_POINTS: usize = 18;

/// The planes beyond a filter's ringing whose means bear on a modulus.
const PLANES_FOR_MIXING: usize = 6;

/// All that the averaged medium depends on, beside the medium.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Setting {
    pub(super) grid: Grid,
    pub(super) held: Range<usize>,
    pub(super) reach: usize,
    /// For each end of each axis.
    is_free: [[bool; 2]; 3],
}

impl Setting {
    pub(super) fn new(grid: &Grid, slab: &Slab, reach: usize, sides: &Sides) -> Self {
        let is_free = |axis: usize, end: usize| {
            axis < grid.dim() && matches!(sides.get(Side::ALL[2 * axis + end]), Boundary::Neumann)
        };
        Self {
            grid: grid.clone(),
            held: slab.held.clone(),
            reach,
            is_free: [0, 1, 2].map(|axis| [0, 1].map(|end| is_free(axis, end))),
        }
    }

    /// Whether the node lies on a free side across each axis.
    pub(super) fn free_at(&self, node: At) -> [bool; 3] {
        [0, 1, 2].map(|axis| {
            let [low, high] = self.is_free[axis];
            (low && node[axis] == 0) || (high && node[axis] + 1 == self.grid.shape()[axis])
        })
    }

    /// The means of `medium`, and how they were made. Every rank must call it.
    pub(super) fn means<'a>(
        &'a self,
        fields: Fields<'a>,
        slab: &Slab,
        spans_every_axis: bool,
    ) -> Result<(Lattice<'a>, Filters, Means), DiscError> {
        let grid = &self.grid;
        let lattice = Lattice::new(grid, fields, slab, spans_every_axis)?;
        let margin = PLANES_FOR_POINTS.max(ringing(&lattice, self.reach, 0) + PLANES_FOR_MIXING);
        let planes =
            self.held.start.saturating_sub(margin)..grid.shape()[0].min(self.held.end + margin);
        let filters = Filters::new(&lattice, &planes, self.reach);
        let needs = Needs {
            dim: grid.dim(),
            has_contacts: lattice.may_have_contacts(slab)?,
            has_relaxation: uniform_loss(&fields).is_none(),
        };
        let means = slab.agree(Means::new(&lattice, &filters, needs))?;
        Ok((lattice, filters, means))
    }
}

/// The fields of an elastic `medium`. A lossless one has the quality factor `infinite`.
pub(super) fn fields<'a>(
    medium: &'a Medium,
    infinite: &'a Field<f64>,
) -> Result<Fields<'a>, DiscError> {
    let (Some(shear_speed), [Some(speed), Some(density), Some(loss)]) =
        (medium.shear_speed(), medium.fields())
    else {
        return Err(refusal(
            "the medium has no shear speed; make it with `Medium::elastic`",
        ));
    };
    let quality = match loss.1 {
        Quantity::Quality => loss,
        _ if !medium.may_be_damped() => (infinite, Quantity::Quality),
        other => {
            return Err(refusal(format!(
                "an elastic medium cannot have {other}; give the quality factors of its P and S waves, where \
                 Q = ω/(2αc) for an attenuation α in Np/m"
            )));
        }
    };
    let shear_quality = medium
        .shear_quality()
        .map_or(quality, |field| (field, Quantity::ShearQuality));
    Ok([
        speed,
        (shear_speed, Quantity::ShearSpeed),
        density,
        quality,
        shear_quality,
    ])
}

/// `1/Q`, if both waves have the same Q everywhere. The loss can then be moved from the moduli to the mass.
pub(super) fn uniform_loss([.., quality, shear_quality]: &Fields) -> Option<f64> {
    let quality = quality.0.as_constant()?;
    (shear_quality.0.as_constant()? == quality).then_some(1.0 / quality)
}

/// The most values that are held in averaging a medium on `grid`, beside the result.
pub(super) fn scratch_values(grid: &Grid, has_relaxation: bool) -> f64 {
    let needs = Needs {
        dim: grid.dim(),
        has_contacts: true,
        has_relaxation,
    };
    Means::most_values(grid.node_count(), needs)
}

/// The medium at each place of a rank's planes, and some way beyond. It is the same at every frequency.
#[derive(Debug)]
pub(crate) struct Averaged {
    pub(super) setting: Setting,
    /// For each component.
    pub(super) densities: Vec<Array<f64>>,
    /// By the number of the modulus. Each is complex, as `real - i · loss`; there are no losses if Q is uniform.
    pub(super) moduli: Vec<Array<f64>>,
    pub(super) losses: Vec<Array<f64>>,
    /// By place, the bits of the axes along which a strong contrast lies before the next value. Empty if there is none.
    pub(super) breaks: Vec<Array<u8>>,
    pub(super) phases: Arc<Phases>,
    /// The speeds on the nodes: of the P wave, and of the slowest one.
    pub(super) speeds: [Array<f32>; 2],
    /// `1/(ρc)` on the nodes, if there may be a fluid.
    pub(super) admittance: Array<f64>,
    /// The least `1/Q` of the two waves on the nodes.
    pub(super) least_loss: Array<f32>,
    /// The least speed anywhere, over all ranks.
    pub(super) slowest: f64,
}

impl Averaged {
    /// Takes the one that `medium` has kept, if that suits. Every rank must call it.
    pub(super) fn of(
        medium: &Medium,
        fields: Fields,
        setting: Setting,
        slab: &Slab,
    ) -> Result<Arc<Self>, DiscError> {
        let kept = medium.averaged.get().filter(|kept| kept.setting == setting);
        if let (false, Some(kept)) = (slab.part.ranks().any(kept.is_none()), kept) {
            return Ok(kept);
        }
        medium.averaged.set(None);
        let (_, _, means) = setting.means(fields, slab, false)?;
        let averaged = Arc::new(Self::new(&means, setting, slab, uniform_loss(&fields)));
        medium.averaged.set(Some(averaged.clone()));
        Ok(averaged)
    }

    /// This rank's own nodes on `side`. One stands for all along an axis on which nothing varies.
    pub(super) fn nodes_on(&self, side: Side, slab: &Slab) -> impl Iterator<Item = At> {
        let axis = side.axis();
        let end = usize::from(side.is_max());
        let index = end * (self.setting.grid.shape()[axis] - 1);
        let mut face = self.speeds[0].span;
        face.shape[axis] = usize::from(axis > 0 || !slab.is_cut[end]);
        let nodes = (0..face.len()).map(move |number| with(face.at(number), axis, index));
        nodes.filter(move |at| axis == 0 || face.shape[0] == 1 || slab.own.contains(&at[0]))
    }

    fn new(means: &Means, setting: Setting, slab: &Slab, uniform_loss: Option<f64>) -> Self {
        let dim = means.needs.dim;
        let mixture = Mixture {
            means,
            read: |place, channel, at| means.at(place, channel, at),
        };
        let nodes = means.span(Place::NODE);
        let on_node = |channel: Channel, at: At| means.at(Place::NODE, channel, at);

        // A free side differs from the rest, even along an axis on which nothing else varies.
        let mut span = nodes;
        for axis in
            (0..dim).filter(|&axis| nodes.shape[axis] == 1 && setting.is_free[axis] != [false; 2])
        {
            span.shape[axis] = setting.grid.shape()[axis];
            span.first_plane *= usize::from(axis > 0);
        }
        let kinds = 1 + usize::from(means.needs.has_relaxation);
        let mut parts = [Vec::new(), Vec::new()];
        let normal = span.map_several(kinds * stress_count(dim), |at, values| {
            let moduli = mixture.normal_moduli(at, setting.free_at(at));
            for (values, modulus) in values.chunks_mut(kinds).zip(moduli) {
                values.copy_from_slice(&[modulus.real, modulus.loss][..kinds]);
            }
        });
        let shear = pairs(dim).iter().flat_map(|&[a, b]| {
            means
                .span(Place::of_stress(a, b))
                .map_several(kinds, |at, values| {
                    let modulus = mixture.shear_modulus([a, b], at);
                    values.copy_from_slice(&[modulus.real, modulus.loss][..kinds]);
                })
        });
        for (number, array) in normal.into_iter().chain(shear).enumerate() {
            parts[number % kinds].push(array);
        }
        let [moduli, losses] = parts;

        let speed = |compliance: Channel, at: At| {
            (on_node(compliance, at) * on_node(Channel::Density, at)).powf(-0.5)
        };
        let is_pure_solid = |at: At| means.solid(Place::NODE, at) == 1.0;
        let [negated_slowest] = slab.part.ranks().max([-means.slowest]);
        Self {
            densities: (0..dim)
                .map(|axis| {
                    means
                        .span(Place::face(axis))
                        .map(|at| mixture.density(axis, at))
                })
                .collect(),
            breaks: breaks(means, &moduli),
            moduli,
            losses,
            phases: Arc::new(phases(means)),
            speeds: [
                nodes.map(|at| speed(Channel::Compliance, at).max(-negated_slowest) as f32),
                nodes.map(|at| match is_pure_solid(at) {
                    true => speed(Channel::ShearCompliance, at).max(-negated_slowest) as f32,
                    false => speed(Channel::Compliance, at).max(-negated_slowest) as f32,
                }),
            ],
            admittance: match means.needs.has_contacts || !means.is_solid([0; 3]) {
                true => nodes.map(|at| {
                    (on_node(Channel::Compliance, at) / on_node(Channel::Density, at)).sqrt()
                }),
                false => Array::constant(0.0),
            },
            least_loss: uniform_loss.map_or_else(
                || {
                    nodes.map(|at| {
                        let of_p = on_node(Channel::Loss, at) / on_node(Channel::Compliance, at);
                        let of_s =
                            on_node(Channel::ShearLoss, at) / on_node(Channel::ShearCompliance, at);
                        of_p.min(of_s).max(0.0) as f32
                    })
                },
                |loss| Array::constant(loss as f32),
            ),
            slowest: -negated_slowest,
            setting,
        }
    }
}

fn phases(means: &Means) -> Phases {
    let is_near_contrast = |at: At| means.near_contrast.at(at) && means.is_solid(at);
    let rigidity = |at: At| match is_near_contrast(at) {
        true => {
            (means.at(Place::NODE, Channel::Rigidity, at) / means.solid(Place::NODE, at)) as f32
        }
        false => 0.0,
    };
    let openings = |axis: usize| {
        means
            .span(Place::face(axis))
            .map(|at| means.opening(axis, at) as f32)
    };
    let has_contacts = means.needs.has_contacts && means.has_strong_contrast;
    Phases {
        solid: match means.array(Place::NODE, Channel::Solid) {
            Some(shares) => shares.clone(),
            None => Array::constant(means.solid(Place::NODE, [0; 3])),
        },
        rigidity: match means.has_strong_contrast {
            true => means.span(Place::NODE).map(rigidity),
            false => Array::constant(0.0),
        },
        openings: (0..means.needs.dim)
            .filter(|_| has_contacts)
            .map(openings)
            .collect(),
    }
}

/// Where a wide difference of the displacement would reach across a contact or a strong contrast.
fn breaks(means: &Means, moduli: &[Array<f64>]) -> Vec<Array<u8>> {
    let dim = means.needs.dim;
    if !means.has_strong_contrast {
        return Vec::new();
    }
    let mut breaks = vec![Array::constant(0); Place::COUNT];
    let mut mark = |place: Place, differ: &(dyn Fn(At, usize) -> bool + Sync)| {
        let bit = |at: At, axis: usize| u8::from(differ(at, axis)) << axis;
        breaks[place.index()] = means
            .span(place)
            .map(|at| (0..dim).map(|axis| bit(at, axis)).sum());
    };
    mark(Place::NODE, &|at, axis| {
        let [own, next] = [at, moved(at, axis, 1)].map(|at| means.solid(Place::NODE, at));
        (own - next).abs() > SAME_SHARE
            || jumps_after(at, axis, |at| {
                means.at(Place::NODE, Channel::Compliance, at)
            })
    });
    for (&[a, b], modulus) in pairs(dim).iter().zip(&moduli[stress_count(dim)..]) {
        mark(Place::of_stress(a, b), &|at, axis| {
            jumps_after(at, axis, |at| modulus.at(at))
        });
    }
    breaks
}

/// Shares of solid that differ by less than this lie along one contact.
const SAME_SHARE: f64 = 1e-6;
