//! A formula of several arrays, each on a grid of its own.
//!
//! The formula sees only values that the arrays hold. Between samples its results are interpolated, and
//! not its arguments, so that no label appears between two others.

mod group;

use std::ops::Range;
use std::sync::{Arc, Mutex};

use rayon::prelude::*;
use wh_mesh::{Grid, Point};

use self::group::{Between, Group, Loaded, blend};
use crate::array::room_for;
use crate::array_file::in_memory;
use crate::boxes::BoxReader;
use crate::resample::snapped;
use crate::{Array, ArrayFile, Mean};

/// The samples that are formed at once for resampling: 16 MB.
const SAMPLES_AT_ONCE: usize = 1 << 21;

/// The samples in one thread's piece of work, enough to hide the cost of handing it out.
const SAMPLES_A_TASK: usize = 1 << 12;

/// The arguments of a formula begin with x, y and z.
const COORDINATES: usize = 3;

/// A function of x, y, z and then one value for each array. It may refuse them with a reason.
pub type Formula<'a> = dyn Fn(&[f64]) -> Result<f64, String> + Send + Sync + 'a;

/// An array and the place of its values.
pub struct Placed {
    /// The values.
    pub file: ArrayFile,
    /// Their nodes.
    pub grid: Grid,
    /// Along each axis, whether the samples are joined by straight lines. If not, each fills its cell.
    pub is_linear: [bool; 3],
}

/// Arrays that are combined on one lattice.
pub struct Combination {
    groups: Vec<Group>,
    lattice: Grid,
    argument_count: usize,
    /// Whether the formulas may depend on x, y and z.
    uses_position: bool,
}

impl Combination {
    /// Along each axis the lattice has the samples of the finest of `arrays`, each split into an odd
    /// number of parts if they are farther apart than `widest`. So a cell's edges stay where they are.
    ///
    /// # Errors
    ///
    /// If the lattice has more nodes than a grid may.
    ///
    /// # Panics
    ///
    /// Unless there is an array, and all have the same dimension.
    pub fn new(arrays: Vec<Placed>, widest: [f64; 3]) -> Result<Self, String> {
        let mut shape = Vec::new();
        let mut spacing = Vec::new();
        let mut origin = Vec::new();
        for (axis, widest) in widest.iter().enumerate().take(arrays[0].grid.dim()) {
            let grids = arrays.iter().map(|array| &array.grid);
            let finest = grids.min_by(|a, b| a.spacing()[axis].total_cmp(&b.spacing()[axis]));
            let finest = finest.expect("there is an array");
            let parts = snapped(finest.spacing()[axis] / widest).ceil() as usize | 1;
            shape.push(
                (finest.shape()[axis] - 1)
                    .saturating_mul(parts)
                    .saturating_add(1),
            );
            spacing.push(finest.spacing()[axis] / parts as f64);
            origin.push(finest.origin()[axis]);
        }
        let lattice = Grid::new(&shape, &spacing).and_then(|grid| grid.with_origin(&origin));

        let argument_count = COORDINATES + arrays.len();
        let mut groups: Vec<Group> = Vec::new();
        for (index, array) in arrays.into_iter().enumerate() {
            let member = (COORDINATES + index, Mutex::new(BoxReader::new(array.file)));
            match groups.iter_mut().find(|group| group.grid == array.grid) {
                Some(group) => group.members.push(member),
                None => groups.push(Group {
                    grid: array.grid,
                    is_linear: array.is_linear,
                    members: vec![member],
                }),
            }
        }
        Ok(Self {
            groups,
            lattice: lattice.map_err(|error| error.to_string())?,
            argument_count,
            uses_position: true,
        })
    }

    /// Says whether the formulas depend on the position. If not, samples with equal values share one call.
    pub fn with_position(self, uses_position: bool) -> Self {
        Self {
            uses_position,
            ..self
        }
    }

    /// The nodes at which the formula is taken.
    pub fn lattice(&self) -> &Grid {
        &self.lattice
    }

    /// The values of `formula` in a box of the lattice, which is not empty, in C order.
    ///
    /// # Errors
    ///
    /// If an array cannot be read, or the formula refuses its values.
    pub fn read(&self, window: &[Range<usize>], formula: &Formula) -> Result<Vec<f64>, String> {
        let coordinates: [Vec<f64>; 3] = [0, 1, 2].map(|axis| match window.get(axis) {
            Some(nodes) => (nodes
                .clone()
                .map(|node| self.lattice.coordinate(axis, node)))
            .collect(),
            None => vec![0.0],
        });
        let locate = |group: &Group| -> [Vec<Between>; 3] {
            let along = |axis: usize| {
                coordinates[axis]
                    .iter()
                    .map(move |&x| group.locate(axis, x))
            };
            [0, 1, 2].map(|axis| along(axis).collect())
        };
        let tables: Vec<_> = self.groups.iter().map(locate).collect();
        let load = |(group, table): (&Group, &[Vec<Between>; 3])| {
            let span = |places: &Vec<Between>| places[0].lower..places[places.len() - 1].end();
            group.load(table.each_ref().map(span))
        };
        let loaded = self.groups.iter().zip(&tables).map(load);
        let loaded: Vec<Loaded> = loaded.collect::<Result<_, _>>().map_err(reason)?;

        let [planes, rows, columns] = coordinates.each_ref().map(Vec::len);
        let mut values = room_for(planes * rows * columns).map_err(reason)?;
        values.resize(planes * rows * columns, 0.0);
        let is_sample_for_sample = !self.uses_position
            && tables
                .iter()
                .flatten()
                .all(|places| Between::are_consecutive(places));
        let arrays: Vec<_> = loaded.iter().flat_map(Loaded::members).collect();
        let fill = |(task, values): (usize, &mut [f64])| {
            let start = task * SAMPLES_A_TASK;
            let repeats = |offset: usize| {
                is_sample_for_sample
                    && offset > start
                    && arrays
                        .iter()
                        .all(|array| array[offset].to_bits() == array[offset - 1].to_bits())
            };
            let mut last = 0.0;
            let mut arguments = vec![0.0; self.argument_count];
            let mut places = vec![[Between::default(); 3]; tables.len()];
            for (offset, value) in (start..).zip(values) {
                if repeats(offset) {
                    *value = last;
                    continue;
                }
                let row = offset / columns;
                let index = [row / rows, row % rows, offset % columns];
                for (axis, sample) in index.into_iter().enumerate() {
                    arguments[axis] = coordinates[axis][sample];
                    for (place, table) in places.iter_mut().zip(&tables) {
                        place[axis] = table[axis][sample];
                    }
                }
                last = blend(&loaded, &places, &mut arguments, formula)?;
                *value = last;
            }
            Ok(())
        };
        let tasks = values.par_chunks_mut(SAMPLES_A_TASK).enumerate();
        let first_refusal = tasks.map(fill).find_first(Result::is_err);
        first_refusal.unwrap_or(Ok::<(), String>(()))?;
        Ok(values)
    }

