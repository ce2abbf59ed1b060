//! Resuming, checking and judging, on a study of squares.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use wh_io::plot::{Axis, Figure, LinePlot, Series};

use super::check::differences;
use super::claim::{Claim, Expect, report};
use super::study::{Sampling, Study};
use super::sweep::{Cache, measure};
use super::table::{Column, Table};
use super::{Options, Run, fit, folder, studies};

const SQUARES: Study = Study {
    name: "squares",
    title: "Squares",
    is_quick: true,
    columns: &[Column::key("x"), Column::value("y", 1e-6, 0.0)],
    cases: |sampling| {
        let last = if sampling == Sampling::Full { 6 } else { 3 };
        (1..=last).map(|x| vec![f64::from(x)]).collect()
    },
    measure: |case| Ok(vec![vec![case[0], case[0] * case[0] / 7e5]]),
    claims: |table| {
        let slope = fit::slope(&table.points("x", "y"));
        vec![Claim::paper("slope", Expect::Near(2.0, 1e-9), slope)]
    },
    figure: |table| {
        let plot = LinePlot::new(Axis::log("x"), Axis::log("y"));
        Ok(Figure::new().row([plot.series(Series::new(table.points("x", "y")))]))
    },
};

/// The same study, but any case that it computes shows as a zero.
const ZEROS: Study = Study {
    measure: |case| Ok(vec![vec![case[0], 0.0]]),
    ..SQUARES
};

fn run(out: &Path, committed: Option<&Path>) -> Run {
    Run {
        out: out.into(),
        sampling: Sampling::Default,
        cache: None,
        committed: committed.map(Into::into),
    }
}

#[test]
fn a_broken_run_keeps_its_finished_cases_and_resumes_to_the_same_table() {
    static REPEATED: AtomicBool = AtomicBool::new(false);
    let folder = tempfile::tempdir().unwrap();
    let cache = Cache::new(folder.path(), 1);
    let broken = Study {
        measure: |case| {
            if case[0] < 4.0 {
                (SQUARES.measure)(case)
            } else {
                Err("cut short".into())
            }
        },
        ..SQUARES
    };
    let error = measure(&broken, Sampling::Full, Some(&cache)).unwrap_err();
    assert!(error.to_string().contains("cut short"));

    let watched = Study {
        measure: |case| {
            REPEATED.fetch_or(case[0] < 4.0, Ordering::Relaxed);
            (SQUARES.measure)(case)
        },
        ..SQUARES
    };
    let resumed = measure(&watched, Sampling::Full, Some(&cache)).unwrap();
    assert!(!REPEATED.load(Ordering::Relaxed));
    assert_eq!(
        resumed.rows,
        measure(&SQUARES, Sampling::Full, None).unwrap().rows
    );
}

#[test]
fn damaged_cases_and_those_of_another_build_are_computed_again() {
    let folder = tempfile::tempdir().unwrap();
    let cache = Cache::new(folder.path(), 1);
    measure(&SQUARES, Sampling::Full, Some(&cache)).unwrap();
    fs::write(cache.file(&SQUARES, &[2.0]), "x,y\n2").unwrap();
    fs::write(cache.file(&SQUARES, &[5.0]), "x,y\n").unwrap();
    let computed = |cache| {
        let table = measure(&ZEROS, Sampling::Full, Some(cache)).unwrap();
        table.filter("y", |y| y == 0.0).column("x")
    };
    assert_eq!(computed(&cache), [2.0, 5.0]);
    assert_eq!(computed(&Cache::new(folder.path(), 2)).len(), 6);
}

#[test]
fn the_check_allows_rounding_and_nothing_else() {
    let committed = measure(&SQUARES, Sampling::Default, None).unwrap();
    let count = |edit: fn(&mut Table), cases| {
        let mut fresh = committed.clone();
        edit(&mut fresh);
        differences(&fresh, &committed, cases).len()
    };
    for cases in [Less, Equal, Greater] {
        assert_eq!(count(|table| table.rows[1][1] *= 1.0 + 1e-7, cases), 0);
        assert_eq!(count(|table| table.rows.reverse(), cases), 0);
        assert_eq!(count(|table| table.rows[1][1] *= 1.0 + 1e-5, cases), 1);
        assert_eq!(count(|table| table.rows[1][1] = f64::NAN, cases), 1);
        assert_eq!(count(|table| table.rows.clear(), cases), 3);
    }
    let by_cases = |edit| [Less, Equal, Greater].map(|cases| count(edit, cases));
    assert_eq!(by_cases(|table| table.rows.truncate(1)), [0, 2, 2]);
    assert_eq!(by_cases(|table| table.rows.push(vec![9.0, 1.0])), [1, 1, 0]);
}

