//! Weights that read a field beside a jump in density.
//!
//! The flux `a ∂u/∂n` is continuous there, so u has a kink, which a sinc cannot read. But u is smooth in the harmonic
//! coordinate `∫ρ dn`. So each node is moved along the normal to its place in that coordinate, and the weights are the
//! best linear estimate of a band-limited field from the moved nodes (kriging). Nodes beyond the jump are trusted
//! less the deeper they lie, as the curvature jumps too. Seen from air, those in water move so far that they drop out.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use wh_mesh::Grid;

use super::axes::nodes_in;
use crate::band_limit::{Interface, STRONG, smoothed_ramp};
use crate::dense;

/// A jump further than this many cells from a point lies under the faint edge of the sinc's window.
const NEAR: f64 = 3.0;

/// Beyond a strong jump the field may be thousands of times larger, so the sinc must not reach it at all. This is its
/// radius along each axis.
const REACH: f64 = 5.0;

/// The radius in cells of the nodes that are read, in 1D, 2D and 3D. It gives up to 8, 50 and 140 of them.
const RADII: [f64; 3] = [4.0, 4.0, 3.2];

/// The field's spectrum is taken to be level up to this multiple of the largest wavenumber.
const BAND_MARGIN: f64 = 1.1;

/// A node's value is in doubt by this times `(kh)²`, which is the scheme's own error beside a jump. Beyond the jump,
/// add the second times `(k · depth)²`. Both were chosen on plane waves at sediment, bone, steel and air.
const DOUBT: f64 = 0.01;
const DOUBT_BEYOND: f64 = 0.1;

/// A strong jump that crosses the cells is held only to first order. Nodes within so many cells of it, on its light
/// side, are in doubt by this times kh and the sine of its tilt.
const STAIRCASE_CELLS: f64 = 1.5;
const STAIRCASE_DOUBT: f64 = 0.3;

/// Along the axis nearest its normal, an interface moves by at most a cell from line to line. This allows for rounding.
const STEEPEST: f64 = 1.5;

/// The weights of this many points are kept, which is at most 20 MB.
const MOST_KEPT: usize = 1 << 13;

/// Below this angle a sine is taken directly, as the formula for a difference would lose digits.
const SMALL_ANGLE: f64 = 0.1;

/// The relative step of a density in a central difference. Its truncation and its rounding are then both under 1e-6.
const DIFFERENCE_STEP: f64 = 1e-4;

/// The derivatives of a point's weights with respect to the densities of the jumps beside it.
#[derive(Default)]
pub(super) struct WeightSlopes {
    pub nodes: Vec<usize>,
    /// Each is twice the number of an interface, plus its side.
    pub densities: Vec<usize>,
    pub slopes: Vec<f64>,
}

impl WeightSlopes {
    /// For each density, the slope at each node.
    pub fn by_density(&self) -> impl Iterator<Item = &[f64]> {
        self.slopes.chunks(self.nodes.len())
    }
}

/// Nodes, each with its weight.
type Weights = Vec<(usize, f64)>;

/// A place in cells from the grid's origin.
type Place = [f64; 3];

/// The jumps that a rank knows of.
#[derive(Debug, Clone, Default)]
pub(crate) struct Jumps {
    /// Sorted by node.
    pub interfaces: Arc<[Interface]>,
    /// Whether the grid has the filtered density, and so a smoothed kink.
    pub are_filtered: bool,
    /// The weights so far, by the bits of their point and band. Clones share them, so shots find them once.
    pub found: Arc<Mutex<HashMap<[u64; 4], Weights>>>,
}

/// An interface and its place.
type Crossing = (Interface, Place);

/// Parallel plane interfaces, each where `Σ gradient[axis] · place[axis]` has its level.
struct Planes {
    gradient: Place,
    faces: Vec<(f64, Interface)>,
}

impl Jumps {
    /// The nodes and weights that read a field of up to `band` radians a cell at `point`, if a jump calls for them.
    pub fn weights(&self, grid: &Grid, point: Place, band: f64) -> Option<Weights> {
        if self.interfaces.is_empty() {
            return None;
        }
        let key = [point[0], point[1], point[2], band].map(f64::to_bits);
        let found = || self.found.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(weights) = found().get(&key) {
            return Some(weights.clone());
        }

        let weights = self.estimate(grid, &self.planes(grid, point)?, point, band)?;
        let mut found = found();
        if found.len() < MOST_KEPT {
            found.insert(key, weights.clone());
        }
        Some(weights)
    }

