//! Reads one box of an array after another.

use std::ops::Range;

use crate::input::Reader;
use crate::{Array, ArrayFile, IoError};

/// A reordered array is read in at most this many slabs. Each is held twice as `f64`, so that they take
/// about one byte for each value of the whole.
const MOST_SLABS: usize = 16;

/// A slab may always have this many values, since each one may cost a pass through the file.
const SMALL_SLAB: usize = 1 << 20;

impl ArrayFile {
    /// Shows `visit` all the values, some at a time, in the C order of the array's axes.
    pub(crate) fn scan_in_order(&self, mut visit: impl FnMut(&[f64])) -> Result<(), IoError> {
        let is_as_stored = self.axes.is_sorted() && !self.backwards.contains(&true);
        if is_as_stored || self.stored.contains(&0) {
            return self.scan(visit);
        }

        let shape = self.shape();
        let plane: usize = shape[1..].iter().product();
        let thickness = shape[0].div_ceil(MOST_SLABS).max(SMALL_SLAB / plane);
        for first in (0..shape[0]).step_by(thickness) {
            visit(
                self.read_planes(first..shape[0].min(first + thickness))?
                    .values(),
            );
        }
        Ok(())
    }
}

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
