//! The study's problem at one frequency and damping, on the plain Taylor stepper.

use std::f64::consts::TAU;

use wh_disc::{
    Boundary, Complex64, EnergyDg, Field, FirstOrderSystem, Flux, Medium, Sides, Source,
};
use wh_filter::{Filter, Form, WaveHoltz};
use wh_mesh::{IntervalMesh, Side};
use wh_time::{Correction, Period, Taylor};

use crate::Result;

// These four are the paper's.
pub const DEGREE: usize = 7;
const TAYLOR_TERMS: usize = 6;
const LENGTH: f64 = 12.0;
const ELEMENTS_FOR_UNIT_OMEGA: usize = 5;
/// The fastest mode's rate times Δt. Six terms are stable at this step
/// because the upwind flux damps the fastest modes.
const RATE_TIMES_STEP: f64 = 2.5;

pub type Iteration = WaveHoltz<Taylor<EnergyDg>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    Dirichlet,
    Neumann,
    Impedance,
}

/// The ends that two letters name.
pub fn ends_of(pair: &str) -> [End; 2] {
    [0, 1].map(|index| match pair.as_bytes()[index] {
        b'D' => End::Dirichlet,
        b'N' => End::Neumann,
        _ => End::Impedance,
    })
}

pub struct Problem {
    omega: f64,
    eta: f64,
    steps: usize,
}

impl Problem {
    /// All pairs of ends take one step, which suits the fastest of them.
    pub fn new(omega: f64, eta: f64) -> Result<Self> {
        let mut problem = Self {
            omega,
            eta,
            steps: 0,
        };
        for end in [End::Dirichlet, End::Neumann, End::Impedance] {
            let rate = problem.system(problem.elements(), [end; 2])?.max_rate();
            let steps = (TAU / omega * rate / RATE_TIMES_STEP).ceil();
            problem.steps = problem.steps.max(steps as usize);
        }
        Ok(problem)
    }

    pub fn elements(&self) -> usize {
        ELEMENTS_FOR_UNIT_OMEGA * self.omega.ceil() as usize
    }

    pub fn state_len(&self) -> usize {
        2 * (DEGREE + 1) * self.elements()
    }

    /// The equation on so many of the problem's elements, about `x = 0`.
    pub fn system(&self, elements: usize, ends: [End; 2]) -> Result<EnergyDg> {
        let [left, right] = ends.map(|end| match end {
            End::Dirichlet => Boundary::Dirichlet,
            End::Neumann => Boundary::Neumann,
            End::Impedance => Boundary::Impedance(1.0),
        });
        let sides = Sides::all(left).with(Side::XMax, right);
        let half = 0.5 * LENGTH * elements as f64 / self.elements() as f64;
        let mesh = IntervalMesh::uniform(-half, half, elements)?;
        let medium = Medium::divergence(1.0).with_damping(self.eta);
        let system = EnergyDg::new(&mesh, DEGREE, Flux::Upwind, &medium, &sides, self.omega)?;
        Ok(system)
    }

    /// The iteration on the whole interval, and `Π 0`.
    pub fn equation(&self, ends: [End; 2]) -> Result<(Iteration, Vec<f64>)> {
        let system = self.system(self.elements(), ends)?;
        let omega = self.omega;
        let pulse = move |x: f64| omega * omega * (-(omega * x).powi(2)).exp();
        let forcing = Field::function(move |point| Complex64::from(pulse(point[0])));
        let load = system.load(&[Source::distributed(forcing)])?;
        let mut iteration = self.iteration(system)?;
        let right_side = iteration.right_side(&load);
        Ok((iteration, right_side))
    }

    pub fn iteration(&self, system: EnergyDg) -> Result<Iteration> {
        let period = Period::new(self.omega, self.steps)?;
        let stepper = Taylor::new(system, TAYLOR_TERMS, period, Correction::None)?;
        Ok(WaveHoltz::new(stepper, Form::General, Filter::default())?)
    }
}
