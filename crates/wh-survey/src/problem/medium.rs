//! `equation` and the `[medium]` table.

use std::sync::Mutex;

use wh_disc::internal::Stopwatch;
use wh_solve::{Field, Medium};

use super::domain::Domain;
use super::field::{FieldInput, FieldSpec};
use super::fields::NamedFields;
use super::role::Role;
use crate::lock::locked;
use crate::syntax::{InputError, Table};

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

pub struct MediumSpec {
    equation: Equation,
    speed: FieldSpec,
    density: Option<FieldSpec>,
    damping: Option<FieldSpec>,
    quality: Option<FieldSpec>,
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
        table.exclusive(
            ["damping", "quality"],
            "a quality factor Q is the damping omega/Q",
        )?;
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
            damping: field("damping", Role::Damping)?,
            quality: field("quality", Role::Quality)?,
            last: Mutex::default(),
            stopwatch,
        })
    }

    fn fields(&self) -> impl Iterator<Item = &FieldSpec> {
        let others = [&self.density, &self.damping, &self.quality];
        std::iter::once(&self.speed).chain(others.into_iter().flatten())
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
        let loss = self.damping.as_ref().or(self.quality.as_ref());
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
        match (&self.damping, &self.quality) {
            (Some(damping), _) => medium.with_damping(damping.at(omega)),
            (None, Some(quality)) => medium.with_quality(quality.at(omega)),
            (None, None) => medium,
        }
    }
}
