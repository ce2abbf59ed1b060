//! Builds each kind of grid, and finds a point in it.
//!
//! Run it with `cargo run -p wh-mesh --example meshes`.

use wh_mesh::{Grid, IntervalMesh, MeshError, RadialGrid, Symmetry};

fn main() -> Result<(), MeshError> {
    let grid = Grid::new(&[61, 101], &[10.0, 10.0])?.with_origin(&[-300.0, 0.0])?;
    println!(
        "a box of {} nodes, with x in {:?}",
        grid.node_count(),
        grid.extent(0)
    );
    if let Some([i, j, _]) = grid.locate(&[25.0, 40.0]) {
        println!("  (25, 40) is at the index ({i}, {j})");
    }

    let ball = RadialGrid::new(Grid::new(&[51], &[0.02])?, Symmetry::Spherical)?;
    let shells = ball.radii().node_count();
    let volume: f64 = (0..shells).map(|node| ball.volume(node)).sum();
    println!("a unit ball of {shells} shells, whose volumes add up to {volume:.6}");

    let graded = IntervalMesh::new((0..=8).map(|k| (f64::from(k) / 8.0).powi(2)).collect())?;
    println!("an interval with the edges {:?}", graded.edges());
    if let Some((element, reference)) = graded.locate(0.5) {
        println!("  0.5 is in element {element}, at the reference coordinate {reference:.3}");
    }
    Ok(())
}
