//! The extended grid with its moduli, and the numbering of its values.
//!
//! A *row* runs along the last axis, and has a *line* of values for each component. Lines are padded to whole vectors.
//! The unknowns go by row, by component and along the line. Those that stand for nothing are held at zero.

use std::sync::Arc;

use num_complex::Complex64;
use wh_mesh::Grid;

use super::axis::Axis;
use super::medium::Array;
use super::patches::Patches;
use super::phases::Phases;
use super::places::{At, Difference, Place};
use super::rows::Rows;
use super::stencil::Taps;
use crate::fd::SHIFT;
use crate::kernel::LANES;
use crate::slab::Slab;

/// The axes of a rank's slab of the grid, with its PML.
#[derive(Debug)]
pub(super) struct Frame {
    pub axes: Vec<Axis>,
    /// The planes, the rows of a plane, and the values in a line.
    pub shape: [usize; 3],
}

impl Frame {
    pub fn new(axes: Vec<Axis>) -> Self {
        let last = axes.len() - 1;
        let rows = if last == 2 { axes[1].nodes } else { 1 };
        Self {
            shape: [
                axes[0].nodes,
                rows,
                axes[last].nodes.next_multiple_of(LANES),
            ],
            axes,
        }
    }

    #[inline]
    pub fn dim(&self) -> usize {
        self.axes.len()
    }

    /// The axis along the rows.
    #[inline]
    pub fn last(&self) -> usize {
        self.dim() - 1
    }

    pub fn reach(&self) -> usize {
        self.axes[0].stencil.reach()
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.shape[2]
    }

    pub fn rows(&self) -> usize {
        self.shape[0] * self.shape[1]
    }

    /// The unknowns in a row.
    #[inline]
    pub fn row_len(&self) -> usize {
        self.dim() * self.width()
    }

    /// The rows from one index to the next along an axis other than the last.
    #[inline]
    pub fn row_stride(&self, axis: usize) -> usize {
        if axis == 0 { self.shape[1] } else { 1 }
    }

    /// The indices of a `column` of a `row`.
    #[inline]
    pub fn at(&self, row: usize, column: usize) -> At {
        match self.dim() {
            2 => [row, column, 0],
            _ => [row / self.shape[1], row % self.shape[1], column],
        }
    }

    /// The inverse of that.
    #[inline]
    pub fn row_and_column(&self, at: At) -> (usize, usize) {
        match self.dim() {
            2 => (at[0], at[1]),
            _ => (at[0] * self.shape[1] + at[1], at[2]),
        }
    }

    #[inline]
    pub fn unknown(&self, component: usize, at: At) -> usize {
        let (row, column) = self.row_and_column(at);
        row * self.row_len() + component * self.width() + column
    }

    /// The inverse of that.
    pub fn component_and_place(&self, unknown: usize) -> (usize, At) {
        let in_row = unknown % self.row_len();
        (
            in_row / self.width(),
            self.at(unknown / self.row_len(), in_row % self.width()),
        )
    }

    /// Whether a value at `place` stands for anything.
    #[inline]
    pub fn has(&self, place: Place, at: At) -> bool {
        let mut axes = self.axes.iter().enumerate();
        axes.all(|(k, axis)| at[k] < axis.count(place.is_between(k)))
    }

    /// Its quadrature weight. Padding has that of the last value.
    #[inline]
    pub fn volume(&self, place: Place, at: At) -> f64 {
        let width = |(k, axis): (usize, &Axis)| {
            axis.widths[usize::from(place.is_between(k))][at[k].min(axis.nodes - 1)]
        };
        self.axes.iter().enumerate().map(width).product()
    }

    /// Its indices in the averaged medium.
    #[inline]
    pub fn in_medium(&self, place: Place, at: At) -> At {
        let index = |k: usize| {
            self.axes.get(k).map_or(0, |axis| {
                axis.in_medium(place.is_between(k), at[k] as isize)
            })
        };
        [0, 1, 2].map(index)
    }

