//! Opens the file of a file table, whatever its format, and looks for a wrong description of it.

use std::path::Path;

use wh_io::raw::{self, Dtype, Evidence};
use wh_io::segy::{self, FloatFormat};
use wh_io::{ArrayFile, ByteOrder, IoError, npy};

use crate::file_kind::FileKind;
use crate::syntax::{Entry, InputError, Table};
use crate::wording;

const BYTE_ORDERS: [(&str, ByteOrder); 2] =
    [("little", ByteOrder::Little), ("big", ByteOrder::Big)];

/// The array, with its axes in the order x, y, z.
pub fn open(table: &Table, grid_shape: Option<&[usize]>) -> Result<ArrayFile, InputError> {
    let file = table.require(
        "file",
        "`file = \"model.npy\"`, relative to the problem file",
    )?;
    let path = file.path()?;
    let name = path.display();
    let kind = FileKind::of(&path);
    let array = match kind {
        FileKind::Npy => open_npy(table, file, &path)?,
        FileKind::Segy => open_segy(table, file, &path)?,
        FileKind::Raw(dtype) => open_raw(table, file, &path, dtype, grid_shape)?,
        FileKind::Unknown => open_raw(table, file, &path, Dtype::F32, grid_shape)?,
        FileKind::Archive => {
            return Err(file
                .error(format!("{name} is an archive"))
                .help("unpack it; only .gz is read as it is"));
        }
        FileKind::Gmsh => {
            return Err(file
                .error(format!("{name} is a mesh, not a model"))
                .help("give it as `file` under [mesh]"));
        }
    };
    let shape = array.shape();
    if !(1..=3).contains(&shape.len()) {
        return Err(file.error(format!(
            "{name} has {} axes, but a model has 1, 2 or 3",
            shape.len()
        )));
    }
    if let Some(grid_shape) = grid_shape.filter(|grid_shape| grid_shape.len() != shape.len()) {
        let error = file.error(format!(
            "{name} has shape {shape:?}, but the grid is {}D",
            grid_shape.len()
        ));
        return Err(match kind {
            FileKind::Segy => {
                error.help("its line numbers decided that; give its `shape` to overrule them")
            }
            _ => error,
        });
    }
    array
        .permuted(&file_axes(table, shape.len())?)
        .map_err(|error| file.error(error))
}

fn refuse_keys(table: &Table, keys: &[&str], format: &str) -> Result<(), InputError> {
    match keys.iter().find_map(|key| table.get(key)) {
        Some(entry) => Err(entry
            .invalid("is for raw files only")
            .help(format!("a {format} file states its own; leave the key out"))),
        None => Ok(()),
    }
}

fn open_npy(table: &Table, file: &Entry, path: &Path) -> Result<ArrayFile, InputError> {
    refuse_keys(table, &["dtype", "byte_order"], ".npy")?;
    let array = npy::open(path).map_err(|error| file.error(error))?;
    if let Some(entry) = table.get("shape")
        && entry.shape()? != array.shape()
    {
        let message = format!(
            "differs from the shape in {}, {:?}",
            path.display(),
            array.shape()
        );
        return Err(entry
            .invalid(message)
            .help("a .npy file states its own; leave the key out"));
    }
    Ok(array)
}

fn open_segy(table: &Table, file: &Entry, path: &Path) -> Result<ArrayFile, InputError> {
    let mut segy = segy::open(path).map_err(|error| file.error(error))?;
    if table
        .read("byte_order", |entry| entry.choice(&BYTE_ORDERS))?
        .is_some_and(|order| order != segy.byte_order())
    {
        return Err(file
            .error(format!("{} is not in that byte order", path.display()))
            .help("leave `byte_order` out"));
    }
    if let Some(entry) = table.get("dtype") {
        let format = entry.choice(&[("ibm", FloatFormat::Ibm), ("f32", FloatFormat::Ieee)])?;
        segy = segy
            .with_format(format)
            .map_err(|error| entry.error(error))?;
    }
    if segy.doubts_format() {
        file.warn(format!(
            "{} claims IBM floats, but its samples look like IEEE ones; add `dtype = \"f32\"`, or `dtype = \"ibm\"` if the header is right",
            path.display()
        ));
    }
    let by_lines = segy.array();
    let stored = segy.stored_shape();
    let shape = table.read("shape", Entry::shape)?;
    if table.get("axes").is_none()
        && shape
            .as_ref()
            .is_none_or(|shape| *shape == by_lines.shape())
    {
        return Ok(by_lines);
    }
    let shape = shape.unwrap_or(stored.clone());
    let array = segy
        .array_of_shape(&shape)
        .map_err(|error| table.get("shape").unwrap_or(file).error(error))?;
    if shape.len() == 3 && stored.len() == 3 && shape != stored {
        file.warn(format!("the line numbers of {} give it the shape {stored:?}, slowest axis first, but it is read as {shape:?}", path.display()));
    }
    Ok(array)
}

