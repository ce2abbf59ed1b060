//! The spacing that `points_per_wavelength` asks for.

use super::derived;
use super::field::FieldInput;
use super::frequency::Frequency;
use super::medium::Speeds;
use super::role::Role;
use crate::expression::Scope;
use crate::syntax::{Entry, InputError};

/// About how many points of the domain a formula is tried at.
const PROBES: f64 = 2e5;

/// One grid serves a whole sweep, so the highest frequency and the slowest speed decide.
pub struct Resolution<'a> {
    /// The time that a wave may take to cross a cell.
    crossing_time: f64,
    omega: f64,
    speeds: &'a Speeds<'a>,
    origin: &'a [f64],
}

impl<'a> Resolution<'a> {
    pub fn read(
        entry: &Entry,
        speeds: &'a Speeds<'a>,
        frequencies: &[Frequency],
        origin: &'a [f64],
    ) -> Result<Self, InputError> {
        let points = entry.number()?;
        if points < 2.0 {
            return Err(entry
                .invalid("must be at least 2, since no wave exists on fewer points")
                .help("6 suits order 8"));
        }
        let circumstance = "with `points_per_wavelength`";
        Self::new(points, circumstance, speeds, frequencies, origin)
    }

    /// So many `points` a wavelength, which are wanted in some `circumstance`.
    pub fn new(
        points: f64,
        circumstance: &str,
        speeds: &'a Speeds<'a>,
        frequencies: &[Frequency],
        origin: &'a [f64],
    ) -> Result<Self, InputError> {
        let mut models = speeds.each().flat_map(|(speed, _)| speed.models());
        if let Some(model) = models.find(|model| model.spacing().is_none()) {
            return Err(model
                .unplaced(circumstance)
                .help(format!("add the {}'s own `spacing`", model.noun())));
        }
        let highest = frequencies.iter().fold(frequencies[0], |most, &other| {
            if other.omega > most.omega {
                other
            } else {
                most
            }
        });
        Ok(Self {
            crossing_time: 1.0 / (points * highest.hertz),
            omega: highest.omega,
            speeds,
            origin,
        })
    }

    /// The largest spacing that will do in a box of these lengths.
    pub fn spacing_within(&self, lengths: &[f64]) -> Result<f64, InputError> {
        let mut least = f64::INFINITY;
        for (speed, role) in self.speeds.each() {
            least = least.min(self.slowest_wave(speed, role, lengths)?);
        }
        Ok(self.crossing_time * least)
    }

    /// The least `speed` above zero. A model is judged by its own samples, since between those of a fluid
    /// and a solid lies every shear speed.
    fn slowest_wave(
        &self,
        speed: &FieldInput,
        role: Role,
        lengths: &[f64],
    ) -> Result<f64, InputError> {
        let mut least = f64::INFINITY;
        let mut visit = |speeds: &[f64]| {
            let waves = speeds.iter().copied().filter(|&speed| speed > 0.0);
            least = waves.fold(least, f64::min);
        };
        match speed {
            FieldInput::Model(model) => model.scan(visit)?,
            FieldInput::Derived(entry, fields, _) => {
                let formula = entry.real_expression(fields.scope(lengths.len()))?;
                derived::scan(
                    entry,
                    &formula,
                    fields,
                    role,
                    self.omega,
                    self.origin,
                    visit,
                )?;
            }
            FieldInput::Formula(entry) | FieldInput::Regions(entry) => {
                self.probe(entry, role, lengths, |speed| visit(&[speed]))?;
            }
        }
        Ok(least)
    }

    /// Visits the speed of the formula at `entry` throughout the box.
    fn probe(
        &self,
        entry: &Entry,
        role: Role,
        lengths: &[f64],
        mut visit: impl FnMut(f64),
    ) -> Result<(), InputError> {
        let (_, is_valid) = role.requirement();
        let requirement = match role {
            Role::ShearSpeed => "finite and not negative",
            _ => "positive and finite",
        };
        let speed = entry
            .real_expression(Scope::of_field(lengths.len()))?
            .real(self.omega);
        let cells = PROBES.powf(1.0 / lengths.len() as f64) as usize;
        for probe in 0..(cells + 1).pow(lengths.len() as u32) {
            let along = |axis: usize| {
                (probe / (cells + 1).pow(axis as u32) % (cells + 1)) as f64 / cells as f64
            };
            let point = [0, 1, 2].map(|axis| {
                lengths
                    .get(axis)
                    .map_or(0.0, |length| self.origin[axis] + length * along(axis))
            });
            let value = speed(point);
            if !is_valid(value) {
                return Err(entry.invalid(format!(
                    "must be {requirement}, but it is {value} at {:?}",
                    &point[..lengths.len()]
                )));
            }
            visit(value);
        }
        Ok(())
    }

    /// The same for a grid of `shape`, whose extent depends on the answer.
    pub fn spacing_for_shape(&self, shape: &[usize]) -> Result<f64, InputError> {
        let within = |spacing: f64| {
            self.spacing_within(
                &shape
                    .iter()
                    .map(|&nodes| spacing * nodes.saturating_sub(1) as f64)
                    .collect::<Vec<_>>(),
            )
        };
        within(within(0.0)?)
    }
}
