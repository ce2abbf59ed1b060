//! Elastic problems: their keys, their outputs and their derivatives.

use std::f64::consts::TAU;
use std::fs;

use num_complex::Complex64;
use wh_io::npy;

use crate::support::{Folder, relative_difference};

/// Water over rock, with a force in the rock. The first receiver is on the node `[10, 25]`.
pub const SEABED: &str = "equation = 'elastic'
frequency = 12
grid = { shape = [41, 31], spacing = 10 }
medium.speed = 'if(y < 105, 1500, 2400)'
medium.shear_speed = 'if(y < 105, 0, 1200)'
medium.density = 'if(y < 105, 1000, 2000)'
medium.quality = 20
boundary.y_min = 'free'
receivers.positions = [[100, 250], [333, 41], [371, 222]]
source.position = [203, 187]
source.force = [1, 2]
";

/// A uniform solid in 3D.
pub const BLOCK: &str = "equation = 'elastic'
frequency = 15
grid = { shape = [21, 17, 15], spacing = 10 }
medium = { speed = 2000, shear_speed = 1100, density = 2200 }
receivers.positions = [[180, 130, 20], [161, 17, 125], [33, 140, 111]]
source = { position = [62, 55, 48], force = [1, [0, 2], '-omega/100'], amplitude = 3 }
";

const FORCE: &str = "source.force = [1, 2]";

/// `problem` with one piece of it replaced.
pub fn changed(problem: &str, old: &str, new: &str) -> String {
    assert!(problem.contains(old), "{old}");
    problem.replacen(old, new, 1)
}

/// The values at the receivers of a problem that must converge.
#[track_caller]
fn data(folder: &Folder, problem: &str) -> Vec<Complex64> {
    folder
        .solve(&format!("{problem}\noutput.formats = []"))
        .ends(0, &[]);
    folder.complex_npy("p-out/receivers.npy").1
}

/// An array of a `.vti` file.
pub fn image_array(folder: &Folder, file: &str, name: &str) -> Vec<f64> {
    let bytes = fs::read(folder.path(file)).unwrap();
    let start = bytes.windows(3).position(|three| three == b">\n_").unwrap() + 3;
    let markup = str::from_utf8(&bytes[..start]).unwrap();
    let tag = markup.split_once(&format!("Name=\"{name}\"")).unwrap().1;
    let offset = tag
        .split_once("offset=\"")
        .unwrap()
        .1
        .split_once('"')
        .unwrap()
        .0;
    let words = bytes[start + offset.parse::<usize>().unwrap()..]
        .as_chunks()
        .0;
    let count = u64::from_le_bytes(words[0]) as usize / size_of::<f64>();
    words[1..=count]
        .iter()
        .copied()
        .map(f64::from_le_bytes)
        .collect()
}

/// Stokes's displacement in [`BLOCK`], at `offset` from a `force`.
fn stokes(offset: [f64; 3], force: [Complex64; 3]) -> [Complex64; 3] {
    let omega = TAU * 15.0;
    let r = offset.into_iter().fold(0.0, f64::hypot);
    let along: Complex64 = (0..3).map(|axis| force[axis] * offset[axis] / r).sum();
    // ∇∇ of exp(ikr)/r, times the force.
    let hessian = |k: f64, axis: usize| {
        let near = Complex64::new(-1.0, k * r) / (r * r);
        let radial = along * offset[axis] / r;
        Complex64::cis(k * r) / r * (near * force[axis] - (k * k + 3.0 * near) * radial)
    };
    let p = omega / 2000.0;
    let s = omega / 1100.0;
    [0, 1, 2].map(|axis| {
        let shear = s * s * Complex64::cis(s * r) / r * force[axis];
        (shear + hessian(s, axis) - hessian(p, axis)) / (2.0 * TAU * 2200.0 * omega * omega)
    })
}

