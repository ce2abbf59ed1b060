//! The meshes that need no file: `rectangle`, `layers` and `annulus`.

use std::f64::consts::TAU;

use wh_solve::{LayeredMesh, MeshError, TriangleMesh};

use crate::expression::{Expression, Scope};
use crate::syntax::{Entry, InputError, Keys, Table};
use crate::wording;

const RECTANGLE_KEYS: Keys = &["x", "y", "cells"];

const LAYERS_KEYS: Keys = &["x", "columns", "interfaces", "rows"];

const ANNULUS_KEYS: Keys = &["radii", "sectors"];

/// An interface is a curve y(x), the same at every frequency.
const CURVE: Scope = Scope {
    fields: &[],
    dim: 1,
    omega: false,
};

/// An interface is straight if it keeps within this share of a column's width of its edges.
const STRAIGHTNESS: f64 = 1e-9;

/// Where along an edge that is tried: the golden section, at which no wave of a simple period crosses it.
const TRIAL_SHARE: f64 = 0.381_966;

/// A mesh that is described but not made, so that its size can be checked first.
#[derive(Clone)]
pub enum Generator {
    Rectangle {
        x: [f64; 2],
        y: [f64; 2],
        cells: [usize; 2],
    },
    Layers {
        x: [f64; 2],
        columns: usize,
        /// One more than there are layers.
        interfaces: Vec<Expression>,
        rows: Vec<usize>,
    },
    Annulus {
        radii: [f64; 2],
        sectors: usize,
    },
}

impl Generator {
    /// Reads the table under the key `kind`.
    pub fn read(kind: &str, entry: &Entry) -> Result<Self, InputError> {
        match kind {
            "rectangle" => Self::rectangle(&entry.table(RECTANGLE_KEYS)?),
            "layers" => Self::layers(&entry.table(LAYERS_KEYS)?),
            _ => Self::annulus(&entry.table(ANNULUS_KEYS)?),
        }
    }

    fn rectangle(table: &Table) -> Result<Self, InputError> {
        let cells = table.require("cells", "the cells along x and y, as in `cells = [8, 4]`")?;
        Ok(Self::Rectangle {
            x: span(table, "x")?,
            y: span(table, "y")?,
            cells: pair(cells, cell_count)?,
        })
    }

    fn layers(table: &Table) -> Result<Self, InputError> {
        let curves = table.require(
            "interfaces",
            "the curves y(x) in rising order, as in `interfaces = [0, \"400 + x/6\", 1000]`",
        )?;
        let interfaces = curves.list(|curve| curve.real_expression(CURVE))?;
        if interfaces.len() < 2 {
            return Err(curves
                .invalid("must have at least two curves")
                .help("the first and the last are the mesh's own sides, `y_min` and `y_max`"));
        }
        let counts = table.require("rows", "each layer's rows of cells, as in `rows = [8, 4]`")?;
        let rows = counts.list(cell_count)?;
        if rows.len() + 1 != interfaces.len() {
            return Err(counts
                .invalid(format!(
                    "has {}, but the interfaces bound {}",
                    wording::counted(rows.len() as u64, "number"),
                    wording::counted(interfaces.len() as u64 - 1, "layer"),
                ))
                .help(
                    "give one for each layer; `interfaces` includes the mesh's two outer curves",
                ));
        }
        let columns = table.require("columns", "the cells along x, as in `columns = 48`")?;
        Ok(Self::Layers {
            x: span(table, "x")?,
            columns: cell_count(columns)?,
            interfaces,
            rows,
        })
    }

    fn annulus(table: &Table) -> Result<Self, InputError> {
        let radii = span(table, "radii")?;
        if radii[0] <= 0.0 {
            return Err(table.require("radii", "")?.invalid("must be positive"));
        }
        let sectors = table.require("sectors", "the edges of each circle, as in `sectors = 64`")?;
        Ok(Self::Annulus {
            radii,
            sectors: cell_count(sectors)?,
        })
    }

    /// How many triangles it makes: roughly so for an annulus, and in `f64`, which cannot overflow.
    pub fn triangles(&self) -> f64 {
        let (across, rows) = match self {
            Self::Rectangle { cells, .. } => (cells[0], cells[1] as f64),
            Self::Layers { columns, rows, .. } => (*columns, rows.iter().map(|&n| n as f64).sum()),
            Self::Annulus { radii, sectors } => {
                let ring_width = 0.75f64.sqrt() * TAU / *sectors as f64;
                let rings = (radii[1].ln() - radii[0].ln()) / ring_width;
                (*sectors, rings.round().max(1.0))
            }
        };
        2.0 * across as f64 * rows
    }

    /// Whether its straight edges stand for curves.
    pub fn is_curved(&self) -> bool {
        let Self::Layers {
            x,
            columns,
            interfaces,
            ..
        } = self
        else {
            return false;
        };
        let width = (x[1] - x[0]) / *columns as f64;
        interfaces.iter().any(|interface| {
            let height = interface.real(f64::NAN);
            (0..*columns).any(|column| {
                let at = |share: f64| height([x[0] + (column as f64 + share) * width, 0.0, 0.0]);
                let chord = at(0.0) + TRIAL_SHARE * (at(1.0) - at(0.0));
                (at(TRIAL_SHARE) - chord).abs() > STRAIGHTNESS * width
            })
        })
    }

    /// The same with `factor` times the cells in each direction.
    pub fn times(mut self, factor: usize) -> Self {
        let counts = match &mut self {
            Self::Rectangle { cells, .. } => cells.iter_mut().collect(),
            Self::Layers { columns, rows, .. } => rows.iter_mut().chain([columns]).collect(),
            Self::Annulus { sectors, .. } => vec![sectors],
        };
        for count in counts {
            *count *= factor;
        }
        self
    }

    pub fn build(&self) -> Result<TriangleMesh, MeshError> {
        match self {
            Self::Rectangle { x, y, cells } => TriangleMesh::rectangle(*x, *y, *cells),
            Self::Annulus { radii, sectors } => TriangleMesh::annulus(*radii, *sectors),
            Self::Layers {
                x,
                columns,
                interfaces,
                rows,
            } => {
                let curve = |index: usize| {
                    let height = interfaces[index].real(f64::NAN);
                    move |x| height([x, 0.0, 0.0])
                };
                let mut mesh = LayeredMesh::new(*x, *columns, curve(0));
                for (layer, &rows) in rows.iter().enumerate() {
                    mesh = mesh.layer(rows, curve(layer + 1));
                }
                mesh.build()
            }
        }
    }
}

fn pair<T>(
    entry: &Entry,
    read: impl FnMut(&Entry) -> Result<T, InputError>,
) -> Result<[T; 2], InputError> {
    let items = entry.list(read)?;
    items
        .try_into()
        .map_err(|_| entry.invalid("must be a list of two numbers"))
}

/// Two numbers in rising order.
fn span(table: &Table, key: &str) -> Result<[f64; 2], InputError> {
    let entry = table.require(key, &format!("its two ends, as in `{key} = [1.0, 3.0]`"))?;
    match pair(entry, |end| end.number())? {
        [low, high] if low < high => Ok([low, high]),
        _ => Err(entry.invalid("must be two different numbers, the lower one first")),
    }
}

fn cell_count(entry: &Entry) -> Result<usize, InputError> {
    match entry.count()? {
        0 => Err(entry.invalid("must be at least 1")),
        count => Ok(count),
    }
}
