//! The bytes of a dataset, wherever its layout puts them.

use std::sync::{Arc, Mutex, PoisonError};

use hdf5_reader::error::Error;
use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::layout::DataLayout;
use hdf5_reader::storage::RangeRequestStorage;
use hdf5_reader::{Hdf5File, OpenOptions};

use super::{Place, chunks, filters};
use crate::container::Fault;
use crate::container::bytes::{most_unpacked, part};
use crate::input::Input;

pub(super) fn file(input: &Input) -> Result<Hdf5File, Fault> {
    let len = input.len;
    let reader = Mutex::new(input.reader()?);
    let storage = RangeRequestStorage::new(len, move |offset, count| {
        if offset.saturating_add(count as u64) > len {
            return Err(Error::OffsetOutOfBounds(offset));
        }
        let mut bytes = vec![0; count];
        let mut reader = reader.lock().unwrap_or_else(PoisonError::into_inner);
        match reader.read_at(offset, &mut bytes) {
            Ok(()) => Ok(bytes),
            Err(error) => Err(Error::Other(error.to_string())),
        }
    });

    let limit = most_unpacked(len);
    let options = OpenOptions::default()
        // Each chunk is read once.
        .with_chunk_cache_bytes(0)
        .with_max_chunk_bytes(limit)
        .with_filter_registry(filters::registry(limit));
    Ok(Hdf5File::from_storage_with_options(
        Arc::new(storage),
        options,
    )?)
}

/// The values of a dataset, in C order.
pub(super) fn values(input: &Input, file: &Hdf5File, place: &Place) -> Result<Input, Fault> {
    let header = file.get_or_parse_header(place.dataset.address())?;
    let layout = header.messages.iter().find_map(|message| match message {
        HdfMessage::DataLayout(message) => Some(&message.layout),
        _ => None,
    });
    // An address of all ones means none.
    let superblock = file.superblock();
    let no_address = u64::MAX >> (64 - 8 * superblock.offset_size.clamp(1, 8));

    let bytes = match layout {
        Some(&DataLayout::Contiguous { address, size }) if address != no_address => {
            return part(input, superblock.base_address.saturating_add(address), size);
        }
        Some(DataLayout::Compact { data }) => data.clone(),
        Some(&DataLayout::Chunked { address, .. }) if address != no_address => {
            chunks::assemble(input, file, place)?
        }
        _ => return Err(unwritten()),
    };
    Ok(Input::holding(&input.path, bytes))
}

pub(super) fn unwritten() -> Fault {
    Fault::Unsupported(
        "the array's values were never written, or lie in other files; save them in this one"
            .into(),
    )
}
