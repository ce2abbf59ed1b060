use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use wh_mesh::Grid;

use crate::band_limit::{Coefficients, Interface, Kept};
use crate::internal::{SMALLEST_TASK, Stopwatch};
use crate::samples::Samples;
use crate::slab::nodes_of;
use crate::{DiscError, Field, Quantity};

/// The equation and its coefficients in `∇·(a∇u) + (ω² + iηω) m u = f`.
///
/// A grid of order 4 or more takes the band-limited part of functions that jump. The medium keeps that for
/// its last grid and shares it with its clones, so several frequencies need it only once.
#[derive(Debug, Clone)]
pub struct Medium {
    speed: Field<f64>,
    /// `None` for the divergence equation.
    density: Option<Field<f64>>,
    loss: Loss,
    pub(crate) kept: Kept,
    stopwatch: Stopwatch,
    /// Whether its owner lets go of it once the operator is built.
    pub(crate) is_released: bool,
}

#[derive(Debug, Clone)]
enum Loss {
    Damping(Field<f64>),
    Quality(Field<f64>),
}

impl Loss {
    fn field(&self) -> (&Field<f64>, Quantity) {
        match self {
            Self::Damping(field) => (field, Quantity::Damping),
            Self::Quality(field) => (field, Quantity::Quality),
        }
    }
}

impl Medium {
    /// The acoustic equation: `a = 1/ρ` and `m = 1/(ρc²)`.
    pub fn acoustic(speed: impl Into<Field<f64>>, density: impl Into<Field<f64>>) -> Self {
        Self {
            density: Some(density.into()),
            ..Self::divergence(speed)
        }
    }

    /// The paper's equation: `a = c²` and `m = 1`.
    pub fn divergence(speed: impl Into<Field<f64>>) -> Self {
        Self {
            speed: speed.into(),
            density: None,
            loss: Loss::Damping(0.0.into()),
            kept: Kept::default(),
            stopwatch: Stopwatch::default(),
            is_released: false,
        }
    }

    /// Sets the damping η, in place of any quality factor.
    pub fn with_damping(self, damping: impl Into<Field<f64>>) -> Self {
        self.with_loss(Loss::Damping(damping.into()))
    }

    /// Sets the damping to `η = ω/Q`. An infinite Q loses nothing.
    pub fn with_quality(self, quality: impl Into<Field<f64>>) -> Self {
        self.with_loss(Loss::Quality(quality.into()))
    }

    /// Counts on `stopwatch` the time that grids take to read, filter and sample it.
    #[doc(hidden)]
    pub fn with_stopwatch(self, stopwatch: Stopwatch) -> Self {
        Self { stopwatch, ..self }
    }

    /// Where that time is counted.
    #[doc(hidden)]
    pub fn stopwatch(&self) -> &Stopwatch {
        &self.stopwatch
    }

    /// Tells the estimates of memory whether it is let go of once the operator is built.
    #[doc(hidden)]
    pub fn with_release(self, is_released: bool) -> Self {
        Self {
            is_released,
            ..self
        }
    }

    fn with_loss(mut self, loss: Loss) -> Self {
        // A constant loss is not filtered, so one may replace another.
        let varies = |loss: &Loss| loss.field().0.as_constant().is_none();
        if varies(&loss) || varies(&self.loss) {
            self.kept = Kept::default();
        }
        Self { loss, ..self }
    }

    /// The speed, any density, and the loss.
    pub(crate) fn fields(&self) -> [Option<(&Field<f64>, Quantity)>; 3] {
        [
            Some((&self.speed, Quantity::Speed)),
            self.density
                .as_ref()
                .map(|field| (field, Quantity::Density)),
            Some(self.loss.field()),
        ]
    }

    /// The speed c.
    pub fn speed(&self) -> &Field<f64> {
        &self.speed
    }

    /// Whether `a` was given as a constant, which halves the memory of a grid solve or better.
    #[doc(hidden)]
    pub fn has_constant_stiffness(&self) -> bool {
        self.density
            .as_ref()
            .unwrap_or(&self.speed)
            .as_constant()
            .is_some()
    }

