//! Weights that read a field between nodes. A point source is their transpose.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use wh_mesh::{Grid, Point, Side};

use super::axis::{End, Ending};
use super::central::round_up;
use super::near_jump::{Jumps, WeightSlopes};
use crate::dense::{self, Matrix};
use crate::samples::finite;
use crate::scattering::{self, Nodal, Reading};
use crate::slab::{Slab, nodes_of};
use crate::source::SourceKind;
use crate::window::kaiser;
use crate::{DiscError, Quantity, Sides, Source, sheet};

/// Nodes on each side of the point under the sinc's window.
const RADIUS: isize = 5;

/// Nodes in the one-sided fit that replaces the sinc near a side with no mirror.
const FIT_NODES: usize = 8;

/// The least `kh` that the weights are made for, in radians a cell: 21 points a wavelength. A narrower
/// band would only make the fit ill-conditioned.
const NARROWEST_BAND: f64 = 0.3;

/// The largest, about 3 points a wavelength. The window needs a gap below the Nyquist limit π.
const WIDEST_BAND: f64 = 2.0;

/// Reads fields of a [`GridOperator`](crate::GridOperator) anywhere in the domain.
///
/// The weights are a Kaiser-windowed sinc, mirrored in Dirichlet and Neumann sides (Hicks,
/// Geophysics 67, 2002). Near other sides they are fitted to plane waves. On a node they are exact.
/// Beside a jump in density they come from [`Jumps`].
#[derive(Debug, Clone)]
pub(crate) struct GridSampler {
    grid: Grid,
    slab: Slab,
    jumps: Jumps,
    /// The sign of the field's image in each side, if it has one.
    mirrors: [Option<f64>; 6],
    fixed_sides: Vec<Side>,
    /// The largest wavenumber times the spacing, in steps, so that the weights do not follow the speed.
    band: f64,
}

impl GridSampler {
    pub(crate) fn new(grid: &Grid, sides: &Sides, points_per_wavelength: f64) -> Self {
        let mirrors = Side::ALL.map(|side| match End::new(sides.get(side)) {
            End {
                ending: Ending::Odd,
                layer: 0,
                ..
            } => Some(-1.0),
            End {
                ending: Ending::Even,
                ..
            } => Some(1.0),
            _ => None,
        });
        Self {
            grid: grid.clone(),
            slab: Slab::whole(grid),
            jumps: Jumps::default(),
            mirrors,
            fixed_sides: grid
                .sides()
                .iter()
                .copied()
                .filter(|&side| sides.get(side).is_dirichlet())
                .collect(),
            band: interpolation_band(points_per_wavelength),
        }
    }

    /// The same for one rank's slab, and the jumps in it.
    pub(crate) fn on(self, slab: Slab, jumps: Jumps) -> Self {
        Self {
            slab,
            jumps,
            ..self
        }
    }

    /// Calls `add(node, load)` for the source numbered `index`, on nodes of the given volumes. They are
    /// counted from the first that the slab holds.
    pub fn spread(
        &self,
        index: usize,
        source: &Source,
        volume: impl Fn(usize) -> f64,
        mut add: impl FnMut(usize, Complex64),
    ) -> Result<(), DiscError> {
        let quantity = Quantity::Source(index);
        let grid = &self.grid;
        let held = nodes_of(grid, &self.slab.held);
        match &source.0 {
            SourceKind::Point {
                position,
                amplitude,
            } => {
                let weights = self.weights(position, Some(index))?;
                let amplitude = finite(quantity, *amplitude, position)?;
                weights
                    .into_iter()
                    .filter(|(node, _)| held.contains(node))
                    .for_each(|(node, weight)| add(node - held.start, amplitude * weight));
            }
            SourceKind::Distributed(field) => {
                let place = |node| grid.position(held.start + node)[..grid.dim()].to_vec();
                let values = field.sample(quantity, grid, &self.slab.held)?.require(
                    quantity,
                    ("finite", Complex64::is_finite),
                    place,
                )?;
                (0..held.len()).for_each(|node| add(node, values.at(node) * volume(node)));
            }
            // A Cartesian grid has turned it into points.
            SourceKind::Transducer(..) => return Err(sheet::misfit(index)),
            SourceKind::Force { .. } | SourceKind::Moment { .. } => {
                return Err(crate::source::needs_elasticity(index));
            }
            SourceKind::PlaneWave(..) => return Err(scattering::misfit()),
        }
        Ok(())
    }

