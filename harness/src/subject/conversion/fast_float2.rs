//! Daniel Lemire's fast_float, in the Rust port that Alex Huszagh keeps.

use lastbit_core::{Float, Format};

use super::{InProcess, Library};
use crate::subject::{Identity, Subject};

#[derive(Default)]
struct FastFloat;

pub fn subject() -> Box<dyn Subject> {
    InProcess::<FastFloat>::boxed(Identity::peer("fast-float2", "0.2.4"))
}

impl Library for FastFloat {
    #[inline(always)]
    fn parse<F: Float>(&mut self, text: &str) -> Option<Option<u64>> {
        match F::FORMAT {
            Format::F64 => Some(fast_float2::parse(text).ok().map(f64::to_pattern)),
            Format::F32 => Some(fast_float2::parse(text).ok().map(f32::to_pattern)),
            _ => None,
        }
    }
}
