//! `waveholtz modes`, and the keys for closed problems.

use crate::support::{BASE, Folder, relative_difference};

const BOX: &str = "equation = 'acoustic'\nfrequency = 2.5\nmedium.speed = 2\nboundary.default = 'dirichlet'\noutput.formats = ['npy', 'png', 'vtk']\n";

#[test]
fn every_kind_of_domain_gives_its_modes_and_their_picture() {
    let folder = Folder::new();
    let square = [
        2f64.sqrt(),
        5f64.sqrt(),
        5f64.sqrt(),
        8f64.sqrt(),
        10f64.sqrt(),
        10f64.sqrt(),
    ];
    for (domain, shape, exact) in [
        (
            "grid = { shape = [41], spacing = 0.025 }",
            &[2, 41][..],
            &[2.0, 3.0][..],
        ),
        (
            "grid = { size = [1, 1], spacing = 0.05 }",
            &[6, 21, 21],
            &square,
        ),
        (
            "grid = { size = [1, 1, 1], spacing = 0.1 }",
            &[3, 11, 11, 11],
            &[6f64.sqrt(); 3],
        ),
        (
            "mesh.rectangle = { x = [0, 1], y = [0, 1], cells = [6, 6] }",
            &[6, 72, 15],
            &square,
        ),
    ] {
        folder.write("p.toml", format!("{BOX}{domain}"));
        let found = folder
            .run(&[
                "modes",
                "p.toml",
                "--json",
                "--count",
                &exact.len().to_string(),
            ])
            .ends(0, &[])
            .json();
        assert_eq!(found, folder.json("p-modes/modes.json"));
        for (index, exact) in exact.iter().enumerate() {
            assert!(
                (found["modes"][index]["frequency"].as_f64().unwrap() / exact - 1.0).abs() < 1e-5,
                "{found}"
            );
        }
        assert_eq!(
            wh_io::npy::open(folder.path("p-modes/modes.npy"))
                .unwrap()
                .shape(),
            shape
        );
        assert!(!folder.is_marked("p-modes/modes.png"));
    }
}

#[test]
fn an_open_problem_has_no_modes_and_a_pml_no_implicit_steps() {
    let folder = Folder::new();
    folder.write("p.toml", BASE);
    folder
        .run(&["modes", "p.toml"])
        .ends(2, &["conserves energy"]);
    folder
        .run(&["solve", "p.toml", "--set", "solver.deflation=5"])
        .ends(2, &["conserves energy"]);
    folder
        .run(&["check", "p.toml", "--set", "solver.stepping=implicit"])
        .ends(2, &["PML", "--set:1"]);
    assert_eq!(folder.listing(""), ["p.toml"]);
}

#[test]
fn the_tools_change_the_work_but_not_the_field() {
    let folder = Folder::new();
    let mut results = [
        "deflation = 'auto'",
        "deflation = 8",
        "stepping = 'implicit'",
    ]
    .map(|setting| {
        // At 10 Hz the box is two wavelengths high, which is a resonance.
        let base = BASE.replace("frequency = 10.0", "frequency = 10.4");
        let field = folder.field_of(&format!(
            "{base}[boundary]\ndefault = 'neumann'\n[solver]\ntolerance = 1e-9\n{setting}"
        ));
        (
            field,
            folder.json("p-out/report.json")["solves"][0]["time_steps"].as_u64(),
        )
    })
    .into_iter();
    let plain = results.next().unwrap();
    assert!(
        results
            .all(|(field, steps)| relative_difference(&field, &plain.0) < 1e-7 && steps != plain.1)
    );
}
