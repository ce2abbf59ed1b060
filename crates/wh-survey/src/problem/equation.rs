//! `equation`, and the keys that go with some equations only.

use super::domain::Domain;
use crate::syntax::{InputError, Table};

#[derive(Clone, Copy, PartialEq)]
pub enum Equation {
    Acoustic,
    Divergence,
    Elastic,
}

impl Equation {
    pub fn read(root: &Table) -> Result<Self, InputError> {
        let example = "`equation = \"acoustic\"` or `equation = \"divergence\"` or `equation = \"elastic\"`, before any table";
        let equation = root.require("equation", example)?.choice(&[
            ("acoustic", Self::Acoustic),
            ("divergence", Self::Divergence),
            ("elastic", Self::Elastic),
        ])?;
        equation.refuse_if_elastic(root, &["mesh"], "use a [grid]")?;
        equation.refuse_if_elastic(
            root,
            &["incident"],
            "use a transducer in a fluid, or a distant source",
        )?;
        equation.refuse_if_elastic(root, &["far_field"], "read the field at [receivers]")?;
        Ok(equation)
    }

    pub fn is_elastic(self) -> bool {
        self == Self::Elastic
    }

    /// Refuses any of `keys` in an elastic problem.
    pub fn refuse_if_elastic(
        self,
        table: &Table,
        keys: &[&str],
        cure: &str,
    ) -> Result<(), InputError> {
        match keys.iter().find_map(|key| table.get(key)) {
            Some(entry) if self.is_elastic() => Err(entry
                .invalid("cannot go with the elastic equation")
                .help(cure)),
            _ => Ok(()),
        }
    }

    /// Refuses any of `keys` in a scalar problem.
    pub fn refuse_if_scalar(self, table: &Table, keys: &[&str]) -> Result<(), InputError> {
        match keys.iter().find_map(|key| table.get(key)) {
            Some(entry) if !self.is_elastic() => Err(entry
                .invalid("is for the elastic equation only")
                .help("use `equation = \"elastic\"`, or leave it out")),
            _ => Ok(()),
        }
    }

    /// Refuses a `domain` that it cannot be solved on. `grid` is its table.
    pub fn check_domain(self, grid: &Table, domain: &Domain) -> Result<(), InputError> {
        if matches!(domain, Domain::Grid(on) if on.radial.is_some()) {
            self.refuse_if_elastic(grid, &["geometry"], "use a Cartesian grid in 2D or 3D")?;
        }
        if !self.is_elastic() || domain.dim() > 1 {
            return Ok(());
        }
        let span = grid
            .get("shape")
            .or(grid.get("size"))
            .map(|entry| entry.span());
        Err(InputError::new(
            "the elastic equation needs a 2D or 3D grid, but this one is 1D",
            span,
        )
        .help("add an axis, or use `equation = \"acoustic\"` with the speed of the one wave"))
    }
}
