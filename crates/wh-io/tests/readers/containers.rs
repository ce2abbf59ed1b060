//! `.npz`, MATLAB and HDF5 files. `containers/write.py` wrote those that are read here.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use proptest::prelude::*;
use proptest::sample::{Index, select};
use wh_io::internal::BoxReader;
use wh_io::model::{self, Options};
use wh_io::{Array, ArrayFile, IoError, npy};

use crate::support::{allocating, edited, edits, file_of, gzipped, public_data, seeded};

const TYPES: [&str; 10] = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"];
const MATLAB: [&str; 3] = ["v5.mat", "v7.mat", "v7.3.mat"];
const HDF5: [&str; 2] = ["earliest.h5", "latest.h5"];

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/readers/containers")
        .join(name)
}

fn open_at(path: &Path, variable: Option<&str>) -> Result<ArrayFile, IoError> {
    let options = variable.map_or(Options::new(), |name| Options::new().variable(name));
    Ok(model::open(path, &options)?.array().clone())
}

fn read(name: &str, variable: &str) -> Array {
    let file = open_at(&fixture(name), Some(variable));
    file.unwrap_or_else(|error| panic!("{variable}: {error}"))
        .read()
        .unwrap()
}

fn assert_refused(name: &str, variable: Option<&str>, words: &str) {
    let message = open_at(&fixture(name), variable).unwrap_err().to_string();
    assert!(
        message.contains(words) && message.contains(name),
        "{message}"
    );
}

fn cube() -> Array {
    Array::new(&[2, 3, 4], (0..24).map(f64::from).collect()).unwrap()
}

fn mask() -> Array {
    Array::new(&[2, 3, 4], [1.0, 0.0, 0.0].repeat(8)).unwrap()
}

#[test]
fn npz_members_are_read_however_they_are_packed() {
    for name in ["stored.npz", "deflated.npz"] {
        assert_eq!(read(name, "cube"), cube());
        assert_eq!(read(name, "fortran"), cube());
    }
    assert_eq!(read("zip64.npz", "cube"), cube());
}

#[test]
fn matlab_arrays_have_matlabs_axes_in_every_version() {
    let vector = Array::new(&[3], vec![0.0, 1.0, 2.0]).unwrap();
    for name in MATLAB {
        for variable in ["cube", "medium.sound_speed", "medium.inner.density"] {
            assert_eq!(read(name, variable), cube(), "{name}");
        }
        assert_eq!(read(name, "mask"), mask());
        assert_eq!(read(name, "row"), vector);
        assert_eq!(read(name, "column"), vector);
    }
    for code in TYPES {
        assert_eq!(read("v5.mat", code), cube());
        assert_eq!(read("v7.mat", code), cube());
    }
}

#[test]
fn a_big_endian_matlab_file_may_keep_doubles_as_short_integers() {
    let mut bytes = format!("{:124}\x01\0MI", "MATLAB 5.0 MAT-file").into_bytes();
    let matrix = [14, 64];
    let flags = [6, 8, 6, 0];
    let size = [5, 8, 2, 3];
    let name = [1 << 16 | 1, u32::from(b'a') << 24];
    let values = [3, 12, 1 << 16 | 2, 3 << 16 | 4, 5 << 16 | 0xffff, 0];
    let words = [&matrix[..], &flags, &size, &name, &values].concat();
    bytes.extend(words.into_iter().flat_map(u32::to_be_bytes));

    let file = file_of(bytes);
    let array = open_at(file.path(), None).unwrap().read().unwrap();
    assert_eq!(array.shape(), [2, 3]);
    assert_eq!(array.values(), [1.0, 3.0, 5.0, 2.0, 4.0, -1.0]);
}

