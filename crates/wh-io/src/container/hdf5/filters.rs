//! The filters that the library lacks.

use hdf5_reader::FilterRegistry;
use hdf5_reader::error::Error;

/// The number that is registered for h5py's LZF filter.
const LZF: u16 = 32000;

/// The library's filters and these, none of which unpacks to more than `limit` bytes.
pub(super) fn registry(limit: usize) -> FilterRegistry {
    let mut registry = FilterRegistry::new();
    registry.register(
        LZF,
        Box::new(move |_, packed, _| {
            unpack_lzf(packed, limit)
                .ok_or_else(|| Error::DecompressionError("bad LZF stream".into()))
        }),
    );
    registry
}

/// Marc Lehmann's LZF. The top 3 bits of a control byte give the length of a copy of earlier output,
/// and the low 5 start its distance. With no length, the low bits count bytes that follow as they are.
fn unpack_lzf(mut packed: &[u8], limit: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(&control) = packed.split_off_first() {
        let low = usize::from(control & 0x1f);
        let mut len = usize::from(control >> 5);
        if len == 0 {
            bytes.extend_from_slice(packed.split_off(..=low)?);
            continue;
        }
        if len == 7 {
            len += usize::from(*packed.split_off_first()?);
        }
        let distance = (low << 8 | usize::from(*packed.split_off_first()?)) + 1;
        let start = bytes.len().checked_sub(distance)?;
        // A copy may run into its own output.
        (start..start + len + 2).for_each(|place| bytes.push(bytes[place]));
        if bytes.len() > limit {
            return None;
        }
    }
    Some(bytes)
}
