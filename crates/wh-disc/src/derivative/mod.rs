//! The derivative of a discrete problem with respect to its medium.
//!
//! The residual `Hu - b` is linear in a few arrays, its *terms*: m at each node, the strength of each link, and so on.
//! Each solve meets only those. The terms follow from the parameters through a `chain` of linear maps, which is run
//! once for all solves: forwards for a change of the medium, and backwards for a gradient. `along_axis` has the maps
//! of filters, and `tape` differentiates the code that makes links.

mod along_axis;
mod chain;
mod space;
mod tape;

use num_complex::Complex64;

pub(crate) use self::along_axis::AlongAxis;
pub(crate) use self::chain::{Chain, LinearMap, Vector};
pub use self::space::ParameterSpace;
pub(crate) use self::tape::{Number, Tape, Traced};
use crate::Source;

/// A change of each term, or the derivative of a misfit with respect to each. An array that the parameters do not
/// reach is empty.
#[derive(Debug, Clone)]
pub struct Terms(pub(crate) Vec<Vec<f64>>);

/// How a discretisation depends on its terms. `u` has the unknowns of a solve for `sources`.
pub trait Dependence: Sync {
    /// `δb - δH u`, whose solution is the change of u. Every rank must call it.
    fn load_change(&self, change: &Terms, u: &[Complex64], sources: &[Source]) -> Vec<Complex64>;

    /// The change of the value at `position` while u stays as it is. Every rank must call it.
    fn reading_change(&self, _change: &Terms, _u: &[Complex64], _position: &[f64]) -> Complex64 {
        Complex64::ZERO
    }

    /// If the unknowns stand for a vector, the change of the pressure on the nodes, given u and the change of u.
    fn pressure_change(
        &self,
        _change: &Terms,
        _unknowns: [&[Complex64]; 2],
        _sources: &[Source],
    ) -> Vec<Complex64> {
        Vec::new()
    }

    /// Adds the derivative of `Re Σ amplitude · u(position)`, summed over the point sources `readings`. The unknowns
    /// `v` solve for those sources with no boundary data. Every rank must call it.
    fn add_gradient(
        &self,
        gradient: &mut Terms,
        u: &[Complex64],
        sources: &[Source],
        v: &[Complex64],
        readings: &[Source],
    );
}

/// A discretisation's derivative with respect to some parameters, each an array in its [`ParameterSpace`].
pub struct Linearisation<'a> {
    pub(crate) chain: Chain<'a>,
    pub(crate) parameters: Vec<Vector>,
    pub(crate) terms: Vec<Vector>,
    pub(crate) dependence: Box<dyn Dependence + 'a>,
}

impl Linearisation<'_> {
    /// How the solves meet the terms.
    pub fn dependence(&self) -> &dyn Dependence {
        &*self.dependence
    }

    /// The bytes of one set of terms.
    pub fn bytes(&self) -> usize {
        let lengths = self.terms.iter().map(|&term| self.chain.live_len(term));
        size_of::<f64>() * lengths.sum::<usize>()
    }

    /// A gradient to add to.
    pub fn zero_terms(&self) -> Terms {
        let zeros = |&term: &Vector| vec![0.0; self.chain.live_len(term)];
        Terms(self.terms.iter().map(zeros).collect())
    }

    /// The change of the terms for a `change` of each parameter.
    pub fn push_forward(&self, change: Vec<Vec<f64>>) -> Terms {
        Terms(self.chain.forward(&self.parameters, change, &self.terms))
    }

    /// This rank's share of the gradient for each parameter, from that for the terms.
    pub fn pull_back(&self, gradient: Terms) -> Vec<Vec<f64>> {
        self.chain
            .backward(&self.terms, gradient.0, &self.parameters)
    }
}
