//! How a curved edge leaves its chord.

use super::geometry::{cross, distance};

/// An edge that keeps within this share of its length of its chord is straight. Mesh files hold their nodes to
/// about a hundredth of it.
const STRAIGHTNESS: f64 = 1e-9;

/// The roundings of a coordinate that the same test allows for, far from zero.
const ROUNDINGS: f64 = 16.0;

/// The edge is `chord(t) + t(1 - t) g(2t - 1)` for t from 0 to 1, where g is a polynomial.
#[derive(Debug, Clone, Default)]
pub(super) struct Bend {
    /// Of the rising powers of `ξ = 2t - 1`. A straight edge has none.
    coefficients: Vec<[f64; 2]>,
}

impl Bend {
    /// The polynomial between two ends that passes the `inner` points at equal steps of t.
    pub fn through([start, end]: [[f64; 2]; 2], inner: &[[f64; 2]]) -> Self {
        let t = |k: usize| (k + 1) as f64 / (inner.len() + 1) as f64;
        let offset = |k: usize| {
            [0, 1].map(|axis| inner[k][axis] - start[axis] - t(k) * (end[axis] - start[axis]))
        };
        let slack = STRAIGHTNESS * distance(start, end)
            + ROUNDINGS * f64::EPSILON * distance([0.0; 2], start);
        if (0..inner.len()).all(|k| distance([0.0; 2], offset(k)) <= slack) {
            return Self::default();
        }

        // Newton's divided differences, and then his form multiplied out.
        let xi = |k: usize| 2.0 * t(k) - 1.0;
        let mut g: Vec<[f64; 2]> = (0..inner.len())
            .map(|k| offset(k).map(|x| x / (t(k) * (1.0 - t(k)))))
            .collect();
        for span in 1..g.len() {
            for k in (span..g.len()).rev() {
                g[k] = [0, 1].map(|axis| (g[k][axis] - g[k - 1][axis]) / (xi(k) - xi(k - span)));
            }
        }
        for node in (0..g.len() - 1).rev() {
            for k in node..g.len() - 1 {
                g[k] = [0, 1].map(|axis| g[k][axis] - xi(node) * g[k + 1][axis]);
            }
        }
        Self { coefficients: g }
    }

    /// The number of inner points that fix it.
    pub fn inner_points(&self) -> usize {
        self.coefficients.len()
    }

    pub fn is_straight(&self) -> bool {
        self.coefficients.is_empty()
    }

    /// The same curve, from its other end.
    pub fn reversed(&self) -> Self {
        let signs = [1.0, -1.0].into_iter().cycle();
        let terms = self.coefficients.iter().zip(signs);
        Self {
            coefficients: terms.map(|(c, sign)| c.map(|x| sign * x)).collect(),
        }
    }

    /// g and its derivative at ξ.
    pub fn at(&self, xi: f64) -> [[f64; 2]; 2] {
        let terms = self.coefficients.iter().rev();
        terms.fold([[0.0; 2]; 2], |[value, slope], coefficient| {
            [
                [0, 1].map(|axis| xi * value[axis] + coefficient[axis]),
                [0, 1].map(|axis| xi * slope[axis] + value[axis]),
            ]
        })
    }

    /// A bound on how far it strays from its chord.
    pub fn height(&self) -> f64 {
        let sizes = self.coefficients.iter().map(|&[x, y]| x.hypot(y));
        0.25 * sizes.sum::<f64>()
    }

    /// The area that it adds on the right of the vector `chord`, by Green's theorem.
    pub fn area(&self, chord: [f64; 2]) -> f64 {
        // ∫ ξⁿ, and the same times t(1 - t) and times its square.
        let plain = |n: usize| f64::from(n.is_multiple_of(2)) * 2.0 / (n + 1) as f64;
        let once = |n: usize| 0.25 * (plain(n) - plain(n + 2));
        let twice = |n: usize| 0.25 * (once(n) - once(n + 2));

        let terms = self.coefficients.iter().copied().enumerate();
        let of_term = |(i, g): (usize, [f64; 2])| {
            let with_slope =
                |(j, other): (usize, [f64; 2])| j as f64 * cross(g, other) * twice(i + j - 1);
            once(i) * cross(g, chord) + terms.clone().skip(1).map(with_slope).sum::<f64>()
        };
        0.5 * terms.clone().map(of_term).sum::<f64>()
    }
}
