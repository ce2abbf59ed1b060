//! Bad input is refused, with its cause.

use wh_solve::{
    Boundary, Error, Field, Grid, Medium, Options, Problem, Side, Source, Subject, Warning,
};

fn square(medium: Medium) -> Problem {
    Problem::on_grid(Grid::new(&[65, 65], &[10.0, 10.0]).unwrap(), medium)
}

fn water() -> Problem {
    square(Medium::acoustic(1500.0, 1.0))
}

fn check(problem: Problem, omega: f64, position: &[f64]) -> Result<wh_solve::Summary, Error> {
    problem.check(omega, &[Source::point(position, 1.0)], &Options::default())
}

#[test]
fn each_fault_names_its_subject_and_place() {
    let centre = [300.0, 300.0];
    let hole = Field::function(|[x, y, _]| {
        if (x, y) == (20.0, 70.0) {
            f64::NAN
        } else {
            1500.0
        }
    });
    let faults = [
        (
            check(square(Medium::divergence(hole)), 60.0, &centre),
            Subject::Speed,
            "NaN at [20.0, 70.0]",
        ),
        (
            check(square(Medium::divergence(vec![1.0; 9])), 60.0, &centre),
            Subject::Speed,
            "9 values, but there are 4225",
        ),
        (
            check(square(Medium::divergence(1.5)), 60.0, &centre),
            Subject::Speed,
            "scale",
        ),
        (
            check(square(Medium::acoustic(1500.0, 0.0)), 60.0, &centre),
            Subject::Density,
            "positive",
        ),
        (
            check(
                square(Medium::divergence(1500.0).with_damping(-1.0)),
                60.0,
                &centre,
            ),
            Subject::Damping,
            "not negative",
        ),
        (
            check(water(), -1.0, &centre),
            Subject::Frequency,
            "positive",
        ),
        (
            check(water().order(3), 60.0, &centre),
            Subject::Order,
            "2, 4, 6 or 8",
        ),
        (
            check(water(), 60.0, &[3000.0, 300.0]),
            Subject::Source(0),
            "[0, 640] × [0, 640]",
        ),
        (
            check(
                water().boundary(Side::ZMin, Boundary::Neumann),
                60.0,
                &centre,
            ),
            Subject::Boundary,
            "z_min",
        ),
        (
            check(
                water().default_boundary(Boundary::Pml(usize::MAX)),
                60.0,
                &centre,
            ),
            Subject::Boundary,
            "PML",
        ),
        (
            check(
                water().default_boundary(Boundary::Dirichlet),
                60.0,
                &[0.0, 300.0],
            ),
            Subject::Source(0),
            "Dirichlet",
        ),
        (
            water().check(60.0, &[], &Options::default().tolerance(0.0)),
            Subject::Tolerance,
            "between 0 and 1",
        ),
        (
            water().check(60.0, &[], &Options::default().memory_limit(1000)),
            Subject::Memory,
            "GB",
        ),
    ];
    for (outcome, subject, words) in faults {
        let error = outcome.unwrap_err();
        assert_eq!(error.subject(), subject, "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn coarse_cells_warn_of_the_phase_error_and_the_cure_works() {
    let omega = std::f64::consts::TAU * 40.0;
    let summary = check(water().order(2), omega, &[300.0, 300.0]).unwrap();
    let [Warning::PhaseError { spacing, .. }] = summary.warnings() else {
        panic!("{summary:?}")
    };
    let nodes = (640.0 / spacing) as usize + 1;
    let refined = Problem::on_grid(
        Grid::new(&[nodes; 2], &[*spacing; 2]).unwrap(),
        Medium::acoustic(1500.0, 1.0),
    );
    assert_eq!(
        check(refined.order(2), omega, &[300.0, 300.0])
            .unwrap()
            .warnings(),
        []
    );
}
