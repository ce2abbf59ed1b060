//! A wave operator from outside this crate, as the solvers need it.

use std::sync::Arc;

use num_complex::{Complex32, Complex64};

use crate::dynamic::{Combination, DynHelmholtz};
use crate::{AtFrequency, Damping, Scales, WaveOperator};

/// A user's operator at one frequency.
pub struct SuppliedOperator {
    operator: Arc<dyn WaveOperator + Send>,
    omega: f64,
    scales: Scales,
}

impl SuppliedOperator {
    /// Takes `operator` with its `scales`. Whether it conserves energy is read from C, not from them.
    ///
    /// # Errors
    /// What is wrong with the operator or the scales, and the cure.
    pub fn new(
        operator: Arc<dyn WaveOperator + Send>,
        omega: f64,
        mut scales: Scales,
    ) -> Result<Self, &'static str> {
        let mass = operator.mass();
        let damping = operator.damping();
        let is_positive = |value: &f64| *value > 0.0 && value.is_finite();
        let is_size = |value: &f64| *value == 0.0 || is_positive(value);
        let block_entries = || damping.blocks().iter().flat_map(|block| block.entries());
        let faults = [
            (
                mass.is_empty() || !mass.iter().all(is_positive),
                "M needs a positive, finite entry for each unknown, and at least one",
            ),
            (
                ![0, mass.len()].contains(&damping.diagonal().len())
                    || !damping.diagonal().iter().all(is_size),
                "the diagonal of C needs a finite entry of zero or more for each unknown, or none at all",
            ),
            (
                block_entries().any(|(row, _, entry)| row >= mass.len() || !entry.is_finite()),
                "each block of C needs finite entries, on unknowns that exist",
            ),
            (
                operator.memory().is_some() || operator.part().is_split(),
                "it has memory variables or is split over ranks, which only a `Problem` can do",
            ),
            (
                !(1..=3).contains(&scales.dim)
                    || ![scales.crossing_time, scales.step_cost]
                        .iter()
                        .all(is_positive)
                    || ![scales.mean_damping, scales.modes_below]
                        .iter()
                        .all(is_size),
                "its scales need 1 to 3 axes, a positive crossing time and step cost, and no negative entry",
            ),
        ];
        if let Some(&(_, fault)) = faults.iter().find(|(applies, _)| *applies) {
            return Err(fault);
        }
        scales.conserves_energy = damping.is_zero();
        Ok(Self {
            operator,
            omega,
            scales,
        })
    }

    fn matrix(&self) -> AtFrequency<&(dyn WaveOperator + Send)> {
        AtFrequency::new(&*self.operator, self.omega)
    }
}

impl WaveOperator for SuppliedOperator {
    fn mass(&self) -> &[f64] {
        self.operator.mass()
    }

    fn apply_stiffness(&self, out: &mut [f64], w: &[f64]) {
        self.operator.apply_stiffness(out, w);
    }

    fn for_each_stiffness_entry(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        self.operator.for_each_stiffness_entry(visit);
    }

    fn damping(&self) -> &Damping {
        self.operator.damping()
    }

    fn max_omega(&self) -> f64 {
        self.operator.max_omega()
    }
}

impl DynHelmholtz for SuppliedOperator {
    fn omega(&self) -> f64 {
        self.omega
    }

    fn scales(&self) -> Scales {
        self.scales
    }

    fn combine(&self, out: &mut [Complex64], u: &[Complex64], terms: Combination) {
        terms.write(&self.matrix(), out, u);
    }

    fn combine_to_single(&self, out: &mut [Complex32], u: &[Complex64], terms: Combination) {
        terms.write(&self.matrix(), out, u);
    }

    fn combine_single(&self, out: &mut [Complex32], u: &[Complex32], terms: Combination) {
        terms.write(&self.matrix(), out, u);
    }

    fn for_each_entry(&self, visit: &mut dyn FnMut(usize, usize, Complex64)) {
        let omega = self.omega;
        let damping = self.damping();
        for (i, mass) in self.mass().iter().enumerate() {
            visit(
                i,
                i,
                Complex64::new(omega * omega * mass, omega * damping.diagonal_at(i)),
            );
        }
        for (row, column, entry) in damping.blocks().iter().flat_map(|block| block.entries()) {
            visit(row, column, Complex64::new(0.0, omega * entry));
        }
        self.for_each_stiffness_entry(&mut |row, column, entry| {
            visit(row, column, (-entry).into())
        });
    }

    fn symmetrising_factors(&self) -> Vec<Complex64> {
        vec![Complex64::ONE; self.size()]
    }
}
