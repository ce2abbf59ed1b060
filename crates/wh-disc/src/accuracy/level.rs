//! All that decides the error of a field, and what to compare a given field with.

use super::cells::Cells;
use super::extrapolation;
use crate::GridScheme;
use crate::limits::{PML_CELLS, PML_ERRORS};
use crate::resolution::Scheme;

/// The least error that the layers can aim at.
pub(super) const LEAST_LAYER_ERROR: f64 = *PML_ERRORS.start();

/// The tightest tolerance that is chosen, since rounding may keep a solve from a tighter one.
pub(super) const LEAST_TOLERANCE: f64 = 1e-10;

/// Ratios of cell sizes to fall back on when memory is short. Nearer to 1, a difference says too little.
pub(super) const SMALL_RATIOS: [f64; 2] = [1.5, 1.2];

/// The error that a reference's layers aim at: a fiftieth of the default.
const REFERENCE_LAYER_ERROR: f64 = 2e-5;

/// How many times thicker a reference makes a layer of a fixed width.
const REFERENCE_THICKENING: f64 = 1.5;

/// How many times tighter a reference's tolerance is. One iteration can gain a factor of 30, and the
/// two solves must not stop at the same one.
const REFERENCE_TIGHTENING: f64 = 100.0;

/// A layer of a fixed width grows from at least this many cells, since a thinner one gains too slowly.
const THINNEST_LAYER: usize = 12;

/// About the cells that a fitted layer takes for each factor of e off its error.
const CELLS_FOR_A_DECAY: f64 = 2.2;

/// The order that is assumed between a field and a finer reference, and at order 2. With cells 1.5 times
/// finer, the estimate then stays within a factor of 2 for any true order from 1 up.
const REFERENCE_ORDER: f64 = 2.5;
const LOW_ORDER: f64 = 2.0;

/// A discretisation of a fixed problem, and the tolerance of its solves.
#[derive(Debug, Clone, PartialEq)]
pub struct Level {
    /// The grid or the mesh.
    pub cells: Cells,
    /// The error that the layers aim at; `None` for their default.
    pub layer_error: Option<f64>,
    /// The factor on the cells of each layer whose width the user has fixed.
    pub layer_growth: f64,
    /// The bound on the relative residual.
    pub tolerance: f64,
}

impl Level {
    /// The level that a user has stated.
    pub fn stated(cells: Cells, tolerance: f64) -> Self {
        Self {
            cells,
            layer_error: None,
            layer_growth: 1.0,
            tolerance,
        }
    }

    /// The cells of a layer that the user has fixed at so many.
    pub fn layer_cells(&self, stated: usize) -> usize {
        if self.layer_growth == 1.0 {
            return stated;
        }
        let grown = self.layer_growth * stated.max(THINNEST_LAYER) as f64;
        (grown.ceil() as usize).min(*PML_CELLS.end())
    }

    /// About the cells of a fitted layer, unless it has its default error. It needs no medium.
    pub fn typical_layer_cells(&self) -> Option<usize> {
        Some((-CELLS_FOR_A_DECAY * self.layer_error?.ln()).ceil() as usize)
    }

    /// The levels to compare this one with, the most telling first. All have better layers and a tighter
    /// tolerance. The last ones have coarser cells, for when memory holds no finer ones.
    pub fn references(&self, scheme: Scheme) -> Vec<Self> {
        let best = match (&self.cells, scheme) {
            // In 1D much finer cells cost little.
            (Cells::Grid(cells), _) if cells.len() == 1 => 4.0,
            // A jump that is sampled at the nodes converges erratically.
            (Cells::Grid(cells), Scheme::Grid(GridScheme { order: 2, .. })) if cells.len() == 2 => {
                2.0
            }
            _ => SMALL_RATIOS[0],
        };
        let ratios = [best].into_iter().chain(SMALL_RATIOS);
        let ratios = ratios.chain(SMALL_RATIOS.map(f64::recip));

        let layer_error = self.layer_error.map_or(REFERENCE_LAYER_ERROR, |own| {
            (0.1 * own).clamp(LEAST_LAYER_ERROR, REFERENCE_LAYER_ERROR)
        });
        let tolerance = self.tolerance / REFERENCE_TIGHTENING;
        let reference = |ratio: f64| Self {
            cells: self.cells.scaled(ratio),
            layer_error: Some(layer_error),
            layer_growth: self.layer_growth * ratio.max(1.0) * REFERENCE_THICKENING,
            tolerance: tolerance.max(LEAST_TOLERANCE).min(self.tolerance),
        };
        let mut levels: Vec<Self> = ratios.map(reference).collect();
        levels.retain(|level| level.cells.ratio_to(&self.cells) != 1.0);
        levels.dedup();
        levels
    }

    /// The error of a field of this level that differs by `difference` from that of a `reference`.
    ///
    /// # Panics
    /// If one has a grid and the other a mesh.
    pub fn error(&self, difference: f64, reference: &Self, scheme: Scheme) -> f64 {
        let ratio = reference.cells.ratio_to(&self.cells);
        let order = match scheme {
            Scheme::Grid(GridScheme { order: 2, .. }) | Scheme::Radial => LOW_ORDER,
            _ if ratio < 1.0 => LOW_ORDER,
            _ => REFERENCE_ORDER,
        };
        // The error of the layers and of the tolerance shows in full.
        extrapolation::error(difference, ratio, order).max(difference)
    }
}
