//! The formats of models, and how they are told apart.

use std::fmt;

use super::head::Head;
use super::{Options, foreign, fortran, invalid, nifti, rsf, traces};
use crate::IoError;

const HDF5_MARK: &[u8] = b"\x89HDF\r\n\x1a\n";

/// HDF5 may follow a user's block of this many bytes, times any power of two. MATLAB's is this long.
const LEAST_USER_BLOCK: usize = 512;

/// Where a MATLAB 5 file has its version and the letters `MI`, in its own byte order.
const MATLAB_VERSION: usize = 124;

/// Where a zip archive has the length of its first member's name, and the name.
const ZIP_NAME_LENGTH: usize = 26;
const ZIP_NAME: usize = 30;

/// What a file holds. It displays as its usual name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One NumPy array.
    Npy,
    /// A NumPy archive.
    Npz,
    /// MATLAB's versions 5 to 7.
    Matlab5,
    /// MATLAB's version 7.3.
    Matlab73,
    /// HDF5, and so NetCDF-4.
    Hdf5,
    /// NIfTI-1 or NIfTI-2, in one file or a pair.
    Nifti,
    /// Madagascar's regularly sampled format.
    Rsf,
    /// SEG-Y.
    Segy,
    /// Seismic Unix.
    SeismicUnix,
    /// Fortran's unformatted sequential records.
    Fortran,
    /// A matrix of numbers in text.
    Text,
    /// Floats with no header.
    Raw,
    /// A mesh, which is no model: see [`gmsh`](crate::gmsh).
    Gmsh,
}

impl Format {
    /// The surest signs come first, and raw floats are what is left.
    pub(super) fn of(head: &Head, options: &Options) -> Result<Self, IoError> {
        if head.bytes.is_empty() {
            return Err(invalid(&head.path, "is empty; write it or fetch it again"));
        }
        if let Some(format) = Self::by_signature(head) {
            return Ok(format);
        }

        // The floats of a pair may be read without their header, by a user who says how.
        let is_described = options.shape.is_some() || options.stored_axes;
        let ending = head.ending();
        let is_floats = head.is_floats();
        if ending == "img" && !(is_described && is_floats) && nifti::has_header_beside(&head.path) {
            return Ok(Self::Nifti);
        }

        if let Some(reason) = foreign::refusal(head) {
            return Err(invalid(&head.path, reason));
        }

        if rsf::is_header(head) {
            return Ok(Self::Rsf);
        }
        if head.text().is_some() {
            return Ok(match &*ending {
                "msh" => Self::Gmsh,
                "sgy" | "segy" => Self::Segy,
                "rsf" => Self::Rsf,
                _ => Self::Text,
            });
        }

        if matches!(&*ending, "sgy" | "segy" | "seg") || !is_floats && traces::is_segy(head) {
            return Ok(Self::Segy);
        }
        if !is_floats && (ending == "su" || traces::is_seismic_unix(head)?) {
            return Ok(Self::SeismicUnix);
        }
        if fortran::has_records(head)? {
            return Ok(Self::Fortran);
        }
        if !is_floats && nifti::header_layout(head).is_some() {
            return Ok(Self::Nifti);
        }

        match &*ending {
            "npy" => Ok(Self::Npy),
            "msh" => Ok(Self::Gmsh),
            "npz" | "mat" | "h5" | "hdf5" | "nii" | "hdr" | "rsf" | "zip" | "tar" if !is_floats => {
                let reason = format!(
                    "does not start as a .{ending} file does; it is damaged, or has the wrong name"
                );
                Err(invalid(&head.path, reason))
            }
            _ => Ok(Self::Raw),
        }
    }

    fn by_signature(head: &Head) -> Option<Self> {
        let has_user_block = (0..)
            .map(|power| LEAST_USER_BLOCK << power)
            .take_while(|&offset| offset < head.bytes.len())
            .any(|offset| head.has_at(offset, HDF5_MARK));
        let is_matlab = head.has_at(0, b"MATLAB");
        let is_version_5 = [b"\0\x01IM", b"\x01\0MI"]
            .iter()
            .any(|mark| head.has_at(MATLAB_VERSION, *mark));

        [
            (head.has_at(0, b"\x93NUMPY"), Self::Npy),
            (is_npz(head), Self::Npz),
            (is_matlab && has_user_block, Self::Matlab73),
            (head.has_at(0, HDF5_MARK) || has_user_block, Self::Hdf5),
            (
                is_version_5 && (is_matlab || !head.is_floats()),
                Self::Matlab5,
            ),
            (nifti::has_mark(head), Self::Nifti),
            (head.has_at(0, b"$MeshFormat"), Self::Gmsh),
        ]
        .into_iter()
        .find_map(|(applies, format)| applies.then_some(format))
    }
}

/// A zip archive that is named as NumPy's are, or whose first member is.
fn is_npz(head: &Head) -> bool {
    let length = head.integer(ZIP_NAME_LENGTH, 2, crate::ByteOrder::Little);
    let name_end = ZIP_NAME + usize::from(length.unwrap_or(0) as u16);
    head.has_at(0, b"PK\x03\x04") && (head.has_at(name_end - 4, b".npy") || head.ending() == "npz")
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Npy => ".npy",
            Self::Npz => ".npz",
            Self::Matlab5 => "MATLAB 5",
            Self::Matlab73 => "MATLAB 7.3",
            Self::Hdf5 => "HDF5",
            Self::Nifti => "NIfTI",
            Self::Rsf => "RSF",
            Self::Segy => "SEG-Y",
            Self::SeismicUnix => "Seismic Unix",
            Self::Fortran => "Fortran unformatted",
            Self::Text => "text",
            Self::Raw => "raw",
            Self::Gmsh => "Gmsh",
        })
    }
}
