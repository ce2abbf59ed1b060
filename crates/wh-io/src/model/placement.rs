//! Turns what a header says of each axis into an array whose axes are x, y and z, each one rising.

use super::ModelFile;
use crate::IoError;

/// Lengths are kept to this many digits, so that 0.3 mm becomes the 3e-4 that a user would type.
const DIGITS: usize = 14;

/// A unit of length: its symbol, and its size in metres.
pub(super) type Unit = (&'static str, f64);

pub(super) const METRE: Unit = ("m", 1.0);
pub(super) const MILLIMETRE: Unit = ("mm", 1e-3);
pub(super) const MICROMETRE: Unit = ("µm", 1e-6);

/// What a header says of one of an array's axes.
pub(super) struct Axis {
    /// What the format calls it, such as `n1`.
    pub name: String,
    /// Its place among x, y and z. Only the order of the places counts.
    pub place: usize,
    pub is_reversed: bool,
    /// The distance between its samples.
    pub step: Option<f64>,
    /// The position of the sample that the file has first.
    pub first: Option<f64>,
    pub unit: Option<Unit>,
}

impl ModelFile {
    /// Orders, reverses and places the array's `axes`, and notes how.
    pub(super) fn placed(mut self, axes: &[Axis]) -> Result<Self, IoError> {
        let shape = self.array.shape();
        let in_metres = |axis: &Axis, length: f64| {
            let metres = length * axis.unit.unwrap_or(METRE).1;
            let rounded: f64 = format!("{metres:.*e}", DIGITS - 1).parse().ok()?;
            rounded.is_finite().then_some(rounded)
        };
        let lowest = |(axis, &len): (&Axis, &usize)| {
            let steps_back = if axis.is_reversed { len - 1 } else { 0 };
            in_metres(axis, axis.first? - steps_back as f64 * axis.step?)
        };
        self.spacing = axes
            .iter()
            .map(|axis| in_metres(axis, axis.step?).filter(|&step| step > 0.0))
            .collect();
        self.origin = axes.iter().zip(&shape).map(lowest).collect();
        self.origin = self.origin.filter(|_| self.spacing.is_some());
        for (axis, &stored) in axes.iter().zip(&self.array.axes) {
            self.array.backwards[stored] = axis.is_reversed;
        }

        let mut order: Vec<usize> = (0..axes.len()).collect();
        order.sort_by_key(|&axis| axes[axis].place);
        let names: Vec<String> = order
            .iter()
            .map(|&axis| &axes[axis])
            .map(|axis| {
                format!(
                    "{}{}",
                    axis.name,
                    if axis.is_reversed { " reversed" } else { "" }
                )
            })
            .collect();
        self.notes
            .push(format!("its axes taken in the order {}", names.join(", ")));

        if self.spacing.is_some() {
            let mut units = axes.iter().filter_map(|axis| axis.unit);
            self.converted_from = units.clone().find(|&unit| unit != METRE).map(|unit| unit.0);
            self.notes.push(match (self.converted_from, units.next()) {
                (Some(unit), _) => format!("the header's lengths converted from {unit} to m"),
                (None, Some(_)) => "the header's lengths in m".to_owned(),
                (None, None) => "the header's lengths in no stated unit".to_owned(),
            });
        }
        self.permuted(&order)
    }
}
