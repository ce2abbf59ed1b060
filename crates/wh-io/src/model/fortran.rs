//! Fortran's unformatted sequential files. Each record stands between two markers of its length.

use super::head::{BYTE_ORDERS, Head, are_floats, decoded, signed};
use super::{Format, ModelFile, Options, headless, invalid, misdescribed};
use crate::encoding::Encoding;
use crate::input::Input;
use crate::raw::{Evidence, MODERATE};
use crate::shape::value_count;
use crate::{ArrayFile, ByteOrder, IoError};

/// The widths of a marker, in bytes: today's, and that of old 64-bit compilers.
const MARKER_WIDTHS: [usize; 2] = [4, 8];

/// The most bytes in other records that are skipped as lengths, spacings or a title.
const MOST_SKIPPED_BYTES: u64 = 1024;

/// A file whose records change their length more often than this is not one array.
const MOST_RUNS: usize = 64;

/// The bytes from which the type of the values is judged.
const JUDGED_BYTES: u64 = 1 << 16;

/// The bits of the least normal `f32`. A marker below it is no value of a model.
const LEAST_NORMAL_BITS: i64 = 1 << 23;

/// Records of one length that follow each other.
#[derive(Clone, Copy)]
struct Run {
    /// Where the first marker lies.
    start: u64,
    record_bytes: u64,
    records: u64,
    /// All that they hold. The last part of a split record may be shorter than the others.
    bytes: u64,
}

/// The records at the start of a file, for one kind of marker.
struct Records {
    width: usize,
    order: ByteOrder,
    runs: Vec<Run>,
    /// Where the last whole record ends.
    end: u64,
}

impl Records {
    /// Those of the kind of marker that reaches furthest, if any gives a record.
    fn find(input: &Input) -> Result<Option<Self>, IoError> {
        let mut best: Option<Self> = None;
        for width in MARKER_WIDTHS {
            for order in BYTE_ORDERS {
                let records = Self::walk(input, width, order)?;
                if records.end > best.as_ref().map_or(0, |best| best.end) {
                    best = Some(records);
                }
            }
        }
        Ok(best)
    }

    fn walk(input: &Input, width: usize, order: ByteOrder) -> Result<Self, IoError> {
        let mut reader = input.reader()?;
        let mut marker = |offset: u64| {
            let bytes = &mut [0; 8][..width];
            reader.read_at(offset, bytes).map(|()| signed(bytes, order))
        };

        let mut runs: Vec<Run> = Vec::new();
        let mut start = 0;
        // A record over 2 GB is split, and a negative marker says that another part follows.
        let mut is_continued = false;
        while let Some(room) = (input.len - start).checked_sub(2 * width as u64) {
            let opening = marker(start)?;
            let bytes = opening.unsigned_abs();
            if bytes == 0
                || bytes > room
                || runs.len() > MOST_RUNS
                || marker(start + width as u64 + bytes)?.unsigned_abs() != bytes
            {
                break;
            }

            match runs.last_mut() {
                Some(run)
                    if run.bytes.is_multiple_of(run.record_bytes)
                        && (bytes == run.record_bytes
                            || is_continued && bytes < run.record_bytes) =>
                {
                    run.records += u64::from(!is_continued);
                    run.bytes += bytes;
                }
                _ => runs.push(Run {
                    start,
                    record_bytes: bytes,
                    records: 1,
                    bytes,
                }),
            }
            is_continued = opening < 0;
            start += bytes + 2 * width as u64;
        }
        Ok(Self {
            width,
            order,
            runs,
            end: start,
        })
    }
}

/// Whether the file is all records, or starts as if it had been.
pub(super) fn has_records(head: &Head) -> Result<bool, IoError> {
    let input = head.input()?;
    Ok(match Records::find(&input)? {
        Some(records) => records.end == input.len || !head.is_floats(),
        None => starts_with_marker(head),
    })
}

/// Whether a small length is followed by floats, as in a first record that is cut short.
fn starts_with_marker(head: &Head) -> bool {
    let is_marker = |width: usize, order| {
        let length = head.integer(0, width, order).unwrap_or(0);
        (1..LEAST_NORMAL_BITS).contains(&length)
            && length % 4 == 0
            && head.bytes[width..]
                .first_chunk()
                .is_some_and(|first| *first != [0_u8; 8])
            && are_floats(&head.bytes[width..], &MODERATE)
    };
    !head.is_floats()
        && MARKER_WIDTHS
            .iter()
            .any(|&width| BYTE_ORDERS.iter().any(|&order| is_marker(width, order)))
}

