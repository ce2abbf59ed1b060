//! Singular elements are errors, and slices of the wrong length are never cut to fit.

use std::panic::{AssertUnwindSafe, catch_unwind};

use wh_disc::kernel::{Buffer, Layout, Sweepable};
use wh_disc::{
    Boundary, Complex64, Damping, DampingBlock, DiscError, Discretisation, EnergyDg, Field,
    FirstOrderForm, FirstOrderSystem, Flux, GridOperator, Helmholtz, Medium, MeshBoundaries,
    Penalty, RadialOperator, Ranks, Sides, Sipdg, WaveOperator,
};
use wh_mesh::{Grid, IntervalMesh, RadialGrid, Symmetry, TriangleMesh};

const OMEGA: f64 = 3.0;

#[track_caller]
fn assert_panics<T>(expected: &str, call: impl FnOnce() -> T) {
    let payload = catch_unwind(AssertUnwindSafe(call))
        .err()
        .expect("the call must panic");
    let message = payload.downcast_ref::<String>().unwrap();
    assert!(message.contains(expected), "{message}");
}

fn on_line() -> GridOperator {
    let grid = Grid::new(&[9], &[0.1]).unwrap();
    GridOperator::new(&grid, 4, &Medium::divergence(1.0), &Sides::default(), OMEGA).unwrap()
}

fn on_square(medium: &Medium) -> Result<Sipdg, DiscError> {
    let mesh = TriangleMesh::rectangle([0.0, 1.0], [0.0, 1.0], [1, 1]).unwrap();
    Sipdg::new(
        &mesh,
        4,
        Penalty::Safe,
        medium,
        &MeshBoundaries::default(),
        OMEGA,
    )
}

fn on_interval(medium: &Medium) -> Result<EnergyDg, DiscError> {
    let mesh = IntervalMesh::uniform(0.0, 1.0, 2).unwrap();
    EnergyDg::new(
        &mesh,
        4,
        Flux::Upwind,
        medium,
        &Sides::all(Boundary::Neumann),
        OMEGA,
    )
}

/// A density that jumps by `contrast` so near `x = 1` that few quadrature points lie past the jump.
fn jump(contrast: f64) -> Medium {
    Medium::acoustic(
        1.0,
        Field::function(move |[x, ..]| if x > 0.95 { 1.0 / contrast } else { 1.0 }),
    )
}

#[test]
fn a_singular_element_is_refused_by_its_position() {
    assert!(on_interval(&jump(1e6)).is_ok());
    let error = on_interval(&jump(1e30)).unwrap_err();
    assert!(
        matches!(&error, DiscError::SingularElement { position, .. } if position == &[0.75]),
        "{error}"
    );

    assert!(on_square(&jump(1e6)).is_ok());
    let error = on_square(&jump(1e30)).unwrap_err();
    assert!(
        matches!(&error, DiscError::SingularElement { position, .. } if position.len() == 2),
        "{error}"
    );
}

#[test]
fn a_resolvent_is_the_inverse_or_nan() {
    let block = DampingBlock::new(vec![3, 5], |_, _| 1.0);

    // The inverse of [[2, 1], [2, 5]].
    let found = block.resolvent(|i| if i == 3 { 1.0 } else { 2.0 }, |i| f64::from(i == 5));
    let exact = [0.625, -0.125, -0.25, 0.25];
    assert!((0..4).all(|k| (found[k] - exact[k]).abs() < 1e-15));

    let singular = block.resolvent(|_| -0.5, |_| 0.0);
    assert!(singular.len() == 4 && singular.iter().all(|entry| entry.is_nan()));
}

fn check_discretisation(operator: &impl Discretisation) {
    let len = operator.size();
    let real = |len| vec![0.0; len];
    let complex = |len| vec![Complex64::ZERO; len];
    for wrong in [len - 1, len + 1] {
        assert_panics("`out` has", || {
            operator.apply_stiffness(&mut real(wrong), &real(len))
        });
        assert_panics("`w` has", || {
            operator.apply_stiffness(&mut real(len), &real(wrong))
        });
        assert_panics("`out` has", || {
            Helmholtz::apply(operator, &mut complex(wrong), &complex(len))
        });
        assert_panics("`u` has", || {
            Helmholtz::apply(operator, &mut complex(len), &complex(wrong))
        });
        assert_panics("`unknowns` has", || operator.field(complex(wrong)));
    }
}

#[test]
fn every_discretisation_names_a_slice_of_the_wrong_length() {
    let medium = Medium::divergence(1.0);
    let radii = RadialGrid::new(Grid::new(&[9], &[0.1]).unwrap(), Symmetry::Spherical).unwrap();
    check_discretisation(&RadialOperator::new(&radii, &medium, &Sides::default(), OMEGA).unwrap());

    let grid = on_line();
    check_discretisation(&grid);
    assert_panics("`bounds` has 1", || grid.kernel::<f64>(&[1.0], 0.1));
    let w = vec![0.0; grid.size()];
    assert_panics("`rates` has 0", || {
        grid.memory()
            .unwrap()
            .apply(&mut w.clone(), &mut [], &w, &[])
    });

    let mesh = on_square(&medium).unwrap();
    check_discretisation(&mesh);
    assert_panics("`bounds` has 1", || mesh.kernel::<f64>(&[1.0], 0.1));
}

fn check_system(system: &impl FirstOrderSystem) {
    let len = system.state_len();
    assert_panics("`z` has", || {
        system.apply(&mut vec![0.0; len], &vec![0.0; len + 1])
    });
    assert_panics("`out` has", || {
        system.apply(&mut vec![0.0; len + 1], &vec![0.0; len])
    });
    assert_panics("`load` has 1", || {
        system.forcing(&mut vec![Complex64::ZERO; len], &[Complex64::ONE])
    });
}

#[test]
fn every_first_order_system_names_a_slice_of_the_wrong_length() {
    check_system(&FirstOrderForm::new(on_line()));
    check_system(&on_interval(&Medium::divergence(1.0)).unwrap());
}

#[test]
fn damping_layouts_and_ranks_refuse_what_does_not_fit() {
    let damping = Damping::from_diagonal(vec![1.0; 3]);
    assert_panics("`v` has 2", || {
        damping.add_product(&mut [0.0; 2], 1.0, &[0.0; 2])
    });
    assert_panics("`out` has 2", || {
        damping.add_product(&mut [0.0; 2], 1.0, &[0.0; 3])
    });

    let layout = Layout::new([3, 1, 16], 1, false);
    assert_panics("`array` has 32", || {
        layout.fill_rows(&mut [0.0; 32], |_, _| {})
    });
    assert_panics("address space", || Buffer::<f64>::zeroed(usize::MAX / 4));
    assert_panics("no rank 1", || Ranks::ALONE.broadcast(1, vec![1.0]));
}
