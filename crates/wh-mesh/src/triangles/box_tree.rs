//! A tree of bounding boxes over triangles, which stays shallow however graded the mesh is.

use super::bend::Bend;
use super::face::Face;
use super::locate::CURVE_SLACK;
use super::mesh::TriangleMesh;

/// How far outside a triangle, as a share of its height, a point still counts as on its edge.
pub(super) const ROUNDING: f64 = 1e-9;

/// The most triangles in a leaf. So few are quicker to test than to part with more boxes.
const LEAF_TRIANGLES: usize = 8;

#[derive(Debug)]
pub(super) struct BoxTree {
    /// `[low, high]` along each axis. Node k has the children `2k + 1` and `2k + 2`, which halve its
    /// run of `order`.
    boxes: Vec<[[f64; 2]; 2]>,
    order: Vec<usize>,
}

impl BoxTree {
    pub fn new(mesh: &TriangleMesh) -> Self {
        let triangles = mesh.triangles();
        let coordinates =
            |triangle: usize, axis: usize| mesh.corners(triangle).map(|corner| corner[axis]);
        let ends = |triangle: usize, axis: usize| {
            let margin = margin(mesh, triangle);
            let [a, b, c] = coordinates(triangle, axis);
            [a.min(b).min(c) - margin, a.max(b).max(c) + margin]
        };
        let leaves = triangles.len().div_ceil(LEAF_TRIANGLES).next_power_of_two();
        let mut boxes = vec![[[0.0; 2]; 2]; 2 * leaves];
        let mut order: Vec<usize> = (0..triangles.len()).collect();

        let mut pending = vec![(0, 0..triangles.len())];
        while let Some((node, run)) = pending.pop() {
            let members = &mut order[run.clone()];
            boxes[node] = [0, 1].map(|axis| {
                padded_range(members.iter().flat_map(|&triangle| ends(triangle, axis)))
            });
            if run.len() <= LEAF_TRIANGLES {
                continue;
            }

            // Part the triangles at the median of their centres, along the box's longer side.
            let [width, height] = boxes[node].map(|[low, high]| high - low);
            let axis = usize::from(height > width);
            let centre = |&triangle: &usize| coordinates(triangle, axis).iter().sum::<f64>();
            members.select_nth_unstable_by(run.len() / 2, |a, b| centre(a).total_cmp(&centre(b)));

            let middle = run.start + run.len() / 2;
            pending.push((2 * node + 1, run.start..middle));
            pending.push((2 * node + 2, middle..run.end));
        }
        Self { boxes, order }
    }

    /// Visits each triangle of each leaf whose box holds `point`.
    pub fn for_each_near(&self, point: [f64; 2], mut visit: impl FnMut(usize)) {
        self.search(0, &self.order, point, &mut visit);
    }

    fn search(
        &self,
        node: usize,
        triangles: &[usize],
        point: [f64; 2],
        visit: &mut impl FnMut(usize),
    ) {
        let mut ranges = self.boxes[node].iter().zip(point);
        if !ranges.all(|([low, high], x)| (*low..=*high).contains(&x)) {
            return;
        }
        if triangles.len() <= LEAF_TRIANGLES {
            return triangles.iter().copied().for_each(visit);
        }

        let (low, high) = triangles.split_at(triangles.len() / 2);
        self.search(2 * node + 1, low, point, visit);
        self.search(2 * node + 2, high, point, visit);
    }
}

/// How far past its corners a curved triangle may hold a point.
fn margin(mesh: &TriangleMesh, triangle: usize) -> f64 {
    let of_edge = |(edge, bend): (usize, &Bend)| {
        bend.height() + CURVE_SLACK * mesh.face_length(Face { triangle, edge })
    };
    mesh.bends(triangle).iter().enumerate().map(of_edge).sum()
}

/// The least and the greatest coordinate, moved apart by twice what a point on an edge may miss it by.
fn padded_range(coordinates: impl Iterator<Item = f64>) -> [f64; 2] {
    let [low, high] = coordinates.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], x| {
        [low.min(x), high.max(x)]
    });
    let slack = 2.0 * ROUNDING * (high - low) + 8.0 * f64::EPSILON * low.abs().max(high.abs());
    [low - slack, high + slack]
}
