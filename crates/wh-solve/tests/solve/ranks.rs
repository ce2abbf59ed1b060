//! Problems that are split over ranks, which here are threads.

use std::f64::consts::TAU;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

use wh_disc::{Discretisation, GridOperator, Helmholtz, Sides};
use wh_solve::{
    Boundary, Checkpoint, Communicator, Complex64, DiscError, Error, Field, Grid, Medium, Method,
    Options, Problem, Ranks, Side, Solver, Source, Stop,
};

use crate::{distance, solve};

struct Threads {
    rank: usize,
    outboxes: Vec<Sender<Vec<u8>>>,
    inboxes: Mutex<Vec<Receiver<Vec<u8>>>>,
}

impl Communicator for Threads {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.outboxes.len()
    }

    fn send_receive(&self, send: Option<(usize, &[u8])>, receive: Option<(usize, &mut [u8])>) {
        if let Some((to, bytes)) = send {
            self.outboxes[to].send(bytes.to_vec()).unwrap();
        }
        if let Some((from, bytes)) = receive {
            bytes.copy_from_slice(&self.inboxes.lock().unwrap()[from].recv().unwrap());
        }
    }
}

/// Each rank's result. One that leaves early makes the others panic, where MPI would hang.
pub fn on_ranks<T: Send>(size: usize, work: impl Fn(&Ranks) -> T + Sync) -> Vec<T> {
    let mut outboxes = vec![Vec::new(); size];
    let mut connect = |from: usize| {
        let (outbox, inbox) = channel();
        outboxes[from].push(outbox);
        inbox
    };
    let inboxes: Vec<Vec<_>> = (0..size)
        .map(|_| (0..size).map(&mut connect).collect())
        .collect();
    std::thread::scope(|scope| {
        let work = &work;
        let spawn = |(rank, (outboxes, inboxes)): (usize, (_, Vec<_>))| {
            let ranks = Ranks::new(Threads {
                rank,
                outboxes,
                inboxes: inboxes.into(),
            });
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(1)
                .build()
                .unwrap();
            scope.spawn(move || pool.install(|| work(&ranks)))
        };
        let running: Vec<_> = outboxes
            .into_iter()
            .zip(inboxes)
            .enumerate()
            .map(spawn)
            .collect();
        running
            .into_iter()
            .map(|rank| rank.join().unwrap())
            .collect()
    })
}

const OMEGA: f64 = TAU * 14.0;

fn speed() -> Field<f64> {
    Field::function(|[x, y, z]| 1500.0 + x + 2.0 * z + if y > 90.0 + 0.1 * x { 900.0 } else { 0.0 })
}

fn open_problem() -> Problem {
    Problem::on_grid(
        Grid::new(&[83, 41], &[10.0; 2]).unwrap(),
        Medium::acoustic(speed(), 1.0),
    )
    .order(4)
}

fn sources() -> [Source; 1] {
    [Source::point(&[100.0, 50.0], 1.0)]
}

#[test]
fn every_order_and_side_gives_the_unsplit_field() {
    let data = || Field::function(|[x, y, _]| Complex64::cis(0.02 * x + 0.01 * y) * 0.01);
    let kinds = [
        Boundary::Pml(5),
        Boundary::Impedance(1.0),
        Boundary::Dirichlet,
        Boundary::NeumannData(data()),
        Boundary::Neumann,
        Boundary::DirichletData(data()),
    ];
    for case in 0..24 {
        let order = 2 + 2 * (case % 4);
        let shape = if case % 5 == 0 {
            &[31, 13, 11][..]
        } else {
            &[67, 23]
        };
        let grid = Grid::new(shape, &[10.0; 3][..shape.len()]).unwrap();
        let medium = match case / 4 % 3 {
            0 => Medium::acoustic(speed(), 1.0),
            1 => Medium::acoustic(
                speed(),
                Field::function(|[x, y, _]| 2.0 + (0.02 * x).sin() + y / 200.0),
            ),
            // Only the last ranks are damped.
            _ => Medium::divergence(speed()).with_damping(Field::function(|[x, ..]| {
                if x > 280.0 { 30.0 } else { 0.0 }
            })),
        };
        let mut problem = Problem::on_grid(grid.clone(), medium).order(order);
        for (k, &side) in grid.sides().iter().enumerate() {
            problem = problem.boundary(side, kinds[(case + k * (1 + case / 6)) % 6].clone());
        }
        let at = |x: f64| [x, 63.0, 40.0][..shape.len()].to_vec();
        let middle = 5.0 * (shape[0] - 1) as f64;
        let mut sources = vec![
            Source::point(&at(middle), 1.0),
            Source::point(&at(middle - 4.0), Complex64::I),
        ];
        sources
            .extend((case % 7 == 3).then(|| {
                Source::distributed(Field::function(|[x, ..]| Complex64::from(1e-7 * x)))
            }));
        let options = Options::default().tolerance(1e-10);
        let whole = Solver::new(&problem, OMEGA, &options)
            .unwrap()
            .solve(&sources)
            .unwrap();
        let receivers: Vec<_> = (0..2 * shape[0] - 1)
            .map(|half| at(5.0 * half as f64))
            .collect();
        let expected: Vec<_> = receivers
            .iter()
            .map(|at| whole.sample(at).unwrap())
            .collect();
        for size in [2 + case % 3, problem.most_ranks(&options).min(11)] {
            let parts = on_ranks(size, |ranks| {
                let part = Solver::new(&problem.clone().split_over(ranks), OMEGA, &options)
                    .unwrap()
                    .solve(&sources)
                    .unwrap();
                let samples: Vec<_> = receivers
                    .iter()
                    .map(|at| part.sample(at).unwrap())
                    .collect();
                (
                    part.report().clone(),
                    part.first_node(),
                    samples,
                    part.into_field(),
                )
            });
            let mut field = Vec::new();
            for (report, first, samples, values) in parts {
                // A wrong halo would still converge, but only after more passes.
                assert!(
                    report.converged()
                        && report.iterations() <= whole.report().iterations() * 5 / 4 + 1,
                    "case {case} on {size}: {report:?}, {:?}",
                    whole.report()
                );
                assert!(
                    first == field.len() && distance(&samples, &expected) < 1e-7,
                    "case {case} on {size}"
                );
                field.extend(values);
            }
            assert!(
                distance(&field, whole.field()) < 1e-7,
                "case {case} on {size}"
            );
        }
    }
}

