//! NumPy's `.npy` files.

mod header;

use std::io::{self, Write};
use std::path::Path;

use num_complex::Complex64;

pub(crate) use self::header::Header;
use crate::encoding::{ByteOrder, CHUNK_BYTES, Encoding};
use crate::input::Input;
use crate::shape::{check_count, value_count};
use crate::{Array, ArrayFile, IoError, SharedFile, write_atomically};

/// How every file starts. Two bytes of version follow, and then the length of the header.
const MAGIC: &[u8] = b"\x93NUMPY";

/// The data starts at a multiple of this many bytes.
const ALIGNMENT: usize = 64;

/// Where [`write_copy`] starts the data. NumPy never pads a header so far, so this tells a copy from a
/// user's array.
const COPY_ALIGNMENT: usize = 7 * ALIGNMENT;

/// The longest header that is read. NumPy itself refuses those past 10,000 bytes.
const MAX_HEADER_BYTES: u64 = 1 << 16;

/// The most bytes before the values: the mark, the version, the header's length and the header.
pub(crate) const MAX_PREAMBLE_BYTES: u64 = MAGIC.len() as u64 + 2 + 4 + MAX_HEADER_BYTES;

/// Opens an array of floats (16, 32 or 64 bits), integers or booleans, in C or Fortran order and
/// either byte order. It may be gzipped.
///
/// # Errors
///
/// [`IoError::Read`], [`IoError::Gzip`] or [`IoError::TooLarge`] if the file cannot be read or
/// unpacked; [`IoError::NpyHeader`] if its header is damaged; [`IoError::NotReal`] for any other type;
/// and [`IoError::FileSize`] if its length does not fit its shape.
pub fn open(path: impl AsRef<Path>) -> Result<ArrayFile, IoError> {
    open_as(Input::open(path.as_ref())?, false)
}

/// Opens a complex array as a real one with one more axis, which holds the two parts.
///
/// # Errors
///
/// Those of [`open`], with [`IoError::NpyHeader`] if the type is not `complex64` or `complex128`.
pub fn open_complex(path: impl AsRef<Path>) -> Result<ArrayFile, IoError> {
    open_as(Input::open(path.as_ref())?, true)
}

/// Opens an array and reads all of it.
///
/// # Errors
///
/// Those of [`open`] and of [`ArrayFile::read`].
pub fn read(path: impl AsRef<Path>) -> Result<Array, IoError> {
    open(&path)?.read()
}

fn invalid_header(input: &Input, reason: &'static str) -> IoError {
    IoError::NpyHeader {
        path: input.path.clone(),
        reason,
    }
}

