//! Where a problem is solved: on a grid or on a triangle mesh.

use serde::Serialize;
use wh_solve::{
    DiscError, Field, Grid, LagrangeNodes, Medium, Penalty, Problem, RadialGrid, Stencil,
    TriangleMesh,
};

use super::face;
use super::generator::Generator;
use crate::focus::nearest_node;
use crate::syntax::{Entry, InputError};
use crate::wording;

#[derive(Clone)]
pub enum Domain {
    Grid(Box<GridDomain>),
    Mesh(MeshDomain),
}

#[derive(Clone)]
pub struct GridDomain {
    pub grid: Grid,
    /// The grid of the `[grid]` table. A model without a spacing of its own lies on this one.
    pub stated: Grid,
    /// Whether that table gives the spacing. If not, it is the coarsest that `accuracy` starts from.
    pub is_spaced: bool,
    /// Whether that spacing comes from `points_per_wavelength`.
    pub follows_the_speed: bool,
    /// The same grid, when it runs along a radius.
    pub radial: Option<RadialGrid>,
    pub order: Option<usize>,
    pub stencil: Stencil,
}

#[derive(Clone)]
pub struct MeshDomain {
    pub mesh: TriangleMesh,
    /// Those beyond what the `[mesh]` table asks for.
    pub refinements: usize,
    pub curved: Option<Curved>,
    /// Whether it comes from a file, which does not say what curves its edges stand for.
    pub is_read: bool,
    pub degree: usize,
    pub penalty: Penalty,
}

/// How to make a mesh of curves again, with shorter edges.
#[derive(Clone)]
pub struct Curved {
    pub generator: Generator,
    /// How many times the `[mesh]` table splits the generator's triangles.
    pub splits: usize,
}

/// The keys that describe the domain in `report.json` and `check --json`.
#[derive(Serialize)]
#[serde(untagged)]
pub enum LayoutKeys<'a> {
    Grid {
        shape: Vec<usize>,
        spacing: &'a [f64],
        origin: &'a [f64],
    },
    Mesh {
        shape: Vec<usize>,
        triangles: usize,
        degree: usize,
    },
}

impl Domain {
    pub fn dim(&self) -> usize {
        match self {
            Self::Grid(on) => on.grid.dim(),
            Self::Mesh(_) => 2,
        }
    }

    /// The nodes along each axis, which a raw file on a grid need not repeat.
    pub(super) fn grid_shape(&self) -> Option<&[usize]> {
        match self {
            Self::Grid(on) => Some(on.stated.shape()),
            Self::Mesh(_) => None,
        }
    }

    /// The shape of a solved field.
    pub fn field_shape(&self) -> Vec<usize> {
        match self {
            Self::Grid(on) => on.grid.shape().to_vec(),
            Self::Mesh(on) => vec![on.mesh.triangles().len(), nodes_a_triangle(on.degree)],
        }
    }

