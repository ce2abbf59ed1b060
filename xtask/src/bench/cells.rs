//! The wording of the tables' cells.

use super::peers::Cost;

/// The header of the rows that `speed_up` and `left_out` make.
pub const BESIDE_A_PEER: [&str; 5] = ["Case", "WaveHoltz", "Peer", "Ratio", "Target"];

pub fn duration(seconds: f64) -> String {
    format!("{seconds:.*} s", if seconds < 1.0 { 3 } else { 2 })
}

pub fn cost(cost: Cost) -> String {
    format!("{}, {:.0} MB", duration(cost.seconds), cost.bytes / 1e6)
}

pub fn billions(rate: f64) -> String {
    format!("{:.2} G/s", rate / 1e9)
}

pub fn millions(rate: f64) -> String {
    format!("{:.0} M/s", rate / 1e6)
}

/// A relative error.
pub fn off_by(error: f64) -> String {
    format!("{:.*}% off", if error < 0.1 { 2 } else { 0 }, 100.0 * error)
}

pub fn times(ratio: f64) -> String {
    format!("{ratio:.*} ×", if ratio < 10.0 { 2 } else { 0 })
}

pub fn verdict(measured: String, met: bool) -> String {
    if met {
        measured
    } else {
        format!("{measured} (**missed**)")
    }
}

pub fn speed_up(name: &str, ours: String, theirs: String, ratio: f64, target: f64) -> [String; 5] {
    [
        name.into(),
        ours,
        theirs,
        verdict(times(ratio), ratio >= target),
        format!("{} ×", (100.0 * target).round() / 100.0),
    ]
}

/// A row with no ratio and no target.
pub fn unjudged(name: &str, ours: String, theirs: String) -> [String; 5] {
    [name.into(), ours, theirs, String::new(), String::new()]
}

pub fn left_out(name: &str, reason: &str) -> [String; 5] {
    unjudged(name, format!("Left out: {reason}"), String::new())
}

#[test]
fn a_ratio_under_its_target_is_marked() {
    let judged = |ratio| speed_up("", String::new(), String::new(), ratio, 0.8 * 1.5);
    assert_eq!(judged(1.21)[3..], ["1.21 ×", "1.2 ×"]);
    assert_eq!(judged(1.19)[3], "1.19 × (**missed**)");
    assert_eq!(judged(f64::NAN)[3], "NaN × (**missed**)");
}
