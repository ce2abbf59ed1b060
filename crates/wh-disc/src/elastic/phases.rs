//! Which values belong to the same material as a point.
//!
//! A fluid and a solid slip past each other, and the displacement has a kink at a strong contrast between solids. A reading
//! that drew on both sides of either would be of first order at best.

use super::medium::{Array, is_strong};
use super::places::{At, Place};
use super::points::{Indices, Reading};

/// The share of the stiffer side from which a point counts as on it. A displacement on a contact is the solid's, as a
/// seismometer on the sea bed has it, and a pressure is the fluid's.
const STIFF_FOR_MOTION: f64 = 0.4;
const STIFF_FOR_PRESSURE: f64 = 0.6;

/// The displacement between a solid and a fluid node is the contact's own, if that lies within so many cells of it.
const ON_THE_CONTACT: f64 = 0.05;

/// A place is in a point's solid if their rigidities are within this ratio. For a displacement it is enough that half
/// the cell is, but a strain is a mean over the cell.
const ALIKE_FOR_MOTION: f64 = 2.0;
const ALIKE_FOR_STRAIN: f64 = 1.25;

/// What the medium says of its interfaces.
#[derive(Debug)]
pub(super) struct Phases {
    /// The share of each node's cell that is solid.
    pub solid: Array<f64>,
    /// μ on the solid nodes near a strong contrast, and zero on all others.
    pub rigidity: Array<f32>,
    /// By component, the unknown over the displacement. Beside a contact, a fluid's unknown is its flux through a cell.
    pub openings: Vec<Array<f32>>,
}

/// The material at a point.
#[derive(Debug, Clone, Copy)]
pub(super) struct Phase {
    pub is_solid: bool,
    /// Zero unless a strong contrast is near.
    rigidity: f64,
}

/// The linear interpolant of `value` at the fractional indices `located`.
fn between_nodes(located: [f64; 3], value: impl Fn(At) -> f64) -> f64 {
    let corner = |corner: usize| {
        let is_after = [0, 1, 2].map(|axis| corner >> axis & 1);
        let node: At = [0, 1, 2].map(|axis| located[axis] as usize + is_after[axis]);
        let share =
            |axis: usize| [1.0 - located[axis].fract(), located[axis].fract()][is_after[axis]];
        match (0..3).map(share).product::<f64>() {
            0.0 => 0.0,
            weight => weight * value(node),
        }
    };
    (0..8).map(corner).sum()
}

impl Phases {
    /// Whether every value belongs to every point.
    pub fn is_plain(&self) -> bool {
        self.solid.values.len() == 1 && self.rigidity.values.len() == 1
    }

    /// That of the point at the fractional indices `located`, for this `reading`.
    pub fn at(&self, reading: Reading, located: [f64; 3]) -> Phase {
        let least = match reading {
            Reading::Pressure => STIFF_FOR_PRESSURE,
            _ => STIFF_FOR_MOTION,
        };
        let is_solid = between_nodes(located, |node| self.solid.at(node)) >= least;
        let on_node = |node: At| f64::from(self.rigidity.at(node));
        let known = between_nodes(located, |node| f64::from(on_node(node) > 0.0));
        if !is_solid || known == 0.0 {
            return Phase {
                is_solid,
                rigidity: 0.0,
            };
        }

        let own = between_nodes(located, on_node) / known;
        let around = (0..64).map(|k: usize| {
            on_node(
                [0, 1, 2]
                    .map(|axis| (located[axis] as usize + (k >> (2 * axis) & 3)).saturating_sub(1)),
            )
        });
        let (soft, stiff) = around
            .filter(|&rigidity| rigidity > 0.0)
            .fold((own, own), |(soft, stiff), rigidity| {
                (soft.min(rigidity), stiff.max(rigidity))
            });
        let rigidity = match is_strong(soft, stiff) {
            true if own - soft >= least * (stiff - soft) => stiff,
            true => soft,
            false => own,
        };
        Phase { is_solid, rigidity }
    }

    /// Whether the value that `reading` has at `at` belongs to `phase`.
    pub fn belongs(&self, phase: Phase, reading: Reading, at: Indices) -> bool {
        let place = reading.place();
        let corners = Place::all(3).filter(|corner| corner.index() & !place.index() == 0);
        let nodes = corners.map(|corner| {
            [0, 1, 2].map(|axis| (at[axis] + isize::from(corner.is_between(axis))).max(0) as usize)
        });

        let [mut count, mut alike, mut solid, mut known, mut rigidity] = [0.0; 5];
        for node in nodes {
            count += 1.0;
            alike += f64::from((self.solid.at(node) >= 0.5) == phase.is_solid);
            solid += self.solid.at(node);
            known += f64::from(self.rigidity.at(node) > 0.0);
            rigidity += f64::from(self.rigidity.at(node));
        }
        let is_motion = matches!(reading, Reading::Displacement(_));
        let is_on_the_contact = is_motion && alike > 0.0 && (solid - 1.0).abs() < ON_THE_CONTACT;
        let most = if is_motion {
            ALIKE_FOR_MOTION
        } else {
            ALIKE_FOR_STRAIN
        };
        let is_as_rigid = phase.rigidity == 0.0
            || known == 0.0
            || (1.0 / most..=most).contains(&(rigidity / (known * phase.rigidity)));
        (alike == count || is_on_the_contact) && is_as_rigid
    }

    /// The unknown at `at` over the displacement `component` there.
    #[inline]
    pub fn opening(&self, component: usize, at: Indices) -> f64 {
        let in_medium =
            [0, 1, 2].map(|axis| (at[axis] + isize::from(axis == component)).max(0) as usize);
        self.openings
            .get(component)
            .map_or(1.0, |openings| openings.at(in_medium).into())
    }
}
