//! Values that go by a mesh's regions.

use wh_mesh::{Members, TriangleMesh};

use crate::{DiscError, Quantity};

/// The mesh's groups, for a message.
pub(crate) fn group_list(mesh: &TriangleMesh) -> String {
    let groups: Vec<String> = mesh.groups().iter().map(ToString::to_string).collect();
    if groups.is_empty() {
        "none".into()
    } else {
        groups.join(", ")
    }
}

/// Each triangle's value, from the one region among `regions` that holds it.
pub(crate) fn by_triangle<T: Copy>(
    regions: &[(String, T)],
    quantity: Quantity,
    mesh: &TriangleMesh,
) -> Result<Vec<T>, DiscError> {
    let error = |fault| DiscError::Regions {
        quantity,
        fault,
        groups: group_list(mesh),
    };

    let mut chosen: Vec<Option<&(String, T)>> = vec![None; mesh.triangles().len()];
    for region @ (name, _) in regions {
        for &triangle in mesh
            .region(name)
            .ok_or_else(|| error(format!("names `{name}`, which is no region of the mesh")))?
        {
            if let Some((other, _)) = chosen[triangle].replace(region) {
                return Err(error(format!(
                    "has values for both `{other}` and `{name}`, which overlap; keep one"
                )));
            }
        }
    }

    chosen
        .iter()
        .enumerate()
        .map(|(triangle, region)| {
            region
                .map(|region| region.1)
                .ok_or_else(|| uncovered(quantity, mesh, triangle))
        })
        .collect()
}

/// The error for a triangle that has no value.
pub(crate) fn uncovered(quantity: Quantity, mesh: &TriangleMesh, triangle: usize) -> DiscError {
    let holds = |members: &Members| match members {
        Members::Triangles(sorted) => sorted.binary_search(&triangle).is_ok(),
        _ => false,
    };
    let fault = match mesh.groups().iter().find(|group| holds(group.members())) {
        Some(group) => format!("has no value for {group}; add one"),
        None => format!(
            "has no value at {:?}, which is in no region; tag it, or give a function",
            mesh.position(triangle, [1.0 / 3.0; 3])
        ),
    };
    DiscError::Regions {
        quantity,
        fault,
        groups: group_list(mesh),
    }
}
