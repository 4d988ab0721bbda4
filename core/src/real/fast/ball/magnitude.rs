//! Bounds on magnitudes: a double's mantissa with a wide exponent, always rounded up.

use rug::Float;

use crate::real::mpfr;

/// A few operations on doubles, each rounded to nearest, lose less than this factor makes up for.
pub const ROUND_UP: f64 = 1.0 + 1.0 / (1_u64 << 48) as f64;

/// 2^exponent, for an exponent from −1022 to 1023.
#[inline(always)]
pub const fn two_to(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// ⌊log₂ x⌋ + 1, for a positive normal double.
#[inline(always)]
pub fn exponent_of(x: f64) -> i64 {
    (x.to_bits() >> 52) as i64 - 1022
}

/// `fraction · 2^exponent`, with the fraction in [½, 1), or zero.
#[derive(Clone, Copy, Debug)]
pub struct Magnitude {
    pub fraction: f64,
    pub exponent: i64,
}

impl Magnitude {
    pub const ZERO: Magnitude = Magnitude { fraction: 0.0, exponent: i64::MIN / 4 };

    /// Exactly `value · 2^exponent`.
    #[inline]
    pub fn new(value: f64, exponent: i64) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        Self { fraction: value * two_to(-exponent_of(value)), exponent: exponent + exponent_of(value) }
    }

    #[inline]
    pub fn power_of_two(exponent: i64) -> Self {
        Self { fraction: 0.5, exponent: exponent + 1 }
    }

    /// |x|, to within 2^−52 of itself either way, which the next operation's rounding up makes good.
    #[inline]
    pub fn of(x: &Float) -> Self {
        mpfr::exponent(x).map_or(Self::ZERO, |exponent| {
            let top = mpfr::words(x).last().map_or(0, |word| word >> 11);
            Self { fraction: top as i64 as f64 * two_to(-53), exponent }
        })
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.fraction == 0.0
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        let scale = two_to((small.exponent - large.exponent).max(-100));
        Self::new((large.fraction + small.fraction * scale) * ROUND_UP, large.exponent)
    }

    #[inline]
    pub fn times(self, other: Self) -> Self {
        Self::new(self.fraction * other.fraction * ROUND_UP, self.exponent + other.exponent)
    }

    /// The divisor must not be zero.
    #[inline]
    pub fn over(self, other: Self) -> Self {
        Self::new(self.fraction / other.fraction * ROUND_UP, self.exponent - other.exponent)
    }

    #[inline]
    pub fn shifted(self, places: i64) -> Self {
        if self.is_zero() { self } else { Self { exponent: self.exponent + places, ..self } }
    }

    /// As a double, rounded up if it is tiny. It must be less than 2^1000.
    #[inline]
    pub fn to_f64(self) -> f64 {
        self.fraction * two_to(self.exponent.max(-200))
    }
}
