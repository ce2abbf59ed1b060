//! The derivative of the values at the receivers with respect to the medium.
//!
//! The formulas are the discretisation's. Here each shot gets its two solves: `born` for a change of the medium, and
//! `gradient` for the transpose.

mod born;
mod gradient;
mod turns;

use std::sync::Arc;

use wh_disc::internal::{DynDiscretisation, Linearisation};
use wh_disc::{Complex64, Medium, ParameterSpace, Quantity, Source};

pub use self::born::BornData;
pub use self::gradient::Gradient;
use crate::problem::Domain;
use crate::setup::Setup;
use crate::{Error, Options, Problem, Solution, Solver};

/// Each shot takes a solve for its field, and one for that field's change or its adjoint.
const SOLVES_A_SHOT: usize = 2;
/// Through its second solve, a shot holds the first one's unknowns and field, and a load.
const VECTORS_A_SHOT: usize = 3;

/// The derivative J of the values at some receivers with respect to fields of the medium, at one frequency.
///
/// It is exact for the discrete problem, up to the tolerance of the solves. The parameters are real and the data
/// complex, so the transpose is that of the products `Σ xy` and `Re Σ conj(w) d`. No field is kept between shots or
/// between calls, but a factorisation is. Among ranks, all must make the same calls, and all get the whole result.
///
/// ```
/// use wh_solve::{Grid, Jacobian, Medium, Options, Problem, Quantity, Source};
///
/// let grid = Grid::new(&[41], &[0.025])?;
/// let problem = |speed: f64| Problem::on_grid(grid.clone(), Medium::acoustic(speed, 1.0));
/// let options = Options::default();
/// let shots = [vec![Source::point(&[0.2], 1.0)]];
/// let observed = problem(1.02).survey(&[20.0], &shots, &options)?[0][0].sample(&[0.9])?;
///
/// let mut jacobian = Jacobian::new(&problem(1.0), 20.0, &options, &shots, &[[0.9]], &[Quantity::Speed])?;
/// let gradient = jacobian.least_squares(&[observed])?;
/// assert!(gradient.converged());
/// assert!(gradient.values()[0].iter().sum::<f64>() < 0.0); // a higher speed fits better
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Jacobian {
    solver: Solver,
    medium: Medium,
    shots: Vec<Vec<Source>>,
    receivers: Vec<Vec<f64>>,
    quantities: Vec<Quantity>,
    spaces: Vec<ParameterSpace>,
    /// The values at each receiver.
    components: usize,
}

impl Jacobian {
    /// For these `shots` and `receivers` of `problem` at `omega`. The `quantities` are any of the speed, the density,
    /// and whichever of the damping and the quality factor the medium has. An elastic medium has its two speeds and its density.
    ///
    /// # Errors
    /// A shot has a plane wave, or as [`Solver::new`] and [`Problem::parameter_space`].
    pub fn new(
        problem: &Problem,
        omega: f64,
        options: &Options,
        shots: &[Vec<Source>],
        receivers: &[impl AsRef<[f64]>],
        quantities: &[Quantity],
    ) -> Result<Self, Error> {
        let solver = Solver::new(problem, omega, options)?;
        Self::with_solver(solver, problem, shots, receivers, quantities)
    }

    /// The same, with a `solver` that was made for `problem`.
    ///
    /// # Errors
    /// As there.
    #[doc(hidden)]
    pub fn with_solver(
        solver: Solver,
        problem: &Problem,
        shots: &[Vec<Source>],
        receivers: &[impl AsRef<[f64]>],
        quantities: &[Quantity],
    ) -> Result<Self, Error> {
        if shots.iter().flatten().any(Source::is_plane_wave) {
            return Err(Error::PlaneWaveDerivative);
        }
        let spaces = quantities
            .iter()
            .map(|&quantity| problem.parameter_space(quantity));
        Ok(Self {
            components: solver.components(),
            spaces: spaces.collect::<Result<_, _>>()?,
            solver,
            medium: problem.medium.clone(),
            shots: shots.to_vec(),
            receivers: receivers
                .iter()
                .map(|position| position.as_ref().to_vec())
                .collect(),
            quantities: quantities.to_vec(),
        })
    }

    /// Makes an elastic problem's data its [pressure](crate::Solution::pressure). Otherwise they have a last axis for the
    /// components of the displacement.
    pub fn pressure(self) -> Self {
        Self {
            components: 1,
            ..self
        }
    }

    /// Where the values of each quantity lie.
    pub fn spaces(&self) -> &[ParameterSpace] {
        &self.spaces
    }

    fn discretisation(&self) -> Result<Arc<dyn DynDiscretisation>, Error> {
        self.solver
            .shared
            .setup
            .discretisation
            .clone()
            .ok_or(Error::NoPositions)
    }

    fn data_count(&self) -> usize {
        self.shots.len() * self.receivers.len() * self.components
    }

    /// One shot's data, from its `solution`.
    fn data(
        receivers: &[Vec<f64>],
        components: usize,
        solution: &Solution,
    ) -> Result<Vec<Complex64>, Error> {
        let pressure = (solution.components() > components).then(|| solution.pressure());
        let read = |position: &Vec<f64>| {
            pressure
                .as_ref()
                .unwrap_or(solution)
                .sample_components(position)
        };
        Ok(receivers
            .iter()
            .map(read)
            .collect::<Result<Vec<_>, _>>()?
            .concat())
    }
}

impl Solver {
    /// Those of its fields.
    fn components(&self) -> usize {
        let discretisation = self.shared.setup.discretisation.as_ref();
        discretisation
            .and_then(|one| one.vector_form())
            .map_or(1, |form| form.components())
    }
}

impl Problem {
    /// The values of `quantity` that a [`Jacobian`] differentiates with respect to.
    ///
    /// # Errors
    /// The medium has no such field.
    pub fn parameter_space(&self, quantity: Quantity) -> Result<ParameterSpace, Error> {
        Ok(match &self.domain {
            Domain::Grid(grid) => ParameterSpace::on_grid(grid, &self.medium, quantity)?,
            Domain::Mesh(mesh) => ParameterSpace::on_mesh(mesh, &self.medium, quantity)?,
            Domain::Radial(grid) => ParameterSpace::on_grid(grid.radii(), &self.medium, quantity)?,
        })
    }
}

/// Refuses a derivative whose arrays would not fit beside the solve.
fn admit(
    setup: &Setup,
    linearisation: &Linearisation,
    spaces: &[ParameterSpace],
) -> Result<(), Error> {
    let parameters: usize = spaces.iter().map(ParameterSpace::count).sum();
    let vectors = VECTORS_A_SHOT * size_of::<Complex64>() * setup.operator().size();
    let own = linearisation.bytes() + size_of::<f64>() * parameters + vectors;
    let [most] = setup.operator().part().ranks().max([own as f64]);
    setup
        .options
        .admit(setup.summary.memory_bytes() + most as u64)
        .map(drop)
}

/// Refuses an array, called `what`, that has not the length that is `needed`.
pub(crate) fn check_length(what: &'static str, given: usize, needed: usize) -> Result<(), Error> {
    if given == needed {
        Ok(())
    } else {
        Err(Error::Length {
            what,
            given,
            needed,
        })
    }
}
