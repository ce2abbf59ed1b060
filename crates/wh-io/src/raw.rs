//! Files of bare floating-point numbers, with no header.

use std::ops::Range;
use std::path::Path;

use crate::encoding::{ByteOrder, Encoding};
use crate::input::Input;
use crate::shape::value_count;
use crate::{ArrayFile, IoError};

/// The values at the start of a file from which its layout is judged.
const SAMPLE: u64 = 1 << 20;

/// The sizes that a model's values have in any units. Bytes in the wrong order give random exponents.
pub(crate) const MODERATE: Range<f64> = 1e-20..1e20;

/// A byte order is ruled out when more than one value in this many is not moderate.
const VALUES_PER_OUTLIER: usize = 20;

/// The pairs of values that are compared for each row length.
const PAIRS: usize = 4096;

/// Multiples of the golden ratio, modulo 1, spread the pairs evenly and never in step with the rows.
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

/// The fewest values in a row. Below it, neighbours within a row are as alike as those across rows.
const SHORTEST_ROW: usize = 8;

/// The fewest rows that the sample must hold.
const FEWEST_ROWS: usize = 3;

/// A row length must fit this many times better than the stated one, and than half of itself.
const CONTRAST: f64 = 3.0;

/// Multiples of the true length fit too, so a longer one wins only below this share of the mismatch.
const LONGER_ROW_MISMATCH: f64 = 0.7;

/// The type of the numbers in a raw file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dtype {
    /// IEEE single precision.
    F32,
    /// IEEE double precision.
    F64,
}

impl Dtype {
    fn encoding(self) -> Encoding {
        match self {
            Self::F32 => Encoding::F32,
            Self::F64 => Encoding::F64,
        }
    }
}

/// Opens a file that holds exactly one array of `shape`, slowest axis first. A name that ends in
/// `.gz` is unpacked.
///
/// # Errors
///
/// [`IoError::Read`], [`IoError::Gzip`] or [`IoError::TooLarge`] if the file cannot be read or
/// unpacked, and [`IoError::FileSize`] if its length does not fit `shape`.
pub fn open(
    path: impl AsRef<Path>,
    shape: &[usize],
    dtype: Dtype,
    order: ByteOrder,
) -> Result<ArrayFile, IoError> {
    ArrayFile::filling(
        Input::open_headless(path.as_ref())?,
        dtype.encoding(),
        order,
        0,
        shape,
    )
}

/// Opens a file of unknown shape, as one row.
///
/// # Errors
///
/// [`IoError::Read`], [`IoError::Gzip`] or [`IoError::TooLarge`] if the file cannot be read or
/// unpacked, and [`IoError::FileSize`] unless it holds a whole number of values.
pub fn open_flat(
    path: impl AsRef<Path>,
    dtype: Dtype,
    order: ByteOrder,
) -> Result<ArrayFile, IoError> {
    let input = Input::open_headless(path.as_ref())?;
    let encoding = dtype.encoding();
    let count = input.len as usize / encoding.width;
    ArrayFile::filling(input, encoding, order, 0, &[count])
}

/// What the values of a raw file say of its layout. A model has moderate values, and rows that are
/// like their neighbours.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Evidence {
    byte_order: Option<ByteOrder>,
    row_length: Option<usize>,
}

impl Evidence {
    /// Weighs the start of a file that [`open`] or [`open_flat`] gave.
    ///
    /// # Errors
    ///
    /// [`IoError::Read`] if the file can no longer be read.
    pub fn of(file: &ArrayFile) -> Result<Self, IoError> {
        let count = value_count(&file.stored) as u64;
        let mut bytes = vec![0; count.min(SAMPLE) as usize * file.encoding.width];
        file.read_bytes(&mut file.input.reader()?, 0, &mut bytes)?;
        let [little, big] = [ByteOrder::Little, ByteOrder::Big].map(|order| {
            let mut values = Vec::new();
            (file.encoding.decode)(&bytes, order, &mut values);
            values
        });

        let outliers = |values: &[f64]| {
            values
                .iter()
                .filter(|value| **value != 0.0 && !MODERATE.contains(&value.abs()))
                .count()
        };
        let byte_order = match [outliers(&little), outliers(&big)] {
            [0, found] if VALUES_PER_OUTLIER * found > big.len() => Some(ByteOrder::Little),
            [found, 0] if VALUES_PER_OUTLIER * found > big.len() => Some(ByteOrder::Big),
            _ => None,
        };

        let values = if byte_order == Some(ByteOrder::Big) {
            big
        } else {
            little
        };
        let claimed = file
            .stored
            .last()
            .copied()
            .filter(|_| file.stored.len() > 1);
        Ok(Self {
            byte_order,
            row_length: row_length(&values, count, claimed),
        })
    }

    /// The byte order, if only one gives moderate values.
    pub fn byte_order(&self) -> Option<ByteOrder> {
        self.byte_order
    }

    /// A length of the fastest axis that fits the values far better than the file's shape does.
    pub fn row_length(&self) -> Option<usize> {
        self.row_length
    }
}

/// The divisor of `count` at which `values` repeat best, if it beats the `claimed` row length.
fn row_length(values: &[f64], count: u64, claimed: Option<usize>) -> Option<usize> {
    let longest = values.len() / FEWEST_ROWS;
    // Σ |vᵢ - vᵢ₊ₗ| over the pairs, for the lag l.
    let mismatch = |lag: usize| {
        let span = (values.len() - longest - 1) as f64;
        (0..PAIRS)
            .map(|k| ((k as f64 * GOLDEN_RATIO).fract() * span) as usize)
            .map(|i| (values[i] - values[i + lag]).abs())
            .sum::<f64>()
    };
    let to_beat = claimed
        .filter(|&len| (1..=longest).contains(&len))
        .map_or(f64::INFINITY, mismatch)
        / CONTRAST;

    // Values a few places apart are alike too, so a row's length has to be a sharp local minimum.
    let dip = |len: usize| {
        let own = mismatch(len);
        let is_dip = own < to_beat
            && own < mismatch(len - 1).min(mismatch(len + 1))
            && CONTRAST * own < mismatch(len / 2);
        is_dip.then_some((len, own))
    };

    let lengths = (SHORTEST_ROW..longest).filter(|&len| {
        count.is_multiple_of(len as u64)
            && claimed.is_none_or(|claimed| !claimed.is_multiple_of(len))
    });
    lengths
        .filter_map(dip)
        .reduce(|best, next| {
            if next.1 < LONGER_ROW_MISMATCH * best.1 {
                next
            } else {
                best
            }
        })
        .map(|(len, _)| len)
}
