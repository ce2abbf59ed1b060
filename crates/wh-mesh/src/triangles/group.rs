use std::collections::HashMap;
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

/// Where each name and each number is in a list of groups. A mesh may have a region for every grain.
#[derive(Debug, Default)]
pub(super) struct GroupIndex {
    named: HashMap<String, Vec<usize>>,
    numbered: HashMap<i64, Vec<usize>>,
}

impl GroupIndex {
    pub fn new(groups: &[Group]) -> Self {
        let mut index = Self::default();
        for (position, group) in groups.iter().enumerate() {
            index
                .numbered
                .entry(group.number)
                .or_default()
                .push(position);
            if let Some(name) = &group.name {
                index.named.entry(name.clone()).or_default().push(position);
            }
        }
        index
    }

    /// The groups that have `key` for a name, and then those that have it for a number.
    pub fn positions(&self, key: &str) -> impl Iterator<Item = usize> {
        let named = self.named.get(key);
        let numbered = key
            .parse()
            .ok()
            .and_then(|number| self.numbered.get(&number));
        named.into_iter().chain(numbered).flatten().copied()
    }
}
