//! The known waves in a field: adding them, taking them out, and reading between the nodes.

use std::fmt::Debug;
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;
use wh_mesh::Point;

use super::Scatterer;
use super::plane_wave::PlaneWave;
use crate::{DiscError, Sampler, Source};

/// The fewest nodes that are worth handing to another thread.
const NODES_IN_A_JOB: usize = 4096;

/// How a value is read from this rank's part of a field.
pub struct Reading {
    /// Nodes, counted from the rank's first, and their weights.
    pub(crate) weights: Vec<(usize, f64)>,
    /// Whether they rely on the condition at a wall or an interface, which only the total field meets.
    pub(crate) needs_total: bool,
}

/// The output nodes of a discretisation, counted from this rank's first.
pub trait Nodal: Debug + Send + Sync {
    /// Where a node is.
    fn position(&self, node: usize) -> Point;

    /// Whether a field holds boundary data at a node, in place of an unknown.
    fn is_fixed(&self, _node: usize) -> bool {
        false
    }

    /// How to read a field of `len` values at `position`.
    ///
    /// # Errors
    /// The field has the wrong length, or the position lies outside.
    fn reading(&self, len: usize, position: &[f64]) -> Result<Reading, DiscError>;

    /// The sum of `own` over the ranks.
    fn total(&self, own: Complex64) -> Complex64 {
        own
    }

    /// The number of the rank's first node in the whole field.
    fn first(&self) -> usize {
        0
    }
}

impl<N: Nodal> Sampler for N {
    fn sample(&self, field: &[Complex64], position: &[f64]) -> Result<Complex64, DiscError> {
        let weights = self.reading(field.len(), position)?.weights.into_iter();
        Ok(self.total(weights.map(|(node, weight)| field[node] * weight).sum()))
    }

    fn first_node(&self) -> usize {
        self.first()
    }
}

/// The background of a field that plane waves drive. As a [`Sampler`] it interpolates only the rest.
#[derive(Debug, Clone)]
pub struct Lighting {
    nodal: Arc<dyn Nodal>,
    incident: Vec<PlaneWave>,
    reflected: Vec<PlaneWave>,
    /// Whether the field has the incident waves in it.
    is_total: bool,
}

impl Lighting {
    /// Adds the background of `sources` to the `field` of their unknowns.
    ///
    /// # Errors
    /// As for their load.
    pub fn add(
        scatterer: &dyn Scatterer,
        sources: &[Source],
        field: &mut [Complex64],
    ) -> Result<Self, DiscError> {
        let backgrounds = scatterer.surroundings()?.backgrounds(sources)?;
        let nodal = scatterer.nodal();
        let waves = backgrounds.concat();
        let values = field
            .par_iter_mut()
            .enumerate()
            .with_min_len(NODES_IN_A_JOB);
        values
            .filter(|(node, _)| !nodal.is_fixed(*node))
            .for_each(|(node, value)| *value += PlaneWave::sum(&waves, nodal.position(node)));

        let reflected = backgrounds.iter().flat_map(|waves| &waves[1..]);
        Ok(Self {
            nodal,
            incident: backgrounds.iter().map(|waves| waves[0]).collect(),
            reflected: reflected.copied().collect(),
            is_total: true,
        })
    }

    /// Takes the incident waves out of `field`, if they are still in it.
    pub fn scatter(&mut self, field: &mut [Complex64]) {
        if std::mem::take(&mut self.is_total) {
            let values = field
                .par_iter_mut()
                .enumerate()
                .with_min_len(NODES_IN_A_JOB);
            values.for_each(|(node, value)| {
                *value -= PlaneWave::sum(&self.incident, self.nodal.position(node))
            });
        }
    }

    /// Follows a field that has been conjugated.
    pub fn conjugate(&mut self) {
        for wave in self.incident.iter_mut().chain(&mut self.reflected) {
            *wave = wave.conjugated();
        }
    }
}

impl Sampler for Lighting {
    fn sample(&self, field: &[Complex64], position: &[f64]) -> Result<Complex64, DiscError> {
        let reading = self.nodal.reading(field.len(), position)?;
        // What the field has beyond the part that is interpolated.
        let known = |at: Point| match (reading.needs_total, self.is_total) {
            (true, true) => Complex64::ZERO,
            (true, false) => -PlaneWave::sum(&self.incident, at),
            (false, true) => {
                PlaneWave::sum(&self.reflected, at) + PlaneWave::sum(&self.incident, at)
            }
            (false, false) => PlaneWave::sum(&self.reflected, at),
        };
        let term = |&(node, weight): &(usize, f64)| {
            (field[node] - known(self.nodal.position(node))) * weight
        };
        let point = std::array::from_fn(|axis| position.get(axis).copied().unwrap_or(0.0));
        Ok(self.nodal.total(reading.weights.iter().map(term).sum()) + known(point))
    }

    fn first_node(&self) -> usize {
        self.nodal.first()
    }
}
