//! The operator's data, and what it is to the layers above.

use std::sync::Arc;

use num_complex::{Complex, Complex64};
use rayon::prelude::*;
use wh_mesh::Side;

use super::entries::Stretch;
use super::kernel::ElasticKernel;
use super::laws::{Bound, Harmonic, Instant};
use super::medium::Setting;
use super::memory::Relaxation;
use super::places::Place;
use super::staggered::Staggered;
use super::surfaces::CoarseSurface;
use super::wavefield::VectorForm;
use super::zones::Zones;
use crate::derivative::Linearisation;
use crate::extent::LinkShares;
use crate::fd::NarrowLayer;
use crate::kernel::{Buffer, Sweepable};
use crate::lengths::assert_len;
use crate::{
    Damping, DiscError, Discretisation, Helmholtz, Medium, MemoryVariables, Part, Quantity, Real,
    Sampler, Scales, Source, WaveOperator,
};

/// Isotropic elasticity, `∇·σ + ρω²u + F = 0`, on a staggered 2D (plane strain) or 3D grid, at one frequency.
///
/// The differences have the order 2, 4, 6 or 8. A side is free ([`Neumann`](crate::Boundary::Neumann)), rigid
/// ([`Dirichlet`](crate::Boundary::Dirichlet)) or a PML. Fluids and solids may share a medium.
///
/// The unknowns are the displacements between the nodes, in an order of the operator's own.
/// [`field`](Discretisation::field) gives them on the nodes, by `[node, component]`, and
/// [`displacement`](Self::displacement) anywhere. The [`sampler`](Discretisation::sampler) reads a scalar on the nodes,
/// such as the [`pressure`](Self::pressure).
///
/// Where a plate or a layer guides waves into a PML, they can grow in time. The tuned steps then have a weak sponge in that
/// layer, so their periodic wave is only near the solution, and serves as a preconditioner.
#[derive(Debug)]
pub struct ElasticOperator {
    pub(super) staggered: Arc<Staggered>,
    pub(super) setting: Setting,
    pub(super) mass: Buffer<f64>,
    pub(super) damping: Damping,
    /// The sides whose PML meets a plate or a layer, and the damping of the tuned steps if there are any.
    pub(super) guide_ends: Vec<Side>,
    pub(super) with_sponge: Option<Damping>,
    pub(super) relaxation: Option<Relaxation>,
    pub(super) zones: Zones,
    /// The largest modulus, on any rank.
    pub(super) typical_modulus: f64,
    pub(super) scales: Scales,
    pub(super) narrow_layer: Option<NarrowLayer>,
    pub(super) coarse_surfaces: Vec<CoarseSurface>,
}

impl ElasticOperator {
    /// The components of the displacement at `position`. Every rank must call it.
    ///
    /// # Errors
    /// The position lies outside the grid, or has the wrong number of coordinates.
    ///
    /// # Panics
    /// Unless there is one value for each unknown.
    pub fn displacement(
        &self,
        unknowns: &[Complex64],
        position: &[f64],
    ) -> Result<Vec<Complex64>, DiscError> {
        assert_len("unknowns", unknowns.len(), self.mass.len());
        self.staggered.displacement(unknowns, position)
    }

    /// Minus the mean of the normal stresses along the grid's axes, at each node, for the `unknowns` that `sources` drive.
    ///
    /// # Errors
    /// As [`load`](Discretisation::load).
    ///
    /// # Panics
    /// Unless there is one value for each unknown.
    pub fn pressure(
        &self,
        unknowns: &[Complex64],
        sources: &[Source],
    ) -> Result<Vec<Complex64>, DiscError> {
        assert_len("unknowns", unknowns.len(), self.mass.len());
        Ok(self
            .staggered
            .pressure(unknowns, &self.staggered.forcing(sources)?))
    }

    /// The PML whose given width is furthest from enough.
    #[doc(hidden)]
    pub fn narrow_layer(&self) -> Option<NarrowLayer> {
        self.narrow_layer
    }

    /// The surfaces along which waves drift too far out of phase.
    #[doc(hidden)]
    pub fn coarse_surfaces(&self) -> &[CoarseSurface] {
        &self.coarse_surfaces
    }

    /// How much of the room for the moduli is needed, on the rank that needs most. Every rank must call it.
    #[doc(hidden)]
    pub fn link_shares(&self) -> LinkShares {
        let [share] = self
            .part()
            .ranks()
            .max([self.staggered.moduli.stored_share()]);
        LinkShares {
            operator: share,
            kernel: share,
            has_spring: false,
        }
    }

    /// The law of K.
    pub(super) fn instant(&self) -> Instant<'_> {
        let relaxed = self.relaxation.as_ref();
        Instant {
            frame: &self.staggered.frame,
            moduli: relaxed.map_or(&self.staggered.moduli, |relaxation| &relaxation.instant),
        }
    }

    /// The entry of `ω²M + iωC`.
    #[inline]
    pub(super) fn inertia(&self, unknown: usize) -> Complex64 {
        let omega = self.staggered.omega;
        omega
            * Complex64::new(
                omega * self.mass[unknown],
                self.damping.diagonal_at(unknown),
            )
    }
}

impl WaveOperator for ElasticOperator {
    fn mass(&self) -> &[f64] {
        &self.mass
    }

    fn apply_stiffness(&self, out: &mut [f64], w: &[f64]) {
        assert_len("out", out.len(), self.mass.len());
        assert_len("w", w.len(), self.mass.len());
        self.staggered
            .product(out, &self.instant(), |i| w[i], |_, force| force);
    }

