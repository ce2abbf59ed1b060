//! The comparison on one matrix, and the roofline.

use std::path::PathBuf;

use wh_disc::Boundary;
use xtask::Workload;

use super::case::Case;
use super::cells::{BESIDE_A_PEER, billions, cost, left_out, speed_up, verdict};
use super::data::Found;
use super::machine::{bandwidth, best_seconds, peak_rate};
use super::page::Table;
use super::peers::{Bench, Cost};
use crate::Result;

/// The updates in one timed run, which then lasts about half a second, and its fewest steps.
const TIMED_UPDATES: usize = 1_000_000_000;
const FEWEST_STEPS: usize = 64;

// The bytes that each thread streams through, to stay in one level of the memory.
const MEMORY_BYTES: usize = 400 << 20;
const LEVEL_3_BYTES: usize = 6 << 20;
const LEVEL_2_BYTES: usize = 384 << 10;

/// The bytes of one `f32`.
const VALUE_BYTES: f64 = 4.0;

/// A step on a grid reads two time levels and a coefficient, and writes one level.
const STEP_BYTES: f64 = 4.0 * VALUE_BYTES;

/// Updates a second of the bare step, layers included.
fn rate(mut workload: Workload) -> f64 {
    let unknowns = workload.load.len();
    let steps = (TIMED_UPDATES / unknowns).max(FEWEST_STEPS);
    (unknowns * steps) as f64 / best_seconds(|| workload.coast(steps))
}

fn bare_rate(shape: &[usize], order: usize, sides: Boundary) -> Result<f64> {
    Ok(rate(Workload::grid(shape, order, sides, false)?))
}

pub fn targets(bench: &Bench, marmousi: &Found<PathBuf>) -> Result<Table> {
    let mut table = Table::new(&BESIDE_A_PEER);
    pardiso_rows(&mut table, bench, marmousi)?;
    devito_rows(&mut table, bench)?;
    memory_row(&mut table, bench)?;
    pml_row(&mut table)?;
    threads_row(&mut table, bench)?;
    Ok(table)
}

fn pardiso_rows(table: &mut Table, bench: &Bench, marmousi: &Found<PathBuf>) -> Result<()> {
    if let Err(reason) = marmousi {
        table.row(&left_out("Marmousi2, 10 m, 10 Hz", reason));
    }
    let mut against_pardiso = |name: &str, case: &Case, target: f64| -> Result<[Cost; 2]> {
        let theirs = bench.pardiso(case)?;
        let ours = bench.checked(case, 5)?;
        table.row(&speed_up(
            name,
            cost(ours),
            format!("PARDISO {}", cost(theirs)),
            theirs.seconds / ours.seconds,
            target,
        ));
        Ok([ours, theirs])
    };
    if let Ok(path) = marmousi {
        against_pardiso(
            "Marmousi2, 10 m, 10 Hz, impedance sides",
            &Case::marmousi(path, false)?,
            3.0,
        )?;
        against_pardiso(
            "The same with a free surface",
            &Case::marmousi(path, true)?,
            1.0,
        )?;
    }
    let [ours, theirs] = against_pardiso("3D wedge, 64³", &Case::wedge(&bench.folder, 64)?, 200.0)?;
    table.row(&speed_up(
        "Its memory",
        String::new(),
        String::new(),
        theirs.bytes / ours.bytes,
        30.0,
    ));
    Ok(())
}

fn devito_rows(table: &mut Table, bench: &Bench) -> Result<()> {
    // The size, the shape, the order, and the target for the ratio.
    let steps = [
        ("256³", &[256, 256, 256][..], 2, 2.5),
        ("256³", &[256, 256, 256], 8, 1.3),
        ("1701 × 351", &[1701, 351], 8, 3.0),
    ];
    for (size, shape, order, target) in steps {
        let theirs = bench.devito(order, shape)?;
        let ours = bare_rate(shape, order, Boundary::Dirichlet)?;
        let name = format!("Bare `f32` step, {size}, order {order}");
        table.row(&speed_up(
            &name,
            billions(ours),
            format!("Devito {}", billions(theirs)),
            ours / theirs,
            target,
        ));
    }
    Ok(())
}

fn memory_row(table: &mut Table, bench: &Bench) -> Result<()> {
    let case = Case::wedge(&bench.folder, 200)?;
    let bytes = bench.waveholtz(&case, bench.threads, "out")?.bytes / case.unknowns as f64;
    table.row(&[
        "Peak memory, 200³ wedge".into(),
        verdict(format!("{bytes:.0} bytes an unknown"), bytes <= 160.0),
        String::new(),
        String::new(),
        "160".into(),
    ]);
    Ok(())
}

