//! `frequency`, `omega` and `time_convention`.

use std::f64::consts::TAU;
use std::fmt;

use super::document::InputError;
use super::table::Table;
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

pub fn read(root: &Table) -> Result<Vec<Frequency>, InputError> {
    root.read("time_convention", |entry| {
        let cure = "use \"exp(-iwt)\", and conjugate the complex inputs and outputs";
        entry
            .refuse(&["exp(+iwt)"], cure)?
            .choice(&[("exp(-iwt)", ())])
    })?;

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
