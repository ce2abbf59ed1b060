//! Locking that does not panic.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic elsewhere is reported when its thread is joined, so a poisoned lock needs no second one.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
