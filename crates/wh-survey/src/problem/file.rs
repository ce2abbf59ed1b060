//! A description that has been read: its domain is built, and its models lie on it.

use std::sync::Arc;

use num_complex::Complex64;
use wh_disc::internal::{Apertures, Exposure, Ladder, Level, Stopwatch};
use wh_io::internal::ScanFrame;
use wh_solve::{
    Boundary, DiscError, Field, Medium, Options, Problem, Ranks, Side, Solution, Subject, Summary,
    Sweep, Warning,
};

use super::boundary::Boundaries;
use super::domain::{Domain, LayoutKeys};
use super::field::FieldSpec;
use super::frequency::{Convention, Frequency};
use super::medium::MediumSpec;
use super::output_field::OutputField;
use super::positions::Positions;
use super::scattering::Scattering;
use super::settings::{OutputSettings, SolverSettings};
use super::source::SourceSpec;
use crate::description::Description;
use crate::error::Error;
use crate::observer::Observer;
use crate::syntax::{Document, InputError, Places};

/// On a grid with this many nodes, a medium takes enough memory to let go of it during the solves, and
/// they take far longer than reading its speed again for a picture.
const LARGE_GRID: usize = 1 << 20;

/// A problem file that has been read.
pub struct ProblemFile {
    pub(super) document: Arc<Document>,
    pub(super) places: Places,
    pub(super) frequencies: Vec<Frequency>,
    pub(super) domain: Domain,
    pub(super) medium: MediumSpec,
    pub(super) boundaries: Boundaries,
    pub(super) sources: Vec<SourceSpec>,
    /// For each steered array, the speed at its first element at each frequency.
    pub(super) steering_speeds: Vec<Vec<f64>>,
    pub(super) convention: Convention,
    pub(super) scattering: Scattering,
    pub(super) shots: Positions,
    pub(super) receivers: Positions,
    pub(super) apertures: Apertures,
    pub(super) solver: SolverSettings,
    pub(super) output: OutputSettings,
    pub(super) field: OutputField,
    pub(super) focus_region: Option<FieldSpec>,
    pub(super) scan_frame: Option<ScanFrame>,
    pub(super) accuracy: Option<f64>,
    /// Its cells are those of `domain`.
    pub(super) level: Level,
    /// The solver's, with the tolerance of `level`.
    pub(super) options: Options,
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
        self.shots
            .points
            .len()
            .max(self.scattering.incident.len())
            .max(1)
    }

    pub fn scattering(&self) -> &Scattering {
        &self.scattering
    }

    /// The library's `solution`, as the outputs show it. Every rank must call this.
    pub fn shown(&self, solution: Solution) -> Solution {
        self.convention.output(self.field.of(solution))
    }

    /// What the outputs hold.
    pub fn field(&self) -> OutputField {
        self.field
    }

    pub fn is_elastic(&self) -> bool {
        self.medium.is_elastic()
    }

    /// The values that the outputs have at each point.
    pub fn components(&self) -> usize {
        self.field.components(self.domain.dim())
    }

    /// The shape of the outputs' values at points of this `shape`.
    pub fn with_components(&self, shape: &[usize]) -> Vec<usize> {
        let last = Some(self.components()).filter(|&components| components > 1);
        shape.iter().copied().chain(last).collect()
    }

    /// The shape of a field in the outputs.
    pub fn field_shape(&self) -> Vec<usize> {
        self.with_components(&self.domain.field_shape())
    }

    pub fn layout_keys(&self) -> LayoutKeys<'_> {
        self.domain.layout_keys(self.field_shape())
    }

    /// The values that a solve finds, without those in any layers.
    pub fn unknowns(&self) -> usize {
        let each = if self.is_elastic() {
            self.domain.dim()
        } else {
            1
        };
        each * self.domain.field_shape().iter().product::<usize>()
    }

    /// The values of one solve at the receivers.
    pub fn sample_count(&self) -> usize {
        self.receivers.points.len() * self.components()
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

    /// Where the field is read for the receivers.
    pub fn apertures(&self) -> &Apertures {
        &self.apertures
    }

    /// Whether the solves of `shot` report their focus.
    pub fn has_focus(&self, shot: usize) -> bool {
        self.focus_region.is_some() || !self.faces(shot).is_empty()
    }

    pub fn focus_region(&self, frequency: Frequency) -> Option<Field<f64>> {
        Some(self.focus_region.as_ref()?.at(frequency.omega))
    }

    /// That of the scan which the speed comes from.
    pub fn scan_frame(&self) -> Option<&ScanFrame> {
        self.scan_frame.as_ref()
    }

    /// An `exposure` to the values of `field`, which are whole planes from the node `first` on.
    pub fn exposure(
        &self,
        exposure: Exposure,
        frequency: Frequency,
        first: usize,
        field: &[Complex64],
    ) -> Result<Vec<f64>, Error> {
        let medium = self.medium(frequency);
        let factors = match &self.domain {
            Domain::Grid(on) => {
                let plane = on.grid.node_count() / on.grid.shape()[0];
                let planes = first / plane..(first + field.len()) / plane;
                exposure.on_planes(&medium, frequency.omega, &on.grid, planes)
            }
            Domain::Mesh(on) => exposure.on_mesh(&medium, frequency.omega, &on.mesh, on.degree),
        };
        let pairs = factors.map_err(Error::run)?.into_iter().zip(field);
        Ok(pairs
            .map(|(factor, value)| factor * value.norm_sqr())
            .collect())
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
        self.boundaries.apply(
            problem.far_field(&self.scattering.far_field),
            frequency.omega,
            self.convention,
            level,
        )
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
                Warning::PhaseError { .. }
                    | Warning::MeshPhaseError { .. }
                    | Warning::CoarseWall { .. }
                    | Warning::CoarseSurface { .. }
            )
        };
        let warnings = summary.warnings().iter();
        warnings
            .filter(|warning| !(self.accuracy.is_some() && is_guess(warning)))
            .map(|warning| self.at_frequency(frequency, warning))
            .collect()
    }

    /// These `shots` at all the frequencies, with each solve split over `ranks`.
    pub fn sweep<'a>(&'a self, ranks: &'a Ranks, shots: &'a [usize]) -> Sweep<'a> {
        let omegas: Vec<f64> = self
            .frequencies
            .iter()
            .map(|frequency| frequency.omega)
            .collect();
        // A wave solve that frequencies share would start before the phases are known.
        let options = match self
            .steered_arrays()
            .any(|(_, steering)| steering.is_time_reversed)
        {
            true => self.options.clone().frequencies_at_once(1),
            false => self.options.clone(),
        };
        Sweep::new(&omegas, &options, |index| {
            let frequency = self.frequencies[index];
            (
                self.problem(frequency).split_over(ranks),
                self.sources_of(frequency, shots),
            )
        })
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
