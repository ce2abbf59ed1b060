//! Transducers, arrays and attenuation, against Rayleigh's integral and plane waves.

use std::f64::consts::{LN_10, PI, TAU};

use serde_json::Value as Json;
use wh_survey::{Complex64, Description, ErrorKind, Results, Runner};

/// In water at 500 kHz.
const WAVENUMBER: f64 = TAU * 500e3 / 1500.0;

/// Water at six points a wavelength, 18 mm along x and 14 mm across.
const TANK: &str = "
equation = 'acoustic'
frequency = 500e3
medium = { speed = 1500, density = 1000 }
solver.tolerance = 1e-5
grid = { shape = [37, 29, 29], spacing = 5e-4, origin = [0, -0.007, -0.007] }
receivers.positions = [[0.009, 0, 0], [0.0123, 0.0021, -0.0017], [0.016, -0.003, 0.004], [0.0175, 0.005, 0.0002]]
";

/// The same in 2D, with a wedge of bone between x = 8 and about 12 mm.
const WEDGE: &str = "
equation = 'acoustic'
frequency = 500e3
grid = { shape = [81, 61], spacing = 4e-4, origin = [0, -0.012] }
receivers.positions = [[0.024, 0.002]]
[medium]
speed = 'if(x > 0.008 && x < 0.012 + y/4, 2800, 1500)'
density = 'if(x > 0.008 && x < 0.012 + y/4, 1850, 1000)'
";

fn problem(base: &str, more: &str) -> Description {
    Description::from_toml(&format!("{more}\n{base}"))
}

#[track_caller]
fn solved(runner: Runner, description: &Description) -> Results {
    let results = runner
        .solve(description)
        .unwrap_or_else(|error| panic!("{error}"));
    results.status().unwrap();
    results
}

fn data(description: &Description) -> Vec<Complex64> {
    solved(Runner::new(), description).receivers()
}

fn first_solve(results: &Results) -> Json {
    serde_json::from_str::<Json>(&results.report_json()).unwrap()["solves"][0].take()
}

fn error(found: &[Complex64], exact: &[Complex64]) -> f64 {
    assert_eq!(found.len(), exact.len());
    let squares = found
        .iter()
        .zip(exact)
        .map(|(found, exact)| (found - exact).norm_sqr());
    (squares.sum::<f64>() / exact.iter().map(|exact| exact.norm_sqr()).sum::<f64>()).sqrt()
}

/// Rayleigh's integral for a unit pressure, by the midpoint rule. `face(s, t)` gives a point and the density of the
/// area there, for s and t from 0 to 1.
fn rayleigh(face: impl Fn(f64, f64) -> ([f64; 3], f64), at: [f64; 3]) -> Complex64 {
    const NODES: usize = 200;
    let middle = |index: usize| (index as f64 + 0.5) / NODES as f64;
    let term = |index: usize| {
        let (point, area) = face(middle(index / NODES), middle(index % NODES));
        let range = (0..3).fold(0.0, |sum, axis| (at[axis] - point[axis]).hypot(sum));
        Complex64::cis(WAVENUMBER * range) * area / range
    };
    let sum: Complex64 = (0..NODES * NODES).map(term).sum();
    -Complex64::I * WAVENUMBER / TAU * sum / (NODES * NODES) as f64
}

