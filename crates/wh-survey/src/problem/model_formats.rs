//! Opens the file of a file table, whatever its format, and says how it was understood.

use wh_io::model::{self, Format, ModelFile, Options, SampleType};
use wh_io::{ByteOrder, IoError};

use crate::syntax::{Entry, InputError, Table};
use crate::wording;

const BYTE_ORDERS: [(&str, ByteOrder); 2] =
    [("little", ByteOrder::Little), ("big", ByteOrder::Big)];

const SAMPLE_TYPES: [(&str, SampleType); 3] = [
    ("f32", SampleType::F32),
    ("f64", SampleType::F64),
    ("ibm", SampleType::Ibm),
];

/// The model, with its axes in the order x, y, z.
pub fn open(table: &Table, grid_shape: Option<&[usize]>) -> Result<ModelFile, InputError> {
    let entry = table.require(
        "file",
        "`file = \"model.npy\"`, relative to the problem file",
    )?;
    let path = entry.path()?;
    let name = path.display();
    let mut file = model::open(&path, &options(table, grid_shape)?)
        .map_err(|error| blame(table, entry, &error))?;
    file.warnings()
        .iter()
        .for_each(|warning| entry.warn(warning));
    if let Some(companion) = file.companion() {
        entry.document().add_companion(&path, companion);
    }

    if !file.has_shape() {
        return Err(table.missing(
            "`shape`",
            "the file's lengths, slowest axis first, as in `shape = [851, 176]`",
        ));
    }
    if grid_shape.is_none_or(|grid_shape| grid_shape.len() < file.array().shape().len()) {
        file = file.squeezed();
    }
    let shape = file.array().shape();
    if !(1..=3).contains(&shape.len()) {
        return Err(entry.error(format!(
            "{name} has {} axes, but a model has 1, 2 or 3",
            shape.len()
        )));
    }
    if let Some(grid_shape) = grid_shape.filter(|grid_shape| grid_shape.len() != shape.len()) {
        let error = entry.error(format!(
            "{name} has shape {shape:?}, but the grid is {}D",
            grid_shape.len()
        ));
        return Err(match file.format() {
            Format::Segy => {
                error.help("its line numbers decided that; give its `shape` to overrule them")
            }
            Format::SeismicUnix | Format::Text => error.help("give its `shape`"),
            _ => error,
        });
    }

    let file = file
        .permuted(&file_axes(table, shape.len())?)
        .map_err(|error| entry.error(error))?;
    if !file.notes().is_empty() {
        entry
            .document()
            .add_model_note(format!("{name}: {}", account(table, &file)));
    }
    Ok(file)
}

fn options(table: &Table, grid_shape: Option<&[usize]>) -> Result<Options, InputError> {
    let mut options = Options::new().stored_axes(table.get("axes").is_some());
    if let Some(name) = table.read("variable", Entry::text)? {
        options = options.variable(name);
    }
    if let Some(shape) = table.read("shape", Entry::shape)? {
        options = options.shape(&shape);
    }
    if let Some(dtype) = table.read("dtype", |entry| entry.choice(&SAMPLE_TYPES))? {
        options = options.dtype(dtype);
    }
    if let Some(order) = table.read("byte_order", |entry| entry.choice(&BYTE_ORDERS))? {
        options = options.byte_order(order);
    }

    // Letters that do not fit the grid are refused once the file's own axes are known.
    if let Some(grid_shape) = grid_shape {
        let mut shape = grid_shape.to_vec();
        let places = file_axes(table, shape.len()).unwrap_or_default();
        for (axis, in_file) in places.into_iter().enumerate() {
            shape[in_file] = grid_shape[axis];
        }
        options = options.default_shape(&shape);
    }
    Ok(options)
}

/// Points `error` at the key that caused it, or else at `file`.
fn blame(table: &Table, file: &Entry, error: &IoError) -> InputError {
    let at = |key| table.get(key).unwrap_or(file).error(error);
    match *error {
        IoError::ModelKey { key, .. } => at(key),
        IoError::Variable { .. } => at("variable"),
        _ => file.error(error),
    }
}

/// How the file was understood, and whose spacing and origin count.
fn account(table: &Table, file: &ModelFile) -> String {
    let shape = wording::shape(&file.array().shape());
    let mut parts = vec![format!("{}, {shape}", file.format())];
    parts.extend_from_slice(file.notes());
    for (key, lengths) in [("spacing", file.spacing()), ("origin", file.origin())] {
        let Some(lengths) = lengths.map(wording::lengths) else {
            continue;
        };
        parts.push(match table.get(key) {
            Some(_) => format!("{key} from the problem, in place of the header's {lengths}"),
            None => format!("{key} {lengths} from the header"),
        });
    }
    parts.join("; ")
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
