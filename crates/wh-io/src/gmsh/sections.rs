//! The outline of a file, and the sections that both versions share.

use std::path::Path;

use super::contents::{Contents, Version};
use super::cursor::{Binary, Cursor, quoted};
use super::{version2, version4};
use crate::IoError;
use crate::text::from_windows_1252;

const CONVERT: &str = "only versions 2 to 2.2 and 4.1 are read, so convert it with `gmsh OLD.msh -save -format msh41 -o NEW.msh`";

pub(super) fn parse(path: &Path, bytes: &[u8]) -> Result<Contents, IoError> {
    let cursor = &mut Cursor::new(path, bytes);
    let (version, version_name) = read_format(cursor)?;
    let mut contents = Contents::new(version, version_name, cursor.binary.is_some(), bytes.len());
    loop {
        let word = cursor.word();
        if word.is_empty() {
            return Ok(contents);
        }
        let name = word
            .strip_prefix(b"$")
            .filter(|name| !name.starts_with(b"End"));
        let name = name.ok_or_else(|| cursor.unexpected("the start of a section", word))?;
        cursor.rest_of_line();

        let contents = &mut contents;
        match (name, version) {
            (b"PhysicalNames", _) => read_names(cursor, contents)?,
            (b"Nodes", Version::Two) => version2::read_nodes(cursor, contents, false)?,
            (b"ParametricNodes", Version::Two) => version2::read_nodes(cursor, contents, true)?,
            (b"Elements", Version::Two) => version2::read_elements(cursor, contents)?,
            (b"Entities", Version::Four) => version4::read_entities(cursor, contents, false)?,
            (b"PartitionedEntities", Version::Four) => {
                version4::read_entities(cursor, contents, true)?
            }
            (b"Nodes", Version::Four) => version4::read_nodes(cursor, contents)?,
            (b"Elements", Version::Four) => version4::read_elements(cursor, contents)?,
            _ => {
                cursor.skip_section(name)?;
                continue;
            }
        }
        close(cursor, name)?;
    }
}

fn close(cursor: &mut Cursor, name: &[u8]) -> Result<(), IoError> {
    match cursor.word() {
        word if word.strip_prefix(b"$End") == Some(name) => Ok(()),
        word => Err(cursor.unexpected(&format!("$End{}", name.escape_ascii()), word)),
    }
}

/// Reads up to the end of `$MeshFormat`, and tells `cursor` how numbers are stored.
fn read_format(cursor: &mut Cursor) -> Result<(Version, &'static str), IoError> {
    loop {
        match cursor.word() {
            b"$MeshFormat" => break,
            b"$NOD" => {
                return Err(cursor.refusal(format_args!("the format has version 1; {CONVERT}")));
            }
            [b'$', name @ ..] => cursor.skip_section(name)?,
            _ => {
                return Err(cursor.refusal(
                    "$MeshFormat is missing, so this is not a Gmsh mesh; make one with `gmsh -2 FILE.geo`",
                ));
            }
        }
    }

    let (version, name) = match cursor.word() {
        b"2" | b"2.0" => (Version::Two, "2.0"),
        b"2.1" => (Version::Two, "2.1"),
        b"2.2" => (Version::Two, "2.2"),
        b"4.1" => (Version::Four, "4.1"),
        b"" => return Err(cursor.unexpected("the version", b"")),
        other => {
            return Err(cursor.refusal(format_args!(
                "the format has version {}; {CONVERT}",
                quoted(other)
            )));
        }
    };

    let binary = match cursor.word() {
        b"0" => false,
        b"1" => true,
        other => return Err(cursor.unexpected("0 for text or 1 for binary", other)),
    };
    let data_size: u32 = cursor.text("the data size")?;
    if binary {
        let wide_sizes = match (version, data_size) {
            (Version::Two, 8) | (Version::Four, 4) => false,
            (Version::Four, 8) => true,
            _ => {
                return Err(cursor.refusal(format_args!(
                    "the data size {data_size} is not supported; export the mesh as text"
                )));
            }
        };
        cursor.rest_of_line();

        let what = "a binary 1, which gives the byte order";
        let big_endian = match cursor.little_endian(what)? {
            [1, 0, 0, 0] => false,
            [0, 0, 0, 1] => true,
            other => return Err(cursor.unexpected(what, &other)),
        };
        cursor.binary = Some(Binary {
            big_endian,
            wide_sizes,
        });
    }
    close(cursor, b"MeshFormat")?;
    Ok((version, name))
}

fn read_names(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), IoError> {
    for _ in 0..cursor.text::<u64>("the number of physical names")? {
        let dimension = cursor.text("a physical group's dimension")?;
        if dimension > 3 {
            return Err(cursor.damage(format_args!("a dimension is 0 to 3, not {dimension}")));
        }
        let number: i64 = cursor.text("a physical group's number")?;
        let name = match cursor.rest_of_line() {
            [b'"', name @ .., b'"'] | name => from_windows_1252(name),
        };
        if !name.is_empty() {
            contents
                .names
                .insert((dimension, number.saturating_abs()), name);
        }
    }
    Ok(())
}
