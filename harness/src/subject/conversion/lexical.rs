//! lexical-core, by Alex Huszagh. Its option for a number of digits rounds the shortest ones again, and does not
//! claim to be exact, so it is not tried on `digits`.

use lastbit_core::{Float, Format};

use super::{InProcess, Library};
use crate::case::Style;
use crate::subject::{Identity, Subject};

struct Lexical([u8; lexical_core::BUFFER_SIZE]);

impl Default for Lexical {
    fn default() -> Self {
        Self([0; _])
    }
}

pub fn subject() -> Box<dyn Subject> {
    InProcess::<Lexical>::boxed(Identity::peer("lexical", "1.0.6"))
}

impl Library for Lexical {
    #[inline(always)]
    fn parse<F: Float>(&mut self, text: &str) -> Option<Option<u64>> {
        match F::FORMAT {
            Format::F64 => Some(lexical_core::parse(text.as_bytes()).ok().map(f64::to_pattern)),
            Format::F32 => Some(lexical_core::parse(text.as_bytes()).ok().map(f32::to_pattern)),
            _ => None,
        }
    }

    #[inline(always)]
    fn print<F: Float>(&mut self, bits: u64, style: Style) -> Option<&[u8]> {
        match (style, F::FORMAT) {
            (Style::Shortest, Format::F64) => Some(lexical_core::write(f64::from_pattern(bits), &mut self.0)),
            (Style::Shortest, Format::F32) => Some(lexical_core::write(f32::from_pattern(bits), &mut self.0)),
            _ => None,
        }
    }
}
