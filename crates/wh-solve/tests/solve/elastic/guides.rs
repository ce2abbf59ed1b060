//! Guided waves that run into a PML, where some grow in time and some run backwards.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use wh_solve::{
    Boundary, Field, Grid, Medium, Method, Options, Problem, Progress, Side, Solution, Solver,
    Stop, Warning,
};

use super::exact::Stack;
use super::{ALUMINIUM, Material, ROCK, SEDIMENT, WATER, force, read};
use crate::distance;

const PUSH: [f64; 2] = [0.5, 1.0];

/// `ωh/c_s` for an aluminium plate of thickness h, at which its second symmetric wave runs backwards.
const BACKWARD: f64 = 5.9;

/// Layers with a force on one interface, a quarter of the way along a box of this `size`.
struct Guide {
    stack: Stack,
    loaded: usize,
    size: [f64; 2],
    spacing: f64,
}

impl Guide {
    /// An aluminium plate of thickness 1 between two `surroundings`, at this `ωh/c_s`.
    fn plate(surroundings: Option<Material>, frequency: f64, quality: f64) -> Self {
        let margin = if surroundings.is_some() { 0.5 } else { 0.0 };
        Self {
            stack: Stack {
                materials: vec![surroundings, Some(ALUMINIUM), Some(ALUMINIUM), surroundings],
                interfaces: [0.0, 0.2, 1.0].map(|y| y + margin).to_vec(),
                qualities: [quality; 2],
                omega: frequency * ALUMINIUM[1],
            },
            loaded: 1,
            size: [(40.0 / frequency).max(6.0), 1.0 + 2.0 * margin],
            spacing: 0.05,
        }
    }

    /// With so much more length at each end.
    fn problem(&self, medium: Medium, extra: f64) -> Problem {
        let size = [self.size[0] + 2.0 * extra, self.size[1]];
        let shape = size.map(|length| (length / self.spacing).round() as usize + 1);
        let grid = Grid::new(&shape, &[self.spacing; 2]).unwrap();
        let grid = grid
            .with_origin(&[-0.25 * self.size[0] - extra, 0.0])
            .unwrap();
        let ends = [
            (Side::YMin, self.stack.materials.first()),
            (Side::YMax, self.stack.materials.last()),
        ];
        let free = ends.into_iter().filter(|end| end.1 == Some(&None));
        free.fold(Problem::on_grid(grid, medium), |problem, (side, _)| {
            problem.boundary(side, Boundary::Neumann)
        })
    }

    /// The solution after at most so many time `steps`, and its error.
    fn solve_as(&self, problem: &Problem, method: Method, steps: u64) -> (Solution, f64) {
        let mut solver = Solver::new(
            problem,
            self.stack.omega,
            &Options::default().method(method),
        )
        .unwrap();
        let mut within = |progress: &Progress| match progress.time_steps() < steps {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        };
        let source = force(&[0.0, self.stack.interfaces[self.loaded]], &PUSH);
        let solution = solver.solve_observed(&[source], &mut within).unwrap();

        let receiver = |i: i32| {
            [
                self.size[0] * (0.2 + 0.045 * f64::from(i)),
                0.35 * self.size[1],
            ]
        };
        let receivers: Vec<[f64; 2]> = (0..12).map(receiver).collect();
        let exact = self.stack.point_force(self.loaded, PUSH, &receivers);
        let error = distance(&read(&solution, &receivers), &exact);
        let report = solution.report();
        println!(
            "omega = {:.0}: {:?} after {} steps, {error:.1e} off",
            self.stack.omega,
            report.stop(),
            report.time_steps()
        );
        (solution, error)
    }

    fn solve(&self, method: Method) -> (Solution, f64) {
        self.solve_as(&self.problem(self.stack.medium(), 0.0), method, 40_000)
    }
}

#[test]
fn the_waves_of_a_plate_stay_bounded_and_give_its_field() {
    for (surroundings, frequency, most) in [
        (None, 2.0, 0.01),
        (None, 4.5, 0.01),
        (None, 8.0, 0.01),
        (Some(WATER), 2.0, 0.03),
    ] {
        let (solution, error) =
            Guide::plate(surroundings, frequency, f64::INFINITY).solve(Method::Auto);
        assert!(solution.report().converged() && error < most);
    }
}

#[test]
fn so_do_those_of_a_layered_half_space() {
    for (materials, interfaces, loaded) in [
        (vec![None, Some(SEDIMENT), Some(ROCK)], vec![0.0, 200.0], 0),
        (
            vec![None, Some(WATER), Some(SEDIMENT), Some(ROCK)],
            vec![0.0, 200.0, 300.0],
            2,
        ),
    ] {
        let guide = Guide {
            stack: Stack {
                materials,
                interfaces,
                qualities: [f64::INFINITY; 2],
                omega: TAU * 7.0,
            },
            loaded,
            size: [720.0, 400.0],
            spacing: 5.0,
        };
        let (solution, error) = guide.solve(Method::Auto);
        assert!(solution.report().converged() && error < 0.02);
    }
}

#[test]
fn a_backward_wave_is_never_called_converged() {
    for (surroundings, frequency) in [
        (None, 5.6),
        (None, BACKWARD),
        (None, 6.2),
        (Some(WATER), 6.2),
    ] {
        let (solution, error) = Guide::plate(surroundings, frequency, 300.0).solve(Method::Direct);
        let report = solution.report();
        assert!(report.residual() < 1e-6 && error > 0.1);
        assert_eq!(report.stop(), Stop::Rejected);
        assert!(matches!(report.warnings(), [Warning::BackwardWave { .. }]));
    }
    let (solution, _) = Guide::plate(None, BACKWARD, 300.0).solve(Method::Auto);
    assert!(!solution.report().converged());
}

#[test]
fn lossy_zones_before_rigid_ends_absorb_a_backward_wave() {
    const ZONE: f64 = 12.0;
    let guide = Guide::plate(None, BACKWARD, 300.0);
    let length = guide.size[0];
    let quality = Field::function(move |[x, ..]| {
        let depth = ((x - 0.25 * length).abs() - 0.5 * length).max(0.0) / ZONE;
        1.0 / (1.0 / 300.0 + 0.5 * depth.powi(3))
    });
    let medium = guide
        .stack
        .medium()
        .with_quality(quality.clone())
        .with_shear_quality(quality);
    let problem = guide
        .problem(medium, ZONE)
        .default_boundary(Boundary::Dirichlet);
    let (solution, error) = guide.solve_as(&problem, Method::Direct, 1);
    assert!(solution.report().converged() && error < 0.03);
}
