//! Automatic differentiation of short computations: each operation notes its partial derivatives on a tape.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul};

/// `f64`, or a number that is being differentiated. Branches go by its value, so a derivative is that of the branch taken.
pub(crate) trait Number:
    Copy + From<f64> + Add<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn value(self) -> f64;

    fn times(self, factor: f64) -> Self {
        self * factor.into()
    }

    fn minus(self, other: Self) -> Self {
        self + other.times(-1.0)
    }

    fn sum(terms: impl Iterator<Item = Self>) -> Self {
        terms.fold(0.0.into(), Add::add)
    }
}

impl Number for f64 {
    #[inline]
    fn value(self) -> f64 {
        self
    }
}

/// The place that stands for every constant.
const CONSTANT: usize = 0;

/// For each result, the places of its two operands and its derivative with respect to each. The inputs come first.
pub(crate) struct Tape(RefCell<Vec<[(usize, f64); 2]>>);

/// A number and its place on a tape.
#[derive(Clone, Copy)]
pub(crate) struct Traced<'t> {
    value: f64,
    place: usize,
    tape: Option<&'t Tape>,
}

impl Tape {
    pub fn new() -> Self {
        Self(RefCell::new(vec![[(CONSTANT, 0.0); 2]]))
    }

    fn record(&self, value: f64, operands: [(usize, f64); 2]) -> Traced<'_> {
        let mut entries = self.0.borrow_mut();
        entries.push(operands);
        Traced {
            value,
            place: entries.len() - 1,
            tape: Some(self),
        }
    }

    /// The numbers to differentiate with respect to. It must be called first, and once.
    pub fn inputs(&self, values: &[f64]) -> Vec<Traced<'_>> {
        let input = |&value: &f64| self.record(value, [(CONSTANT, 0.0); 2]);
        values.iter().map(input).collect()
    }

    /// The change of each of `results`, for a `change` of each input.
    pub fn forward(&self, change: &[f64], results: &[Traced]) -> Vec<f64> {
        let mut changes = [&[0.0], change].concat();
        for [(a, da), (b, db)] in &self.0.borrow()[changes.len()..] {
            changes.push(da * changes[*a] + db * changes[*b]);
        }
        results.iter().map(|result| changes[result.place]).collect()
    }

    /// The derivative of `Σ weight · result` with respect to each of so many `inputs`.
    pub fn backward(&self, weights: &[f64], results: &[Traced], inputs: usize) -> Vec<f64> {
        let entries = self.0.borrow();
        let mut slopes = vec![0.0; entries.len()];
        for (weight, result) in weights.iter().zip(results) {
            slopes[result.place] += weight;
        }
        for (place, operands) in entries.iter().enumerate().rev() {
            for (operand, partial) in operands {
                slopes[*operand] += partial * slopes[place];
            }
        }
        slopes[1..=inputs].to_vec()
    }
}

impl Traced<'_> {
    /// The result `value` of an operation on this and `other`, with its `partials`.
    fn with(self, other: Self, value: f64, partials: [f64; 2]) -> Self {
        let operands = [(self.place, partials[0]), (other.place, partials[1])];
        let tape = self.tape.or(other.tape);
        tape.map_or(value.into(), |tape| tape.record(value, operands))
    }
}

impl From<f64> for Traced<'_> {
    fn from(value: f64) -> Self {
        Self {
            value,
            place: CONSTANT,
            tape: None,
        }
    }
}

impl Add for Traced<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.with(other, self.value + other.value, [1.0; 2])
    }
}

impl Mul for Traced<'_> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.with(other, self.value * other.value, [other.value, self.value])
    }
}

impl Div for Traced<'_> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let quotient = self.value / other.value;
        self.with(
            other,
            quotient,
            [1.0 / other.value, -quotient / other.value],
        )
    }
}

impl Number for Traced<'_> {
    fn value(self) -> f64 {
        self.value
    }
}
