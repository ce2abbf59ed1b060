//! A problem solved with each of several settings, of which the fastest that meets the goal is timed.

use num_complex::Complex64;
use serde_json::Value;

use super::reference::Reference;
use super::rungs::Rung;
use super::{GOAL, Level};
use crate::Result;
use crate::bench::cells::{duration, off_by, speed_up, unjudged, verdict};
use crate::bench::page::Table;
use crate::bench::peers::{Bench, Run, median, number};

/// The fresh runs of the chosen rung, whose median counts. The run that chose it may have been lucky.
pub const RUNS: usize = 3;

/// A field's cost and error.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    pub seconds: f64,
    pub error: f64,
}

impl Point {
    /// From a peer's answer, which has `seconds` and the `values` at the receivers.
    pub fn of_peer(answer: &Value, reference: &Reference) -> Result<Self> {
        let parts: Vec<[f64; 2]> = serde_json::from_value(answer["values"].clone())?;
        let values: Vec<_> = parts
            .iter()
            .map(|&[re, im]| Complex64::new(re, im))
            .collect();
        Ok(Self {
            seconds: number(&answer["seconds"])?,
            error: reference.error(&values)?,
        })
    }
}

impl std::fmt::Display for Point {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}, {}", duration(self.seconds), off_by(self.error))
    }
}

/// What is timed.
#[derive(Clone, Copy)]
pub enum Clock {
    /// The solve, without the preparation of the model.
    Solve,
    Process,
}

/// A peer's cell, and its time if it ran.
pub struct Peer {
    pub cell: String,
    pub seconds: Option<f64>,
}

pub struct Ladder<'a> {
    pub name: &'a str,
    /// A problem file without the source, the receivers and a rung's keys.
    pub problem: String,
    pub reference: &'a Reference,
    pub rungs: &'a [Rung],
    pub clock: Clock,
    /// The ratio of the peer's time to this program's that is asked for.
    pub target: f64,
}

impl Ladder<'_> {
    /// Adds the rows for each level and for `accuracy`, and gives each rung's point.
    pub fn rows(&self, table: &mut Table, bench: &Bench, peer: &Peer) -> Result<Vec<Point>> {
        let problem = format!(
            "{}{}output.formats = []\n",
            self.problem,
            self.reference.keys()
        );
        let measure = |text: &str, clock| -> Result<(Point, Run)> {
            let run = bench.run(text)?;
            let seconds = match clock {
                Clock::Solve => number(&run.report["solves"][0]["seconds"])?,
                Clock::Process => run.cost.seconds,
            };
            let error = self.reference.error(&run.values)?;
            Ok((Point { seconds, error }, run))
        };

        let mut points = Vec::new();
        for rung in self.rungs {
            let (point, run) = measure(&format!("{problem}{}", rung.keys()), self.clock)?;
            eprintln!("  {rung}: {point}, {} steps", run.cost.time_steps);
            points.push(point);
        }

        let chosen = fastest(&points).ok_or("a ladder has no rungs")?;
        let rung = self.rungs[chosen];
        for (index, level) in Level::all().iter().enumerate() {
            let text = level.applied_to(&format!("{problem}{}", rung.keys()));
            let runs = (0..RUNS).map(|_| measure(&text, self.clock));
            let (point, run) = median(runs.collect::<Result<_>>()?, |(point, _)| point.seconds);
            let mut name = level.row_name(self.name);
            if index == 0 {
                name += &format!(": {rung}");
                points[chosen] = point;
            }
            let ours = format!("{point}{}", self.untimed(&run));
            table.row(&judged(&name, ours, point, peer, level.share * self.target));
        }

        // The program may stop short of an accuracy, which must not cost the other rows.
        let ours = match measure(&format!("{problem}accuracy = {GOAL}\n"), Clock::Process) {
            Ok((point, _)) => verdict(point.to_string(), point.error <= GOAL),
            Err(error) => {
                eprintln!("warning: {error}");
                verdict("It failed".into(), false)
            }
        };
        let name = format!("With only `accuracy = {GOAL}`, whole process");
        table.row(&unjudged(&name, ours, String::new()));
        Ok(points)
    }

    /// What the clock leaves out.
    fn untimed(&self, run: &Run) -> String {
        let whole = duration(run.cost.seconds);
        match (self.clock, run.report["model_seconds"].as_f64()) {
            (Clock::Process, _) => String::new(),
            (Clock::Solve, Some(model)) => {
                format!(" (model {}, whole process {whole})", duration(model))
            }
            (Clock::Solve, None) => format!(" (whole process {whole})"),
        }
    }
}

/// The index of the fastest point that meets the goal, or failing that of the closest.
fn fastest(points: &[Point]) -> Option<usize> {
    let right = (0..points.len()).filter(|&i| points[i].error <= GOAL);
    right
        .min_by(|&i, &j| points[i].seconds.total_cmp(&points[j].seconds))
        .or_else(|| (0..points.len()).min_by(|&i, &j| points[i].error.total_cmp(&points[j].error)))
}

/// A field that misses the goal has no ratio, however fast it came.
fn judged(name: &str, ours: String, point: Point, peer: &Peer, target: f64) -> [String; 5] {
    let is_right = point.error <= GOAL;
    let theirs = peer.cell.clone();
    match peer.seconds.filter(|_| is_right) {
        Some(seconds) => speed_up(name, ours, theirs, seconds / point.seconds, target),
        None => unjudged(name, verdict(ours, is_right), theirs),
    }
}

#[test]
fn only_a_right_field_can_win() {
    let points = [(1.0, 0.02), (2.0, 0.011), (5.0, 0.001), (3.0, 0.009)]
        .map(|(seconds, error)| Point { seconds, error });
    assert_eq!(fastest(&points), Some(3));
    assert_eq!(fastest(&points[..2]), Some(1));

    let peer = Peer {
        cell: String::new(),
        seconds: Some(12.0),
    };
    let row = |point| judged("", "ours".into(), point, &peer, 4.0);
    assert_eq!(row(points[3])[1..], ["ours", "", "4.00 ×", "4 ×"]);
    assert_eq!(row(points[1])[1..], ["ours (**missed**)", "", "", ""]);
}
