//! Estimates of a solve's peak memory. Each term comes from the code that allocates it, and is summed here.

use num_complex::Complex64;
use wh_direct::cost;
use wh_time::disc::internal::Extent;
use wh_time::internal::{Steppers, stepper_bytes};

use super::paper::{self, Acceleration};
use super::route::Route;
use super::{closed, deflating, factored, open};

/// For each unknown, in every strategy: the load and the solution.
const LOAD_BYTES: f64 = size_of::<Complex64>() as f64;
const SYSTEM_BYTES: f64 = 2.0 * LOAD_BYTES;

/// For each unknown: what the choice of a step and the backward error take for a moment. That is the rows' bounds
/// and their weights, and a residual. The fast path holds none of those beside its own vectors.
const TRANSIENT_BYTES: f64 = 24.0;

/// The kinds of solve that differ in their memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Footprint {
    /// [`open`] or [`closed`], with the most iterations.
    Waves(usize),
    /// A symmetric factorisation.
    Lblt,
    /// An LU factorisation.
    Lu,
    /// [`paper`], with the most iterations.
    Paper(Acceleration, usize),
}

impl Footprint {
    /// The bytes of the operator and of one solve, before a stepper is chosen.
    pub fn bytes(self, extent: &Extent) -> f64 {
        self.bytes_in_precision(extent, matches!(extent, Extent::Plain(_)))
    }

    /// The same once it is known whether the waves are in `f64`.
    pub fn bytes_in_precision(self, extent: &Extent, is_double: bool) -> f64 {
        let own = self.shared_bytes(extent) + self.solve_bytes(extent, is_double, false);
        extent.arrays().operator + own.max(extent.arrays().set_up)
    }

    /// The bytes of `route`, with its factor or its modes, when so many `workers` each run a solve. A
    /// load that `is_sparse` leaves most of its pages unwritten, and so takes no memory on the fast path.
    pub fn bytes_on_route(
        self,
        extent: &Extent,
        steppers: &Steppers,
        route: &Route,
        workers: usize,
        is_sparse: bool,
    ) -> f64 {
        let operator = steppers.operator();
        let is_open = matches!(route, Route::Open(_));
        let unwritten = f64::from(is_open && is_sparse) * LOAD_BYTES * extent.unknowns();
        let solves =
            |is_double| workers as f64 * (self.solve_bytes(extent, is_double, is_open) - unwritten);
        let own = match route {
            Route::Open(stepper) | Route::Closed(stepper, 0) => {
                stepper.bytes_with(solves(stepper.is_double()))
            }
            Route::Closed(stepper, modes) => {
                stepper.bytes_with(solves(stepper.is_double()))
                    + deflating::search_bytes(operator.size(), *modes)
            }
            // The stepper that the factor replaces is there until it is made.
            Route::Lblt(analysis) => {
                analysis.cost().bytes()
                    + f64::from(self != Self::Lblt) * stepper_bytes(extent, false)
                    + workers as f64 * Self::Lu.solve_bytes(extent, true, false)
            }
            Route::Lu => Self::Lu.shared_bytes(extent) + solves(true),
            Route::Paper(_) => solves(true),
        };
        extent.arrays().operator + own.max(extent.arrays().set_up)
    }

    /// What all solves share, beside the operator.
    fn shared_bytes(self, extent: &Extent) -> f64 {
        let unknowns = extent.unknowns();
        match (self, extent) {
            (Self::Lblt, _) => factored::guess(extent).bytes(),
            (Self::Lu, Extent::Grid { shape, order, .. }) => {
                unknowns * cost::lu_bytes_on_grid(shape, *order)
            }
            (Self::Lu, Extent::Mesh { in_a_triangle, .. }) => {
                unknowns * cost::lu_bytes_on_mesh(unknowns, *in_a_triangle as f64)
            }
            (Self::Lu, Extent::Plain(nodes)) => unknowns * cost::lu_bytes_on_grid(&[*nodes], 2),
            _ => 0.0,
        }
    }

    /// What each solve has for itself. Unless a plan says that it `is_open`, the extent has to tell.
    fn solve_bytes(self, extent: &Extent, is_double: bool, is_open: bool) -> f64 {
        let unknowns = extent.unknowns();
        let (stepper, vectors) = match self {
            Self::Waves(iterations) => {
                let open = open::bytes_an_unknown(unknowns, iterations, is_double);
                let closed = closed::bytes_an_unknown(is_double) + TRANSIENT_BYTES;
                let vectors = match extent {
                    _ if is_open => open,
                    Extent::Grid { is_open: true, .. } => open,
                    Extent::Grid { .. } => closed,
                    _ => open.max(closed),
                };
                (stepper_bytes(extent, is_double), vectors)
            }
            Self::Lblt | Self::Lu => (0.0, factored::BYTES_AN_UNKNOWN + TRANSIENT_BYTES),
            Self::Paper(acceleration, iterations) => (
                0.0,
                paper::bytes_an_unknown(unknowns, acceleration, iterations) + TRANSIENT_BYTES,
            ),
        };
        stepper + extent.arrays().product + unknowns * (SYSTEM_BYTES + vectors)
    }
}
