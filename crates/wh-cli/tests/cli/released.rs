//! Folders that released versions wrote.

use std::fs;
use std::path::Path;

use crate::support::{Folder, relative_difference};

/// It holds one finished solve, and the checkpoint of a second.
#[test]
fn a_folder_of_format_1_resumes() {
    let folder = Folder::new();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/format-1");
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
    let run = folder
        .run(&["solve", "p.toml", "--resume"])
        .ends(0, &["holds 1 of 2 solves", "iteration 5:"]);
    assert!(!run.stderr.contains("iteration 0:"), "{}", run.stderr);
    folder
        .run(&["solve", "p.toml", "--out", "fresh"])
        .ends(0, &[]);
    for name in ["field_f000.npy", "field_f001.npy", "receivers.npy"] {
        let [resumed, fresh] =
            ["p-out", "fresh"].map(|out| folder.complex_npy(&format!("{out}/{name}")).1);
        assert!(relative_difference(&resumed, &fresh) < 1e-7, "{name}");
    }
}
