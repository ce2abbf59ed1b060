//! Evaluates a tree: by closures when it is real, which a grid does millions of times, and by a
//! plain walk when it is complex.
//!
//! The arguments are x, y and z, and then the value of each field that the tree names.

use std::ops::{Add, Mul};

use num_complex::Complex64;

use super::operations::{Operator, UNDEFINED};
use super::tree::Node;

/// What is the same at every point.
pub struct Setting {
    pub omega: f64,
    /// The fields, in the order of the arguments.
    pub fields: Vec<usize>,
}

impl Setting {
    fn argument_of(&self, field: usize) -> usize {
        let place = self.fields.iter().position(|&other| other == field);
        COORDINATES + place.expect("the setting has every field of its tree")
    }
}

const COORDINATES: usize = 3;

type Closure = dyn Fn(&[f64]) -> f64 + Send + Sync;

/// A real expression at one frequency. Leaves need no call, and constants are folded.
pub enum Compiled {
    Constant(f64),
    Argument(usize),
    Closure(Box<Closure>),
}

impl Compiled {
    #[inline(always)]
    pub fn at(&self, point: &[f64]) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Argument(index) => point[*index],
            Self::Closure(closure) => closure(point),
        }
    }

    fn closure(closure: impl Fn(&[f64]) -> f64 + Send + Sync + 'static) -> Self {
        Self::Closure(Box::new(closure))
    }
}

pub fn compile_real(node: &Node, setting: &Setting) -> Compiled {
    let compile = |node| compile_real(node, setting);
    match node {
        Node::Number(value) => Compiled::Constant(*value),
        Node::ImaginaryUnit => Compiled::Constant(f64::NAN),
        Node::Omega => Compiled::Constant(setting.omega),
        Node::Coordinate(axis) => Compiled::Argument(*axis),
        Node::Field(field) => Compiled::Argument(setting.argument_of(*field)),
        Node::Radius => Compiled::closure(radius),
        Node::Call(function, argument) => match (function.real, compile(argument)) {
            (function, Compiled::Constant(value)) => Compiled::Constant(function(value)),
            (function, argument) => Compiled::closure(move |point| function(argument.at(point))),
        },
        Node::Binary(operator, operands) => {
            compile_binary(*operator, operands.each_ref().map(compile))
        }
        Node::If(parts) => {
            let [test, yes, no] = parts.each_ref().map(compile);
            Compiled::closure(move |point| {
                chosen(test.at(point), || yes.at(point), || no.at(point))
            })
        }
        Node::Interp(knots, parts) => {
            let knots = knots.clone();
            let parts: Vec<Compiled> = parts.iter().map(compile).collect();
            Compiled::closure(move |point| {
                interpolate(&knots, parts[0].at(point), |knot| parts[1 + knot].at(point))
            })
        }
    }
}

fn compile_binary(operator: Operator, operands: [Compiled; 2]) -> Compiled {
    if let [Compiled::Constant(a), Compiled::Constant(b)] = operands {
        return Compiled::Constant(operator.real(a, b));
    }
    let [a, b] = operands;
    // The common operators get a closure each, which saves choosing among them at every node.
    macro_rules! specialised {
        ($($common:ident),*) => {
            match operator {
                $(Operator::$common => {
                    Compiled::closure(move |point| Operator::$common.real(a.at(point), b.at(point)))
                })*
                _ => Compiled::closure(move |point| operator.real(a.at(point), b.at(point))),
            }
        };
    }
    specialised!(
        Add,
        Subtract,
        Multiply,
        Divide,
        Power,
        Less,
        LessOrEqual,
        Greater,
        GreaterOrEqual
    )
}

pub fn complex(node: &Node, setting: &Setting, point: &[f64]) -> Complex64 {
    let value = |node| complex(node, setting, point);
    match node {
        Node::Number(value) => value.into(),
        Node::ImaginaryUnit => Complex64::I,
        Node::Omega => setting.omega.into(),
        Node::Field(field) => point[setting.argument_of(*field)].into(),
        Node::Coordinate(axis) => point[*axis].into(),
        Node::Radius => radius(point).into(),
        Node::Call(function, argument) => function.complex(value(argument)),
        Node::Binary(operator, operands) => {
            operator.complex(value(&operands[0]), value(&operands[1]))
        }
        Node::If(parts) => match value(&parts[0]) {
            test if test.is_nan() => UNDEFINED,
            test if test == Complex64::ZERO => value(&parts[2]),
            _ => value(&parts[1]),
        },
        Node::Interp(knots, parts) => match value(&parts[0]) {
            z if z.im == 0.0 => interpolate(knots, z.re, |knot| value(&parts[1 + knot])),
            _ => UNDEFINED,
        },
    }
}

/// The branch that `test` picks, or NaN if it is that.
#[inline(always)]
pub fn chosen(test: f64, yes: impl Fn() -> f64, no: impl Fn() -> f64) -> f64 {
    match test {
        0.0 => no(),
        test if test.is_nan() => test,
        _ => yes(),
    }
}

/// The piecewise linear function at `x`, which is constant beyond its `knots`.
pub fn interpolate<T>(knots: &[f64], x: f64, value_at: impl Fn(usize) -> T) -> T
where
    T: From<f64> + Add<Output = T> + Mul<f64, Output = T>,
{
    let above = knots.partition_point(|&knot| knot <= x);
    if x.is_nan() {
        return x.into();
    }
    if above == 0 || above == knots.len() || knots[above - 1] == x {
        return value_at(above.saturating_sub(1));
    }
    let fraction = (x - knots[above - 1]) / (knots[above] - knots[above - 1]);
    value_at(above - 1) * (1.0 - fraction) + value_at(above) * fraction
}

#[inline]
pub fn radius(arguments: &[f64]) -> f64 {
    let squares = arguments[..COORDINATES].iter().map(|x| x * x);
    squares.sum::<f64>().sqrt()
}
