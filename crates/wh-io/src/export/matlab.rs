//! MATLAB's format of level 5, as MathWorks' "MAT-File Format" defines it. SciPy and Octave read it too.

use std::io::{self, Write};
use std::path::Path;

use super::{Values, Variable, c_order, first_axis_fastest};
use crate::{IoError, write_atomically};

/// MATLAB reads no variable of 2 GiB from this format, and a complex one takes 16 bytes for each value.
pub const MOST_MATLAB_VALUES: usize = (1 << 27) - 64;

/// The text and the unused offset that start a file, and then its version and the mark of its byte order.
const TEXT_BYTES: usize = 116;
const AFTER_THE_TEXT: &[u8] = b"\0\0\0\0\0\0\0\0\0\x01IM";

/// The types of data elements.
const INT8: u32 = 1;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const DOUBLE: u32 = 9;
const MATRIX: u32 = 14;

/// An array's flags.
const DOUBLE_CLASS: u32 = 6;
const IS_COMPLEX: u32 = 0x800;

/// Each element is padded to a multiple of this, which is also the length of its tag.
const WORD: usize = 8;

/// Writes `variables` of up to four axes and [`MOST_MATLAB_VALUES`], so that MATLAB's `u(i, j, k)` is `u[i, j, k]`.
///
/// # Errors
/// [`IoError::Write`].
pub fn write_matlab(path: &Path, variables: &[Variable]) -> Result<(), IoError> {
    write_atomically(path, |out| {
        write!(out, "{:TEXT_BYTES$}", "MATLAB 5.0 MAT-file, by WaveHoltz")?;
        out.write_all(AFTER_THE_TEXT)?;
        variables
            .iter()
            .try_for_each(|variable| write_matrix(out, variable))
    })
}

fn tag(kind: u32, bytes: usize) -> io::Result<Vec<u8>> {
    let bytes = u32::try_from(bytes).map_err(io::Error::other)?;
    Ok([kind, bytes].map(u32::to_le_bytes).concat())
}

fn write_matrix(out: &mut dyn Write, variable: &Variable) -> io::Result<()> {
    let (flags, parts, values) = match variable.values {
        Values::Real(values) => (DOUBLE_CLASS, 1, values),
        Values::Complex(values) => (DOUBLE_CLASS | IS_COMPLEX, 2, bytemuck::cast_slice(values)),
    };
    let mut shape = variable.shape.clone();
    shape.resize(shape.len().max(2), 1);
    let lengths = shape
        .iter()
        .flat_map(|&length| (length as u32).to_le_bytes());

    let mut head = Vec::new();
    for (kind, bytes) in [
        (UINT32, [flags, 0].map(u32::to_le_bytes).concat()),
        (INT32, lengths.collect()),
        (INT8, variable.name.into()),
    ] {
        head.extend(tag(kind, bytes.len())?);
        head.extend(bytes);
        head.resize(head.len().next_multiple_of(WORD), 0);
    }
    out.write_all(&tag(
        MATRIX,
        head.len() + parts * WORD + size_of_val(values),
    )?)?;
    out.write_all(&head)?;

    for part in 0..parts {
        out.write_all(&tag(DOUBLE, size_of_val(values) / parts)?)?;
        (0..shape.get(3).copied().unwrap_or(1))
            .flat_map(|last| first_axis_fastest(last, c_order(&shape)))
            .try_for_each(|place| out.write_all(&values[parts * place + part].to_le_bytes()))?;
    }
    Ok(())
}