    /// The nodes and weights that read a field at `position`.
    pub(super) fn weights(
        &self,
        position: &[f64],
        source: Option<usize>,
    ) -> Result<Vec<(usize, f64)>, DiscError> {
        let located = locate(&self.grid, position, source)?;
        let weights = self.beside_a_jump(located);
        Ok(weights.unwrap_or_else(|| self.separable(located)))
    }

    /// The product of the weights along each axis, at the fractional indices `located`.
    fn separable(&self, located: [f64; 3]) -> Vec<(usize, f64)> {
        let mut weights = vec![(0, 1.0)];
        for (axis, &nodes) in self.grid.shape().iter().enumerate() {
            let x = located[axis];
            let along = if x.fract() == 0.0 {
                vec![(x as usize, 1.0)]
            } else {
                self.sinc(axis, x).unwrap_or_else(|| self.fit(nodes, x))
            };
            let product = |&(outer, v): &(usize, f64)| {
                along
                    .iter()
                    .map(move |&(node, w)| (outer * nodes + node, v * w))
            };
            weights = weights.iter().flat_map(product).collect();
        }
        weights
    }

    /// The weights at the fractional indices `point`, if a jump is near. The rank that owns the point knows its
    /// surroundings best, and tells the others.
    fn beside_a_jump(&self, point: [f64; 3]) -> Option<Vec<(usize, f64)>> {
        let ranks = self.slab.part.ranks();
        let (owner, weights) =
            self.on_owner(point, || self.jumps.weights(&self.grid, point, self.band))?;
        let (nodes, weights): (Vec<usize>, Vec<f64>) = weights.into_iter().unzip();
        let nodes = ranks.broadcast(owner, nodes);
        Some(
            nodes
                .into_iter()
                .zip(ranks.broadcast(owner, weights))
                .collect(),
        )
    }

    /// The same for their slopes, with the owner, by whose list the jumps are numbered.
    pub(super) fn weight_slopes(&self, point: [f64; 3]) -> Option<(usize, WeightSlopes)> {
        let ranks = self.slab.part.ranks();
        let (owner, own) = self.on_owner(point, || {
            self.jumps.weight_slopes(&self.grid, point, self.band)
        })?;
        let slopes = WeightSlopes {
            nodes: ranks.broadcast(owner, own.nodes),
            densities: ranks.broadcast(owner, own.densities),
            slopes: ranks.broadcast(owner, own.slopes),
        };
        Some((owner, slopes))
    }

    /// The rank that owns `point`, if it can `find` something. The other ranks get an empty result.
    fn on_owner<T: Default>(
        &self,
        point: [f64; 3],
        find: impl FnOnce() -> Option<T>,
    ) -> Option<(usize, T)> {
        let is_own = self.slab.own.contains(&(point[0] as usize));
        let found = is_own.then(find).flatten();
        let finds = self.slab.part.ranks().gather(&[u8::from(found.is_some())]);
        Some((
            finds.iter().position(|&find| find == 1)?,
            found.unwrap_or_default(),
        ))
    }

    /// The windowed sinc at the fractional index `x`, unless it reaches past a side with no mirror.
    fn sinc(&self, axis: usize, x: f64) -> Option<Vec<(usize, f64)>> {
        let last = self.grid.shape()[axis] as isize - 1;
        // The window's main lobe fills the gap between the wave's band and its alias.
        let shape = RADIUS as f64 * (PI - self.band);
        let tap = |mut node: isize| {
            let distance = node as f64 - x;
            let window = kaiser(shape, distance / RADIUS as f64);
            let mut weight = window * (PI * distance).sin() / (PI * distance);
            // A node past a side stands for its image.
            while !(0..=last).contains(&node) {
                weight *= self.mirrors[2 * axis + usize::from(node > last)]?;
                node = if node < 0 { -node } else { 2 * last - node };
            }
            Some((node as usize, weight))
        };
        (x as isize - RADIUS + 1..=x as isize + RADIUS)
            .map(tap)
            .collect()
    }

    /// [`plane_wave_weights`] on the nearest nodes.
    fn fit(&self, nodes: usize, x: f64) -> Vec<(usize, f64)> {
        let count = FIT_NODES.min(nodes);
        let first = (x as usize + 1)
            .saturating_sub(count / 2)
            .min(nodes - count);

        let weights = plane_wave_weights(self.band, count, x - first as f64);
        (first..).zip(weights).collect()
    }
}

