//! Operators and functions, each in real and complex arithmetic.
//!
//! The real form passes NaN on, and gives NaN where the complex form leaves the real line.

use num_complex::Complex64;

use super::tanh::tanh;

pub const UNDEFINED: Complex64 = Complex64::new(f64::NAN, f64::NAN);

/// A function of one argument.
#[derive(Debug, Clone, Copy)]
pub struct Function {
    pub real: fn(f64) -> f64,
    complex: fn(Complex64) -> Complex64,
    /// Whether the real form is discontinuous.
    pub jumps: bool,
    /// Whether the real form is [`tanh`], which a loop can inline.
    pub is_tanh: bool,
}

const fn analytic(real: fn(f64) -> f64, complex: fn(Complex64) -> Complex64) -> Function {
    Function {
        real,
        complex,
        jumps: false,
        is_tanh: false,
    }
}

const fn real_only(real: fn(f64) -> f64) -> Function {
    analytic(real, |_| UNDEFINED)
}

const fn stepped(real: fn(f64) -> f64) -> Function {
    Function {
        jumps: true,
        ..real_only(real)
    }
}

const TANH: Function = Function {
    is_tanh: true,
    ..analytic(tanh, Complex64::tanh)
};

const FUNCTIONS: [(&str, Function); 27] = [
    ("sqrt", analytic(f64::sqrt, Complex64::sqrt)),
    ("exp", analytic(f64::exp, Complex64::exp)),
    ("log", analytic(f64::ln, Complex64::ln)),
    ("ln", analytic(f64::ln, Complex64::ln)),
    ("log10", analytic(f64::log10, Complex64::log10)),
    ("sin", analytic(f64::sin, Complex64::sin)),
    ("cos", analytic(f64::cos, Complex64::cos)),
    ("tan", analytic(f64::tan, Complex64::tan)),
    ("asin", analytic(f64::asin, Complex64::asin)),
    ("acos", analytic(f64::acos, Complex64::acos)),
    ("atan", analytic(f64::atan, Complex64::atan)),
    ("sinh", analytic(f64::sinh, Complex64::sinh)),
    ("cosh", analytic(f64::cosh, Complex64::cosh)),
    ("tanh", TANH),
    ("abs", analytic(f64::abs, |z| z.norm().into())),
    ("arg", analytic(|x| 0f64.atan2(x + 0.0), |z| z.arg().into())),
    ("re", analytic(|x| x, |z| z.re.into())),
    (
        "im",
        analytic(|x| if x.is_nan() { x } else { 0.0 }, |z| z.im.into()),
    ),
    ("conj", analytic(|x| x, |z| z.conj())),
    ("sign", stepped(|x| if x == 0.0 { 0.0 } else { x.signum() })),
    ("floor", stepped(f64::floor)),
    ("ceil", stepped(f64::ceil)),
    ("round", stepped(f64::round)),
    ("erf", real_only(libm::erf)),
    ("j0", real_only(libm::j0)),
    ("j1", real_only(libm::j1)),
    ("log2", analytic(f64::log2, Complex64::log2)),
];

impl Function {
    pub const NEGATE: Self = analytic(|x| -x, |z| -z);

    pub fn named(name: &str) -> Option<Self> {
        FUNCTIONS
            .iter()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        FUNCTIONS.iter().map(|entry| entry.0)
    }

    pub fn complex(self, z: Complex64) -> Complex64 {
        if z.im != 0.0 {
            return (self.complex)(z);
        }
        match (self.real)(z.re) {
            // A negative zero would put `sqrt(-1)` on the far side of the branch cut.
            value if value.is_nan() => (self.complex)(z.re.into()),
            value => value.into(),
        }
    }
}

/// An operation on two values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
    Min,
    Max,
    Atan2,
    Hypot,
    Modulo,
}

const NAMED_OPERATORS: [(&str, Operator); 6] = [
    ("pow", Operator::Power),
    ("min", Operator::Min),
    ("max", Operator::Max),
    ("atan2", Operator::Atan2),
    ("hypot", Operator::Hypot),
    ("mod", Operator::Modulo),
];

impl Operator {
    pub fn named(name: &str) -> Option<Self> {
        NAMED_OPERATORS
            .iter()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMED_OPERATORS.iter().map(|entry| entry.0)
    }

    /// Whether it is discontinuous.
    pub fn jumps(self) -> bool {
        use Operator::{Add, Divide, Hypot, Max, Min, Multiply, Power, Subtract};
        !matches!(
            self,
            Add | Subtract | Multiply | Divide | Power | Min | Max | Hypot
        )
    }

    #[inline(always)]
    pub fn real(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            // A false test, like a branch of `if`, guards what follows it.
            Self::And if a == 0.0 => 0.0,
            Self::Or if a.abs() > 0.0 => 1.0,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Power if b == 2.0 => a * a,
            Self::Power => a.powf(b),
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::GreaterOrEqual => f64::from(a >= b),
            Self::Equal => f64::from(a == b),
            Self::NotEqual => f64::from(a != b),
            Self::And | Self::Or => f64::from(b != 0.0),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Atan2 => a.atan2(b),
            Self::Hypot => a.hypot(b),
            Self::Modulo => a.rem_euclid(b),
        }
    }

    pub fn complex(self, a: Complex64, b: Complex64) -> Complex64 {
        let real_part = |z: Complex64| if z.im == 0.0 { z.re } else { f64::NAN };
        let real = self.real(real_part(a), real_part(b));
        match self {
            _ if !real.is_nan() => real.into(),
            _ if a.is_nan() || b.is_nan() => UNDEFINED,
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power if b == f64::from(b.re as i16).into() => a.powi(b.re as i32),
            // Adding zero clears the sign of a zero imaginary part, for the principal branch.
            Self::Power => Complex64::new(a.re, a.im + 0.0).powc(b),
            Self::Equal => f64::from(a == b).into(),
            Self::NotEqual => f64::from(a != b).into(),
            _ => UNDEFINED,
        }
    }
}
