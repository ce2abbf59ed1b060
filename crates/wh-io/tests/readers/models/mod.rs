//! `wh_io::model`: telling formats apart, and what their headers say.

mod samples;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use wh_io::IoError;
use wh_io::model::{self, Format, ModelFile, Options};

use self::samples::{SHAPE, UPRIGHT, floats, nifti, records, rsf, values};
use crate::support::{allocating, edited, edits, file_of, gzipped, seeded};

/// The opened file, and its values.
fn read(bytes: &[u8], options: &Options) -> Result<(ModelFile, Vec<f64>), IoError> {
    let stored = file_of(bytes);
    let file = model::open(stored.path(), options)?;
    let values = file.array().read()?.into_values();
    Ok((file, values))
}

#[track_caller]
fn assert_refused(bytes: &[u8], options: &Options, phrase: &str) {
    let message = read(bytes, options).unwrap_err().to_string();
    assert!(message.contains(phrase), "no {phrase:?} in: {message}");
}

#[test]
fn every_format_is_told_without_a_name_and_through_gzip() {
    for (index, bytes) in samples::all().into_iter().enumerate() {
        for bytes in [gzipped(&bytes), bytes] {
            let (file, found) = read(&bytes, &Options::new()).unwrap();
            assert_eq!(
                (file.array().shape(), found),
                (SHAPE.to_vec(), values()),
                "{index}"
            );
        }
    }
}

#[test]
fn known_formats_and_text_are_never_raw_floats() {
    let options = Options::new().shape(&[64]);
    for (start, padding, phrase) in [
        (&b"\x89PNG\r\n\x1a\n\0\0\0\x0dIHDR"[..], 0, "PNG"),
        (b"II*\0\x08\0\0\0", 0, "TIFF"),
        (b"CDF\x01\0\0\0\0\0\0\0\x0a", 0, "nccopy"),
        (b"NRRD0004\n", 0, "NRRD"),
        (b"$MeshFormat\n", b' ', "[mesh]"),
        (
            b"version https://git-lfs.github.com/spec/v1\n",
            b' ',
            "git lfs pull",
        ),
        (b"\n<!DOCTYPE html>", b' ', "HTML"),
        (b"No such file\n", b' ', "not a number"),
        (b"1 2 3\n\n4 5\n", b' ', "line 3"),
        (b"1,,3\n", b' ', "empty"),
        (b"1,500\t1,600\n", b' ', "thousands"),
    ] {
        let mut bytes = start.to_vec();
        bytes.resize(256, padding);
        assert_refused(&bytes, &options, phrase);
    }
}

#[test]
fn raw_floats_that_resemble_a_signature_or_text_stay_raw() {
    for word in [b"BZhD", b"\x1f\x8b\x08E", b"abcD", b"1 2D", b"\0\0\0@"] {
        let (file, found) = read(&word.repeat(12), &Options::new().shape(&SHAPE)).unwrap();
        assert_eq!(file.format(), Format::Raw);
        assert_eq!(found, [f64::from(f32::from_le_bytes(*word)); 12]);
    }
}

#[test]
fn a_scan_is_turned_upright_and_placed_in_metres() {
    let (file, _) = read(&nifti(UPRIGHT), &Options::new()).unwrap();
    assert_eq!(file.spacing().unwrap(), [3e-4, 5e-4]);
    assert_eq!(file.origin().unwrap(), [1e-3, -2e-3]);

    // The axis i runs down y, and j along x.
    let turned = nifti([[0.0, 0.5, 0.0, 1.0], [-2.0, 0.0, 0.0, 10.0], UPRIGHT[2]]);
    let (file, found) = read(&turned, &Options::new()).unwrap();
    assert_eq!(file.spacing().unwrap(), [5e-4, 2e-3]);
    assert_eq!(file.origin().unwrap(), [1e-3, 4e-3]);
    assert_eq!(found[..5], [1530.0, 1520.0, 1510.0, 1500.0, 1630.0]);

    let oblique = nifti([[0.8, -0.6, 0.0, 0.0], [0.6, 0.8, 0.0, 0.0], UPRIGHT[2]]);
    assert_refused(&oblique, &Options::new(), "oblique");
    let (file, found) = read(&oblique, &Options::new().stored_axes(true)).unwrap();
    assert_eq!((file.origin(), found), (None, values()));
}

#[test]
fn rsf_follows_its_labels_units_and_signs() {
    let bytes = rsf("d1=-0.01 o1=1 unit1=km label1=\"Y position\" d2=5 unit2=m label2=Depth");
    let (file, found) = read(&bytes, &Options::new()).unwrap();
    assert_eq!(file.spacing().unwrap(), [10.0, 5.0]);
    assert_eq!(file.origin().unwrap(), [980.0, 0.0]);
    assert_eq!(found[..5], [1700.0, 1710.0, 1720.0, 1730.0, 1600.0]);

    let (file, _) = read(&rsf("d1=0.004 unit1=s d2=5"), &Options::new()).unwrap();
    assert_eq!((file.spacing(), file.warnings().len()), (None, 1));
}

#[test]
fn fortran_records_need_not_be_rows() {
    let options = Options::new().shape(&SHAPE);
    for length in [1, 2, 6, 12] {
        let parts: Vec<_> = values()
            .chunks(length)
            .map(|part| floats(part, 4, false))
            .collect();
        let bytes = records(&parts, 4, false);
        assert_eq!(read(&bytes, &options).unwrap().1, values());
        assert_refused(&bytes[..bytes.len() - 8], &options, "cut short");
    }
}

#[test]
fn a_key_that_does_not_apply_is_refused_by_name() {
    let scan = nifti(UPRIGHT);
    assert_refused(&scan, &Options::new().variable("vp"), "`variable`");
    assert_refused(
        &scan,
        &Options::new().dtype(model::SampleType::F32),
        "`dtype`",
    );
    assert_refused(&scan, &Options::new().shape(&[3, 4]), "`shape`");
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn damage_causes_no_panic_and_no_large_allocation(
        bytes in select(samples::all()),
        edits in edits(),
        cut in any::<Index>(),
    ) {
        let truncated = bytes[..cut.index(bytes.len())].to_vec();
        for bytes in [truncated, edited(bytes, edits)] {
            let (result, allocated) = allocating(|| read(&bytes, &Options::new()));
            prop_assert!(allocated < 1 << 20);
            prop_assert!(result.map_or(0, |(_, values)| values.len()) <= bytes.len());
        }
    }
}

#[test]
fn either_file_of_a_pair_leads_to_the_other() {
    let mut bytes = nifti(UPRIGHT);
    bytes[108..112].fill(0);
    bytes[344..348].copy_from_slice(b"ni1\0");
    let folder = tempfile::tempdir().unwrap();
    let [header, image] = ["ct.hdr", "ct.img.gz"].map(|name| folder.path().join(name));
    std::fs::write(&header, &bytes[..348]).unwrap();
    std::fs::write(&image, gzipped(&bytes[352..])).unwrap();

    for (named, other) in [(&header, &image), (&image, &header)] {
        let file = model::open(named, &Options::new()).unwrap();
        assert_eq!(file.companion().unwrap(), other);
        assert_eq!(file.array().read().unwrap().values(), values());
    }
}
