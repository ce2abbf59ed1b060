//! `--verify` and `accuracy`, against exact solutions.

use std::f64::consts::{PI, TAU};
use std::fs;

use num_complex::Complex64;
use serde_json::Value;

use crate::support::{BASE, Folder, altered, relative_difference};

/// A unit source at x = 0.3 on a line with k = 10π. Its other keys follow.
const LINE: &str = "equation = 'acoustic'\nfrequency = 5\nsource = [{ position = [0.3] }]
receivers.positions = [[0.05], [0.71], [1.33], [1.9]]\noutput.formats = ['npy']\n";

fn on_the_line() -> Vec<Complex64> {
    let k = 5.0 * TAU;
    let green = |x: f64| Complex64::cis(k * (x - 0.3).abs()) / Complex64::new(0.0, 2.0 * k);
    [0.05, 0.71, 1.33, 1.9].map(green).to_vec()
}

/// The plane wave `exp(12ix)` in a square of triangles.
const SQUARE: &str = "equation = 'acoustic'\nomega = 12\nmedium.speed = 1\noutput.formats = ['npy']
mesh.rectangle = { x = [0, 1], y = [0, 1], cells = [4, 4] }
boundary = { default = 'neumann', x_min = { dirichlet = 1 }, x_max = 'impedance' }\n";

/// Five shots at two frequencies, over a step in the speed.
pub const SURVEY: &str = "equation = 'acoustic'\nfrequency = [7, 9]\naccuracy = 0.01
grid.size = [600, 400]\nmedium.speed = 'if(y > 230 + x/9, 2200, 1500)'\noutput.formats = ['npy']
shots.positions = [[100, 50], [200, 50], [300, 50], [400, 50], [500, 50]]
receivers.positions = [[20, 90], [170, 130], [350, 340], [580, 120]]\n";

fn solves(folder: &Folder) -> Vec<Value> {
    folder.json("p-out/report.json")["solves"]
        .as_array()
        .unwrap()
        .clone()
}

fn estimate(folder: &Folder) -> f64 {
    solves(folder)[0]["error_estimate"].as_f64().unwrap()
}

fn error_at_receivers(folder: &Folder, exact: &[Complex64]) -> f64 {
    relative_difference(&folder.complex_npy("p-out/receivers.npy").1, exact)
}

fn error_in_the_square(folder: &Folder) -> f64 {
    let field = folder.complex_npy("p-out/field.npy").1;
    let bytes = fs::read(folder.path("p-out/points.npy")).unwrap();
    let start = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
    let exact: Vec<Complex64> = (bytes[start..].as_chunks().0.iter().step_by(2))
        .map(|&x| Complex64::cis(12.0 * f64::from_le_bytes(x)))
        .collect();
    relative_difference(&field, &exact)
}

#[track_caller]
fn assert_within_a_factor_of_2(estimate: f64, error: f64) {
    assert!(
        error > 1e-4 && (0.5..2.0).contains(&(estimate / error)),
        "{estimate} for {error}"
    );
}

#[test]
fn verify_sees_the_grid_the_layers_and_the_tolerance() {
    let folder = Folder::new();
    for fault in [
        "grid = { size = [2], spacing = 0.005, order = 2 }",
        "grid = { size = [2], spacing = 0.025, order = 4 }",
        "grid = { size = [2], spacing = 0.02 }\nboundary.default = { pml = 4 }",
        "grid = { size = [2], spacing = 0.02 }\nsolver = { tolerance = 0.05, method = 'gmres' }",
    ] {
        folder
            .solve(&format!("{LINE}medium.speed = 1\n{fault}"))
            .ends(0, &[]);
        assert!(solves(&folder)[0]["error_estimate"].is_null());
        let unverified = folder.complex_npy("p-out/field.npy");

        folder
            .run(&["solve", "p.toml", "--verify"])
            .ends(0, &["estimated error: ", "% at the receivers"]);
        assert_eq!(folder.complex_npy("p-out/field.npy"), unverified);
        assert_within_a_factor_of_2(
            estimate(&folder),
            error_at_receivers(&folder, &on_the_line()),
        );
    }
}