#[test]
fn faces_at_any_angle_give_rayleighs_integral() {
    // A frame that looks along (6, 2, -3), about a point off the nodes.
    let placed = |centre: [f64; 3], [a, b, c]: [f64; 3]| {
        let axes = [[6.0, 2.0, -3.0], [3.0, -6.0, 2.0], [2.0, 3.0, 6.0]];
        [0, 1, 2].map(|k| centre[k] + (a * axes[0][k] + b * axes[1][k] + c * axes[2][k]) / 7.0)
    };
    let centre = [0.00231, -0.00043, 0.00112];
    let tilted = format!("position = {centre:?}, direction = [6, 2, -3]");
    let cap = |s: f64, t: f64| {
        let widest = (4.5_f64 / 10.0).asin();
        let (sine, cosine) = (s * widest).sin_cos();
        let point = [1.0 - cosine, sine * (TAU * t).cos(), sine * (TAU * t).sin()];
        (point.map(|x| 0.01 * x), 1e-4 * sine * widest * TAU)
    };
    let ring = |s: f64, t: f64| {
        let r = 0.002 + 0.002 * s;
        (
            placed(centre, [0.0, r * (TAU * t).cos(), r * (TAU * t).sin()]),
            TAU * r * 0.002,
        )
    };
    let rectangle = |s: f64, t: f64| {
        (
            placed(centre, [0.0, 0.007 * (s - 0.5), 0.0003 * (t - 0.5)]),
            0.007 * 0.0003,
        )
    };

    let bowl = "transducer = 'bowl', diameter = 0.009, radius_of_curvature = 0.01";
    type Face<'a> = &'a dyn Fn(f64, f64) -> ([f64; 3], f64);
    let cases: [(String, Face); 4] = [
        (
            format!("{bowl}, position = [0, 0, 0], direction = [1, 0, 0]"),
            &cap,
        ),
        (format!("{bowl}, {tilted}"), &|s, t| {
            (placed(centre, cap(s, t).0), cap(s, t).1)
        }),
        (
            format!("transducer = 'ring', diameter = 0.008, inner_diameter = 0.004, {tilted}"),
            &ring,
        ),
        (
            format!(
                "transducer = 'rectangle', size = [0.007, 0.0003], side_direction = [3, -6, 2], {tilted}"
            ),
            &rectangle,
        ),
    ];
    let receivers = [
        [0.009, 0.0, 0.0],
        [0.0123, 0.0021, -0.0017],
        [0.016, -0.003, 0.004],
        [0.0175, 0.005, 0.0002],
    ];
    for (keys, face) in cases {
        let found = data(&problem(TANK, &format!("source = [{{ {keys} }}]")));
        let error = error(&found, &receivers.map(|at| rayleigh(face, at)));
        assert!(error < 3e-3, "{keys}: {error}");
    }
}

#[test]
fn an_arc_has_its_strength_on_any_grid_or_mesh_and_in_either_convention() {
    let arc = "
        equation = 'acoustic'
        frequency = 500e3
        medium = { speed = 1500, density = 1000 }
        receivers.positions = [[0.0121, 0.0003]]
        [[source]]
        transducer = 'arc'
        position = [0.0021, 0.0003]
        direction = [1, 0]
        diameter = 0.01
        radius_of_curvature = 0.01
        pressure = [3, 4]
    ";
    // At the centre of curvature, p = (k p₀/2) H₀(kR) times the arc's length.
    let phase = WAVENUMBER * 0.01;
    let unit = phase * PI / 6.0 * Complex64::new(libm::j0(phase), libm::y0(phase));
    let grid = |spacing: f64| {
        format!("grid = {{ size = [0.016, 0.012], spacing = {spacing}, origin = [0, -0.006] }}")
    };
    let mesh = "mesh.rectangle = { x = [-0.012, 0.028], y = [-0.02, 0.02], cells = [26, 26] }";
    for (domain, unit, tolerance) in [
        (grid(5e-4), unit, 1e-3),
        (grid(1.7e-4), unit, 1e-3),
        (
            grid(5e-4) + "\ntime_convention = 'exp(+iwt)'",
            unit.conj(),
            1e-3,
        ),
        // Its impedance sides reflect.
        (mesh.to_owned(), unit, 2e-2),
    ] {
        let error = error(
            &data(&problem(arc, &domain)),
            &[unit * Complex64::new(3.0, 4.0)],
        );
        assert!(error < tolerance, "{domain}: {error}");
    }
}

#[test]
fn a_plane_wave_has_the_wavenumber_of_its_attenuation() {
    let line = "
        frequency = [250e3, 500e3]
        grid = { shape = [201], spacing = 1e-4 }
        source = [{ position = [0.001] }]
        receivers.positions = [[0.005], [0.015]]
        solver.tolerance = 1e-10
    ";
    let decibel = LN_10 / 20.0;
    let cases: [(&str, &dyn Fn(f64) -> f64); 5] = [
        ("attenuation = 300, attenuation_unit = 'Np/m'", &|_| 300.0),
        (
            "attenuation = '900 + 0*x', attenuation_unit = 'dB/m'",
            &|_| 900.0 * decibel,
        ),
        ("attenuation = 8, attenuation_unit = 'dB/cm'", &|_| {
            800.0 * decibel
        }),
        (
            "attenuation = 20, attenuation_unit = 'dB/cm/MHz', attenuation_power = 1.3",
            &|f| 2000.0 * decibel * (f / 1e6).powf(1.3),
        ),
        (
            "attenuation = 3, attenuation_unit = 'dB/wavelength'",
            &|f| 3.0 * decibel * f / 2300.0,
        ),
    ];
    for (keys, alpha) in cases {
        // The second speed goes through the filter.
        for (equation, speed) in [
            ("acoustic", "2300"),
            ("acoustic", "'if(x < 0.0023, 1500, 2300)'"),
            ("divergence", "2300"),
        ] {
            let medium = format!("equation = '{equation}'\nmedium = {{ speed = {speed}, {keys} }}");
            for (pair, f) in data(&problem(line, &medium)).chunks(2).zip([250e3, 500e3]) {
                let exact =
                    (Complex64::I * Complex64::new(TAU * f / 2300.0, alpha(f)) * 0.01).exp();
                assert!(
                    error(&[pair[1] / pair[0]], &[exact]) < 2e-4,
                    "{medium} at {f}"
                );
            }
        }
    }
}

