//! Carries what a run has to say from its threads to Python's, and a request to stop the other way.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use wh_survey::internal::locked;
use wh_survey::{Observer, Progress, Task};

/// Makes a message's Python object, once the interpreter is at hand.
pub type Parcel = Box<dyn FnOnce(Python<'_>) -> PyResult<Py<PyAny>> + Send>;

/// The state of the task that progress follows.
#[derive(Clone, IntoPyObject)]
pub struct Glimpse {
    frequency: usize,
    shot: Option<usize>,
    shots: usize,
    iteration: usize,
    residual: f64,
    tolerance: f64,
}

/// What both sides can reach.
#[derive(Default)]
pub struct Shared {
    pub is_cancelled: AtomicBool,
    pub glimpse: Mutex<Option<Glimpse>>,
    /// Of tasks that run side by side, progress follows one.
    followed: Mutex<Option<Task>>,
}

#[derive(Clone)]
pub struct Relay {
    pub shared: Arc<Shared>,
    pub messages: Sender<Parcel>,
}

impl Relay {
    /// Python gets the pair of `kind` and `content`, unless it has stopped listening.
    pub fn send(
        &self,
        kind: &'static str,
        content: impl for<'py> IntoPyObject<'py> + Send + 'static,
    ) {
        let _ = self
            .messages
            .send(Box::new(move |py| (kind, content).into_py_any(py)));
    }
}

impl Observer for Relay {
    fn note(&self, text: &str) {
        self.send("note", text.to_owned());
    }

    fn warning(&self, text: &str) {
        self.send("warning", text.to_owned());
    }

    fn progress(&self, task: &Task, progress: &Progress) {
        if locked(&self.shared.followed).get_or_insert(*task) == task {
            *locked(&self.shared.glimpse) = Some(Glimpse {
                frequency: task.frequency(),
                shot: task.shot(),
                shots: task.shot_count(),
                iteration: progress.iteration(),
                residual: progress.residual(),
                tolerance: task.tolerance(),
            });
        }
    }

    fn ended(&self, task: &Task) {
        locked(&self.shared.followed).take_if(|followed| followed == task);
    }

    fn is_cancelled(&self) -> bool {
        self.shared.is_cancelled.load(Ordering::Relaxed)
    }
}
