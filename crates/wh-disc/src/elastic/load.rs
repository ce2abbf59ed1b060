//! Sources, as forces, stresses and strains at a few places.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::entries::Stretch;
use super::places::{At, Place, axes_of, entry, stress_count};
use super::points::Reading;
use super::refusal;
use super::staggered::Staggered;
use crate::fd::locate;
use crate::samples::finite;
use crate::sheet::Sheet;
use crate::source::SourceKind;
use crate::{DiscError, Quantity, Source, Transducer};

/// The two halves of a moment tensor may differ by this share of its size.
const ROUNDING: f64 = 1e-9;

/// What some sources do on the planes that a rank holds.
#[derive(Debug, Default)]
pub(super) struct Forcing {
    /// By unknown.
    forces: BTreeMap<usize, Complex64>,
    /// By entry of the stress. Each is a stress that is taken off Hooke's law, times its volume.
    pub moments: BTreeMap<(At, usize), Complex64>,
    /// On the nodes, the strain along each axis at which the medium has no stress.
    pub swelling: BTreeMap<At, Complex64>,
    /// The part of that which is due to transducers, and so goes with `1/(ρc)`.
    pub swelling_of_faces: BTreeMap<At, Complex64>,
}

pub(super) fn no_scattering() -> DiscError {
    refusal(
        "elastic waves have no incident plane waves and no far fields; use point sources and receivers",
    )
}

fn bad_source(index: usize, reason: &str) -> DiscError {
    DiscError::Elastic {
        index: Some(index),
        reason: format!("source {} {reason}", index + 1),
    }
}

impl Staggered {
    /// Every rank must call it.
    pub fn forcing(&self, sources: &[Source]) -> Result<Forcing, DiscError> {
        let mut forcing = Forcing::default();
        let mut each = sources.iter().enumerate();
        let added =
            each.try_for_each(|(index, source)| self.add_source(&mut forcing, index, source));
        self.slab.agree(added)?;
        for (&at, value) in &mut forcing.swelling_of_faces {
            *value *= self.admittance.at(self.frame.in_medium(Place::NODE, at));
            *forcing.swelling.entry(at).or_default() += *value;
        }
        Ok(forcing)
    }

    fn add_source(
        &self,
        forcing: &mut Forcing,
        index: usize,
        source: &Source,
    ) -> Result<(), DiscError> {
        let dim = self.frame.dim();
        let checked = |position: &[f64], values: &[Complex64], count: usize| {
            if values.len() != count {
                let reason = format!(
                    "has {} components, but needs {count} on a {dim}D grid",
                    values.len()
                );
                return Err(bad_source(index, &reason));
            }
            for &value in values {
                finite(Quantity::Source(index), value, position)?;
            }
            locate(&self.grid, position, Some(index))
        };
        match &source.0 {
            SourceKind::Force { position, force } => {
                let located = checked(position, force, dim)?;
                for (component, force) in force
                    .iter()
                    .enumerate()
                    .filter(|force| *force.1 != Complex64::ZERO)
                {
                    let places = self.held_weights(Reading::Displacement(component), located);
                    for (at, weight) in
                        places.filter(|place| self.free_volume(component, place.0) > 0.0)
                    {
                        *forcing
                            .forces
                            .entry(self.frame.unknown(component, at))
                            .or_default() += force * weight;
                    }
                }
            }
            SourceKind::Moment { position, moment } => {
                let located = checked(position, moment, dim * dim)?;
                let size = moment.iter().map(|entry| entry.norm()).fold(0.0, f64::max);
                for of in 0..stress_count(dim) {
                    let [a, b] = axes_of(dim, of);
                    let value = moment[a * dim + b];
                    if (value - moment[b * dim + a]).norm() > ROUNDING * size {
                        return Err(bad_source(
                            index,
                            "has a moment that is not symmetric; make it so",
                        ));
                    }
                    for (at, weight) in self.held_weights(Reading::Strain([a, b]), located) {
                        *forcing.moments.entry((at, of)).or_default() += value * weight;
                    }
                }
            }
            SourceKind::Point {
                position,
                amplitude,
            } => {
                let located = checked(position, &[*amplitude], 1)?;
                self.add_swelling(&mut forcing.swelling, located, *amplitude);
            }
            SourceKind::Transducer(face, pressure) => {
                self.add_face(forcing, index, (face, *pressure))?
            }
            SourceKind::PlaneWave(..) => return Err(no_scattering()),
            SourceKind::Distributed(_) => {
                let reason = "is distributed, which elastic waves do not offer; use forces or moments at points";
                return Err(bad_source(index, reason));
            }
        }
        Ok(())
    }

