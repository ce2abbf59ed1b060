//! From the parameters to the terms.
//!
//! A model that needs the filter goes through it. Any other field enters at the nodes, as a factor of m and of `a`.
//! So does a function that was filtered for its jumps, since it has no samples to change.

use std::sync::Arc;

use super::links::LinkMap;
use super::{ADMITTANCE, DENSITIES, LINKS, LOSSY_MASS, MASS, STIFFNESS};
use crate::band_limit::{through_filter, through_resampling};
use crate::derivative::{Chain, ParameterSpace, Vector};
use crate::fd::axes::grid_axis;
use crate::fd::checks::medium_for_stencil;
use crate::fd::operator::GridOperator;
use crate::sampled_medium::SampledMedium;
use crate::slab::nodes_of;
use crate::{DiscError, Medium, Quantity};

const LUMPED: &str = "a contrast in it is too strong for the filter, and the means that take its place have none; \
                      give the medium as values on the grid's own nodes";

struct Builder<'a, 'c> {
    chain: &'c mut Chain<'a>,
    operator: &'a GridOperator,
    medium: &'a Medium,
    sampled: Arc<SampledMedium<'a>>,
    /// On any rank, so that all have the same terms.
    is_damped: bool,
    terms: Vec<Vector>,
    /// The changes of `1/a` along each axis.
    resistivity: Vec<Vector>,
}

/// Adds all the steps, and gives the arrays of the parameters and of the terms. Every rank must call it.
pub(super) fn chain_to_terms<'a>(
    chain: &mut Chain<'a>,
    operator: &'a GridOperator,
    medium: &'a Medium,
    quantities: &[Quantity],
) -> Result<(Vec<Vector>, Vec<Vector>), DiscError> {
    let GridOperator {
        grid, slab, sides, ..
    } = operator;
    let order = 2 * operator.reach();
    let sampled = medium_for_stencil(grid, slab, order, medium, sides, operator.omega)?;
    let is_lumped = sampled
        .filtered_stiffness()
        .is_some_and(|filtered| !filtered.lumped.is_empty());
    let is_lumped = slab.part.ranks().any(is_lumped);

    let nodes = nodes_of(grid, &slab.held).len();
    let links = operator.mass.len() * operator.reach();
    let densities = 2 * operator.jumps.interfaces.len();
    let lengths = [nodes, nodes, nodes, nodes, densities, links, links, links];
    let mut builder = Builder {
        terms: lengths.map(|len| chain.vector(len)).to_vec(),
        resistivity: (0..grid.dim()).map(|_| chain.vector(nodes)).collect(),
        is_damped: slab.part.ranks().any(sampled.is_damped()),
        sampled: Arc::new(sampled),
        chain,
        operator,
        medium,
    };

    let mut parameters = Vec::new();
    let mut filtered = Vec::new();
    let mut speed = None;
    for &quantity in quantities {
        let space = ParameterSpace::on_grid(grid, medium, quantity)?;
        let samples = builder.chain.parameter(space.count());
        let model = medium.parameter(quantity)?.model();
        let is_filtered = order > 2 && model.is_some_and(|model| model.needs_filter(grid));
        if is_lumped && (is_filtered || medium.powers(quantity)[1] != 0.0) {
            return Err(DiscError::NoDerivative {
                quantity,
                reason: LUMPED,
            });
        }

        if is_filtered {
            filtered.push((quantity, samples));
        } else {
            let added = builder.add_nodal(quantity, samples);
            slab.agree(added)?;
        }
        if quantity == Quantity::Speed {
            speed = Some(samples);
        }
        parameters.push(samples);
    }
    if !filtered.is_empty() {
        builder.add_filtered(&filtered)?;
    }
    if medium.parameter(Quantity::Attenuation).is_ok() {
        builder.finish_attenuation()?;
    }
    slab.agree(builder.add_admittance(speed))?;
    builder.add_links();
    Ok((parameters, builder.terms))
}

