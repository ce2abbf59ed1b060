//! The medium at a point, and the functions that give it.

use std::sync::OnceLock;

use wh_mesh::{Grid, Point};

use crate::medium::requirement;
use crate::{DiscError, Field, Quantity};

/// The places of the speed, the density and the loss, which is η, 1/Q or an attenuation.
pub(super) const SPEED: usize = 0;
pub(super) const DENSITY: usize = 1;
pub(super) const LOSS: usize = 2;

/// The speed, the density and the loss at a point. One that is not filtered counts as 1, and joins the
/// others at the nodes.
pub(super) type Material = [f64; 3];

/// The places of what is filtered: m, the loss times m, `1/a` and `a`.
pub(super) const MASS: usize = 0;
pub(super) const LOSSY_MASS: usize = 1;
pub(super) const RESISTIVITY: usize = 2;
pub(super) const STIFFNESS: usize = 3;

pub(super) type Channels = [f64; 4];

/// How a material gives `a`, m and ηm.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Equation {
    pub is_acoustic: bool,
    /// Whether η is the loss times the speed.
    pub loss_has_speed: bool,
}

impl Equation {
    #[inline]
    pub fn channels(self, [speed, density, loss]: Material) -> Channels {
        let square = speed * speed;
        let loss = if self.loss_has_speed {
            loss * speed
        } else {
            loss
        };
        if self.is_acoustic {
            let mass = 1.0 / (density * square);
            [mass, loss * mass, density, mass * square]
        } else {
            [1.0, loss, 1.0 / square, square]
        }
    }

    /// `1/a`, which is the density in acoustics.
    #[inline]
    pub fn resistivity(self, material: Material) -> f64 {
        self.channels(material)[RESISTIVITY]
    }

    /// The part of a material that `a` follows from.
    pub fn behind_stiffness(self) -> usize {
        if self.is_acoustic { DENSITY } else { SPEED }
    }
}

/// One of a medium's fields.
#[derive(Clone, Copy)]
pub(crate) struct Ingredient<'a> {
    pub field: &'a Field<f64>,
    pub quantity: Quantity,
}

impl Ingredient<'_> {
    /// What a material holds for the field's `value`.
    #[inline]
    pub(super) fn entry(self, value: f64) -> f64 {
        if matches!(self.quantity, Quantity::Quality | Quantity::ShearQuality) {
            value.recip()
        } else {
            value
        }
    }
}

/// A change in a nearly uniform field is judged against this many times the field's range, since all that such a medium
/// scatters comes from that range. The faintest jump is then filtered as one of 10% is.
const RANGES: f64 = 10.0;

/// A range under this share of the values counts as that much, so that rounding is never a jump.
const FAINTEST: f64 = 1e-7;

fn most_scale(low: f64, high: f64) -> f64 {
    let scale = RANGES * (high - low).max(FAINTEST * high);
    if scale < low { scale } else { f64::INFINITY }
}

/// The least and the most that a change in `part` is judged against, if its values at the nodes span `[low, high]`.
pub(super) fn scale_bounds(part: usize, [low, high]: [f64; 2]) -> [f64; 2] {
    if part == LOSS {
        // A loss may vanish.
        [high.max(f64::MIN_POSITIVE), f64::INFINITY]
    } else {
        [0.0, most_scale(low, high)]
    }
}

/// The parts of a material that are functions of position.
pub(super) struct Functions<'a> {
    grid: &'a Grid,
    parts: [Option<Ingredient<'a>>; 3],
    /// The least and the most that a change in each part is judged against.
    scales: [[f64; 2]; 3],
    /// A value that was out of range.
    fault: OnceLock<DiscError>,
}

impl<'a> Functions<'a> {
    pub fn new(grid: &'a Grid, parts: [Option<Ingredient<'a>>; 3], scales: [[f64; 2]; 3]) -> Self {
        Self {
            grid,
            parts,
            scales,
            fault: OnceLock::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.parts.iter().all(Option::is_none)
    }

    /// Whether `part` is one of them.
    pub fn has(&self, part: usize) -> bool {
        self.parts[part].is_some()
    }

    /// As [`at`](Self::at), for each of `places`.
    pub fn at_each(&self, places: impl Iterator<Item = Point>) -> Vec<Material> {
        let mut points = Vec::with_capacity(places.size_hint().0);
        places.for_each(|place| points.push(place));
        let lists: [Vec<f64>; 3] = [0, 1, 2].map(|axis| {
            let origin = self.grid.origin().get(axis).copied().unwrap_or(0.0);
            let spacing = self.grid.spacing().get(axis).copied().unwrap_or(0.0);
            points
                .iter()
                .map(|place| origin + place[axis] * spacing)
                .collect()
        });

        let mut materials = vec![[1.0; 3]; points.len()];
        for (index, part) in self.parts.iter().enumerate() {
            let Some((part, function)) =
                part.and_then(|part| Some((part, part.field.as_function()?)))
            else {
                continue;
            };
            let values = function.at_each(lists.each_ref().map(Vec::as_slice));
            for (k, (material, value)) in materials.iter_mut().zip(values).enumerate() {
                material[index] =
                    self.checked(part, value, || lists.each_ref().map(|list| list[k]));
            }
        }
        materials
    }

    /// The material at `place`, which is in cells from the grid's first node. A value that is out of
    /// range counts as 1, until [`finish`](Self::finish) refuses it.
    pub fn at(&self, place: Point) -> Material {
        let mut position = [0.0; 3];
        for (axis, (origin, spacing)) in self
            .grid
            .origin()
            .iter()
            .zip(self.grid.spacing())
            .enumerate()
        {
            position[axis] = origin + place[axis] * spacing;
        }
        let entry = |part: Ingredient| self.checked(part, part.field.at(0, position), || position);
        self.parts.map(|part| part.map_or(1.0, entry))
    }

    #[inline(always)]
    fn checked(&self, part: Ingredient, value: f64, position: impl FnOnce() -> Point) -> f64 {
        // A positive and finite value suits every quantity.
        if (value > 0.0 && value.is_finite()) || (requirement(part.quantity).1)(value) {
            part.entry(value)
        } else {
            self.refuse(part, value, position())
        }
    }

    #[cold]
    fn refuse(&self, part: Ingredient, value: f64, position: Point) -> f64 {
        let (requirement, _) = requirement(part.quantity);
        self.fault.get_or_init(|| DiscError::Value {
            quantity: part.quantity,
            value: value.to_string(),
            position: position[..self.grid.dim()].to_vec(),
            requirement,
        });
        1.0
    }

    /// The size that a change in `part` is judged against, where it has about this `value`.
    #[inline]
    pub fn scale(&self, part: usize, value: f64) -> f64 {
        let [least, most] = self.scales[part];
        value.max(least).min(most)
    }

    /// The largest relative difference between two materials.
    #[inline]
    pub fn contrast(&self, a: Material, b: Material) -> f64 {
        (0..3)
            .filter(|&part| a[part] != b[part])
            .map(|part| (a[part] - b[part]).abs() / self.scale(part, a[part].max(b[part])))
            .fold(0.0, f64::max)
    }

    /// Gives `result`, unless some value was out of range.
    pub fn finish<T>(&self, result: T) -> Result<T, DiscError> {
        self.fault.get().cloned().map_or(Ok(result), Err)
    }
}
