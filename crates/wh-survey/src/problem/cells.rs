//! The same domain, divided more finely or more coarsely.

use wh_disc::GridScheme;
use wh_disc::internal::{Cells, Gauge, Scheme};
use wh_solve::{Grid, RadialGrid};

use super::domain::{Domain, GridDomain, MeshDomain, nodes_a_triangle};
use super::grid::LEAST_BYTES_A_NODE;
use super::mesh::LEAST_BYTES_AN_UNKNOWN;
use crate::machine;

/// That of a grid, unless the problem gives another.
const DEFAULT_ORDER: usize = 8;

impl Domain {
    pub fn cells(&self) -> Cells {
        match self {
            Self::Grid(on) => Cells::Grid(on.grid.shape().iter().map(|nodes| nodes - 1).collect()),
            Self::Mesh(on) => Cells::Mesh {
                degree: on.degree,
                refinements: on.refinements,
                follows_curves: on.curved.is_some(),
            },
        }
    }

    pub fn scheme(&self) -> Scheme {
        match self {
            Self::Grid(on) if on.radial.is_some() => Scheme::Radial,
            Self::Grid(on) => {
                Scheme::Grid(GridScheme::new(on.order.unwrap_or(DEFAULT_ORDER)).stencil(on.stencil))
            }
            Self::Mesh(on) => Scheme::Mesh(on.degree),
        }
    }

    /// The length of a grid's sides. A mesh has none.
    pub fn lengths(&self) -> Vec<f64> {
        match self {
            Self::Grid(on) => lengths(&on.stated),
            Self::Mesh(_) => Vec::new(),
        }
    }

    /// The domain in other `cells`, unless no memory could hold a solve on them.
    pub fn divided(&self, cells: &Cells) -> Option<Self> {
        match (self, cells) {
            (Self::Grid(on), Cells::Grid(cells)) => on.divided(cells).map(Box::new).map(Self::Grid),
            (
                Self::Mesh(on),
                &Cells::Mesh {
                    degree,
                    refinements,
                    ..
                },
            ) => on.divided(degree, refinements).map(Self::Mesh),
            _ => None,
        }
    }

    /// What measures the error at the `receivers`, or at nodes of this domain.
    pub fn gauge(&self, receivers: &[Vec<f64>]) -> Gauge {
        match self {
            Self::Grid(on) => match &on.radial {
                Some(radial) => Gauge::on_radial_grid(radial, receivers),
                None => Gauge::on_grid(&on.grid, receivers),
            },
            Self::Mesh(on) => Gauge::on_mesh(&on.mesh, on.degree, receivers),
        }
    }
}

impl GridDomain {
    fn divided(&self, cells: &[usize]) -> Option<Self> {
        let shape: Vec<usize> = cells.iter().map(|cells| cells.saturating_add(1)).collect();
        let grid = if shape == self.stated.shape() {
            self.stated.clone()
        } else {
            let spacing: Vec<f64> = lengths(&self.stated)
                .iter()
                .zip(cells)
                .map(|(length, &cells)| length / cells as f64)
                .collect();
            let grid = Grid::new(&shape, &spacing).ok()?;
            grid.with_origin(self.stated.origin()).ok()?
        };
        if grid.node_count() as u64 * LEAST_BYTES_A_NODE > machine::total_memory_bytes() {
            return None;
        }

        let radial = self.radial.as_ref();
        let radial = radial.map(|radial| RadialGrid::new(grid.clone(), radial.symmetry()));
        Some(Self {
            radial: radial.transpose().ok()?,
            grid,
            ..self.clone()
        })
    }
}

impl MeshDomain {
    fn divided(&self, degree: usize, refinements: usize) -> Option<Self> {
        let more = refinements.checked_sub(self.refinements)?;
        let triangles = self.mesh.triangles().len() as f64 * 4f64.powf(more as f64);
        let least_bytes = triangles * nodes_a_triangle(degree) as f64 * LEAST_BYTES_AN_UNKNOWN;
        if least_bytes > machine::memory_bytes() as f64 {
            return None;
        }

        let (mesh, splits) = match &self.curved {
            Some(curved) if more > 0 => {
                let generator = curved.generator.clone().times(1 << refinements);
                (generator.build().ok()?, curved.splits)
            }
            _ => (self.mesh.clone(), more),
        };
        Some(Self {
            mesh: (0..splits).fold(mesh, |mesh, _| mesh.refined()),
            refinements,
            degree,
            ..self.clone()
        })
    }
}

fn lengths(grid: &Grid) -> Vec<f64> {
    let along = |(nodes, spacing): (&usize, &f64)| (nodes - 1) as f64 * spacing;
    grid.shape().iter().zip(grid.spacing()).map(along).collect()
}
