//! A rectangle of water between rigid walls, by the sum of its modes `cos(nπy/width)`.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::WATER;

/// A fifth of a wavelength along the channel from the source, the last mode has decayed by `exp(-30)`.
const MODES_A_METRE: f64 = 50.0;

/// The condition at `x = 0` and `x = length`.
#[derive(Debug, Clone, Copy)]
pub enum Ends {
    /// The channel goes on for ever.
    Open,
    Rigid,
    /// `∂u/∂n = iku`.
    Impedance,
}

pub fn field([length, width]: [f64; 2], ends: Ends, source: &[f64], at: &[f64]) -> Complex64 {
    let k = WATER.wavenumber();
    let left = source[0].min(at[0]);
    let right = source[0].max(at[0]);

    let mode = |n: u32| {
        let across = f64::from(n) * PI / width;
        let along = Complex64::from(k * k - across * across).sqrt();
        let reflection = match ends {
            Ends::Open => Complex64::ZERO,
            Ends::Rigid => Complex64::ONE,
            Ends::Impedance => (along - k) / (along + k),
        };
        let wave = |distance: f64| (Complex64::I * along * distance).exp();
        let echo = |distance: f64| reflection * wave(2.0 * distance);

        let direct = wave(right - left) / (2.0 * Complex64::I * along);
        let echoes =
            (1.0 + echo(left)) * (1.0 + echo(length - right)) / (1.0 - reflection * echo(length));
        let norm = if n == 0 { width } else { 0.5 * width };
        direct * echoes * (across * source[1]).cos() * (across * at[1]).cos() / norm
    };
    let modes = (MODES_A_METRE * width) as u32;
    WATER.density * (0..modes).map(mode).sum::<Complex64>()
}
