//! Where the PML's memory variables are kept. Each difference along an axis has one for each result in that axis's layers.

use std::ops::Range;

use super::places::Difference;
use super::staggered::Frame;
use crate::kernel::LANES;

#[derive(Debug, Clone)]
pub(super) struct Zones {
    by_axis: Vec<Zone>,
    width: usize,
    /// The number of variables.
    pub len: usize,
}

#[derive(Debug, Clone)]
struct Zone {
    /// The indices before the first and from the second on have variables. Along the rows they are whole vectors.
    ends: [usize; 2],
    start: usize,
    /// The rows of a plane, and the variables of a difference in a row, that are kept.
    rows: usize,
    line_len: usize,
}

/// The variables of one difference in one row.
pub(super) struct Band {
    /// The columns that have none.
    pub gap: Range<usize>,
    /// The number of the first variable, and the distance to the next row's.
    pub first: usize,
    pub row_stride: usize,
}

impl Zones {
    pub fn new(frame: &Frame) -> Self {
        let dim = frame.dim();
        let mut len = 0;
        let zone = |axis: usize| {
            let [low, high] = frame.axes[axis].zones();
            let (slot, ends) = match axis == frame.last() {
                true => {
                    let low = low.end.next_multiple_of(LANES);
                    let high = if high.is_empty() {
                        frame.width()
                    } else {
                        high.start / LANES * LANES
                    };
                    (2, [low, high.max(low)])
                }
                false => (axis, [low.end, high.start]),
            };
            let mut shape = frame.shape;
            shape[slot] -= ends[1] - ends[0];
            let start = len;
            len += 2 * dim * shape.iter().product::<usize>();
            Zone {
                ends,
                start,
                rows: shape[1],
                line_len: shape[2],
            }
        };
        Self {
            by_axis: (0..dim).map(zone).collect(),
            width: frame.width(),
            len,
        }
    }

    /// The variables of a `difference` in a `row`, on a grid of `dim` axes.
    #[inline(always)]
    pub fn band(&self, dim: usize, difference: Difference, mut row: [usize; 2]) -> Band {
        let zone = &self.by_axis[difference.axis];
        let [low, high] = zone.ends;
        let mut gap = low..high;
        if difference.axis + 1 < dim {
            let index = &mut row[usize::from(difference.axis > 0)];
            if (low..high).contains(index) {
                return Band {
                    gap: 0..self.width,
                    first: 0,
                    row_stride: 0,
                };
            }
            if *index >= high {
                *index -= high - low;
            }
            gap = self.width..self.width;
        }
        let row_stride = 2 * dim * zone.line_len;
        Band {
            gap,
            first: zone.start
                + (row[0] * zone.rows + row[1]) * row_stride
                + difference.index_on_axis(dim) * zone.line_len,
            row_stride,
        }
    }

    /// The arrays that go by planes, as the start of each and the variables in a plane.
    pub fn by_planes(&self) -> impl Iterator<Item = (usize, usize)> {
        let dim = self.by_axis.len();
        let arrays = self.by_axis[1..]
            .iter()
            .map(move |zone| (zone.start, 2 * dim * zone.rows * zone.line_len));
        arrays.filter(|array| array.1 > 0)
    }
}
