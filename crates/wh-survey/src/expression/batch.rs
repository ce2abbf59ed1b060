//! Evaluates a real tree at many points, one operation at a time, so that each runs on vectors.

use fearless_simd::{Level, dispatch};

use super::evaluate::{Setting, chosen, compile_real, interpolate, radius};
use super::operations::{Function, Operator};
use super::tanh::tanh;
use super::tree::Node;

/// The points that go through each operation together.
const WIDTH: usize = 64;

type Values = [f64; WIDTH];

/// An operation on a stack, which replaces its operands by its result.
enum Instruction {
    Constant(f64),
    Coordinate(usize),
    Radius,
    Call(Function),
    Binary(Operator),
    If,
    Interp(Vec<f64>),
}

impl Instruction {
    fn operands(&self) -> usize {
        match self {
            Self::Constant(_) | Self::Coordinate(_) | Self::Radius => 0,
            Self::Call(_) => 1,
            Self::Binary(_) => 2,
            Self::If => 3,
            Self::Interp(knots) => 1 + knots.len(),
        }
    }
}

/// A tree that names no field, in postfix order. It gives what `compile_real` does, to the last bit.
pub struct Program {
    /// Each with the place on the stack of its first operand and of its result.
    instructions: Vec<(usize, Instruction)>,
    depth: usize,
}

impl Program {
    pub fn new(root: &Node, setting: &Setting) -> Self {
        let mut program = Self {
            instructions: Vec::new(),
            depth: 0,
        };
        program.append(root, 0, setting);
        program
    }

    fn append(&mut self, node: &Node, place: usize, setting: &Setting) {
        let constant = || Instruction::Constant(compile_real(node, setting).at(&[]));
        let instruction = match node {
            _ if !node.uses_position() => constant(),
            Node::Coordinate(axis) => Instruction::Coordinate(*axis),
            Node::Radius => Instruction::Radius,
            Node::Call(function, _) => Instruction::Call(*function),
            Node::Binary(operator, _) => Instruction::Binary(*operator),
            Node::If(_) => Instruction::If,
            Node::Interp(knots, _) => Instruction::Interp(knots.clone()),
            Node::Number(_) | Node::ImaginaryUnit | Node::Omega | Node::Field(_) => constant(),
        };
        for (index, child) in node.children()[..instruction.operands()].iter().enumerate() {
            self.append(child, place + index, setting);
        }
        self.depth = self.depth.max(place + 1);
        self.instructions.push((place, instruction));
    }

    /// The values at points that are given as lists of x, y and z.
    pub fn at_each(&self, lists: [&[f64]; 3]) -> Vec<f64> {
        let count = lists[0].len();
        let mut stack = vec![[0.0; WIDTH]; self.depth];
        let mut results = Vec::with_capacity(count);
        for first in (0..count).step_by(WIDTH) {
            let len = WIDTH.min(count - first);
            let points = lists.map(|list| &list[first..first + len]);
            dispatch!(Level::new(), _ => {
                for (place, instruction) in &self.instructions {
                    execute(instruction, &mut stack[*place..], points);
                }
            });
            results.extend_from_slice(&stack[0][..len]);
        }
        results
    }
}

/// Replaces the operands at the start of `stack` by the result.
#[inline(always)]
fn execute(instruction: &Instruction, stack: &mut [Values], points: [&[f64]; 3]) {
    let (values, others) = stack.split_at_mut(1);
    let values = &mut values[0][..points[0].len()];
    match instruction {
        Instruction::Constant(value) => values.fill(*value),
        Instruction::Coordinate(axis) => values.copy_from_slice(points[*axis]),
        Instruction::Radius => update(values, |k, _| radius(&points.map(|list| list[k]))),
        Instruction::Call(function) if function.is_tanh => {
            for value in values {
                *value = tanh(*value);
            }
        }
        Instruction::Call(function) => update(values, |_, x| (function.real)(x)),
        Instruction::Binary(operator) => combine(*operator, values, &others[0]),
        Instruction::If => {
            for ((test, yes), no) in values.iter_mut().zip(&others[0]).zip(&others[1]) {
                *test = chosen(*test, || *yes, || *no);
            }
        }
        Instruction::Interp(knots) => {
            update(values, |k, x| interpolate(knots, x, |knot| others[knot][k]));
        }
    }
}

/// The common operators get a loop each, which the compiler puts on vectors.
#[inline(always)]
fn combine(operator: Operator, values: &mut [f64], others: &Values) {
    let pairs = values.iter_mut().zip(others);
    macro_rules! specialised {
        ($($common:ident),*) => {
            match operator {
                $(Operator::$common => for (a, b) in pairs {
                    *a = Operator::$common.real(*a, *b);
                })*
                _ => for (a, b) in pairs {
                    *a = operator.real(*a, *b);
                }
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

/// Replaces each of `values` by `new(index, value)`.
#[inline(always)]
fn update(values: &mut [f64], new: impl Fn(usize, f64) -> f64) {
    for (index, value) in values.iter_mut().enumerate() {
        *value = new(index, *value);
    }
}
