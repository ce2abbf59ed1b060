//! A description that has been read: its domain is built, and its models lie on it.

use std::sync::Arc;
use std::time::Instant;

use wh_disc::internal::{Ladder, Level, Stopwatch};
use wh_solve::{
    Boundary, DiscError, Medium, Options, Problem, Ranks, Side, Source, Subject, Summary, Sweep,
    Warning,
};

use super::boundary::Boundaries;
use super::domain::Domain;
use super::field::FieldInput;
use super::fields::NamedFields;
use super::frequency::{self, Convention, Frequency};
use super::grid::GridTable;
use super::medium::{Equation, MediumSpec};
use super::mesh;
use super::positions::Positions;
use super::role::Role;
use super::settings::{self, DEFAULT_TOLERANCE, OutputSettings, SolverSettings};
use super::source::{self, SourceSpec};
use crate::description::Description;
use crate::error::Error;
use crate::observer::Observer;
use crate::syntax::{Document, InputError, Places, Table, keys};
use crate::{machine, wording};

/// What the results of a survey take in memory, for each solve and for each receiver in it.
const BYTES_A_SOLVE: f64 = 2000.0;
const BYTES_A_SAMPLE: f64 = 48.0;

/// On a grid with this many nodes, a medium takes enough memory to let go of it during the solves, and
/// they take far longer than reading its speed again for a picture.
const LARGE_GRID: usize = 1 << 20;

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
    accuracy: Option<f64>,
    /// Its cells are those of `domain`.
    level: Level,
    /// The solver's, with the tolerance of `level`.
    options: Options,
}

impl ProblemFile {
    /// The one step from a description to a problem on a grid or a mesh. It leaves the description
    /// as it was, so a changed copy can be read beside it.
    pub fn read(description: &Description, observer: &dyn Observer) -> Result<Self, Error> {
        let document = Arc::new(Document::new(description)?);
        let file = Self::parse(&document, None, &Stopwatch::default());

        // A warning may explain the error that follows it.
        for warning in document.warnings() {
            observer.warning(&warning);
        }
        file.map_err(|error| document.render(error))
    }

    /// The same problem on another `level`. Its models are read again.
    pub fn read_at(&self, level: &Level) -> Result<Self, Error> {
        let domain = self.domain.divided(&level.cells);
        let domain = domain.ok_or_else(|| Error::input("the cells are too many for the memory"))?;
        let file = Self::parse(&self.document, Some(domain), self.medium.stopwatch());
        Ok(file
            .map_err(|error| self.document.render(error))?
            .with_level(level))
    }

    /// The same with the layers and the tolerance of `level`, whose cells must be the present ones.
    pub fn with_level(mut self, level: &Level) -> Self {
        self.options = self.options.tolerance(level.tolerance);
        self.level = level.clone();
        self
    }

    /// The same without the solver's limits, which were set for other cells.
    pub fn into_reference(mut self) -> Self {
        let options = self.solver.reference_options.clone();
        self.options = options.tolerance(self.level.tolerance);
        self
    }

