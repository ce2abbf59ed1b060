//! GMRES iterations against frequency on the wedge, under the damping `η = ω/2`.

use std::thread;

use rayon::ThreadPoolBuilder;
use wh_disc::{Boundary, Discretisation, MeshBoundaries, Penalty, Sipdg};
use wh_filter::{Filter, Form, WaveHoltz};
use wh_io::plot::{Axis, Figure, LinePlot, Marker, Series};
use wh_krylov::{Gmres, Limits};
use wh_time::internal::RestartedLeapfrog;
use wh_time::{StepPlan, TiledLeapfrog, Tiling};

use super::wedge;
use crate::Result;
use crate::figures::claim::{Claim, Expect};
use crate::figures::fit::{largest, slope};
use crate::figures::study::{Case, Sampling, Study};
use crate::figures::table::{Column, Row, Table};

pub const STUDY: Study = Study {
    name: "wedge-iterations",
    title: "GMRES iterations on the wedge, with η = ω/2",
    is_quick: false,
    columns: &[
        Column::key("omega"),
        Column::value("neumann", 0.02, 2.0),
        Column::value("impedance", 0.02, 2.0),
    ],
    cases,
    measure,
    claims,
    figure: |table| Ok(figure(table)),
};

/// A tile's time levels and blocks of triangles. It is deep, because solves side by side crowd the shared cache.
const TILE_LEVELS: usize = 8;
const TILE_BLOCKS: usize = 2;
/// From here on the domain is several wavelengths long, and the counts should be level.
const HIGH_FREQUENCY: f64 = 50.0;
/// Counts are taken as level when they grow no faster than this power of ω: 7% for twice the frequency.
const LEVEL_EXPONENT: f64 = 0.1;
/// The paper's relative residual.
const TOLERANCE: f64 = 1e-10;

fn cases(sampling: Sampling) -> Vec<Case> {
    let omegas: Vec<u8> = match sampling {
        Sampling::Default => vec![100, 70, 50],
        Sampling::Committed => (10..=100).rev().step_by(5).chain([2]).collect(),
        Sampling::Full => (1..=100).rev().collect(),
    };
    omegas.into_iter().map(|omega| vec![omega.into()]).collect()
}

fn measure(case: &[f64]) -> Result<Vec<Row>> {
    let count = |boundary| on_one_thread(|| count_iterations(case[0], boundary));
    let (neumann, impedance) = rayon::join(
        || count(Boundary::Neumann),
        || count(Boundary::Impedance(1.0)),
    );
    Ok(vec![vec![case[0], neumann?, impedance?]])
}

/// The solves run side by side, so none shares out its steps. A worker that entered the pool itself would
/// take up other solves while it waited.
fn on_one_thread(work: impl FnOnce() -> Result<f64> + Send) -> Result<f64> {
    let pool = ThreadPoolBuilder::new().num_threads(1).build()?;
    thread::scope(|scope| scope.spawn(|| pool.install(work)).join())
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn count_iterations(omega: f64, boundary: Boundary) -> Result<f64> {
    let medium = wedge::medium(0.5 * omega);
    let boundaries = MeshBoundaries::all(boundary);
    let operator = Sipdg::new(
        &wedge::mesh()?,
        wedge::DEGREE,
        Penalty::Safe,
        &medium,
        &boundaries,
        omega,
    )?;
    let load = operator.load(&wedge::sources(omega))?;

    let plan = StepPlan::with_true_mass(&operator, omega)?;
    let tiling = Tiling::new(TILE_LEVELS, TILE_BLOCKS, 1);
    let tuned = TiledLeapfrog::<f64, _>::new(&operator, &plan).with_tiling(tiling);
    let stepper = RestartedLeapfrog::new(&operator, Box::new(tuned));
    let mut iteration = WaveHoltz::new(stepper, Form::General, Filter::default())?;

    let right_side = iteration.right_side(&load);
    let mut z = vec![0.0; iteration.size()];
    let mut gmres = Gmres::new();
    let mut apply = |out: &mut [f64], z: &[f64]| iteration.apply_a(out, z);
    let statistics = gmres.solve(&mut z, &mut apply, &right_side, &Limits::new(TOLERANCE), ());
    if !statistics.converged() {
        return Err(format!("GMRES did not converge: {}", statistics.stop()).into());
    }
    Ok(statistics.iterations() as f64)
}

/// The paper says that both counts are "essentially independent of frequency for larger frequencies",
/// and that Neumann sides need more iterations than impedance ones.
fn claims(table: &Table) -> Vec<Claim> {
    let high = table.filter("omega", |omega| omega >= HIGH_FREQUENCY);
    let level = |name: &str, column| {
        Claim::paper(
            format!("{name}: |exponent| of ω from ω = {HIGH_FREQUENCY}, level"),
            Expect::AtMost(LEVEL_EXPONENT),
            slope(&high.points("omega", column)).abs(),
        )
    };
    let excess = |table: &Table| {
        let counts = table.points("impedance", "neumann").into_iter();
        largest(counts.map(|(impedance, neumann)| impedance - neumann))
    };

    vec![
        level("Neumann", "neumann"),
        level("impedance", "impedance").known_miss(),
        Claim::paper(
            "impedance minus Neumann count, at its largest",
            Expect::Below(0.0),
            excess(table),
        ),
    ]
}

fn figure(table: &Table) -> Figure {
    let counts = Axis::integer("iterations to a residual of 1e-10")
        .range(0.0, 1.2 * largest(table.column("neumann")));
    let series = |name, label, marker| {
        Series::new(table.points("omega", name))
            .label(label)
            .marker(marker)
    };
    let plot = LinePlot::new(Axis::linear("ω").range(0.0, 105.0), counts)
        .series(series("neumann", "all Neumann", Marker::Square))
        .series(series("impedance", "all impedance", Marker::Triangle));
    Figure::new().row([plot])
}
