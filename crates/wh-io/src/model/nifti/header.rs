//! The fields of a header, as `nifti1.h` and `nifti2.h` of the NIH's Data Format Working Group define them.

use crate::encoding::{Encoding, Packing};
use crate::model::head::{BYTE_ORDERS, Head, decoded};
use crate::model::invalid;
use crate::model::placement::{Axis, METRE, MICROMETRE, MILLIMETRE};
use crate::{ByteOrder, IoError};

/// Below this, 1 - b² - c² - d² is the rounding of a quaternion that turns by 180°.
const QUATERNION_ROUNDING: f64 = 1e-6;

/// The bytes after the header that say whether extensions follow.
const EXTENSION_FLAG_BYTES: u64 = 4;

/// Where a version has its fields, in bytes, and how wide they are.
pub struct Layout {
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
pub fn header_layout(head: &Head) -> Option<(&'static Layout, ByteOrder)> {
    [&VERSION_1, &VERSION_2].into_iter().find_map(|layout| {
        let has_size = |order: &ByteOrder| head.integer(0, 4, *order) == Some(layout.size as i64);
        Some((layout, BYTE_ORDERS.into_iter().find(has_size)?))
    })
}

pub fn has_mark(head: &Head) -> bool {
    header_layout(head).is_some_and(|(layout, _)| {
        layout
            .marks
            .iter()
            .any(|mark| head.has_at(layout.magic, mark))
    })
}

/// A header that is all there.
pub struct Header<'a> {
    head: &'a Head,
    layout: &'static Layout,
    pub order: ByteOrder,
}

impl<'a> Header<'a> {
    pub fn of(head: &'a Head) -> Result<Self, IoError> {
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

    pub fn damaged(&self, fault: &str) -> IoError {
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
    pub fn shape(&self) -> Result<Vec<usize>, IoError> {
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

    pub fn encoding(&self) -> Result<Encoding, IoError> {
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

    /// Whether the voxels follow in the same file.
    pub fn is_single(&self) -> bool {
        self.head.has_at(self.layout.magic, self.layout.marks[0])
    }

    /// The slope and the intercept, unless they leave the values as they are.
    pub fn packing(&self) -> Result<Option<Packing>, IoError> {
        let scaling = self.reals(self.layout.scaling, 2);
        let slope = scaling[0];
        let intercept = scaling[1];
        if !slope.is_finite() || slope == 0.0 || scaling == [1.0, 0.0] {
            return Ok(None);
        }
        if !intercept.is_finite() {
            return Err(self.damaged("with a slope but no finite intercept"));
        }
        Ok(Some(Packing {
            slope,
            intercept,
            gaps: Vec::new(),
        }))
    }

    /// Where the voxels start. The field comes just before the slope, and is a real in version 1.
    pub fn voxel_offset(&self) -> Result<u64, IoError> {
        let place = self.layout.scaling - self.layout.real.width;
        let offset = match self.layout.real.width {
            4 => self.reals(place, 1)[0],
            width => self.integer((place, width), 0) as f64,
        };
        if offset >= 0.0 && offset.fract() == 0.0 {
            let after_header = self.layout.size as u64 + EXTENSION_FLAG_BYTES;
            Ok((offset as u64).max(if self.is_single() { after_header } else { 0 }))
        } else {
            Err(self.damaged("with no valid offset of its voxels"))
        }
    }

    /// The name of the form in use, and its rows: `[x, y, z] = A [i, j, k, 1]`.
    pub fn affine(&self) -> Option<(&'static str, [[f64; 4]; 3])> {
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

    /// The affine, which is `pixdim` alone if there is no form, and the codes of the unit and of the space.
    pub fn voxel_frame(&self) -> ([[f64; 4]; 3], u8, i16) {
        let pixdim = self.lengths(self.layout.pixdim, 4);
        let plain = [0, 1, 2]
            .map(|row| [0, 1, 2, 3].map(|column| f64::from(row == column) * pixdim[row + 1].abs()));
        let spaces = [1, 0].map(|form| self.integer(self.layout.codes, form));
        let space = spaces.into_iter().find(|&code| code > 0).unwrap_or(0);
        let affine = self.affine().map_or(plain, |form| form.1);
        (affine, self.unit_code(), space as i16)
    }

    /// The lowest three bits are for space, and the next three for time.
    fn unit_code(&self) -> u8 {
        self.integer(self.layout.units, 0) as u8 & 0b111
    }

    /// The axes i, j and k as they are stored, with the spacing of `pixdim` and no origin.
    pub fn stored_axes(&self, dim: usize) -> Vec<Axis> {
        let pixdim = self.lengths(self.layout.pixdim, 4);
        let unit = match self.unit_code() {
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
