//! Estimates of a solve's peak memory, made before anything is allocated.

use wh_direct::cost;
use wh_time::disc::internal::Extent;

use super::paper::{self, Acceleration};
use super::{closed, open};

/// The kinds of solve that differ in their memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Footprint {
    /// [`open`] or [`closed`].
    Waves,
    /// An LU factorisation.
    Lu,
    /// [`paper`], with the most iterations.
    Paper(Acceleration, usize),
}

impl Footprint {
    /// The bytes of the operator and of the solve.
    pub fn bytes(self, extent: &Extent) -> f64 {
        let unknowns = extent.unknowns();
        let own = match (self, extent) {
            (Self::Waves, Extent::Grid { absorbs: true, .. }) => open::bytes_an_unknown(unknowns),
            (Self::Waves, _) => open::bytes_an_unknown(unknowns).max(closed::BYTES_AN_UNKNOWN),
            (Self::Lu, Extent::Grid { shape, order, .. }) => cost::lu_bytes_on_grid(shape, *order),
            (Self::Lu, Extent::Mesh { in_a_triangle, .. }) => {
                cost::lu_bytes_on_mesh(unknowns, *in_a_triangle as f64)
            }
            (Self::Lu, Extent::Plain(nodes)) => cost::lu_bytes_on_grid(&[*nodes], 2),
            (Self::Paper(acceleration, iterations), _) => {
                paper::bytes_an_unknown(unknowns, acceleration, iterations)
            }
        };
        // With no tuned kernel, the waves and the directions are in `f64`.
        let precision = if matches!(extent, Extent::Plain(_)) {
            2.0
        } else {
            1.0
        };
        precision * unknowns * (extent.bytes_an_unknown(self == Self::Waves) + own)
    }
}
