//! Formats that are known by their first bytes, but are not read.

use super::head::{BYTE_ORDERS, Head};

const UNPACK: &str = "unpack it, since only gzip is read as it is";
const SAVE_ARRAY: &str = "load it in Python, and save the array with numpy.save";
const SAVE_SCAN: &str = "convert it to NIfTI, as SimpleITK or 3D Slicer can";
const SAVE_CELLS: &str = "save the numbers as CSV";
const FETCH_AGAIN: &str = "if a download gave it, fetch the file itself from its direct link";

/// Where a mark lies, the mark, what the file is, and the cure.
const BINARY_MARKS: &[(usize, &[u8], &str, &str)] = &[
    (0, b"PK\x03\x04", "a zip archive", UNPACK),
    (0, b"PK\x05\x06", "an empty zip archive", "save it again"),
    (257, b"ustar", "a tar archive", UNPACK),
    (0, b"BZh", "a bzip2 archive", UNPACK),
    (0, b"\xfd7zXZ\0", "an xz archive", UNPACK),
    (0, b"\x28\xb5\x2f\xfd", "a zstd archive", UNPACK),
    (0, b"\x04\x22\x4d\x18", "an LZ4 archive", UNPACK),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7z archive", UNPACK),
    (0, b"Rar!\x1a\x07", "a RAR archive", UNPACK),
    (0, b"\x1f\x8b\x08", "gzipped twice", "unpack it once"),
    (0, b"\x89PNG\r\n", "a PNG image", SAVE_ARRAY),
    (0, b"\xff\xd8\xff", "a JPEG image", SAVE_ARRAY),
    (0, b"GIF87a", "a GIF image", SAVE_ARRAY),
    (0, b"GIF89a", "a GIF image", SAVE_ARRAY),
    (0, b"II*\0", "a TIFF image", SAVE_ARRAY),
    (0, b"MM\0*", "a TIFF image", SAVE_ARRAY),
    (0, b"II+\0\x08\0", "a TIFF image", SAVE_ARRAY),
    (0, b"MM\0+\0\x08", "a TIFF image", SAVE_ARRAY),
    (
        128,
        b"DICM",
        "a DICOM image",
        "convert its series to NIfTI, as dcm2niix can",
    ),
    (0, b"CDF\x01", "a classic NetCDF file", NETCDF_CURE),
    (0, b"CDF\x02", "a classic NetCDF file", NETCDF_CURE),
    (0, b"CDF\x05", "a classic NetCDF file", NETCDF_CURE),
    (
        0,
        b"\x0e\x03\x13\x01",
        "an HDF4 file",
        "convert it to HDF5, as h4toh5 can",
    ),
    (0, b"DSBB", "a Surfer grid", SAVE_ARRAY),
    (0, b"DSRB", "a Surfer grid", SAVE_ARRAY),
    (0, b"PAR1", "a Parquet table", SAVE_ARRAY),
    (0, b"\x80\x02c", "a Python pickle", SAVE_ARRAY),
    (0, b"\x80\x03c", "a Python pickle", SAVE_ARRAY),
    (0, b"\x80\x04\x95", "a Python pickle", SAVE_ARRAY),
    (0, b"\x80\x05\x95", "a Python pickle", SAVE_ARRAY),
    (
        0,
        b"\xd0\xcf\x11\xe0\xa1\xb1",
        "an Office document",
        SAVE_CELLS,
    ),
    (0, b"%PDF-", "a PDF document", FETCH_AGAIN),
];

const NETCDF_CURE: &str = "convert it to NetCDF-4, which is HDF5, with `nccopy -k nc4`";

/// How a header in text starts, in small letters; what the file is; and the cure.
const TEXT_MARKS: &[(&str, &str, &str)] = &[
    (
        "version https://git-lfs",
        "a Git LFS pointer",
        "fetch the file itself with `git lfs pull`",
    ),
    (
        "/annex/objects/",
        "a git-annex pointer",
        "fetch the file itself with `git annex get`",
    ),
    ("<!doctype html", "an HTML page", FETCH_AGAIN),
    ("<html", "an HTML page", FETCH_AGAIN),
    ("<vtkfile", "a VTK file", SAVE_ARRAY),
    ("<?xml", "an XML file", SAVE_ARRAY),
    ("# vtk datafile", "a VTK file", SAVE_ARRAY),
    ("nrrd000", "an NRRD file", SAVE_SCAN),
    ("objecttype =", "a MetaImage file", SAVE_SCAN),
    ("ndims =", "a MetaImage file", SAVE_SCAN),
    ("simple  =", "a FITS image", SAVE_ARRAY),
    (
        "# created by octave",
        "in Octave's text format",
        OCTAVE_CURE,
    ),
    ("octave-1-", "in Octave's binary format", OCTAVE_CURE),
    ("%%matrixmarket", "a Matrix Market file", SAVE_ARRAY),
];

const OCTAVE_CURE: &str = "save it again with `save -v7`";

/// The longest name of a variable that MATLAB allows, with its closing zero.
const LONGEST_MATLAB_NAME: i64 = 64;

/// What a file is and how to cure that, as in "is a PNG image; …".
pub(super) fn refusal(head: &Head) -> Option<String> {
    let start = String::from_utf8_lossy(&head.bytes);
    let start = start.trim_start_matches(['\u{feff}', ' ', '\t', '\r', '\n']);
    let start = start.to_ascii_lowercase();
    let by_text = TEXT_MARKS
        .iter()
        .find(|(mark, ..)| start.starts_with(mark))
        .map(|&(_, what, cure)| (what, cure));

    // These marks are so short that a float may start with one.
    let by_bytes = BINARY_MARKS
        .iter()
        .find(|(offset, mark, ..)| head.has_at(*offset, mark))
        .map(|&(_, _, what, cure)| (what, cure))
        .or(is_matlab_4(head).then_some(("a MATLAB 4 file", OCTAVE_CURE)))
        .filter(|_| !head.is_floats());

    let (what, cure) = by_text.or(by_bytes)?;
    Some(format!("is {what}, which is not read as a model; {cure}"))
}

/// Five integers, the type, the rows, the columns, a flag and the length of a name, and then that name.
fn is_matlab_4(head: &Head) -> bool {
    BYTE_ORDERS.iter().any(|&order| {
        let fields = [0, 4, 8, 12, 16].map(|offset| head.integer(offset, 4, order));
        let [
            Some(0..=1052),
            Some(1..),
            Some(1..),
            Some(0 | 1),
            Some(len @ 2..=LONGEST_MATLAB_NAME),
        ] = fields
        else {
            return false;
        };
        head.bytes.get(20).is_some_and(u8::is_ascii_alphabetic)
            && head.has_at(19 + len as usize, &[0])
    })
}
