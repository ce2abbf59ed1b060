use std::sync::{Arc, OnceLock};

use num_complex::Complex64;
use wh_direct::{Cholesky, CholeskyAnalysis};
use wh_disc::WaveOperator;

use crate::forcing::Forcing;
use crate::stepper::check_lengths;
use crate::{DrivenStepper, Period, Step, Stepper, TimeError, Tone};

/// With fewer steps a period `cos θ` is not positive, and no Δt exists.
const FEWEST_STEPS: usize = 5;

/// The implicit stepper of CgWave, which has no time error and is stable at any step:
///
/// `M (wⁿ⁺¹ - 2wⁿ + wⁿ⁻¹)/Δt² + cos θ · C (wⁿ⁺¹ - wⁿ⁻¹)/(2σ) + ½K (wⁿ⁺¹ + wⁿ⁻¹) = -cos θ · Re(b exp(-iθn))`
///
/// Here `Δt = √(2/cos θ - 2)/ω` and σ is [`Period::sigma`]. Its matrix is factorised once, and clones
/// share the factor. It pays where the cells are far smaller than the wavelength.
#[derive(Debug, Clone)]
pub struct Implicit<O> {
    operator: O,
    period: Period,
    factors: Arc<Factors>,
    /// `wⁿ`, then the velocity once `wⁿ⁺¹` is known.
    state: Vec<f64>,
    previous: Vec<f64>,
    /// `Re(drive · b)`, and then scratch.
    force: Vec<f64>,
    forcing: Forcing,
}

#[derive(Debug)]
struct Factors {
    stepping: Cholesky,
    /// Without C. Only a start from a given velocity needs it.
    starting: OnceLock<Result<Cholesky, TimeError>>,
}

/// The matrix of an [`Implicit`] stepper, ordered but not yet factorised, so that its cost is known.
#[derive(Debug)]
pub struct ImplicitPlan {
    period: Period,
    analysis: CholeskyAnalysis,
}

/// `Δt²`.
fn step_squared(period: Period) -> f64 {
    (2.0 / period.theta().cos() - 2.0) / period.omega().powi(2)
}

/// The factor on C in the matrix.
fn friction(period: Period) -> f64 {
    period.theta().cos() / (2.0 * period.sigma())
}

/// Orders `M/Δt² + friction · C + K/2`.
fn analyse(
    operator: &dyn WaveOperator,
    period: Period,
    friction: f64,
) -> Result<CholeskyAnalysis, TimeError> {
    let mass = operator.mass();
    let damping = operator.damping();
    CholeskyAnalysis::new(mass.len(), &|add| {
        operator.for_each_stiffness_entry(&mut |row, column, value| add(row, column, 0.5 * value));
        for (i, mass) in mass.iter().enumerate() {
            add(
                i,
                i,
                mass / step_squared(period) + friction * damping.diagonal_at(i),
            );
        }
        for (row, column, value) in damping.blocks().iter().flat_map(|block| block.entries()) {
            add(row, column, friction * value);
        }
    })
    .map_err(|_| TimeError::Factorisation)
}

fn factorise(analysis: CholeskyAnalysis) -> Result<Cholesky, TimeError> {
    analysis.factorise().map_err(|_| TimeError::Factorisation)
}

impl ImplicitPlan {
    /// The steps a period at which waves near ω travel furthest in a step.
    pub const BEST_STEPS: usize = 7;

    /// Assembles and orders the matrix.
    ///
    /// # Errors
    /// The period has under 5 steps, the operator has a PML, or the matrix does not fit in memory.
    pub fn new(operator: &impl WaveOperator, period: Period) -> Result<Self, TimeError> {
        if operator.memory().is_some() {
            return Err(TimeError::Memory);
        }
        if period.steps() < FEWEST_STEPS {
            return Err(TimeError::TooFewSteps {
                steps: period.steps(),
                needed: FEWEST_STEPS,
            });
        }
        let analysis = analyse(operator, period, friction(period))?;
        Ok(Self { period, analysis })
    }

    /// The `f64` entries of the factor. Each step reads them twice.
    pub fn factor_entries(&self) -> usize {
        self.analysis.factor_entries()
    }

    /// How many times more periods than true waves the stepper's waves near ω need to travel.
    pub fn slowdown(&self) -> f64 {
        let theta = self.period.theta();
        theta / (2.0 * theta.cos() * (0.5 * theta).tan())
    }
}

impl<O: WaveOperator> Implicit<O> {
    /// A stepper for `operator`, or for a reference to one.
    ///
    /// # Errors
    /// As [`ImplicitPlan::new`] and [`with_plan`](Self::with_plan).
    pub fn new(operator: O, period: Period) -> Result<Self, TimeError> {
        let plan = ImplicitPlan::new(&operator, period)?;
        Self::with_plan(operator, plan)
    }

