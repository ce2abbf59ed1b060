//! The spacing that `points_per_wavelength` asks for.

use super::derived;
use super::field::FieldInput;
use super::frequency::Frequency;
use crate::expression::Scope;
use crate::syntax::{Entry, InputError};

/// About how many points of the domain a formula is tried at.
const PROBES: f64 = 2e5;

/// One grid serves a whole sweep, so the highest frequency and the slowest speed decide.
pub struct Resolution<'a> {
    /// The time that a wave may take to cross a cell.
    crossing_time: f64,
    omega: f64,
    speed: &'a FieldInput<'a>,
    origin: &'a [f64],
}

impl<'a> Resolution<'a> {
    pub fn read(
        entry: &Entry,
        speed: &'a FieldInput<'a>,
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
        Self::new(points, circumstance, speed, frequencies, origin)
    }

    /// So many `points` a wavelength, which are wanted in some `circumstance`.
    pub fn new(
        points: f64,
        circumstance: &str,
        speed: &'a FieldInput<'a>,
        frequencies: &[Frequency],
        origin: &'a [f64],
    ) -> Result<Self, InputError> {
        if let Some(model) = speed
            .models()
            .iter()
            .find(|model| model.spacing().is_none())
        {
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
            speed,
            origin,
        })
    }

    /// The largest spacing that will do in a box of these lengths.
    pub fn spacing_within(&self, lengths: &[f64]) -> Result<f64, InputError> {
        let entry = match self.speed {
            FieldInput::Model(model) => return Ok(self.crossing_time * model.least_value()?),
            FieldInput::Derived(entry, fields, _) => {
                let formula = entry.real_expression(fields.scope(lengths.len()))?;
                let least = derived::least_speed(entry, &formula, fields, self.omega, self.origin)?;
                return Ok(self.crossing_time * least);
            }
            FieldInput::Formula(entry) | FieldInput::Regions(entry) => entry,
        };
        let speed = entry
            .real_expression(Scope::of_field(lengths.len()))?
            .real(self.omega);
        let cells = PROBES.powf(1.0 / lengths.len() as f64) as usize;
        let mut least = f64::INFINITY;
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
            if !(value > 0.0 && value.is_finite()) {
                return Err(entry.invalid(format!(
                    "must be positive and finite, but it is {value} at {:?}",
                    &point[..lengths.len()]
                )));
            }
            least = least.min(value);
        }
        Ok(self.crossing_time * least)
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
