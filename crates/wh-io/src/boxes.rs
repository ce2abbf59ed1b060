//! Reads one box of an array after another.

use std::ops::Range;

use crate::input::Reader;
use crate::{Array, ArrayFile, IoError};

/// A file that stays open, so that a gzipped one is unpacked once while the boxes follow its order.
pub struct BoxReader {
    file: ArrayFile,
    reader: Option<Reader>,
}

impl BoxReader {
    /// It opens the file at the first read.
    pub fn new(file: ArrayFile) -> Self {
        Self { file, reader: None }
    }

    /// The values whose index along each axis lies in that axis's range.
    ///
    /// # Errors
    ///
    /// Those of [`ArrayFile::read`].
    ///
    /// # Panics
    ///
    /// Unless there is one range for each axis, within its length.
    pub fn read(&mut self, ranges: &[Range<usize>]) -> Result<Array, IoError> {
        let file = &self.file;
        let shape = file.shape();
        assert!(
            ranges.len() == shape.len()
                && ranges
                    .iter()
                    .zip(&shape)
                    .all(|(range, &len)| range.end <= len),
            "the box {ranges:?} does not lie in an array of shape {shape:?}"
        );
        let mut window = file.whole();
        for (axis, range) in ranges.iter().enumerate() {
            window[file.axes[axis]] = file.stored_range(axis, range.clone());
        }

        // After a failure the place in the file is unknown, so the reader is not kept.
        let mut reader = self.reader.take().map_or_else(|| file.input.reader(), Ok)?;
        let values = file.read_window_with(&mut reader, &window)?;
        self.reader = Some(reader);
        Ok(values)
    }
}
