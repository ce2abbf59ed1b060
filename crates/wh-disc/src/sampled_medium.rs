//! A medium at a list of points.

use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;
use wh_mesh::Grid;

use crate::attenuation::{exact_damping, loss_tangent};
use crate::band_limit::{Coefficients, Interface};
use crate::internal::SMALLEST_TASK;
use crate::samples::Samples;
use crate::scattering;
use crate::slab::nodes_of;
use crate::{AttenuationUnit, DiscError, Quantity};

/// A checked medium at a list of points. It is [`joined`](Self::joined) to what the filter gave, and then
/// [`finished`](Self::finished).
pub(crate) struct SampledMedium<'a> {
    pub speed: Samples<'a, f64>,
    density: Option<Samples<'a, f64>>,
    pub damping: Samples<'a, f64>,
    /// What that was before the filtered loss multiplied it, if it did.
    unfiltered_damping: Option<Samples<'a, f64>>,
    /// On a grid, the fields whose band-limited part stands in for their samples.
    filtered: Option<Arc<Coefficients>>,
    omega: f64,
    /// That of the loss, if it is an attenuation.
    unit: Option<AttenuationUnit>,
    /// Whether m and η have an attenuation's factor `1 - q²`.
    is_corrected: bool,
}

impl<'a> SampledMedium<'a> {
    /// For an attenuation in some `unit`, `damping` is `2αc` without any factor of the speed.
    pub fn new(
        speed: Samples<'a, f64>,
        density: Option<Samples<'a, f64>>,
        damping: Samples<'a, f64>,
        omega: f64,
        unit: Option<AttenuationUnit>,
    ) -> Self {
        Self {
            speed,
            density,
            damping,
            unfiltered_damping: None,
            filtered: None,
            omega,
            unit,
            is_corrected: false,
        }
    }

    /// Puts the `filtered` fields in place of their [stand-ins](Coefficients::stand_in).
    pub fn joined(mut self, filtered: Option<Arc<Coefficients>>) -> Self {
        self.filtered = filtered.clone();
        if self.has_nodal_speed_in_loss() && self.is_damped() {
            self.damping = match &self.speed {
                Samples::Constant(speed) => self.damping.map(|damping| damping * speed),
                Samples::Varying(speeds) => {
                    let speeds = speeds.par_iter().enumerate().with_min_len(SMALLEST_TASK);
                    let damping = speeds.map(|(index, speed)| speed * self.damping.at(index));
                    Samples::Varying(damping.collect::<Vec<_>>().into())
                }
            };
        }
        if let Some(filtered) =
            filtered.filter(|filtered| self.is_damped() && !filtered.loss.is_empty())
        {
            let losses = filtered
                .loss
                .par_iter()
                .enumerate()
                .with_min_len(SMALLEST_TASK);
            let damping: Vec<f64> = losses
                .map(|(node, loss)| loss * self.damping.at(node))
                .collect();
            self.unfiltered_damping = Some(std::mem::replace(
                &mut self.damping,
                Samples::Varying(damping.into()),
            ));
        }
        self
    }

    /// Gives an attenuation its exact wavenumber.
    pub fn finished(mut self, position: impl Fn(usize) -> Vec<f64>) -> Result<Self, DiscError> {
        if self.unit.is_none() {
            return Ok(self);
        }
        let omega = self.omega;
        let values = self.damping.as_slice();
        if let Some(index) = values
            .iter()
            .position(|&damping| damping.is_nan() || damping >= 2.0 * omega)
        {
            return Err(DiscError::Value {
                quantity: Quantity::Attenuation,
                value: format!("{:.3} times ω/c", 0.5 * values[index] / omega),
                position: position(index),
                requirement: "under ω/c; check its unit, and that lengths are in metres and frequencies in Hz",
            });
        }
        self.damping = self.damping.map(|damping| exact_damping(damping, omega));
        self.is_corrected = true;
        Ok(self)
    }

    /// Whether the loss is an attenuation that lacks a factor of the speed at the samples.
    fn has_nodal_speed_in_loss(&self) -> bool {
        self.unit.is_some_and(AttenuationUnit::is_per_length) && !self.is_filtered()[0]
    }

    /// `q = αc/ω` if the loss is an attenuation, and else zero.
    pub fn loss_tangent(&self, index: usize) -> f64 {
        match self.unit {
            None => 0.0,
            Some(_) if self.is_corrected => loss_tangent(self.damping.at(index), self.omega),
            Some(_) => 0.5 * self.damping.at(index) / self.omega,
        }
    }

    /// The derivative of the unfinished damping with respect to the loss `quantity`, where that has this `value`.
    pub fn damping_slope(&self, index: usize, quantity: Quantity, value: f64) -> f64 {
        let speed = if self.has_nodal_speed_in_loss() {
            self.speed.at(index)
        } else {
            1.0
        };
        match (quantity, self.unit) {
            (Quantity::Damping, _) => 1.0,
            (Quantity::Quality, _) => -self.omega / (value * value),
            (Quantity::Attenuation, Some(unit)) => speed * unit.damping(self.omega),
            _ => 0.0,
        }
    }

