//! Sets the operator up from a mesh, a medium and the boundary conditions.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock};

use rayon::prelude::*;
use wh_mesh::{Face, TriangleMesh};

use super::boundaries::MeshBoundaries;
use super::element::Element;
use super::operator::Sipdg;
use super::ordering::{inverse, kernel_order};
use super::penalty::{Penalty, trace_constants};
use super::reference::Reference;
use super::scales::scales;
use super::setup::{Setup, sample_points};
use super::shape::Shape;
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
        let conditions = boundaries.on(mesh)?;
        if conditions.values().any(Boundary::is_pml) {
            return Err(DiscError::PmlOnMesh);
        }
        Self::with_conditions(mesh, degree, penalty, medium, conditions, omega)
    }

    /// The same, where a face with a PML is held at zero.
    pub(super) fn with_conditions(
        mesh: &TriangleMesh,
        degree: usize,
        penalty: Penalty,
        medium: &Medium,
        conditions: HashMap<Face, Boundary>,
        omega: f64,
    ) -> Result<Self, DiscError> {
        if !(1..=Self::MAX_DEGREE).contains(&degree) {
            return Err(DiscError::MeshDegree(degree));
        }
        let reference = Reference::new(degree);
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
            omega,
            trace_constants: (0..count)
                .into_par_iter()
                .map(|triangle| {
                    trace_constants(&Shape::new(mesh, triangle, &reference), &reference)
                })
                .collect(),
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

        let order = kernel_order(mesh, &elements);
        let mut operator = Self {
            mesh: mesh.clone(),
            omega,
            places: inverse(&order),
            order,
            scales: scales(&setup, omega),
            mass: Vec::new(),
            damping: Damping::default(),
            product: OnceLock::new(),
            scratch: Mutex::default(),
            bounds: OnceLock::new(),
            graded_bounds: OnceLock::new(),
            max_omega: OnceLock::new(),
            surroundings: OnceLock::new(),
            reference,
            penalty,
            elements,
            conditions,
        };
        operator.mass = operator.by_unknown(|triangle, _| operator.elements[triangle].mass);
        operator.damping = operator.damping_matrix();
        let has_layer = operator.conditions.values().any(Boundary::is_pml);
        operator.scales.conserves_energy = operator.damping.is_zero() && !has_layer;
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
