//! Problems that are described in memory, and results that stay there.

use std::f64::consts::{PI, TAU};
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use wh_io::npy;
use wh_survey::{
    Array, Complex64, Description, ErrorKind, Observer, Progress, Results, Runner, Task, Value,
};

const SHAPE: [usize; 2] = [41, 31];

/// A field on `SHAPE` with no symmetry.
fn speed(least: f64) -> Array {
    let at = |node: usize| least + 3.0 * (node / SHAPE[1]) as f64 + 7.0 * (node % SHAPE[1]) as f64;
    Array::new(&SHAPE, (0..SHAPE[0] * SHAPE[1]).map(at).collect()).unwrap()
}

/// Two frequencies, two shots and three receivers.
fn line() -> Description {
    let receivers = vec![50.0, 20.0, 205.0, 20.0, 350.0, 133.0];
    Description::new()
        .with("equation", "acoustic")
        .with("frequency", [8.0, 11.0])
        .with("grid.spacing", 10.0)
        .with("medium.speed", speed(1500.0))
        .with("shots.positions", [[100.0, 50.0], [300.0, 50.0]])
        .with(
            "receivers.positions",
            Array::new(&[3, 2], receivers).unwrap(),
        )
        .with("output.formats", ["npy"])
}

#[track_caller]
fn solved(runner: Runner, description: &Description) -> Results {
    let results = runner
        .solve(description)
        .unwrap_or_else(|error| panic!("{error}"));
    results.status().unwrap();
    results
}

fn complex_npy(path: &Path) -> Vec<Complex64> {
    let parts = npy::open_complex(path).unwrap().read().unwrap();
    let pairs = parts.values().chunks(2);
    pairs.map(|pair| Complex64::new(pair[0], pair[1])).collect()
}

fn json(text: &str) -> serde_json::Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn a_point_source_gives_the_greens_function_in_either_convention() {
    let k = TAU * 10.0 / 1500.0;
    let distances = [200.0, 333.0, 450.0];
    let problem = Description::from_toml("equation = 'acoustic'\nfrequency = 10")
        .with("grid.spacing", 10.0)
        .with(
            "medium.speed",
            Array::new(&[81, 61], vec![1500.0; 81 * 61]).unwrap(),
        )
        .with(
            "source",
            [Value::table([("position", [200.0, 300.0].into())])],
        )
        .with("receivers.positions", distances.map(|r| [200.0 + r, 300.0]));

    for (convention, sign) in [("exp(-iwt)", 1.0), ("exp(+iwt)", -1.0)] {
        let results = solved(
            Runner::new(),
            &problem.clone().with("time_convention", convention),
        );
        assert_eq!(results.receivers_shape(), [1, 1, 3]);

        for (found, r) in results.receivers().into_iter().zip(distances) {
            // -(i/4) H₀⁽¹⁾(kr), or its conjugate.
            let exact = Complex64::new(libm::y0(k * r), -sign * libm::j0(k * r)) / 4.0;
            assert!(
                (found - exact).norm() < 1e-3 * exact.norm(),
                "{found} is not {exact}"
            );
        }
        // The first receiver is the node [40, 30].
        let at_node = results.field(0, 0).unwrap()[40 * 61 + 30];
        assert!((at_node - results.receivers()[0]).norm() < 1e-12);
    }
}

#[test]
fn a_source_array_gives_a_manufactured_solution() {
    // u = sin(πx) solves u'' + ω²u = (ω² - π²) sin(πx).
    let exact: Vec<f64> = (0..=100)
        .map(|node| (PI * node as f64 / 100.0).sin())
        .collect();
    let problem = Description::from_toml("equation = 'divergence'\nomega = 5\nmedium.speed = 1")
        .with("grid.shape", Array::new(&[1], vec![101.0]).unwrap())
        .with("grid.spacing", 0.01)
        .with("boundary.default", "dirichlet")
        .with("source.field", Array::new(&[101], exact.clone()).unwrap())
        .with("source.amplitude", Complex64::new(0.0, 25.0 - PI * PI));

    let results = solved(Runner::new(), &problem);
    let field = results.field(0, 0).unwrap();
    assert_eq!(field.len(), exact.len());
    for (found, exact) in field.iter().zip(exact) {
        assert!(
            (found - Complex64::I * exact).norm() < 1e-5,
            "{found} is not {exact}i"
        );
    }
}

