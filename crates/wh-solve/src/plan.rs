//! Which way a problem is solved, and why. Every such choice is made here.

use std::fmt;
use std::sync::Arc;

use wh_disc::internal::Extent;
use wh_filter::Deflation;
use wh_filter::strategy::paper::Acceleration;
use wh_filter::strategy::{Observer, Prepared, Route, Setback, closed, deflating, factored, open};
use wh_time::internal::StepperPlan;

use crate::setup::Setup;
use crate::{Error, Method};

/// A way to solve `H u = b`. It prints as its name in `report.json`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// `waves-gcr`: GCR, preconditioned by filtered wave solves.
    WavesGcr,
    /// `waves-minres`: MINRES, preconditioned by undamped wave solves.
    WavesMinres,
    /// `waves-minres-deflated`: the same, with the nearest modes deflated.
    WavesMinresDeflated,
    /// `lblt`: a symmetric factorisation.
    Lblt,
    /// `lu`: an LU factorisation.
    Lu,
    /// `fixed-point`: the paper's iteration.
    FixedPoint,
    /// `cg`: the paper's iteration under conjugate gradients.
    Cg,
    /// `gmres`: the paper's iteration under GMRES.
    Gmres,
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::WavesGcr => "waves-gcr",
            Self::WavesMinres => "waves-minres",
            Self::WavesMinresDeflated => "waves-minres-deflated",
            Self::Lblt => "lblt",
            Self::Lu => "lu",
            Self::FixedPoint => "fixed-point",
            Self::Cg => "cg",
            Self::Gmres => "gmres",
        })
    }
}

/// How a problem will be solved, and why.
///
/// A solve leaves its plan in two cases, and [`Report::algorithm`](crate::Report::algorithm) then says so: waves
/// that prove to be trapped go on under MINRES, and a symmetric factor that proves inaccurate gives way to waves,
/// or under [`Method::Direct`] to LU.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Plan {
    pub(crate) algorithm: Algorithm,
    pub(crate) reason: String,
}

impl Plan {
    /// The way to solve.
    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// Why, in words that may change.
    pub fn reason(&self) -> &str {
        &self.reason
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.algorithm, self.reason)
    }
}

/// What a plan depends on, beside the problem and its options.
#[derive(Clone, Default)]
pub(crate) struct Circumstances {
    pub solves: usize,
    /// The modes that are in hand already, or will be.
    pub modes: Option<usize>,
    pub factor_has_failed: bool,
    /// Whether wave solves that frequencies share have done most of the work, or will.
    pub has_head_start: bool,
    /// Whether every source is known to be a point.
    pub has_only_points: bool,
    /// The stepper of an earlier plan, which no circumstance changes.
    pub stepper: Option<StepperPlan>,
}

impl Circumstances {
    /// The solves that a factor or a set of modes could serve. Neither can be split over ranks.
    fn sharing_solves(&self, setup: &Setup) -> usize {
        if setup.operator().part().is_split() {
            0
        } else {
            self.solves
        }
    }

    /// The time of all solves by the waves of `stepper`, if a factor may take their place.
    fn time_to_beat(&self, setup: &Setup, stepper: &StepperPlan) -> Option<f64> {
        let operator = setup.operator();
        let one_solve = if operator.scales().conserves_energy {
            closed::solve_cost(operator, stepper, self.modes.unwrap_or(0))
        } else {
            open::solve_cost(operator, stepper, setup.options.tolerance)
        };
        let solves = self.sharing_solves(setup);
        // One solve on a grid keeps to waves, for their small memory.
        let is_mesh = matches!(setup.extent, Extent::Mesh { .. });
        let is_free = !self.has_head_start && setup.options.steps_per_period.is_none();
        let fewest = if is_mesh && is_free { 1 } else { 2 };
        let may_factorise =
            solves >= fewest && !setup.options.asks_for_waves() && !self.factor_has_failed;
        may_factorise.then_some(solves as f64 * one_solve)
    }
}

/// The peak memory on a rank, in planning `route` and in taking it.
pub(crate) fn memory_bytes(setup: &Setup, given: &Circumstances, route: &Route) -> f64 {
    let Setup {
        steppers, extent, ..
    } = setup;
    let workers = setup.workers(given.solves);
    let solving = setup.options.footprint().bytes_on_route(
        extent,
        steppers,
        route,
        workers,
        given.has_only_points && setup.keeps_loads_sparse,
    );

    // H may have been analysed, only for the waves to win.
    let analysis = match route {
        Route::Open(stepper) | Route::Closed(stepper, _) => given
            .time_to_beat(setup, stepper)
            .and_then(|waves| factored::analysis_bytes(steppers, extent, given.solves, waves)),
        _ => None,
    };
    setup.share * solving.max(extent.arrays().operator + analysis.unwrap_or(0.0))
}

