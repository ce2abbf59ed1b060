use std::fmt;

use super::face::Face;

/// A tagged part of a mesh: one of Gmsh's physical groups. Groups may overlap.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Group {
    pub(super) number: i64,
    pub(super) name: Option<String>,
    pub(super) members: Members,
}

/// What a [`Group`] holds.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Members {
    /// A region.
    Triangles(Vec<usize>),
    /// Lines, on the boundary or inside. An inner line is listed from one of its two sides.
    Faces(Vec<Face>),
}

impl Group {
    /// The group's number. A region and a line group may have the same one.
    pub fn number(&self) -> i64 {
        self.number
    }

    /// The group's name, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Its triangles or faces, in ascending order.
    pub fn members(&self) -> &Members {
        &self.members
    }
}

/// Prints `region 3 "water"` or `lines 7`.
impl fmt::Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if matches!(self.members, Members::Triangles(_)) {
            "region"
        } else {
            "lines"
        };
        write!(f, "{kind} {}", self.number)?;
        self.name().map_or(Ok(()), |name| write!(f, " {name:?}"))
    }
}
