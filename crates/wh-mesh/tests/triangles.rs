//! Triangle meshes: their checks, refinement, ordering and point location.

use std::f64::consts::PI;

use wh_mesh::{Face, LagrangeNodes, LayeredMesh, MeshError, TriangleMesh};

fn ring() -> TriangleMesh {
    TriangleMesh::annulus([0.01, 1.0], 12).unwrap()
}

fn faces(mesh: &TriangleMesh) -> impl Iterator<Item = Face> + use<> {
    (0..3 * mesh.triangles().len()).map(|k| Face {
        triangle: k / 3,
        edge: k % 3,
    })
}

#[test]
fn refinement_keeps_the_area_the_groups_and_the_true_neighbours() {
    let coarse = ring();
    let fine = ring().refined().refined();
    assert!((coarse.area() - PI * (1.0 - 1e-4)).abs() < 1e-12);
    assert!((fine.area() - coarse.area()).abs() < 1e-12);
    let rebuilt = TriangleMesh::builder(fine.points().to_vec(), fine.triangles().to_vec())
        .build()
        .unwrap();
    assert!(faces(&fine).all(|face| fine.neighbour(face) == rebuilt.neighbour(face)));
    for face in fine.lines("outer").unwrap() {
        let [x, y] = fine.position(face.triangle, face.barycentric(0.3));
        assert!((x.hypot(y) - 1.0).abs() < 1e-11);
    }
    for (face, other) in faces(&fine).filter_map(|face| Some((face, fine.neighbour(face)?))) {
        let [x, y] = fine.position(face.triangle, face.barycentric(0.3));
        let [u, v] = fine.position(other.triangle, other.barycentric(0.7));
        assert!((x - u).hypot(y - v) < 1e-14);
    }
    assert_eq!(
        fine.lines("1").unwrap().len() + fine.lines("2").unwrap().len(),
        fine.boundary().count()
    );
    assert_eq!(fine.region("ring").unwrap().len(), fine.triangles().len());
}

#[test]
fn points_are_found_in_their_own_triangles_and_not_in_holes() {
    let mesh = ring().refined();
    for triangle in 0..mesh.triangles().len() {
        let [found] = mesh.locate(mesh.position(triangle, [0.2, 0.3, 0.5]))[..] else {
            panic!("{triangle}")
        };
        assert!(found.triangle == triangle && (found.barycentric[1] - 0.3).abs() < 1e-12);
        let point = mesh.triangles()[triangle][0];
        assert_eq!(
            mesh.locate(mesh.points()[point]).len(),
            mesh.triangles()
                .iter()
                .filter(|corners| corners.contains(&point))
                .count()
        );
    }
    assert!(
        [[0.0, 0.0], [1.1, 0.0], [f64::NAN, 0.0]]
            .iter()
            .all(|&point| mesh.locate(point).is_empty())
    );
}

#[test]
fn the_ordering_is_a_permutation_with_a_narrow_band() {
    let mesh = TriangleMesh::rectangle([0.0, 10.0], [0.0, 1.0], [25, 3])
        .unwrap()
        .refined()
        .refined();
    let mut places = vec![usize::MAX; mesh.triangles().len()];
    mesh.cache_friendly_order()
        .into_iter()
        .enumerate()
        .for_each(|(place, triangle)| places[triangle] = place);
    let band = faces(&mesh)
        .filter_map(|face| {
            Some(places[face.triangle].abs_diff(places[mesh.neighbour(face)?.triangle]))
        })
        .max();
    assert!(
        !places.contains(&usize::MAX) && band.unwrap() <= 26,
        "{band:?}"
    );
}