fn array(keys: &str) -> String {
    let positions: Vec<[f64; 2]> = (-7..=7).map(|k| [0.002, 0.0014 * f64::from(k)]).collect();
    format!(
        "transducer = 'line', diameter = 0.0012, direction = [1, 0], elements.positions = {positions:?}, {keys}"
    )
}

#[test]
fn time_reversal_brings_every_element_into_step_and_its_table_repeats_it() {
    for convention in ["exp(-iwt)", "exp(+iwt)"] {
        let with = |keys: String| problem(WEDGE, &keys).with("time_convention", convention);
        let source = |keys: &str| with(format!("source = [{{ {} }}]", array(keys)));
        let folder = tempfile::tempdir().unwrap();
        let runner = Runner::new().with_folder(folder.path());
        let reversed = solved(
            runner,
            &source("focus = [0.024, 0.002], phasing = 'time-reversal'"),
        )
        .receivers();

        // No phases can give more than the sum of the elements' amplitudes.
        let each = data(&with(format!("shots = {{ {} }}", array("pressure = 1"))));
        let best: f64 = each.iter().map(|value| value.norm()).sum();
        assert!((reversed[0].norm() / best - 1.0).abs() < 1e-4);
        assert!(data(&source("focus = [0.024, 0.002]"))[0].norm() < 0.8 * best);

        let table = folder.path().join("phases.csv");
        let again = with(format!(
            "source = [{{ transducer = 'line', diameter = 0.0012, elements.file = {table:?} }}]"
        ));
        let again = solved(Runner::new(), &again);
        assert!(error(&again.receivers(), &reversed) < 1e-4 && again.warnings().is_empty());
    }
}

#[test]
fn in_water_geometric_phases_are_in_step() {
    let water = |keys: String| {
        problem(WEDGE, &keys)
            .with("medium.speed", 1500.0)
            .with("medium.density", 1000.0)
    };
    let focused = data(&water(format!(
        "source = [{{ {} }}]",
        array("focus = [0.024, 0.002]")
    )));
    let each = data(&water(format!("shots = {{ {} }}", array("pressure = 1"))));
    assert!(focused[0].norm() > 0.999 * each.iter().map(|value| value.norm()).sum::<f64>());
}

#[test]
fn elements_as_shots_and_as_receivers_are_reciprocal() {
    let elements = "{ transducer = 'arc', diameter = 0.004, radius_of_curvature = 0.005, focus = [0.01, 0.001], \
                    positions = [[0.0021, -0.003], [0.027, 0.0052]] }";
    let base = WEDGE.replace("receivers.positions = [[0.024, 0.002]]", "");
    let found = data(&problem(
        &base,
        &format!("shots = {elements}\nreceivers = {elements}"),
    ));
    assert!(error(&[found[1]], &[found[2]]) < 1e-3, "{found:?}");
}

#[test]
fn a_table_gives_directions_amplitudes_and_phases_as_people_head_them() {
    let lists = "positions = [[0.002, -0.003], [0.003, 0.004]], directions = [[1, 0.5], [2, -1]], \
                 amplitudes = [0.5, 2], phases = [0, '-pi/2']";
    let with = |keys: &str| {
        problem(
            WEDGE,
            &format!(
                "source = [{{ transducer = 'line', diameter = 0.002, elements = {{ {keys} }} }}]"
            ),
        )
    };
    let expected = data(&with(lists));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("array.csv");
    for text in [
        "Name;X (mm);Y (mm);Normal X;Normal Y;Amplitude;Phase (°)\nA;2;-3;1;0,5;0,5;0\nB;3;4;2;-1;2;-90\n",
        "phase_deg amp dz dx x z\n0 0.5 0.5 1 2 -3\n270 2 -1 2 3 4\n",
    ] {
        std::fs::write(&path, text).unwrap();
        let results = solved(
            Runner::new(),
            &with(&format!("file = {path:?}, scale = 1e-3")),
        );
        assert!(
            error(&results.receivers(), &expected) < 1e-5 && results.warnings().is_empty(),
            "{text}"
        );
    }
}

