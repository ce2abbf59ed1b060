//! Where a fluid meets a solid.
//!
//! The two slip past each other, so they share no motion along the contact, and plain means over a cut cell are wrong.
//! Instead each node is a solid or a fluid, by which fills more of its cell. What the other phase has in that cell goes to
//! the next one on its own side: a solid's stiffness and mass along the contact, and a fluid's mobility `1/ρ`. That keeps
//! a contact along the grid of second order, wherever it lies between the nodes.

use super::channels::Channel;
use super::means::Means;
use super::mixture::{Mixture, alignment};
use crate::derivative::Number;
use crate::elastic::places::{At, Place, moved};

/// A cell that has this much less solid than those on both sides holds a film of fluid.
const THINNEST_FILM: f64 = 0.01;

impl Means {
    /// Whether the node counts as a solid.
    #[inline]
    pub fn is_solid(&self, node: At) -> bool {
        self.solid(Place::NODE, node) >= 0.5
    }

    /// Whether the nodes before and after the face `at` along `axis` do.
    fn solid_ends(&self, axis: usize, at: At) -> [bool; 2] {
        [-1, 0].map(|by| self.is_solid(moved(at, axis, by)))
    }

    fn is_cut(&self, place: Place, at: At) -> bool {
        self.solid(place, at).fract() != 0.0
    }

    /// Whether the shear stress of two axes vanishes at `at`: at a fluid node, or in a film that fills no node's cell.
    pub fn slips(&self, [a, b]: [usize; 2], at: At) -> bool {
        let solid = |at: At| self.solid(Place::of_stress(a, b), at);
        let is_film = |axis: usize| {
            let [before, after] = [-1, 1].map(|by| solid(moved(at, axis, by)) - solid(at));
            before > THINNEST_FILM
                && after > -THINNEST_FILM
                && solid(moved(at, axis, 2)) - solid(at) > THINNEST_FILM
        };
        [-1, 0]
            .into_iter()
            .any(|by| self.solid_ends(a, moved(at, b, by)) != [true; 2])
            || (solid(at) < 1.0 && (solid(at) == 0.0 || is_film(a) || is_film(b)))
    }

    /// How nearly each axis is the normal of the contact.
    fn normal(&self, place: Place, at: At) -> [f64; 3] {
        alignment(&self.spacing, at, |at| self.solid(place, at))
    }

    /// The neighbours of `at` whose cells are cut, each with its axis, and with the share of its other phase that `at` takes.
    /// They are those that `gives` accepts.
    fn givers(&self, place: Place, at: At, gives: impl Fn(At) -> bool) -> Vec<(usize, At, f64)> {
        let mut givers = Vec::new();
        for (axis, by) in (0..self.needs.dim).flat_map(|axis| [(axis, -1), (axis, 1)]) {
            let other = moved(at, axis, by);
            if self.is_cut(place, other) && gives(other) {
                // A layer of one node gives to both sides.
                let takers = if gives(moved(other, axis, by)) {
                    1.0
                } else {
                    2.0
                };
                givers.push((axis, other, self.normal(place, other)[axis] / takers));
            }
        }
        givers
    }

    /// How nearly the displacement on the face `at` along `axis` runs along a contact in its own cell.
    fn sliding(&self, axis: usize, at: At) -> f64 {
        match self.is_cut(Place::face(axis), at) {
            true => 1.0 - self.normal(Place::face(axis), at)[axis],
            false => 0.0,
        }
    }

    /// The givers across `axis` of the face `at`, among those whose nodes are all solid or all fluid.
    fn givers_beside(
        &self,
        axis: usize,
        at: At,
        are_solid: bool,
    ) -> impl Iterator<Item = (At, f64)> {
        let givers = self.givers(Place::face(axis), at, |other| {
            self.solid_ends(axis, other) == [are_solid; 2]
        });
        givers
            .into_iter()
            .filter(move |giver| giver.0 != axis)
            .map(|(_, other, share)| (other, share))
    }

    /// The width of fluid, in cells, whose flux a fluid's face carries. It is 1 for any other face.
    pub fn opening(&self, axis: usize, at: At) -> f64 {
        if self.solid_ends(axis, at) != [false; 2] || !self.near_contrast.at(at) {
            return 1.0;
        }
        let solid = |at: At| self.solid(Place::face(axis), at);
        let given = self
            .givers_beside(axis, at, true)
            .map(|(other, share)| share * (1.0 - solid(other)));
        1.0 - self.sliding(axis, at) * solid(at) + given.sum::<f64>()
    }

    /// The share of its solid's mass that a face gives to the next, so that no fluid's compliance lies behind it.
    fn mass_given(&self, axis: usize, at: At) -> f64 {
        let place = Place::face(axis);
        let solid_node = match self.solid_ends(axis, at) {
            [true, false] => moved(at, axis, -1),
            [false, true] => at,
            _ => return 0.0,
        };
        match self.is_cut(Place::NODE, solid_node) && self.solid(place, at) < 0.5 {
            true => self.normal(place, at)[axis],
            false => 0.0,
        }
    }
}

impl<N: Number, F: Fn(Place, Channel, At) -> N> Mixture<'_, F> {
    /// The means of `λ/P`, μ and `μλ/P` over the solid that the solid node `at` stands for.
    pub(super) fn solid_part(&self, at: At) -> [N; 3] {
        let means = self.means;
        let own = |at: At| {
            let get = |channel: Channel| self.get(Place::NODE, channel, at);
            let fluid = 1.0 - means.solid(Place::NODE, at);
            [
                get(Channel::Coupling).minus(fluid.into()),
                get(Channel::Rigidity),
                get(Channel::CoupledRigidity),
            ]
        };
        let mut sums = own(at);
        if means.needs.has_contacts {
            for (_, other, share) in means.givers(Place::NODE, at, |other| !means.is_solid(other)) {
                let given = own(other);
                sums = [0, 1, 2].map(|k| sums[k] + given[k].times(share));
            }
        }
        sums
    }

    /// The density for the displacement along `axis` on the face `at`.
    pub fn density(&self, axis: usize, at: At) -> N {
        let means = self.means;
        let place = Place::face(axis);
        let total = self.get(place, Channel::Density, at);
        if !means.needs.has_contacts {
            return total;
        }

        let of_solid = |at: At| self.get(place, Channel::SolidDensity, at);
        let of_fluid = |at: At| self.get(place, Channel::Density, at).minus(of_solid(at));
        let mobility = |at: At| N::from((1.0 - means.solid(place, at)).powi(2)) / of_fluid(at);
        let ends = means.solid_ends(axis, at);
        let sliding = means.sliding(axis, at);
        match ends {
            [true, true] => {
                let along = means
                    .givers_beside(axis, at, false)
                    .map(|(other, share)| of_solid(other).times(share));
                let behind = [-1, 1]
                    .map(|by| moved(at, axis, by))
                    .into_iter()
                    .filter_map(|other| {
                        let share = means.mass_given(axis, other);
                        (share > 0.0).then(|| of_solid(other).times(share))
                    });
                let own = if sliding > 0.0 {
                    total.minus(of_fluid(at).times(sliding))
                } else {
                    total
                };
                own + N::sum(along) + N::sum(behind)
            }
            [false, false] => {
                let given = means
                    .givers_beside(axis, at, true)
                    .map(|(other, share)| mobility(other).times(share));
                let mut own = N::from(1.0 - sliding) / total;
                if sliding > 0.0 {
                    own = own + mobility(at).times(sliding);
                }
                N::from(1.0) / (own + N::sum(given))
            }
            _ => total.minus(of_solid(at).times(means.mass_given(axis, at))),
        }
    }
}
