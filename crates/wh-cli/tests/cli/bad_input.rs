//! Bad problem files exit 2, with the cause and the place, and leave nothing behind.

use crate::support::{BASE, Folder, altered};

#[track_caller]
pub fn assert_refused(problem: &str, phrases: &[&str]) {
    let folder = Folder::new();
    folder.solve(problem).ends(2, phrases);
    folder.run(&["check", "p.toml"]).ends(2, phrases);
    assert_eq!(folder.listing(""), ["p.toml"]);
}

#[test]
fn mistakes_in_the_text_are_shown_at_their_line() {
    let cases: [(&str, &str, &[&str]); 14] = [
        (
            "speed",
            "sped",
            &["p.toml:9:1", "sped = 1500", "did you mean `speed`?"],
        ),
        ("[grid]", "[grids]", &["p.toml:4:", "did you mean `grid`?"]),
        (
            "1500",
            "1500\ntolerance = 1e-3",
            &["p.toml:10:", "belongs under [solver]"],
        ),
        (
            "acoustic",
            "accoustic",
            &["p.toml:1:", "did you mean `acoustic`?"],
        ),
        ("equation = \"acoustic\"", "", &["p.toml", "no `equation`"]),
        ("10.0", "10.0\nomega = 3", &["p.toml:3:", "both given"]),
        ("10.0", "[10, -1]", &["p.toml:2:18", "must be positive"]),
        ("10.0", "[]", &["p.toml:2:", "empty"]),
        ("[41, 31]", "[41, 31", &["p.toml:", "invalid TOML"]),
        ("[41, 31]", "[41, 31.5]", &["p.toml:5:", "whole number"]),
        ("[41, 31]", "[41, 1]", &["p.toml:5:", "at least 2"]),
        (
            "1500",
            "'1500 + depth'",
            &["p.toml:9:17", "unknown name `depth`"],
        ),
        ("1500", "'1500 + 2*i'", &["p.toml:9:", "must be real"]),
        ("[[source]]\nposition = [200.0, 100.0]", "", &["no source"]),
    ];
    for (old, new, phrases) in cases {
        assert_refused(&altered(old, new), phrases);
    }
}

#[test]
fn positions_must_lie_in_the_domain() {
    assert_refused(
        &altered("200.0", "3000.0"),
        &["p.toml:12:", "0 ≤ x ≤ 400, 0 ≤ y ≤ 300"],
    );
    assert_refused(&altered("200.0, ", ""), &["p.toml:12:", "2D"]);
    assert_refused(
        &format!("{BASE}[receivers]\npositions = [\n[1, 1],\n[1, -1]]"),
        &["p.toml:16:", "receiver"],
    );
}

#[test]
fn bad_physics_is_blamed_on_its_key() {
    for speed in [
        "0",
        "-1500",
        "nan",
        "inf",
        "'1500 - 10*x'",
        "'1500 * sqrt(x - 5)'",
    ] {
        assert_refused(&altered("1500", speed), &["p.toml:9:", "speed"]);
    }
    assert_refused(
        &altered("1500", "1500\ndensity = 0"),
        &["p.toml:10:", "density"],
    );
    assert_refused(
        &altered("1500", "1500\ndamping = -1"),
        &["p.toml:10:", "damping"],
    );
    assert_refused(
        &altered("1500", "1500\ndensity = 2").replace("acoustic", "divergence"),
        &["p.toml:10:"],
    );
    assert_refused(
        &altered("[grid]", "[grid]\norder = 3"),
        &["p.toml:5:", "order"],
    );
    assert_refused(&format!("{BASE}amplitude = '0/0'"), &["p.toml:12:", "0/0"]);
    assert_refused(&format!("{BASE}[[source]]\nfield = '1/x'"), &["p.toml:14:"]);
    assert_refused(
        &format!("{BASE}[solver]\nsteps_per_period = 2"),
        &["p.toml:14:", "steps"],
    );
}

#[test]
fn a_grid_past_the_memory_is_refused() {
    assert_refused(
        &altered("[41, 31]", "[1000000, 1000000]"),
        &["p.toml:5:", "the limit is"],
    );
}

#[test]
fn a_bad_frequency_late_in_a_sweep_stops_it_before_it_starts() {
    assert_refused(
        &altered("1500", "'if(omega < 70, 1500, -1)'").replacen("10.0", "[10, 12]", 1),
        &["at 12 Hz"],
    );
}

#[test]
fn sizes_past_the_limits_are_refused_before_any_allocation() {
    assert_refused(
        &altered("[41, 31]", "[4000000000, 4000000000]"),
        &["p.toml:5:"],
    );
    let deep = format!("'{}1500{}'", "(".repeat(100_000), ")".repeat(100_000));
    assert_refused(&altered("1500", &deep), &["deep"]);
}

#[test]
fn bad_shots_stop_a_survey_before_it_starts() {
    let shots = |rest: &str| {
        altered(
            "[[source]]\nposition = [200.0, 100.0]",
            &format!("[shots]\npositions = {rest}"),
        )
    };
    assert_refused(
        &shots("[[10, 10], [50, 0]]\n[boundary]\ny_min = 'dirichlet'"),
        &["p.toml:12:", "shot 1", "Dirichlet"],
    );
    assert_refused(&shots("[]"), &["no position"]);
    assert_refused(
        &format!("{BASE}[shots]\npositions = [[1, 1]]"),
        &["both given"],
    );
}
