//! How finely a domain is divided.

use crate::limits::MAX_TRIANGLE_DEGREE;

/// The fewest cells along an axis on which every stencil fits.
pub(super) const FEWEST_CELLS: usize = 4;

/// Raising the degree by a factor f counts as cells that are f to this power times finer. At a corner
/// it is worth f², and at a jump inside a triangle only f.
const DEGREE_WORTH: f64 = 1.5;

/// A product this close to a whole number counts as that number.
const ROUNDING: f64 = 1e-9;

/// The division of a fixed domain.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Cells {
    /// A grid, by its cells along each axis.
    Grid(Vec<usize>),
    /// A mesh.
    Mesh {
        /// The polynomial degree.
        degree: usize,
        /// How many times its edges have been halved.
        refinements: usize,
        /// Whether that brings them nearer to curves, which a higher degree cannot do.
        follows_curves: bool,
    },
}

impl Cells {
    /// At least `ratio` times finer, or coarser as far as possible if it is below 1. A mesh changes its
    /// degree while it can, unless it follows curves.
    pub(super) fn scaled(&self, ratio: f64) -> Self {
        let scale = |count: usize, factor: f64, fewest: usize| {
            let exact = count as f64 * factor;
            if factor >= 1.0 {
                (exact - ROUNDING).ceil() as usize
            } else {
                ((exact + ROUNDING) as usize).max(fewest.min(count))
            }
        };
        match *self {
            Self::Grid(ref cells) => {
                let along = |&count: &usize| scale(count, ratio, FEWEST_CELLS);
                Self::Grid(cells.iter().map(along).collect())
            }
            Self::Mesh {
                degree,
                refinements,
                follows_curves,
            } => {
                let wanted = scale(degree, ratio.powf(1.0 / DEGREE_WORTH), 1);
                let keeps_degree = follows_curves || wanted > MAX_TRIANGLE_DEGREE;
                Self::Mesh {
                    degree: if keeps_degree { degree } else { wanted },
                    refinements: refinements + usize::from(keeps_degree && ratio > 1.0),
                    follows_curves,
                }
            }
        }
    }

    /// The coarsest that is as fine as both.
    pub(super) fn at_least(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Grid(own), Self::Grid(other)) => {
                Self::Grid(own.iter().zip(other).map(|(a, b)| *a.max(b)).collect())
            }
            _ if self.ratio_to(other) >= 1.0 => self.clone(),
            _ => other.clone(),
        }
    }

    /// How many times finer these are than `other`, along the axis that differs least.
    ///
    /// # Panics
    /// If one is a grid and the other a mesh.
    pub(super) fn ratio_to(&self, other: &Self) -> f64 {
        match (self, other) {
            (Self::Grid(own), Self::Grid(other)) => own
                .iter()
                .zip(other)
                .map(|(&own, &other)| own as f64 / other as f64)
                .min_by(|a, b| a.ln().abs().total_cmp(&b.ln().abs()))
                .unwrap_or(1.0),
            _ => self.mesh_fineness() / other.mesh_fineness(),
        }
    }

    fn mesh_fineness(&self) -> f64 {
        match *self {
            Self::Grid(_) => panic!("a grid cannot be compared with a mesh"),
            Self::Mesh {
                degree,
                refinements,
                ..
            } => (degree as f64).powf(DEGREE_WORTH) * 2f64.powi(refinements as i32),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mesh_raises_its_degree_before_it_is_refined() {
        let mesh = |degree, refinements| Cells::Mesh {
            degree,
            refinements,
            follows_curves: false,
        };
        assert_eq!(mesh(3, 0).scaled(1.5), mesh(4, 0));
        assert_eq!(mesh(6, 0).scaled(1.5), mesh(8, 0));
        assert_eq!(mesh(8, 0).scaled(1.5), mesh(8, 1));
        assert_eq!(mesh(1, 2).scaled(0.5), mesh(1, 2));
    }

    #[test]
    fn coarsening_a_grid_and_refining_it_never_passes_it() {
        for count in 6..200 {
            let grid = Cells::Grid(vec![count]);
            let back = grid.scaled(1.0 / 1.5).scaled(1.5);
            assert_eq!(back.at_least(&grid), grid);
        }
    }
}
