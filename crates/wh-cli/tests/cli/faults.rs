//! The faults that users of wave solvers report.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::support::{Folder, Run, relative_difference};

const SQUARE: &str = "equation = 'acoustic'
frequency = 10
grid = { shape = [65, 65], spacing = 10 }
medium.speed = 1500
source = [{ position = [300, 300] }]
receivers.positions = [[403, 217], [120, 555]]
output.formats = ['npy']
";

fn solve(folder: &Folder, settings: &[&str]) -> Run {
    folder.write("p.toml", SQUARE);
    let settings = settings.iter().flat_map(|&setting| ["--set", setting]);
    folder.run(
        &["solve", "p.toml"]
            .into_iter()
            .chain(settings)
            .collect::<Vec<_>>(),
    )
}

fn result(name: &str, settings: &[&str]) -> Vec<Complex64> {
    let folder = Folder::new();
    solve(&folder, settings).ends(0, &[]);
    folder.complex_npy(&format!("p-out/{name}.npy")).1
}

#[test]
fn a_problem_that_has_no_meaningful_field_is_refused() {
    let folder = Folder::new();
    folder.write("m.f32", [0; 4000]);
    solve(&folder, &["medium.speed=1.5"]).ends(2, &["under 2", "scale"]);
    solve(&folder, &["source.position=[3000, 300]"]).ends(2, &["0 ≤ x ≤ 640, 0 ≤ y ≤ 640"]);
    solve(&folder, &["source=[]"]).ends(2, &["no source"]);
    solve(&folder, &["source.amplitude=0"]).ends(2, &["no source"]);
    solve(&folder, &["medium.speed.file=m.f32"]).ends(2, &["4000", "16900"]);
    assert_eq!(folder.listing(""), ["m.f32", "p.toml"]);
}

#[test]
fn a_coarse_grid_solves_with_a_warning_whose_cure_works() {
    let folder = Folder::new();
    let run = solve(&folder, &["frequency=40", "grid.order=2"])
        .ends(0, &["warning:", "phase error", "spacing of"]);
    assert!(
        folder.json("p-out/report.json")["warnings"][0]
            .as_str()
            .unwrap()
            .contains("phase error")
    );
    let spacing = run
        .stderr
        .split("spacing of ")
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap();
    let finer = format!("grid={{ size = [640, 640], spacing = {spacing}, order = 2 }}");
    assert!(
        !solve(&folder, &["frequency=40", &finer])
            .ends(0, &[])
            .stderr
            .contains("warning")
    );
    solve(&folder, &["frequency=30", "grid.order=2"]).ends(0, &["phase error", "or order 6"]);
    let cured = solve(&folder, &["frequency=30", "grid.order=6"]).ends(0, &[]);
    assert!(!cured.stderr.contains("warning"));
}

#[test]
fn the_amplitude_does_not_depend_on_the_spacing() {
    let fine = result("receivers", &["grid={ shape = [129, 129], spacing = 5 }"]);
    assert!(relative_difference(&fine, &result("receivers", &[])) < 1e-3);
}

#[test]
fn no_default_has_a_unit() {
    let metres = result("field", &[]);
    for (length, time) in [(1e-3, 1.0), (1e6, 1e6), (1e-7, 1e3)] {
        let settings = [
            format!("frequency={:e}", 10.0 / time),
            format!("grid.spacing={:e}", 10.0 * length),
            format!("medium.speed={:e}", 1500.0 * length / time),
            format!("source.position=[{0:e}, {0:e}]", 300.0 * length),
            "receivers.positions=[]".to_owned(),
        ];
        assert!(
            relative_difference(
                &result("field", &settings.each_ref().map(String::as_str)),
                &metres
            ) < 1e-5
        );
    }
}

#[test]
fn the_other_time_convention_conjugates_inputs_and_outputs() {
    for name in ["field", "receivers"] {
        let minus = result(
            name,
            &[
                "source.amplitude=[1, 2]",
                "boundary.x_min.dirichlet=exp(i*y/99)",
            ],
        );
        let plus = result(
            name,
            &[
                "source.amplitude=[1, -2]",
                "boundary.x_min.dirichlet=exp(-i*y/99)",
                "time_convention=exp(+iwt)",
            ],
        );
        assert!(
            relative_difference(
                &plus,
                &minus.iter().map(Complex64::conj).collect::<Vec<_>>()
            ) < 1e-12
        );
    }
}

#[test]
fn a_small_inclusion_of_very_different_density_is_stable() {
    for density in ["1e-3", "1e3"] {
        let medium = format!("medium.density=if(hypot(x - 400, y - 350) < 25, {density}, 1)");
        let direct = result("field", &[&medium, "solver.method=direct"]);
        assert!(
            relative_difference(
                &result("field", &[&medium, "solver.tolerance=1e-9"]),
                &direct
            ) < 1e-5,
            "{density}"
        );
    }
}

#[test]
fn a_solve_on_an_eigenfrequency_ends_and_names_the_resonance() {
    let omega = 300.0 * (3.0 * PI / 128.0).sin().hypot((5.0 * PI / 128.0).sin());
    for method in ["auto", "direct"] {
        let settings = [
            &format!("omega={omega}"),
            "grid.order=2",
            "boundary.default=dirichlet",
            &format!("solver.method={method}"),
        ];
        solve(&Folder::new(), &settings).ends(1, &["resonance", &format!("{omega:.4}")[..6]]);
    }
}

#[test]
fn a_solve_that_runs_out_of_iterations_reports_its_true_residual() {
    let folder = Folder::new();
    solve(
        &folder,
        &[
            "solver={ max_iterations = 1, tolerance = 1e-12 }",
            "grid.order=2",
            "boundary.default=dirichlet",
            "medium.quality=10",
        ],
    )
    .ends(1, &["not converged"]);
    let u = folder.complex_npy("p-out/field.npy").1;
    let omega = 20.0 * PI;
    let diagonal = Complex64::new(1.0, 0.1) * (omega * 10.0 / 1500.0).powi(2) - 4.0;
    let misfit = |n: usize| {
        (diagonal * u[n] + u[n - 1] + u[n + 1] + u[n - 65] + u[n + 65]
            - f64::from(n == 30 * 65 + 30))
        .norm_sqr()
    };
    let residual = (65..64 * 65)
        .filter(|n| (1..64).contains(&(n % 65)))
        .map(misfit)
        .sum::<f64>()
        .sqrt();
    let solve = &folder.json("p-out/report.json")["solves"][0];
    assert!(
        solve["converged"] == false
            && (solve["residual"].as_f64().unwrap() / residual - 1.0).abs() < 1e-4
    );
}
