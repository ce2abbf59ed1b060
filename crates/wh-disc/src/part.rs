//! One rank's part of a problem, and its halo.

use std::ops::Range;

use bytemuck::Pod;

use crate::Ranks;

/// The planes of unknowns that one rank holds: its own, and a halo of its neighbours' on each side.
///
/// A vector has the same number of entries for each plane. If its halo is true, then a product with it
/// is true on the rank's own planes, and [`refresh`](Self::refresh) makes the rest true.
#[derive(Debug, Clone)]
pub struct Part {
    pub(crate) ranks: Ranks,
    /// Among all the planes of the problem.
    pub(crate) own: Range<usize>,
    pub(crate) held: Range<usize>,
    pub(crate) planes: usize,
    pub(crate) steps: usize,
}

impl Part {
    /// All of a problem that is not split.
    pub const WHOLE: &'static Self = &Self {
        ranks: Ranks::ALONE,
        own: 0..1,
        held: 0..1,
        planes: 1,
        steps: usize::MAX,
    };

    /// The ranks that hold the parts, in the order of their planes.
    pub fn ranks(&self) -> &Ranks {
        &self.ranks
    }

    /// Whether other ranks hold some of the problem.
    pub fn is_split(&self) -> bool {
        self.ranks.size() > 1
    }

    /// The rank's own entries in a vector of which it holds `len`.
    pub fn own(&self, len: usize) -> Range<usize> {
        let plane = len / self.held.len();
        (self.own.start - self.held.start) * plane..(self.own.end - self.held.start) * plane
    }

    /// Where those entries lie in the whole vector.
    pub fn place(&self, len: usize) -> Range<usize> {
        let plane = len / self.held.len();
        self.own.start * plane..self.own.end * plane
    }

    /// The length of the whole vector.
    pub fn total(&self, len: usize) -> usize {
        len / self.held.len() * self.planes
    }

    /// The time steps that the halo is deep enough for.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// Overwrites the halo of `values` with the neighbours' own entries. Every rank must call it.
    ///
    /// # Panics
    /// Unless `values` has the same number of entries for each plane held.
    pub fn refresh<T: Pod>(&self, values: &mut [T]) {
        let own = self.own(values.len());
        let rank = self.ranks.rank();
        let (low, rest) = values.split_at_mut(own.start);
        let (own, high) = rest.split_at_mut(own.len());
        let below = rank.checked_sub(1);
        let above = Some(rank + 1).filter(|&above| above < self.ranks.size());
        let first = &own[..low.len()];
        let last = &own[own.len() - high.len()..];
        self.ranks
            .send_receive(above.map(|to| (to, last)), below.map(|from| (from, low)));
        self.ranks
            .send_receive(below.map(|to| (to, first)), above.map(|from| (from, high)));
    }
}
