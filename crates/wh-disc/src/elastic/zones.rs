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

    /// The columns of a row at which a `difference` has variables, each range with its first variable.
    #[inline(always)]
    pub fn spans(&self, difference: Difference, mut row: [usize; 2]) -> [(Range<usize>, usize); 2] {
        let dim = self.by_axis.len();
        let zone = &self.by_axis[difference.axis];
        let [low, high] = zone.ends;
        let first = |[plane, row]: [usize; 2]| {
            zone.start
                + ((plane * zone.rows + row) * 2 * dim + difference.index_on_axis(dim))
                    * zone.line_len
        };
        if difference.axis + 1 == dim {
            return [(0..low, first(row)), (high..self.width, first(row) + low)];
        }
        let index = &mut row[difference.axis];
        if (low..high).contains(index) {
            return [(0..0, 0), (0..0, 0)];
        }
        if *index >= high {
            *index -= high - low;
        }
        [(0..self.width, first(row)), (0..0, 0)]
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
