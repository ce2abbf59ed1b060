//! What a run may and may not do to the files that it finds.

use std::fs;

use crate::released::folder_of_format_1;
use crate::support::{BASE, Folder, altered};
use crate::surveys::survey;

const SOLVE: [&str; 2] = ["solve", "p.toml"];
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

fn read(folder: &Folder, name: &str) -> Vec<u8> {
    fs::read(folder.path(name)).unwrap()
}

/// Changes one bit of a file, and keeps its size and its date.
fn touch_up(folder: &Folder, name: &str) -> Vec<u8> {
    let date = folder.path(name).metadata().unwrap().modified().unwrap();
    let mut bytes = read(folder, name);
    *bytes.last_mut().unwrap() ^= 1;
    folder.write(name, &bytes);
    let file = fs::File::options().write(true).open(folder.path(name));
    file.unwrap().set_modified(date).unwrap();
    bytes
}

#[test]
fn a_file_that_is_saved_over_an_output_is_no_longer_the_program_s() {
    let folder = Folder::new();
    let problem = format!("{BASE}[receivers]\npositions = [[5, 5]]");
    folder.solve(&problem).ends(0, &[]);
    let mine = touch_up(&folder, "p-out/receivers.csv");
    for arguments in [
        &SOLVE[..],
        &RESUME,
        &["solve", "p.toml", "--set", "frequency=9"],
    ] {
        folder
            .run(arguments)
            .ends(2, &["receivers.csv", "not be overwritten"]);
    }

    // A problem without receivers clears the old outputs away, but not that file.
    folder.solve(BASE).ends(0, &[]);
    assert!(!folder.path("p-out/receivers.npy").exists());
    folder.solve(&problem).ends(2, &["not be overwritten"]);
    assert_eq!(read(&folder, "p-out/receivers.csv"), mine);
}

#[test]
fn a_resumed_run_sets_a_changed_field_aside_and_solves_for_it_again() {
    let folder = Folder::new();
    folder.solve(&altered("10.0", "[8, 9]")).ends(0, &[]);
    let name = "p-out/field_f001.npy";
    let solved = read(&folder, name);
    let mine = touch_up(&folder, name);
    folder.run(&SOLVE).ends(2, &["not be overwritten"]);
    folder
        .run(&RESUME)
        .ends(0, &["holds 1 of 2", "warning:", "set-aside"]);
    assert!(read(&folder, name) == solved);
    assert!(read(&folder, "p-out/set-aside/field_f001.npy") == mine);
}

#[test]
fn a_name_that_a_killed_survey_never_reached_is_not_the_program_s() {
    let folder = Folder::new();
    survey(&folder, 2);
    let mut child = folder.run_until(&mut folder.command(&SOLVE), "p-out/field_f000_s0001.npy");
    child.kill().unwrap();
    child.wait().unwrap();

    let name = "p-out/field_f002_s0019.npy";
    assert!(!folder.path(name).exists());
    folder.write(name, "mine");
    folder.run(&RESUME).ends(2, &["not be overwritten"]);
    folder.run(&SOLVE).ends(2, &["not be overwritten"]);
    folder.solve(BASE).ends(0, &[]);
    assert_eq!(
        folder.listing("p-out"),
        [
            "convergence.png",
            "field.npy",
            "field.png",
            "field_f002_s0019.npy",
            "report.json"
        ]
    );
    assert_eq!(read(&folder, name), b"mine");
}

#[test]
#[cfg(unix)]
fn a_file_that_is_saved_during_a_run_is_set_aside() {
    let folder = Folder::new();
    survey(&folder, 2);
    let child = folder.run_until(&mut folder.command(&SOLVE), "p-out/report.json");
    let names = ["receivers.csv", "field_f002_s0019.npy"];
    for name in names {
        folder.write(&format!("p-out/{name}"), "mine");
    }
    crate::support::Run::from(child.wait_with_output().unwrap()).ends(0, &names);
    for name in names {
        assert_eq!(read(&folder, &format!("p-out/set-aside/{name}")), b"mine");
    }
    folder.run(&RESUME).ends(0, &["holds 60 of 60"]);
}

#[test]
fn solves_and_modes_leave_each_other_s_results_alone() {
    let folder = Folder::new();
    folder.write(
        "p.toml",
        altered("10.0", "10.4") + "[boundary]\ndefault = 'dirichlet'",
    );
    let run = |command, out| folder.run(&[command, "p.toml", "--out", out]);
    for [first, second] in [["modes", "solve"], ["solve", "modes"]] {
        run(first, first).ends(0, &[]);
        let before = folder.listing(first);
        run(second, first).ends(2, &["holds the results of", first]);
        assert_eq!(folder.listing(first), before);
        run(first, first).ends(0, &[]);
    }
    let mine = touch_up(&folder, "modes/modes.npy");
    run("modes", "modes").ends(2, &["not be overwritten"]);
    assert!(read(&folder, "modes/modes.npy") == mine);
}

#[test]
fn a_folder_without_receipts_is_used_again_and_loses_no_file() {
    let another = ["solve", "p.toml", "--set", "frequency=9"];
    for arguments in [&RESUME[..], &SOLVE, &another] {
        let folder = folder_of_format_1();
        folder.write("p-out/receivers.csv", "mine");
        let names = folder.listing("p-out");
        let before: Vec<_> = names
            .iter()
            .map(|name| read(&folder, &format!("p-out/{name}")))
            .collect();

        folder
            .run(arguments)
            .ends(0, &["receivers.csv", "set-aside"]);
        for (name, before) in names.iter().zip(before) {
            let is_in =
                |place| fs::read(folder.path(place).join(name)).is_ok_and(|now| now == before);
            assert!(is_in("p-out") || is_in("p-out/set-aside"), "{name}");
        }
        let again = folder.run(arguments).ends(0, &[]);
        assert!(!again.stderr.contains("set-aside"), "{}", again.stderr);
    }
}
