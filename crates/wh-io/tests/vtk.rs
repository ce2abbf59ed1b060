//! VTK files, read back byte by byte, and by VTK itself.

use std::path::Path;
use std::process::Command;

use num_complex::Complex64;
use wh_io::IoError;
use wh_io::vtk::{write_vti, write_vtu};
use wh_mesh::{Grid, LagrangeNodes, TriangleMesh};

/// `check_vtk.py` has the same polynomial.
fn polynomial(degree: usize, [x, y]: [f64; 2]) -> Complex64 {
    Complex64::new(0.2 + 0.9 * x - 0.6 * y, 0.3 * x + 0.5 * y).powu(degree as u32)
}

fn ring() -> TriangleMesh {
    TriangleMesh::annulus([0.4, 1.0], 9).unwrap()
}

/// Writes the polynomial on `mesh`, with the speeds 1, 2, …, and returns the number of triangles.
fn write_polynomial(path: &Path, mesh: &TriangleMesh, degree: usize) -> usize {
    let count = mesh.triangles().len();
    let nodes = LagrangeNodes::new(degree);
    let mut field = Vec::new();
    for triangle in 0..count {
        field.extend(
            nodes
                .barycentric()
                .map(|node| polynomial(degree, mesh.position(triangle, node))),
        );
    }
    let speed: Vec<f64> = (1..=count).map(|k| k as f64).collect();
    write_vtu(path, mesh, degree, &field, &speed).unwrap();
    count
}

fn array<'a>(file: &'a [u8], name: &str) -> &'a [u8] {
    let start = file.windows(2).position(|pair| pair == b"\n_").unwrap() + 2;
    let header = str::from_utf8(&file[..start]).unwrap();
    let line = header
        .lines()
        .find(|line| line.contains(&format!("Name=\"{name}\"")))
        .unwrap();
    let offset: usize = line.rsplit('"').nth(1).unwrap().parse().unwrap();
    let (length, rest) = file[start + offset..].split_first_chunk().unwrap();
    &rest[..u64::from_le_bytes(*length) as usize]
}

fn numbers<T>(file: &[u8], name: &str, decode: fn([u8; 8]) -> T) -> Vec<T> {
    array(file, name)
        .as_chunks()
        .0
        .iter()
        .copied()
        .map(decode)
        .collect()
}

#[test]
fn each_point_has_its_value_and_each_cell_its_points() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ring.vtu");
    let cells = write_polynomial(&path, &ring(), 3);
    let file = std::fs::read(path).unwrap();
    let [points, real, imag, abs, speed] = ["Points", "real", "imag", "abs", "speed"]
        .map(|name| numbers(&file, name, f64::from_le_bytes));
    assert_eq!(points.len(), 30 * cells);
    for (index, point) in points.chunks(3).enumerate() {
        let u = polynomial(3, [point[0], point[1]]);
        assert_eq!(
            [real[index], imag[index], abs[index], point[2]],
            [u.re, u.im, u.norm(), 0.0]
        );
    }
    assert!(speed.into_iter().eq((1..=cells).map(|k| k as f64)));
    let indices = |name| {
        numbers(&file, name, u64::from_le_bytes)
            .into_iter()
            .map(|index| index as usize)
    };
    assert!(indices("connectivity").eq(0..10 * cells));
    assert!(indices("offsets").eq((1..=cells).map(|cell| 10 * cell)));
    assert_eq!(array(&file, "types"), vec![69; cells]);
}

#[test]
fn values_that_do_not_fit_the_mesh_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("none.vtu");
    let mesh = TriangleMesh::rectangle([0.0, 1.0], [0.0, 1.0], [1, 1]).unwrap();
    let write = |degree, values, speeds| {
        write_vtu(
            &path,
            &mesh,
            degree,
            &vec![Complex64::ONE; values],
            &vec![1.0; speeds],
        )
    };
    assert!(matches!(write(0, 2, 2), Err(IoError::VtkDegree)));
    for (degree, values, speeds) in [(2, 6, 2), (1, 6, 3), (usize::MAX, 6, 2)] {
        assert!(matches!(
            write(degree, values, speeds),
            Err(IoError::ValueCount { .. })
        ));
    }
    assert!(!path.exists());
}

/// Without `WAVEHOLTZ_PYTHON`, it runs `python3`.
#[test]
#[ignore = "needs a Python with the vtk package, named by WAVEHOLTZ_PYTHON"]
fn vtk_interpolates_the_same_polynomials() {
    let folder = tempfile::tempdir().unwrap();
    let ring = ring();
    let polygon = TriangleMesh::builder(ring.points().to_vec(), ring.triangles().to_vec())
        .build()
        .unwrap();
    for degree in 1..=8 {
        write_polynomial(
            &folder.path().join(format!("{degree}.vtu")),
            &polygon,
            degree,
        );
    }
    write_polynomial(&folder.path().join("curved.vtu"), &ring, 8);
    for dim in 1..=3 {
        let grid = Grid::new(&[4, 3, 5][..dim], &[0.1, 0.25, 1e-3][..dim])
            .unwrap()
            .with_origin(&[-0.3, 0.7, 2.0][..dim])
            .unwrap();
        let positions = (0..grid.node_count()).map(|node| grid.position(node));
        let (field, depth): (Vec<_>, Vec<_>) = positions
            .map(|[x, y, z]| (polynomial(2, [x, y]), z))
            .unzip();
        write_vti(
            folder.path().join(format!("{dim}.vti")),
            &grid,
            &field,
            &depth,
        )
        .unwrap();
    }
    let python = std::env::var_os("WAVEHOLTZ_PYTHON").unwrap_or("python3".into());
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/check_vtk.py");
    assert!(
        Command::new(python)
            .arg(script)
            .arg(folder.path())
            .status()
            .unwrap()
            .success()
    );
}
