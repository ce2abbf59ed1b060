//! Parts of a file as streams, and the limit on what they may unpack to.

use std::io::{self, Read, Seek, SeekFrom};

use super::Fault;
use crate::IoError;
use crate::array::room_for;
use crate::input::{Input, Reader};
use crate::shape::value_count;

/// Deflate at its best spends 2 bits on a run of 258 bytes.
const MAX_INFLATION: u128 = 1032;

/// An [`Input`] for decoders that want [`Read`].
pub(super) struct Cursor {
    reader: Reader,
    position: u64,
    len: u64,
}

impl Cursor {
    pub fn new(input: &Input) -> Result<Self, IoError> {
        Ok(Self {
            reader: input.reader()?,
            position: 0,
            len: input.len,
        })
    }
}

impl Read for Cursor {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let left = self.len.saturating_sub(self.position);
        let count = left.min(bytes.len() as u64) as usize;
        if count > 0 {
            self.reader
                .read_at(self.position, &mut bytes[..count])
                .map_err(io::Error::other)?;
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Cursor {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        let position = match place {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(offset) => self.len.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// The `len` bytes of `input` from `start` on.
pub(super) fn part(input: &Input, start: u64, len: u64) -> Result<Input, Fault> {
    input
        .part(start..start.saturating_add(len))
        .ok_or_else(|| Fault::damaged("an array reaches past its end"))
}

/// The bytes of an array of `shape`. It saturates, because a header may hold anything.
pub(super) fn byte_count(shape: &[usize], width: usize) -> u128 {
    value_count(shape).saturating_mul(width as u128)
}

/// The most that `packed` bytes could unpack to.
pub(super) fn most_unpacked(packed: u64) -> usize {
    usize::try_from(u128::from(packed) * MAX_INFLATION).unwrap_or(usize::MAX)
}

/// Whether `packed` bytes could unpack to `len`.
pub(super) fn could_hold(packed: u64, len: u128) -> bool {
    len <= most_unpacked(packed) as u128
}

/// The next `len` bytes of `stream`, which inflates `packed`.
pub(super) fn unpack(stream: impl Read, packed: &Input, len: u64) -> Result<Input, Fault> {
    if !could_hold(packed.len, len.into()) {
        return Err(Fault::damaged(format!(
            "{} compressed bytes cannot hold the {len} that it claims",
            packed.len
        )));
    }
    let mut bytes = room_for(usize::try_from(len).unwrap_or(usize::MAX))?;
    stream.take(len).read_to_end(&mut bytes)?;
    if bytes.len() as u64 != len {
        return Err(Fault::damaged("an array ends early"));
    }
    Ok(Input::holding(&packed.path, bytes))
}
