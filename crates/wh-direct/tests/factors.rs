//! Each factorisation against a product with its own matrix.

use wh_direct::{CholeskyAnalysis, Complex64, DirectError, LbltAnalysis, Lu};

const SIDE: usize = 24;
const SIZE: usize = SIDE * SIDE;

/// The five-point `-Δ + shift`.
fn laplacian<T: From<f64> + Copy>(shift: T, add: &mut dyn FnMut(usize, usize, T)) {
    for node in 0..SIZE {
        add(node, node, T::from(4.0));
        add(node, node, shift);
        let before = (node % SIDE > 0).then(|| node - 1);
        for other in before.into_iter().chain(node.checked_sub(SIDE)) {
            add(node, other, T::from(-1.0));
            add(other, node, T::from(-1.0));
        }
    }
}

#[test]
fn cholesky_inverts_a_definite_matrix() {
    let solution: Vec<f64> = (0..SIZE).map(|i| (i as f64).sin()).collect();
    let mut values = vec![0.0; SIZE];
    laplacian(0.1, &mut |i, j, entry| values[i] += entry * solution[j]);

    let analysis = CholeskyAnalysis::new(SIZE, &|add| laplacian(0.1, add)).unwrap();
    assert!(
        analysis.factor_entries() < SIZE * SIDE,
        "no better than a band"
    );
    analysis.factorise().unwrap().solve(&mut values);
    assert!(
        values
            .iter()
            .zip(&solution)
            .all(|(x, y)| (x - y).abs() < 1e-12)
    );
}

#[test]
fn lblt_and_lu_invert_an_indefinite_matrix_with_scaled_rows() {
    let factors: Vec<Complex64> = (0..SIZE).map(|i| 2.0 + Complex64::cis(i as f64)).collect();
    let entries = |add: &mut dyn FnMut(usize, usize, Complex64)| {
        laplacian(Complex64::new(-1.3, 0.01), &mut |i, j, entry| {
            add(i, j, entry / factors[i])
        });
    };
    let solution: Vec<Complex64> = (0..SIZE).map(|i| Complex64::cis(0.7 * i as f64)).collect();
    let mut load = vec![Complex64::ZERO; SIZE];
    entries(&mut |i, j, entry| load[i] += entry * solution[j]);

    let mut by_lblt = load.clone();
    let analysis = LbltAnalysis::new(factors.clone(), &entries).unwrap();
    analysis.factorise().unwrap().solve(&mut by_lblt);
    Lu::new(SIZE, &entries).unwrap().solve(&mut load);
    for found in [by_lblt, load] {
        assert!(
            found
                .iter()
                .zip(&solution)
                .all(|(x, y)| (x - y).norm() < 1e-9)
        );
    }
}

#[test]
fn lblt_takes_blocks_long_links_and_loose_pieces_and_no_bit_depends_on_the_threads() {
    // Each node of the grid has six unknowns, and every 37th is linked far away. The last unknowns stand alone.
    const BLOCK: usize = 6;
    let size = BLOCK * SIZE + 50;
    let entries = |add: &mut dyn FnMut(usize, usize, Complex64)| {
        let mut block = |a: usize, b: usize, value: Complex64| {
            for (i, j) in (0..BLOCK * BLOCK).map(|k| (BLOCK * a + k / BLOCK, BLOCK * b + k % BLOCK))
            {
                add(i, j, value * ((i * j) as f64).cos());
            }
        };
        laplacian(Complex64::new(-1.3, 0.4), &mut block);
        for (a, b) in (0..SIZE).step_by(37).map(|a| (a, a * a % SIZE)) {
            block(a, b, Complex64::I);
            block(b, a, Complex64::I);
        }
        (BLOCK * SIZE..size).for_each(|i| add(i, i, Complex64::ONE));
    };
    let solution: Vec<Complex64> = (0..size).map(|i| Complex64::cis(0.7 * i as f64)).collect();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        let mut values = vec![Complex64::ZERO; size];
        entries(&mut |i, j, entry| values[i] += entry * solution[j]);
        pool.install(|| {
            let analysis = LbltAnalysis::new(vec![Complex64::ONE; size], &entries).unwrap();
            analysis.factorise().unwrap().solve(&mut values);
        });
        values
    });
    assert!(
        one == three
            && one
                .iter()
                .zip(&solution)
                .all(|(x, y)| (x - y).norm() < 1e-7)
    );
}

#[test]
fn nested_dissection_keeps_the_fill_of_a_grid_near_the_least() {
    let side: usize = 128;
    let analysis = LbltAnalysis::new(vec![Complex64::ONE; side * side], &|add| {
        for node in 0..side * side {
            let before = (node % side > 0).then(|| node - 1);
            let others = before.into_iter().chain(node.checked_sub(side));
            others
                .chain([node])
                .for_each(|other| add(node, other, Complex64::ONE));
        }
    });
    // A band would have `side` complex entries for each unknown.
    assert!(analysis.unwrap().factor_entries() < 2 * 36 * side * side);
}

#[test]
fn bad_matrices_are_refused() {
    let indefinite = CholeskyAnalysis::new(SIZE, &|add| laplacian(-1.3, add)).unwrap();
    assert_eq!(
        indefinite.factorise().unwrap_err(),
        DirectError::NotPositiveDefinite
    );

    let ones = |add: &mut dyn FnMut(usize, usize, Complex64)| {
        (0..4).for_each(|k| add(k / 2, k % 2, Complex64::ONE));
    };
    let singular = LbltAnalysis::new(vec![Complex64::ONE; 2], &ones).unwrap();
    assert_eq!(singular.factorise().unwrap_err(), DirectError::Singular);

    assert!(matches!(
        Lu::new(1, &ones),
        Err(DirectError::Entry {
            row: 0,
            column: 1,
            ..
        })
    ));
    assert!(matches!(
        LbltAnalysis::new(vec![Complex64::ONE], &ones),
        Err(DirectError::Entry {
            row: 1,
            column: 0,
            ..
        })
    ));
    assert!(matches!(
        CholeskyAnalysis::new(1, &|add| add(0, 0, f64::NAN)),
        Err(DirectError::Entry { .. })
    ));
}
