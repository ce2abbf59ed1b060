//! Sets the operator up from a grid, a medium and the sides.

use wh_mesh::Grid;

use super::axes::{axes_of, domain_node, face, fill_nodal, nodal};
use super::axis::Axis;
use super::band::Band;
use super::checks::checked_medium;
use super::layer::Layers;
use super::operator::GridOperator;
use super::overview::Overview;
use super::scales::scales;
use super::slabs::Slabs;
use super::stiffness::Stiffness;
use crate::limits::INERTIA;
use crate::medium::SampledMedium;
use crate::slab::{Slab, nodes_of};
use crate::{Boundary, Damping, DiscError, Medium, Ranks, Sides};

impl GridOperator {
    /// Discretises `medium` on `grid` at the angular frequency `omega`.
    ///
    /// # Errors
    /// If the order is not 2, 4, 6 or 8, or needs more nodes than an axis has; if `omega`, the medium or a
    /// side's condition is out of range; or if a field does not fit the grid.
    pub fn new(
        grid: &Grid,
        order: usize,
        medium: &Medium,
        sides: &Sides,
        omega: f64,
    ) -> Result<Self, DiscError> {
        Self::split(grid, order, medium, sides, omega, &Ranks::ALONE)
    }

    /// Discretises this rank's slab of planes along x. Every rank must call it with the same arguments, and
    /// likewise the methods that give a load, a kernel or the highest frequency.
    ///
    /// # Errors
    /// As for [`new`](Self::new), and [`DiscError::TooManyRanks`] if the grid is too short along x. If one
    /// rank fails, the others give [`DiscError::OnRank`].
    pub fn split(
        grid: &Grid,
        order: usize,
        medium: &Medium,
        sides: &Sides,
        omega: f64,
        ranks: &Ranks,
    ) -> Result<Self, DiscError> {
        let slab = Slabs::new(grid, order, medium, sides).slab(ranks)?;
        let medium = slab.agree(checked_medium(grid, &slab, order, medium, sides, omega))?;

        let [own, held] = [&slab.own, &slab.held].map(|planes| nodes_of(grid, planes));
        let overview = Overview::new(
            &medium,
            grid.dim(),
            own.start - held.start..own.end - held.start,
            ranks,
        );

        // It comes from the whole grid, so that every rank has the same.
        let unit_bound = axes_of(grid, &Slab::whole(grid), order, sides)
            .iter()
            .map(Axis::eigenvalue_bound)
            .sum();
        let axes = axes_of(grid, &slab, order, sides);

        // Each layer is tuned to the fastest speed on its side, over all ranks.
        let layers: [Layers; 3] = std::array::from_fn(|slot| {
            let fastest = |end: usize| {
                let nodes = face(&axes, slot, end).filter(|_| axes[slot].ends[end].layer > 0);
                nodes
                    .map(|at| medium.speed.at(domain_node(&axes, at)))
                    .fold(0.0, f64::max)
            };
            Layers::new(&axes[slot], ranks.max([0, 1].map(fastest)), omega)
        });

        let mut operator = Self {
            grid: grid.clone(),
            sides: sides.clone(),
            omega,
            bands: std::array::from_fn(|slot| Band::new(&axes[slot], &layers[slot], |_| 0.0)),
            stretched_bands: std::array::from_fn(|slot| {
                Band::new(&axes[slot], &layers[slot], |rate| {
                    layers[slot].response(rate, omega)
                })
            }),
            stiffness: Stiffness::new(&axes, &medium, overview.has_uniform_stiffness),
            mass: nodal(&axes, |volume, node| volume * medium.mass(node)),
            damping: Damping::default(),
            scales: scales(grid, order, &overview, sides, omega),
            slab,
            unit_bound,
            axes,
            layers,
        };
        operator.damping = operator.damping_matrix(&medium);

        let in_range = |m: &f64| INERTIA.contains(&(m * omega * omega));
        if ranks.any(!operator.mass.iter().all(in_range)) {
            Err(DiscError::Overflow)
        } else {
            Ok(operator)
        }
    }

    /// C: `η m` over each cell, and `z a/c` over each impedance side.
    fn damping_matrix(&self, medium: &SampledMedium) -> Damping {
        let impedances: Vec<_> = self
            .boundaries()
            .filter_map(|(slot, end, side)| {
                if let Boundary::Impedance(z) = *side {
                    Some((slot, end, z))
                } else {
                    None
                }
            })
            .collect();
        if impedances.is_empty() && !medium.is_damped() {
            return Damping::default();
        }

        let mut diagonal = vec![0.0; self.mass.len()];
        if medium.is_damped() {
            fill_nodal(&self.axes, &mut diagonal, |volume, node| {
                volume * medium.mass(node) * medium.damping.at(node)
            });
        }
        for (slot, end, z) in impedances {
            for at in face(&self.axes, slot, end) {
                let node = domain_node(&self.axes, at);
                diagonal[self.index(at)] +=
                    z * medium.stiffness(node) / medium.speed.at(node) * self.area(slot, at);
            }
        }
        Damping::from_diagonal(diagonal)
    }
}
