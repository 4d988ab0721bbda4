//! Our own conversions.

use lastbit_core::{Buffer, Float};

use super::{InProcess, Library};
use crate::case::Style;
use crate::subject::{Identity, Subject};

#[derive(Default)]
struct Lastbit {
    buffer: Buffer,
    text: String,
}

pub fn subject() -> Box<dyn Subject> {
    InProcess::<Lastbit>::boxed(Identity::own("lastbit"))
}

impl Library for Lastbit {
    #[inline(always)]
    fn parse<F: Float>(&mut self, text: &str) -> Option<Option<u64>> {
        Some(lastbit_core::parse(text).ok().map(F::to_pattern))
    }

    #[inline(always)]
    fn print<F: Float>(&mut self, bits: u64, style: Style) -> Option<&[u8]> {
        let value = F::from_pattern(bits);
        let written = match style {
            Style::Shortest => return Some(self.buffer.format(value).as_bytes()),
            Style::Digits(count) => {
                self.text.clear();
                lastbit_core::write_digits(&mut self.text, value, count)
            }
            Style::Places(count) => {
                self.text.clear();
                lastbit_core::write_places(&mut self.text, value, count)
            }
        };
        written.ok().map(|()| self.text.as_bytes())
    }
}