#[test]
fn the_first_wave_solve_is_that_of_one_rank() {
    // With no further pass to mend it, a field shows any fault in a halo or in a layer's variables.
    for (order, shape) in [(2, &[45, 19, 17][..]), (8, &[45, 19, 17]), (6, &[131, 37])] {
        for medium in [Medium::acoustic(speed(), 1.0), Medium::divergence(speed())] {
            let problem =
                Problem::on_grid(Grid::new(shape, &[10.0; 3][..shape.len()]).unwrap(), medium)
                    .order(order)
                    .default_boundary(Boundary::Pml(6));
            let first = |ranks: &Ranks| {
                let mut solver = Solver::new(
                    &problem.clone().split_over(ranks),
                    OMEGA,
                    &Options::default().max_iterations(1),
                )
                .unwrap();
                solver
                    .solve(&[Source::point(&[104.0, 20.0, 30.0][..shape.len()], 1.0)])
                    .unwrap()
                    .into_field()
            };
            assert!(distance(&on_ranks(3, first).concat(), &first(&Ranks::ALONE)) < 2e-5);
        }
    }
}

#[test]
fn the_reported_residual_is_that_of_the_joined_field() {
    let grid = Grid::new(&[19, 21], &[10.0; 2]).unwrap();
    let medium = Medium::divergence(speed());
    let operator = GridOperator::with_scheme(
        &grid,
        wh_disc::GridScheme::new(4),
        &medium,
        &Sides::all(Boundary::Impedance(1.0)),
        OMEGA,
        &Ranks::ALONE,
    )
    .unwrap();
    let problem = Problem::on_grid(grid, medium)
        .order(4)
        .default_boundary(Boundary::Impedance(1.0));
    // So many ranks leave halos of one step, whose every plane counts.
    let parts = on_ranks(5, |ranks| {
        let [source] = sources();
        let part = solve(
            &problem.clone().split_over(ranks),
            OMEGA,
            &Options::default().tolerance(1e-11),
            source,
        );
        (part.report().residual(), part.into_field())
    });
    let field: Vec<_> = parts.iter().flat_map(|part| part.1.clone()).collect();
    let mut product = field.clone();
    operator.apply(&mut product, &field);
    assert!(
        (distance(&product, &operator.load(&sources()).unwrap()) / parts[0].0 - 1.0).abs() < 0.01
    );
}

#[test]
fn closed_problems_split_too_and_name_their_resonances() {
    let eigenfrequency = |waves: f64, cells: f64| 120.0 * (TAU * waves / (4.0 * cells)).sin();
    let omega = eigenfrequency(5.0, 60.0).hypot(eigenfrequency(3.0, 46.0)) * (1.0 + 1e-5);
    for (damping, warnings) in [(0.0, 1), (1e-3, 0)] {
        let problem = crate::cavities::closed(
            &[61, 47],
            1.0 / 60.0,
            Medium::divergence(1.0).with_damping(damping),
        );
        let source = || Source::point(&[0.31, 0.37], 1.0);
        let parts = on_ranks(3, |ranks| {
            let part = solve(
                &problem.clone().split_over(ranks),
                omega,
                &Options::default().tolerance(1e-9),
                source(),
            );
            assert_eq!(part.report().warnings().len(), warnings);
            part.into_field()
        });
        assert!(
            distance(
                &parts.concat(),
                solve(
                    &problem,
                    omega,
                    &Options::default().method(Method::Direct),
                    source()
                )
                .field()
            ) < 1e-6
        );
    }
}

