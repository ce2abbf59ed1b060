//! Derivatives against finite differences of the solver itself.

use std::sync::atomic::{AtomicUsize, Ordering};

use wh_survey::{
    Array, Complex64, Description, ErrorKind, Misfit, Observer, ParameterSpace, Runner, Task, Value,
};

/// The steps of a Taylor test, as shares of each parameter. The largest moves the slowest speed by several per cent.
const STEPS: [f64; 3] = [4e-3, 1e-3, 2.5e-4];

/// A quarter of the step leaves a sixteenth of a remainder of second order, and a quarter of one of first order.
const LEAST_FALL: f64 = 13.0;

/// Values from -1 to 1 with no pattern.
fn noise(count: usize, seed: u64) -> Vec<f64> {
    let at = |index: u64| (((index + 100 * seed).pow(2) + 1) as f64).sin();
    (0..count as u64).map(at).collect()
}

fn complex_noise(count: usize, seed: u64) -> Vec<Complex64> {
    let parts = noise(2 * count, seed);
    let pairs = parts.chunks(2);
    pairs.map(|pair| Complex64::new(pair[0], pair[1])).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn norm(values: impl Iterator<Item = Complex64>) -> f64 {
    values.map(|value| value.norm_sqr()).sum::<f64>().sqrt()
}

/// How a case gives its medium.
#[derive(Clone, Copy)]
enum Model {
    /// An array on the grid's nodes, or by triangle.
    Bare(&'static [usize]),
    /// An array with this spacing of its own.
    Spaced(&'static [usize], f64),
    Regions(&'static [&'static str]),
}

impl Model {
    fn shape(self) -> Vec<usize> {
        match self {
            Self::Bare(shape) | Self::Spaced(shape, _) => shape.to_vec(),
            Self::Regions(names) => vec![names.len()],
        }
    }

    fn value(self, values: Vec<f64>) -> Value {
        let array = |values| Array::new(&self.shape(), values).unwrap().into();
        match self {
            Self::Bare(_) => array(values),
            Self::Spaced(_, spacing) => {
                Value::table([("array", array(values)), ("spacing", spacing.into())])
            }
            Self::Regions(names) => {
                let regions = names
                    .iter()
                    .copied()
                    .zip(values.into_iter().map(Value::from));
                Value::table([("regions", Value::table(regions))])
            }
        }
    }

    /// Rough values near `upper` in the upper half of the last axis, and near `lower` below.
    fn layers(self, [upper, lower]: [f64; 2], seed: u64) -> Vec<f64> {
        let shape = self.shape();
        let depth = shape[shape.len() - 1];
        let level = |index: usize| {
            if index % depth < depth / 2 {
                upper
            } else {
                lower
            }
        };
        let noise = noise(shape.iter().product(), seed).into_iter().enumerate();
        noise
            .map(|(index, noise)| level(index) * (1.0 + 0.03 * noise))
            .collect()
    }
}

struct Case {
    problem: Description,
    model: Model,
    /// Each field of the medium, with its values above and below an interface.
    medium: Vec<(&'static str, [f64; 2])>,
}

impl Case {
    fn new(toml: &str, model: Model) -> Self {
        let problem = Description::from_toml(toml)
            .with("solver.tolerance", 1e-11)
            .with("solver.method", "direct");
        let medium = vec![
            ("speed", [1500.0, 2100.0]),
            ("density", [1000.0, 2000.0]),
            ("damping", [2.0, 6.0]),
        ];
        Self {
            problem,
            model,
            medium,
        }
    }

    fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.problem = self.problem.with(key, value);
        self
    }

    fn values(&self, index: usize) -> Vec<f64> {
        self.model.layers(self.medium[index].1, index as u64)
    }

    /// The problem with `step` times `change` added to the field of one index.
    fn moved(&self, moved: usize, change: &[f64], step: f64) -> Description {
        let mut problem = self.problem.clone();
        for (index, (name, _)) in self.medium.iter().enumerate() {
            let mut values = self.values(index);
            if index == moved {
                let pairs = values.iter_mut().zip(change);
                pairs.for_each(|(value, change)| *value += step * change);
            }
            problem = problem.with(&format!("medium.{name}"), self.model.value(values));
        }
        problem
    }

    fn start(&self) -> Description {
        self.moved(0, &[], 0.0)
    }

    /// For each field: the Taylor tests of the Jacobian and of the misfit's gradient, and the dot-product test.
    #[track_caller]
    fn check(&self, tolerance: f64) {
        let runner = Runner::new();
        let start = self.start();
        let (shape, u) = data(&start);
        let observed = u.iter().zip(complex_noise(u.len(), 7));
        let mut observed: Vec<_> = observed.map(|(u, noise)| u * (0.7 + 0.3 * noise)).collect();
        observed[1] = f64::NAN.into();
        let residual = |u: &[Complex64]| -> Vec<Complex64> {
            let differences = u.iter().zip(&observed).map(|(u, observed)| u - observed);
            let known = |value: Complex64| if value.is_nan() { 0.0.into() } else { value };
            differences.map(known).collect()
        };
        let misfit = |u: &[Complex64]| 0.5 * norm(residual(u).into_iter()).powi(2);

        let names: Vec<&str> = self.medium.iter().map(|field| field.0).collect();
        let least_squares = Misfit::least_squares(shape, observed.clone());
        let gradient = runner.gradient(&start, &names, &least_squares).unwrap();
        gradient.status().unwrap();
        assert!((gradient.misfit() / misfit(&u) - 1.0).abs() < tolerance);

        for (index, name) in names.into_iter().enumerate() {
            assert_eq!(gradient.space(name).unwrap().shape(), self.model.shape());
            let values = self.values(index);
            let change = values.iter().zip(noise(values.len(), 11));
            let change: Vec<f64> = change.map(|(value, noise)| value * (0.5 + noise)).collect();
            let born = runner.born(&start, &[(name, &change)]).unwrap();
            born.status().unwrap();
            let born = born.receivers();

            let slope = dot(gradient.values(name).unwrap(), &change);
            let products = residual(&u).into_iter().zip(&born);
            let by_born: f64 = products.map(|(r, born)| (r.conj() * born).re).sum();
            let scale = norm(residual(&u).into_iter()) * norm(born.iter().copied());
            assert!(
                (slope - by_born).abs() < tolerance * scale,
                "{name}: the transpose gives {slope}, and the Jacobian {by_born}"
            );

            let remainders = STEPS.map(|step| {
                let moved = data(&self.moved(index, &change, step)).1;
                let left = (0..u.len()).map(|at| moved[at] - u[at] - step * born[at]);
                [
                    norm(left),
                    (misfit(&moved) - misfit(&u) - step * slope).abs(),
                ]
            });
            for pair in remainders.windows(2) {
                assert!(
                    (0..2).all(|kind| pair[0][kind] > LEAST_FALL * pair[1][kind]),
                    "{name}: the remainders of the data and the misfit are {remainders:?}"
                );
            }
        }
    }
}

#[track_caller]
fn data(problem: &Description) -> ([usize; 3], Vec<Complex64>) {
    let results = Runner::new()
        .solve(problem)
        .unwrap_or_else(|error| panic!("{error}"));
    results.status().unwrap();
    (results.receivers_shape(), results.receivers())
}

/// A free surface over three layers, with points off the nodes, beside the interface and at the edges.
const PLANE: &str = "
equation = 'acoustic'
frequency = [14.0, 19.0]
grid = { shape = [25, 21], spacing = 10.0 }
boundary.y_min = 'dirichlet'
shots.positions = [[63.0, 14.0], [180.0, 96.0]]
receivers.positions = [[0.0, 20.0], [121.0, 7.0], [203.0, 104.5], [240.0, 200.0]]
";

const MESH: &str = "
equation = 'acoustic'
frequency = 14.0
boundary = { y_min = 'dirichlet', x_min = { neumann = 0.01 } }
shots.positions = [[63.0, 34.0], [180.0, 96.0]]
receivers.positions = [[10.0, 20.0], [121.0, 57.0], [203.0, 154.5]]
[mesh]
degree = 3
layers = { x = [0.0, 240.0], columns = 5, interfaces = [0.0, '80 + x/6', 200.0], rows = [2, 2] }
";

fn plane() -> Case {
    Case::new(PLANE, Model::Bare(&[25, 21]))
}

#[test]
fn on_a_line() {
    let line = "
        equation = 'acoustic'
        frequency = 14.0
        grid = { shape = [61], spacing = 10.0 }
        boundary.x_max = 'impedance'
        source = [{ position = [123.0], amplitude = [1.0, 2.0] }]
        receivers.positions = [[0.0], [297.0], [444.0], [600.0]]
    ";
    Case::new(line, Model::Bare(&[61])).check(1e-9);
}

#[test]
fn on_a_plane_in_either_convention() {
    plane().check(1e-9);
    plane().with("time_convention", "exp(+iwt)").check(1e-9);
}

#[test]
fn by_wave_solves() {
    // One shot is never factorised.
    let case = plane()
        .with("frequency", 19.0)
        .with("shots.positions", [[180.0, 96.0]]);
    case.with("solver.method", "auto").check(1e-8);
}

#[test]
fn at_lower_orders() {
    for order in [2_i64, 4] {
        plane().with("grid.order", order).check(1e-9);
    }
}

#[test]
fn with_data_on_walls_and_a_spread_source() {
    let walls = "
        equation = 'acoustic'
        frequency = 14.0
        grid = { shape = [25, 21], spacing = 10.0 }
        source = [{ field = '1e-7*exp(i*x/50)' }]
        receivers.positions = [[3.0, 20.0], [121.0, 7.0], [203.0, 104.5], [240.0, 200.0]]
        [boundary]
        x_min = { dirichlet = 'sin(y/40)' }
        x_max = { impedance = 0.5 }
        y_min = { neumann = [0.01, 0.02] }
    ";
    Case::new(walls, Model::Bare(&[25, 21])).check(1e-9);
}

#[test]
fn for_the_divergence_equation_and_a_quality_factor() {
    let mut case = plane().with("equation", "divergence");
    case.medium = vec![("speed", [1500.0, 2100.0]), ("quality", [30.0, 15.0])];
    case.check(1e-9);
}

#[test]
fn back_through_the_filter_of_a_finer_model() {
    Case::new(PLANE, Model::Spaced(&[61, 51], 4.0)).check(1e-9);
    let case = Case::new(PLANE, Model::Spaced(&[61, 51], 4.0));
    case.with("grid.order", 2_i64).check(1e-9);
}

#[test]
fn back_through_the_interpolation_of_a_coarser_model() {
    Case::new(PLANE, Model::Spaced(&[9, 8], 30.0)).check(1e-9);
    Case::new(PLANE, Model::Spaced(&[17, 15], 15.0)).check(1e-9);
}

#[test]
fn at_a_large_contrast() {
    let contrast = |model| {
        let mut case = Case::new(PLANE, model).with("frequency", 14.0);
        case.medium[1].1 = [50.0, 2000.0];
        case
    };
    contrast(Model::Bare(&[25, 21])).check(1e-9);

    let filtered = contrast(Model::Spaced(&[61, 51], 4.0)).start();
    let misfit = Misfit::linear([1, 2, 4], complex_noise(8, 1));
    let error = Runner::new()
        .gradient(&filtered, &["speed"], &misfit)
        .unwrap_err();
    assert!(error.to_string().contains("too strong for the filter"));
}

#[test]
fn in_a_volume() {
    let volume = "
        equation = 'acoustic'
        frequency = 25.0
        grid = { shape = [9, 8, 10], spacing = 10.0 }
        boundary = { default = 'impedance', z_min = 'dirichlet', z_max = { pml = 4 } }
        shots.positions = [[33.0, 24.0, 17.0]]
        receivers.positions = [[0.0, 20.0, 30.0], [61.0, 7.0, 44.0], [43.0, 54.5, 82.0]]
    ";
    Case::new(volume, Model::Bare(&[9, 8, 10])).check(1e-9);
    Case::new(volume, Model::Spaced(&[17, 15, 19], 5.0)).check(1e-9);
}

#[test]
fn on_a_mesh_by_region_and_by_triangle() {
    Case::new(MESH, Model::Regions(&["layer_1", "layer_2"])).check(1e-9);
    Case::new(MESH, Model::Bare(&[40])).check(1e-9);
}

#[test]
fn with_walls_and_curved_triangles() {
    let wall = || Value::table([("wall_impedance", "1 + x/200 + i*(y - x)/90".into())]);
    let panel = Value::table([("absorption", 0.3.into())]);
    let plane = Case::new(PLANE, Model::Bare(&[25, 21])).with("frequency", 14.0);
    plane
        .with("boundary.y_max", wall())
        .with("boundary.x_min", panel)
        .check(1e-9);

    let ring = "
        equation = 'acoustic'
        frequency = 9.0
        mesh = { annulus = { radii = [40, 150], sectors = 10 }, degree = 3 }
        boundary.outer.neumann = 'x/1e5'
        shots.positions = [[63.0, 24.0]]
        receivers.positions = [[0.0, 40.0], [-91.0, 7.0], [43.0, -104.5]]
    ";
    Case::new(ring, Model::Bare(&[40]))
        .with("boundary.inner", wall())
        .check(1e-9);
}

#[test]
fn with_an_attenuation() {
    let cases = [
        (PLANE, Model::Bare(&[25, 21]), "acoustic", "dB/m"),
        (PLANE, Model::Spaced(&[61, 51], 4.0), "acoustic", "dB/m"),
        (PLANE, Model::Spaced(&[61, 51], 4.0), "divergence", "dB/m"),
        (PLANE, Model::Bare(&[25, 21]), "acoustic", "dB/wavelength"),
        (MESH, Model::Bare(&[40]), "acoustic", "dB/m"),
        (MESH, Model::Bare(&[40]), "divergence", "dB/wavelength"),
    ];
    for (toml, model, equation, unit) in cases {
        let case = Case::new(toml, model)
            .with("frequency", 14.0)
            .with("equation", equation);
        let mut case = case.with("medium.attenuation_unit", unit);
        let scale = if unit == "dB/m" { 0.01 } else { 1.0 };
        case.medium[2] = ("attenuation", [2.0 * scale, 5.0 * scale]);
        case.medium
            .retain(|field| equation == "acoustic" || field.0 != "density");
        case.check(1e-9);
    }
}

#[test]
fn with_transducers_as_shots_and_receivers() {
    let arcs = "
        equation = 'acoustic'
        frequency = 14.0
        grid = { shape = [25, 21], spacing = 10.0 }
        boundary.y_min = 'dirichlet'
        [shots]
        transducer = 'arc'
        diameter = 40.0
        radius_of_curvature = 50.0
        focus = [120.0, 150.0]
        positions = [[63.0, 24.0], [180.0, 66.0]]
        [receivers]
        transducer = 'line'
        diameter = 30.0
        direction = [1.0, 2.0]
        positions = [[20.0, 120.0], [203.0, 174.5]]
    ";
    for model in [Model::Bare(&[25, 21]), Model::Spaced(&[61, 51], 4.0)] {
        Case::new(arcs, model).check(1e-9);
    }
}

#[test]
fn a_number_has_a_gradient_at_each_node_whose_sum_is_its_own() {
    let problem = |speed: f64| plane().problem.with("medium.speed", speed);
    let (shape, observed) = data(&problem(1600.0));
    let misfit = Misfit::least_squares(shape, observed);
    let at = |speed| {
        Runner::new()
            .gradient(&problem(speed), &["speed"], &misfit)
            .unwrap()
    };

    let gradient = at(1500.0);
    let Some(ParameterSpace::Nodes(grid)) = gradient.space("speed") else {
        panic!("the gradient is not on nodes");
    };
    assert_eq!(grid.shape(), [25, 21]);
    let sum: f64 = gradient.values("speed").unwrap().iter().sum();
    let difference = (at(1500.01).misfit() - at(1499.99).misfit()) / 0.02;
    assert!(
        (sum / difference - 1.0).abs() < 1e-6,
        "{sum} is not {difference}"
    );
}

#[test]
fn a_misfit_of_ones_own_supplies_its_adjoint_source() {
    // Σ log|u|, in the convention that conjugates it on its way in.
    let term = |_, _, u: &[Complex64]| {
        let sum = u.iter().map(|u| u.norm().ln()).sum();
        (sum, u.iter().map(|u| u / u.norm_sqr()).collect())
    };
    let case = plane().with("time_convention", "exp(+iwt)");
    let misfit = Misfit::custom(term);
    let change = noise(25 * 21, 3);
    let at = |step| {
        let problem = case.moved(0, &change, step);
        Runner::new()
            .gradient(&problem, &["speed"], &misfit)
            .unwrap()
    };
    let slope = dot(at(0.0).values("speed").unwrap(), &change);
    let difference = (at(0.01).misfit() - at(-0.01).misfit()) / 0.02;
    assert!(
        (slope / difference - 1.0).abs() < 1e-6,
        "{slope} is not {difference}"
    );
}

#[test]
fn a_cancelled_gradient_is_no_number() {
    struct AfterOne(AtomicUsize);
    impl Observer for AfterOne {
        fn ended(&self, _: &Task) {
            self.0.fetch_add(1, Ordering::Relaxed);
        }

        fn is_cancelled(&self) -> bool {
            self.0.load(Ordering::Relaxed) > 0
        }
    }
    let misfit = Misfit::linear([2, 2, 4], complex_noise(16, 1));
    let observer = AfterOne(0.into());
    let runner = Runner::new().with_observer(&observer);
    let gradient = runner
        .gradient(&plane().start(), &["speed"], &misfit)
        .unwrap();
    assert_eq!(gradient.status().unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(gradient.misfit().is_nan());
    assert!(
        gradient
            .values("speed")
            .unwrap()
            .iter()
            .all(|value| value.is_nan())
    );
}

#[test]
fn what_has_no_derivative_is_refused_by_name() {
    let start = || plane().start();
    let misfit = Misfit::linear([2, 2, 4], complex_noise(16, 1));
    let refusal = |runner: Runner, problem: Description, names: &[&str], misfit: &Misfit| {
        let error = runner.gradient(&problem, names, misfit).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        error.to_string()
    };
    let speed = &["speed"][..];
    let by_wavelength = plane()
        .problem
        .with("medium.speed", 1500.0)
        .with("grid.points_per_wavelength", 6.0);
    for (problem, names, words) in [
        (start().with("accuracy", 0.01), speed, "`accuracy`"),
        (start().with("solver.verify", true), speed, "`verify`"),
        (by_wavelength, speed, "`points_per_wavelength`"),
        (start(), &["sped"], "did you mean `speed`"),
        (start(), &["speed", "speed"], "twice"),
        (start(), &["quality"], "another way"),
        (start(), &[], "needs a parameter"),
    ] {
        let message = refusal(Runner::new(), problem, names, &misfit);
        assert!(message.contains(words), "{message}");
    }

    let message = refusal(Runner::new().with_resume(true), start(), speed, &misfit);
    assert!(message.contains("resume"), "{message}");
    for (shape, value, words) in [
        ([2, 4, 2], 1.0, "[2, 2, 4]"),
        ([2, 2, 4], f64::NAN, "all NaN"),
        ([2, 2, 4], f64::INFINITY, "infinite"),
    ] {
        let misfit = Misfit::least_squares(shape, vec![value.into(); 16]);
        let message = refusal(Runner::new(), start(), speed, &misfit);
        assert!(message.contains(words), "{message}");
    }
}
