//! The workloads that the Criterion benchmarks and `cargo xtask bench` share.

use num_complex::{Complex32, Complex64};
use wh_disc::kernel::Sweepable;
use wh_disc::{
    Boundary, Field, GridOperator, Helmholtz, Medium, MeshBoundaries, Penalty, Sides, Sipdg,
};
use wh_mesh::{Grid, TriangleMesh};
use wh_time::{DrivenStepper, Step, StepPlan, TiledLeapfrog};

/// A task's result. Its error is a message for the person who ran it.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// ω on a grid of unit spacing and speed near 1, which gives about 10 points a wavelength.
const GRID_OMEGA: f64 = 0.6;

/// A tuned `f32` stepper that is full of waves, so that no part of it is at rest.
pub struct Workload {
    /// The stepper.
    pub stepper: Box<dyn DrivenStepper<f32> + Send>,
    /// The load that filled it, which has one entry for each unknown.
    pub load: Vec<Complex32>,
}

impl Workload {
    /// Finite differences with a varying speed, and a varying density too if asked.
    ///
    /// # Errors
    ///
    /// If `shape` is not that of a grid, or the order or the sides do not suit it.
    pub fn grid(
        shape: &[usize],
        order: usize,
        sides: Boundary,
        varying_density: bool,
    ) -> Result<Self> {
        let grid = Grid::new(shape, &vec![1.0; shape.len()])?;
        // A sawtooth of 10%, so that no kernel can treat the coefficient as a constant.
        let sawtooth = Field::function(|[x, y, z]| 1.0 + 1e-3 * ((x + 2.0 * y + 3.0 * z) % 97.0));
        let values = Field::values(sawtooth.on_grid(&grid)?.into_owned());
        let ripple = || values.clone();
        let density = if varying_density {
            ripple()
        } else {
            1.0.into()
        };
        let medium = Medium::acoustic(ripple(), density);
        let operator = GridOperator::new(&grid, order, &medium, &Sides::all(sides), GRID_OMEGA)?;
        Self::new(&operator)
    }

    /// SIPDG on `2 · cells²` triangles, with impedance sides.
    ///
    /// # Errors
    ///
    /// If there are no cells, or SIPDG does not have that degree.
    pub fn triangles(cells: usize, degree: usize) -> Result<Self> {
        let mesh = TriangleMesh::rectangle([0.0, cells as f64], [0.0, cells as f64], [cells; 2])?;
        Self::new(&Sipdg::new(
            &mesh,
            degree,
            Penalty::Safe,
            &Medium::divergence(1.0),
            &MeshBoundaries::default(),
            1.0,
        )?)
    }

    fn new<O: Sweepable + Helmholtz + 'static>(operator: &O) -> Result<Self> {
        let mut stepper =
            TiledLeapfrog::<f32, _>::new(operator, &StepPlan::new(operator, operator.omega())?);

        // The load is K times scrambled values, so it is zero at the nodes that a Dirichlet side fixes.
        let noise: Vec<f64> = (0..operator.size())
            .map(|i| (i * 7919 % 1009) as f64 / 1009.0)
            .collect();
        let mut force = noise.clone();
        operator.apply_stiffness(&mut force, &noise);
        let load: Vec<_> = force
            .iter()
            .map(|&force| Complex32::new(force as f32, force as f32))
            .collect();

        stepper.start(&load, 1.0);
        stepper.advance(&[Step::new(Complex64::ONE, Complex64::ZERO)]);
        Ok(Self {
            stepper: Box::new(stepper),
            load,
        })
    }

    /// Takes bare steps: no forcing, and no filter.
    pub fn coast(&mut self, steps: usize) {
        self.stepper
            .advance(&vec![Step::new(Complex64::ZERO, Complex64::ZERO); steps]);
    }
}