#[test]
fn a_complex_force_gives_the_green_tensor() {
    let folder = Folder::new();
    let found = data(&folder, BLOCK);
    assert_eq!(folder.complex_npy("p-out/receivers.npy").0, "(1, 1, 3, 3)");
    let force =
        [1.0.into(), Complex64::new(0.0, 2.0), (-TAU * 0.15).into()].map(|f: Complex64| 3.0 * f);
    let offsets = [
        [118.0, 75.0, -28.0],
        [99.0, -38.0, 77.0],
        [-29.0, 85.0, 63.0],
    ];
    let expected = offsets.map(|offset| stokes(offset, force)).concat();
    assert!(relative_difference(&found, &expected) < 0.01);
}

#[test]
fn a_moment_is_couples_of_forces() {
    let folder = Folder::new();
    let found = data(
        &folder,
        &changed(SEABED, FORCE, "source.moment = [[2, 1], [1, -3]]"),
    );
    let couples = "source = [
        { position = [203.5, 187], force = [2, 1] }, { position = [202.5, 187], force = [-2, -1] },
        { position = [203, 187.5], force = [1, -3] }, { position = [203, 186.5], force = [-1, 3] }]";
    let couples = changed(
        SEABED,
        &format!("source.position = [203, 187]\n{FORCE}"),
        couples,
    );
    assert!(relative_difference(&found, &data(&folder, &couples)) < 0.01);
}

#[test]
fn the_other_time_convention_conjugates_sources_and_outputs() {
    let folder = Folder::new();
    for field in ["displacement", "pressure"] {
        let with = |convention: &str, sign: &str| {
            let keys = format!(
                "source.force = [[1, {sign}1], '2*exp({sign}i)']\nsource.amplitude = [3, {sign}4]
                time_convention = '{convention}'\noutput.field = '{field}'"
            );
            data(&folder, &changed(SEABED, FORCE, &keys))
        };
        let conjugate: Vec<_> = with("exp(+iwt)", "-").iter().map(Complex64::conj).collect();
        assert!(relative_difference(&conjugate, &with("exp(-iwt)", "")) < 1e-10);
    }
}

#[test]
fn shear_waves_have_their_own_quality() {
    let folder = Folder::new();
    let with = |keys: &str| data(&folder, &format!("{SEABED}{keys}"));
    let common = with("");
    assert!(relative_difference(&with("medium.shear_quality = 20"), &common) < 1e-4);
    // The third receiver is in the rock, where most of the field is a shear wave.
    assert!(with("medium.shear_quality = 5")[5].norm() < 0.8 * common[5].norm());
}

#[test]
fn without_shear_the_pressure_its_sides_and_its_focus_are_the_acoustic_ones() {
    let folder = Folder::new();
    let acoustic = "equation = 'acoustic'
        frequency = 15
        grid = { shape = [61, 51], spacing = 10 }
        medium.speed = '1500 + 200*exp(-((x - 250)^2 + (y - 200)^2)/100^2)'
        medium.density = 1000
        boundary = { y_min = 'free', y_max = 'rigid' }
        output.focus_region = 'x > 300 && abs(y - 260) < 80'
        receivers = { transducer = 'line', diameter = 60, direction = [-1, 0], positions = [[500, 100], [480, 400]] }
        source.transducer = 'line'
        source.diameter = 50
        source.elements.positions = [[80, 130], [80, 190], [80, 250], [80, 310], [80, 370]]
        source.focus = [400, 260]
        source.phasing = 'time-reversal'\n";
    let elastic = changed(acoustic, "'acoustic'", "'elastic'\nmedium.shear_speed = 0");
    let solve = || folder.json("p-out/report.json")["solves"][0].clone();
    let peak = || solve()["focus"]["peak"].as_f64().unwrap();

    let expected = data(&folder, acoustic);
    let expected_peak = peak();
    let spelt_out = changed(
        acoustic,
        "'free', y_max = 'rigid'",
        "'dirichlet', y_max = 'neumann'",
    );
    assert_eq!(data(&folder, &spelt_out), expected);

    let found = data(&folder, &format!("{elastic}output.field = 'pressure'"));
    assert!(relative_difference(&found, &expected) < 0.01);
    let found_peak = peak();
    assert!((found_peak / expected_peak - 1.0).abs() < 0.01);

    let points = changed(
        &elastic,
        "transducer = 'line', diameter = 60, direction = [-1, 0],",
        "",
    );
    folder.solve(&points).ends(0, &["focus: a peak"]);
    assert!((peak() / found_peak - 1.0).abs() < 1e-9);
    assert!(folder.path("p-out/focus.png").exists());
}

