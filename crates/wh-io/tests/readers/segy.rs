//! SEG-Y files.

use proptest::prelude::*;
use proptest::sample::select;
use wh_io::segy::{self, FloatFormat};
use wh_io::{Array, IoError, Mean, npy};
use wh_mesh::Grid;

use crate::support::{allocating, edited, edits, file_of, gzipped, public_data, seeded};

/// A trace's inline and crossline numbers, and its samples with their high bytes first.
type Trace = ([i32; 2], Vec<Vec<u8>>);

fn segy_bytes(format: u16, little: bool, traces: &[Trace]) -> Vec<u8> {
    let ordered = |bytes: &[u8]| {
        if little {
            bytes.iter().rev().copied().collect()
        } else {
            bytes.to_vec()
        }
    };
    let samples = ordered(&(traces[0].1.len() as u16).to_be_bytes());
    let mut bytes = vec![0; 3600];
    bytes[3220..3222].copy_from_slice(&samples);
    bytes[3224..3226].copy_from_slice(&ordered(&format.to_be_bytes()));
    for (lines, values) in traces {
        let mut header = [0; 240];
        header[114..116].copy_from_slice(&samples);
        header[188..196].copy_from_slice(&lines.map(|line| ordered(&line.to_be_bytes())).concat());
        bytes.extend(
            header
                .into_iter()
                .chain(values.iter().flat_map(|value| ordered(value))),
        );
    }
    bytes
}

/// IEEE floats that spell out where they are.
fn labelled(lines: impl IntoIterator<Item = [i32; 2]>) -> Vec<u8> {
    let trace = |[i, j]: [i32; 2]| {
        (
            [i, j],
            (0..4)
                .map(|k| ((100 * i + 10 * j + k) as f32).to_be_bytes().to_vec())
                .collect(),
        )
    };
    segy_bytes(5, false, &lines.into_iter().map(trace).collect::<Vec<_>>())
}

fn cube() -> Vec<u8> {
    labelled((0..6).map(|trace| [1 + trace / 3, 1 + trace % 3]))
}

fn read(bytes: &[u8]) -> Result<Array, IoError> {
    let file = file_of(bytes);
    segy::open(&file)?.array().read()
}

#[test]
fn every_sample_format_reads_in_both_byte_orders() {
    let cases: [(u16, &[u8], f64); 14] = [
        (1, &[0xc2, 0x76, 0xa0, 0x00], -118.625),
        (1, &[0x3f, 0x10, 0x00, 0x00], 1.0 / 256.0),
        (2, &(-70_000i32).to_be_bytes(), -7e4),
        (3, &(-300i16).to_be_bytes(), -300.0),
        (5, &1.5f32.to_be_bytes(), 1.5),
        (6, &0.1f64.to_be_bytes(), 0.1),
        (7, &[0xff, 0xfe, 0x00], -512.0),
        (8, &[0xfe], -2.0),
        (9, &(-5_000_000_000i64).to_be_bytes(), -5e9),
        (10, &4_000_000_000u32.to_be_bytes(), 4e9),
        (11, &60_000u16.to_be_bytes(), 6e4),
        (12, &5_000_000_000u64.to_be_bytes(), 5e9),
        (15, &[0xff, 0x00, 0x01], 16_711_681.0),
        (16, &[0xfe], 254.0),
    ];
    for (format, sample, expected) in cases {
        for little in [false, true] {
            let bytes = segy_bytes(format, little, &[([0, 0], vec![sample.to_vec(); 3])]);
            assert_eq!(read(&bytes).unwrap().values(), [expected; 3], "{format}");
        }
    }
}

#[test]
fn a_cube_reads_the_same_in_any_order_of_its_lines() {
    let expected = read(&cube()).unwrap();
    assert_eq!(
        (expected.shape(), expected.values()[4 * 5 + 2]),
        (&[2, 3, 4][..], 232.0)
    );
    let orders: [fn(i32) -> [i32; 2]; 3] = [
        |t| [1 + t % 2, 1 + t / 2],
        |t| [2 - t / 3, 1 + t % 3],
        |t| [2 - t % 2, 3 - t / 2],
    ];
    for order in orders {
        let file = file_of(gzipped(&labelled((0..6).map(order))));
        let array = segy::open(&file).unwrap().array();
        assert_eq!(array.read().unwrap(), expected);
        let from = Grid::new(&[2, 3, 4], &[1.0; 3]).unwrap();
        let onto = Grid::new(&[3, 2, 2], &[0.25, 0.5, 1.0]).unwrap();
        assert_eq!(
            array
                .resampled_planes(&from, &onto, 1..2, Mean::Arithmetic)
                .unwrap()
                .values(),
            [135.0, 136.0, 140.0, 141.0]
        );
    }
}

