//! Ranks from an MPI communicator.

use mpi::point_to_point::send_receive_into;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator as _, CommunicatorCollectives, Destination, Source};
use send_wrapper::SendWrapper;

use crate::{Communicator, Ranks};

/// MPI counts in `i32`, so a longer message goes in pieces.
const MOST_BYTES: usize = 1 << 30;

/// The ranks of `communicator`, on a duplicate of it that only the calling thread may use.
pub fn mpi_ranks(communicator: &impl mpi::topology::Communicator) -> Ranks {
    let duplicate = communicator.duplicate();
    Ranks::new(Mpi {
        rank: duplicate.rank() as usize,
        size: duplicate.size() as usize,
        channel: SendWrapper::new(duplicate),
    })
}

struct Mpi {
    rank: usize,
    size: usize,
    channel: SendWrapper<SimpleCommunicator>,
}

impl Communicator for Mpi {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn send_receive(&self, send: Option<(usize, &[u8])>, receive: Option<(usize, &mut [u8])>) {
        let process = |rank: usize| self.channel.process_at_rank(rank as i32);
        let mut sends = send
            .into_iter()
            .flat_map(|(to, bytes)| bytes.chunks(MOST_BYTES).map(move |piece| (to, piece)));
        let mut receives = receive
            .into_iter()
            .flat_map(|(from, bytes)| bytes.chunks_mut(MOST_BYTES).map(move |piece| (from, piece)));
        loop {
            match (sends.next(), receives.next()) {
                (Some((to, sent)), Some((from, received))) => {
                    _ = send_receive_into(sent, &process(to), received, &process(from))
                }
                (Some((to, sent)), None) => process(to).send(sent),
                (None, Some((from, received))) => _ = process(from).receive_into(received),
                (None, None) => return,
            }
        }
    }

    fn all_gather(&self, own: &[u8], all: &mut [u8]) {
        self.channel.all_gather_into(own, all);
    }
}
