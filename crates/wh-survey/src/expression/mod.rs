//! Formulas in position and frequency, such as `omega^2 * exp(-(omega*r)^2)`.

mod batch;
mod evaluate;
mod operations;
mod parse;
mod scope;
mod tanh;
#[cfg(test)]
mod tests;
mod token;
mod tree;

use num_complex::Complex64;
use wh_solve::{Field, Point};

use self::batch::Program;
use self::evaluate::Setting;
use self::operations::Operator;
pub use self::scope::{Scope, unfit_name};
use self::token::SyntaxError;
use self::tree::Node;

/// A parsed expression. Where it has no value, such as `0/0` or `i < 1`, it evaluates to NaN.
#[derive(Debug, Clone)]
pub struct Expression(Node);

impl Expression {
    pub fn parse(text: &str, scope: Scope) -> Result<Self, SyntaxError> {
        parse::parse(text, scope).map(Self)
    }

    pub fn constant(value: Complex64) -> Self {
        let binary = |operator, left, right| Node::Binary(operator, Box::new([left, right]));
        let real = Node::Number(value.re);
        if value.im == 0.0 {
            return Self(real);
        }
        let imaginary = binary(
            Operator::Multiply,
            Node::Number(value.im),
            Node::ImaginaryUnit,
        );
        Self(binary(Operator::Add, real, imaginary))
    }

    pub fn times(self, factor: Self) -> Self {
        Self(Node::Binary(
            Operator::Multiply,
            Box::new([self.0, factor.0]),
        ))
    }

    pub fn uses_position(&self) -> bool {
        self.0.uses_position()
    }

    /// Whether it may jump from one point to the next while its fields keep their values.
    pub fn may_jump_with_position(&self) -> bool {
        self.0.contains(Node::is_step_in_position)
    }

    /// The fields that it names, by their places in the scope, from left to right.
    pub fn fields(&self) -> Vec<usize> {
        let mut fields = Vec::new();
        self.0.collect_fields(&mut fields);
        fields
    }

    pub fn uses_omega(&self) -> bool {
        self.0.contains(|node| matches!(node, Node::Omega))
    }

    pub fn uses_imaginary_unit(&self) -> bool {
        self.0.contains(|node| matches!(node, Node::ImaginaryUnit))
    }

    /// The expression in real arithmetic, where `i` and `sqrt(-1)` are NaN. It must name no field.
    pub fn real(&self, omega: f64) -> impl Fn(Point) -> f64 + Send + Sync + use<> {
        let real = self.real_of(omega);
        move |point| real(&point)
    }

    /// The same as a field.
    pub fn real_field(&self, omega: f64) -> Field<f64> {
        if !self.uses_position() {
            return Field::constant(self.real(omega)([0.0; 3]));
        }
        let program = Program::new(&self.0, &self.setting(omega));
        let varies_along = [0, 1, 2].map(|axis| self.0.varies_along(axis));
        Field::formula(
            self.real(omega),
            move |lists| program.at_each(lists),
            varies_along,
        )
    }

    /// The expression in complex arithmetic. It must name no field.
    pub fn complex(&self, omega: f64) -> impl Fn(Point) -> Complex64 + Send + Sync + use<> {
        let complex = self.complex_of(omega);
        move |point| complex(&point)
    }

    /// As [`real`](Self::real), of x, y and z and then the values of its [`fields`](Self::fields).
    pub fn real_of(&self, omega: f64) -> impl Fn(&[f64]) -> f64 + Send + Sync + use<> {
        let compiled = evaluate::compile_real(&self.0, &self.setting(omega));
        move |arguments| compiled.at(arguments)
    }

    /// The same in complex arithmetic.
    pub fn complex_of(&self, omega: f64) -> impl Fn(&[f64]) -> Complex64 + Send + Sync + use<> {
        let real = (!self.uses_imaginary_unit()).then(|| self.real_of(omega));
        let root = self.0.clone();
        let setting = self.setting(omega);
        // Every real operation passes NaN on, so any other result is also the complex one.
        move |arguments| match real.as_ref().map(|real| real(arguments)) {
            Some(value) if !value.is_nan() => value.into(),
            _ => evaluate::complex(&root, &setting, arguments),
        }
    }

    fn setting(&self, omega: f64) -> Setting {
        Setting {
            omega,
            fields: self.fields(),
        }
    }
}
