//! The peak of a field's magnitude, and the widths of the lobe around it.

/// The lobe ends where the magnitude has fallen to this share of the peak, which is -6 dB.
const EDGE: f64 = 0.5;

/// The search for the peak starts with steps of half a cell, and halves them so many times.
const HALVINGS: usize = 7;

/// It moves at most so many times with one step, which is enough to follow a ridge for a few cells.
const MOST_MOVES: usize = 16;

/// The halvings that find the lobe's edge within a step.
const BISECTIONS: usize = 12;

/// Where a field is strongest.
#[derive(Debug, Clone, PartialEq)]
pub struct Focus {
    /// The magnitude there.
    pub peak: f64,
    /// It may lie between nodes.
    pub position: Vec<f64>,
    /// Along each axis through it, the length over which the magnitude is at least half the peak.
    pub widths: Vec<f64>,
    /// Whether the region ends within each of those lengths, so that the whole lobe is wider.
    pub is_cut_off: Vec<bool>,
}

impl Focus {
    /// Climbs from the strongest `node` of a region whose nodes are `spacing` apart. `magnitude` is `None` outside it.
    pub fn around(
        node: &[f64],
        spacing: &[f64],
        magnitude: impl Fn(&[f64]) -> Option<f64>,
    ) -> Option<Self> {
        let moved = |from: &[f64], axis: usize, by: f64| {
            let mut to = from.to_vec();
            to[axis] += by;
            to
        };
        let mut position = node.to_vec();
        let mut peak = magnitude(node)?;
        for halving in 1..=HALVINGS {
            let share = 0.5_f64.powi(halving as i32);
            for _ in 0..MOST_MOVES {
                let before = peak;
                for (axis, by) in (0..node.len()).flat_map(|axis| [(axis, share), (axis, -share)]) {
                    let next = moved(&position, axis, by * spacing[axis]);
                    if let Some(value) = magnitude(&next).filter(|&value| value > peak) {
                        peak = value;
                        position = next;
                    }
                }
                if peak == before {
                    break;
                }
            }
        }

        let lobe = |axis: usize| {
            let ends = [0.5, -0.5].map(|share| {
                let step = share * spacing[axis];
                let at = |steps: f64| magnitude(&moved(&position, axis, steps * step));
                let (steps, is_cut_off) = reach(at, EDGE * peak);
                (steps * step.abs(), is_cut_off)
            });
            (ends[0].0 + ends[1].0, ends[0].1 || ends[1].1)
        };
        let (widths, is_cut_off) = (0..node.len()).map(lobe).unzip();
        Some(Self {
            peak,
            position,
            widths,
            is_cut_off,
        })
    }
}

/// The steps after which the magnitude `at` them first falls under `edge` or the region ends, and whether that ended.
fn reach(at: impl Fn(f64) -> Option<f64>, edge: f64) -> (f64, bool) {
    let is_inside = |steps: f64| at(steps).is_some_and(|value| value >= edge);
    let mut inside = 0.0;
    while is_inside(inside + 1.0) {
        inside += 1.0;
    }
    let mut outside = inside + 1.0;
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (inside + outside);
        *(if is_inside(middle) {
            &mut inside
        } else {
            &mut outside
        }) = middle;
    }
    (inside, at(outside).is_none())
}