#[test]
fn verify_takes_a_model_on_the_nodes_and_a_finished_run() {
    let folder = Folder::new();
    folder.write("c.f32", 1f32.to_le_bytes().repeat(81));
    let keys = "medium.speed.file = 'c.f32'\ngrid = { shape = [81], spacing = 0.025, order = 4 }";
    folder.solve(&format!("{LINE}{keys}")).ends(0, &[]);

    let arguments = ["solve", "p.toml", "--verify", "--resume"];
    folder.run(&arguments).ends(0, &["verifying on a grid"]);
    let first = estimate(&folder);
    assert_within_a_factor_of_2(first, error_at_receivers(&folder, &on_the_line()));

    let again = folder.run(&arguments).ends(0, &["estimated error"]);
    assert!(!again.stderr.contains("converged"), "{}", again.stderr);
    assert_eq!(estimate(&folder), first);
}

#[test]
fn on_a_mesh_the_field_is_judged_and_the_degree_raised() {
    let folder = Folder::new();
    folder
        .solve(&format!("{SQUARE}mesh.degree = 3\nsolver.verify = true"))
        .ends(0, &["% in the field"]);
    assert_within_a_factor_of_2(estimate(&folder), error_in_the_square(&folder));

    // At degree 1 these triangles cannot even carry the wave.
    folder
        .solve(&format!("{SQUARE}mesh.degree = 1\naccuracy = 1e-3"))
        .ends(0, &[]);
    assert!(error_in_the_square(&folder) <= estimate(&folder) && estimate(&folder) <= 1e-3);
}

#[test]
fn the_error_of_a_polygon_counts_where_its_curve_is_known() {
    // The field is `y² - x²`, so slowly does it swing, and that is 1 on the hyperbola at the top.
    let folder = Folder::new();
    let bowl = "equation = 'acoustic'\nomega = 1e-3\nmedium.speed = 1\noutput.formats = []
        mesh.layers = { x = [-1.5, 1.5], columns = 3, interfaces = [0, 'sqrt(1 + x^2)'], rows = [2] }
        mesh.degree = 3\nsolver.method = 'direct'
        boundary = { default = { dirichlet = 'y^2 - x^2' }, y_max = { dirichlet = 1 } }
        receivers.positions = [[0, 0.9], [0.3, 0.7], [-0.2, 0.8], [0, 0.5]]\n";
    let exact = [0.81, 0.4, 0.6, 0.25].map(Complex64::from);

    folder
        .solve(&format!("{bowl}solver.verify = true"))
        .ends(0, &[]);
    assert!(error_at_receivers(&folder, &exact) > 0.01);
    assert_within_a_factor_of_2(estimate(&folder), error_at_receivers(&folder, &exact));

    folder.solve(&format!("{bowl}accuracy = 0.01")).ends(0, &[]);
    assert!(error_at_receivers(&folder, &exact) < 0.01);
}

#[test]
fn accuracy_is_met_at_each_order_and_in_both_conventions() {
    let folder = Folder::new();
    for order in [2, 6, 8] {
        let problem = format!(
            "{LINE}medium.speed = 1\naccuracy = 2e-3\ngrid = {{ size = [2], order = {order} }}"
        );
        folder
            .solve(&format!("time_convention = 'exp(+iwt)'\n{problem}"))
            .ends(0, &[]);
        let exact: Vec<_> = on_the_line().iter().map(Complex64::conj).collect();
        assert!(error_at_receivers(&folder, &exact) < 2e-3 && estimate(&folder) <= 2e-3);

        let report = folder.json("p-out/report.json");
        let nodes = folder.complex_npy("p-out/field.npy").1.len();
        assert_eq!(report["shape"][0], nodes);
        assert!((report["spacing"][0].as_f64().unwrap() * (nodes - 1) as f64 - 2.0).abs() < 1e-12);
    }
}

