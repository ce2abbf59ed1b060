//! Transducers on a grid. Each point of a face is a point source, with `1/(ρc)` interpolated from the nodes.

use num_complex::Complex64;

use super::operator::GridOperator;
use super::sampler::locate;
use crate::sheet::Sheet;
use crate::slab::nodes_of;
use crate::{DiscError, Source, Transducer};

/// A corner of the cell that holds a point.
pub(super) struct Corner {
    /// Among the nodes that the rank holds.
    pub node: usize,
    /// Its part of `√(am)` at the point.
    pub admittance: f64,
    pub stiffness: f64,
    pub mass: f64,
}

impl GridOperator {
    /// The points of the source numbered `index`, which are all inside the grid.
    pub(super) fn sheet(
        &self,
        index: usize,
        transducer: (&Transducer, Complex64),
    ) -> Result<Sheet, DiscError> {
        let finest = self
            .grid
            .spacing()
            .iter()
            .copied()
            .fold(f64::INFINITY, f64::min);
        let sheet = Sheet::new(index, transducer, self.omega, (self.grid.dim(), finest))?;
        for position in &sheet.positions {
            locate(&self.grid, position, Some(index))?;
        }
        Ok(sheet)
    }

    /// The corners around `position` that are this rank's own.
    pub(super) fn corners(&self, position: &[f64]) -> Vec<Corner> {
        let shape = self.grid.shape();
        let place = self.grid.locate(position).unwrap_or_default();
        let mut weights = vec![(0, 1.0)];
        for (&nodes, x) in shape.iter().zip(place) {
            let low = (x as usize).min(nodes - 2);
            let share = x - low as f64;
            let pair = |&(outer, weight): &(usize, f64)| {
                let first = outer * nodes + low;
                [(first, weight * (1.0 - share)), (first + 1, weight * share)]
            };
            weights = weights.iter().flat_map(pair).collect();
        }

        let own = nodes_of(&self.grid, &self.slab.own);
        let first = nodes_of(&self.grid, &self.slab.held).start;
        let corner = |(node, weight): (usize, f64)| {
            let at = self.extended(node - first);
            let stiffness = self.stiffness.at(self.index(at));
            let of_wall = self.wall_mass.get(&self.index(at)).unwrap_or(&0.0);
            let mass = (self.mass[self.index(at)] - of_wall) / self.volume(at);
            Corner {
                node: node - first,
                admittance: weight * (stiffness * mass).sqrt(),
                stiffness,
                mass,
            }
        };
        let own = weights.into_iter().filter(|(node, _)| own.contains(node));
        own.map(corner).collect()
    }

    /// At each point of `sheet`, the sum of `term` over its corners. Every rank must call it.
    pub(super) fn over_corners(&self, sheet: &Sheet, term: impl Fn(&Corner) -> f64) -> Vec<f64> {
        let sum = |position: &Vec<f64>| self.corners(position).iter().map(&term).sum();
        let own = sheet.positions.iter().map(sum).collect();
        self.slab.part.ranks().sum_arrays(own)
    }

    /// The point sources that stand for a transducer, or else the source itself. Every rank must call it.
    pub(super) fn without_faces(
        &self,
        index: usize,
        source: &Source,
    ) -> Result<Vec<Source>, DiscError> {
        let Some(transducer) = source.as_transducer() else {
            return Ok(vec![source.clone()]);
        };
        let sheet = self.sheet(index, transducer)?;
        let admittances = self.over_corners(&sheet, |corner| corner.admittance);
        let points = sheet.positions.iter().zip(sheet.strengths).zip(admittances);
        let source = |((position, strength), admittance): ((&Vec<f64>, Complex64), f64)| {
            Source::point(position, strength * admittance)
        };
        Ok(points.map(source).collect())
    }
}
