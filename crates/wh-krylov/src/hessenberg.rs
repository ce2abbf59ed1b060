//! The least-squares problem `min ‖β e₁ - H y‖` of GMRES, by Givens rotations.

use crate::Wide;

/// The condition number at which H counts as singular.
const SINGULAR: f64 = 1e14;

/// The factors `H = Q R`, which grow by a column at a time.
#[derive(Debug, Clone, Default)]
pub(crate) struct Hessenberg<T> {
    /// The columns of R, each down to its diagonal, which is real.
    triangle: Vec<T>,
    /// Each `(c, s)` maps `(p, q)` to `(c̄ p + s q, c q - s p)`.
    rotations: Vec<(T, f64)>,
    /// `Qᴴ β e₁`.
    right_side: Vec<T>,
    /// `R⁻ᴴ e` for signs e that make it large, which estimates `‖R⁻¹‖`.
    growth: Vec<T>,
    largest_column: f64,
}

impl<T: Wide> Hessenberg<T> {
    /// Drops every column, and sets β.
    pub fn start(&mut self, norm: f64) {
        self.triangle.clear();
        self.rotations.clear();
        self.growth.clear();
        self.right_side.clear();
        self.right_side.push(norm.into());
        self.largest_column = 0.0;
    }

    pub fn columns(&self) -> usize {
        self.rotations.len()
    }

    /// The least `‖β e₁ - H y‖`.
    pub fn residual(&self) -> f64 {
        self.right_side[self.columns()].modulus()
    }

    /// Zeros for the next column of H, down to its diagonal.
    pub fn new_column(&mut self) -> &mut [T] {
        let start = offset(self.columns());
        let end = offset(self.columns() + 1);
        self.triangle.resize(end, T::default());
        &mut self.triangle[start..]
    }

    /// Factors the new column, given its entry below the diagonal and its norm. A column that would
    /// make H singular is left out, and gives `false`.
    pub fn accept_column(&mut self, below: f64, norm: f64) -> bool {
        let last = self.columns();
        let column = &mut self.triangle[offset(last)..];
        for (row, &(c, s)) in self.rotations.iter().enumerate() {
            let p = column[row];
            let q = column[row + 1];
            (column[row], column[row + 1]) = (c.conj() * p + q * s, c * q - p * s);
        }
        let diagonal = column[last].modulus().hypot(below);

        // The diagonal alone misses a singularity that builds up over many columns.
        let sum: T = column
            .iter()
            .zip(&self.growth)
            .map(|(r, &y)| r.conj() * y)
            .sum();
        let size = sum.modulus();
        let sign = if size > 1e-100 {
            sum * size.recip()
        } else {
            1.0.into()
        };
        self.largest_column = self.largest_column.max(norm);
        if (1.0 + size) * self.largest_column >= SINGULAR * diagonal {
            return false;
        }
        self.growth.push(-(sign + sum) * diagonal.recip());

        let c = column[last] * diagonal.recip();
        let s = below / diagonal;
        column[last] = diagonal.into();
        self.rotations.push((c, s));
        let top = self.right_side[last];
        self.right_side[last] = c.conj() * top;
        self.right_side.push(-top * s);
        true
    }

    /// The minimiser y. It overwrites the right-hand side, so [`start`](Self::start) must follow.
    pub fn solve(&mut self) -> &[T] {
        let columns = self.columns();
        let y = &mut self.right_side[..columns];
        for last in (0..columns).rev() {
            let column = &self.triangle[offset(last)..];
            let value = y[last] * column[last].real().recip();
            y[last] = value;
            y[..last]
                .iter_mut()
                .zip(column)
                .for_each(|(y, &r)| *y -= r * value);
        }
        y
    }
}

/// Where a column of the triangle starts.
fn offset(column: usize) -> usize {
    column * (column + 1) / 2
}
