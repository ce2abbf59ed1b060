//! Media that jump between the nodes, against exact solutions. Lengths are in cells.

use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use wh_disc::internal::Model;
use wh_disc::{GridOperator, Sides, WaveOperator};
use wh_solve::{
    Boundary, Complex64, Field, Grid, Medium, Options, Point, Problem, Solver, Source, Warning,
};

use crate::ranks::on_ranks;
use crate::{distance, solve};

#[derive(Debug, Clone, Copy)]
struct Fluid {
    density: f64,
    speed: f64,
    quality: f64,
}

const fn fluid(density: f64, speed: f64) -> Fluid {
    Fluid {
        density,
        speed,
        quality: f64::INFINITY,
    }
}

const AIR: Fluid = fluid(1.2, 343.0);
const WATER: Fluid = fluid(1000.0, 1500.0);
const BONE: Fluid = fluid(1850.0, 2800.0);
const STEEL: Fluid = fluid(7850.0, 5900.0);
/// Its m is so small beside water's that the filter takes it below zero.
const FAST: Fluid = fluid(1000.0, 6000.0);

impl Fluid {
    fn omega_at(self, points_per_wavelength: f64) -> f64 {
        TAU * self.speed / points_per_wavelength
    }

    fn wavenumber(self, omega: f64) -> Complex64 {
        omega / self.speed * Complex64::new(1.0, 1.0 / self.quality).sqrt()
    }
}

/// One property of a medium, by position.
type Property = Arc<dyn Fn(Point) -> f64 + Send + Sync>;

/// The medium that is `at(point)`, with each property made a field by `field(0 to 2, property)`.
fn medium_with(
    at: impl Fn(Point) -> Fluid + Copy + Send + Sync + 'static,
    field: impl Fn(usize, Property) -> Field<f64>,
) -> Medium {
    let speed = field(0, Arc::new(move |point| at(point).speed));
    let density = field(1, Arc::new(move |point| at(point).density));
    Medium::acoustic(speed, density)
        .with_quality(field(2, Arc::new(move |point| at(point).quality)))
}

fn function(_: usize, property: Property) -> Field<f64> {
    Field::function(move |point| property(point))
}

/// `property` as a model on `grid` with so many samples `in_a_cell`, each in the middle of its part.
/// It adds the samples that are read to `reads`.
fn model(property: Property, grid: &Grid, in_a_cell: usize, reads: Arc<AtomicUsize>) -> Field<f64> {
    let spacing = 1.0 / in_a_cell as f64;
    let shape: Vec<_> = grid
        .shape()
        .iter()
        .map(|nodes| (nodes - 1) * in_a_cell + 2)
        .collect();
    let own = Grid::new(&shape, &vec![spacing; grid.dim()])
        .and_then(|own| own.with_origin(&vec![-0.5 * spacing; grid.dim()]))
        .unwrap();

    let at_nodes = function(0, property.clone());
    let [samples, nodes] = [own.clone(), grid.clone()];
    let read = move |ranges: Vec<Range<usize>>| {
        let plane = samples.node_count() / samples.shape()[0];
        let in_box = |node: &usize| {
            ranges
                .iter()
                .zip(samples.indices(*node))
                .all(|(range, i)| range.contains(&i))
        };
        let wanted = (ranges[0].start * plane..ranges[0].end * plane).filter(in_box);
        let values: Vec<_> = wanted
            .map(|node| property(samples.position(node)))
            .collect();
        reads.fetch_add(values.len(), Ordering::Relaxed);
        Ok(values)
    };
    let resample = move |planes| Ok(at_nodes.on_planes(&nodes, planes).unwrap().into_owned());
    Model::field(own, grid.clone(), grid, read, resample)
}

/// A layer across x, in a fluid that has a unit source at `SOURCE`.
#[derive(Debug, Clone, Copy)]
struct Plate {
    outside: Fluid,
    inside: Fluid,
    faces: [f64; 2],
}

const NODES: usize = 61;
const SOURCE: f64 = 8.0;

/// Four before the plate, and one behind it.
const RECEIVERS: [f64; 5] = [10.0, 13.0, 16.0, 19.0, 50.0];

