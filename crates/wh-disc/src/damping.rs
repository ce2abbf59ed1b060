use crate::dense::{self, Matrix};
use crate::lengths::assert_len;

/// The damping matrix C: a diagonal plus a few small dense blocks.
#[derive(Debug, Clone, Default)]
pub struct Damping {
    diagonal: Vec<f64>,
    blocks: Vec<DampingBlock>,
}

/// A symmetric positive semi-definite block of C, such as the impedance faces of one element.
#[derive(Debug, Clone)]
pub struct DampingBlock {
    unknowns: Vec<usize>,
    matrix: Vec<f64>,
}

impl Damping {
    /// `C = 0`.
    pub const NONE: &'static Self = &Self {
        diagonal: Vec::new(),
        blocks: Vec::new(),
    };

    /// A diagonal C, with one entry for each unknown or none at all.
    pub fn from_diagonal(diagonal: Vec<f64>) -> Self {
        Self {
            diagonal,
            blocks: Vec::new(),
        }
    }

    /// Adds a block. No two blocks may share an unknown.
    pub fn add_block(&mut self, block: DampingBlock) {
        self.blocks.push(block);
    }

    /// The diagonal part, which is empty if there is none.
    pub fn diagonal(&self) -> &[f64] {
        &self.diagonal
    }

    /// One entry of the diagonal part.
    #[inline]
    pub fn diagonal_at(&self, unknown: usize) -> f64 {
        self.diagonal.get(unknown).copied().unwrap_or(0.0)
    }

    /// The dense blocks, which add to the diagonal part.
    pub fn blocks(&self) -> &[DampingBlock] {
        &self.blocks
    }

    /// Whether `C = 0`.
    pub fn is_zero(&self) -> bool {
        self.blocks.is_empty() && self.diagonal.iter().all(|&entry| entry == 0.0)
    }

    /// Adds `factor · C v` to `out`.
    ///
    /// # Panics
    /// If `out`, `v` and the diagonal part, where there is one, differ in length, or a block has an unknown
    /// past their end.
    pub fn add_product(&self, out: &mut [f64], factor: f64, v: &[f64]) {
        assert_len("out", out.len(), v.len());
        if !self.diagonal.is_empty() {
            assert_len("v", v.len(), self.diagonal.len());
        }

        for ((out, c), v) in out.iter_mut().zip(&self.diagonal).zip(v) {
            *out += factor * c * v;
        }
        for (row, column, entry) in self.blocks.iter().flat_map(DampingBlock::entries) {
            out[row] += factor * entry * v[column];
        }
    }
}

impl DampingBlock {
    /// The block on `unknowns` whose entry in local row i and column j is `entry(i, j)`.
    pub fn new(unknowns: Vec<usize>, entry: impl Fn(usize, usize) -> f64) -> Self {
        let size = unknowns.len();
        Self {
            matrix: (0..size * size)
                .map(|k| entry(k / size, k % size))
                .collect(),
            unknowns,
        }
    }

    /// The unknowns that the block couples.
    pub fn unknowns(&self) -> &[usize] {
        &self.unknowns
    }

    /// The entries, row by row.
    pub fn matrix(&self) -> &[f64] {
        &self.matrix
    }

    /// `(I + diag(scale) C)⁻¹` on this block, row by row, where C includes `diagonal`'s entries.
    /// Both closures take an unknown. A stepper that is implicit in the damping needs this.
    ///
    /// It exists if no scale is negative and C is semi-definite. If the matrix is singular to working
    /// precision, or is not finite, every entry is NaN.
    pub fn resolvent(
        &self,
        scale: impl Fn(usize) -> f64,
        diagonal: impl Fn(usize) -> f64,
    ) -> Vec<f64> {
        let size = self.unknowns.len();
        if size == 0 {
            return Vec::new();
        }

        let matrix = Matrix::from_fn(size, size, |i, j| {
            let row = self.unknowns[i];
            let identity = f64::from(i == j);
            identity + scale(row) * (self.matrix[i * size + j] + identity * diagonal(row))
        });
        match dense::solve(&matrix, &Matrix::identity(size)) {
            Ok(inverse) => inverse.rows().flatten().copied().collect(),
            Err(_) => vec![f64::NAN; size * size],
        }
    }

    /// Each entry as `(row, column, value)`, in the numbering of the unknowns.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let size = self.unknowns.len();
        self.matrix
            .iter()
            .enumerate()
            .map(move |(k, &c)| (self.unknowns[k / size], self.unknowns[k % size], c))
    }
}
