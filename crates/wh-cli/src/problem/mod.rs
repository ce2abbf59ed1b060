//! The problem file: TOML in, the library's types out, and every error at its line.

mod boundary;
mod document;
mod entry;
mod field;
mod frequency;
mod grid;
mod medium;
mod model_file;
mod places;
mod receivers;
mod settings;
mod source;
mod table;

use toml::de::DeTable;
use wh_solve::{Grid, Medium, Options, Problem, RadialGrid, Source, Summary};

use self::boundary::Boundaries;
pub use self::document::Document;
use self::document::InputError;
use self::field::FieldInput;
pub use self::frequency::Frequency;
use self::grid::GridTable;
pub use self::grid::extent;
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
        "medium",
        "boundary",
        "source",
        "receivers",
        "solver",
        "output",
    ],
    unsupported: &[
        ("mesh", "describe the domain with [grid]"),
        (
            "shots",
            "solve each shot with its own [[source]] and problem file",
        ),
    ],
};

/// Says where `key` belongs, when it is a real key in the wrong table.
fn home_of(key: &str) -> Option<String> {
    let homes = [
        ("at the top of the file, before any table", &KEYS),
        ("under [grid]", &grid::KEYS),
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
    grid: Grid,
    radial: Option<RadialGrid>,
    order: Option<usize>,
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
        let formats = root.read("output", Formats::read)?.unwrap_or_default();

        let grid_table =
            GridTable::read(root.require("grid", "a [grid] table with `shape` and `spacing`")?)?;
        let medium_table = root
            .require("medium", "a [medium] table with `speed`")?
            .table(&medium::KEYS)?;
        // The speed comes first, because its file may give the grid its shape.
        let speed = FieldInput::read(
            medium_table.require("speed", "`speed = 1500.0`, say")?,
            grid_table.shape(),
        )?;
        let grid = grid_table.build(speed.model_file())?;

        Ok(Self {
            document,
            places: Places::of(tree.get_ref()),
            frequencies,
            order: grid_table.order()?,
            radial: grid_table.radial(&grid)?,
            medium: MediumSpec::read(&medium_table, equation, speed, &grid)?,
            boundaries: root
                .read("boundary", |entry| Boundaries::read(entry, &grid))?
                .unwrap_or_default(),
            sources: source::read(&root, &grid)?,
            receivers: root
                .read("receivers", |entry| receivers::read(entry, &grid))?
                .unwrap_or_default(),
            grid,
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

    pub fn grid(&self) -> &Grid {
        &self.grid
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
        let mut problem = match &self.radial {
            Some(radial) => Problem::on_radial_grid(radial.clone(), self.medium(frequency)),
            None => Problem::on_grid(self.grid.clone(), self.medium(frequency)),
        };
        if let Some(order) = self.order {
            problem = problem.order(order);
        }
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