impl Plate {
    /// At several places within a cell.
    fn at_offsets(outside: Fluid, inside: Fluid, thickness: f64) -> [Self; 5] {
        [30.0, 30.2, 30.5, 30.7, 30.9].map(|face| Self {
            outside,
            inside,
            faces: [face, face + thickness],
        })
    }

    fn at(self, [x, ..]: Point) -> Fluid {
        if x > self.faces[0] && x < self.faces[1] {
            self.inside
        } else {
            self.outside
        }
    }

    /// By transfer matrices, from a wave that leaves on the far side.
    fn exact(self, omega: f64) -> Vec<Complex64> {
        let admittance = |fluid: Fluid| fluid.wavenumber(omega) / fluid.density;
        let state = |x: f64| {
            let mut place = 2.0 * NODES as f64;
            let mut value = Complex64::ONE;
            let mut flux = Complex64::I * admittance(self.at([place; 3]));
            for (start, fluid) in [
                (self.faces[1], self.outside),
                (self.faces[0], self.inside),
                (x, self.outside),
            ] {
                let start = start.clamp(x, place);
                let phase = fluid.wavenumber(omega) * (start - place);
                (value, flux) = (
                    value * phase.cos() + flux * phase.sin() / admittance(fluid),
                    flux * phase.cos() - value * phase.sin() * admittance(fluid),
                );
                place = start;
            }
            (value, flux)
        };
        let (value, flux) = state(SOURCE);
        let jump = flux + Complex64::I * admittance(self.outside) * value;
        RECEIVERS.map(|x| state(x).0 / jump).to_vec()
    }

    /// The error over all receivers, and that of the last alone.
    fn errors_of(self, medium: Medium, omega: f64) -> [f64; 2] {
        let problem = Problem::on_grid(line(), medium);
        let solution = solve(
            &problem,
            omega,
            &Options::default(),
            Source::point(&[SOURCE], 1.0),
        );
        let found = RECEIVERS.map(|x| solution.sample(&[x]).unwrap());
        let exact = self.exact(omega);
        let errors = [distance(&found, &exact), distance(&found[4..], &exact[4..])];
        println!("{self:?}: {errors:.4?}");
        errors
    }

    fn medium(self) -> Medium {
        medium_with(move |point| self.at(point), function)
    }
}

fn line() -> Grid {
    Grid::new(&[NODES], &[1.0]).unwrap()
}

#[test]
fn plates_anywhere_in_a_cell_give_the_plane_waves() {
    let lossy = Fluid {
        quality: 5.0,
        ..BONE
    };
    for (outside, inside, thickness, omega, limits) in [
        (WATER, BONE, 8.3, WATER.omega_at(8.0), [0.015, 0.02]),
        (WATER, lossy, 8.3, WATER.omega_at(8.0), [0.015, 0.02]),
        (WATER, STEEL, 5.3, WATER.omega_at(12.0), [0.02, 0.04]),
        (WATER, STEEL, 0.3, WATER.omega_at(12.0), [0.03, 0.04]),
        (WATER, FAST, 5.3, WATER.omega_at(12.0), [0.002, 0.002]),
        // Half spaces, and films that the long links must not reach across.
        (WATER, AIR, f64::INFINITY, AIR.omega_at(16.0), [0.005, 0.05]),
        (AIR, WATER, f64::INFINITY, AIR.omega_at(16.0), [0.03, 0.05]),
        (WATER, AIR, 0.6, AIR.omega_at(12.0), [0.005, 0.05]),
        (WATER, AIR, 0.05, AIR.omega_at(12.0), [0.01, 0.05]),
    ] {
        for plate in Plate::at_offsets(outside, inside, thickness) {
            let errors = plate.errors_of(plate.medium(), omega);
            assert!(
                errors[0] < limits[0] && errors[1] < limits[1],
                "{plate:?}: {errors:?}"
            );
        }
    }
}

