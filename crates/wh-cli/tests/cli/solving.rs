//! What the keys of a problem file do to the answer.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::support::{BASE, Folder, altered, relative_difference};

#[test]
fn a_1d_sweep_gives_the_green_function_at_its_receivers() {
    let folder = Folder::new();
    let problem = r#"
        equation = "acoustic"
        frequency = [2, "6/2"]
        grid = { shape = [201], spacing = "1/50", origin = [-2] }
        medium = { speed = 1, density = 3 }
        source = [{ position = [0.013], amplitude = [1, 2] }]
        receivers.positions = [[-1.234], [1.5]]
    "#;
    folder.solve(problem).ends(0, &[]);

    let (shape, found) = folder.complex_npy("p-out/receivers.npy");
    assert_eq!(shape, "(2, 1, 2)");
    let green =
        |k: f64, x: f64| 3.0 * Complex64::cis(k * (x - 0.013).abs()) / Complex64::new(0.0, 2.0 * k);
    let expected = [2.0, 3.0]
        .map(|hertz| [-1.234, 1.5].map(|x| Complex64::new(1.0, 2.0) * green(TAU * hertz, x)));
    assert!(relative_difference(&found, expected.as_flattened()) < 2e-3);

    let table = std::fs::read_to_string(folder.path("p-out/receivers.csv")).unwrap();
    let lines: Vec<&str> = table.lines().collect();
    assert_eq!(lines[0], "frequency,shot,receiver,x,real,imag,converged");
    assert_eq!(
        lines[4],
        format!("3.0,0,1,1.5,{:e},{:e},true", found[3].re, found[3].im)
    );

    let report = folder.json("p-out/report.json");
    assert_eq!(report["format"], 1);
    for (solve, (hertz, name)) in [(2.0, "field_f000.npy"), (3.0, "field_f001.npy")]
        .into_iter()
        .enumerate()
    {
        let solve = &report["solves"][solve];
        assert_eq!(
            (&solve["frequency"], &solve["field"]),
            (&hertz.into(), &name.into())
        );
        assert!(solve["converged"] == true && solve["residual"].as_f64().unwrap() <= 1e-6);
        assert_eq!(folder.complex_npy(&format!("p-out/{name}")).0, "(201,)");
    }
}

#[test]
fn a_complex_distributed_source_gives_its_manufactured_field_in_3d() {
    let problem = r#"
        equation = "divergence"
        omega = 7
        grid = { shape = [21, 17, 13], spacing = ["1/20", "1/16", "1/12"] }
        medium = { speed = 2, damping = "omega/2" }
        boundary = { default = "dirichlet", z_min = "neumann", z_max = "neumann" }
        [[source]]
        field = "sin(pi*x) * sin(2*pi*y) * cos(pi*z)"
        amplitude = "omega^2 * (1 + i/2) - 4 * 6*pi^2"
    "#;
    let mode = |index: usize, cells: f64| TAU / 2.0 * index as f64 / cells;
    let exact = |node: usize| {
        mode(node / 221, 20.0).sin() * mode(node / 13 % 17, 8.0).sin() * mode(node % 13, 12.0).cos()
    };
    let expected: Vec<Complex64> = (0..21 * 17 * 13).map(|node| exact(node).into()).collect();
    assert!(relative_difference(&Folder::new().field_of(problem), &expected) < 1e-4);
}

#[test]
fn different_ways_to_say_one_problem_agree() {
    let folder = Folder::new();
    let appended = |text: &str| format!("{BASE}{text}");
    let pairs = [
        (
            altered(
                "frequency = 10.0",
                "omega = '20*pi'\ntime_convention = 'exp(-iwt)'",
            ),
            appended(""),
        ),
        (
            altered("1500", "1500\nquality = 20"),
            altered("1500", "1500\ndamping = 'omega/20'"),
        ),
        (
            appended("[boundary]\nz_min = 'dirichlet'"),
            appended("[boundary]\ny_min = 'dirichlet'"),
        ),
        (
            appended("[boundary]\ndefault = { impedance = 1 }"),
            appended("[boundary]\ndefault = 'impedance'"),
        ),
        (
            appended("amplitude = '1 + i*x/200'"),
            appended("[[source]]\nposition = [200, 100]\namplitude = [0, 1]"),
        ),
        (
            appended("[solver]\nsimd = 'portable'\nsteps_per_period = 60"),
            appended("[solver]\nmethod = 'direct'"),
        ),
        (
            format!("\u{feff}{}", BASE.replace('\n', "\r\n")),
            appended(""),
        ),
    ];
    for (one, other) in pairs {
        assert!(
            relative_difference(&folder.field_of(&one), &folder.field_of(&other)) < 1e-4,
            "{one}"
        );
    }
}

