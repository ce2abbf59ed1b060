//! Shots that run side by side add to a sum in their own order, so that it is the same to the bit in every run.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::report::locked;

/// A value that is used once under each number from zero up, in that order.
pub struct Turns<T> {
    /// With the number whose turn it is.
    value: Mutex<(usize, T)>,
    has_passed: Condvar,
}

/// Dropping it passes the turn on, used or not, so that a failure leaves nobody waiting.
pub struct Turn<'a, T> {
    turns: &'a Turns<T>,
    number: usize,
}

impl<T> Turns<T> {
    pub fn new(value: T) -> Self {
        Self {
            value: Mutex::new((0, value)),
            has_passed: Condvar::new(),
        }
    }

    pub fn turn(&self, number: usize) -> Turn<'_, T> {
        Turn {
            turns: self,
            number,
        }
    }

    pub fn into_inner(self) -> T {
        self.value
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .1
    }
}

impl<T> Turn<'_, T> {
    pub fn take(self, work: impl FnOnce(&mut T)) {
        work(&mut self.wait().1);
    }

    fn wait(&self) -> MutexGuard<'_, (usize, T)> {
        let Turns { value, has_passed } = self.turns;
        let waited = has_passed.wait_while(locked(value), |value| value.0 < self.number);
        waited.unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Drop for Turn<'_, T> {
    fn drop(&mut self) {
        self.wait().0 += 1;
        self.turns.has_passed.notify_all();
    }
}