#[test]
fn values_are_streamed_or_held_once_in_their_own_width() {
    let count: u32 = 1 << 22;
    let header = format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes();
    let words =
        |words: &[u32]| -> Vec<u8> { words.iter().flat_map(|word| word.to_le_bytes()).collect() };
    let mask = |name: u8| {
        let matrix = [14, 48 + count];
        let flags = [6, 8, 9, 0];
        let size = [5, 8, 1 << 11, 1 << 11];
        let name = [1 << 16 | 1, name.into()];
        let tags = words(&[&matrix[..], &flags, &size, &name, &[2, count]].concat());
        [tags, vec![1; count as usize]].concat()
    };
    let compressed = |name: u8| {
        let mut packed = Vec::new();
        flate2::read::ZlibEncoder::new(&mask(name)[..], flate2::Compression::fast())
            .read_to_end(&mut packed)
            .unwrap();
        [words(&[15, packed.len() as u32]), packed].concat()
    };

    let file = file_of([header, mask(b'a'), compressed(b'b'), compressed(b'c')].concat());
    for (variable, most_bytes) in [("a", count / 4), ("b", count + count / 4)] {
        let mut sum = 0.0;
        let ((), allocated) = allocating(|| {
            let array = open_at(file.path(), Some(variable)).unwrap();
            array
                .clone()
                .scan(|run| sum += run.iter().sum::<f64>())
                .unwrap();
        });
        assert_eq!(sum, f64::from(count));
        assert!(allocated < most_bytes as usize, "{variable}: {allocated}");
    }
}

#[test]
fn hdf5_datasets_are_read_in_every_layout_and_type() {
    for name in HDF5 {
        let nested = ["medium/inner/cube", "/medium/inner/cube"];
        for variable in [
            "chunked",
            "deflated",
            "lzf",
            "growing",
            "unlimited",
            "bounded",
            "early",
        ]
        .iter()
        .chain(&nested)
        {
            assert_eq!(read(name, variable), cube(), "{name}: {variable}");
        }
        assert_eq!(read(name, "mask"), mask());
        assert_eq!(read(name, "scalar").values(), [5.0]);
        assert_eq!(read(name, "partial").values(), [0.0, 1.0, 7.0, 7.0]);
    }
    for code in TYPES.iter().chain(&["f2"]) {
        assert_eq!(read("types.h5", &format!("little/{code}")), cube());
        assert_eq!(read("types.h5", &format!("big/{code}")), cube());
    }
}

#[test]
fn links_do_not_hide_an_array() {
    assert_eq!(read("links.h5", "medium/cube"), cube());
    assert_eq!(read("loop.h5", "medium/cube"), cube());
    assert_eq!(read("links.h5", "medium/alias"), cube());
    assert_refused("links.h5", None, "medium/alias (2 × 3 × 4), medium/cube");
    let only = open_at(&fixture("loop.h5"), None).unwrap();
    assert_eq!(only.read().unwrap(), cube());
}

#[test]
fn netcdf_values_are_unpacked_and_their_gaps_are_not_numbers() {
    let name = "netcdf4.nc";
    assert_eq!(read(name, "cube"), cube());
    let text = |variable| format!("{:?}", read(name, variable).values());
    assert_eq!(text("packed"), "[1500.0, 1500.5, 1490.0, NaN]");
    assert_eq!(text("partial"), "[0.0, 1.0, NaN]");
    assert_refused(
        name,
        None,
        "arrays: cube (2 × 3 × 4), packed (4), partial (3);",
    );
}

#[test]
fn only_a_file_with_one_array_needs_no_name() {
    let only = open_at(&fixture("zip64.npz"), None).unwrap();
    assert_eq!(only.read().unwrap(), cube());
    for name in ["stored.npz", "latest.h5"].iter().chain(&MATLAB) {
        assert_refused(name, None, "cube (2 × 3 × 4)");
        assert_refused(name, None, "name one with `variable`");
        assert_refused(name, Some("vp"), "no array called \"vp\"");
        assert_refused(name, Some("vp"), "cube (2 × 3 × 4)");
    }

    let listed = model::variables(fixture("v7.3.mat")).unwrap();
    let expected = [
        ("column", vec![3]),
        ("cube", vec![2, 3, 4]),
        ("mask", vec![2, 3, 4]),
        ("medium.inner.density", vec![2, 3, 4]),
        ("medium.sound_speed", vec![2, 3, 4]),
        ("row", vec![3]),
    ];
    assert_eq!(
        listed,
        expected.map(|(name, shape)| (name.to_owned(), shape))
    );
    let mut older = model::variables(fixture("v7.mat")).unwrap();
    older.retain(|(name, _)| !TYPES.contains(&name.as_str()));
    assert_eq!(older, listed);
}

