//! An expression as a tree of operations.

use super::operations::{Function, Operator};

#[derive(Debug, Clone)]
pub enum Node {
    Number(f64),
    ImaginaryUnit,
    Omega,
    Coordinate(usize),
    Radius,
    /// A field, by its place in the scope.
    Field(usize),
    Call(Function, Box<Node>),
    Binary(Operator, Box<[Node; 2]>),
    If(Box<[Node; 3]>),
    /// A piecewise linear function with these rising knots. The parts are its argument, and then its
    /// value at each knot.
    Interp(Vec<f64>, Vec<Node>),
}

impl Node {
    pub fn children(&self) -> &[Node] {
        match self {
            Self::Call(_, argument) => std::slice::from_ref(argument),
            Self::Binary(_, operands) => &operands[..],
            Self::If(parts) => &parts[..],
            Self::Interp(_, parts) => parts,
            _ => &[],
        }
    }

    pub fn contains(&self, test: fn(&Node) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.contains(test))
    }

    pub fn uses_position(&self) -> bool {
        self.contains(|node| matches!(node, Self::Coordinate(_) | Self::Radius))
    }

    pub fn varies_along(&self, axis: usize) -> bool {
        match self {
            Self::Coordinate(own) => *own == axis,
            Self::Radius => true,
            _ => self.children().iter().any(|child| child.varies_along(axis)),
        }
    }

    /// Whether this one operation can turn a change of position into a jump.
    pub fn is_step_in_position(&self) -> bool {
        match self {
            Self::Call(function, argument) => function.jumps && argument.uses_position(),
            Self::Binary(operator, _) => operator.jumps() && self.uses_position(),
            _ => false,
        }
    }

    /// Adds the fields that are not yet in `found`, from left to right.
    pub fn collect_fields(&self, found: &mut Vec<usize>) {
        match self {
            Self::Field(field) if !found.contains(field) => found.push(*field),
            _ => (self.children().iter()).for_each(|child| child.collect_fields(found)),
        }
    }
}