#[test]
fn order_4_owns_up_to_its_layers() {
    let folder = Folder::new();
    let problem = format!("{LINE}medium.speed = 1\ngrid = {{ size = [2], order = 4 }}\n");
    folder
        .solve(&format!("{problem}accuracy = 5e-3"))
        .ends(0, &[]);
    assert!(error_at_receivers(&folder, &on_the_line()) < 5e-3);

    folder
        .solve(&format!("{problem}accuracy = 2e-3"))
        .ends(1, &["orders 6 and 8"]);
    assert_within_a_factor_of_2(
        estimate(&folder),
        error_at_receivers(&folder, &on_the_line()),
    );
}

#[test]
fn accuracy_is_met_on_a_radial_grid() {
    let folder = Folder::new();
    let problem = LINE.replace("[0.3]", "[0]")
        + "medium.speed = 1\naccuracy = 0.01\ngrid = { size = [2], geometry = 'spherical' }";
    folder.solve(&problem).ends(0, &[]);
    let radii = [0.05, 0.71, 1.33, 1.9];
    let found = folder.complex_npy("p-out/receivers.npy").1;
    let weighted: Vec<_> = found.iter().zip(radii).map(|(u, r)| u * r).collect();
    let exact = radii.map(|r| -Complex64::cis(5.0 * TAU * r) / (4.0 * PI));
    assert!(relative_difference(&weighted, &exact) < 0.01);
}

#[test]
fn a_grid_that_is_fine_enough_is_kept() {
    let folder = Folder::new();
    folder
        .solve(&format!("accuracy = 0.01\n{BASE}"))
        .ends(0, &[]);
    let report = folder.json("p-out/report.json");
    assert_eq!(report["shape"], serde_json::json!([41, 31]));
    assert_eq!(report["spacing"], serde_json::json!([10.0, 10.0]));
}

#[test]
fn a_few_shots_stand_for_a_survey_which_resumes_on_its_grid() {
    let folder = Folder::new();
    folder
        .solve(SURVEY)
        .ends(0, &["6 solves that stand for all 10"]);
    let all = solves(&folder);
    let errors: Vec<f64> = all
        .iter()
        .map(|solve| solve["error_estimate"].as_f64().unwrap())
        .collect();
    assert_eq!(all[2]["error_estimate_shots"], serde_json::json!([2]));
    assert_eq!(all[6]["error_estimate_shots"], serde_json::json!([0, 2, 4]));
    assert_eq!(errors[6], errors[5].max(errors[7]).max(errors[9]));

    let receivers = folder.complex_npy("p-out/receivers.npy");
    for name in ["field_f000_s0002.npy", "field_f001_s0003.npy"] {
        fs::remove_file(folder.path("p-out").join(name)).unwrap();
    }
    let run = folder
        .run(&["solve", "p.toml", "--resume"])
        .ends(0, &["holds 8 of 10"]);
    assert_eq!(run.stderr.matches("converged").count(), 2, "{}", run.stderr);
    assert_eq!(folder.complex_npy("p-out/receivers.npy"), receivers);
    assert_eq!(solves(&folder)[6]["error_estimate"], errors[6]);

    // The state of the search only saves time.
    fs::write(folder.path("p-out/.waveholtz/refinement.json"), "{").unwrap();
    folder.run(&["solve", "p.toml", "--resume"]).ends(0, &[]);
    assert_eq!(folder.complex_npy("p-out/receivers.npy"), receivers);
}

