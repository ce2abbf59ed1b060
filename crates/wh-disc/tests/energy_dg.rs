//! The energy-based DG method against exact solutions, its energy identity and its spectrum.

use faer::Mat;
use faer::linalg::solvers::Solve;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wh_disc::{
    Boundary, Complex64, DiscError, EnergyDg, Field, FirstOrderSystem, Flux, Medium, Quantity,
    Sides, Source,
};
use wh_mesh::{IntervalMesh, Side};

const OMEGA: f64 = 7.0;
const I: Complex64 = Complex64::I;

/// Uneven elements on `[0, 1]`. An even count has an edge at ½.
fn rough_mesh(count: usize) -> IntervalMesh {
    let edge = |k: usize| {
        let s = (k as f64 + 0.2 * (k % 2) as f64) / count as f64;
        s + 0.6 * s * (s - 0.5) * (s - 1.0)
    };
    IntervalMesh::new((0..count).map(edge).chain([1.0]).collect()).unwrap()
}

fn field<T: Copy + Send + Sync>(f: impl Fn(f64) -> T + Send + Sync + 'static) -> Field<T> {
    Field::function(move |[x, ..]| f(x))
}

fn ends(left: Boundary, right: Boundary) -> Sides {
    Sides::all(left).with(Side::XMax, right)
}

fn matrix(dg: &EnergyDg) -> Mat<f64> {
    let len = dg.state_len();
    let mut q = Mat::zeros(len, len);
    for column in 0..len {
        let unit: Vec<f64> = (0..len).map(|k| f64::from(k == column)).collect();
        dg.apply(q.col_as_slice_mut(column), &unit);
    }
    q
}

struct Case {
    medium: Medium,
    sides: Sides,
    sources: Vec<Source>,
    exact: Box<dyn Fn(f64) -> Complex64>,
}

impl Case {
    /// The root-mean-square error of the periodic state, which solves `(-iω - Q) z = g`.
    fn error(&self, count: usize, degree: usize, flux: Flux) -> f64 {
        let dg = EnergyDg::new(
            &rough_mesh(count),
            degree,
            flux,
            &self.medium,
            &self.sides,
            OMEGA,
        )
        .unwrap();
        let q = matrix(&dg);
        let g = dg.load(&self.sources).unwrap();
        let len = dg.state_len();
        let shifted = Mat::from_fn(len, len, |i, j| -I * OMEGA * f64::from(i == j) - q[(i, j)]);
        let z = shifted
            .partial_piv_lu()
            .solve(Mat::from_fn(len, 1, |i, _| g[i]));
        let square = |x| (dg.sample(z.col_as_slice(0), x).unwrap() - (self.exact)(x)).norm_sqr();
        ((0..2000)
            .map(|k| square((f64::from(k) + 0.5) / 2000.0))
            .sum::<f64>()
            / 2000.0)
            .sqrt()
    }

    fn order(&self, degree: usize, flux: Flux) -> f64 {
        let count = [0, 48, 24, 16, 12, 8, 8, 8][degree];
        let order = (self.error(count, degree, flux) / self.error(2 * count, degree, flux)).log2();
        println!("{flux:?}, degree {degree}: order {order:.2}");
        order
    }

    fn assert_full_order(&self, degrees: impl IntoIterator<Item = usize>) {
        let excess = |degree| self.order(degree, Flux::Upwind) - degree as f64;
        let excesses: Vec<f64> = degrees.into_iter().map(excess).collect();
        assert!(excesses.iter().all(|&excess| excess > 0.75), "{excesses:?}");
    }
}

/// `u = exp(5ix) + x²` in a smooth, damped medium, with Dirichlet data at one end and Neumann at the other.
fn manufactured(acoustic: bool, dirichlet: Side) -> Case {
    let u = |x: f64| (5.0 * I * x).exp() + x * x;
    let slope = |x: f64| 5.0 * I * (5.0 * I * x).exp() + 2.0 * x;
    let speed = |x: f64| 1.0 + 0.3 * (3.0 * x).sin();
    let damping = |x: f64| 1.0 + x * x;
    let f = move |x: f64| {
        let (a, a_slope) = if acoustic {
            ((-x).exp(), -(-x).exp())
        } else {
            (speed(x).powi(2), 1.8 * speed(x) * (3.0 * x).cos())
        };
        a * (2.0 - 25.0 * (5.0 * I * x).exp())
            + a_slope * slope(x)
            + OMEGA * (OMEGA + I * damping(x)) * a / speed(x).powi(2) * u(x)
    };
    let medium = if acoustic {
        Medium::acoustic(field(speed), field(f64::exp))
    } else {
        Medium::divergence(field(speed))
    };
    Case {
        medium: medium.with_damping(field(damping)),
        sides: Sides::all(Boundary::NeumannData(field(move |x| {
            (2.0 * x - 1.0) * slope(x)
        })))
        .with(dirichlet, Boundary::DirichletData(field(u))),
        sources: vec![Source::distributed(field(f))],
        exact: Box::new(u),
    }
}

