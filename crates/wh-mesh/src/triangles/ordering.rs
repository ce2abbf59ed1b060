use super::{Face, TriangleMesh};

impl TriangleMesh {
    /// The triangles in an order that keeps neighbours close, for caches and for wavefronts of work.
    ///
    /// It is breadth first from a far end of each connected piece (Cuthill and McKee, 1969).
    pub fn cache_friendly_order(&self) -> Vec<usize> {
        let count = self.triangles().len();
        let mut order = Vec::with_capacity(count);
        let mut sweeps = vec![0u8; count];
        for seed in 0..count {
            if sweeps[seed] > 0 {
                continue;
            }
            let first = order.len();
            let mut start = seed;
            // Each sweep starts where the one before ended, which is soon an end of the piece.
            for sweep in 1..=3 {
                order.truncate(first);
                order.push(start);
                sweeps[start] = sweep;
                let mut next = first;
                while let Some(&triangle) = order.get(next) {
                    for other in (0..3).filter_map(|edge| self.neighbour(Face { triangle, edge })) {
                        if std::mem::replace(&mut sweeps[other.triangle], sweep) != sweep {
                            order.push(other.triangle);
                        }
                    }
                    (start, next) = (triangle, next + 1);
                }
            }
        }
        order
    }
}
