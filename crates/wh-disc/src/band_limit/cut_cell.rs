//! Gauss quadrature over a box that an interface cuts.
//!
//! The integral is taken one axis at a time. Each is split where the interface crosses the edges of what
//! remains of the box, so that every piece is smooth. A plane along the axes is integrated exactly.

use wh_mesh::Point;

use super::breaks::Scan;
use super::material::{Functions, Material};

/// The three-point Gauss rule from 0 to 1, as `(point, weight)`.
pub(super) const GAUSS: [(f64, f64); 3] = [
    (0.112_701_665_379_258_3, 5.0 / 18.0),
    (0.5, 8.0 / 18.0),
    (0.887_298_334_620_741_7, 5.0 / 18.0),
];

/// The intervals in which a line is searched for jumps, unless a thin layer is near.
pub(super) const FEW_INTERVALS: usize = 2;

/// A line that bends sharply, but has no jump, is split at these fractions.
const EVEN_SPLITS: [f64; 3] = [0.25, 0.5, 0.75];

/// A box, in cells of the grid.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub dim: usize,
    pub low: Point,
    pub high: Point,
    /// The intervals in which each line is searched.
    pub intervals: usize,
}

impl Cell {
    /// The point at these `fractions` of each side.
    pub fn point(&self, fractions: Point) -> Point {
        [0, 1, 2].map(|axis| self.low[axis] + fractions[axis] * (self.high[axis] - self.low[axis]))
    }

    /// The ends of each diagonal. Any plane that cuts the box crosses one.
    pub fn diagonals(self) -> impl Iterator<Item = [Point; 2]> {
        (0..1usize << (self.dim - 1)).map(move |corner| {
            let from = [0.0, (corner & 1) as f64, (corner >> 1) as f64];
            [from, from.map(|fraction| 1.0 - fraction)].map(|end| self.point(end))
        })
    }

    /// Whether the plain Gauss rule would fail.
    pub fn is_cut(&self, functions: &Functions) -> bool {
        self.diagonals()
            .any(|ends| !self.splits(functions, ends).is_empty())
    }

    /// The same for each of `cells`, which have one dimension.
    pub fn are_cut(cells: &[Self], functions: &Functions) -> Vec<bool> {
        let diagonals = |cell: &Self| {
            let intervals = cell.intervals;
            cell.diagonals().map(move |ends| (ends, intervals))
        };
        let segments: Vec<_> = cells.iter().flat_map(diagonals).collect();
        let scans = Scan::many(functions, &segments);
        let is_cut = |(index, cell): (usize, &Self)| {
            let count = scans.len() / cells.len();
            let own = &scans[index * count..][..count];
            own.iter().any(|scan| !cell.splits_of(scan).is_empty())
        };
        cells.iter().enumerate().map(is_cut).collect()
    }

    fn splits(&self, functions: &Functions, ends: [Point; 2]) -> Vec<f64> {
        self.splits_of(&Scan::new(functions, (ends, self.intervals)))
    }

    fn splits_of(&self, scan: &Scan) -> Vec<f64> {
        let breaks: Vec<f64> = scan.breaks.iter().map(|jump| jump.fraction).collect();
        if breaks.is_empty() && self.intervals > FEW_INTERVALS && scan.bends() {
            EVEN_SPLITS.to_vec()
        } else {
            breaks
        }
    }

    /// Calls `visit(fractions of each side, weight, material)` for each point of a rule whose weights
    /// sum to 1.
    pub fn integrate(&self, functions: &Functions, visit: &mut dyn FnMut(Point, f64, Material)) {
        self.integrate_from(0, [0.0; 3], 1.0, functions, visit);
    }

    /// The same over `axis` and the later ones, where the earlier ones have these `fractions`.
    fn integrate_from(
        &self,
        axis: usize,
        mut fractions: Point,
        weight: f64,
        functions: &Functions,
        visit: &mut dyn FnMut(Point, f64, Material),
    ) {
        if axis == self.dim {
            return visit(fractions, weight, functions.at(self.point(fractions)));
        }

        let mut splits = vec![0.0, 1.0];
        for corner in 0..1usize << (self.dim - 1 - axis) {
            let mut edge = [fractions; 2];
            for (end, fractions) in edge.iter_mut().enumerate() {
                fractions[axis] = end as f64;
                for (bit, later) in (axis + 1..self.dim).enumerate() {
                    fractions[later] = (corner >> bit & 1) as f64;
                }
            }
            splits.extend(self.splits(functions, edge.map(|end| self.point(end))));
        }
        splits.sort_by(f64::total_cmp);
        splits.dedup();

        for piece in splits.windows(2) {
            let length = piece[1] - piece[0];
            for (point, share) in GAUSS {
                fractions[axis] = piece[0] + length * point;
                self.integrate_from(
                    axis + 1,
                    fractions,
                    weight * share * length,
                    functions,
                    visit,
                );
            }
        }
    }
}
