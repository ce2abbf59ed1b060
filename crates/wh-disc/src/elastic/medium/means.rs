//! The means of the channels around each place.
//!
//! They are band-limited, as for the scalar equation. The kernel is that of Lagrange's interpolation, so a smooth medium
//! keeps the stencil's order, and values on the nodes stay as they are. Near a strong contrast that would ring below
//! zero, so means over cells are taken there.

use std::ops::Range;

use rayon::prelude::*;

use super::array::{Array, Span};
use super::channels::{Channel, Needs};
use super::lattice::{Lattice, Material};
use crate::DiscError;
use crate::band_limit::{Line, Row, Rule, Separable};
use crate::elastic::places::{At, Place, moved};

/// The samples that are read at once: 8 MB for each field.
const SAMPLES_AT_ONCE: usize = 1 << 20;

/// Each has its five fields, as read and as gathered. A medium that jumps has at least so many for each node.
const VALUES_OF_A_SAMPLE: usize = 10;
const SAMPLES_OF_A_NODE: usize = 16;

/// Neighbours that differ by more than this ratio make a strong contrast. The filter overshoots by a tenth of a jump.
pub(super) const STRONG: f64 = 4.0;

/// A smaller ratio beside such a contrast is not part of it.
const LEAST_STEP: f64 = 1.2;

/// A filtered value that is further than this ratio from the mean over its cell is not trusted.
const MOST_RINGING: f64 = 2.0;

/// A share of solid that is this close to 0 or 1 is rounding.
const ROUNDING: f64 = 1e-9;

/// Whether two positive values make a strong contrast, or just one is zero.
pub(in crate::elastic) fn is_strong(a: f64, b: f64) -> bool {
    a > STRONG * b || b > STRONG * a
}

/// Whether a strong contrast in `value` lies between `at` and the next place along `axis`. A cell that it cuts splits it into
/// two steps, and both count.
pub(in crate::elastic) fn jumps_after(at: At, axis: usize, value: impl Fn(At) -> f64) -> bool {
    let own = value(at);
    let next = value(moved(at, axis, 1));
    let is_a_step = own > LEAST_STEP * next || next > LEAST_STEP * own;
    let goes_on = |by: isize, other: f64| {
        let outer = value(moved(at, axis, by));
        outer > 0.0 && is_strong(outer, other)
    };
    is_a_step && (is_strong(own, next) || goes_on(-1, next) || goes_on(2, own))
}

/// The weights from the lattice to the places.
pub(in crate::elastic) struct Filters {
    /// By place: the means over cells, and then the band-limited ones, unless the order is 2.
    pub by_place: Vec<Vec<Separable>>,
    pub spans: Vec<Span>,
    /// The samples that any of them draws on.
    pub window: Vec<Range<usize>>,
    /// How many nodes away each axis's kernel feels an interface.
    ringing: [usize; 3],
}

/// How many nodes away the kernel of this `reach` feels an interface along `axis`.
pub(super) fn ringing(lattice: &Lattice, reach: usize, axis: usize) -> usize {
    let stretch = lattice.line(axis).cells_of(Line::of(lattice.grid, axis));
    (reach as f64 * stretch.max(1.0)).ceil() as usize
}

impl Filters {
    /// For the grid's `planes`, and a stencil of this `reach`.
    pub fn new(lattice: &Lattice, planes: &Range<usize>, reach: usize) -> Self {
        let grid = lattice.grid;
        let rows = |axis: usize, is_between: bool, is_smooth: bool| -> Vec<Row> {
            let Some(samples) = lattice.lines[axis] else {
                return vec![Row::new(vec![(0, 1.0)])];
            };
            let nodes = Line::of(grid, axis);
            let rule = Rule::midpoints(samples, nodes);
            let last = (nodes.len - 1) as f64;
            let row = |index: usize| {
                let centre = (index as f64 - 0.5 * f64::from(is_between)).clamp(0.0, last);
                // A PML continues the ends, which must therefore have the true medium.
                match is_smooth && centre > 0.0 && centre < last {
                    true => rule.around_with(centre, [false; 2], reach, |x| lagrange(reach, x)),
                    false => Row::over(
                        samples,
                        nodes,
                        (centre - 0.5).max(0.0)..(centre + 0.5).min(last),
                    ),
                }
            };
            let span = if axis == 0 {
                planes.clone()
            } else {
                0..nodes.len
            };
            (span.start..span.end + usize::from(is_between))
                .map(row)
                .collect()
        };
        let kinds = if reach > 1 {
            &[false, true][..]
        } else {
            &[false]
        };
        let of_place = |place: Place| {
            let filter = |&is_smooth: &bool| {
                let axes = 0..grid.dim();
                Separable::new(
                    axes.map(|axis| rows(axis, place.is_between(axis), is_smooth))
                        .collect(),
                )
            };
            kinds.iter().map(filter).collect()
        };
        let mut by_place: Vec<Vec<Separable>> = Place::all(grid.dim()).map(of_place).collect();

        let mut window = by_place[0][0].window.clone();
        for filter in by_place.iter_mut().flatten() {
            filter.cover(&window);
            window.clone_from(&filter.window);
        }
        by_place
            .iter_mut()
            .flatten()
            .for_each(|filter| filter.cover(&window));
        let span = |filters: &Vec<Separable>| Span {
            first_plane: planes.start,
            shape: [0, 1, 2].map(|axis| filters[0].rows().get(axis).map_or(1, Vec::len)),
        };
        Self {
            spans: by_place.iter().map(span).collect(),
            by_place,
            window,
            ringing: [0, 1, 2].map(|axis| match axis < grid.dim() {
                true => ringing(lattice, reach, axis),
                false => 0,
            }),
        }
    }
}

