//! Small dense matrices, stored row by row.

/// Overwrites `right`, which has `size` rows, with `matrix⁻¹ right`, by elimination with pivoting.
pub(crate) fn solve(matrix: &mut [f64], right: &mut [f64], size: usize) {
    let width = right.len() / size;
    for pivot in 0..size {
        let magnitude = |row: &usize| matrix[row * size + pivot].abs();
        let best = (pivot..size)
            .max_by(|a, b| magnitude(a).total_cmp(&magnitude(b)))
            .unwrap_or(pivot);
        (0..size).for_each(|k| matrix.swap(pivot * size + k, best * size + k));
        (0..width).for_each(|k| right.swap(pivot * width + k, best * width + k));
        for row in (0..size).filter(|&row| row != pivot) {
            let factor = matrix[row * size + pivot] / matrix[pivot * size + pivot];
            (pivot..size).for_each(|k| matrix[row * size + k] -= factor * matrix[pivot * size + k]);
            (0..width).for_each(|k| right[row * width + k] -= factor * right[pivot * width + k]);
        }
    }
    for (row, values) in right.chunks_mut(width).enumerate() {
        values
            .iter_mut()
            .for_each(|value| *value /= matrix[row * size + row]);
    }
}