    /// The slopes of those weights, by central differences with the planes held in their places.
    pub(super) fn weight_slopes(
        &self,
        grid: &Grid,
        point: Place,
        band: f64,
    ) -> Option<WeightSlopes> {
        let weights = self.weights(grid, point, band)?;
        let mut planes = self.planes(grid, point)?;
        let mut result = WeightSlopes {
            nodes: weights.iter().map(|(node, _)| *node).collect(),
            ..WeightSlopes::default()
        };
        for index in 0..planes.faces.len() {
            let face = planes.faces[index].1;
            let first = self
                .interfaces
                .partition_point(|other| other.node < face.node);
            let number = first
                + self.interfaces[first..]
                    .iter()
                    .position(|other| *other == face)?;
            for side in 0..2 {
                let mut moved = |step: f64| {
                    let mut moved = face;
                    moved.density[side] *= 1.0 + step;
                    // The weights jump where a contrast becomes strong.
                    planes.faces[index].1 = if moved.is_strong() == face.is_strong() {
                        moved
                    } else {
                        face
                    };
                    Some((
                        planes.faces[index].1.density[side],
                        self.estimate(grid, &planes, point, band)?,
                    ))
                };
                let (low, below) = moved(-DIFFERENCE_STEP)?;
                let (high, above) = moved(DIFFERENCE_STEP)?;
                result.densities.push(2 * number + side);
                result.slopes.extend(
                    above
                        .iter()
                        .zip(below)
                        .map(|(above, below)| (above.1 - below.1) / (high - low)),
                );
            }
            planes.faces[index].1 = face;
        }
        Some(result)
    }

    /// The interfaces that the weights at `point` must heed.
    fn planes(&self, grid: &Grid, point: Place) -> Option<Planes> {
        let is_on_a_node = point.iter().all(|x| x.fract() == 0.0);
        let planes = Planes::through(&self.around(grid, point), point)?;
        (!is_on_a_node || planes.faces.iter().any(|(_, face)| self.is_smoothed(face)))
            .then_some(planes)
    }

    fn estimate(&self, grid: &Grid, planes: &Planes, point: Place, band: f64) -> Option<Weights> {
        let radius = RADII[grid.dim() - 1];
        let nodes: Vec<(usize, Place)> = box_around(grid, point, radius)
            .filter(|(_, place)| distance(*place, point) <= radius)
            .collect();
        let (moved, doubts): (Vec<Place>, Vec<f64>) = nodes
            .iter()
            .map(|(_, place)| self.in_harmonic_coordinates(grid, planes, *place, point, band))
            .unzip();

        let phases_at = |place: Place| -> [Phase; 3] {
            std::array::from_fn(|axis| Phase::new(BAND_MARGIN * band * (place[axis] - point[axis])))
        };
        let covariance = |a: &[Phase; 3], b: &[Phase; 3]| -> f64 {
            (0..grid.dim())
                .map(|axis| a[axis].sinc_from(b[axis]))
                .product()
        };
        let phases: Vec<[Phase; 3]> = moved.into_iter().map(phases_at).collect();
        let count = nodes.len();
        let mut among_nodes = vec![0.0; count * count];
        for (row, doubt) in doubts.iter().enumerate() {
            for column in 0..row {
                let entry = covariance(&phases[row], &phases[column]);
                among_nodes[row * count + column] = entry;
                among_nodes[column * count + row] = entry;
            }
            among_nodes[row * count + row] = 1.0 + doubt * doubt;
        }
        let centre = phases_at(point);
        let with_point: Vec<f64> = phases
            .iter()
            .map(|node| covariance(node, &centre))
            .collect();

        let weights =
            dense::solve_positive_definite(&among_nodes, &with_point, nodes.len()).ok()?;
        Some(nodes.iter().map(|(node, _)| *node).zip(weights).collect())
    }

    fn is_smoothed(&self, face: &Interface) -> bool {
        self.are_filtered && !face.is_strong()
    }

    /// The interfaces that bear on the nodes around `point`.
    fn around(&self, grid: &Grid, point: Place) -> Vec<Crossing> {
        let mut crossings = Vec::new();
        let mut rest = &self.interfaces[..];
        for (node, place) in box_around(grid, point, REACH) {
            // The nodes rise, so most need no search.
            if rest.first().is_some_and(|interface| interface.node < node) {
                rest = &rest[rest.partition_point(|interface| interface.node < node)..];
            }
            for interface in rest.iter().take_while(|interface| interface.node == node) {
                let mut place = place;
                place[interface.axis] += interface.fraction;
                crossings.push((*interface, place));
            }
        }
        crossings
    }

    /// Where the node at `place` lies, in the coordinates that are true around `point`, and the doubt in its value.
    fn in_harmonic_coordinates(
        &self,
        grid: &Grid,
        planes: &Planes,
        mut place: Place,
        point: Place,
        band: f64,
    ) -> (Place, f64) {
        let level = dot(planes.gradient, place);
        let own_level = dot(planes.gradient, point);
        let own_density = planes.density_at(own_level);
        let steepness = dot(planes.gradient, planes.gradient).sqrt();

        let mut rise = 0.0;
        let mut doubt = DOUBT * band * band;
        for (face_level, face) in &planes.faces {
            let is_above = *face_level > own_level;
            let outward = if is_above { 1.0 } else { -1.0 };
            let near = face.density[usize::from(!is_above)];
            let far = face.density[usize::from(is_above)];
            let depth = outward * (level - face_level) / steepness;

            let ramp = if self.is_smoothed(face) {
                smoothed_ramp(depth)
            } else {
                depth.max(0.0)
            };
            rise += outward * steepness * ramp * (far - near) / own_density;
            doubt += DOUBT_BEYOND * (band * depth.max(0.0)).powi(2) * (far / near).max(1.0);
            if far > STRONG * near && depth > -STAIRCASE_CELLS {
                doubt += STAIRCASE_DOUBT * band * (1.0 - steepness.powi(-2)).sqrt();
            }
        }

        // The true normal, which cells that are not square turn away from the gradient.
        let normal: Place = std::array::from_fn(|axis| {
            grid.spacing()
                .get(axis)
                .map_or(0.0, |spacing| planes.gradient[axis] / spacing.powi(2))
        });
        let along = rise / dot(normal, planes.gradient);
        (0..3).for_each(|axis| place[axis] += along * normal[axis]);
        (place, doubt)
    }
}

