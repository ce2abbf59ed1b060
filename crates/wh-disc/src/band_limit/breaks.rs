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
    samples: Vec<Material>,
    /// The jumps in order, at most one for each interval.
    pub breaks: Vec<Break>,
}

/// A segment, and the number of intervals in which it is searched.
pub(super) type Segment = ([Point; 2], usize);

/// Follows the larger change into ever smaller halves of an interval.
struct Bisection {
    whole: [Material; 2],
    whole_contrast: f64,
    whole_width: f64,
    sides: [Material; 2],
    contrast: f64,
    width: f64,
    /// The middle of what is left, as a share of the segment.
    fraction: f64,
}

impl Bisection {
    /// That of each interval between `samples` that may hold a jump.
    fn all(functions: &Functions, samples: &[Material]) -> impl Iterator<Item = Self> {
        let width = 1.0 / (samples.len() - 1) as f64;
        (0..samples.len() - 1).filter_map(move |interval| {
            let sides = [samples[interval], samples[interval + 1]];
            let contrast = functions.contrast(sides[0], sides[1]);
            (contrast > LEAST_JUMP).then_some(Self {
                whole: sides,
                whole_contrast: contrast,
                whole_width: width,
                sides,
                contrast,
                width,
                fraction: (interval as f64 + 0.5) * width,
            })
        })
    }

    fn is_over(&self) -> bool {
        self.contrast <= LEAST_JUMP || self.width < PRECISION
    }

    fn halve(&mut self, functions: &Functions, middle: Material) {
        let lower = functions.contrast(self.sides[0], middle);
        let upper = functions.contrast(middle, self.sides[1]);
        let is_upper = upper > lower;
        self.sides[usize::from(!is_upper)] = middle;
        self.contrast = if is_upper { upper } else { lower };
        self.width *= 0.5;
        self.fraction += if is_upper { 0.5 } else { -0.5 } * self.width;
    }

    fn found(&self) -> Option<Break> {
        let fraction = self.fraction;
        if self.contrast > LEAST_JUMP {
            let sides = self.sides;
            return Some(Break { fraction, sides });
        }
        let is_steep =
            self.contrast / self.width > STEEPNESS * self.whole_contrast / self.whole_width;
        (is_steep && self.whole_contrast > MOST_BEND).then_some(Break {
            fraction,
            sides: self.whole,
        })
    }
}

impl<'a> Scan<'a> {
    pub fn new(functions: &'a Functions<'a>, segment: Segment) -> Self {
        let samples: Vec<_> = places(segment).map(|place| functions.at(place)).collect();
        let bisect = |mut bisection: Bisection| {
            while !bisection.is_over() {
                bisection.halve(
                    functions,
                    functions.at(between(segment.0, bisection.fraction)),
                );
            }
            bisection.found()
        };
        Self {
            breaks: Bisection::all(functions, &samples)
                .filter_map(bisect)
                .collect(),
            functions,
            samples,
        }
    }

    /// The scan of each of `segments`. They are bisected in step, so the functions take many points at once.
    pub fn many(functions: &'a Functions<'a>, segments: &[Segment]) -> Vec<Self> {
        let all = functions.at_each(segments.iter().copied().flat_map(places));
        let mut rest = &all[..];
        let mut scans = Vec::with_capacity(segments.len());
        let mut bisections = Vec::new();
        for (index, (_, intervals)) in segments.iter().enumerate() {
            let samples;
            (samples, rest) = rest.split_at(intervals + 1);
            bisections
                .extend(Bisection::all(functions, samples).map(|bisection| (index, bisection)));
            scans.push(Self {
                functions,
                samples: samples.to_vec(),
                breaks: Vec::new(),
            });
        }

        let mut open: Vec<_> = bisections.iter_mut().collect();
        while !open.is_empty() {
            let middles = open
                .iter()
                .map(|(index, bisection)| between(segments[*index].0, bisection.fraction));
            let middles = functions.at_each(middles);
            for ((_, bisection), middle) in open.iter_mut().zip(middles) {
                bisection.halve(functions, middle);
            }
            open.retain(|(_, bisection)| !bisection.is_over());
        }
        for (index, bisection) in &bisections {
            scans[*index].breaks.extend(bisection.found());
        }
        scans
    }

    /// Whether some sample is far from the straight line between the ends.
    pub fn bends(&self) -> bool {
        self.strays(|low, high, fraction, _| low + fraction * (high - low))
    }

    /// Whether there is more between the ends than they show: a peak, a dip or a second jump.
    pub fn hides_layer(&self) -> bool {
        self.strays(|low, high, _, value| value.clamp(low.min(high), low.max(high)))
            || self.breaks.len() > 1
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

/// The ends of a segment's intervals.
fn places((ends, intervals): Segment) -> impl Iterator<Item = Point> {
    (0..intervals + 1).map(move |k| between(ends, k as f64 / intervals as f64))
}

/// The point at a `fraction` of the way between two `ends`.
pub(super) fn between([from, to]: [Point; 2], fraction: f64) -> Point {
    [0, 1, 2].map(|axis| from[axis] + fraction * (to[axis] - from[axis]))
}
