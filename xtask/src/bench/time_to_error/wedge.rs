//! The smooth wedge in 3D at 10 Hz, beside WaveSim.

use serde_json::Value;
use wh_io::plot::LinePlot;

use super::ladder::{Clock, Ladder, Peer, Point};
use super::picture::panel;
use super::reference::Reference;
use super::rungs::SMOOTH_WEDGE;
use crate::Result;
use crate::bench::cells::left_out;
use crate::bench::data::Data;
use crate::bench::page::Table;
use crate::bench::peers::{Bench, WAVESIM};

const NAME: &str = "Smooth wedge";
const TARGET: f64 = 100.0;

const FREQUENCY: f64 = 10.0;
const SIZE: f64 = 3600.0;
const SOURCE: [f64; 3] = [1800.0, 1800.0, 300.0];
const SPEED: &str = "2000 - 250*(1 + tanh((z - 1440 - x/6 - y/10)/75)) + 750*(1 + tanh((z - 2880 + x/3 - y/10)/75))";

/// WaveSim's nodes a side, which put the source and the receivers on nodes, and its boundary in wavelengths.
const PEER_NODES: usize = 85;
const PEER_BOUNDARY: f64 = 5.0;

pub fn rows(table: &mut Table, bench: &Bench, data: &Data) -> Result<Option<LinePlot>> {
    let reference = match data.find("fields/smooth-wedge.csv") {
        Ok(path) => Reference::read(&path, &SOURCE)?,
        Err(reason) => {
            table.row(&left_out(NAME, &reason));
            return Ok(None);
        }
    };

    let theirs = if bench.can_import("wavesim.simulate") {
        wavesim(bench, &reference)?
    } else {
        Vec::new()
    };
    let peer = Peer {
        cell: match theirs.last() {
            Some(point) => format!("WaveSim at {PEER_NODES}³: {point}"),
            None => format!("Left out: this Python lacks `{WAVESIM}`"),
        },
        seconds: theirs.last().map(|point| point.seconds),
    };
    let ladder = Ladder {
        name: NAME,
        problem: format!(
            "equation = 'acoustic'\nfrequency = {FREQUENCY:?}\ngrid.size = {:?}\nmedium.speed = '{SPEED}'\n",
            [SIZE; 3]
        ),
        reference: &reference,
        rungs: SMOOTH_WEDGE,
        clock: Clock::Process,
        target: TARGET,
    };
    let ours = ladder.rows(table, bench, &peer)?;
    Ok(Some(panel(
        NAME,
        "seconds",
        &ours,
        "WaveSim, as it iterates",
        &theirs,
    )))
}

/// The points of one run, the last of which is its end.
fn wavesim(bench: &Bench, reference: &Reference) -> Result<Vec<Point>> {
    let mut arguments = vec![
        format!("--speed={SPEED}"),
        format!("--size={SIZE}"),
        format!("--nodes={PEER_NODES}"),
        format!("--boundary={PEER_BOUNDARY}"),
        format!("--frequency={FREQUENCY}"),
    ];
    arguments.extend(reference.arguments());
    let answers: Vec<Value> = serde_json::from_value(bench.script("born_series.py", &arguments)?)?;
    let mut points = Vec::new();
    for answer in &answers {
        let point = Point::of_peer(answer, reference)?;
        eprintln!("  WaveSim: {point}");
        points.push(point);
    }
    Ok(points)
}
