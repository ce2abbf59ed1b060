//! `frequency`, `omega` and `time_convention`.

use std::f64::consts::TAU;
use std::fmt;

use wh_solve::{Complex64, Point, Solution};

use crate::expression::Expression;
use crate::syntax::{InputError, Table};
use crate::wording;

/// A frequency in both measures, so that the one that was typed is reported exactly.
#[derive(Debug, Clone, Copy)]
pub struct Frequency {
    pub hertz: f64,
    pub omega: f64,
}

impl fmt::Display for Frequency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} Hz", wording::rounded(self.hertz, 6))
    }
}

/// The library has `exp(-iωt)`. The other convention conjugates its complex inputs and outputs.
#[derive(Clone, Copy, PartialEq)]
pub enum Convention {
    Minus,
    Plus,
}

impl Convention {
    pub fn read(root: &Table) -> Result<Self, InputError> {
        let choices = [Self::Minus, Self::Plus].map(|convention| (convention.name(), convention));
        Ok(root
            .read("time_convention", |entry| entry.choice(&choices))?
            .unwrap_or(Self::Minus))
    }

    pub fn name(self) -> &'static str {
        if self == Self::Plus {
            "exp(+iwt)"
        } else {
            "exp(-iwt)"
        }
    }

    /// The user's `expression` at `omega`, in the library's convention.
    pub(super) fn input(
        self,
        expression: &Expression,
        omega: f64,
    ) -> impl Fn(Point) -> Complex64 + Send + Sync + use<> {
        let at = expression.complex(omega);
        move |point| self.inward(at(point))
    }

    /// The user's `value` in the library's convention.
    pub fn inward(self, value: Complex64) -> Complex64 {
        if self == Self::Plus {
            value.conj()
        } else {
            value
        }
    }

    /// The library's `solution` in the user's convention.
    pub fn output(self, solution: Solution) -> Solution {
        if self == Self::Plus {
            solution.conjugated()
        } else {
            solution
        }
    }
}

pub fn read(root: &Table) -> Result<Vec<Frequency>, InputError> {
    root.exclusive(["frequency", "omega"], "omega is 2π times the frequency")?;
    let (entry, convert): (_, fn(f64) -> Frequency) = match root.get("omega") {
        Some(entry) => (entry, |omega| Frequency {
            hertz: omega / TAU,
            omega,
        }),
        None => {
            let entry = root.require(
                "frequency",
                "`frequency = 5.0` in Hz, or `omega`, before any table",
            )?;
            (entry, |hertz| Frequency {
                hertz,
                omega: TAU * hertz,
            })
        }
    };
    let frequencies = entry.list(|item| item.positive_number().map(convert))?;
    if frequencies.is_empty() {
        return Err(entry
            .invalid("is an empty list")
            .help("give at least one value"));
    }
    Ok(frequencies)
}