#[test]
fn what_is_not_a_real_array_is_refused_by_name() {
    for name in ["deflated.npz"].iter().chain(&MATLAB).chain(&HDF5) {
        assert_refused(name, Some("complex"), "that is a complex array");
        assert_refused(name, Some("text"), "that is text");
    }
    for name in MATLAB {
        assert_refused(name, Some("sparse"), "that is a sparse matrix");
        assert_refused(name, Some("sparse.data"), "no array called");
        assert_refused(name, Some("cell"), "that is a cell array");
        assert_refused(name, Some("empty"), "that is an empty array");
        assert_refused(name, Some("structs.a"), "struct array");
    }
    assert_refused("virtual.h5", Some("view"), "a virtual dataset");
    assert_eq!(read("virtual.h5", "cube"), cube());
    assert_refused("odd.h5", Some("outside"), "other files");
    assert_refused("odd.h5", Some("narrow"), "unusual type");
    assert_refused("odd.h5", Some("vast"), "mostly unwritten");
    assert_refused("v4.mat", None, "MATLAB 4");
    assert_refused("sparse.npz", Some("data"), "sparse matrices");
    assert_refused("earliest.h5", Some("unwritten"), "never written");
}

#[test]
fn boxes_are_read_in_any_order_from_several_threads_and_through_gzip() {
    for name in ["stored.npz", "deflated.npz", "netcdf4.nc"]
        .iter()
        .chain(&MATLAB)
    {
        let copy = file_of(gzipped(&fs::read(fixture(name)).unwrap()));
        for path in [&fixture(name), copy.path()] {
            let file = open_at(path, Some("cube")).unwrap();
            let read_backwards = || {
                let mut boxes = BoxReader::new(file.clone());
                let last = boxes.read(&[1..2, 2..3, 2..4]).unwrap();
                let first = boxes.read(&[0..2, 0..1, 1..2]).unwrap();
                assert_eq!([last.values(), first.values()], [[22.0, 23.0], [1.0, 13.0]]);
            };
            std::thread::scope(|scope| {
                scope.spawn(read_backwards);
                scope.spawn(read_backwards);
            });
        }
    }
}

#[test]
fn no_altered_byte_changes_values_that_have_a_checksum() {
    for (name, variable) in [
        ("stored.npz", "cube"),
        ("deflated.npz", "cube"),
        ("v7.mat", "cube"),
        ("v7.mat", "medium.sound_speed"),
        ("latest.h5", "deflated"),
    ] {
        let bytes = fs::read(fixture(name)).unwrap();
        let mut refusals = 0;
        for place in 0..bytes.len() {
            let mut altered = bytes.clone();
            altered[place] ^= 1 << (place % 8);
            let file = file_of(altered);
            match open_at(file.path(), Some(variable)).and_then(|array| array.read()) {
                Ok(array) => assert_eq!(array, cube(), "{name}, byte {place}"),
                Err(_) => refusals += 1,
            }
        }
        assert!(refusals > 100, "{name}");
    }
}

#[test]
fn a_compressed_variable_that_lacks_its_checksum_is_refused() {
    let mut bytes = fs::read(fixture("v7.mat")).unwrap();
    // The first variable's length follows the header and its type.
    let len = u32::from_le_bytes(bytes[132..136].try_into().unwrap()) - 4;
    bytes[132..136].copy_from_slice(&len.to_le_bytes());
    let file = file_of(&bytes[..136 + len as usize]);
    let message = open_at(file.path(), None).unwrap_err().to_string();
    assert!(message.contains("cut short"), "{message}");
}

