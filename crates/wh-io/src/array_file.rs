//! An array that is still in its file, and is read a box at a time.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::array::room_for;
use crate::encoding::{ByteOrder, CHUNK_BYTES, Encoding, Packing};
use crate::input::{Input, Reader};
use crate::shape::{check_permutation, value_count};
use crate::{Array, IoError};

/// The values decoded at a time.
const RUN_LENGTH: usize = CHUNK_BYTES / size_of::<f64>();

/// What every value must be, in words and as a test.
type Requirement = (&'static str, fn(f64) -> bool);

/// A real array in a file whose size has been checked, but whose values have not been read.
///
/// [`npy::open`](crate::npy::open), [`raw::open`](crate::raw::open) and
/// [`segy::open`](crate::segy::open) give one. Reading holds only the values asked for. An array that
/// is compressed or chunked inside a `.npz`, MATLAB or HDF5 file is held in memory in its stored type,
/// and clones share it.
#[derive(Debug, Clone)]
pub struct ArrayFile {
    pub(crate) input: Input,
    pub(crate) encoding: Encoding,
    order: ByteOrder,
    /// The offset of the first row, in bytes.
    pub(crate) start: u64,
    /// The bytes before each record, such as a trace's header.
    record_prefix: u64,
    /// The bytes after each, such as Fortran's closing marker.
    pub(crate) record_suffix: u64,
    /// The bytes of values in a record, which is one row unless a reader says otherwise.
    pub(crate) record_bytes: u64,
    /// The lengths in the file's order, slowest first.
    pub(crate) stored: Vec<usize>,
    /// Which of the file's axes run backwards.
    pub(crate) backwards: Vec<bool>,
    /// Axis k is the file's axis `axes[k]`.
    pub(crate) axes: Vec<usize>,
    pub(crate) packing: Option<Packing>,
    scale: f64,
    requirement: Option<Requirement>,
}

impl ArrayFile {
    /// An array whose rows lie inside `input`.
    pub(crate) fn new(
        input: Input,
        encoding: Encoding,
        order: ByteOrder,
        start: u64,
        record_prefix: u64,
        shape: &[usize],
    ) -> Self {
        let row_len = shape.last().copied().unwrap_or(1) as u64;
        Self {
            input,
            encoding,
            order,
            start,
            record_prefix,
            record_suffix: 0,
            record_bytes: row_len.saturating_mul(encoding.width as u64),
            stored: shape.to_vec(),
            backwards: vec![false; shape.len()],
            axes: (0..shape.len()).collect(),
            packing: None,
            scale: 1.0,
            requirement: None,
        }
    }

    /// An array that must fill `input` exactly, from byte `start` on.
    pub(crate) fn filling(
        input: Input,
        encoding: Encoding,
        order: ByteOrder,
        start: u64,
        shape: &[usize],
    ) -> Result<Self, IoError> {
        let expected = value_count(shape).saturating_mul(encoding.width as u128);
        let found = input.len - start;
        if expected != u128::from(found) {
            return Err(IoError::FileSize {
                path: input.path,
                shape: shape.to_vec(),
                width: encoding.width,
                expected,
                found,
            });
        }
        Ok(Self::new(input, encoding, order, start, 0, shape))
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.input.path
    }

    /// The length of each axis.
    pub fn shape(&self) -> Vec<usize> {
        self.axes.iter().map(|&axis| self.stored[axis]).collect()
    }

    /// Reorders the axes as `numpy.transpose` does: new axis `k` is old axis `axes[k]`.
    ///
    /// # Errors
    ///
    /// [`IoError::Permutation`] unless `axes` names each axis once.
    pub fn permuted(mut self, axes: &[usize]) -> Result<Self, IoError> {
        check_permutation(axes, self.axes.len())?;
        self.axes = axes.iter().map(|&axis| self.axes[axis]).collect();
        Ok(self)
    }

    /// Multiplies every value by `factor` as it is read.
    pub fn scaled(self, factor: f64) -> Self {
        Self {
            scale: self.scale * factor,
            ..self
        }
    }

    /// Makes reading fail at a value that fails `test`, which averaging could otherwise hide. The
    /// error says that values must be `requirement`.
    pub fn requiring(self, requirement: &'static str, test: fn(f64) -> bool) -> Self {
        Self {
            requirement: Some((requirement, test)),
            ..self
        }
    }

    /// Reads all the values.
    ///
    /// # Errors
    ///
    /// [`IoError::Read`] if the file can no longer be read, [`IoError::Value`] at a value that fails
    /// [`requiring`](Self::requiring), and [`IoError::Memory`] if the values do not fit in memory.
    pub fn read(&self) -> Result<Array, IoError> {
        self.read_window(&self.whole())
    }

    /// Reads the values whose first index is in `planes`.
    ///
    /// # Errors
    ///
    /// [`IoError::Planes`] if `planes` is empty or reaches past the first axis, and those of
    /// [`read`](Self::read).
    pub fn read_planes(&self, planes: Range<usize>) -> Result<Array, IoError> {
        let count = self.shape().first().copied().unwrap_or(0);
        if planes.is_empty() || planes.end > count {
            return Err(IoError::Planes { planes, count });
        }

        let mut window = self.whole();
        window[self.axes[0]] = self.stored_range(0, planes);
        self.read_window(&window)
    }

    /// The file's own indices for a `range` along the array's `axis`.
    pub(crate) fn stored_range(&self, axis: usize, range: Range<usize>) -> Range<usize> {
        let len = self.stored[self.axes[axis]];
        if self.backwards[self.axes[axis]] {
            len - range.end..len - range.start
        } else {
            range
        }
    }

    /// Shows `visit` all the values, a run at a time, in the file's own order.
    ///
    /// # Errors
    ///
    /// [`IoError::Read`] if the file can no longer be read, and [`IoError::Value`] at a value that
    /// fails [`requiring`](Self::requiring).
    pub fn scan(&self, mut visit: impl FnMut(&[f64])) -> Result<(), IoError> {
        self.for_each_run(&mut self.input.reader()?, &self.whole(), |_, values| {
            visit(values)
        })
    }

    pub(crate) fn whole(&self) -> Vec<Range<usize>> {
        self.stored.iter().map(|&len| 0..len).collect()
    }

    /// Reads a box, which is given in the file's own axes.
    pub(crate) fn read_window(&self, window: &[Range<usize>]) -> Result<Array, IoError> {
        self.read_window_with(&mut self.input.reader()?, window)
    }

    /// The same through a `reader` of this file.
    pub(crate) fn read_window_with(
        &self,
        reader: &mut Reader,
        window: &[Range<usize>],
    ) -> Result<Array, IoError> {
        let shape: Vec<usize> = window.iter().map(Range::len).collect();
        let mut values = room_for(usize::try_from(value_count(&shape)).unwrap_or(usize::MAX))?;
        self.for_each_run(reader, window, |_, run| values.extend_from_slice(run))?;
        self.arranged(Array::new(&shape, values)?)
    }

    /// Turns an array in the file's own axes into one in this array's.
    pub(crate) fn arranged(&self, mut array: Array) -> Result<Array, IoError> {
        (0..self.stored.len())
            .filter(|&axis| self.backwards[axis])
            .for_each(|axis| array.flip(axis));
        array.permuted(&self.axes)
    }

    /// Calls `visit(index of the first value, values)` for runs along the fastest axis that cover a box.
    pub(crate) fn for_each_run(
        &self,
        reader: &mut Reader,
        window: &[Range<usize>],
        mut visit: impl FnMut(&[usize], &mut [f64]),
    ) -> Result<(), IoError> {
        if window.iter().any(Range::is_empty) {
            return Ok(());
        }

        let width = self.encoding.width;
        let outer = window.len().saturating_sub(1);
        let row_len = self.stored.last().copied().unwrap_or(1);
        let columns = window.last().cloned().unwrap_or(0..1);
        let mut index: Vec<usize> = window[..outer]
            .iter()
            .map(|range| range.start)
            .chain([0])
            .collect();

        let mut bytes = Vec::new();
        let mut values = Vec::new();
        loop {
            let row = (0..outer).fold(0, |row, axis| {
                row * self.stored[axis] as u64 + index[axis] as u64
            });
            let row_start = row * (row_len * width) as u64;

            for column in columns.clone().step_by(RUN_LENGTH) {
                bytes.resize((columns.end - column).min(RUN_LENGTH) * width, 0);
                self.read_bytes(reader, row_start + (column * width) as u64, &mut bytes)?;
                values.clear();
                (self.encoding.decode)(&bytes, self.order, &mut values);
                if let Some(packing) = &self.packing {
                    for value in &mut values {
                        *value = packing.unpack(*value);
                    }
                }
                values.iter_mut().for_each(|value| *value *= self.scale);
                index[outer] = column;
                self.check_values(&index, &values)?;
                visit(&index, &mut values);
            }

            // Go to the next row of the box, in C order.
            let Some(axis) = (0..outer)
                .rev()
                .find(|&axis| index[axis] + 1 < window[axis].end)
            else {
                return Ok(());
            };
            index[axis] += 1;
            (axis + 1..outer).for_each(|later| index[later] = window[later].start);
        }
    }

    /// Fills `bytes` from `offset` on, where only the bytes of values are counted.
    pub(crate) fn read_bytes(
        &self,
        reader: &mut Reader,
        mut offset: u64,
        mut bytes: &mut [u8],
    ) -> Result<(), IoError> {
        while !bytes.is_empty() {
            let record = offset / self.record_bytes;
            let skipped = (record + 1) * self.record_prefix + record * self.record_suffix;
            let left_in_record = self.record_bytes - offset % self.record_bytes;
            let (piece, rest) = bytes.split_at_mut(left_in_record.min(bytes.len() as u64) as usize);
            reader.read_at(self.start + skipped + offset, piece)?;
            offset += piece.len() as u64;
            bytes = rest;
        }
        Ok(())
    }

    fn check_values(&self, first: &[usize], values: &[f64]) -> Result<(), IoError> {
        let Some((requirement, test)) = self.requirement else {
            return Ok(());
        };
        // Most values repeat the last one, which has passed.
        let mut last = None;
        let fails =
            |&value: &f64| last.replace(value.to_bits()) != Some(value.to_bits()) && !test(value);
        let Some(offset) = values.iter().position(fails) else {
            return Ok(());
        };
        let mut index = first.to_vec();
        index[first.len() - 1] += offset;
        Err(IoError::Value {
            path: self.input.path.clone(),
            value: values[offset],
            index,
            requirement,
        })
    }
}

/// `values` in C order, to be read and resampled as a file is. They are not copied.
///
/// # Errors
///
/// [`IoError::FileSize`] unless the product of `shape` is the number of values.
pub fn in_memory(shape: &[usize], values: Arc<Vec<f64>>) -> Result<ArrayFile, IoError> {
    let order = if cfg!(target_endian = "big") {
        ByteOrder::Big
    } else {
        ByteOrder::Little
    };
    ArrayFile::filling(Input::in_memory(values), Encoding::F64, order, 0, shape)
}
