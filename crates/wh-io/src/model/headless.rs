//! Raw floats as a model, checked against what their values say of their layout.

use super::head::Head;
use super::{Format, ModelFile, Options, misdescribed};
use crate::encoding::Encoding;
use crate::raw::Evidence;
use crate::{ArrayFile, ByteOrder, IoError};

/// Names that promise raw floats.
const RAW_ENDINGS: [&str; 5] = ["f32", "f64", "bin", "raw", "dat"];

pub(super) fn open(head: &Head, options: &Options) -> Result<ModelFile, IoError> {
    let path = &head.path;
    let usual = match &*head.ending() {
        "f64" => Encoding::F64,
        _ => Encoding::F32,
    };
    let encoding = options.ieee_encoding(path)?.unwrap_or(usual);
    let Some(shape) = options.shape.as_ref().or(options.default_shape.as_ref()) else {
        return open_flat(head, encoding, options.byte_order);
    };

    let order = options.byte_order.unwrap_or(ByteOrder::Little);
    let array = ArrayFile::filling(head.input()?, encoding, order, 0, shape).map_err(with_cure)?;
    let evidence = Evidence::of(&array)?;
    if let Some(likely) = evidence.byte_order().filter(|&likely| likely != order) {
        let likely = if likely == ByteOrder::Big {
            "big"
        } else {
            "little"
        };
        let reason = format!(
            "holds wild values in this byte order, and moderate ones in the other; use `byte_order = \"{likely}\"`"
        );
        return Err(misdescribed(path, "byte_order", reason));
    }

    let mut file = ModelFile::new(Format::Raw, array);
    file.warnings.extend(scrambling(&file.array, &evidence));
    Ok(file)
}

/// Blames the `shape` for a wrong size, and names the other type if that one fits.
fn with_cure(error: IoError) -> IoError {
    let IoError::FileSize {
        path,
        shape,
        width,
        expected,
        found,
    } = error
    else {
        return error;
    };
    let cure = match width {
        4 if u128::from(found) == expected.saturating_mul(2) => "the size fits `dtype = \"f64\"`",
        8 if u128::from(found) * 2 == expected => "the size fits `dtype = \"f32\"`",
        _ => "check the shape and the type, and that the file is complete",
    };
    let reason = format!(
        "holds {found} bytes of data, but as raw floats of {width} bytes, shape {shape:?} needs {expected}; {cure}"
    );
    misdescribed(&path, "shape", reason)
}

/// One row, in the byte order that its values suggest unless one is given.
fn open_flat(
    head: &Head,
    encoding: Encoding,
    order: Option<ByteOrder>,
) -> Result<ModelFile, IoError> {
    if !head.is_floats() && !RAW_ENDINGS.contains(&&*head.ending()) {
        let reason = "is of no known format, and does not look like floats; if it holds raw floats, give its `shape`, or a name that ends in .f32 or .f64";
        return Err(misdescribed(&head.path, "shape", reason));
    }

    let input = head.input()?;
    let shape = [input.len as usize / encoding.width];
    let in_order = |order| ArrayFile::filling(input.clone(), encoding, order, 0, &shape);
    let evidence = Evidence::of(&in_order(ByteOrder::Little)?)?;
    let order = order.or(evidence.byte_order()).unwrap_or(ByteOrder::Little);

    let mut file = ModelFile::new(Format::Raw, in_order(order)?);
    file.has_shape = false;
    Ok(file)
}

/// A warning, if the values come in rows of another length than the array's.
pub(super) fn scrambling(array: &ArrayFile, evidence: &Evidence) -> Option<String> {
    let shape = array.shape();
    let length = evidence.row_length().filter(|_| shape.len() > 1)?;
    let cure = match shape[..] {
        [a, b] => format!(
            "`shape = [{}, {length}]` fits them, and `axes` says which is which",
            a * b / length
        ),
        _ => format!("the last number of `shape` is probably {length}"),
    };
    let lengths: Vec<String> = shape.iter().map(usize::to_string).collect();
    Some(format!(
        "{} looks scrambled with the shape {}, which may be transposed: its values come in rows of {length}; {cure}",
        array.path().display(),
        lengths.join(" × ")
    ))
}