fn pml_row(table: &mut Table) -> Result<()> {
    let bare = bare_rate(&[160; 3], 8, Boundary::Dirichlet)?;
    let layered = bare_rate(&[160; 3], 8, Boundary::pml())?;
    let ratio = verdict(
        format!("{:.2} × the cost", bare / layered),
        bare <= 2.0 * layered,
    );
    table.row(&[
        "Order 8 with PML, 160³, layers counted".into(),
        billions(layered),
        format!("The bare step {}", billions(bare)),
        ratio,
        "at most 2 ×".into(),
    ]);
    Ok(())
}

fn threads_row(table: &mut Table, bench: &Bench) -> Result<()> {
    let case = Case::wedge(&bench.folder, 128)?;
    let one = bench.waveholtz(&case, 1, "out")?.seconds;
    let two = bench.waveholtz(&case, 2, "out")?.seconds;

    // Two separate runs at once show what the two cores can give.
    let pair = std::thread::scope(|scope| {
        ["out", "twin"]
            .map(|name| scope.spawn(|| bench.waveholtz(&case, 1, name)))
            .map(|run| run.join())
    });
    let together = pair
        .into_iter()
        .map(|run| Ok(run.map_err(|_| "a run panicked")??.seconds))
        .sum::<Result<f64>>()?
        / 2.0;

    let ratio = one / two;
    let hardware = 2.0 * one / together;
    let ratio = verdict(format!("{ratio:.2} ×"), ratio >= hardware.min(1.7));
    table.row(&[
        "Two threads against one, 128³ wedge".into(),
        format!("{two:.2} s against {one:.2} s"),
        format!("Two independent runs give {hardware:.2} ×"),
        ratio,
        "1.7 ×, or that".into(),
    ]);
    Ok(())
}

/// The multiplications and additions for each unknown of an SIPDG step, with no element matrices.
fn sipdg_operations(degree: usize) -> f64 {
    let below = |n: usize| n * (n + 1) / 2;
    let modes = below(degree + 1);
    let lower = below(degree);
    let derivative: usize = (0..degree).map(|n| (n + 1) * (modes - below(n + 1))).sum();
    let traces: usize = (0..=degree)
        .map(|k| modes - below(k) + lower.saturating_sub(below(k)))
        .sum();
    // Each matrix is applied once and transposed once; the metric and the update add a little.
    (8 * derivative + 12 * traces + 12 * lower + 10 * modes) as f64 / modes as f64
}

pub fn roofline() -> Result<String> {
    let peak = peak_rate();
    let memory = bandwidth(MEMORY_BYTES);
    let level_3 = bandwidth(LEVEL_3_BYTES);
    let level_2 = bandwidth(LEVEL_2_BYTES);

    let mut table = Table::new(&[
        "Kernel",
        "Rate",
        "Operations",
        "Share of peak arithmetic",
        "Share of memory bandwidth, untiled",
        "Share of level-2 bandwidth",
    ]);
    let mut row = |name: String, rate: f64, operations: f64, bytes: f64, cached_bytes: f64| {
        let percent = |share: f64| format!("{:.0}%", 100.0 * share);
        let shares = [
            rate * operations / peak,
            rate * bytes / memory,
            rate * cached_bytes / level_2,
        ]
        .map(percent);
        table.row(&[[name, billions(rate), format!("{operations:.0}")], shares].concat());
    };

    for (shape, size) in [(&[1701, 351][..], "1701 × 351"), (&[256; 3], "256³")] {
        for order in [2, 8] {
            // In 3D, the planes on both sides do not fit the first-level cache.
            let planes = if shape.len() == 3 { order } else { 0 };
            // Each pair of neighbours takes two additions and a product, and the update ten more.
            let operations = 3 * shape.len() * order / 2 + 10;
            row(
                format!("Order {order}, {size}"),
                bare_rate(shape, order, Boundary::Dirichlet)?,
                operations as f64,
                STEP_BYTES,
                STEP_BYTES + VALUE_BYTES * planes as f64,
            );
        }
    }

    for degree in [2, 4, 8] {
        // Beside its unknowns, a triangle has two components of a gradient, and two traces on each edge.
        let unknowns = (degree + 1) * (degree + 2) / 2;
        let intermediates = degree * (degree + 1) + 3 * (2 * degree + 2);
        let bytes = VALUE_BYTES * (5.0 + 3.0 * intermediates as f64 / unknowns as f64);
        row(
            format!("SIPDG, degree {degree}, 8,192 triangles"),
            rate(Workload::triangles(64, degree)?),
            sipdg_operations(degree),
            bytes,
            bytes,
        );
    }

    let [peak, memory, level_3, level_2] =
        [peak, memory, level_3, level_2].map(|rate| format!("{:.0}", rate / 1e9));
    Ok(format!(
        "Peak arithmetic is {peak} GFLOP/s in `f32`. Streaming gives {memory} GB/s from memory, {level_3} GB/s from the level-3 cache and {level_2} GB/s\nfrom level 2.\n\n{table}"
    ))
}
