//! Sets the method up from a mesh, a medium and the two ends.

use std::sync::{Arc, OnceLock};

use num_complex::Complex64;
use wh_mesh::{IntervalMesh, Side};

use super::basis::Basis;
use super::chain::Chain;
use super::element::{Element, Matrices, NORMALS};
use super::flux::{Edge, Flux};
use super::operator::EnergyDg;
use super::sampling::{medium_points, sample_field};
use crate::kernel::SimdLevel;
use crate::samples::finite;
use crate::{Boundary, DiscError, Medium, Quantity, Sides};

impl EnergyDg {
    /// Discretises `medium` on `mesh` at the angular frequency `omega`.
    ///
    /// # Errors
    /// If the degree is not 1 to 64, a field is neither a constant nor a function, an end is a PML, or
    /// `omega`, the medium or a condition is out of range. [`DiscError::SingularElement`] if the medium
    /// varies so much in one element that its matrices are singular.
    pub fn new(
        mesh: &IntervalMesh,
        degree: usize,
        flux: Flux,
        medium: &Medium,
        sides: &Sides,
        omega: f64,
    ) -> Result<Self, DiscError> {
        if !(1..=Self::MAX_DEGREE).contains(&degree) {
            return Err(DiscError::Degree(degree));
        }
        sides.check(1)?;

        let basis = Basis::new(degree + 1);
        let count = mesh.element_count();
        let points = medium_points(mesh, &basis);
        let medium = medium.sample(
            omega,
            |field, quantity| sample_field(field, quantity, &points),
            |point| vec![points[point]],
        )?;

        // An element's samples are its Gauss nodes, and then its two edges.
        let stride = basis.nodes.len() + 2;
        let edge_point = |element: usize, side: usize| (element + 1) * stride - 2 + side;
        let impedance = |point: usize| medium.stiffness(point) / medium.speed.at(point);

        // An end's edge, and the part of its fluxes that the boundary data give.
        let end = |element: usize, side: Side| {
            let boundary = sides.get(side);
            let index = usize::from(side.is_max());
            let point = edge_point(element, index);
            let x = mesh.edges()[element + index];
            let value = |data| {
                let samples = sample_field(data, Quantity::BoundaryData, &[x])?;
                finite(Quantity::BoundaryData, samples.at(0), &[x])
            };
            let data = match boundary {
                Boundary::Pml(_) | Boundary::FittedPml => {
                    return Err(DiscError::PmlOnElements(side));
                }
                Boundary::WallImpedance(_) | Boundary::Absorption(_) => {
                    return Err(DiscError::WallOnElements(side));
                }
                Boundary::DirichletData(data) => -Complex64::I * omega * value(data)?,
                Boundary::NeumannData(data) => medium.stiffness(point) * value(data)?,
                Boundary::Dirichlet | Boundary::Neumann | Boundary::Impedance(_) => Complex64::ZERO,
            };
            let (edge, shares) =
                Edge::end(flux, degree, boundary, impedance(point), NORMALS[index]);
            Ok((edge, shares.map(|share| share * data)))
        };
        let (first_edge, first_fluxes) = end(0, Side::XMin)?;
        let (last_edge, last_fluxes) = end(count - 1, Side::XMax)?;

        let inner = (1..count).map(|k| {
            let left = edge_point(k - 1, 1);
            let right = edge_point(k, 0);
            let masses = [
                medium.mass(left) * mesh.width(k - 1),
                medium.mass(right) * mesh.width(k),
            ];
            Edge::between(flux, degree, [left, right].map(impedance), masses)
        });
        let edges: Vec<Edge> = [first_edge]
            .into_iter()
            .chain(inner)
            .chain([last_edge])
            .collect();

        let uniform = Matrices::uniform(&basis)
            .map_err(|error| error.in_element(&[mesh.position(0, 0.0)]))?;
        let uniform = Arc::new(uniform);
        let element = |k: usize| {
            Element::new(&basis, &uniform, &medium, k * stride, mesh.width(k))
                .map_err(|error| error.in_element(&[mesh.position(k, 0.0)]))
        };
        let elements = (0..count).map(element).collect::<Result<Vec<_>, _>>()?;

        let mut flux_weights = edges
            .iter()
            .flat_map(|edge| edge.velocity.iter().chain(&edge.stress));
        if !(elements.iter().all(Element::is_in_range)
            && flux_weights.all(|weight| weight.is_finite()))
        {
            return Err(DiscError::Overflow);
        }

        Ok(Self {
            mesh: mesh.clone(),
            chain: Chain {
                size: basis.size,
                elements,
                edges,
                level: SimdLevel::best(),
            },
            basis,
            end_fluxes: [first_fluxes, last_fluxes],
            max_rate: OnceLock::new(),
        })
    }
}
