//! `waveholtz inspect`.

use std::path::{Path, PathBuf};

use serde::Serialize;
use wh_io::{IoError, gmsh, npy};

use crate::failure::Failure;
use crate::{terminal, wording};

#[derive(clap::Args)]
pub struct Arguments {
    /// A Gmsh mesh (.msh) or a NumPy array (.npy)
    file: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

/// What `--json` prints for an array.
#[derive(Serialize)]
struct ArrayFacts<'a> {
    format: u32,
    shape: &'a [usize],
    min: Option<f64>,
    max: Option<f64>,
    not_finite: usize,
}

/// What `--json` prints for a mesh.
#[derive(Serialize)]
struct MeshFacts<'a> {
    format: u32,
    nodes: usize,
    triangles: usize,
    boundary_edges: usize,
    area: f64,
    bbox: [f64; 4],
    /// Each one's name, number, dimension and elements.
    groups: Vec<(Option<&'a str>, i64, usize, usize)>,
    warnings: &'a [String],
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let path = &arguments.file;
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    match extension.to_str() {
        Some("msh") => mesh(path, arguments.json),
        Some("npy") => array(path, arguments.json),
        Some("sgy" | "segy") => Err(Failure::input(
            "SEG-Y is not supported in this version; convert the model to .npy",
        )),
        _ => Err(Failure::input(format!(
            "cannot tell what {} holds; give a file whose name ends in .msh or .npy",
            path.display()
        ))),
    }
}

fn array(path: &Path, json: bool) -> Result<(), Failure> {
    let array = npy::read(path).map_err(|error| match error {
        // The reader's cure, a conversion to floats, would spoil a solved field.
        IoError::NotReal { dtype, .. } => Failure::input(format!(
            "{} has dtype {dtype:?}, but `inspect` reads real arrays only; open it with numpy.load",
            path.display()
        )),
        other => Failure::input(other),
    })?;
    let finite = || array.values().iter().copied().filter(|x| x.is_finite());
    let facts = ArrayFacts {
        format: 1,
        shape: array.shape(),
        min: finite().reduce(f64::min),
        max: finite().reduce(f64::max),
        not_finite: array.values().len() - finite().count(),
    };
    if json {
        return terminal::print_json(&facts);
    }
    let bound = |value: Option<f64>| value.map_or("none".into(), |x| wording::rounded(x, 7));
    terminal::print_rows([
        ("array", path.display().to_string()),
        ("shape", wording::shape(facts.shape)),
        ("min", bound(facts.min)),
        ("max", bound(facts.max)),
        ("not finite", wording::grouped(facts.not_finite as u64)),
    ])
}

fn mesh(path: &Path, json: bool) -> Result<(), Failure> {
    let file = gmsh::read(path).map_err(Failure::input)?;
    file.warnings().iter().for_each(terminal::warn);
    let mesh = file.mesh();
    let [x, y] = [0, 1].map(|axis| mesh.extent(axis));
    let groups = file.groups().iter();
    let facts = MeshFacts {
        format: 1,
        nodes: file.node_count(),
        triangles: mesh.triangles().len(),
        boundary_edges: mesh.boundary().count(),
        area: mesh.area(),
        bbox: [x.0, y.0, x.1, y.1],
        groups: groups
            .map(|group| {
                (
                    group.name(),
                    group.number(),
                    group.dimension(),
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
        ("area", wording::rounded(facts.area, 7)),
        ("domain", wording::extent([x, y])),
        ("groups", facts.groups.len().to_string()),
    ];
    let groups = file.groups().iter().map(|group| ("", describe(group)));
    terminal::print_rows(rows.into_iter().chain(groups))
}

/// A group as `7 "wall": 15 lines`.
fn describe(group: &gmsh::PhysicalGroup) -> String {
    let element = match group.dimension() {
        0 => "point",
        1 => "line",
        2 => "triangle",
        _ => "volume",
    };
    let name = group.name().map(|name| format!(" {name:?}"));
    let count = wording::counted(group.element_count() as u64, element);
    format!("{}{}: {count}", group.number(), name.unwrap_or_default())
}
