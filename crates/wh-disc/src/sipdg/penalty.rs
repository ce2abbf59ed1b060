//! The choice of the penalty, and the trace inequality behind the safe one.

use super::reference::Reference;
use super::shape::Shape;
use crate::dense::{self, Matrix};

/// The interior penalty σ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Penalty {
    /// Weighted means and a penalty from each triangle's shape and medium. K is then semi-definite on
    /// any mesh and across any contrast.
    #[default]
    Safe,
    /// The paper's `(p + 1)² a/h`, with plain means. On stretched triangles K can be indefinite, and
    /// wave solves then blow up.
    Paper,
}

/// For each face, a number t such that `Σ |flux|²/t ≤ ∫ |q|²` over the three faces, for any vector q of one degree less
/// than the field. A flux is `q·n` times the face's length, and its square is a mean.
///
/// A face alone needs the bound of Warburton and Hesthaven (2003). The three share the least factor on those that will do,
/// which is an eigenvalue. At degree 4 it is about 1.3, where the normals alone would suggest 2.
pub(super) fn trace_constants(shape: &Shape, reference: &Reference) -> [f64; 3] {
    let degree = reference.degree;
    let products = shape.normal_products().in_basis(&reference.normal_traces);
    let alone = [0, 1, 2].map(|edge| {
        let diagonal = (edge * degree..(edge + 1) * degree).map(|k| products[(k, k)]);
        diagonal.fold(0.0, f64::max)
    });
    let scaled = Matrix::from_fn(3 * degree, 3 * degree, |i, j| {
        products[(i, j)] / (alone[i / degree] * alone[j / degree]).sqrt()
    });
    let factor = dense::eigenvalue_bound(&scaled);
    alone.map(|constant| factor * constant)
}
