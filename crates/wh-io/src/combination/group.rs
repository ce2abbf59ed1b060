//! The samples of arrays around a point, and the mean of a formula over them.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use wh_mesh::Grid;

use super::Formula;
use crate::IoError;
use crate::boxes::BoxReader;
use crate::resample::snapped;

/// Arrays that share their nodes, and so are always read at the same one.
pub(super) struct Group {
    pub(super) grid: Grid,
    pub(super) is_linear: [bool; 3],
    /// Each array's place among the formula's arguments, and its reader.
    pub(super) members: Vec<(usize, Mutex<BoxReader>)>,
}

/// The sample at or below a point along one axis, and the share of the next one.
#[derive(Clone, Copy, Default)]
pub(super) struct Between {
    pub(super) lower: usize,
    fraction: f64,
}

impl Between {
    /// Whether `places` are samples themselves, one after another.
    pub(super) fn are_consecutive(places: &[Self]) -> bool {
        let mut pairs = places.iter().zip(places[0].lower..);
        pairs.all(|(place, sample)| place.lower == sample && place.fraction == 0.0)
    }

    pub(super) fn end(self) -> usize {
        self.lower + 1 + usize::from(self.fraction > 0.0)
    }
}

impl Group {
    pub(super) fn locate(&self, axis: usize, coordinate: f64) -> Between {
        let Some(&len) = self.grid.shape().get(axis) else {
            return Between::default();
        };
        let cells = (coordinate - self.grid.origin()[axis]) / self.grid.spacing()[axis];
        let index = snapped(cells.clamp(0.0, (len - 1) as f64));
        let index = match self.is_linear[axis] {
            true => index,
            false => snapped(index + 0.5).floor(),
        };
        Between {
            lower: index as usize,
            fraction: index.fract(),
        }
    }

    pub(super) fn load(&self, window: [Range<usize>; 3]) -> Result<Loaded, IoError> {
        let read = |(argument, reader): &(usize, Mutex<BoxReader>)| {
            let mut reader = reader.lock().unwrap_or_else(PoisonError::into_inner);
            let values = reader.read(&window[..self.grid.dim()])?;
            Ok((*argument, values.into_values()))
        };
        let members = self.members.par_iter().map(read);
        let members = members.collect::<Result<_, IoError>>()?;
        Ok(Loaded { window, members })
    }
}

/// A box of a group's values.
pub(super) struct Loaded {
    window: [Range<usize>; 3],
    members: Vec<(usize, Vec<f64>)>,
}

impl Loaded {
    /// The values of each array.
    pub(super) fn members(&self) -> impl Iterator<Item = &[f64]> {
        self.members.iter().map(|(_, values)| &values[..])
    }
}

/// The mean of `formula` over the samples of each of `groups` that surround its entry of `places`.
pub(super) fn blend(
    groups: &[Loaded],
    places: &[[Between; 3]],
    arguments: &mut [f64],
    formula: &Formula,
) -> Result<f64, String> {
    let Some((group, other_groups)) = groups.split_first() else {
        return formula(arguments);
    };
    let [x, y, z] = places[0];
    let [along_x, along_y, along_z] = &group.window;
    let weight = |place: Between, sample: usize| match sample == place.lower {
        true => 1.0 - place.fraction,
        false => place.fraction,
    };

    let mut mean = 0.0;
    for i in x.lower..x.end() {
        for j in y.lower..y.end() {
            let row = (i - along_x.start) * along_y.len() + j - along_y.start;
            for k in z.lower..z.end() {
                let offset = row * along_z.len() + k - along_z.start;
                for (argument, values) in &group.members {
                    arguments[*argument] = values[offset];
                }
                let value = blend(other_groups, &places[1..], arguments, formula)?;
                mean += weight(x, i) * weight(y, j) * weight(z, k) * value;
            }
        }
    }
    Ok(mean)
}
