//! From the speeds and the density to the moduli and the densities on the grid, to first order.
//!
//! The choices that the medium makes, of a phase or of a filter, are held as they are.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use super::Setting;
use super::channels::Channel;
use super::lattice::{Fields, Materials};
use super::means::Means;
use super::mixture::Mixture;
use crate::derivative::{Chain, LinearMap, Number, Tape, Traced, Vector};
use crate::elastic::medium::array::Span;
use crate::elastic::places::{
    At, Place, axes_of, moduli_count, pairs, place_of_modulus, shear_modulus, stress_count,
};
use crate::slab::Slab;
use crate::{DiscError, Quantity};

/// The arrays that H and b are linear in, one after another: the densities, the admittance, the moduli and any losses.
#[derive(Debug, Clone)]
pub(in crate::elastic) struct TermLayout {
    dim: usize,
    /// The span of each array, and its start. The last is the end of all.
    spans: Vec<Span>,
    starts: Vec<usize>,
}

/// One of those arrays.
#[derive(Debug, Clone, Copy)]
pub(in crate::elastic) enum Term {
    Density(usize),
    Admittance,
    Modulus(usize),
    Loss(usize),
}

impl TermLayout {
    fn new(means: &Means) -> Self {
        let dim = means.needs.dim;
        let moduli = (0..moduli_count(dim)).map(|modulus| place_of_modulus(dim, modulus));
        let losses = moduli.clone().filter(|_| means.needs.has_relaxation);
        let places = (0..dim)
            .map(Place::face)
            .chain([Place::NODE])
            .chain(moduli)
            .chain(losses);
        let spans: Vec<Span> = places.map(|place| means.span(place)).collect();
        let mut starts = vec![0];
        spans
            .iter()
            .for_each(|span| starts.push(starts[starts.len() - 1] + span.len()));
        Self { dim, spans, starts }
    }

    fn len(&self) -> usize {
        self.starts[self.spans.len()]
    }

    /// The number of a term's value at these indices of the medium, if the medium has that term.
    #[inline]
    pub fn index(&self, term: Term, at: At) -> Option<usize> {
        let array = match term {
            Term::Density(component) => component,
            Term::Admittance => self.dim,
            Term::Modulus(number) => self.dim + 1 + number,
            Term::Loss(number) => self.dim + 1 + moduli_count(self.dim) + number,
        };
        Some(self.spans.get(array)?.number(at) + self.starts[array])
    }
}

impl Setting {
    /// Adds the steps from each of the `parameters` to the terms. Every rank must call it.
    pub(in crate::elastic) fn differentiate(
        &self,
        chain: &mut Chain<'_>,
        fields: Fields,
        slab: &Slab,
        parameters: &[(Quantity, Vector)],
    ) -> Result<(Vector, TermLayout), DiscError> {
        let (lattice, filters, means) = self.means(fields, slab, true)?;
        let window = &filters.window;
        let materials: Arc<Materials> =
            Arc::new(slab.agree(lattice.reader(window).next(&window[0]))?);
        let samples: usize = window.iter().map(|range| range.len()).product();

        let mut on_lattice = Vec::new();
        for &(quantity, parameter) in parameters {
            let part = fields
                .iter()
                .position(|field| field.1 == quantity)
                .unwrap_or_default();
            let own = fields[part]
                .0
                .model()
                .map_or(&self.grid, |model| model.own_grid());
            let whole: Vec<_> = own.shape().iter().map(|&len| 0..len).collect();
            on_lattice.push(match lattice.resampling(part, window) {
                Some(rows) => (part, chain.separable(parameter, &whole, &rows)),
                None => (part, chain.cropped(parameter, own.shape(), window)),
            });
        }

        // The means of all channels at all places lie one after another.
        let mut starts = [[None; Channel::ALL.len()]; Place::COUNT];
        let mut len = 0;
        let needs = means.needs;
        let wanted = |channel: Channel| {
            let places = Place::all(needs.dim);
            places
                .filter(move |&place| channel != Channel::Solid && channel.is_needed(place, needs))
        };
        for (channel, place) in Channel::ALL
            .into_iter()
            .flat_map(|channel| wanted(channel).map(move |place| (channel, place)))
        {
            starts[place.index()][channel as usize] = Some(len);
            len += means.span(place).len();
        }
        let all_means = chain.vector(len);
        let means = Arc::new(means);
        for channel in Channel::ALL {
            let values = chain.vector(samples);
            for &(part, from) in on_lattice
                .iter()
                .filter(|(part, _)| channel.depends_on(*part))
            {
                let materials = materials.clone();
                chain.add_scaled(values, from, move |sample| {
                    channel.slope(part, materials.at(sample))
                });
            }
            for place in wanted(channel) {
                let kinds = filters.by_place[place.index()].iter().enumerate();
                for (kind, filter) in kinds.take(channel.kinds()) {
                    let filtered = chain.separable(values, window, filter.rows());
                    let choice = Choice {
                        means: means.clone(),
                        place,
                        is_smooth: (!channel.is_of_contacts()).then_some(kind == 1),
                        start: starts[place.index()][channel as usize].unwrap_or_default(),
                    };
                    chain.add(all_means, filtered, choice);
                }
            }
        }

        let layout = TermLayout::new(&means);
        let terms = chain.vector(layout.len());
        let mixing = Mixing {
            setting: self.clone(),
            means,
            starts,
            layout: layout.clone(),
        };
        chain.add(terms, all_means, mixing);
        Ok((terms, layout))
    }
}

