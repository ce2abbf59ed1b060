//! Draws a plane wave on a Gmsh mesh: `cargo run -p wh-io --example mesh_picture MESH.msh OUT.png`.

use std::error::Error;
use std::f64::consts::TAU;

use num_complex::Complex64;
use wh_io::{gmsh, plot};
use wh_mesh::{LagrangeNodes, Members};

const DEGREE: usize = 4;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [input, output] = &arguments[..] else {
        return Err("give a .msh file to read and a .png file to write".into());
    };
    let file = gmsh::read(input).map_err(|error| error.to_string())?;
    for warning in file.warnings() {
        eprintln!("warning: {warning}");
    }
    let mesh = file.mesh();

    let (left, right) = mesh.extent(0);
    let wavenumber = 4.0 * TAU / (right - left);
    let (nodes, mut field) = (LagrangeNodes::new(DEGREE), Vec::new());
    for triangle in 0..mesh.triangles().len() {
        let positions = nodes
            .barycentric()
            .map(|node| mesh.position(triangle, node));
        field.extend(positions.map(|[x, y]| Complex64::cis(wavenumber * (0.8 * x + 0.6 * y))));
    }
    // Each region's number stands in for its speed.
    let mut speed = vec![1.0; mesh.triangles().len()];
    for group in mesh.groups() {
        if let Members::Triangles(triangles) = group.members() {
            triangles
                .iter()
                .for_each(|&triangle| speed[triangle] = group.number() as f64);
        }
    }
    Ok(plot::mesh_field_figure(mesh, DEGREE, &field, &speed)?.save(output)?)
}