#[test]
fn lines_that_make_no_cube_give_traces_unless_a_shape_is_given() {
    for lines in [
        [[0, 0]; 4],
        [[1, 1], [1, 2], [1, 3], [1, 4]],
        [[1, 1], [1, 2], [2, 1], [2, 3]],
        [[1, 1], [1, 1], [1, 2], [1, 2]],
    ] {
        let file = file_of(labelled(lines));
        let segy = segy::open(&file).unwrap();
        assert_eq!(segy.array().shape(), [4, 4]);
        assert_eq!(segy.array_of_shape(&[2, 2, 4]).unwrap().shape(), [2, 2, 4]);
        assert!(segy.array_of_shape(&[2, 4, 2]).is_err());
    }
}

#[test]
fn extended_headers_are_skipped_whether_counted_or_ended() {
    let ebcdic = [
        0x4d, 0x4d, 0xe2, 0xc5, 0xc7, 0x7a, 0x40, 0xc5, 0x95, 0x84, 0xe3, 0x85, 0xa7, 0xa3, 0x5d,
        0x5d,
    ];
    for (count, stanza) in [(2i16, &b""[..]), (-1, b"((SEG: EndText))"), (-1, &ebcdic)] {
        let mut bytes = cube();
        let mut text = vec![b' '; 6400];
        bytes[3504..3506].copy_from_slice(&count.to_be_bytes());
        text[3200..][..stanza.len()].copy_from_slice(stanza);
        bytes.splice(3600..3600, text);
        assert_eq!(read(&bytes).unwrap(), read(&cube()).unwrap());
    }
}

#[test]
fn a_missing_sample_count_comes_from_the_traces() {
    let mut bytes = cube();
    bytes[3221] = 0;
    assert_eq!(read(&bytes).unwrap(), read(&cube()).unwrap());
}

/// Traces of `samples` floats each, none of them zero. Their headers have that count, or zero.
fn line(traces: usize, samples: usize, is_counted: bool) -> Vec<u8> {
    let value = |index: usize| (2000.0 + 16.0 * (index % 97) as f32).to_be_bytes().to_vec();
    let trace = |trace| {
        (
            [0, 0],
            (0..samples).map(|k| value(trace * samples + k)).collect(),
        )
    };
    let mut bytes = segy_bytes(5, false, &(0..traces).map(trace).collect::<Vec<_>>());
    if !is_counted {
        for trace in bytes[3600..].chunks_mut(240 + 4 * samples) {
            trace[114..116].fill(0);
        }
    }
    bytes
}

fn with(mut bytes: Vec<u8>, fields: &[(usize, &[u8])]) -> Vec<u8> {
    for (offset, field) in fields {
        bytes[*offset..][..field.len()].copy_from_slice(field);
    }
    bytes
}

#[test]
fn extra_trace_headers_are_counted_as_each_revision_has_them() {
    for is_counted in [false, true] {
        // With one extra header each, these 170 traces would fill the file as 110.
        let plain = line(170, 50, is_counted);
        let expected = read(&plain).unwrap();
        let typed = with(plain.clone(), &[(3500, &[2, 1]), (3506, &[0, 0, 0, 1])]);
        assert_eq!(read(&typed).unwrap(), expected);

        let mut extended = plain[..3600].to_vec();
        for trace in plain[3600..].chunks(440) {
            extended.extend([&trace[..240], &[7; 240], &trace[240..]].concat());
        }
        for (revision, field) in [([2, 0], [0, 0, 0, 1]), ([2, 1], [0, 1, 0, 3])] {
            let bytes = with(extended.clone(), &[(3500, &revision), (3506, &field)]);
            assert_eq!(read(&bytes).unwrap(), expected);
        }
    }
}

#[test]
fn junk_in_the_free_bytes_of_revision_0_is_ignored() {
    for is_counted in [false, true] {
        // Ten of these traces are as long as an extended header or a trailer.
        let plain = line(90, 20, is_counted);
        let junk: [&[(usize, &[u8])]; 5] = [
            &[(3504, &[0, 1])],
            &[(3504, &[0xff, 0xff])],
            &[(3260, &[0x40; 340])],
            &[(3260, &[0xff; 340])],
            &[(3500, &[0x17, 2]), (3504, &[0, 2]), (3528, &[0, 0, 0, 1])],
        ];
        for fields in junk {
            let found = read(&with(plain.clone(), fields));
            assert_eq!(found.unwrap(), read(&plain).unwrap(), "{fields:?}");
        }
    }
    let plain = line(90, 20, true);
    let like_revision_2 = with(plain.clone(), &[(3260, &[2; 340])]);
    assert_eq!(read(&like_revision_2).unwrap(), read(&plain).unwrap());
}

