//! Errors that come of a spacing or an origin which a file's header gave, and the user did not.

use wh_io::IoError;
use wh_io::model::ModelFile;
use wh_solve::Grid;

use crate::syntax::{InputError, Span};

/// A domain that spans less of a file than this along every axis is likely to be in km, and the file in m.
const SPECK: f64 = 2e-3;

const HEADER_CURE: &str = "the file's header placed it, in metres if it has a unit, as `waveholtz inspect` shows; `spacing` and `origin` beside `file` overrule that";

/// What a model took from its header.
#[derive(Clone, Default)]
pub struct HeaderLengths {
    are_used: bool,
    /// The header's unit, if the spacing was converted from it to metres.
    converted_from: Option<String>,
}

impl HeaderLengths {
    /// Those of `file` that its table does not overrule.
    pub fn of(file: Option<&ModelFile>, has_spacing: bool, has_origin: bool) -> Self {
        let Some(file) = file else {
            return Self::default();
        };
        let gives_spacing = file.spacing().is_some() && !has_spacing;
        let gives_origin = file.origin().is_some() && !has_origin;
        Self {
            are_used: gives_spacing || gives_origin,
            converted_from: file
                .converted_from()
                .filter(|_| gives_spacing)
                .map(str::to_owned),
        }
    }

    /// An `error` of reading the model, with a cure if the header may have caused it.
    pub fn explain(&self, error: &IoError, span: &Span) -> InputError {
        let placed = InputError::new(error, span.clone());
        match error {
            IoError::NotCovered { .. } if self.are_used => placed.help(HEADER_CURE),
            _ => placed,
        }
    }

    /// Refuses a domain whose `extents` were meant in the header's unit, and are a speck in metres.
    pub fn check_unit(
        &self,
        own_grid: &Grid,
        extents: &[(f64, f64)],
        span: &Span,
    ) -> Result<(), InputError> {
        let length = |(low, high): (f64, f64)| high - low;
        let is_speck = (0..own_grid.dim())
            .zip(extents)
            .all(|(axis, &extent)| length(extent) < SPECK * length(own_grid.extent(axis)));
        let Some(unit) = self.converted_from.as_ref().filter(|_| is_speck) else {
            return Ok(());
        };
        let message = format!(
            "the domain is a speck in this file, whose lengths were converted from {unit} to m"
        );
        Err(InputError::new(message, span.clone()).help(HEADER_CURE))
    }
}
