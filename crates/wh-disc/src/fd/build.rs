//! Sets the operator up from a grid, a medium and the sides.

use wh_mesh::Grid;

use super::axes::{axes_of, domain_node, face, fill_nodal, grid_axis, nodal};
use super::axis::Axis;
use super::band::Band;
use super::bounds::central_bound;
use super::checks::{finished, medium_for_stencil};
use super::layer::Layers;
use super::near_jump::Jumps;
use super::operator::GridOperator;
use super::overview::Overview;
use super::scales::scales;
use super::scheme::{GridScheme, Stencil};
use super::slabs::Slabs;
use super::stiffness::Stiffness;
use super::tuning::Tuning;
use crate::band_limit::Strain;
use crate::limits::INERTIA;
use crate::sampled_medium::SampledMedium;
use crate::slab::{Slab, nodes_of};
use crate::{Boundary, Damping, DiscError, Medium, Ranks, Sides};

impl GridOperator {
    /// Discretises `medium` on `grid` at the angular frequency `omega`, with Taylor's weights. For the
    /// fitted ones, see [`with_scheme`](Self::with_scheme).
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
        Self::with_scheme(
            grid,
            GridScheme::new(order).stencil(Stencil::Taylor),
            medium,
            sides,
            omega,
            ranks,
        )
    }

    /// As [`split`](Self::split), with a choice of stencil and of the layers' error. For one process, pass
    /// [`Ranks::ALONE`].
    ///
    /// # Errors
    /// As there, and if the layers' error is out of range.
    pub fn with_scheme(
        grid: &Grid,
        scheme: GridScheme,
        medium: &Medium,
        sides: &Sides,
        omega: f64,
        ranks: &Ranks,
    ) -> Result<Self, DiscError> {
        scheme.check()?;
        let order = scheme.order;
        let slabs = Slabs::new(grid, order, medium, sides);
        let slab = slabs.slab(ranks)?;
        let medium = medium_for_stencil(grid, &slab, order, medium, sides, omega)?;
        let medium = slab.agree(finished(medium, grid, &slab))?;

        let [own, held] = [&slab.own, &slab.held].map(|planes| nodes_of(grid, planes));
        let overview = Overview::new(
            &medium,
            grid.dim(),
            own.start - held.start..own.end - held.start,
            ranks,
        );

        let tuning = Tuning::new(
            grid,
            scheme,
            sides,
            omega,
            &slab,
            &medium.speed,
            overview.slowest_speed,
        );
        let sides = &tuning.sides;
        let slab = slabs.with_layers(slab, sides);

        // It comes from the whole grid, so that every rank has the same.
        let whole = axes_of(grid, &Slab::whole(grid), &tuning.stencils, sides);
        let unit_bound = match overview.has_uniform_stiffness {
            true => whole.iter().map(Axis::eigenvalue_bound).sum(),
            false => central_bound(&whole),
        };
        let axes = axes_of(grid, &slab, &tuning.stencils, sides);
        let layers: [Layers; 3] = std::array::from_fn(|slot| {
            let first_side = 2 * grid_axis(grid, slot).unwrap_or(0);
            Layers::new(
                &axes[slot],
                [0, 1].map(|end| tuning.profiles[first_side + end]),
                omega,
            )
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
            spring: None,
            damping: Damping::default(),
            jumps: Jumps {
                interfaces: medium.interfaces(grid, &slab.held).into(),
                are_filtered: medium.filtered_stiffness().is_some(),
                found: Default::default(),
            },
            strain: None,
            narrow_layer: tuning.narrow_layer,
            scales: scales(grid, order, &overview, sides, omega),
            slab,
            unit_bound,
            axes,
            layers,
        };
        operator.damping = operator.damping_matrix(&medium);
        operator.take_back_excess_mass(&medium);
        if order > 2 {
            operator.strain = Strain::worst(&operator.jumps.interfaces, grid, omega, ranks);
        }

        let in_range = |m: &f64| INERTIA.contains(&(m * omega * omega));
        if ranks.any(!operator.mass.iter().all(in_range)) {
            Err(DiscError::Overflow)
        } else {
            Ok(operator)
        }
    }

    /// Where M has more than the filtered m, adds ω² times the excess to K's diagonal, so that H has none.
    fn take_back_excess_mass(&mut self, medium: &SampledMedium) {
        let ranks = self.slab.part.ranks();
        if !ranks.any(medium.has_excess_mass()) {
            return;
        }

        let omega_squared = self.omega * self.omega;
        let mut spring = nodal(&self.axes, |volume, node| {
            omega_squared * volume * medium.excess_mass(node)
        });
        let mut most = 0.0f64;
        for (index, entry) in spring
            .iter_mut()
            .enumerate()
            .filter(|(_, entry)| **entry > 0.0)
        {
            let at = self.indices(index);
            if self.is_fixed(at) {
                *entry = 0.0;
            }
            most = most.max(*entry / self.volume(at));
        }
        if let Stiffness::Uniform(a) = self.stiffness {
            self.unit_bound += ranks.max([most])[0] / a;
        }
        self.spring = Some(spring);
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
