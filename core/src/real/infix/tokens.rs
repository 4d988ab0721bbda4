//! The words and signs of a formula.

use std::ops::Range;

use crate::real::fpcore::{ReadError, is_operator, number};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Number,
    Name,
    /// A name that was given a value, or stands between backquotes.
    Variable,
    Sign,
    End,
}

pub struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub span: Range<usize>,
}

#[derive(Clone)]
pub struct Tokens<'t, 'v> {
    text: &'t str,
    variables: &'v [&'v str],
    last: Range<usize>,
    position: usize,
}

const LONG_SIGNS: [&str; 7] = ["**", "<=", ">=", "==", "!=", "&&", "||"];

pub fn is_name_start(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

/// A superscript digit is not part of a name, since `x²` would then be one.
pub fn is_in_name(c: char) -> bool {
    is_name_start(c) || c.is_ascii_digit() || matches!(c, '.' | '\'' | '₀'..='₉')
}

impl<'t, 'v> Tokens<'t, 'v> {
    /// `variables` must have the longest first.
    pub fn new(text: &'t str, variables: &'v [&'v str]) -> Self {
        Self { text, variables, last: 0..0, position: 0 }
    }

    /// Where the latest token is, but for the end.
    pub fn last(&self) -> Range<usize> {
        self.last.clone()
    }

    pub fn peek(&self) -> Result<Token<'t>, ReadError> {
        self.clone().next()
    }

    pub fn next(&mut self) -> Result<Token<'t>, ReadError> {
        let rest = self.text[self.position..].trim_start();
        let start = self.text.len() - rest.len();
        let Some(first) = rest.chars().next() else {
            return Ok(Token { kind: Kind::End, text: "", span: start..start });
        };
        let is_given = |name: &&&str| {
            let after = rest.strip_prefix(**name).filter(|_| is_name_start(first));
            after.is_some_and(|after| !after.starts_with(is_in_name) && !after.trim_start().starts_with('('))
        };
        let (kind, length, quotes) = match first {
            _ if let Some(name) = self.variables.iter().find(is_given) => (Kind::Variable, name.len(), 0),
            _ if is_name_start(first) => (Kind::Name, rest.find(|c| !is_in_name(c)).unwrap_or(rest.len()), 0),
            '0'..='9' | '.' => (Kind::Number, number_length(rest), 0),
            '`' => {
                let is_word = |&length: &usize| {
                    length > 0 && !rest[1..=length].contains(|c: char| c.is_whitespace() || "()[]\";".contains(c))
                };
                let length = rest[1..].find('`').filter(is_word);
                (
                    Kind::Variable,
                    length.ok_or_else(|| ReadError::new("expected a name between backquotes", start..start + 1))?,
                    1,
                )
            }
            _ => {
                (Kind::Sign, if LONG_SIGNS.iter().any(|sign| rest.starts_with(sign)) { 2 } else { first.len_utf8() }, 0)
            }
        };
        let span = start + quotes..start + quotes + length;
        (self.position, self.last) = (span.end + quotes, span.clone());
        let text = &self.text[span.clone()];
        if kind == Kind::Number && number(text).is_none() {
            return Err(ReadError::new("this is not a number", span));
        }
        Ok(Token { kind, text, span })
    }

    /// Takes a number that follows a minus sign at once, unless a power of it is what is negated.
    pub fn negative_number(&mut self, sign: &Range<usize>) -> Result<Option<Range<usize>>, ReadError> {
        let mut ahead = self.clone();
        let number = ahead.next()?;
        let is_literal =
            &self.text[sign.clone()] == "-" && number.kind == Kind::Number && number.span.start == sign.end;
        if !is_literal || matches!(ahead.peek()?.text, "^" | "**") {
            return Ok(None);
        }
        *self = ahead;
        Ok(Some(sign.start..number.span.end))
    }

    /// After an opening bracket, takes a fraction like `1/3` or `-1/3` with its closing one. That is one number, as in FPCore.
    pub fn fraction(&mut self) -> Result<Option<Range<usize>>, ReadError> {
        let rest = &self.text[self.position..];
        let length = rest.find(|c: char| !c.is_ascii_digit() && c != '/' && c != '-').unwrap_or(rest.len());
        let is_fraction = rest[..length].contains('/') && rest[length..].starts_with(')');
        if !is_fraction || !matches!(number(&rest[..length]), Some(Ok(_))) {
            return Ok(None);
        }
        let span = self.position..self.position + length;
        (self.position, self.last) = (span.end + 1, span.end..span.end + 1);
        Ok(Some(span))
    }

    /// The fault in a token that follows an operand and is no operator.
    pub fn missing_operator(&self, before: Range<usize>, token: &Token) -> ReadError {
        let (earlier, at) = (&self.text[before.clone()], token.span.clone());
        let hint = match token.text {
            "=" => "write `==` to compare",
            "%" => "write fmod(x, y) or remainder(x, y)",
            "!" => "write tgamma(n + 1) for a factorial",
            "²" | "³" => "write a power with `^`",
            "[" => "brackets are round, and arrays need FPCore",
            _ if token.kind == Kind::Sign && token.text != "(" => {
                return ReadError::new(format!("`{}` is not an operator", token.text), at);
            }
            _ if is_operator(earlier) => {
                let error =
                    ReadError::new(format!("`{earlier}` needs brackets around its argument"), before.start..at.end);
                return error.with_hint(Some(&format!("write {earlier}(…)")));
            }
            _ => {
                let error = ReadError::new("an operator is missing here", before.start..at.end);
                return error.with_hint(Some("write `*` for a product, and brackets around a divisor, as in 1/(2*x)"));
            }
        };
        ReadError::new(format!("`{}` is not an operator", token.text), at).with_hint(Some(hint))
    }
}

/// A decimal or a hexadecimal float. A mark is part of it only if an exponent follows, so `2e` is 2 and then `e`.
fn number_length(text: &str) -> usize {
    let is_hexadecimal = (text.starts_with("0x") || text.starts_with("0X"))
        && text[2..].starts_with(|c: char| c.is_ascii_hexdigit() || c == '.');
    let (start, radix, marks) = if is_hexadecimal { (2, 16, ['p', 'P']) } else { (0, 10, ['e', 'E']) };
    let rest = text[start..].trim_start_matches(|c: char| c.is_digit(radix) || c == '.');
    let exponent = rest.strip_prefix(marks).map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
    let exponent = exponent.filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    text.len() - exponent.map_or(rest, |rest| rest.trim_start_matches(|c: char| c.is_ascii_digit())).len()
}

/// For a text that is neither, whether it was more likely meant as infix than as FPCore. FPCore has an operator only after
/// an opening bracket, and no bracket right after a name.
pub fn looks_like_infix(text: &str) -> bool {
    let text = text.trim_start();
    if text.starts_with(';') || text.starts_with('#') || text.contains("FPCore") {
        return false;
    }
    let words = text.split_whitespace().skip(1).map(|word| word.trim_end_matches(')'));
    let has_call =
        text.match_indices('(').any(|(at, _)| text[..at].ends_with(is_in_name) && !text[..at].ends_with("#s"));
    let starts_with_number = text.trim_start_matches('(').starts_with(|c: char| c.is_ascii_digit());
    !text.starts_with(['(', '['])
        || starts_with_number
        || (!text.trim_end().contains(char::is_whitespace) && text.contains(['+', '-', '*', '/']))
        || has_call
        || { words }.any(|word| ["+", "-", "*", "/", "^", "**"].contains(&word))
        || text.contains(['^', ','])
}
