//! One step of block elimination in a dense symmetric matrix:
//!
//! ```text
//! [B  Fᵀ]   [I  0] [B  0] [I  Lᵀ]
//! [F  C ] = [L  I] [0  S] [0  I ],   L = F B⁻¹,   S = C - L Fᵀ
//! ```

use faer::dyn_stack::MemStack;
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::{
    solve_unit_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex64;
use rayon::prelude::*;

use crate::DirectError;
use crate::assemble::{scratch, zeros};

/// The most columns in B. Products run at full speed from about here, and a wider B wastes more on its upper half.
pub(super) const PANEL_WIDTH: usize = 64;

/// The columns of S that one thread takes at a time. They are fixed, so that no result depends on the thread count.
const STRIP_WIDTH: usize = 256;

/// B and L.
#[derive(Debug)]
pub(super) struct Panel {
    /// The row of B that is in each row of its LU factors.
    pivots: Vec<usize>,
    /// Those factors and then L, column by column.
    values: Vec<Complex64>,
}

impl Panel {
    /// Eliminates the first `width` columns of the lower triangle `matrix`, and leaves S in place of C.
    pub fn eliminate(matrix: MatMut<Complex64>, width: usize) -> Result<Self, DirectError> {
        let (corner, _, coupling, rest) = matrix.split_at_mut(width, width);
        let coupling = coupling.rb();
        let below = coupling.nrows();
        let mut values = zeros(width * (width + below))?;
        let (block, multipliers) = values.split_at_mut(width * width);

        let mut block = MatMut::from_column_major_slice_mut(block, width, width);
        for (i, j) in (0..width).flat_map(|j| (j..width).map(move |i| (i, j))) {
            block[(i, j)] = corner[(i, j)];
            block[(j, i)] = corner[(i, j)];
        }
        let mut pivots = vec![0; width];
        let needed =
            lu_in_place_scratch::<usize, Complex64>(width, width, Par::Seq, Default::default());
        lu_in_place(
            block.rb_mut(),
            &mut pivots,
            &mut vec![0; width],
            Par::Seq,
            MemStack::new(&mut scratch(needed)?),
            Default::default(),
        );

        // B is symmetric, so Lᵀ = B⁻¹Fᵀ.
        let mut multipliers = MatMut::from_column_major_slice_mut(multipliers, below, width);
        for (column, &pivot) in pivots.iter().enumerate() {
            let mut column = multipliers.rb_mut().col_mut(column);
            column.copy_from(coupling.col(pivot));
        }
        let mut transposed = multipliers.rb_mut().transpose_mut();
        solve_unit_lower_triangular_in_place(block.rb(), transposed.rb_mut(), Par::Seq);
        solve_upper_triangular_in_place(block.rb(), transposed, Par::Seq);

        subtract_product(rest, multipliers.rb(), coupling);
        Ok(Self { pivots, values })
    }

    pub fn width(&self) -> usize {
        self.pivots.len()
    }

    fn multipliers(&self) -> MatRef<'_, Complex64> {
        let width = self.width();
        let values = &self.values[width * width..];
        MatRef::from_column_major_slice(values, values.len() / width, width)
    }

    /// Takes `(x, y)` to `(B⁻¹x, y - Lx)`.
    pub fn forward(&self, values: &mut [Complex64]) {
        let width = self.width();
        let (own, later) = values.split_at_mut(width);
        subtract_image(later, self.multipliers(), own);

        let mut x = [Complex64::ZERO; PANEL_WIDTH];
        x[..width].copy_from_slice(own);
        for (own, &pivot) in own.iter_mut().zip(&self.pivots) {
            *own = x[pivot];
        }
        let columns = self.values[..width * width].chunks_exact(width).enumerate();
        for (j, column) in columns.clone() {
            let known = own[j];
            (j + 1..width).for_each(|i| own[i] -= column[i] * known);
        }
        for (j, column) in columns.rev() {
            own[j] = own[j].fdiv(column[j]);
            let known = own[j];
            (0..j).for_each(|i| own[i] -= column[i] * known);
        }
    }

    /// Takes `(x, y)` to `(x - Lᵀy, y)`.
    pub fn backward(&self, values: &mut [Complex64]) {
        let (own, later) = values.split_at_mut(self.width());
        subtract_image(own, self.multipliers().transpose(), later);
    }
}

/// `out -= matrix · x`.
fn subtract_image(out: &mut [Complex64], matrix: MatRef<Complex64>, x: &[Complex64]) {
    matmul(
        MatMut::from_column_major_slice_mut(out, matrix.nrows(), 1),
        Accum::Add,
        matrix,
        MatRef::from_column_major_slice(x, x.len(), 1),
        -Complex64::ONE,
        Par::Seq,
    );
}

/// `out -= left · rightᵀ`, in the lower triangle.
fn subtract_product(mut out: MatMut<Complex64>, left: MatRef<Complex64>, right: MatRef<Complex64>) {
    let size = out.nrows();
    let mut strips = Vec::new();
    for first in (0..size).step_by(STRIP_WIDTH) {
        let width = STRIP_WIDTH.min(size - first);
        let (corner, _, below, rest) = out.split_at_mut(width, width);
        strips.push((first, corner, below));
        out = rest;
    }
    strips.into_par_iter().for_each(|(first, corner, below)| {
        let width = corner.ncols();
        let right = right.subrows(first, width).transpose();
        triangular::matmul(
            corner,
            BlockStructure::TriangularLower,
            Accum::Add,
            left.subrows(first, width),
            BlockStructure::Rectangular,
            right,
            BlockStructure::Rectangular,
            -Complex64::ONE,
            Par::Seq,
        );
        let left = left.subrows(first + width, below.nrows());
        matmul(below, Accum::Add, left, right, -Complex64::ONE, Par::Seq);
    });
}