/// Lists a damaged file and reads each array. No step may ask for more than the file could unpack to,
/// beyond the buffers of its decoders.
fn survives(name: &str, bytes: &[u8]) {
    let allowance = (4 << 20) + 1032 * bytes.len();
    let file = file_of(bytes);
    let (_, allocated) = allocating(|| model::variables(file.path()));
    assert!(allocated < allowance, "{allocated} bytes to list {name}");

    for (variable, _) in model::variables(fixture(name)).unwrap() {
        let (_, allocated) = allocating(|| open_at(file.path(), Some(&variable))?.scan(|_| ()));
        assert!(allocated < allowance, "{allocated} bytes for {variable}");
    }
}

fn any_fixture() -> impl Strategy<Value = &'static str> {
    let others = ["stored.npz", "deflated.npz", "zip64.npz", "netcdf4.nc"];
    select([&others[..], &MATLAB, &HDF5].concat())
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn altered_files_cause_no_panic_and_no_large_allocation(name in any_fixture(), edits in edits()) {
        survives(name, &edited(fs::read(fixture(name)).unwrap(), edits));
    }

    /// Most of an HDF5 file is padding, so this aims at the bytes in use and those just after them.
    #[test]
    fn altered_sizes_and_addresses_are_not_trusted(
        name in any_fixture(),
        place: Index,
        step in 0..4usize,
        byte: u8,
    ) {
        let mut bytes = fs::read(fixture(name)).unwrap();
        let used: Vec<usize> = (0..bytes.len() - step).filter(|&k| bytes[k] != 0).collect();
        bytes[place.get(&used) + step] = byte;
        survives(name, &bytes);
    }

    #[test]
    fn files_that_are_cut_short_give_the_right_values_or_none(name in any_fixture(), end: Index) {
        let bytes = fs::read(fixture(name)).unwrap();
        let bytes = &bytes[..end.index(bytes.len())];
        survives(name, bytes);

        let variable = if HDF5.contains(&name) { "chunked" } else { "cube" };
        let file = file_of(bytes);
        if let Ok(array) = open_at(file.path(), Some(variable)) {
            prop_assert_eq!(array.read().unwrap(), cube());
        }
    }
}

#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn one_model_is_the_same_in_each_container() {
    let folder = public_data("../faults/models");
    let right = npy::read(folder.join("right.npy")).unwrap();
    for (name, variable) in [
        ("model.npz", "vp"),
        ("model-v5.mat", "vp"),
        ("model.h5", "medium/vp"),
    ] {
        let file = open_at(&folder.join(name), Some(variable)).unwrap();
        assert_eq!(file.read().unwrap(), right, "{name}");
    }
}

/// Each checksum is `zlib.crc32` of the transpose of what h5py reads, as bytes in C order.
#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn the_skull_masks_are_those_that_h5py_reads() {
    for (benchmark, variable, shape, checksum) in [
        (7, "skull_mask", [241, 141, 141], 0xe7cf_f11c),
        (7, "brain_mask", [241, 141, 141], 0xd7ee_06bb),
        (8, "skull_mask", [451, 341, 381], 0x00f4_a453),
        (8, "brain_mask", [451, 341, 381], 0xb84c_5d91),
    ] {
        let name = format!("skull_mask_bm{benchmark}_dx_0.5mm.mat");
        let path = public_data("models").join(&name);
        let file = open_at(&path, Some(variable)).unwrap();
        assert_eq!(file.shape(), shape);

        let mut crc = flate2::Crc::new();
        for first in (0..shape[0]).step_by(32) {
            let slab = file.read_planes(first..shape[0].min(first + 32)).unwrap();
            assert!(
                slab.values()
                    .iter()
                    .all(|&value| value == 0.0 || value == 1.0)
            );
            let bytes: Vec<u8> = slab.values().iter().map(|&value| value as u8).collect();
            crc.update(&bytes);
        }
        assert_eq!(crc.sum(), checksum, "{name}: {variable}");
    }
}
