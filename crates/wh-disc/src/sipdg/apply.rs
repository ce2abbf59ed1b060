//! Double-precision products with K and H, and the entries of H.

use num_complex::{Complex, Complex64};
use rayon::prelude::*;
use wh_mesh::Face;

use super::element::Local;
use super::kernel::SipdgKernel;
use super::operator::Sipdg;
use crate::dense::Matrix;
use crate::kernel::{Buffer, Kernel, Sweepable};
use crate::lengths::assert_len;
use crate::spectrum::largest_eigenvalue;
use crate::{AtFrequency, Damping, Helmholtz, Real, WaveOperator};

impl WaveOperator for Sipdg {
    fn mass(&self) -> &[f64] {
        &self.mass
    }

    fn apply_stiffness(&self, out: &mut [f64], w: &[f64]) {
        let kernel = self
            .product
            .get_or_init(|| self.pack(&vec![1.0; self.mass.len()]));

        let idle = self.scratch.lock().ok().and_then(|mut idle| idle.pop());
        let mut scratch = idle.unwrap_or_else(|| Buffer::zeroed(kernel.memory_slots()));
        kernel.apply(out, w, &mut scratch);
        if let Ok(mut idle) = self.scratch.lock() {
            idle.push(scratch);
        }
    }

    fn for_each_stiffness_entry(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        crate::operator::stiffness_entries(self, visit);
    }

    fn damping(&self) -> &Damping {
        &self.damping
    }

    fn max_omega(&self) -> f64 {
        // Not inside `get_or_init`: while a thread waits for its product, it may take up a job that calls this.
        let known = self.max_omega.get().copied();
        let value = known.unwrap_or_else(|| {
            largest_eigenvalue(|out, w| self.apply_stiffness(out, w), &self.mass).sqrt()
        });
        *self.max_omega.get_or_init(|| value)
    }
}

impl Sweepable for Sipdg {
    type Kernel<T: Real> = SipdgKernel<T>;

    fn stiffness_bounds(&self) -> Vec<f64> {
        if let Some(bounds) = self.bounds.get() {
            return bounds.clone();
        }

        // The elements give B its shape, and the largest eigenvalue of B⁻¹K its size.
        let local: Vec<Vec<f64>> = self
            .elements
            .par_iter()
            .map(|element| element.stiffnesses(&self.reference))
            .collect();
        let mut bounds = self.by_unknown(|triangle, mode| local[triangle][mode]);
        let factor = largest_eigenvalue(|out, w| self.apply_stiffness(out, w), &bounds);
        bounds.iter_mut().for_each(|bound| *bound *= factor);
        self.bounds.get_or_init(|| bounds).clone()
    }

    fn kernel<T: Real>(&self, bounds: &[f64], _: f64) -> SipdgKernel<T> {
        self.pack(bounds)
    }
}

impl Helmholtz for Sipdg {
    fn omega(&self) -> f64 {
        self.omega
    }

    fn size(&self) -> usize {
        self.mass.len()
    }

    fn apply_with<T: Real, O: Send>(
        &self,
        out: &mut [O],
        u: &[Complex<T>],
        finish: impl Fn(usize, Complex64) -> O + Sync,
    ) {
        assert_len("out", out.len(), self.size());
        assert_len("u", u.len(), self.size());
        AtFrequency::new(self, self.omega).apply_with(out, u, finish);
    }
}

impl Sipdg {
    /// The entries of H, from dense element matrices that share nothing with the kernel's loops.
    pub(super) fn entries(&self, visit: &mut dyn FnMut(usize, usize, Complex64)) {
        for (i, mass) in self.mass.iter().enumerate() {
            visit(
                i,
                i,
                Complex64::new(
                    self.omega.powi(2) * mass,
                    self.omega * self.damping.diagonal_at(i),
                ),
            );
        }
        for (row, column, entry) in self
            .damping
            .blocks()
            .iter()
            .flat_map(|block| block.entries())
        {
            visit(row, column, Complex64::new(0.0, self.omega * entry));
        }

        let mut subtract = |triangle: usize, other: usize, block: &Matrix| {
            for (i, row) in block.rows().enumerate() {
                for (j, entry) in row.iter().enumerate() {
                    visit(
                        self.unknown(triangle, i),
                        self.unknown(other, j),
                        (-entry).into(),
                    );
                }
            }
        };

        for (triangle, element) in self.elements.iter().enumerate() {
            let Local {
                volume: mut own,
                values,
                fluxes,
            } = element.local(&self.reference);
            for edge in 0..3 {
                // One face's energy, between this side's unknowns and those that give `value` and `flux`.
                let coupling = |value: &Matrix, flux: &Matrix| {
                    let face_term = value
                        .scaled_rows(|_| element.faces[edge].penalty)
                        .plus(-1.0, flux);
                    values[edge]
                        .transposed_times(&face_term)
                        .plus(-1.0, &fluxes[edge].transposed_times(value))
                };
                own = own.plus(1.0, &coupling(&values[edge], &fluxes[edge]));
                if let Some(other) = self.mesh.neighbour(Face { triangle, edge }) {
                    // The edge runs the other way there, and both the jump and the normal change sign.
                    let theirs = self.elements[other.triangle].local(&self.reference);
                    let across = |matrix: &Matrix| {
                        matrix.scaled_rows(|k| if k % 2 == 0 { -1.0 } else { 1.0 })
                    };
                    subtract(
                        triangle,
                        other.triangle,
                        &coupling(
                            &across(&theirs.values[other.edge]),
                            &across(&theirs.fluxes[other.edge]),
                        ),
                    );
                }
            }
            subtract(triangle, triangle, &own);
        }
    }
}
