//! Binary numbers of any real type, as `.npy` and raw files hold them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::array::{room_for, value_count};
use crate::{Array, IoError};

/// Bytes converted at a time: a multiple of every width, and small enough to stay in the cache.
pub(crate) const CHUNK_BYTES: usize = 1 << 18;

/// The order of the bytes in a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ByteOrder {
    /// Least significant first, as on x86 and ARM.
    Little,
    /// Most significant first.
    Big,
}

/// One type of number: its width, and how to append a run of them to a vector.
#[derive(Clone, Copy)]
pub(crate) struct Element {
    width: usize,
    decode: fn(&[u8], ByteOrder, &mut Vec<f64>),
}

macro_rules! element {
    ($stored:ty) => {
        element!($stored, |value| value as f64)
    };
    ($stored:ty, $to_f64:expr) => {
        Element {
            width: size_of::<$stored>(),
            decode: |bytes, order, values| {
                let numbers = bytes.as_chunks().0.iter().copied();
                match order {
                    ByteOrder::Little => {
                        values.extend(numbers.map(<$stored>::from_le_bytes).map($to_f64))
                    }
                    ByteOrder::Big => {
                        values.extend(numbers.map(<$stored>::from_be_bytes).map($to_f64))
                    }
                }
            },
        }
    };
}

impl Element {
    pub(crate) const F32: Self = element!(f32);
    pub(crate) const F64: Self = element!(f64, |value| value);

    /// The element with NumPy's type code, such as `f4`.
    pub(crate) fn from_code(code: &str) -> Option<Self> {
        Some(match code {
            "f2" => element!(u16, half_to_f64),
            "f4" => Self::F32,
            "f8" => Self::F64,
            "i1" => element!(i8),
            "i2" => element!(i16),
            "i4" => element!(i32),
            "i8" => element!(i64),
            "u1" | "b1" => element!(u8),
            "u2" => element!(u16),
            "u4" => element!(u32),
            "u8" => element!(u64),
            _ => return None,
        })
    }

    /// Reads an array that must fill the `remaining` bytes of `file` exactly.
    pub(crate) fn read_array(
        self,
        order: ByteOrder,
        shape: &[usize],
        (mut file, remaining): (File, u64),
        path: &Path,
    ) -> Result<Array, IoError> {
        let expected = value_count(shape).saturating_mul(self.width as u128);
        if expected != u128::from(remaining) {
            return Err(IoError::FileSize {
                path: path.to_owned(),
                shape: shape.to_vec(),
                width: self.width,
                expected,
                found: remaining,
            });
        }
        let mut left = usize::try_from(remaining).map_err(|_| IoError::Memory(usize::MAX))?;
        let mut values = room_for(left / self.width)?;
        let mut buffer = vec![0; left.min(CHUNK_BYTES)];
        while left > 0 {
            let chunk = &mut buffer[..left.min(CHUNK_BYTES)];
            file.read_exact(chunk).map_err(IoError::reading(path))?;
            (self.decode)(chunk, order, &mut values);
            left -= chunk.len();
        }
        Array::new(shape, values)
    }
}

/// Opens a file and measures it.
pub(crate) fn open(path: &Path) -> Result<(File, u64), IoError> {
    let metadata = path.metadata().map_err(IoError::reading(path))?;
    if !metadata.is_file() {
        return Err(IoError::reading(path)(io::Error::other(
            "it is not a regular file",
        )));
    }
    Ok((
        File::open(path).map_err(IoError::reading(path))?,
        metadata.len(),
    ))
}

fn half_to_f64(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 0x1f), f64::from(bits & 0x3ff));
    let magnitude = match exponent {
        0 => fraction * 2f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 {
        -magnitude
    } else {
        magnitude
    }
}
