//! Balls: a midpoint, and a radius within which the true value lies. `Small` has a fixed size and `Big` any
//! precision. Every function is written once, on the few operations here, and takes its error bound from them.

mod big;
mod constants;
mod magnitude;
mod register;
mod scale;
mod series;
mod small;
mod words;

use std::cmp::Ordering;

pub use big::Big;
pub use constants::{Constant, STEP_BITS, Table};
pub use series::Series;
pub use small::Small;

use crate::real::interval::Interval;

/// Stands for an exponent with no bound. A span's real bounds stay within a quarter of it, and a ball's
/// within about half, so adding a real one never brings it back into range.
pub const UNBOUNDED: i64 = 1 << 61;

/// The relative precision that a function in [`Small`] balls can be trusted to reach.
pub const SMALL_BITS: u32 = 96;

/// Why an operation has no ball.
#[derive(Clone, Copy, Debug)]
pub enum Lost {
    /// It is defined, and its sign and a bound on its size are known.
    Far(Span),
    /// Nothing is known at this precision, not even that it is defined.
    Wide,
    /// Balls do not do this at any precision.
    Beyond,
    /// It is proved undefined.
    Undefined,
}

pub type Value<B> = Result<B, Lost>;

/// A number that is not zero, with 2^lower ≤ |x| ≤ 2^upper. Either bound may be [`UNBOUNDED`].
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub negative: bool,
    pub lower: i64,
    pub upper: i64,
}

/// An integer's value, as far as `pow` needs it.
#[derive(Clone, Copy)]
pub enum Whole {
    Small(i32),
    Large { odd: bool },
}

/// Arithmetic that encloses. `bits` is the relative precision wanted, which a fixed size may ignore.
pub trait Ball: Clone {
    /// An exponent of two.
    type Power;

    /// The most bits that are worth asking for.
    const MAX_BITS: u32;

    /// Exactly `mantissa · 2^exponent`.
    fn dyadic(mantissa: i64, exponent: i64) -> Self;
    /// 0 ± 2^exponent.
    fn error(exponent: i64) -> Self;
    fn constant(constant: Constant, bits: u32) -> Self;

    fn neg(self) -> Self;
    /// Times 2^places, for a few places.
    fn shift(self, places: i64) -> Self;
    fn add(&self, other: &Self, bits: u32) -> Self;
    fn sub(&self, other: &Self, bits: u32) -> Self;
    fn mul(&self, other: &Self, bits: u32) -> Self;
    fn div(&self, other: &Self, bits: u32) -> Value<Self>;
    fn sqrt(&self, bits: u32) -> Value<Self>;
    /// The series at this argument, which must be less than 2^−6.
    fn series(&self, series: Series, bits: u32) -> Value<Self>;

    /// `f` of this number by way of the fixed size, if that gives `bits` and is quicker.
    #[inline]
    fn by_small(&self, _bits: u32, _f: impl FnOnce(&Small) -> Value<Small>) -> Option<Self> {
        None
    }

    /// Every member is less than 2 to this power in magnitude, unless it is [`UNBOUNDED`].
    fn upper(&self) -> i64;
    /// Its sign and size, if it does not come near zero.
    fn span(&self) -> Option<Span>;
    /// About how many bits the radius lies below `upper`. Only an exact number has [`UNBOUNDED`].
    fn accuracy(&self) -> i64;
    /// The bits in its midpoint.
    fn precision(&self) -> u32;
    fn is_zero(&self) -> bool;
    /// Roughly the midpoint. It guides choices, and no bound rests on it.
    fn estimate(&self) -> f64;
    /// The value, if it is exactly an integer.
    fn whole(&self) -> Option<Whole>;

    /// k and r with x = k · log 2 + r, and |r| about log 2 / 2 at most.
    fn split_logs(&self, bits: u32) -> Value<(Self::Power, Self)>;
    /// k mod 4 and r with x = k · π / 2 + r, and |r| about π / 4 at most.
    fn split_turns(&self, bits: u32) -> Value<(u32, Self)>;
    /// k and m with x = 2^k · m, and the midpoint of |m| from 0.75 to 1.5.
    fn split_exponent(&self) -> (Self, Self);
    fn times_two_to(self, power: Self::Power) -> Self;

    fn from_interval(interval: &Interval) -> Value<Self>;
    fn to_interval(&self) -> Interval;

    #[inline]
    fn integer(value: i64) -> Self {
        Self::dyadic(value, 0)
    }

    #[inline]
    fn is_exact(&self) -> bool {
        self.accuracy() == UNBOUNDED
    }

    /// How every member compares with zero, if all do alike.
    #[inline]
    fn sign(&self) -> Option<Ordering> {
        match self.span() {
            Some(span) => Some(if span.negative { Ordering::Less } else { Ordering::Greater }),
            None => self.is_zero().then_some(Ordering::Equal),
        }
    }

    #[inline]
    fn neg_if(self, negate: bool) -> Self {
        if negate { self.neg() } else { self }
    }

    /// ||x| − |m|| ≤ |x − m|, so the radius stays, whatever the signs within the ball.
    #[inline]
    fn abs(self) -> Self {
        let negative = self.estimate().is_sign_negative();
        self.neg_if(negative)
    }
}

impl Span {
    /// The same bounds, with those that are out of range made safe.
    pub fn new(negative: bool, lower: i64, upper: i64) -> Self {
        const LIMIT: i64 = UNBOUNDED / 4;
        Self {
            negative,
            lower: if lower < -LIMIT { -UNBOUNDED } else { lower.min(LIMIT) },
            upper: if upper > LIMIT { UNBOUNDED } else { upper.max(-LIMIT) },
        }
    }
}
