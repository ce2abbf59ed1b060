//! The tables that the tuned sweep reads. Lengths are in cells along x, and moduli in the largest one, so that all fit `f32`.

use std::ops::Range;

use super::axis::Axis;
use super::guides::{Stretching, guide_ends_on};
use super::operator::ElasticOperator;
use super::patches::Patches;
use super::places::{moduli_count, stress_count};
use super::rows::Rows;
use super::stencil::MAX_REACH;
use super::zones::Zones;
use crate::Real;
use crate::kernel::{Buffer, LANES, Layout};

/// The lines of an axis's table. The taps come first.
pub(super) const DECAY: usize = 2 * MAX_REACH;
pub(super) const GAIN: usize = DECAY + 1;
pub(super) const SHRINK: usize = GAIN + 1;
const LINES: usize = SHRINK + 1;

/// The tuned kernel of an [`ElasticOperator`].
#[derive(Debug)]
pub struct ElasticKernel<T> {
    pub(super) dim: usize,
    /// That of one difference. A step has twice this.
    pub(super) reach: usize,
    /// The values in a line.
    pub(super) width: usize,
    pub(super) layout: Layout,
    /// The memory has the stresses in this layout, then the variables of the `zones`, and then any of the relaxation.
    pub(super) stresses: Layout,
    pub(super) zones: Zones,
    /// Where those two kinds of variable start.
    pub(super) memory_starts: [usize; 2],
    pub(super) tables: Vec<[Table<T>; 2]>,
    pub(super) patches: Vec<Patches<T>>,
    pub(super) has_patches: bool,
    pub(super) moduli: Rows<T>,
    /// Δ, with its variables' decay and gain.
    pub(super) relaxation: Option<(Rows<T>, [T; 2])>,
    /// What turns the divergence of the stress into `B⁻¹K w`.
    pub(super) scales: Rows<T>,
}

/// The coefficients of the differences onto the nodes, or onto the cells, of one axis.
#[derive(Debug)]
pub(super) struct Table<T> {
    /// [`LINES`] lines, each with a value for each index.
    pub values: Buffer<T>,
    pub line_len: usize,
    /// The whole vectors that have the central taps.
    pub central: Range<usize>,
}

/// The trapezoid rule for `ψ' = -βψ - d g` is `ψ = z - gain · g`, and then `z ← decay · ψ - gain · g`.
fn decay_and_gain(half_step: f64, [beta, d]: [f64; 2]) -> [f64; 2] {
    [1.0 - half_step * beta, half_step * d].map(|value| value / (1.0 + half_step * beta))
}

impl<T: Real> Table<T> {
    /// `half_phase` is ω times the trapezoid rule's half step, and `ends_a_guide` is for each end of the axis.
    fn new(
        axis: &Axis,
        between: usize,
        unit: f64,
        half_phase: f64,
        ends_a_guide: [bool; 2],
    ) -> Self {
        let line_len = axis.nodes.next_multiple_of(LANES);
        let mut values = Buffer::zeroed(LINES * line_len);
        for (index, (taps, &rate)) in axis.taps[between]
            .iter()
            .zip(&axis.rates[between])
            .enumerate()
        {
            let end = usize::from(!axis.zones()[0].contains(&index));
            let Stretching { real, rate, shift } = Stretching::new(rate, ends_a_guide[end]);
            let column = taps
                .map(|tap| unit * tap)
                .into_iter()
                .chain(decay_and_gain(half_phase, [rate + shift, rate]))
                .chain([1.0 / real]);
            column
                .enumerate()
                .for_each(|(line, value)| values[line * line_len + index] = T::narrow(value));
        }
        let central = axis.central();
        let start = central.start.next_multiple_of(LANES);
        Self {
            values,
            line_len,
            central: start..start.max(central.end / LANES * LANES),
        }
    }
}

impl<T: Real> ElasticKernel<T> {
    pub(super) fn new(operator: &ElasticOperator, bounds: &[f64], half_step: f64) -> Self {
        let staggered = &operator.staggered;
        let frame = &staggered.frame;
        let [planes, rows, width] = frame.shape;
        let dim = frame.dim();
        let reach = frame.reach();
        let spacing = frame.axes[0].spacing;
        let half_phase = half_step * staggered.omega;
        let narrowed = |moduli: &Rows<f64>| {
            Rows::new(frame.shape, moduli_count(dim), |row, lines: &mut [T]| {
                let values = (0..moduli_count(dim)).flat_map(|k| moduli.line(row, k));
                lines
                    .iter_mut()
                    .zip(values)
                    .for_each(|(slot, value)| *slot = T::narrow(value / operator.typical_modulus));
            })
        };
        let factor = -operator.typical_modulus / (spacing * spacing);
        let tables = |axis: usize| {
            let ends = guide_ends_on(&operator.guide_ends, axis);
            [0, 1].map(|between| Table::new(&frame.axes[axis], between, spacing, half_phase, ends))
        };
        let stresses = Layout::new([planes, rows, stress_count(dim) * width], reach, true);
        Self {
            dim,
            reach,
            width,
            layout: Layout::new([planes, rows, frame.row_len()], 2 * reach, true),
            stresses,
            memory_starts: [stresses.slots(), stresses.slots() + operator.zones.len],
            has_patches: staggered.patches.iter().any(|patches| !patches.is_empty()),
            zones: operator.zones.clone(),
            tables: (0..dim).map(tables).collect(),
            patches: staggered
                .patches
                .iter()
                .map(|patches| patches.narrowed(spacing))
                .collect(),
            moduli: narrowed(operator.instant().moduli),
            relaxation: operator.relaxation.as_ref().map(|relaxation| {
                (
                    narrowed(&relaxation.relaxing),
                    decay_and_gain(half_phase, [1.0; 2]).map(T::narrow),
                )
            }),
            scales: Rows::new(frame.shape, dim, |row, lines: &mut [T]| {
                let volumes = (0..dim).flat_map(|component| staggered.volumes.line(row, component));
                for ((slot, volume), bound) in lines
                    .iter_mut()
                    .zip(volumes)
                    .zip(&bounds[row * frame.row_len()..])
                {
                    *slot = T::narrow(factor * volume / bound);
                }
            }),
        }
    }

    /// The number of a row among all.
    #[inline(always)]
    pub(super) fn number(&self, [plane, row]: [usize; 2]) -> usize {
        plane * self.layout.shape()[1] + row
    }

    /// That of the next in its plane, if there is one.
    #[inline(always)]
    pub(super) fn next_number(&self, [plane, row]: [usize; 2]) -> usize {
        self.number([plane, (row + 1).min(self.layout.shape()[1] - 1)])
    }

    /// The variables of the relaxation in a plane.
    pub(super) fn relaxing_in_a_plane(&self) -> usize {
        let [_, rows, row_len] = self.stresses.shape();
        usize::from(self.relaxation.is_some()) * rows * row_len
    }
}
