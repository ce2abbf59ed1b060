//! The losses and the PML in time.
//!
//! Each is a memory variable `ψ' = -βψ - d g`, which is added to a term g.
//!
//! - In a PML, g is a difference along the layer's axis, and `β = d + κ`. That multiplies it by `1/s`.
//! - Where Q is not uniform, the stress is `C_∞ ε + ψ`, with `g = Δ ε` and `β = d = ω`. This standard linear solid has the
//!   moduli `C_∞ - Δ (1 + i)/2` at ω, so `Δ` is twice their loss.

use super::laws::{Instant, add_hooke};
use super::operator::ElasticOperator;
use super::places::{Difference, moduli_count, stress_count};
use super::product::Law;
use super::rows::Rows;
use super::staggered::Staggered;
use crate::MemoryVariables;
use crate::fd::SHIFT;
use crate::lengths::assert_len;

/// The share of a modulus that may be lost. Past 1, which is Q = 1, the solid would have no stiffness at rest.
const MOST_LOSS: f64 = 0.9;

/// The moduli of the waves, where Q is not uniform.
#[derive(Debug)]
pub(super) struct Relaxation {
    /// `C_∞`.
    pub instant: Rows<f64>,
    /// Δ.
    pub relaxing: Rows<f64>,
}

impl Relaxation {
    /// A loss that would make the waves grow is changed. That slows the iteration, and leaves H as it is.
    pub fn new(staggered: &Staggered) -> Option<Self> {
        let losses = staggered.losses.as_ref()?;
        let frame = &staggered.frame;
        let dim = frame.dim();
        let width = frame.width();
        let normal = stress_count(dim);
        let relaxing = Rows::new(frame.shape, moduli_count(dim), |row, lines: &mut [f64]| {
            for column in 0..width {
                let [real, mut loss] = [&staggered.moduli, losses].map(|rows| {
                    std::array::from_fn::<f64, 9, _>(|k| {
                        if k < moduli_count(dim) {
                            rows.line(row, k)[column]
                        } else {
                            0.0
                        }
                    })
                });
                // The moduli of a uniform compression, and of a shear between the axes.
                let bulk = |c: &[f64; 9]| {
                    (c[..normal].iter().sum::<f64>() + c[dim..normal].iter().sum::<f64>())
                        / (dim * dim) as f64
                };
                let shear = |c: &[f64; 9]| c[0] + c[1] - 2.0 * c[dim];
                let gain = (-bulk(&loss)).max(0.0);
                loss[..normal].iter_mut().for_each(|loss| *loss += gain);

                let share = |real: f64, loss: f64| {
                    if loss > MOST_LOSS * real {
                        (MOST_LOSS * real / loss).max(0.0)
                    } else {
                        1.0
                    }
                };
                let of_normal =
                    share(bulk(&real), bulk(&loss)).min(share(shear(&real), shear(&loss)));
                for (k, line) in lines.chunks_mut(width).enumerate() {
                    line[column] = 2.0
                        * loss[k]
                        * if k < normal {
                            of_normal
                        } else {
                            share(real[k], loss[k])
                        };
                }
            }
        });
        let instant = Rows::new(frame.shape, moduli_count(dim), |row, lines: &mut [f64]| {
            for (k, line) in lines.chunks_mut(width).enumerate() {
                let parts = staggered
                    .moduli
                    .line(row, k)
                    .iter()
                    .zip(relaxing.line(row, k));
                line.iter_mut()
                    .zip(parts)
                    .for_each(|(sum, (real, relaxing))| *sum = real + 0.5 * relaxing);
            }
        });
        Some(Self { instant, relaxing })
    }
}

/// The product with the memory variables, which notes their rates.
struct Remembering<'a> {
    operator: &'a ElasticOperator,
    memory: &'a [f64],
    rates: &'a mut [f64],
}

impl Remembering<'_> {
    /// Gives the variable `index`, which has the unit of w and is stored over `unit`, and sets its rate.
    fn advance(&mut self, index: usize, unit: f64, [decay, gain]: [f64; 2], term: f64) -> f64 {
        self.rates[index] =
            -self.operator.staggered.omega * (decay * self.memory[index] + gain * term / unit);
        self.memory[index] * unit
    }

    /// A typical strain and stress for a displacement of 1.
    fn units(&self) -> [f64; 2] {
        let spacing = self.operator.staggered.frame.axes[0].spacing;
        [1.0 / spacing, self.operator.typical_modulus / spacing]
    }
}

impl Law for Remembering<'_> {
    type Value = f64;

    fn stretch(&mut self, difference: Difference, row: usize, line: &mut [f64]) {
        let operator = self.operator;
        let frame = &operator.staggered.frame;
        let rates = &frame.axes[difference.axis].rates[usize::from(difference.ends_between())];
        let [strain, stress] = self.units();
        let unit = if difference.is_of_stress {
            stress * strain
        } else {
            strain
        };
        let in_planes = [row / frame.shape[1], row % frame.shape[1]];
        let band = operator.zones.band(frame.dim(), difference, in_planes);
        let columns = (0..band.gap.start).chain(band.gap.end..line.len());
        for (index, column) in (band.first..).zip(columns) {
            let rate = rates
                .get(frame.at(row, column)[difference.axis])
                .copied()
                .unwrap_or(0.0);
            line[column] += self.advance(index, unit, [rate + SHIFT, rate], line[column]);
        }
    }

    fn add_stress(&mut self, stress: &mut [f64], strain: &[f64], row: usize) {
        let operator = self.operator;
        if let Some(relaxation) = &operator.relaxation {
            let frame = &operator.staggered.frame;
            add_hooke(
                frame,
                stress,
                strain,
                (&relaxation.relaxing, row),
                |modulus, strain| modulus * strain,
            );
            let [_, unit] = self.units();
            for (index, term) in (operator.zones.len + row * stress.len()..).zip(&mut *stress) {
                *term = self.advance(index, unit, [1.0; 2], *term);
            }
        }
        Instant::add_stress(&mut operator.instant(), stress, strain, row);
    }
}

impl MemoryVariables for ElasticOperator {
    fn variables(&self) -> usize {
        let frame = &self.staggered.frame;
        let stresses = frame.rows() * stress_count(frame.dim()) * frame.width();
        self.zones.len + usize::from(self.relaxation.is_some()) * stresses
    }

    fn apply(&self, force: &mut [f64], rates: &mut [f64], w: &[f64], memory: &[f64]) {
        assert_len("force", force.len(), self.mass.len());
        assert_len("rates", rates.len(), self.variables());
        assert_len("w", w.len(), self.mass.len());
        assert_len("memory", memory.len(), self.variables());

        let staggered = &self.staggered;
        let mut bare = vec![0.0; w.len()];
        staggered.product(&mut bare, &self.instant(), |i| w[i], |_, force| force);
        let mut law = Remembering {
            operator: self,
            memory,
            rates,
        };
        let read = |first: usize, row: &mut [f64]| row.copy_from_slice(&w[first..][..row.len()]);
        staggered.product_on(
            &mut law,
            0..staggered.frame.shape[0],
            &read,
            &mut |first, whole| {
                (first..)
                    .zip(whole)
                    .for_each(|(i, whole)| force[i] += whole - bare[i]);
            },
        );
    }

    fn max_rate(&self) -> f64 {
        let rates = self
            .staggered
            .frame
            .axes
            .iter()
            .flat_map(|axis| axis.rates.iter().flatten());
        self.staggered.omega * rates.fold(1.0, |most: f64, rate| most.max(rate + SHIFT))
    }
}
