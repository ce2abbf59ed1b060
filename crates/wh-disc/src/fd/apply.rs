//! Double-precision products with K and H, and their entries.

use fearless_simd::Simd;
use num_complex::{Complex, Complex64};
use rayon::prelude::*;

use super::axes::{NODES_IN_A_JOB, stride};
use super::band::{Band, Value};
use super::operator::GridOperator;
use crate::kernel::{SimdJob, SimdLevel};
use crate::lengths::assert_len;
use crate::{Damping, Helmholtz, MemoryVariables, Part, Real, WaveOperator};

impl GridOperator {
    /// Calls `visit(other unknown, whether it is fixed along this axis, c)` for each term
    /// `c (u[other] - u[at])` of one axis's part of `∇·(a∇u)`.
    #[inline(always)]
    pub(super) fn couplings<V: Value>(
        &self,
        slot: usize,
        band: &Band<V>,
        at: [usize; 3],
        mut visit: impl FnMut(usize, bool, V),
    ) {
        let axis = &self.axes[slot];
        let node = at[slot];
        let index = self.index(at);
        let stride = stride(&self.axes, slot);
        let line = index - node * stride;
        for (other, low, k) in axis.neighbours(node) {
            let mut from = at;
            from[slot] = low;
            let link =
                V::from(self.link(slot, from, k)) + band.extra[low][k] * self.stiffness.at(index);
            visit(
                line + other * stride,
                axis.is_fixed(other),
                band.scales[node] * link,
            );
        }
    }

    /// Sets `out[i] = finish(i, -(K u)[i])`, for the K that `bands` describe.
    fn negated_product<E: Copy + Sync, V: Value, O: Send>(
        &self,
        out: &mut [O],
        u: &[E],
        widen: impl Fn(E) -> V + Copy + Sync,
        bands: &[Band<V>; 3],
        finish: impl Fn(usize, V) -> O + Sync,
    ) {
        assert_len("out", out.len(), self.size());
        assert_len("u", u.len(), self.size());

        let len = self.axes[2].nodes;
        let rows_in_job = 1 + NODES_IN_A_JOB / len;
        let level = SimdLevel::best();
        out.par_chunks_mut(rows_in_job * len)
            .enumerate()
            .for_each(|(job, out)| {
                level.run(Rows {
                    operator: self,
                    first_row: job * rows_in_job,
                    out,
                    u,
                    widen,
                    bands,
                    finish: &finish,
                });
            });
    }
}

/// One thread's rows of a product.
struct Rows<'a, E, V, O, W, F> {
    operator: &'a GridOperator,
    first_row: usize,
    out: &'a mut [O],
    u: &'a [E],
    widen: W,
    bands: &'a [Band<V>; 3],
    finish: &'a F,
}

impl<E: Copy, V: Value, O, W: Fn(E) -> V + Copy, F: Fn(usize, V) -> O> SimdJob
    for Rows<'_, E, V, O, W, F>
{
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let [planes, rows, along] = &self.operator.axes;
        let mut sum = vec![V::from(0.0); along.nodes];
        for (row, out) in (self.first_row..).zip(self.out.chunks_mut(along.nodes)) {
            let x = row / rows.nodes;
            let y = row % rows.nodes;
            sum.fill(V::from(0.0));
            if !planes.is_fixed(x) && !rows.is_fixed(y) {
                self.operator
                    .divergence(&mut sum, self.u, self.widen, [x, y], self.bands);
            }
            for z in [0, along.nodes - 1]
                .into_iter()
                .filter(|&z| along.is_fixed(z))
            {
                sum[z] = V::from(0.0);
            }

            let cell = planes.width(x) * rows.width(y) * along.spacing;
            if let Some(spring) = &self.operator.spring {
                let first = row * along.nodes;
                for (z, (sum, weight)) in sum.iter_mut().zip(&along.weights).enumerate() {
                    *sum -= (self.widen)(self.u[first + z]) * (spring[first + z] / (cell * weight));
                }
            }
            for (z, ((out, &sum), weight)) in
                out.iter_mut().zip(&sum).zip(&along.weights).enumerate()
            {
                *out = (self.finish)(row * along.nodes + z, sum * (cell * weight));
            }
        }
    }
}

impl WaveOperator for GridOperator {
    fn mass(&self) -> &[f64] {
        &self.mass
    }

    fn apply_stiffness(&self, out: &mut [f64], w: &[f64]) {
        assert_len("w", w.len(), self.size());
        self.negated_product(out, w, |value| value, &self.bands, |_, negated| -negated);
    }

    fn for_each_stiffness_entry(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        self.negated_entries(&self.bands, |row, column, value| visit(row, column, -value));
    }

    fn damping(&self) -> &Damping {
        &self.damping
    }

    fn memory(&self) -> Option<&dyn MemoryVariables> {
        self.grid
            .sides()
            .iter()
            .any(|&side| self.sides.get(side).pml_cells() > 0)
            .then_some(self)
    }

    fn part(&self) -> &Part {
        &self.slab.part
    }

    fn max_omega(&self) -> f64 {
        let bounds = self.bounds();
        let part = self.part();
        let ratios = part.own(bounds.len()).map(|i| bounds[i] / self.mass[i]);
        part.ranks().max([ratios.fold(0.0, f64::max)])[0].sqrt()
    }
}

impl Helmholtz for GridOperator {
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
        let omega = self.omega;
        let mass = &self.mass[..];
        let damping = &self.damping;
        self.negated_product(
            out,
            u,
            T::widen_complex,
            &self.stretched_bands,
            #[inline(always)]
            |i, divergence| {
                let diagonal =
                    Complex64::new(omega * omega * mass[i], omega * damping.diagonal_at(i));
                finish(i, diagonal * T::widen_complex(u[i]) + divergence)
            },
        );
    }
}

impl GridOperator {
    /// The entries of `-K`, for the K that `bands` describe.
    fn negated_entries<V: Value>(
        &self,
        bands: &[Band<V>; 3],
        mut visit: impl FnMut(usize, usize, V),
    ) {
        for row in 0..self.size() {
            let at = self.indices(row);
            let mut diagonal = V::from(0.0 - self.spring_at(row));
            for (slot, band) in bands.iter().enumerate().filter(|_| !self.is_fixed(at)) {
                self.couplings(slot, band, at, |column, fixed, c| {
                    diagonal -= c * self.volume(at);
                    if !fixed {
                        visit(row, column, c * self.volume(at));
                    }
                });
            }
            visit(row, row, diagonal);
        }
    }

    pub(super) fn entries(&self, visit: &mut dyn FnMut(usize, usize, Complex64)) {
        self.negated_entries(&self.stretched_bands, |row, column, mut value| {
            if row == column {
                value += self.omega
                    * Complex64::new(self.omega * self.mass[row], self.damping.diagonal_at(row));
            }
            visit(row, column, value);
        });
    }
}