impl Planes {
    /// The interface nearest `point`, and any others on the same line of nodes. It is `None` if that is far away.
    fn through(crossings: &[Crossing], point: Place) -> Option<Self> {
        let nearest = |along: Option<usize>| {
            let candidates = crossings
                .iter()
                .filter(|(face, _)| along.is_none_or(|axis| face.axis == axis));
            candidates.min_by(|a, b| distance(a.1, point).total_cmp(&distance(b.1, point)))
        };
        let closest = nearest(None)?;
        if distance(closest.1, point) >= NEAR && !crossings.iter().any(|(face, _)| face.is_strong())
        {
            return None;
        }

        // The axis nearest the normal crosses the interface most often.
        let count = |axis: &usize| {
            crossings
                .iter()
                .filter(|(face, place)| face.axis == *axis && distance(*place, closest.1) < NEAR)
                .count()
        };
        let axis = (0..3).max_by_key(count)?;
        let &(face, anchor) = nearest(Some(axis))?;

        let on_line = move |across: usize, by: f64| {
            let mut line = anchor;
            line[across] += by;
            let is_on_line = move |place: &Place| {
                (0..3).all(|other| other == axis || place[other] == line[other])
            };
            crossings
                .iter()
                .filter(move |(face, place)| face.axis == axis && is_on_line(place))
        };
        let slope = |across: usize| {
            let slope_to = |by: f64| {
                let alike = on_line(across, by).filter(|(other, _)| other.rises() == face.rises());
                let slopes = alike.map(|(_, place)| (place[axis] - anchor[axis]) / by);
                slopes
                    .filter(|slope| slope.abs() < STEEPEST)
                    .min_by(|a, b| a.abs().total_cmp(&b.abs()))
            };
            let slopes: Vec<f64> = [-1.0, 1.0].into_iter().filter_map(slope_to).collect();
            slopes.iter().sum::<f64>() / slopes.len().max(1) as f64
        };

        let gradient = std::array::from_fn(|other| if other == axis { 1.0 } else { -slope(other) });
        let faces = on_line(axis, 0.0)
            .map(|(face, place)| (dot(gradient, *place), *face))
            .collect();
        Some(Self { gradient, faces })
    }

    /// That on this side of the nearest face.
    fn density_at(&self, level: f64) -> f64 {
        let nearest = self
            .faces
            .iter()
            .min_by(|a, b| (a.0 - level).abs().total_cmp(&(b.0 - level).abs()));
        nearest.map_or(1.0, |(face_level, face)| {
            face.density[usize::from(*face_level <= level)]
        })
    }
}

/// The nodes within `reach` cells of `point` along every axis, each with its place.
fn box_around(
    grid: &Grid,
    point: Place,
    reach: f64,
) -> impl Iterator<Item = (usize, Place)> + use<> {
    let shape: [usize; 3] =
        std::array::from_fn(|axis| grid.shape().get(axis).copied().unwrap_or(1));
    let span = |axis: usize| {
        (point[axis] - reach).ceil() as usize..shape[axis].min((point[axis] + reach) as usize + 1)
    };
    nodes_in([0, 1, 2].map(span)).map(move |at| {
        (
            (at[0] * shape[1] + at[1]) * shape[2] + at[2],
            at.map(|i| i as f64),
        )
    })
}

fn dot(a: Place, b: Place) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn distance(a: Place, b: Place) -> f64 {
    let difference = std::array::from_fn(|axis| a[axis] - b[axis]);
    dot(difference, difference).sqrt()
}

/// An angle with its sine and cosine, so that each pair of nodes needs no sine of its own.
#[derive(Clone, Copy)]
struct Phase {
    angle: f64,
    sin: f64,
    cos: f64,
}

impl Phase {
    fn new(angle: f64) -> Self {
        let (sin, cos) = angle.sin_cos();
        Self { angle, sin, cos }
    }

    /// `sin(x)/x` of the angle x from `other`.
    fn sinc_from(self, other: Self) -> f64 {
        match self.angle - other.angle {
            0.0 => 1.0,
            x if x.abs() < SMALL_ANGLE => x.sin() / x,
            x => (self.sin * other.cos - self.cos * other.sin) / x,
        }
    }
}
