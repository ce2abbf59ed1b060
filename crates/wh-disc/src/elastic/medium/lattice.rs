//! The samples on which the fields of an elastic medium are combined. Along each axis they are the finest that any field needs.

use std::ops::Range;

use rayon::prelude::*;
use wh_mesh::Grid;

use crate::band_limit::{Feed, Line, Model, Row, Separable, has_jumps};
use crate::medium::requirement;
use crate::samples::Samples;
use crate::slab::{Slab, nodes_of};
use crate::{DiscError, Field, Quantity};

/// A function that jumps gets about this many samples in all, and this many in a cell along each axis. An interface is
/// placed to half a sample.
const SAMPLES_BESIDE_JUMPS: f64 = 16e6;
const SAMPLES_IN_A_CELL: [usize; 2] = [4, 64];

/// The samples of a function that one thread takes at a time.
const SAMPLES_IN_A_JOB: usize = 2048;

/// The speeds of P and S waves, the density, and the two quality factors.
pub(in crate::elastic) type Fields<'a> = [(&'a Field<f64>, Quantity); 5];

/// Those at a point.
pub(in crate::elastic) type Material = [f64; 5];

const SHEAR_SPEED: usize = 1;

pub(in crate::elastic) struct Lattice<'a> {
    pub grid: &'a Grid,
    fields: Fields<'a>,
    /// It is `None` along an axis on which nothing varies.
    pub lines: Vec<Option<Line>>,
    /// Whether coarse models are joined by straight lines. Between a fluid and a solid, those would make shear waves
    /// of any slowness.
    joins_sketches: bool,
}

impl<'a> Lattice<'a> {
    /// If it `spans_every_axis`, it has at least the grid's nodes. Every rank must call it.
    pub fn new(
        grid: &'a Grid,
        fields: Fields<'a>,
        slab: &Slab,
        spans_every_axis: bool,
    ) -> Result<Self, DiscError> {
        let mut jumps_along = [false; 3];
        for (field, quantity) in fields {
            if let Some(function) = field.as_function()
                && has_jumps(field, quantity, grid, slab)?
            {
                (0..3).for_each(|axis| jumps_along[axis] |= function.varies_along[axis]);
            }
        }
        let jumping = || (0..grid.dim()).filter(|&axis| jumps_along[axis]);
        let cells: f64 = jumping().map(|axis| grid.shape()[axis] as f64).product();
        let affordable = (SAMPLES_BESIDE_JUMPS / cells).powf(1.0 / jumping().count() as f64);
        let parts = (affordable as usize).clamp(SAMPLES_IN_A_CELL[0], SAMPLES_IN_A_CELL[1]) / 2 * 2;

        let line = |axis: usize| {
            let nodes = Line::of(grid, axis);
            let spacing = nodes.spacing / parts as f64;
            let divided = Line {
                origin: nodes.origin + 0.5 * spacing,
                spacing,
                len: (nodes.len - 1) * parts,
            };
            let own = |field: &Field<f64>| match (field.model(), field.as_function()) {
                (Some(model), _) if !model.is_sketch_along(axis) => Some(model.line(axis)),
                (_, Some(function)) => function.varies_along[axis].then_some(nodes),
                _ => field.as_constant().is_none().then_some(nodes),
            };
            let wanted = fields.iter().filter_map(|(field, _)| own(field));
            wanted
                .chain(jumps_along[axis].then_some(divided))
                .min_by(|a, b| a.cells_of(*b).total_cmp(&1.0))
                .or(spans_every_axis.then_some(nodes))
        };

        let is_sketch = |model: &&Model| (0..grid.dim()).any(|axis| model.is_sketch_along(axis));
        let mut joins_sketches = true;
        if let Some(model) = fields[SHEAR_SPEED].0.model().filter(is_sketch) {
            let whole = model.own_grid().shape().iter().map(|&len| 0..len).collect();
            joins_sketches = !slab
                .agree(model.read_as(Quantity::ShearSpeed, whole))?
                .contains(&0.0);
        }
        Ok(Self {
            grid,
            fields,
            lines: (0..grid.dim()).map(line).collect(),
            joins_sketches,
        })
    }

    /// Whether the medium may have both a fluid and a solid. Every rank must call it.
    pub fn may_have_contacts(&self, slab: &Slab) -> Result<bool, DiscError> {
        let (field, quantity) = self.fields[SHEAR_SPEED];
        let is_on_nodes =
            |axis: usize| self.lines[axis].is_none_or(|line| line == Line::of(self.grid, axis));
        if field.as_constant().is_some() {
            return Ok(false);
        }
        if field.model().is_some() || !(0..self.grid.dim()).all(is_on_nodes) {
            return Ok(true);
        }
        let speeds = slab.agree(field.sample(quantity, self.grid, &slab.own))?;
        Ok(slab.part.ranks().any(speeds.as_slice().contains(&0.0)))
    }

    /// The samples along `axis`. If nothing varies there, the first node stands for all.
    pub fn line(&self, axis: usize) -> Line {
        self.lines[axis].unwrap_or(Line {
            len: 1,
            ..Line::of(self.grid, axis)
        })
    }

