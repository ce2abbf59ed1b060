//! Sources and boundary data into the load, and the unknowns back into a field.

use std::sync::Arc;

use num_complex::Complex64;

use super::axes::{domain_node, face, nodes_in};
use super::operator::GridOperator;
use super::sampler::GridSampler;
use crate::derivative::Linearisation;
use crate::lengths::assert_len;
use crate::samples::finite;
use crate::scattering::Scatterer;
use crate::slab::nodes_of;
use crate::{
    Boundary, DiscError, Discretisation, Field, Helmholtz, Medium, Quantity, Sampler, Scales,
    Source, Transducer,
};

impl GridOperator {
    pub(super) fn grid_sampler(&self) -> GridSampler {
        GridSampler::new(&self.grid, &self.sides, self.scales.points_per_wavelength)
            .on(self.slab.clone(), self.jumps.clone())
    }

    /// Where a node of the user's grid lies in the extended one.
    pub(super) fn extended(&self, mut node: usize) -> [usize; 3] {
        let mut at = [0; 3];
        for (slot, axis) in self.axes.iter().enumerate().rev() {
            at[slot] = axis.domain().start + node % axis.domain().len();
            node /= axis.domain().len();
        }
        at
    }

    /// The rank's own unknowns that a point source at `position` loads, with their weights. Every rank must call it.
    pub(super) fn free_rows(&self, sampler: &GridSampler, position: &[f64]) -> Vec<(usize, f64)> {
        let own = nodes_of(&self.grid, &self.slab.own);
        let first = nodes_of(&self.grid, &self.slab.held).start;
        let row = |(node, weight): (usize, f64)| {
            let at = own.contains(&node).then(|| self.extended(node - first))?;
            (!self.is_fixed(at)).then(|| (self.index(at), weight))
        };
        let weights = sampler.weights(position, None).unwrap_or_default();
        weights.into_iter().filter_map(row).collect()
    }

    /// Boundary data at `at`. Like the medium, it continues into a PML.
    pub(super) fn data_at(
        &self,
        data: &Field<Complex64>,
        at: [usize; 3],
    ) -> Result<Complex64, DiscError> {
        data.check_size(Quantity::BoundaryData, self.grid.node_count())?;
        let node = nodes_of(&self.grid, &self.slab.held).start + domain_node(&self.axes, at);
        let position = self.grid.position(node);
        finite(
            Quantity::BoundaryData,
            data.at(node, position),
            &position[..self.grid.dim()],
        )
    }

    /// The load, which may be wrong in the halo.
    fn own_load(&self, sources: &[Source]) -> Result<Vec<Complex64>, DiscError> {
        // Zeroed by the system, so the pages that a point source leaves alone take no memory.
        let mut load = match sources.iter().any(Source::is_plane_wave) {
            true => self.incident_load(sources)?,
            false => bytemuck::zeroed_vec(self.size()),
        };
        let sampler = self.grid_sampler();
        for (index, source) in sources
            .iter()
            .enumerate()
            .filter(|pair| !pair.1.is_plane_wave())
        {
            // Ranks talk while they spread a point source, so all must get that far or none.
            let parts = self.without_faces(index, source)?;
            let spread = parts.iter().try_for_each(|part| {
                sampler.spread(
                    index,
                    part,
                    |node| self.volume(self.extended(node)),
                    |node, value| load[self.index(self.extended(node))] += value,
                )
            });
            self.slab.agree(spread)?;
        }

        for (slot, end, boundary) in self.boundaries() {
            match boundary {
                Boundary::DirichletData(data) => {
                    for at in face(&self.axes, slot, end) {
                        self.lift(&mut load, slot, at, self.data_at(data, at)?);
                    }
                }
                Boundary::NeumannData(data) => {
                    for at in face(&self.axes, slot, end) {
                        let index = self.index(at);
                        load[index] -= self.data_at(data, at)?
                            * self.stiffness.at(index)
                            * self.area(slot, at);
                    }
                }
                _ => {}
            }
        }

        // A fixed node has no load. Writing only where there is one leaves the other pages untouched.
        for (slot, end, _) in self
            .boundaries()
            .filter(|(slot, end, _)| self.axes[*slot].ends[*end].fixed)
        {
            for index in face(&self.axes, slot, end).map(|at| self.index(at)) {
                if load[index] != Complex64::ZERO {
                    load[index] = Complex64::ZERO;
                }
            }
        }
        Ok(load)
    }

