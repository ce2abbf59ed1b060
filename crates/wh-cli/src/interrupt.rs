//! Ctrl-C, and the request of a scheduler to end.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on the first signal only asks for a stop. A second Ctrl-C ends the program at once.
pub fn defer() {
    // Without the handlers a signal ends the program at once, which loses no finished solve either.
    let _ = flag::register_conditional_default(SIGINT, REQUESTED.clone());
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register(signal, REQUESTED.clone());
    }
}

pub fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}