#[test]
fn a_run_that_replaces_the_committed_tables_takes_all_of_their_cases() {
    let options = |committed, full| Options {
        only: Vec::new(),
        quick: false,
        out: None,
        committed,
        full,
        check: false,
    };
    assert_eq!(options(false, false).sampling(false), Sampling::Default);
    assert_eq!(options(false, false).sampling(true), Sampling::Committed);
    assert_eq!(options(true, false).sampling(false), Sampling::Committed);
    assert_eq!(options(false, true).sampling(true), Sampling::Full);

    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    assert!(folder::is_same(package, &package.join("src/..")));
    assert!(!folder::is_same(package, &package.join("src")));
}

#[test]
fn a_false_claim_fails_the_run_but_every_file_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let later = Study {
        name: "later",
        ..SQUARES
    };
    let error = run(folder.path(), None).all([&ZEROS, &later]).unwrap_err();
    assert_eq!(error.to_string(), "squares: a claim does not hold: slope");
    for file in ["squares.csv", "squares.png", "later.csv", "later.png"] {
        assert!(folder.path().join(file).exists(), "{file}");
    }
}

#[test]
fn the_check_reads_the_committed_table_before_it_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let run = run(folder.path(), Some(folder.path()));
    let message = || run.all([&SQUARES]).unwrap_err().to_string();
    assert!(message().contains("cannot read"));
    run.all([&SQUARES]).unwrap();
    for (text, cause) in [
        ("x,y\n1,1\n", "differences"),
        ("x,y\n1,one\n", "line 2"),
        ("x,z\n", "header"),
    ] {
        fs::write(folder.path().join("squares.csv"), text).unwrap();
        assert!(message().contains(cause), "{cause}");
    }
}

#[test]
fn missing_data_meets_no_claim() {
    let summaries = [
        fit::slope(&[]),
        fit::slope(&[(2.0, 3.0)]),
        fit::largest([]),
        fit::median(vec![]),
        fit::median(vec![0.0, 0.5, f64::NAN]),
        fit::largest([0.0, f64::NAN, 0.5]),
        fit::smallest([f64::NAN, 0.5]),
    ];
    for measured in summaries {
        for expected in [
            Expect::Near(0.0, 9.0),
            Expect::Between(-9.0, 9.0),
            Expect::Below(9.0),
            Expect::AtMost(9.0),
            Expect::AtLeast(-9.0),
        ] {
            assert!(Claim::paper("", expected, 0.5).holds());
            assert!(!Claim::paper("", expected, measured).holds());
        }
    }
}

#[test]
fn every_study_has_default_cases_among_its_full_ones_and_a_committed_table_that_meets_its_claims() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/figures");
    for study in studies::ALL {
        let is_within = |fewer, more| {
            let more = (study.cases)(more);
            (study.cases)(fewer).iter().all(|case| more.contains(case))
        };
        assert!(
            is_within(Sampling::Default, Sampling::Committed)
                && is_within(Sampling::Committed, Sampling::Full),
            "{}",
            study.name
        );
        let table =
            Table::read(&folder.join(format!("{}.csv", study.name)), study.columns).unwrap();
        let cases = (study.cases)(Sampling::Committed).len();
        assert!(table.rows.len() >= cases, "{} is thinned", study.name);
        let claims = (study.claims)(&table);
        println!("{}\n{}", study.name, report(&claims));
        assert!(!claims.iter().any(Claim::fails_the_run), "{}", study.name);
    }
}

#[test]
fn a_known_miss_is_shown_as_not_met_and_fails_only_without_data() {
    let miss = |measured| Claim::paper("level", Expect::AtMost(0.1), measured).known_miss();
    assert!(!miss(0.2).holds() && !miss(0.2).fails_the_run());
    assert!(report(&[miss(0.2)]).contains("not met"));
    assert!(miss(f64::NAN).fails_the_run());
}

#[test]
fn a_row_that_lacks_a_column_is_refused() {
    let short = Study {
        measure: |case| Ok(vec![vec![case[0]]]),
        ..SQUARES
    };
    let error = measure(&short, Sampling::Default, None).unwrap_err();
    assert!(error.to_string().contains("1 entries for 2 columns"));
}

#[test]
fn each_value_of_the_wedge_field_that_has_a_reference_is_judged() {
    let study = studies::ALL
        .iter()
        .find(|study| study.name == "wedge-field")
        .unwrap();
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/figures/wedge-field.csv");
    let committed = Table::read(&path, study.columns).unwrap();
    let failures = |table: &Table| {
        let claims = (study.claims)(table);
        claims.iter().filter(|claim| claim.fails_the_run()).count()
    };

    let mut found = Vec::new();
    for row in 0..committed.rows.len() {
        let mut wrong = committed.clone();
        wrong.rows[row][4] *= -1.0;
        let mut lacking = committed.clone();
        lacking.rows.remove(row);
        assert_eq!(failures(&wrong), failures(&lacking));
        found.push(failures(&wrong));
    }
    // The damped field has no reference at the deepest point.
    assert_eq!(found, [1, 1, 1, 0, 1, 1, 1, 1]);
}
