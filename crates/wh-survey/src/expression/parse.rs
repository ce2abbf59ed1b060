//! Builds an expression's tree by precedence climbing.

use std::ops::Range;

use super::Expression;
use super::operations::{Function, Operator};
use super::scope::{Scope, VARIABLES, function_names};
use super::token::{self, SyntaxError, Token};
use super::tree::Node;
use crate::wording;

/// Parsing and evaluation recurse, so the depth of the tree is bounded.
pub const MAX_DEPTH: usize = 256;

// How tightly each kind of operator binds.
const OR: u8 = 1;
const AND: u8 = 2;
const COMPARISON: u8 = 3;
const SUM: u8 = 4;
const PRODUCT: u8 = 5;
const POWER: u8 = 6;

fn infix(token: Token) -> Option<(Operator, u8)> {
    let Token::Symbol(symbol) = token else {
        return None;
    };
    Some(match symbol {
        "||" => (Operator::Or, OR),
        "&&" => (Operator::And, AND),
        "<" => (Operator::Less, COMPARISON),
        "<=" => (Operator::LessOrEqual, COMPARISON),
        ">" => (Operator::Greater, COMPARISON),
        ">=" => (Operator::GreaterOrEqual, COMPARISON),
        "==" => (Operator::Equal, COMPARISON),
        "!=" => (Operator::NotEqual, COMPARISON),
        "+" => (Operator::Add, SUM),
        "-" => (Operator::Subtract, SUM),
        "*" => (Operator::Multiply, PRODUCT),
        "/" => (Operator::Divide, PRODUCT),
        "^" | "**" => (Operator::Power, POWER),
        _ => return None,
    })
}

pub fn parse(text: &str, scope: Scope) -> Result<Node, SyntaxError> {
    let mut parser = Parser {
        tokens: token::split(text)?,
        next: 0,
        nesting: 0,
        scope,
    };
    let tree = parser.expression(OR)?;
    parser.expect(Token::End, "an operator")?;
    Ok(tree.node)
}

struct Tree {
    node: Node,
    depth: usize,
}

