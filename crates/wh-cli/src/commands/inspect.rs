//! `waveholtz inspect`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::Value;
use wh_io::raw::{self, Dtype, Evidence};
use wh_io::{ArrayFile, ByteOrder, IoError, gmsh, npy, segy};
use wh_survey::Error;
use wh_survey::internal::{FileKind, input_error, run_error, wording};

use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// A model (.sgy, .segy, .npy, or raw .f32, .f64 or .bin) or a Gmsh mesh (.msh), gzipped or not
    file: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Write a SEG-Y file's samples to a .npy file, as traces × samples
    #[arg(long, value_name = "OUT")]
    npy: Option<PathBuf>,
}

/// What `--json` prints for an array.
#[derive(Serialize)]
struct ArrayFacts {
    format: u32,
    shape: Vec<usize>,
    min: Option<f64>,
    max: Option<f64>,
    not_finite: u64,
    #[serde(flatten)]
    details: BTreeMap<&'static str, Value>,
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

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let path = &arguments.file;
    let kind = FileKind::of(path);
    if arguments.npy.is_some() && kind != FileKind::Segy {
        return Err(input_error(
            "--npy converts SEG-Y files only, whose names end in .sgy or .segy",
        ));
    }

    let facts = match kind {
        FileKind::Gmsh => return mesh(path, arguments.json),
        FileKind::Segy => segy_facts(path, arguments.npy.as_deref())?,
        FileKind::Npy => npy_facts(path).map_err(input_error)?,
        FileKind::Raw(dtype) => raw_facts(path, dtype).map_err(input_error)?,
        FileKind::Archive | FileKind::Unknown => {
            return Err(input_error(format!(
                "cannot tell what {} holds; give a file whose name ends in .sgy, .segy, .npy, .f32, .f64, .bin or .msh, with or without .gz",
                path.display()
            )));
        }
    };
    if arguments.json {
        return terminal::print_json(&facts);
    }

    let bound = |value: Option<f64>| value.map_or("none".into(), |x| wording::rounded(x, 7));
    let rows = [
        ("array", path.display().to_string()),
        ("shape", wording::shape(&facts.shape)),
        ("min", bound(facts.min)),
        ("max", bound(facts.max)),
        ("not finite", wording::grouped(facts.not_finite)),
    ];
    let details = facts.details.iter().map(|(key, value)| {
        (
            *key,
            value.as_str().map_or(value.to_string(), str::to_owned),
        )
    });
    let rows: Vec<_> = rows.into_iter().chain(details).collect();
    terminal::print(&wording::rows(&rows))
}

impl ArrayFacts {
    fn new(shape: Vec<usize>) -> Self {
        Self {
            format: 1,
            shape,
            min: None,
            max: None,
            not_finite: 0,
            details: BTreeMap::new(),
        }
    }

    fn of(array: &ArrayFile) -> Result<Self, IoError> {
        let mut facts = Self::new(array.shape());
        array.scan(|values| values.iter().for_each(|&value| facts.add(value)))?;
        Ok(facts)
    }

    fn add(&mut self, value: f64) {
        if !value.is_finite() {
            self.not_finite += 1;
            return;
        }
        self.min = Some(self.min.map_or(value, |least| least.min(value)));
        self.max = Some(self.max.map_or(value, |most| most.max(value)));
    }

    fn with(mut self, key: &'static str, value: impl Into<Value>) -> Self {
        self.details.insert(key, value.into());
        self
    }
}

fn order_name(order: ByteOrder) -> &'static str {
    if order == ByteOrder::Big {
        "big"
    } else {
        "little"
    }
}

fn npy_facts(path: &Path) -> Result<ArrayFacts, IoError> {
    let error = match npy::open(path) {
        Ok(array) => return ArrayFacts::of(&array),
        Err(error) => error,
    };
    let parts = npy::open_complex(path).map_err(|_| error)?;
    let mut facts =
        ArrayFacts::new(parts.shape()).with("values", "complex; min and max are of the modulus");
    facts.shape.pop();
    parts.scan(|pair| facts.add(pair[0].hypot(pair[1])))?;
    Ok(facts)
}

fn raw_facts(path: &Path, dtype: Dtype) -> Result<ArrayFacts, IoError> {
    let evidence = Evidence::of(&raw::open_flat(path, dtype, ByteOrder::Little)?)?;
    let order = evidence.byte_order().unwrap_or(ByteOrder::Little);
    let facts = ArrayFacts::of(&raw::open_flat(path, dtype, order)?)?
        .with("likely_byte_order", order_name(order));
    let count = facts.shape[0];
    Ok(facts.with(
        "likely_shape",
        evidence
            .row_length()
            .map(|length| vec![count / length, length]),
    ))
}

fn segy_facts(path: &Path, copy: Option<&Path>) -> Result<ArrayFacts, Error> {
    let file = segy::open(path).map_err(input_error)?;
    if file.doubts_format() {
        terminal::warn(
            "the header claims IBM floats, but the samples look like IEEE ones; a file table can say `dtype = \"f32\"`",
        );
    }
    let facts = ArrayFacts::of(&file.array()).map_err(input_error)?;

    if let Some(copy) = copy {
        if copy.metadata().is_ok_and(|found| found.len() > 0) && !npy::is_copy(copy) {
            return Err(input_error(format!(
                "{} is not this program's output, so it will not be overwritten; remove it, or give another name",
                copy.display()
            )));
        }
        npy::write_copy(copy, &[file.traces(), file.samples()], &file.array())
            .map_err(run_error)?;
    }
    let facts = facts
        .with("traces", file.traces())
        .with("samples", file.samples());
    Ok(facts
        .with("sample_format", file.sample_format())
        .with("byte_order", order_name(file.byte_order())))
}

fn mesh(path: &Path, json: bool) -> Result<(), Error> {
    let file = gmsh::read_within(path, wh_survey::internal::memory_bytes()).map_err(input_error)?;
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
        ("area", wording::rounded(facts.area, 7)),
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
