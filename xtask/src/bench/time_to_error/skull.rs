//! A point source before the flat skull of benchmark 4 of Aubry et al. (JASA 152, 2022), beside Devito's bare step.

use std::f64::consts::{LN_10, TAU};

use rayon::prelude::*;

use super::Level;
use super::reference::Reference;
use crate::Result;
use crate::bench::cells::{billions, duration, off_by, speed_up, verdict};
use crate::bench::page::Table;
use crate::bench::peers::Bench;
use crate::figures::exact::layers::Layers;
use crate::figures::exact::{self, Fluid, WATER};

const TARGET: f64 = 1.2;

/// The most bytes a node. A level that is asked for a fifth less speed may take a fifth more.
const MOST_BYTES: f64 = 112.0;

const FREQUENCY: f64 = 5e5;
const SPACING: f64 = 5e-4;
const SHAPE: [usize; 3] = [241, 141, 141];
const ORIGIN: [f64; 3] = [0.0, -0.035, -0.035];
const SOURCE: [f64; 3] = [0.005, 0.0, 0.0];
const ORDER: usize = 8;
const TOLERANCE: f64 = 1e-4;

/// The width is stated so that the nodes can be counted.
const LAYER_CELLS: usize = 12;

/// The exact fields are for a lower frequency, at which every length is this many times as large.
const SCALE: f64 = FREQUENCY / exact::FREQUENCY;

/// A tissue with this loss in dB/cm. The damping `η = 2cα` takes α nepers a metre off a wave.
const fn tissue(speed: f64, density: f64, decibels: f64) -> Fluid {
    let alpha = 100.0 * decibels * LN_10 / 20.0;
    Fluid {
        speed,
        density,
        loss: 2.0 * speed * alpha / (TAU * FREQUENCY),
    }
}

const SKIN: Fluid = tissue(1610.0, 1090.0, 0.2);
const CORTICAL: Fluid = tissue(2800.0, 1850.0, 4.0);
const TRABECULAR: Fluid = tissue(2300.0, 1700.0, 8.0);
const BRAIN: Fluid = tissue(1560.0, 1040.0, 0.3);

/// Each fluid with the x at which it starts, scaled.
const FLUIDS: &[(f64, Fluid)] = &[
    (0.0, WATER),
    (0.026 * SCALE, SKIN),
    (0.030 * SCALE, CORTICAL),
    (0.0315 * SCALE, TRABECULAR),
    (0.0355 * SCALE, CORTICAL),
    (0.0365 * SCALE, BRAIN),
];

pub fn rows(table: &mut Table, bench: &Bench) -> Result<()> {
    let reference = reference(FLUIDS, receivers());
    let problem = problem_file() + &reference.keys();
    let extended = SHAPE.map(|nodes| nodes + 2 * LAYER_CELLS);
    let nodes = extended.iter().product::<usize>() as f64;

    let theirs = bench.devito(ORDER, &extended)?;
    let mut memory_rows = Vec::new();
    for level in Level::all() {
        let run = bench.run(&level.applied_to(&problem))?;
        let rate = nodes * run.cost.time_steps / run.cost.seconds;
        let error = off_by(reference.error(&run.values)?);
        table.row(&speed_up(
            &level.row_name("Flat skull, whole process"),
            format!(
                "{} for {}, {error}",
                billions(rate),
                duration(run.cost.seconds)
            ),
            format!("Devito's bare step {}", billions(theirs)),
            rate / theirs,
            level.share * TARGET,
        ));

        let bytes = run.cost.bytes / nodes;
        let most = (2.0 - level.share) * MOST_BYTES;
        memory_rows.push([
            level.row_name("The skull's peak memory"),
            verdict(format!("{bytes:.0} bytes a node"), bytes <= most),
            String::new(),
            String::new(),
            format!("{most:.0}"),
        ]);
    }
    memory_rows.iter().for_each(|row| table.row(row));
    Ok(())
}

fn problem_file() -> String {
    let layered = |value: fn(Fluid) -> f64| {
        let first = value(FLUIDS[0].1).to_string();
        FLUIDS[1..].iter().fold(first, |before, &(start, fluid)| {
            // The scaling leaves rounding, which must not move an interface off its nodes.
            format!("if(x < {:.6}, {before}, {})", start / SCALE, value(fluid))
        })
    };
    let speed = layered(|fluid| fluid.speed);
    let density = layered(|fluid| fluid.density);
    let damping = layered(|fluid| fluid.loss * TAU * FREQUENCY);
    format!(
        "equation = 'acoustic'\nfrequency = {FREQUENCY:?}\n\
         grid = {{ shape = {SHAPE:?}, spacing = {SPACING:?}, origin = {ORIGIN:?}, order = {ORDER} }}\n\
         medium = {{ speed = '{speed}', density = '{density}', damping = '{damping}' }}\n\
         boundary.default.pml = {LAYER_CELLS}\nsolver.tolerance = {TOLERANCE:e}\noutput.formats = ['npy']\n"
    )
}

/// A lattice in the brain: every 7.5 mm along x from 40 mm, and every 7.5 mm of a quadrant across it.
fn receivers() -> Vec<Vec<f64>> {
    const STEP: f64 = 0.0075;
    let steps = |count: u32| (0..count).map(|n| STEP * f64::from(n));
    let across = || steps(5).flat_map(move |y| steps(5).map(move |z| (y, z)));
    let along = steps(11).flat_map(|x| across().map(move |(y, z)| vec![0.04 + x, y, z]));
    along.collect()
}

/// The exact field, by an integral over plane waves.
fn reference(fluids: &'static [(f64, Fluid)], receivers: Vec<Vec<f64>>) -> Reference {
    let layers = Layers {
        fluids,
        has_free_surface: false,
    };
    // The layers' depth is their last coordinate. The field falls as 1/r, so it scales too.
    let scaled = |point: &[f64]| [point[1], point[2], point[0]].map(|length| SCALE * length);
    let field = |receiver: &Vec<f64>| SCALE * layers.field(&scaled(&SOURCE), &scaled(receiver));
    Reference {
        source: SOURCE.to_vec(),
        values: receivers.par_iter().map(field).collect(),
        receivers,
    }
}

#[test]
fn in_water_the_reference_is_a_spherical_wave() -> Result<()> {
    let points = vec![vec![0.04, 0.0, 0.0], vec![0.115, 0.03, 0.0225]];
    let waves = points.iter().map(|point| {
        let r = exact::distance(&SOURCE, point);
        let wave = num_complex::Complex64::cis(TAU * FREQUENCY * r / WATER.speed);
        -WATER.density * wave / (2.0 * TAU * r)
    });
    let waves: Vec<_> = waves.collect();
    assert!(reference(&[(0.0, WATER)], points).error(&waves)? < 1e-5);
    Ok(())
}

#[test]
fn a_tissue_loses_its_decibels() {
    let squared_index = num_complex::Complex64::new(1.0, CORTICAL.loss);
    let k = TAU * FREQUENCY / CORTICAL.speed * squared_index.sqrt();
    let decibels = 20.0 * (0.01 * k.im).exp().log10();
    assert!((decibels - 4.0).abs() < 0.01, "{decibels}");
}