/// The plan, and the route that carries it out.
pub(crate) fn plan(setup: &Setup, given: &Circumstances) -> Result<(Plan, Route), Error> {
    let Setup {
        steppers, options, ..
    } = setup;
    let made = |algorithm, reason: String, route| Ok((Plan { algorithm, reason }, route));
    let asked = |algorithm, route| made(algorithm, "it was asked for".into(), route);
    match options.method {
        Method::Auto => {}
        Method::Direct => return direct(setup, given),
        Method::FixedPoint => {
            return asked(Algorithm::FixedPoint, Route::Paper(Acceleration::None));
        }
        Method::Cg => return asked(Algorithm::Cg, Route::Paper(Acceleration::Cg)),
        Method::Gmres => return asked(Algorithm::Gmres, Route::Paper(Acceleration::Gmres)),
    }

    let operator = setup.operator();
    let is_closed = operator.scales().conserves_energy;
    let stepper = match &given.stepper {
        Some(stepper) => stepper.clone(),
        None if is_closed => steppers.choose(closed::purpose(operator))?,
        None => steppers.choose(open::purpose(operator, options.tolerance))?,
    };
    // The set-up was admitted for waves in `f32`.
    let bytes = options
        .footprint()
        .bytes_in_precision(&setup.extent, stepper.is_double());
    options.admit((setup.share * bytes) as u64)?;

    let solves = given.sharing_solves(setup);
    if let Some(waves) = given.time_to_beat(setup, &stepper)
        && let Some((analysis, time)) =
            factored::factor_that_pays(steppers, &setup.extent, solves, waves)
    {
        let gain = waves / time;
        let shots = if solves > 1 {
            format!(" for {solves} shots")
        } else {
            String::new()
        };
        let reason = format!("one factor{shots} should be {gain:.1} times as fast as waves");
        return made(Algorithm::Lblt, reason, Route::Lblt(analysis.into()));
    }

    if !is_closed {
        let reason = format!("waves leave the domain or decay; {stepper}");
        return made(Algorithm::WavesGcr, reason, Route::Open(stepper));
    }
    let (modes, why) = match (given.modes, options.deflation) {
        (Some(modes), _) => (modes, "are shared with other solves"),
        (None, Some(modes)) if solves > 0 => (modes, "were asked for"),
        _ => (
            deflating::count_that_pays(steppers, solves, 0.0),
            "should repay their search",
        ),
    };
    if modes == 0 {
        made(
            Algorithm::WavesMinres,
            format!("nothing absorbs; {stepper}"),
            Route::Closed(stepper, 0),
        )
    } else {
        let reason = format!("nothing absorbs, and {modes} modes {why}; {stepper}");
        made(
            Algorithm::WavesMinresDeflated,
            reason,
            Route::Closed(stepper, modes),
        )
    }
}

/// The plan of [`Method::Direct`].
fn direct(setup: &Setup, given: &Circumstances) -> Result<(Plan, Route), Error> {
    let (algorithm, reason, route) = if given.factor_has_failed {
        (
            Algorithm::Lu,
            "the symmetric factor proved inaccurate",
            Route::Lu,
        )
    } else {
        let analysis = factored::analysis(setup.operator())
            .map_err(|error| Error::Factorisation(error.to_string()))?;
        let reason = match setup.extent {
            Extent::Mesh {
                has_layer: true, ..
            } => "a PML on a mesh needs a factor",
            _ => "it was asked for",
        };
        (Algorithm::Lblt, reason, Route::Lblt(analysis.into()))
    };
    setup
        .options
        .admit(memory_bytes(setup, &Circumstances::default(), &route) as u64)?;
    let reason = reason.to_owned();
    Ok((Plan { algorithm, reason }, route))
}

/// Plans, and makes what the plan needs unless that is `modes`. A setback that waves can get round makes a new plan.
/// Also gives the time steps of any search for modes.
pub(crate) fn prepare(
    setup: &Setup,
    mut given: Circumstances,
    modes: Option<Arc<Deflation>>,
    observer: Observer,
) -> Result<(Plan, Prepared, u64), Error> {
    given.modes = modes.as_ref().map(|modes| modes.omegas().len());
    loop {
        let (plan, route) = plan(setup, &given)?;
        match route.prepare(&setup.steppers, modes.clone(), observer) {
            Ok((prepared, time_steps)) => return Ok((plan, prepared, time_steps)),
            Err(Setback::NoModes) => given.modes = Some(0),
            Err(Setback::Lblt) => given.factor_has_failed = true,
            Err(Setback::Lu(error)) => return Err(Error::Factorisation(error.to_string())),
        }
    }
}
