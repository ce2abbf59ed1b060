//! Folders that released versions wrote.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, relative_difference};

fn stored() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/format-1")
}

/// It holds one finished solve, and the checkpoint of a second.
pub fn folder_of_format_1() -> Folder {
    let folder = Folder::new();
    let stored = stored();
    for part in ["", "p-out", "p-out/.waveholtz"] {
        for file in fs::read_dir(stored.join(part))
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .filter(|path| path.is_file())
        {
            folder.write(
                file.strip_prefix(&stored).unwrap().to_str().unwrap(),
                fs::read(&file).unwrap(),
            );
        }
    }
    folder
}

#[test]
fn a_folder_of_format_1_resumes() {
    let folder = folder_of_format_1();
    let kept = folder.complex_npy("p-out/receivers.npy").1[..2].to_vec();
    let run = folder.run(&["solve", "p.toml", "--resume"]).ends(
        0,
        &[
            "holds 1 of 2 solves",
            "iteration 5:",
            "1 solve from an older scheme",
        ],
    );
    assert!(!run.stderr.contains("iteration 0:"), "{}", run.stderr);
    let warnings = folder.json("p-out/report.json")["warnings"].to_string();
    assert!(warnings.contains("older scheme"));

    // The finished solve is kept as it was, and the other is that of the present scheme.
    let name = "p-out/field_f000.npy";
    assert!(fs::read(folder.path(name)).unwrap() == fs::read(stored().join(name)).unwrap());
    let fresh = folder
        .run(&["solve", "p.toml", "--out", "fresh"])
        .ends(0, &[]);
    assert!(!fresh.stderr.contains("older scheme"));
    let both = |name| ["p-out", "fresh"].map(|out| folder.complex_npy(&format!("{out}/{name}")).1);
    let [resumed, fresh] = both("field_f001.npy");
    assert!(relative_difference(&resumed, &fresh) < 1e-7);
    let [resumed, fresh] = both("receivers.npy");
    assert_eq!(resumed[..2], kept);
    assert!(relative_difference(&resumed[2..], &fresh[2..]) < 1e-7);
}

#[test]
fn a_solve_of_an_older_scheme_gets_no_estimate() {
    let folder = folder_of_format_1();
    folder
        .run(&["solve", "p.toml", "--resume", "--verify"])
        .ends(0, &[]);
    let solves = &folder.json("p-out/report.json")["solves"];
    assert!(solves[0]["error_estimate"].is_null() && solves[1]["error_estimate"].is_f64());
}