    /// The derivative of a finished `(ω² + iηω) m` with respect to `quantity`, by way of the loss alone.
    pub fn inertia_slope(&self, index: usize, quantity: Quantity, value: f64) -> Complex64 {
        let q = self.loss_tangent(index);
        let slope = match quantity {
            Quantity::Speed if self.has_nodal_speed_in_loss() => 2.0 * self.omega * q / value,
            _ => self.damping_slope(index, quantity, value),
        };
        Complex64::new(-q, 1.0) * self.omega * self.mass(index) / (1.0 - q * q) * slope
    }

    /// The coefficient `a`. Where it was filtered, it is the one along any interface.
    #[inline]
    pub fn stiffness(&self, index: usize) -> f64 {
        match (self.filtered_stiffness(), &self.density) {
            (Some(filtered), _) => filtered.stiffness[index],
            (None, Some(density)) => 1.0 / density.at(index),
            (None, None) => self.speed.at(index).powi(2),
        }
    }

    /// What the filter gave, if it gave an `a` that varies.
    #[inline]
    pub fn filtered_stiffness(&self) -> Option<&Coefficients> {
        self.filtered
            .as_deref()
            .filter(|filtered| !filtered.stiffness.is_empty())
    }

    /// The coefficient `m`, which is positive.
    #[inline]
    pub fn mass(&self, index: usize) -> f64 {
        let filtered = self.filtered.as_ref();
        let mass =
            filtered.map_or(1.0, |filtered| filtered.mass[index]) * self.unfiltered_mass(index);
        if self.is_corrected {
            mass * (1.0 - self.loss_tangent(index).powi(2))
        } else {
            mass
        }
    }

    /// All that H takes from one sample.
    pub fn coefficients(&self, index: usize) -> scattering::Coefficients {
        let mass = self.mass(index);
        let real = self.omega * (mass - self.excess_mass(index));
        scattering::Coefficients {
            stiffness: self.stiffness(index),
            inertia: self.omega * Complex64::new(real, mass * self.damping.at(index)),
            speed: self.speed.at(index),
        }
    }

    /// How far [`mass`](Self::mass) lies above the filtered m, which may dip below zero.
    pub fn excess_mass(&self, index: usize) -> f64 {
        let excess = self
            .filtered
            .as_ref()
            .and_then(|filtered| filtered.excess_mass.get(index));
        excess.map_or(0.0, |excess| excess * self.unfiltered_mass(index))
    }

    pub fn has_excess_mass(&self) -> bool {
        self.filtered
            .as_ref()
            .is_some_and(|filtered| !filtered.excess_mass.is_empty())
    }

    /// The factor of m that comes from the fields that were not filtered.
    #[inline]
    pub fn unfiltered_mass(&self, index: usize) -> f64 {
        let Some(density) = &self.density else {
            return 1.0;
        };
        let [has_speed, has_density, _] = self.is_filtered();
        let speed = if has_speed { 1.0 } else { self.speed.at(index) };
        let density = if has_density { 1.0 } else { density.at(index) };
        1.0 / (density * speed.powi(2))
    }

    /// The same of η.
    pub fn unfiltered_damping(&self, index: usize) -> f64 {
        self.unfiltered_damping
            .as_ref()
            .unwrap_or(&self.damping)
            .at(index)
    }

    /// The factor of ηm beside a damping that is given at the nodes.
    pub fn mass_under_damping(&self, index: usize) -> f64 {
        let [.., has_loss] = self.is_filtered();
        let filtered = self.filtered.as_ref().filter(|_| !has_loss);
        self.mass(index)
            * filtered
                .and_then(|filtered| filtered.loss.get(index))
                .unwrap_or(&1.0)
    }

    #[inline]
    fn is_filtered(&self) -> [bool; 3] {
        self.filtered
            .as_ref()
            .map_or([false; 3], |filtered| filtered.is_filtered)
    }

    /// The jumps of the true density, for samples at the nodes of `grid` in `planes`.
    pub fn interfaces(&self, grid: &Grid, planes: &Range<usize>) -> Vec<Interface> {
        let Some(filtered) = self.filtered_stiffness() else {
            return Interface::between_nodes(grid, planes, self);
        };
        let mut interfaces = filtered.interfaces.clone();
        let [has_speed, ..] = self.is_filtered();
        if !has_speed {
            let nodes = nodes_of(grid, planes);
            for interface in &mut interfaces {
                let stride: usize = grid.shape()[interface.axis + 1..].iter().product();
                let ends = [interface.node, (interface.node + stride).min(nodes.end - 1)];
                interface.speed = ends.map(|end| self.speed.at(end - nodes.start));
            }
        }
        interfaces
    }

    pub fn is_damped(&self) -> bool {
        self.damping.as_slice().iter().any(|&eta| eta > 0.0)
    }

    /// The samples that `a` follows from: the density, or else the speed.
    pub fn behind_stiffness(&self) -> &Samples<'_, f64> {
        self.density.as_ref().unwrap_or(&self.speed)
    }
}
