//! The same differences one result at a time, for factorisations and for loads.

use num_complex::Complex64;

use super::places::{At, Difference, Place, axes_of, entry, hooke, with};
use super::staggered::Staggered;

/// Whether a difference has the PML's factor.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stretch {
    Applied,
    Omitted,
}

impl Staggered {
    /// Each value that a `difference` takes for its result `at`, with its weight.
    fn terms(
        &self,
        difference: Difference,
        at: At,
        stretch: Stretch,
    ) -> impl Iterator<Item = (At, Complex64)> {
        let axis = difference.axis;
        let is_between = difference.ends_between();
        let factor = match stretch {
            Stretch::Applied => self.frame.inverse_stretch(axis, is_between, at[axis]),
            Stretch::Omitted => Complex64::ONE,
        };
        let taps = self.taps(difference, at);
        let inputs = self.frame.axes[axis].inputs(is_between, at[axis]);
        inputs.map(move |(tap, input)| (with(at, axis, input), factor * taps[tap]))
    }

    /// Each free unknown in the strain `of` at `at`, with its weight.
    pub fn strain_terms(
        &self,
        of: usize,
        at: At,
        stretch: Stretch,
    ) -> impl Iterator<Item = (usize, Complex64)> {
        let [a, b] = axes_of(self.frame.dim(), of);
        let differences = [[a, b], [b, a]].into_iter().take(1 + usize::from(a != b));
        differences.flat_map(move |[component, axis]| {
            self.terms(Difference::of_displacement(component, axis), at, stretch)
                .filter(move |term| self.free_volume(component, term.0) > 0.0)
                .map(move |(at, weight)| (self.frame.unknown(component, at), weight))
        })
    }

    /// Calls `visit(row, column, value)` once for each entry of `Dᵀ C D`, where C is `modulus(number, at)`.
    pub fn for_each_entry(
        &self,
        stretch: Stretch,
        modulus: impl Fn(usize, At) -> Complex64,
        visit: &mut dyn FnMut(usize, usize, Complex64),
    ) {
        let frame = &self.frame;
        let dim = frame.dim();
        let mut terms = Vec::new();
        for row in 0..frame.rows() * frame.row_len() {
            let (component, at) = frame.component_and_place(row);
            let volume = self.free_volume(component, at);
            terms.clear();
            for axis in (0..dim).filter(|_| volume > 0.0) {
                let stresses = self.terms(Difference::of_stress(component, axis), at, stretch);
                for (at, outer) in
                    stresses.filter(|term| frame.has(Place::of_stress(component, axis), term.0))
                {
                    for (number, strain) in hooke(dim, entry(dim, component, axis)) {
                        let factor = -volume * outer * modulus(number, at);
                        let inner = self
                            .strain_terms(strain, at, stretch)
                            .filter(|_| factor != Complex64::ZERO);
                        terms.extend(inner.map(|(column, weight)| (column, factor * weight)));
                    }
                }
            }
            terms.sort_by_key(|term| term.0);
            for same in terms.chunk_by(|a, b| a.0 == b.0) {
                visit(row, same[0].0, same.iter().map(|term| term.1).sum());
            }
        }
    }
}
