//! The power that a wave carries, and the heat that it leaves.

use std::ops::Range;

use wh_mesh::{Grid, LagrangeNodes, TriangleMesh};

use crate::sampled_medium::SampledMedium;
use crate::slab::nodes_of;
use crate::{DiscError, Medium};

/// A mean power that is `|u|²` times a factor of the medium.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exposure {
    /// What a plane wave of that amplitude carries through a unit of area. The factor is `1/(2ρc)`.
    Intensity,
    /// What is lost in a unit of volume. The factor is `ηm/2`, which for an attenuation is `α/(ρc)`.
    Heating,
}

impl Exposure {
    /// The factor at the nodes of `grid` in `planes`.
    ///
    /// # Errors
    /// The medium cannot be read there, or is out of range.
    pub fn on_planes(
        self,
        medium: &Medium,
        omega: f64,
        grid: &Grid,
        planes: Range<usize>,
    ) -> Result<Vec<f64>, DiscError> {
        let nodes = nodes_of(grid, &planes);
        let sampled = medium.sample(
            omega,
            |field, quantity| field.sample(quantity, grid, &planes),
            |node| grid.position(nodes.start + node)[..grid.dim()].to_vec(),
        )?;
        Ok(self.factors(&sampled, nodes.len()))
    }

    /// The same by `[triangle, node]`, for a field of this `degree` on `mesh`.
    ///
    /// # Errors
    /// As there.
    pub fn on_mesh(
        self,
        medium: &Medium,
        omega: f64,
        mesh: &TriangleMesh,
        degree: usize,
    ) -> Result<Vec<f64>, DiscError> {
        let points: Vec<_> = LagrangeNodes::new(degree).barycentric().collect();
        let sampled = medium.sample(
            omega,
            |field, quantity| field.sample_mesh(quantity, mesh, &points),
            |node| {
                mesh.position(node / points.len(), points[node % points.len()])
                    .to_vec()
            },
        )?;
        Ok(self.factors(&sampled, mesh.triangles().len() * points.len()))
    }

    fn factors(self, medium: &SampledMedium, count: usize) -> Vec<f64> {
        let factor = |index| match self {
            Self::Intensity => 0.5 * medium.stiffness(index) / medium.speed.at(index),
            Self::Heating => 0.5 * medium.damping.at(index) * medium.mass(index),
        };
        (0..count).map(factor).collect()
    }
}
