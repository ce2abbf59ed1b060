//! A model that is an array in memory.

use wh_io::{ArrayFile, IoError};

use super::model_formats::file_axes;
use super::role::Role;
use crate::syntax::{Entry, InputError, Table};
use crate::value::Array;

/// An array whose values have been scaled and checked.
pub struct ModelArray {
    stored: Array,
    /// For each of x, y and z, its place among the stored axes.
    axes: Vec<usize>,
}

impl ModelArray {
    /// The array that `entry` is, or that its `table` has. It is copied only for a `scale`.
    pub fn read(
        entry: &Entry,
        table: Option<&Table>,
        role: Role,
        grid_shape: Option<&[usize]>,
    ) -> Result<Self, InputError> {
        let entry = table.and_then(|table| table.get("array")).unwrap_or(entry);
        let mut stored = entry
            .array()
            .ok_or_else(|| entry.expected("an array"))?
            .clone();

        let shape = stored.shape().to_vec();
        let dim = shape.len();
        if dim > 3 {
            return Err(entry.invalid(format!("has {dim} axes, but a model has 1, 2 or 3")));
        }
        if let Some(wanted) = grid_shape.map(<[_]>::len).filter(|&wanted| wanted != dim) {
            return Err(entry.invalid(format!("has shape {shape:?}, but the grid is {wanted}D")));
        }

        let mut axes = (0..dim).collect();
        if let Some(table) = table {
            axes = file_axes(table, dim)?;
            if let Some(scale) = table.read("scale", Entry::number)? {
                let scaled = stored.values().iter().map(|value| scale * value).collect();
                stored = Array::new(&shape, scaled).map_err(|error| entry.error(error))?;
            }
        }
        check_values(entry, &stored, role)?;
        Ok(Self { stored, axes })
    }

    /// The lengths along x, y and z.
    pub fn shape(&self) -> Vec<usize> {
        self.axes
            .iter()
            .map(|&axis| self.stored.shape()[axis])
            .collect()
    }

    /// The array, with its axes in the user's order.
    pub fn stored(&self) -> &Array {
        &self.stored
    }

    /// Whether that order is x, y, z.
    pub fn is_arranged(&self) -> bool {
        self.axes.is_sorted()
    }

    /// A copy with its axes in the order x, y, z.
    pub fn arranged(&self) -> Result<wh_io::Array, IoError> {
        wh_io::Array::new(self.stored.shape(), self.stored.values().to_vec())?.permuted(&self.axes)
    }

    /// The same without a copy, to be read as a file is.
    pub fn as_file(&self) -> Result<ArrayFile, IoError> {
        wh_io::internal::in_memory(self.stored.shape(), self.stored.shared_values())?
            .permuted(&self.axes)
    }
}

/// Refuses a bad value now, since averaging could hide it.
fn check_values(entry: &Entry, array: &Array, role: Role) -> Result<(), InputError> {
    let (requirement, test) = role.requirement();
    let Some(offset) = array.values().iter().position(|value| !test(*value)) else {
        return Ok(());
    };

    let value = array.values()[offset];
    let shape = array.shape();
    let along = |axis: usize| offset / shape[axis + 1..].iter().product::<usize>() % shape[axis];
    let index: Vec<usize> = (0..shape.len()).map(along).collect();
    Err(entry
        .invalid(format!(
            "has the value {value} at index {index:?}, but its values must be {requirement}"
        ))
        .help("fill in any gaps in the model"))
}
