//! NIfTI-1 and NIfTI-2, as `nifti1.h` and `nifti2.h` of the NIH's Data Format Working Group define them.
//!
//! Only the header is parsed here, so that the voxels can stream from the file as any array's do.

use std::path::{Path, PathBuf};

use super::head::{BYTE_ORDERS, Head, decoded};
use super::placement::{Axis, METRE, MICROMETRE, MILLIMETRE};
use super::{Format, ModelFile, Options, invalid, misdescribed};
use crate::encoding::{Encoding, Packing};
use crate::{ArrayFile, ByteOrder, IoError};

/// How far the grid's axes may stray from a scan's, in voxels over its whole length.
const MOST_DRIFT: f64 = 0.05;

/// Below this, 1 - b² - c² - d² is the rounding of a quaternion that turns by 180°.
const QUATERNION_ROUNDING: f64 = 1e-6;

/// The bytes after the header that say whether extensions follow.
const EXTENSION_FLAG_BYTES: u64 = 4;

/// Where a version has its fields, in bytes, and how wide they are.
pub(super) struct Layout {
    size: usize,
    magic: usize,
    /// The marks of a single file, and of a pair.
    marks: [&'static [u8]; 2],
    datatype: usize,
    /// Eight integers, of this width.
    dim: (usize, usize),
    real: Encoding,
    /// Eight reals, and then the offset of the voxels in version 1.
    pixdim: usize,
    /// The slope, and then the intercept.
    scaling: usize,
    units: (usize, usize),
    /// The codes of the qform and the sform, of this width. The qform's six reals follow, and the
    /// sform's twelve.
    codes: (usize, usize),
}

const VERSION_1: Layout = Layout {
    size: 348,
    magic: 344,
    marks: [b"n+1\0", b"ni1\0"],
    datatype: 70,
    dim: (40, 2),
    real: Encoding::F32,
    pixdim: 76,
    scaling: 112,
    units: (123, 1),
    codes: (252, 2),
};

const VERSION_2: Layout = Layout {
    size: 540,
    magic: 4,
    marks: [b"n+2\0", b"ni2\0"],
    datatype: 12,
    dim: (16, 8),
    real: Encoding::F64,
    pixdim: 104,
    scaling: 176,
    units: (500, 4),
    codes: (344, 4),
};

/// The version and the byte order of a header that starts with its own size, as Analyze's does too.
pub(super) fn header_layout(head: &Head) -> Option<(&'static Layout, ByteOrder)> {
    [&VERSION_1, &VERSION_2].into_iter().find_map(|layout| {
        let has_size = |order: &ByteOrder| head.integer(0, 4, *order) == Some(layout.size as i64);
        Some((layout, BYTE_ORDERS.into_iter().find(has_size)?))
    })
}

pub(super) fn has_mark(head: &Head) -> bool {
    header_layout(head).is_some_and(|(layout, _)| {
        layout
            .marks
            .iter()
            .any(|mark| head.has_at(layout.magic, mark))
    })
}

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

/// A header that is all there.
struct Header<'a> {
    head: &'a Head,
    layout: &'static Layout,
    order: ByteOrder,
}

impl<'a> Header<'a> {
    fn of(head: &'a Head) -> Result<Self, IoError> {
        let whole = header_layout(head).filter(|(layout, _)| head.bytes.len() >= layout.size);
        let (layout, order) = whole
            .ok_or_else(|| invalid(&head.path, "ends within its NIfTI header; fetch it again"))?;
        if !has_mark(head) {
            let reason = "lacks NIfTI's mark, so it is damaged, or is Analyze 7.5, which does not say which side is left; convert it to NIfTI";
            return Err(invalid(&head.path, reason));
        }
        Ok(Self {
            head,
            layout,
            order,
        })
    }

    fn damaged(&self, fault: &str) -> IoError {
        invalid(
            &self.head.path,
            format!("has a NIfTI header {fault}; fetch it or save it again"),
        )
    }

    /// Integer number `index` of a field.
    fn integer(&self, (offset, width): (usize, usize), index: usize) -> i64 {
        self.head
            .integer(offset + index * width, width, self.order)
            .unwrap_or(0)
    }

    fn reals(&self, offset: usize, count: usize) -> Vec<f64> {
        let bytes = &self.head.bytes[offset..][..count * self.layout.real.width];
        decoded(bytes, self.layout.real, self.order)
    }

    /// The same for lengths, which are taken as the decimals that were rounded to an `f32`.
    fn lengths(&self, offset: usize, count: usize) -> Vec<f64> {
        let mut lengths = self.reals(offset, count);
        if self.layout.real.width == size_of::<f32>() {
            for length in &mut lengths {
                *length = (*length as f32).to_string().parse().unwrap_or(*length);
            }
        }
        lengths
    }

    /// The lengths of i, j and k, and of any further axes up to the last that is longer than 1.
    fn shape(&self) -> Result<Vec<usize>, IoError> {
        let dim = self.integer(self.layout.dim, 0);
        let length = |axis| {
            usize::try_from(self.integer(self.layout.dim, axis))
                .ok()
                .filter(|&len| len > 0)
        };
        let shape = (1..=7)
            .contains(&dim)
            .then(|| (1..=dim as usize).map(length).collect());
        let mut shape: Vec<usize> = shape
            .flatten()
            .ok_or_else(|| self.damaged("with no valid shape"))?;
        while shape.len() > 3 && shape.last() == Some(&1) {
            shape.pop();
        }
        Ok(shape)
    }