/// Puts one filter's means among all, where the medium took that filter.
struct Choice {
    means: Arc<Means>,
    place: Place,
    /// Which filter it is, unless there is no other.
    is_smooth: Option<bool>,
    start: usize,
}

impl Choice {
    fn taken(&self) -> impl Iterator<Item = usize> {
        let choices = self.means.is_smooth[self.place.index()]
            .values
            .iter()
            .enumerate();
        choices
            .filter(|choice| self.is_smooth.is_none_or(|own| own == *choice.1))
            .map(|choice| choice.0)
    }
}

impl LinearMap for Choice {
    fn add_image(&self, image: &mut [f64], x: &[f64]) {
        self.taken().for_each(|i| image[self.start + i] += x[i]);
    }

    fn add_transposed(&self, x: &mut [f64], image: &[f64]) {
        self.taken().for_each(|i| x[i] += image[self.start + i]);
    }
}

/// The derivative of the [`Mixture`]. Each place is traced anew, which takes no memory.
struct Mixing {
    setting: Setting,
    means: Arc<Means>,
    /// By place and channel, where its means start.
    starts: [[Option<usize>; Channel::ALL.len()]; Place::COUNT],
    layout: TermLayout,
}

impl Mixing {
    /// The terms at one place.
    fn terms<N: Number>(
        &self,
        place: Place,
        at: At,
        read: impl Fn(Place, Channel, At) -> N,
    ) -> Vec<(Term, N)> {
        let dim = self.means.needs.dim;
        let mixture = Mixture {
            means: &self.means,
            read,
        };
        let parts = |(number, modulus): (usize, super::lossy::Lossy<N>)| {
            [
                (Term::Modulus(number), modulus.real),
                (Term::Loss(number), modulus.loss),
            ]
        };
        if let Some(component) = (0..dim).find(|&axis| place == Place::face(axis)) {
            return vec![(Term::Density(component), mixture.density(component, at))];
        }
        if let Some(pair) = pairs(dim)
            .iter()
            .position(|&[a, b]| place == Place::of_stress(a, b))
        {
            let modulus = mixture.shear_modulus(axes_of(dim, dim + pair), at);
            return parts((shear_modulus(dim, dim + pair), modulus)).to_vec();
        }

        // The term is the relative change of `√(S/ρ)`.
        let [compliance, density] =
            [Channel::Compliance, Channel::Density].map(|channel| mixture.get(place, channel, at));
        let admittance = compliance
            .times(0.5 / compliance.value())
            .minus(density.times(0.5 / density.value()));
        let moduli = mixture
            .normal_moduli(at, self.setting.free_at(at))
            .into_iter()
            .enumerate();
        moduli
            .take(stress_count(dim))
            .flat_map(parts)
            .chain([(Term::Admittance, admittance)])
            .collect()
    }

    /// Calls `visit(tape, inputs, outputs, results)` for each place. The inputs and outputs are numbers of means and of terms.
    fn trace(&self, mut visit: impl FnMut(&Tape, &[usize], &[usize], &[Traced])) {
        let means = &*self.means;
        let number = |place: Place, channel: Channel, at: At| {
            Some(self.starts[place.index()][channel as usize]? + means.span(place).number(at))
        };
        for place in Place::all(means.needs.dim) {
            let span = means.span(place);
            for at in (0..span.len()).map(|number| span.at(number)) {
                // A first run finds the means that are read, which a tape needs beforehand.
                let reads = RefCell::new((Vec::new(), Vec::new()));
                self.terms(place, at, |place, channel, at| {
                    let value = means.at(place, channel, at);
                    if let Some(number) = number(place, channel, at) {
                        let (numbers, values) = &mut *reads.borrow_mut();
                        numbers.push(number);
                        values.push(value);
                    }
                    value
                });
                let (inputs, values) = reads.into_inner();

                let tape = Tape::new();
                let traced = tape.inputs(&values);
                let next = Cell::new(0);
                let terms = self.terms(place, at, |place, channel, at| {
                    match number(place, channel, at) {
                        Some(_) => traced[next.replace(next.get() + 1)],
                        None => means.at(place, channel, at).into(),
                    }
                });
                let kept = terms
                    .into_iter()
                    .filter_map(|(term, value)| Some((self.layout.index(term, at)?, value)));
                let (outputs, results): (Vec<usize>, Vec<Traced>) = kept.unzip();
                visit(&tape, &inputs, &outputs, &results);
            }
        }
    }
}

impl LinearMap for Mixing {
    fn add_image(&self, image: &mut [f64], x: &[f64]) {
        self.trace(|tape, inputs, outputs, results| {
            let change: Vec<f64> = inputs.iter().map(|&i| x[i]).collect();
            for (&i, change) in outputs.iter().zip(tape.forward(&change, results)) {
                image[i] += change;
            }
        });
    }

    fn add_transposed(&self, x: &mut [f64], image: &[f64]) {
        self.trace(|tape, inputs, outputs, results| {
            let weights: Vec<f64> = outputs.iter().map(|&i| image[i]).collect();
            for (&i, slope) in inputs
                .iter()
                .zip(tape.backward(&weights, results, inputs.len()))
            {
                x[i] += slope;
            }
        });
    }
}