#[test]
fn one_rank_cancels_all_and_other_ranks_resume() {
    let problem = open_problem();
    let options = Options::default().tolerance(1e-11);
    let saved = on_ranks(3, |ranks| {
        let mut solver = Solver::new(&problem.clone().split_over(ranks), OMEGA, &options).unwrap();
        let mut saved = None;
        let mut observer = |progress: &wh_solve::Progress| {
            saved = progress.checkpoint().cloned().map(Checkpoint::into_owned);
            if ranks.rank() == 1 && progress.iteration() == 3 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        assert_eq!(
            solver
                .solve_observed(&sources(), &mut observer)
                .unwrap()
                .report()
                .stop(),
            Stop::Cancelled
        );
        saved.unwrap()
    });
    let values: Vec<_> = saved.iter().flat_map(Checkpoint::values).copied().collect();
    for is_whole in [true, false] {
        let parts = on_ranks(2, |ranks| {
            let mut solver =
                Solver::new(&problem.clone().split_over(ranks), OMEGA, &options).unwrap();
            let own =
                &values[solver.checkpoint_range()][usize::from(!is_whole && ranks.rank() == 1)..];
            let checkpoint = Checkpoint::new(own, saved[0].scale(), saved[0].history(), 0);
            let mut first = None;
            let part = solver.resume(&sources(), checkpoint, &mut |progress| {
                first.get_or_insert(progress.iteration());
                ControlFlow::Continue(())
            });
            assert_eq!(first, Some(if is_whole { 3 } else { 0 }));
            part.unwrap().into_field()
        });
        let [source] = sources();
        assert!(
            distance(
                &parts.concat(),
                solve(&problem, OMEGA, &options, source).field()
            ) < 1e-8
        );
    }
}

#[test]
fn a_rank_reads_only_its_own_planes() {
    let grid = Grid::new(&[200, 9], &[10.0; 2]).unwrap();
    let asked = std::sync::Arc::new(Mutex::new(Vec::new()));
    let log = asked.clone();
    let speed = Field::by_planes(move |planes| {
        log.lock().unwrap().push(planes.len());
        Ok(vec![1500.0; 9 * planes.len()])
    });
    let problem = Problem::on_grid(grid, Medium::acoustic(speed, 1.0))
        .order(2)
        .default_boundary(Boundary::Pml(12));
    on_ranks(4, |ranks| {
        problem
            .clone()
            .split_over(ranks)
            .check(OMEGA, &sources(), &Options::default())
            .unwrap()
    });
    assert!(matches!(
        asked.lock().unwrap()[..],
        [..=70, ..=70, ..=70, ..=70]
    ));
}

#[test]
fn an_error_on_one_rank_reaches_all() {
    let refusals = |problem: Problem, options: Options, source: Source| {
        on_ranks(3, |ranks| {
            problem
                .clone()
                .split_over(ranks)
                .check(OMEGA, std::slice::from_ref(&source), &options)
                .unwrap_err()
        })
    };
    let grid = Grid::new(&[83, 41], &[10.0; 2]).unwrap();
    let [source] = sources();
    let hole = |[x, ..]: [f64; 3]| if x > 800.0 { f64::NAN } else { 1500.0 };
    let torn = Field::by_planes(|planes| {
        if planes.end == 83 {
            Err("it is torn".into())
        } else {
            Ok(vec![1500.0; 41 * planes.len()])
        }
    });
    for (errors, phrase) in [
        (
            refusals(
                Problem::on_grid(grid.clone(), Medium::divergence(Field::function(hole))),
                Options::default(),
                source.clone(),
            ),
            "[810.0, 0.0]",
        ),
        (
            refusals(
                Problem::on_grid(grid, Medium::divergence(torn)),
                Options::default(),
                source.clone(),
            ),
            "torn",
        ),
        (
            refusals(
                open_problem(),
                Options::default(),
                Source::distributed(Field::function(move |at| Complex64::from(hole(at)))),
            ),
            "source 1",
        ),
    ] {
        assert!(
            errors
                .iter()
                .all(|error| error.to_string().contains(phrase)),
            "{errors:?}"
        );
        assert!(matches!(
            errors[0],
            Error::Discretisation(DiscError::OnRank { rank: 2, .. })
        ));
    }
    assert!(matches!(
        refusals(
            open_problem(),
            Options::default().method(Method::Direct),
            source.clone()
        )[0],
        Error::NotSplittable(_)
    ));
    let thin = Problem::on_grid(
        Grid::new(&[11, 41], &[10.0; 2]).unwrap(),
        Medium::divergence(1500.0),
    )
    .boundary(Side::YMin, Boundary::Dirichlet);
    assert!(
        refusals(thin, Options::default(), source)[1]
            .to_string()
            .contains("at most 2")
    );
}
