//! The `[mesh]` table.

use wh_io::gmsh;
use wh_solve::Penalty;

use super::domain::{Curved, MeshDomain, nodes_a_triangle};
use super::generator::Generator;
use crate::syntax::{Entry, InputError, Table, keys};
use crate::{machine, wording};

/// The keys that say where the triangles come from.
const ORIGINS: [&str; 4] = ["file", "rectangle", "layers", "annulus"];

const DEFAULT_DEGREE: usize = 4;
const MAX_DEGREE: usize = 8;

/// No method needs less. The solver's own estimate has to wait for the finished mesh.
pub const LEAST_BYTES_AN_UNKNOWN: f64 = 200.0;

pub fn read(entry: &Entry) -> Result<MeshDomain, InputError> {
    let table = entry.table(keys::MESH)?;
    let degree = table.read("degree", degree)?.unwrap_or(DEFAULT_DEGREE);
    let penalty = table.read("penalty", |entry| {
        entry.choice(&[("safe", Penalty::Safe), ("paper", Penalty::Paper)])
    })?;

    let mut curved = None;
    let mut mesh = match origin(&table)? {
        ("file", file) => {
            let read = gmsh::read_within(&file.path()?, machine::memory_bytes())
                .map_err(|error| file.error(error))?;
            read.warnings()
                .iter()
                .for_each(|warning| file.warn(warning));
            read.into_mesh()
        }
        (kind, entry) => {
            let generator = Generator::read(kind, entry)?;
            admit(entry, generator.triangles(), degree)?;
            let mesh = generator.build().map_err(|error| entry.error(error))?;
            let is_polygon = kind == "annulus" && !mesh.is_curved(0);
            if is_polygon {
                entry.warn("the annulus is too thin for curved edges in so few sectors, so it is a polygon; give it more");
            }
            curved = (is_polygon || generator.is_curved()).then_some(generator);
            mesh
        }
    };
    let times = table.read("refine", Entry::count)?.unwrap_or(0);
    if let Some(entry) = table.get("refine") {
        let triangles = mesh.triangles().len() as f64 * 4f64.powf(times as f64);
        admit(entry, triangles, degree).map_err(|error| {
            error.help("each refinement makes four triangles of one; refine fewer times")
        })?;
        mesh = (0..times).fold(mesh, |mesh, _| mesh.refined());
    }
    Ok(MeshDomain {
        mesh,
        refinements: 0,
        curved: curved.map(|generator| Curved {
            generator,
            splits: times,
        }),
        is_read: table.get("file").is_some(),
        degree,
        penalty: penalty.unwrap_or_default(),
    })
}

fn degree(entry: &Entry) -> Result<usize, InputError> {
    match entry.count()? {
        degree @ 1..=MAX_DEGREE => Ok(degree),
        other => Err(entry.invalid(format!("must be 1 to {MAX_DEGREE}, but it is {other}"))),
    }
}

fn origin<'t, 'a>(table: &'t Table<'a>) -> Result<(&'static str, &'t Entry<'a>), InputError> {
    let mut given = ORIGINS
        .into_iter()
        .filter_map(|key| Some((key, table.get(key)?)));
    let first = given.next().ok_or_else(|| {
        let example = "`file = \"duct.msh\"`, or one of `rectangle`, `layers` and `annulus`";
        table.missing("`file`", example)
    })?;
    if let Some((other, _)) = given.next() {
        table.exclusive([first.0, other], "a problem has one mesh")?;
    }
    Ok(first)
}

/// Refuses a mesh that could never be solved here, before any memory goes into making it.
fn admit(culprit: &Entry, triangles: f64, degree: usize) -> Result<(), InputError> {
    let limit = machine::memory_bytes();
    let most = limit as f64 / (LEAST_BYTES_AN_UNKNOWN * nodes_a_triangle(degree) as f64);
    if triangles <= most {
        return Ok(());
    }
    let count = if triangles.is_finite() {
        wording::rounded(triangles, 3)
    } else {
        "countless".to_owned()
    };
    Err(culprit
        .invalid(format!(
            "gives {count} triangles, but at degree {degree} the limit in this machine's {} is at most {}",
            wording::bytes(limit),
            wording::grouped(most as u64),
        ))
        .help("use fewer triangles, or a lower degree"))
}