    fn for_each_stiffness_entry(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        let Instant { frame, moduli } = self.instant();
        let modulus = |number: usize, at| {
            let (row, column) = frame.row_and_column(at);
            moduli.line(row, number)[column].into()
        };
        self.staggered
            .for_each_entry(Stretch::Omitted, modulus, &mut |row, column, value| {
                visit(row, column, value.re)
            });
    }

    fn damping(&self) -> &Damping {
        &self.damping
    }

    fn memory(&self) -> Option<&dyn MemoryVariables> {
        let is_open = self.staggered.is_open.as_flattened().contains(&true);
        (is_open || self.relaxation.is_some()).then_some(self)
    }

    fn part(&self) -> &Part {
        &self.staggered.slab.part
    }

    fn max_omega(&self) -> f64 {
        let bounds = self.stiffness_bounds();
        let own = self.part().own(bounds.len());
        let highest = own.map(|i| bounds[i] / self.mass[i]).fold(0.0, f64::max);
        self.part().ranks().max([highest])[0].sqrt()
    }
}

impl Sweepable for ElasticOperator {
    type Kernel<T: Real> = ElasticKernel<T>;

    /// Gershgorin's bound, with each component weighted by the inverse of its spacing. It is tight in a uniform medium.
    fn stiffness_bounds(&self) -> Vec<f64> {
        let frame = &self.staggered.frame;
        let width = frame.width();
        let spacing = |unknown: usize| frame.axes[unknown / width % frame.dim()].spacing;
        let mut bounds = vec![0.0; self.mass.len()];
        self.staggered.product(
            &mut bounds,
            &Bound(self.instant()),
            |i| 1.0 / spacing(i),
            |i, sum| sum * spacing(i),
        );

        // An empty row of K takes the frequency of the others in its line, so as not to sway the choice of a step.
        let lowest = self.staggered.omega.powi(2);
        bounds
            .par_chunks_mut(width)
            .zip(self.mass.par_chunks(width))
            .for_each(|(bounds, mass)| {
                let ratios = bounds.iter().zip(mass).map(|(bound, mass)| bound / mass);
                let mean = (ratios.sum::<f64>() / width as f64).max(lowest);
                for (bound, mass) in bounds.iter_mut().zip(mass).filter(|pair| *pair.0 == 0.0) {
                    *bound = mean * mass;
                }
            });
        bounds
    }

    fn damping_of_the_steps(&self) -> &Damping {
        self.with_sponge.as_ref().unwrap_or(&self.damping)
    }

    fn kernel<T: Real>(&self, bounds: &[f64], half_step: f64) -> ElasticKernel<T> {
        assert_len("bounds", bounds.len(), self.mass.len());
        ElasticKernel::new(self, bounds, half_step)
    }
}

impl Helmholtz for ElasticOperator {
    fn omega(&self) -> f64 {
        self.staggered.omega
    }

    fn size(&self) -> usize {
        self.mass.len()
    }

    fn apply_with<T: Real, O: Send>(
        &self,
        out: &mut [O],
        u: &[Complex<T>],
        finish: impl Fn(usize, Complex64) -> O + Sync,
    ) {
        assert_len("out", out.len(), self.mass.len());
        assert_len("u", u.len(), self.mass.len());
        let value = |i: usize| T::widen_complex(u[i]);
        let omega = self.staggered.omega;
        let mass = &self.mass[..];
        self.staggered
            .product(out, &Harmonic(&self.staggered), value, |i, force| {
                let inertia = omega * Complex64::new(omega * mass[i], self.damping.diagonal_at(i));
                finish(i, inertia * value(i) - force)
            });
    }
}

impl Discretisation for ElasticOperator {
    fn for_each_entry(&self, visit: &mut dyn FnMut(usize, usize, Complex64)) {
        let staggered = &self.staggered;
        let modulus = |number: usize, at| staggered.modulus(number, at);
        staggered.for_each_entry(Stretch::Applied, modulus, &mut |row, column, value| {
            visit(row, column, -value)
        });
        (0..self.mass.len()).for_each(|i| visit(i, i, self.inertia(i)));
    }

    fn symmetrising_factor(&self, row: usize) -> Complex64 {
        let (component, at) = self.staggered.frame.component_and_place(row);
        self.staggered.frame.stretch(Place::face(component), at)
    }

    fn load(&self, sources: &[Source]) -> Result<Vec<Complex64>, DiscError> {
        Ok(self.staggered.load(&self.staggered.forcing(sources)?))
    }

    fn field(&self, unknowns: Vec<Complex64>) -> Vec<Complex64> {
        assert_len("unknowns", unknowns.len(), self.mass.len());
        self.staggered.on_nodes(&unknowns)
    }

    fn sampler(&self) -> Arc<dyn Sampler> {
        self.staggered.clone()
    }

    fn scales(&self) -> Scales {
        self.scales
    }

    fn longest_journey(&self, load: &[Complex64]) -> f64 {
        self.staggered.share_of_the_diagonal(load)
    }

    fn scatterer(&self) -> Result<&dyn crate::scattering::Scatterer, DiscError> {
        Err(super::load::no_scattering())
    }

    fn linearised<'a>(
        &'a self,
        medium: &'a Medium,
        quantities: &[Quantity],
    ) -> Result<Linearisation<'a>, DiscError> {
        self.linearisation(medium, quantities)
    }

    fn feeding_layer(&self, unknowns: &[Complex64], residual: f64) -> Option<Side> {
        self.staggered
            .feeding_layer(&self.guide_ends, unknowns, residual)
    }

    fn vector_form(&self) -> Option<Arc<dyn VectorForm>> {
        Some(self.staggered.clone())
    }
}
