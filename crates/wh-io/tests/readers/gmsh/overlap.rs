//! Surfaces that overlap or touch, and sound meshes that come near to it.

use std::f64::consts::TAU;

use proptest::prelude::*;
use wh_io::IoError;
use wh_io::gmsh::GmshFile;

use super::sample::read;
use crate::support::seeded;

type Point = [f64; 2];

#[derive(Default)]
struct Drawing {
    points: Vec<Point>,
    triangles: Vec<[usize; 3]>,
}

impl Drawing {
    /// Adds a rectangle with nodes of its own.
    fn with(mut self, low: Point, size: Point, cells: [usize; 2]) -> Self {
        let first = self.points.len();
        let node = |i: usize, j: usize| first + i * (cells[1] + 1) + j;
        for i in 0..=cells[0] {
            for j in 0..=cells[1] {
                let at =
                    |axis: usize, index| low[axis] + size[axis] * index as f64 / cells[axis] as f64;
                self.points.push([at(0, i), at(1, j)]);
                if i < cells[0] && j < cells[1] {
                    self.triangles
                        .push([node(i, j), node(i + 1, j), node(i + 1, j + 1)]);
                    self.triangles
                        .push([node(i, j), node(i, j + 1), node(i + 1, j + 1)]);
                }
            }
        }
        self
    }

    fn mapped(mut self, map: impl Fn(Point) -> Point) -> Self {
        self.points = self.points.into_iter().map(map).collect();
        self
    }

    fn turned(self, angle: f64) -> Self {
        let (sin, cos) = angle.sin_cos();
        self.mapped(|[x, y]| [x * cos - y * sin, x * sin + y * cos])
    }

    fn read(&self) -> Result<GmshFile, IoError> {
        let mut text = format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n",
            self.points.len()
        );
        for (tag, [x, y]) in self.points.iter().enumerate() {
            text += &format!("{tag} {x:e} {y:e} 0\n");
        }
        text += &format!("$EndNodes\n$Elements\n{}\n", self.triangles.len());
        for (tag, [a, b, c]) in self.triangles.iter().enumerate() {
            text += &format!("{tag} 2 0 {a} {b} {c}\n");
        }
        read(text + "$EndElements\n")
    }
}

fn square() -> Drawing {
    Drawing::default().with([0.0; 2], [1.0; 2], [4, 4])
}

#[test]
fn an_overlap_is_refused_with_a_place_in_it_and_the_cure() {
    for (low, size, cells) in [
        // Within one triangle; across several; a copy; a strip along one side; a bar with no node inside.
        ([0.4, 0.3], [0.01, 0.01], [1, 1]),
        ([0.3, 0.3], [0.4, 0.4], [5, 5]),
        ([0.0, 0.0], [1.0, 1.0], [4, 4]),
        ([0.9999, 0.0], [1.0, 1.0], [3, 3]),
        ([-1.0, 0.6], [3.0, 0.001], [1, 1]),
    ] {
        let message = square()
            .with(low, size, cells)
            .read()
            .unwrap_err()
            .to_string();
        assert!(message.contains("BooleanFragments"), "{message}");
        let (_, place) = message.split_once("overlap at (").unwrap();
        for (axis, x) in place.split([',', ')']).take(2).enumerate() {
            let x: f64 = x.trim().parse().unwrap();
            let both = low[axis].max(0.0)..=(low[axis] + size[axis]).min(1.0);
            assert!(both.contains(&x), "{message}");
        }
    }
}

#[test]
fn surfaces_that_only_touch_are_warned_of_however_their_nodes_were_rounded() {
    for angle in [0.0, 0.3, TAU / 4.0] {
        for gap in [0.0, 1e-9, -1e-9] {
            let touching = square()
                .with([1.0 + gap, 0.13], [1.0, 0.7], [3, 3])
                .turned(angle);
            let rounded = touching.mapped(|point| point.map(|x| f64::from(x as f32)));
            let file = rounded.read().unwrap();
            assert!(matches!(file.warnings(), [warning] if warning.contains("two edges touch at")));
        }
        let apart = square()
            .with([1.0001, 0.13], [1.0, 0.7], [3, 3])
            .turned(angle);
        assert!(apart.read().unwrap().warnings().is_empty());
    }
}

#[test]
fn slivers_and_far_origins_raise_no_alarm() {
    for angle in [0.0, 1e-9, 0.7, TAU / 4.0] {
        for (low, size, cells) in [
            ([0.0, 0.0], [1.0, 1e-7], [2, 100]),
            ([0.0, 0.0], [1.0, 1e-9], [1, 1]),
            ([5e5, 6e6], [10.0, 1e-3], [5, 100]),
            ([0.0, 0.0], [1e-9, 1e-9], [9, 9]),
        ] {
            let file = Drawing::default()
                .with(low, size, cells)
                .turned(angle)
                .read()
                .unwrap();
            assert!(file.warnings().is_empty(), "{:?}", file.warnings());
        }
    }
}

/// The boxes of all these triangles overlap, so comparing them in pairs would take minutes.
#[test]
fn a_great_many_slanting_slivers_are_read() {
    let slivers = Drawing::default().with([0.0; 2], [1.0, 0.1], [1, 100_000]);
    assert!(
        slivers
            .turned(TAU / 8.0)
            .read()
            .unwrap()
            .warnings()
            .is_empty()
    );
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn rectangles_are_refused_just_when_two_overlap(
        rectangles in prop::collection::vec(([0..12, 0..12], [1..5, 1..5], [1..4usize, 1..4usize]), 2..7),
        angle in prop_oneof![Just(0.0), 0.0..TAU],
    ) {
        let mut drawing = Drawing::default();
        let mut overlaps = false;
        for (index, &(low, size, cells)) in rectangles.iter().enumerate() {
            drawing = drawing.with(low.map(f64::from), size.map(f64::from), cells);
            overlaps |= rectangles[..index].iter().any(|&(other, extent, _)| {
                (0..2).all(|axis| low[axis] < other[axis] + extent[axis] && other[axis] < low[axis] + size[axis])
            });
        }
        prop_assert_eq!(drawing.turned(angle).read().is_err(), overlaps);
    }
}
