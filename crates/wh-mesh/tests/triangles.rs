//! Triangle meshes: their checks, refinement, ordering and point location.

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
    assert!(
        (coarse.area() - 3.0 * (1.0 - 1e-4)).abs() < 1e-12
            && (fine.area() - coarse.area()).abs() < 1e-12
    );
    let rebuilt = TriangleMesh::builder(fine.points().to_vec(), fine.triangles().to_vec())
        .build()
        .unwrap();
    assert!(faces(&fine).all(|face| fine.neighbour(face) == rebuilt.neighbour(face)));
    let length = |mesh: &TriangleMesh| {
        mesh.lines("outer")
            .unwrap()
            .iter()
            .map(|&face| mesh.face_length(face))
            .sum::<f64>()
    };
    assert!((length(&fine) - length(&coarse)).abs() < 1e-12);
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
