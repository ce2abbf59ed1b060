//! The norm in which the error of a field is measured.

use num_complex::Complex64;
use wh_mesh::{Grid, LagrangeNodes, RadialGrid, Symmetry, TriangleMesh};

/// The points that stand for a whole field. They give its norm to a few per cent.
const PROBES: usize = 1024;

/// A point source is spread over five cells on each side, and the true field is singular there.
const CLEARANCE_IN_CELLS: f64 = 6.0;

/// On a mesh it spoils its own triangle, and those beside it.
const CLEARANCE_IN_EDGES: f64 = 1.5;

/// On a small domain, the clearance is at most this share of the way to the farthest probe.
const LARGEST_CLEARANCE: f64 = 0.5;

/// At fewer receivers than this, two fields may agree by chance. The error is then at least
/// `NEIGHBOURS_SHARE` of that at the nearest `NEIGHBOURS` probes.
const ENOUGH_RECEIVERS: usize = 4;
const NEIGHBOURS: usize = 16;
const NEIGHBOURS_SHARE: f64 = 0.5;

/// A node on an edge is moved this share of the way to its triangle's centre, so that it reads that
/// triangle alone.
const INSET: f64 = 1e-4;

/// The bases of Halton's sequence, one for each axis.
const HALTON_BASES: [usize; 3] = [2, 3, 5];

/// Measures `‖w(u - v)‖/‖w v‖` over the receivers, or without any over probes that fill the domain.
///
/// With point sources `w = r^((d-1)/2)`, where r is the distance to the nearest, so that far points
/// count as much as near ones. Otherwise `w = 1`. A field is given by its *readings*: its values at the
/// receivers, then at the [`probes`](Self::probes), and then any far field. A probe that its mesh does not hold reads NaN.
/// The components of a vector follow each other, and the norm runs over them too.
#[derive(Debug, Clone)]
pub struct Gauge {
    receivers: Vec<Vec<f64>>,
    probes: Vec<Vec<f64>>,
    space: Space,
    components: usize,
}

#[derive(Debug, Clone)]
enum Space {
    Grid(Grid),
    Radial(RadialGrid),
    Mesh(TriangleMesh),
}

/// A reading's index, and its weight.
type Term = (usize, f64);

impl Gauge {
    /// With probes at nodes of `grid`.
    pub fn on_grid(grid: &Grid, receivers: &[Vec<f64>]) -> Self {
        Self {
            receivers: receivers.to_vec(),
            probes: grid_probes(grid),
            space: Space::Grid(grid.clone()),
            components: 1,
        }
    }

    /// With probes at nodes of a radial `grid`.
    pub fn on_radial_grid(grid: &RadialGrid, receivers: &[Vec<f64>]) -> Self {
        Self {
            space: Space::Radial(grid.clone()),
            ..Self::on_grid(grid.radii(), receivers)
        }
    }

    /// With probes at the nodes of `degree` on `mesh`.
    pub fn on_mesh(mesh: &TriangleMesh, degree: usize, receivers: &[Vec<f64>]) -> Self {
        Self {
            receivers: receivers.to_vec(),
            probes: mesh_probes(mesh, degree),
            space: Space::Mesh(mesh.clone()),
            components: 1,
        }
    }

    /// The same for a field of so many `components`.
    pub fn with_components(self, components: usize) -> Self {
        Self { components, ..self }
    }

    /// Where a field must be read, beside the receivers.
    pub fn probes(&self) -> &[Vec<f64>] {
        &self.probes
    }

    /// The relative difference between the readings of two fields that have point `sources` there, or that between their
    /// far fields if it is larger.
    ///
    /// # Panics
    /// If there are too few readings.
    pub fn difference(&self, u: &[Complex64], v: &[Complex64], sources: &[&[f64]]) -> f64 {
        let over = |terms: &[Term]| {
            let size = mean_size(terms, |index| v[index]);
            let change = mean_size(terms, |index| u[index] - v[index]);
            (size > 0.0).then(|| change / size)
        };
        let mut probes = self.clear_probes(sources);
        probes.retain(|&(index, _)| !u[index].is_nan() && !v[index].is_nan());

        // Receivers that all lie on a source, or on a Dirichlet side, tell nothing.
        let near = match over(&self.receiver_terms(sources)) {
            None => over(&probes).unwrap_or(0.0),
            Some(difference) if self.receivers.len() >= ENOUGH_RECEIVERS => difference,
            Some(difference) => {
                let nearby = over(&self.near_receivers(probes)).unwrap_or(0.0);
                difference.max(NEIGHBOURS_SHARE * nearby)
            }
        };
        let far = (self.receivers.len() + self.probes.len()) * self.components..v.len();
        let far: Vec<Term> = far.map(|index| (index, 1.0)).collect();
        over(&far).map_or(near, |far| if far > near { far } else { near })
    }

