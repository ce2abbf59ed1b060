//! Exact fields: Green's tensor, and flat layers by plane waves.

use std::f64::consts::{PI, TAU};

use faer::Mat;
use faer::linalg::solvers::Solve;
use wh_solve::Complex64;

use super::Material;

const I: Complex64 = Complex64::I;

/// The wavenumbers of P and S waves under these quality factors.
pub fn wavenumbers(material: Material, qualities: [f64; 2], omega: f64) -> [Complex64; 2] {
    [0, 1].map(|wave| omega / material[wave] * Complex64::new(1.0, 1.0 / qualities[wave]).sqrt())
}

/// The displacement at `offset` from a `force`: `(k_s² g_s F + ∇∇·((g_s - g_p) F))/ρω²`. In 2D the wavenumbers are real.
pub fn green(
    wavenumbers: [Complex64; 2],
    inertia: f64,
    force: &[f64],
    offset: &[f64],
) -> Vec<Complex64> {
    let r = offset.iter().fold(0.0, |sum: f64, x| sum.hypot(*x));
    // The scalar Green's function and its first two derivatives.
    let [p, s] = wavenumbers.map(|k| {
        let x = k.re * r;
        let (value, slope) = match offset.len() {
            2 => (
                0.25 * I * Complex64::new(libm::j0(x), libm::y0(x)),
                -0.25 * I * k * Complex64::new(libm::j1(x), libm::y1(x)),
            ),
            _ => {
                let value = (I * k * r).exp() / (4.0 * PI * r);
                (value, value * (I * k - 1.0 / r))
            }
        };
        [
            value,
            slope,
            -k * k * value - slope * (offset.len() - 1) as f64 / r,
        ]
    });
    let radial: f64 = force.iter().zip(offset).map(|(f, x)| f * x / r).sum();
    let across = wavenumbers[1].powi(2) * s[0] + (s[1] - p[1]) / r;
    let along = s[2] - p[2] - (s[1] - p[1]) / r;
    let component = |(f, x): (&f64, &f64)| (across * f + along * radial * x / r) / inertia;
    force.iter().zip(offset).map(component).collect()
}

/// Flat layers in 2D, by rising y. The first and the last reach to infinity, and `None` is a vacuum.
#[derive(Clone)]
pub struct Stack {
    pub materials: Vec<Option<Material>>,
    pub interfaces: Vec<f64>,
    pub qualities: [f64; 2],
    pub omega: f64,
}

impl Stack {
    pub fn layer_at(&self, y: f64) -> usize {
        let layer = self.interfaces.partition_point(|&interface| interface <= y);
        layer - usize::from(self.materials[layer].is_none() && layer > 0)
    }

    /// `[u_x, u_y, σ_xy, σ_yy]` at y for each plane wave of the `layer` that has the wavenumber k along x.
    fn waves(&self, layer: usize, k: Complex64, y: f64) -> Vec<[Complex64; 4]> {
        let Some(material) = self.materials[layer] else {
            return Vec::new();
        };
        let is_solid = material[1] > 0.0;
        let wavenumbers = wavenumbers(material, self.qualities, self.omega);
        let inertia = material[2] * self.omega.powi(2);
        let mu = if is_solid {
            inertia / wavenumbers[1].powi(2)
        } else {
            0.0.into()
        };
        let lambda = inertia / wavenumbers[0].powi(2) - 2.0 * mu;
        let starts = [(1.0, layer.wrapping_sub(1)), (-1.0, layer)];
        let mut waves = Vec::new();
        for (sign, start) in starts
            .into_iter()
            .filter_map(|(sign, at)| Some((sign, self.interfaces.get(at)?)))
        {
            for (kind, wavenumber) in wavenumbers
                .iter()
                .enumerate()
                .take(1 + usize::from(is_solid))
            {
                let root = (wavenumber * wavenumber - k * k).sqrt();
                let ky = sign * if root.im < 0.0 { -root } else { root };
                let [ux, uy] = if kind == 0 { [k, ky] } else { [ky, -k] };
                let normal = I * (lambda * (k * ux + ky * uy) + 2.0 * mu * ky * uy);
                waves.push(
                    [ux, uy, I * mu * (ky * ux + k * uy), normal]
                        .map(|part| part * (I * ky * (y - start)).exp()),
                );
            }
        }
        waves
    }

