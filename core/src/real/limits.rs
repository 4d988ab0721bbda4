//! The bounds on what is read and on the work that one point may take.

use crate::Format;

/// The most operations in one core, with its calls inlined. Nesting has no limit of its own.
pub const MAX_OPERATIONS: usize = 4_000_000;

/// The most words and lists in the text of one core. An operation that is bound to a name takes six.
pub const MAX_ITEMS: usize = 6 * MAX_OPERATIONS;

/// The most elements in the arrays that are one core's arguments.
pub const MAX_ELEMENTS: usize = 1_000_000;

/// Loops whose counts do not depend on the point are unrolled once for all points, if that takes at most so many steps of
/// a script. An operation takes about three.
pub const MAX_UNROLLED_AHEAD: usize = 300_000;

/// The most decimal digits of a result. MPFR takes some seconds for an exponential with so many.
pub const MAX_DIGITS: usize = 1_000_000;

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

/// The most work for one point, in the rough nanoseconds of [`work`](super::work). It covers a first pass in intervals
/// over [`MAX_OPERATIONS`] sums and products of 256 bits, at 544 each.
pub const MAX_WORK: u64 = 2_500_000_000;

/// The most bits that any operation gets for a result in `format`: 32,256 for `f64`, as in the tuning paper.
pub const fn max_precision(format: Format) -> u32 {
    512 * (format.precision() + 10)
}
