//! Tables of positions, as people save them.

use proptest::prelude::*;
use proptest::sample::select;
use wh_io::IoError;
use wh_io::table::{self, Column, DecimalMark, Positions, Reader};

use crate::support::{allocating, edited, edits, file_of, seeded};

const EXPECTED: [[f64; 2]; 2] = [[1200.5, 40.0], [-300.0, 7.25]];

const FORMS: &[&str] = &[
    "x,y\n1200.5,40\n-300,7.25\n",
    "1200.5,40\n-300,7.25",
    "\u{feff}X , Y\r\n1200.5, 40\r\n\r\n-300, 7.25\r\n,\r\n\u{1a}",
    "x;y\r1200,5;40\r-300;7,25\r",
    "sep=;\nLine 7;;\n;;\nDepth (m);Source X [m];\n40;1.200,5;\n7,25;−300;\n",
    "x\tz\n1 200,5\t40\n-300\t7,25\n",
    "  1200.5   40\n  -3D2   +7.25e0\n",
    "1200,5 40\n-300 7,25\n",
    "z (m)  x (m)\n40 1200.5\n7.25 -300\n",
    "# z x\n4e1 1200.5\n# moved\n7.25 -300\n",
    "# x is along the line\n1200.5 40\n-300 7.25\n",
    "Receivers of line 12\n\n1200.5 40\n-300 7.25\n",
    "Survey 2024, line 3\nx,y\n1200.5,40\n-300,7.25\n",
    "Survey of 12 May 2024\ny x\n40 1200.5\n7.25 -300\n",
    "\"x\",\"y\"\n\"1,200.5\",\"40\"\n\"-300\",\"7.25\"\n",
    "x,y\n\"1200,5\",40\n-300,\"7,25\"\n",
    ",sx,sz\n0,1200.5,40\n1,-300,7.25\n",
    "x|y\nm|m\n1200.5|40\nx|y\n-300|7.25\n",
    "A1,1200.5,40\nA2,-300,7.25\n",
    "name,y,x\n\"a;\nb\",40,1200.5\n\"c;d\",7.25,-300\n",
    "x;y\n1200.5;40\n-300;7.25\n",
    "name,x,z,date\nA,1200.5,40,Fri 3 May 2024\nB,-300,7.25,Sat 4 May 2024\n",
    "name,x,z\n#A,1200.5,40\n# B,1,2\nC,-300,7.25\n",
    "Line 7 2024\nA 1200.5 40\nB -300 7.25\n",
    "Survey of 12 May 2024\n1200.5 40\n-300 7.25\n",
    ",0,1\n0,1200.5,40\n1,-300,7.25\n",
    "\"V1\" \"V2\"\n\"1\" 1200.5 40\n\"2\" -300 7.25\n",
    "Var1,Var2\n1200.5,40\n-300,7.25\n",
    "Sensor Y Sensor X\n40 1200.5\n7.25 -300\n",
    "cdpY,cdpX,x_error\n40,1200.5,1\n7.25,-300,1\n",
    "Water depth,z_meters,x_meters\n9,40,1200.5\n9,7.25,-300\n",
    "# z x\n40,1200.5\n7.25,-300\n",
    "% columns: z, x\n40 1200.5 # first\n7.25 -300\n",
    "1200.5 ,40\n-300 ,7.25\n",
    "1200.5,\t40\n-300,\t7.25\n",
    "x y note\n1200.5 40\n-300 7.25 near the wall\n",
    "| y | x |\n|---|---|\n| 40 | 1200.5 |\n| 7.25 | -300 |\n",
];

fn read(bytes: impl AsRef<[u8]>) -> Result<Positions, IoError> {
    table::read(file_of(bytes), 2, None)
}

fn coordinates(table: &Positions) -> Vec<&[f64]> {
    table.rows().iter().map(|row| row.coordinates()).collect()
}