/// A point source at `x₀`, at speed 2 and damping ½. An impedance of `None` is a Dirichlet end.
fn point_source(x0: f64, impedances: [Option<f64>; 2]) -> Case {
    let amplitude = Complex64::new(3.0, 1.0);
    let k = (OMEGA * (OMEGA + 0.5 * I)).sqrt() / 2.0;
    // The solution that meets an end's condition, and its slope, at a distance d from that end.
    let from_end = move |side: usize, d: f64| {
        let (value, slope) =
            impedances[side].map_or((0.0, Complex64::ONE), |z| (1.0, -I * OMEGA * z / 2.0));
        let sin = (k * d).sin();
        let cos = (k * d).cos();
        (value * cos + slope * sin / k, slope * cos - value * k * sin)
    };
    let left = from_end(0, x0);
    let right = from_end(1, 1.0 - x0);
    let scale = -amplitude / (4.0 * (left.0 * right.1 + left.1 * right.0));
    let [low, high] =
        impedances.map(|z| z.map_or(Boundary::Dirichlet, |z| Boundary::from_alpha_beta(z, 1.0)));
    Case {
        medium: Medium::divergence(2.0).with_damping(0.5),
        sides: ends(low, high),
        sources: vec![Source::point(&[x0], amplitude)],
        exact: Box::new(move |x| scale * from_end(0, x.min(x0)).0 * from_end(1, 1.0 - x.max(x0)).0),
    }
}

#[test]
fn upwind_fluxes_give_order_r_plus_1_in_a_smooth_medium() {
    manufactured(false, Side::XMin).assert_full_order(2..=7);
    manufactured(true, Side::XMax).assert_full_order(2..=7);
}

#[test]
fn degree_1_has_order_2_but_loses_some_at_a_dirichlet_end_where_the_stress_has_a_slope() {
    for (acoustic, side) in [(false, Side::XMin), (true, Side::XMax)] {
        let mut case = manufactured(acoustic, side);
        // The constant σ of the last element is wrong by O(h) at the end.
        let orders = [Flux::Upwind, Flux::Central].map(|flux| case.order(1, flux));
        assert!(orders[0] > 1.4 && orders[1] > 0.4, "{orders:?}");
        // The default, which the absent side y_min shows, is the Neumann data.
        case.sides = Sides::all(case.sides.get(Side::YMin).clone());
        case.assert_full_order([1]);
    }
}

#[test]
fn central_fluxes_converge() {
    for (acoustic, side) in [(false, Side::XMin), (true, Side::XMax)] {
        let orders = [2, 3, 4, 5].map(|degree| {
            manufactured(acoustic, side).order(degree, Flux::Central) - degree as f64
        });
        assert!(orders.iter().all(|&excess| excess > -0.25), "{orders:?}");
    }
}

#[test]
fn a_high_degree_reaches_round_off() {
    for flux in [Flux::Upwind, Flux::Central] {
        assert!(manufactured(true, Side::XMin).error(2, 24, flux) < 1e-11);
    }
}

#[test]
fn each_pair_of_ends_keeps_the_order_of_a_point_source_on_an_edge() {
    let kinds = [None, Some(0.0), Some(1.0), Some(0.3)];
    for pair in kinds
        .iter()
        .flat_map(|&left| kinds.map(|right| [left, right]))
    {
        point_source(0.5, pair).assert_full_order([1, 4]);
        assert!(point_source(0.5, pair).error(4, 9, Flux::Central) < 1e-9);
    }
    point_source(0.0, [Some(0.0), Some(1.0)]).assert_full_order([4]);
    point_source(1.0, [None, Some(0.3)]).assert_full_order([4]);
}

#[test]
fn a_point_source_inside_an_element_converges() {
    let case = point_source(0.37, [None, Some(1.0)]);
    let coarse = case.error(4, 5, Flux::Upwind);
    let fine = case.error(32, 5, Flux::Upwind);
    assert!(fine < coarse / 8.0 && fine < 1e-3, "{coarse} {fine}");
}

#[test]
fn a_speed_jump_reflects_and_keeps_the_order() {
    // With a = c² the impedances are 1 and 3, so half of the wave returns and half goes on.
    let exact = |x: f64| {
        let phase = I * OMEGA * (x - 0.5);
        if x < 0.5 {
            phase.exp() - 0.5 * (-phase).exp()
        } else {
            0.5 * (phase / 3.0).exp()
        }
    };
    let case = Case {
        medium: Medium::divergence(field(|x| if x < 0.5 { 1.0 } else { 3.0 })),
        sides: ends(
            Boundary::DirichletData(field(exact)),
            Boundary::Impedance(1.0),
        ),
        sources: Vec::new(),
        exact: Box::new(exact),
    };
    case.assert_full_order(2..=7);
}

