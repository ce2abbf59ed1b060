//! Plane waves on a grid: their load, and the far field.
//!
//! Each wave takes the wavenumber that the stencil gives it, so that it meets the discrete equation of the uniform
//! medium exactly. It is a product of one factor for each axis, and so is what the open sides do to it.

use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;

use super::axes::{grid_axis, nodes_in};
use super::operator::GridOperator;
use crate::scattering::{Nodal, PlaneWave, Scatterer, Surroundings};
use crate::{Boundary, DiscError, Helmholtz, Source};

/// Newton's steps from the true wavenumber to the stencil's. Four reach round-off.
const NEWTON_STEPS: usize = 8;

/// What is left of a row's terms under this share of them is round-off, mostly in the waves' phases.
const ROUND_OFF: f64 = 1e-11;

/// One axis's part of a wave, at the nodes of the extended grid.
struct Factor {
    values: Vec<Complex64>,
    /// What the central stencil multiplies them by.
    symbol: Complex64,
}

impl GridOperator {
    /// The second difference of `exp(iκx)` along the axis in `slot` over that wave, and its derivative by κ.
    fn symbol(&self, slot: usize, kappa: Complex64) -> [Complex64; 2] {
        let axis = &self.axes[slot];
        let mut sums = [Complex64::ZERO; 2];
        for (link, span) in axis.central.links().iter().take(axis.reach).zip(1..) {
            let length = f64::from(span) * axis.spacing;
            sums[0] -= 4.0 * link * (0.5 * kappa * length).sin().powi(2);
            sums[1] -= 2.0 * link * length * (kappa * length).sin();
        }
        sums.map(|sum| sum / axis.spacing.powi(2))
    }

    /// The factors of `wave`, whose amplitude is in the first.
    fn factors(&self, wave: &PlaneWave) -> [Factor; 3] {
        let axes = [0, 1, 2].map(|slot| grid_axis(&self.grid, slot));
        let cosines = axes.map(|axis| axis.map_or(0.0, |axis| wave.direction[axis]));
        let mut wavenumber = wave.wavenumber;
        for _ in 0..NEWTON_STEPS {
            let mut miss = wave.wavenumber.powi(2);
            let mut slope = Complex64::ZERO;
            for (slot, cosine) in cosines.iter().enumerate() {
                let [value, derivative] = self.symbol(slot, wavenumber * cosine);
                miss += value;
                slope += derivative * cosine;
            }
            wavenumber -= miss.fdiv(slope);
        }

        std::array::from_fn(|slot| {
            let kappa = wavenumber * cosines[slot];
            let along = &self.axes[slot];
            let start = axes[slot].map_or(0.0, |axis| {
                let first = if axis == 0 { self.slab.held.start } else { 0 };
                self.grid.coordinate(axis, first) - wave.anchor[axis]
            });
            let scale = if slot == 0 {
                wave.amplitude
            } else {
                Complex64::ONE
            };
            let value = |node: usize| {
                let offset = start + (node as f64 - along.domain().start as f64) * along.spacing;
                scale * (Complex64::I * kappa * offset).exp()
            };
            Factor {
                values: (0..along.nodes).map(value).collect(),
                symbol: self.symbol(slot, kappa)[0],
            }
        })
    }

    /// The rows along the axis in `slot` that a scatterer can change: the user's, and those of a PML that are linked to them.
    fn scattering_rows(&self, slot: usize) -> Range<usize> {
        let axis = &self.axes[slot];
        let [before, after] = axis
            .ends
            .map(|end| axis.reach.min(end.layer).saturating_sub(1));
        axis.domain().start - before..axis.domain().end + after
    }

    /// For each node along the axis in `slot`, the condition at the nearer of the slab's sides, if that is open.
    fn open_ends(&self, slot: usize) -> Vec<Option<&Boundary>> {
        let domain = self.axes[slot].domain();
        let ends: Vec<_> = self.boundaries().filter(|side| side.0 == slot).collect();
        let nearer = |node: usize| {
            let is_low = 2 * node < domain.start + domain.end;
            let end = if is_low { ends.first() } else { ends.last() };
            end.map(|side| side.2).filter(|side| side.is_open())
        };
        (0..self.axes[slot].nodes).map(nearer).collect()
    }

    /// Calls `visit(row, column, value)` for what the open ends make of the uniform medium's operator along one axis,
    /// less `symbol` times the identity. Only the scattering rows count, and `a` is 1.
    fn open_entries(
        &self,
        slot: usize,
        symbol: Complex64,
        surroundings: &Surroundings,
        mut visit: impl FnMut(usize, usize, Complex64),
    ) {
        let axis = &self.axes[slot];
        let band = &self.stretched_bands[slot];
        let ends = self.open_ends(slot);
        for row in self.scattering_rows(slot) {
            let mut diagonal = -symbol;
            for (column, low, k) in axis.neighbours(row) {
                let link = band.scales[row] * (axis.links[low][k] + band.extra[low][k]);
                diagonal -= link;
                if !axis.is_fixed(column) {
                    visit(row, column, link);
                }
            }
            if ends[row].is_some_and(|end| !end.is_pml()) && [0, axis.nodes - 1].contains(&row) {
                diagonal +=
                    Complex64::I * self.omega / (surroundings.medium.speed * axis.width(row));
            }
            visit(row, row, diagonal);
        }
    }

