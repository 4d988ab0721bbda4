//! Daniel Lemire's fast_float, in the Rust port that Alex Huszagh keeps.

use lastbit_core::{Float, Format};

use super::{InProcess, Library, Parsed};
use crate::job::Job;
use crate::subject::{BuiltIn, Origin, Start};

#[derive(Default)]
struct FastFloat;

pub const SUBJECT: BuiltIn = BuiltIn {
    name: "fast-float2",
    origin: Origin::Peer,
    jobs: &[Job::Parse],
    start: Start::Linked(|identity| InProcess::<FastFloat>::boxed(identity.at("0.2.4"))),
};

impl Library for FastFloat {
    #[inline(always)]
    fn parse<F: Float>(&mut self, text: &str) -> Parsed {
        match F::FORMAT {
            Format::F64 => Parsed::of::<f64, _>(fast_float2::parse(text)),
            Format::F32 => Parsed::of::<f32, _>(fast_float2::parse(text)),
            _ => Parsed::Unsupported,
        }
    }

    #[inline(always)]
    fn parse_partial<F: Float>(&mut self, text: &str) -> Option<(u64, usize)> {
        match F::FORMAT {
            Format::F64 => {
                fast_float2::parse_partial(text).ok().map(|(value, length): (f64, _)| (value.to_pattern(), length))
            }
            Format::F32 => {
                fast_float2::parse_partial(text).ok().map(|(value, length): (f32, _)| (value.to_pattern(), length))
            }
            _ => None,
        }
    }
}
