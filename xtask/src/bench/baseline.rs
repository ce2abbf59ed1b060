//! The order-2 solves by this program and by an earlier one, in turns.

use std::path::{Path, PathBuf};

use super::case::Case;
use super::cells::{BESIDE_A_PEER, cost, left_out, speed_up};
use super::data::Found;
use super::page::Table;
use super::peers::{Bench, median};
use crate::Result;

/// The wedges' nodes a side, each with its runs.
const WEDGES: [(usize, usize); 3] = [(64, 5), (128, 3), (200, 1)];
const MARMOUSI_RUNS: usize = 3;

pub fn table(bench: &Bench, baseline: &Path, marmousi: &Found<PathBuf>) -> Result<Table> {
    let mut table = Table::new(&BESIDE_A_PEER);
    let compare = |name: &str, case: Case, runs: usize| -> Result<[String; 5]> {
        let text = case.problem_file();
        let mut ours = Vec::new();
        let mut theirs = Vec::new();
        for _ in 0..runs {
            theirs.push(bench.solve(baseline, &text, bench.threads, "out")?.cost);
            ours.push(bench.run(&text)?.cost);
        }
        let [ours, theirs] = [ours, theirs].map(|costs| median(costs, |cost| cost.seconds));
        let peer = format!("The baseline {}", cost(theirs));
        Ok(speed_up(
            name,
            cost(ours),
            peer,
            theirs.seconds / ours.seconds,
            1.0,
        ))
    };

    for (name, free_surface) in [
        ("Marmousi2, 10 m, impedance sides", false),
        ("Marmousi2, 10 m, free surface", true),
    ] {
        table.row(&match marmousi {
            Ok(path) => compare(name, Case::marmousi(path, free_surface)?, MARMOUSI_RUNS)?,
            Err(reason) => left_out(name, reason),
        });
    }
    for (nodes, runs) in WEDGES {
        let case = Case::wedge(&bench.folder, nodes)?;
        table.row(&compare(&format!("3D wedge, {nodes}³"), case, runs)?);
    }
    Ok(table)
}
