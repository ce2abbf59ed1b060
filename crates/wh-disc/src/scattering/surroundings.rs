//! What lies beyond the open sides: a uniform medium, and perhaps walls that run on for ever.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use num_complex::Complex64;
use wh_mesh::Point;

use super::plane_wave::{PlaneWave, dot};
use crate::samples::finite;
use crate::source::SourceKind;
use crate::{DiscError, Quantity, Source};

/// The medium along the open sides may vary by this share of the scatterer's own contrast, over the wavelengths
/// across the domain. What is left out beyond the sides then scatters about as small a share of the field.
const UNEVENNESS: f64 = 1e-2;

/// Coefficients that differ by less than this share are the same, but for rounding in a filter.
const ROUNDING: f64 = 1e-9;

/// Cosines, and offsets over the domain's size, are equal within this. Mesh files may have only seven digits.
const ALIGNMENT: f64 = 1e-6;

/// A wall of a smaller admittance is rigid: a wave along it loses under a thousandth in a wavelength's width.
const RIGID: f64 = 1e-4;

/// The medium at one point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Coefficients {
    pub stiffness: f64,
    /// `(ω² + iηω) m`.
    pub inertia: Complex64,
    pub speed: f64,
}

impl Coefficients {
    /// By what share it differs from `other`.
    pub fn contrast(&self, other: &Self) -> f64 {
        let stiffness = (self.stiffness / other.stiffness - 1.0).abs();
        stiffness.max((self.inertia.fdiv(other.inertia) - 1.0).norm())
    }

    /// `a/c`.
    pub fn admittance(&self) -> f64 {
        self.stiffness / self.speed
    }
}

/// A flat wall that meets an open side, and so runs on for ever.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Flank {
    /// The outward unit normal, and a point on it.
    pub normal: Point,
    pub point: Point,
    /// `None` for a Dirichlet side.
    pub admittance: Option<Complex64>,
}

/// The largest contrast along the open sides, and the two points between which it is.
pub(crate) struct Unevenness {
    pub contrast: f64,
    pub between: [Point; 2],
}

/// The uniform medium around a scatterer, at one frequency.
#[derive(Debug, Clone)]
pub struct Surroundings {
    pub(crate) medium: Coefficients,
    pub(crate) omega: f64,
    /// The least and the greatest coordinate of the domain along each of its axes.
    pub(crate) extents: Vec<(f64, f64)>,
    pub(crate) flanks: Vec<Flank>,
}

fn refusal<T>(reason: String) -> Result<T, DiscError> {
    Err(DiscError::Scattering { reason })
}

impl Surroundings {
    /// The error for a domain that has none.
    pub(crate) fn closed() -> DiscError {
        DiscError::Scattering {
            reason:
                "a plane wave or a far field needs an open side, but all are walls; make one a PML"
                    .into(),
        }
    }

    /// Refuses too much `unevenness`. `largest` finds the largest contrast in the whole domain.
    pub(crate) fn checked(
        self,
        unevenness: Unevenness,
        largest: impl FnOnce() -> f64,
    ) -> Result<Self, DiscError> {
        let Unevenness { contrast, between } = unevenness;
        let wavelengths = self.wavenumber().re * self.size() / TAU;
        let share = UNEVENNESS / wavelengths.max(1.0);
        if contrast <= ROUNDING || (contrast <= share && contrast <= share * largest()) {
            return Ok(self);
        }
        let [position, other] = between.map(|point| self.coordinates(point));
        Err(DiscError::NotUniform {
            position,
            other,
            contrast,
        })
    }

    pub(crate) fn wavenumber(&self) -> Complex64 {
        (self.medium.inertia / self.medium.stiffness).sqrt()
    }

    fn size(&self) -> f64 {
        let lengths = self.extents.iter().map(|(low, high)| high - low);
        lengths.fold(0.0, f64::hypot)
    }

    fn coordinates(&self, point: Point) -> Vec<f64> {
        point[..self.extents.len()].to_vec()
    }

    /// The factor of `exp(ikr)/r^((d-1)/2)` in the free field of a unit source, far from it.
    pub(super) fn far_factor(&self) -> Complex64 {
        let k = self.wavenumber();
        match self.extents.len() {
            1 => Complex64::I / (2.0 * k),
            2 => Complex64::cis(FRAC_PI_4) / (8.0 * PI * k).sqrt(),
            _ => (0.25 / PI).into(),
        }
    }

    /// For each plane wave among `sources`: that wave, and then its reflections.
    pub(crate) fn backgrounds(&self, sources: &[Source]) -> Result<Vec<Vec<PlaneWave>>, DiscError> {
        let mut backgrounds = Vec::new();
        for (index, source) in sources.iter().enumerate() {
            let SourceKind::PlaneWave(given, amplitude) = &source.0 else {
                continue;
            };
            let direction = self.unit(given)?;
            let amplitude = finite(
                Quantity::Source(index),
                *amplitude,
                &self.coordinates([0.0; 3]),
            )?;

            // A wave that runs along a rigid wall meets its condition as it is.
            let is_met = |flank: &&Flank| {
                !(flank.is_rigid() && dot(direction, flank.normal).abs() <= ALIGNMENT)
            };
            let met: Vec<&Flank> = self.flanks.iter().filter(is_met).collect();
            let is_missed = |flank: &&&Flank| dot(direction, flank.normal) <= ALIGNMENT;
            if let Some(flank) = met.iter().find(is_missed) {
                return refusal(format!(
                    "a plane wave along {given:?} does not fit the wall that meets an open side at {:?}: it must \
                     head for such a wall, or run along a rigid one; turn the wave, or open that wall",
                    self.coordinates(flank.point)
                ));
            }
            backgrounds.push(self.reflected(direction, amplitude, met)?);
        }
        Ok(backgrounds)
    }

