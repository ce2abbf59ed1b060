//! Binary numbers of any real type, as files hold them.

use fearless_simd::{Level, dispatch};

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
#[derive(Debug, Clone, Copy)]
pub(crate) struct Encoding {
    pub width: usize,
    pub decode: fn(&[u8], ByteOrder, &mut Vec<f64>),
}

/// How stored numbers stand for values: `slope * number + intercept`, or a gap.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Packing {
    pub slope: f64,
    pub intercept: f64,
    /// The numbers that mark a gap, which is read as NaN.
    pub gaps: Vec<f64>,
}

impl Packing {
    pub fn unpack(&self, number: f64) -> f64 {
        if self.gaps.contains(&number) {
            f64::NAN
        } else {
            self.slope * number + self.intercept
        }
    }
}

macro_rules! encoding {
    ($stored:ty) => {
        encoding!($stored, |value: $stored| value as f64)
    };
    ($stored:ty, $to_f64:expr) => {
        Encoding {
            width: size_of::<$stored>(),
            decode: |bytes, order, values| {
                let numbers = bytes.as_chunks().0;
                let to_f64 = $to_f64;
                let start = values.len();
                values.resize(start + numbers.len(), 0.0);
                let pairs = values[start..].iter_mut().zip(numbers);
                // Only the wider instruction sets can swap the bytes of a whole vector.
                dispatch!(Level::new(), _ => match order {
                    ByteOrder::Little => for (value, number) in pairs {
                        *value = to_f64(<$stored>::from_le_bytes(*number));
                    },
                    ByteOrder::Big => for (value, number) in pairs {
                        *value = to_f64(<$stored>::from_be_bytes(*number));
                    },
                })
            },
        }
    };
}

impl Encoding {
    pub(crate) const F32: Self = encoding!(f32);
    pub(crate) const F64: Self = encoding!(f64, |value: f64| value);
    pub(crate) const IBM: Self = encoding!(u32, ibm_to_f64);
    pub(crate) const I24: Self = Self {
        width: 3,
        decode: |bytes, order, values| {
            values.extend(triples(bytes, order).map(|bits| f64::from(bits as i32 >> 8)))
        },
    };
    pub(crate) const U24: Self = Self {
        width: 3,
        decode: |bytes, order, values| {
            values.extend(triples(bytes, order).map(|bits| f64::from(bits >> 8)))
        },
    };

    /// The encoding with NumPy's type code, such as `f4`.
    pub(crate) fn from_code(code: &str) -> Option<Self> {
        Some(match code {
            "f2" => encoding!(u16, half_to_f64),
            "f4" => Self::F32,
            "f8" => Self::F64,
            "i1" => encoding!(i8),
            "i2" => encoding!(i16),
            "i4" => encoding!(i32),
            "i8" => encoding!(i64),
            "u1" | "b1" => encoding!(u8),
            "u2" => encoding!(u16),
            "u4" => encoding!(u32),
            "u8" => encoding!(u64),
            _ => return None,
        })
    }
}

/// Three-byte integers, each in the high bytes of a word.
fn triples(bytes: &[u8], order: ByteOrder) -> impl Iterator<Item = u32> {
    bytes
        .as_chunks()
        .0
        .iter()
        .map(move |&[a, b, c]| match order {
            ByteOrder::Little => u32::from_le_bytes([0, a, b, c]),
            ByteOrder::Big => u32::from_be_bytes([a, b, c, 0]),
        })
}

/// A sign, a power of 16 biased by 64, and a fraction of 24 bits.
#[inline(always)]
fn ibm_to_f64(bits: u32) -> f64 {
    let sign = u64::from(bits >> 31);
    let power = u64::from(bits >> 24 & 0x7f);
    let fraction = f64::from(bits & 0xff_ffff);

    // The factor ±16^(power - 64) / 2²⁴, as an `f64`, whose own exponent is biased by 1023.
    let exponent = 4 * power + (1023 - 4 * 64 - 24);
    fraction * f64::from_bits(sign << 63 | exponent << 52)
}

/// IEEE half precision: a sign, 5 bits of exponent biased by 15, and a fraction of 10 bits.
fn half_to_f64(bits: u16) -> f64 {
    let exponent = i32::from(bits >> 10 & 0x1f);
    let fraction = f64::from(bits & 0x3ff);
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