#[test]
fn results_in_memory_are_those_of_a_problem_file_and_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    npy::write_real(at("vp.npy"), &SHAPE, speed(1500.0).values()).unwrap();
    let text = "equation = 'acoustic'
        frequency = [8, 11]
        grid.spacing = 10
        medium.speed.file = 'vp.npy'
        shots.positions = [[100, 50], [300, 50]]
        receivers.positions = [[50, 20], [205, 20], [350, 133]]
        output.formats = ['npy']";
    std::fs::write(at("line.toml"), text).unwrap();

    let file = Description::from_file(at("line.toml")).unwrap();
    let written = solved(Runner::new().with_folder(at("out")), &file);
    let kept = solved(Runner::new(), &line());

    assert_eq!(kept.layout().shape(), SHAPE);
    assert_eq!(kept.receivers(), complex_npy(&at("out/receivers.npy")));
    for (frequency, shot) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let name = format!("out/field_f00{frequency}_s000{shot}.npy");
        assert_eq!(
            kept.field(frequency, shot).unwrap(),
            complex_npy(&at(&name))
        );
    }
    assert_eq!(written.field(0, 0), None);

    let report = json(&std::fs::read_to_string(at("out/report.json")).unwrap());
    assert_eq!(json(&written.report_json()), report);
    assert_eq!(
        json(&kept.report_json())["solves"][3]["history"],
        report["solves"][3]["history"]
    );
}

#[test]
fn an_array_is_placed_on_any_domain_as_a_file_is() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("vp.npy");
    let in_km = speed(1500.0).values().iter().map(|c| c / 1000.0).collect();
    let in_km = Array::new(&SHAPE, in_km).unwrap();
    npy::write_real(&path, &SHAPE, in_km.values()).unwrap();

    for domain in [
        "grid.spacing = 10",
        "grid.spacing = 7",
        "grid.points_per_wavelength = 9",
        "mesh.rectangle = { x = [0, 300], y = [0, 400], cells = [3, 4] }",
    ] {
        let text = format!(
            "equation = 'acoustic'
            frequency = 8
            {domain}
            source.position = [100, 50]
            medium.speed = {{ file = '{}', spacing = 10, axes = 'yx', scale = 1000 }}",
            path.display()
        );
        let from_file = Description::from_toml(&text);
        let from_array = from_file.clone().with("medium.speed.array", in_km.clone());

        let expected = solved(Runner::new(), &from_file);
        let found = solved(Runner::new(), &from_array);
        assert!(
            found.field(0, 0).unwrap() == expected.field(0, 0).unwrap(),
            "{domain}"
        );
    }
}

#[test]
fn a_radial_grid_takes_an_array() {
    let text = "equation = 'acoustic'
        frequency = 10
        grid = { shape = [101], spacing = 4, geometry = 'spherical' }
        source.field = 'exp(-(x/20)^2)'
        medium.speed = '1500 + x'";
    let formula = Description::from_toml(text);
    let values = (0..101)
        .map(|node| 1500.0 + 4.0 * f64::from(node))
        .collect();
    let array = formula
        .clone()
        .with("medium.speed", Array::new(&[101], values).unwrap());

    let expected = solved(Runner::new(), &formula);
    let found = solved(Runner::new(), &array);
    assert_eq!(found.field(0, 0).unwrap(), expected.field(0, 0).unwrap());
}

/// Cancels as soon as the second frequency iterates, and keeps the notes.
#[derive(Default)]
struct Impatient {
    has_had_enough: AtomicBool,
    notes: Mutex<Vec<String>>,
}

impl Observer for Impatient {
    fn note(&self, text: &str) {
        self.notes.lock().unwrap().push(text.to_owned());
    }

    fn progress(&self, task: &Task, _progress: &Progress) {
        self.has_had_enough
            .fetch_or(task.frequency() == 1, Ordering::Relaxed);
    }

    fn is_cancelled(&self) -> bool {
        self.has_had_enough.load(Ordering::Relaxed)
    }
}