    /// The load of the plane waves among `sources`: `-Hv`, less what the open sides alone would make of v.
    pub(super) fn incident_load(&self, sources: &[Source]) -> Result<Vec<Complex64>, DiscError> {
        let surroundings = self.surroundings()?;
        let waves = surroundings.backgrounds(sources)?.concat();
        let waves: Vec<[Factor; 3]> = waves.iter().map(|wave| self.factors(wave)).collect();
        let defect = |slot: usize, factor: &Factor| {
            let ends = self.open_ends(slot);
            let mut defect = vec![Complex64::ZERO; ends.len()];
            self.open_entries(slot, factor.symbol, surroundings, |row, column, value| {
                if ends[row].is_some() {
                    defect[row] += value * factor.values[column];
                }
            });
            defect
        };
        let defects = waves
            .iter()
            .map(|factors| [0, 1, 2].map(|slot| defect(slot, &factors[slot])));
        let defects: Vec<[Vec<Complex64>; 3]> = defects.collect();

        let parts = |factors: &[Factor; 3], at: [usize; 3]| {
            [0, 1, 2].map(|slot| factors[slot].values[at[slot]])
        };
        let background = |index: usize| {
            let at = self.indices(index);
            let waves = waves.iter().filter(|_| !self.is_fixed(at));
            waves
                .map(|factors| parts(factors, at).iter().product::<Complex64>())
                .sum()
        };
        let background: Vec<Complex64> = (0..self.size()).into_par_iter().map(background).collect();

        let rows = [0, 1, 2].map(|slot| self.scattering_rows(slot));
        let mut load = bytemuck::zeroed_vec(self.size());
        self.apply_with(&mut load, &background, |index, image| {
            let at = self.indices(index);
            let is_inside = (0..3).all(|slot| rows[slot].contains(&at[slot]));
            if !is_inside || self.is_fixed(at) {
                return Complex64::ZERO;
            }
            let scale = surroundings.medium.stiffness * self.volume(at);
            let mut value = -image;
            let mut size = 0.0;
            for (factors, [dx, dy, dz]) in waves.iter().zip(&defects) {
                let [x, y, z] = parts(factors, at);
                value += scale * (dx[at[0]] * y * z + x * (dy[at[1]] * z + y * dz[at[2]]));
                size += (x * y * z).l1_norm();
            }
            let is_noise = value.l1_norm() < ROUND_OFF * scale * self.unit_bound * size;
            if is_noise { Complex64::ZERO } else { value }
        });
        Ok(load)
    }

    /// This rank's part of `Σ ψ H₀w` over the scattering rows, for one wave ψ and the uniform medium's H₀ with `a = 1`. Summed
    /// by parts, it leaves only the nodes near the open sides.
    fn surface_sum(
        &self,
        w: &[Complex64],
        wave: &PlaneWave,
        surroundings: &Surroundings,
    ) -> Complex64 {
        let factors = self.factors(wave);
        let weighted = [0, 1, 2].map(|slot| {
            let values = factors[slot].values.iter().enumerate();
            values
                .map(|(node, value)| value * self.axes[slot].width(node))
                .collect::<Vec<_>>()
        });
        let own = self.slab.part.own(w.len());

        let mut sum = Complex64::ZERO;
        for (slot, axis) in self.axes.iter().enumerate() {
            let mut weights = vec![Complex64::ZERO; axis.nodes];
            self.open_entries(
                slot,
                factors[slot].symbol,
                surroundings,
                |row, column, value| {
                    weights[column] += weighted[slot][row] * value;
                },
            );
            for (node, end) in self.open_ends(slot).iter().enumerate() {
                let noise = ROUND_OFF * self.unit_bound * weighted[slot][node].l1_norm();
                if end.is_none() || weights[node].l1_norm() < noise {
                    continue;
                }
                let mut plane = [0, 1, 2].map(|slot| self.scattering_rows(slot));
                plane[slot] = node..node + 1;
                let mut along = weighted.each_ref();
                along[slot] = &weights;
                let nodes = nodes_in(plane).filter(|&at| own.contains(&self.index(at)));
                let term = |at: [usize; 3]| {
                    along[0][at[0]] * along[1][at[1]] * along[2][at[2]] * w[self.index(at)]
                };
                sum += nodes.map(term).sum::<Complex64>();
            }
        }
        sum
    }
}

impl Scatterer for GridOperator {
    fn surroundings(&self) -> Result<&Surroundings, DiscError> {
        self.surroundings.as_ref().map_err(Clone::clone)
    }

    fn nodal(&self) -> Arc<dyn Nodal> {
        Arc::new(self.grid_sampler())
    }

    fn surface_integrals(
        &self,
        unknowns: &[Complex64],
        listeners: &[Vec<PlaneWave>],
    ) -> Vec<Complex64> {
        let integral = |waves: &Vec<PlaneWave>| {
            let sums = waves.iter().zip(self.surroundings.iter().cycle());
            sums.map(|(wave, surroundings)| self.surface_sum(unknowns, wave, surroundings))
                .sum()
        };
        let own: Vec<Complex64> = listeners.par_iter().map(integral).collect();
        let sums = self
            .slab
            .part
            .ranks()
            .sum_arrays(bytemuck::cast_slice(&own).to_vec());
        bytemuck::cast_slice(&sums).to_vec()
    }
}
