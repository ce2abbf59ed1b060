//! What the sections of either version hold, before one is matched with another.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::cursor::Cursor;
use super::kind::Kind;
use crate::IoError;

/// The dimension and the number of an entity or a physical group.
pub(super) type Key = (usize, i64);

/// A point, line or triangle.
pub(super) struct Element {
    pub tag: u64,
    pub dimension: usize,
    /// The node tags of its `dimension + 1` corners, and then zeros.
    pub corners: [u64; 3],
    /// Where the nodes inside a triangle's edges are among [`Contents::edge_nodes`].
    pub edge_nodes: Range<usize>,
    /// Its physical group in version 2.2, and its entity in version 4.1.
    pub owner: i64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Version {
    Two,
    Four,
}

pub(super) struct Contents {
    pub version: Version,
    /// As "2.1". The versions 2 differ in nothing that is read here.
    pub version_name: &'static str,
    pub binary: bool,
    pub file_length: usize,
    pub names: BTreeMap<Key, String>,
    /// The physical groups of each entity.
    pub entities: HashMap<Key, Vec<i64>>,
    pub nodes: Vec<[f64; 3]>,
    /// The first nodes' tags, while they count up by one. Most files have no others, and a table of
    /// them all would miss the cache at every corner of a large mesh.
    consecutive_tags: Range<u64>,
    /// Where each other node tag is in `nodes`.
    other_tags: HashMap<u64, usize>,
    pub elements: Vec<Element>,
    /// The tags of the nodes inside edges, triangle by triangle and edge by edge.
    pub edge_nodes: Vec<u64>,
    /// How many elements of each kind there are, and the tag of the first.
    pub kinds: BTreeMap<Kind, (usize, u64)>,
}

impl Contents {
    pub fn new(
        version: Version,
        version_name: &'static str,
        binary: bool,
        file_length: usize,
    ) -> Self {
        Self {
            version,
            version_name,
            binary,
            file_length,
            names: BTreeMap::new(),
            entities: HashMap::new(),
            nodes: Vec::new(),
            consecutive_tags: 0..0,
            other_tags: HashMap::new(),
            elements: Vec::new(),
            edge_nodes: Vec::new(),
            kinds: BTreeMap::new(),
        }
    }

    /// Reads the position of the node `tag`.
    pub fn read_node(&mut self, cursor: &mut Cursor, tag: u64) -> Result<(), IoError> {
        let mut position = [0.0; 3];
        for coordinate in &mut position {
            *coordinate = cursor.real("a coordinate")?;
            if !coordinate.is_finite() {
                return Err(
                    cursor.damage(format_args!("node {tag} has the coordinate {coordinate}"))
                );
            }
        }
        if self.node_index(tag).is_some() {
            return Err(cursor.damage(format_args!("node {tag} is listed twice")));
        }

        if self.nodes.is_empty() {
            self.consecutive_tags = tag..tag;
        }
        if self.other_tags.is_empty() && tag == self.consecutive_tags.end && tag < u64::MAX {
            self.consecutive_tags.end += 1;
        } else {
            self.other_tags.insert(tag, self.nodes.len());
        }
        self.nodes.push(position);
        Ok(())
    }

    /// Where the node `tag` is in `nodes`.
    pub fn node_index(&self, tag: u64) -> Option<usize> {
        if self.consecutive_tags.contains(&tag) {
            Some((tag - self.consecutive_tags.start) as usize)
        } else {
            self.other_tags.get(&tag).copied()
        }
    }

    /// Reads the nodes of the element `tag`. One that will be refused is only counted, so that the
    /// refusal can name a volume's elements and not just those of its surface.
    pub fn read_element(
        &mut self,
        cursor: &mut Cursor,
        tag: u64,
        kind: Kind,
        owner: i64,
    ) -> Result<(), IoError> {
        let dimension = kind.shape.dim();
        let mut corners = [0; 3];
        let mut unfilled = corners.iter_mut().take(dimension + 1);
        let first = self.edge_nodes.len();
        let edge_nodes = first..first + 3 * kind.edge_nodes;
        for _ in 0..kind.nodes {
            let node = cursor.size("a node of an element")?;
            if let Some(corner) = unfilled.next() {
                *corner = node;
            } else if self.edge_nodes.len() < edge_nodes.end {
                self.edge_nodes.push(node);
            }
        }

        self.kinds.entry(kind).or_insert((0, tag)).0 += 1;
        if kind.shape.is_supported() {
            self.elements.push(Element {
                tag,
                dimension,
                corners,
                edge_nodes,
                owner,
            });
        }
        Ok(())
    }
}

pub(super) fn read_kind(cursor: &mut Cursor) -> Result<Kind, IoError> {
    let number = cursor.int("an element type")?;
    Kind::of_type(number).ok_or_else(|| {
        cursor.refusal(format_args!(
            "element type {number} is not supported; mesh the surface with triangles, by `gmsh -2 -order 1`"
        ))
    })
}
