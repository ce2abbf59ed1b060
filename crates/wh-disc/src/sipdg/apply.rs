//! Double-precision products with K and H, and the entries of H.

use num_complex::{Complex, Complex64};
use rayon::prelude::*;
use wh_mesh::Face;

use super::element::Local;
use super::kernel::SipdgKernel;
use super::operator::Sipdg;
use crate::dense::Matrix;
use crate::kernel::{Buffer, GradedBounds, Kernel, LANES, Sweepable};
use crate::lengths::assert_len;
use crate::spectrum::largest_eigenvalue;
use crate::{AtFrequency, Damping, Helmholtz, Real, WaveOperator};

/// The triangles whose dense blocks the threads make at one time. They take a few megabytes.
const TRIANGLES_AT_ONCE: usize = 256;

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

        let bounds = self.bounds_with(|_| vec![1.0; self.reference.modes()]);
        self.bounds.get_or_init(|| bounds).clone()
    }

    fn graded_bounds(&self) -> Option<&GradedBounds> {
        if self.graded_bounds.get().is_none() {
            let _ = self.graded_bounds.set(self.graded());
        }
        self.graded_bounds.get()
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

        let triangles: Vec<usize> = (0..self.elements.len()).collect();
        for batch in triangles.chunks(TRIANGLES_AT_ONCE) {
            let rows = batch
                .par_iter()
                .map(|&triangle| self.stiffness_rows(triangle));
            for (&triangle, blocks) in batch.iter().zip(rows.collect::<Vec<_>>()) {
                for (other, block) in blocks {
                    let first = self.unknown(other, 0);
                    for (i, entries) in block.rows().enumerate() {
                        let row = self.unknown(triangle, i);
                        for (j, entry) in entries.iter().enumerate() {
                            visit(row, first + j * LANES, (-entry).into());
                        }
                    }
                }
            }
        }
    }

    /// The blocks of K in the rows of `triangle`, each with the triangle of its columns.
    fn stiffness_rows(&self, triangle: usize) -> Vec<(usize, Matrix)> {
        let element = &self.elements[triangle];
        let Local {
            volume: mut own,
            values,
            fluxes,
        } = element.local(&self.reference);
        let mut blocks = Vec::new();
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
                let [value, flux] = [&theirs.values, &theirs.fluxes].map(|matrices| {
                    matrices[other.edge].scaled_rows(|k| if k % 2 == 0 { -1.0 } else { 1.0 })
                });
                blocks.push((other.triangle, coupling(&value, &flux)));
            }
        }
        blocks.push((triangle, own));
        blocks
    }
}
