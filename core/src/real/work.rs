//! The work that one point may take, and what each step costs.
//!
//! Costs are rough nanoseconds. They come from formulas and never from a clock, so that a point gives the same answer
//! on every machine. The times quoted are for one call of MPFR 4.2.2 on an x86-64 server.

use rug::{Float, Rational};

use super::erf::{SPARE_BITS, is_asymptotic, is_saturated};
use super::limits::{MAX_ANGLE_EXPONENT, MAX_WORK};
use super::mpfr;
use super::op::Op;

/// The work that is left. Every stage and pass pays from it before it computes.
#[derive(Clone, Copy, Debug)]
pub struct Budget(u64);

impl Budget {
    /// All that one point may take.
    pub const FULL: Budget = Budget(MAX_WORK);

    /// So much work.
    pub const fn new(work: u64) -> Self {
        Self(work)
    }

    /// How much is left.
    pub const fn left(self) -> u64 {
        self.0
    }

    /// Pays for some work, or takes nothing and says that it cannot.
    #[inline]
    #[must_use]
    pub fn pay(&mut self, work: u64) -> bool {
        self.0.checked_sub(work).map(|left| self.0 = left).is_some()
    }

    /// Lets `f` spend up to half of what is left.
    pub fn with_half<T>(&mut self, f: impl FnOnce(&mut Budget) -> T) -> T {
        let kept = self.0 / 2;
        self.0 -= kept;
        let result = f(self);
        self.0 += kept;
        result
    }
}

/// Planning one node, and looking at it in a pass.
pub const PLANNING: u64 = 30;

/// No budget covers even one product this long, and the formulas do not overflow below it.
const MAX_WORDS: u64 = 1 << 20;

#[inline]
fn words(bits: u64) -> u64 {
    bits.div_ceil(64).min(MAX_WORDS)
}

/// A sum or a copy. This also bounds memory: a full budget buys 21 million words at each end, or 330 MB.
#[inline]
pub fn linear(bits: u64) -> u64 {
    60 * words(bits)
}

/// A product, quotient or root of w words: 4 w^1.5. A root takes 1.9 µs at 4,400 bits and 40 µs at 32,256.
#[inline]
pub fn product(bits: u64) -> u64 {
    match words(bits) {
        words @ ..=4 => 8 * words,
        words => (16.0 * (words * words * words) as f64).sqrt() as u64,
    }
}

/// The slowest of exp, log, sin and atan takes 4.6 µs at 128 bits, 36 µs at 1,024, 0.2 ms at 4,400 and 4.6 ms at 32,256.
pub fn elementary(bits: u64) -> u64 {
    2500 + 110 * product(bits)
}

/// The first call at a precision computes Bernoulli numbers, and takes 1 ms at 1,024 bits and 33 ms at 4,400. That is
/// charged each time, since an answer must not depend on earlier points, but half to each end of an interval.
fn gamma(bits: u64) -> u64 {
    words(bits).pow(2).saturating_mul(4000 + 3 * product(bits)) / 2
}

/// A series for erf has up to about 4x² + bits / 4 terms, which may cancel log₂ e · x² bits. At x = 50 and 4,400 bits
/// MPFR's takes 59 ms.
fn erf_series(square: u64, bits: u64) -> u64 {
    let bits = bits + u64::from(SPARE_BITS);
    (4 * square + bits / 4).saturating_mul(300 + product(bits + 3 * square / 2))
}

/// Until x is large enough for the asymptotic series, erfc is 1 − erf x, which cancels log₂ e · x² more bits.
fn erf(op: Op, x: &Float, bits: u64) -> u64 {
    let (square, is_complement) = (x.to_f64().powi(2) as u64, op == Op::Erfc && *x > 0);
    match is_complement {
        true if !is_asymptotic(x, bits as u32) => erf_series(square, bits + 3 * square / 2),
        false if !is_saturated(x, bits as u32) => erf_series(square, bits),
        _ => erf_series(0, bits),
    }
}

/// How many bits a number agrees with a shorter one for: its longest run of equal bits, or its distance from zero.
///
/// A function of such a number is as close to a short number itself, and MPFR raises its own precision until it can
/// tell on which side. Runs within one word are not counted. For a number below 2^(−2 · bits) it has shortcuts.
fn closeness(x: &Float, bits: u64) -> u64 {
    let Some(exponent) = mpfr::exponent(x) else { return 0 };
    let (mut longest, mut run, mut above) = (0, 0, 1);
    for &word in mpfr::words(x).iter().rev() {
        let changes = word ^ (above << 63 | word >> 1);
        run += u64::from(changes.leading_zeros());
        if changes != 0 {
            (longest, run) = (longest.max(run), changes.trailing_zeros().into());
        }
        above = word & 1;
    }
    // Zeros at the end are no part of the number, but ones are.
    longest.max(run * above).max(u64::try_from(-exponent).ok().filter(|&depth| depth < 2 * bits).unwrap_or(0))
}

