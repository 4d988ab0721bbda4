//! The `:key value` pairs of a core or an annotation, and the format that they name.

use super::ReadError;
use super::sexp::Sexp;
use crate::{Direction, Format};

/// The formats by their FPCore names.
pub const PRECISIONS: [(&str, Format); 4] =
    [("binary64", Format::F64), ("binary32", Format::F32), ("binary16", Format::F16), ("bfloat16", Format::BF16)];

/// `:key value` pairs.
pub struct Properties<'a, 't>(&'a [Sexp<'t>]);

impl<'a, 't> Properties<'a, 't> {
    /// Splits off the properties that begin a list.
    pub fn and_rest(items: &'a [Sexp<'t>]) -> (Self, &'a [Sexp<'t>]) {
        let (properties, rest) = items.split_at(2 * items.chunks_exact(2).take_while(|pair| is_key(&pair[0])).count());
        (Self(properties), rest)
    }

    /// Splits a list of properties followed by one last item.
    pub fn and_last(items: &'a [Sexp<'t>], whole: Sexp) -> Result<(Self, Sexp<'t>), ReadError> {
        let (properties, rest) = Self::and_rest(items);
        match rest {
            [] => Err(whole.error("expected an expression after the properties")),
            [last] if is_key(last) => Err(last.error("this property has no value")),
            [last] => Ok((properties, *last)),
            [_, extra, ..] => Err(extra.error("expected one expression, after all the properties")),
        }
    }

    /// Of a repeated property, the last counts.
    pub fn get(&self, key: &str) -> Option<Sexp<'t>> {
        self.0.chunks_exact(2).rfind(|pair| pair[0].atom() == Some(key)).map(|pair| pair[1])
    }

    pub fn direction(&self) -> Result<Option<Direction>, ReadError> {
        let read = |mode: Sexp| {
            let error = || mode.unsupported("the rounding must be nearestEven, toZero, toPositive or toNegative");
            mode.atom().and_then(Direction::named).ok_or_else(error)
        };
        self.get(":round").map(read).transpose()
    }

    pub fn format(&self, default: Format) -> Result<Format, ReadError> {
        let Some(precision) = self.get(":precision") else { return Ok(default) };
        let words: Vec<_> = precision.list().unwrap_or(vec![precision]).iter().map(|word| word.atom()).collect();
        let matches = |&(name, format): &(&str, Format)| {
            let (exponent, width) = ((format.width() - format.precision()).to_string(), format.width().to_string());
            words == [Some(name)] || words == [Some("float"), Some(&exponent), Some(&width)]
        };
        let found = PRECISIONS.into_iter().find(matches).map(|(_, format)| format);
        found.ok_or_else(|| precision.unsupported("the precision must be binary64, binary32, binary16 or bfloat16"))
    }
}

fn is_key(item: &Sexp) -> bool {
    item.atom().is_some_and(|atom| atom.starts_with(':'))
}
