//! The names that an expression may use.

use std::f64::consts::{E, PI};

use super::operations::{Function, Operator};
use super::token::{self, Token};
use super::tree::Node;
use crate::wording;

pub const VARIABLES: [&str; 8] = ["x", "y", "z", "r", "omega", "pi", "e", "i"];

/// The variables that an expression may use.
#[derive(Debug, Clone, Copy)]
pub struct Scope<'a> {
    /// The number of coordinates.
    pub dim: usize,
    pub omega: bool,
    /// The names of `[fields]`.
    pub fields: &'a [String],
}

impl Scope<'_> {
    pub const CONSTANT: Self = Self {
        dim: 0,
        omega: false,
        fields: &[],
    };

    pub fn of_field(dim: usize) -> Self {
        Self {
            dim,
            omega: true,
            fields: &[],
        }
    }

    pub(super) fn variable(&self, name: &str) -> Result<Node, String> {
        if let Some(field) = self.fields.iter().position(|field| field == name) {
            return Ok(Node::Field(field));
        }
        match (name, self.dim) {
            ("pi", _) => Ok(Node::Number(PI)),
            ("e", _) => Ok(Node::Number(E)),
            ("i", _) => Ok(Node::ImaginaryUnit),
            ("omega", _) if self.omega => Ok(Node::Omega),
            ("omega" | "x" | "y" | "z" | "r", 0) => Err(format!(
                "this value is a constant, so it cannot use `{name}`"
            )),
            ("x", _) => Ok(Node::Coordinate(0)),
            ("r", _) => Ok(Node::Radius),
            ("y" | "z", 1) => Err(format!("a 1D grid has no `{name}`; use `x`")),
            ("y", _) | ("z", 2) => Ok(Node::Coordinate(1)),
            ("z", _) => Ok(Node::Coordinate(2)),
            _ if function_names().contains(&name) => {
                Err(format!("`{name}` is a function; write `{name}(…)`"))
            }
            _ => {
                let fields = self.fields.iter().map(String::as_str);
                let names: Vec<&str> = fields.chain(VARIABLES).collect();
                let cure = wording::suggestion(name, &names);
                Err(format!("unknown name `{name}`; {cure}"))
            }
        }
    }
}

pub fn function_names() -> Vec<&'static str> {
    Function::names()
        .chain(Operator::names())
        .chain(["if", "interp"])
        .collect()
}

/// Why an expression could not use `name` for a field.
pub fn unfit_name(name: &str) -> Option<&'static str> {
    let is_one_word =
        matches!(token::split(name).as_deref(), Ok([(Token::Name(word), _), _]) if *word == name);
    if !is_one_word {
        Some("a name is a letter, and then letters, digits and `_`")
    } else if VARIABLES.contains(&name) || function_names().contains(&name) {
        Some("expressions have another meaning for it")
    } else {
        None
    }
}
