//! An MPI job.

use std::sync::Mutex;
use std::time::Duration;

use mpi::Threading;
use mpi::environment::Universe;
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, MatchedReceiveVec, Source};
use wh_solve::{Ranks, mpi_ranks};

use crate::lock::locked;
use crate::machine;

/// Whether the work has been called off, while there is a job. Shots that run side by side ask from
/// their own threads, and the lock keeps their calls of MPI apart.
static CALLED_OFF: Mutex<Option<bool>> = Mutex::new(None);

/// A rank that waits looks this often, which leaves its core to the ranks that work.
const POLL_INTERVAL: Duration = Duration::from_millis(1);

pub struct Job(Universe);

impl Job {
    pub fn join() -> Option<Self> {
        let (universe, _) = mpi::initialize_with_threading(Threading::Serialized)
            .filter(|(_, level)| *level >= Threading::Serialized)?;
        // The others would wait for ever on a rank that unwinds.
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            std::process::abort();
        }));
        let world = universe.world();
        machine::share_with(
            &mpi_ranks(&world.split_shared(world.rank())),
            &mpi_ranks(&world),
        );
        *locked(&CALLED_OFF) = Some(false);
        Some(Self(universe))
    }

    pub fn group(&self, label: usize) -> Ranks {
        let group = self
            .0
            .world()
            .split_by_color(Color::with_value(label as i32));
        mpi_ranks(&group.expect("every rank has a colour"))
    }

    pub fn call_off(&self) {
        let world = self.0.world();
        for rank in (0..world.size()).filter(|&rank| rank != world.rank()) {
            world.process_at_rank(rank).send::<[u8]>(&[]);
        }
    }

    pub fn wait_for_all(&self) {
        let mut barrier = self.0.world().immediate_barrier();
        while let Err(pending) = barrier.test() {
            barrier = pending;
            is_called_off();
            std::thread::sleep(POLL_INTERVAL);
        }
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        is_called_off();
        *locked(&CALLED_OFF) = None;
    }
}

/// Whether another rank has asked for a stop.
pub fn is_called_off() -> bool {
    locked(&CALLED_OFF).as_mut().is_some_and(|is_called_off| {
        while let Some(message) = SimpleCommunicator::world()
            .any_process()
            .immediate_matched_probe()
        {
            message.matched_receive_vec::<u8>();
            *is_called_off = true;
        }
        *is_called_off
    })
}
