//! Files to read, damage to do to them, and a count of the memory that reading takes.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;
use std::path::PathBuf;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use tempfile::NamedTempFile;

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

/// The result of `work`, and the sum of the bytes that it asked for.
pub fn allocating<T>(work: impl FnOnce() -> T) -> (T, usize) {
    ALLOCATED.set(0);
    (work(), ALLOCATED.get())
}

pub fn file_of(bytes: impl AsRef<[u8]>) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    file
}

pub fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn public_data(folder: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("WAVEHOLTZ_TEST_DATA").expect("WAVEHOLTZ_TEST_DATA is not set"))
        .join(folder)
}

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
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
        ",",
        ";",
        "#",
        "\t",
        "\"",
    ];
    prop_oneof![
        prop::collection::vec(any::<u8>(), 0..4),
        select(words.to_vec()).prop_map(Vec::from),
        select(vec![vec![0xff; 8], vec![0x7f; 4], vec![0; 4], vec![1]]),
    ]
}

/// Where to patch, with what, and whether the file keeps its length.
pub type Edit = (Index, Vec<u8>, bool);

pub fn edits() -> impl Strategy<Value = Vec<Edit>> {
    prop::collection::vec((any::<Index>(), patch(), any::<bool>()), 1..4)
}

pub fn edited(mut bytes: Vec<u8>, edits: Vec<Edit>) -> Vec<u8> {
    for (place, patch, overwrite) in edits {
        let start = place.index(bytes.len());
        let end = bytes
            .len()
            .min(start + if overwrite { patch.len() } else { 1 });
        bytes.splice(start..end, patch);
    }
    bytes
}
