//! Reads the tables of a problem, in the order in which they depend on each other.

use std::sync::Arc;
use std::time::Instant;

use wh_disc::internal::{Apertures, Level, Stopwatch};

use super::boundary::Boundaries;
use super::domain::Domain;
use super::equation::Equation;
use super::field::FieldSpec;
use super::fields::NamedFields;
use super::file::ProblemFile;
use super::frequency::{self, Convention};
use super::grid::GridTable;
use super::medium::{MediumSpec, Speeds};
use super::output_field::OutputField;
use super::positions::Positions;
use super::role::Role;
use super::scattering::Scattering;
use super::settings::{self, DEFAULT_TOLERANCE, OutputSettings, SolverSettings};
use super::{mesh, source};
use crate::syntax::{Document, InputError, Places, Table, keys};
use crate::{machine, wording};

/// What the results of a survey take in memory, for each solve and for each receiver in it.
const BYTES_A_SOLVE: f64 = 2000.0;
const BYTES_A_SAMPLE: f64 = 48.0;

impl ProblemFile {
    /// Reads the problem onto its own domain, unless one is `given`. The time for its models goes on `stopwatch`.
    pub(super) fn parse(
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
        let speeds = Speeds::read(&medium_table, equation, grid_shape, &fields)?;
        let grid_table = grid_table.or_else(|| accuracy.map(|_| GridTable::empty()));
        let domain = match (given, grid_table) {
            (Some(domain), _) => domain,
            (None, Some(table)) => {
                let on = table.domain(&speeds, &frequencies, root.get("accuracy"))?;
                let domain = Domain::Grid(on.into());
                equation.check_domain(table.keys(), &domain)?;
                domain
            }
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
            root.read(key, |entry| Positions::read(entry, equation, &domain, what))
                .map(Option::unwrap_or_default)
        };
        let shots = positions("shots", "shot")?;
        let receivers = positions("receivers", "receiver")?;
        if let Some(entry) = root.get("shots").filter(|_| shots.points.is_empty()) {
            return Err(entry.invalid("has no position").help("give at least one"));
        }

        let scan_frame = speeds
            .speed
            .models()
            .iter()
            .find_map(|model| model.scan_frame(&domain));
        let output = root.read("output", |entry| entry.table(keys::OUTPUT))?;
        let output = output.unwrap_or(Table::absent("output"));
        let scattering = Scattering::read(&root, &domain)?;
        let field = OutputField::read(&root, &output, equation)?;
        let components = field.components(domain.dim());
        admit(
            frequencies.len() * shots.points.len().max(scattering.incident.len()).max(1),
            receivers.points.len() * components + scattering.far_field.len(),
        )?;

        let mut file = Self {
            document: Arc::clone(document),
            places: Places::of(tree.get_ref()),
            frequencies,
            medium: stopwatch.time(|| {
                MediumSpec::read(
                    &medium_table,
                    equation,
                    speeds,
                    &domain,
                    &fields,
                    stopwatch.clone(),
                )
            })?,
            boundaries: root
                .read("boundary", |entry| {
                    Boundaries::read(entry, equation, &domain)
                })?
                .unwrap_or_default(),
            sources: source::read(&root, equation, &domain, &fields)?,
            convention: Convention::read(&root)?,
            output: OutputSettings::read(&output, equation, components, &domain)?,
            field,
            focus_region: output.read("focus_region", |entry| {
                FieldSpec::read(entry, Role::Any, &domain, &fields)
            })?,
            scan_frame,
            steering_speeds: Vec::new(),
            apertures: apertures(&root, &receivers, components, &domain)?,
            scattering,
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
        };
        let speeds = file.steered_arrays().map(|(array, _)| {
            let first = &array.elements.points[0];
            file.medium
                .speeds_at(&file.domain, first, &file.frequencies)
        });
        let speeds = speeds.collect::<Result<_, _>>();
        file.steering_speeds = speeds.map_err(|error| InputError::new(error, None))?;
        Ok(file)
    }
}

/// Where a field of so many `components` is read for the `receivers`.
fn apertures(
    root: &Table,
    receivers: &Positions,
    components: usize,
    domain: &Domain,
) -> Result<Apertures, InputError> {
    let Some(entry) = root
        .get("receivers")
        .filter(|_| !receivers.faces.is_empty())
    else {
        return Ok(Apertures::of_points(&receivers.points).with_components(components));
    };
    if components > 1 {
        return Err(entry
            .error("a receiver that is a `transducer` reads the pressure, but the outputs hold the displacement")
            .help("add `field = \"pressure\"` under [output], or use points"));
    }
    let apertures = Apertures::of_faces(&receivers.faces, domain.spacing())
        .map_err(|error| entry.error(error))?;
    let mut points = apertures.points().iter();
    match points.find_map(|point| domain.exclusion(point, "rim of a receiver")) {
        Some((fault, _)) => Err(entry.error(fault).help("move it or widen the domain")),
        None => Ok(apertures),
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
