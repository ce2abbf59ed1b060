//! A survey's misfit and its gradient.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;
use wh_solve::ParameterSpace;

use super::Parameter;
use crate::error::Error;
use crate::report;
use crate::results::Results;

/// A misfit, summed over the frequencies and the shots, and its derivative with respect to each parameter.
///
/// A solve that did not converge counts with its best field, so ask for the [`status`](Self::status). If the run was
/// cancelled, the misfit and the values are NaN. Among ranks, all have these and the first has the results.
#[must_use = "a solve may not have converged; ask for `status`"]
pub struct Gradient {
    pub(super) misfit: f64,
    pub(super) parameters: Vec<Parameter>,
    pub(super) values: Vec<Vec<f64>>,
    pub(super) results: Results,
}

/// The keys that a gradient adds to `report.json`.
#[derive(Serialize)]
struct GradientKeys<'a> {
    misfit: f64,
    parameters: BTreeMap<&'a str, SpaceKeys<'a>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum SpaceKeys<'a> {
    Nodes {
        shape: &'a [usize],
        spacing: &'a [f64],
        origin: &'a [f64],
    },
    Regions {
        regions: &'a [String],
        gradient: &'a [f64],
    },
    Triangles {
        triangles: usize,
    },
}

impl Gradient {
    /// Whether every solve was done and has converged, and the output folder was written if there is one.
    ///
    /// # Errors
    ///
    /// As [`Results::status`].
    pub fn status(&self) -> Result<(), Error> {
        self.results.status()
    }

    /// The misfit.
    pub fn misfit(&self) -> f64 {
        self.misfit
    }

    /// The derivative with respect to each value of the parameter `name`, if that was asked for. It is for the
    /// solver's units, which are those after any `scale`.
    pub fn values(&self, name: &str) -> Option<&[f64]> {
        self.each()
            .find(|each| each.0.name == name)
            .map(|each| each.1)
    }

    /// Where those values lie.
    pub fn space(&self, name: &str) -> Option<&ParameterSpace> {
        self.each()
            .find(|each| each.0.name == name)
            .map(|each| &each.0.space)
    }

    /// The survey's own results. Each solve's entry in the report covers its adjoint too.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// The text of `report.json`: that of the results, with the misfit and the layout of each parameter.
    pub fn report_json(&self) -> String {
        let parameters = self.each().map(|(parameter, values)| {
            let keys = match &parameter.space {
                ParameterSpace::Nodes(grid) => SpaceKeys::Nodes {
                    shape: grid.shape(),
                    spacing: grid.spacing(),
                    origin: grid.origin(),
                },
                ParameterSpace::Regions(regions) => SpaceKeys::Regions {
                    regions,
                    gradient: values,
                },
                other => SpaceKeys::Triangles {
                    triangles: other.count(),
                },
            };
            (parameter.name, keys)
        });
        let keys = GradientKeys {
            misfit: self.misfit,
            parameters: parameters.collect(),
        };
        report::to_json_with(&self.results.file, &self.results.ledger, Some(keys))
    }

    /// The misfit, each parameter's name, space and values, and the results, without a copy.
    #[doc(hidden)]
    #[allow(clippy::type_complexity)] // Its one caller takes it apart at once.
    pub fn into_parts(self) -> (f64, Vec<(String, ParameterSpace, Vec<f64>)>, Results) {
        let pairs = self.parameters.into_iter().zip(self.values);
        let parts =
            pairs.map(|(parameter, values)| (parameter.name.to_owned(), parameter.space, values));
        (self.misfit, parts.collect(), self.results)
    }

    pub(crate) fn each(&self) -> impl Iterator<Item = (&Parameter, &[f64])> {
        self.parameters
            .iter()
            .zip(self.values.iter().map(Vec::as_slice))
    }
}

impl fmt::Debug for Gradient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = self
            .parameters
            .iter()
            .map(|parameter| parameter.name)
            .collect();
        f.debug_struct("Gradient")
            .field("misfit", &self.misfit)
            .field("parameters", &names)
            .field("results", &self.results)
            .finish_non_exhaustive()
    }
}
