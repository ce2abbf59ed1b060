//! One triangle's coefficients, and its dense matrices.
//!
//! The energy is `Σ ∫ a|∇u|² + Σ_faces ∫ σ[u]² - 2{q·n}[u]`, where q is `a∇u` projected onto the
//! polynomials of one degree less, and `{·}` is a weighted mean.

use super::reference::{NORMALS, Reference};
use crate::dense::Matrix;

/// The least stiffness of a sliver's unknown, as a share of the metric's softer direction. A constant
/// can have none, and a bound must be positive.
const SOFTEST_SHARE: f64 = 1e-3;

/// Power iterations for a triangle's largest stiffness. It can be rough, as Lanczos scales all afterwards.
const POWER_ITERATIONS: usize = 12;

/// One side's coefficients in a face's energy.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct FaceTerm {
    /// This side's share of the mean flux.
    pub weight: f64,
    /// σ times the face's length.
    pub penalty: f64,
}

/// One triangle.
#[derive(Debug, Clone)]
pub(super) struct Element {
    /// The entries rr, rs and ss of `area · J⁻¹J⁻ᵀ`, times the largest `a`.
    pub metric: [f64; 3],
    /// Multiplication by `a` over its largest value, where it varies.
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
        let flux = [0, 1].map(|axis| {
            let flux = combine(&gradient, [self.metric[axis], self.metric[axis + 1]]);
            self.profile
                .as_ref()
                .map_or(flux.clone(), |profile| profile.times(&flux))
        });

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

    /// The stiffness of each unknown, up to a factor that is common to the mesh.
    pub fn stiffnesses(&self, reference: &Reference) -> Vec<f64> {
        let bound = self.bound(reference);
        let modes = reference.modes();
        if self.is_sliver {
            return (0..modes)
                .map(|j| bound[(j, j)].max(SOFTEST_SHARE * self.metric[0].min(self.metric[2])))
                .collect();
        }

        let mut vector = (0..modes).map(|j| bound[(j, j)]).collect::<Vec<_>>();
        let mut largest = 0.0;
        for _ in 0..POWER_ITERATIONS {
            let size = vector.iter().map(|x| x * x).sum::<f64>().sqrt();
            vector = bound.apply(&vector).into_iter().map(|x| x / size).collect();
            largest = size;
        }
        vec![largest; modes]
    }
}
