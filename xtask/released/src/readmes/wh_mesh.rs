use wh_mesh::{Grid, MeshError, TriangleMesh};

fn main() -> Result<(), MeshError> {
    let grid = Grid::new(&[61, 101], &[10.0, 10.0])?;
    assert_eq!(grid.locate(&[25.0, 40.0]), Some([2.5, 4.0, 0.0]));

    let mesh = TriangleMesh::rectangle([0.0, 2.0], [0.0, 1.0], [4, 2])?.refined();
    assert_eq!(mesh.triangles().len(), 64);
    assert_eq!(mesh.lines("x_min").map(<[_]>::len), Some(4));
    assert!(mesh.locate([2.1, 0.5]).is_empty());
    Ok(())
}
