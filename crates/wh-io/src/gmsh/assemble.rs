//! From a file's contents to a checked mesh.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use wh_mesh::{Members, MeshError, TriangleMesh, TriangleMeshBuilder};

use super::contents::{Contents, Element, Key, Version};
use super::file::{GmshFile, PhysicalGroup};
use super::kind::Shape;
use super::sweep::turn;
use super::unfused;
use crate::IoError;

/// How far z may vary, as a share of the mesh's size. CAD kernels leave about 1e-7.
const FLATNESS: f64 = 1e-6;

/// Version 4.1 can put n elements in n groups with O(n) bytes. This limit keeps reading linear,
/// and still lets every element be in dozens of groups.
const MEMBERSHIPS_PER_BYTE: usize = 4;

/// More would bury the other warnings.
const MOST_GROUP_WARNINGS: usize = 20;

/// The elements of one dimension.
#[derive(Default)]
struct Elements {
    /// Indices of nodes, padded with zeros.
    corners: Vec<[usize; 3]>,
    tags: Vec<u64>,
}

/// The indices of each physical group's elements, among those of its dimension.
type Memberships = BTreeMap<Key, Vec<usize>>;

pub(super) fn assemble(path: &Path, contents: Contents) -> Result<GmshFile, IoError> {
    let refusal = |reason| IoError::Gmsh {
        path: path.to_owned(),
        reason,
    };
    check_shapes(&contents).map_err(refusal)?;
    let ([_, lines, triangles], memberships) = resolve(&contents).map_err(refusal)?;
    check_plane(&contents.nodes, &triangles).map_err(refusal)?;

    let points: Vec<[f64; 2]> = contents.nodes.iter().map(|&[x, y, _]| [x, y]).collect();
    unfused::check_overlap(&points, &triangles.corners, &triangles.tags).map_err(refusal)?;
    let is_clockwise = |corners: &&[usize; 3]| {
        let [a, b, c] = corners.map(|node| points[node]);
        turn(a, b, c) < 0.0
    };
    let clockwise_count = triangles.corners.iter().filter(is_clockwise).count();

    let mut builder = TriangleMesh::builder(points, triangles.corners).labels(triangles.tags);
    let mut groups = Vec::new();
    for ((dimension, number), members) in memberships {
        let name = contents.names.get(&(dimension, number)).map(String::as_str);
        groups.push(PhysicalGroup {
            dimension,
            number,
            name: name.map(str::to_owned),
            element_count: members.len(),
        });
        let ends = |&line: &usize| [lines.corners[line][0], lines.corners[line][1]];
        builder = match dimension {
            _ if members.is_empty() => builder,
            1 => builder.lines(number, name, members.iter().map(ends).collect()),
            2 => builder.region(number, name, members),
            _ => builder,
        };
    }

    // Where the curves cannot be followed, the corners alone still make a mesh.
    let curved = with_curves(builder.clone(), &contents).map(TriangleMeshBuilder::build);
    let (mesh, fault) = match curved {
        Ok(Err(error @ MeshError::Folded { .. })) => (builder.build(), Some(error.to_string())),
        Ok(mesh) => (mesh, None),
        Err(fault) => (builder.build(), Some(fault)),
    };
    let mesh = mesh.map_err(|source| IoError::Mesh {
        path: path.to_owned(),
        source,
    })?;

    let warnings = fault
        .map(|fault| format!("all edges are read as straight ones, since {fault}"))
        .into_iter()
        .chain(group_warnings(&groups, &mesh))
        .chain(unfused::slit_warning(&mesh))
        .collect();
    Ok(GmshFile {
        mesh,
        version: contents.version_name,
        binary: contents.binary,
        element_counts: contents
            .kinds
            .iter()
            .map(|(kind, &(count, _))| (kind.name(), count))
            .collect(),
        clockwise_count,
        groups,
        warnings,
    })
}

fn check_shapes(contents: &Contents) -> Result<(), String> {
    let refused: Vec<_> = contents
        .kinds
        .iter()
        .filter(|(kind, _)| !kind.shape.is_supported())
        .collect();
    let cure = match refused.last() {
        None => return Ok(()),
        Some((kind, _)) if kind.shape == Shape::Quadrilateral => "mesh it again without Recombine",
        Some(_) => "mesh a plane surface with `gmsh -2`, or use a grid for a 3D problem",
    };
    let list: Vec<String> = refused
        .iter()
        .map(|&(kind, &(count, first))| {
            format!("{count} {} (from element {first})", kind.shape.name(count))
        })
        .collect();
    Err(format!(
        "the mesh has {}, but only triangles are supported; {cure}",
        list.join(" and ")
    ))
}

/// Version 2.2 repeats an element, under a new tag, for each further group. This maps the position of each
/// repeat to the first listing's. A repeat in the same group is a true duplicate, which is refused as an overlap.
fn repeats(contents: &Contents) -> HashMap<usize, usize> {
    if contents.version == Version::Four {
        return HashMap::new();
    }
    let mut listings: Vec<_> = contents
        .elements
        .iter()
        .enumerate()
        .map(|(position, element)| {
            let mut corners = element.corners;
            corners.sort_unstable();
            ((element.dimension, corners), position)
        })
        .collect();
    listings.sort_unstable();
    let owner = |position: usize| contents.elements[position].owner;
    listings
        .chunk_by(|a, b| a.0 == b.0)
        .flat_map(|same| same[1..].iter().map(|&(_, repeat)| (repeat, same[0].1)))
        .filter(|&(repeat, first)| owner(repeat) != owner(first))
        .collect()
}

