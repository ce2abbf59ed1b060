//! Files and figures made of parts equal those made whole.

use std::fs;
use std::ops::Range;
use std::path::Path;

use num_complex::Complex64;
use wh_io::{SharedFile, npy, vtk};
use wh_mesh::Grid;

const SHAPES: [&[usize]; 2] = [&[9, 7], &[9, 7, 5]];

/// A grid, with a field and a speed that differ at every node.
fn sample(shape: &[usize]) -> (Grid, Vec<Complex64>, Vec<f64>) {
    let grid = Grid::new(shape, &[2.0, 3.0, 4.0][..shape.len()]).unwrap();
    let field = (0..grid.node_count())
        .map(|node| Complex64::cis(node as f64) * (1.0 + (0.05 * node as f64).sin()))
        .collect();
    let speed = (0..grid.node_count())
        .map(|node| 1.0 + node as f64)
        .collect();
    (grid, field, speed)
}

/// The nodes of three slabs that cover the grid, out of order.
fn parts(grid: &Grid) -> [Range<usize>; 3] {
    let plane = grid.node_count() / grid.shape()[0];
    [5..9, 0..1, 1..5].map(|planes| planes.start * plane..planes.end * plane)
}

fn assert_same_bytes(folder: &Path, kind: &str) {
    let bytes = |name: &str| fs::read(folder.join(name).with_extension(kind)).unwrap();
    assert!(bytes("parts") == bytes("whole"), "{kind}");
}

#[test]
fn parts_in_any_order_give_the_same_files() {
    for shape in SHAPES {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        let (grid, field, speed) = sample(shape);
        npy::write_complex(at("whole.npy"), shape, &field).unwrap();
        vtk::write_vti(at("whole.vti"), &grid, &field, &speed).unwrap();

        let files = ["parts.npy", "parts.vti"].map(|name| SharedFile::new(at(name)));
        files.iter().for_each(|file| file.create().unwrap());
        for nodes in parts(&grid) {
            let first = nodes.start;
            let field = &field[nodes.clone()];
            npy::write_complex_part(&files[0], shape, first, field).unwrap();
            vtk::write_vti_part(&files[1], &grid, first, field, &speed[nodes]).unwrap();
        }
        assert!(npy::write_complex_part(&files[0], shape, 1, &field).is_err());
        assert!(!at("parts.npy").exists());

        files.iter().for_each(|file| file.finish().unwrap());
        assert_same_bytes(folder.path(), "npy");
        assert_same_bytes(folder.path(), "vti");
    }
}

#[cfg(feature = "plot")]
#[test]
fn parts_in_any_order_give_the_same_picture() {
    use wh_io::plot::{FieldSketch, field_figure, strongest_node};

    for shape in SHAPES {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        let (grid, field, speed) = sample(shape);
        let whole = field_figure(&grid, &field, &speed).unwrap();
        whole.save(at("whole.png")).unwrap();

        let mut sketch = FieldSketch::new(&grid, strongest_node(&field)).unwrap();
        for nodes in parts(&grid) {
            let excerpt = sketch.excerpt(nodes.start, &field[nodes.clone()], &speed[nodes]);
            sketch.add(&excerpt.unwrap());
        }
        let plane = field.len() / shape[0];
        assert!(sketch.excerpt(1, &field[..plane], &speed[..plane]).is_err());

        sketch.figure().unwrap().save(at("parts.png")).unwrap();
        assert_same_bytes(folder.path(), "png");
    }
}
