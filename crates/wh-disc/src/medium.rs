use crate::samples::Samples;
use crate::{DiscError, Field, Quantity};

/// The equation and its coefficients in `∇·(a∇u) + (ω² + iηω) m u = f`.
#[derive(Debug, Clone)]
pub struct Medium {
    speed: Field<f64>,
    /// `None` for the divergence equation.
    density: Option<Field<f64>>,
    loss: Loss,
}

#[derive(Debug, Clone)]
enum Loss {
    Damping(Field<f64>),
    Quality(Field<f64>),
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
        }
    }

    /// Sets the damping η, in place of any quality factor.
    pub fn with_damping(self, damping: impl Into<Field<f64>>) -> Self {
        Self {
            loss: Loss::Damping(damping.into()),
            ..self
        }
    }

    /// Sets the damping to `η = ω/Q`. An infinite Q loses nothing.
    pub fn with_quality(self, quality: impl Into<Field<f64>>) -> Self {
        Self {
            loss: Loss::Quality(quality.into()),
            ..self
        }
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

    /// Whether any coefficient can vary inside an element.
    pub(crate) fn has_function(&self) -> bool {
        let (Loss::Damping(loss) | Loss::Quality(loss)) = &self.loss;
        [&self.speed, loss]
            .into_iter()
            .chain(&self.density)
            .any(Field::is_function)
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

        let positive = |field, quantity| {
            let rule = ("positive and finite", |x: f64| x > 0.0 && x.is_finite());
            sample(field, quantity)?.require(quantity, rule, &position)
        };
        let speed = positive(&self.speed, Quantity::Speed)?;
        let density = self
            .density
            .as_ref()
            .map(|field| positive(field, Quantity::Density))
            .transpose()?;

        let damping = match &self.loss {
            Loss::Damping(field) => {
                let rule = ("finite and not negative", |x: f64| {
                    x >= 0.0 && x.is_finite()
                });
                sample(field, Quantity::Damping)?.require(Quantity::Damping, rule, &position)?
            }
            Loss::Quality(field) => {
                let rule = ("positive", |x: f64| x > 0.0);
                match sample(field, Quantity::Quality)?.require(
                    Quantity::Quality,
                    rule,
                    &position,
                )? {
                    Samples::Constant(quality) => Samples::Constant(omega / quality),
                    Samples::Varying(values) => {
                        Samples::Varying(values.iter().map(|q| omega / q).collect())
                    }
                }
            }
        };

        Ok(SampledMedium {
            speed,
            density,
            damping,
        })
    }
}

/// A checked medium at a list of points.
pub(crate) struct SampledMedium<'a> {
    pub speed: Samples<'a, f64>,
    density: Option<Samples<'a, f64>>,
    pub damping: Samples<'a, f64>,
}

impl SampledMedium<'_> {
    /// The coefficient `a`.
    #[inline]
    pub fn stiffness(&self, index: usize) -> f64 {
        match &self.density {
            Some(density) => 1.0 / density.at(index),
            None => self.speed.at(index).powi(2),
        }
    }

    /// The coefficient `m`.
    #[inline]
    pub fn mass(&self, index: usize) -> f64 {
        match &self.density {
            Some(density) => 1.0 / (density.at(index) * self.speed.at(index).powi(2)),
            None => 1.0,
        }
    }

    pub fn is_damped(&self) -> bool {
        self.damping.as_slice().iter().any(|&eta| eta > 0.0)
    }

    /// The samples that `a` follows from: the density, or else the speed.
    pub fn behind_stiffness(&self) -> &Samples<'_, f64> {
        self.density.as_ref().unwrap_or(&self.speed)
    }
}
