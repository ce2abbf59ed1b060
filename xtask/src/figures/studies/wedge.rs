//! The paper's wedge model, on 7,680 triangles of degree 4.

use wh_disc::{Field, Medium, Source};
use wh_mesh::{LayeredMesh, TriangleMesh};

use crate::Result;

pub const DEGREE: usize = 4;

pub fn mesh() -> Result<TriangleMesh> {
    let layers = LayeredMesh::new([0.0, 600.0], 48, |_| 0.0)
        .layer(28, |x| 400.0 + x / 6.0)
        .layer(32, |x| 800.0 - x / 3.0)
        .layer(20, |_| 1000.0);
    Ok(layers.build()?)
}

pub fn medium(eta: f64) -> Medium {
    let speeds = [
        ("layer_1", 2100.0),
        ("layer_2", 1000.0),
        ("layer_3", 2900.0),
    ];
    Medium::divergence(Field::regions(speeds)).with_damping(eta)
}

pub fn sources(omega: f64) -> [Source; 1] {
    [Source::point(&[300.0, 0.0], omega * omega)]
}
