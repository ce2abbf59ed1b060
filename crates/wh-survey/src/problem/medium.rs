//! `equation` and the `[medium]` table.

use std::sync::Mutex;

use wh_disc::internal::Stopwatch;
use wh_solve::{AttenuationUnit, DiscError, Field, Medium};

use super::domain::Domain;
use super::field::{FieldInput, FieldSpec};
use super::fields::NamedFields;
use super::frequency::Frequency;
use super::role::Role;
use crate::lock::locked;
use crate::syntax::{Entry, InputError, Table};
use crate::wording;

#[derive(Clone, Copy, PartialEq)]
pub enum Equation {
    Acoustic,
    Divergence,
}

impl Equation {
    pub fn read(root: &Table) -> Result<Self, InputError> {
        let example = "`equation = \"acoustic\"` or `equation = \"divergence\"`, before any table";
        root.require("equation", example)?.choice(&[
            ("acoustic", Self::Acoustic),
            ("divergence", Self::Divergence),
        ])
    }
}

/// How the loss is given.
#[derive(Clone, Copy)]
enum Loss {
    Damping,
    Quality,
    Attenuation(AttenuationUnit),
}

impl Loss {
    /// The key that gives it, if any does.
    fn read(table: &Table) -> Result<Option<(&'static str, Role, Self)>, InputError> {
        table.exclusive(
            ["damping", "quality"],
            "a quality factor Q is the damping omega/Q",
        )?;
        for other in ["damping", "quality"] {
            table.exclusive([other, "attenuation"], "each gives the whole loss")?;
        }
        let has = |key| table.get(key).is_some();
        Ok(if has("attenuation") {
            Some((
                "attenuation",
                Role::Attenuation,
                Self::Attenuation(unit(table)?),
            ))
        } else if has("damping") {
            Some(("damping", Role::Damping, Self::Damping))
        } else if has("quality") {
            Some(("quality", Role::Quality, Self::Quality))
        } else if let Some(entry) = table
            .get("attenuation_unit")
            .or(table.get("attenuation_power"))
        {
            return Err(entry
                .invalid("needs an `attenuation`")
                .help("add one, or leave it out"));
        } else {
            None
        })
    }
}

/// The unit of an attenuation, with any power.
fn unit(table: &Table) -> Result<AttenuationUnit, InputError> {
    let power = table.read("attenuation_power", Entry::number)?;
    let units = [
        ("Np/m", AttenuationUnit::NepersPerMetre),
        ("dB/m", AttenuationUnit::DecibelsPerMetre),
        ("dB/cm", AttenuationUnit::DecibelsPerCentimetre),
        ("dB/cm/MHz", AttenuationUnit::PowerLaw(power.unwrap_or(1.0))),
        ("dB/wavelength", AttenuationUnit::DecibelsPerWavelength),
    ];
    let example = format!(
        "`attenuation_unit`, which is {}",
        wording::alternatives(&units.map(|unit| unit.0))
    );
    let unit = table
        .require("attenuation_unit", &example)?
        .choice(&units)?;
    match table.get("attenuation_power") {
        // A power of 1 is the default, which a problem may spell out whatever its unit.
        Some(entry) if !matches!(unit, AttenuationUnit::PowerLaw(_)) && power != Some(1.0) => {
            Err(entry
                .invalid("is for the unit \"dB/cm/MHz\" only")
                .help("use that unit, or leave it out"))
        }
        _ => Ok(unit),
    }
}

pub struct MediumSpec {
    equation: Equation,
    speed: FieldSpec,
    density: Option<FieldSpec>,
    loss: Option<(FieldSpec, Loss)>,
    /// The medium at the last ω. It keeps what a grid has filtered of it, for its clones too.
    last: Mutex<Option<(f64, Medium)>>,
    stopwatch: Stopwatch,
}

impl MediumSpec {
    pub fn read(
        table: &Table,
        equation: Equation,
        speed: FieldInput,
        domain: &Domain,
        fields: &NamedFields,
        stopwatch: Stopwatch,
    ) -> Result<Self, InputError> {
        let loss = Loss::read(table)?;
        if let (Equation::Divergence, Some(density)) = (equation, table.get("density")) {
            let cure = "leave it out, or use `equation = \"acoustic\"`";
            return Err(density
                .error("the divergence equation has no density")
                .help(cure));
        }
        let field =
            |key, role| table.read(key, |entry| FieldSpec::read(entry, role, domain, fields));
        Ok(Self {
            equation,
            speed: speed.onto(domain)?,
            density: field("density", Role::Density)?,
            loss: match loss {
                Some((key, role, loss)) => field(key, role)?.map(|field| (field, loss)),
                None => None,
            },
            last: Mutex::default(),
            stopwatch,
        })
    }

    fn fields(&self) -> impl Iterator<Item = &FieldSpec> {
        [Some(&self.speed), self.density.as_ref(), self.loss()]
            .into_iter()
            .flatten()
    }

    fn loss(&self) -> Option<&FieldSpec> {
        self.loss.as_ref().map(|loss| &loss.0)
    }

    /// At each of the `frequencies`, the speed at the node or in the triangle of `position`.
    pub fn speeds_at(
        &self,
        domain: &Domain,
        position: &[f64],
        frequencies: &[Frequency],
    ) -> Result<Vec<f64>, DiscError> {
        let at = |frequency: &Frequency| domain.value_at(&self.speed.at(frequency.omega), position);
        match self.speed.is_fixed() {
            true => Ok(vec![at(&frequencies[0])?; frequencies.len()]),
            false => frequencies.iter().map(at).collect(),
        }
    }

    /// Has the time that reading, filtering and sampling it have taken.
    pub fn stopwatch(&self) -> &Stopwatch {
        &self.stopwatch
    }

    pub fn is_uniform(&self) -> bool {
        self.fields().all(FieldSpec::is_uniform)
    }

    /// Lets go of all that was read and filtered. It is made again if it is needed.
    pub fn release(&self) {
        *locked(&self.last) = None;
        self.fields().for_each(FieldSpec::release);
    }

    pub fn at(&self, omega: f64) -> Medium {
        let loss = self.loss();
        let is_lossless_part_fixed =
            self.speed.is_fixed() && self.density.iter().all(FieldSpec::is_fixed);

        let last = &mut *locked(&self.last);
        let medium = match last.take() {
            Some((earlier, medium)) if earlier == omega => medium,
            Some((_, medium)) if is_lossless_part_fixed && loss.is_none_or(FieldSpec::is_fixed) => {
                medium
            }
            Some((_, medium))
                if is_lossless_part_fixed && loss.is_some_and(FieldSpec::is_uniform) =>
            {
                self.with_loss(medium, omega)
            }
            _ => self.with_loss(self.lossless(omega), omega),
        };
        last.insert((omega, medium)).1.clone()
    }

    fn lossless(&self, omega: f64) -> Medium {
        let speed = self.speed.at(omega);
        let density = self.density.as_ref().map(|field| field.at(omega));
        let medium = match self.equation {
            Equation::Acoustic => Medium::acoustic(speed, density.unwrap_or(Field::constant(1.0))),
            Equation::Divergence => Medium::divergence(speed),
        };
        medium.with_stopwatch(self.stopwatch.clone())
    }

    fn with_loss(&self, medium: Medium, omega: f64) -> Medium {
        match &self.loss {
            Some((field, Loss::Damping)) => medium.with_damping(field.at(omega)),
            Some((field, Loss::Quality)) => medium.with_quality(field.at(omega)),
            Some((field, Loss::Attenuation(unit))) => {
                medium.with_attenuation(field.at(omega), *unit)
            }
            None => medium,
        }
    }
}
