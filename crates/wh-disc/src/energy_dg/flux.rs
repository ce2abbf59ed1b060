//! The numerical fluxes `v*` and `σ*` at an edge, where `σ = a w_x`.

use crate::Boundary;

/// How neighbouring elements are coupled.
///
/// With the impedances `Z = a/c` to the left (L) and right (R) of an edge, and `σ = a w_x`:
///
/// ```text
/// v* = (Z_L v_L + Z_R v_R + θ (σ_R - σ_L))         / (Z_L + Z_R)
/// σ* = (Z_R σ_L + Z_L σ_R + θ Z_L Z_R (v_R - v_L)) / (Z_L + Z_R)
/// ```
///
/// At degree 1, σ is constant in an element and jumps by `O(h)`, which would cost an order. There
/// `v*` leaves that jump out, and both means take the masses `m h` as weights in place of Z. A
/// Dirichlet end at which `σ_x ≠ 0` still lowers degree 1 to order 3/2 (upwind) or 1/2 (central).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flux {
    /// `θ = 1`: the exact Riemann solution, which damps what the mesh does not resolve.
    Upwind,
    /// `θ = 0`: conserves the energy, but may lose accuracy.
    Central,
}

/// `v*` and `σ*` as weights of the traces `[v_L, σ_L, v_R, σ_R]`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    pub velocity: [f64; 4],
    pub stress: [f64; 4],
}

impl Edge {
    /// The edge between elements of these impedances Z and masses `m h`.
    pub fn between(flux: Flux, degree: usize, impedances: [f64; 2], masses: [f64; 2]) -> Self {
        let shares = |[left, right]: [f64; 2]| [left / (left + right), right / (left + right)];
        let upwind = f64::from(flux == Flux::Upwind);
        let on_velocity = upwind * impedances[0] * shares(impedances)[1];
        let ([left, right], on_stress) = if degree > 1 {
            (shares(impedances), upwind / (impedances[0] + impedances[1]))
        } else {
            (shares(masses), 0.0)
        };
        Self {
            velocity: [left, -on_stress, right, on_stress],
            stress: [-on_velocity, right, on_velocity, left],
        }
    }

    /// An end with the outward normal n. Its fluxes meet `α v* + β n σ* = d`, and the second result
    /// is the part of `[v*, σ*]` that a unit d gives.
    pub fn end(
        flux: Flux,
        degree: usize,
        boundary: &Boundary,
        impedance: f64,
        normal: f64,
    ) -> (Self, [f64; 2]) {
        let (alpha, beta) = match boundary {
            Boundary::Impedance(z) => (z * impedance, 1.0),
            _ if boundary.is_dirichlet() => (1.0, 0.0),
            _ => (0.0, 1.0),
        };

        // Both traces move by these shares of what the condition lacks. Upwind shares keep the
        // outgoing wave `Z v - n σ`; central ones change only the trace that is prescribed.
        let upwind = if degree > 1 {
            flux == Flux::Upwind || boundary.absorbs()
        } else {
            // The trace of σ is too coarse to enter `v*`.
            flux == Flux::Upwind && boundary.is_dirichlet()
        };
        let [v, s] = if upwind {
            [1.0, normal * impedance].map(|share| share / (alpha + beta * impedance))
        } else if boundary.is_dirichlet() {
            [1.0, 0.0]
        } else {
            [0.0, normal]
        };

        let inside = |on_velocity, on_stress| {
            if normal > 0.0 {
                [on_velocity, on_stress, 0.0, 0.0]
            } else {
                [0.0, 0.0, on_velocity, on_stress]
            }
        };
        let edge = Self {
            velocity: inside(1.0 - v * alpha, -v * beta * normal),
            stress: inside(-s * alpha, 1.0 - s * beta * normal),
        };
        (edge, [v, s])
    }

    /// `[v*, σ*]` from the traces `[v, σ]` on each side.
    #[inline(always)]
    pub fn fluxes(&self, left: [f64; 2], right: [f64; 2]) -> [f64; 2] {
        let mix =
            |c: &[f64; 4]| (c[0] * left[0] + c[1] * left[1]) + (c[2] * right[0] + c[3] * right[1]);
        [mix(&self.velocity), mix(&self.stress)]
    }
}
