//! The settings that are tried on each problem, from about 10% of error to about 0.1%.

use std::fmt;

/// The spacing in metres, the order, the cells of PML unless they are fitted, and the tolerance.
#[derive(Debug, Clone, Copy)]
pub struct Rung(f64, usize, Option<usize>, f64);

pub const MARMOUSI_OPEN: &[Rung] = &[
    Rung(36.0, 8, None, 1e-2),
    Rung(29.0, 8, None, 1e-2),
    Rung(25.0, 8, None, 1.5e-3),
    Rung(22.0, 8, None, 1.5e-3),
    Rung(18.0, 8, None, 1e-3),
    Rung(13.0, 8, None, 1e-4),
];

pub const MARMOUSI_FREE: &[Rung] = &[
    Rung(28.0, 8, None, 1e-3),
    Rung(22.0, 8, None, 1e-3),
    Rung(18.0, 8, None, 1e-3),
    Rung(15.0, 8, None, 3e-4),
    Rung(12.0, 8, None, 1e-4),
];

pub const SMOOTH_WEDGE: &[Rung] = &[
    Rung(50.0, 8, Some(8), 1e-2),
    Rung(45.0, 8, Some(8), 1e-2),
    Rung(42.0, 8, Some(10), 1e-2),
    Rung(40.0, 8, Some(10), 1e-2),
    Rung(30.0, 8, Some(12), 1e-3),
];

impl Rung {
    /// Its lines of a problem file.
    pub fn keys(self) -> String {
        let Self(spacing, order, pml, tolerance) = self;
        let layers = pml.map_or(String::new(), |cells| {
            format!("boundary.default.pml = {cells}\n")
        });
        format!(
            "grid.spacing = {spacing:?}\ngrid.order = {order}\n{layers}solver.tolerance = {tolerance:e}\n"
        )
    }
}

impl fmt::Display for Rung {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(spacing, order, pml, tolerance) = self;
        let layers = pml.map_or("a fitted".into(), |cells| format!("{cells} cells of"));
        write!(
            f,
            "{spacing} m, order {order}, {layers} PML, tolerance {tolerance:e}"
        )
    }
}
