//! What a dataset's type and attributes say about its numbers.

use hdf5_pure::{Datatype, DatatypeByteOrder, FloatingPointLayout};

use super::{Attributes, text};
use crate::container::catalogue::Refusal;
use crate::encoding::{ByteOrder, Encoding, Packing};

const IEEE754_BINARY16: FloatingPointLayout = FloatingPointLayout {
    bit_offset: 0,
    bit_precision: 16,
    exponent_location: 10,
    exponent_size: 5,
    mantissa_location: 0,
    mantissa_size: 10,
    exponent_bias: 15,
};

/// What NetCDF leaves in floats that were never written, unless `_FillValue` is set: 15 × 2¹¹⁹.
const NETCDF_FILL: f64 = 9.969_209_968_386_869e36;

/// The classes of MATLAB that hold numbers.
const NUMERIC_CLASSES: [&str; 11] = [
    "double", "single", "logical", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32",
    "uint64",
];

pub(super) fn numbers(datatype: &Datatype) -> Result<(Encoding, ByteOrder), Refusal> {
    let fills =
        |size: u32, offset: u16, bits: u16| offset == 0 && u64::from(bits) == 8 * u64::from(size);
    let (letter, size, order) = match datatype {
        Datatype::FixedPoint {
            size,
            byte_order,
            layout,
        } if fills(*size, layout.bit_offset, layout.bit_precision) => {
            (if layout.signed { 'i' } else { 'u' }, size, byte_order)
        }
        Datatype::FloatingPoint {
            size,
            byte_order,
            layout,
        } if matches!(
            (size, *layout),
            (2, IEEE754_BINARY16)
                | (4, FloatingPointLayout::IEEE754_BINARY32)
                | (8, FloatingPointLayout::IEEE754_BINARY64)
        ) =>
        {
            ('f', size, byte_order)
        }
        // PyTables writes booleans as bit fields, and h5py as enumerations.
        Datatype::BitField {
            size,
            byte_order,
            bit_offset,
            bit_precision,
        } if fills(*size, *bit_offset, *bit_precision) => ('u', size, byte_order),
        Datatype::Enumeration { base_type, .. } => return numbers(base_type),

        Datatype::String { .. }
        | Datatype::VariableLength {
            is_string: true, ..
        } => {
            return Err(Refusal::Text);
        }
        Datatype::Compound { members, .. } => {
            let names: Vec<&str> = members.iter().map(|member| &member.name[..]).collect();
            return Err(match names[..] {
                ["r", "i"] | ["re", "im"] | ["real", "imag"] => Refusal::Complex,
                _ => Refusal::Record,
            });
        }
        Datatype::Array { .. } | Datatype::VariableLength { .. } => return Err(Refusal::Record),
        Datatype::Reference { .. } | Datatype::Opaque { .. } => return Err(Refusal::Object),
        _ => return Err(Refusal::OddNumbers),
    };

    let order = match order {
        DatatypeByteOrder::LittleEndian => ByteOrder::Little,
        DatatypeByteOrder::BigEndian => ByteOrder::Big,
        _ => return Err(Refusal::OddNumbers),
    };
    let encoding = Encoding::from_code(&format!("{letter}{size}")).ok_or(Refusal::OddNumbers)?;
    Ok((encoding, order))
}

/// MATLAB stores text, objects and the sizes of empty arrays as integers too.
pub(super) fn check_matlab_class(
    datatype: &Datatype,
    attributes: &Attributes,
) -> Result<(), Refusal> {
    let empty = attributes.get("MATLAB_empty");
    if empty.is_some_and(|flag| flag.as_u64() != Some(0)) {
        return Err(Refusal::Empty);
    }
    match text(attributes, "MATLAB_class") {
        Some(class) if NUMERIC_CLASSES.contains(&class) => Ok(()),
        Some("char" | "string") => Err(Refusal::Text),
        Some("cell") => Err(Refusal::Cell),
        Some(_) => Err(Refusal::Object),
        None if matches!(datatype, Datatype::Reference { .. }) => Err(Refusal::StructArray),
        None => Ok(()),
    }
}

/// The packing and the marks of gaps that NetCDF's attribute conventions give.
pub(super) fn packing(
    datatype: &Datatype,
    attributes: &Attributes,
) -> Result<Option<Packing>, Refusal> {
    let list = |name: &str| {
        let value = attributes.get(name)?;
        let integers = || Some(value.to_i64s()?.into_iter().map(|n| n as f64).collect());
        let large = || Some(value.to_u64s()?.into_iter().map(|n| n as f64).collect());
        value.to_f64s().or_else(integers).or_else(large)
    };
    let number = |name: &str, default: f64| match list(name).as_deref() {
        Some(&[value]) => Ok(value),
        _ if attributes.contains_key(name) => Err(Refusal::OddNumbers),
        _ => Ok(default),
    };

    let is_float = matches!(datatype, Datatype::FloatingPoint { .. });
    let fill = list("_FillValue").or(is_float.then(|| vec![NETCDF_FILL]));
    let packing = Packing {
        slope: number("scale_factor", 1.0)?,
        // Adding -0 changes nothing, not even the sign of a zero.
        intercept: number("add_offset", -0.0)?,
        gaps: [fill, list("missing_value")]
            .into_iter()
            .flatten()
            .flatten()
            .collect(),
    };
    let is_plain = packing.slope == 1.0 && packing.intercept == 0.0 && packing.gaps.is_empty();
    Ok((!is_plain).then_some(packing))
}
