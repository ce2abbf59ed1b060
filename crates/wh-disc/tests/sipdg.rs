//! The algebra of SIPDG, on stretched triangles and across large contrasts.

use faer::{Mat, Side};
use wh_disc::kernel::Sweepable;
use wh_disc::{
    Boundary, Complex64, Discretisation, Field, Helmholtz, Medium, MeshBoundaries, Penalty, Sipdg,
    WaveOperator,
};
use wh_mesh::{LayeredMesh, TriangleMesh};

/// The middle layer is `thinness` times as thick as the others.
fn layers(thinness: f64) -> TriangleMesh {
    let mesh = LayeredMesh::new([0.0, 1.0], 3, |x| 0.1 * x * x).layer(1, |x| 0.5 + 0.2 * x);
    mesh.layer(1, |x| 0.5 + 0.2 * x + 0.4 * thinness)
        .layer(2, |_| 1.5)
        .build()
        .unwrap()
}

fn operator(degree: usize, thinness: f64, penalty: Penalty, medium: &Medium) -> Sipdg {
    let boundaries = MeshBoundaries::default()
        .with("y_min", Boundary::Dirichlet)
        .with("x_max", Boundary::Neumann);
    Sipdg::new(&layers(thinness), degree, penalty, medium, &boundaries, 3.0).unwrap()
}

fn media() -> [Medium; 3] {
    let contrast = Field::regions([("layer_1", 1.0), ("2", 1e-6), ("layer_3", 30.0)]);
    let smooth = Medium::acoustic(
        Field::function(|[x, y, _]| 1.0 + x * y),
        Field::function(|[x, y, _]| 2.0 + (9.0 * x - y).sin()),
    );
    [
        Medium::divergence(1.0).with_damping(0.5),
        Medium::acoustic(1.0, contrast),
        smooth.with_damping(Field::function(|[x, ..]| x)),
    ]
}

/// The eigenvalues of `B⁻¹K`, which must be symmetric once scaled.
fn spectrum(operator: &Sipdg) -> Vec<f64> {
    spectrum_under(operator, &operator.stiffness_bounds())
}

fn spectrum_under(operator: &Sipdg, bounds: &[f64]) -> Vec<f64> {
    let size = operator.size();
    let mut matrix = Mat::zeros(size, size);
    for j in 0..size {
        let unit: Vec<f64> = (0..size)
            .map(|i| f64::from(i == j) / bounds[j].sqrt())
            .collect();
        operator.apply_stiffness(matrix.col_as_slice_mut(j), &unit);
        (0..size).for_each(|i| matrix[(i, j)] /= bounds[i].sqrt());
    }
    assert!((&matrix - matrix.transpose()).norm_max() < 1e-11);
    matrix.self_adjoint_eigenvalues(Side::Lower).unwrap()
}

fn kernel_matches_entries(operator: &Sipdg) -> bool {
    let u: Vec<_> = (0..operator.size())
        .map(|i| Complex64::cis((i * i) as f64))
        .collect();
    let mut fast = u.clone();
    let mut plain = vec![Complex64::ZERO; u.len()];
    let mut sizes = vec![0.0; u.len()];
    operator.apply(&mut fast, &u);
    operator.for_each_entry(&mut |row, column, value| {
        plain[row] += value * u[column];
        sizes[row] += value.norm();
    });
    (0..u.len()).all(|i| (fast[i] - plain[i]).norm() < 1e-10 * sizes[i])
}

#[test]
fn the_kernel_matches_the_dense_element_matrices() {
    for (degree, medium) in (1..=8).flat_map(|degree| media().map(|medium| (degree, medium))) {
        let operator = operator(
            degree,
            0.01,
            if degree == 3 {
                Penalty::Paper
            } else {
                Penalty::Safe
            },
            &medium,
        );
        assert!(
            kernel_matches_entries(&operator),
            "degree {degree}, {medium:?}"
        );
    }
}

#[test]
fn the_default_penalty_keeps_the_stiffness_between_zero_and_its_bounds() {
    for (degree, thinness) in [
        (1, 1.0),
        (1, 1e-3),
        (2, 0.05),
        (4, 1.0),
        (4, 1e-3),
        (6, 0.01),
    ] {
        for medium in media() {
            let spectrum = spectrum(&operator(degree, thinness, Penalty::Safe, &medium));
            assert!(
                spectrum[0] > -1e-12 && (0.9..1.0).contains(&spectrum[spectrum.len() - 1]),
                "degree {degree}, {thinness}, {medium:?}"
            );
        }
    }
}

#[test]
fn curved_triangles_and_walls_keep_the_kernel_and_both_bounds_true() {
    let wall = Boundary::WallImpedance(Field::function(|[x, y, _]| Complex64::new(x * x, y)));
    let boundaries = MeshBoundaries::all(Boundary::Dirichlet).with("inner", wall);
    let uniform = Medium::divergence(1.0).with_damping(0.5);
    let smooth = Medium::acoustic(1.0, Field::function(|[x, y, _]| 2.0 + (3.0 * x - y).sin()));
    for (degree, outer, medium) in [(1, 1.05, &uniform), (3, 0.9, &smooth), (5, 0.55, &uniform)] {
        let mesh = TriangleMesh::annulus([0.5, outer], 7).unwrap();
        let operator = Sipdg::new(&mesh, degree, Penalty::Safe, medium, &boundaries, 3.0).unwrap();
        assert!(kernel_matches_entries(&operator));
        for bounds in [
            operator.stiffness_bounds(),
            operator.graded_bounds().unwrap().bounds.clone(),
        ] {
            let spectrum = spectrum_under(&operator, &bounds);
            assert!(spectrum[0] > -1e-12 && (0.9..1.0).contains(&spectrum[spectrum.len() - 1]));
        }
    }
}

#[test]
fn the_papers_penalty_fails_on_stretched_triangles() {
    assert!(spectrum(&operator(4, 0.01, Penalty::Paper, &Medium::divergence(1.0)))[0] < -1e-3);
}
