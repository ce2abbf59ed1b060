//! A description that has been read: its domain is built, and its models lie on it.

use std::sync::Arc;

use wh_solve::{DiscError, Medium, Options, Problem, Ranks, Source, Subject, Summary, Sweep};

use super::boundary::Boundaries;
use super::domain::Domain;
use super::field::FieldInput;
use super::frequency::{self, Convention, Frequency};
use super::grid::GridTable;
use super::medium::{Equation, MediumSpec};
use super::mesh;
use super::positions::Positions;
use super::role::Role;
use super::settings::{OutputSettings, SolverSettings};
use super::source::{self, SourceSpec};
use crate::description::Description;
use crate::error::Error;
use crate::observer::Observer;
use crate::syntax::{Document, InputError, Places, Table, keys};
use crate::{machine, wording};

/// What the results of a survey take in memory, for each solve and for each receiver in it.
const BYTES_A_SOLVE: f64 = 2000.0;
const BYTES_A_SAMPLE: f64 = 48.0;

/// A problem file that has been read.
pub struct ProblemFile {
    document: Arc<Document>,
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

impl ProblemFile {
    /// The one step from a description to a problem on a grid or a mesh. It leaves the description
    /// as it was, so a changed copy can be read beside it.
    pub fn read(description: &Description, observer: &dyn Observer) -> Result<Self, Error> {
        let document = Arc::new(Document::new(description)?);
        let file = Self::parse(&document);

        // A warning may explain the error that follows it.
        for warning in document.warnings() {
            observer.warning(&warning);
        }
        file.map_err(|error| document.render(error))
    }

    fn parse(document: &Arc<Document>) -> Result<Self, InputError> {
        let tree = document.tree()?;
        let root = Table::root(document, tree.get_ref(), keys::ROOT)?;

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
            .table(keys::MEDIUM)?;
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
        admit(
            frequencies.len() * shots.points.len().max(1),
            receivers.points.len(),
        )?;

        Ok(Self {
            document: Arc::clone(document),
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
        &self.document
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

    /// The solves of the whole survey.
    pub fn solve_count(&self) -> usize {
        self.frequencies.len() * self.shot_count()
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

    /// All the frequencies, with each solve split over `ranks`.
    pub fn sweep<'a>(&'a self, ranks: &'a Ranks) -> Sweep<'a> {
        let omegas: Vec<f64> = self
            .frequencies
            .iter()
            .map(|frequency| frequency.omega)
            .collect();
        Sweep::new(&omegas, self.options(), |index| {
            let frequency = self.frequencies[index];
            (
                self.problem(frequency).split_over(ranks),
                self.sources(frequency),
            )
        })
    }

    /// Validates the problem at one frequency, without solving it. Shots are the same at every
    /// frequency, so only the first frequency tries them all.
    pub fn check(&self, index: usize, ranks: &Ranks) -> Result<Summary, Error> {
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
    pub fn blame(&self, frequency: Frequency, error: &wh_solve::Error) -> Error {
        let cause = if let wh_solve::Error::Shot { source, .. } = error {
            source
        } else {
            error
        };
        if let wh_solve::Error::Discretisation(DiscError::OnRank { .. }) = cause {
            return Error::input(error).secondhand();
        }
        let (message, subject) = match error {
            wh_solve::Error::Shot { index, source } if !self.shots.points.is_empty() => (
                format!("shot {index}, at {:?}: {source}", self.shots.points[*index]),
                Subject::Shot(*index),
            ),
            wh_solve::Error::Shot { source, .. } => return self.blame(frequency, source),
            _ => (error.to_string(), error.subject()),
        };
        self.document.render(InputError::new(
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

/// Refuses a survey whose results could not be held.
fn admit(solves: usize, receivers: usize) -> Result<(), InputError> {
    let needed = solves as f64 * (BYTES_A_SOLVE + BYTES_A_SAMPLE * receivers as f64);
    let limit = machine::memory_bytes();
    if needed <= limit as f64 {
        return Ok(());
    }

    let needed = wording::bytes(needed as u64);
    let limit = wording::bytes(limit);
    let message =
        format!("the results of the survey need {needed} of memory, but the limit is {limit}");
    Err(InputError::new(message, None).help("split the frequencies or the shots over several runs"))
}