    /// Along each axis, the weights that give the samples in `window` from the values of a field: a model's, or those on the
    /// nodes. It is `None` if the two are the same.
    pub fn resampling(&self, part: usize, window: &[Range<usize>]) -> Option<Vec<Vec<Row>>> {
        let model = self.fields[part].0.model();
        let own = |axis: usize| model.map_or(Line::of(self.grid, axis), |model| model.line(axis));
        let rows = |axis: usize| {
            let is_joined =
                self.joins_sketches && model.is_some_and(|model| model.is_sketch_along(axis));
            let row = |sample: usize| match is_joined {
                true => Row::cell_mean(own(axis), self.line(axis), sample),
                false => {
                    let nearest = own(axis).index_within(self.line(axis), sample).round();
                    Row::new(vec![(nearest as usize, 1.0)])
                }
            };
            window[axis].clone().map(row).collect()
        };
        let axes = 0..self.grid.dim();
        let differs = axes.clone().any(|axis| own(axis) != self.line(axis));
        differs.then(|| axes.map(rows).collect())
    }

    /// Gives the materials in `window`, plane by plane.
    pub fn reader<'w>(&'w self, window: &'w [Range<usize>]) -> Reader<'w> {
        let grid = self.grid;
        let feed = |part: usize| {
            let (field, quantity) = self.fields[part];
            if field.is_function() || field.as_constant().is_some() {
                return None;
            }
            let mut weights = self.resampling(part, window).map(Separable::new);
            if let Some(model) = field.model() {
                return Some(Feed::with_reader(window, weights, move |window| {
                    model.read_as(quantity, window)
                }));
            }

            // Values on the nodes come in whole planes.
            if let Some(weights) = &mut weights {
                let mut whole: Vec<_> = grid.shape().iter().map(|&nodes| 0..nodes).collect();
                whole[0] = weights.window[0].clone();
                weights.cover(&whole);
            }
            Some(Feed::with_reader(window, weights, move |window| {
                let first = nodes_of(grid, &window[0]).start;
                let position = |node| grid.position(first + node)[..grid.dim()].to_vec();
                let values = field.sample(quantity, grid, &window[0])?;
                let values = values.require(quantity, requirement(quantity), position)?;
                Ok(values.as_slice().to_vec())
            }))
        };
        Reader {
            lattice: self,
            window,
            feeds: (0..self.fields.len()).map(feed).collect(),
        }
    }
}

pub(in crate::elastic) struct Reader<'a> {
    lattice: &'a Lattice<'a>,
    window: &'a [Range<usize>],
    feeds: Vec<Option<Feed<'a>>>,
}

/// Each field on some planes of the lattice.
pub(in crate::elastic) struct Materials(Vec<Samples<'static, f64>>);

impl Materials {
    #[inline]
    pub fn at(&self, sample: usize) -> Material {
        std::array::from_fn(|part| self.0[part].at(sample))
    }
}

impl Reader<'_> {
    /// The `planes`, which follow those of the last call.
    pub fn next(&mut self, planes: &Range<usize>) -> Result<Materials, DiscError> {
        let lattice = self.lattice;
        let dim = lattice.grid.dim();
        let mut window = self.window.to_vec();
        window[0] = planes.clone();
        let count: usize = window.iter().map(Range::len).product();
        let coordinate = |axis: usize, sample: usize| {
            let Some(range) = window.get(axis) else {
                return 0.0;
            };
            let stride: usize = window[axis + 1..].iter().map(Range::len).product();
            let line = lattice.line(axis);
            let (low, high) = lattice.grid.extent(axis);
            (line.origin + line.spacing * (range.start + sample / stride % range.len()) as f64)
                .clamp(low, high)
        };
        let position = |sample: usize| (0..dim).map(|axis| coordinate(axis, sample)).collect();

        let read = |(feed, (field, quantity)): (&mut Option<Feed>, &(&Field<f64>, Quantity))| {
            let samples = match (feed, field.as_function()) {
                (Some(feed), _) => Samples::Varying(feed.next(planes)?.into()),
                (_, Some(function)) => {
                    let job = |first: usize| {
                        let samples = first..count.min(first + SAMPLES_IN_A_JOB);
                        let lists: [Vec<f64>; 3] = [0, 1, 2]
                            .map(|axis| samples.clone().map(|k| coordinate(axis, k)).collect());
                        function.at_each(lists.each_ref().map(Vec::as_slice))
                    };
                    let firsts = (0..count).into_par_iter().step_by(SAMPLES_IN_A_JOB);
                    Samples::Varying(firsts.map(job).collect::<Vec<_>>().concat().into())
                }
                _ => Samples::Constant(field.at(0, [0.0; 3])),
            };
            samples.require(*quantity, requirement(*quantity), position)
        };
        let parts: Vec<_> = self
            .feeds
            .par_iter_mut()
            .zip(&lattice.fields)
            .map(read)
            .collect();
        let materials = Materials(parts.into_iter().collect::<Result<_, _>>()?);

        // The bulk modulus is `ρ (c_p² - 4c_s²/3)`.
        let is_unsound = |&sample: &usize| {
            let [speed, shear_speed, ..] = materials.at(sample);
            4.0 * shear_speed * shear_speed >= 3.0 * speed * speed
        };
        let samples = (0..count).into_par_iter().with_min_len(SAMPLES_IN_A_JOB);
        match samples.find_first(is_unsound) {
            None => Ok(materials),
            Some(sample) => {
                let [speed, shear_speed, ..] = materials.at(sample);
                Err(DiscError::Value {
                    quantity: Quantity::ShearSpeed,
                    value: format!("{shear_speed} beside a speed of {speed}"),
                    position: position(sample),
                    requirement: "under 0.866 times the speed, or the bulk modulus is not positive",
                })
            }
        }
    }
}
