//! How a transducer's load depends on the medium at its face, through the factor `√(am)`.

use num_complex::Complex64;

use super::{GridDependence, MASS, STIFFNESS};
use crate::Source;
use crate::fd::sheets::Corner;
use crate::sheet::Sheet;

impl Corner {
    /// The derivative of its admittance with respect to each term that it depends on.
    fn slopes(&self) -> [(usize, f64); 2] {
        [(MASS, self.mass), (STIFFNESS, self.stiffness)]
            .map(|(term, value)| (term, 0.5 * self.admittance / value))
    }
}

impl GridDependence<'_> {
    /// The load has refused any transducer that has none.
    fn sheets(&self, sources: &[Source]) -> Vec<Sheet> {
        let transducers = sources.iter().filter_map(Source::as_transducer);
        let sheets = transducers.filter_map(|transducer| self.operator.sheet(0, transducer).ok());
        sheets.collect()
    }

    /// Adds the change of the load of the transducers among `sources`.
    pub(super) fn add_sheet_changes(
        &self,
        load: &mut [Complex64],
        change: &[Vec<f64>],
        sources: &[Source],
    ) {
        let sampler = self.operator.grid_sampler();
        let of_corner = |corner: &Corner| {
            let term =
                |(term, slope): (usize, f64)| slope * change[term].get(corner.node).unwrap_or(&0.0);
            corner.slopes().into_iter().map(term).sum()
        };
        for sheet in self.sheets(sources) {
            let changes = self.operator.over_corners(&sheet, of_corner);
            for (point, position) in sheet.positions.iter().enumerate() {
                for (row, weight) in self.operator.free_rows(&sampler, position) {
                    load[row] += sheet.strengths[point] * changes[point] * weight;
                }
            }
        }
    }

    /// The transpose of that, for the adjoint unknowns `v`.
    pub(super) fn add_sheet_gradients(
        &self,
        gradient: &mut [Vec<f64>],
        v: &[Complex64],
        sources: &[Source],
    ) {
        let operator = self.operator;
        let sampler = operator.grid_sampler();
        for sheet in self.sheets(sources) {
            let reading = |(position, strength): (&Vec<f64>, &Complex64)| {
                let rows = operator.free_rows(&sampler, position).into_iter();
                rows.map(|(row, weight)| weight * (strength * v[row]).re)
                    .sum()
            };
            let own = sheet.positions.iter().zip(&sheet.strengths).map(reading);
            let readings = operator.slab.part.ranks().sum_arrays(own.collect());
            for (position, reading) in sheet.positions.iter().zip(readings) {
                for corner in operator.corners(position) {
                    for (term, slope) in corner.slopes() {
                        if let Some(sum) = gradient[term].get_mut(corner.node) {
                            *sum += slope * reading;
                        }
                    }
                }
            }
        }
    }
}