    /// The size of the field u at the receivers over its size at the probes, but at most 1.
    ///
    /// # Panics
    /// If there are too few readings.
    pub fn loudness(&self, u: &[Complex64], sources: &[&[f64]]) -> f64 {
        let heard = mean_size(&self.receiver_terms(sources), |index| u[index]);
        let mut probes = self.probe_terms(sources);
        probes.retain(|&(index, _)| !u[index].is_nan());
        let all = mean_size(&probes, |index| u[index]);
        if heard > 0.0 {
            (heard / all).min(1.0)
        } else {
            1.0
        }
    }

    fn receiver_terms(&self, sources: &[&[f64]]) -> Vec<Term> {
        self.terms(0, &self.receivers, sources)
    }

    fn probe_terms(&self, sources: &[&[f64]]) -> Vec<Term> {
        self.terms(self.receivers.len(), &self.probes, sources)
    }

    /// Those of `points` that come after so many `earlier` ones.
    fn terms(&self, earlier: usize, points: &[Vec<f64>], sources: &[&[f64]]) -> Vec<Term> {
        let weights = points.iter().map(|at| self.weight(at, sources));
        let weights = weights.flat_map(|weight| std::iter::repeat_n(weight, self.components));
        (earlier * self.components..).zip(weights).collect()
    }

    fn probe(&self, index: usize) -> &[f64] {
        &self.probes[index / self.components - self.receivers.len()]
    }

    /// The probes that keep clear of the `sources`.
    fn clear_probes(&self, sources: &[&[f64]]) -> Vec<Term> {
        let ranges = self.probes.iter().map(|at| nearest(at, sources));
        let largest = LARGEST_CLEARANCE * ranges.fold(0.0, f64::max);

        let mut terms = self.probe_terms(sources);
        for source in sources {
            let clearance = self.clearance(source).min(largest);
            terms.retain(|&(index, _)| distance(self.probe(index), source) >= clearance);
        }
        terms
    }

    fn near_receivers(&self, mut terms: Vec<Term>) -> Vec<Term> {
        let range = |&(index, _): &Term| nearest(self.probe(index), &self.receivers);
        terms.sort_by(|a, b| range(a).total_cmp(&range(b)));
        terms.truncate(NEIGHBOURS * self.components);
        terms
    }

    fn weight(&self, point: &[f64], sources: &[&[f64]]) -> f64 {
        let (dim, range) = match &self.space {
            _ if sources.is_empty() => return 1.0,
            Space::Grid(grid) => (grid.dim(), nearest(point, sources)),
            Space::Mesh(_) => (2, nearest(point, sources)),
            // The waves of a ring or a shell spread as if from the centre.
            Space::Radial(grid) if grid.symmetry() == Symmetry::Cylindrical => (2, point[0]),
            Space::Radial(_) => (3, point[0]),
        };
        range.powf(0.5 * (dim - 1) as f64)
    }

    /// How far from a point `source` the field is not to be judged.
    fn clearance(&self, source: &[f64]) -> f64 {
        let in_cells =
            |grid: &Grid| CLEARANCE_IN_CELLS * grid.spacing().iter().copied().fold(0.0, f64::max);
        match &self.space {
            Space::Grid(grid) => in_cells(grid),
            Space::Radial(grid) => in_cells(grid.radii()),
            Space::Mesh(mesh) => {
                let holders = mesh.locate([source[0], source[1]]).into_iter();
                let edges = holders.flat_map(|at| {
                    let [a, b, c] = mesh.corners(at.triangle);
                    [distance(&a, &b), distance(&b, &c), distance(&c, &a)]
                });
                CLEARANCE_IN_EDGES * edges.fold(0.0, f64::max)
            }
        }
    }
}

/// The root mean square of the weighted values, formed so that no square overflows or vanishes.
fn mean_size(terms: &[Term], value: impl Fn(usize) -> Complex64) -> f64 {
    let sizes = terms.iter().map(|&(index, w)| w * value(index).norm());
    sizes.fold(0.0, f64::hypot) / (terms.len().max(1) as f64).sqrt()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a - b).fold(0.0, f64::hypot)
}

