//! The problem file: TOML in, the library's types out, and every error at its line.

mod boundary;
mod document;
mod domain;
mod entry;
mod field;
mod fingerprint;
mod frequency;
mod generator;
mod grid;
mod medium;
mod mesh;
mod model_file;
mod model_formats;
mod overrides;
mod places;
mod positions;
mod regions;
mod resolution;
mod settings;
mod source;
mod table;

use wh_solve::{DiscError, Medium, Options, Problem, Ranks, Source, Subject, Summary};

use self::boundary::Boundaries;
pub use self::document::Document;
use self::document::InputError;
pub use self::domain::{Domain, Layout};
use self::field::FieldInput;
pub use self::fingerprint::Fingerprint;
pub use self::frequency::{Convention, Frequency};
use self::grid::GridTable;
use self::medium::{Equation, MediumSpec};
use self::model_file::Role;
use self::places::Places;
pub use self::positions::Positions;
pub use self::settings::OutputSettings;
use self::settings::SolverSettings;
use self::source::SourceSpec;
use self::table::{Keys, Table};
use crate::failure::Failure;
use crate::{machine, wording};

/// What the results of a survey take in memory, for each solve and for each receiver in it.
const BYTES_A_SOLVE: f64 = 2000.0;
const BYTES_A_SAMPLE: f64 = 48.0;

const KEYS: Keys = &[
    "equation",
    "frequency",
    "omega",
    "time_convention",
    "grid",
    "mesh",
    "medium",
    "boundary",
    "source",
    "shots",
    "receivers",
    "solver",
    "output",
];

/// Says where `key` belongs, when it is a real key in the wrong table.
fn home_of(key: &str) -> Option<String> {
    if key == "order" {
        return Some("`order` belongs under [grid]; a [mesh] has `degree`".to_owned());
    }
    let homes = [
        ("at the top of the file, before any table", KEYS),
        ("under [grid]", grid::KEYS),
        ("under [mesh]", mesh::OWN_KEYS),
        ("under [medium]", medium::KEYS),
        ("under [solver]", settings::SOLVER_KEYS),
        ("under [output]", settings::OUTPUT_KEYS),
    ];
    let (home, _) = homes.iter().find(|(_, keys)| keys.contains(&key))?;
    Some(format!("`{key}` belongs {home}"))
}

/// A problem file that has been read.
pub struct ProblemFile<'a> {
    document: &'a Document,
    places: Places,
    frequencies: Vec<Frequency>,
    domain: Domain,
    medium: MediumSpec,
    boundaries: Boundaries,
    sources: Vec<SourceSpec>,
    convention: Convention,
    shots: Positions,
    receivers: Positions,
    solver: SolverSettings,
    output: OutputSettings,
}

impl<'a> ProblemFile<'a> {
    pub fn read(document: &'a Document) -> Result<Self, Failure> {
        Self::parse(document).map_err(|error| document.failure(error))
    }

    fn parse(document: &'a Document) -> Result<Self, InputError> {
        let tree = document.tree()?;
        let root = Table::root(document, tree.get_ref(), KEYS)?;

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
            .table(medium::KEYS)?;
        // The speed comes before the grid, because its file may give the grid its shape.
        let speed = FieldInput::read(
            medium_table.require("speed", "`speed = 1500.0`, say")?,
            Role::Speed,
            grid_table.as_ref().and_then(GridTable::shape),
        )?;
        let domain = match (grid_table, mesh) {
            (Some(table), _) => Domain::Grid(table.domain(&speed, &frequencies)?),
            (None, Some(mesh)) => Domain::Mesh(mesh),
            (None, None) => {
                let example =
                    "a [grid] table with `shape` and `spacing`, or a [mesh] table with `file`";
                return Err(root.missing("`grid` or `mesh`", example));
            }
        };
        root.exclusive(
            ["source", "shots"],
            "[[source]] entries are summed into one solve, and [shots] are solved one by one",
        )?;
        let positions = |key, what| {
            root.read(key, |entry| Positions::read(entry, &domain, what))
                .map(Option::unwrap_or_default)
        };
        let shots = positions("shots", "shot")?;
        let receivers = positions("receivers", "receiver")?;
        if let Some(entry) = root.get("shots").filter(|_| shots.points.is_empty()) {
            return Err(entry.invalid("has no position").help("give at least one"));
        }
        let solves = (frequencies.len() * shots.points.len().max(1)) as f64;
        let needed = solves * (BYTES_A_SOLVE + BYTES_A_SAMPLE * receivers.points.len() as f64);
        if needed > machine::memory_bytes() as f64 {
            let needed = wording::bytes(needed as u64);
            let limit = wording::bytes(machine::memory_bytes());
            let message = format!(
                "the results of the survey need {needed} of memory, but the limit is {limit}"
            );
            return Err(InputError::new(message, None)
                .help("split the frequencies or the shots over several runs"));
        }

        Ok(Self {
            document,
            places: Places::of(tree.get_ref()),
            frequencies,
            medium: MediumSpec::read(&medium_table, equation, speed, &domain)?,
            boundaries: root
                .read("boundary", |entry| Boundaries::read(entry, &domain))?
                .unwrap_or_default(),
            sources: source::read(&root, &domain)?,
            convention: Convention::read(&root)?,
            output: root
                .read("output", OutputSettings::read)?
                .unwrap_or_default(),
            shots,
            receivers,
            domain,
            solver,
        })
    }

