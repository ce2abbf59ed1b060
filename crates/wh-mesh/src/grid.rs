use crate::side::AXIS_NAMES;
use crate::{MeshError, Point, Side};

/// How far outside a grid, in cells, a point still counts as on its side.
const ROUNDING_IN_CELLS: f64 = 1e-9;

/// A uniform box grid in 1, 2 or 3 dimensions, boundary nodes included.
///
/// Nodes are numbered in C order: the last axis varies fastest.
///
/// ```
/// let grid = wh_mesh::Grid::new(&[851, 176], &[20.0, 20.0])?;
/// assert_eq!(grid.extent(0), (0.0, 17000.0));
/// assert_eq!(grid.position(177), [20.0, 20.0, 0.0]);
/// # Ok::<(), wh_mesh::MeshError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Grid {
    shape: Vec<usize>,
    spacing: Vec<f64>,
    origin: Vec<f64>,
}

impl Grid {
    /// The most nodes that a grid may have.
    pub const MAX_NODES: u64 = 1 << 40;

    /// A grid with `shape[axis]` nodes, `spacing[axis]` apart, whose first node is at zero.
    ///
    /// # Errors
    /// Unless there are 1 to 3 axes, each with at least 2 nodes and a positive, finite spacing, and at most
    /// [`MAX_NODES`](Self::MAX_NODES) nodes in all.
    pub fn new(shape: &[usize], spacing: &[f64]) -> Result<Self, MeshError> {
        if !(1..=3).contains(&shape.len()) {
            return Err(MeshError::Dimension(shape.len()));
        }
        one_for_each_axis("spacing", spacing, shape.len())?;
        for ((&nodes, &value), axis) in shape.iter().zip(spacing).zip(AXIS_NAMES) {
            if nodes < 2 {
                return Err(MeshError::TooFewNodes { axis, nodes });
            }
            if !(value > 0.0 && (value * nodes as f64).is_finite()) {
                return Err(MeshError::Spacing { axis, value });
            }
        }

        let count = shape
            .iter()
            .try_fold(1usize, |count, &nodes| count.checked_mul(nodes));
        if count.is_none_or(|count| count as u64 > Self::MAX_NODES) {
            return Err(MeshError::TooManyNodes(shape.to_vec()));
        }

        Ok(Self {
            shape: shape.to_vec(),
            spacing: spacing.to_vec(),
            origin: vec![0.0; shape.len()],
        })
    }

    /// Moves the first node to `origin`.
    ///
    /// # Errors
    /// Unless `origin` has one finite coordinate for each axis.
    pub fn with_origin(mut self, origin: &[f64]) -> Result<Self, MeshError> {
        one_for_each_axis("origin", origin, self.dim())?;
        if !origin.iter().all(|x| x.is_finite()) {
            return Err(MeshError::Origin(origin.to_vec()));
        }
        self.origin = origin.to_vec();
        Ok(self)
    }

    /// The number of axes.
    pub fn dim(&self) -> usize {
        self.shape.len()
    }

    /// The number of nodes along each axis.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The distance between nodes along each axis.
    pub fn spacing(&self) -> &[f64] {
        &self.spacing
    }

    /// The position of the first node.
    pub fn origin(&self) -> &[f64] {
        &self.origin
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.shape.iter().product()
    }

    /// The sides that a grid of this dimension has.
    pub fn sides(&self) -> &'static [Side] {
        &Side::ALL[..2 * self.dim()]
    }

    /// The coordinate of the `index`-th node along `axis`.
    ///
    /// # Panics
    /// If the grid has no such axis.
    pub fn coordinate(&self, axis: usize, index: usize) -> f64 {
        self.origin[axis] + index as f64 * self.spacing[axis]
    }

    /// The coordinates of the first and the last node along `axis`.
    ///
    /// # Panics
    /// If the grid has no such axis.
    pub fn extent(&self, axis: usize) -> (f64, f64) {
        (
            self.origin[axis],
            self.coordinate(axis, self.shape[axis] - 1),
        )
    }

    /// The index of `node` along each axis; zero past the grid's dimension.
    pub fn indices(&self, mut node: usize) -> [usize; 3] {
        let mut indices = [0; 3];
        for (axis, &nodes) in self.shape.iter().enumerate().rev() {
            indices[axis] = node % nodes;
            node /= nodes;
        }
        indices
    }

    /// The position of `node`.
    pub fn position(&self, node: usize) -> Point {
        let indices = self.indices(node);
        std::array::from_fn(|axis| {
            if axis < self.dim() {
                self.coordinate(axis, indices[axis])
            } else {
                0.0
            }
        })
    }

    /// The fractional node index of `position` along each axis, or `None` if it lies outside or has
    /// another dimension. A position within rounding of a node gives that node exactly.
    pub fn locate(&self, position: &[f64]) -> Option<[f64; 3]> {
        if position.len() != self.dim() {
            return None;
        }

        let mut located = [0.0; 3];
        for (axis, &x) in position.iter().enumerate() {
            let index = (x - self.origin[axis]) / self.spacing[axis];
            // Far from zero, the round-off in x itself is the larger part.
            let slack = ROUNDING_IN_CELLS + 4.0 * f64::EPSILON * x.abs() / self.spacing[axis];
            located[axis] = if (index - index.round()).abs() <= slack {
                index.round()
            } else {
                index
            };
            if !(0.0..=(self.shape[axis] - 1) as f64).contains(&located[axis]) {
                return None;
            }
        }
        Some(located)
    }
}

fn one_for_each_axis(what: &'static str, values: &[f64], expected: usize) -> Result<(), MeshError> {
    if values.len() == expected {
        Ok(())
    } else {
        Err(MeshError::AxisCount {
            what,
            found: values.len(),
            expected,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn locating_a_node_returns_its_indices_exactly() {
        let grid = Grid::new(&[4, 7, 11], &[0.1, 0.3, 0.7])
            .unwrap()
            .with_origin(&[-1.0, 5e6, 0.2])
            .unwrap();
        for node in 0..grid.node_count() {
            assert_eq!(
                grid.locate(&grid.position(node)),
                Some(grid.indices(node).map(|i| i as f64))
            );
        }
    }

    #[test]
    fn positions_outside_are_not_located() {
        let grid = Grid::new(&[3, 3], &[1.0, 1.0]).unwrap();
        for position in [
            &[2.001, 0.0][..],
            &[0.0, -0.001],
            &[f64::NAN, 0.0],
            &[f64::INFINITY, 0.0],
            &[1.0],
        ] {
            assert_eq!(grid.locate(position), None);
        }
    }

    #[test]
    fn bad_shapes_and_spacings_are_refused() {
        assert_eq!(Grid::new(&[], &[]), Err(MeshError::Dimension(0)));
        assert_eq!(
            Grid::new(&[5, 1], &[1.0; 2]),
            Err(MeshError::TooFewNodes {
                axis: 'y',
                nodes: 1
            })
        );
        assert_eq!(
            Grid::new(&[5], &[0.0]),
            Err(MeshError::Spacing {
                axis: 'x',
                value: 0.0
            })
        );
        assert!(matches!(
            Grid::new(&[usize::MAX; 3], &[1.0; 3]),
            Err(MeshError::TooManyNodes(_))
        ));
    }
}