/// The largest wavenumber times the spacing that weights are made for. It goes in steps, so that they do not follow the speed.
pub(crate) fn interpolation_band(points_per_wavelength: f64) -> f64 {
    round_up(TAU / points_per_wavelength).clamp(NARROWEST_BAND, WIDEST_BAND)
}

/// Weights on `count` nodes that give the value at x cells from the first. They are exact for waves at the Chebyshev
/// points of the `band`.
pub(crate) fn plane_wave_weights(band: f64, count: usize, x: f64) -> Vec<f64> {
    // The points come in pairs ±k, so the functions cos kx + sin kx span both waves of each.
    let wave = |row: usize, distance: f64| {
        let phase = band * (PI * (row as f64 + 0.5) / count as f64).cos() * distance;
        phase.cos() + phase.sin()
    };
    let at_nodes = Matrix::from_fn(count, count, |row, node| wave(row, node as f64 - x));
    let at_point = Matrix::from_fn(count, 1, |_, _| 1.0);

    let weights = dense::solve(&at_nodes, &at_point)
        .expect("distinct waves below the Nyquist limit are independent on the nodes");
    (0..count).map(|node| weights[(node, 0)]).collect()
}

impl Nodal for GridSampler {
    fn position(&self, node: usize) -> Point {
        self.grid.position(self.first() + node)
    }

    fn is_fixed(&self, node: usize) -> bool {
        let is_on = |side: &Side| {
            let last = self.grid.shape()[side.axis()] - 1;
            self.grid.indices(self.first() + node)[side.axis()] == usize::from(side.is_max()) * last
        };
        self.fixed_sides.iter().any(is_on)
    }

    fn reading(&self, len: usize, position: &[f64]) -> Result<Reading, DiscError> {
        let own = nodes_of(&self.grid, &self.slab.own);
        if len != own.len() {
            return Err(DiscError::FieldSize {
                quantity: Quantity::Field,
                found: len,
                expected: own.len(),
            });
        }

        let located = locate(&self.grid, position, None)?;
        let beside_a_jump = self.beside_a_jump(located);
        let is_mirrored = |side: &Side| {
            let last = self.grid.shape()[side.axis()] - 1;
            let gap = located[side.axis()] - (usize::from(side.is_max()) * last) as f64;
            self.mirrors[*side as usize].is_some() && gap.abs() < RADIUS as f64
        };
        let needs_total = beside_a_jump.is_some() || self.grid.sides().iter().any(is_mirrored);

        let mut weights = beside_a_jump.unwrap_or_else(|| self.separable(located));
        weights.retain(|(node, _)| own.contains(node));
        weights.iter_mut().for_each(|(node, _)| *node -= own.start);
        Ok(Reading {
            weights,
            needs_total,
        })
    }

    fn total(&self, own: Complex64) -> Complex64 {
        let [re, im] = self.slab.part.ranks().sum([own.re, own.im]);
        Complex64::new(re, im)
    }

    fn first(&self) -> usize {
        nodes_of(&self.grid, &self.slab.own).start
    }
}

/// Refuses a position outside `grid`. `source` is the index of the source that it belongs to.
pub(crate) fn locate(
    grid: &Grid,
    position: &[f64],
    source: Option<usize>,
) -> Result<[f64; 3], DiscError> {
    grid.locate(position).ok_or_else(|| {
        let extents: Vec<String> = (0..grid.dim())
            .map(|axis| grid.extent(axis))
            .map(|(low, high)| format!("[{low}, {high}]"))
            .collect();
        DiscError::Outside {
            index: source,
            position: position.to_vec(),
            domain: extents.join(" × "),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_exists_for_every_band_and_reads_its_own_waves() {
        for nodes in 2..=FIT_NODES + 1 {
            let grid = Grid::new(&[nodes], &[1.0]).unwrap();
            for points_per_wavelength in [0.0, 3.0, 5.0, 10.0, 20.0, 1e9, f64::INFINITY] {
                let sampler = GridSampler::new(&grid, &Sides::default(), points_per_wavelength);
                let k = sampler.band * (0.5 * PI / nodes.min(FIT_NODES) as f64).cos();
                for x in (1..10 * (nodes - 1)).map(|tenths| 0.1 * tenths as f64) {
                    let terms = sampler.fit(nodes, x).into_iter();
                    let found: Complex64 = terms
                        .map(|(node, weight)| weight * Complex64::cis(k * node as f64))
                        .sum();
                    assert!((found - Complex64::cis(k * x)).norm() < 1e-12);
                }
            }
        }
    }
}
