//! The `[medium]` table.

use std::sync::Mutex;

use wh_disc::internal::Stopwatch;
use wh_solve::{AttenuationUnit, DiscError, Field, Medium};

use super::domain::Domain;
use super::equation::Equation;
use super::field::{FieldInput, FieldSpec};
use super::fields::NamedFields;
use super::frequency::Frequency;
use super::role::Role;
use crate::lock::locked;
use crate::syntax::{Entry, InputError, Table};
use crate::wording;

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

/// The speeds, which are read before the grid because they may give it its shape and its spacing.
pub struct Speeds<'a> {
    pub speed: FieldInput<'a>,
    /// That of an elastic medium.
    pub shear_speed: Option<FieldInput<'a>>,
}

impl<'a> Speeds<'a> {
    pub fn read(
        table: &Table<'a>,
        equation: Equation,
        grid_shape: Option<&[usize]>,
        fields: &'a NamedFields,
    ) -> Result<Self, InputError> {
        equation.refuse_if_scalar(table, &["shear_speed", "shear_quality"])?;
        let read = |key, example, role| {
            FieldInput::read(table.require(key, example)?, role, grid_shape, fields)
        };
        let example = "`shear_speed = 800.0`, say; it is zero in a fluid";
        Ok(Self {
            speed: read("speed", "`speed = 1500.0`, say", Role::Speed)?,
            shear_speed: equation
                .is_elastic()
                .then(|| read("shear_speed", example, Role::ShearSpeed))
                .transpose()?,
        })
    }

    pub fn each(&self) -> impl Iterator<Item = (&FieldInput<'a>, Role)> {
        let shear = self
            .shear_speed
            .iter()
            .map(|speed| (speed, Role::ShearSpeed));
        [(&self.speed, Role::Speed)].into_iter().chain(shear)
    }
}

pub struct MediumSpec {
    equation: Equation,
    speed: FieldSpec,
    shear_speed: Option<FieldSpec>,
    density: Option<FieldSpec>,
    loss: Option<(FieldSpec, Loss)>,
    shear_quality: Option<FieldSpec>,
    /// The medium at the last ω. It keeps what a grid has filtered of it, for its clones too.
    last: Mutex<Option<(f64, Medium)>>,
    stopwatch: Stopwatch,
}

impl MediumSpec {
    pub fn read(
        table: &Table,
        equation: Equation,
        speeds: Speeds,
        domain: &Domain,
        fields: &NamedFields,
        stopwatch: Stopwatch,
    ) -> Result<Self, InputError> {
        equation.refuse_if_elastic(
            table,
            &[
                "damping",
                "attenuation",
                "attenuation_unit",
                "attenuation_power",
            ],
            "give the loss as `quality`, and as `shear_quality` if that of S waves differs",
        )?;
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
            speed: speeds.speed.onto(domain)?,
            shear_speed: speeds
                .shear_speed
                .map(|speed| speed.onto(domain))
                .transpose()?,
            density: field("density", Role::Density)?,
            loss: match loss {
                Some((key, role, loss)) => field(key, role)?.map(|field| (field, loss)),
                None => None,
            },
            shear_quality: field("shear_quality", Role::Quality)?,
            last: Mutex::default(),
            stopwatch,
        })
    }

    fn fields(&self) -> impl Iterator<Item = &FieldSpec> {
        self.lossless_fields().chain(self.losses())
    }

    fn lossless_fields(&self) -> impl Iterator<Item = &FieldSpec> {
        [&self.speed]
            .into_iter()
            .chain(&self.shear_speed)
            .chain(&self.density)
    }

    fn losses(&self) -> impl Iterator<Item = &FieldSpec> {
        self.loss
            .iter()
            .map(|loss| &loss.0)
            .chain(&self.shear_quality)
    }

    pub fn is_elastic(&self) -> bool {
        self.equation.is_elastic()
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
        let is_lossless_part_fixed = self.lossless_fields().all(FieldSpec::is_fixed);

        let last = &mut *locked(&self.last);
        let medium = match last.take() {
            Some((earlier, medium)) if earlier == omega => medium,
            Some((_, medium))
                if is_lossless_part_fixed && self.losses().all(FieldSpec::is_fixed) =>
            {
                medium
            }
            Some((_, medium))
                if is_lossless_part_fixed && self.losses().all(FieldSpec::is_uniform) =>
            {
                self.with_loss(medium, omega)
            }
            _ => self.with_loss(self.lossless(omega), omega),
        };
        last.insert((omega, medium)).1.clone()
    }

    fn lossless(&self, omega: f64) -> Medium {
        let speed = self.speed.at(omega);
        let density = self
            .density
            .as_ref()
            .map_or(Field::constant(1.0), |field| field.at(omega));
        let medium = match (self.equation, &self.shear_speed) {
            (Equation::Divergence, _) => Medium::divergence(speed),
            (_, None) => Medium::acoustic(speed, density),
            (_, Some(shear_speed)) => Medium::elastic(speed, shear_speed.at(omega), density),
        };
        medium.with_stopwatch(self.stopwatch.clone())
    }

    fn with_loss(&self, medium: Medium, omega: f64) -> Medium {
        let medium = match &self.loss {
            Some((field, Loss::Damping)) => medium.with_damping(field.at(omega)),
            Some((field, Loss::Quality)) => medium.with_quality(field.at(omega)),
            Some((field, Loss::Attenuation(unit))) => {
                medium.with_attenuation(field.at(omega), *unit)
            }
            None => medium,
        };
        match &self.shear_quality {
            Some(field) => medium.with_shear_quality(field.at(omega)),
            None => medium,
        }
    }
}