    /// Sets the fixed nodes that have Dirichlet data.
    pub(super) fn put_data(&self, unknowns: &mut [Complex64]) {
        // Data that cannot be read are NaN here; `load` has refused them.
        for (slot, end, boundary) in self.boundaries() {
            if let Boundary::DirichletData(data) = boundary {
                for at in face(&self.axes, slot, end) {
                    unknowns[self.index(at)] = self
                        .data_at(data, at)
                        .unwrap_or(Complex64::new(f64::NAN, f64::NAN));
                }
            }
        }
    }

    /// Moves the known value `value` at the fixed node `at` to the right-hand side.
    fn lift(&self, load: &mut [Complex64], slot: usize, at: [usize; 3], value: Complex64) {
        for (other, ..) in self.axes[slot].neighbours(at[slot]) {
            let mut near = at;
            near[slot] = other;
            self.couplings(slot, &self.stretched_bands[slot], near, |column, _, c| {
                if column == self.index(at) {
                    load[self.index(near)] -= c * self.volume(near) * value;
                }
            });
        }
    }
}

impl Discretisation for GridOperator {
    fn for_each_entry(&self, visit: &mut dyn FnMut(usize, usize, Complex64)) {
        self.entries(visit);
    }

    fn symmetrising_factor(&self, row: usize) -> Complex64 {
        let stretches = self
            .layers
            .iter()
            .zip(self.indices(row))
            .map(|(layers, node)| 1.0 + layers.response(layers.node_rates[node], self.omega));
        stretches.product::<Complex64>().inv()
    }

    fn longest_journey(&self, load: &[Complex64]) -> f64 {
        self.share_of_the_diagonal(load)
    }

    fn admittances(&self, face: &Transducer) -> Vec<(Vec<f64>, f64)> {
        let Ok(sheet) = self.sheet(0, (face, Complex64::ONE)) else {
            return Vec::new();
        };
        let admittances = self.over_corners(&sheet, |corner| corner.admittance);
        sheet.positions.into_iter().zip(admittances).collect()
    }

    fn scatterer(&self) -> Result<&dyn Scatterer, DiscError> {
        Ok(self)
    }

    fn sampler(&self) -> Arc<dyn Sampler> {
        Arc::new(self.grid_sampler())
    }

    fn load(&self, sources: &[Source]) -> Result<Vec<Complex64>, DiscError> {
        let mut load = self.slab.agree(self.own_load(sources))?;
        self.slab.part.refresh(&mut load);
        Ok(load)
    }

    fn field(&self, mut unknowns: Vec<Complex64>) -> Vec<Complex64> {
        assert_len("unknowns", unknowns.len(), self.size());

        self.put_data(&mut unknowns);

        // Drop the PML and the halo, by moving each row of the rank's own nodes to the front.
        let len = nodes_of(&self.grid, &self.slab.own).len();
        if self.size() > len {
            let [mut xs, ys, zs] = self.axes.each_ref().map(|axis| axis.domain());
            xs.start += self.slab.own.start - self.slab.held.start;
            xs.end -= self.slab.held.end - self.slab.own.end;
            for (row, at) in nodes_in([xs, ys, zs.start..zs.start + 1]).enumerate() {
                unknowns.copy_within(self.index(at)..self.index(at) + zs.len(), row * zs.len());
            }
            unknowns.truncate(len);
        }
        unknowns
    }

    fn linearised<'a>(
        &'a self,
        medium: &'a Medium,
        quantities: &[Quantity],
    ) -> Result<Linearisation<'a>, DiscError> {
        self.linearisation(medium, quantities)
    }

    fn scales(&self) -> Scales {
        self.scales
    }
}
