//! Guided waves that run into a PML, where some grow in time.

use std::f64::consts::TAU;

use wh_solve::{Boundary, Grid, Options, Problem, Side, Solver};

use super::exact::Stack;
use super::{ALUMINIUM, ROCK, SEDIMENT, WATER, force, read};
use crate::distance;

fn run(name: &str, stack: &Stack, loaded: usize, size: [f64; 2], spacing: f64) {
    let grid = Grid::new(
        &size.map(|length| (length / spacing).round() as usize + 1),
        &[spacing; 2],
    )
    .unwrap();
    let grid = grid.with_origin(&[-0.25 * size[0], 0.0]).unwrap();
    let mut problem = Problem::on_grid(grid, stack.medium());
    if stack.materials[0].is_none() {
        problem = problem.boundary(Side::YMin, Boundary::Neumann);
    }
    if stack.materials.last().unwrap().is_none() {
        problem = problem.boundary(Side::YMax, Boundary::Neumann);
    }
    let receivers: Vec<[f64; 2]> = (0..12)
        .map(|i| [size[0] * (0.2 + 0.045 * f64::from(i)), 0.3 * size[1]])
        .collect();
    let exact = stack.point_force(loaded, [0.5, 1.0], &receivers);
    let source = [force(&[0.0, stack.interfaces[loaded]], &[0.5, 1.0])];
    let mut solver = Solver::new(
        &problem,
        stack.omega,
        &Options::default().max_iterations(25),
    )
    .unwrap();
    let mut go = |p: &wh_solve::Progress| {
        if p.time_steps() > 150_000 {
            std::ops::ControlFlow::Break(())
        } else {
            std::ops::ControlFlow::Continue(())
        }
    };
    let solution = solver.solve_observed(&source, &mut go).unwrap();
    let report = solution.report();
    let direct = Solver::new(
        &problem,
        stack.omega,
        &Options::default().method(wh_solve::Method::Direct),
    )
    .unwrap()
    .solve(&source)
    .unwrap();
    println!(
        "{name:24} Q {:4} {:?} {:.0e} it {} steps {} err {:.1e} direct {:.1e}",
        stack.qualities[0],
        report.stop(),
        report.residual(),
        report.iterations(),
        report.time_steps(),
        distance(&read(&solution, &receivers), &exact),
        distance(&read(&direct, &receivers), &exact)
    );
}

#[test]
fn explore() {
    for q in [f64::INFINITY, 200.0] {
        let qualities = [q; 2];
        for x in [0.3, 2.0, 4.5, 5.9, 8.0, 14.0] {
            let stack = Stack {
                materials: vec![None, Some(ALUMINIUM), None],
                interfaces: vec![0.0, 1.0],
                qualities,
                omega: x * ALUMINIUM[1],
            };
            let h = if x < 3.0 {
                0.1
            } else if x < 9.0 {
                0.05
            } else {
                1.0 / 36.0
            };
            run(
                &format!("plate {x}"),
                &stack,
                0,
                [(30.0 / x).clamp(5.0, 20.0), 1.0],
                h,
            );
        }
        for f in [1.0, 3.0, 7.0] {
            let stack = Stack {
                materials: vec![None, Some(SEDIMENT), Some(ROCK)],
                interfaces: vec![0.0, 200.0],
                qualities,
                omega: TAU * f,
            };
            run(
                &format!("soft layer {f}"),
                &stack,
                0,
                [5000.0 / f, 400.0],
                (40.0 / f).min(20.0),
            );
            let stack = Stack {
                materials: vec![None, Some(WATER), Some(SEDIMENT), Some(ROCK)],
                interfaces: vec![0.0, 200.0, 300.0],
                qualities,
                omega: TAU * f,
            };
            run(
                &format!("sea {f}"),
                &stack,
                2,
                [5000.0 / f, 400.0],
                (40.0 / f).min(20.0),
            );
        }
        for x in [2.0, 5.0, 12.0] {
            let stack = Stack {
                materials: vec![Some(WATER), Some(ALUMINIUM), Some(ALUMINIUM), Some(WATER)],
                interfaces: vec![1.0, 1.5, 2.0],
                qualities,
                omega: x * WATER[0],
            };
            run(
                &format!("immersed {x}"),
                &stack,
                1,
                [30.0 / x, 3.0],
                (0.4 / x).min(0.1),
            );
        }
    }
}