    /// Reads the problem onto its own domain, unless one is `given`. The time for its models goes on `stopwatch`.
    fn parse(
        document: &Arc<Document>,
        given: Option<Domain>,
        stopwatch: &Stopwatch,
    ) -> Result<Self, InputError> {
        let tree = document.tree()?;
        let root = Table::root(document, tree.get_ref(), keys::ROOT)?;

        let equation = Equation::read(&root)?;
        let frequencies = frequency::read(&root)?;
        let solver = root
            .read("solver", SolverSettings::read)?
            .unwrap_or_default();
        let accuracy = settings::accuracy(&root)?;

        root.exclusive(["grid", "mesh"], "a problem has one domain")?;
        let grid_table = root.read("grid", GridTable::read)?;
        let given = match given {
            None => root.read("mesh", mesh::read)?.map(Domain::Mesh),
            given => given,
        };
        let medium_table = root
            .require("medium", "a [medium] table with `speed`")?
            .table(keys::MEDIUM)?;
        let grid_shape = grid_table.as_ref().and_then(GridTable::shape);
        let start = Instant::now();
        let fields = root
            .read("fields", |entry| NamedFields::read(entry, grid_shape))?
            .unwrap_or_default();
        // The speed comes before the grid, because its file may give the grid its shape.
        let speed = FieldInput::read(
            medium_table.require("speed", "`speed = 1500.0`, say")?,
            Role::Speed,
            grid_shape,
            &fields,
        )?;
        let grid_table = grid_table.or_else(|| accuracy.map(|_| GridTable::empty()));
        let domain = match (given, grid_table) {
            (Some(domain), _) => domain,
            (None, Some(table)) => Domain::Grid(
                table
                    .domain(&speed, &frequencies, root.get("accuracy"))?
                    .into(),
            ),
            (None, None) => {
                let example =
                    "a [grid] table with `shape` and `spacing`, or a [mesh] table with `file`";
                return Err(root.missing("`grid` or `mesh`", example));
            }
        };
        stopwatch.add(start.elapsed());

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
            medium: stopwatch.time(|| {
                MediumSpec::read(
                    &medium_table,
                    equation,
                    speed,
                    &domain,
                    &fields,
                    stopwatch.clone(),
                )
            })?,
            boundaries: root
                .read("boundary", |entry| Boundaries::read(entry, &domain))?
                .unwrap_or_default(),
            sources: source::read(&root, &domain, &fields)?,
            convention: Convention::read(&root)?,
            output: root
                .read("output", OutputSettings::read)?
                .unwrap_or_default(),
            shots,
            receivers,
            accuracy,
            level: Level::stated(
                domain.cells(),
                solver.tolerance.unwrap_or(DEFAULT_TOLERANCE),
            ),
            options: solver.options.clone(),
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
        &self.options
    }

    pub fn tolerance(&self) -> f64 {
        self.level.tolerance
    }

    pub fn level(&self) -> &Level {
        &self.level
    }

    /// The relative error that is wanted.
    pub fn accuracy(&self) -> Option<f64> {
        self.accuracy
    }

    /// Whether the error is to be estimated from a finer solve.
    pub fn verifies(&self) -> bool {
        self.solver.verifies
    }

    /// The levels above this one, if an accuracy is wanted.
    pub fn ladder(&self) -> Option<Ladder> {
        Some(Ladder {
            accuracy: self.accuracy?,
            scheme: self.domain.scheme(),
            stated: self.domain.cells(),
            tolerance: self.solver.tolerance,
            has_layers: !self.boundaries.layers(&self.domain).is_empty(),
        })
    }

    /// Whether the width of any layer follows from the problem.
    pub fn has_fitted_layers(&self) -> bool {
        self.fitted_sides().next().is_some()
    }

    fn fitted_sides(&self) -> impl Iterator<Item = Side> {
        let layers = self.boundaries.layers(&self.domain).into_iter();
        layers.filter_map(|(side, cells)| cells.is_none().then_some(side))
    }

    pub fn output(&self) -> OutputSettings {
        self.output
    }

    /// The medium at one frequency, since its expressions may use `omega`.
    pub fn medium(&self, frequency: Frequency) -> Medium {
        self.medium.at(frequency.omega)
    }

    /// The seconds spent so far in reading, filtering and sampling a medium that varies, on all levels.
    pub fn model_seconds(&self) -> Option<f64> {
        (!self.medium.is_uniform()).then(|| self.medium.stopwatch().total().as_secs_f64())
    }

    /// Lets go of a large medium, which no further set-up is expected to need.
    pub fn release_medium(&self) {
        if is_large(&self.domain) {
            self.medium.release();
        }
    }

    pub fn problem(&self, frequency: Frequency) -> Problem {
        self.problem_on(&self.domain, &self.level, frequency)
    }

    fn problem_on(&self, domain: &Domain, level: &Level, frequency: Frequency) -> Problem {
        let is_released = self.frequencies.len() == 1 && is_large(domain);
        let problem = domain.problem(self.medium(frequency).with_release(is_released));
        self.boundaries
            .apply(problem, frequency.omega, self.convention, level)
    }

