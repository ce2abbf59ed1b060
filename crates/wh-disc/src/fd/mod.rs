//! Finite differences on box grids.

mod apply;
mod axis;
mod kernel;
mod layer;
mod load;
mod memory;
mod sampler;
mod stencil;
mod stiffness;
mod sweep;

use std::f64::consts::PI;

use num_complex::Complex64;
use rayon::prelude::*;
use wh_mesh::{Grid, Side};

use self::apply::Band;
use self::axis::{Axis, End};
pub use self::kernel::GridKernel;
use self::layer::Layers;
pub(crate) use self::sampler::GridSampler;
pub use self::sampler::locate;
use self::stiffness::Stiffness;
use crate::kernel::Buffer;
use crate::medium::SampledMedium;
use crate::{Boundary, Damping, DiscError, Medium, Scales, Sides};

/// Finite differences of order 2, 4, 6 or 8 on a 1D, 2D or 3D grid, at one frequency.
///
/// The unknowns are the nodes of the grid and of its PML, in C order. Order 2 is the vertex-centred
/// scheme, which equals the paper's ghost-point scheme. The order reached at a side is:
///
/// | Side | Order 2 | Order 4 | Orders 6 and 8 |
/// | --- | --- | --- | --- |
/// | Dirichlet or Neumann, where the problem continues smoothly as its mirror image | 2 | 4 | 6, 8 |
/// | Dirichlet or Neumann otherwise | 2 | 2 | 2 |
/// | Impedance, or a side with data | 2 | 3 | 4 |
/// | PML, down to its reflection | 2 | 4 | 6, 8 |
#[derive(Debug)]
pub struct GridOperator {
    grid: Grid,
    sides: Sides,
    omega: f64,
    /// Planes, rows and the contiguous axis. A 2D grid has no rows, and a 1D grid no planes either.
    axes: [Axis; 3],
    layers: [Layers; 3],
    /// Each axis's part of K, and of K with the layers' stretching at ω.
    bands: [Band<f64>; 3],
    stretched_bands: [Band<Complex64>; 3],
    stiffness: Stiffness,
    mass: Buffer<f64>,
    damping: Damping,
    scales: Scales,
}

impl GridOperator {
    /// Discretises `medium` on `grid` at the angular frequency `omega`.
    pub fn new(
        grid: &Grid,
        order: usize,
        medium: &Medium,
        sides: &Sides,
        omega: f64,
    ) -> Result<Self, DiscError> {
        let medium = checked_medium(grid, order, medium, sides, omega)?;
        let axes: [Axis; 3] = std::array::from_fn(|slot| match grid_axis(grid, slot) {
            Some(axis) => {
                let ends = [0, 1].map(|end| End::new(sides.get(Side::ALL[2 * axis + end])));
                Axis::new(grid.shape()[axis], grid.spacing()[axis], order / 2, ends)
            }
            None => Axis::absent(),
        });
        let layers: [Layers; 3] = std::array::from_fn(|slot| {
            let fastest = |end: usize| {
                let nodes = face(&axes, slot, end).filter(|_| axes[slot].ends[end].layer > 0);
                nodes
                    .map(|at| medium.speed.at(domain_node(&axes, at)))
                    .fold(0.0, f64::max)
            };
            Layers::new(&axes[slot], [0, 1].map(fastest), omega)
        });
        let mut operator = Self {
            grid: grid.clone(),
            sides: sides.clone(),
            omega,
            bands: std::array::from_fn(|slot| Band::new(&axes[slot], &layers[slot], |_| 0.0)),
            stretched_bands: std::array::from_fn(|slot| {
                Band::new(&axes[slot], &layers[slot], |rate| {
                    layers[slot].response(rate, omega)
                })
            }),
            stiffness: Stiffness::new(&axes, &medium),
            mass: nodal(&axes, |volume, node| volume * medium.mass(node)),
            damping: Damping::default(),
            scales: scales(grid, order, &medium, sides, omega),
            axes,
            layers,
        };
        operator.damping = operator.damping_matrix(&medium);
        let in_range = |m: &f64| (1e-150..1e150).contains(&(m * omega * omega));
        if operator.mass.iter().all(in_range) {
            Ok(operator)
        } else {
            Err(DiscError::Overflow)
        }
    }

