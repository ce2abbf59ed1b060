//! Files and figures made of parts equal those made whole.

use std::fs;

use num_complex::Complex64;
use wh_io::plot::{FieldSketch, field_figure, strongest_node};
use wh_io::{SharedFile, npy, vtk};
use wh_mesh::Grid;

#[test]
fn parts_in_any_order_give_the_same_bytes() {
    for shape in [&[9, 7][..], &[9, 7, 5]] {
        let folder = tempfile::tempdir().unwrap();
        let grid = Grid::new(shape, &[2.0, 3.0, 4.0][..shape.len()]).unwrap();
        let at = |name: &str| folder.path().join(name);
        let field: Vec<_> = (0..grid.node_count())
            .map(|node| Complex64::cis(node as f64) * (1.0 + (0.05 * node as f64).sin()))
            .collect();
        let speed: Vec<_> = (0..grid.node_count())
            .map(|node| 1.0 + node as f64)
            .collect();
        npy::write_complex(at("whole.npy"), shape, &field).unwrap();
        vtk::write_vti(at("whole.vti"), &grid, &field, &speed).unwrap();
        field_figure(&grid, &field, &speed)
            .unwrap()
            .save(at("whole.png"))
            .unwrap();

        let files = ["parts.npy", "parts.vti"].map(|name| SharedFile::new(at(name)));
        let mut sketch = FieldSketch::new(&grid, strongest_node(&field)).unwrap();
        let plane = field.len() / 9;
        files.iter().for_each(|file| file.create().unwrap());
        for nodes in [5..9, 0..1, 1..5].map(|planes| planes.start * plane..planes.end * plane) {
            let first = nodes.start;
            let field = &field[nodes.clone()];
            let speed = &speed[nodes];
            npy::write_complex_part(&files[0], shape, first, field).unwrap();
            vtk::write_vti_part(&files[1], &grid, first, field, speed).unwrap();
            sketch.add(&sketch.excerpt(first, field, speed).unwrap());
        }
        assert!(
            npy::write_complex_part(&files[0], shape, 1, &field).is_err()
                && sketch.excerpt(1, &field[..plane], &speed[..plane]).is_err()
        );
        assert!(!at("parts.npy").exists());
        files.iter().for_each(|file| file.finish().unwrap());
        sketch.figure().unwrap().save(at("parts.png")).unwrap();
        for kind in ["npy", "vti", "png"] {
            assert!(
                fs::read(at(&format!("parts.{kind}"))).unwrap()
                    == fs::read(at(&format!("whole.{kind}"))).unwrap(),
                "{kind}"
            );
        }
    }
}
