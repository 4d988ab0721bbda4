//! lexical-core, by Alex Huszagh. Its option for a number of digits rounds the shortest ones again, and does not
//! claim to be exact, so it is not tried on `digits`.

use lastbit_core::{Float, Format};

use super::{InProcess, Library, Parsed};
use crate::job::Job;
use crate::job::Style;
use crate::subject::{BuiltIn, Origin, Start};

struct Lexical([u8; lexical_core::BUFFER_SIZE]);

impl Default for Lexical {
    fn default() -> Self {
        Self([0; _])
    }
}

pub const SUBJECT: BuiltIn = BuiltIn {
    name: "lexical",
    origin: Origin::Peer,
    jobs: &[Job::Parse, Job::Shortest],
    start: Start::Linked(|identity| InProcess::<Lexical>::boxed(identity.at("1.0.6"))),
};

impl Library for Lexical {
    #[inline(always)]
    fn parse<F: Float>(&mut self, text: &str) -> Parsed {
        match F::FORMAT {
            Format::F64 => Parsed::of::<f64, _>(lexical_core::parse(text.as_bytes())),
            Format::F32 => Parsed::of::<f32, _>(lexical_core::parse(text.as_bytes())),
            _ => Parsed::Unsupported,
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

    #[inline(always)]
    fn parse_partial<F: Float>(&mut self, text: &str) -> Option<(u64, usize)> {
        match F::FORMAT {
            Format::F64 => lexical_core::parse_partial(text.as_bytes())
                .ok()
                .map(|(value, length): (f64, _)| (value.to_pattern(), length)),
            Format::F32 => lexical_core::parse_partial(text.as_bytes())
                .ok()
                .map(|(value, length): (f32, _)| (value.to_pattern(), length)),
            _ => None,
        }
    }

    #[inline(always)]
    fn append<F: Float>(&mut self, out: &mut [u8], bits: u64) -> Option<usize> {
        match F::FORMAT {
            Format::F64 => Some(lexical_core::write(f64::from_pattern(bits), out).len()),
            Format::F32 => Some(lexical_core::write(f32::from_pattern(bits), out).len()),
            _ => None,
        }
    }
}
