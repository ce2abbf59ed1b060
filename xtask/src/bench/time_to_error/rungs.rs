//! The settings that are tried on each problem, from about 10% of error to about 0.1%.

use std::fmt;

/// The spacing in metres, the order, the cells of PML, and the tolerance.
#[derive(Debug, Clone, Copy)]
pub struct Rung(f64, usize, usize, f64);

pub const MARMOUSI_OPEN: &[Rung] = &[
    Rung(36.0, 8, 8, 1e-2),
    Rung(29.0, 8, 12, 1e-2),
    Rung(24.0, 8, 12, 3e-3),
    Rung(22.0, 8, 14, 1.5e-3),
    Rung(20.0, 8, 12, 2e-3),
    Rung(18.0, 8, 14, 1e-3),
    Rung(13.0, 8, 16, 1e-4),
];

pub const MARMOUSI_FREE: &[Rung] = &[
    Rung(28.0, 8, 10, 1e-3),
    Rung(19.0, 8, 12, 1e-3),
    Rung(17.0, 8, 14, 1e-3),
    Rung(16.0, 8, 14, 1e-3),
    Rung(15.0, 8, 14, 3e-4),
    Rung(12.0, 8, 16, 1e-4),
];

pub const SMOOTH_WEDGE: &[Rung] = &[
    Rung(50.0, 8, 8, 1e-2),
    Rung(45.0, 8, 8, 1e-2),
    Rung(42.0, 8, 10, 1e-2),
    Rung(40.0, 8, 10, 1e-2),
    Rung(30.0, 8, 12, 1e-3),
];

impl Rung {
    /// Its lines of a problem file.
    pub fn keys(self) -> String {
        let Self(spacing, order, pml, tolerance) = self;
        format!(
            "grid.spacing = {spacing:?}\ngrid.order = {order}\nboundary.default.pml = {pml}\n\
             solver.tolerance = {tolerance:e}\n"
        )
    }
}

impl fmt::Display for Rung {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(spacing, order, pml, tolerance) = self;
        write!(
            f,
            "{spacing} m, order {order}, {pml} cells of PML, tolerance {tolerance:e}"
        )
    }
}
