/// The interior penalty σ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Penalty {
    /// Weighted means and a penalty from each triangle's shape and medium. K is then semi-definite on
    /// any mesh and across any contrast.
    #[default]
    Safe,
    /// The paper's `(p + 1)² a/h`, with plain means. On stretched triangles K can be indefinite, and
    /// wave solves then blow up.
    Paper,
}
