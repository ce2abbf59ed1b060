//! The boundary of a mesh, as closed loops of faces.

use std::collections::HashSet;

use wh_mesh::{Face, TriangleMesh};

/// Faces that follow each other, with the mesh on their left.
pub(super) struct Loop {
    pub faces: Vec<Face>,
    pub is_hole: bool,
}

/// The boundary face that starts where `face` ends.
pub(super) fn following(mesh: &TriangleMesh, face: Face) -> Face {
    turned(mesh, face, 1)
}

/// The one that ends where it starts.
pub(super) fn preceding(mesh: &TriangleMesh, face: Face) -> Face {
    turned(mesh, face, 2)
}

/// Turns about a corner of `face` through the triangles there, by `step` edges in each.
fn turned(mesh: &TriangleMesh, mut face: Face, step: usize) -> Face {
    loop {
        face.edge = (face.edge + step) % 3;
        match mesh.neighbour(face) {
            Some(other) => face = other,
            None => return face,
        }
    }
}

pub(super) fn loops(mesh: &TriangleMesh) -> Vec<Loop> {
    let mut seen = HashSet::new();
    let mut loops = Vec::new();
    for start in mesh.boundary() {
        let round = std::iter::successors(Some(start), |&face| Some(following(mesh, face)));
        let faces: Vec<Face> = round.take_while(|&face| seen.insert(face)).collect();
        let [x0, y0] = point(mesh, start, 0.0);
        let twice_area = |&face: &Face| {
            let [[ax, ay], [bx, by]] = [0.0, 1.0].map(|t| point(mesh, face, t));
            (ax - x0) * (by - y0) - (ay - y0) * (bx - x0)
        };
        let is_hole = faces.iter().map(twice_area).sum::<f64>() < 0.0;
        loops.extend((!faces.is_empty()).then_some(Loop { faces, is_hole }));
    }
    loops
}

/// The position at the share `t` of the way along `face`.
pub(super) fn point(mesh: &TriangleMesh, face: Face, t: f64) -> [f64; 2] {
    mesh.position(face.triangle, face.barycentric(t))
}

/// Its derivative by t.
pub(super) fn tangent(mesh: &TriangleMesh, face: Face, t: f64) -> [f64; 2] {
    let [r, s] = mesh.tangents(face.triangle, face.barycentric(t));
    [0, 1].map(|axis| [r[axis], s[axis] - r[axis], -s[axis]][face.edge])
}

/// The outward unit normal there.
pub(super) fn normal(mesh: &TriangleMesh, face: Face, t: f64) -> [f64; 2] {
    let [x, y] = tangent(mesh, face, t);
    [y, -x].map(|part| part / x.hypot(y))
}
