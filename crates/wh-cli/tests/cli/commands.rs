//! The command line itself.

use serde_json::Value;

use crate::support::{BASE, Folder, altered};

#[test]
fn every_listed_example_prints_a_file_that_checks_cleanly() {
    let folder = Folder::new();
    let listing = folder.run(&["example"]).ends(0, &[]).stdout;
    assert!(listing.starts_with("wedge "));
    for name in listing.lines().map(|line| line.split(' ').next().unwrap()) {
        folder.write("p.toml", folder.run(&["example", name]).ends(0, &[]).stdout);
        assert_eq!(
            folder.run(&["check", "p.toml"]).ends(0, &[]).stderr,
            "",
            "{name}"
        );
    }
    folder
        .run(&["example", "wege"])
        .ends(2, &["did you mean `wedge`?"]);
    folder
        .run(&["solve", "wedge"])
        .ends(2, &["--example wedge"]);
}

#[test]
fn the_wedge_solves_quietly_into_its_own_folder() {
    let folder = Folder::new();
    let run = folder
        .run(&["solve", "--example", "wedge", "--quiet"])
        .ends(0, &[]);
    assert_eq!(run.stdout + &run.stderr, "");
    assert_eq!(
        folder.listing("wedge-out"),
        ["convergence.png", "field.npy", "field.png", "report.json"]
    );
    assert_eq!(folder.complex_npy("wedge-out/field.npy").0, "(241, 401)");
    assert!(!folder.is_marked("wedge-out/field.png"));
}

#[test]
fn check_gives_the_worst_frequency_and_writes_nothing() {
    let folder = Folder::new();
    folder.write(
        "p.toml",
        altered("10.0", "[5, 15, 10]") + "[boundary]\ndefault = 'impedance'",
    );
    let found: Value = serde_json::from_str(
        &folder
            .run(&["check", "p.toml", "--json"])
            .ends(0, &[])
            .stdout,
    )
    .unwrap();
    assert_eq!(found["unknowns"], 41 * 31);
    assert!((found["points_per_wavelength"].as_f64().unwrap() - 10.0).abs() < 1e-9);
    assert!(found["memory_bytes"].as_u64().unwrap() > 16 * 41 * 31);
    assert_eq!(found["plans"][1]["frequency"], 10.0);
    assert_eq!(found["plans"][1]["method"], "waves-gcr");
    assert_eq!(folder.listing(""), ["p.toml"]);
}

#[test]
fn the_report_names_the_method_that_check_plans() {
    let folder = Folder::new();
    folder.write("p.toml", format!("{BASE}[boundary]\ndefault = 'dirichlet'"));
    let checked = folder.run(&["check", "p.toml"]).ends(0, &[]);
    assert!(checked.stdout.contains("waves-minres: nothing absorbs"));

    folder.run(&["solve", "p.toml"]).ends(0, &[]);
    assert_eq!(
        folder.json("p-out/report.json")["solves"][0]["method"],
        "waves-minres"
    );
}

#[test]
fn threads_and_out_are_obeyed_and_progress_is_plain_in_a_pipe() {
    let folder = Folder::new();
    folder.write("p.toml", format!("{BASE}[output]\nformats = []"));
    let run = folder
        .run(&["solve", "p.toml", "--threads", "3", "--out", "a/b"])
        .ends(0, &["iteration", "converged"]);
    assert!(!run.stderr.contains(['\x1b', '\r']));
    assert_eq!(folder.listing("a/b"), ["report.json"]);
    let report = folder.json("a/b/report.json");
    assert_eq!(report["threads"], 3);
    assert!(report["solves"][0]["field"].is_null());
}

#[test]
fn bad_arguments_exit_2() {
    let folder = Folder::new();
    folder.run(&["solve"]).ends(2, &["required"]);
    folder
        .run(&["solve", "absent.toml"])
        .ends(2, &["absent.toml"]);
    folder
        .run(&["solve", "--example", "wedge", "--threads", "0"])
        .ends(2, &["--threads"]);
    folder.write("binary.toml", [0x93, 0xff, 0]);
    folder.run(&["check", "binary.toml"]).ends(2, &["UTF-8"]);
}

#[test]
fn an_unwritable_folder_exits_1_before_the_solve() {
    let folder = Folder::new();
    folder.write("p-out", "a file");
    let run = folder.solve(BASE).ends(1, &["output folder", "--out"]);
    assert!(!run.stderr.contains("iteration"));
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = folder.run(&["completions", shell]).ends(0, &[]).stdout;
        assert!(
            script.contains("inspect") && script.contains("resume"),
            "{shell}"
        );
    }
    folder.run(&["completions", "cmd"]).ends(2, &["bash"]);
}
