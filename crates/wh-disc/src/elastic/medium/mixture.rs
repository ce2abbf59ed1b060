//! The moduli at one place, from the means of the channels around it.
//!
//! A cell that an interface cuts acts as a stack of layers: stiffer along them than across. Backus's moduli are found for
//! layers across each axis, and blended by the direction in which μ changes. That is of second order for an interface
//! along the grid, and of first order otherwise.

use super::channels::Channel;
use super::lossy::Lossy;
use super::means::Means;
use crate::derivative::Number;
use crate::elastic::places::{At, Place, entry, moved, pairs, stress_count};

/// Changes from node to node that are under this share of the value have no direction.
const FAINTEST_CHANGE: f64 = 1e-6;

/// Moduli along and across the layers that differ by less than this share are the same but for rounding.
const ROUNDING: f64 = 1e-12;

/// The moduli between the normal stresses and strains, by [`entry`].
pub(in crate::elastic) type NormalModuli<N> = [Lossy<N>; 6];

/// The formulas, on plain numbers or on those that are being differentiated.
pub(in crate::elastic) struct Mixture<'a, F> {
    pub means: &'a Means,
    /// Gives a value of `means`.
    pub read: F,
}

/// For each of the axes that have this `spacing`, how nearly `value` changes along it alone, around `at`. The shares
/// add up to 1, and go with the fourth power of the normal, as the moduli of tilted layers do.
pub(super) fn alignment<N: Number>(spacing: &[f64], at: At, value: impl Fn(At) -> N) -> [N; 3] {
    let centre = value(at);
    let neighbours = [0, 1, 2].map(|axis| match axis < spacing.len() {
        true => [-1, 1].map(|by| value(moved(at, axis, by))),
        false => [centre; 2],
    });
    let size = N::sum(neighbours.into_iter().flatten()) + centre + f64::MIN_POSITIVE.into();
    let powers = [0, 1, 2].map(|axis| {
        let Some(own) = spacing.get(axis) else {
            return N::from(0.0);
        };
        let slopes =
            neighbours[axis].map(|other| (other.minus(centre) / size).times(spacing[0] / own));
        let square = slopes[0] * slopes[0] + slopes[1] * slopes[1];
        square * square + FAINTEST_CHANGE.powi(4).into()
    });
    let total = N::sum(powers.into_iter());
    powers.map(|power| power / total)
}

impl<N: Number, F: Fn(Place, Channel, At) -> N> Mixture<'_, F> {
    pub fn get(&self, place: Place, channel: Channel, at: At) -> N {
        (self.read)(place, channel, at)
    }

    /// The moduli on the node `at`, which lies on a free side across each axis that `is_free`.
    pub fn normal_moduli(&self, at: At, is_free: [bool; 3]) -> NormalModuli<N> {
        let dim = self.means.needs.dim;
        let is_solid = self.means.is_solid(at);
        if !is_solid && is_free.contains(&true) {
            return [Lossy::real(0.0.into()); 6];
        }

        let compliance = self.get(Place::NODE, Channel::Compliance, at);
        let across = N::from(1.0) / compliance;
        let lossless = if is_solid {
            self.layered(at, across)
        } else {
            [across; 6]
        };
        let mut moduli = lossless.map(Lossy::real);
        if self.means.needs.has_relaxation {
            let factor = Lossy::factor(self.get(Place::NODE, Channel::Loss, at) / compliance);
            moduli = lossless.map(|modulus| factor.times(modulus));
            // So far λ = P - 2μ has the loss of P in both terms.
            if self.means.solid(Place::NODE, at) == 1.0 {
                let compliance = self.get(Place::NODE, Channel::ShearCompliance, at);
                let own = Lossy::factor(self.get(Place::NODE, Channel::ShearLoss, at) / compliance);
                let change = (own - factor).times(N::from(2.0) / compliance);
                for modulus in &mut moduli[dim..stress_count(dim)] {
                    *modulus = *modulus - change;
                }
            }
        }
        (0..dim)
            .filter(|&axis| is_free[axis])
            .fold(moduli, |moduli, axis| without_stress(dim, moduli, axis))
    }

    /// Backus's moduli of a solid node, given that `across` the layers.
    fn layered(&self, at: At, across: N) -> [N; 6] {
        let dim = self.means.needs.dim;
        let [coupling, rigidity, coupled] = self.solid_part(at);
        let mixed = coupling * across;
        let between_others = coupled.times(2.0) + coupling * mixed;
        let along = rigidity.times(2.0) + between_others;
        if (along.value() - across.value()).abs() < ROUNDING * across.value() {
            return std::array::from_fn(|entry| if entry < dim { across } else { mixed });
        }

        let shares = alignment(&self.means.spacing, at, |at| {
            self.get(Place::NODE, Channel::Rigidity, at)
        });
        let blend = |share: N, with: N, without: N| without + share * with.minus(without);
        let mut moduli = shares.map(|share| blend(share, across, along)).to_vec();
        moduli.truncate(dim);
        let couplings = pairs(dim).iter();
        moduli.extend(couplings.map(|&[a, b]| blend(shares[a] + shares[b], mixed, between_others)));
        std::array::from_fn(|entry| moduli.get(entry).copied().unwrap_or(across))
    }

    /// The modulus of the shear stress of two axes. It is harmonic in the plane of the layers' normal, and arithmetic
    /// in the plane of the layers.
    pub fn shear_modulus(&self, [a, b]: [usize; 2], at: At) -> Lossy<N> {
        let place = Place::of_stress(a, b);
        if self.means.slips([a, b], at) {
            return Lossy::real(0.0.into());
        }

        let compliance = self.get(place, Channel::ShearCompliance, at);
        let mut modulus = N::from(self.means.solid(place, at).powi(2)) / compliance;
        if self.means.needs.dim == 3 {
            let rigidity = |at: At| self.get(place, Channel::Rigidity, at);
            let excess = rigidity(at).minus(modulus);
            if excess.value().abs() > ROUNDING * modulus.value() {
                modulus =
                    modulus + excess * alignment(&self.means.spacing, at, rigidity)[3 - a - b];
            }
        }
        match self.means.needs.has_relaxation {
            true => {
                Lossy::factor(self.get(place, Channel::ShearLoss, at) / compliance).times(modulus)
            }
            false => Lossy::real(modulus),
        }
    }
}

/// The `moduli` when the strain along `axis` takes the value that leaves no stress along it.
fn without_stress<N: Number>(dim: usize, moduli: NormalModuli<N>, axis: usize) -> NormalModuli<N> {
    let mut reduced = [Lossy::real(0.0.into()); 6];
    let others = || (0..dim).filter(|&other| other != axis);
    for (a, b) in others().flat_map(|a| others().map(move |b| (a, b))) {
        let [first, second] = [a, b].map(|other| moduli[entry(dim, other, axis)]);
        reduced[entry(dim, a, b)] = moduli[entry(dim, a, b)] - first * second / moduli[axis];
    }
    reduced
}
