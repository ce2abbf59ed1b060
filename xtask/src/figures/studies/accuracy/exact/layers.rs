//! Flat layers: by plane waves in 1D, and by an integral over the horizontal wavenumber κ in 2D and 3D.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::{Fluid, distance};

/// The integral ends where evanescent waves lose this many factors of e between the depths of source and receiver.
const DECAY: f64 = 22.0;

/// The Gauss–Legendre rule of four points on `[0, 1]`.
const GAUSS: [(f64, f64); 4] = [
    (0.069_431_844_202_973_7, 0.173_927_422_568_726_9),
    (0.330_009_478_207_571_9, 0.326_072_577_431_273_1),
    (0.669_990_521_792_428_1, 0.326_072_577_431_273_1),
    (0.930_568_155_797_026_3, 0.173_927_422_568_726_9),
];

/// The trapezoid rule for `J₀(z)` is exact to round-off with `|z|/2` points and this many more.
const SPARE_POINTS: f64 = 20.0;

/// The depth is the last coordinate. The deepest layer has no end.
#[derive(Debug, Clone, Copy)]
pub struct Layers {
    /// Each fluid with the depth of its top, which is zero for the first.
    pub fluids: &'static [(f64, Fluid)],
    /// Whether `u = 0` at depth zero. If not, the first layer has no end either.
    pub has_free_surface: bool,
}

impl Layers {
    /// In 2D and 3D, the two points must differ in depth.
    pub fn field(&self, source: &[f64], at: &[f64]) -> Complex64 {
        let last = source.len() - 1;
        let range = distance(&source[..last], &at[..last]);
        let green = |kappa| self.green(kappa, source[last], at[last]);
        let gap = (source[last] - at[last]).abs();
        match last {
            0 => green(Complex64::ZERO),
            1 => self.integral(range, gap, |kappa| green(kappa) * (kappa * range).cos()) / PI,
            _ => self.integral(range, gap, |kappa| green(kappa) * j0(kappa * range) * kappa) / TAU,
        }
    }

    /// From zero to infinity, on a path that passes under the poles and the branch points.
    fn integral(&self, range: f64, gap: f64, f: impl Fn(Complex64) -> Complex64) -> Complex64 {
        let wavenumbers = self.fluids.iter().map(|(_, fluid)| fluid.wavenumber());
        let end = wavenumbers.fold(0.0, f64::max).hypot(DECAY / gap);
        // A deeper path would let the kernel grow.
        let dip = 1.0 / (range + gap).max(1.0);
        let panel = 0.5 * dip;

        let term = |t: f64| {
            let bend = (t / dip).tanh();
            f(Complex64::new(t, -dip * bend)) * Complex64::new(1.0, bend * bend - 1.0)
        };
        let panels = (0..(end / panel).ceil() as u32).map(f64::from);
        let terms = panels.flat_map(|n| GAUSS.map(|(x, weight)| weight * term((n + x) * panel)));
        panel * terms.sum::<Complex64>()
    }

    /// The solution of `(u'/ρ)' + (k² - κ²)u/ρ = δ`.
    fn green(&self, kappa: Complex64, source: f64, at: f64) -> Complex64 {
        let (above, ratio_above) = self.side(kappa, source, at, -1.0);
        let (below, ratio_below) = self.side(kappa, source, at, 1.0);
        let ratio = if at < source {
            ratio_above
        } else {
            ratio_below
        };
        ratio / (above + below)
    }

    /// Follows the wave that leaves the source in the `direction` ±1 back from its far end. It gives the flux over
    /// the value at the source, and `u(at)/u(source)` if `at` lies on this side.
    fn side(
        &self,
        kappa: Complex64,
        source: f64,
        at: f64,
        direction: f64,
    ) -> (Complex64, Complex64) {
        let tops = self.fluids.iter().map(|&(top, _)| top);
        let mut stops: Vec<f64> = tops.chain([at, source]).collect();
        stops.retain(|stop| direction * (stop - source) >= 0.0);
        stops.sort_by(|a, b| (direction * b).total_cmp(&(direction * a)));

        let (mut value, mut flux) = if direction < 0.0 && self.has_free_surface {
            (Complex64::ZERO, Complex64::ONE)
        } else {
            (Complex64::ONE, self.wave(kappa, stops[0] + direction).1)
        };
        let mut at_receiver = value;
        for pair in stops.windows(2) {
            // Everything is scaled by `delay` on the way, so that nothing grows.
            let (rate, admittance) = self.wave(kappa, 0.5 * (pair[0] + pair[1]));
            let delay = (rate * (pair[0] - pair[1]).abs()).exp();
            let leaving = 0.5 * (value + flux / admittance);
            let returning = (value - leaving) * delay * delay;
            value = leaving + returning;
            flux = admittance * (leaving - returning);
            at_receiver = if pair[1] == at {
                value
            } else {
                at_receiver * delay
            };
        }
        (flux / value, at_receiver / value)
    }

    /// `iγ` and `iγ/ρ` for the wave `exp(iγz)` at this depth.
    fn wave(&self, kappa: Complex64, depth: f64) -> (Complex64, Complex64) {
        let layer = self.fluids.iter().rfind(|&&(top, _)| top <= depth);
        let (_, fluid) = layer.unwrap_or(&self.fluids[0]);
        let square = fluid.wavenumber().powi(2) * Complex64::new(1.0, fluid.loss);
        let rate = Complex64::I * (square - kappa * kappa).sqrt();
        (rate, rate / fluid.density)
    }
}

/// The mean of `cos(z sin θ)`.
fn j0(z: Complex64) -> Complex64 {
    let points = (0.5 * z.norm() + SPARE_POINTS).ceil();
    let angles = (0..points as u32).map(|n| 0.5 * PI * (f64::from(n) + 0.5) / points);
    let values = angles.map(|angle| (z * angle.sin()).cos());
    values.sum::<Complex64>() / points
}
