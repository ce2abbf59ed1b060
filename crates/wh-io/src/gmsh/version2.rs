//! The nodes and elements of version 2.2.

use super::contents::{Contents, read_kind};
use super::cursor::Cursor;
use super::kind::Kind;
use crate::IoError;

pub(super) fn read_nodes(
    cursor: &mut Cursor,
    contents: &mut Contents,
    parametric: bool,
) -> Result<(), IoError> {
    for _ in 0..read_count(cursor, "the number of nodes")? {
        let tag = cursor.size("a node's number")?;
        contents.read_node(cursor, tag)?;
        if parametric {
            let dimension = cursor.dim()?;
            cursor.int("an entity's number")?;
            // A node has one for each dimension of its entity, but none inside a volume.
            cursor.skip_reals(dimension % 3, "a parametric coordinate")?;
        }
    }
    Ok(())
}

pub(super) fn read_elements(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), IoError> {
    let mut left = read_count(cursor, "the number of elements")?;
    while left > 0 {
        if cursor.binary.is_none() {
            let tag = cursor.size("an element's number")?;
            let kind = read_kind(cursor)?;
            let tag_count = cursor.size("the number of an element's tags")?;
            read_tags_and_nodes(cursor, contents, tag, kind, tag_count)?;
            left -= 1;
            continue;
        }

        // A binary file lists its elements in blocks of one kind.
        let kind = read_kind(cursor)?;
        let count = cursor.size("the number of elements in a block")?;
        left = left.checked_sub(count).ok_or_else(|| {
            cursor.damage(format_args!(
                "a block has {count} elements, but only {left} are left"
            ))
        })?;
        let tag_count = cursor.size("the number of an element's tags")?;
        for _ in 0..count {
            let tag = cursor.size("an element's number")?;
            read_tags_and_nodes(cursor, contents, tag, kind, tag_count)?;
        }
    }
    Ok(())
}

/// A section's count has a line of text to itself, even in a binary file.
fn read_count(cursor: &mut Cursor, what: &str) -> Result<u64, IoError> {
    let count = cursor.text(what)?;
    cursor.rest_of_line();
    Ok(count)
}

fn read_tags_and_nodes(
    cursor: &mut Cursor,
    contents: &mut Contents,
    tag: u64,
    kind: Kind,
    tag_count: u64,
) -> Result<(), IoError> {
    let mut physical = 0;
    for index in 0..tag_count {
        let value = cursor.int("an element's tag")?;
        if index == 0 {
            physical = value.saturating_abs();
        }
    }
    contents.read_element(cursor, tag, kind, physical)
}
