//! Seismic traces as a model: SEG-Y, and Seismic Unix, which is its traces without the file's headers.

use std::path::Path;

use super::head::{BYTE_ORDERS, Head, decoded, signed};
use super::{Format, ModelFile, Options, SampleType, invalid, misdescribed};
use crate::encoding::Encoding;
use crate::input::Input;
use crate::raw::MODERATE;
use crate::segy::{self, FloatFormat};
use crate::shape::value_count;
use crate::{ArrayFile, ByteOrder, IoError};

const TEXT_HEADER_BYTES: usize = 3200;
const TAPE_LABEL_BYTES: usize = 128;
const TRACE_HEADER_BYTES: usize = 240;

/// Where SEG-Y has the code of its sample format, which is at most 16.
const FORMAT_CODE: usize = 3224;

/// Where a trace's header has its count of samples.
const SAMPLE_COUNT: usize = 114;

/// A space in ASCII and in EBCDIC. A textual header is mostly spaces.
const SPACES: [u8; 2] = [0x20, 0x40];

/// Whether a file of any name has a sample format's code, after a textual header or in headers that
/// fit its size.
pub(super) fn is_segy(head: &Head) -> bool {
    let has_code = [0, TAPE_LABEL_BYTES].iter().any(|label| {
        let code = |order| head.integer(label + FORMAT_CODE, 2, order);
        BYTE_ORDERS
            .iter()
            .any(|&order| matches!(code(order), Some(1..=16)))
    });
    let text = head.bytes.iter().take(TEXT_HEADER_BYTES);
    let spaces = text.filter(|byte| SPACES.contains(byte)).count();
    has_code && (2 * spaces > TEXT_HEADER_BYTES || segy::open(&head.path).is_ok())
}

pub(super) fn open_segy(path: &Path, options: &Options) -> Result<ModelFile, IoError> {
    let mut segy = segy::open(path)?;
    options.check_byte_order(path, segy.byte_order())?;
    match options.dtype {
        None => {}
        Some(SampleType::Ibm) => segy = segy.with_format(FloatFormat::Ibm)?,
        Some(SampleType::F32) => segy = segy.with_format(FloatFormat::Ieee)?,
        Some(SampleType::F64) => {
            let reason = "is SEG-Y, so its `dtype` is \"ibm\" or \"f32\"";
            return Err(misdescribed(path, "dtype", reason));
        }
    }

    let name = path.display();
    let mut file = ModelFile::new(Format::Segy, segy.array());
    if segy.doubts_format() {
        file.warnings.push(format!(
            "{name} claims IBM floats, but its samples look like IEEE ones; add `dtype = \"f32\"`, or `dtype = \"ibm\"` if the header is right"
        ));
    }

    let shape = options.shape.as_ref();
    if options.stored_axes || shape.is_some_and(|shape| *shape != file.array.shape()) {
        let stored = segy.stored_shape();
        let shape = shape.unwrap_or(&stored);
        file.array = segy.array_of_shape(shape)?;
        if shape.len() == 3 && stored.len() == 3 && *shape != stored {
            file.warnings.push(format!(
                "the line numbers of {name} give it the shape {stored:?}, slowest axis first, but it is read as {shape:?}"
            ));
        }
    }
    Ok(file)
}

/// Whether a file of any name is all traces of one length. Most of a trace's header is unused.
pub(super) fn is_seismic_unix(head: &Head) -> Result<bool, IoError> {
    let header = head.bytes.iter().take(TRACE_HEADER_BYTES);
    if 2 * header.filter(|&&byte| byte == 0).count() < TRACE_HEADER_BYTES {
        return Ok(false);
    }
    Ok(!fitting_layouts(head, &head.input()?)?.is_empty())
}

/// Each byte order in which the file is all traces of one length, with that length.
fn fitting_layouts(head: &Head, input: &Input) -> Result<Vec<(ByteOrder, usize)>, IoError> {
    let mut layouts = Vec::new();
    'orders: for order in BYTE_ORDERS {
        let samples = usize::from(head.integer(SAMPLE_COUNT, 2, order).unwrap_or(0) as u16);
        let trace_bytes = TRACE_HEADER_BYTES + size_of::<f32>() * samples;
        if samples == 0 || !input.len.is_multiple_of(trace_bytes as u64) {
            continue;
        }

        let mut reader = input.reader()?;
        for start in (0..input.len).step_by(trace_bytes) {
            let mut count = [0; 2];
            reader.read_at(start + SAMPLE_COUNT as u64, &mut count)?;
            if usize::from(signed(&count, order) as u16) != samples {
                continue 'orders;
            }
        }
        layouts.push((order, samples));
    }
    Ok(layouts)
}

pub(super) fn open_seismic_unix(head: &Head, options: &Options) -> Result<ModelFile, IoError> {
    let path = &head.path;
    let input = head.input()?;
    let (order, samples) = match fitting_layouts(head, &input)?[..] {
        [] => {
            let reason = "is not a whole number of Seismic Unix traces of one length; it is cut short, or its traces differ in length";
            return Err(invalid(path, reason));
        }
        [only] => only,
        [little, .., big] => match options.byte_order {
            Some(ByteOrder::Little) => little,
            Some(ByteOrder::Big) => big,
            None => likelier(head, [little, big])?,
        },
    };
    options.check_byte_order(path, order)?;

    let traces = input.len as usize / (TRACE_HEADER_BYTES + size_of::<f32>() * samples);
    let shape = options.shape.clone().unwrap_or(vec![traces, samples]);
    if shape.last() != Some(&samples) || value_count(&shape) != (traces * samples) as u128 {
        let reason = format!(
            "has {traces} traces of {samples} samples, which do not make the shape {shape:?}; give the samples last, or leave `shape` out"
        );
        return Err(misdescribed(path, "shape", reason));
    }
    let prefix = TRACE_HEADER_BYTES as u64;
    let array = ArrayFile::new(input, Encoding::F32, order, 0, prefix, &shape);
    Ok(ModelFile::new(Format::SeismicUnix, array))
}

/// A count such as 257 is the same in both orders. Then the first trace has to decide.
fn likelier(head: &Head, layouts: [(ByteOrder, usize); 2]) -> Result<(ByteOrder, usize), IoError> {
    let [little, big] = layouts.map(|(order, samples)| {
        let values = decoded(&head.bytes[TRACE_HEADER_BYTES..], Encoding::F32, order);
        let mut trace = values.iter().take(samples);
        trace.all(|value| *value == 0.0 || MODERATE.contains(&value.abs()))
    });
    if little == big {
        let reason = "could be in either byte order; give its `byte_order`";
        return Err(misdescribed(&head.path, "byte_order", reason));
    }
    Ok(layouts[usize::from(big)])
}
