use crate::search::first_failure;
use crate::{Period, TimeError};

/// The symbol of the centred modified-equation (ME) scheme of order 2m:
///
/// `P(y) = Σ_{k=1..m} (-1)^(k+1) y^(2k) / (2 (2k)!)`, with `y = λΔt`.
///
/// A mode of frequency λ turns by the angle φ in each step, where `sin²(φ/2) = P(λΔt)`.
#[derive(Debug, Clone, PartialEq)]
pub struct MeSymbol {
    /// The coefficients of `y², y⁴, …`.
    coefficients: Vec<f64>,
}

impl MeSymbol {
    /// The highest order on offer; beyond it the last terms are lost to rounding.
    pub const MAX_ORDER: usize = 40;

    /// The symbol of the scheme of this even order.
    ///
    /// # Errors
    /// The order is odd, or not from 2 to [`MAX_ORDER`](Self::MAX_ORDER).
    pub fn new(order: usize) -> Result<Self, TimeError> {
        if !order.is_multiple_of(2) || !(2..=Self::MAX_ORDER).contains(&order) {
            return Err(TimeError::Order(order));
        }
        let mut term = -0.5;
        let next = |k: usize| {
            term /= -((2 * k * (2 * k - 1)) as f64);
            term
        };
        Ok(Self {
            coefficients: (1..=order / 2).map(next).collect(),
        })
    }

    pub(crate) fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// `P(y)`.
    pub fn value(&self, y: f64) -> f64 {
        self.coefficients
            .iter()
            .rev()
            .fold(0.0, |sum, c| (sum + c) * y * y)
    }

    /// The scheme is stable while `λ_max Δt` is under this: 2, √12 and 2.75 at orders 2, 4 and 6.
    pub fn stability_limit(&self) -> f64 {
        // No order on offer is stable as far as this.
        const END: f64 = 20.0;
        // P comes near 1 at π, and near 0 at 2π, so a high order may leave the range for a moment only.
        let touches = [std::f64::consts::PI, std::f64::consts::TAU]
            .into_iter()
            .chain([END]);
        touches
            .filter_map(|end| first_failure(end, |y| (0.0..=1.0).contains(&self.value(y))))
            .next()
            .unwrap_or(END)
    }

    /// The paper's ω̄: the frequency at which a mode of frequency `omega` oscillates under the step
    /// `dt`, from `sin²(ω̄Δt/2) = P(ωΔt)`. It is `None` if the mode is unstable.
    pub fn omega_bar(&self, omega: f64, dt: f64) -> Option<f64> {
        let value = self.value(omega * dt);
        (0.0..=1.0)
            .contains(&value)
            .then(|| 2.0 * value.sqrt().asin() / dt)
    }

    /// The paper's ω̃: the least frequency of a mode that oscillates at `omega` under the step `dt`,
    /// from `sin²(ωΔt/2) = P(ω̃Δt)`. It is `None` if there is no such mode.
    ///
    /// At order 2 the uncorrected iteration solves the Helmholtz problem at ω̃. At higher orders
    /// that holds only to `O(Δt^2m)`, because the forcing is changed as well.
    pub fn omega_tilde(&self, omega: f64, dt: f64) -> Option<f64> {
        let target = (0.5 * omega * dt).sin().powi(2);
        first_failure(std::f64::consts::PI, |y| self.value(y) < target).map(|y| y / dt)
    }

    /// The paper's bound `5 Δt^2m ω^(2m+1)/(2m + 2)!` on `|ω - ω̃|`, which holds for `ωΔt ≤ 1`.
    pub fn frequency_error_bound(&self, omega: f64, dt: f64) -> f64 {
        let order = 2 * self.coefficients.len() as i32;
        5.0 * omega * (omega * dt).powi(order) / (1..=order + 2).map(f64::from).product::<f64>()
    }

    /// The step with no time error, from `P(ωΔt) = sin²(θ/2)`.
    pub(crate) fn exact_step(&self, period: Period) -> Option<f64> {
        self.omega_tilde(period.theta(), 1.0)
            .map(|y| y / period.omega())
    }
}
