//! Our own conversions.

use lastbit_core::{Buffer, Float};

use super::{InProcess, Library, Parsed};
use crate::job::Style;
use crate::job::{Case, Job, Reply};
use crate::subject::{BuiltIn, Origin, Start};

#[derive(Default)]
struct Lastbit {
    buffer: Buffer,
    bytes: Vec<u8>,
}

pub const SUBJECT: BuiltIn = BuiltIn {
    name: "lastbit",
    origin: Origin::Ours,
    jobs: &[Job::Parse, Job::Shortest, Job::Digits, Job::Places, Job::Hex],
    start: Start::Linked(InProcess::<Lastbit>::boxed),
};

impl Library for Lastbit {
    #[inline(always)]
    fn parse<F: Float>(&mut self, text: &str) -> Parsed {
        Parsed::of::<F, _>(lastbit_core::parse(text))
    }

    #[inline(always)]
    fn print<F: Float>(&mut self, bits: u64, style: Style) -> Option<&[u8]> {
        let value = F::from_pattern(bits);
        let (Style::Digits(count) | Style::Places(count)) = style else {
            return Some(self.buffer.format(value).as_bytes());
        };
        // A double has at most 309 digits before its point.
        if self.bytes.len() < count + 311 {
            self.bytes.resize(count + 311, 0);
        }
        let length = match style {
            Style::Digits(_) => lastbit_core::print_digits(&mut self.bytes, value, count),
            _ => lastbit_core::print_places(&mut self.bytes, value, count),
        };
        self.bytes.get(..length?)
    }

    fn read_column<F: Float>(&mut self, text: &str, values: &mut [F]) -> Option<()> {
        (lastbit_core::read_column(text, b',', values) == Ok(values.len())).then_some(())
    }

    fn write_column<F: Float>(&mut self, out: &mut [u8], values: &[F]) -> Option<usize> {
        lastbit_core::write_column(out, values, b',')
    }

    fn other<F: Float>(&mut self, case: &Case) -> Reply {
        if let Case::Hex { text, .. } = case {
            Reply::parsed(lastbit_core::parse_hex::<F>(text))
        } else {
            Reply::unsupported()
        }
    }
}
