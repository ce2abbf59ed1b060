//! Marmousi2 with its density at 10 Hz, beside PARDISO on 5-point matrices.

use std::path::PathBuf;

use serde_json::Value;
use wh_io::plot::LinePlot;

use super::ladder::{Clock, Ladder, Peer, Point, RUNS};
use super::picture::panel;
use super::reference::Reference;
use super::rungs::{MARMOUSI_FREE, MARMOUSI_OPEN, Rung};
use crate::Result;
use crate::bench::cells::{duration, left_out};
use crate::bench::data::{Data, Found, unpack};
use crate::bench::page::Table;
use crate::bench::peers::{Bench, number, require_solved};

const FREQUENCY: f64 = 10.0;
const SIZE: [f64; 2] = [17000.0, 3500.0];
const SOURCE: [f64; 2] = [8500.0, 50.0];

const SPEED: &str = "models/marmousi2_1.25m.segy.gz";
const DENSITY: &str = "models/marmousi2_1.25m_density.segy.gz";
const MODEL_SPACING: f64 = 1.25;

/// The files are in km/s and g/cm³.
const TO_SI: f64 = 1000.0;

/// PARDISO's spacings, in samples of the model: 20 m for the table, then 10 m and 5 m for the picture.
const STRIDES: [usize; 3] = [16, 8, 4];

/// What differs with the condition at the top.
pub struct Top {
    name: &'static str,
    field: &'static str,
    is_free: bool,
    rungs: &'static [Rung],
    target: f64,
}

pub const OPEN: Top = Top {
    name: "Marmousi2, open",
    field: "fields/marmousi2-open.csv",
    is_free: false,
    rungs: MARMOUSI_OPEN,
    target: 4.0,
};

pub const FREE: Top = Top {
    name: "Marmousi2, free surface",
    field: "fields/marmousi2-free.csv",
    is_free: true,
    rungs: MARMOUSI_FREE,
    target: 1.2,
};

pub struct Marmousi<'a> {
    data: &'a Data,
    /// The speed and the density, once they are unpacked.
    unpacked: Option<[PathBuf; 2]>,
}

impl<'a> Marmousi<'a> {
    pub fn new(data: &'a Data) -> Self {
        Self {
            data,
            unpacked: None,
        }
    }

    fn files(&self, top: &Top) -> Found<[PathBuf; 3]> {
        Ok([
            self.data.find(SPEED)?,
            self.data.find(DENSITY)?,
            self.data.find(top.field)?,
        ])
    }

    pub fn rows(
        &mut self,
        table: &mut Table,
        bench: &Bench,
        top: &Top,
    ) -> Result<Option<LinePlot>> {
        let [speed, density, field] = match self.files(top) {
            Ok(files) => files,
            Err(reason) => {
                table.row(&left_out(top.name, &reason));
                return Ok(None);
            }
        };
        let models = match &mut self.unpacked {
            Some(models) => models,
            none => none.insert([
                unpack(&speed, &bench.folder)?,
                unpack(&density, &bench.folder)?,
            ]),
        };
        let reference = Reference::read(&field, &SOURCE)?;

        let (peer, theirs) = pardiso(bench, models, top, &reference)?;
        let ladder = Ladder {
            name: top.name,
            problem: problem_file(models, top),
            reference: &reference,
            rungs: top.rungs,
            clock: Clock::Solve,
            target: top.target,
        };
        let ours = ladder.rows(table, bench, &peer)?;
        Ok(Some(panel(
            top.name,
            "seconds of the solve",
            &ours,
            "PARDISO, 5 points",
            &theirs,
        )))
    }
}

fn problem_file(models: &[PathBuf; 2], top: &Top) -> String {
    let [speed, density] = models.each_ref().map(|path| {
        format!("{{ file = {path:?}, spacing = {MODEL_SPACING:?}, scale = {TO_SI:?} }}")
    });
    let surface = if top.is_free {
        "boundary.y_min = 'dirichlet'\n"
    } else {
        ""
    };
    format!(
        "equation = 'acoustic'\nfrequency = {FREQUENCY:?}\ngrid.size = {SIZE:?}\n\
         medium.speed = {speed}\nmedium.density = {density}\n{surface}"
    )
}

/// The peer on its coarsest grid, and its point on every grid.
fn pardiso(
    bench: &Bench,
    models: &[PathBuf; 2],
    top: &Top,
    reference: &Reference,
) -> Result<(Peer, Vec<Point>)> {
    let mut arguments: Vec<_> = models
        .iter()
        .map(|path| path.display().to_string())
        .collect();
    arguments.extend([
        format!("--scale={TO_SI}"),
        format!("--model-spacing={MODEL_SPACING}"),
        format!("--strides={STRIDES:?}"),
        format!("--runs={RUNS}"),
        format!("--frequency={FREQUENCY}"),
    ]);
    arguments.extend(reference.arguments());
    arguments.extend(top.is_free.then(|| "--free-surface".to_owned()));
    let answers: [Value; STRIDES.len()] =
        serde_json::from_value(bench.script("five_point.py", &arguments)?)?;

    let spacings = STRIDES.map(|stride| stride as f64 * MODEL_SPACING);
    let mut points = Vec::new();
    for (answer, spacing) in answers.iter().zip(spacings) {
        require_solved("PARDISO", answer)?;
        let point = Point::of_peer(answer, reference)?;
        eprintln!("  PARDISO at {spacing} m: {point}");
        points.push(point);
    }
    let model = duration(number(&answers[0]["model_seconds"])?);
    let peer = Peer {
        cell: format!(
            "PARDISO at {} m: {} (model {model})",
            spacings[0], points[0]
        ),
        seconds: Some(points[0].seconds),
    };
    Ok((peer, points))
}
