//! The check on a slice's length, for functions that return no `Result`.

/// Panics, naming the argument, unless it has the `expected` length.
#[inline]
#[track_caller]
pub(crate) fn assert_len(name: &str, found: usize, expected: usize) {
    assert!(
        found == expected,
        "`{name}` has {found} entries, but must have {expected}; make it that long"
    );
}
