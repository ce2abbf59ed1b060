//! Marmousi2, from the folder that `WAVEHOLTZ_TEST_DATA` names.

use std::path::Path;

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
