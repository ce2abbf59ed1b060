//! An order of the triangles with a small bandwidth.

use super::face::Face;
use super::mesh::TriangleMesh;

/// Breadth-first searches of each piece. Each starts where the one before ended, so the last starts
/// at a far end.
const SEARCHES: u8 = 3;

impl TriangleMesh {
    /// The triangles in an order that keeps neighbours close, for caches and for wavefronts of work.
    ///
    /// It is breadth first from a far end of each connected piece (Cuthill and McKee, 1969).
    pub fn cache_friendly_order(&self) -> Vec<usize> {
        let count = self.triangles().len();
        let mut order = Vec::with_capacity(count);
        // The latest search that reached each triangle, or zero.
        let mut reached_by = vec![0; count];

        for seed in 0..count {
            if reached_by[seed] > 0 {
                continue;
            }
            let first = order.len();
            let mut start = seed;
            for search in 1..=SEARCHES {
                order.truncate(first);
                order.push(start);
                reached_by[start] = search;

                let mut next = first;
                while let Some(&triangle) = order.get(next) {
                    for other in (0..3).filter_map(|edge| self.neighbour(Face { triangle, edge })) {
                        if reached_by[other.triangle] != search {
                            reached_by[other.triangle] = search;
                            order.push(other.triangle);
                        }
                    }
                    start = triangle;
                    next += 1;
                }
            }
        }
        order
    }
}
