//! A mesh's boundary and edges, drawn over a heat map.

use wh_mesh::{Face, TriangleMesh};

use super::canvas::{Canvas, INK, Rect};
use super::frame::Frame;
use super::series::Dash;
use super::stroke::Stroke;

// Thicknesses are in pixels.
const BOUNDARY_THICKNESS: f64 = 1.5;
const EDGE_THICKNESS: f64 = 1.0;
const EDGE_OPACITY: f64 = 0.35;

/// With fewer pixels than this in the mean triangle, edges would only veil the colours.
const LEAST_TRIANGLE_PIXELS: f64 = 40.0;

/// Draws the boundary, without which a hole would look like a field that is zero: both are white.
pub(super) fn draw_boundary(canvas: &mut Canvas, frame: &Frame, area: Rect, mesh: &TriangleMesh) {
    let mut stroke = Stroke::new(area, BOUNDARY_THICKNESS);
    trace(&mut stroke, frame, area, mesh, mesh.boundary());
    stroke.paint(canvas, INK);
}

/// Draws nothing if the triangles are too small to see.
pub(super) fn draw_edges(canvas: &mut Canvas, frame: &Frame, area: Rect, mesh: &TriangleMesh) {
    let [across, up] = [0, 1]
        .map(|axis| mesh.extent(axis))
        .map(|(low, high)| high - low);
    let count = mesh.triangles().len();
    if mesh.area() / (across * up) * area.width * area.height < LEAST_TRIANGLE_PIXELS * count as f64
    {
        return;
    }

    // Each inner edge is taken once, from the first of its two triangles.
    let inner = (0..count)
        .flat_map(|triangle| [0, 1, 2].map(|edge| Face { triangle, edge }))
        .filter(|&face| mesh.neighbour(face) > Some(face));
    let mut stroke = Stroke::new(area, EDGE_THICKNESS);
    trace(&mut stroke, frame, area, mesh, inner);
    stroke.paint_contrasting(canvas, EDGE_OPACITY);
}

fn trace(
    stroke: &mut Stroke,
    frame: &Frame,
    area: Rect,
    mesh: &TriangleMesh,
    faces: impl Iterator<Item = Face>,
) {
    for face in faces {
        let points = mesh.outline(face).map(|at| frame.place(area, at.into()));
        stroke.polyline(&points.collect::<Vec<_>>(), Dash::Solid);
    }
}
