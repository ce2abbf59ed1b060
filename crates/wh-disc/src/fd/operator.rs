//! The operator's data, and the numbering of its unknowns.

use std::collections::HashMap;

use num_complex::Complex64;
use wh_mesh::{Grid, Side};

use super::axes::{extended_shape, grid_axis};
use super::axis::Axis;
use super::band::Band;
use super::central::Central;
use super::layer::Layers;
use super::near_jump::Jumps;
use super::stiffness::Stiffness;
use super::tuning::NarrowLayer;
use super::walls::CoarseWall;
use crate::band_limit::Strain;
use crate::extent::LinkShares;
use crate::kernel::Buffer;
use crate::scattering::Surroundings;
use crate::slab::Slab;
use crate::{Boundary, Damping, DiscError, Scales, Sides};

/// Finite differences of order 2, 4, 6 or 8 on a 1D, 2D or 3D grid, at one frequency.
///
/// The unknowns are the nodes of the grid and of its PML, in C order. Order 2 is the vertex-centred
/// scheme, which equals the paper's ghost-point scheme. The order reached at a side is:
///
/// | Side | Order 2 | Order 4 | Orders 6 and 8 |
/// | --- | --- | --- | --- |
/// | Dirichlet or Neumann, where the problem continues smoothly as its mirror image | 2 | 4 | 6, 8 |
/// | Dirichlet or Neumann otherwise | 2 | 2 | 2 |
/// | Impedance, a wall, or a side with data | 2 | 3 | 4 |
/// | PML, down to its reflection | 2 | 4 | 6, 8 |
#[derive(Debug)]
pub struct GridOperator {
    pub(super) grid: Grid,
    /// Every PML has its width here.
    pub(super) sides: Sides,
    pub(super) omega: f64,
    pub(super) slab: Slab,
    /// The slab's planes, rows and contiguous axis. A 2D grid has no rows, and a 1D grid no planes either.
    pub(super) axes: [Axis; 3],
    /// The bound on the eigenvalues of K per unit volume, for `a = 1`.
    pub(super) unit_bound: f64,
    pub(super) layers: [Layers; 3],
    /// Each axis's part of K, and of K with the layers' stretching at ω.
    pub(super) bands: [Band<f64>; 3],
    pub(super) stretched_bands: [Band<Complex64>; 3],
    pub(super) stiffness: Stiffness,
    pub(super) mass: Buffer<f64>,
    /// A diagonal part of K, which is never negative. It cancels the mass that keeps M positive, and has the
    /// springs of walls.
    pub(super) spring: Option<Buffer<f64>>,
    /// What walls add to M, by unknown.
    pub(super) wall_mass: HashMap<usize, f64>,
    pub(super) damping: Damping,
    pub(super) surroundings: Result<Surroundings, DiscError>,
    /// The jumps of the true density among the nodes that the slab holds.
    pub(super) jumps: Jumps,
    pub(super) strain: Option<Strain>,
    pub(super) narrow_layer: Option<NarrowLayer>,
    pub(super) coarse_wall: Option<CoarseWall>,
    pub(super) scales: Scales,
}

impl GridOperator {
    /// The relative error in the wavenumber of a wave along an axis, for Taylor's stencil of `order`.
    pub fn dispersion_error(order: usize, points_per_wavelength: f64) -> f64 {
        Central::taylor(order / 2).dispersion_error(std::f64::consts::TAU / points_per_wavelength)
    }

    /// The number of nodes along each axis once the PML is added.
    #[doc(hidden)]
    pub fn extended_shape(grid: &Grid, sides: &Sides) -> Vec<usize> {
        extended_shape(grid, sides)
    }

    /// The grid, without the PML.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The interface, on any rank, that the grid is too coarse to hold.
    #[doc(hidden)]
    pub fn strain(&self) -> Option<&Strain> {
        self.strain.as_ref()
    }

    /// The PML whose given width is furthest from enough.
    #[doc(hidden)]
    pub fn narrow_layer(&self) -> Option<NarrowLayer> {
        self.narrow_layer
    }

    /// The lined wall whose cells are furthest from fine enough.
    #[doc(hidden)]
    pub fn coarse_wall(&self) -> Option<CoarseWall> {
        self.coarse_wall
    }

    #[inline]
    pub(super) fn spring_at(&self, index: usize) -> f64 {
        self.spring.as_ref().map_or(0.0, |spring| spring[index])
    }

    /// Each side that the slab has, as `(slot of its axis, end, condition)`.
    pub(super) fn boundaries(&self) -> impl Iterator<Item = (usize, usize, &Boundary)> {
        let slots = (0..3).filter_map(|slot| Some((slot, grid_axis(&self.grid, slot)?)));
        slots.flat_map(move |(slot, axis)| {
            (0..2)
                .filter(move |&end| axis > 0 || !self.slab.is_cut[end])
                .map(move |end| (slot, end, self.sides.get(Side::ALL[2 * axis + end])))
        })
    }

    pub(super) fn shape(&self) -> [usize; 3] {
        self.axes.each_ref().map(|axis| axis.nodes)
    }

    pub(super) fn reach(&self) -> usize {
        self.axes[2].reach
    }

    /// The unknown at the node `[plane, row, place in the row]`.
    pub(super) fn index(&self, at: [usize; 3]) -> usize {
        (at[0] * self.axes[1].nodes + at[1]) * self.axes[2].nodes + at[2]
    }

    /// The inverse of [`index`](Self::index).
    pub(super) fn indices(&self, index: usize) -> [usize; 3] {
        let [_, rows, len] = self.shape();
        [index / len / rows, index / len % rows, index % len]
    }

    /// Whether the node is held at zero.
    pub(super) fn is_fixed(&self, at: [usize; 3]) -> bool {
        self.axes
            .iter()
            .zip(at)
            .any(|(axis, node)| axis.is_fixed(node))
    }

    /// The node's quadrature weight.
    pub(super) fn volume(&self, at: [usize; 3]) -> f64 {
        self.axes
            .iter()
            .zip(at)
            .map(|(axis, node)| axis.width(node))
            .product()
    }

    /// The area of the node's cell across the axis in `slot`.
    pub(super) fn area(&self, slot: usize, at: [usize; 3]) -> f64 {
        self.volume(at) / self.axes[slot].width(at[slot])
    }

    /// The strength of the link from the node `at` to the one `k + 1` further along the axis in `slot`.
    #[inline]
    pub(super) fn link(&self, slot: usize, at: [usize; 3], k: usize) -> f64 {
        match &self.stiffness {
            Stiffness::Uniform(a) => a * self.axes[slot].links[at[slot]][k],
            Stiffness::Varying(links) => links.link(&self.axes, slot, at, k),
        }
    }

    /// How much of the room for varying links is needed, on the rank that needs most. Every rank must call it.
    #[doc(hidden)]
    pub fn link_shares(&self) -> LinkShares {
        let [operator, kernel] = match &self.stiffness {
            Stiffness::Uniform(_) => [0.0; 2],
            Stiffness::Varying(links) => [
                links.stored_share(&self.axes),
                links.distinct_share(&self.axes),
            ],
        };
        let [operator, kernel] = self.slab.part.ranks().max([operator, kernel]);
        LinkShares {
            operator,
            kernel,
            has_spring: self.spring.is_some(),
        }
    }

    /// Whether any side adds to the load.
    #[doc(hidden)]
    pub fn has_boundary_data(&self) -> bool {
        let mut sides = self.grid.sides().iter().map(|&side| self.sides.get(side));
        sides.any(|side| matches!(side, Boundary::DirichletData(_) | Boundary::NeumannData(_)))
    }
}