impl<'a> Builder<'a, '_> {
    /// Adds `factor(medium, node) · from[node]` to `to`.
    fn add(
        &mut self,
        to: Vector,
        from: Vector,
        factor: impl Fn(&SampledMedium, usize) -> f64 + Sync + 'a,
    ) {
        let sampled = Arc::clone(&self.sampled);
        self.chain
            .add_scaled(to, from, move |node| factor(&sampled, node));
    }

    /// The values of `quantity` at the nodes that the rank holds.
    fn values(&self, quantity: Quantity) -> Result<Vec<f64>, DiscError> {
        let GridOperator { grid, slab, .. } = self.operator;
        Ok(self
            .medium
            .parameter(quantity)?
            .on_planes(grid, slab.held.clone())?
            .into_owned())
    }

    /// Their change, from that of its `samples`.
    fn at_nodes(&mut self, quantity: Quantity, samples: Vector) -> Result<Vector, DiscError> {
        let GridOperator { grid, slab, .. } = self.operator;
        match self.medium.parameter(quantity)?.model() {
            Some(model) => {
                let means = self.values(quantity)?;
                through_resampling(self.chain, (quantity, samples), model, (grid, slab), means)
            }
            None => Ok(self
                .chain
                .cropped(samples, grid.shape(), std::slice::from_ref(&slab.held))),
        }
    }

    fn add_nodal(&mut self, quantity: Quantity, samples: Vector) -> Result<(), DiscError> {
        let values = self.values(quantity)?;
        let change = self.at_nodes(quantity, samples)?;
        let [of_mass, of_stiffness] = self.medium.powers(quantity);
        if of_mass == 0.0 && of_stiffness == 0.0 {
            self.add(self.terms[LOSSY_MASS], change, move |medium, node| {
                medium.mass_under_damping(node) * medium.damping_slope(node, quantity, values[node])
            });
            return Ok(());
        }

        let relative = self.chain.scaled(change, move |node| 1.0 / values[node]);
        if of_mass != 0.0 {
            self.add(self.terms[MASS], relative, move |medium, node| {
                of_mass * (medium.mass(node) - medium.excess_mass(node))
            });
        }
        let of_loss =
            of_mass + f64::from(quantity == Quantity::Speed && self.medium.loss_has_speed());
        if of_loss != 0.0 && self.is_damped {
            self.add(self.terms[LOSSY_MASS], relative, move |medium, node| {
                of_loss * medium.mass(node) * medium.damping.at(node)
            });
        }
        if of_stiffness != 0.0 {
            self.add_nodal_stiffness(relative, of_stiffness);
        }
        Ok(())
    }

    /// For an `a` that goes with this `power` of a field, whose `relative` change is given.
    fn add_nodal_stiffness(&mut self, relative: Vector, power: f64) {
        let GridOperator {
            grid, slab, jumps, ..
        } = self.operator;
        self.add(self.terms[STIFFNESS], relative, move |medium, node| {
            power * medium.stiffness(node)
        });
        for axis in 0..grid.dim() {
            self.add(self.resistivity[axis], relative, move |medium, node| {
                let filtered = medium.filtered_stiffness();
                -power
                    * filtered.map_or(1.0 / medium.stiffness(node), |filtered| {
                        filtered.resistivity[axis][node]
                    })
            });
        }

        let held = nodes_of(grid, &slab.held);
        let mut entries = Vec::new();
        for (index, interface) in jumps.interfaces.iter().enumerate() {
            let stride: usize = grid.shape()[interface.axis + 1..].iter().product();
            for side in 0..2 {
                let node = (interface.node + side * stride).min(held.end - 1) - held.start;
                entries.push((2 * index + side, node, -power * interface.density[side]));
            }
        }
        self.chain.add(self.terms[DENSITIES], relative, entries);
    }

    fn add_filtered(&mut self, parameters: &[(Quantity, Vector)]) -> Result<(), DiscError> {
        let GridOperator {
            grid,
            slab,
            sides,
            jumps,
            ..
        } = self.operator;
        let change = through_filter(
            self.chain,
            parameters,
            self.medium,
            (grid, sides, slab),
            &jumps.interfaces,
        )?;
        self.add(self.terms[MASS], change.mass, |medium, node| {
            medium.unfiltered_mass(node)
        });
        self.add(
            self.terms[LOSSY_MASS],
            change.lossy_mass,
            move |medium, node| medium.unfiltered_mass(node) * medium.unfiltered_damping(node),
        );

        let same = [
            (self.terms[STIFFNESS], change.stiffness),
            (self.terms[DENSITIES], change.densities),
        ];
        for (to, from) in same
            .into_iter()
            .chain(self.resistivity.iter().copied().zip(change.resistivity))
        {
            self.chain.add_scaled(to, from, |_| 1.0);
        }
        Ok(())
    }

    /// An attenuation takes `(ηm)²/(4ω²m)` off m.
    fn finish_attenuation(&mut self) -> Result<(), DiscError> {
        if self
            .operator
            .slab
            .part
            .ranks()
            .any(self.sampled.has_excess_mass())
        {
            return Err(DiscError::NoDerivative {
                quantity: Quantity::Attenuation,
                reason: LUMPED,
            });
        }
        let omega = self.operator.omega;
        let plain = self.terms[MASS];
        self.terms[MASS] = self
            .chain
            .vector(nodes_of(&self.operator.grid, &self.operator.slab.held).len());
        self.add(self.terms[MASS], plain, |medium, node| {
            1.0 + medium.loss_tangent(node).powi(2)
        });
        self.add(
            self.terms[MASS],
            self.terms[LOSSY_MASS],
            move |medium, node| -medium.loss_tangent(node) / omega,
        );
        Ok(())
    }

    /// An impedance side takes c at its nodes, even from a model that is filtered.
    fn add_admittance(&mut self, speed: Option<Vector>) -> Result<(), DiscError> {
        let mut boundaries = self.operator.boundaries();
        if !boundaries.any(|(.., boundary)| boundary.has_admittance()) {
            return Ok(());
        }
        let admittance = self.terms[ADMITTANCE];
        self.add(admittance, self.terms[STIFFNESS], |medium, node| {
            1.0 / medium.speed.at(node)
        });
        if let Some(samples) = speed {
            let change = self.at_nodes(Quantity::Speed, samples)?;
            self.add(admittance, change, |medium, node| {
                -medium.stiffness(node) / medium.speed.at(node).powi(2)
            });
        }
        Ok(())
    }

    fn add_links(&mut self) {
        for slot in 0..3 {
            if let Some(axis) = grid_axis(&self.operator.grid, slot) {
                let map = LinkMap {
                    operator: self.operator,
                    medium: Arc::clone(&self.sampled),
                    slot,
                };
                self.chain
                    .add(self.terms[LINKS + slot], self.resistivity[axis], map);
            }
        }
    }
}
