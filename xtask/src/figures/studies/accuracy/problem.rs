//! A problem whose field is known: its description, its receivers, and the error of an answer.

use std::f64::consts::SQRT_2;
use std::path::Path;

use num_complex::Complex64;
use wh_survey::Description;

use super::disc;
use super::exact::{FREQUENCY, distance};
use crate::Result;

const RECEIVERS: usize = 48;

/// In metres. Receivers keep the first distance from the source, where the field is singular, and the second along
/// each axis, so that the series and the integrals converge.
const LEAST_DISTANCE: f64 = 0.5;
const LEAST_OFFSET: f64 = 0.2;

/// The fractional parts of the multiples of these numbers, `√2`, `√3` and `√5`, fill a cube evenly.
const STRIDES: [f64; 3] = [SQRT_2, 1.732_050_807_568_877, 2.236_067_977_499_79];

/// The default degree on a mesh.
const DEGREE: f64 = 4.0;

/// Lengths are in metres, which are wavelengths in water.
#[derive(Debug, Clone, Copy)]
pub enum Domain {
    /// A grid of this size, from the point zero.
    Grid(&'static [f64]),
    /// A grid on a square of this side, about the point zero.
    Square(f64),
    /// A mesh of a rectangle of this width, in layers that end at these depths.
    Strata(f64, &'static [f64]),
    /// A mesh of two discs of these radii, about the point zero.
    Discs(f64, f64),
}

#[derive(Debug, Clone, Copy)]
pub struct Problem {
    pub name: &'static str,
    pub domain: Domain,
    /// The keys of the medium and the boundary, as in a problem file.
    pub keys: &'static str,
    /// The position of a unit point source. It is empty if boundary data drives the field.
    pub source: &'static [f64],
    /// The field of a source, at a point.
    pub exact: fn(&[f64], &[f64]) -> Complex64,
    /// A point, and the field there as SciPy finds it by other formulas.
    pub reference: (&'static [f64], Complex64),
}

impl Domain {
    /// The two ends of each axis.
    fn extents(self) -> Vec<[f64; 2]> {
        match self {
            Self::Grid(size) => size.iter().map(|&length| [0.0, length]).collect(),
            Self::Square(side) => vec![[-0.5 * side, 0.5 * side]; 2],
            Self::Strata(width, depths) => vec![[0.0, width], [0.0, depths[depths.len() - 1]]],
            Self::Discs(_, outer) => vec![[-outer, outer]; 2],
        }
    }

    pub fn dim(self) -> usize {
        self.extents().len()
    }

    pub fn is_mesh(self) -> bool {
        matches!(self, Self::Strata(..) | Self::Discs(..))
    }

    /// Whether a point within the extents is in the domain. The rim of a disc is a polygon, so it keeps off that.
    fn holds(self, point: &[f64]) -> bool {
        match self {
            Self::Discs(_, outer) => distance(point, &[0.0; 2]) < outer - LEAST_OFFSET,
            _ => true,
        }
    }
}

impl Problem {
    /// It leaves every setting at its default, and a grid without a spacing. A mesh gets about so many `points` a
    /// wavelength along its longest edges, and any file of it goes in `folder`.
    pub fn description(&self, points: f64, folder: &Path) -> Result<Description> {
        let mut description = Description::from_toml(self.keys)
            .with("equation", "acoustic")
            .with("frequency", FREQUENCY)
            .with("receivers.positions", self.receivers());
        if !self.source.is_empty() {
            let source = wh_survey::Value::table([("position", self.source.to_vec().into())]);
            description = description.with("source", [source]);
        }

        let side = DEGREE / (points * SQRT_2);
        let cells = |length: f64| (length / side).ceil() as usize;
        Ok(match self.domain {
            Domain::Grid(size) => description.with("grid.size", size.to_vec()),
            Domain::Square(length) => description
                .with("grid.size", [length; 2])
                .with("grid.origin", [-0.5 * length; 2]),
            Domain::Strata(width, depths) => {
                let interfaces = [&[0.0], depths].concat();
                let rows = interfaces.windows(2).map(|pair| cells(pair[1] - pair[0]));
                description
                    .with("mesh.layers.x", [0.0, width])
                    .with("mesh.layers.columns", cells(width))
                    .with("mesh.layers.rows", rows.collect::<Vec<_>>())
                    .with("mesh.layers.interfaces", interfaces)
            }
            Domain::Discs(inner, outer) => {
                let path = folder.join("discs.msh");
                std::fs::write(&path, disc::gmsh_text(inner, outer, side))?;
                description.with("mesh.file", path.display().to_string())
            }
        })
    }

    /// Points all over the domain, which fall on no grid's nodes.
    fn receivers(&self) -> Vec<Vec<f64>> {
        let extents = self.domain.extents();
        let point = |n: u32| -> Vec<f64> {
            let place = |([low, high], stride): (&[f64; 2], f64)| {
                low + (high - low) * (f64::from(n) * stride).fract()
            };
            extents.iter().zip(STRIDES).map(place).collect()
        };
        let is_clear = |point: &Vec<f64>| {
            let mut offsets = point.iter().zip(self.source).map(|(a, b)| (a - b).abs());
            self.source.is_empty()
                || distance(point, self.source) >= LEAST_DISTANCE
                    && offsets.all(|offset| offset >= LEAST_OFFSET)
        };
        let points = (1..).map(point).filter(|point| self.domain.holds(point));
        points.filter(is_clear).take(RECEIVERS).collect()
    }

    /// `‖w(u - u_true)‖/‖w u_true‖` over the receivers. At the distance r from a point source `w = r^((d-1)/2)`, so
    /// that far receivers count as much as near ones.
    pub fn error(&self, values: &[Complex64]) -> f64 {
        let mut difference = 0.0;
        let mut size = 0.0;
        for (receiver, value) in self.receivers().iter().zip(values) {
            let power = self.source.len().saturating_sub(1) as i32;
            let square_weight = distance(self.source, receiver).powi(power);
            let exact = (self.exact)(self.source, receiver);
            difference += square_weight * (value - exact).norm_sqr();
            size += square_weight * exact.norm_sqr();
        }
        (difference / size).sqrt()
    }

    /// The relative distance of the exact field from its reference value.
    pub fn reference_difference(&self) -> f64 {
        let (point, reference) = self.reference;
        ((self.exact)(self.source, point) / reference - 1.0).norm()
    }
}