/// The header, and the offset of the values.
pub(crate) fn read_header(input: &Input) -> Result<(Header, u64), IoError> {
    let invalid = |reason| invalid_header(input, reason);
    let mut reader = input.reader()?;
    let mut start = 0;
    let mut take = |count: u64| {
        if count > input.len - start {
            return Err(invalid("it ends within its header"));
        }
        let mut bytes = vec![0; count as usize];
        reader.read_at(start, &mut bytes)?;
        start += count;
        Ok(bytes)
    };

    let length_bytes = match take(MAGIC.len() as u64 + 2)?.strip_prefix(MAGIC) {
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
    Ok((header, start))
}

pub(crate) fn open_as(input: Input, is_complex: bool) -> Result<ArrayFile, IoError> {
    let (header, start) = read_header(&input)?;
    let order = if header.dtype.starts_with('>') {
        ByteOrder::Big
    } else {
        ByteOrder::Little
    };
    let code = match (
        header.dtype.trim_start_matches(['<', '>', '|', '=']),
        is_complex,
    ) {
        ("c8", true) => "f4",
        ("c16", true) => "f8",
        (_, true) => return Err(invalid_header(&input, "its values are not complex")),
        (code, false) => code,
    };
    let Some(encoding) = Encoding::from_code(code) else {
        return Err(IoError::NotReal {
            path: input.path,
            dtype: header.dtype,
        });
    };

    let mut shape = header.shape;
    let mut axes: Vec<usize> = (0..shape.len()).collect();
    if header.fortran_order {
        axes.reverse();
        shape.reverse();
    }
    if is_complex {
        axes.push(shape.len());
        shape.push(2);
    }
    ArrayFile::filling(input, encoding, order, start, &shape)?.permuted(&axes)
}

/// Copies the values of `file`, in the C order of its axes, into a `float64` array of `shape`.
///
/// # Errors
///
/// [`IoError::ValueCount`] unless `shape` fits the values, and [`IoError::Write`] if they cannot be
/// copied.
#[doc(hidden)]
pub fn write_copy(
    path: impl AsRef<Path>,
    shape: &[usize],
    file: &ArrayFile,
) -> Result<(), IoError> {
    check_count(
        shape,
        usize::try_from(value_count(&file.stored)).unwrap_or(usize::MAX),
    )?;
    write_atomically(path, |out| {
        let mut written = out.write_all(&preamble("<f8", shape, COPY_ALIGNMENT)?);
        let scanned = file.scan_in_order(|values| {
            if written.is_ok() {
                written = write_values(out, values, |value| [value]);
            }
        });
        written.and(scanned.map_err(io::Error::other))
    })
}

/// Whether [`write_copy`] wrote this file.
#[doc(hidden)]
pub fn is_copy(path: impl AsRef<Path>) -> bool {
    open(path).is_ok_and(|array| array.start == COPY_ALIGNMENT as u64)
}

/// Writes `values`, in C order, as a `float64` array.
///
/// # Errors
///
/// [`IoError::ValueCount`] unless `shape` fits the values, and [`IoError::Write`] if the file cannot be
/// written.
pub fn write_real(path: impl AsRef<Path>, shape: &[usize], values: &[f64]) -> Result<(), IoError> {
    write(path.as_ref(), "<f8", shape, values, |value| [value])
}

/// Writes `values`, in C order, as a `complex128` array.
///
/// # Errors
///
/// [`IoError::ValueCount`] unless `shape` fits the values, and [`IoError::Write`] if the file cannot be
/// written.
pub fn write_complex(
    path: impl AsRef<Path>,
    shape: &[usize],
    values: &[Complex64],
) -> Result<(), IoError> {
    write(path.as_ref(), "<c16", shape, values, |value| {
        [value.re, value.im]
    })
}

/// Writes the `values` from index `first` on, in C order, of a `complex128` array of `shape`. The part
/// that starts the array writes the header too.
///
/// # Errors
///
/// [`IoError::ValueCount`] if the part reaches past the array, and [`IoError::Write`] if the file has
/// not been created or cannot be written.
pub fn write_complex_part(
    file: &SharedFile,
    shape: &[usize],
    first: usize,
    values: &[Complex64],
) -> Result<(), IoError> {
    let end = first.saturating_add(values.len());
    if end as u128 > value_count(shape) {
        check_count(shape, end)?;
    }

    file.write_part(|part| {
        let preamble = preamble("<c16", shape, ALIGNMENT)?;
        if first == 0 {
            part.at(0)?.write_all(&preamble)?;
        }
        write_values(
            part.at(preamble.len() as u64 + size_of::<Complex64>() as u64 * first as u64)?,
            values,
            |value| [value.re, value.im],
        )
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
    write_atomically(path, |out| {
        out.write_all(&preamble(dtype, shape, ALIGNMENT)?)?;
        write_values(out, values, parts)
    })
}

/// All that comes before the values.
fn preamble(dtype: &str, shape: &[usize], alignment: usize) -> io::Result<Vec<u8>> {
    let header = Header {
        dtype: dtype.to_owned(),
        fortran_order: false,
        shape: shape.to_vec(),
    };
    // Version 1.0 gives the version and the length in two bytes each.
    let text = header.padded_text(MAGIC.len() + 4, alignment);
    let length = u16::try_from(text.len()).map_err(io::Error::other)?;
    Ok([MAGIC, &[1, 0], &length.to_le_bytes(), text.as_bytes()].concat())
}

fn write_values<T: Copy, const PARTS: usize>(
    out: &mut dyn Write,
    values: &[T],
    parts: impl Fn(T) -> [f64; PARTS],
) -> io::Result<()> {
    let mut buffer: Vec<[[u8; 8]; PARTS]> = Vec::new();
    for chunk in values.chunks(CHUNK_BYTES / size_of::<[f64; PARTS]>()) {
        buffer.clear();
        buffer.extend(
            chunk
                .iter()
                .map(|&value| parts(value).map(f64::to_le_bytes)),
        );
        out.write_all(buffer.as_flattened().as_flattened())?;
    }
    Ok(())
}
