//! The derivative of a grid's operator with respect to its medium.
//!
//! `medium` goes from the parameters to the terms, with `links` for a varying `a`. `rows` has the terms' part in the
//! residual, and `points` their part in the weights of sources and receivers, and `sheets` in a transducer's strength.

mod links;
mod medium;
mod points;
mod rows;
mod sheets;

use num_complex::Complex64;

use self::points::Points;
use super::operator::GridOperator;
use crate::derivative::{Chain, Dependence, Linearisation, Terms};
use crate::{DiscError, Discretisation, Medium, Quantity, Source};

/// The places of the terms. At the nodes of the user's grid that the rank holds: m, ηm, `a`, and `a/c`.
const MASS: usize = 0;
const LOSSY_MASS: usize = 1;
const STIFFNESS: usize = 2;
const ADMITTANCE: usize = 3;
/// `1/a` on both sides of each jump.
const DENSITIES: usize = 4;
/// From here on, for each slot of an axis: the links of each unknown, by their length.
const LINKS: usize = 5;

struct GridDependence<'a> {
    operator: &'a GridOperator,
    /// The factors that make H symmetric. They turn a solve with H into one with its transpose.
    symmetrising: Vec<Complex64>,
    points: Points<'a>,
}

impl GridOperator {
    pub(super) fn linearisation<'a>(
        &'a self,
        medium: &'a Medium,
        quantities: &[Quantity],
    ) -> Result<Linearisation<'a>, DiscError> {
        let mut chain = Chain::default();
        let (parameters, terms) = medium::chain_to_terms(&mut chain, self, medium, quantities)?;
        let rows = 0..self.mass.len();
        let dependence = GridDependence {
            operator: self,
            symmetrising: rows.map(|row| self.symmetrising_factor(row)).collect(),
            points: Points::new(self, chain.is_live(terms[DENSITIES])),
        };
        Ok(Linearisation {
            chain,
            parameters,
            terms,
            dependence: Box::new(dependence),
        })
    }
}

impl Dependence for GridDependence<'_> {
    fn load_change(
        &self,
        Terms(change): &Terms,
        u: &[Complex64],
        sources: &[Source],
    ) -> Vec<Complex64> {
        let operator = self.operator;
        let mut load = vec![Complex64::ZERO; u.len()];
        let is_live: Vec<bool> = change.iter().map(|term| !term.is_empty()).collect();
        operator.residual_slopes(
            &operator.with_data(u),
            &is_live,
            |row, term, index, slope| {
                load[row] -= slope * change[term][index];
            },
        );
        self.add_sheet_changes(&mut load, change, sources);
        for (position, amplitude) in self
            .points
            .among(sources)
            .iter()
            .filter_map(Source::as_point)
        {
            for (row, weight) in self.points.weight_changes(position, &change[DENSITIES]) {
                if !operator.is_fixed(operator.indices(row)) {
                    load[row] += amplitude * weight;
                }
            }
        }
        operator.slab.part.refresh(&mut load);
        load
    }

    fn reading_change(
        &self,
        Terms(change): &Terms,
        u: &[Complex64],
        position: &[f64],
    ) -> Complex64 {
        let operator = self.operator;
        let weights = self.points.weight_changes(position, &change[DENSITIES]);
        let u = if weights.is_empty() {
            u.into()
        } else {
            operator.with_data(u)
        };
        let sum: Complex64 = weights
            .into_iter()
            .map(|(row, weight)| u[row] * weight)
            .sum();
        let [re, im] = operator.slab.part.ranks().sum([sum.re, sum.im]);
        Complex64::new(re, im)
    }

    fn add_gradient(
        &self,
        Terms(gradient): &mut Terms,
        u: &[Complex64],
        sources: &[Source],
        v: &[Complex64],
        readings: &[Source],
    ) {
        let u = self.operator.with_data(u);
        let is_live: Vec<bool> = gradient.iter().map(|term| !term.is_empty()).collect();
        self.operator
            .residual_slopes(&u, &is_live, |row, term, index, slope| {
                gradient[term][index] -= (self.symmetrising[row] * v[row] * slope).re;
            });
        self.add_sheet_gradients(gradient, v, sources);
        for (points, field) in [(&self.points.among(sources)[..], v), (readings, &u)] {
            for (position, amplitude) in points.iter().filter_map(Source::as_point) {
                let weigh = |row: usize| (amplitude * field[row]).re;
                self.points
                    .add_gradient(&mut gradient[DENSITIES], position, weigh);
            }
        }
    }
}
