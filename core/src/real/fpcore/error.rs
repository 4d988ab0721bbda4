//! Why a core could not be read.

use std::fmt;
use std::ops::Range;

/// A fault in FPCore or infix text, or a feature of FPCore that has no real-number meaning here.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    message: String,
    span: Range<usize>,
    hint: Option<String>,
    core: Option<String>,
    unsupported: bool,
}

impl ReadError {
    pub(in crate::real) fn new(message: impl Into<String>, span: Range<usize>) -> Self {
        Self { message: message.into(), span, hint: None, core: None, unsupported: false }
    }

    pub(super) fn unsupported(message: impl Into<String>, span: Range<usize>) -> Self {
        Self { unsupported: true, ..Self::new(message, span) }
    }

    /// An unknown word, with the most similar of `known` as a hint.
    pub(super) fn unknown<'a>(
        what: &str,
        word: &str,
        span: Range<usize>,
        known: impl Iterator<Item = &'a str>,
    ) -> Self {
        let word: String = word.chars().take(60).collect();
        let distance = |other: &str| strsim::damerau_levenshtein(&word.to_lowercase(), &other.to_lowercase());
        let similar = known.filter(|other| other.len() <= 60).take(1000).map(|other| (distance(other), other)).min();
        let hint = similar.filter(|&(distance, _)| distance <= word.chars().count() / 3);
        // `lgamma` is as near, but is another function.
        let hint = if word == "gamma" && what == "operator" { Some((1, "tgamma")) } else { hint };
        Self {
            hint: hint.map(|(_, other)| format!("did you mean `{other}`?")),
            ..Self::new(format!("unknown {what} `{word}`"), span)
        }
    }

    pub(in crate::real) fn with_hint(self, hint: Option<&str>) -> Self {
        Self { hint: hint.map(String::from), ..self }
    }

    pub(super) fn in_core(self, core: Option<String>) -> Self {
        Self { core, ..self }
    }

    /// The bytes of the text that are at fault.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// A suggestion for mending it.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    /// The name of the core that holds the fault.
    pub fn core_name(&self) -> Option<&str> {
        self.core.as_deref()
    }

    /// Whether the text is good FPCore that cannot be evaluated, such as one with a precision of 80 bits.
    pub fn is_unsupported(&self) -> bool {
        self.unsupported
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for ReadError {}