fn open_raw(
    table: &Table,
    file: &Entry,
    path: &Path,
    usual: Dtype,
    grid_shape: Option<&[usize]>,
) -> Result<ArrayFile, InputError> {
    let shape = match (table.read("shape", Entry::shape)?, grid_shape) {
        (Some(shape), _) => shape,
        (None, Some(grid_shape)) => {
            let mut shape = grid_shape.to_vec();
            for (axis, in_file) in file_axes(table, shape.len())?.into_iter().enumerate() {
                shape[in_file] = grid_shape[axis];
            }
            shape
        }
        (None, None) => {
            return Err(table.missing(
                "`shape`",
                "the raw file's lengths, slowest axis first, as in `shape = [851, 176]`",
            ));
        }
    };
    let dtype = table.read("dtype", |entry| {
        entry.choice(&[("f32", Dtype::F32), ("f64", Dtype::F64)])
    })?;
    let order = table
        .read("byte_order", |entry| entry.choice(&BYTE_ORDERS))?
        .unwrap_or(ByteOrder::Little);
    let array = raw::open(path, &shape, dtype.unwrap_or(usual), order).map_err(|error| {
        let IoError::FileSize {
            expected,
            found,
            width,
            ..
        } = error
        else {
            return file.error(error);
        };
        let error = table.get("shape").unwrap_or(file).error(&error);
        match width {
            4 if u128::from(found) / 2 == expected => error.help("the size fits `dtype = \"f64\"`"),
            8 if u128::from(found) * 2 == expected => error.help("the size fits `dtype = \"f32\"`"),
            _ => error,
        }
    })?;

    let evidence = Evidence::of(&array).map_err(|error| file.error(error))?;
    let name = path.display();
    if let Some((likely, _)) = BYTE_ORDERS
        .iter()
        .find(|(_, other)| *other != order && evidence.byte_order() == Some(*other))
    {
        let error = table.get("byte_order").unwrap_or(file).error(format!(
            "{name} holds wild values in this byte order, and moderate ones in the other"
        ));
        return Err(error.help(format!("use `byte_order = \"{likely}\"`")));
    }
    if let Some(length) = evidence.row_length().filter(|_| shape.len() > 1) {
        let cure = match shape[..] {
            [a, b] => format!(
                "`shape = [{}, {length}]` fits them, and `axes` says which is which",
                a * b / length
            ),
            _ => format!("the last number of `shape` is probably {length}"),
        };
        file.warn(format!(
            "{name} looks scrambled with the shape {}, which may be transposed: its values come in rows of {length}; {cure}",
            wording::shape(&shape)
        ));
    }
    Ok(array)
}

/// For each of x, y and z, its place among the file's axes.
pub fn file_axes(table: &Table, dim: usize) -> Result<Vec<usize>, InputError> {
    let Some(entry) = table.get("axes") else {
        return Ok((0..dim).collect());
    };
    let wanted = &"xyz"[..dim];
    let text = entry.text()?;
    let given = if dim == 2 {
        text.replace('z', "y")
    } else {
        text.to_owned()
    };
    let places: Option<Vec<usize>> = wanted.chars().map(|axis| given.find(axis)).collect();
    places.filter(|_| given.len() == dim).ok_or_else(|| {
        let cure =
            format!("write the letters of \"{wanted}\" in the file's order, slowest axis first");
        entry
            .invalid(format!("must name each axis of this {dim}D file once"))
            .help(cure)
    })
}
