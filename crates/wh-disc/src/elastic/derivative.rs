//! How a solve depends on the moduli and the densities.
//!
//! Let ε be the strain less any swelling of the sources, and s the PML's stretches. For the unknowns v of a reading's
//! transpose, the reading changes by `Σ V s (ε_v · δC ε_u - ω² δρ u v)`.

use num_complex::Complex64;
use rayon::prelude::*;

use super::laws::Harmonic;
use super::load::Forcing;
use super::medium::{self, Term, TermLayout};
use super::operator::ElasticOperator;
use super::places::{At, Difference, Place, axes_of, hooke, place_of_modulus, stress_count};
use super::product::Law;
use super::staggered::Staggered;
use crate::derivative::{Chain, Dependence, Linearisation, Terms};
use crate::{DiscError, Field, Medium, ParameterSpace, Quantity, Source};

/// The rows whose sums are found at once, before they are added in order.
const ROWS_AT_ONCE: usize = 256;

impl ElasticOperator {
    pub(super) fn linearisation<'a>(
        &'a self,
        medium: &'a Medium,
        quantities: &[Quantity],
    ) -> Result<Linearisation<'a>, DiscError> {
        let staggered = &self.staggered;
        let mut chain = Chain::default();
        let mut parameters = Vec::new();
        for &quantity in quantities {
            let count = ParameterSpace::on_grid(&staggered.grid, medium, quantity)?.count();
            parameters.push((quantity, chain.parameter(count)));
        }
        let infinite = Field::constant(f64::INFINITY);
        let fields = medium::fields(medium, &infinite)?;
        let (terms, layout) =
            self.setting
                .differentiate(&mut chain, fields, &staggered.slab, &parameters)?;
        Ok(Linearisation {
            chain,
            parameters: parameters
                .into_iter()
                .map(|parameter| parameter.1)
                .collect(),
            terms: vec![terms],
            dependence: Box::new(Elastic {
                operator: self,
                layout,
            }),
        })
    }
}

struct Elastic<'a> {
    operator: &'a ElasticOperator,
    layout: TermLayout,
}

impl Staggered {
    /// Takes the sources' `swelling` off the `strain` along `row`.
    fn relax(&self, strain: &mut [Complex64], row: usize, forcing: &Forcing) {
        let frame = &self.frame;
        for (at, swelling) in forcing
            .swelling
            .range(frame.at(row, 0)..frame.at(row, frame.width()))
        {
            let lines = strain.chunks_mut(frame.width()).take(frame.dim());
            lines.for_each(|line| line[at[frame.last()]] -= swelling);
        }
    }

    fn relaxed_strain(
        &self,
        unknowns: &[Complex64],
        row: usize,
        forcing: &Forcing,
    ) -> Vec<Complex64> {
        let mut strain = self.strain_of(unknowns, row);
        self.relax(&mut strain, row, forcing);
        strain
    }
}

impl Elastic<'_> {
    /// The number of a term's value for the place `at` of the extended grid.
    fn index(&self, term: Term, place: Place, at: At) -> Option<usize> {
        self.layout
            .index(term, self.operator.staggered.frame.in_medium(place, at))
    }

    /// The entry of `ω²M + iωC` for each unit of the density.
    fn inertia_of_density(&self, unknown: usize) -> Complex64 {
        let staggered = &self.operator.staggered;
        let (component, at) = staggered.frame.component_and_place(unknown);
        self.operator.inertia(unknown) * staggered.free_volume(component, at)
            / self.operator.mass[unknown]
    }

    /// Adds `δC · strain` to `stress`, where the strain is relaxed, and what the transducers' change of `1/(ρc)` gives.
    fn add_stress_change(
        &self,
        stress: &mut [Complex64],
        strain: &[Complex64],
        row: usize,
        (change, forcing): (&[f64], &Forcing),
    ) {
        let staggered = &self.operator.staggered;
        let frame = &staggered.frame;
        let dim = frame.dim();
        let width = frame.width();
        for (of, line) in stress.chunks_mut(width).enumerate() {
            for (modulus, entry) in hooke(dim, of) {
                let place = place_of_modulus(dim, modulus);
                for (column, stress) in line[..frame.columns(place, row)].iter_mut().enumerate() {
                    let part = |term: Term| {
                        self.index(term, place, frame.at(row, column))
                            .map_or(0.0, |i| change[i])
                    };
                    *stress +=
                        Complex64::new(part(Term::Modulus(modulus)), -part(Term::Loss(modulus)))
                            * strain[entry * width + column];
                }
            }
        }
        for (&at, swelling) in forcing
            .swelling_of_faces
            .range(frame.at(row, 0)..frame.at(row, width))
        {
            let share = self
                .index(Term::Admittance, Place::NODE, at)
                .map_or(0.0, |i| change[i]);
            for of in 0..dim {
                let modulus: Complex64 = hooke(dim, of)
                    .map(|(modulus, _)| staggered.modulus(modulus, at))
                    .sum();
                stress[of * width + at[frame.last()]] -= modulus * swelling * share;
            }
        }
    }

    /// The derivative of the reading with respect to each term along `row`, as `(number, value)`.
    fn slopes(
        &self,
        row: usize,
        [u, v]: [&[Complex64]; 2],
        [of_u, of_v]: [&Forcing; 2],
    ) -> Vec<(usize, f64)> {
        let staggered = &self.operator.staggered;
        let frame = &staggered.frame;
        let dim = frame.dim();
        let width = frame.width();
        let weight = |place: Place, at: At| frame.stretch(place, at) / staggered.load_factor;
        let strain_u = staggered.relaxed_strain(u, row, of_u);
        let strain_v = staggered.relaxed_strain(v, row, of_v);
        let mut slopes = Vec::new();
        let mut add = |term: Term, place: Place, at: At, value: f64| {
            slopes.extend(self.index(term, place, at).map(|i| (i, value)))
        };

        for component in 0..dim {
            let place = Place::face(component);
            for at in (0..frame.columns(place, row)).map(|column| frame.at(row, column)) {
                let i = frame.unknown(component, at);
                add(
                    Term::Density(component),
                    place,
                    at,
                    -(weight(place, at) * self.inertia_of_density(i) * u[i] * v[i]).re,
                );
            }
        }
        for of in 0..stress_count(dim) {
            let [a, b] = axes_of(dim, of);
            let place = Place::of_stress(a, b);
            for column in 0..frame.columns(place, row) {
                let at = frame.at(row, column);
                let factor =
                    weight(place, at) * frame.volume(place, at) * strain_v[of * width + column];
                for (modulus, entry) in hooke(dim, of) {
                    let slope = factor * strain_u[entry * width + column];
                    add(Term::Modulus(modulus), place, at, slope.re);
                    add(Term::Loss(modulus), place, at, slope.im);
                }
            }
        }
        for (&at, swelling) in of_u
            .swelling_of_faces
            .range(frame.at(row, 0)..frame.at(row, width))
        {
            let terms = (0..dim).map(|axis| {
                staggered.pressure_modulus(axis, at) * strain_v[axis * width + at[frame.last()]]
            });
            let slope =
                terms.sum::<Complex64>() * swelling * (dim as f64 * frame.volume(Place::NODE, at));
            add(Term::Admittance, Place::NODE, at, slope.re);
        }
        slopes
    }
}

