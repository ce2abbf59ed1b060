//! Sets the operator up from a grid, a medium and the sides.

use num_complex::Complex64;
use wh_mesh::Grid;

use super::axes::{axes_of, fill_nodal, grid_axis, nodal};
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
use super::walls::{coarse_wall, has_stiff_spring};
use crate::band_limit::Strain;
use crate::limits::INERTIA;
use crate::sampled_medium::SampledMedium;
use crate::scattering::Surroundings;
use crate::slab::{Slab, nodes_of};
use crate::{Damping, DiscError, Medium, Ranks, Sides, WaveOperator};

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
        let mut overview = Overview::new(
            &medium,
            grid.dim(),
            own.start - held.start..own.end - held.start,
            ranks,
        );

        overview.has_uniform_stiffness &= !has_stiff_spring((grid, &slab), sides, &medium, omega)?;
        let coarse_wall = coarse_wall((grid, &slab), sides, &medium, omega);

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
            wall_mass: Default::default(),
            damping: Damping::default(),
            surroundings: Err(Surroundings::closed()),
            jumps: Jumps {
                interfaces: medium.interfaces(grid, &slab.held).into(),
                are_filtered: medium.filtered_stiffness().is_some(),
                found: Default::default(),
            },
            strain: None,
            narrow_layer: tuning.narrow_layer,
            coarse_wall,
            scales: scales(grid, order, &overview, sides, omega),
            slab,
            unit_bound,
            axes,
            layers,
        };
        let walls = operator.wall_terms(&medium);
        operator.damping = operator.damping_matrix(&medium, &walls);
        operator.add_masses(&walls);
        operator.add_springs(&medium, &walls);
        operator.surroundings = operator.find_surroundings(&medium);
        // A wall may absorb nothing after all.
        let absorbs = ranks.any(!operator.damping.is_zero());
        operator.scales.conserves_energy = !absorbs && operator.memory().is_none();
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

    /// K's diagonal: the springs of `walls`, and ω² times any mass that M has beyond the filtered m, so that H has none.
    fn add_springs(&mut self, medium: &SampledMedium, walls: &[(usize, Complex64)]) {
        let ranks = self.slab.part.ranks();
        let has_spring = medium.has_excess_mass() || walls.iter().any(|(_, term)| term.im > 0.0);
        if !ranks.any(has_spring) {
            return;
        }

        let omega_squared = self.omega * self.omega;
        let mut spring = nodal(&self.axes, |volume, node| {
            omega_squared * volume * medium.excess_mass(node)
        });
        for &(index, term) in walls {
            spring[index] += self.omega * term.im.max(0.0);
        }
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

    fn add_masses(&mut self, walls: &[(usize, Complex64)]) {
        for &(index, term) in walls.iter().filter(|(_, term)| term.im < 0.0) {
            self.mass[index] -= term.im / self.omega;
            *self.wall_mass.entry(index).or_default() -= term.im / self.omega;
        }
    }

    /// C: `η m` over each cell, and what `walls` absorb.
    fn damping_matrix(&self, medium: &SampledMedium, walls: &[(usize, Complex64)]) -> Damping {
        if walls.is_empty() && !medium.is_damped() {
            return Damping::default();
        }

        let mut diagonal = vec![0.0; self.mass.len()];
        if medium.is_damped() {
            fill_nodal(&self.axes, &mut diagonal, |volume, node| {
                volume * medium.mass(node) * medium.damping.at(node)
            });
        }
        for &(index, term) in walls {
            diagonal[index] += term.re;
        }
        Damping::from_diagonal(diagonal)
    }
}
