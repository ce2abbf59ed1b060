//! Files of bare floating-point numbers, with no header.

use std::path::Path;

use crate::element::{ByteOrder, Element};
use crate::input::Input;
use crate::{ArrayFile, IoError};

/// The values at the start of a file from which its layout is judged.
const SAMPLE: u64 = 1 << 20;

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
    fn element(self) -> Element {
        match self {
            Self::F32 => Element::F32,
            Self::F64 => Element::F64,
        }
    }
}

/// Opens a file that holds exactly one array of `shape`, slowest axis first. A name that ends in
/// `.gz` is unpacked.
pub fn open(
    path: impl AsRef<Path>,
    shape: &[usize],
    dtype: Dtype,
    order: ByteOrder,
) -> Result<ArrayFile, IoError> {
    ArrayFile::filling(
        Input::open_headless(path.as_ref())?,
        dtype.element(),
        order,
        0,
        shape,
    )
}

/// Opens a file of unknown shape, as one row.
pub fn open_flat(
    path: impl AsRef<Path>,
    dtype: Dtype,
    order: ByteOrder,
) -> Result<ArrayFile, IoError> {
    let input = Input::open_headless(path.as_ref())?;
    let element = dtype.element();
    let count = input.len as usize / element.width;
    ArrayFile::filling(input, element, order, 0, &[count])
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
    pub fn of(file: &ArrayFile) -> Result<Self, IoError> {
        let count = file.input.len / file.element.width as u64;
        let mut bytes = vec![0; count.min(SAMPLE) as usize * file.element.width];
        file.input.reader()?.read_at(0, &mut bytes)?;
        let [little, big] = [ByteOrder::Little, ByteOrder::Big].map(|order| {
            let mut values = Vec::new();
            (file.element.decode)(&bytes, order, &mut values);
            values
        });
        let wild = |values: &[f64]| {
            values
                .iter()
                .filter(|value| **value != 0.0 && !(1e-20..1e20).contains(&value.abs()))
                .count()
        };
        let byte_order = match [wild(&little), wild(&big)] {
            [0, wild] if 20 * wild > big.len() => Some(ByteOrder::Little),
            [wild, 0] if 20 * wild > big.len() => Some(ByteOrder::Big),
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

fn row_length(values: &[f64], count: u64, claimed: Option<usize>) -> Option<usize> {
    const PAIRS: usize = 4096;
    let longest = values.len() / 3;
    let mismatch = |lag: usize| {
        // Golden-ratio strides do not fall into step with the rows.
        let pick = |k: usize| {
            ((k as f64 * 0.618_033_988_749_895).fract() * (values.len() - longest - 1) as f64)
                as usize
        };
        (0..PAIRS)
            .map(pick)
            .map(|i| (values[i] - values[i + lag]).abs())
            .sum::<f64>()
    };
    let to_beat = claimed
        .filter(|&len| (1..=longest).contains(&len))
        .map_or(f64::INFINITY, mismatch)
        / 3.0;
    // Values a few places apart are alike too, so a row's length has to stand out as a dip.
    let dip = |len: usize| {
        let own = mismatch(len);
        (own < to_beat
            && own < mismatch(len - 1).min(mismatch(len + 1))
            && 3.0 * own < mismatch(len / 2))
        .then_some((len, own))
    };
    let lengths = (8..longest).filter(|&len| {
        count.is_multiple_of(len as u64)
            && claimed.is_none_or(|claimed| !claimed.is_multiple_of(len))
    });
    lengths
        .filter_map(dip)
        .reduce(|best, next| if next.1 < 0.7 * best.1 { next } else { best })
        .map(|(len, _)| len)
}