/// The weight at the distance x in interpolation through `2 · reach` nodes.
fn lagrange(reach: usize, x: f64) -> f64 {
    let x = x.abs();
    let first = x as isize + 1 - reach as isize;
    let others = (first..first + 2 * reach as isize).filter(|&node| node != 0);
    let weight: f64 = others.map(|node| 1.0 - x / node as f64).product();
    if first <= 0 { weight } else { 0.0 }
}

/// The channels at each place.
pub(in crate::elastic) struct Means {
    pub needs: Needs,
    pub spacing: Vec<f64>,
    /// By place and channel.
    arrays: Vec<[Option<Array<f64>>; Channel::ALL.len()]>,
    /// By place, where the means are band-limited.
    pub is_smooth: Vec<Array<bool>>,
    /// The nodes at which the filter would ring with a strong contrast or a contact, and whether there are any.
    pub near_contrast: Array<bool>,
    pub has_strong_contrast: bool,
    /// The least speed of any sample's slowest wave.
    pub slowest: f64,
}

/// One channel at one place through one filter, as the lattice streams past.
struct Sum {
    place: Place,
    channel: Channel,
    kind: usize,
    values: Vec<[f64; 1]>,
}

impl Means {
    pub fn new(lattice: &Lattice, filters: &Filters, needs: Needs) -> Result<Self, DiscError> {
        let mut sums = Vec::new();
        for channel in Channel::ALL {
            for place in Place::all(needs.dim).filter(|&place| channel.is_needed(place, needs)) {
                let kinds = filters.by_place[place.index()].iter().enumerate();
                for (kind, filter) in kinds.take(channel.kinds()) {
                    sums.push(Sum {
                        place,
                        channel,
                        kind,
                        values: filter.zeros(filters.spans[place.index()].shape[0]),
                    });
                }
            }
        }
        let slowest = add_up(lattice, filters, &mut sums)?;

        let empty = || Place::all(needs.dim).map(|_| Default::default()).collect();
        let mut by_kind: [Vec<[Option<Array<f64>>; Channel::ALL.len()]>; 2] = [empty(), empty()];
        for sum in sums {
            let mut values = sum.values.into_flattened();
            if sum.channel == Channel::Solid {
                let is_pure = |share: &&mut f64| (**share - share.round()).abs() < ROUNDING;
                values
                    .iter_mut()
                    .filter(is_pure)
                    .for_each(|share| *share = share.round());
            }
            by_kind[sum.kind][sum.place.index()][sum.channel as usize] = Some(Array {
                span: filters.spans[sum.place.index()],
                values,
            });
        }
        let [over_cells, smooth] = by_kind;
        let mut means = Self {
            needs,
            spacing: lattice.grid.spacing().to_vec(),
            arrays: over_cells,
            is_smooth: Vec::new(),
            near_contrast: Array::constant(false),
            has_strong_contrast: false,
            slowest,
        };
        let near_contrast = means.near_strong_contrasts(filters);
        means.has_strong_contrast = near_contrast.values.contains(&true);
        for (place, smooth) in Place::all(needs.dim).zip(smooth) {
            means.take_smooth(place, filters.spans[place.index()], &smooth, &near_contrast);
        }
        means.near_contrast = near_contrast;
        Ok(means)
    }

    /// The most values that [`new`](Self::new) holds for so many `nodes`.
    pub fn most_values(nodes: usize, needs: Needs) -> f64 {
        let arrays = |channel: Channel| {
            let places = Place::all(needs.dim).filter(|&place| channel.is_needed(place, needs));
            places.count() * channel.kinds()
        };
        let arrays: usize = Channel::ALL.into_iter().map(arrays).sum();
        let samples = SAMPLES_AT_ONCE.min(nodes.saturating_mul(SAMPLES_OF_A_NODE));
        arrays as f64 * nodes as f64 + (VALUES_OF_A_SAMPLE * samples) as f64
    }

