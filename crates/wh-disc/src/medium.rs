use std::sync::Arc;

use crate::band_limit::LastFiltered;
use crate::elastic::{Averaged, refusal};
use crate::internal::Stopwatch;
use crate::kept::Kept;
use crate::sampled_medium::SampledMedium;
use crate::samples::Samples;
use crate::{AttenuationUnit, DiscError, Field, Quantity};

/// The equation and its coefficients in `∇·(a∇u) + (ω² + iηω) m u = f`, or an [elastic](Self::elastic) medium.
///
/// A grid of order 4 or more takes the band-limited part of functions that jump. The medium keeps that for
/// its last grid and shares it with its clones, so several frequencies need it only once.
#[derive(Debug, Clone)]
pub struct Medium {
    speed: Field<f64>,
    /// `None` for the divergence equation.
    density: Option<Field<f64>>,
    loss: Loss,
    /// `None` for a scalar equation.
    shear_speed: Option<Field<f64>>,
    shear_quality: Option<Field<f64>>,
    pub(crate) kept: Kept<LastFiltered>,
    pub(crate) averaged: Kept<Arc<Averaged>>,
    stopwatch: Stopwatch,
    /// Whether its owner lets go of it once the operator is built.
    pub(crate) is_released: bool,
}

#[derive(Debug, Clone)]
enum Loss {
    Damping(Field<f64>),
    Quality(Field<f64>),
    Attenuation(Field<f64>, AttenuationUnit),
}

impl Loss {
    fn field(&self) -> (&Field<f64>, Quantity) {
        match self {
            Self::Damping(field) => (field, Quantity::Damping),
            Self::Quality(field) => (field, Quantity::Quality),
            Self::Attenuation(field, _) => (field, Quantity::Attenuation),
        }
    }

    fn unit(&self) -> Option<AttenuationUnit> {
        match self {
            Self::Attenuation(_, unit) => Some(*unit),
            _ => None,
        }
    }

    fn has_speed(&self) -> bool {
        self.unit().is_some_and(AttenuationUnit::is_per_length)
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
            shear_speed: None,
            shear_quality: None,
            kept: Kept::default(),
            averaged: Kept::default(),
            stopwatch: Stopwatch::default(),
            is_released: false,
        }
    }

    /// An isotropic solid, for `∇·σ + ρω²u + F = 0`. `speed` is that of P waves, and `shear_speed` is zero in a fluid.
    ///
    /// Its loss is a [quality factor](Self::with_quality) Q, which divides the moduli by `1 + i/Q`.
    pub fn elastic(
        speed: impl Into<Field<f64>>,
        shear_speed: impl Into<Field<f64>>,
        density: impl Into<Field<f64>>,
    ) -> Self {
        Self {
            shear_speed: Some(shear_speed.into()),
            ..Self::acoustic(speed, density)
        }
    }

    /// Sets the Q of an elastic medium's shear waves. Without it they have that of its P waves.
    pub fn with_shear_quality(self, quality: impl Into<Field<f64>>) -> Self {
        Self {
            shear_quality: Some(quality.into()),
            averaged: Kept::default(),
            ..self
        }
    }

    /// Whether it is [elastic](Self::elastic).
    pub fn is_elastic(&self) -> bool {
        self.shear_speed.is_some()
    }

    /// The speed of its shear waves, if it is elastic.
    pub fn shear_speed(&self) -> Option<&Field<f64>> {
        self.shear_speed.as_ref()
    }

    pub(crate) fn shear_quality(&self) -> Option<&Field<f64>> {
        self.shear_quality.as_ref()
    }

    /// Sets the damping η, in place of any other loss.
    pub fn with_damping(self, damping: impl Into<Field<f64>>) -> Self {
        self.with_loss(Loss::Damping(damping.into()))
    }

    /// Sets the damping to `η = ω/Q`. An infinite Q loses nothing.
    pub fn with_quality(self, quality: impl Into<Field<f64>>) -> Self {
        self.with_loss(Loss::Quality(quality.into()))
    }

    /// Sets the loss so that a plane wave has exactly `k = ω/c + iα`, for an `attenuation` α in this `unit`.
    pub fn with_attenuation(
        self,
        attenuation: impl Into<Field<f64>>,
        unit: AttenuationUnit,
    ) -> Self {
        self.with_loss(Loss::Attenuation(attenuation.into(), unit))
    }

    /// Whether ηm has a factor of c, as an attenuation for each length gives it.
    pub(crate) fn loss_has_speed(&self) -> bool {
        self.loss.has_speed()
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
        if varies(&loss) || varies(&self.loss) || loss.has_speed() != self.loss.has_speed() {
            self.kept = Kept::default();
        }
        Self {
            loss,
            averaged: Kept::default(),
            ..self
        }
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
            Loss::Damping(field) | Loss::Attenuation(field, _) => field.as_constant() != Some(0.0),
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
        let loss = self.loss.field().0.is_function()
            || (self.loss_has_speed() && self.speed.is_function());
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
        self.sample_fields(omega, sample, &position)?
            .joined(None)
            .finished(position)
    }

    /// The first step of that.
    pub(crate) fn sample_fields<'a>(
        &'a self,
        omega: f64,
        sample: impl Fn(&'a Field<f64>, Quantity) -> Result<Samples<'a, f64>, DiscError>,
        position: impl Fn(usize) -> Vec<f64>,
    ) -> Result<SampledMedium<'a>, DiscError> {
        if !(omega > 0.0 && omega.is_finite()) {
            return Err(DiscError::Frequency(omega));
        }
        if self.is_elastic() {
            return Err(refusal(
                "an elastic medium needs the staggered differences of a 2D or 3D Cartesian grid; use those",
            ));
        }
        if self.shear_quality.is_some() {
            return Err(refusal(
                "only an elastic medium has a shear quality factor; leave it out",
            ));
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
            Loss::Quality(field) => {
                checked(field, Quantity::Quality)?.map(|quality| omega / quality)
            }
            Loss::Attenuation(field, unit) => {
                let factor = unit.damping(omega);
                checked(field, Quantity::Attenuation)?.map(|value| factor * value)
            }
        };
        Ok(SampledMedium::new(
            speed,
            density,
            damping,
            omega,
            self.loss.unit(),
        ))
    }
}

/// What every value of one of a medium's fields must be, in words and as a test.
#[inline]
pub(crate) fn requirement(quantity: Quantity) -> (&'static str, fn(f64) -> bool) {
    match quantity {
        Quantity::Damping | Quantity::Attenuation | Quantity::ShearSpeed => {
            ("finite and not negative", |x| x >= 0.0 && x.is_finite())
        }
        Quantity::Quality | Quantity::ShearQuality => ("positive", |x| x > 0.0),
        _ => ("positive and finite", |x| x > 0.0 && x.is_finite()),
    }
}
