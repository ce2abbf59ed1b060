//! Splits an expression into numbers, names and symbols.

use std::ops::Range;

#[derive(Debug)]
pub struct SyntaxError {
    pub message: String,
    /// The bytes of the expression that are at fault.
    pub span: Range<usize>,
}

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 19] = [
    "**", "<=", ">=", "==", "!=", "&&", "||", "<", ">", "+", "-", "*", "/", "^", "(", ")", ",",
    "[", "]",
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Symbol(&'static str),
    End,
}

/// The tokens of `text` with their places; the last one is [`Token::End`].
pub fn split(text: &str) -> Result<Vec<(Token<'_>, Range<usize>)>, SyntaxError> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let refuse = |message, length| SyntaxError {
            message,
            span: start..start + length,
        };
        let (token, length) = if first.is_ascii_digit() || first == '.' {
            let digits = &rest[..number_length(rest)];
            let value = digits
                .parse()
                .map_err(|_| refuse(format!("`{digits}` is not a number"), digits.len()))?;
            (Token::Number(value), digits.len())
        } else if first.is_alphabetic() {
            let length = rest
                .find(|c: char| !c.is_alphanumeric() && c != '_')
                .unwrap_or(rest.len());
            (Token::Name(&rest[..length]), length)
        } else if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
            (Token::Symbol(symbol), symbol.len())
        } else {
            let message =
                format!("`{first}` is not an operator; use + - * / ^ < <= > >= == != && or ||");
            return Err(refuse(message, first.len_utf8()));
        };
        tokens.push((token, start..start + length));
        rest = rest[length..].trim_start();
    }
    tokens.push((Token::End, text.len()..text.len()));
    Ok(tokens)
}

fn number_length(text: &str) -> usize {
    let mantissa = text
        .find(|c: char| !c.is_ascii_digit() && c != '.')
        .unwrap_or(text.len());
    let Some(exponent) = text[mantissa..].strip_prefix(['e', 'E']) else {
        return mantissa;
    };
    let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    let after = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    if after.len() == digits.len() {
        mantissa
    } else {
        text.len() - after.len()
    }
}
