//! `.npy` and raw files.

use std::fs;

use num_complex::Complex64;
use proptest::prelude::*;
use wh_io::raw::{self, Dtype, Evidence};
use wh_io::{Array, ByteOrder, IoError, npy};

use crate::support::{file_of, gzipped, seeded};

fn npy_bytes(dtype: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{dtype}', 'fortran_order': {fortran}, 'shape': {shape}, }}\n");
    [
        b"\x93NUMPY\x01\x00",
        &(header.len() as u16).to_le_bytes()[..],
        header.as_bytes(),
        data,
    ]
    .concat()
}

fn read(bytes: &[u8]) -> Result<Array, IoError> {
    npy::read(file_of(bytes))
}

#[test]
fn every_real_dtype_reads_in_both_byte_orders() {
    let cases: [(&str, &[u8], f64); 13] = [
        ("f2", &[0x00, 0xc1], -2.5),
        ("f2", &[0x01, 0x00], 2f64.powi(-24)),
        ("f4", &1.5f32.to_le_bytes(), 1.5),
        ("f8", &0.1f64.to_le_bytes(), 0.1),
        ("i1", &[0xff], -1.0),
        ("i2", &(-300i16).to_le_bytes(), -300.0),
        ("i4", &(-70_000i32).to_le_bytes(), -7e4),
        ("i8", &(-5_000_000_000i64).to_le_bytes(), -5e9),
        ("u1", &[0xff], 255.0),
        ("u2", &60_000u16.to_le_bytes(), 6e4),
        ("u4", &4_000_000_000u32.to_le_bytes(), 4e9),
        ("u8", &5_000_000_000u64.to_le_bytes(), 5e9),
        ("b1", &[1], 1.0),
    ];
    for (code, little, expected) in cases {
        let big: Vec<u8> = little.iter().rev().copied().collect();
        for (mark, data) in [('<', little), ('>', &big)] {
            let array = read(&npy_bytes(&format!("{mark}{code}"), "False", "(1,)", data)).unwrap();
            assert_eq!(array.values(), [expected], "{mark}{code}");
        }
    }
}

#[test]
fn fortran_order_becomes_c_order() {
    let array = read(&npy_bytes("|u1", "True", "(2, 3)", &[1, 4, 2, 5, 3, 6])).unwrap();
    assert_eq!(array.shape(), [2, 3]);
    assert_eq!(array.values(), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
}

#[test]
fn bad_npy_files_are_refused_by_cause() {
    let huge = npy_bytes(
        "<f8",
        "False",
        "(4000000000, 4000000000, 4000000000)",
        &[0; 8],
    );
    assert!(matches!(
        read(&huge),
        Err(IoError::FileSize { found: 8, .. })
    ));
    let complex = npy_bytes("<c16", "False", "(1,)", &[0; 16]);
    assert!(matches!(read(&complex), Err(IoError::NotReal { .. })));
    assert!(matches!(
        read(b"1500, 1500, 1500"),
        Err(IoError::NpyHeader { .. })
    ));
    assert!(matches!(
        read(b"\x93NUMPY\x02\x00\xff\xff\xff\xff"),
        Err(IoError::NpyHeader { .. })
    ));
}

#[test]
fn written_arrays_read_back_across_chunks() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let values: Vec<f64> = (0..70_001).map(|k| f64::from(k).sqrt()).collect();
    npy::write_real(&file, &[70_001], &values).unwrap();
    assert_eq!(npy::read(&file).unwrap().values(), values);
    assert!(matches!(
        npy::write_real(&file, &[3], &values),
        Err(IoError::ValueCount { .. })
    ));
}

#[test]
fn complex_arrays_are_written_as_numpy_writes_them() {
    let file = tempfile::NamedTempFile::new().unwrap();
    npy::write_complex(&file, &[1, 1], &[Complex64::new(1.0, -2.0)]).unwrap();
    let bytes = fs::read(&file).unwrap();
    let start =
        b"\x93NUMPY\x01\x00v\x00{'descr': '<c16', 'fortran_order': False, 'shape': (1, 1), } ";
    assert!(bytes.starts_with(start));
    assert_eq!(bytes[127], b'\n');
    assert_eq!(
        bytes[128..],
        [1f64.to_le_bytes(), (-2f64).to_le_bytes()].concat()
    );
}

#[test]
fn a_raw_file_must_fit_its_shape() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, [1f32, 2.0].map(f32::to_be_bytes).concat()).unwrap();
    assert_eq!(
        raw::open(&file, &[2], Dtype::F32, ByteOrder::Big)
            .unwrap()
            .read()
            .unwrap()
            .values(),
        [1.0, 2.0]
    );
    let wrong = raw::open(&file, &[2], Dtype::F64, ByteOrder::Big);
    assert!(matches!(
        wrong,
        Err(IoError::FileSize {
            expected: 16,
            found: 8,
            ..
        })
    ));
}

#[test]
fn permuting_moves_each_value_with_its_indices() {
    let array = Array::new(&[2, 3, 4], (0..24).map(f64::from).collect()).unwrap();
    assert!(matches!(
        array.clone().permuted(&[0, 0, 1]),
        Err(IoError::Permutation { .. })
    ));
    let permuted = array.permuted(&[2, 0, 1]).unwrap();
    assert_eq!(permuted.shape(), [4, 2, 3]);
    for (node, &value) in permuted.values().iter().enumerate() {
        let k = node / 6;
        let i = node / 3 % 2;
        let j = node % 3;
        assert_eq!(value, (i * 12 + j * 4 + k) as f64);
    }
}

#[test]
fn gzipped_files_read_as_plain_ones_unless_they_are_cut() {
    let bytes = npy_bytes("|u1", "True", "(2, 3)", &[1, 4, 2, 5, 3, 6]);
    let packed = gzipped(&bytes);
    assert_eq!(read(&packed).unwrap(), read(&bytes).unwrap());
    assert!(matches!(
        read(&packed[..packed.len() - 3]),
        Err(IoError::Gzip { .. })
    ));
}

#[test]
fn a_raw_file_s_values_give_away_a_wrong_shape_or_byte_order() {
    let speed =
        |node: u32| 1500.0 + 17.3 * (node % 60) as f32 + 40.0 * (0.03 * (node / 60) as f32).sin();
    let file = file_of(
        (0..140 * 60)
            .flat_map(|node| speed(node).to_be_bytes())
            .collect::<Vec<_>>(),
    );
    let evidence = |shape: &[usize]| {
        Evidence::of(&raw::open(&file, shape, Dtype::F32, ByteOrder::Little).unwrap()).unwrap()
    };
    assert_eq!(evidence(&[140, 60]).byte_order(), Some(ByteOrder::Big));
    for (shape, likely) in [
        (&[140, 60][..], None),
        (&[14, 10, 60], None),
        (&[60, 140], Some(60)),
        (&[60, 10, 14], Some(60)),
        (&[8400], Some(60)),
    ] {
        assert_eq!(evidence(shape).row_length(), likely, "{shape:?}");
    }
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn a_damaged_file_never_yields_more_than_it_holds(place in 0..90usize, byte: u8, cut in 0..8usize) {
        let mut bytes = npy_bytes("<f4", "True", "(2, 3)", &[0; 24]);
        bytes[place] = byte;
        bytes.truncate(bytes.len() - cut.saturating_sub(4));
        if let Ok(array) = read(&bytes) {
            prop_assert!(array.values().len() <= bytes.len());
            prop_assert_eq!(array.shape().iter().product::<usize>(), array.values().len());
        }
    }
}
