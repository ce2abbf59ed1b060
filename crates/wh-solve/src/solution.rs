use std::sync::Arc;

use num_complex::Complex64;
use wh_disc::Sampler;
use wh_disc::internal::Lighting;
use wh_filter::strategy::NoiseFloor;

use crate::displacement::Displacement;
use crate::{Error, Report, Warning};

/// A field and its report.
#[derive(Debug, Clone)]
pub struct Solution {
    pub(crate) field: Vec<Complex64>,
    pub(crate) sampler: Option<Arc<dyn Sampler>>,
    /// If plane waves drive the field, this reads it.
    pub(crate) lighting: Option<Lighting>,
    pub(crate) displacement: Option<Displacement>,
    pub(crate) far_field: Vec<Complex64>,
    pub(crate) report: Report,
    pub(crate) noise_floor: NoiseFloor,
}

impl Solution {
    /// The value at each node of a grid, in C order, boundary nodes included. On a mesh the values go
    /// by `[triangle, node]`, at the [`LagrangeNodes`](wh_mesh::LagrangeNodes) of the degree. For your own
    /// operator they are its unknowns. An elastic medium's displacement goes by `[node, component]`.
    ///
    /// If the problem is split over ranks, these are the rank's own planes along x.
    pub fn field(&self) -> &[Complex64] {
        &self.field
    }

    /// The values at each node: one, or for a displacement one for each axis.
    pub fn components(&self) -> usize {
        self.displacement
            .as_ref()
            .map_or(1, |displacement| displacement.form.components())
    }

    /// The pressure of an elastic solution, which is minus the mean of the normal stresses along the grid's axes. A
    /// scalar solution gives itself. If the problem is split, every rank must ask for it.
    pub fn pressure(&self) -> Self {
        let Some(displacement) = &self.displacement else {
            return self.clone();
        };
        let field = displacement.pressure();
        Self {
            noise_floor: self
                .noise_floor
                .of_derived(&field, &self.field, &displacement.ranks),
            field,
            sampler: self.sampler.clone(),
            lighting: None,
            displacement: None,
            far_field: Vec::new(),
            report: self.report.clone(),
        }
    }

    /// The node at which [`field`](Self::field) starts in the whole field. It is zero unless the problem is split.
    pub fn first_node(&self) -> usize {
        self.sampler
            .as_ref()
            .map_or(0, |sampler| sampler.first_node())
    }

    /// The same values, without a copy.
    pub fn into_field(self) -> Vec<Complex64> {
        self.field
    }

    /// The complex conjugate, which is the field under the time dependence `exp(+iωt)` if the sources
    /// and the boundary data were conjugated too.
    pub fn conjugated(mut self) -> Self {
        for value in self.field.iter_mut().chain(&mut self.far_field) {
            *value = value.conj();
        }
        self.lighting.iter_mut().for_each(Lighting::conjugate);
        if let Some(displacement) = &mut self.displacement {
            displacement.is_conjugated ^= true;
        }
        self
    }

    /// The field less any incident [plane waves](crate::Source::plane_wave).
    pub fn scattered(mut self) -> Self {
        if let Some(lighting) = &mut self.lighting {
            lighting.scatter(&mut self.field);
        }
        self
    }

    /// F for each of the problem's [directions](crate::Problem::far_field), where the field far from the point zero is
    /// `F exp(ikr)/r^((d-1)/2)`. Plane waves are left out: the incident ones, and their reflections in endless walls.
    pub fn far_field(&self) -> &[Complex64] {
        &self.far_field
    }

    fn sampler(&self) -> Result<&dyn Sampler, Error> {
        match &self.lighting {
            Some(lighting) => Ok(lighting),
            None => self.sampler.as_deref().ok_or(Error::NoPositions),
        }
    }

    /// The value anywhere in the domain. If the problem is split, every rank must ask for it.
    ///
    /// # Errors
    /// The position is outside the domain, or the operator is your own and so knows no positions, or the field is a
    /// displacement.
    pub fn sample(&self, position: &[f64]) -> Result<Complex64, Error> {
        if self.displacement.is_some() {
            return Err(Error::NotScalar);
        }
        Ok(self.sampler()?.sample(&self.field, position)?)
    }

    /// The same for each of the [`components`](Self::components).
    ///
    /// # Errors
    /// The position is outside the domain, or the operator is your own.
    pub fn sample_components(&self, position: &[f64]) -> Result<Vec<Complex64>, Error> {
        match &self.displacement {
            Some(displacement) => Ok(displacement.at(position)?),
            None => Ok(vec![self.sample(position)?]),
        }
    }

    /// A [`Warning::UnderNoiseFloor`] if the field about any of the `receivers` is so weak that the iteration's
    /// error may pass 1% of it. A receiver that merely sits on a zero of the field is not at fault. If the problem is
    /// split, every rank must ask.
    ///
    /// # Errors
    /// As [`sample_components`](Self::sample_components).
    pub fn noise_warning(&self, receivers: &[impl AsRef<[f64]>]) -> Result<Option<Warning>, Error> {
        let sampler = self.sampler()?;
        let receivers: Vec<&[f64]> = receivers.iter().map(AsRef::as_ref).collect();
        let size_at = |position: &[f64]| match &self.displacement {
            Some(displacement) => Ok(displacement
                .at(position)?
                .iter()
                .fold(0.0, |size, part| part.norm().hypot(size))),
            None => sampler.sample(&self.field, position).map(Complex64::norm),
        };
        let drowned = self.noise_floor.drowned(size_at, &receivers)?;
        Ok(drowned.map(|drowned| Warning::UnderNoiseFloor {
            receivers: drowned.count,
            position: receivers[drowned.weakest].to_vec(),
            level: drowned.level,
            floor: self.noise_floor.level,
            tolerance: drowned.tolerance,
        }))
    }

    /// What the solve did, and how far to trust it.
    pub fn report(&self) -> &Report {
        &self.report
    }
}