    fn near_strong_contrasts(&self, filters: &Filters) -> Array<bool> {
        let span = filters.spans[Place::NODE.index()];
        let differs = |at: At, axis: usize| {
            let jumps =
                |channel: Channel| jumps_after(at, axis, |at| self.at(Place::NODE, channel, at));
            self.solid(Place::NODE, at) != self.solid(Place::NODE, moved(at, axis, 1))
                || [Channel::Compliance, Channel::Rigidity, Channel::Density]
                    .into_iter()
                    .any(jumps)
        };
        let ahead = span.map(|at| {
            (0..self.needs.dim)
                .map(|axis| u8::from(differs(at, axis)) << axis)
                .sum::<u8>()
        });
        let mut marks = span.map(|at| {
            ahead.at(at) != 0
                || (0..self.needs.dim).any(|axis| ahead.at(moved(at, axis, -1)) >> axis & 1 == 1)
        });
        if marks.values.contains(&true) {
            for (axis, reach) in filters
                .ringing
                .map(|reach| reach as isize)
                .into_iter()
                .enumerate()
            {
                marks = span.map(|at| (-reach..=reach).any(|by| marks.at(moved(at, axis, by))));
            }
        }
        marks
    }

    /// Replaces the means over cells at `place` by the `smooth` ones, where those can be trusted.
    fn take_smooth(
        &mut self,
        place: Place,
        span: Span,
        smooth: &[Option<Array<f64>>],
        near_contrast: &Array<bool>,
    ) {
        let arrays = &mut self.arrays[place.index()];
        let checked: Vec<[&Array<f64>; 2]> = Channel::ALL
            .into_iter()
            .filter(|channel| channel.must_stay_positive())
            .filter_map(|channel| {
                Some([
                    smooth[channel as usize].as_ref()?,
                    arrays[channel as usize].as_ref()?,
                ])
            })
            .collect();
        let is_smooth = span.map(|at| {
            let before =
                [0, 1, 2].map(|axis| at[axis].saturating_sub(place.is_between(axis).into()));
            let is_tame = |[smooth, mean]: &[&Array<f64>; 2]| {
                (mean.at(at) / MOST_RINGING..=mean.at(at) * MOST_RINGING).contains(&smooth.at(at))
            };
            !checked.is_empty()
                && !near_contrast.at(at)
                && !near_contrast.at(before)
                && checked.iter().all(is_tame)
        });
        arrays.par_iter_mut().zip(smooth).for_each(|pair| {
            let (Some(means), Some(smooth)) = pair else {
                return;
            };
            for ((mean, smooth), is_smooth) in means
                .values
                .iter_mut()
                .zip(&smooth.values)
                .zip(&is_smooth.values)
            {
                *mean = if *is_smooth { *smooth } else { *mean };
            }
        });
        self.is_smooth.push(is_smooth);
    }

    pub fn array(&self, place: Place, channel: Channel) -> Option<&Array<f64>> {
        self.arrays[place.index()][channel as usize].as_ref()
    }

    /// A channel that the place does not need is zero.
    #[inline]
    pub fn at(&self, place: Place, channel: Channel, at: At) -> f64 {
        self.array(place, channel).map_or(0.0, |array| array.at(at))
    }

    /// The share of the cell around a place that is solid.
    #[inline]
    pub fn solid(&self, place: Place, at: At) -> f64 {
        match self.needs.has_contacts {
            true => self.at(place, Channel::Solid, at),
            false => f64::from(self.at(Place::NODE, Channel::Rigidity, [0; 3]) > 0.0),
        }
    }

    pub fn span(&self, place: Place) -> Span {
        self.is_smooth[place.index()].span
    }
}

/// Passes the whole window through `sums`, and gives its least speed.
fn add_up(lattice: &Lattice, filters: &Filters, sums: &mut [Sum]) -> Result<f64, DiscError> {
    let window = &filters.window;
    let plane_len: usize = window[1..].iter().map(Range::len).product();
    let count = (SAMPLES_AT_ONCE / plane_len).max(rayon::current_num_threads());
    let mut reader = lattice.reader(window);
    let mut slowest = f64::INFINITY;
    for first in window[0].clone().step_by(count) {
        let planes = first..window[0].end.min(first + count);
        let materials = reader.next(&planes)?;
        let digest = |plane: usize| {
            let samples = plane * plane_len..(plane + 1) * plane_len;
            let materials: Vec<Material> = samples.map(|sample| materials.at(sample)).collect();
            let mut across = Vec::new();
            for sums in sums.chunk_by(|a, b| a.channel == b.channel) {
                let channel = sums[0].channel;
                let values: Vec<[f64; 1]> = materials.iter().map(|&at| [channel.of(at)]).collect();
                let filter =
                    |sum: &Sum| filters.by_place[sum.place.index()][sum.kind].across(&values);
                across.extend(sums.iter().map(filter));
            }
            let speeds = materials
                .iter()
                .map(|at| if at[1] > 0.0 { at[1] } else { at[0] });
            (across, speeds.fold(f64::INFINITY, f64::min))
        };
        let mut digests: Vec<_> = (0..planes.len()).into_par_iter().map(digest).collect();
        slowest = digests
            .iter()
            .fold(slowest, |least, digest| least.min(digest.1));
        for (number, sum) in sums.iter_mut().enumerate() {
            let across = digests
                .iter_mut()
                .map(|digest| std::mem::take(&mut digest.0[number]));
            let across: Vec<_> = across.collect();
            filters.by_place[sum.place.index()][sum.kind].along(&mut sum.values, 0, &across, first);
        }
    }
    Ok(slowest)
}
