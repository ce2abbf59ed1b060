//! Sets the operator up from a mesh, a medium and the boundary conditions.

use std::sync::{Mutex, OnceLock};

use rayon::prelude::*;
use wh_mesh::{Face, TriangleMesh};

use super::boundaries::MeshBoundaries;
use super::element::Element;
use super::operator::Sipdg;
use super::ordering::{inverse, kernel_order};
use super::penalty::Penalty;
use super::reference::Reference;
use super::scales::scales;
use super::setup::{Setup, sample_points};
use crate::limits::INERTIA;
use crate::{Boundary, Damping, DampingBlock, DiscError, Medium};

impl Sipdg {
    /// Discretises `medium` on `mesh` at the angular frequency `omega`.
    ///
    /// # Errors
    /// If the degree is not 1 to 8; if a condition is a PML, is out of range or names no boundary lines; if
    /// `omega` or the medium is out of range; or if a field does not fit the mesh.
    /// [`DiscError::SingularElement`] if the medium varies so much in one triangle that its mass matrix is
    /// singular.
    pub fn new(
        mesh: &TriangleMesh,
        degree: usize,
        penalty: Penalty,
        medium: &Medium,
        boundaries: &MeshBoundaries,
        omega: f64,
    ) -> Result<Self, DiscError> {
        if !(1..=Self::MAX_DEGREE).contains(&degree) {
            return Err(DiscError::MeshDegree(degree));
        }
        let reference = Reference::new(degree);
        let conditions = boundaries.on(mesh)?;
        let count = mesh.triangles().len();

        let points = sample_points(&reference, medium);
        let position = |sample: usize| {
            mesh.position(sample / points.len(), points[sample % points.len()])
                .to_vec()
        };
        let medium = medium.sample(
            omega,
            |field, quantity| field.sample_mesh(quantity, mesh, &points),
            position,
        )?;

        let setup = Setup {
            mesh,
            reference: &reference,
            medium: &medium,
            samples: points.len(),
            conditions: &conditions,
            penalty,
        };
        // All are made before any is refused, so that threads do not decide which error is reported.
        let elements: Vec<_> = (0..count)
            .into_par_iter()
            .map(|triangle| setup.element(triangle))
            .collect();
        let elements: Vec<Element> = elements.into_iter().collect::<Result<_, _>>()?;
        if !elements
            .iter()
            .all(|element| INERTIA.contains(&(element.mass * omega * omega)))
        {
            return Err(DiscError::Overflow);
        }

        let on_face = |face: Face| {
            let first = reference.first_on_face(face.edge);
            (first..first + reference.faces[face.edge].points.len())
                .map(|point| medium.stiffness(setup.sample(face.triangle, point)))
                .collect()
        };
        let with_flux = conditions
            .iter()
            .filter(|(_, boundary)| matches!(boundary, Boundary::NeumannData(_)));

        let order = kernel_order(mesh, &elements);
        let mut operator = Self {
            mesh: mesh.clone(),
            omega,
            places: inverse(&order),
            order,
            face_stiffness: with_flux.map(|(&face, _)| (face, on_face(face))).collect(),
            scales: scales(&setup, omega),
            mass: Vec::new(),
            damping: Damping::default(),
            product: OnceLock::new(),
            scratch: Mutex::default(),
            bounds: OnceLock::new(),
            max_omega: OnceLock::new(),
            reference,
            penalty,
            elements,
            conditions,
        };
        operator.mass = operator.by_unknown(|triangle, _| operator.elements[triangle].mass);
        operator.damping = operator.damping_matrix();
        Ok(operator)
    }

    /// C, from the elements' diagonals and blocks.
    fn damping_matrix(&self) -> Damping {
        let mut damping = Damping::from_diagonal(self.by_unknown(|triangle, mode| {
            self.elements[triangle]
                .damping
                .get(mode)
                .copied()
                .unwrap_or(0.0)
        }));
        for &triangle in &self.order {
            if let Some(block) = &self.elements[triangle].damping_block {
                let unknowns = (0..self.reference.modes())
                    .map(|mode| self.unknown(triangle, mode))
                    .collect();
                damping.add_block(DampingBlock::new(unknowns, |i, j| block[(i, j)]));
            }
        }
        damping
    }
}
