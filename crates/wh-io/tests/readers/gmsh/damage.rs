//! Truncated and altered files give a mesh or an error, in little memory.

use proptest::prelude::*;
use proptest::sample::select;

use super::sample::{encodings, read};
use crate::support::{allocating, edited, edits, gzipped, seeded};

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

#[test]
fn a_gzipped_file_reads_as_the_plain_one() {
    assert_eq!(
        read(gzipped(&encodings()[0].square()))
            .unwrap()
            .mesh()
            .area(),
        1.0
    );
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn altered_files_never_panic_or_take_much_memory(encoding in select(encodings()), edits in edits()) {
        let bytes = edited(encoding.square(), edits);
        let (outcome, allocated) = allocating(|| read(&bytes));
        prop_assert!(allocated < 64 * 1024);
        if let Ok(file) = outcome {
            prop_assert!(file.mesh().area() > 0.0);
        }
    }
}
