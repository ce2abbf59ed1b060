//! Processes that work together, and how they talk.

use std::fmt::{self, Display};
use std::sync::Arc;

use bytemuck::{Pod, cast_slice, cast_slice_mut, zeroed_vec};

use crate::lengths::assert_len;

/// A channel between processes, which are called ranks, as in MPI.
///
/// A solve calls it from the caller's thread alone. A channel that breaks must end every rank.
pub trait Communicator: Send + Sync {
    /// This rank's number, from zero.
    fn rank(&self) -> usize;

    /// The number of ranks.
    fn size(&self) -> usize;

    /// Sends bytes to one rank while it receives bytes from another. Either half may be absent.
    /// Messages between two ranks arrive in order, and fill their buffers exactly.
    fn send_receive(&self, send: Option<(usize, &[u8])>, receive: Option<(usize, &mut [u8])>);

    /// Fills `all` with every rank's `own`, which have one length, in the order of the ranks.
    ///
    /// # Panics
    /// Unless `all` is as long as `own` times the number of ranks.
    fn all_gather(&self, own: &[u8], all: &mut [u8]) {
        let rank = self.rank();
        let size = self.size();
        assert_len("all", all.len(), size * own.len());

        all[rank * own.len()..][..own.len()].copy_from_slice(own);
        for distance in 1..size {
            let from = (rank + size - distance) % size;
            self.send_receive(
                Some(((rank + distance) % size, own)),
                Some((from, &mut all[from * own.len()..][..own.len()])),
            );
        }
    }
}

/// The ranks that share a piece of work. The default is this process alone.
///
/// Every rank must make the same calls in the same order. Each then gets the same bits, so all take
/// the same decisions.
#[derive(Clone, Default)]
pub struct Ranks(Option<Arc<dyn Communicator>>);

impl Ranks {
    /// This process alone.
    pub const ALONE: Self = Self(None);

    /// The ranks of `communicator`.
    pub fn new(communicator: impl Communicator + 'static) -> Self {
        Self((communicator.size() > 1).then(|| Arc::new(communicator) as _))
    }

    /// This rank's number, from zero.
    pub fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |channel| channel.rank())
    }

    /// The number of ranks.
    pub fn size(&self) -> usize {
        self.0.as_ref().map_or(1, |channel| channel.size())
    }

    /// Every rank's `own`, which have one length, in the order of the ranks.
    pub fn gather<T: Pod>(&self, own: &[T]) -> Vec<T> {
        let Some(channel) = self.0.as_ref().filter(|_| !own.is_empty()) else {
            return own.to_vec();
        };
        let mut all = zeroed_vec(own.len() * channel.size());
        channel.all_gather(cast_slice(own), cast_slice_mut(&mut all));
        all
    }

    /// The sum of each entry over the ranks.
    pub fn sum<const N: usize>(&self, own: [f64; N]) -> [f64; N] {
        self.reduce(own, |sum, value| sum + value)
    }

    /// The largest value of each entry over the ranks.
    pub fn max<const N: usize>(&self, own: [f64; N]) -> [f64; N] {
        self.reduce(own, f64::max)
    }

    fn reduce<const N: usize>(&self, own: [f64; N], combine: fn(f64, f64) -> f64) -> [f64; N] {
        let all = self.gather(&own);
        std::array::from_fn(|k| {
            all[k..]
                .iter()
                .step_by(N)
                .copied()
                .reduce(combine)
                .unwrap_or(own[k])
        })
    }

    /// Whether `own` is true on any rank.
    pub fn any(&self, own: bool) -> bool {
        self.gather(&[u8::from(own)]).contains(&1)
    }

    /// Gives every rank the `values` of the rank `from`.
    ///
    /// # Panics
    /// If there is no rank `from`.
    pub fn broadcast<T: Pod>(&self, from: usize, mut values: Vec<T>) -> Vec<T> {
        assert!(
            from < self.size(),
            "there is no rank {from} among {}; ranks count from zero",
            self.size()
        );
        let len = self.gather(&[values.len()])[from];
        values.resize(len, T::zeroed());

        if self.rank() == from {
            (0..self.size())
                .filter(|&to| to != from)
                .for_each(|to| self.send_receive(Some((to, &values)), None));
        } else {
            self.send_receive(None, Some((from, &mut values)));
        }
        values
    }

    /// Lets rank 0 `visit` each rank's `own` in turn. Their lengths may differ.
    pub fn collect<T: Pod>(&self, own: &[T], mut visit: impl FnMut(&[T])) {
        let lengths = self.gather(&[own.len()]);
        if self.rank() > 0 {
            return self.send_receive(Some((0, own)), None);
        }

        visit(own);
        for (from, &len) in lengths.iter().enumerate().skip(1) {
            let mut theirs = zeroed_vec(len);
            self.send_receive(None, Some((from, &mut theirs)));
            visit(&theirs);
        }
    }

    /// Gives every rank the sum of each entry over the ranks. One whose `own` is empty adds nothing.
    #[doc(hidden)]
    pub fn sum_arrays(&self, own: Vec<f64>) -> Vec<f64> {
        if self.size() == 1 {
            return own;
        }
        let mut sums = Vec::new();
        self.collect(&own, |values| {
            sums.resize(sums.len().max(values.len()), 0.0);
            sums.iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum += value);
        });
        drop(own);
        self.broadcast(0, sums)
    }

    /// Fails on every rank if it fails on one. A rank with no error of its own makes one, by
    /// `secondhand`, from the number and the message of the first rank that has.
    ///
    /// # Errors
    /// The rank's own error, or else the one that `secondhand` makes.
    pub fn agree<T, E: Display>(
        &self,
        own: Result<T, E>,
        secondhand: impl FnOnce(usize, String) -> E,
    ) -> Result<T, E> {
        let failed = self.gather(&[u8::from(own.is_err())]);
        let Some(first) = failed.iter().position(|&failed| failed == 1) else {
            return own;
        };

        let message = own.as_ref().err().map(E::to_string).unwrap_or_default();
        let message = self.broadcast(first, message.into_bytes());
        own.and_then(|_| {
            Err(secondhand(
                first,
                String::from_utf8_lossy(&message).into_owned(),
            ))
        })
    }

    pub(crate) fn send_receive<T: Pod>(
        &self,
        send: Option<(usize, &[T])>,
        receive: Option<(usize, &mut [T])>,
    ) {
        if let Some(channel) = &self.0 {
            channel.send_receive(
                send.map(|(to, values)| (to, cast_slice(values))),
                receive.map(|(from, values)| (from, cast_slice_mut(values))),
            );
        }
    }
}

impl fmt::Debug for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rank {} of {}", self.rank(), self.size())
    }
}
