//! The edges of triangles, and their numbering.

/// One edge of one triangle. Edge e runs from corner e to corner `(e + 1) % 3`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Face {
    /// The triangle's index.
    pub triangle: usize,
    /// 0, 1 or 2.
    pub edge: usize,
}

impl Face {
    /// The weights of the triangle's corners at the share `t` of the way along it.
    #[doc(hidden)]
    pub fn barycentric(self, t: f64) -> [f64; 3] {
        std::array::from_fn(|corner| [1.0 - t, t, 0.0][(corner + 3 - self.edge) % 3])
    }

    /// The face numbered `3 · triangle + edge`.
    pub(super) fn from_index(index: usize) -> Self {
        Self {
            triangle: index / 3,
            edge: index % 3,
        }
    }

    /// `3 · triangle + edge`.
    pub(super) fn index(self) -> usize {
        3 * self.triangle + self.edge
    }
}