    /// For each of `directions`, the unit wave that comes from there, and its reflections.
    ///
    /// # Errors
    /// A direction is zero, has the wrong length or leads into a wall, or the walls form a duct.
    pub fn listeners(&self, directions: &[Vec<f64>]) -> Result<Vec<Vec<PlaneWave>>, DiscError> {
        let listener = |given: &Vec<f64>| {
            let direction = self.unit(given)?.map(|x| -x);
            let waves = self.reflected(direction, Complex64::ONE, self.flanks.iter().collect())?;
            let mut flanks = self.flanks.iter();
            match flanks.find(|flank| dot(direction, flank.normal) < -ALIGNMENT) {
                Some(flank) => refusal(format!(
                    "there is no far field along {given:?}, which leads into the wall that meets an open side at \
                     {:?}; leave that direction out",
                    self.coordinates(flank.point)
                )),
                None => Ok(waves),
            }
        };
        directions.iter().map(listener).collect()
    }

    fn unit(&self, direction: &[f64]) -> Result<Point, DiscError> {
        let dim = self.extents.len();
        let length = direction.iter().copied().fold(0.0, f64::hypot);
        if direction.len() != dim || !length.is_normal() {
            return refusal(format!(
                "{direction:?} is no direction in {dim}D; give a finite number for each axis, not all zero"
            ));
        }
        Ok(std::array::from_fn(|axis| {
            direction.get(axis).map_or(0.0, |x| x / length)
        }))
    }

    /// The wave with this `amplitude` at the point zero, and then its images in `flanks`.
    fn reflected(
        &self,
        direction: Point,
        amplitude: Complex64,
        flanks: Vec<&Flank>,
    ) -> Result<Vec<PlaneWave>, DiscError> {
        let mirrors = self.distinct(flanks)?;
        let mut anchor: Point = std::array::from_fn(|axis| {
            let extent = self.extents.get(axis);
            extent.map_or(0.0, |(low, high)| 0.5 * (low + high))
        });
        for flank in &mirrors {
            let gap = dot(flank.normal, flank.point) - dot(flank.normal, anchor);
            anchor = std::array::from_fn(|axis| anchor[axis] + gap * flank.normal[axis]);
        }

        let wavenumber = self.wavenumber();
        let mut waves = vec![PlaneWave {
            amplitude: amplitude * (Complex64::I * wavenumber * dot(direction, anchor)).exp(),
            wavenumber,
            direction,
            anchor,
        }];
        for flank in mirrors {
            let cosine = wavenumber * self.medium.speed / self.omega * dot(direction, flank.normal);
            let reflection = match flank.admittance {
                _ if flank.is_rigid() => Complex64::ONE,
                Some(admittance) => (cosine - admittance) / (cosine + admittance),
                None => -Complex64::ONE,
            };
            let image = |wave: &PlaneWave| wave.mirrored(flank.normal, reflection);
            waves.extend(waves.iter().map(image).collect::<Vec<_>>());
        }
        Ok(waves)
    }

    /// One of each of `flanks`, which must be the same or at right angles.
    fn distinct<'f>(&self, flanks: Vec<&'f Flank>) -> Result<Vec<&'f Flank>, DiscError> {
        let mut distinct: Vec<&Flank> = Vec::new();
        for flank in flanks {
            let is_askew = |other: &&&Flank| dot(flank.normal, other.normal).abs() > ALIGNMENT;
            match distinct.iter().find(is_askew) {
                None => distinct.push(flank),
                Some(other) if flank.is_same(other, self.size()) => {}
                Some(other) => {
                    return refusal(format!(
                        "the walls that meet open sides at {:?} and at {:?} run on for ever, so a plane wave or a \
                         far field needs them to be alike and in one plane, or at a right angle; a duct has no far \
                         field, so use receivers there",
                        self.coordinates(other.point),
                        self.coordinates(flank.point)
                    ));
                }
            }
        }
        Ok(distinct)
    }
}

impl Flank {
    fn is_rigid(&self) -> bool {
        self.admittance.is_some_and(|y| y.norm() <= RIGID)
    }

    /// In a domain of this `size`.
    fn is_same(&self, other: &Self, size: f64) -> bool {
        let gap = dot(self.normal, self.point) - dot(self.normal, other.point);
        let is_alike = match (self.admittance, other.admittance) {
            (Some(own), Some(theirs)) => (own - theirs).norm() <= RIGID * own.norm().max(1.0),
            (own, theirs) => own == theirs,
        };
        is_alike
            && dot(self.normal, other.normal) >= 1.0 - ALIGNMENT
            && gap.abs() <= ALIGNMENT * size
    }
}
