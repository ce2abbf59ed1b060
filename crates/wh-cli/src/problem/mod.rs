//! The problem file: TOML in, the library's types out, and every error at its line.

mod boundary;
mod document;
mod domain;
mod entry;
mod field;
mod frequency;
mod generator;
mod grid;
mod medium;
mod mesh;
mod model_file;
mod places;
mod receivers;
mod regions;
mod settings;
mod source;
mod table;

use toml::de::DeTable;
use wh_solve::{Medium, Options, Problem, Source, Summary};

use self::boundary::Boundaries;
pub use self::document::Document;
use self::document::InputError;
pub use self::domain::{Domain, Layout, MeshDomain};
use self::field::FieldInput;
pub use self::frequency::Frequency;
use self::grid::GridTable;
use self::medium::{Equation, MediumSpec};
use self::places::Places;
pub use self::settings::Formats;
use self::settings::SolverSettings;
use self::source::SourceSpec;
use self::table::{Keys, Table};
use crate::failure::Failure;

const KEYS: Keys = Keys {
    known: &[
        "equation",
        "frequency",
        "omega",
        "time_convention",
        "grid",
        "mesh",
        "medium",
        "boundary",
        "source",
        "receivers",
        "solver",
        "output",
    ],
    unsupported: &[(
        "shots",
        "solve each shot with its own [[source]] and problem file",
    )],
};

/// Says where `key` belongs, when it is a real key in the wrong table.
fn home_of(key: &str) -> Option<String> {
    if key == "order" {
        return Some("`order` belongs under [grid]; a [mesh] has `degree`".to_owned());
    }
    let homes = [
        ("at the top of the file, before any table", &KEYS),
        ("under [grid]", &grid::KEYS),
        ("under [mesh]", &mesh::OWN_KEYS),
        ("under [medium]", &medium::KEYS),
        ("under [solver]", &settings::SOLVER_KEYS),
        ("under [output]", &settings::OUTPUT_KEYS),
    ];
    let (home, _) = homes.iter().find(|(_, keys)| keys.known.contains(&key))?;
    Some(format!("`{key}` belongs {home}"))
}

/// A problem file that has been read, with its models in memory.
pub struct ProblemFile<'a> {
    document: &'a Document,
    places: Places,
    frequencies: Vec<Frequency>,
    domain: Domain,
    medium: MediumSpec,
    boundaries: Boundaries,
    sources: Vec<SourceSpec>,
    receivers: Vec<Vec<f64>>,
    solver: SolverSettings,
    formats: Formats,
}

impl<'a> ProblemFile<'a> {
    pub fn read(document: &'a Document) -> Result<Self, Failure> {
        Self::parse(document).map_err(|error| document.failure(error))
    }

    fn parse(document: &'a Document) -> Result<Self, InputError> {
        let tree = DeTable::parse(document.text()).map_err(|error| {
            InputError::new(format!("invalid TOML: {}", error.message()), error.span())
        })?;
        let root = Table::root(document, tree.get_ref(), &KEYS)?;

        let equation = Equation::read(&root)?;
        let frequencies = frequency::read(&root)?;
        let solver = root
            .read("solver", SolverSettings::read)?
            .unwrap_or_default();

        root.exclusive(["grid", "mesh"], "a problem has one domain")?;
        let grid_table = root.read("grid", GridTable::read)?;
        let mesh = root.read("mesh", mesh::read)?;
        let medium_table = root
            .require("medium", "a [medium] table with `speed`")?
            .table(&medium::KEYS)?;
        // The speed comes before the grid, because its file may give the grid its shape.
        let speed = FieldInput::read(
            medium_table.require("speed", "`speed = 1500.0`, say")?,
            grid_table.as_ref().and_then(GridTable::shape),
        )?;
        let domain = match (grid_table, mesh) {
            (Some(table), _) => Domain::Grid(table.domain(speed.model_file())?),
            (None, Some(mesh)) => Domain::Mesh(mesh),
            (None, None) => {
                let example =
                    "a [grid] table with `shape` and `spacing`, or a [mesh] table with `file`";
                return Err(root.missing("`grid` or `mesh`", example));
            }
        };
        let formats = root
            .read("output", |entry| Formats::read(entry, &domain))?
            .unwrap_or_default();

        Ok(Self {
            document,
            places: Places::of(tree.get_ref()),
            frequencies,
            medium: MediumSpec::read(&medium_table, equation, speed, &domain)?,
            boundaries: root
                .read("boundary", |entry| Boundaries::read(entry, &domain))?
                .unwrap_or_default(),
            sources: source::read(&root, &domain)?,
            receivers: root
                .read("receivers", |entry| receivers::read(entry, &domain))?
                .unwrap_or_default(),
            domain,
            solver,
            formats,
        })
    }

    pub fn name(&self) -> &str {
        self.document.name()
    }

    pub fn frequencies(&self) -> &[Frequency] {
        &self.frequencies
    }

    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    pub fn receivers(&self) -> &[Vec<f64>] {
        &self.receivers
    }

    pub fn options(&self) -> &Options {
        &self.solver.options
    }

    pub fn tolerance(&self) -> f64 {
        self.solver.tolerance
    }

    pub fn formats(&self) -> Formats {
        self.formats
    }

    /// The medium at one frequency, since its expressions may use `omega`.
    pub fn medium(&self, frequency: Frequency) -> Medium {
        self.medium.at(frequency.omega)
    }

    pub fn problem(&self, frequency: Frequency) -> Problem {
        let problem = self.domain.problem(self.medium(frequency));
        self.boundaries.apply(problem, frequency.omega)
    }

    pub fn sources(&self, frequency: Frequency) -> Vec<Source> {
        self.sources
            .iter()
            .map(|source| source.at(frequency.omega))
            .collect()
    }

    /// Validates the problem at one frequency, without solving it.
    pub fn check(&self, frequency: Frequency) -> Result<Summary, Failure> {
        let checked = self.problem(frequency).check(
            frequency.omega,
            &self.sources(frequency),
            self.options(),
        );
        checked.map_err(|error| self.blame(frequency, &error))
    }

    /// Points the library's `error` at the key that caused it.
    pub fn blame(&self, frequency: Frequency, error: &wh_solve::Error) -> Failure {
        let message = self.at_frequency(frequency, error);
        self.document
            .failure(InputError::new(message, self.places.find(error.subject())))
    }

    /// Says which frequency of a sweep `message` is about.
    pub fn at_frequency(&self, frequency: Frequency, message: impl std::fmt::Display) -> String {
        if self.frequencies.len() > 1 {
            format!("at {frequency}: {message}")
        } else {
            message.to_string()
        }
    }
}