#[test]
fn faulty_triangles_are_named() {
    let points = vec![
        [0.0, 0.0],
        [1.0, 0.0],
        [0.0, 1.0],
        [0.0, -1.0],
        [2.0, 0.0],
        [1.0, 1.0],
    ];
    let build = |triangles: &[[usize; 3]]| {
        TriangleMesh::builder(points.clone(), triangles.to_vec())
            .labels(vec![10, 20, 30])
            .build()
    };
    assert_eq!(build(&[[0, 1, 2], [0, 1, 3]]).unwrap().area(), 1.0);
    assert!(matches!(
        build(&[[0, 1, 2], [0, 1, 4]]),
        Err(MeshError::Degenerate { triangle: 20, .. })
    ));
    assert_eq!(
        build(&[[0, 1, 2], [0, 1, 5]]).unwrap_err(),
        MeshError::Overlap {
            triangles: [10, 20]
        }
    );
    assert_eq!(
        build(&[[0, 1, 2], [0, 1, 3], [0, 1, 5]]).unwrap_err(),
        MeshError::NonManifold {
            triangles: vec![10, 20, 30]
        }
    );
    assert_eq!(
        build(&[[0, 1, 9]]).unwrap_err(),
        MeshError::MissingPoint { triangle: 10 }
    );
    let crossing = LayeredMesh::new([0.0, 1.0], 2, |_| 0.0)
        .layer(1, |_| 1.0)
        .layer(1, |x| 2.0 - x);
    assert_eq!(
        crossing.build().unwrap_err(),
        MeshError::EmptyLayer { layer: 2, x: 1.0 }
    );
}

#[test]
fn lagrange_nodes_reproduce_polynomials() {
    for degree in 1..=8 {
        let nodes = LagrangeNodes::new(degree);
        let polynomial = |[a, b, c]: [f64; 3]| (a - 2.0 * b + 3.0 * c).powi(degree as i32);
        assert_eq!(nodes.barycentric().len(), (degree + 1) * (degree + 2) / 2);
        let value: f64 = nodes
            .weights([0.1, 0.25, 0.65])
            .zip(nodes.barycentric())
            .map(|(weight, node)| weight * polynomial(node))
            .sum();
        assert!((value - polynomial([0.1, 0.25, 0.65])).abs() < 1e-10);
    }
}

#[test]
fn rings_of_any_thickness_are_round_and_hold_the_points_of_their_circles() {
    for (outer, sectors) in [1.02, 1.2, 1.7, 2.5, 40.0]
        .into_iter()
        .flat_map(|r| [6, 7, 50].map(|n| (r, n)))
    {
        let mesh = TriangleMesh::annulus([1.0, outer], sectors).unwrap();
        assert!((mesh.area() / (PI * (outer * outer - 1.0)) - 1.0).abs() < 1e-8);
        assert!((mesh.extent(1).1 / outer - 1.0).abs() < 1e-3);
        for (sin, cos) in (0..100).map(|k| f64::from(k).sin_cos()) {
            let holds = |radius: f64| !mesh.locate([radius * cos, radius * sin]).is_empty();
            assert!(holds(1.0) && holds(outer) && !holds(0.99) && !holds(1.01 * outer));
        }
    }
}

#[test]
fn a_ring_that_curves_would_fold_keeps_straight_edges() {
    assert!(
        !TriangleMesh::annulus([1.0, 1.0001], 6)
            .unwrap()
            .is_curved(0)
    );
}

#[test]
fn a_curve_is_followed_from_either_end_and_refused_if_it_folds_its_triangle() {
    let corner = || {
        TriangleMesh::builder(vec![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]], vec![[0, 2, 1]])
            .labels(vec![7])
    };
    let inner = [[0.3, -0.1], [0.7, -0.05]];
    let forwards = corner().curve([0, 1], &inner).build().unwrap();
    let backwards = corner()
        .curve([1, 0], &[inner[1], inner[0]])
        .build()
        .unwrap();
    for mesh in [forwards, backwards] {
        let [x, y] = mesh.position(0, [2.0 / 3.0, 1.0 / 3.0, 0.0]);
        assert!((x - 0.3).hypot(y + 0.1) < 1e-15);

        let at = |r: f64| mesh.position(0, [0.7 - r, r, 0.3]);
        let [along_r, _] = mesh.tangents(0, [0.5, 0.2, 0.3]);
        assert!((0..2).all(|axis| {
            ((at(0.200_001)[axis] - at(0.199_999)[axis]) / 2e-6 - along_r[axis]).abs() < 1e-8
        }));
    }
    assert!(
        !corner()
            .curve([0, 1], &[[0.5, 1e-12]])
            .build()
            .unwrap()
            .is_curved(0)
    );
    let folded = corner().curve([0, 1], &[[0.5, 0.6]]).build();
    assert!(matches!(folded, Err(MeshError::Folded { triangle: 7, .. })));
}