#[test]
fn models_of_any_resolution_combine_with_each_other_and_with_functions() {
    let inside = Fluid {
        quality: 5.0,
        ..BONE
    };
    let plate = Plate {
        outside: WATER,
        inside,
        faces: [30.25, 38.75],
    };
    // The samples in a cell of the speed, the density and the quality. Zero is the function itself.
    for samples in [[20, 20, 20], [8, 20, 4], [20, 0, 0], [0, 12, 12], [0, 0, 8]] {
        let field = |index: usize, property| match samples[index] {
            0 => function(index, property),
            count => model(property, &line(), count, Arc::default()),
        };
        let errors = plate.errors_of(
            medium_with(move |point| plate.at(point), field),
            WATER.omega_at(8.0),
        );
        assert!(
            errors[0] < 0.015 && errors[1] < 0.025,
            "{samples:?}: {errors:?}"
        );
    }
}

#[test]
fn the_divergence_equation_gives_the_plane_waves() {
    // It is the acoustic one with the density 1/c².
    let [outside, inside] = [1.0f64, 1.6].map(|speed| fluid(speed.powi(-2), speed));
    for plate in Plate::at_offsets(outside, inside, 8.3) {
        let medium = Medium::divergence(Field::function(move |point| plate.at(point).speed));
        let errors = plate.errors_of(medium, outside.omega_at(12.0));
        assert!(errors[0] < 0.005 && errors[1] < 0.005, "{errors:?}");
    }
}

#[test]
fn a_layer_between_rigid_walls_gives_the_field_of_one_dimension() {
    for (inside, thickness) in [(STEEL, 5.3), (AIR, 0.4)] {
        let plate = Plate::at_offsets(WATER, inside, thickness)[1];
        let field = |shape: &[usize]| {
            let grid = Grid::new(shape, &vec![1.0; shape.len()]).unwrap();
            let walls = grid.sides()[2..].to_vec();
            let problem = walls
                .into_iter()
                .fold(Problem::on_grid(grid, plate.medium()), |problem, side| {
                    problem.boundary(side, Boundary::Neumann)
                })
                .boundary("x_min", Boundary::Pml(20))
                .boundary("x_max", Boundary::Pml(20));
            let sheet = Field::function(|[x, ..]| Complex64::from(f64::from(x == SOURCE)));
            let options = Options::default().tolerance(1e-9);
            let solution = solve(
                &problem,
                WATER.omega_at(12.0),
                &options,
                Source::distributed(sheet),
            );
            let plane = solution.field().len() / NODES;
            solution
                .field()
                .iter()
                .step_by(plane)
                .copied()
                .collect::<Vec<_>>()
        };
        for shape in [&[NODES, 6][..], &[NODES, 5, 6]] {
            let error = distance(&field(shape), &field(&[NODES]));
            assert!(error < 2e-3, "{inside:?} in {shape:?}: {error}");
        }
    }
}

fn hankel(n: i32, x: f64) -> Complex64 {
    Complex64::new(libm::jn(n, x), libm::yn(n, x))
}

fn hankel_slope(n: i32, x: f64) -> Complex64 {
    0.5 * (hankel(n - 1, x) - hankel(n + 1, x))
}

