//! Rust's standard library, writing into a string that is used again.

use std::fmt::{Display, LowerExp, Write};

use lastbit_core::{Float, Format};

use super::{InProcess, Library};
use crate::case::Style;
use crate::subject::{Identity, Subject};

/// `format!` takes no greater precision.
const MAX_PRECISION: usize = u16::MAX as usize - 1;

#[derive(Default)]
struct Standard(String);

pub fn subject() -> Box<dyn Subject> {
    let version = env!("LASTBIT_COMPILER").split(' ').nth(1).unwrap_or("unknown");
    InProcess::<Standard>::boxed(Identity::peer("std", version))
}

impl Standard {
    #[inline(always)]
    fn write(&mut self, value: impl Display + LowerExp, style: Style) -> Option<&[u8]> {
        self.0.clear();
        let written = match style {
            Style::Shortest => write!(self.0, "{value:e}"),
            Style::Digits(count @ ..=MAX_PRECISION) => write!(self.0, "{value:.*e}", count.saturating_sub(1)),
            Style::Places(count @ ..=MAX_PRECISION) => write!(self.0, "{value:.count$}"),
            _ => return None,
        };
        written.ok().map(|()| self.0.as_bytes())
    }
}

impl Library for Standard {
    #[inline(always)]
    fn parse<F: Float>(&mut self, text: &str) -> Option<Option<u64>> {
        match F::FORMAT {
            Format::F64 => Some(text.parse().ok().map(f64::to_pattern)),
            Format::F32 => Some(text.parse().ok().map(f32::to_pattern)),
            _ => None,
        }
    }

    #[inline(always)]
    fn print<F: Float>(&mut self, bits: u64, style: Style) -> Option<&[u8]> {
        match F::FORMAT {
            Format::F64 => self.write(f64::from_pattern(bits), style),
            Format::F32 => self.write(f32::from_pattern(bits), style),
            _ => None,
        }
    }
}
