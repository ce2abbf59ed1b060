use crate::MeshError;

/// The relative round-off that a position may carry after a few operations.
const RELATIVE_ROUNDING: f64 = 16.0 * f64::EPSILON;

/// An interval cut into elements of any widths.
///
/// ```
/// let mesh = wh_mesh::IntervalMesh::new(vec![0.0, 0.25, 1.25])?;
/// assert_eq!(mesh.width(1), 1.0);
/// assert_eq!(mesh.locate(0.75), Some((1, 0.0)));
/// # Ok::<(), wh_mesh::MeshError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct IntervalMesh {
    edges: Vec<f64>,
}

impl IntervalMesh {
    /// The most elements that [`uniform`](Self::uniform) makes.
    pub const MAX_ELEMENTS: usize = 1 << 28;

    /// The mesh whose element k lies between `edges[k]` and `edges[k + 1]`.
    ///
    /// # Errors
    /// Unless there are at least two edges, all finite and in strictly rising order.
    pub fn new(edges: Vec<f64>) -> Result<Self, MeshError> {
        if edges.len() < 2 {
            return Err(MeshError::ElementCount(0));
        }
        for (element, pair) in edges.windows(2).enumerate() {
            let start = pair[0];
            let end = pair[1];
            if !(end > start && (end - start).is_finite()) {
                return Err(MeshError::ElementEdges {
                    element,
                    start,
                    end,
                });
            }
        }
        Ok(Self { edges })
    }

    /// Cuts `[start, end]` into this many equal elements.
    ///
    /// # Errors
    /// Unless `start < end`, both are finite, and there are 1 to [`MAX_ELEMENTS`](Self::MAX_ELEMENTS)
    /// elements, each wider than round-off.
    pub fn uniform(start: f64, end: f64, elements: usize) -> Result<Self, MeshError> {
        if !(1..=Self::MAX_ELEMENTS).contains(&elements) {
            return Err(MeshError::ElementCount(elements));
        }
        if !(end > start && (end - start).is_finite()) {
            return Err(MeshError::Interval { start, end });
        }

        let edge = |k: usize| start + (end - start) * (k as f64 / elements as f64);
        Self::new((0..elements).map(edge).chain([end]).collect())
    }

    /// The edges, in rising order.
    pub fn edges(&self) -> &[f64] {
        &self.edges
    }

    /// The number of elements.
    pub fn element_count(&self) -> usize {
        self.edges.len() - 1
    }

    /// The first and the last edge.
    pub fn extent(&self) -> (f64, f64) {
        (self.edges[0], self.edges[self.element_count()])
    }

    /// The width h of `element`.
    ///
    /// # Panics
    /// If the mesh has no such element.
    pub fn width(&self, element: usize) -> f64 {
        self.edges[element + 1] - self.edges[element]
    }

    /// The position `left edge + h (1 + ξ)/2` of the reference coordinate ξ in `element`.
    ///
    /// # Panics
    /// If the mesh has no such element.
    pub fn position(&self, element: usize, reference: f64) -> f64 {
        self.edges[element] + 0.5 * self.width(element) * (1.0 + reference)
    }

    /// The distance within which a position counts as lying on an edge.
    pub fn rounding(&self) -> f64 {
        let (start, end) = self.extent();
        RELATIVE_ROUNDING * start.abs().max(end.abs())
    }

    /// The element that holds `x` and the reference coordinate ξ in `[-1, 1]`, or `None` outside.
    ///
    /// A position within [`rounding`](Self::rounding) of an edge gives `ξ = -1` in the element to its
    /// right, or `ξ = 1` at the mesh's end.
    pub fn locate(&self, x: f64) -> Option<(usize, f64)> {
        let last = self.element_count() - 1;
        let rounding = self.rounding();
        let element = self.edges[1..=last].partition_point(|&edge| edge <= x);
        let past_left = x - self.edges[element];
        let short_of_right = self.edges[element + 1] - x;

        if !(past_left >= -rounding && short_of_right >= -rounding) {
            None
        } else if past_left <= rounding.min(short_of_right) {
            Some((element, -1.0))
        } else if short_of_right > rounding {
            Some((element, 2.0 * (past_left / self.width(element)) - 1.0))
        } else if element < last {
            Some((element + 1, -1.0))
        } else {
            Some((last, 1.0))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn locating_inverts_position_and_snaps_to_edges() {
        let mesh = IntervalMesh::new(vec![-1.0, 0.1 + 0.2, 0.5, 4.0]).unwrap();
        for element in 0..3 {
            let (found, reference) = mesh.locate(mesh.position(element, 0.4)).unwrap();
            assert!(found == element && (reference - 0.4).abs() < 1e-14);
        }
        assert_eq!(mesh.locate(-1.0), Some((0, -1.0)));
        assert_eq!(mesh.locate(0.3), Some((1, -1.0)));
        assert_eq!(mesh.locate(4.0 + 1e-15), Some((2, 1.0)));
        for x in [-1.001, 4.001, f64::NAN, f64::INFINITY] {
            assert_eq!(mesh.locate(x), None);
        }
    }

    #[test]
    fn bad_edges_are_refused() {
        assert_eq!(
            IntervalMesh::new(vec![1.0]),
            Err(MeshError::ElementCount(0))
        );
        for bad in [1.0, 0.5, f64::NAN, f64::INFINITY] {
            let mesh = IntervalMesh::new(vec![0.0, 1.0, bad]);
            assert!(matches!(
                mesh,
                Err(MeshError::ElementEdges { element: 1, .. })
            ));
        }
        for count in [0, usize::MAX] {
            assert_eq!(
                IntervalMesh::uniform(0.0, 1.0, count),
                Err(MeshError::ElementCount(count))
            );
        }
        assert!(matches!(
            IntervalMesh::uniform(1.0, 0.0, 4),
            Err(MeshError::Interval { .. })
        ));
    }
}