/// The law of `δC`.
#[derive(Clone)]
struct Changed<'a> {
    elastic: &'a Elastic<'a>,
    change: &'a [f64],
    forcing: &'a Forcing,
}

impl Law for Changed<'_> {
    type Value = Complex64;

    fn stretch(&mut self, difference: Difference, row: usize, line: &mut [Complex64]) {
        Harmonic(&self.elastic.operator.staggered).stretch(difference, row, line);
    }

    fn add_stress(&mut self, stress: &mut [Complex64], strain: &[Complex64], row: usize) {
        let mut strain = strain.to_vec();
        self.elastic
            .operator
            .staggered
            .relax(&mut strain, row, self.forcing);
        self.elastic
            .add_stress_change(stress, &strain, row, (self.change, self.forcing));
    }
}

impl Dependence for Elastic<'_> {
    fn load_change(&self, change: &Terms, u: &[Complex64], sources: &[Source]) -> Vec<Complex64> {
        let staggered = &self.operator.staggered;
        let change = &change.0[0];
        let law = Changed {
            elastic: self,
            change,
            forcing: &staggered.forcing(sources).unwrap_or_default(),
        };
        let mut load = bytemuck::zeroed_vec(u.len());
        staggered.product(
            &mut load,
            &law,
            |i| u[i],
            |i, force| {
                let (component, at) = staggered.frame.component_and_place(i);
                let density = self.index(Term::Density(component), Place::face(component), at);
                force - self.inertia_of_density(i) * density.map_or(0.0, |i| change[i]) * u[i]
            },
        );
        staggered.slab.part.refresh(&mut load);
        load
    }

    fn pressure_change(
        &self,
        change: &Terms,
        [u, moved]: [&[Complex64]; 2],
        sources: &[Source],
    ) -> Vec<Complex64> {
        let staggered = &self.operator.staggered;
        let frame = &staggered.frame;
        let dim = frame.dim();
        let forcing = staggered.forcing(sources).unwrap_or_default();
        let mut pressure = staggered.by_own_rows(1, |first, values| {
            let (row, start) = frame.row_and_column(staggered.held(first).unwrap_or_default());
            let strain = staggered.relaxed_strain(u, row, &forcing);
            let mut stress = vec![Complex64::ZERO; dim * frame.width()];
            self.add_stress_change(&mut stress, &strain, row, (&change.0[0], &forcing));
            for (column, value) in (start..).zip(values) {
                let sum: Complex64 = stress.chunks(frame.width()).map(|line| line[column]).sum();
                *value = -sum / (dim as f64 * staggered.load_factor);
            }
        });
        for (sum, value) in pressure
            .iter_mut()
            .zip(staggered.pressure(moved, &Forcing::default()))
        {
            *sum += value;
        }
        pressure
    }

    fn add_gradient(
        &self,
        gradient: &mut Terms,
        u: &[Complex64],
        sources: &[Source],
        v: &[Complex64],
        readings: &[Source],
    ) {
        let staggered = &self.operator.staggered;
        let [of_u, of_v] =
            [sources, readings].map(|sources| staggered.forcing(sources).unwrap_or_default());
        let own = staggered.slab.part.own(staggered.frame.rows());
        for first in own.clone().step_by(ROWS_AT_ONCE) {
            let rows = (first..own.end.min(first + ROWS_AT_ONCE)).into_par_iter();
            let slopes: Vec<_> = rows
                .map(|row| self.slopes(row, [u, v], [&of_u, &of_v]))
                .collect();
            for (number, slope) in slopes.into_iter().flatten() {
                gradient.0[0][number] += slope;
            }
        }
    }
}