/// The cost of an operator that is like a sum or a product, whatever its operands are.
#[inline]
pub fn of_plain(op: Op, bits: u64) -> Option<u64> {
    match op {
        Op::Add | Op::Sub | Op::Fdim | Op::Pi => Some(linear(bits)),
        Op::Floor | Op::Ceil | Op::Trunc | Op::Round | Op::Nearbyint => Some(linear(bits)),
        Op::Mul | Op::Div | Op::Sqrt => Some(linear(bits) + product(bits)),
        Op::Fma | Op::Hypot | Op::Cbrt => Some(4 * (linear(bits) + product(bits))),
        _ => (op.accepts_infinity() || matches!(op, Op::Infinity | Op::Nan)).then(|| linear(bits)),
    }
}

/// The least that one end of an interval costs, for planning a pass before its operands are known.
pub fn at_least(op: Op, bits: u32) -> u64 {
    let bits = bits.into();
    of_plain(op, bits).unwrap_or_else(|| if op == Op::Pow { product(bits) } else { elementary(bits) })
}

/// One call of MPFR, for a result of `bits`. The first two operands count, up to `longest` bits of each.
#[inline]
pub fn of_call(op: Op, [x, y]: [&Float; 2], bits: u32, longest: u32) -> u64 {
    let bits = u64::from(bits.max(x.prec()).max(y.prec()).min(longest));
    of_plain(op, bits).unwrap_or_else(|| of_function(op, x, y, bits))
}

fn of_function(op: Op, x: &Float, y: &Float, bits: u64) -> u64 {
    let close = |x: &Float| closeness(x, bits).min(2 * bits);
    match op {
        Op::Erf | Op::Erfc => erf(op, x, bits),
        // Just below 1, two nested loops both climb: at 1,024 bits that takes as long as 6,300 do elsewhere. Left of
        // −2 lie zeros that no run of bits gives away.
        Op::Lgamma if *x < 1 => gamma(bits + 5 * close(x).max(if *x < -2 { bits / 4 } else { 0 })),
        Op::Tgamma | Op::Lgamma => gamma(bits + 3 * close(x) / 2),
        // A square and a product for each bit of a short whole exponent.
        Op::Pow if y.is_integer() && y.get_exp().is_none_or(|length| length <= 16) => {
            let length = mpfr::exponent(y).unwrap_or(0).unsigned_abs();
            linear(bits) + 2 * length * (linear(64) + product(bits + 2 * close(x)))
        }
        // A logarithm and an exponential. With both operands next to 1 it takes 50 times as long, and 9^1.5 · 2 = 54.
        Op::Pow => 2 * elementary(bits + 8 * close(x).max(close(y))),
        Op::Sin | Op::Cos | Op::Tan => {
            // An angle is reduced by a few divisions as long as its whole part.
            let whole = mpfr::exponent(x).filter(|whole| (0..=MAX_ANGLE_EXPONENT).contains(whole)).unwrap_or(0);
            elementary(bits + 4 * close(x)) + 8 * product(bits + whole.unsigned_abs())
        }
        // Next to 1, log10 takes 11 times as long, which is 5^1.5. That is the worst of these.
        _ => elementary(bits + 4 * close(x).max(close(y))),
    }
}

/// Rounding a literal: a division of all its words, for each word of the result.
pub fn of_literal(value: &Rational, bits: u32) -> u64 {
    let length = value.numer().significant_digits::<u64>() + value.denom().significant_digits::<u64>();
    2 * linear(bits.into()) + length as u64 * (2 + words(bits.into()))
}

/// One step in exact rationals. Its greatest common divisors cost about half as much as an elementary function.
pub fn of_exact(bits: u64) -> u64 {
    linear(bits) + 50 * product(bits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn closeness_is_the_distance_in_bits_to_a_shorter_number() {
        let gap = |places: u32| Float::with_val(2000, 1) >> places;
        for (x, expected) in [
            (Float::with_val(1000, 1), 0),
            (Float::with_val(1000, 1 + gap(700)), 700),
            (Float::with_val(1000, 1 - gap(700)), 700),
            (Float::with_val(1024, 1 - gap(1024)), 1024),
            (Float::with_val(1000, -3 - gap(100)), 100),
            (gap(1500), 1500),
            (gap(2500), 0),
        ] {
            assert!(closeness(&x, 1000).abs_diff(expected) <= 2, "{} for {expected}", closeness(&x, 1000));
        }
        assert!(closeness(&Float::with_val(1000, 2).sqrt(), 1000) < 20);
    }

    #[test]
    fn what_cannot_be_paid_for_takes_nothing_and_half_is_kept_back() {
        let mut budget = Budget::new(100);
        assert!(!budget.pay(101) && budget.pay(20));
        budget.with_half(|half| assert!(!half.pay(41) && half.pay(30)));
        assert_eq!(budget.left(), 50);
    }
}