/// The distance from `point` to the nearest of the `others`.
fn nearest(point: &[f64], others: &[impl AsRef<[f64]>]) -> f64 {
    let distances = others.iter().map(|other| distance(point, other.as_ref()));
    distances.fold(f64::INFINITY, f64::min)
}

/// One of `count` choices for the probe `index` along `axis`, by Halton's sequence, which follows no
/// wave and no layer.
fn halton(mut index: usize, axis: usize, count: usize) -> usize {
    let base = HALTON_BASES[axis];
    let mut fraction = 0.0;
    let mut digit_value = 1.0;
    while index > 0 {
        digit_value /= base as f64;
        fraction += digit_value * (index % base) as f64;
        index /= base;
    }
    (fraction * count as f64) as usize
}

fn grid_probes(grid: &Grid) -> Vec<Vec<f64>> {
    if grid.node_count() <= PROBES {
        let position = |node| grid.position(node)[..grid.dim()].to_vec();
        return (0..grid.node_count()).map(position).collect();
    }
    let probe = |index| {
        let along = |axis| grid.coordinate(axis, halton(index, axis, grid.shape()[axis]));
        (0..grid.dim()).map(along).collect()
    };
    (1..=PROBES).map(probe).collect()
}

fn mesh_probes(mesh: &TriangleMesh, degree: usize) -> Vec<Vec<f64>> {
    let triangles = mesh.triangles().len();
    // A mesh of a few triangles has too few nodes of its own. A degree p has over p²/2 in each.
    let enough = (PROBES / triangles).isqrt();
    let nodes: Vec<_> = LagrangeNodes::new(degree.max(enough))
        .barycentric()
        .map(|node| node.map(|weight| weight + INSET * (1.0 / 3.0 - weight)))
        .collect();
    let probe = |index| {
        let node = nodes[halton(index, 1, nodes.len())];
        mesh.position(halton(index, 0, triangles), node).to_vec()
    };
    (1..=PROBES).map(probe).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const SOURCE: &[f64] = &[20.0, 20.0, 20.0];

    fn gauge(receivers: &[Vec<f64>]) -> Gauge {
        Gauge::on_grid(&Grid::new(&[41; 3], &[1.0; 3]).unwrap(), receivers)
    }

    /// The difference between `1/r` and that times `1 + error(r)`.
    fn difference(gauge: &Gauge, error: impl Fn(f64) -> f64) -> f64 {
        let points = gauge.receivers.iter().chain(gauge.probes());
        let ranges = points.map(|point| distance(point, SOURCE).max(0.1));
        let (u, v): (Vec<Complex64>, Vec<Complex64>) = ranges
            .map(|r| {
                (
                    Complex64::from((1.0 + error(r)) / r),
                    Complex64::from(1.0 / r),
                )
            })
            .unzip();
        gauge.difference(&u, &v, &[SOURCE])
    }

    #[test]
    fn far_receivers_count_as_much_as_near_ones() {
        let receivers = [21.0, 22.0, 23.0, 40.0].map(|x| vec![x, 20.0, 20.0]);
        let found = difference(&gauge(&receivers), |r| if r > 10.0 { 0.1 } else { 0.0 });
        assert!((found - 0.05).abs() < 1e-12);
    }

    #[test]
    fn a_vector_is_judged_by_its_length() {
        let receivers = [21.0, 22.0, 23.0, 40.0].map(|x| vec![x, 20.0, 20.0]);
        for receivers in [&receivers[..], &receivers[..1], &[]] {
            let gauge = gauge(receivers).with_components(3);
            let points = receivers.len() + gauge.probes().len();
            let [u, v] = [[0.5, 3.0, 4.0], [0.0, 3.0, 4.0]]
                .map(|vector| vector.map(Complex64::from).repeat(points));
            assert!((gauge.difference(&u, &v, &[SOURCE]) - 0.1).abs() < 1e-12);
        }
    }

    #[test]
    fn the_field_is_judged_away_from_the_source() {
        let found = difference(&gauge(&[]), |r| if r < 5.0 { 9.0 } else { 0.01 });
        assert!((found - 0.01).abs() < 1e-12);
    }

    #[test]
    fn a_lone_receiver_does_not_hide_the_error_around_it() {
        let gauge = gauge(&[vec![35.5, 20.0, 20.0]]);
        let found = difference(&gauge, |r| if r == 15.5 { 0.0 } else { 0.1 });
        assert!((found - 0.05).abs() < 1e-12);
    }
}