    /// Factorises the matrix of `plan`, which was made for `operator`.
    ///
    /// # Errors
    /// The matrix is indefinite, or its factor does not fit in memory.
    pub fn with_plan(operator: O, plan: ImplicitPlan) -> Result<Self, TimeError> {
        let len = operator.mass().len();
        let stepping = factorise(plan.analysis)?;
        Ok(Self {
            operator,
            period: plan.period,
            factors: Arc::new(Factors {
                stepping,
                starting: OnceLock::new(),
            }),
            state: vec![0.0; 2 * len],
            previous: vec![0.0; len],
            force: vec![0.0; len],
            forcing: Forcing::new(&[], len),
        })
    }

    /// Turns `force` into `2M wⁿ/Δt² - cos θ · force`.
    fn add_inertia(&mut self) {
        let inertia = 2.0 / step_squared(self.period);
        let cosine = self.period.theta().cos();
        for ((force, w), mass) in self
            .force
            .iter_mut()
            .zip(&self.state)
            .zip(self.operator.mass())
        {
            *force = inertia * mass * w - cosine * *force;
        }
    }

    /// Steps from `wⁿ` under `force`, after showing `visit` the state at level n.
    fn step(&mut self, visit: impl FnOnce(&[f64])) {
        // Solving for wⁿ⁺¹ + wⁿ⁻¹ needs no product with K.
        self.add_inertia();
        self.operator.damping().add_product(
            &mut self.force,
            2.0 * friction(self.period),
            &self.previous,
        );
        self.factors.stepping.solve(&mut self.force);

        let len = self.force.len();
        let sigma = self.period.sigma();
        for ((velocity, sum), previous) in self.state[len..]
            .iter_mut()
            .zip(&self.force)
            .zip(&self.previous)
        {
            *velocity = (0.5 * sum - previous) / sigma;
        }
        visit(&self.state);
        for ((w, previous), sum) in self
            .state
            .iter_mut()
            .zip(&mut self.previous)
            .zip(&self.force)
        {
            (*w, *previous) = (sum - *previous, *w);
        }
    }

    fn set_force(&mut self, load: Option<&[Complex64]>, n: usize) {
        let drive = self.period.phase(n).conj();
        for (i, force) in self.force.iter_mut().enumerate() {
            *force = load.map_or(0.0, |load| (drive * load[i]).re);
        }
    }
}

impl<O: WaveOperator> Stepper for Implicit<O> {
    fn period(&self) -> Period {
        self.period
    }

    fn wave_len(&self) -> usize {
        self.force.len()
    }

    fn evolve(
        &mut self,
        state: &[f64],
        load: Option<&[Complex64]>,
        steps: usize,
        visit: &mut dyn FnMut(usize, &[f64]),
    ) {
        check_lengths(state, self.state.len(), load, self.force.len());

        // w⁻¹ follows from the scheme at n = 0 and from w¹ - w⁻¹ = 2σ v.
        let velocity = &state[self.force.len()..];
        self.state.copy_from_slice(state);
        self.set_force(load, 0);
        self.operator
            .damping()
            .add_product(&mut self.force, 1.0, velocity);
        self.add_inertia();
        let Factors { stepping, starting } = &*self.factors;
        let undamped = || factorise(analyse(&self.operator, self.period, 0.0)?);
        if self.operator.damping().is_zero() {
            stepping.solve(&mut self.force);
        } else if let Ok(factor) = starting.get_or_init(undamped) {
            factor.solve(&mut self.force);
        } else {
            self.force.fill(f64::NAN);
        }
        for ((previous, sum), v) in self.previous.iter_mut().zip(&self.force).zip(velocity) {
            *previous = 0.5 * sum - self.period.sigma() * v;
        }

        for n in 0..=steps {
            self.set_force(load, n);
            self.step(|state| visit(n, state));
        }
    }
}

impl<O: WaveOperator> DrivenStepper<f64> for Implicit<O> {
    fn drive_period(&self) -> Period {
        self.period
    }

    fn phase_step(&self, frequency: f64) -> f64 {
        (1.0 / (1.0 + 0.5 * step_squared(self.period) * frequency * frequency)).acos()
    }

    fn start_tones(&mut self, tones: &[Tone<f64>]) {
        self.forcing = Forcing::new(tones, self.force.len());
        self.state.fill(0.0);
        self.previous.fill(0.0);
    }

    fn advance(&mut self, steps: &[Step]) {
        for step in steps {
            self.forcing
                .step(step, &self.state[..self.previous.len()], &mut self.force);
            self.step(|_| {});
        }
    }

    fn take_response(&mut self, out: &mut [Complex64]) {
        self.forcing.take_response(out);
    }
}
