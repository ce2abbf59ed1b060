//! Work that runs on threads of its own while Python waits for its messages.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use wh_survey::Error;
use wh_survey::internal::{self, locked};

use crate::arithmetic;
use crate::outcome::{Failure, Outcome, input_error};
use crate::relay::{Glimpse, Parcel, Relay, Shared};

/// Twice the stack of the program's main thread, which does the same work. Only what is used takes memory.
const STACK_BYTES: usize = 16 << 20;

#[pyclass(frozen, module = "waveholtz._native")]
pub struct Job {
    shared: Arc<Shared>,
    messages: Mutex<Receiver<Parcel>>,
}

impl Job {
    /// Starts `work` on a new pool, so that a forked process inherits no pool without threads. Its last message is
    /// `"done"`, with a value, a failure or both.
    pub fn start<T: for<'py> IntoPyObject<'py> + Send + 'static>(
        threads: Option<usize>,
        work: impl FnOnce(&Relay) -> Result<Outcome<T>, Error> + Send + 'static,
    ) -> PyResult<Self> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.unwrap_or(0))
            .stack_size(STACK_BYTES)
            .start_handler(|_| arithmetic::restore())
            .build()
            .map_err(|error| {
                input_error(internal::input_error(format!(
                    "cannot start the threads: {error}; ask for fewer with `threads`"
                )))
            })?;

        let (sender, messages) = channel();
        let shared = Arc::<Shared>::default();
        let relay = Relay {
            shared: Arc::clone(&shared),
            messages: sender,
        };
        // The pool's threads outlive its handle until this is done.
        pool.spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&relay)));
            let (value, error) = match outcome.unwrap_or_else(|cause| Err(bug(&*cause))) {
                Ok(Outcome { value, status }) => (Some(value), status.err()),
                Err(error) => (None, Some(error)),
            };
            relay.send("done", (value, error.map(Failure::from)));
        });
        Ok(Self {
            shared,
            messages: Mutex::new(messages),
        })
    }
}

fn bug(cause: &(dyn Any + Send)) -> Error {
    let text = cause.downcast_ref::<String>().map(String::as_str);
    let text = text.or(cause.downcast_ref::<&str>().copied());
    internal::run_error(format!(
        "the solver has a bug: {}; please report it",
        text.unwrap_or("it panicked")
    ))
}

#[pymethods]
impl Job {
    /// The next message's kind and content. The kind is `"quiet"` if none came in so many milliseconds, and `"over"`
    /// if none can come any more.
    fn listen(&self, py: Python<'_>, milliseconds: u64) -> PyResult<Py<PyAny>> {
        let patience = Duration::from_millis(milliseconds);
        match py.detach(|| locked(&self.messages).recv_timeout(patience)) {
            Ok(parcel) => parcel(py),
            Err(RecvTimeoutError::Timeout) => ("quiet", py.None()).into_py_any(py),
            Err(RecvTimeoutError::Disconnected) => ("over", py.None()).into_py_any(py),
        }
    }

    fn glimpse(&self) -> Option<Glimpse> {
        locked(&self.shared.glimpse).clone()
    }

    fn cancel(&self) {
        self.shared.is_cancelled.store(true, Ordering::Relaxed);
    }
}
