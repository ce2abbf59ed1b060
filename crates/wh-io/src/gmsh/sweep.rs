//! Finds two triangles that meet among many, in `n log n` time whatever their shapes.
//!
//! This is the sweep of Shamos and Hoey (1976), with triangles for their segments. Those that a
//! vertical line crosses are kept in order of height. The first two that meet become neighbours in
//! that order before the line passes their meeting, so only neighbours are compared.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::Bound::{Excluded, Unbounded};

pub(super) type Point = [f64; 2];

/// Twice the area of the triangle `a`, `b`, `c`. It is negative if they run clockwise.
pub(super) fn turn(a: Point, b: Point, c: Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// The point that lies `share` of the way from `a` to `b`.
pub(super) fn between(a: Point, b: Point, share: f64) -> Point {
    [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]))
}

/// A triangle, and a number by which its maker knows it.
pub(super) struct Tile {
    /// From left to right.
    corners: [Point; 3],
    pub label: usize,
}

impl Tile {
    pub fn new(mut corners: [Point; 3], label: usize) -> Self {
        corners.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        Self { corners, label }
    }

    fn left(&self) -> f64 {
        self.corners[0][0]
    }

    fn right(&self) -> f64 {
        self.corners[2][0]
    }

    /// The middle of its vertical section at `x`.
    fn height_at(&self, x: f64) -> f64 {
        let on_edge = |from: Point, to: Point| {
            let width = to[0] - from[0];
            let share = if width > 0.0 {
                (x - from[0]) / width
            } else {
                0.0
            };
            between(from, to, share)[1]
        };
        let [a, b, c] = self.corners;
        let short = if x < b[0] {
            on_edge(a, b)
        } else {
            on_edge(b, c)
        };
        (on_edge(a, c) + short) / 2.0
    }

    /// Its edges, anticlockwise.
    fn edges(&self) -> [[Point; 2]; 3] {
        let [a, b, c] = self.corners;
        if turn(a, b, c) > 0.0 {
            [[a, b], [b, c], [c, a]]
        } else {
            [[a, c], [c, b], [b, a]]
        }
    }

    /// Two triangles are apart if one lies wholly outside an edge of the other.
    fn meets(&self, other: &Self) -> bool {
        let shuts_out = |one: &Self, other: &Self| {
            let is_outside =
                |[a, b]: [Point; 2]| other.corners.iter().all(|&c| turn(a, b, c) < 0.0);
            one.edges().into_iter().any(is_outside)
        };
        !shuts_out(self, other) && !shuts_out(other, self)
    }

    /// A point of both triangles, if they meet: the mean corner of this one, cut down to the other.
    pub fn common_point(&self, other: &Self) -> Point {
        let mut polygon = self.corners.to_vec();
        for [a, b] in other.edges() {
            let mut inside = Vec::new();
            for (index, &from) in polygon.iter().enumerate() {
                let to = polygon[(index + 1) % polygon.len()];
                let [start, end] = [from, to].map(|point| turn(a, b, point));
                if start >= 0.0 {
                    inside.push(from);
                }
                if (start >= 0.0) != (end >= 0.0) {
                    inside.push(between(from, to, start / (start - end)));
                }
            }
            // Rounding can leave nothing of triangles that barely meet.
            if !inside.is_empty() {
                polygon = inside;
            }
        }
        [0, 1]
            .map(|axis| polygon.iter().map(|point| point[axis]).sum::<f64>() / polygon.len() as f64)
    }
}

/// From low to high, among triangles that are apart and that one vertical line crosses.
impl Ord for Tile {
    fn cmp(&self, other: &Self) -> Ordering {
        let x = self.left().max(other.left());
        let by_height = self.height_at(x).total_cmp(&other.height_at(x));
        by_height.then(self.label.cmp(&other.label))
    }
}

impl PartialOrd for Tile {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Tile {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Tile {}

/// Two of the `tiles` that meet, if any do. Their labels must differ, and those that are apart must
/// be so by more than rounding.
pub(super) fn meeting(tiles: &mut [Tile]) -> Option<[&Tile; 2]> {
    tiles.sort_unstable_by(|a, b| a.left().total_cmp(&b.left()));
    let mut ends: Vec<(f64, &Tile)> = tiles.iter().map(|tile| (tile.right(), tile)).collect();
    ends.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));

    let mut starts = tiles.iter().peekable();
    let mut crossed = BTreeSet::new();
    for (x, ending) in ends {
        while let Some(tile) = starts.next_if(|tile| tile.left() <= x) {
            let mut near = neighbours(&crossed, tile).into_iter().flatten();
            if let Some(other) = near.find(|other| other.meets(tile)) {
                return Some([other, tile]);
            }
            crossed.insert(tile);
        }

        crossed.remove(ending);
        if let [Some(below), Some(above)] = neighbours(&crossed, ending)
            && below.meets(above)
        {
            return Some([below, above]);
        }
    }
    None
}

/// The next below `tile` and the next above it, which is not among the `crossed` itself.
fn neighbours<'a>(crossed: &BTreeSet<&'a Tile>, tile: &Tile) -> [Option<&'a Tile>; 2] {
    let below = crossed
        .range::<Tile, _>((Unbounded, Excluded(tile)))
        .next_back();
    let above = crossed.range::<Tile, _>((Excluded(tile), Unbounded)).next();
    [below.copied(), above.copied()]
}
