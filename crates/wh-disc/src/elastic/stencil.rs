//! The staggered first difference, and its closure at a side.
//!
//! Let Q take values on the nodes to the cells between them, and let the diagonals `W_c` and `W_n` be quadrature weights.
//! Then `W_c⁻¹Q` is the difference onto the cells, and `-W_n⁻¹Qᵀ` is that onto the nodes. The two sum by parts, which makes
//! K symmetric and semi-definite. The closure keeps Q's band, and makes both as accurate as that allows.

use std::f64::consts::PI;

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;

use crate::dense::{self, Matrix};
use crate::fd::round_up;

/// Half the highest order.
pub(super) const MAX_REACH: usize = 4;

/// A difference's weights on `2 · reach` values in a row.
pub(super) type Taps<T> = [T; 2 * MAX_REACH];

/// The bands that weights are fitted to, in radians a cell. On a narrower one Taylor's weights are as good, and a wider
/// one leaves the closure no positive quadrature.
const NARROWEST_BAND: f64 = 0.2;
const WIDEST_BAND: f64 = 1.6;

/// The phase error is nearly level if it vanishes at the zeros of a Chebyshev polynomial of the order plus this degree.
const EXTRA_DEGREE: f64 = 0.25;

/// The nodes that a closure changes, by the reach. More gain nothing.
const CLOSURE_NODES: [usize; MAX_REACH] = [1, 4, 6, 6];

/// The closure is fitted to so many waves of up to this many radians a cell, each weighted by the inverse of this power
/// of its wavenumber. That gave Rayleigh's wave the best speed from 6 to 30 points a wavelength.
const CLOSURE_WAVES: u32 = 8;
const CLOSURE_BAND: f64 = 0.5;
const LONG_WAVE_POWER: i32 = 4;

/// The weights in that fit of linear functions, which are to be exact, and of the changes themselves, which are to be small.
const EXACT: f64 = 1e8;
const SMALL: f64 = 1e-4;

/// `(Qu)ᵢ = Σ cₖ (u[i + 1 + k] - u[i - k])`.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Stencil {
    weights: Vec<f64>,
}

/// What a side changes. Nodes and cells are counted from it.
#[derive(Debug, Default)]
pub(super) struct Closure {
    /// `(cell, node, change in Q)`.
    pub entries: Vec<(usize, usize, f64)>,
    /// The changes of the weights of the nodes, and of the cells.
    pub weights: [Vec<f64>; 2],
}

impl Stencil {
    /// The fewest nodes along an axis on which the closures fit.
    pub fn fewest_nodes(reach: usize) -> usize {
        CLOSURE_NODES[reach - 1] + 2
    }

    /// For the least phase error in waves of up to `band` radians a cell. A band of zero gives Taylor's weights.
    pub fn new(reach: usize, band: f64) -> Self {
        let band = round_up(band).min(WIDEST_BAND);
        let degree = 2.0 * reach as f64 + EXTRA_DEGREE;
        let is_fitted = |row: usize| row > 0 && band >= NARROWEST_BAND;
        let phase = |row: usize| band * ((row as f64 - 0.5) * PI / degree).cos();
        let conditions = Matrix::from_fn(reach, reach, |row, k| {
            let distance = k as f64 + 0.5;
            match is_fitted(row) {
                true => 2.0 * (phase(row) * distance).sin() / phase(row),
                false => 2.0 * distance.powi(2 * row as i32 + 1),
            }
        });
        let wanted = Matrix::from_fn(reach, 1, |row, _| f64::from(row == 0 || is_fitted(row)));
        let weights = dense::solve(&conditions, &wanted).expect("distinct waves are independent");
        Self {
            weights: (0..reach).map(|k| weights[(k, 0)]).collect(),
        }
    }

    pub fn reach(&self) -> usize {
        self.weights.len()
    }

    /// The entry of Q, away from the sides.
    pub fn entry(&self, cell: usize, node: usize) -> f64 {
        let weight = |k: usize| self.weights.get(k).copied().unwrap_or(0.0);
        match node > cell {
            true => weight(node - cell - 1),
            false => -weight(cell - node),
        }
    }

    /// With δ the difference of next neighbours, `(Qu)ᵢ = δᵢ + Σ g (δⱼ - δᵢ)`. This is g for `|i - j| = distance`.
    pub fn link(&self, distance: usize) -> f64 {
        self.weights[distance..].iter().sum()
    }

    /// The changes for values that go on past the side as their mirror images, those on the nodes times `sign`. A fluid's do,
    /// so its sides keep the full order.
    pub fn mirror(&self, sign: f64) -> Closure {
        let reach = self.reach();
        let images = (0..reach).flat_map(|cell| (1..reach - cell).map(move |node| (cell, node)));
        Closure {
            entries: images
                .map(|(cell, node)| (cell, node, -sign * self.weights[cell + node]))
                .collect(),
            weights: [vec![-0.5], Vec::new()],
        }
    }

