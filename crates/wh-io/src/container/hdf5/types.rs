//! What a dataset's type and attributes say about its numbers.

use hdf5_reader::{Attribute, Dataset, Datatype, VarLenKind};

use crate::container::catalogue::Refusal;
use crate::encoding::{ByteOrder, Encoding, Packing};

/// What NetCDF leaves in floats that were never written, unless `_FillValue` is set: 15 × 2¹¹⁹.
const NETCDF_FILL: f64 = 9.969_209_968_386_869e36;

/// The classes of MATLAB that hold numbers.
const NUMERIC_CLASSES: [&str; 11] = [
    "double", "single", "logical", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32",
    "uint64",
];

/// The bytes of a datatype message before its properties: its class, flags and size.
const DATATYPE_HEAD: usize = 8;

/// The flag, in the second byte of a float's datatype message, of VAX's order of bytes.
const VAX_ORDER: u8 = 0x40;

/// The attributes of a group or a dataset.
pub(super) struct Attributes(pub Vec<Attribute>);

impl Attributes {
    pub fn get(&self, name: &str) -> Option<&Attribute> {
        self.0.iter().find(|attribute| attribute.name == name)
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.get(name)?.read_string().ok()
    }

    fn numbers(&self, name: &str) -> Option<Vec<f64>> {
        let attribute = self.get(name)?;
        let (encoding, order) = encoding(&attribute.datatype).ok()?;
        let mut values = Vec::new();
        (encoding.decode)(&attribute.raw_data, order, &mut values);
        values.truncate(attribute.num_elements().ok()? as usize);
        Some(values)
    }
}

/// How a dataset's numbers are stored.
pub(super) fn numbers(dataset: &Dataset) -> Result<(Encoding, ByteOrder), Refusal> {
    let (encoding, order) = encoding(dataset.dtype())?;

    // The library does not say which bits hold what, so the message's properties are compared with
    // those of a plain number: no offset, every bit used, and IEEE's exponent, fraction and bias.
    let mut plain = vec![0, 0, 8 * encoding.width as u8, 0];
    let message = dataset.raw_datatype().map_err(|_| Refusal::Unreadable)?;
    match (dataset.dtype(), encoding.width) {
        (Datatype::Enum { .. }, _) => return Ok((encoding, order)),
        (Datatype::FloatingPoint { .. }, _)
            if message.get(1).is_some_and(|flags| flags & VAX_ORDER != 0) =>
        {
            return Err(Refusal::OddNumbers);
        }
        (Datatype::FloatingPoint { .. }, 2) => plain.extend([10, 5, 0, 10, 15, 0, 0, 0]),
        (Datatype::FloatingPoint { .. }, 4) => plain.extend([23, 8, 0, 23, 127, 0, 0, 0]),
        (Datatype::FloatingPoint { .. }, _) => plain.extend([52, 11, 0, 52, 255, 3, 0, 0]),
        _ => {}
    }
    match message.get(DATATYPE_HEAD..) {
        Some(properties) if properties.starts_with(&plain) => Ok((encoding, order)),
        _ => Err(Refusal::OddNumbers),
    }
}

fn encoding(datatype: &Datatype) -> Result<(Encoding, ByteOrder), Refusal> {
    let (letter, size, order) = match datatype {
        Datatype::FixedPoint {
            size,
            signed,
            byte_order,
        } => (if *signed { 'i' } else { 'u' }, size, byte_order),
        Datatype::FloatingPoint { size, byte_order } => ('f', size, byte_order),
        // PyTables writes booleans as bit fields, and h5py as enumerations.
        Datatype::Bitfield { size, byte_order } => ('u', size, byte_order),
        Datatype::Enum { base, .. } => return encoding(base),

        Datatype::String { .. }
        | Datatype::VarLen {
            kind: VarLenKind::String,
            ..
        } => {
            return Err(Refusal::Text);
        }
        Datatype::Compound { fields, .. } => {
            let names: Vec<&str> = fields.iter().map(|field| &field.name[..]).collect();
            return Err(match names[..] {
                ["r", "i"] | ["re", "im"] | ["real", "imag"] => Refusal::Complex,
                _ => Refusal::Record,
            });
        }
        Datatype::Array { .. } | Datatype::VarLen { .. } => return Err(Refusal::Record),
        Datatype::Reference { .. } | Datatype::Opaque { .. } => return Err(Refusal::Object),
    };

    let order = match order {
        hdf5_reader::ByteOrder::LittleEndian => ByteOrder::Little,
        hdf5_reader::ByteOrder::BigEndian => ByteOrder::Big,
    };
    let encoding = Encoding::from_code(&format!("{letter}{size}")).ok_or(Refusal::OddNumbers)?;
    Ok((encoding, order))
}

/// MATLAB stores text, objects and the sizes of empty arrays as integers too.
pub(super) fn check_matlab_class(
    datatype: &Datatype,
    attributes: &Attributes,
) -> Result<(), Refusal> {
    if attributes
        .numbers("MATLAB_empty")
        .is_some_and(|flag| flag != [0.0])
    {
        return Err(Refusal::Empty);
    }
    match attributes.text("MATLAB_class").as_deref() {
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
    let number = |name: &str, default: f64| match attributes.numbers(name).as_deref() {
        Some(&[value]) => Ok(value),
        _ if attributes.get(name).is_some() => Err(Refusal::OddNumbers),
        _ => Ok(default),
    };

    let is_float = matches!(datatype, Datatype::FloatingPoint { .. });
    let fill = attributes
        .numbers("_FillValue")
        .or(is_float.then(|| vec![NETCDF_FILL]));
    let mut gaps = fill.unwrap_or_default();
    gaps.extend(attributes.numbers("missing_value").unwrap_or_default());
    let packing = Packing {
        slope: number("scale_factor", 1.0)?,
        // Adding -0 changes nothing, not even the sign of a zero.
        intercept: number("add_offset", -0.0)?,
        gaps,
    };
    let is_plain = packing.slope == 1.0 && packing.intercept == 0.0 && packing.gaps.is_empty();
    Ok((!is_plain).then_some(packing))
}