#[test]
fn every_form_gives_the_clean_file_s_positions() {
    for &form in FORMS {
        let little = form.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = format!("\u{feff}{form}")
            .encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect();
        for bytes in [form.as_bytes().to_vec(), little, big] {
            assert_eq!(
                coordinates(&read(bytes).unwrap_or_else(|error| panic!("{form}: {error}"))),
                EXPECTED,
                "{form}"
            );
        }
    }
}

#[test]
fn a_file_that_is_ambiguous_or_damaged_is_refused_at_its_line() {
    for (text, line, phrase) in [
        ("x;y\n1.250;40\n", 2, "ambiguous"),
        ("x\ty\n1,250\t40\n", 2, "ambiguous"),
        ("x;y\n1,5;40\n2.5;40\n", 3, "decimal comma"),
        ("x,y\n1,5,40\n", 2, "decimal commas"),
        ("1,100,40\n2,200,40\n", 1, "add a header"),
        ("x,y,z\n1,0,40\n", 1, "2D"),
        ("x,x,y\n1,0,40\n", 1, "same axis"),
        ("lat,lon\n1,40\n", 1, "which axis"),
        ("1O0,40\n200,40\n", 1, "correct"),
        ("x,y\n100,\n200,40\n", 2, "correct"),
        ("x,y\n100,40\n#N/A,40\n", 3, "not a number"),
        ("x,y\n100,40\nnan,40\n", 3, "not a number"),
        ("x,y\n100,40\n200\n", 3, "cell"),
        ("x,y\n100,40\n\"200,40\n", 3, "quote"),
        ("x,y\n", 1, "no row"),
        ("Water depth,Inline distance\n40,100\n", 1, "which axis"),
        ("Title\nTiefe Abstand\n40 100\n", 2, "which axis"),
        ("Water depth Inline distance\n40 100\n", 1, "which axis"),
        ("# elevation offset\n40,100\n", 1, "which axis"),
        ("# z is down, x is along\n40,100\n", 1, "which axis"),
        ("sx,sz,group_x,group_z\n1,2,3,4\n", 1, "same axis"),
        ("0,1\n100,40\n200,60\n", 1, "columns = [1, 2]"),
        ("A,1,2\nname,x,y\nB,3,4\n", 1, "above the header"),
        ("name,x,y\nA,,\nB,3,4\n", 2, "correct"),
        ("x,y\nNaN,NaN\n3,4\n", 2, "correct"),
        ("A 1 2\nB,3,4\nC,5,6\n", 1, "correct"),
        ("name x y gain\nA 1 2 3\n4 5 6\n", 3, "cell"),
        ("name x y\nA 1 2\nMic 2 5 6\n", 3, "cell"),
        ("# x z\n1 2\n# z x\n3 4\n", 3, "another order"),
        ("id,x,y\nA,1,2\nTotal,1,2\n", 3, "summary"),
    ] {
        let error = read(text).expect_err(text);
        assert!(
            matches!(&error, IoError::Table { line: at, reason, .. } if *at == line && reason.contains(phrase)),
            "{text}: {error}"
        );
    }
    let stated = |mark| {
        table::read(file_of("x;y\n1.250;40\n"), 2, Some(mark))
            .unwrap()
            .rows()[0]
            .coordinates()[0]
    };
    assert_eq!(
        [DecimalMark::Point, DecimalMark::Comma].map(stated),
        [1.25, 1250.0]
    );
}

#[test]
fn one_column_takes_a_decimal_comma_only_under_its_heading() {
    let read = |text| table::read(file_of(text), 1, None);
    assert_eq!(coordinates(&read("x\n1,5\n2\n").unwrap()), [[1.5], [2.0]]);
    assert!(read("1,5\n2,5\n").is_err());
    assert_eq!(coordinates(&read("Sensor X\n1,5\n").unwrap()), [[1.5]]);
    let named = read("name,x\nMic 1,50\nMic 2,75\n").unwrap();
    assert_eq!(coordinates(&named), [[50.0], [75.0]]);
    assert!(read("Mic 1,50\nMic 2,75\n").is_err());
}

