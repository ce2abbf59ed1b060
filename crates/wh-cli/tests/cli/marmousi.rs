//! Marmousi2, from the folder that `WAVEHOLTZ_TEST_DATA` names.

use std::path::Path;

use num_complex::Complex64;

use crate::support::{Folder, relative_difference};

/// A marine survey's problem: a free surface, and a source just below it.
fn problem(model: &str, layout: &str, frequency: f64, grid: &str) -> String {
    let data = std::env::var_os("WAVEHOLTZ_TEST_DATA").expect("WAVEHOLTZ_TEST_DATA is not set");
    let model = std::path::absolute(Path::new(&data).join("models").join(model)).unwrap();
    format!(
        "equation = 'acoustic'
        frequency = {frequency}
        grid = {{ {grid} }}
        medium.speed = {{ file = '{}' {layout} }}
        source = [{{ position = [8500, 40] }}]
        boundary.y_min = 'dirichlet'
        ",
        model.display()
    )
}

#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn the_raw_model_at_5_hz_agrees_with_the_direct_solver() {
    let folder = Folder::new();
    let problem = problem(
        "marmousi2_20m_851x176.f32",
        ", shape = [851, 176]",
        5.0,
        "spacing = 20, order = 2",
    );
    let field = |solver: &str| {
        folder.field_of(&format!(
            "{problem}boundary.default = 'impedance'\nsolver.{solver}"
        ))
    };
    assert!(relative_difference(&field("tolerance = 1e-9"), &field("method = 'direct'")) < 1e-6);
}

#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn the_npy_model_at_15_hz_solves_with_the_defaults() {
    let folder = Folder::new();
    folder
        .solve(&problem(
            "marmousi2_10m_1701x351.npy",
            "",
            15.0,
            "spacing = 10",
        ))
        .ends(0, &[]);
    assert!(
        folder.json("p-out/report.json")["solves"][0]["residual"]
            .as_f64()
            .unwrap()
            <= 1e-6
    );
    assert_eq!(folder.complex_npy("p-out/field.npy").0, "(1701, 351)");
    assert!(!folder.is_marked("p-out/field.png"));
}

#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn the_raw_model_described_wrongly_is_named_as_such() {
    let folder = Folder::new();
    let check = |layout: &str| {
        folder.write(
            "p.toml",
            problem("marmousi2_20m_851x176.f32", layout, 5.0, "spacing = 20"),
        );
        folder.run(&["check", "p.toml"])
    };
    assert_eq!(check(", shape = [851, 176]").ends(0, &[]).stderr, "");
    check(", shape = [176, 851]").ends(2, &["warning:", "shape = [851, 176]"]);
    check(", shape = [176, 851], axes = 'yx'").ends(0, &["warning:", "shape = [851, 176]"]);
    check(", shape = [851, 176], byte_order = 'big'").ends(2, &["byte_order = \"little\""]);
}

#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn the_full_segy_model_solves_as_it_was_downloaded() {
    let folder = Folder::new();
    let problem = problem(
        "marmousi2_1.25m.segy.gz",
        ", spacing = 1.25, scale = 1000",
        10.0,
        "points_per_wavelength = 6",
    );
    assert_eq!(folder.field_of(&problem).len(), 994 * 206);
}

/// The error against `fields/marmousi2-KIND.csv`, weighted by the root of the distance from the source.
fn error_from_the_full_model(kind: &str, spacing: f64) -> f64 {
    let data = std::env::var_os("WAVEHOLTZ_TEST_DATA").expect("WAVEHOLTZ_TEST_DATA is not set");
    let data = std::path::absolute(data).unwrap();
    let table = std::fs::read_to_string(data.join(format!("fields/marmousi2-{kind}.csv"))).unwrap();
    let numbers = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    let rows: Vec<Vec<f64>> = table.lines().skip(1).map(numbers).collect();
    let positions: Vec<_> = rows.iter().map(|row| &row[..2]).collect();

    let model = |name: &str| {
        let path = data.join(format!("models/marmousi2_{name}.segy.gz"));
        format!(
            "{{ file = '{}', spacing = 1.25, scale = 1000 }}",
            path.display()
        )
    };
    let speed = model("1.25m");
    let density = if kind == "plain" {
        "1".into()
    } else {
        model("1.25m_density")
    };
    let top = if kind == "free" { "dirichlet" } else { "pml" };
    let folder = Folder::new();
    let run = folder.solve(&format!(
        "equation = 'acoustic'
        frequency = 10
        grid = {{ size = [17000, 3500], spacing = {spacing} }}
        medium = {{ speed = {speed}, density = {density} }}
        boundary.y_min = '{top}'
        source.position = [8500, 50]
        receivers.positions = {positions:?}
        output.formats = []"
    ));
    assert!(!run.ends(0, &[]).stderr.contains("warning"));

    let (_, found) = folder.complex_npy("p-out/receivers.npy");
    let weighted = |(row, found): (&Vec<f64>, Complex64)| {
        let weight = (row[0] - 8500.0).hypot(row[1] - 50.0).sqrt();
        (weight * found, weight * Complex64::new(row[2], row[3]))
    };
    let (found, expected): (Vec<_>, Vec<_>) = rows.iter().zip(found).map(weighted).unzip();
    relative_difference(&found, &expected)
}

#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn the_full_model_gives_the_reference_fields_on_coarse_grids() {
    for (kind, coarse) in [("open", 22.1), ("plain", 22.1), ("free", 17.1)] {
        for (spacing, limit) in [(coarse, 0.01), (12.5, 0.003)] {
            let error = error_from_the_full_model(kind, spacing);
            println!("{kind} at {spacing} m: {error:.5}");
            assert!(error < limit, "{kind} at {spacing} m: {error}");
        }
    }
}

#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn the_elastic_model_solves_with_its_water_layer() {
    let data = std::env::var_os("WAVEHOLTZ_TEST_DATA").expect("WAVEHOLTZ_TEST_DATA is not set");
    let data = std::path::absolute(data).unwrap();
    let [speed, shear_speed, density] = ["", "_vs", "_density"].map(|kind| {
        let path = data.join(format!("models/marmousi2_1.25m{kind}.segy.gz"));
        format!(
            "{{ file = '{}', spacing = 1.25, scale = 1000 }}",
            path.display()
        )
    });
    let folder = Folder::new();
    let problem = format!(
        "equation = 'elastic'
        frequency = 2
        grid.points_per_wavelength = 6
        medium = {{ speed = {speed}, shear_speed = {shear_speed}, density = {density}, quality = 50 }}
        boundary.y_min = 'free'
        source = {{ position = [8500, 50], moment = [[1, 0], [0, 1]] }}
        receivers.positions = [[4000, 50], [7000, 50], [10000, 50], [8500, 1500], [12000, 2500]]
        solver = {{ tolerance = 1e-3, verify = true }}"
    );
    folder.solve(&problem).ends(0, &["estimated error"]);
    let report = folder.json("p-out/report.json");
    assert!(report["solves"][0]["error_estimate"].as_f64().unwrap() < 0.05);
    assert_eq!(folder.complex_npy("p-out/receivers.npy").0, "(1, 1, 5, 2)");
}
