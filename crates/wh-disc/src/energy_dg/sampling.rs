//! Where and how fields are sampled on an interval's elements.

use wh_mesh::IntervalMesh;

use super::basis::Basis;
use crate::samples::Samples;
use crate::{DiscError, Field, Quantity};

/// Each element's Gauss nodes, then its two edges from just inside, on its own side of any jump.
pub(super) fn medium_points(mesh: &IntervalMesh, basis: &Basis) -> Vec<f64> {
    (0..mesh.element_count())
        .flat_map(|element| {
            let inset = mesh.rounding().min(0.25 * mesh.width(element));
            let edges = [
                mesh.edges()[element] + inset,
                mesh.edges()[element + 1] - inset,
            ];
            basis
                .nodes
                .iter()
                .map(move |&xi| mesh.position(element, xi))
                .chain(edges)
        })
        .collect()
}

/// The values at `points` of a constant or a function. Any other field is refused.
pub(super) fn sample_field<'a, T: Copy + Send + Sync>(
    field: &'a Field<T>,
    quantity: Quantity,
    points: &[f64],
) -> Result<Samples<'a, T>, DiscError> {
    match field.as_constant() {
        Some(value) => Ok(Samples::Constant(value)),
        None if field.is_function() => Ok(Samples::Varying(
            points.iter().map(|&x| field.at(0, [x, 0.0, 0.0])).collect(),
        )),
        None => Err(DiscError::ValuesOnElements(quantity)),
    }
}
