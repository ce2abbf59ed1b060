//! `waveholtz inspect`.

mod array;

use std::path::{Path, PathBuf};

use serde::Serialize;
use wh_io::gmsh;
use wh_io::model::{self, Format};
use wh_survey::Error;
use wh_survey::internal::{input_error, wording};

use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// A model (NumPy, MATLAB, HDF5, NIfTI, RSF, SEG-Y, SU, Fortran, text or raw) or a Gmsh mesh, gzipped or not
    file: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// The array to take from a .npz, MATLAB or HDF5 file that has several
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,
    /// Write the array, as it is read, to a .npy file; SEG-Y as traces × samples
    #[arg(long, value_name = "OUT")]
    npy: Option<PathBuf>,
}

/// What `--json` prints for a mesh.
#[derive(Serialize)]
struct MeshFacts<'a> {
    format: u32,
    nodes: usize,
    triangles: usize,
    boundary_edges: usize,
    curved_triangles: usize,
    /// With straight edges, and with the curved ones.
    area: f64,
    curved_area: f64,
    bbox: [f64; 4],
    /// Each one's name, number, dimension and elements.
    groups: Vec<(Option<&'a str>, i64, usize, usize)>,
    warnings: &'a [String],
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let path = &arguments.file;
    match model::format_of(path).map_err(input_error)? {
        Format::Gmsh if arguments.npy.is_some() || arguments.variable.is_some() => {
            Err(input_error(format!(
                "{} is a mesh, but --npy and --variable are for arrays",
                path.display()
            )))
        }
        Format::Gmsh => mesh(path, arguments.json),
        format => array::run(arguments, format),
    }
}

fn mesh(path: &Path, json: bool) -> Result<(), Error> {
    let file = gmsh::read_within(path, wh_survey::internal::memory_bytes()).map_err(input_error)?;
    file.warnings().iter().for_each(terminal::warn);

    let mesh = file.mesh();
    let [x, y] = [0, 1].map(|axis| mesh.extent(axis));
    let groups = file.groups().iter();
    let triangles = 0..mesh.triangles().len();
    let facts = MeshFacts {
        format: 1,
        nodes: file.node_count(),
        triangles: mesh.triangles().len(),
        boundary_edges: mesh.boundary().count(),
        curved_triangles: triangles
            .clone()
            .filter(|&triangle| mesh.is_curved(triangle))
            .count(),
        area: triangles.map(|triangle| mesh.straight_area(triangle)).sum(),
        curved_area: mesh.area(),
        bbox: [x.0, y.0, x.1, y.1],
        groups: groups
            .map(|group| {
                (
                    group.name(),
                    group.number(),
                    group.dim(),
                    group.element_count(),
                )
            })
            .collect(),
        warnings: file.warnings(),
    };
    if json {
        return terminal::print_json(&facts);
    }

    let encoding = if file.is_binary() { "binary" } else { "text" };
    let rows = [
        ("mesh", path.display().to_string()),
        ("format", format!("Gmsh {}, {encoding}", file.version())),
        ("nodes", wording::grouped(facts.nodes as u64)),
        ("triangles", wording::grouped(facts.triangles as u64)),
        (
            "boundary edges",
            wording::grouped(facts.boundary_edges as u64),
        ),
        (
            "curved triangles",
            wording::grouped(facts.curved_triangles as u64),
        ),
        ("area", wording::rounded(facts.curved_area, 7)),
        ("domain", wording::extent([x, y])),
        ("groups", facts.groups.len().to_string()),
    ];
    let groups = file.groups().iter().map(|group| ("", describe(group)));
    let rows: Vec<_> = rows.into_iter().chain(groups).collect();
    terminal::print(&wording::rows(&rows))
}

/// A group as `7 "wall": 15 lines`.
fn describe(group: &gmsh::PhysicalGroup) -> String {
    let element = match group.dim() {
        0 => "point",
        1 => "line",
        2 => "triangle",
        _ => "volume",
    };
    let name = group.name().map(|name| format!(" {name:?}"));
    let count = wording::counted(group.element_count() as u64, element);
    format!("{}{}: {count}", group.number(), name.unwrap_or_default())
}
