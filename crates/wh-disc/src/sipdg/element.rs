//! One triangle's coefficients, and its dense matrices.
//!
//! The energy is `Σ ∫ a|∇u|² + Σ_faces ∫ σ[u]² - 2{q·n}[u]`, where q is `a∇u` projected onto the
//! polynomials of one degree less, and `{·}` is a weighted mean.

use super::reference::{NORMALS, Reference};
use crate::dense::Matrix;
use crate::scattering::Coefficients;

/// One side's coefficients in a face's energy.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct FaceTerm {
    /// This side's share of the mean flux.
    pub weight: f64,
    /// σ times the face's length. On a wall it is a spring, and the weight is zero.
    pub penalty: f64,
}

/// One triangle.
#[derive(Debug, Clone)]
pub(super) struct Element {
    /// The entries rr, rs and ss of `area · J⁻¹J⁻ᵀ` for straight edges, times the largest `a`.
    pub metric: [f64; 3],
    /// What a gradient is multiplied by before the metric, if `a` varies or an edge is curved. It acts on each of the
    /// gradient's two parts in a straight triangle, and on both together in a curved one.
    pub profile: Option<Matrix>,
    pub faces: [FaceTerm; 3],
    /// From the unknowns to the modes, where the modes would not make M and C diagonal.
    pub basis: Option<Matrix>,
    /// M is this multiple of the identity.
    pub mass: f64,
    /// C's diagonal, which is empty if it is zero, or the whole of C where it is not diagonal.
    pub damping: Vec<f64>,
    pub damping_block: Option<Matrix>,
    pub is_sliver: bool,
    pub area: f64,
    /// The medium at each of the reference's sample points, or once if it is uniform.
    pub medium: Vec<Coefficients>,
    pub largest_stiffness: f64,
    /// The mean of `a/c` over it.
    pub admittance: f64,
}

/// An element's part of K, acting on its unknowns.
pub(super) struct Local {
    pub volume: Matrix,
    /// To the Legendre modes of u on each face.
    pub values: [Matrix; 3],
    /// To those of this side's share of the mean outward flux, times the face's length.
    pub fluxes: [Matrix; 3],
}

impl Element {
    pub fn medium_at(&self, point: usize) -> Coefficients {
        self.medium[point.min(self.medium.len() - 1)]
    }

    /// A bilinear form on the modes, as one on the unknowns.
    pub fn in_unknowns(&self, form: &Matrix) -> Matrix {
        self.basis
            .as_ref()
            .map_or_else(|| form.clone(), |basis| form.in_basis(basis))
    }

    /// This element's part of K.
    pub fn local(&self, reference: &Reference) -> Local {
        let from_unknowns = |matrix: &Matrix| {
            self.basis
                .as_ref()
                .map_or_else(|| matrix.clone(), |basis| matrix.times(basis))
        };
        let gradient = reference.derivatives.each_ref().map(from_unknowns);

        let combine =
            |pair: &[Matrix; 2], [r, s]: [f64; 2]| pair[0].scaled_rows(|_| r).plus(s, &pair[1]);
        let lower = gradient[0].rows().len();
        let weighted = [0, 1].map(|part| match &self.profile {
            None => gradient[part].clone(),
            Some(profile) if profile.rows().len() == lower => profile.times(&gradient[part]),
            Some(profile) => {
                let block = |other: usize| {
                    Matrix::from_fn(lower, lower, |i, j| {
                        profile[(part * lower + i, other * lower + j)]
                    })
                };
                block(0)
                    .times(&gradient[0])
                    .plus(1.0, &block(1).times(&gradient[1]))
            }
        });
        let flux =
            [0, 1].map(|axis| combine(&weighted, [self.metric[axis], self.metric[axis + 1]]));

        let on_face = |edge: usize| {
            let normal_flux = combine(
                &flux,
                NORMALS[edge].map(|n| 2.0 * n * self.faces[edge].weight),
            );
            reference.traces[edge]
                .transposed()
                .transposed_times(&normal_flux)
        };

        Local {
            volume: gradient[0]
                .transposed_times(&flux[0])
                .plus(1.0, &gradient[1].transposed_times(&flux[1])),
            values: reference.traces.each_ref().map(from_unknowns),
            fluxes: [0, 1, 2].map(on_face),
        }
    }

    /// This element's block of a block-diagonal bound on K.
    ///
    /// A face's energy is at most `σ(y - y⁺)² ≤ 2σ(y² + y⁺²)`, with `y = u - flux/σ` on each side.
    pub fn bound(&self, reference: &Reference) -> Matrix {
        let Local {
            volume,
            values,
            fluxes,
        } = self.local(reference);
        let faces = values
            .into_iter()
            .zip(fluxes)
            .zip(self.faces)
            .filter(|(_, face)| face.penalty > 0.0);
        faces.fold(volume, |bound, ((value, flux), face)| {
            let y = value.plus(-1.0 / face.penalty, &flux);
            bound.plus(2.0 * face.penalty, &y.transposed_times(&y))
        })
    }
}