pub(super) fn open(head: &Head, options: &Options) -> Result<ModelFile, IoError> {
    let path = &head.path;
    let input = head.input()?;
    let records = Records::find(&input)?;
    let end = records.as_ref().map_or(0, |records| records.end);
    let whole = records.filter(|_| end == input.len);
    let data = whole
        .iter()
        .flat_map(|records| &records.runs)
        .max_by_key(|run| run.bytes);
    let (Some(records), Some(&data)) = (&whole, data) else {
        let reason = format!(
            "starts as Fortran's unformatted records do, but the one at byte {end} is cut short or damaged; write it or fetch it again"
        );
        return Err(invalid(path, reason));
    };
    options.check_byte_order(path, records.order)?;

    let skipped = records.runs.iter().map(|run| run.bytes).sum::<u64>() - data.bytes;
    if skipped > MOST_SKIPPED_BYTES.min(data.bytes / 2) {
        let reason = "has Fortran records of several lengths, so more than one array; write the model to a file of its own";
        return Err(invalid(path, reason));
    }

    let marker = records.width as u64;
    let mut sample = vec![0; data.record_bytes.min(JUDGED_BYTES) as usize];
    input.reader()?.read_at(data.start + marker, &mut sample)?;
    let encoding = match options.ieee_encoding(path)? {
        Some(encoding) => encoding,
        None => likely_encoding(&sample, data.record_bytes, records.order),
    };
    let values = decoded(&sample, encoding, records.order);
    // An integer is a subnormal float. Lengths in front of the values start a record with one.
    let first = values.iter().find(|value| **value != 0.0);
    let has_integer = first.is_some_and(|value| value.abs() < f64::from(f32::MIN_POSITIVE));
    if has_integer && options.dtype.is_none() || !data.bytes.is_multiple_of(encoding.width as u64) {
        let reason = "has Fortran records that do not hold reals alone; write the model as real(4) or real(8), and nothing else in its records; or give its `dtype`";
        return Err(invalid(path, reason));
    }

    let count = data.bytes as usize / encoding.width;
    let rows = data.records as usize;
    let is_matrix = 1 < rows && rows < count && count.is_multiple_of(rows);
    let own = is_matrix.then(|| vec![rows, count / rows]);
    // Records that are the planes of a cube leave its shape to be said.
    let default = options
        .default_shape
        .clone()
        .filter(|shape| own.is_none() || shape.len() != 2);
    let shape = options.shape.clone().or(default).or(own);
    let has_shape = shape.is_some();
    let shape = shape.unwrap_or(vec![count]);
    let contents = format!(
        "{rows} record(s) with {count} reals of {} bytes",
        encoding.width
    );
    if value_count(&shape) != count as u128 {
        let reason = format!(
            "has {contents}, which do not make the shape {shape:?}; check `shape` and `dtype`"
        );
        return Err(misdescribed(path, "shape", reason));
    }

    let mut array = ArrayFile::new(input, encoding, records.order, data.start, marker, &shape);
    array.record_suffix = marker;
    array.record_bytes = data.record_bytes;

    let mut file = ModelFile::new(Format::Fortran, array);
    file.has_shape = has_shape;
    file.notes.push(contents);
    if skipped > 0 {
        file.notes
            .push(format!("{skipped} bytes in other records skipped"));
    }
    file.warnings.extend(headless::scrambling(
        &file.array,
        &Evidence::of(&file.array)?,
    ));
    Ok(file)
}

/// Neighbouring `f32` values mostly share their highest byte, and the two halves of an `f64` do not.
fn likely_encoding(sample: &[u8], record_bytes: u64, order: ByteOrder) -> Encoding {
    let highest = if order == ByteOrder::Big { 0 } else { 3 };
    let pairs = sample
        .as_chunks::<8>()
        .0
        .iter()
        .filter(|pair| **pair != [0; 8]);
    let unlike = pairs
        .clone()
        .filter(|pair| pair[highest] != pair[highest + 4]);

    let doubles = decoded(sample, Encoding::F64, order);
    let is_moderate = |value: &&f64| MODERATE.contains(&value.abs());
    let majority = pairs.count() / 2 + 1;
    let is_double =
        unlike.count() >= majority && doubles.iter().filter(is_moderate).count() >= majority;
    if is_double && record_bytes.is_multiple_of(8) {
        Encoding::F64
    } else {
        Encoding::F32
    }
}
