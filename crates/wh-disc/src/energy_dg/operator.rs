//! The method as a first-order system, and the ways in and out of its state.

use std::sync::OnceLock;

use num_complex::Complex64;
use wh_mesh::IntervalMesh;

use super::basis::Basis;
use super::chain::Chain;
use super::rate;
use crate::lengths::assert_len;
use crate::limits::MAX_INTERVAL_DEGREE;
use crate::polynomial::legendre_series;
use crate::{DiscError, FirstOrderSystem};

/// The energy-based DG method (Appelö and Hagstrom, 2015) on an interval.
///
/// In each element, w and `v ≈ w_t` are polynomials of one degree r. For all such φ and ψ,
///
/// ```text
/// ∫ a φ_x (w_t - v)_x = [a φ_x (v* - v)],    ∫ (w_t - v) = 0,
/// ∫ m ψ (v_t + η v) + a ψ_x w_x = [ψ σ*] - ∫ ψ Re(f exp(-iωt)),
/// ```
///
/// where `v*` and `σ* ≈ a w_x` come from the [`Flux`](crate::Flux). The state holds the Legendre coefficients of w,
/// element by element, and then those of v. The medium may jump at the edges of elements.
///
/// ```
/// use wh_disc::{Boundary, EnergyDg, Flux, Medium, Sides};
///
/// let mesh = wh_mesh::IntervalMesh::uniform(0.0, 1.0, 4)?;
/// let medium = Medium::divergence(2.0);
/// let sides = Sides::all(Boundary::Neumann);
/// let dg = EnergyDg::new(&mesh, 3, Flux::Upwind, &medium, &sides, 10.0)?;
/// let state = [dg.project(|x| x), dg.project(|_| 1.0)].concat();
/// assert!((dg.energy(&state) - 2.5).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct EnergyDg {
    pub(super) mesh: IntervalMesh,
    pub(super) basis: Basis,
    pub(super) chain: Chain,
    /// The part of `[v*, σ*]` that the boundary data give at each end.
    pub(super) end_fluxes: [[Complex64; 2]; 2],
    pub(super) max_rate: OnceLock<f64>,
}

impl EnergyDg {
    /// The highest degree on offer.
    pub const MAX_DEGREE: usize = MAX_INTERVAL_DEGREE;

    /// The coefficients `(k + ½) ∫ f Pₖ dξ` of the L² projection of `f`: half of a state.
    pub fn project(&self, f: impl Fn(f64) -> f64) -> Vec<f64> {
        (0..self.mesh.element_count())
            .flat_map(|element| {
                let values: Vec<f64> = self.nodes(element).map(&f).collect();
                (0..self.basis.size).map(move |k| (k as f64 + 0.5) * self.basis.moment(k, &values))
            })
            .collect()
    }

    /// The energy `½ ∫ m v² + a w_x²` of the state `z`, or NaN if `z` has not the length of a state.
    pub fn energy(&self, z: &[f64]) -> f64 {
        if z.len() != self.state_len() {
            return f64::NAN;
        }

        let size = self.basis.size;
        let (w, v) = z.split_at(self.wave_len());
        let form = |matrix: &[f64], x: &[f64]| -> f64 {
            matrix
                .iter()
                .enumerate()
                .map(|(k, entry)| x[k / size] * entry * x[k % size])
                .sum()
        };

        let parts = self
            .chain
            .elements
            .iter()
            .zip(w.chunks(size).zip(v.chunks(size)));
        parts
            .map(|(element, (w, v))| {
                0.5 * form(&element.matrices.mass, v) / element.inverse_mass
                    + 0.5 * form(&element.matrices.stiffness, w) * element.stiffness
            })
            .sum()
    }

    /// The value `Σ cₖ Pₖ(ξ)` at `x` of one function, or of the w in a whole state. An inner edge
    /// belongs to the element on its right.
    ///
    /// # Errors
    /// [`DiscError::CoefficientCount`] if the coefficients are neither one function nor a state, and
    /// [`DiscError::Outside`] if `x` is not in the interval.
    pub fn sample(&self, coefficients: &[Complex64], x: f64) -> Result<Complex64, DiscError> {
        let found = coefficients.len();
        let expected = self.wave_len();
        if found != expected && found != self.state_len() {
            return Err(DiscError::CoefficientCount { found, expected });
        }

        let (element, xi) = self.locate(None, &[x])?;
        let own = &coefficients[element * self.basis.size..][..self.basis.size];
        Ok(own
            .iter()
            .zip(legendre_series(xi))
            .map(|(c, (value, _))| c * value)
            .sum())
    }

    /// The positions of an element's Gauss nodes.
    pub(super) fn nodes(&self, element: usize) -> impl Iterator<Item = f64> {
        self.basis
            .nodes
            .iter()
            .map(move |&xi| self.mesh.position(element, xi))
    }

    /// Locates `position`, which is that of the source `index` if there is one.
    pub(super) fn locate(
        &self,
        index: Option<usize>,
        position: &[f64],
    ) -> Result<(usize, f64), DiscError> {
        let (start, end) = self.mesh.extent();
        let located = if let [x] = *position {
            self.mesh.locate(x)
        } else {
            None
        };
        located.ok_or_else(|| DiscError::Outside {
            index,
            position: position.to_vec(),
            domain: format!("[{start}, {end}]"),
        })
    }
}

impl FirstOrderSystem for EnergyDg {
    fn wave_len(&self) -> usize {
        self.chain.wave_len()
    }

    fn apply(&self, out: &mut [f64], z: &[f64]) {
        assert_len("out", out.len(), self.state_len());
        assert_len("z", z.len(), self.state_len());
        self.chain.apply(out, z);
    }

    fn forcing(&self, out: &mut [Complex64], load: &[Complex64]) {
        assert_len("out", out.len(), self.state_len());
        assert_len("load", load.len(), self.state_len());
        out.copy_from_slice(load);
    }

    fn max_rate(&self) -> f64 {
        *self.max_rate.get_or_init(|| rate::max_rate(&self.chain))
    }
}
