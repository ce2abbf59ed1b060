use std::collections::HashMap;

use wh_mesh::{Face, TriangleMesh};

use crate::regions::group_list;
use crate::{Boundary, DiscError};

/// A condition for each part of a mesh's boundary. The default is `Impedance(1.0)` all round.
#[derive(Debug, Clone)]
pub struct MeshBoundaries {
    default: Boundary,
    named: Vec<(String, Boundary)>,
}

impl MeshBoundaries {
    /// The same condition everywhere.
    pub fn all(boundary: Boundary) -> Self {
        Self {
            default: boundary,
            named: Vec::new(),
        }
    }

    /// Sets the condition on the line group with this name or number. Where groups overlap, the one
    /// that is set later wins. Lines of the group that lie inside the mesh get no condition.
    pub fn with(mut self, group: impl Into<String>, boundary: Boundary) -> Self {
        self.named.push((group.into(), boundary));
        self
    }

    /// Whether any face of `mesh` gets a PML.
    #[doc(hidden)]
    pub fn has_pml_on(&self, mesh: &TriangleMesh) -> bool {
        let is_named = self.default.is_pml() || self.named.iter().any(|part| part.1.is_pml());
        is_named
            && self
                .on(mesh)
                .is_ok_and(|found| found.values().any(Boundary::is_pml))
    }

    /// The condition on each boundary face of `mesh`.
    pub(super) fn on(&self, mesh: &TriangleMesh) -> Result<HashMap<Face, Boundary>, DiscError> {
        let mut conditions: HashMap<Face, Boundary> = mesh
            .boundary()
            .map(|face| (face, self.default.clone()))
            .collect();
        for (name, boundary) in &self.named {
            let faces = mesh.lines(name).ok_or_else(|| DiscError::NoSuchLines {
                name: name.clone(),
                groups: group_list(mesh),
            })?;
            let mut outer = faces
                .iter()
                .filter(|&&face| mesh.neighbour(face).is_none())
                .peekable();
            outer.peek().ok_or_else(|| DiscError::InteriorLines {
                name: name.clone(),
                groups: group_list(mesh),
            })?;
            conditions.extend(outer.map(|&face| (face, boundary.clone())));
        }

        for boundary in self
            .named
            .iter()
            .map(|(_, boundary)| boundary)
            .chain([&self.default])
        {
            boundary.check()?;
        }
        Ok(conditions)
    }
}

impl Default for MeshBoundaries {
    fn default() -> Self {
        Self::all(Boundary::Impedance(1.0))
    }
}