    /// Shows `visit` the values of `formula` on the whole lattice, some planes at a time.
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read).
    pub fn scan(&self, formula: &Formula, mut visit: impl FnMut(&[f64])) -> Result<(), String> {
        let shape = self.lattice.shape();
        let mut window: Vec<_> = shape.iter().map(|&len| 0..len).collect();
        let count = self.planes_at_once();
        for first in (0..shape[0]).step_by(count) {
            window[0] = first..shape[0].min(first + count);
            visit(&self.read(&window, formula)?);
        }
        Ok(())
    }

    fn planes_at_once(&self) -> usize {
        let plane = self.lattice.node_count() / self.lattice.shape()[0];
        (SAMPLES_AT_ONCE / plane).max(1)
    }

    /// The values of `formula` on `planes` of `onto`, as [`ArrayFile::resampled_planes`] would give them
    /// from a file that held them.
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read), and if the lattice does not cover `onto`.
    pub fn resampled_planes(
        &self,
        onto: &Grid,
        planes: Range<usize>,
        mean: Mean,
        formula: &Formula,
    ) -> Result<Vec<f64>, String> {
        let coarsening = |axis: usize| onto.spacing()[axis] / self.lattice.spacing()[axis];
        let samples_for = |axis: usize, nodes: Range<usize>| {
            let index = |node| {
                let distance = onto.coordinate(axis, node) - self.lattice.origin()[axis];
                distance / self.lattice.spacing()[axis]
            };
            // Half a cell of the coarser grid, and a sample more for rounding.
            let margin = 0.5 * coarsening(axis).max(1.0) + 1.0;
            let end = (index(nodes.end - 1) + margin).ceil() as usize + 1;
            (index(nodes.start) - margin) as usize..end.min(self.lattice.shape()[axis])
        };

        let count = ((self.planes_at_once() as f64 / coarsening(0)) as usize).max(1);
        let plane_len = onto.node_count() / onto.shape()[0];
        let mut values = room_for(planes.len() * plane_len).map_err(reason)?;
        for first in planes.clone().step_by(count) {
            let part = first..planes.end.min(first + count);
            let window: Vec<_> = (0..onto.dim())
                .map(|axis| match axis {
                    0 => samples_for(axis, part.clone()),
                    _ => samples_for(axis, 0..onto.shape()[axis]),
                })
                .collect();
            let shape: Vec<usize> = window.iter().map(Range::len).collect();
            let origin: Vec<f64> = (window.iter().enumerate())
                .map(|(axis, samples)| self.lattice.coordinate(axis, samples.start))
                .collect();
            let from = Grid::new(&shape, self.lattice.spacing())
                .and_then(|grid| grid.with_origin(&origin))
                .map_err(reason)?;

            let samples = in_memory(&shape, Arc::new(self.read(&window, formula)?));
            let means = samples.and_then(|file| file.means_on(&from, onto, part, mean));
            values.extend(means.map(Array::into_values).map_err(reason)?);
        }
        Ok(values)
    }

    /// Reads every array whole, so that a formula can be taken at any point.
    ///
    /// # Errors
    ///
    /// If an array cannot be read or held.
    pub fn into_held(self) -> Result<HeldCombination, String> {
        let whole = |group: &Group| {
            group.load([0, 1, 2].map(|axis| 0..group.grid.shape().get(axis).copied().unwrap_or(1)))
        };
        let loaded: Result<_, _> = self.groups.iter().map(whole).collect();
        Ok(HeldCombination {
            loaded: loaded.map_err(reason)?,
            combination: self,
        })
    }
}

/// A [`Combination`] whose arrays are in memory.
pub struct HeldCombination {
    combination: Combination,
    loaded: Vec<Loaded>,
}

impl HeldCombination {
    /// The value of `formula` at `point`. Past an array's edge, its values are those at the edge.
    ///
    /// # Errors
    ///
    /// If the formula refuses the values there.
    pub fn at(&self, point: Point, formula: &Formula) -> Result<f64, String> {
        let locate = |group: &Group| [0, 1, 2].map(|axis| group.locate(axis, point[axis]));
        let places: Vec<_> = self.combination.groups.iter().map(locate).collect();
        let mut arguments = point.to_vec();
        arguments.resize(self.combination.argument_count, 0.0);
        blend(&self.loaded, &places, &mut arguments, formula)
    }
}

fn reason(error: impl ToString) -> String {
    error.to_string()
}