/// The error outside a cylinder, weighted by the root of the distance from the source.
fn cylinder_error(
    outside: Fluid,
    inside: Fluid,
    omega: f64,
    field: impl Fn(&Grid, Property) -> Field<f64>,
) -> f64 {
    const RADIUS: f64 = 10.3;
    const CENTRE: Complex64 = Complex64::new(35.2, 35.2);
    let at = move |[x, y, _]: Point| {
        if (Complex64::new(x, y) - CENTRE).norm() < RADIUS {
            inside
        } else {
            outside
        }
    };
    let grid = Grid::new(&[71, 71], &[1.0; 2]).unwrap();
    let medium = medium_with(at, |_, property| field(&grid, property));
    let source = Complex64::new(8.0, 31.0);
    let solution = solve(
        &Problem::on_grid(grid, medium),
        omega,
        &Options::default(),
        Source::point(&[source.re, source.im], 1.0),
    );

    let [k, inner_k] = [outside, inside].map(|fluid| omega / fluid.speed);
    let contrast = (inner_k / inside.density) / (k / outside.density);
    let exact = |place: Complex64| {
        let scattered = |n: i32| {
            let mismatch = hankel_slope(n, k * RADIUS) * hankel(n, inner_k * RADIUS).re
                - contrast * hankel(n, k * RADIUS) * hankel_slope(n, inner_k * RADIUS).re;
            let [from, to] = [source - CENTRE, place - CENTRE];
            -mismatch.re / mismatch
                * hankel(n, k * from.norm())
                * hankel(n, k * to.norm())
                * Complex64::cis(f64::from(n) * (to / from).arg())
        };
        let sum =
            hankel(0, k * (place - source).norm()) + (-30..=30).map(scattered).sum::<Complex64>();
        Complex64::new(0.0, -0.25 * outside.density) * sum
    };

    let places =
        (0..49).map(|n| Complex64::new(f64::from(5 + n / 7 * 10), f64::from(5 + n % 7 * 10)));
    let (found, exact): (Vec<_>, Vec<_>) = places
        .filter(|place| (place - CENTRE).norm() > RADIUS + 2.0)
        .map(|place| {
            let weight = (place - source).norm().sqrt();
            (
                weight * solution.sample(&[place.re, place.im]).unwrap(),
                weight * exact(place),
            )
        })
        .unzip();
    distance(&found, &exact)
}

#[test]
fn cylinders_give_their_bessel_series() {
    for (inside, points, limit) in [
        (BONE, 8.0, 0.005),
        (STEEL, 12.0, 0.015),
        (FAST, 8.0, 0.003),
        (AIR, 30.0, 0.005),
    ] {
        let omega = WATER.omega_at(points);
        let errors = [
            cylinder_error(WATER, inside, omega, |_, property| function(0, property)),
            cylinder_error(WATER, inside, omega, |grid, property| {
                model(property, grid, 16, Arc::default())
            }),
        ];
        println!("{inside:?}: {errors:.4?}");
        assert!(
            errors[0] < limit && errors[1] < 2.0 * limit,
            "{inside:?}: {errors:?}"
        );
    }
}

#[test]
fn a_ball_and_a_thin_shell_keep_their_mass() {
    let grid = Grid::new(&[25; 3], &[1.0; 3]).unwrap();
    for radii in [[0.0, 6.3], [6.1, 6.3f64]] {
        let speed = Field::function(move |[x, y, z]: Point| {
            let radius = (x - 12.2).hypot(y - 11.9).hypot(z - 12.4);
            if radius >= radii[0] && radius < radii[1] {
                0.5f64.sqrt()
            } else {
                1.0
            }
        });
        let sides = Sides::all(Boundary::Neumann);
        let operator =
            GridOperator::new(&grid, 8, &Medium::acoustic(speed, 1.0), &sides, 0.1).unwrap();
        let added = operator.mass().iter().sum::<f64>() - 24f64.powi(3);
        let volume = 4.0 / 3.0 * PI * (radii[1].powi(3) - radii[0].powi(3));
        assert!((added / volume - 1.0).abs() < 2e-3, "{added} for {volume}");
    }
}

/// Steel under a sloping floor, and a film of air and a fast lossy layer that only some ranks hold.
fn scene([x, y, _]: Point) -> Fluid {
    if (x - 70.3 - 0.2 * y).abs() < 0.3 {
        AIR
    } else if (x - 20.0).abs() < 3.4 {
        Fluid {
            quality: 10.0,
            ..FAST
        }
    } else if y > 14.2 + 0.1 * x && x < 50.0 {
        STEEL
    } else {
        WATER
    }
}

