//! The `[boundary]` table.

use wh_disc::internal::Level;
use wh_solve::{Boundary, Complex64, Field, Grid, Problem, Side};

use super::domain::{Domain, MeshDomain};
use super::equation::Equation;
use super::frequency::Convention;
use crate::expression::{Expression, Scope};
use crate::syntax::{Entry, InputError, Keys};

const KEYS: Keys = &[
    "default", "x_min", "x_max", "y_min", "y_max", "z_min", "z_max",
];

const CONDITION_KEYS: Keys = &[
    "impedance",
    "wall_impedance",
    "absorption",
    "pml",
    "dirichlet",
    "neumann",
];

/// What to use in place of a condition that the elastic equation lacks.
const ELASTIC_SIDES: &str = "use \"pml\", \"free\" or \"rigid\"";

/// From this `impedance` on, a side is so soft that a hard wall is more likely to be meant.
const SUSPECT_IMPEDANCE: f64 = 5.0;

/// The conditions that the file names.
#[derive(Default)]
pub struct Boundaries {
    default: Option<Condition>,
    /// By the name of a grid's side or of a mesh's line group. A later one wins.
    parts: Vec<(String, Condition)>,
}

impl Boundaries {
    pub fn read(entry: &Entry, equation: Equation, domain: &Domain) -> Result<Self, InputError> {
        match domain {
            Domain::Grid(on) => Self::on_grid(entry, equation, &on.grid),
            Domain::Mesh(on) => Self::on_mesh(entry, equation, on),
        }
    }

    fn on_mesh(entry: &Entry, equation: Equation, on: &MeshDomain) -> Result<Self, InputError> {
        let mut boundaries = Self::default();
        for (key, span, value) in entry.named_entries()? {
            let group = (key != "default").then(|| boundary_group(key, on));
            let group = group
                .transpose()
                .map_err(|fault| InputError::new(fault, span).help(on.group_list()))?;
            let condition = Condition::read(&value, equation, 2)?;
            match group {
                Some(group) => boundaries.parts.push((group.to_owned(), condition)),
                None => boundaries.default = Some(condition),
            }
        }
        Ok(boundaries)
    }

    fn on_grid(entry: &Entry, equation: Equation, grid: &Grid) -> Result<Self, InputError> {
        let table = entry.table(KEYS)?;
        let condition = |entry: &Entry| Condition::read(entry, equation, grid.dim());
        let mut parts = Vec::new();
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
            parts.push((side.to_string(), condition(entry)?));
        }
        Ok(Self {
            default: table.read("default", condition)?,
            parts,
        })
    }

    /// Sets the conditions, with the layers of `level`.
    pub fn apply(
        &self,
        mut problem: Problem,
        omega: f64,
        convention: Convention,
        level: &Level,
    ) -> Problem {
        let boundary = |condition: &Condition| condition.at(omega, convention, level);
        if let Some(error) = level.layer_error {
            problem = problem.pml_error(error);
        }
        if let Some(default) = &self.default {
            problem = problem.default_boundary(boundary(default));
        }
        self.parts
            .iter()
            .fold(problem, |problem, (part, condition)| {
                problem.boundary(part, boundary(condition))
            })
    }

    /// The sides of `domain` that have a layer, each with its cells if they are fixed.
    pub fn layers(&self, domain: &Domain) -> Vec<(Side, Option<usize>)> {
        let sides = match domain {
            Domain::Grid(on) if on.radial.is_none() => on.grid.sides(),
            _ => &[],
        };
        let layer = |&side: &Side| {
            let named = self.parts.iter().find(|part| part.0 == side.to_string());
            match named.map(|part| &part.1).or(self.default.as_ref()) {
                None => Some((side, None)),
                Some(Condition::Layer(cells)) => Some((side, *cells)),
                Some(_) => None,
            }
        };
        sides.iter().filter_map(layer).collect()
    }
}

/// The line group that `key` means, or why it can take no condition.
fn boundary_group<'k>(key: &'k str, on: &MeshDomain) -> Result<&'k str, String> {
    // In 2D, z is another name for y.
    let name = match (key, on.mesh.lines(key)) {
        ("z_min", None) => "y_min",
        ("z_max", None) => "y_max",
        _ => key,
    };
    match on.mesh.lines(name) {
        None => Err(format!("the mesh has no line group `{key}`")),
        Some(faces) if faces.iter().all(|&face| on.mesh.neighbour(face).is_some()) => Err(format!(
            "the line group `{key}` has no line on the mesh's boundary, so it takes no condition"
        )),
        Some(_) => Ok(name),
    }
}

/// A boundary condition at any frequency.
#[derive(Clone)]
enum Condition {
    Plain(Boundary),
    /// A PML, with its cells if they are fixed.
    Layer(Option<usize>),
    Dirichlet(Expression),
    Neumann(Expression),
    WallImpedance(Expression),
    Absorption(Expression),
}

