//! Derivatives against finite differences, and against their transposes.

use wh_disc::internal::Model;
use wh_solve::{
    Boundary, Complex64, Field, Grid, Jacobian, Medium, Method, Options, Problem, Quantity, Ranks,
    Side, Solver, Source, Transducer,
};

use super::invariants::{OMEGA, coast};
use super::{force, read};
use crate::distance;
use crate::ranks::on_ranks;

const QUANTITIES: [Quantity; 3] = [Quantity::Speed, Quantity::ShearSpeed, Quantity::Density];

/// The field of `values` on the nodes of `own`.
fn model(own: &Grid, grid: &Grid, values: Vec<f64>) -> Field<f64> {
    if own == grid {
        return values.into();
    }
    let columns = own.shape()[1];
    let read = move |window: Vec<std::ops::Range<usize>>| {
        Ok(window[0]
            .clone()
            .flat_map(|x| values[x * columns..][window[1].clone()].to_vec())
            .collect())
    };
    Model::field(own.clone(), grid.clone(), grid, read, |_| {
        Err("it is not resampled".into())
    })
}

#[test]
fn the_jacobian_is_the_slope_of_the_data_and_has_its_transpose() {
    for (shape, fineness, shear_quality, reads_pressure) in [
        (&[31, 17][..], 1, 12.0, false),
        (&[31, 17], 3, 8.0, false),
        (&[31, 17], 3, 12.0, true),
        (&[19, 12, 9], 1, 8.0, true),
    ] {
        let dim = shape.len();
        let grid = Grid::new(shape, &vec![10.0; dim]).unwrap();
        let own_shape: Vec<usize> = shape
            .iter()
            .map(|nodes| fineness * (nodes - 1) + 1)
            .collect();
        let own = Grid::new(&own_shape, &vec![10.0 / fineness as f64; dim]).unwrap();
        let base = [0, 1, 2].map(|part| {
            (0..own.node_count())
                .map(|node| coast(own.position(node))[part])
                .collect::<Vec<_>>()
        });
        let change = [0, 1, 2].map(|part| {
            let each = base[part].iter().enumerate();
            each.map(|(node, value)| value * ((node * node % 97 + part) as f64).sin())
                .collect::<Vec<_>>()
        });
        let problem = |step: f64| {
            let [speed, shear_speed, density] = [0, 1, 2].map(|part| {
                model(
                    &own,
                    &grid,
                    base[part]
                        .iter()
                        .zip(&change[part])
                        .map(|(a, b)| a + step * b)
                        .collect(),
                )
            });
            let medium = Medium::elastic(speed, shear_speed, density)
                .with_quality(12.0)
                .with_shear_quality(shear_quality);
            let problem = Problem::on_grid(grid.clone(), medium)
                .default_boundary(Boundary::Pml(if dim == 2 { 6 } else { 4 }));
            problem
                .order(if dim == 2 { 8 } else { 4 })
                .boundary(Side::XMin, Boundary::Neumann)
                .boundary(Side::YMin, Boundary::Dirichlet)
        };
        let face = match dim {
            2 => Transducer::line(40.0)
                .at(&[120.0, 20.0])
                .facing(&[0.0, 1.0]),
            _ => Transducer::disc(30.0)
                .at(&[120.0, 20.0, 40.0])
                .facing(&[0.0, 1.0, 0.0]),
        };
        let shots = [
            vec![force(&[3.0, 88.0, 41.0][..dim], &[3e6, -1e7, 5e6][..dim])],
            vec![
                Source::transducer(face, 1e5),
                Source::point(&[55.0, 98.0, 20.0][..dim], 1e2),
            ],
        ];
        let receivers = [[0.0, 70.0, 10.0], [128.0, 31.0, 44.0], [171.0, 104.0, 70.0]]
            .map(|at| at[..dim].to_vec());
        let ranks = if dim == 2 && reads_pressure { 2 } else { 1 };
        let method = if ranks == 1 {
            Method::Direct
        } else {
            Method::Auto
        };
        let options = Options::default().method(method).tolerance(1e-10);
        let jacobian = |ranks: &Ranks| {
            let jacobian = Jacobian::new(
                &problem(0.0).split_over(ranks),
                OMEGA,
                &options,
                &shots,
                &receivers,
                &QUANTITIES,
            )
            .unwrap();
            if reads_pressure {
                jacobian.pressure()
            } else {
                jacobian
            }
        };

        let step = 1e-5;
        let [before, after] = [-step, step].map(|step| {
            let mut solver = Solver::new(&problem(step), OMEGA, &options).unwrap();
            let data = shots.iter().flat_map(|shot| {
                let solution = solver.solve(shot).unwrap();
                read(
                    &if reads_pressure {
                        solution.pressure()
                    } else {
                        solution
                    },
                    &receivers,
                )
            });
            data.collect::<Vec<_>>()
        });
        let slopes: Vec<Complex64> = after
            .iter()
            .zip(&before)
            .map(|(a, b)| (a - b) / (2.0 * step))
            .collect();
        let weights: Vec<Complex64> = (0..slopes.len())
            .map(|k| Complex64::cis(k as f64))
            .collect();
        let expected: f64 = weights
            .iter()
            .zip(&slopes)
            .map(|(w, slope)| (w.conj() * slope).re)
            .sum();

        on_ranks(ranks, |ranks| {
            let mut jacobian = jacobian(ranks);
            let born = jacobian
                .apply(&change.each_ref().map(Vec::as_slice))
                .unwrap();
            let errors = born
                .values()
                .chunks(slopes.len() / 2)
                .zip(slopes.chunks(slopes.len() / 2));
            let errors: Vec<f64> = errors.map(|(a, b)| distance(a, b)).collect();
            let gradient = jacobian.transpose(&weights).unwrap();
            let found: f64 = gradient
                .values()
                .concat()
                .iter()
                .zip(change.concat())
                .map(|(a, b)| a * b)
                .sum();
            assert!(
                errors.iter().all(|&error| error < 1e-4) && (found / expected - 1.0).abs() < 1e-4
            );
        });
    }
}
