//! The `[boundary]` table.

use wh_solve::{Boundary, Field, Grid, Problem, Side};

use super::document::InputError;
use super::entry::Entry;
use super::table::Keys;
use crate::expression::{Expression, Scope};

const KEYS: Keys = Keys {
    known: &[
        "default", "x_min", "x_max", "y_min", "y_max", "z_min", "z_max",
    ],
    unsupported: &[],
};

const CONDITION_KEYS: Keys = Keys {
    known: &["impedance", "pml", "dirichlet", "neumann"],
    unsupported: &[],
};

/// The conditions that the file names.
#[derive(Default)]
pub struct Boundaries {
    default: Option<Condition>,
    sides: Vec<(Side, Condition)>,
}

impl Boundaries {
    pub fn read(entry: &Entry, grid: &Grid) -> Result<Self, InputError> {
        let table = entry.table(&KEYS)?;
        let condition = |entry: &Entry| Condition::read(entry, grid.dim());
        let mut sides = Vec::new();
        for (index, named) in Side::ALL.into_iter().enumerate() {
            let Some(entry) = table.get(&named.to_string()) else {
                continue;
            };
            let side = if grid.dim() == 2 && named.axis() == 2 {
                let side = Side::ALL[index - 2];
                table.exclusive(
                    [&side.to_string(), &named.to_string()],
                    "in 2D, z is another name for y",
                )?;
                side
            } else {
                named
            };
            if !grid.sides().contains(&side) {
                return Err(entry
                    .error(format!("a 1D grid has no side `{named}`"))
                    .help("use `x_min` or `x_max`"));
            }
            sides.push((side, condition(entry)?));
        }
        Ok(Self {
            default: table.read("default", condition)?,
            sides,
        })
    }

    pub fn apply(&self, mut problem: Problem, omega: f64) -> Problem {
        if let Some(default) = &self.default {
            problem = problem.default_boundary(default.at(omega));
        }
        self.sides
            .iter()
            .fold(problem, |problem, (side, condition)| {
                problem.boundary(*side, condition.at(omega))
            })
    }
}

/// A boundary condition at any frequency.
enum Condition {
    Plain(Boundary),
    Dirichlet(Expression),
    Neumann(Expression),
}

impl Condition {
    fn read(entry: &Entry, dim: usize) -> Result<Self, InputError> {
        if !entry.is_table() {
            return Ok(Self::Plain(entry.choice(&[
                ("pml", Boundary::pml()),
                ("impedance", Boundary::Impedance(1.0)),
                ("dirichlet", Boundary::Dirichlet),
                ("neumann", Boundary::Neumann),
            ])?));
        }
        let table = entry.table(&CONDITION_KEYS)?;
        let mut given = CONDITION_KEYS
            .known
            .iter()
            .filter_map(|&key| Some((key, table.get(key)?)));
        let Some((key, value)) = given.next() else {
            return Err(table.missing(
                "condition",
                "`impedance = 1.0`, `pml = 12` or `dirichlet = \"sin(x)\"`",
            ));
        };
        if let Some((other, _)) = given.next() {
            table.exclusive([key, other], "a side has one condition")?;
        }
        Ok(match key {
            "impedance" => Self::Plain(Boundary::Impedance(value.number()?)),
            "pml" => Self::Plain(Boundary::Pml(value.count()?)),
            "dirichlet" => Self::Dirichlet(value.complex_expression(Scope::of_field(dim))?),
            _ => Self::Neumann(value.complex_expression(Scope::of_field(dim))?),
        })
    }

    fn at(&self, omega: f64) -> Boundary {
        match self {
            Self::Plain(boundary) => boundary.clone(),
            Self::Dirichlet(data) => Boundary::DirichletData(Field::function(data.complex(omega))),
            Self::Neumann(data) => Boundary::NeumannData(Field::function(data.complex(omega))),
        }
    }
}
