//! Evaluates a tree: by closures when it is real, which a grid does millions of times, and by a
//! plain walk when it is complex.

use num_complex::Complex64;
use wh_solve::Point;

use super::operations::{Operator, UNDEFINED};
use super::tree::Node;

/// A real expression at one frequency. Leaves need no call, and constants are folded.
pub enum Compiled {
    Constant(f64),
    Coordinate(usize),
    Closure(Box<dyn Fn(&Point) -> f64 + Send + Sync>),
}

impl Compiled {
    #[inline(always)]
    pub fn at(&self, point: &Point) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Coordinate(axis) => point[*axis],
            Self::Closure(closure) => closure(point),
        }
    }

    fn closure(closure: impl Fn(&Point) -> f64 + Send + Sync + 'static) -> Self {
        Self::Closure(Box::new(closure))
    }
}

pub fn compile_real(node: &Node, omega: f64) -> Compiled {
    let compile = |node| compile_real(node, omega);
    match node {
        Node::Number(value) => Compiled::Constant(*value),
        Node::ImaginaryUnit => Compiled::Constant(f64::NAN),
        Node::Omega => Compiled::Constant(omega),
        Node::Coordinate(axis) => Compiled::Coordinate(*axis),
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
            Compiled::closure(move |point| match test.at(point) {
                0.0 => no.at(point),
                test if test.is_nan() => test,
                _ => yes.at(point),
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

pub fn complex(node: &Node, omega: f64, point: &Point) -> Complex64 {
    let value = |node| complex(node, omega, point);
    match node {
        Node::Number(value) => value.into(),
        Node::ImaginaryUnit => Complex64::I,
        Node::Omega => omega.into(),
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
    }
}

fn radius([x, y, z]: &Point) -> f64 {
    (x * x + y * y + z * z).sqrt()
}
