//! The plain product `K u = -V ∇·σ`, row by row, in `f64`.

use std::ops::{AddAssign, Mul, Range};

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::places::{Difference, entry, pairs, stress_count};
use super::staggered::Staggered;
use super::stencil::Taps;
use crate::internal::SMALLEST_TASK;

/// A real or a complex number.
pub(super) trait Value:
    bytemuck::Pod + Default + AddAssign + Mul<f64, Output = Self> + Send + Sync
{
}

impl Value for f64 {}
impl Value for num_complex::Complex64 {}

/// What a product makes of its differences and its strains.
pub(super) trait Law {
    type Value: Value;

    /// The weight that a tap or a volume stands for.
    fn weight(value: f64) -> f64 {
        value
    }

    /// Applies the PML to the `line` that a `difference` has given along `row`.
    fn stretch(&mut self, _difference: Difference, _row: usize, _line: &mut [Self::Value]) {}

    /// Adds to the lines of `stress` along `row` what those of `strain` give.
    fn add_stress(&mut self, stress: &mut [Self::Value], strain: &[Self::Value], row: usize);
}

/// `sums += weight · values`, as far as both go.
fn add_scaled<V: Value>(sums: &mut [V], weight: f64, values: &[V]) {
    let sums: &mut [f64] = bytemuck::cast_slice_mut(sums);
    let values: &[f64] = bytemuck::cast_slice(values);
    dispatch!(Level::new(), _ => {
        for (sum, value) in sums.iter_mut().zip(values) {
            *sum += weight * value;
        }
    });
}