struct Parser<'a> {
    tokens: Vec<(Token<'a>, Range<usize>)>,
    next: usize,
    nesting: usize,
    scope: Scope<'a>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].0
    }

    fn span(&self) -> Range<usize> {
        self.tokens[self.next].1.clone()
    }

    fn error(&self, message: impl Into<String>) -> SyntaxError {
        SyntaxError {
            message: message.into(),
            span: self.span(),
        }
    }

    fn accept(&mut self, token: Token) -> bool {
        let found = self.peek() == token;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, token: Token, wanted: &str) -> Result<(), SyntaxError> {
        if self.accept(token) {
            return Ok(());
        }
        Err(self.error(match self.peek() {
            Token::End => format!("the expression ends where {wanted} should come"),
            Token::Symbol(")") => "this `)` closes nothing".to_owned(),
            Token::Symbol("[" | "]") => {
                "square brackets belong to the lists of `interp`".to_owned()
            }
            Token::Symbol(",") => format!("expected {wanted}; decimals take a point, not a comma"),
            _ => "expected an operator; a product needs its `*`, as in `2*pi`".to_owned(),
        }))
    }

    fn check_depth(&self, depth: usize) -> Result<usize, SyntaxError> {
        if depth > MAX_DEPTH {
            return Err(self.error(format!(
                "the expression is over {MAX_DEPTH} operations deep; give the values in a file instead"
            )));
        }
        Ok(depth)
    }

    fn joined<const N: usize>(
        &self,
        parts: [Tree; N],
        join: impl FnOnce([Node; N]) -> Node,
    ) -> Result<Tree, SyntaxError> {
        let depth = self.check_depth(1 + parts.iter().map(|part| part.depth).max().unwrap_or(0))?;
        Ok(Tree {
            node: join(parts.map(|part| part.node)),
            depth,
        })
    }

    fn binary(&self, operator: Operator, operands: [Tree; 2]) -> Result<Tree, SyntaxError> {
        self.joined(operands, |operands| {
            Node::Binary(operator, Box::new(operands))
        })
    }

    fn unary(&self, function: Function, argument: [Tree; 1]) -> Result<Tree, SyntaxError> {
        self.joined(argument, |[argument]| {
            Node::Call(function, Box::new(argument))
        })
    }

    /// Parses operands joined by operators that bind at least as tightly as `weakest`.
    fn expression(&mut self, weakest: u8) -> Result<Tree, SyntaxError> {
        self.nesting = self.check_depth(self.nesting + 1)?;
        let mut tree = self.operand()?;
        let mut previous = None;
        while let Some((operator, binding)) = infix(self.peek()).filter(|infix| infix.1 >= weakest)
        {
            if binding == COMPARISON && previous == Some(COMPARISON) {
                return Err(self.error("comparisons do not chain; write `a < b && b < c`"));
            }
            self.next += 1;
            // Powers group from the right, and the rest from the left.
            let right = self.expression((binding + 1).min(POWER))?;
            tree = self.binary(operator, [tree, right])?;
            previous = Some(binding);
        }
        self.nesting -= 1;
        Ok(tree)
    }

    fn operand(&mut self) -> Result<Tree, SyntaxError> {
        let token = self.peek();
        let span = self.span();
        let refuse = |message: String| SyntaxError {
            message,
            span: span.clone(),
        };
        self.next += 1;
        match token {
            Token::Number(value) => Ok(Tree {
                node: Node::Number(value),
                depth: 0,
            }),
            Token::Name(name) if self.accept(Token::Symbol("(")) => self.call(name, span.clone()),
            Token::Name(name) => Ok(Tree {
                node: self.scope.variable(name).map_err(refuse)?,
                depth: 0,
            }),
            Token::Symbol("+") => self.expression(POWER),
            Token::Symbol("-") => {
                let operand = self.expression(POWER)?;
                self.unary(Function::NEGATE, [operand])
            }
            Token::Symbol("(") => {
                let inner = self.expression(OR)?;
                self.expect(Token::Symbol(")"), "`)`")?;
                Ok(inner)
            }
            Token::Symbol(symbol) => Err(refuse(format!("expected a value, but found `{symbol}`"))),
            Token::End => Err(refuse(
                "the expression ends where a value should come".to_owned(),
            )),
        }
    }

    /// Parses a call, from after its opening bracket.
    fn call(&mut self, name: &str, span: Range<usize>) -> Result<Tree, SyntaxError> {
        if let Some(function) = Function::named(name) {
            let argument = self.arguments(name, span)?;
            self.unary(function, argument)
        } else if let Some(operator) = Operator::named(name) {
            let operands = self.arguments(name, span)?;
            self.binary(operator, operands)
        } else if name == "if" {
            let parts = self.arguments(name, span)?;
            self.joined(parts, |parts| Node::If(Box::new(parts)))
        } else if name == "interp" {
            self.interp(span)
        } else if VARIABLES.contains(&name) {
            Err(SyntaxError {
                message: format!("`{name}` is not a function; write `{name}*(…)`"),
                span,
            })
        } else {
            let cure = wording::suggestion(name, &function_names());
            Err(SyntaxError {
                message: format!("unknown function `{name}`; {cure}"),
                span,
            })
        }
    }

    /// Parses the arguments of `interp(value, [knots], [results])`.
    fn interp(&mut self, span: Range<usize>) -> Result<Tree, SyntaxError> {
        let refuse = |message: &str| SyntaxError {
            message: format!("{message}, as in `interp(ct, [0, 1000], [1500, 2800])`"),
            span: span.clone(),
        };
        let mut parts = vec![self.expression(OR)?];
        let scope = std::mem::replace(&mut self.scope, Scope::CONSTANT);
        let knots = self.list_argument();
        self.scope = scope;
        let (Some(knots), Some(results)) = (knots?, self.list_argument()?) else {
            return Err(refuse("`interp` takes a value and two lists"));
        };
        self.expect(Token::Symbol(")"), "`)`")?;

        let value = |knot: Tree| Expression(knot.node).real(f64::NAN)([0.0; 3]);
        let knots: Vec<f64> = knots.into_iter().map(value).collect();
        if knots.len() != results.len() || knots.len() < 2 {
            return Err(refuse(
                "the lists of `interp` need one length, of 2 or more",
            ));
        }
        if !(knots.iter().all(|knot| knot.is_finite()) && knots.is_sorted_by(|a, b| a < b)) {
            return Err(refuse("the first list of `interp` must rise"));
        }

        parts.extend(results);
        let depth = self.check_depth(1 + parts.iter().map(|part| part.depth).max().unwrap_or(0))?;
        Ok(Tree {
            node: Node::Interp(knots, parts.into_iter().map(|part| part.node).collect()),
            depth,
        })
    }

    /// Parses a comma and a list in square brackets, if they come next.
    fn list_argument(&mut self) -> Result<Option<Vec<Tree>>, SyntaxError> {
        if !(self.accept(Token::Symbol(",")) && self.accept(Token::Symbol("["))) {
            return Ok(None);
        }
        self.items("]").map(Some)
    }

    /// Parses expressions with commas between them, and the bracket that closes them.
    fn items(&mut self, bracket: &'static str) -> Result<Vec<Tree>, SyntaxError> {
        let mut items = vec![self.expression(OR)?];
        while self.accept(Token::Symbol(",")) {
            items.push(self.expression(OR)?);
        }
        self.expect(Token::Symbol(bracket), &format!("`{bracket}`"))?;
        Ok(items)
    }

    fn arguments<const N: usize>(
        &mut self,
        name: &str,
        span: Range<usize>,
    ) -> Result<[Tree; N], SyntaxError> {
        let arguments = self.items(")")?;
        arguments.try_into().map_err(|found: Vec<Tree>| {
            let wanted = wording::counted(N as u64, "argument");
            SyntaxError {
                message: format!("`{name}` takes {wanted}, but has {}", found.len()),
                span,
            }
        })
    }
}