    pub fn document(&self) -> &Document {
        self.document
    }

    pub fn convention(&self) -> Convention {
        self.convention
    }

    /// The rows of `[shots]`, of which there may be none.
    pub fn shots(&self) -> &Positions {
        &self.shots
    }

    /// The solves at each frequency.
    pub fn shot_count(&self) -> usize {
        self.shots.points.len().max(1)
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

    pub fn receivers(&self) -> &Positions {
        &self.receivers
    }

    pub fn options(&self) -> &Options {
        &self.solver.options
    }

    pub fn tolerance(&self) -> f64 {
        self.solver.tolerance
    }

    pub fn output(&self) -> OutputSettings {
        self.output
    }

    /// The medium at one frequency, since its expressions may use `omega`.
    pub fn medium(&self, frequency: Frequency) -> Medium {
        self.medium.at(frequency.omega)
    }

    pub fn problem(&self, frequency: Frequency) -> Problem {
        let problem = self.domain.problem(self.medium(frequency));
        self.boundaries
            .apply(problem, frequency.omega, self.convention)
    }

    /// The sources of each solve at `frequency`.
    pub fn sources(&self, frequency: Frequency) -> Vec<Vec<Source>> {
        if self.shots.points.is_empty() {
            return vec![
                self.sources
                    .iter()
                    .map(|source| source.at(frequency.omega, self.convention))
                    .collect(),
            ];
        }
        self.shots
            .points
            .iter()
            .map(|position| vec![Source::point(position, 1.0)])
            .collect()
    }

    /// Validates the problem at one frequency, without solving it. Shots are the same at every
    /// frequency, so only the first frequency tries them all.
    pub fn check(&self, index: usize, ranks: &Ranks) -> Result<Summary, Failure> {
        let frequency = self.frequencies[index];
        let shots = self.sources(frequency);
        let checked = self.problem(frequency).split_over(ranks).check_shots(
            frequency.omega,
            &shots[..if index == 0 { shots.len() } else { 1 }],
            self.options(),
        );
        checked.map_err(|error| self.blame(frequency, &error))
    }

    /// Points the library's `error` at the key that caused it.
    pub fn blame(&self, frequency: Frequency, error: &wh_solve::Error) -> Failure {
        let cause = if let wh_solve::Error::Shot { source, .. } = error {
            source
        } else {
            error
        };
        if let wh_solve::Error::Discretisation(DiscError::OnRank { .. }) = cause {
            return Failure::input(error).secondhand();
        }
        let (message, subject) = match error {
            wh_solve::Error::Shot { index, source } if !self.shots.points.is_empty() => (
                format!("shot {index}, at {:?}: {source}", self.shots.points[*index]),
                Subject::Shot(*index),
            ),
            wh_solve::Error::Shot { source, .. } => return self.blame(frequency, source),
            _ => (error.to_string(), error.subject()),
        };
        self.document.failure(InputError::new(
            self.at_frequency(frequency, message),
            self.places.find(subject),
        ))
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
