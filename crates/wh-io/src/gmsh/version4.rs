//! The entities, nodes and elements of version 4.1.

use super::contents::{Contents, read_kind};
use super::cursor::Cursor;
use crate::IoError;

pub(super) fn read_entities(
    cursor: &mut Cursor,
    contents: &mut Contents,
    partitioned: bool,
) -> Result<(), IoError> {
    if partitioned {
        cursor.size("the number of partitions")?;
        for _ in 0..cursor.size("the number of ghost entities")? {
            cursor.int("a ghost entity's number")?;
            cursor.int("a partition's number")?;
        }
    }

    let mut counts = [0; 4];
    for count in &mut counts {
        *count = cursor.size("a number of entities")?;
    }

    for (dimension, count) in counts.into_iter().enumerate() {
        for _ in 0..count {
            let entity = cursor.int("an entity's number")?;
            let mut parent_dimension = dimension;
            if partitioned {
                parent_dimension = cursor.dim()?;
                cursor.int("a parent entity's number")?;
                read_list(cursor, "an entity's partitions")?;
            }

            // A point has its position, and any other entity two corners of a box.
            cursor.skip_reals(if dimension == 0 { 3 } else { 6 }, "an entity's bounds")?;
            let groups = read_list(cursor, "an entity's physical groups")?;
            if dimension > 0 {
                read_list(cursor, "an entity's boundary")?;
            }
            // A cut between partitions carries the groups of the surface that it runs through.
            if parent_dimension == dimension {
                contents.entities.insert((dimension, entity), groups);
            }
        }
    }
    Ok(())
}

/// A counted list as a set, without the signs, which give only orientations.
fn read_list(cursor: &mut Cursor, what: &str) -> Result<Vec<i64>, IoError> {
    let mut list = Vec::new();
    for _ in 0..cursor.size(what)? {
        list.push(cursor.int(what)?.saturating_abs());
    }
    list.sort_unstable();
    list.dedup();
    Ok(list)
}

pub(super) fn read_nodes(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), IoError> {
    for _ in 0..read_block_count(cursor)? {
        let dimension = cursor.dim()?;
        cursor.int("an entity's number")?;
        let parametric = cursor.int("whether nodes are parametric")? != 0;
        let mut tags = Vec::new();
        for _ in 0..cursor.size("the number of nodes in a block")? {
            tags.push(cursor.size("a node's number")?);
        }
        for tag in tags {
            contents.read_node(cursor, tag)?;
            if parametric {
                cursor.skip_reals(dimension, "a parametric coordinate")?;
            }
        }
    }
    Ok(())
}

pub(super) fn read_elements(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), IoError> {
    for _ in 0..read_block_count(cursor)? {
        cursor.dim()?;
        let entity = cursor.int("an entity's number")?;
        let kind = read_kind(cursor)?;
        for _ in 0..cursor.size("the number of elements in a block")? {
            let tag = cursor.size("an element's number")?;
            contents.read_element(cursor, tag, kind, entity)?;
        }
    }
    Ok(())
}

/// The rest of a section's header only sums up its blocks, so it is passed over.
fn read_block_count(cursor: &mut Cursor) -> Result<u64, IoError> {
    let blocks = cursor.size("the number of blocks")?;
    for what in ["the section's total", "the least tag", "the greatest tag"] {
        cursor.size(what)?;
    }
    Ok(blocks)
}