#[test]
fn every_output_has_the_components() {
    let folder = Folder::new();
    let formats = "output.formats = ['npy', 'vtk', 'png']";
    folder.solve(&format!("{SEABED}{formats}")).ends(0, &[]);
    let (shape, field) = folder.complex_npy("p-out/field.npy");
    assert_eq!(shape, "(41, 31, 2)");
    let (shape, receivers) = folder.complex_npy("p-out/receivers.npy");
    assert_eq!(shape, "(1, 1, 3, 2)");
    let on_the_node = &field[2 * (10 * 31 + 25)..][..2];
    assert!(relative_difference(&receivers[..2], on_the_node) < 1e-3);

    let check = folder.run(&["check", "p.toml", "--json"]).json();
    let report = folder.json("p-out/report.json");
    for keys in [&check, &report] {
        assert_eq!(keys["shape"], serde_json::json!([41, 31, 2]));
        assert_eq!(keys["components"], 2);
        assert_eq!(keys["unknowns"], field.len());
    }
    assert_eq!(report["field"], "displacement");

    let table = fs::read_to_string(folder.path("p-out/receivers.csv")).unwrap();
    let rows: Vec<&str> = table.lines().collect();
    assert_eq!(rows.len(), 7);
    assert_eq!(
        rows[0],
        "frequency,shot,receiver,x,y,component,real,imag,converged"
    );
    let value = receivers[3];
    assert_eq!(
        rows[4],
        format!("12.0,0,1,333.0,41.0,y,{:e},{:e},true", value.re, value.im)
    );

    let array = |name| image_array(&folder, "p-out/field.vti", name);
    let point = 25 * 41 + 10;
    assert_eq!(
        array("imag")[3 * point..][..3],
        [on_the_node[0].im, on_the_node[1].im, 0.0]
    );
    assert_eq!(
        array("abs")[point],
        on_the_node[0].norm().hypot(on_the_node[1].norm())
    );
    assert_eq!(
        [0, point].map(|point| array("shear_speed")[point]),
        [0.0, 1200.0]
    );

    let pressure = "output = { field = 'pressure', formats = ['npy', 'png', 'nifti'] }";
    folder.solve(&format!("{SEABED}{pressure}")).ends(0, &[]);
    assert_eq!(folder.complex_npy("p-out/field.npy").0, "(41, 31)");
    assert_eq!(folder.complex_npy("p-out/receivers.npy").0, "(1, 1, 3)");
    assert_eq!(folder.json("p-out/report.json")["field"], "pressure");
}

#[test]
fn shots_take_a_mechanism_and_resume_only_with_the_same() {
    let folder = Folder::new();
    let alone = data(&folder, SEABED);
    let shots = changed(
        SEABED,
        &format!("source.position = [203, 187]\n{FORCE}"),
        "shots = { positions = [[90, 240], [203, 187]], force = [1, 'y/93.5'] }",
    );
    let with = |more: &[&str]| folder.run(&[&["solve", "p.toml", "--resume"], more].concat());
    folder.solve(&shots).ends(0, &[]);
    let (shape, whole) = folder.complex_npy("p-out/receivers.npy");
    assert_eq!(shape, "(1, 2, 3, 2)");
    assert!(relative_difference(&whole[6..], &alone) < 1e-4);

    fs::remove_file(folder.path("p-out/field_f000_s0000.npy")).unwrap();
    with(&[]).ends(0, &["holds 1 of 2"]);
    let resumed = folder.complex_npy("p-out/receivers.npy").1;
    assert!(relative_difference(&resumed, &whole) < 1e-4);
    assert_eq!(resumed[6..], whole[6..]);

    with(&["--set", "shots.force=[0, 1]"]).ends(2, &["shots.force"]);
    with(&["--set", "shots.moment=[[1, 0], [0, 1]]"]).ends(2, &["shots.moment"]);
    with(&["--set", "output.field=pressure"]).ends(2, &["output.field"]);
}

