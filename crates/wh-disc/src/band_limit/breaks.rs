//! The places along a segment where functions jump.

use wh_mesh::Point;

use super::material::{Functions, Material};

/// A smaller relative jump is not worth placing within its cell.
const LEAST_JUMP: f64 = 2e-3;

/// A jump is placed to this share of its segment.
const PRECISION: f64 = 1e-4;

/// A continuous rise counts as a jump if somewhere it is this many times steeper than on the whole.
const STEEPNESS: f64 = 3.0;

/// A resolved function stays within this relative distance of its chord across a cell.
const MOST_BEND: f64 = 0.02;

/// A jump, at a `fraction` of its segment.
pub(super) struct Break {
    pub fraction: f64,
    pub sides: [Material; 2],
}

/// Functions at evenly spaced points of a segment, its ends included.
pub(super) struct Scan<'a> {
    functions: &'a Functions<'a>,
    ends: [Point; 2],
    samples: Vec<Material>,
}

impl<'a> Scan<'a> {
    pub fn new(functions: &'a Functions<'a>, ends: [Point; 2], intervals: usize) -> Self {
        let sample = |k: usize| functions.at(between(ends, k as f64 / intervals as f64));
        Self {
            functions,
            ends,
            samples: (0..=intervals).map(sample).collect(),
        }
    }

    /// The jumps in order, at most one for each interval.
    pub fn breaks(&self) -> impl Iterator<Item = Break> {
        (0..self.samples.len() - 1).filter_map(|interval| self.bisect(interval))
    }

    /// Follows the larger change into ever smaller halves of an interval.
    fn bisect(&self, interval: usize) -> Option<Break> {
        let contrast = |[a, b]: [Material; 2]| self.functions.contrast(a, b);
        let whole = [self.samples[interval], self.samples[interval + 1]];
        let whole_width = 1.0 / (self.samples.len() - 1) as f64;

        let mut sides = whole;
        let mut width = whole_width;
        let mut fraction = (interval as f64 + 0.5) * width;
        while contrast(sides) > LEAST_JUMP {
            if width < PRECISION {
                return Some(Break { fraction, sides });
            }
            let middle = self.functions.at(between(self.ends, fraction));
            let halves = [[sides[0], middle], [middle, sides[1]]];
            let is_upper = contrast(halves[1]) > contrast(halves[0]);
            sides = halves[usize::from(is_upper)];
            width *= 0.5;
            fraction += if is_upper { 0.5 } else { -0.5 } * width;
        }
        let is_steep = contrast(sides) / width > STEEPNESS * contrast(whole) / whole_width;
        (is_steep && contrast(whole) > MOST_BEND).then_some(Break {
            fraction,
            sides: whole,
        })
    }

    /// Whether some sample is far from the straight line between the ends.
    pub fn bends(&self) -> bool {
        self.strays(|low, high, fraction, _| low + fraction * (high - low))
    }

    /// Whether there is more between the ends than they show: a peak, a dip or a second jump.
    pub fn hides_layer(&self) -> bool {
        self.strays(|low, high, _, value| value.clamp(low.min(high), low.max(high)))
            || self.breaks().nth(1).is_some()
    }

    /// Whether some sample is far from `expected(first value, last value, fraction, value)`.
    fn strays(&self, expected: impl Fn(f64, f64, f64, f64) -> f64) -> bool {
        let last = self.samples.len() - 1;
        let [low, high] = [0, last].map(|end| self.samples[end]);
        self.samples.iter().enumerate().any(|(k, sample)| {
            let fraction = k as f64 / last as f64;
            let near =
                [0, 1, 2].map(|part| expected(low[part], high[part], fraction, sample[part]));
            self.functions.contrast(*sample, near) > MOST_BEND
        })
    }
}

/// The point at a `fraction` of the way between two `ends`.
pub(super) fn between([from, to]: [Point; 2], fraction: f64) -> Point {
    [0, 1, 2].map(|axis| from[axis] + fraction * (to[axis] - from[axis]))
}
