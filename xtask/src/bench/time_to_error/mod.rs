//! The time to a stated error, beside the peers.

mod ladder;
mod marmousi;
mod picture;
mod reference;
mod rungs;
mod skull;
mod wedge;

use std::path::Path;

use clap::ValueEnum;
use wh_disc::kernel::SimdLevel;
use wh_io::plot::Figure;

use super::case::Case;
use super::cells::{BESIDE_A_PEER, billions, duration, speed_up};
use super::data::Data;
use super::page::Table;
use super::peers::Bench;
use crate::Result;

/// The error that a timed field must be under.
const GOAL: f64 = 0.01;

/// The share of each target that is asked of AVX2.
const AVX2_SHARE: f64 = 0.8;

/// The table's problems, in its order.
#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub enum Problem {
    Open,
    Free,
    Skull,
    Wedge,
    #[value(name = "order-2")]
    Order2,
}

/// An instruction set, and the share of each target that is asked of it.
struct Level {
    simd: &'static str,
    share: f64,
}

impl Level {
    /// The best, and AVX2 too where it is the lesser one.
    fn all() -> Vec<Self> {
        let mut levels = vec![Self {
            simd: "auto",
            share: 1.0,
        }];
        if SimdLevel::Avx2.is_available() && SimdLevel::best() != SimdLevel::Avx2 {
            levels.push(Self {
                simd: "avx2",
                share: AVX2_SHARE,
            });
        }
        levels
    }

    /// A problem file at this level.
    fn applied_to(&self, text: &str) -> String {
        format!("{text}solver.simd = '{}'\n", self.simd)
    }

    /// What a row is called, if the best level's has this `name`.
    fn row_name(&self, name: &str) -> String {
        match self.simd {
            "auto" => format!("**{name}**"),
            simd => format!("With `simd = \"{simd}\"`"),
        }
    }
}

/// Measures the `chosen` problems, or all if there are none, and draws their ladders to `picture`.
pub fn table(bench: &Bench, data: &Data, chosen: &[Problem], picture: &Path) -> Result<Table> {
    let mut table = Table::new(&BESIDE_A_PEER);
    let mut panels = Vec::new();
    let mut marmousi = marmousi::Marmousi::new(data);
    for problem in Problem::value_variants() {
        if !chosen.is_empty() && !chosen.contains(problem) {
            continue;
        }
        match problem {
            Problem::Open => panels.extend(marmousi.rows(&mut table, bench, &marmousi::OPEN)?),
            Problem::Free => panels.extend(marmousi.rows(&mut table, bench, &marmousi::FREE)?),
            Problem::Skull => skull::rows(&mut table, bench)?,
            Problem::Wedge => panels.extend(wedge::rows(&mut table, bench, data)?),
            Problem::Order2 => order_2_rows(&mut table, bench)?,
        }
    }
    if !panels.is_empty() {
        Figure::new().row(panels).save(picture)?;
        eprintln!("drew {}", picture.display());
    }
    Ok(table)
}

fn order_2_rows(table: &mut Table, bench: &Bench) -> Result<()> {
    const SIDE: usize = 200;
    const TARGET: f64 = 1.5;
    let case = Case::wedge(&bench.folder, SIDE)?;
    let theirs = bench.devito(2, &[SIDE; 3])?;
    for level in Level::all() {
        let cost = bench.run(&level.applied_to(&case.problem_file()))?.cost;
        let residual = bench.check(&case)?;
        let rate = case.unknowns as f64 * cost.time_steps / cost.seconds;
        table.row(&speed_up(
            &level.row_name(&format!("Whole order-2 solve, {SIDE}³")),
            format!(
                "{} for {}, residual {residual:.1e}",
                billions(rate),
                duration(cost.seconds)
            ),
            format!("Devito's bare step {}", billions(theirs)),
            rate / theirs,
            level.share * TARGET,
        ));
    }
    Ok(())
}
