//! Finite differences on box grids.

mod apply;
mod axis;
mod kernel;
mod layer;
mod load;
mod memory;
mod sampler;
mod scales;
mod slabs;
mod stencil;
mod stiffness;
mod sweep;

use num_complex::Complex64;
use rayon::prelude::*;
use wh_mesh::{Grid, Side};

use self::apply::Band;
use self::axis::{Axis, End};
pub use self::kernel::GridKernel;
use self::layer::Layers;
pub(crate) use self::sampler::GridSampler;

pub(crate) use self::scales::scales;
pub use self::slabs::Slabs;
pub(crate) use self::slabs::{Slab, nodes_of};
use self::stiffness::Stiffness;
use crate::kernel::Buffer;
use crate::medium::SampledMedium;
use crate::{Boundary, Damping, DiscError, Medium, Ranks, Scales, Sides};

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
    slab: Slab,
    /// The slab's planes, rows and contiguous axis. A 2D grid has no rows, and a 1D grid no planes either.
    axes: [Axis; 3],
    /// The bound on the eigenvalues of K per unit volume, for `a = 1`.
    unit_bound: f64,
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
        Self::split(grid, order, medium, sides, omega, &Ranks::ALONE)
    }

    /// Discretises this rank's slab of planes along x. Every rank must call it with the same arguments, and
    /// likewise the methods that give a load, a kernel or the highest frequency.
    pub fn split(
        grid: &Grid,
        order: usize,
        medium: &Medium,
        sides: &Sides,
        omega: f64,
        ranks: &Ranks,
    ) -> Result<Self, DiscError> {
        let slab = Slabs::new(grid, order, medium, sides).slab(ranks)?;
        let medium = slab.agree(checked_medium(grid, &slab, order, medium, sides, omega))?;
        let [own, held] = [&slab.own, &slab.held].map(|planes| nodes_of(grid, planes));
        let overview = medium.overview(
            grid.dim(),
            own.start - held.start..own.end - held.start,
            ranks,
        );
        let unit_bound = axes_of(grid, &Slab::whole(grid), order, sides)
            .iter()
            .map(Axis::eigenvalue_bound)
            .sum();
        let axes = axes_of(grid, &slab, order, sides);
        let layers: [Layers; 3] = std::array::from_fn(|slot| {
            let fastest = |end: usize| {
                let nodes = face(&axes, slot, end).filter(|_| axes[slot].ends[end].layer > 0);
                nodes
                    .map(|at| medium.speed.at(domain_node(&axes, at)))
                    .fold(0.0, f64::max)
            };
            Layers::new(&axes[slot], ranks.max([0, 1].map(fastest)), omega)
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
            stiffness: Stiffness::new(&axes, &medium, overview.has_uniform_stiffness),
            mass: nodal(&axes, |volume, node| volume * medium.mass(node)),
            damping: Damping::default(),
            scales: scales(grid, order, &overview, sides, omega),
            slab,
            unit_bound,
            axes,
            layers,
        };
        operator.damping = operator.damping_matrix(&medium);
        let in_range = |m: &f64| (1e-150..1e150).contains(&(m * omega * omega));
        if ranks.any(!operator.mass.iter().all(in_range)) {
            Err(DiscError::Overflow)
        } else {
            Ok(operator)
        }
    }

    /// The number of nodes along each axis once the PML is added.
    #[doc(hidden)]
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
            .on(self.slab.clone())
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

    /// Each side that the slab has, as `(slot of its axis, end, condition)`.
    fn boundaries(&self) -> impl Iterator<Item = (usize, usize, &Boundary)> {
        let slots = (0..3).filter_map(|slot| Some((slot, grid_axis(&self.grid, slot)?)));
        slots.flat_map(move |(slot, axis)| {
            (0..2)
                .filter(move |&end| axis > 0 || !self.slab.is_cut[end])
                .map(move |end| (slot, end, self.sides.get(Side::ALL[2 * axis + end])))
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

fn axes_of(grid: &Grid, slab: &Slab, order: usize, sides: &Sides) -> [Axis; 3] {
    std::array::from_fn(|slot| {
        let Some(axis) = grid_axis(grid, slot) else {
            return Axis::absent();
        };
        let (nodes, is_cut) = if axis == 0 {
            (slab.held.len(), slab.is_cut)
        } else {
            (grid.shape()[axis], [false; 2])
        };
        let end = |end: usize| {
            End::new(if is_cut[end] {
                &Boundary::Neumann
            } else {
                sides.get(Side::ALL[2 * axis + end])
            })
        };
        Axis::new(nodes, grid.spacing()[axis], order / 2, [0, 1].map(end))
    })
}

/// The medium on all that `slab` holds.
pub(crate) fn checked_medium<'a>(
    grid: &Grid,
    slab: &Slab,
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
        |field, quantity| field.sample(quantity, grid, &slab.held),
        |node| grid.position(nodes_of(grid, &slab.held).start + node)[..grid.dim()].to_vec(),
    )
}

/// The grid's axis in each of the three slots. The last axis is always the contiguous one.
fn grid_axis(grid: &Grid, slot: usize) -> Option<usize> {
    if slot == 2 {
        Some(grid.dim() - 1)
    } else {
        (slot + 1 < grid.dim()).then_some(slot)
    }
}

/// The node of the user's grid, counted from the slab's first, whose medium the extended grid has at `at`.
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
        let x = row / rows.nodes;
        let y = row % rows.nodes;
        let area = planes.width(x) * rows.width(y);
        let first = domain_node(axes, [x, y, 0]);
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
