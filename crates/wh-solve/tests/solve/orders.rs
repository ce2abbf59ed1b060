//! Observed orders of accuracy, from manufactured solutions.

use std::f64::consts::PI;

use wh_solve::{
    Boundary, Complex64, Field, Grid, Medium, Method, Options, Point, Problem, Side, Source,
};

use crate::{distance, solve};

const OMEGA: f64 = 5.3;
const DAMPING: f64 = 0.7;

type Exact = fn(Point) -> Complex64;

/// An eighth-order central difference with a step small enough to be exact here.
fn derivative(f: &dyn Fn(Point) -> Complex64, at: Point, axis: usize) -> Complex64 {
    const STEP: f64 = 1.0 / 256.0;
    let shifted = |by: f64| {
        f(std::array::from_fn(|i| {
            at[i] + if i == axis { by * STEP } else { 0.0 }
        }))
    };
    [0.8, -0.2, 4.0 / 105.0, -1.0 / 280.0]
        .iter()
        .zip(1..)
        .map(|(c, k)| (shifted(k as f64) - shifted(-k as f64)) * (c / STEP))
        .sum()
}

#[derive(Clone, Copy)]
struct Case {
    dim: usize,
    exact: Exact,
    speed: fn(Point) -> f64,
    /// `None` is the divergence equation.
    density: Option<fn(Point) -> f64>,
    sides: fn(Problem) -> Problem,
}

impl Case {
    fn error(self, order: usize, cells: usize) -> f64 {
        let Self {
            dim,
            exact,
            speed,
            density,
            sides,
        } = self;
        let a = move |at| density.map_or(speed(at).powi(2), |density| 1.0 / density(at));
        let forcing = move |at| {
            let flux = |axis| derivative(&|at| derivative(&exact, at, axis) * a(at), at, axis);
            (0..dim).map(flux).sum::<Complex64>()
                + Complex64::new(OMEGA, DAMPING) * OMEGA * a(at) / speed(at).powi(2) * exact(at)
        };
        let shape = &[cells + 1, cells * 5 / 4 + 1, cells + 1][..dim];
        let grid = Grid::new(
            shape,
            &shape
                .iter()
                .map(|n| 1.0 / (n - 1) as f64)
                .collect::<Vec<_>>(),
        )
        .unwrap();
        let medium = match density {
            Some(density) => Medium::acoustic(Field::function(speed), Field::function(density)),
            None => Medium::divergence(Field::function(speed)),
        };
        let problem =
            sides(Problem::on_grid(grid.clone(), medium.with_damping(DAMPING)).order(order));
        let options = Options::default().tolerance(1e-11).method(if dim == 1 {
            Method::Direct
        } else {
            Method::Auto
        });
        let solution = solve(
            &problem,
            OMEGA,
            &options,
            Source::distributed(Field::function(forcing)),
        );
        distance(
            solution.field(),
            &Field::function(exact).on_grid(&grid).unwrap(),
        )
    }

    fn assert_orders(self, cells: usize, expected: [f64; 4]) {
        for (order, expected) in [2, 4, 6, 8].into_iter().zip(expected) {
            let errors = [cells, 2 * cells].map(|cells| self.error(order, cells));
            let observed = (errors[0] / errors[1]).log2();
            println!(
                "{}D, order {order}: errors {:.1e} and {:.1e}, observed {observed:.2}",
                self.dim, errors[0], errors[1]
            );
            assert!(observed > expected - 0.3);
        }
    }
}

fn mirrored(dim: usize, density: Option<fn(Point) -> f64>) -> Case {
    Case {
        dim,
        exact: |[x, y, z]| {
            Complex64::new(1.0, 0.5) * (3.0 * PI * x).sin() * (2.0 * PI * y).cos() * (PI * z).cos()
        },
        speed: |[x, y, z]| 1.0 + 0.2 * (PI * x).cos() * (PI * y).cos() * (PI * z).cos(),
        density,
        sides: |problem| {
            problem
                .default_boundary(Boundary::Neumann)
                .boundary(Side::XMin, Boundary::Dirichlet)
                .boundary(Side::XMax, Boundary::Dirichlet)
        },
    }
}

#[test]
fn mirrored_problems_show_the_full_order() {
    let full = [2.0, 4.0, 6.0, 8.0];
    mirrored(1, None).assert_orders(24, full);
    mirrored(2, None).assert_orders(24, full);
    mirrored(2, Some(|_| 3.0)).assert_orders(24, full);
    mirrored(
        3,
        Some(|[x, y, z]| 2.0 + 0.5 * (PI * x).cos() * (PI * y).cos() * (PI * z).cos()),
    )
    .assert_orders(16, full);
}

#[test]
fn problems_with_no_mirror_image_are_second_order_at_a_wall() {
    let exact: Exact =
        |[x, y, _]| (x * (1.0 - x) * x.exp() * (y * y * (3.0 - 2.0 * y) + 1.0)).into();
    Case {
        exact,
        speed: |[x, y, _]| 1.0 + 0.2 * x + 0.1 * y,
        ..mirrored(2, None)
    }
    .assert_orders(16, [2.0; 4]);
}

#[test]
fn impedance_sides_reach_orders_two_three_and_four() {
    // With c = 1 on both sides, u' = ∓iωu there.
    let exact: Exact = |[x, y, _]| Complex64::cis(OMEGA * (x * x - x)) * (PI * y).cos();
    let sides = |problem: Problem| {
        problem
            .default_boundary(Boundary::Neumann)
            .boundary(Side::XMin, Boundary::Impedance(1.0))
            .boundary(Side::XMax, Boundary::Impedance(1.0))
    };
    for density in [None, Some((|[x, _, _]| 1.0 + x) as fn(Point) -> f64)] {
        Case {
            dim: 2,
            exact,
            speed: |[x, _, _]| 1.0 + x * (1.0 - x),
            density,
            sides,
        }
        .assert_orders(32, [2.0, 3.0, 4.0, 4.0]);
    }
}

#[test]
fn a_pml_keeps_the_order() {
    let exact: Exact = |[x, y, _]| {
        (-120.0 * ((x - 0.5).powi(2) + (y - 0.5).powi(2)))
            .exp()
            .into()
    };
    Case {
        dim: 2,
        exact,
        speed: |[x, y, _]| 1.0 + 0.3 * x * y,
        density: None,
        sides: |problem| problem,
    }
    .assert_orders(48, [2.0, 4.0, 6.0, 8.0]);
}

#[test]
fn sides_with_data_reach_orders_two_three_and_four() {
    fn exact([x, y, _]: Point) -> Complex64 {
        Complex64::cis(4.0 * x + 3.0 * y)
    }
    let sides = |problem: Problem| {
        let slope = |k: f64| {
            Boundary::NeumannData(Field::function(move |at| {
                Complex64::new(0.0, k) * exact(at)
            }))
        };
        problem
            .default_boundary(Boundary::DirichletData(Field::function(exact)))
            .boundary(Side::XMax, slope(4.0))
            .boundary(Side::YMin, slope(-3.0))
    };
    Case {
        dim: 2,
        exact,
        speed: |[x, y, _]| 1.0 + 0.2 * x + 0.1 * y,
        density: None,
        sides,
    }
    .assert_orders(32, [2.0, 3.0, 4.0, 4.0]);
}