#[test]
fn a_wrong_sample_count_that_divides_the_size_is_corrected_or_refused() {
    // Each of these counts makes a whole number of traces of the 120 × 440 bytes.
    for wrong in [6u16, 20, 28, 40, 60, 72, 160, 270, 13_140] {
        assert_eq!(120 * 440 % (240 + 4 * usize::from(wrong)), 0);
        let miscounted =
            |is_counted| with(line(120, 50, is_counted), &[(3220, &wrong.to_be_bytes())]);
        assert_eq!(
            read(&miscounted(true)).unwrap(),
            read(&line(120, 50, true)).unwrap()
        );
        // Traces that are a whole number of true ones start at true headers, so only a count shows them.
        if (240 + 4 * wrong) % 440 != 0 {
            let error = read(&miscounted(false)).unwrap_err().to_string();
            assert!(error.contains("3221"), "{wrong}: {error}");
        }
    }
}

#[test]
fn traces_of_several_lengths_are_refused_though_they_fill_the_file() {
    let traces = [4, 3, 5].map(|samples| line(1, samples, true).split_off(3600));
    let bytes = [&line(1, 4, true)[..3600], &traces.concat()].concat();
    assert!(read(&bytes).unwrap_err().to_string().contains("one length"));
}

#[test]
fn a_tape_label_is_skipped() {
    let label = format!("{:128}", "   1SY1.0RECORD         0");
    for text in [0, b' ', 0x40] {
        let bytes = [label.as_bytes(), &with(cube(), &[(0, &[text; 3200])])].concat();
        assert_eq!(read(&bytes).unwrap(), read(&cube()).unwrap());
    }
}

#[test]
fn trailers_are_left_out_whether_or_not_they_are_counted() {
    let trailer = format!("{:3200}", "((SEG: User Data))");
    for (samples, is_counted) in [(20, false), (20, true), (33, true), (900, false)] {
        let plain = line(70, samples, is_counted);
        for (stated, count) in [(2, 2), (-1, 0), (-1, 1), (-1, 3)] {
            let mut bytes = with(
                plain.clone(),
                &[(3500, &[2, 0]), (3528, &i32::to_be_bytes(stated))],
            );
            bytes.extend(trailer.repeat(count).bytes());
            assert_eq!(read(&bytes).unwrap(), read(&plain).unwrap());
            assert!(read(&bytes[..bytes.len() - 4]).is_err());
        }
    }
}

#[test]
fn ieee_floats_that_claim_to_be_ibm_are_doubted() {
    let speeds = (0..40)
        .map(|k| (1500.0 + 50.0 * k as f32).to_be_bytes().to_vec())
        .collect();
    let file = file_of(segy_bytes(1, false, &[([0, 0], speeds)]));
    let segy = segy::open(&file).unwrap();
    assert!(segy.doubts_format());
    assert_eq!(
        segy.with_format(FloatFormat::Ieee)
            .unwrap()
            .array()
            .read()
            .unwrap()
            .values()[1],
        1550.0
    );
}

#[test]
fn a_file_cut_within_a_trace_is_refused() {
    let bytes = cube();
    for length in (0..bytes.len()).filter(|length| *length <= 3600 || (length - 3600) % 256 != 0) {
        assert!(
            matches!(read(&bytes[..length]), Err(IoError::Segy { .. })),
            "{length}"
        );
    }
}

#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn every_public_file_reads_to_its_samples() {
    let paths = std::fs::read_dir(public_data("segy"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths
        .filter(|path| path.extension().unwrap() == "sgy")
        .collect();
    assert!(!paths.is_empty());
    for path in paths {
        let file = segy::open(&path).unwrap();
        let expected = npy::read(path.with_extension("sgy.npy")).unwrap();
        assert_eq!(
            file.array_of_shape(expected.shape())
                .unwrap()
                .read()
                .unwrap(),
            expected,
            "{path:?}"
        );
        assert!(!file.doubts_format(), "{path:?}");
    }
    let shape = |name| {
        segy::open(public_data("segy").join(name))
            .unwrap()
            .array()
            .shape()
    };
    assert_eq!(
        [shape("small-lsb.sgy"), shape("small-ps.sgy")],
        [vec![5, 5, 50], vec![24, 10]]
    );
    assert_eq!(shape("../../faults/models/revision-2.1.sgy"), [170, 50]);
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn altered_files_never_panic_or_take_much_memory(
        field in select(vec![3220, 3224, 3268, 3504, 3506, 3520, 3528, 3714, 3788, 4044]),
        value in prop::collection::vec(select(vec![0u8, 0, 1, 2, 0x7f, 0xff]), 1..9),
        revision in 0..3u8,
        edits in edits(),
        damage in 0..4,
    ) {
        let mut bytes = cube();
        bytes[3500] = revision;
        bytes[field..][..value.len()].copy_from_slice(&value);
        let bytes = match damage {
            0 => edited(bytes, edits),
            1 => edited(gzipped(&bytes), edits),
            _ => bytes,
        };
        let (outcome, allocated) = allocating(|| read(&bytes));
        prop_assert!(allocated < 1 << 20);
        prop_assert!(outcome.map_or(0, |array| array.values().len()) <= cube().len());
    }
}