#[test]
fn the_focus_is_that_of_rayleighs_integral() {
    let bowl = "source = [{ transducer = 'bowl', diameter = 0.013, radius_of_curvature = 0.01, position = [0, 0.0002, 0], \
                direction = [1, 0, 0] }]";
    let results = solved(
        Runner::new(),
        &problem(TANK, bowl).with("output.focus_region", "x > 0.007"),
    );
    let focus = &first_solve(&results)["focus"];
    let number = |key: &str, axis: usize| focus[key][axis].as_f64().unwrap();

    let widest = 0.65_f64.asin();
    let cap = |s: f64, t: f64| {
        let (sine, cosine) = (s * widest).sin_cos();
        let point = [1.0 - cosine, sine * (TAU * t).cos(), sine * (TAU * t).sin()];
        (point.map(|x| 0.01 * x), 1e-4 * sine * widest * TAU)
    };
    let exact = |x: f64, y: f64| rayleigh(cap, [x, y, 0.0]).norm();
    let x = number("position", 0);
    let peak = focus["peak"].as_f64().unwrap();
    assert!((peak / exact(x, 0.0) - 1.0).abs() < 2e-3);
    assert!(exact(x, 0.0) > exact(x - 1e-4, 0.0).max(exact(x + 1e-4, 0.0)));
    assert!((number("position", 1) - 0.0002).abs() < 2e-5);
    assert!((exact(x, 0.5 * number("widths", 2)) / peak - 0.5).abs() < 3e-3);
    assert_eq!(focus["cut_off"], serde_json::json!([true, false, false]));

    let squares = results
        .field(0, 0)
        .unwrap()
        .iter()
        .map(|value| value.norm_sqr());
    let mut pairs = squares.zip(results.intensity(0, 0).unwrap());
    assert!(pairs.all(|(square, intensity)| (3e6 * intensity - square).abs() <= 1e-12 * square));
}

#[test]
fn mistakes_are_named() {
    let line = |keys: &str| {
        problem(
            WEDGE,
            &format!("source = [{{ transducer = 'line', {keys} }}]"),
        )
    };
    let sound = "position = [0.002, 0], direction = [1, 0], diameter = 0.01";
    let lossy = |value: f64| line(sound).with("medium.attenuation", value);
    for (description, words) in [
        (
            line("position = [0.002, 0], direction = [1, 1], diameter = 0.01"),
            "reaches outside",
        ),
        (
            line("position = [0.002, 0], direction = [1, 0], diameter = 10"),
            "millimetres",
        ),
        (
            line("position = [2, 0], direction = [1, 0], diameter = 0.01"),
            "millimetres",
        ),
        (
            problem(WEDGE, "source = [{ position = [2, 0] }]").with("grid.spacing", 0.4),
            "millimetres",
        ),
        (
            line("position = [0.002, 0], direction = [0, 0], diameter = 0.01"),
            "direction is zero",
        ),
        (
            line("position = [0.002, 0], diameter = 0.01"),
            "`direction`",
        ),
        (
            line(&format!("{sound}, inner_diameter = 0.02")),
            "inner diameter",
        ),
        (
            line(&format!("{sound}, radius_of_curvature = 0.02")),
            "does not apply",
        ),
        (
            line(&format!("{sound}, phasing = 'time-reversal'")),
            "`focus`",
        ),
        (line(sound).with("source.0.transducer", "disc"), "for 3D"),
        (
            problem(
                WEDGE,
                "source = [{ position = [0.002, 0], diameter = 0.01 }]",
            ),
            "transducer only",
        ),
        (lossy(4.0), "`attenuation_unit`"),
        (
            lossy(400.0).with("medium.attenuation_unit", "dB/cm"),
            "check its unit",
        ),
    ] {
        let error = Runner::new().check(&description).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Input && error.to_string().contains(words),
            "no {words} in {error}"
        );
    }

    let warns = |keys: &str| {
        let findings = Runner::new().check(&line(keys)).unwrap();
        findings
            .warnings()
            .iter()
            .any(|warning| warning.contains("cuts through bone"))
    };
    assert!(warns(
        "position = [0.007, 0], direction = [1, 1], diameter = 0.01"
    ));
    assert!(!warns(
        "position = [0.0072, 0], direction = [1, 0], diameter = 0.01"
    ));
}
