//! How the residual `Hu - b` depends on each term.

use std::borrow::Cow;

use num_complex::Complex64;

use super::{ADMITTANCE, LINKS, LOSSY_MASS, MASS, STIFFNESS};
use crate::Boundary;
use crate::fd::axes::{domain_node, face, nodes_in, stride};
use crate::fd::operator::GridOperator;

impl GridOperator {
    /// `u` with any Dirichlet data on its fixed nodes. Their part of b is then a part of `H u`.
    pub(super) fn with_data<'u>(&self, u: &'u [Complex64]) -> Cow<'u, [Complex64]> {
        let mut u = Cow::from(u);
        if self.has_boundary_data() {
            self.put_data(u.to_mut());
        }
        u
    }

    /// Calls `visit(row, term, index, ∂(Hu - b)[row]/∂term[index])` for the rank's own rows, and the terms that are
    /// live. `u` has its data.
    pub(super) fn residual_slopes(
        &self,
        u: &[Complex64],
        is_live: &[bool],
        mut visit: impl FnMut(usize, usize, usize, Complex64),
    ) {
        let own = self.slab.part.own(u.len());
        let is_free = |at: &[usize; 3]| own.contains(&self.index(*at)) && !self.is_fixed(*at);
        let i_omega = Complex64::new(0.0, self.omega);
        let reach = self.reach();

        for at in nodes_in(self.shape().map(|nodes| 0..nodes)).filter(is_free) {
            let row = self.index(at);
            let node = domain_node(&self.axes, at);
            let volume = self.volume(at);
            if is_live[MASS] {
                visit(row, MASS, node, self.omega.powi(2) * volume * u[row]);
            }
            if is_live[LOSSY_MASS] {
                visit(row, LOSSY_MASS, node, i_omega * volume * u[row]);
            }
            if !is_live[STIFFNESS] {
                continue;
            }

            for (slot, band) in self.stretched_bands.iter().enumerate() {
                let stride = stride(&self.axes, slot);
                let line = row - at[slot] * stride;
                let scale = band.scales[at[slot]] * volume;
                let mut in_layers = Complex64::ZERO;
                for (other, low, k) in self.axes[slot].neighbours(at[slot]) {
                    let slope = scale * (u[line + other * stride] - u[row]);
                    visit(row, LINKS + slot, (line + low * stride) * reach + k, slope);
                    in_layers += band.extra[low][k] * slope;
                }
                visit(row, STIFFNESS, node, in_layers);
            }
        }

        for (slot, end, boundary) in self.boundaries() {
            for at in face(&self.axes, slot, end).filter(is_free) {
                let row = self.index(at);
                let node = domain_node(&self.axes, at);
                let area = self.area(slot, at);
                match boundary {
                    wall if wall.has_admittance() && is_live[ADMITTANCE] => {
                        let admittance = self.admittance_at(wall, at);
                        visit(row, ADMITTANCE, node, i_omega * admittance * area * u[row]);
                    }
                    Boundary::NeumannData(data) if is_live[STIFFNESS] => {
                        // The load has refused data that cannot be read.
                        visit(
                            row,
                            STIFFNESS,
                            node,
                            area * self.data_at(data, at).unwrap_or_default(),
                        );
                    }
                    _ => {}
                }
            }
        }
    }
}