    fn held_weights(&self, reading: Reading, located: [f64; 3]) -> impl Iterator<Item = (At, f64)> {
        let weights = self.weights(reading, located).into_iter();
        let held = weights.filter_map(|(indices, weight)| Some((self.held(indices)?, weight)));
        held.filter(move |place| self.frame.has(reading.place(), place.0))
    }

    /// The acoustic equation's `f = amplitude · δ` is a change of volume of `f/ω²`.
    fn add_swelling(
        &self,
        swelling: &mut BTreeMap<At, Complex64>,
        located: [f64; 3],
        amplitude: Complex64,
    ) {
        let along_an_axis = amplitude / (self.frame.dim() as f64 * self.omega * self.omega);
        for (at, weight) in self.held_weights(Reading::Pressure, located) {
            *swelling.entry(at).or_default() +=
                along_an_axis * (weight / self.frame.volume(Place::NODE, at));
        }
    }

    fn add_face(
        &self,
        forcing: &mut Forcing,
        index: usize,
        transducer: (&Transducer, Complex64),
    ) -> Result<(), DiscError> {
        let finest = self
            .grid
            .spacing()
            .iter()
            .copied()
            .fold(f64::INFINITY, f64::min);
        let sheet = Sheet::new(index, transducer, self.omega, (self.grid.dim(), finest))?;
        for (position, &strength) in sheet.positions.iter().zip(&sheet.strengths) {
            let located = locate(&self.grid, position, Some(index))?;
            if self.is_near(located) && self.phases.at(Reading::Pressure, located).is_solid {
                return Err(DiscError::Transducer {
                    index: Some(index),
                    reason: format!(
                        "at {position:?} it lies in a solid; move it into the fluid, or use forces"
                    ),
                });
            }
            self.add_swelling(&mut forcing.swelling_of_faces, located, strength);
        }
        Ok(())
    }

    /// The right-hand side b. Every rank must call it.
    pub fn load(&self, forcing: &Forcing) -> Vec<Complex64> {
        let frame = &self.frame;
        let dim = frame.dim();
        let mut load: Vec<Complex64> = bytemuck::zeroed_vec(frame.rows() * frame.row_len());
        // A load is the transpose of a reading in the symmetric form of H.
        let mut add = |unknown: usize, force: Complex64| {
            let (component, at) = frame.component_and_place(unknown);
            load[unknown] -= force / frame.stretch(Place::face(component), at);
        };
        for (&unknown, &force) in &forcing.forces {
            add(unknown, self.load_factor * force);
        }

        let of_moments = forcing
            .moments
            .iter()
            .map(|(&(at, of), &moment)| (at, of, self.load_factor * moment));
        let of_swelling = forcing.swelling.iter().flat_map(|(&at, &strain)| {
            (0..dim).map(move |of| {
                let modulus: Complex64 = (0..dim)
                    .map(|axis| self.modulus(entry(dim, of, axis), at))
                    .sum();
                (at, of, modulus * strain * frame.volume(Place::NODE, at))
            })
        });
        for (at, of, moment) in of_moments
            .chain(of_swelling)
            .filter(|term| term.2 != Complex64::ZERO)
        {
            for (unknown, weight) in self.strain_terms(of, at, Stretch::Applied) {
                add(unknown, moment * weight);
            }
        }
        if self.slab.part.is_split() {
            self.slab.part.refresh(&mut load);
        }
        load
    }
}