#[test]
fn order_and_sides_change_the_field() {
    let folder = Folder::new();
    let base = folder.field_of(BASE);
    let second_order = folder.field_of(&altered("spacing = 10.0", "spacing = 10.0\norder = 2"));
    assert!((1e-3..0.2).contains(&relative_difference(&second_order, &base)));

    let free_surface = folder.field_of(&format!(
        "{BASE}[boundary]\ny_min = 'dirichlet'\nx_max = {{ pml = 20 }}"
    ));
    assert!(
        free_surface
            .chunks(31)
            .all(|column| column[0] == Complex64::ZERO && column[30] != Complex64::ZERO)
    );
}

#[test]
fn an_unconverged_solve_exits_1_and_keeps_its_marked_field() {
    let folder = Folder::new();
    let problem = format!(
        "{BASE}[receivers]\npositions = [[50, 50]]\n[solver]\ntolerance = 1e-12\nmax_iterations = 1"
    );
    folder.solve(&problem).ends(
        1,
        &[
            "warning: not converged at 10 Hz",
            "error: the solve did not converge",
        ],
    );

    let report = folder.json("p-out/report.json");
    assert_eq!(report["solves"][0]["converged"], false);
    assert!((1e-12..1.0).contains(&report["solves"][0]["residual"].as_f64().unwrap()));
    assert!(
        report["warnings"][0]
            .as_str()
            .unwrap()
            .contains("not converged")
    );
    assert!(folder.is_marked("p-out/field.png"));
    assert!(
        std::fs::read_to_string(folder.path("p-out/receivers.csv"))
            .unwrap()
            .ends_with(",false\n")
    );
    let best = folder.complex_npy("p-out/field.npy").1;
    assert!(relative_difference(&best, &folder.field_of(BASE)) < 0.5);
}

#[test]
fn boundary_data_alone_drives_a_sphere_under_each_of_the_papers_methods() {
    for method in ["fixed-point", "cg", "gmres"] {
        let problem = format!(
            r#"
            equation = "divergence"
            omega = 2
            grid = {{ shape = [101], spacing = 0.01, geometry = "spherical" }}
            medium.speed = 1
            boundary.default = {{ dirichlet = "i * sin(omega * r) / r" }}
            solver.method = "{method}"
            "#
        );
        let exact = |node: u8| {
            Complex64::I
                * if node == 0 {
                    2.0
                } else {
                    (0.02 * f64::from(node)).sin() / (0.01 * f64::from(node))
                }
        };
        let expected: Vec<_> = (0..=100).map(exact).collect();
        assert!(relative_difference(&Folder::new().field_of(&problem), &expected) < 1e-4);
    }
}

#[test]
fn the_stencil_is_fitted_unless_taylor_is_named() {
    let folder = Folder::new();
    let [default, fitted, taylor] =
        ["", ", stencil = 'fitted'", ", stencil = 'taylor'"].map(|key| {
            let field = folder.field_of(&format!(
            "equation = 'acoustic'\nfrequency = 1\nmedium.speed = 1\nsource = [{{ position = [1] }}]
            grid = {{ size = [30], spacing = 0.25{key} }}"
        ));
            // The phase error over 20 wavelengths.
            (field[100] / field[20]).arg().abs()
        });
    assert!(
        default == fitted && fitted < 0.02 && taylor > 0.3,
        "{fitted} {taylor}"
    );
}
