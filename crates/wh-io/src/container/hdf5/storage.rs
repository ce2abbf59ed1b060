//! The bytes of a dataset, and the checks that the library leaves to its caller.

use std::collections::HashSet;
use std::sync::{Mutex, PoisonError};

use hdf5_pure::{ChunkIndex, Dataset, File, FormatError, Layout, Source};

use crate::array::room_for;
use crate::container::Fault;
use crate::container::bytes::{byte_count, could_hold, part};
use crate::input::{Input, Reader};

/// How many times over a file's bytes may be read. Listing reads each header twice, and once more for
/// each further link to it, but links that form a loop would be followed for ever.
const MOST_PASSES: u64 = 256;

/// The filters that the library undoes: deflate, shuffle, Fletcher-32, scale-offset and LZF.
const FILTERS: [u16; 5] = [1, 2, 3, 6, 32000];

/// A file that can be read only so much.
struct Rationed {
    len: u64,
    /// The reader, and the bytes that it may still give.
    state: Mutex<(Reader, u64)>,
}

impl Source for Rationed {
    fn len(&self) -> u64 {
        self.len
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> Result<(), FormatError> {
        let failed = |reason: &str| FormatError::Source(reason.into());
        let count = bytes.len() as u64;
        if offset.saturating_add(count) > self.len {
            return Err(failed("an address lies past its end"));
        }
        let (reader, ration) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        *ration =
            (ration.checked_sub(count.max(1))).ok_or_else(|| failed("its links form a loop"))?;
        reader
            .read_at(offset, bytes)
            .map_err(|error| failed(&error.to_string()))
    }
}

pub(super) fn file(input: &Input) -> Result<File, Fault> {
    Ok(File::from_source(Rationed {
        len: input.len,
        state: Mutex::new((input.reader()?, input.len.saturating_mul(MOST_PASSES))),
    })?)
}

/// The values of a dataset of `shape`, in C order and `width` bytes each.
pub(super) fn values(
    input: &Input,
    dataset: &Dataset,
    shape: &[usize],
    width: usize,
) -> Result<Input, Fault> {
    let len = byte_count(shape, width);
    match dataset.layout()? {
        Layout::Contiguous {
            address: Some(address),
            size,
        } => return part(input, address, size),
        Layout::Compact { size } if u128::from(size) == len => {}
        Layout::Compact { .. } => return Err(Fault::damaged("the array has the wrong length")),
        Layout::Chunked {
            index: ChunkIndex::BTreeV2,
            ..
        } => {
            return Err(repack("several unlimited axes in the format of HDF5 1.10"));
        }
        Layout::Chunked { chunk_shape, .. } => {
            let chunk: Vec<usize> = chunk_shape.iter().map(|&len| len as usize).collect();
            check_filters(dataset)?;
            if !could_hold(input.len, len.max(byte_count(&chunk, width))) {
                return Err(Fault::Unsupported(format!(
                    "an array of shape {shape:?} is more than its {} bytes can hold, so it is damaged \
                     or mostly unwritten; save the whole array again",
                    input.len
                )));
            }
            check_chunks(dataset, shape, &chunk, width)?;
        }
        _ => return Err(unwritten()),
    }

    // The library aborts if it cannot have the memory.
    room_for::<u8>(usize::try_from(len).unwrap_or(usize::MAX))?;
    Ok(Input::holding(&input.path, dataset.read_raw()?))
}

fn repack(feature: &str) -> Fault {
    Fault::Unsupported(format!(
        "the array has {feature}, which is not read; copy it with `h5repack -l CONTI`, or save it \
         again with a fixed shape and gzip"
    ))
}

fn unwritten() -> Fault {
    Fault::Unsupported(
        "the array's values were never written, or lie in other files; save them in this one"
            .into(),
    )
}

fn check_filters(dataset: &Dataset) -> Result<(), Fault> {
    let filters = dataset.filter_pipeline();
    match filters.iter().find(|filter| !FILTERS.contains(&filter.id)) {
        Some(filter) => Err(repack(&format!("the filter {filter}"))),
        None => Ok(()),
    }
}

/// The library leaves the fill value wherever a chunk is misplaced or short, so those are sought here.
fn check_chunks(
    dataset: &Dataset,
    shape: &[usize],
    chunk_shape: &[usize],
    width: usize,
) -> Result<(), Fault> {
    let damaged = || Fault::damaged("the array's chunks do not fit its shape");
    if chunk_shape.len() != shape.len() || chunk_shape.contains(&0) {
        return Err(damaged());
    }
    let chunks = dataset.chunks()?;
    if chunks.is_empty() {
        return Err(unwritten());
    }

    let is_filtered = !dataset.filters().is_empty();
    let mut corners = HashSet::new();
    for chunk in &chunks {
        let is_placed = (chunk.offset.iter().zip(shape).zip(chunk_shape))
            .all(|((&start, &len), &step)| start < len as u64 && start.is_multiple_of(step as u64));
        let is_whole =
            is_filtered || u128::from(chunk.storage_size) == byte_count(chunk_shape, width);
        if !(is_placed && is_whole && corners.insert(&chunk.offset)) {
            return Err(damaged());
        }
    }
    Ok(())
}