#[test]
fn an_accuracy_out_of_reach_keeps_the_best_field() {
    let folder = Folder::new();
    folder
        .solve(&format!(
            "{LINE}medium.speed = 1\naccuracy = 1e-13\ngrid.size = [2]"
        ))
        .ends(
            1,
            &[
                "is not met: the estimated error is",
                "the best result is in",
            ],
        );
    assert!(error_at_receivers(&folder, &on_the_line()) < 1e-4);
    assert!(estimate(&folder) > 1e-13 && solves(&folder)[0]["converged"] == true);
    assert!(
        folder.json("p-out/report.json")["warnings"]
            .to_string()
            .contains("is not met")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn short_of_memory_it_keeps_the_best_field() {
    let folder = Folder::new();
    // Order 2 needs millions of nodes for this, and in 1D the direct method takes them quickly.
    folder.write(
        "p.toml",
        "equation = 'acoustic'\nfrequency = 1\naccuracy = 1e-4\ngrid = { size = [400], order = 2 }
        medium.speed = 1\nboundary.default = 'impedance'\nsource = [{ position = [1] }]
        solver.method = 'direct'\noutput.formats = ['npy']",
    );
    let script = "ulimit -v 600000; exec \"$0\" solve p.toml --threads 1";
    let mut shell = std::process::Command::new("sh");
    shell
        .args(["-c", script, env!("CARGO_BIN_EXE_waveholtz")])
        .current_dir(folder.path(""));
    crate::support::Run::from(shell.output().unwrap())
        .ends(1, &["is not met: the estimated error is", "memory"]);

    let unknowns = folder.complex_npy("p-out/field.npy").1.len();
    assert_eq!(folder.json("p-out/report.json")["unknowns"], unknowns);
    assert!(estimate(&folder) > 1e-4);
}

#[test]
fn a_finer_solve_that_fails_gives_way_to_the_last_that_did_not() {
    let folder = Folder::new();
    // Each level has a tighter tolerance, and so takes more iterations.
    let problem = format!(
        "{LINE}medium.speed = 1\naccuracy = 0.01\ngrid = {{ size = [2], order = 2 }}\nsolver.method = 'fixed-point'"
    );
    folder.solve(&problem).ends(0, &[]);
    let needed = solves(&folder)[0]["iterations"].as_u64().unwrap();
    let finest = folder.json("p-out/report.json")["unknowns"]
        .as_u64()
        .unwrap();

    folder
        .solve(&format!(
            "{problem}\nsolver.max_iterations = {}",
            needed * 4 / 5
        ))
        .ends(1, &["going back", "raise `max_iterations`"]);
    let unknowns = folder.complex_npy("p-out/field.npy").1.len();
    assert_eq!(folder.json("p-out/report.json")["unknowns"], unknowns);
    assert!((unknowns as u64) < finest && solves(&folder)[0]["converged"] == true);
}

#[test]
fn check_tells_where_accuracy_starts() {
    let folder = Folder::new();
    folder.write("p.toml", SURVEY);
    let found = folder
        .run(&["check", "p.toml", "--json"])
        .ends(0, &[])
        .json();
    assert_eq!(found["accuracy"], 0.01);
    assert!((4.0..7.0).contains(&found["points_per_wavelength"].as_f64().unwrap()));
    assert!(
        folder
            .run(&["check", "p.toml"])
            .stdout
            .contains("starts from this grid")
    );
}

#[test]
fn bad_requests_are_refused() {
    let folder = Folder::new();
    let asking = |accuracy: &str, rest: &str| format!("accuracy = {accuracy}\n{rest}");
    for (problem, phrase) in [
        (asking("0", BASE), "between 0 and 1"),
        (asking("5", BASE), "asks for 1%"),
        (asking("true", BASE), "`accuracy`"),
        (asking("0.01", &altered("spacing = 10.0", "")), "`size`"),
        (
            asking("0.01", &altered("shape = [41, 31]\nspacing = 10.0", "")),
            "`size`",
        ),
        (
            asking("0.01", BASE) + "[solver]\nsteps_per_period = 40",
            "cannot go with `accuracy`",
        ),
        (
            format!("{BASE}[solver]\naccuracy = 0.01"),
            "at the top of the file",
        ),
        (
            format!("{BASE}[solver]\nverify = 'yes'"),
            "`true` or `false`",
        ),
    ] {
        folder.solve(&problem).ends(2, &[phrase]);
    }
    folder
        .run(&["modes", "--example", "room", "--set", "accuracy=0.01"])
        .ends(2, &["cannot go with modes"]);
}