    fn encoding(&self) -> Result<Encoding, IoError> {
        let datatype = self.integer((self.layout.datatype, 2), 0);
        let code = match datatype {
            2 => "u1",
            4 => "i2",
            8 => "i4",
            16 => "f4",
            64 => "f8",
            256 => "i1",
            512 => "u2",
            768 => "u4",
            1024 => "i8",
            1280 => "u8",
            _ => "",
        };
        Encoding::from_code(code).ok_or_else(|| {
            let reason = format!("has NIfTI's data type {datatype}, which is no integer or real of up to 64 bits; save it as float32");
            invalid(&self.head.path, reason)
        })
    }

    /// Where the voxels start. The field comes just before the slope, and is a real in version 1.
    fn voxel_offset(&self) -> Result<u64, IoError> {
        let place = self.layout.scaling - self.layout.real.width;
        let offset = match self.layout.real.width {
            4 => self.reals(place, 1)[0],
            width => self.integer((place, width), 0) as f64,
        };
        if offset >= 0.0 && offset.fract() == 0.0 {
            Ok(offset as u64)
        } else {
            Err(self.damaged("with no valid offset of its voxels"))
        }
    }

    /// The name of the form in use, and its rows: `[x, y, z] = A [i, j, k, 1]`.
    fn affine(&self) -> Option<(&'static str, [[f64; 4]; 3])> {
        let (codes, width) = self.layout.codes;
        let forms = self.lengths(codes + 2 * width, 18);
        let (qform, sform) = forms.split_at(6);
        if self.integer(self.layout.codes, 1) > 0 {
            return Some((
                "sform",
                [0, 1, 2].map(|row| [0, 1, 2, 3].map(|column| sform[4 * row + column])),
            ));
        }
        if self.integer(self.layout.codes, 0) <= 0 {
            return None;
        }

        let [b, c, d] = [0, 1, 2].map(|part| qform[part]);
        let rest = 1.0 - (b * b + c * c + d * d);
        let a = if rest < QUATERNION_ROUNDING {
            0.0
        } else {
            rest.sqrt()
        };
        let norm = a * a + b * b + c * c + d * d;
        let rotation = [
            [
                a * a + b * b - c * c - d * d,
                2.0 * (b * c - a * d),
                2.0 * (b * d + a * c),
            ],
            [
                2.0 * (b * c + a * d),
                a * a + c * c - b * b - d * d,
                2.0 * (c * d - a * b),
            ],
            [
                2.0 * (b * d - a * c),
                2.0 * (c * d + a * b),
                a * a + d * d - b * b - c * c,
            ],
        ];

        // The sign of pixdim[0] says whether k is mirrored.
        let pixdim = self.lengths(self.layout.pixdim, 4);
        let mirror = if pixdim[0] < 0.0 { -1.0 } else { 1.0 };
        let steps = [pixdim[1].abs(), pixdim[2].abs(), mirror * pixdim[3].abs()];
        let row = |row: usize| {
            let [i, j, k] = [0, 1, 2].map(|axis| rotation[row][axis] / norm * steps[axis]);
            [i, j, k, qform[3 + row]]
        };
        Some(("qform", [0, 1, 2].map(row)))
    }

    /// The axes i, j and k as they are stored, with the spacing of `pixdim` and no origin.
    fn stored_axes(&self, dim: usize) -> Vec<Axis> {
        let pixdim = self.lengths(self.layout.pixdim, 4);
        // The lowest three bits are for space, and the next three for time.
        let unit = match self.integer(self.layout.units, 0) & 0b111 {
            1 => Some(METRE),
            2 => Some(MILLIMETRE),
            3 => Some(MICROMETRE),
            _ => None,
        };
        let axis = |place: usize| Axis {
            name: ["i", "j", "k"][place].to_owned(),
            place,
            is_reversed: false,
            step: Some(pixdim[place + 1].abs()),
            first: None,
            unit,
        };
        (0..dim).map(axis).collect()
    }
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
    let is_single = header
        .head
        .has_at(header.layout.magic, header.layout.marks[0]);
    let image_file = (is_header && !is_single)
        .then(|| other("img"))
        .transpose()?;

    let input = image_file.as_ref().unwrap_or(named).input()?;
    let mut start = header.voxel_offset()?;
    if is_header && is_single {
        start = start.max(header.layout.size as u64 + EXTENSION_FLAG_BYTES);
    }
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

    let scaling = header.reals(header.layout.scaling, 2);
    let slope = scaling[0];
    let intercept = scaling[1];
    if slope.is_finite() && slope != 0.0 && scaling != [1.0, 0.0] {
        if !intercept.is_finite() {
            return Err(header.damaged("with a slope but no finite intercept"));
        }
        file.array.packing = Some(Packing {
            slope,
            intercept,
            gaps: Vec::new(),
        });
        file.notes.push(format!(
            "values scaled by the slope {slope} and the intercept {intercept}"
        ));
    }
    if shape.len() > 3 {
        return Ok(file);
    }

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