    /// The changes that make both differences exact for linear functions, and best for long waves.
    pub fn closure(&self) -> Closure {
        let reach = self.reach();
        let size = CLOSURE_NODES[reach - 1];
        let band = |cell: usize| (cell + 1).saturating_sub(reach)..size.min(cell + reach + 1);
        let places: Vec<[usize; 2]> = (0..size)
            .flat_map(|cell| band(cell).map(move |node| [cell, node]))
            .collect();
        let unknowns = places.len() + 2 * size;

        // Each equation is its factors on the changes, and then its right side.
        let mut equations: Vec<Vec<f64>> = Vec::new();
        let mut require = |importance: f64, function: &dyn Fn(f64) -> [f64; 2]| {
            let on_node = |node: usize| function(node as f64);
            let on_cell = |cell: usize| function(cell as f64 + 0.5);
            for i in 0..size {
                // `Qf = W_c f'` on cell i, and `-Qᵀf = W_n f'` on node i, with `f(0)` added on the side.
                let mut onto_cell = vec![0.0; unknowns + 1];
                let mut onto_node = vec![0.0; unknowns + 1];
                for (k, &[cell, node]) in places.iter().enumerate() {
                    onto_cell[k] = f64::from(cell == i) * on_node(node)[0];
                    onto_node[k] = -f64::from(node == i) * on_cell(cell)[0];
                }
                onto_node[places.len() + i] = -on_node(i)[1];
                onto_cell[places.len() + size + i] = -on_cell(i)[1];
                onto_cell[unknowns] = on_cell(i)[1];
                onto_node[unknowns] = on_node(i)[1] + f64::from(i == 0) * on_node(0)[0];
                for j in 0..=i + reach {
                    onto_cell[unknowns] -= self.entry(i, j) * on_node(j)[0];
                    onto_node[unknowns] += self.entry(j, i) * on_cell(j)[0];
                }
                let weighted = |row: Vec<f64>| row.iter().map(|x| importance * x).collect();
                equations.extend([onto_cell, onto_node].map(weighted));
            }
        };
        require(EXACT, &|_| [1.0, 0.0]);
        require(EXACT, &|x| [x, 1.0]);
        for wave in 1..=CLOSURE_WAVES {
            let share = f64::from(wave) / f64::from(CLOSURE_WAVES);
            let k = share * CLOSURE_BAND;
            let importance = share.powi(-LONG_WAVE_POWER);
            require(importance, &|x| [(k * x).cos(), -k * (k * x).sin()]);
            require(importance, &|x| [(k * x).sin(), k * (k * x).cos()]);
        }
        let stay_small = |k: usize| (0..=unknowns).map(|j| SMALL * f64::from(j == k)).collect();
        equations.extend((0..unknowns).map(stay_small));

        let matrix = Mat::from_fn(equations.len(), unknowns, |i, j| equations[i][j]);
        let right = Mat::from_fn(equations.len(), 1, |i, _| equations[i][unknowns]);
        let changes = matrix.qr().solve_lstsq(right);
        let entry = |(k, &[cell, node]): (usize, &[usize; 2])| (cell, node, changes[(k, 0)]);
        Closure {
            entries: places.iter().enumerate().map(entry).collect(),
            weights: [0, size].map(|start| {
                let own = (0..size).map(|i| changes[(places.len() + start + i, 0)]);
                own.collect()
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_closure_has_a_positive_quadrature_of_the_right_length() {
        for reach in 1..=MAX_REACH {
            for band in (0..=30).map(|tenths| 0.1 * f64::from(tenths)) {
                let [nodes, cells] = Stencil::new(reach, band).closure().weights;
                assert!(nodes.iter().chain(&cells).all(|change| *change > -0.75));
                assert!((nodes.iter().sum::<f64>() + 0.5).abs() < 1e-2);
                assert!(cells.iter().sum::<f64>().abs() < 1e-2);
            }
        }
    }

    #[test]
    fn fitted_weights_beat_taylor_s_on_their_band() {
        let worst = |stencil: &Stencil| {
            let error = |k: f64| {
                let terms =
                    (0..8).map(|node| stencil.entry(3, node) * (k * (node as f64 - 3.5)).sin());
                (terms.sum::<f64>() - k).abs()
            };
            (1..=20)
                .map(|i| error(0.05 * f64::from(i)))
                .fold(0.0, f64::max)
        };
        assert!(worst(&Stencil::new(4, 1.0)) < 0.05 * worst(&Stencil::new(4, 0.0)));
    }
}
