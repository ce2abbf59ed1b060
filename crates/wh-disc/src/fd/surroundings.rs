//! The medium along a grid's open sides, and the walls that meet them.

use num_complex::Complex64;
use rayon::prelude::*;
use wh_mesh::{Point, Side};

use super::operator::GridOperator;
use super::walls::nodes_on;
use crate::DiscError;
use crate::internal::SMALLEST_TASK;
use crate::sampled_medium::SampledMedium;
use crate::scattering::{Coefficients, Flank, Surroundings, Unevenness};
use crate::slab::nodes_of;
use crate::wall::Place;

impl GridOperator {
    /// Every rank must call it, and all get the same.
    pub(super) fn find_surroundings(
        &self,
        medium: &SampledMedium,
    ) -> Result<Surroundings, DiscError> {
        let Self { grid, slab, .. } = self;
        let ranks = slab.part.ranks();
        let first = nodes_of(grid, &slab.held).start;
        let own = nodes_of(grid, &slab.own);
        let at = |node: usize| medium.coefficients(node - first);

        // A corner is as far as can be from the scatterer.
        let all_planes = 0..grid.shape()[0];
        let mut corners = self
            .open_sides()
            .flat_map(|side| nodes_on(grid, side, &all_planes));
        let corner = corners.next().ok_or_else(Surroundings::closed)?;
        let parts = own.contains(&corner).then(|| at(corner));
        let parts = parts.map(|at| [at.stiffness, at.inertia.re, at.inertia.im, at.speed]);
        let [stiffness, re, im, speed] = ranks.sum(parts.unwrap_or_default());
        let ambient = Coefficients {
            stiffness,
            inertia: Complex64::new(re, im),
            speed,
        };

        let contrast = |node: usize| at(node).contrast(&ambient);
        let nodes = self
            .open_sides()
            .flat_map(|side| nodes_on(grid, side, &slab.own));
        let (worst, node) = self.largest(nodes.map(|node| (contrast(node), node)));
        let unevenness = Unevenness {
            contrast: worst,
            between: [node, corner].map(|node| grid.position(node)),
        };
        let surroundings = Surroundings {
            medium: ambient,
            omega: self.omega,
            extents: (0..grid.dim()).map(|axis| grid.extent(axis)).collect(),
            flanks: grid
                .sides()
                .iter()
                .flat_map(|&side| self.flanks(side))
                .collect(),
        };
        surroundings.checked(unevenness, || {
            let contrasts = own
                .into_par_iter()
                .with_min_len(SMALLEST_TASK)
                .map(contrast);
            ranks.max([contrasts.reduce(|| 0.0, f64::max)])[0]
        })
    }

    fn open_sides(&self) -> impl Iterator<Item = Side> {
        let sides = self.grid.sides().iter().copied();
        sides.filter(|&side| self.sides.get(side).is_open())
    }

    /// The largest of some values on all ranks, with the first node that has it.
    fn largest(&self, own: impl Iterator<Item = (f64, usize)>) -> (f64, usize) {
        let larger = |a: (f64, usize), b: (f64, usize)| {
            if b.0 > a.0 || (b.0 == a.0 && b.1 < a.1) {
                b
            } else {
                a
            }
        };
        let none = (f64::NEG_INFINITY, 0);
        let (value, node) = own.fold(none, larger);
        let ranks = self.slab.part.ranks();
        let all = ranks
            .gather(&[value])
            .into_iter()
            .zip(ranks.gather(&[node]));
        all.fold(none, larger)
    }

    /// If `side` is a wall that meets an open side: the places along their edge where its admittance is most extreme.
    fn flanks(&self, side: Side) -> Vec<Flank> {
        let grid = &self.grid;
        let boundary = self.sides.get(side);
        let met: Vec<Side> = self
            .open_sides()
            .filter(|open| open.axis() != side.axis())
            .collect();
        if boundary.is_open() || met.is_empty() {
            return Vec::new();
        }

        let is_on = |node: usize, open: &Side| {
            let last = grid.shape()[open.axis()] - 1;
            grid.indices(node)[open.axis()] == usize::from(open.is_max()) * last
        };
        let nodes = nodes_on(grid, side, &self.slab.own);
        let edge: Vec<usize> = nodes
            .filter(|&node| met.iter().any(|open| is_on(node, open)))
            .collect();
        let admittance = |node| {
            boundary
                .admittance(Place::Node(grid, node))
                .unwrap_or_default()
        };

        let mut normal: Point = [0.0; 3];
        normal[side.axis()] = if side.is_max() { 1.0 } else { -1.0 };
        let extreme = |turn: Complex64| {
            let values = edge
                .iter()
                .map(|&node| ((turn * admittance(node)).re, node));
            let (_, node) = self.largest(values);
            Flank {
                normal,
                point: grid.position(node),
                admittance: (!boundary.is_dirichlet()).then(|| admittance(node)),
            }
        };
        let turns = [Complex64::ONE, -Complex64::ONE, Complex64::I, -Complex64::I];
        turns.map(extreme).to_vec()
    }
}
