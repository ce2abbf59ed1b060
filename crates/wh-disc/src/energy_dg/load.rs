//! The forcing of sources and boundary data.

use num_complex::Complex64;

use super::element::NORMALS;
use super::operator::EnergyDg;
use super::sampling::sample_field;
use crate::dense::solve_positive_definite;
use crate::polynomial::legendre_series;
use crate::samples::finite;
use crate::source::SourceKind;
use crate::{DiscError, Quantity, Source};

impl EnergyDg {
    /// The forcing g of these sources and of the boundary data, as long as the state.
    ///
    /// A point source on an edge enters the fluxes as the jump `σ_R - σ_L = amplitude`, and keeps the
    /// order. One inside an element is the load `amplitude · ψ(x₀)`; no polynomial follows its kink.
    ///
    /// # Errors
    /// If a point source lies outside, a source is not finite or is neither a constant nor a function, or
    /// the forcing overflows.
    pub fn load(&self, sources: &[Source]) -> Result<Vec<Complex64>, DiscError> {
        let size = self.basis.size;
        let count = self.mesh.element_count();
        let mut load = vec![Complex64::ZERO; 2 * size * count];
        self.add_fluxes(&mut load, 0, 0, self.end_fluxes[0]);
        self.add_fluxes(&mut load, count - 1, 1, self.end_fluxes[1]);

        for (index, source) in sources.iter().enumerate() {
            let quantity = Quantity::Source(index);
            match &source.0 {
                SourceKind::Point {
                    position,
                    amplitude,
                } => {
                    let (element, xi) = self.locate(Some(index), position)?;
                    self.add_point(
                        &mut load,
                        element,
                        xi,
                        finite(quantity, *amplitude, position)?,
                    )?;
                }
                SourceKind::Transducer(..) => return Err(crate::sheet::misfit(index)),
                SourceKind::Force { .. } | SourceKind::Moment { .. } => {
                    return Err(crate::source::needs_elasticity(index));
                }
                SourceKind::PlaneWave(..) => return Err(crate::scattering::misfit()),
                SourceKind::Distributed(field) => {
                    for element in 0..count {
                        let points: Vec<f64> = self.nodes(element).collect();
                        let samples = sample_field(field, quantity, &points)?.require(
                            quantity,
                            ("finite", Complex64::is_finite),
                            |q| vec![points[q]],
                        )?;
                        let half = 0.5 * self.mesh.width(element);
                        let f: Vec<_> = (0..points.len()).map(|q| half * samples.at(q)).collect();
                        self.add_moments(
                            &mut load,
                            element,
                            (0..size).map(|k| self.basis.moment(k, &f)),
                        )?;
                    }
                }
            }
        }

        if load.iter().all(|g| g.is_finite()) {
            Ok(load)
        } else {
            Err(DiscError::Overflow)
        }
    }

    fn add_point(
        &self,
        load: &mut [Complex64],
        element: usize,
        xi: f64,
        amplitude: Complex64,
    ) -> Result<(), DiscError> {
        if xi.abs() < 1.0 {
            let values = legendre_series(xi).take(self.basis.size);
            return self.add_moments(load, element, values.map(|(value, _)| amplitude * value));
        }

        let index = element + usize::from(xi > 0.0);
        let edge = &self.chain.edges[index];
        let to_the_right = (index < self.mesh.element_count()).then_some(index);

        // For each neighbour, the source lies between it and the edge: its trace of σ is shifted by the
        // amplitude before the fluxes are formed, and σ* is shifted back. `own_stress` is that trace's
        // place in `[v_L, σ_L, v_R, σ_R]`.
        for (neighbour, side, own_stress) in [(to_the_right, 0, 3), (index.checked_sub(1), 1, 1)] {
            if let Some(element) = neighbour {
                let shares = [edge.velocity[own_stress], edge.stress[own_stress] - 1.0];
                self.add_fluxes(
                    load,
                    element,
                    side,
                    shares.map(|share| share * NORMALS[side] * amplitude),
                );
            }
        }
        Ok(())
    }

    /// Adds `-M⁻¹ moments` to the forcing of v.
    fn add_moments(
        &self,
        load: &mut [Complex64],
        index: usize,
        moments: impl Iterator<Item = Complex64>,
    ) -> Result<(), DiscError> {
        let size = self.basis.size;
        let element = &self.chain.elements[index];
        let (real, imaginary): (Vec<f64>, Vec<f64>) = moments.map(|b| (b.re, b.im)).unzip();
        let parts =
            solve_positive_definite(&element.matrices.mass, &[real, imaginary].concat(), size)
                .map_err(|error| error.in_element(&[self.mesh.position(index, 0.0)]))?;

        let load = &mut load[self.chain.wave_len() + index * size..];
        for k in 0..size {
            load[k] -= element.inverse_mass * Complex64::new(parts[k], parts[size + k]);
        }
        Ok(())
    }

    /// Adds the effect of a known part of `[v*, σ*]` on one side of an element.
    fn add_fluxes(
        &self,
        load: &mut [Complex64],
        index: usize,
        side: usize,
        [velocity, stress]: [Complex64; 2],
    ) {
        let size = self.basis.size;
        let element = &self.chain.elements[index];
        let (w, v) = load.split_at_mut(self.chain.wave_len());
        for k in 0..size {
            let entry = index * size + k;
            let lift = side * size + k;
            w[entry] += velocity * element.edge_stiffness[side] * element.matrices.wave_lifts[lift];
            v[entry] += stress * element.inverse_mass * element.matrices.velocity_lifts[lift];
        }
    }
}
