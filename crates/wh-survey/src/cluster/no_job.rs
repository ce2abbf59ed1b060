//! What takes the place of an MPI job in a build that cannot join one.

use wh_solve::Ranks;

pub enum Job {}

impl Job {
    pub fn join() -> Option<Self> {
        None
    }

    pub fn group(&self, _label: usize) -> Ranks {
        match *self {}
    }

    pub fn call_off(&self) {
        match *self {}
    }

    pub fn wait_for_all(&self) {
        match *self {}
    }
}

pub fn is_called_off() -> bool {
    false
}
