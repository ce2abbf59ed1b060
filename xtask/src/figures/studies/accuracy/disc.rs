//! A Gmsh file of a disc in which a smaller one is marked, made of rings of triangles.

use std::f64::consts::TAU;
use std::ops::Range;

/// The edges of the two circles that matter, for each metre of radius. With so many, a polygon of the same area
/// scatters like its circle to a few parts in 10⁵.
const EDGES_A_RADIUS: f64 = 96.0;

/// The text of the file. Its regions are 1 inside `inner` and 2 outside, and its rings at most `spacing` apart.
pub fn gmsh_text(inner: f64, outer: f64, spacing: f64) -> String {
    let mut points = vec![[0.0; 2]];
    let mut triangles = Vec::new();
    let mut last_ring = 0..1;
    for (region, from, to) in [(1, 0.0, inner), (2, inner, outer)] {
        let rings = ((to - from) / spacing).ceil() as u32;
        for ring in 1..=rings {
            let radius = from + (to - from) * f64::from(ring) / f64::from(rings);
            let edges = radius
                * if ring == rings {
                    EDGES_A_RADIUS
                } else {
                    TAU / spacing
                };
            let first = points.len();
            points.extend(polygon(radius, edges.ceil()));

            let ring = first..points.len();
            triangles.extend(band(&last_ring, &ring).map(|corners| (region, corners)));
            last_ring = ring;
        }
    }

    let mut text = format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n",
        points.len()
    );
    for ([x, y], number) in points.iter().zip(1..) {
        text += &format!("{number} {x} {y} 0\n");
    }
    text += &format!("$EndNodes\n$Elements\n{}\n", triangles.len());
    for ((region, corners), number) in triangles.iter().zip(1..) {
        let [a, b, c] = corners.map(|corner| corner + 1);
        text += &format!("{number} 2 2 {region} {region} {a} {b} {c}\n");
    }
    text + "$EndElements\n"
}

/// The corners of the regular polygon that has the circle's area.
fn polygon(radius: f64, edges: f64) -> impl Iterator<Item = [f64; 2]> {
    let angle = TAU / edges;
    let radius = radius * (angle / angle.sin()).sqrt();
    let angles = (0..edges as u32).map(move |corner| angle * f64::from(corner));
    angles.map(move |angle| [radius * angle.cos(), radius * angle.sin()])
}

/// The triangles between two rings of points. Each takes the next edge of the ring that lags behind.
fn band(inner: &Range<usize>, outer: &Range<usize>) -> impl Iterator<Item = [usize; 3]> {
    let point = |ring: &Range<usize>, n: usize| ring.start + n % ring.len();
    let inner_edges = if inner.len() == 1 { 0 } else { inner.len() };
    let mut i = 0;
    let mut o = 0;
    (0..inner_edges + outer.len()).map(move |_| {
        let inner_lags = (2 * i + 1) * outer.len() < (2 * o + 1) * inner_edges;
        let base = [point(inner, i), point(outer, o)];
        let apex = if inner_lags {
            i += 1;
            point(inner, i)
        } else {
            o += 1;
            point(outer, o)
        };
        [base[0], base[1], apex]
    })
}
