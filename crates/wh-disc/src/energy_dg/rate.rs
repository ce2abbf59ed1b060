//! A bound on the spectral radius: `ρ(Q) ≤ ‖Qᵏ‖^(1/k)`, in a 1-norm scaled like the energy.

use std::sync::Arc;

use super::chain::Chain;

/// The power k. The norm's excess over `ρᵏ` enters the bound only by its k-th root.
const POWER: usize = 16;

/// The elements that a column of `Qᵏ` touches.
const SPAN: usize = 2 * POWER + 1;

/// Elements whose factors differ by less than this share count as copies.
const ALIKE: f64 = 1e-9;

/// The factor on the bound that covers taking such elements for copies.
const MARGIN: f64 = 1.0 + 1e3 * ALIKE;

/// A bound on the moduli of Q's eigenvalues.
pub(super) fn max_rate(chain: &Chain) -> f64 {
    let chain = without_repeats(chain);
    let size = chain.size;
    let count = chain.elements.len();
    let len = chain.wave_len();

    let mut weights = vec![0.0; 2 * len];
    // A rough rate, which keeps the powers in range.
    let mut unit = 0.0_f64;
    for (index, element) in chain.elements.iter().enumerate() {
        // Q does not read the means of w, so they add only zero eigenvalues, and have no weight.
        for k in 0..size {
            let matrices = &element.matrices;
            let diagonal = k * (size + 1);
            weights[index * size + k] = (element.stiffness * matrices.stiffness[diagonal]).sqrt();
            weights[len + index * size + k] =
                (matrices.mass[diagonal] / element.inverse_mass).sqrt();
        }
        unit = unit.max((element.stiffness * element.inverse_mass).sqrt() + element.damping);
    }

    let mut z = vec![0.0; 2 * len];
    let mut rate = vec![0.0; 2 * len];
    let mut norm = 0.0_f64;
    let shrink = unit.recip();
    for coefficient in (1..size).chain(len..len + size) {
        // Columns a span apart do not overlap, so one set of products gives them all.
        for first in 0..SPAN.min(count) {
            let probed = (first..count).step_by(SPAN);
            z.fill(0.0);
            for entry in probed.clone().map(|index| index * size + coefficient) {
                z[entry] = weights[entry].recip();
            }
            for _ in 0..POWER {
                chain.apply(&mut rate, &z);
                z.iter_mut()
                    .zip(&rate)
                    .for_each(|(z, rate)| *z = rate * shrink);
            }
            for index in probed {
                let rows =
                    index.saturating_sub(POWER) * size..(index + POWER + 1).min(count) * size;
                let terms = rows
                    .flat_map(|row| [row, len + row])
                    .map(|row| weights[row] * z[row].abs());
                norm = norm.max(terms.sum());
            }
        }
    }
    MARGIN * unit * norm.powf(1.0 / POWER as f64)
}

/// Cuts each run of like elements to just over a span, which keeps every distinct column of `Qᵏ`.
fn without_repeats(chain: &Chain) -> Chain {
    let factors = |index: usize| {
        let element = &chain.elements[index];
        let edge = &chain.edges[index + 1];
        let own = [element.inverse_mass, element.stiffness, element.damping];
        own.into_iter()
            .chain(element.edge_stiffness)
            .chain(edge.velocity)
            .chain(edge.stress)
    };
    let alike = |i: usize, j: usize| {
        Arc::ptr_eq(&chain.elements[i].matrices, &chain.elements[j].matrices)
            && factors(i)
                .zip(factors(j))
                .all(|(x, y)| (x - y).abs() <= ALIKE * x.abs())
    };

    let mut elements = Vec::new();
    let mut edges = vec![chain.edges[0]];
    let mut run_start = 0;
    for (index, element) in chain.elements.iter().enumerate() {
        if !alike(run_start, index) {
            run_start = index;
        }
        if index - run_start <= SPAN {
            elements.push(element.clone());
            edges.push(chain.edges[index + 1]);
        }
    }
    Chain {
        elements,
        edges,
        ..*chain
    }
}
