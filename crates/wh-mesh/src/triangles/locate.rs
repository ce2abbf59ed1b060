use super::{TriangleMesh, signed_area};

/// How far outside a triangle, as a share of its height, a point still counts as on its edge.
const ROUNDING: f64 = 1e-9;

const LEAF: usize = 8;

/// A point of a mesh.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Location {
    /// The triangle that holds it.
    pub triangle: usize,
    /// The weights of that triangle's corners.
    pub barycentric: [f64; 3],
}

/// A tree of bounding boxes, which stays shallow however graded the mesh is.
#[derive(Debug)]
pub(super) struct Locator {
    /// Node k has the children `2k + 1` and `2k + 2`, which halve its run of `triangles`.
    boxes: Vec<[[f64; 2]; 2]>,
    triangles: Vec<usize>,
}

impl Locator {
    fn new(mesh: &TriangleMesh) -> Self {
        let count = mesh.triangles().len();
        let mut boxes = vec![[[0.0; 2]; 2]; 2 * count.div_ceil(LEAF).next_power_of_two()];
        let mut triangles: Vec<usize> = (0..count).collect();
        let mut pending = vec![(0, 0..count)];
        while let Some((node, run)) = pending.pop() {
            let members = &mut triangles[run.clone()];
            boxes[node] = [0, 1].map(|axis| {
                let coordinates = members
                    .iter()
                    .flat_map(|&triangle| mesh.corners(triangle))
                    .map(|corner| corner[axis]);
                let [low, high] = coordinates
                    .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], x| {
                        [low.min(x), high.max(x)]
                    });
                let slack =
                    2.0 * ROUNDING * (high - low) + 8.0 * f64::EPSILON * low.abs().max(high.abs());
                [low - slack, high + slack]
            });
            if run.len() > LEAF {
                let [x, y] = boxes[node].map(|[low, high]| high - low);
                let centre =
                    |triangle: &usize| mesh.position(*triangle, [1.0; 3])[usize::from(y > x)];
                members
                    .select_nth_unstable_by(run.len() / 2, |a, b| centre(a).total_cmp(&centre(b)));
                let middle = run.start + run.len() / 2;
                pending.extend([
                    (2 * node + 1, run.start..middle),
                    (2 * node + 2, middle..run.end),
                ]);
            }
        }
        Self { boxes, triangles }
    }

    fn search(
        &self,
        node: usize,
        triangles: &[usize],
        point: [f64; 2],
        visit: &mut impl FnMut(usize),
    ) {
        if !self.boxes[node]
            .iter()
            .zip(point)
            .all(|([low, high], x)| (*low..=*high).contains(&x))
        {
            return;
        }
        if triangles.len() <= LEAF {
            return triangles.iter().copied().for_each(visit);
        }
        let (low, high) = triangles.split_at(triangles.len() / 2);
        self.search(2 * node + 1, low, point, visit);
        self.search(2 * node + 2, high, point, visit);
    }
}

impl TriangleMesh {
    /// Every triangle that holds `point`: none outside the mesh, and several on an edge or a corner.
    ///
    /// The first call builds a search tree; each call then takes logarithmic time.
    pub fn locate(&self, point: [f64; 2]) -> Vec<Location> {
        let locator = self.0.locator.get_or_init(|| Locator::new(self));
        let mut found = Vec::new();
        locator.search(0, &locator.triangles, point, &mut |triangle| {
            let corners = self.corners(triangle);
            let area = self.triangle_area(triangle);
            let barycentric = [0, 1, 2]
                .map(|k| signed_area([point, corners[(k + 1) % 3], corners[(k + 2) % 3]]) / area);
            let slack =
                ROUNDING + 4.0 * f64::EPSILON * point[0].abs().max(point[1].abs()) / area.sqrt();
            if barycentric.iter().all(|&weight| weight >= -slack) {
                found.push(Location {
                    triangle,
                    barycentric,
                });
            }
        });
        found
    }
}
