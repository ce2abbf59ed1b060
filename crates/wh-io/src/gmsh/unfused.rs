//! Surfaces that were meshed apart, and so overlap or merely touch.

use std::collections::HashMap;

use wh_mesh::{Face, TriangleMesh};

use super::sweep::{Point, Tile, between, meeting, turn};

/// Edges this near, as a share of the mesh's size, count as touching. CAD kernels and single
/// precision leave about 1e-7.
const CONTACT: f64 = 1e-6;

/// Beside a small or thin triangle, that distance is at most this share of its thickness.
const CONTACT_IN_A_TRIANGLE: f64 = 0.01;

/// Distances under this share of the coordinates are lost in the sweep's rounding.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// A feeler leaves out this share of its edge at each end, to keep clear of the next edge's.
const FEELER_MARGIN: f64 = 0.1;

/// A feeler reaches this many times as far out of its triangle as it starts within it.
const FEELER_REACH: f64 = 3.0;

const FUSE: &str = "join the surfaces with Coherence or BooleanFragments";

/// The lengths by which nearness is judged in a mesh.
struct Scales {
    contact: f64,
    rounding: f64,
}

impl Scales {
    fn of(points: &[Point], triangles: &[[usize; 3]]) -> Self {
        let corners = triangles.as_flattened();
        let mut size: f64 = 0.0;
        let mut farthest: f64 = 0.0;
        for &node in corners {
            for (x, first) in points[node].into_iter().zip(points[corners[0]]) {
                size = size.max((x - first).abs());
                farthest = farthest.max(x.abs());
            }
        }
        Self {
            contact: CONTACT * size,
            rounding: ROUNDING * farthest,
        }
    }

    /// The distance of contact as a share of a triangle's `thickness`, unless rounding would hide it.
    fn share_of(&self, thickness: f64) -> Option<f64> {
        let share = (self.contact.max(2.0 * self.rounding) / thickness).min(CONTACT_IN_A_TRIANGLE);
        (share * thickness > self.rounding).then_some(share)
    }

    /// As "(0.25, 1)", to the distance of contact.
    fn place(&self, point: Point) -> String {
        let steps_a_unit = 10f64.powf(-self.contact.log10().ceil());
        // Adding zero turns -0 into 0.
        let [x, y] = point.map(|x| (x * steps_a_unit).round() / steps_a_unit + 0.0);
        format!("({x}, {y})")
    }
}

fn distance(a: Point, b: Point) -> f64 {
    (b[0] - a[0]).hypot(b[1] - a[1])
}

/// Refuses `triangles` that cover any place twice, by their `tags`.
pub(super) fn check_overlap(
    points: &[Point],
    triangles: &[[usize; 3]],
    tags: &[u64],
) -> Result<(), String> {
    let scales = Scales::of(points, triangles);
    let mut tiles = Vec::with_capacity(triangles.len());
    for (index, nodes) in triangles.iter().enumerate() {
        let corners = shrunk(nodes.map(|node| points[node]), &scales);
        tiles.extend(corners.map(|corners| Tile::new(corners, index)));
    }

    let Some([one, other]) = meeting(&mut tiles) else {
        return Ok(());
    };
    let first = tags[one.label].min(tags[other.label]);
    let second = tags[one.label].max(tags[other.label]);
    let place = scales.place(one.common_point(other));
    Err(format!(
        "triangles {first} and {second} overlap at {place}; if one surface lies over another, fuse them with BooleanFragments, or else remove the duplicate, or remesh where the mesh folds"
    ))
}

/// The triangle with each edge moved in by the distance of contact, which parts it from its neighbours.
fn shrunk([a, b, c]: [Point; 3], scales: &Scales) -> Option<[Point; 3]> {
    let [facing_a, facing_b, facing_c] = [distance(b, c), distance(c, a), distance(a, b)];
    let perimeter = facing_a + facing_b + facing_c;
    let inradius = turn(a, b, c).abs() / perimeter;
    let share = scales.share_of(inradius)?;

    let foot_of_bisector = between(b, c, facing_c / (facing_b + facing_c));
    let incentre = between(foot_of_bisector, a, facing_a / perimeter);
    Some([a, b, c].map(|corner| between(corner, incentre, share)))
}

/// Surfaces that touch look joined, but no wave crosses between them.
pub(super) fn slit_warning(mesh: &TriangleMesh) -> Option<String> {
    let sign = doubled_node(mesh).or_else(|| touching_edges(mesh))?;
    Some(format!(
        "{sign}, so the mesh has a slit there whose sides are boundaries; if it should not, {FUSE}"
    ))
}

fn doubled_node(mesh: &TriangleMesh) -> Option<String> {
    let mut node_at = HashMap::new();
    let [x, y] = mesh.boundary().find_map(|face| {
        let node = mesh.triangles()[face.triangle][face.edge];
        let point = mesh.points()[node];
        // Adding zero turns -0 into 0.
        let first = *node_at
            .entry(point.map(|x| (x + 0.0).to_bits()))
            .or_insert(node);
        (first != node).then_some(point)
    })?;
    Some(format!("two nodes lie at ({x}, {y})"))
}

/// Finds the slits whose two sides have their nodes in different places.
fn touching_edges(mesh: &TriangleMesh) -> Option<String> {
    let scales = Scales::of(mesh.points(), mesh.triangles());
    let faces = mesh.boundary().enumerate();
    let mut feelers: Vec<Tile> = faces
        .filter_map(|(index, face)| Some(Tile::new(feeler(mesh, face, &scales)?, index)))
        .collect();
    let [one, other] = meeting(&mut feelers)?;
    let place = scales.place(one.common_point(other));
    Some(format!(
        "two edges touch at {place} without sharing their nodes"
    ))
}

/// A thin triangle along `face`, with its base just inside the mesh and its tip just outside.
fn feeler(mesh: &TriangleMesh, face: Face, scales: &Scales) -> Option<[Point; 3]> {
    let corners = mesh.corners(face.triangle);
    let [a, b, opposite] = [0, 1, 2].map(|step| corners[(face.edge + step) % 3]);
    let length = distance(a, b);
    let height = turn(a, b, opposite) / length;
    let share = scales.share_of(height)?;

    let base = |along| between(between(a, b, along), opposite, share);
    let [x, y] = between(a, b, 0.5);
    let reach = FEELER_REACH * share * height / length;
    let tip = [x + reach * (b[1] - a[1]), y - reach * (b[0] - a[0])];
    Some([base(FEELER_MARGIN), base(1.0 - FEELER_MARGIN), tip])
}
