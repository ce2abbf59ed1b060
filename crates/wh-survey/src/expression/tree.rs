//! An expression as a tree of operations.

use super::operations::{Function, Operator};

#[derive(Debug, Clone)]
pub enum Node {
    Number(f64),
    ImaginaryUnit,
    Omega,
    Coordinate(usize),
    Radius,
    Call(Function, Box<Node>),
    Binary(Operator, Box<[Node; 2]>),
    If(Box<[Node; 3]>),
}

impl Node {
    fn children(&self) -> &[Node] {
        match self {
            Self::Call(_, argument) => std::slice::from_ref(argument),
            Self::Binary(_, operands) => &operands[..],
            Self::If(parts) => &parts[..],
            _ => &[],
        }
    }

    pub fn contains(&self, test: fn(&Node) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.contains(test))
    }
}