#[test]
fn ranks_filter_their_own_planes_to_the_same_field_and_warning() {
    let grid = Grid::new(&[90, 24], &[1.0; 2]).unwrap();
    let omega = WATER.omega_at(14.0);
    let options = Options::default().tolerance(1e-10);
    for models in [0, 2, 3] {
        let solved = |ranks: &wh_solve::Ranks| {
            let reads = Arc::new(AtomicUsize::new(0));
            let field = |index, property| {
                if index < models {
                    model(property, &grid, 8, reads.clone())
                } else {
                    function(index, property)
                }
            };
            let problem = Problem::on_grid(grid.clone(), medium_with(scene, field))
                .boundary("y_min", Boundary::Dirichlet);
            let mut solver = Solver::new(&problem.split_over(ranks), omega, &options).unwrap();
            let solution = solver.solve(&[Source::point(&[35.0, 6.0], 1.0)]).unwrap();
            assert!(solution.report().converged());
            (
                solution.into_field(),
                solver.summary().warnings().to_vec(),
                reads.load(Ordering::Relaxed),
            )
        };
        let (whole, warnings, reads) = solved(&wh_solve::Ranks::ALONE);
        let parts = on_ranks(3, solved);
        let field: Vec<_> = parts.iter().flat_map(|part| part.0.clone()).collect();
        assert!(
            distance(&field, &whole) < 1e-7,
            "{}",
            distance(&field, &whole)
        );
        assert!(!warnings.is_empty() && parts.iter().all(|part| part.1 == warnings));
        assert!(parts[0].2 <= reads * 3 / 4);
    }
}

#[test]
fn a_model_is_read_once_for_all_frequencies() {
    let reads = Arc::new(AtomicUsize::new(0));
    let plate = Plate::at_offsets(WATER, BONE, 8.3)[1];
    let medium = medium_with(
        move |point| plate.at(point),
        |_, property| model(property, &line(), 10, reads.clone()),
    );
    for points in [8.0, 9.0, 10.0] {
        plate.errors_of(medium.clone(), WATER.omega_at(points));
    }
    assert_eq!(reads.load(Ordering::Relaxed), 3 * (10 * (NODES - 1) + 2));
}

#[test]
fn a_smooth_function_keeps_its_nodal_values_and_is_called_a_few_times_a_node() {
    let grid = Grid::new(&[33; 3], &[1.0; 3]).unwrap();
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let speed = Field::function(move |[x, y, z]| {
        counter.fetch_add(1, Ordering::Relaxed);
        2.0 + 0.5 * ((z - 14.0 - 0.2 * x - 0.1 * y) / 4.0).tanh()
    });
    let mass = |speed: Field<f64>| {
        let medium = Medium::acoustic(speed, 1.0);
        GridOperator::new(&grid, 8, &medium, &Sides::all(Boundary::Neumann), 1.0)
            .unwrap()
            .mass()
            .to_vec()
    };
    let found = mass(speed.clone());
    assert!(calls.load(Ordering::Relaxed) < 5 * grid.node_count());
    assert!(found == mass(speed.on_grid(&grid).unwrap().into_owned().into()));
}

#[test]
fn a_layer_or_a_contrast_that_the_grid_cannot_hold_is_named_with_its_cure() {
    let warning = |plate: Plate, spacing: f64, omega: f64| {
        let grid = Grid::new(&[(60.0 / spacing) as usize], &[spacing]).unwrap();
        let solver = Solver::new(
            &Problem::on_grid(grid, plate.medium()),
            omega,
            &Options::default(),
        )
        .unwrap();
        solver
            .summary()
            .warnings()
            .iter()
            .find_map(|warning| match warning {
                Warning::UnresolvedInterface {
                    position,
                    thickness,
                    spacing,
                    ..
                } => Some((position[0], *thickness, *spacing)),
                _ => None,
            })
    };
    for (inside, thickness, omega) in [
        (AIR, 0.4, AIR.omega_at(20.0)),
        (STEEL, 5.3, WATER.omega_at(6.0)),
    ] {
        let plate = Plate::at_offsets(WATER, inside, thickness)[1];
        let (place, found, cure) = warning(plate, 1.0, omega).unwrap();
        assert!(plate.faces.iter().any(|face| (place - face).abs() < 1e-3));
        assert_eq!(
            found.map(|found| (found - thickness).abs() < 1e-3),
            (thickness < 1.0).then_some(true)
        );
        assert_eq!(warning(plate, cure, omega), None);
    }
    assert_eq!(
        warning(
            Plate::at_offsets(WATER, BONE, 8.3)[1],
            1.0,
            WATER.omega_at(6.0)
        ),
        None
    );
}
