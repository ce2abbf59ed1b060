//! `far_field.npy`, `far_field.csv` and `far_field.png`.

use std::path::Path;

use num_complex::Complex64;
use wh_io::plot::{Axis, Dash, Figure, LinePlot, Marker, Panel, PolarPlot, Series};

use super::write_error::WriteError;
use crate::problem::ProblemFile;
use crate::record::{self, Record, Records};
use crate::solve_id::SolveId;
use crate::wording;

/// There are no more colours to tell curves apart.
const MOST_CURVES: usize = 8;

/// Markers on a longer curve would run together.
const MOST_MARKERS: usize = 40;

/// Fewer directions than this make no pattern, so a sweep is drawn against its frequencies.
const FEWEST_IN_A_PATTERN: usize = 4;

pub fn write_npy(path: &Path, file: &ProblemFile, records: &Records) -> Result<(), WriteError> {
    let values = record::far_field(file, records);
    Ok(wh_io::npy::write_complex(
        path,
        &record::far_field_shape(file),
        &values,
    )?)
}

fn level(file: &ProblemFile, id: SolveId, value: Complex64) -> f64 {
    file.scattering().level(id.frequency_in(file).omega, value)
}

/// In the plane, anticlockwise from x and from 0 to 360.
fn degrees(direction: &[f64]) -> f64 {
    direction[1]
        .atan2(direction[0])
        .to_degrees()
        .rem_euclid(360.0)
}

pub fn write_csv(path: &Path, file: &ProblemFile, records: &Records) -> Result<(), WriteError> {
    let scattering = file.scattering();
    let dim = file.domain().dim();
    let axes = ["x", "y", "z"][..dim].join(",");
    let angle = if dim == 2 { ",angle" } else { "" };
    let strength = if scattering.has_target_strength() {
        ",target_strength"
    } else {
        ""
    };

    Ok(wh_io::write_atomically(path, |out| {
        writeln!(
            out,
            "frequency,shot,direction,{axes}{angle},real,imag,db{strength},converged"
        )?;
        for (&id, record) in records {
            let values = scattering.far_field.iter().zip(record.far_field.iter());
            for (index, (direction, value)) in values.enumerate() {
                write!(
                    out,
                    "{:?},{},{index},",
                    id.frequency_in(file).hertz,
                    id.shot
                )?;
                direction.iter().try_for_each(|x| write!(out, "{x:?},"))?;
                if dim == 2 {
                    write!(out, "{},", wording::rounded(degrees(direction), 12))?;
                }
                write!(
                    out,
                    "{:e},{:e},{:.6},",
                    value.re,
                    value.im,
                    20.0 * value.norm().log10()
                )?;
                if scattering.has_target_strength() {
                    write!(out, "{:.6},", level(file, id, value))?;
                }
                writeln!(out, "{}", record.solve.converged)?;
            }
        }
        Ok(())
    })?)
}

pub fn draw(path: &Path, file: &ProblemFile, records: &Records) -> Result<(), WriteError> {
    let is_sweep =
        file.frequencies().len() > 1 && file.scattering().far_field.len() < FEWEST_IN_A_PATTERN;
    let (panel, curves) = match is_sweep {
        true => against_frequency(file, records),
        false => (against_direction(file, records), records.len()),
    };
    let mut figure = Figure::new().row([panel]);
    if curves > MOST_CURVES {
        figure = figure.title(format!("{MOST_CURVES} of {curves} curves"));
    }
    if records.values().any(|record| !record.solve.converged) {
        figure = figure.alert("NOT ALL CONVERGED");
    }
    Ok(figure.save(path)?)
}

/// At most [`MOST_CURVES`] of `all`, evenly spread.
fn some<T>(all: impl ExactSizeIterator<Item = T>) -> impl Iterator<Item = T> {
    let count = all.len();
    let is_shown = move |index: usize| index * MOST_CURVES % count < MOST_CURVES;
    all.enumerate()
        .filter(move |pair| is_shown(pair.0))
        .map(|pair| pair.1)
}

fn curve(points: Vec<(f64, f64)>, label: String) -> Series {
    match points.len() <= MOST_MARKERS {
        true => Series::new(points).marker(Marker::Circle),
        false => Series::new(points),
    }
    .label(label)
}

fn plot(file: &ProblemFile, x: Axis) -> LinePlot {
    let (title, label) = match file.scattering().has_target_strength() {
        true => ("Target strength", "dB re 1 unit of length"),
        false => ("Far field", "20 log₁₀|F|, dB"),
    };
    LinePlot::new(x, Axis::linear(label)).title(title)
}

/// One curve for each solve.
fn against_direction(file: &ProblemFile, records: &Records) -> Panel {
    let scattering = file.scattering();
    let of_solve = |(&id, record): (&SolveId, &Record), place: &dyn Fn(usize, &[f64]) -> f64| {
        let values = scattering
            .far_field
            .iter()
            .enumerate()
            .zip(record.far_field.iter());
        let points = values
            .map(|((index, direction), value)| (place(index, direction), level(file, id, value)));
        curve(points.collect(), id.label(file))
    };
    let solves = some(records.iter());

    if file.domain().dim() == 2 {
        let curves = solves.map(|solve| of_solve(solve, &|_, direction| degrees(direction)));
        return PolarPlot::new("Far field, 20 log₁₀|F|", curves).into();
    }
    if !scattering.has_target_strength() {
        let curves = solves.map(|solve| of_solve(solve, &|index, _| index as f64));
        return curves
            .fold(plot(file, Axis::integer("direction")), LinePlot::series)
            .into();
    }
    // Directions at one angle from the incident wave may lie anywhere around it, so no line joins them.
    let curves = solves.map(|solve| {
        let incident = &scattering.incident[solve.0.shot];
        let angle = |_, direction: &[f64]| {
            let cosine: f64 = direction.iter().zip(incident).map(|(a, b)| a * b).sum();
            cosine.clamp(-1.0, 1.0).acos().to_degrees()
        };
        of_solve(solve, &angle)
            .dash(Dash::Blank)
            .marker(Marker::Circle)
    });
    let x = Axis::linear("degrees from the incident direction; 180 is the echo");
    curves.fold(plot(file, x), LinePlot::series).into()
}

/// One curve for each shot and direction, and their number.
fn against_frequency(file: &ProblemFile, records: &Records) -> (Panel, usize) {
    let directions = file.scattering().far_field.len();
    let count = file.shot_count() * directions;
    let of_pair = |pair: usize| {
        let shot = pair / directions;
        let direction = pair % directions;
        let point = |(&id, record): (&SolveId, &Record)| {
            let value = record
                .far_field
                .iter()
                .nth(direction)
                .filter(|_| id.shot == shot)?;
            Some((id.frequency_in(file).hertz, level(file, id, value)))
        };
        let mut points: Vec<(f64, f64)> = records.iter().filter_map(point).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        curve(points, format!("shot {shot}, direction {direction}"))
    };
    let empty = plot(file, Axis::linear("frequency, Hz"));
    (
        some(0..count)
            .map(of_pair)
            .fold(empty, LinePlot::series)
            .into(),
        count,
    )
}
