//! From a change of the filtered channels to that of the coefficients, step by step as `coefficients` makes them.

use crate::band_limit::block::Block;
use crate::band_limit::coefficients::{ROUNDING, SMOOTHING};
use crate::band_limit::material::{Channels, LOSSY_MASS, RESISTIVITY, STIFFNESS};
use crate::band_limit::weights::Row;
use crate::derivative::{AlongAxis, Chain, Vector};

/// The convolution along `axis` with `taps`, whose middle one is the node's own. Nodes beyond an end are that end.
fn convolution(block: &Block, axis: usize, taps: &[f64]) -> AlongAxis {
    let shape = block.shape();
    let reach = taps.len() / 2;
    let row = |node: usize| {
        let neighbour = |tap: usize| (node + tap).saturating_sub(reach).min(shape[axis] - 1);
        let first = neighbour(0);
        let mut weights = vec![0.0; neighbour(taps.len() - 1) + 1 - first];
        for (tap, weight) in taps.iter().enumerate() {
            weights[neighbour(tap) - first] += weight;
        }
        Row { first, weights }
    };
    AlongAxis::new(&shape, axis, (0..shape[axis]).map(row).collect())
}

fn smoothed(chain: &mut Chain, vector: Vector, block: &Block) -> Vector {
    let taps: Vec<f64> = SMOOTHING
        .iter()
        .rev()
        .chain(&SMOOTHING[1..])
        .copied()
        .collect();
    block.axes().fold(vector, |vector, axis| {
        chain.mapped(vector, convolution(block, axis, &taps))
    })
}

/// The change of ηm once its negative parts are cancelled. A loss of zero counts as positive.
pub(super) fn lossy_mass(
    chain: &mut Chain,
    change: Vector,
    channels: &[Channels],
    block: &Block,
) -> Vector {
    let loss = |node: usize| channels[node][LOSSY_MASS];
    if (0..block.len()).all(|node| loss(node) >= 0.0) {
        return change;
    }
    let near = block.smoothed(block.map(|node| loss(node).max(0.0)), &SMOOTHING);
    let over_near = |node: usize| {
        if near[node] > 0.0 {
            1.0 / near[node]
        } else {
            0.0
        }
    };
    let debts = block.map(|node| (-loss(node)).max(0.0) * over_near(node));
    let owed = block.smoothed(debts.clone(), &SMOOTHING);
    let add = |chain: &mut Chain, to, from, factor: &(dyn Fn(usize) -> f64 + Sync)| {
        let factors = block.map(factor);
        chain.add_scaled(to, from, move |node| factors[node]);
    };

    let [positive, debt_change, result] = [(); 3].map(|()| chain.vector(block.len()));
    add(chain, positive, change, &|node| {
        f64::from(loss(node) >= 0.0)
    });
    let near_change = smoothed(chain, positive, block);
    add(chain, debt_change, change, &|node| {
        -f64::from(loss(node) < 0.0) * over_near(node)
    });
    add(chain, debt_change, near_change, &|node| {
        -debts[node] * over_near(node)
    });
    let owed_change = smoothed(chain, debt_change, block);
    add(chain, result, positive, &|node| (1.0 - owed[node]).max(0.0));
    add(chain, result, owed_change, &|node| {
        -loss(node).max(0.0) * f64::from(owed[node] < 1.0)
    });
    result
}

/// The change of `1/a = 1/(n²/F(1/a) + (1 - n²) F(a))` along each axis, from those of `F(1/a)` and `F(a)`.
pub(super) fn resistivity(
    chain: &mut Chain,
    [across_change, along_change]: [Vector; 2],
    channels: &[Channels],
    block: &Block,
) -> Vec<Vector> {
    if !chain.is_live(across_change) {
        return block.axes().map(|_| across_change).collect();
    }
    let across = block.map(|node| channels[node][RESISTIVITY]);

    // n² is each axis's share of the smoothed squares of the slopes.
    let mut squares = Vec::new();
    let mut square_changes = Vec::new();
    let total_change = chain.vector(block.len());
    for axis in block.axes() {
        let step = 1.0 / block.grid.spacing()[axis];
        let difference = convolution(block, axis, &[-step, 0.0, step]);
        let slopes = difference.apply(&across);
        squares.push(block.smoothed(block.map(|node| slopes[node].powi(2)), &SMOOTHING));

        let change = chain.mapped(across_change, difference);
        let change = chain.scaled(change, move |node| 2.0 * slopes[node]);
        let change = smoothed(chain, change, block);
        chain.add_scaled(total_change, change, |_| 1.0);
        square_changes.push(change);
    }

    let along_axis = |axis: usize| {
        // The factors on the four changes, in the order below.
        let factors = |node: usize| {
            let total: f64 = squares.iter().map(|squares| squares[node]).sum();
            let is_free = total > 0.0 && !block.meets_layer(node, axis);
            let share = match is_free {
                true => squares[axis][node] / total,
                false => f64::from(!block.meets_layer(node, axis)),
            };
            let harmonic = 1.0 / across[node];
            let arithmetic = channels[node][STIFFNESS];
            let outer = -(share * harmonic + (1.0 - share) * arithmetic).powi(-2);

            // In a uniform medium the slopes are rounding, and the normal does not matter.
            let gap = harmonic - arithmetic;
            let of_share = match is_free && gap.abs() > ROUNDING * harmonic {
                true => outer * gap / total,
                false => 0.0,
            };
            [
                -outer * share * harmonic.powi(2),
                outer * (1.0 - share),
                of_share,
                -of_share * share,
            ]
        };
        let result = chain.vector(block.len());
        let changes = [
            across_change,
            along_change,
            square_changes[axis],
            total_change,
        ];
        for (term, change) in changes.into_iter().enumerate() {
            let factors = block.map(|node| factors(node)[term]);
            chain.add_scaled(result, change, move |node| factors[node]);
        }
        result
    };
    block.axes().map(along_axis).collect()
}
