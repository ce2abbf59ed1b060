//! The displacement and the pressure that the unknowns stand for.

use num_complex::Complex64;
use rayon::prelude::*;

use super::laws::Harmonic;
use super::load::Forcing;
use super::places::{At, Place, entry};
use super::points::{Indices, MOST_PLACES, Reading, Support};
use super::staggered::Staggered;
use crate::fd::{locate, plane_wave_weights};
use crate::slab::nodes_of;
use crate::{DiscError, Quantity, Sampler, Source};

/// The ways out of unknowns that stand for a vector. It can outlive its operator.
pub trait VectorForm: std::fmt::Debug + Send + Sync {
    /// The vector's components.
    fn components(&self) -> usize;

    /// The vector at the rank's own nodes, by `[node, component]`.
    fn on_nodes(&self, unknowns: &[Complex64]) -> Vec<Complex64>;

    /// The vector at `position`. Every rank must call it.
    ///
    /// # Errors
    /// The position lies outside the domain.
    fn displacement(
        &self,
        unknowns: &[Complex64],
        position: &[f64],
    ) -> Result<Vec<Complex64>, DiscError>;

    /// The pressure at the rank's own nodes, if `sources` gave a load. Every rank must call it.
    fn pressure_on_nodes(&self, unknowns: &[Complex64], sources: &[Source]) -> Vec<Complex64>;

    /// The source whose load is the transpose of a reading at `position` times `weights`. One weight reads the pressure.
    fn transposed_reading(&self, position: &[f64], weights: &[Complex64]) -> Source;
}

impl VectorForm for Staggered {
    fn components(&self) -> usize {
        self.frame.dim()
    }

    fn on_nodes(&self, unknowns: &[Complex64]) -> Vec<Complex64> {
        let dim = self.frame.dim();
        // By their number, and by how far the first lies before the node.
        let fits: Vec<Vec<Vec<f64>>> = (0..=MOST_PLACES as usize)
            .map(|count| {
                let fit =
                    |back: usize| plane_wave_weights(self.band, count.max(1), back as f64 - 0.5);
                (0..=count).map(fit).collect()
            })
            .collect();
        self.by_own_rows(dim, |first, values| {
            let mut node = first;
            for values in values.chunks_mut(dim) {
                let located = node.map(|index| index as f64);
                for (axis, value) in values.iter_mut().enumerate() {
                    let mut at = node;
                    at[axis] = at[axis].min(self.grid.shape()[axis] as isize - 2);
                    let support = Support::new(self, Reading::Displacement(axis), located);
                    if !support.is_in_phase(at) {
                        at[axis] = (node[axis] - 1).max(0);
                    }
                    let (start, count) = support.window(axis, node[axis] as f64 - 0.5, at);
                    at[axis] = start;
                    let first = self.frame.unknown(axis, self.held(at).unwrap_or_default());
                    let stride = if axis + 1 == dim {
                        1
                    } else {
                        self.frame.row_stride(axis) * self.frame.row_len()
                    };
                    let weights = &fits[count][(node[axis] - start) as usize];
                    *value = weights
                        .iter()
                        .enumerate()
                        .map(|(k, weight)| {
                            at[axis] = start + k as isize;
                            unknowns[first + k * stride] * (weight / self.phases.opening(axis, at))
                        })
                        .sum();
                }
                node[dim - 1] += 1;
            }
        })
    }

    fn displacement(
        &self,
        unknowns: &[Complex64],
        position: &[f64],
    ) -> Result<Vec<Complex64>, DiscError> {
        let located = locate(&self.grid, position, None)?;
        let own = self.own_planes();
        let component = |component: usize| {
            let weights = self
                .weights(Reading::Displacement(component), located)
                .into_iter();
            let terms = weights.filter_map(|(indices, weight)| {
                let at = self.held(indices).filter(|at| own.contains(&at[0]))?;
                Some(unknowns[self.frame.unknown(component, at)] * weight)
            });
            self.total(terms.sum())
        };
        Ok((0..self.frame.dim()).map(component).collect())
    }

    fn pressure_on_nodes(&self, unknowns: &[Complex64], sources: &[Source]) -> Vec<Complex64> {
        self.pressure(unknowns, &self.forcing(sources).unwrap_or_default())
    }

    fn transposed_reading(&self, position: &[f64], weights: &[Complex64]) -> Source {
        match weights {
            [weight] => Source::point(position, weight * self.omega * self.omega),
            _ => Source::force(
                position,
                &weights.iter().map(|weight| -weight).collect::<Vec<_>>(),
            ),
        }
    }
}

