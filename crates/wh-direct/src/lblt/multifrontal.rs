//! The multifrontal method (Duff and Reid, 1983): each front gathers its entries and what its children leave, and
//! eliminates its own unknowns.

use faer::MatMut;
use num_complex::Complex64;

use super::lower::Lower;
use super::panel::Panel;
use super::tree::Front;
use crate::DirectError;
use crate::assemble::zeros;

/// The factors of one front and of all below it.
#[derive(Debug)]
pub(super) struct Factors {
    panels: Vec<Panel>,
    children: Option<Box<[Factors; 2]>>,
}

impl Factors {
    /// Also gives the front's dense matrix, whose last rows and columns are what it leaves to its parent.
    pub fn new(front: &Front, lower: &Lower) -> Result<(Self, Vec<Complex64>), DirectError> {
        let size = front.rows.len();
        let mut children = None;
        let mut remainders = Vec::new();
        if let Some([first, second]) = front.children.as_deref() {
            let both = rayon::join(|| Self::new(first, lower), || Self::new(second, lower));
            let (first_factors, first_matrix) = both.0?;
            let (second_factors, second_matrix) = both.1?;
            remainders = vec![(first, first_matrix), (second, second_matrix)];
            children = Some(Box::new([first_factors, second_factors]));
        }

        let mut matrix = zero_triangle(size)?;
        for (child, theirs) in remainders {
            add_remainder(&mut matrix, front, child, &theirs);
        }
        for (j, column) in front.own.clone().enumerate() {
            for (row, value) in lower.column(column) {
                matrix[j * size + front.rows.partition_point(|&other| other < row)] += value;
            }
        }
        let eliminate = |columns: std::ops::Range<usize>| {
            let whole = MatMut::from_column_major_slice_mut(&mut matrix, size, size);
            let rest = whole.get_mut(columns.start.., columns.start..);
            Panel::eliminate(rest, columns.len())
        };
        let panels = front.panels().map(eliminate).collect::<Result<_, _>>()?;
        Ok((Self { panels, children }, matrix))
    }

    /// Applies `B⁻¹L⁻¹` to `x`.
    pub fn forward(&self, front: &Front, x: &mut [Complex64], dense: &mut Vec<Complex64>) {
        for (factors, child) in self.below(front) {
            factors.forward(child, x, dense);
        }
        gather(dense, front, x);
        let mut start = 0;
        for panel in &self.panels {
            panel.forward(&mut dense[start..]);
            start += panel.width();
        }
        for (&row, value) in front.rows.iter().zip(dense) {
            x[row as usize] = *value;
        }
    }

    /// Applies `L⁻ᵀ` to `x`.
    pub fn backward(&self, front: &Front, x: &mut [Complex64], dense: &mut Vec<Complex64>) {
        gather(dense, front, x);
        let mut start = front.own.len();
        for panel in self.panels.iter().rev() {
            start -= panel.width();
            panel.backward(&mut dense[start..]);
        }
        x[front.own.clone()].copy_from_slice(&dense[..front.own.len()]);
        for (factors, child) in self.below(front) {
            factors.backward(child, x, dense);
        }
    }

    fn below<'a>(&'a self, front: &'a Front) -> impl Iterator<Item = (&'a Self, &'a Front)> {
        let pairs = self.children.iter().zip(&front.children);
        pairs.flat_map(|(factors, fronts)| factors.iter().zip(fronts.iter()))
    }
}

/// A matrix whose lower triangle has been written. A fresh page that is read first faults twice, and stalls all threads.
fn zero_triangle(size: usize) -> Result<Vec<Complex64>, DirectError> {
    let mut matrix = std::hint::black_box(zeros(size * size)?);
    for column in 0..size {
        matrix[column * size..][column..size].fill(Complex64::ZERO);
    }
    Ok(matrix)
}

fn gather(dense: &mut Vec<Complex64>, front: &Front, x: &[Complex64]) {
    dense.clear();
    dense.extend(front.rows.iter().map(|&row| x[row as usize]));
}

/// Adds to the `matrix` of `front` what a `child` has left in `theirs`.
fn add_remainder(matrix: &mut [Complex64], front: &Front, child: &Front, theirs: &[Complex64]) {
    let place = |&row: &u32| front.rows.partition_point(|&other| other < row);
    let places: Vec<usize> = child.later_rows().iter().map(place).collect();
    let size = front.rows.len();
    for (j, &column) in places.iter().enumerate() {
        let diagonal = (child.own.len() + j) * (child.rows.len() + 1);
        let column = &mut matrix[column * size..][..size];
        for (&row, value) in places[j..].iter().zip(&theirs[diagonal..]) {
            column[row] += value;
        }
    }
}