impl Condition {
    /// One that is given by a word.
    fn named(entry: &Entry, equation: Equation) -> Result<Self, InputError> {
        let zero = Self::Plain(Boundary::Dirichlet);
        let natural = Self::Plain(Boundary::Neumann);
        let mut choices = vec![
            ("pml", Self::Layer(None)),
            ("impedance", Self::Plain(Boundary::Impedance(1.0))),
            ("dirichlet", zero.clone()),
            ("neumann", natural.clone()),
        ];
        match (equation, entry.text()) {
            (Equation::Divergence, Ok(word @ ("free" | "rigid"))) => {
                return Err(entry
                    .invalid(format!("cannot be \"{word}\", since the divergence equation does not say what u stands for"))
                    .help("use \"dirichlet\" for u = 0, or \"neumann\" for no flux"));
            }
            (Equation::Elastic, Ok("impedance")) => {
                return Err(entry
                    .invalid("cannot be \"impedance\" with the elastic equation")
                    .help(ELASTIC_SIDES));
            }
            (Equation::Divergence, _) => {}
            // The pressure vanishes on a free side, and the displacement on a rigid one.
            (Equation::Acoustic, _) => choices.extend([("free", zero), ("rigid", natural)]),
            (Equation::Elastic, _) => {
                choices.retain(|choice| choice.0 != "impedance");
                choices.extend([("free", natural), ("rigid", zero)]);
            }
        }
        entry.choice(&choices)
    }

    fn read(entry: &Entry, equation: Equation, dim: usize) -> Result<Self, InputError> {
        if !entry.is_table() {
            return Self::named(entry, equation);
        }
        let table = entry.table(CONDITION_KEYS)?;
        let mut given = CONDITION_KEYS
            .iter()
            .filter_map(|&key| Some((key, table.get(key)?)));
        let Some((key, value)) = given.next() else {
            return Err(table.missing(
                "condition",
                "`wall_impedance = 20.0`, `absorption = 0.3`, `pml = 12` or `dirichlet = \"sin(x)\"`",
            ));
        };
        if let Some((other, _)) = given.next() {
            table.exclusive([key, other], "a side has one condition")?;
        }
        if key != "pml" {
            equation.refuse_if_elastic(&table, &[key], ELASTIC_SIDES)?;
        }
        Ok(match key {
            "impedance" => Self::Plain(Boundary::Impedance(impedance(value)?)),
            "wall_impedance" => match value.complex_expression(Scope::of_field(dim))? {
                z if is_zero(&z) => Self::Plain(Boundary::Dirichlet),
                z => Self::WallImpedance(z),
            },
            "absorption" => Self::Absorption(value.real_expression(Scope::of_field(dim))?),
            "pml" => Self::Layer(Some(value.count()?)),
            "dirichlet" => Self::Dirichlet(value.complex_expression(Scope::of_field(dim))?),
            _ => Self::Neumann(value.complex_expression(Scope::of_field(dim))?),
        })
    }

    fn at(&self, omega: f64, convention: Convention, level: &Level) -> Boundary {
        match self {
            Self::Layer(None) => Boundary::pml(),
            Self::Layer(Some(cells)) => Boundary::Pml(level.layer_cells(*cells)),
            Self::Plain(boundary) => boundary.clone(),
            Self::WallImpedance(z) => {
                Boundary::WallImpedance(Field::function(convention.input(z, omega)))
            }
            Self::Absorption(share) => Boundary::Absorption(share.real_field(omega)),
            Self::Dirichlet(data) => {
                Boundary::DirichletData(Field::function(convention.input(data, omega)))
            }
            Self::Neumann(data) => {
                Boundary::NeumannData(Field::function(convention.input(data, omega)))
            }
        }
    }
}

fn is_zero(expression: &Expression) -> bool {
    let is_constant = !expression.uses_position() && !expression.uses_omega();
    is_constant && expression.complex(f64::NAN)([0.0; 3]) == Complex64::ZERO
}

/// The paper's `α/β`, which is the inverse of what an acoustician calls so.
fn impedance(entry: &Entry) -> Result<f64, InputError> {
    let z = entry.number().map_err(|error| {
        error.help("`impedance` is one real number, ρc/Z; `wall_impedance` is Z/ρc, and may be complex and vary")
    })?;
    if z >= SUSPECT_IMPEDANCE {
        let reflection = (z - 1.0) / (z + 1.0);
        entry.warn(format!(
            "`impedance = {z}` is ρc/Z, so that side is soft and reflects -{reflection:.3}; `wall_impedance = {z}` is \
             the hard wall that reflects +{reflection:.3}, and `wall_impedance = \"1/{z}\"` the same side without this warning"
        ));
    }
    Ok(z)
}
