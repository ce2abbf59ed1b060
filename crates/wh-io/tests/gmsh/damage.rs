//! Truncated and altered files give a mesh or an error, in little memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::sample::{encodings, read};

thread_local! {
    static ALLOCATED: Cell<usize> = const { Cell::new(0) };
}

/// Adds up the bytes that each thread asks for.
struct Counting;

#[allow(unsafe_code)]
// SAFETY: every request goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.set(ALLOCATED.get().saturating_add(layout.size()));
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: `alloc` took the pointer from `System`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn every_truncation_is_refused() {
    for encoding in encodings() {
        let bytes = encoding.square();
        for length in 0..bytes.len() - 1 {
            assert!(
                read(&bytes[..length]).is_err(),
                "{encoding:?}, {length} bytes"
            );
        }
    }
}

fn patch() -> impl Strategy<Value = Vec<u8>> {
    let words = [
        "0",
        "-1",
        "99999999",
        "18446744073709551615",
        "-9223372036854775808",
        "1e308",
        "nan",
        "\n",
        "$",
        "\"",
    ];
    prop_oneof![
        prop::collection::vec(any::<u8>(), 0..4),
        select(words.to_vec()).prop_map(Vec::from),
        select(vec![vec![0xff; 8], vec![0x7f; 4], vec![0; 4], vec![1]]),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 5000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn altered_files_never_panic_or_take_much_memory(
        encoding in select(encodings()),
        edits in prop::collection::vec((any::<Index>(), patch(), any::<bool>()), 1..4),
    ) {
        let mut bytes = encoding.square();
        for (place, patch, overwrite) in edits {
            let start = place.index(bytes.len());
            let end = bytes.len().min(start + if overwrite { patch.len() } else { 1 });
            bytes.splice(start..end, patch);
        }
        ALLOCATED.set(0);
        let outcome = read(&bytes);
        prop_assert!(ALLOCATED.get() < 64 * 1024);
        if let Ok(file) = outcome {
            prop_assert!(file.mesh().area() > 0.0);
        }
    }
}