    /// The number of nodes along each axis once the PML is added.
    pub fn extended_shape(grid: &Grid, sides: &Sides) -> Vec<usize> {
        let layers = |pair: &[Side]| {
            pair.iter()
                .map(|&side| sides.get(side).pml_cells())
                .fold(0, usize::saturating_add)
        };
        grid.shape()
            .iter()
            .zip(grid.sides().chunks(2))
            .map(|(nodes, pair)| nodes.saturating_add(layers(pair)))
            .collect()
    }

    /// The relative error in the wavenumber of a wave along an axis, for a stencil of `order`.
    pub fn dispersion_error(order: usize, points_per_wavelength: f64) -> f64 {
        let kh = std::f64::consts::TAU / points_per_wavelength;
        let links = stencil::central(order / 2).into_iter().zip(1..);
        let symbol: f64 = links
            .map(|(c, k)| 4.0 * c * (0.5 * kh * f64::from(k)).sin().powi(2))
            .sum();
        (kh / symbol.sqrt() - 1.0).abs()
    }

    /// The grid, without the PML.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    fn grid_sampler(&self) -> GridSampler {
        GridSampler::new(&self.grid, &self.sides, self.scales.points_per_wavelength)
    }

    fn damping_matrix(&self, medium: &SampledMedium) -> Damping {
        let impedances: Vec<_> = self
            .boundaries()
            .filter_map(|(slot, end, side)| {
                if let Boundary::Impedance(z) = *side {
                    Some((slot, end, z))
                } else {
                    None
                }
            })
            .collect();
        if impedances.is_empty() && !medium.is_damped() {
            return Damping::default();
        }
        let mut diagonal = vec![0.0; self.mass.len()];
        if medium.is_damped() {
            fill_nodal(&self.axes, &mut diagonal, |volume, node| {
                volume * medium.mass(node) * medium.damping.at(node)
            });
        }
        for (slot, end, z) in impedances {
            for at in face(&self.axes, slot, end) {
                let node = domain_node(&self.axes, at);
                diagonal[self.index(at)] +=
                    z * medium.stiffness(node) / medium.speed.at(node) * self.area(slot, at);
            }
        }
        Damping::from_diagonal(diagonal)
    }

    /// Each side as `(slot of its axis, end, condition)`.
    fn boundaries(&self) -> impl Iterator<Item = (usize, usize, &Boundary)> {
        let slots = (0..3).filter_map(|slot| Some((slot, grid_axis(&self.grid, slot)?)));
        slots.flat_map(move |(slot, axis)| {
            [0, 1].map(|end| (slot, end, self.sides.get(Side::ALL[2 * axis + end])))
        })
    }

    fn shape(&self) -> [usize; 3] {
        self.axes.each_ref().map(|axis| axis.nodes)
    }

    fn reach(&self) -> usize {
        self.axes[2].reach
    }

    fn index(&self, at: [usize; 3]) -> usize {
        (at[0] * self.axes[1].nodes + at[1]) * self.axes[2].nodes + at[2]
    }

    fn indices(&self, index: usize) -> [usize; 3] {
        let [_, rows, len] = self.shape();
        [index / len / rows, index / len % rows, index % len]
    }

    fn is_fixed(&self, at: [usize; 3]) -> bool {
        self.axes
            .iter()
            .zip(at)
            .any(|(axis, node)| axis.is_fixed(node))
    }

    fn volume(&self, at: [usize; 3]) -> f64 {
        self.axes
            .iter()
            .zip(at)
            .map(|(axis, node)| axis.width(node))
            .product()
    }

    /// The area of the node's cell across the axis in `slot`.
    fn area(&self, slot: usize, at: [usize; 3]) -> f64 {
        self.volume(at) / self.axes[slot].width(at[slot])
    }
}

pub(crate) fn checked_medium<'a>(
    grid: &Grid,
    order: usize,
    medium: &'a Medium,
    sides: &Sides,
    omega: f64,
) -> Result<SampledMedium<'a>, DiscError> {
    let needed = match order {
        2 => 2,
        4 => 3,
        6 | 8 => 5,
        _ => return Err(DiscError::Order(order)),
    };
    if let Some((axis, &nodes)) = grid
        .shape()
        .iter()
        .enumerate()
        .find(|(_, nodes)| **nodes < needed)
    {
        return Err(DiscError::TooFewNodes {
            axis: Side::ALL[2 * axis].axis_name(),
            nodes,
            needed,
            order,
        });
    }
    sides.check(grid.dim())?;
    medium.sample(
        omega,
        |field, quantity| field.sample(quantity, grid),
        |node| grid.position(node)[..grid.dim()].to_vec(),
    )
}

