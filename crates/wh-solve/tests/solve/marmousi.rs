//! Marmousi2 against a direct solve of a matrix that is assembled here, from the scheme's definition.

use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};
use wh_solve::{Boundary, Complex64, Grid, Medium, Options, Problem, Side, Source};

use crate::{distance, solve};

const SHAPE: [usize; 2] = [851, 176];
const SPACING: f64 = 20.0;
const OMEGA: f64 = 5.0 * std::f64::consts::TAU;

fn direct(speed: &[f64], source: usize, free_surface: bool) -> Vec<Complex64> {
    let mut entries = Vec::new();
    let fixed = |node: usize| free_surface && node.is_multiple_of(SHAPE[1]);
    for (node, c) in speed.iter().enumerate() {
        let at = [node / SHAPE[1], node % SHAPE[1]];
        let widths = [0, 1].map(|axis| {
            if at[axis] == 0 || at[axis] == SHAPE[axis] - 1 {
                0.5 * SPACING
            } else {
                SPACING
            }
        });
        let mut diagonal = Complex64::from((OMEGA / c).powi(2) * widths[0] * widths[1]);
        for (axis, stride) in [(0, SHAPE[1]), (1, 1)] {
            let face = widths[1 - axis];
            for other in [
                (at[axis] > 0).then(|| node - stride),
                (at[axis] + 1 < SHAPE[axis]).then_some(node + stride),
            ] {
                let Some(other) = other else {
                    diagonal += Complex64::new(0.0, OMEGA / c * face);
                    continue;
                };
                diagonal -= face / SPACING;
                if !fixed(node) && !fixed(other) {
                    entries.push(Triplet::new(node, other, Complex64::from(face / SPACING)));
                }
            }
        }
        entries.push(Triplet::new(node, node, diagonal));
    }
    let matrix = SparseColMat::try_new_from_triplets(speed.len(), speed.len(), &entries).unwrap();
    let load = faer::Col::from_fn(speed.len(), |node| {
        Complex64::from(f64::from(node == source))
    });
    matrix
        .sp_lu()
        .unwrap()
        .solve(load)
        .iter()
        .copied()
        .collect()
}

#[test]
#[ignore = "needs the folder WAVEHOLTZ_TEST_DATA"]
fn marmousi_matches_a_direct_solve() {
    let folder = std::path::PathBuf::from(
        std::env::var_os("WAVEHOLTZ_TEST_DATA").expect("WAVEHOLTZ_TEST_DATA is not set"),
    );
    let bytes = std::fs::read(folder.join("models/marmousi2_20m_851x176.f32")).unwrap();
    let speed: Vec<f64> = bytes
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| f32::from_le_bytes(bytes).into())
        .collect();
    for (top, free_surface) in [
        (Boundary::Impedance(1.0), false),
        (Boundary::Dirichlet, true),
    ] {
        let problem = Problem::on_grid(
            Grid::new(&SHAPE, &[SPACING; 2]).unwrap(),
            Medium::acoustic(speed.clone(), 1.0),
        );
        let problem = problem
            .order(2)
            .default_boundary(Boundary::Impedance(1.0))
            .boundary(Side::YMin, top);
        let solution = solve(
            &problem,
            OMEGA,
            &Options::default().tolerance(1e-9),
            Source::point(&[8500.0, 40.0], 1.0),
        );
        let error = distance(
            solution.field(),
            &direct(&speed, 425 * SHAPE[1] + 2, free_surface),
        );
        println!("free surface {free_surface}: {error:.1e}");
        assert!(error < 1e-6);
    }
}
