//! What a run may and may not do to the files that it finds.

use std::fs;

use crate::support::{BASE, Folder, altered};

const RESUME: [&str; 3] = ["solve", "p.toml", "--resume"];

#[test]
fn other_files_are_never_overwritten() {
    let folder = Folder::new();
    for name in ["report.json", "field.npy", "convergence.png"] {
        folder.write(&format!("p-out/{name}"), "mine");
        folder.solve(BASE).ends(2, &[name, "not be overwritten"]);
        assert_eq!(fs::read(folder.path("p-out").join(name)).unwrap(), b"mine");
        assert_eq!(fs::read_dir(folder.path("p-out")).unwrap().count(), 1);
        fs::remove_file(folder.path("p-out").join(name)).unwrap();
    }
    folder.write("p-out/field.npy/mine", "");
    folder.solve(BASE).ends(1, &["cannot write", "field.npy"]);
    fs::remove_dir_all(folder.path("p-out/field.npy")).unwrap();
    folder
        .solve(&format!("{BASE}[receivers]\npositions = [[5, 5]]"))
        .ends(0, &[]);
    folder
        .solve(&format!("{BASE}[receivers]\nfile = 'p-out/receivers.csv'"))
        .ends(2, &["would be overwritten"]);
}

#[test]
fn a_new_problem_replaces_the_old_outputs_but_bad_input_does_not() {
    let folder = Folder::new();
    folder.write("p-out/notes.txt", "mine");
    folder.solve(&altered("10.0", "[8, 9]")).ends(0, &[]);
    let before = folder.listing("p-out");
    folder
        .solve(&format!("{BASE}amplitude = 0"))
        .ends(2, &["no source"]);
    assert_eq!(folder.listing("p-out"), before);
    folder
        .solve(&format!("{BASE}[output]\nformats = ['vtk']"))
        .ends(0, &[]);
    assert_eq!(
        folder.listing("p-out"),
        ["field.vti", "notes.txt", "report.json"]
    );
}

#[test]
fn resume_goes_by_the_physics_not_by_the_text() {
    let folder = Folder::new();
    let write_model =
        |speed| wh_io::npy::write_real(folder.path("m.npy"), &[41, 31], &[speed; 41 * 31]).unwrap();
    write_model(1500.0);
    let problem = altered("1500", "{ file = 'm.npy' }") + "[output]\nformats = []\n";
    folder.solve(&problem).ends(0, &[]);
    folder.write(
        "p.toml",
        format!(
            "# Again\n{}solver.max_iterations = 9",
            problem.replace("10.0", "10")
        )
        .replace("solver.", "[solver]\n"),
    );
    folder.run(&RESUME).ends(0, &["holds 1 of 1"]);
    folder
        .run(&[&RESUME[..], &["--set", "frequency=11"]].concat())
        .ends(2, &["different problem", "`frequency`"]);
    write_model(1501.0);
    folder
        .run(&RESUME)
        .ends(2, &["different problem", "`medium`"]);
    write_model(1500.0);
    folder.write("p-out/.waveholtz/manifest.json", r#"{"format": 2}"#);
    folder.run(&RESUME).ends(2, &["later version"]);
}

#[test]
fn a_write_that_fails_loses_no_finished_solve() {
    let folder = Folder::new();
    folder
        .solve(&(altered("10.0", "[8, 9, 10]") + "[output]\nformats = ['npy']"))
        .ends(0, &[]);
    let fields = || {
        ["0", "1", "2"]
            .map(|index| fs::read(folder.path(&format!("p-out/field_f00{index}.npy"))).unwrap())
    };
    let whole = fields();
    fs::remove_file(folder.path("p-out/field_f001.npy")).unwrap();
    folder.write("p-out/field_f001.npy/obstacle", "");
    folder.write("p-out/field_f002.npy", &whole[2][..999]);
    folder
        .run(&RESUME)
        .ends(1, &["holds 1 of 3", "cannot write", "--resume"]);
    fs::remove_dir_all(folder.path("p-out/field_f001.npy")).unwrap();
    folder.run(&RESUME).ends(0, &["holds 1 of 3"]);
    assert!(fields() == whole);
}

/// A limit on the size of files makes writes fail part-way, as a full disk does.
#[test]
#[cfg(unix)]
fn a_full_disk_leaves_no_half_file() {
    let folder = Folder::new();
    folder.write("p.toml", format!("{BASE}[output]\nformats = ['npy']"));
    let script = [
        "-c",
        "trap '' XFSZ; ulimit -f 8; exec \"$0\" solve p.toml",
        env!("CARGO_BIN_EXE_waveholtz"),
    ];
    let output = std::process::Command::new("sh")
        .args(script)
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    crate::support::Run::from(output).ends(1, &["cannot write", "field.npy"]);
    assert_eq!(folder.listing("p-out"), ["report.json"]);
    assert!(folder.json("p-out/report.json")["solves"][0]["field"].is_null());
    folder.run(&RESUME).ends(0, &[]);
    assert_eq!(folder.complex_npy("p-out/field.npy").0, "(41, 31)");
}