impl Staggered {
    /// The sum of each rank's `own` part.
    pub fn total(&self, own: Complex64) -> Complex64 {
        let [re, im] = self.slab.part.ranks().sum([own.re, own.im]);
        Complex64::new(re, im)
    }

    /// So many values for each of the rank's own nodes. `fill(first node, values)` sets those of a row.
    pub fn by_own_rows(
        &self,
        count: usize,
        fill: impl Fn(Indices, &mut [Complex64]) + Sync,
    ) -> Vec<Complex64> {
        let own = nodes_of(&self.grid, &self.slab.own);
        let row_len = self.grid.shape()[self.frame.last()];
        let mut values = bytemuck::zeroed_vec(count * own.len());
        values
            .par_chunks_mut(count * row_len)
            .enumerate()
            .for_each(|(row, values)| {
                fill(
                    self.grid
                        .indices(own.start + row * row_len)
                        .map(|index| index as isize),
                    values,
                );
            });
        values
    }

    /// The number among the rank's own nodes of one on the user's grid.
    fn own_node(&self, indices: Indices) -> Option<usize> {
        let mut node = 0;
        for (&index, &nodes) in indices.iter().zip(self.grid.shape()) {
            node = node * nodes + usize::try_from(index).ok().filter(|&index| index < nodes)?;
        }
        let own = nodes_of(&self.grid, &self.slab.own);
        own.contains(&node).then(|| node - own.start)
    }

    /// The strain along `row`.
    pub fn strain_of(&self, unknowns: &[Complex64], row: usize) -> Vec<Complex64> {
        self.strain(&mut Harmonic(self), row, |row| {
            &unknowns[row * self.frame.row_len()..]
        })
    }

    /// The pressure on the node `at` for each unit of the normal strain along `axis`.
    pub fn pressure_modulus(&self, axis: usize, at: At) -> Complex64 {
        let dim = self.frame.dim();
        let sum: Complex64 = (0..dim)
            .map(|of| self.modulus(entry(dim, of, axis), at))
            .sum();
        -sum / (dim as f64 * self.load_factor)
    }

    /// The pressure at the rank's own nodes. It has the sources' own stresses, so it is smooth through them.
    pub fn pressure(&self, unknowns: &[Complex64], forcing: &Forcing) -> Vec<Complex64> {
        let frame = &self.frame;
        let dim = frame.dim();
        let mut pressure = self.by_own_rows(1, |first, values| {
            let (row, start) = frame.row_and_column(self.held(first).unwrap_or_default());
            let strain = self.strain_of(unknowns, row);
            for (column, value) in (start..).zip(values) {
                let at = frame.at(row, column);
                *value = (0..dim)
                    .map(|axis| {
                        self.pressure_modulus(axis, at) * strain[axis * frame.width() + column]
                    })
                    .sum();
            }
        });

        let of_swelling = forcing.swelling.iter().map(|(&at, &strain)| {
            (
                at,
                -strain
                    * (0..dim)
                        .map(|axis| self.pressure_modulus(axis, at))
                        .sum::<Complex64>(),
            )
        });
        let normal = forcing.moments.iter().filter(|((_, of), _)| *of < dim);
        let of_moments = normal
            .map(|(&(at, _), moment)| (at, moment / (dim as f64 * frame.volume(Place::NODE, at))));
        for (at, value) in of_swelling.chain(of_moments) {
            let indices = [0, 1, 2].map(|k| {
                frame
                    .axes
                    .get(k)
                    .map_or(0, |axis| axis.first + at[k] as isize)
            });
            if let Some(node) = self.own_node(indices) {
                pressure[node] += value;
            }
        }
        pressure
    }
}

impl Sampler for Staggered {
    fn sample(&self, field: &[Complex64], position: &[f64]) -> Result<Complex64, DiscError> {
        let expected = nodes_of(&self.grid, &self.slab.own).len();
        if field.len() != expected {
            return Err(DiscError::FieldSize {
                quantity: Quantity::Field,
                found: field.len(),
                expected,
            });
        }
        let weights = self.weights(Reading::Pressure, locate(&self.grid, position, None)?);
        let terms = weights
            .into_iter()
            .filter_map(|(indices, weight)| Some(field[self.own_node(indices)?] * weight));
        Ok(self.total(terms.sum()))
    }

    fn first_node(&self) -> usize {
        nodes_of(&self.grid, &self.slab.own).start
    }
}
