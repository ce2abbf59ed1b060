//! The ranges of the inputs, which the checks and their messages share.

use std::ops::{Range, RangeInclusive};

/// The highest degree on an interval. It sizes the arrays that a product keeps on the stack.
pub(crate) const MAX_INTERVAL_DEGREE: usize = 64;

/// The highest degree on triangles. The kernel is compiled once for each.
pub(crate) const MAX_TRIANGLE_DEGREE: usize = 8;

/// A PML's width in cells. Its profile needs room for the staggered difference at both ends, and a
/// very wide one is a slip, such as a length given for a count.
pub(crate) const PML_CELLS: RangeInclusive<usize> = 4..=1000;

/// About the width that a PML is given, for estimates that are made before the medium is read.
pub(crate) const TYPICAL_PML_CELLS: usize = 14;

/// The errors that a PML can aim at. Round-off in `f32` waves lies at the low end.
pub(crate) const PML_ERRORS: RangeInclusive<f64> = 1e-6..=0.1;

/// The range of an entry of `ω²M`, within which its square neither overflows nor vanishes in `f64`.
pub(crate) const INERTIA: Range<f64> = 1e-150..1e150;
