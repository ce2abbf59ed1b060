//! How the weights of a source or a receiver depend on the densities of a jump beside it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use crate::Source;
use crate::fd::near_jump::WeightSlopes;
use crate::fd::operator::GridOperator;
use crate::fd::sampler::GridSampler;
use crate::slab::nodes_of;

/// The slopes of one point's weights. Their densities are numbered as on the rank that owns the point.
struct Found {
    owner: usize,
    slopes: WeightSlopes,
}

/// Every rank must make the same calls.
pub(super) struct Points<'a> {
    operator: &'a GridOperator,
    /// `None` if no jump changes.
    sampler: Option<GridSampler>,
    /// By the bits of the point, since every shot has the same receivers.
    found: Mutex<HashMap<[u64; 3], Arc<Option<Found>>>>,
}

impl<'a> Points<'a> {
    pub fn new(operator: &'a GridOperator, do_densities_change: bool) -> Self {
        let has_jumps = !operator.jumps.interfaces.is_empty();
        let is_needed = operator
            .slab
            .part
            .ranks()
            .any(do_densities_change && has_jumps);
        Self {
            operator,
            sampler: is_needed.then(|| operator.grid_sampler()),
            found: Mutex::default(),
        }
    }

    /// The `sources` with each transducer as points, or none if no weights change.
    pub fn among(&self, sources: &[Source]) -> Vec<Source> {
        let sources = sources.iter().filter(|_| self.sampler.is_some());
        let parts = |source| self.operator.without_faces(0, source).unwrap_or_default();
        sources.flat_map(parts).collect()
    }

    fn at(&self, position: &[f64]) -> Arc<Option<Found>> {
        let (Some(sampler), Some(point)) = (&self.sampler, self.operator.grid.locate(position))
        else {
            return Arc::default();
        };
        let mut found = self.found.lock().unwrap_or_else(PoisonError::into_inner);
        let found = found.entry(point.map(f64::to_bits));
        Arc::clone(found.or_insert_with(|| {
            let slopes = sampler.weight_slopes(point);
            Arc::new(slopes.map(|(owner, slopes)| Found { owner, slopes }))
        }))
    }

    /// The unknown at each of the `nodes` that is this rank's own, with its place among them.
    fn own_rows(&self, nodes: &[usize]) -> Vec<(usize, usize)> {
        let GridOperator { grid, slab, .. } = self.operator;
        let own = nodes_of(grid, &slab.own);
        let first = nodes_of(grid, &slab.held).start;
        let row = |node: usize| self.operator.index(self.operator.extended(node - first));
        let nodes = nodes
            .iter()
            .enumerate()
            .filter(|(_, node)| own.contains(node));
        nodes.map(|(place, &node)| (row(node), place)).collect()
    }

    /// The change of the weight of each of the rank's own unknowns, for a `change` of the densities.
    pub fn weight_changes(&self, position: &[f64], change: &[f64]) -> Vec<(usize, f64)> {
        let found = self.at(position);
        let Some(Found { owner, slopes }) = &*found else {
            return Vec::new();
        };
        let ranks = self.operator.slab.part.ranks();
        let own_densities = slopes.densities.iter().filter(|_| ranks.rank() == *owner);
        let changes = ranks.broadcast(
            *owner,
            own_densities.map(|&density| change[density]).collect(),
        );
        let weight = |place: usize| -> f64 {
            let terms = slopes.by_density().zip(&changes);
            terms.map(|(slopes, change)| slopes[place] * change).sum()
        };
        let rows = self.own_rows(&slopes.nodes).into_iter();
        rows.map(|(row, place)| (row, weight(place))).collect()
    }

    /// Adds the derivative of `Σ weight · value(unknown)` with respect to each density.
    pub fn add_gradient(
        &self,
        gradient: &mut [f64],
        position: &[f64],
        value: impl Fn(usize) -> f64,
    ) {
        let found = self.at(position);
        let Some(Found { owner, slopes }) = &*found else {
            return;
        };
        let ranks = self.operator.slab.part.ranks();
        let rows = self.own_rows(&slopes.nodes);
        for (&density, slopes) in slopes.densities.iter().zip(slopes.by_density()) {
            let own = rows.iter().map(|&(row, place)| slopes[place] * value(row));
            let [sum] = ranks.sum([own.sum()]);
            if ranks.rank() == *owner {
                gradient[density] += sum;
            }
        }
    }
}
