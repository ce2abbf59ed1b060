//! NumPy's `.npy` files.

mod header;

use std::io::Read;
use std::path::Path;

use num_complex::Complex64;

use self::header::Header;
use crate::array::check_count;
use crate::element::{self, ByteOrder, CHUNK_BYTES, Element};
use crate::{Array, IoError, write_atomically};

const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy itself refuses headers past 10,000 bytes.
const MAX_HEADER_BYTES: u64 = 1 << 16;

/// Reads an array of floats (16, 32 or 64 bits), integers or booleans, in C or Fortran order and
/// either byte order.
pub fn read(path: impl AsRef<Path>) -> Result<Array, IoError> {
    let path = path.as_ref();
    let invalid = |reason| IoError::NpyHeader {
        path: path.to_owned(),
        reason,
    };
    let (mut file, mut remaining) = element::open(path)?;
    let mut take = |count: u64| {
        remaining = remaining
            .checked_sub(count)
            .ok_or_else(|| invalid("it ends within its header"))?;
        let mut bytes = vec![0; count as usize];
        file.read_exact(&mut bytes)
            .map_err(IoError::reading(path))?;
        Ok::<_, IoError>(bytes)
    };

    let length_bytes = match take(8)?.strip_prefix(MAGIC) {
        Some([1, _]) => take(2)?,
        Some([2 | 3, _]) => take(4)?,
        Some(_) => return Err(invalid("its format version is unknown")),
        None => return Err(invalid("it does not start with NumPy's mark")),
    };
    let length = length_bytes
        .iter()
        .rfold(0, |length, &byte| length << 8 | u64::from(byte));
    if length > MAX_HEADER_BYTES {
        return Err(invalid("its header is implausibly long"));
    }
    let header = Header::parse(&String::from_utf8_lossy(&take(length)?)).map_err(invalid)?;

    let order = if header.dtype.starts_with('>') {
        ByteOrder::Big
    } else {
        ByteOrder::Little
    };
    let Some(element) = Element::from_code(header.dtype.trim_start_matches(['<', '>', '|', '=']))
    else {
        return Err(IoError::NotReal {
            path: path.to_owned(),
            dtype: header.dtype,
        });
    };
    let array = element.read_array(order, &header.shape, (file, remaining), path)?;
    if !header.fortran_order {
        return Ok(array);
    }
    let reversed_axes: Vec<usize> = (0..header.shape.len()).rev().collect();
    let stored_shape: Vec<usize> = header.shape.into_iter().rev().collect();
    Array::new(&stored_shape, array.into_values())?.permuted(&reversed_axes)
}

/// Writes `values`, in C order, as a `float64` array.
pub fn write_real(path: impl AsRef<Path>, shape: &[usize], values: &[f64]) -> Result<(), IoError> {
    write(path.as_ref(), "<f8", shape, values, |value| [value])
}

/// Writes `values`, in C order, as a `complex128` array.
pub fn write_complex(
    path: impl AsRef<Path>,
    shape: &[usize],
    values: &[Complex64],
) -> Result<(), IoError> {
    write(path.as_ref(), "<c16", shape, values, |value| {
        [value.re, value.im]
    })
}

fn write<T: Copy, const PARTS: usize>(
    path: &Path,
    dtype: &str,
    shape: &[usize],
    values: &[T],
    parts: impl Fn(T) -> [f64; PARTS],
) -> Result<(), IoError> {
    check_count(shape, values.len())?;
    let header = Header {
        dtype: dtype.to_owned(),
        fortran_order: false,
        shape: shape.to_vec(),
    };
    let text = header.padded_text(MAGIC.len() + 4);
    write_atomically(path, |out| {
        let length = u16::try_from(text.len()).map_err(std::io::Error::other)?;
        out.write_all(&[MAGIC, &[1, 0], &length.to_le_bytes(), text.as_bytes()].concat())?;
        let mut buffer: Vec<[[u8; 8]; PARTS]> = Vec::new();
        for chunk in values.chunks(CHUNK_BYTES / (8 * PARTS)) {
            buffer.clear();
            buffer.extend(
                chunk
                    .iter()
                    .map(|&value| parts(value).map(f64::to_le_bytes)),
            );
            out.write_all(buffer.as_flattened().as_flattened())?;
        }
        Ok(())
    })
}