    /// Whether the loss is anything but a constant that loses nothing.
    pub(crate) fn may_be_damped(&self) -> bool {
        match &self.loss {
            Loss::Damping(field) => field.as_constant() != Some(0.0),
            Loss::Quality(field) => field.as_constant() != Some(f64::INFINITY),
        }
    }

    /// How many of the fields are not constants.
    pub(crate) fn varying_fields(&self) -> usize {
        let fields = self.fields().into_iter().flatten();
        fields
            .filter(|(field, _)| field.as_constant().is_none())
            .count()
    }

    /// Whether m or the loss can vary inside an element, and whether `a` can.
    pub(crate) fn varies_in_elements(&self) -> [bool; 2] {
        let loss = self.loss.field().0.is_function();
        match &self.density {
            Some(density) => [self.has_function(), density.is_function()],
            None => [loss, self.speed.is_function()],
        }
    }

    pub(crate) fn has_model(&self) -> bool {
        self.fields()
            .iter()
            .flatten()
            .any(|(field, _)| field.model().is_some())
    }

    /// Whether any coefficient can vary inside an element.
    pub(crate) fn has_function(&self) -> bool {
        self.fields()
            .iter()
            .flatten()
            .any(|(field, _)| field.is_function())
    }

    /// Samples each coefficient with `sample`, and checks its range.
    pub(crate) fn sample<'a>(
        &'a self,
        omega: f64,
        sample: impl Fn(&'a Field<f64>, Quantity) -> Result<Samples<'a, f64>, DiscError>,
        position: impl Fn(usize) -> Vec<f64>,
    ) -> Result<SampledMedium<'a>, DiscError> {
        if !(omega > 0.0 && omega.is_finite()) {
            return Err(DiscError::Frequency(omega));
        }

        let checked = |field, quantity| {
            sample(field, quantity)?.require(quantity, requirement(quantity), &position)
        };
        let speed = checked(&self.speed, Quantity::Speed)?;
        let density = self
            .density
            .as_ref()
            .map(|field| checked(field, Quantity::Density))
            .transpose()?;

        let damping = match &self.loss {
            Loss::Damping(field) => checked(field, Quantity::Damping)?,
            Loss::Quality(field) => match checked(field, Quantity::Quality)? {
                Samples::Constant(quality) => Samples::Constant(omega / quality),
                Samples::Varying(values) => {
                    Samples::Varying(values.iter().map(|q| omega / q).collect())
                }
            },
        };

        Ok(SampledMedium {
            speed,
            density,
            damping,
            unfiltered_damping: None,
            filtered: None,
        })
    }
}

/// What every value of one of a medium's fields must be, in words and as a test.
#[inline]
pub(crate) fn requirement(quantity: Quantity) -> (&'static str, fn(f64) -> bool) {
    match quantity {
        Quantity::Damping => ("finite and not negative", |x| x >= 0.0 && x.is_finite()),
        Quantity::Quality => ("positive", |x| x > 0.0),
        _ => ("positive and finite", |x| x > 0.0 && x.is_finite()),
    }
}

/// A checked medium at a list of points.
pub(crate) struct SampledMedium<'a> {
    pub speed: Samples<'a, f64>,
    density: Option<Samples<'a, f64>>,
    pub damping: Samples<'a, f64>,
    /// What that was before the filtered loss multiplied it, if it did.
    unfiltered_damping: Option<Samples<'a, f64>>,
    /// On a grid, the fields whose band-limited part stands in for their samples.
    filtered: Option<Arc<Coefficients>>,
}

impl SampledMedium<'_> {
    /// Puts the `filtered` fields in place of their [stand-ins](Coefficients::stand_in).
    pub fn joined(mut self, filtered: Arc<Coefficients>) -> Self {
        if self.is_damped() && !filtered.loss.is_empty() {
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
        self.filtered = Some(filtered);
        self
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
        filtered.map_or(1.0, |filtered| filtered.mass[index]) * self.unfiltered_mass(index)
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
