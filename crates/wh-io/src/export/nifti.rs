//! NIfTI-1 images of `f32`, which overlay the scan that a medium came from.

use std::io;
use std::path::Path;

use wh_mesh::Grid;

use super::{c_order, first_axis_fastest};
use crate::model::ModelFile;
use crate::{IoError, write_atomically};

/// The most along one axis.
pub const MOST_NIFTI_VOXELS: usize = i16::MAX as usize;

/// The header, and then four bytes that say that no extension follows.
const HEADER_BYTES: usize = 348;
const VOXEL_OFFSET: usize = HEADER_BYTES + 4;

/// Where the fields that are set lie, as `nifti1.h` has them.
const DIM: usize = 40;
const DATATYPE: usize = 70;
const PIXDIM: usize = 76;
const UNITS: usize = 123;
const DESCRIPTION: usize = 148;
const SFORM_CODE: usize = 254;
const SFORM: usize = 280;
const MAGIC: usize = 344;

/// The code of `f32`, and then its bits.
const FLOAT: [i16; 2] = [16, 32];

/// The code of millimetres, and that of coordinates which are aligned to another image.
const MILLIMETRES: u8 = 2;
const ALIGNED: i16 = 2;
const MILLIMETRES_IN_A_METRE: f64 = 1e3;

/// The rows of `[x, y, z] = A [i, j, k, 1]`.
type Affine = [[f64; 4]; 3];

/// How an image's voxels are ordered, and where they lie.
#[derive(Debug, Clone)]
pub struct ScanFrame {
    /// For each of i, j and k: the problem's axis along it, and whether that falls.
    axes: [(usize, bool); 3],
    /// From the problem's positions to the scan's.
    to_scan: Affine,
    unit: u8,
    space: i16,
}

impl ScanFrame {
    /// The problem's own axes. If its lengths `are_metres` they become millimetres, which viewers expect.
    pub fn plain(are_metres: bool) -> Self {
        let scale = if are_metres {
            MILLIMETRES_IN_A_METRE
        } else {
            1.0
        };
        Self {
            axes: [0, 1, 2].map(|axis| (axis, false)),
            to_scan: [0, 1, 2]
                .map(|row| [0, 1, 2, 3].map(|column| scale * f64::from(row == column))),
            unit: if are_metres { MILLIMETRES } else { 0 },
            space: ALIGNED,
        }
    }

    /// That of a 3D NIfTI `scan`, whose values the problem has on `own_grid`.
    pub fn of(scan: &ModelFile, own_grid: &Grid) -> Option<Self> {
        let (affine, unit, space) = scan.voxel_frame.filter(|_| own_grid.dim() == 3)?;
        let array = scan.array();
        let mut frame = Self {
            axes: [(0, false); 3],
            to_scan: affine.map(|row| [0.0, 0.0, 0.0, row[3]]),
            unit,
            space: if space > 0 { space } else { ALIGNED },
        };
        for (axis, &stored) in array.axes.iter().enumerate() {
            // The file has i last.
            let index = 2 - stored;
            let falls = array.backwards[stored];
            let (low, high) = own_grid.extent(axis);
            let (first, step) = match falls {
                true => (high, -own_grid.spacing()[axis]),
                false => (low, own_grid.spacing()[axis]),
            };
            frame.axes[index] = (axis, falls);
            for (to, from) in frame.to_scan.iter_mut().zip(affine) {
                to[axis] = from[index] / step;
                to[3] -= to[axis] * first;
            }
        }
        Some(frame)
    }

    /// From the voxels of an image of `grid` to the scan's positions.
    fn affine(&self, grid: &Grid) -> Affine {
        self.to_scan.map(|from| {
            let mut row = [0.0, 0.0, 0.0, from[3]];
            for (index, (axis, falls)) in self.axes.into_iter().enumerate() {
                let is_real = axis < grid.dim();
                let (low, high) = if is_real {
                    grid.extent(axis)
                } else {
                    (0.0, 0.0)
                };
                let spacing = grid.spacing()[if is_real { axis } else { 0 }];
                row[index] = from[axis] * if falls { -spacing } else { spacing };
                row[3] += from[axis] * if falls { high } else { low };
            }
            row
        })
    }
}

/// Writes `value(node)` for each node of `grid`, with a `description` of under 80 bytes.
///
/// # Errors
/// [`IoError::Write`], also if an axis has over [`MOST_NIFTI_VOXELS`].
pub fn write_nifti(
    path: &Path,
    (grid, frame): (&Grid, &ScanFrame),
    description: &str,
    value: impl Fn(usize) -> f64,
) -> Result<(), IoError> {
    let mut first = 0;
    let axes = frame.axes.map(|(axis, falls)| {
        let (length, step) = c_order(grid.shape())[axis];
        first += usize::from(falls) * (length - 1) * step as usize;
        (length, if falls { -step } else { step })
    });
    let affine = frame.affine(grid);
    let [di, dj, dk] =
        [0, 1, 2].map(|index| affine.iter().fold(0.0, |sum, row| row[index].hypot(sum)));

    write_atomically(path, |out| {
        let mut dim = [3, 1, 1, 1, 1, 1, 1, 1];
        for (entry, (length, _)) in dim[1..].iter_mut().zip(axes) {
            *entry = i16::try_from(length).map_err(io::Error::other)?;
        }
        let shorts = |values: &[i16]| {
            values
                .iter()
                .flat_map(|value| value.to_le_bytes())
                .collect()
        };
        let reals = |values: &[f64]| {
            values
                .iter()
                .flat_map(|&value| (value as f32).to_le_bytes())
                .collect()
        };

        // The spacings are followed by the offset of the voxels, and the slope of their values.
        let pixdim = [
            1.0,
            di,
            dj,
            dk,
            1.0,
            1.0,
            1.0,
            1.0,
            VOXEL_OFFSET as f64,
            1.0,
        ];
        let fields: [(usize, Vec<u8>); 9] = [
            (0, (HEADER_BYTES as i32).to_le_bytes().into()),
            (DIM, shorts(&dim)),
            (DATATYPE, shorts(&FLOAT)),
            (PIXDIM, reals(&pixdim)),
            (UNITS, vec![frame.unit]),
            (DESCRIPTION, description.into()),
            (SFORM_CODE, shorts(&[frame.space])),
            (SFORM, reals(affine.as_flattened())),
            (MAGIC, b"n+1".into()),
        ];
        let mut header = [0; VOXEL_OFFSET];
        for (offset, bytes) in fields {
            header[offset..][..bytes.len()].copy_from_slice(&bytes);
        }
        out.write_all(&header)?;
        first_axis_fastest(first, axes)
            .try_for_each(|node| out.write_all(&(value(node) as f32).to_le_bytes()))
    })
}