#[test]
fn the_slowest_wave_of_the_model_s_own_samples_sets_the_spacing() {
    let folder = Folder::new();
    let in_kilometres = (0..81 * 61).map(|node| if node % 61 < 21 { 0.0 } else { 0.96 });
    npy::write_real(
        folder.path("vs.npy"),
        &[81, 61],
        &in_kilometres.collect::<Vec<f64>>(),
    )
    .unwrap();
    let sized = changed(
        SEABED,
        "shape = [41, 31], spacing = 10",
        "size = [400, 300], points_per_wavelength = 8",
    );
    for (shear_speed, spacing) in [
        ("'if(y < 105, 0, 1200)'", 12.5),
        ("{ file = 'vs.npy', spacing = 5, scale = 1000 }", 10.0),
        (
            "'500*vs'\nfields.vs = { file = 'vs.npy', spacing = 5 }",
            5.0,
        ),
        ("0", 400.0 / 26.0),
    ] {
        folder.write(
            "p.toml",
            changed(&sized, "'if(y < 105, 0, 1200)'", shear_speed),
        );
        let check = folder
            .run(&["check", "p.toml", "--json"])
            .ends(0, &[])
            .json();
        assert!(
            (check["spacing"][0].as_f64().unwrap() - spacing).abs() < 1e-9,
            "{check}"
        );
        let points = check["points_per_wavelength"].as_f64().unwrap();
        assert!((7.5..8.5).contains(&points), "{shear_speed}: {points}");
    }
}

#[test]
fn the_estimates_follow_the_error_at_a_seabed() {
    let folder = Folder::new();
    let on_grid = |grid: &str| {
        changed(
            SEABED,
            "shape = [41, 31], spacing = 10",
            &format!("size = [400, 300], {grid}"),
        )
    };
    let finest = data(&folder, &on_grid("spacing = 2"));
    let estimate = || {
        folder.json("p-out/report.json")["solves"][0]["error_estimate"]
            .as_f64()
            .unwrap()
    };

    let found = data(
        &folder,
        &format!("{}solver.verify = true", on_grid("spacing = 12.5")),
    );
    let error = relative_difference(&found, &finest);
    assert!(
        (0.5 * error..3.0 * error).contains(&estimate()),
        "{} for {error}",
        estimate()
    );

    let found = data(&folder, &format!("{}accuracy = 0.02", on_grid("order = 8")));
    assert!(estimate() <= 0.02);
    assert!(relative_difference(&found, &finest) < 0.02);
}

#[test]
fn the_gradient_by_the_shear_speed_is_what_a_finite_difference_gives() {
    const NODE: usize = 24 * 31 + 21;
    let folder = Folder::new();
    let write = |rock: f64, change: f64| {
        let speeds = (0..41 * 31).map(|node| if node % 31 < 11 { 0.0 } else { rock });
        let mut speeds: Vec<f64> = speeds.collect();
        speeds[NODE] += change;
        npy::write_real(folder.path("vs.npy"), &[41, 31], &speeds).unwrap();
    };
    let problem = changed(SEABED, "'if(y < 105, 0, 1200)'", "{ file = 'vs.npy' }");
    let arguments = [
        "gradient",
        "p.toml",
        "--observed",
        "p-out/receivers.npy",
        "--parameters",
        "shear_speed",
        "--json",
    ];
    for keys in [
        "",
        "output.field = 'pressure'\ntime_convention = 'exp(+iwt)'",
    ] {
        write(1250.0, 0.0);
        data(
            &folder,
            &format!("{problem}solver.tolerance = 1e-10\n{keys}"),
        );
        let [above, below, _] = [1.0, -1.0, 0.0].map(|change| {
            write(1210.0, change);
            folder.run(&arguments).ends(0, &[]).json()["misfit"]
                .as_f64()
                .unwrap()
        });
        let gradient = npy::open(folder.path("p-gradient/gradient_shear_speed.npy"));
        let slope = gradient.unwrap().read().unwrap().values()[NODE];
        assert!((0.5 * (above - below) / slope - 1.0).abs() < 1e-3);
    }
    folder
        .run(&[&arguments[..], &["--set", "output.field=displacement"]].concat())
        .ends(
            2,
            &["[1, 1, 3, 2] by [frequency, shot, receiver, component]"],
        );
}
