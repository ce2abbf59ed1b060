//! NIfTI-1 and NIfTI-2. Only the header is parsed, so that the voxels stream as any array's do.

mod header;

use std::path::{Path, PathBuf};

use self::header::Header;
pub(super) use self::header::{has_mark, header_layout};
use super::head::Head;
use super::placement::Axis;
use super::{Format, ModelFile, Options, invalid, misdescribed};
use crate::{ArrayFile, IoError};

/// How far the grid's axes may stray from a scan's, in voxels over its whole length.
const MOST_DRIFT: f64 = 0.05;

pub(super) fn has_header_beside(image: &Path) -> bool {
    let header = beside(image, "hdr").and_then(|path| Head::read(&path).ok());
    header.is_some_and(|head| header_layout(&head).is_some())
}

/// The other file of a pair, which has this `ending`, in either case and gzipped or not.
fn beside(path: &Path, ending: &str) -> Option<PathBuf> {
    let is_gzipped = path
        .extension()
        .is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    let plain = if is_gzipped {
        path.with_extension("")
    } else {
        path.to_owned()
    };

    let mut endings = [ending.to_owned(), format!("{ending}.gz")];
    endings.rotate_left(usize::from(is_gzipped));
    let endings = endings
        .into_iter()
        .flat_map(|ending| [ending.clone(), ending.to_uppercase()]);
    endings
        .map(|ending| plain.with_extension(ending))
        .find(|other| other.is_file())
}

pub(super) fn open(named: &Head, options: &Options) -> Result<ModelFile, IoError> {
    let other = |ending| {
        let path = beside(&named.path, ending).ok_or_else(|| {
            invalid(&named.path, format!("is one of a NIfTI pair, but has no .{ending} file beside it; put the two together"))
        })?;
        Head::read(&path)
    };
    let is_header = has_mark(named) || named.ending() != "img";
    let header_file = (!is_header).then(|| other("hdr")).transpose()?;
    let header = Header::of(header_file.as_ref().unwrap_or(named))?;
    let image_file = (is_header && !header.is_single())
        .then(|| other("img"))
        .transpose()?;

    let input = image_file.as_ref().unwrap_or(named).input()?;
    let start = header.voxel_offset()?;
    if start > input.len {
        return Err(header.damaged("whose voxels start past the end of the file"));
    }

    // The axis i is the fastest.
    let shape = header.shape()?;
    let stored: Vec<usize> = shape.iter().rev().copied().collect();
    let reversal: Vec<usize> = (0..shape.len()).rev().collect();
    let array = ArrayFile::filling(input, header.encoding()?, header.order, start, &stored)?;
    let mut file = ModelFile::new(Format::Nifti, array.permuted(&reversal)?);
    file.companion = header_file
        .as_ref()
        .or(image_file.as_ref())
        .map(|head| head.path.clone());

    file.array.packing = header.packing()?;
    if let Some(packing) = &file.array.packing {
        file.notes.push(format!(
            "values scaled by the slope {} and the intercept {}",
            packing.slope, packing.intercept
        ));
    }
    if shape.len() > 3 {
        return Ok(file);
    }

    file.voxel_frame = (shape.len() == 3).then(|| header.voxel_frame());
    let mut axes = header.stored_axes(shape.len());
    if let Some((form, affine)) = header.affine() {
        let mut oriented = header.stored_axes(shape.len());
        let is_aligned = orient(&mut oriented, &affine, &shape);
        let is_as_stored = oriented.is_sorted_by_key(|axis| axis.place)
            && oriented.iter().all(|axis| !axis.is_reversed);
        if is_aligned && (is_as_stored || !options.stored_axes) {
            axes = oriented;
            file.notes.push(format!("oriented by its {form}"));
        } else if options.stored_axes {
            file.notes.push(format!("its {form} set aside"));
        } else {
            let reason = format!(
                "is an oblique scan: by its {form}, its voxels do not run along x, y and z; resample it onto those axes, or add `axes = \"{}\"` to work along its own i, j and k",
                &"xyz"[..shape.iter().filter(|&&len| len > 1).count()]
            );
            return Err(misdescribed(&named.path, "axes", reason));
        }
    }
    file.placed(&axes)
}

/// Lays each of `axes` along the nearest of x, y and z, and says whether they all do run along those.
fn orient(axes: &mut [Axis], affine: &[[f64; 4]; 3], shape: &[usize]) -> bool {
    let mut is_free = [true; 3];
    let mut is_aligned = true;
    // An axis of one voxel has no direction that matters, so it takes what is left.
    let mut by_length: Vec<usize> = (0..axes.len()).collect();
    by_length.sort_by_key(|&index| shape[index] == 1);

    for index in by_length {
        let column = affine.map(|row| row[index]);
        let free = (0..3).filter(|&place| is_free[place]);
        let place = free
            .max_by(|&a, &b| column[a].abs().total_cmp(&column[b].abs()))
            .unwrap_or(0);
        is_free[place] = false;

        let step = column[place].abs();
        let aside = column[(place + 1) % 3].hypot(column[(place + 2) % 3]);
        let is_single = shape[index] == 1;
        is_aligned &= is_single || aside * ((shape[index] - 1) as f64) < MOST_DRIFT * step;

        let axis = &mut axes[index];
        axis.place = place;
        axis.is_reversed = column[place] < 0.0 && !is_single;
        axis.step = Some(if is_single && step == 0.0 { 1.0 } else { step });
        axis.first = Some(affine[place][3]);
    }
    is_aligned
}