#[test]
fn stated_columns_settle_a_doubt() {
    let headed = |headings: [&str; 2]| headings.map(|heading| Column::Heading(heading.into()));
    let numbered = |numbers: [usize; 2]| numbers.map(Column::Number);
    let read = |text, columns| Reader::new(2).columns(columns).read(file_of(text));
    let unknown = "Water depth,Inline distance\n40,1200.5\n7.25,-300\n";
    for (text, columns) in [
        (unknown, headed(["inline distance", "Water depth"])),
        (unknown, numbered([2, 1])),
        ("x,y,z\n1200.5,0,40\n-300,0,7.25\n", headed(["x", "z"])),
        ("x,y\n40,1200.5\n7.25,-300\n", headed(["y", "x"])),
        ("X,x,y\n1,1200.5,40\n2,-300,7.25\n", headed(["x", "y"])),
        ("0,1\n1200.5,40\n-300,7.25\n", headed(["0", "1"])),
        (
            "# Tiefe Abstand\n40;1200,5\n7,25;-300\n",
            headed(["Abstand", "Tiefe"]),
        ),
        (
            "H00 SPS 2.1\nR 7 1 1200.5 40\nR 7 2 -300 7.25\n",
            numbered([4, 5]),
        ),
        ("  x y\n0 1200.5 40\n1 -300 7.25\n", numbered([2, 3])),
    ] {
        let table = read(text, columns).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(coordinates(&table), EXPECTED, "{text}");
    }
    assert_eq!(
        read("0,1\n2,3\n", numbered([1, 2])).unwrap().rows().len(),
        2
    );

    for (columns, phrase) in [
        (headed(["Offset", "Water depth"]), "\"Inline distance\""),
        (numbered([1, 3]), "stated `columns`"),
        (numbered([1, 1]), "twice"),
        (numbered([0, 1]), "from 1"),
    ] {
        let error = read(unknown, columns).unwrap_err().to_string();
        assert!(error.contains(phrase), "{error}");
    }
}

#[test]
fn a_line_that_could_be_meant_otherwise_gets_a_warning() {
    for (text, rows, phrase) in [
        ("Line 7 2024\nA 1 2\nB 3 4\n", 2, "skipped as a title"),
        ("origin 0 0\nA 1 2\nB 3 4\n", 3, "read as a position"),
        ("0,1\n5,1\n9,1\n", 3, "read as a position"),
        ("name,x,y\nA,1,2\n#B,3,4\n", 2, "starts with `#`"),
        ("# North Sea\n1 2\n", 1, "names no axes"),
    ] {
        let table = read(text).unwrap();
        assert_eq!(table.rows().len(), rows, "{text}");
        assert!(table.warnings()[0].contains(phrase), "{text}");
    }
}

#[test]
fn names_are_kept_as_text() {
    let table = read(b"Station;x;y\n007;1;2\n\"S\xfcd \"\"1\"\"\";3;4\n").unwrap();
    assert!(
        table
            .rows()
            .iter()
            .map(|row| row.name().unwrap())
            .eq(["007", "Süd \"1\""])
    );
    assert!(table.warnings()[0].contains("Windows-1252"));
    assert_eq!(
        ["007", "a,\"b\"", "=1+1"].map(table::csv_cell),
        ["007", "\"a,\"\"b\"\"\"", "\"'=1+1\""]
    );
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn altered_files_never_panic_or_take_much_memory(form in select(FORMS.to_vec()), edits in edits(), kept in 0..120usize, dim in 1..4usize) {
        let mut bytes = edited(form.into(), edits);
        bytes.truncate(kept);
        let (outcome, allocated) = allocating(|| table::read(file_of(bytes), dim, None));
        prop_assert!(allocated < 1 << 18);
        for row in outcome.iter().flat_map(Positions::rows) {
            prop_assert!(row.coordinates().len() == dim && row.coordinates().iter().all(|x| x.is_finite()));
        }
    }
}