impl Staggered {
    /// Sets `out` to a `difference` along `row`. `source(row)` is the line that it is taken of.
    fn difference<'a, L: Law>(
        &self,
        out: &mut [L::Value],
        law: &mut L,
        difference: Difference,
        row: usize,
        source: impl Fn(usize) -> &'a [L::Value],
    ) {
        let frame = &self.frame;
        let axis = &frame.axes[difference.axis];
        let is_between = difference.ends_between();
        let own_taps = &axis.taps[usize::from(is_between)];
        let is_along_row = difference.axis == frame.last();
        let index = frame.at(row, 0)[difference.axis];
        let stride = frame.row_stride(difference.axis);
        let line_at = |input: usize| source(row + input * stride - index * stride);
        let one_result = |column: usize, taps: &Taps<f64>| {
            let mut sum = L::Value::default();
            for (tap, input) in axis.inputs(is_between, if is_along_row { column } else { index }) {
                let value = if is_along_row {
                    source(row)[input]
                } else {
                    line_at(input)[column]
                };
                sum += value * L::weight(taps[tap]);
            }
            sum
        };

        out.fill(L::Value::default());
        if is_along_row {
            let central = axis.central();
            for (tap, input) in axis
                .inputs(is_between, central.start)
                .filter(|_| !central.is_empty())
            {
                add_scaled(
                    &mut out[central.clone()],
                    L::weight(own_taps[central.start][tap]),
                    &source(row)[input..],
                );
            }
            for column in (0..central.start).chain(central.end..axis.nodes) {
                out[column] = one_result(column, &own_taps[column]);
            }
        } else {
            for (tap, input) in axis.inputs(is_between, index) {
                add_scaled(out, L::weight(own_taps[index][tap]), line_at(input));
            }
        }
        for (column, taps) in self.patches[difference.index(frame.dim())].of(row) {
            out[column] = one_result(column, taps);
        }
        law.stretch(difference, row, out);
    }

    /// The lines of the strain along `row`. `displacement(row)` has the unknowns of a row.
    pub fn strain<'a, L: Law>(
        &self,
        law: &mut L,
        row: usize,
        displacement: impl Fn(usize) -> &'a [L::Value],
    ) -> Vec<L::Value> {
        let dim = self.frame.dim();
        let width = self.frame.width();
        let mut strain = vec![L::Value::default(); (stress_count(dim) + 1) * width];
        let (lines, scratch) = strain.split_at_mut(stress_count(dim) * width);
        let mut take = |out: &mut [L::Value], component: usize, axis: usize| {
            let source = |row: usize| &displacement(row)[component * width..][..width];
            self.difference(
                out,
                law,
                Difference::of_displacement(component, axis),
                row,
                source,
            );
        };
        for (axis, line) in lines.chunks_mut(width).take(dim).enumerate() {
            take(line, axis, axis);
        }
        for (&[a, b], line) in pairs(dim)
            .iter()
            .zip(lines[dim * width..].chunks_mut(width))
        {
            take(line, a, b);
            take(scratch, b, a);
            add_scaled(line, 1.0, scratch);
        }
        strain.truncate(stress_count(dim) * width);
        strain
    }

    /// Gives `write(first unknown, K u)` each row of `planes`, in order. `read(first unknown, u)` sets a row of u.
    ///
    /// Only the planes within reach are held, of u and of the stress.
    pub fn product_on<L: Law>(
        &self,
        law: &mut L,
        planes: Range<usize>,
        read: &dyn Fn(usize, &mut [L::Value]),
        write: &mut dyn FnMut(usize, &[L::Value]),
    ) {
        let frame = &self.frame;
        let [all_planes, rows_in_a_plane, width] = frame.shape;
        let dim = frame.dim();
        let reach = frame.reach();
        let row_len = frame.row_len();
        let stress_len = stress_count(dim) * width;
        let held = (2 * reach + 1) * rows_in_a_plane;
        let rows_before = |plane: usize| plane.min(all_planes) * rows_in_a_plane;

        let zeros = |len: usize| vec![L::Value::default(); len];
        let mut displacement = zeros(held * row_len);
        let mut stress = zeros(held * stress_len);
        let mut force = zeros(row_len);
        let mut scratch = zeros(width);
        let mut next_read = rows_before(planes.start.saturating_sub(2 * reach));
        let mut next_stress = rows_before(planes.start.saturating_sub(reach));
        for plane in planes {
            while next_stress < rows_before(plane + reach + 1) {
                while next_read < rows_before(next_stress / rows_in_a_plane + reach + 1) {
                    let values = &mut displacement[next_read % held * row_len..][..row_len];
                    read(next_read * row_len, values);
                    for (component, line) in values.chunks_mut(width).enumerate() {
                        for (value, &volume) in
                            line.iter_mut().zip(self.volumes.line(next_read, component))
                        {
                            *value = if volume == 0.0 {
                                L::Value::default()
                            } else {
                                *value
                            };
                        }
                    }
                    next_read += 1;
                }
                let strain = self.strain(law, next_stress, |row| {
                    &displacement[row % held * row_len..]
                });
                let lines = &mut stress[next_stress % held * stress_len..][..stress_len];
                lines.fill(L::Value::default());
                law.add_stress(lines, &strain, next_stress);
                next_stress += 1;
            }

            for row in rows_before(plane)..rows_before(plane + 1) {
                force.fill(L::Value::default());
                for (component, line) in force.chunks_mut(width).enumerate() {
                    for axis in 0..dim {
                        let start = entry(dim, component, axis) * width;
                        let source =
                            |row: usize| &stress[row % held * stress_len + start..][..width];
                        self.difference(
                            &mut scratch,
                            law,
                            Difference::of_stress(component, axis),
                            row,
                            source,
                        );
                        add_scaled(line, 1.0, &scratch);
                    }
                    for (value, &volume) in line.iter_mut().zip(self.volumes.line(row, component)) {
                        *value = *value * L::weight(-volume);
                    }
                }
                write(row * row_len, &force);
            }
        }
    }

    /// Sets `out[i] = finish(i, (K u)[i])`, on all threads. `value(i)` is `u[i]`.
    pub fn product<L: Law + Clone + Sync, O: Send>(
        &self,
        out: &mut [O],
        law: &L,
        value: impl Fn(usize) -> L::Value + Sync,
        finish: impl Fn(usize, L::Value) -> O + Sync,
    ) {
        let [planes, rows_in_a_plane, _] = self.frame.shape;
        let plane_len = rows_in_a_plane * self.frame.row_len();
        let in_a_job = planes
            .div_ceil(rayon::current_num_threads())
            .max(SMALLEST_TASK / 4 / plane_len);
        out.par_chunks_mut(in_a_job * plane_len)
            .enumerate()
            .for_each(|(job, out)| {
                let start = job * in_a_job;
                let read = |first: usize, row: &mut [L::Value]| {
                    (first..).zip(row).for_each(|(i, slot)| *slot = value(i));
                };
                let planes = start..start + out.len() / plane_len;
                self.product_on(&mut law.clone(), planes, &read, &mut |first, forces| {
                    for ((i, slot), &force) in (first..)
                        .zip(&mut out[first - start * plane_len..])
                        .zip(forces)
                    {
                        *slot = finish(i, force);
                    }
                });
            });
    }
}
