use std::fmt;

pub(crate) const AXIS_NAMES: [char; 3] = ['x', 'y', 'z'];

/// One side of a box.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Side {
    /// The low end of the first axis.
    XMin,
    /// The high end of the first axis.
    XMax,
    /// The low end of the second axis.
    YMin,
    /// The high end of the second axis.
    YMax,
    /// The low end of the third axis.
    ZMin,
    /// The high end of the third axis.
    ZMax,
}

impl Side {
    /// Every side, low before high, axis by axis.
    pub const ALL: [Side; 6] = [
        Self::XMin,
        Self::XMax,
        Self::YMin,
        Self::YMax,
        Self::ZMin,
        Self::ZMax,
    ];

    /// The axis normal to this side: 0, 1 or 2.
    pub fn axis(self) -> usize {
        self as usize / 2
    }

    /// The name of that axis.
    pub fn axis_name(self) -> char {
        AXIS_NAMES[self.axis()]
    }

    /// Whether this is the high end of its axis.
    pub fn is_max(self) -> bool {
        self as usize % 2 == 1
    }
}

/// Prints `x_min` … `z_max`.
impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}_{}",
            self.axis_name(),
            if self.is_max() { "max" } else { "min" }
        )
    }
}