    /// Sets `line` to the values of `array` at `place` along `row`. Padding has those of the last value.
    pub fn read_line(&self, line: &mut [f64], array: &Array<f64>, place: Place, row: usize) {
        let last = self.last();
        let first = array.span.number(super::places::with(
            self.in_medium(place, self.at(row, 0)),
            last,
            0,
        ));
        let values = &array.values[first..][..array.span.shape[last]];
        for (column, value) in line.iter_mut().enumerate() {
            let index = self.axes[last].in_medium(place.is_between(last), column as isize);
            *value = values[index.min(values.len() - 1)];
        }
    }

    /// How many values at `place` along `row` stand for anything.
    pub fn columns(&self, place: Place, row: usize) -> usize {
        usize::from(self.has(place, self.at(row, 0)))
            * self.axes[self.last()].count(place.is_between(self.last()))
    }

    /// The PML's `1/s` along `axis`.
    #[inline]
    pub fn inverse_stretch(&self, axis: usize, is_between: bool, index: usize) -> Complex64 {
        match self.axes[axis].rates[usize::from(is_between)].get(index) {
            None | Some(0.0) => Complex64::ONE,
            Some(&rate) => 1.0 - rate / Complex64::new(rate + SHIFT, -1.0),
        }
    }

    /// The product of the stretches s of all axes, which makes H symmetric.
    pub fn stretch(&self, place: Place, at: At) -> Complex64 {
        let inverses = (0..self.dim())
            .map(|axis| self.inverse_stretch(axis, place.is_between(axis), at[axis]));
        inverses.product::<Complex64>().inv()
    }
}

/// All that stresses, loads and readings need.
#[derive(Debug)]
pub(super) struct Staggered {
    pub grid: Grid,
    pub slab: Slab,
    pub frame: Frame,
    pub omega: f64,
    /// The volume of each unknown, or zero if it is held at zero.
    pub volumes: Rows<f64>,
    /// The moduli are `moduli - i · losses`, over `load_factor`.
    pub moduli: Rows<f64>,
    pub losses: Option<Rows<f64>>,
    /// `1 + i/Q` if Q is uniform, and otherwise 1. Every row of `Hu = b` is multiplied by it.
    pub load_factor: Complex64,
    /// By difference.
    pub patches: Vec<Patches<f64>>,
    /// As in [`Averaged`](super::Averaged).
    pub phases: Arc<Phases>,
    pub admittance: Array<f64>,
    /// Whether each end of each axis leads into a PML, and whether it is free.
    pub is_open: Vec<[bool; 2]>,
    pub is_free: Vec<[bool; 2]>,
    /// The largest wavenumber times the spacing, in steps.
    pub band: f64,
}

impl Staggered {
    /// The taps of `difference` for its result `at`.
    pub fn taps(&self, difference: Difference, at: At) -> &Taps<f64> {
        let (row, column) = self.frame.row_and_column(at);
        let mut patches = self.patches[difference.index(self.frame.dim())].of(row);
        let patch = patches.find(|patch| patch.0 == column);
        let axis = &self.frame.axes[difference.axis];
        patch.map_or(
            &axis.taps[usize::from(difference.ends_between())][at[difference.axis]],
            |patch| patch.1,
        )
    }

    /// The complex `modulus` at `at`, times the load's factor.
    #[inline]
    pub fn modulus(&self, modulus: usize, at: At) -> Complex64 {
        let (row, column) = self.frame.row_and_column(at);
        let loss = self
            .losses
            .as_ref()
            .map_or(0.0, |losses| losses.line(row, modulus)[column]);
        Complex64::new(self.moduli.line(row, modulus)[column], -loss)
    }

    /// The volume of an unknown, or zero if it is held at zero.
    #[inline]
    pub fn free_volume(&self, component: usize, at: At) -> f64 {
        let (row, column) = self.frame.row_and_column(at);
        self.volumes.line(row, component)[column]
    }
}
