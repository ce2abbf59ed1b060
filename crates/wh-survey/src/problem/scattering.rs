//! The `[incident]` and `[far_field]` tables.

use num_complex::Complex64;
use wh_solve::Source;

use super::directions;
use super::domain::Domain;
use super::frequency::Convention;
use crate::expression::{Expression, Scope};
use crate::syntax::{Entry, InputError, Keys, Table};

const INCIDENT_KEYS: Keys = &["direction", "directions", "angles", "amplitude"];

const FAR_FIELD_KEYS: Keys = &["directions", "angles"];

/// Two unit vectors are opposite if their sum is under this along each axis.
const OPPOSITE_WITHIN: f64 = 1e-6;

/// The directions are unit vectors, and a list is empty without its table.
pub struct Scattering {
    /// One for each shot.
    pub incident: Vec<Vec<f64>>,
    amplitude: Expression,
    pub far_field: Vec<Vec<f64>>,
}

impl Scattering {
    pub fn read(root: &Table, domain: &Domain) -> Result<Self, InputError> {
        root.exclusive(
            ["incident", "shots"],
            "each direction of [incident] is a shot",
        )?;
        let table = |key, keys| {
            root.read(key, |entry: &Entry| match domain {
                Domain::Grid(on) if on.radial.is_some() => Err(entry
                    .error(format!("[{key}] cannot go with a radial `geometry`, whose field is the same in all directions"))
                    .help("use a Cartesian grid or a mesh")),
                _ => entry.table(keys),
            })
        };
        let incident = table("incident", INCIDENT_KEYS)?;
        let far_field = table("far_field", FAR_FIELD_KEYS)?;
        let directions = |table: &Option<Table>, keys| match table {
            Some(table) => directions::read(table, keys, domain.dim()),
            None => Ok(Vec::new()),
        };

        let amplitude = incident.as_ref().and_then(|table| table.get("amplitude"));
        let amplitude = amplitude.map(read_amplitude);
        Ok(Self {
            incident: directions(&incident, INCIDENT_KEYS.split_at(3).0)?,
            amplitude: amplitude
                .transpose()?
                .unwrap_or(Expression::constant(Complex64::ONE)),
            far_field: directions(&far_field, FAR_FIELD_KEYS)?,
        })
    }

    /// The incident wave of a shot, if there is one.
    pub fn source(&self, shot: usize, omega: f64, convention: Convention) -> Option<Source> {
        let amplitude = convention.input(&self.amplitude, omega)([0.0; 3]);
        Some(Source::plane_wave(self.incident.get(shot)?, amplitude))
    }

    /// `20 log₁₀` of a `value` of the far field, over the incident wave if that makes it a target strength.
    pub fn level(&self, omega: f64, value: Complex64) -> f64 {
        let unit = match self.has_target_strength() {
            true => self.amplitude.complex(omega)([0.0; 3]).norm(),
            false => 1.0,
        };
        20.0 * (value.norm() / unit).log10()
    }

    /// That of a shot's echo, if its `far_field` has one.
    pub fn target_strength(&self, shot: usize, omega: f64, far_field: &[Complex64]) -> Option<f64> {
        let incident = self
            .incident
            .get(shot)
            .filter(|_| self.has_target_strength())?;
        let is_echo = |direction: &Vec<f64>| {
            direction
                .iter()
                .zip(incident)
                .all(|(a, b)| (a + b).abs() < OPPOSITE_WITHIN)
        };
        let level = self.level(omega, far_field[self.far_field.iter().position(is_echo)?]);
        level.is_finite().then_some(level)
    }

    /// Whether the far field, over the incident wave, is a target strength.
    pub fn has_target_strength(&self) -> bool {
        self.incident
            .first()
            .is_some_and(|direction| direction.len() == 3)
    }
}

fn read_amplitude(entry: &Entry) -> Result<Expression, InputError> {
    let amplitude = entry.complex_expression(Scope::of_field(0))?;
    match amplitude.uses_omega() || amplitude.complex(0.0)([0.0; 3]).is_finite() {
        true => Ok(amplitude),
        false => Err(entry.invalid("must be finite")),
    }
}