    /// For a field of this `shape`.
    pub(super) fn layout_keys(&self, shape: Vec<usize>) -> LayoutKeys<'_> {
        match self {
            Self::Grid(on) => LayoutKeys::Grid {
                shape,
                spacing: on.grid.spacing(),
                origin: on.grid.origin(),
            },
            Self::Mesh(on) => LayoutKeys::Mesh {
                shape,
                triangles: on.mesh.triangles().len(),
                degree: on.degree,
            },
        }
    }

    /// Its kind and its size, as ("grid", "241 × 401 nodes").
    pub fn description(&self) -> (&'static str, String) {
        match self {
            Self::Grid(on) => ("grid", format!("{} nodes", wording::shape(on.grid.shape()))),
            Self::Mesh(on) => {
                let triangles = wording::counted(on.mesh.triangles().len() as u64, "triangle");
                ("mesh", format!("{triangles} of degree {}", on.degree))
            }
        }
    }

    /// Its bounds, as "0 ≤ x ≤ 600, 0 ≤ y ≤ 1000".
    pub fn extent(&self) -> String {
        wording::extent(self.bounds())
    }

    /// The least and the largest coordinate along each axis.
    pub(super) fn bounds(&self) -> impl Iterator<Item = (f64, f64)> {
        (0..self.dim()).map(move |axis| match self {
            Self::Grid(on) => on.grid.extent(axis),
            Self::Mesh(on) => on.mesh.extent(axis),
        })
    }

    /// The least distance between the nodes of a grid, or a typical one on a mesh.
    pub fn spacing(&self) -> f64 {
        match self {
            Self::Grid(on) => on
                .grid
                .spacing()
                .iter()
                .copied()
                .fold(f64::INFINITY, f64::min),
            Self::Mesh(_) => {
                let area: f64 = self.bounds().map(|(low, high)| high - low).product();
                (area / self.field_shape().iter().product::<usize>() as f64).sqrt()
            }
        }
    }

    pub(super) fn contains(&self, position: &[f64]) -> bool {
        match self {
            Self::Grid(on) => on.grid.locate(position).is_some(),
            Self::Mesh(on) => !on.mesh.locate([position[0], position[1]]).is_empty(),
        }
    }

    /// The value of `field` at the node or in the triangle of `position`, which must be inside.
    pub(super) fn value_at(&self, field: &Field<f64>, position: &[f64]) -> Result<f64, DiscError> {
        Ok(match self {
            Self::Grid(on) => {
                let node = nearest_node(&on.grid, position).unwrap_or(0);
                let plane = on.grid.indices(node)[0];
                let values = field.on_planes(&on.grid, plane..plane + 1)?;
                values[node % values.len()]
            }
            Self::Mesh(on) => {
                let holders = on.mesh.locate([position[0], position[1]]);
                field.on_mesh(&on.mesh)?[holders.first().map_or(0, |holder| holder.triangle)]
            }
        })
    }

    /// The problem on this domain, with the default boundary conditions.
    pub(super) fn problem(&self, medium: Medium) -> Problem {
        match self {
            Self::Grid(on) => {
                let problem = match &on.radial {
                    Some(radial) => Problem::on_radial_grid(radial.clone(), medium),
                    None => Problem::on_grid(on.grid.clone(), medium).stencil(on.stencil),
                };
                match on.order {
                    Some(order) => problem.order(order),
                    None => problem,
                }
            }
            Self::Mesh(on) => Problem::on_mesh(on.mesh.clone(), medium)
                .degree(on.degree)
                .penalty(on.penalty),
        }
    }

    /// Reads the position of a source or receiver, named by `what`, which must lie inside.
    pub(super) fn position(&self, entry: &Entry, what: &str) -> Result<Vec<f64>, InputError> {
        let position = entry.coordinates(self.dim())?;
        match self.exclusion(&position, what) {
            Some((fault, cure)) => Err(entry.error(fault).help(cure)),
            None => Ok(position),
        }
    }

    /// The fault and its cure, if `position` lies outside.
    pub(super) fn exclusion(&self, position: &[f64], what: &str) -> Option<(String, &'static str)> {
        let (place, cure) = match self {
            _ if self.contains(position) => return None,
            _ if face::looks_like_millimetres(position, self) => ("the domain,", face::MILLIMETRES),
            Self::Grid(_) => (
                "the domain,",
                "a position is in the unit of `spacing`, not a node's index",
            ),
            Self::Mesh(_) => (
                "the mesh, which lies within",
                "move it onto a triangle: a hole is outside, and a straight edge cuts inside a curve",
            ),
        };
        Some((
            format!(
                "the {what} at {position:?} is outside {place} {}",
                self.extent()
            ),
            cure,
        ))
    }
}

impl MeshDomain {
    /// The positions of the field's values, flattened from `[triangle, node, axis]`.
    pub fn node_positions(&self) -> Vec<f64> {
        let nodes = LagrangeNodes::new(self.degree);
        let in_triangle = |triangle| {
            nodes
                .barycentric()
                .flat_map(move |node| self.mesh.position(triangle, node))
        };
        (0..self.mesh.triangles().len())
            .flat_map(in_triangle)
            .collect()
    }

    /// Lists the groups, for someone who named one that is not there.
    pub(super) fn group_list(&self) -> String {
        let groups: Vec<String> = self.mesh.groups().iter().map(ToString::to_string).collect();
        if groups.is_empty() {
            "the mesh has no groups; add physical groups to it in Gmsh".to_owned()
        } else {
            format!("the mesh's groups are: {}", groups.join(", "))
        }
    }
}

pub fn nodes_a_triangle(degree: usize) -> usize {
    (degree + 1) * (degree + 2) / 2
}
