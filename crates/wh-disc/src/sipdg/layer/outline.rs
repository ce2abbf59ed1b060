//! The faces that have a layer, and the direction N in which it leaves each of their ends.
//!
//! N must never turn against the boundary, or the layer would run into itself. So the boundary has to be convex.

use std::collections::HashMap;
use std::f64::consts::PI;

use wh_mesh::{Face, TriangleMesh};

use crate::sipdg::rim;
use crate::{Boundary, DiscError};

/// A turn of fewer radians than this is rounding in a mesh file.
const STRAIGHT: f64 = 1e-5;

/// The faces on both sides of a smaller turn share one N. A larger one is a corner, with cells of its own.
const SMOOTH: f64 = PI / 5.0;

/// At a sharper corner, the two directions would nearly cancel.
const SHARPEST: f64 = 0.75 * PI;

/// Where the layer of an arc ends, it follows the wall beside it if that is within these multiples of the last face's own
/// turn from its normal. A chord's normal is one such turn off the radius.
const ALONG_THE_WALL: [f64; 2] = [-0.5, 3.0];

/// One face's part of the layer.
pub(super) struct Strip {
    pub face: Face,
    /// N at its start and at its end.
    pub directions: [[f64; 2]; 2],
    /// What lies at each of those.
    pub joints: [Joint; 2],
}

#[derive(Clone, Copy)]
pub(super) enum Joint {
    /// The strip of this face.
    Smooth(Face),
    /// The same, beyond a corner.
    Corner(Face),
    /// A face with another condition.
    Wall(Face),
}

/// The angle from `a` to `b`, anticlockwise.
fn angle(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] * b[1] - a[1] * b[0]).atan2(a[0] * b[0] + a[1] * b[1])
}

fn rotated([x, y]: [f64; 2], angle: f64) -> [f64; 2] {
    let (sin, cos) = angle.sin_cos();
    [cos * x - sin * y, sin * x + cos * y]
}

pub(super) fn strips(
    mesh: &TriangleMesh,
    conditions: &HashMap<Face, Boundary>,
) -> Result<Vec<Strip>, DiscError> {
    let mut strips = Vec::new();
    for one in rim::loops(mesh) {
        for &face in one.faces.iter().filter(|face| conditions[face].is_pml()) {
            if one.is_hole {
                return Err(refusal(mesh, face, 0.5, "is that of a hole"));
            }
            strips.push(strip(mesh, conditions, face)?);
        }
    }
    Ok(strips)
}

fn refusal(mesh: &TriangleMesh, face: Face, t: f64, fault: &'static str) -> DiscError {
    DiscError::PmlShape {
        position: rim::point(mesh, face, t).to_vec(),
        fault,
    }
}

fn strip(
    mesh: &TriangleMesh,
    conditions: &HashMap<Face, Boundary>,
    face: Face,
) -> Result<Strip, DiscError> {
    // Angles count forwards at the face's end, and backwards at its start.
    let signs = [-1.0, 1.0];
    let beside = [rim::preceding(mesh, face), rim::following(mesh, face)];
    let normals = [0.0, 1.0].map(|t| rim::normal(mesh, face, t));
    let turns = [0, 1].map(|end| {
        signs[end]
            * angle(
                normals[end],
                rim::normal(mesh, beside[end], 1.0 - end as f64),
            )
    });

    let mut directions = normals;
    let mut joints = beside.map(Joint::Wall);
    for end in (0..2).filter(|&end| conditions[&beside[end]].is_pml()) {
        joints[end] = match turns[end] {
            turn if turn.abs() < SMOOTH => {
                directions[end] = rotated(normals[end], 0.5 * signs[end] * turn);
                Joint::Smooth(beside[end])
            }
            turn if (0.0..SHARPEST).contains(&turn) => Joint::Corner(beside[end]),
            turn if turn > 0.0 => {
                return Err(refusal(mesh, face, end as f64, "has too sharp a corner"));
            }
            _ => return Err(refusal(mesh, face, end as f64, "bends inwards")),
        };
    }

    let own_turn = angle(directions[0], directions[1]);
    if own_turn < -STRAIGHT {
        return Err(refusal(mesh, face, 0.5, "bends inwards"));
    }
    for end in (0..2).filter(|&end| matches!(joints[end], Joint::Wall(_))) {
        let tilt = turns[end] - 0.5 * PI;
        if (ALONG_THE_WALL[0] * own_turn..=ALONG_THE_WALL[1] * own_turn).contains(&tilt) {
            directions[end] = rotated(normals[end], signs[end] * tilt);
        }
    }
    Ok(Strip {
        face,
        directions,
        joints,
    })
}