    /// An estimate of the memory that a solve on `level` takes on each of up to so many `ranks`. It
    /// reads no model.
    pub fn memory_at(&self, level: &Level, ranks: usize) -> u64 {
        let Some(domain) = self.domain.divided(&level.cells) else {
            return u64::MAX;
        };
        let mut problem = self.problem_on(&domain, level, self.highest_frequency());
        if let Some(cells) = level.typical_layer_cells() {
            for side in self.fitted_sides() {
                problem = problem.boundary(side, Boundary::Pml(cells));
            }
        }
        problem.memory_bytes(&self.options, ranks.min(problem.most_ranks(&self.options)))
    }

    fn highest_frequency(&self) -> Frequency {
        let frequencies = self.frequencies.iter().copied();
        let highest = frequencies.max_by(|a, b| a.omega.total_cmp(&b.omega));
        highest.expect("a problem has a frequency")
    }

    /// The points that the shortest wave of all spans, even if they are too few to solve on.
    pub fn points_per_wavelength(&self, ranks: &Ranks) -> Result<f64, Error> {
        if matches!(&self.domain, Domain::Grid(on) if !on.is_spaced) {
            return Ok(Ladder::FEWEST_POINTS);
        }
        let frequency = self.highest_frequency();
        let problem = self.problem(frequency).split_over(ranks);
        match problem.check_shots(frequency.omega, &[], &self.options) {
            Ok(summary) => Ok(summary.points_per_wavelength()),
            Err(wh_solve::Error::Unresolved {
                points_per_wavelength,
            }) => Ok(points_per_wavelength),
            Err(error) => Err(self.blame(frequency, &error)),
        }
    }

    /// The warnings in the `summary` of one frequency. With an accuracy, the error is measured and so
    /// no phase error is guessed.
    pub fn doubts(&self, frequency: Frequency, summary: &Summary) -> Vec<String> {
        let is_guess = |warning: &Warning| {
            matches!(
                warning,
                Warning::PhaseError { .. } | Warning::MeshPhaseError { .. }
            )
        };
        let warnings = summary.warnings().iter();
        warnings
            .filter(|warning| !(self.accuracy.is_some() && is_guess(warning)))
            .map(|warning| self.at_frequency(frequency, warning))
            .collect()
    }

    /// Where the point sources of a shot are.
    pub fn source_positions(&self, shot: usize) -> Vec<&[f64]> {
        match self.shots.points.get(shot) {
            Some(position) => vec![position],
            None => self
                .sources
                .iter()
                .filter_map(SourceSpec::position)
                .collect(),
        }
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

    /// The same for some of the `shots`.
    pub fn sources_of(&self, frequency: Frequency, shots: &[usize]) -> Vec<Vec<Source>> {
        let all = self.sources(frequency);
        shots.iter().map(|&shot| all[shot].clone()).collect()
    }

    /// The number of each shot.
    pub fn all_shots(&self) -> Vec<usize> {
        (0..self.shot_count()).collect()
    }

    /// These `shots` at all the frequencies, with each solve split over `ranks`.
    pub fn sweep<'a>(&'a self, ranks: &'a Ranks, shots: &'a [usize]) -> Sweep<'a> {
        let omegas: Vec<f64> = self
            .frequencies
            .iter()
            .map(|frequency| frequency.omega)
            .collect();
        Sweep::new(&omegas, self.options(), |index| {
            let frequency = self.frequencies[index];
            (
                self.problem(frequency).split_over(ranks),
                self.sources_of(frequency, shots),
            )
        })
    }

    /// The sources to check at one frequency. Shots are the same at every frequency, so only the first
    /// tries them all.
    pub fn sources_to_check(&self, index: usize) -> Vec<Vec<Source>> {
        let mut shots = self.sources(self.frequencies[index]);
        if index > 0 {
            shots.truncate(1);
        }
        shots
    }

    /// Validates the problem at one frequency, without solving it.
    pub fn check(&self, index: usize, ranks: &Ranks) -> Result<Summary, Error> {
        let frequency = self.frequencies[index];
        let checked = self.problem(frequency).split_over(ranks).check_shots(
            frequency.omega,
            &self.sources_to_check(index),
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

fn is_large(domain: &Domain) -> bool {
    matches!(domain, Domain::Grid(on) if on.grid.node_count() >= LARGE_GRID)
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