#[test]
fn a_cancelled_survey_keeps_its_solves_and_resumes_with_the_same_arrays_only() {
    let folder = tempfile::tempdir().unwrap();
    let runner = Runner::new()
        .with_folder(folder.path())
        .with_resume(true)
        .with_fields(true);
    let problem = line().with("solver.frequencies_at_once", 1);

    let observer = Impatient::default();
    let cut_short = runner
        .clone()
        .with_observer(&observer)
        .solve(&problem)
        .unwrap();
    assert_eq!(cut_short.status().unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(cut_short.field(0, 1).is_some() && cut_short.field(1, 1).is_none());
    assert!(
        cut_short.receivers()[6..]
            .iter()
            .all(|value| value.is_nan())
    );
    assert!(observer.notes.lock().unwrap()[1].starts_with("problem at 8 Hz"));

    let mut values = speed(1500.0).values().to_vec();
    values[700] += 1e-9;
    let other = problem
        .clone()
        .with("medium.speed", Array::new(&SHAPE, values).unwrap());
    let refusal = runner.solve(&other).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Input);
    assert!(
        refusal.to_string().contains("differs in `medium`"),
        "{refusal}"
    );

    // The same numbers are the same problem, whether they come as a list or as an array.
    let same = problem
        .clone()
        .with("frequency", Array::new(&[2], vec![8.0, 11.0]).unwrap());
    let resumed = solved(runner, &same);
    assert!(resumed.field(0, 1).is_none() && resumed.field(1, 1).is_some());
    assert_eq!(
        resumed.receivers(),
        solved(Runner::new(), &problem).receivers()
    );
}

#[test]
fn a_solve_that_does_not_converge_still_gives_its_field() {
    let problem = line()
        .with("solver.method", "gmres")
        .with("solver.max_iterations", 1)
        .with("boundary.default", "impedance");
    let results = Runner::new().solve(&problem).unwrap();

    assert_eq!(
        results.status().unwrap_err().kind(),
        ErrorKind::NotConverged
    );
    assert!(results.field(1, 1).unwrap().iter().any(|u| u.norm() > 0.0));
    assert!(
        results
            .warnings()
            .iter()
            .any(|text| text.starts_with("not converged"))
    );
}

