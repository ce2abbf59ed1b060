//! A dataset that is stored in chunks, which may each be compressed.

use std::collections::HashSet;

use hdf5_reader::chunk_index::collect_implicit_chunk_entries;
use hdf5_reader::filters::apply_pipeline_with_limit;
use hdf5_reader::fixed_array::collect_fixed_array_chunk_entries_storage;
use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::layout::{ChunkIndexing, DataLayout};
use hdf5_reader::{Dataset, Hdf5File};

use super::storage::unwritten;
use super::{Place, filters, lengths};
use crate::array::room_for;
use crate::container::Fault;
use crate::container::bytes::{byte_count, could_hold, most_unpacked};
use crate::input::Input;

/// Puts the chunks together. Where there is none, the dataset's fill value stays.
pub(super) fn assemble(input: &Input, file: &Hdf5File, place: &Place) -> Result<Vec<u8>, Fault> {
    let shape = &place.lengths;
    let width = place.encoding.width;
    let len = byte_count(shape, width);
    let chunk_shape: Vec<usize> = (place.dataset.chunks().unwrap_or_default().iter())
        .map(|&len| len as usize)
        .collect();
    let chunk_len = byte_count(&chunk_shape, width);
    let misfit = || Fault::damaged("the array's chunks do not fit its shape");
    if shape.is_empty() || chunk_shape.len() != shape.len() || chunk_len == 0 {
        return Err(misfit());
    }
    if !could_hold(input.len, len.max(chunk_len)) {
        return Err(Fault::Unsupported(format!(
            "an array of shape {shape:?} is more than its {} bytes can hold, so it is damaged or \
             mostly unwritten; save the whole array again",
            input.len
        )));
    }
    let mut bytes = filled(&place.dataset, len as usize, width)?;

    let mut corners = HashSet::new();
    for_each_chunk(file, place, chunk_len as usize, |corner, chunk| {
        let corner = lengths(corner);
        let fits = corner.len() == shape.len()
            && chunk.len() as u128 == chunk_len
            && (0..shape.len())
                .all(|k| corner[k] < shape[k] && corner[k].is_multiple_of(chunk_shape[k]));
        if !fits || !corners.insert(corner.clone()) {
            return Err(misfit());
        }
        paste(&mut bytes, shape, chunk, &chunk_shape, &corner);
        Ok(())
    })?;
    if corners.is_empty() {
        return Err(unwritten());
    }
    Ok(bytes)
}

/// Calls `visit(corner, unpacked bytes)` for each chunk that was written.
///
/// Two kinds of index number their chunks through the largest shape that the dataset may grow to.
/// `Dataset::iter_chunks` takes the present shape for that and misplaces them, so they are read here.
fn for_each_chunk(
    file: &Hdf5File,
    place: &Place,
    chunk_len: usize,
    mut visit: impl FnMut(&[u64], &[u8]) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let dataset = &place.dataset;
    let width = place.encoding.width;
    let header = file.get_or_parse_header(dataset.address())?;
    let mut index = None;
    let mut pipeline = &[][..];
    for message in &header.messages {
        match message {
            HdfMessage::FilterPipeline(message) => pipeline = &message.filters,
            HdfMessage::DataLayout(message) => {
                if let DataLayout::Chunked {
                    address,
                    chunk_indexing: Some(kind),
                    ..
                } = &message.layout
                {
                    index = Some((kind, *address));
                }
            }
            _ => {}
        }
    }

    let storage = file.storage();
    let largest = dataset.max_dims().unwrap_or(dataset.shape());
    let chunk_shape = dataset.chunks().unwrap_or_default();
    let entries = match index {
        Some((ChunkIndexing::Implicit, address)) => collect_implicit_chunk_entries(
            address,
            largest,
            &chunk_shape,
            width,
            None,
            storage.len(),
        )?,
        Some((ChunkIndexing::FixedArray { .. }, address)) => {
            collect_fixed_array_chunk_entries_storage(
                storage,
                address,
                file.superblock().offset_size,
                file.superblock().length_size,
                largest,
                &chunk_shape,
                None,
            )?
        }
        _ => {
            return dataset.iter_chunks()?.try_for_each(|chunk| {
                let chunk = chunk?;
                visit(chunk.offsets(), chunk.bytes())
            });
        }
    };

    let registry = filters::registry(most_unpacked(storage.len()));
    for entry in entries {
        if entry
            .offsets
            .iter()
            .zip(dataset.shape())
            .any(|(start, len)| start >= len)
        {
            continue;
        }
        // Only filtered chunks state their length.
        let len = if entry.size > 0 {
            entry.size as usize
        } else {
            chunk_len
        };
        let packed = storage.read_range(entry.address, len)?;
        // With a byte to spare, a stream must end, and so show its checksum, to give the right length.
        let limit = Some(chunk_len + 1);
        let chunk = apply_pipeline_with_limit(
            packed.as_ref(),
            pipeline,
            entry.filter_mask,
            width,
            Some(&registry),
            limit,
        )?;
        visit(&entry.offsets, &chunk)?;
    }
    Ok(())
}

fn filled(dataset: &Dataset, len: usize, width: usize) -> Result<Vec<u8>, Fault> {
    let mut bytes = room_for(len)?;
    bytes.resize(len, 0);
    match dataset.fill_value().and_then(|fill| fill.value.as_deref()) {
        None | Some([]) => {}
        Some(fill) if fill.len() == width => {
            bytes
                .chunks_exact_mut(width)
                .for_each(|value| value.copy_from_slice(fill));
        }
        Some(_) => return Err(Fault::damaged("the array's fill value has the wrong type")),
    }
    Ok(bytes)
}

/// Copies what lies inside `array` of a `chunk` that starts at `corner`. Both are in C order.
fn paste(array: &mut [u8], shape: &[usize], chunk: &[u8], chunk_shape: &[usize], corner: &[usize]) {
    let plane = array.len() / shape[0];
    let chunk_plane = chunk.len() / chunk_shape[0];
    let array = &mut array[corner[0] * plane..];
    if shape.len() == 1 {
        let len = array.len().min(chunk.len());
        return array[..len].copy_from_slice(&chunk[..len]);
    }

    let planes = array
        .chunks_exact_mut(plane)
        .zip(chunk.chunks_exact(chunk_plane));
    if shape.len() > 2 {
        return planes
            .for_each(|(to, from)| paste(to, &shape[1..], from, &chunk_shape[1..], &corner[1..]));
    }
    // MATLAB's chunks often have rows of one value, for which a call each would be slow.
    let start = plane / shape[1] * corner[1];
    let len = chunk_plane.min(plane - start);
    planes.for_each(|(to, from)| to[start..start + len].copy_from_slice(&from[..len]));
}