    /// The state at each of `depths` for the force `exp(ikx) force` on the `loaded` interface.
    pub fn plane_wave(
        &self,
        k: Complex64,
        loaded: usize,
        force: [f64; 2],
        depths: &[f64],
    ) -> Vec<[Complex64; 4]> {
        let mut starts = vec![0];
        for layer in 0..self.materials.len() {
            starts.push(starts[layer] + self.waves(layer, k, 0.0).len());
        }
        let size = starts[self.materials.len()];
        let mut matrix = Mat::<Complex64>::zeros(size, size);
        let mut right = Mat::<Complex64>::zeros(size, 1);
        let mut row = 0;
        for (interface, &y) in self.interfaces.iter().enumerate() {
            let sides = [interface, interface + 1].map(|layer| self.materials[layer]);
            let solids = sides
                .iter()
                .flatten()
                .filter(|material| material[1] > 0.0)
                .count();
            let is_continuous = [solids == 2, !sides.contains(&None), solids > 0, true];
            for part in (0..4).filter(|&part| is_continuous[part]) {
                for (layer, sign) in [(interface, -1.0), (interface + 1, 1.0)] {
                    for (column, wave) in (starts[layer]..).zip(self.waves(layer, k, y)) {
                        matrix[(row, column)] = sign * wave[part];
                    }
                }
                if interface == loaded && part >= 2 {
                    right[(row, 0)] = (-force[part - 2]).into();
                }
                row += 1;
            }
        }
        let amplitudes = matrix.partial_piv_lu().solve(right);
        let state = |&y: &f64| {
            let layer = self.layer_at(y);
            let waves = self.waves(layer, k, y);
            [0, 1, 2, 3].map(|part| {
                (starts[layer]..)
                    .zip(&waves)
                    .map(|(i, wave)| amplitudes[(i, 0)] * wave[part])
                    .sum()
            })
        };
        depths.iter().map(state).collect()
    }

    /// The displacement at `receivers` of a point force at `x = 0` on the `loaded` interface. Without loss, the path of
    /// integration goes round the poles as if no wave ran backwards.
    pub fn point_force(
        &self,
        loaded: usize,
        force: [f64; 2],
        receivers: &[[f64; 2]],
    ) -> Vec<Complex64> {
        let speeds = self
            .materials
            .iter()
            .flatten()
            .map(|m| if m[1] > 0.0 { m[1] } else { m[0] });
        let highest = self.omega / speeds.fold(f64::INFINITY, f64::min);
        let farthest = receivers
            .iter()
            .fold(0.0, |most: f64, at| most.max(at[0].abs()));
        let detour = f64::from(self.qualities[0].is_infinite()) / farthest;
        let depths: Vec<f64> = receivers.iter().map(|at| at[1]).collect();
        let count = 6000;
        let step = 6.0 * highest / f64::from(count);
        let mut sums = vec![Complex64::ZERO; 2 * receivers.len()];
        for t in (-count..count).map(|i| (f64::from(i) + 0.5) * step) {
            let bend = (t * farthest / 2.0).tanh();
            let k = t - I * detour * bend;
            let slope = 1.0 - I * detour * farthest / 2.0 * (1.0 - bend * bend);
            let taper = 0.5 * libm::erfc((t.abs() / highest - 4.0) / 0.5);
            let states = self.plane_wave(k, loaded, force, &depths);
            for (i, sum) in sums.iter_mut().enumerate() {
                *sum += states[i / 2][i % 2]
                    * (I * k * receivers[i / 2][0]).exp()
                    * slope
                    * (taper * step / TAU);
            }
        }
        sums
    }

    /// The same layers for a solver.
    pub fn medium(&self) -> wh_solve::Medium {
        let stack = self.clone();
        let material =
            move |[_, y, _]: [f64; 3]| stack.materials[stack.layer_at(y)].unwrap_or(super::ROCK);
        let medium = super::medium_of([false, true, false], material);
        medium
            .with_quality(self.qualities[0])
            .with_shear_quality(self.qualities[1])
    }
}
