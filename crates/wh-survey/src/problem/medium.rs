//! `equation` and the `[medium]` table.

use wh_solve::{Field, Medium};

use super::domain::Domain;
use super::field::{FieldInput, FieldSpec};
use super::role::Role;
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
}

impl MediumSpec {
    pub fn read(
        table: &Table,
        equation: Equation,
        speed: FieldInput,
        domain: &Domain,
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
        let field = |key, role| table.read(key, |entry| FieldSpec::read(entry, role, domain));
        Ok(Self {
            equation,
            speed: speed.onto(domain)?,
            density: field("density", Role::Density)?,
            damping: field("damping", Role::Damping)?,
            quality: field("quality", Role::Quality)?,
        })
    }

    pub fn at(&self, omega: f64) -> Medium {
        let at = |field: &Option<FieldSpec>| field.as_ref().map(|field| field.at(omega));
        let speed = self.speed.at(omega);
        let medium = match self.equation {
            Equation::Acoustic => {
                Medium::acoustic(speed, at(&self.density).unwrap_or(Field::constant(1.0)))
            }
            Equation::Divergence => Medium::divergence(speed),
        };
        match (at(&self.damping), at(&self.quality)) {
            (Some(damping), _) => medium.with_damping(damping),
            (None, Some(quality)) => medium.with_quality(quality),
            (None, None) => medium,
        }
    }
}