/// Finds each element's nodes and groups.
fn resolve(contents: &Contents) -> Result<([Elements; 3], Memberships), String> {
    let mut by_dimension: [Elements; 3] = Default::default();
    let mut memberships: Memberships = contents
        .names
        .keys()
        .map(|&key| (key, Vec::new()))
        .collect();

    let mut memberships_left = contents.file_length.saturating_mul(MEMBERSHIPS_PER_BYTE);
    let repeats = repeats(contents);
    let mut indices = Vec::with_capacity(contents.elements.len());
    for (position, element) in contents.elements.iter().enumerate() {
        let tag = element.tag;
        let dimension = element.dimension;
        let mut corners = [0; 3];
        for (corner, node) in corners.iter_mut().zip(&element.corners[..=dimension]) {
            *corner = node_of(contents, element, *node)?;
        }

        let elements = &mut by_dimension[dimension];
        let index = repeats
            .get(&position)
            .map_or(elements.tags.len(), |&first| indices[first]);
        indices.push(index);

        let groups = match contents.version {
            Version::Two if element.owner == 0 => &[],
            Version::Two => std::slice::from_ref(&element.owner),
            Version::Four => contents
                .entities
                .get(&(dimension, element.owner))
                .map_or(&[][..], Vec::as_slice),
        };
        if index == elements.tags.len() {
            elements.corners.push(corners);
            elements.tags.push(tag);
        }

        memberships_left = memberships_left.checked_sub(groups.len()).ok_or_else(|| {
            format!("element {tag} is in {} physical groups, too many for a mesh of this size; remove those that are not needed", groups.len())
        })?;
        for &group in groups {
            memberships
                .entry((dimension, group))
                .or_default()
                .push(index);
        }
    }

    for members in memberships.values_mut() {
        members.sort_unstable();
        members.dedup();
    }
    Ok((by_dimension, memberships))
}

fn check_plane(nodes: &[[f64; 3]], triangles: &Elements) -> Result<(), String> {
    let corners = triangles.corners.as_flattened();
    let Some(&first) = corners.first() else {
        return Ok(());
    };
    let [x, y, level] = nodes[first];
    let size = corners
        .iter()
        .map(|&node| (nodes[node][0] - x).abs().max((nodes[node][1] - y).abs()))
        .fold(0.0, f64::max);

    // The second term allows for rounding in a plane far from z = 0.
    let slack = FLATNESS * size + 8.0 * f64::EPSILON * level.abs();
    match corners
        .iter()
        .position(|&node| (nodes[node][2] - level).abs() > slack)
    {
        None => Ok(()),
        Some(corner) => Err(format!(
            "the mesh does not lie in a plane z = constant: it starts at z = {level:?}, but triangle {} reaches z = {:?}; draw the geometry in the xy-plane",
            triangles.tags[corner / 3],
            nodes[corners[corner]][2],
        )),
    }
}

/// Bends each edge through the nodes inside it.
fn with_curves(
    mut builder: TriangleMeshBuilder,
    contents: &Contents,
) -> Result<TriangleMeshBuilder, String> {
    for element in &contents.elements {
        let tags = &contents.edge_nodes[element.edge_nodes.clone()];
        let position = |&tag: &u64| {
            let [x, y, _] = contents.nodes[node_of(contents, element, tag)?];
            Ok([x, y])
        };
        let inner = tags.iter().map(position);
        let inner = inner.collect::<Result<Vec<_>, String>>()?;
        for (edge, inner) in inner.chunks((tags.len() / 3).max(1)).enumerate() {
            let end = |corner: usize| node_of(contents, element, element.corners[corner % 3]);
            builder = builder.curve([end(edge)?, end(edge + 1)?], inner);
        }
    }
    Ok(builder)
}

/// The index of the node `tag`, which `element` has.
fn node_of(contents: &Contents, element: &Element, tag: u64) -> Result<usize, String> {
    contents.node_index(tag).ok_or_else(|| {
        format!(
            "element {} has node {tag}, which no $Nodes section lists; export the mesh again",
            element.tag
        )
    })
}

/// Names the groups on which a condition or a speed would not have its whole effect.
fn group_warnings(groups: &[PhysicalGroup], mesh: &TriangleMesh) -> Vec<String> {
    let edge_counts: HashMap<i64, usize> = mesh
        .groups()
        .iter()
        .filter_map(|group| match group.members() {
            Members::Faces(faces) => Some((group.number(), faces.len())),
            _ => None,
        })
        .collect();
    let warning = |group: &PhysicalGroup| {
        let count = group.element_count;
        let number = group.number;
        let label = group
            .name()
            .map_or(number.to_string(), |name| format!("{number} {name:?}"));
        match (group.dimension, edge_counts.get(&number)) {
            (1 | 2, _) if count == 0 => Some(format!(
                "physical group {label} has no elements, so the mesh leaves it out"
            )),
            (1, Some(&edges)) if edges < count => Some(format!(
                "physical curve {label} loses {} of its {count} lines, which are repeats or no triangle's edge; embed the curve in the surface",
                count - edges
            )),
            _ => None,
        }
    };
    let mut warnings: Vec<String> = groups.iter().filter_map(warning).collect();
    if warnings.len() > MOST_GROUP_WARNINGS + 1 {
        let rest = warnings.split_off(MOST_GROUP_WARNINGS).len();
        warnings.push(format!(
            "{rest} more physical groups are empty or lose lines"
        ));
    }
    warnings
}
