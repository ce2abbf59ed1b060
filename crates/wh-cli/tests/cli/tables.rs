//! Tables of positions in a problem.

use serde_json::json;
use wh_io::table;

use crate::support::{BASE, Folder, Run};

const UNKNOWN: &str =
    "Line 7\nname,Water depth,Inline distance\nA,4,10.05\nB,6,20\nC,8,30\nD,9,31\n";

fn check(keys: &str, flags: &[&str]) -> Run {
    let folder = Folder::new();
    folder.write("r.csv", UNKNOWN);
    folder.write("p.toml", format!("{BASE}[receivers]\n{keys}"));
    folder.run(&[&["check", "p.toml"], flags].concat())
}

#[test]
fn unknown_headings_are_refused_until_columns_settles_them() {
    check("file = 'r.csv'", &[]).ends(2, &["r.csv, line 2", "`columns`"]);
    for columns in [
        "['Inline distance', 'water depth']",
        "[3, 2]",
        "[3, 'Water depth']",
    ] {
        let run = check(&format!("file = 'r.csv'\ncolumns = {columns}"), &["--json"]).ends(0, &[]);
        assert_eq!(run.json()["receivers"], 4);
        assert_eq!(
            run.json()["receiver_table"]["first_rows"][0],
            json!({"line": 3, "name": "A", "position": [10.05, 4.0]})
        );
    }
}

#[test]
fn check_shows_the_first_rows_as_they_were_understood() {
    let keys = "file = 'r.csv'\nscale = 10\ncolumns = ['Inline distance', 2]";
    let shown = check(keys, &[]).ends(0, &[]).stdout;
    for phrase in [
        "\"Inline distance\", \"Water depth\"",
        "line 3: (100.5, 40), named \"A\"",
        "line 5: (300, 80), named \"C\"",
    ] {
        assert!(shown.contains(phrase), "{shown}");
    }
    assert!(!shown.contains("line 6"), "{shown}");
}

#[test]
fn wrong_columns_are_refused() {
    for (keys, phrase) in [
        ("file = 'r.csv'\ncolumns = [3]", "the domain is 2D"),
        ("file = 'r.csv'\ncolumns = [0, 1]", "counting from 1"),
        ("file = 'r.csv'\ncolumns = [1.5, 2]", "counting from 1"),
        ("file = 'r.csv'\ncolumns = ['a', 'b']", "\"Water depth\""),
        ("positions = [[1, 2]]\ncolumns = [1, 2]", "`file` only"),
    ] {
        check(keys, &[]).ends(2, &[phrase]);
    }
}

#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn the_tables_that_were_misread_give_their_positions() {
    let data = std::path::PathBuf::from(std::env::var_os("WAVEHOLTZ_TEST_DATA").unwrap());
    let entries = std::fs::read_dir(data.join("../faults/tables")).unwrap();
    let paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let expected: &[&[f64]] = if path.ends_with("one-axis.csv") {
            &[&[50.0], &[75.0]]
        } else {
            &[&[100.5, 40.0], &[200.0, 60.25], &[300.0, 80.0]]
        };
        let table = table::read(&path, expected[0].len(), None).unwrap();
        let found: Vec<&[f64]> = table.rows().iter().map(|row| row.coordinates()).collect();
        assert_eq!(found, expected, "{path:?}");
    }
}
