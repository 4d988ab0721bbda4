//! The bounds on what is read and on the work that one point may take.

use super::op::Op;
use crate::Format;

/// The most operations in one core, with its calls inlined. Nesting has no limit of its own.
pub const MAX_OPERATIONS: usize = 4_000_000;

/// The most words and lists in the text of one core. An operation that is bound to a name takes six.
pub const MAX_ITEMS: usize = 6 * MAX_OPERATIONS;

/// Reading a text stops after so many cores that cannot be read.
pub const MAX_FAULTS: usize = 10_000;

/// The greatest decimal exponent of a literal, up or down.
pub const MAX_LITERAL_EXPONENT: u32 = 100_000;

/// Angles of 2 to this power and more are not reduced: that would need as many bits of π.
pub const MAX_ANGLE_EXPONENT: i64 = 1 << 17;

/// The gamma and error functions get at most this many bits. MPFR takes seconds for them at the full limit.
pub const MAX_SPECIAL_PRECISION: u32 = 4400;

/// The most bits, numerators and denominators together, in the operands of one step in exact rationals.
pub const MAX_EXACT_BITS: u64 = 1 << 16;

/// The most [`work`] in one pass after the first.
pub const MAX_WORK: u64 = 4_000_000_000;

/// The most bits that any operation gets for a result in `format`: 32,256 for `f64`, as in the tuning paper.
pub const fn max_precision(format: Format) -> u32 {
    512 * (format.precision() + 10)
}

/// A rough cost of one operation in nanoseconds, with a floor that stands for the memory of its result.
/// It is computed rather than measured, so that a point gives the same answer on every machine.
pub fn work(op: Op, precision: u32) -> u64 {
    let words = u64::from(precision.div_ceil(64));
    let weight = match op {
        Op::Erf | Op::Erfc | Op::Tgamma | Op::Lgamma => {
            return 10_000 * words.min(u64::from(MAX_SPECIAL_PRECISION) / 64).pow(2);
        }
        Op::Add | Op::Sub | Op::Pi => 0,
        Op::Mul | Op::Div | Op::Fma | Op::Sqrt | Op::Hypot | Op::Fmod | Op::Remainder => 1,
        _ if op.accepts_infinity() => 0,
        _ => 25,
    };
    200 * words + weight * words * words
}