pub(crate) fn scales(
    grid: &Grid,
    order: usize,
    medium: &SampledMedium,
    sides: &Sides,
    omega: f64,
) -> Scales {
    let diagonal = (0..grid.dim())
        .map(|axis| grid.extent(axis))
        .fold(0.0, |sum, (low, high)| (high - low).hypot(sum));
    let coarsest = grid.spacing().iter().copied().fold(0.0, f64::max);
    let volume: f64 = (0..grid.dim())
        .map(|axis| grid.extent(axis))
        .map(|(low, high)| omega * (high - low))
        .product();
    let (slowness, slowness_power) = medium.mean_slowness(grid.dim());
    let entries_in_a_row = 1 + order * grid.dim();
    let layers: f64 = GridOperator::extended_shape(grid, sides)
        .iter()
        .zip(grid.shape())
        .map(|(&all, &own)| 1.0 - own as f64 / all as f64)
        .sum();
    let links = if medium.uniform_stiffness().is_some() {
        1.0
    } else {
        2.5
    };
    Scales {
        dimension: grid.dim(),
        entries_in_a_row,
        step_cost: (0.65 + 0.07 * entries_in_a_row as f64)
            * (0.5 * grid.dim() as f64).max(1.0)
            * (links + 4.0 * layers),
        modes_below: volume * slowness_power / [PI, 4.0 * PI, 6.0 * PI * PI][grid.dim() - 1],
        crossing_time: diagonal * slowness,
        mean_damping: medium.mean_damping(),
        points_per_wavelength: std::f64::consts::TAU * medium.slowest_speed() / (omega * coarsest),
        conserves_energy: !medium.is_damped()
            && !grid.sides().iter().any(|&side| sides.get(side).absorbs()),
    }
}

/// The grid's axis in each of the three slots. The last axis is always the contiguous one.
fn grid_axis(grid: &Grid, slot: usize) -> Option<usize> {
    if slot == 2 {
        Some(grid.dim() - 1)
    } else {
        (slot + 1 < grid.dim()).then_some(slot)
    }
}

/// The node of the user's grid whose medium the extended grid has at `at`.
#[inline]
fn domain_node(axes: &[Axis; 3], at: [usize; 3]) -> usize {
    axes.iter().zip(at).fold(0, |node, (axis, i)| {
        node * axis.domain().len() + axis.nearest_in_domain(i)
    })
}

/// The outermost nodes at one end of the axis in `slot`.
fn face(axes: &[Axis; 3], slot: usize, end: usize) -> impl Iterator<Item = [usize; 3]> + use<> {
    let mut ranges = axes.each_ref().map(|axis| 0..axis.nodes);
    let node = axes[slot].inward(end, 0);
    ranges[slot] = node..node + 1;
    nodes_in(ranges)
}

fn nodes_in([xs, ys, zs]: [std::ops::Range<usize>; 3]) -> impl Iterator<Item = [usize; 3]> {
    xs.flat_map(move |x| {
        let zs = zs.clone();
        ys.clone()
            .flat_map(move |y| zs.clone().map(move |z| [x, y, z]))
    })
}

/// Sets each node of the extended grid to `value(its volume, its node of the user's grid)`.
fn fill_nodal(axes: &[Axis; 3], values: &mut [f64], value: impl Fn(f64, usize) -> f64 + Sync) {
    let [planes, rows, along] = axes;
    let chunks = values
        .par_chunks_mut(along.nodes)
        .enumerate()
        .with_min_len(1 + 8192 / along.nodes);
    chunks.for_each(|(row, values)| {
        let (x, y) = (row / rows.nodes, row % rows.nodes);
        let (area, first) = (
            planes.width(x) * rows.width(y),
            domain_node(axes, [x, y, 0]),
        );
        for (z, slot) in values.iter_mut().enumerate() {
            *slot = value(area * along.width(z), first + along.nearest_in_domain(z));
        }
    });
}

fn nodal(axes: &[Axis; 3], value: impl Fn(f64, usize) -> f64 + Sync) -> Buffer<f64> {
    let mut values = Buffer::zeroed(axes.iter().map(|axis| axis.nodes).product());
    fill_nodal(axes, &mut values, value);
    values
}