fn layered() -> Medium {
    Medium::acoustic(
        field(|x| if x < 0.5 { 1.0 + x } else { 4.0 - x }),
        field(|x| 1.0 + x * x),
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_energy_never_grows_and_central_fluxes_conserve_it(
        degree in 1..12usize,
        kinds in [0..3usize, 0..3usize],
        damped: bool,
        entries in prop::collection::vec(-1.0..1.0, 96),
    ) {
        let [left, right] = kinds.map(|kind| [Boundary::Dirichlet, Boundary::Neumann, Boundary::Impedance(0.4)][kind].clone());
        let medium = layered().with_damping(field(move |x| f64::from(damped) * x));
        let sides = ends(left, right);
        for flux in [Flux::Upwind, Flux::Central] {
            let dg = EnergyDg::new(&rough_mesh(4), degree, flux, &medium, &sides, OMEGA).unwrap();
            let z = &entries[..dg.state_len()];
            let mut rate = vec![0.0; dg.state_len()];
            dg.apply(&mut rate, z);
            // The energy is quadratic, so a central difference of any length is its exact derivative.
            let step = (dg.energy(z) / dg.energy(&rate)).sqrt();
            let moved = |step: f64| dg.energy(&z.iter().zip(&rate).map(|(z, rate)| z + step * rate).collect::<Vec<_>>());
            let gain = (moved(step) - moved(-step)) / dg.energy(z);
            if flux == Flux::Central && !damped && !kinds.contains(&2) {
                prop_assert!(gain.abs() < 1e-12, "{gain}");
            } else {
                prop_assert!(gain < -1e-12, "{gain}");
            }
        }
    }
}

#[test]
fn max_rate_bounds_the_spectrum_tightly() {
    let uniform = |count| IntervalMesh::uniform(-6.0, 6.0, count).unwrap();
    let cases = [
        (
            uniform(40),
            7,
            Medium::divergence(1.0).with_damping(0.5),
            Boundary::Dirichlet,
        ),
        (
            uniform(80),
            1,
            Medium::divergence(1500.0),
            Boundary::Neumann,
        ),
        (
            uniform(5),
            3,
            Medium::divergence(1.0).with_damping(300.0),
            Boundary::Impedance(1.0),
        ),
        (rough_mesh(40), 2, layered(), Boundary::Impedance(0.4)),
        (rough_mesh(4), 12, layered(), Boundary::Neumann),
    ];
    let mut ratios = Vec::new();
    for (mesh, degree, medium, boundary) in cases {
        let sides = Sides::all(boundary);
        for flux in [Flux::Upwind, Flux::Central] {
            let dg = EnergyDg::new(&mesh, degree, flux, &medium, &sides, OMEGA).unwrap();
            let radius = matrix(&dg)
                .eigenvalues()
                .unwrap()
                .iter()
                .map(|s| s.norm())
                .fold(0.0, f64::max);
            ratios.push(dg.max_rate() / radius);
        }
    }
    println!("bound over radius: {ratios:.3?}");
    assert!(
        ratios.iter().all(|ratio| (1.0..1.25).contains(ratio)),
        "{ratios:?}"
    );
}

#[test]
fn bad_input_is_refused() {
    let mesh = rough_mesh(4);
    let walls = Sides::all(Boundary::Neumann);
    let plain = Medium::divergence(1.0);
    let new = |degree, medium: &Medium, sides: &Sides| {
        EnergyDg::new(&mesh, degree, Flux::Upwind, medium, sides, OMEGA)
    };
    assert_eq!(new(0, &plain, &walls).err(), Some(DiscError::Degree(0)));
    assert_eq!(
        new(usize::MAX, &plain, &walls).err(),
        Some(DiscError::Degree(usize::MAX))
    );
    assert_eq!(
        new(2, &plain, &Sides::default()).err(),
        Some(DiscError::PmlOnElements(Side::XMin))
    );
    assert_eq!(
        new(2, &Medium::divergence(vec![1.0; 5]), &walls).err(),
        Some(DiscError::ValuesOnElements(Quantity::Speed))
    );
    assert_eq!(
        new(2, &Medium::divergence(1e200), &walls).err(),
        Some(DiscError::Overflow)
    );
    assert!(matches!(
        new(2, &Medium::divergence(field(|x| 0.5 - x)), &walls),
        Err(DiscError::Value { .. })
    ));

    let dg = new(2, &plain, &walls).unwrap();
    for position in [&[1.5][..], &[0.5, 0.5], &[f64::NAN]] {
        assert!(matches!(
            dg.load(&[Source::point(position, 1.0)]),
            Err(DiscError::Outside { index: Some(0), .. })
        ));
    }
    assert!(matches!(
        dg.load(&[Source::distributed(f64::NAN)]),
        Err(DiscError::Value { .. })
    ));
    assert!(matches!(
        dg.sample(&[I; 12], -0.1),
        Err(DiscError::Outside { .. })
    ));
    assert!(matches!(
        dg.sample(&[I; 5], 0.5),
        Err(DiscError::CoefficientCount { .. })
    ));
    assert!(dg.energy(&[0.0; 5]).is_nan());
}