#[test]
fn bad_values_are_refused_with_their_key() {
    let ones = |shape: &[usize]| Array::new(shape, vec![1.0; shape.iter().product()]).unwrap();
    let mut gap = speed(1500.0).values().to_vec();
    gap[2 * SHAPE[1] + 5] = f64::NAN;

    let cases: [(&str, Value, &str); 10] = [
        (
            "medium.speed",
            Array::new(&SHAPE, gap).unwrap().into(),
            "NaN at index [2, 5]",
        ),
        ("medium.speed", ones(&[2, 2, 2, 2]).into(), "has 4 axes"),
        ("medium.speed", ones(&[0, 3]).into(), "in this array"),
        (
            "medium.density",
            ones(&[31, 41]).into(),
            "the array has 31 × 41 values",
        ),
        (
            "receivers.positions",
            ones(&[2, 3]).into(),
            "has 3 numbers, but the domain is 2D",
        ),
        (
            "receivers.positions",
            ones(&[2]).into(),
            "must be a list of positions",
        ),
        ("equation", ones(&[2]).into(), "but it is an array"),
        ("frequency", f64::NAN.into(), "`frequency` must be finite"),
        ("medium.sped", 1500.into(), "did you mean `speed`?"),
        ("medium speed", 1500.into(), "is not a key"),
    ];
    for (key, value, phrase) in cases {
        let error = Runner::new().check(&line().with(key, value)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        assert!(
            error.to_string().contains(phrase),
            "no {phrase:?} in:\n{error}"
        );
    }
    assert!(Array::new(&[2, 3], vec![0.0; 5]).is_err());
}

#[test]
fn a_variant_leaves_its_original_alone() {
    let original = line();
    let slower = original
        .clone()
        .with("medium.speed", speed(750.0))
        .with("omega", TAU * 11.0);

    let points = |problem| {
        Runner::new()
            .check(problem)
            .unwrap()
            .points_per_wavelength()
    };
    assert!((points(&original) - 1500.0 / 110.0).abs() < 1e-9);
    assert!((points(&slower) - 750.0 / 110.0).abs() < 1e-9);
}

#[test]
fn the_modes_of_a_string_are_its_harmonics() {
    let string = Description::from_toml("equation = 'divergence'\nfrequency = 2.1")
        .with("grid.spacing", 0.01)
        .with("medium.speed", Array::new(&[101], vec![2.0; 101]).unwrap())
        .with("boundary.default", "dirichlet");
    let modes = Runner::new().modes(&string, 3).unwrap();
    modes.status().unwrap();

    let found = modes.spectrum().modes();
    assert_eq!(found.len(), 3);
    for (mode, hertz) in found.iter().zip([1.0, 2.0, 3.0]) {
        assert!((mode.omega() / TAU - hertz).abs() < 1e-6);
    }
}

#[test]
fn a_problem_and_its_results_can_cross_threads() {
    let problem = line();
    let results = std::thread::spawn(move || solved(Runner::new(), &problem));
    assert_eq!(results.join().unwrap().frequencies(), [8.0, 11.0]);
}

/// Cancels once it has heard a note that starts with `cue`.
struct Cued {
    cue: &'static str,
    has_heard: AtomicBool,
}

impl Cued {
    fn new(cue: &'static str) -> Self {
        Self {
            cue,
            has_heard: false.into(),
        }
    }
}

impl Observer for Cued {
    fn note(&self, text: &str) {
        self.has_heard
            .fetch_or(text.starts_with(self.cue), Ordering::Relaxed);
    }

    fn is_cancelled(&self) -> bool {
        self.has_heard.load(Ordering::Relaxed)
    }
}

/// The same line with a grid that is left to `accuracy`.
fn line_to_an_accuracy() -> Description {
    let model = Value::table([("array", speed(1500.0).into()), ("spacing", 10.0.into())]);
    line()
        .with("grid", Value::table([]))
        .with("medium.speed", model)
        .with("accuracy", 3e-3)
}

#[test]
fn an_accuracy_gives_fields_on_the_grid_that_it_chose() {
    let results = solved(Runner::new(), &line_to_an_accuracy());
    let nodes: usize = results.layout().shape().iter().product();
    assert_eq!(results.field(1, 1).unwrap().len(), nodes);

    let fine = line_to_an_accuracy().with("grid.spacing", 5.0);
    let fine = solved(Runner::new(), &fine).receivers();
    let found = results.receivers();
    let change: f64 = found
        .iter()
        .zip(&fine)
        .map(|(a, b)| (a - b).norm_sqr())
        .sum();
    let size: f64 = fine.iter().map(Complex64::norm_sqr).sum();
    assert!(change > 0.0 && (change / size).sqrt() < 3e-3);
}

#[test]
fn a_cancelled_refinement_keeps_the_coarser_fields_and_resumes_on_the_finer_grid() {
    let folder = tempfile::tempdir().unwrap();
    let runner = Runner::new()
        .with_folder(folder.path())
        .with_resume(true)
        .with_fields(true);
    let problem = line_to_an_accuracy();
    let unbroken = solved(Runner::new(), &problem);

    let observer = Cued::new("refining");
    let cut_short = runner
        .clone()
        .with_observer(&observer)
        .solve(&problem)
        .unwrap();
    assert_eq!(cut_short.status().unwrap_err().kind(), ErrorKind::Cancelled);
    let coarse = cut_short.field(1, 1).unwrap();
    assert!(coarse.len() < unbroken.field(1, 1).unwrap().len());
    assert_eq!(
        complex_npy(&folder.path().join("field_f001_s0001.npy")),
        coarse
    );

    let observer = Impatient::default();
    let _ = runner
        .clone()
        .with_observer(&observer)
        .solve(&problem)
        .unwrap();
    let first_size = format!(" {} unknowns", coarse.len());
    assert!(
        !observer
            .notes
            .lock()
            .unwrap()
            .concat()
            .contains(&first_size)
    );

    let resumed = solved(runner, &problem);
    assert_eq!(resumed.layout().shape(), unbroken.layout().shape());
    assert_eq!(resumed.receivers(), unbroken.receivers());
}

#[test]
fn a_cancelled_verification_keeps_the_results() {
    let observer = Cued::new("verifying");
    let runner = Runner::new().with_observer(&observer);
    let cut_short = runner.solve(&line().with("solver.verify", true)).unwrap();
    assert_eq!(cut_short.status().unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(
        cut_short.receivers(),
        solved(Runner::new(), &line()).receivers()
    );
}
