//! A ball with a mantissa of two words, which needs no allocation. Errors are counted in units of its last place.

use std::hint::select_unpredictable;
use std::sync::LazyLock;

use rug::integer::Order;

use super::constants::Cache;
use super::magnitude::{ROUND_UP, exponent_of, two_to};
use super::series::{MAX_EXPONENT, high_product};
use super::{Ball, Big, Constant, Lost, Series, Span, UNBOUNDED, Value, Whole};
use crate::Direction;
use crate::format::{Binary, Format};
use crate::real::interval::Interval;
use crate::real::range::DefaultRange;

/// What series aim for. A few more terms would rarely settle anything more.
const SERIES_BITS: i64 = 108;
/// Angles up to 2 to this power are reduced here.
const MAX_ANGLE: i64 = 4096;
/// The exponent of an exact zero, below any other.
const ZERO_EXPONENT: i64 = -UNBOUNDED;

/// `±(mantissa ± radius) · 2^exponent`.
///
/// Either the mantissa's top bit is set and the radius is 0 or in [2^−8, 2^126), or the mantissa is 0 and the radius
/// is 0 or in [2^127, 2^128). So a ball that is not centred on zero stays within half its midpoint of it.
#[derive(Clone, Copy, Debug)]
pub struct Small {
    high: u64,
    low: u64,
    exponent: i64,
    radius: f64,
    negative: bool,
}

impl Small {
    pub const ZERO: Small = Small { high: 0, low: 0, exponent: ZERO_EXPONENT, radius: 0.0, negative: false };

    /// Normalises any mantissa, with a radius that is 0 or in [2^−8, 2^600) and is rounded up here.
    #[inline(always)]
    pub(super) fn new(negative: bool, mantissa: u128, exponent: i64, radius: f64) -> Self {
        let zeros = mantissa.leading_zeros();
        Self::shifted(negative, mantissa.wrapping_shl(zeros), exponent, radius, zeros)
    }

    /// The same for a mantissa that has been moved up by `places` already.
    #[inline(always)]
    fn shifted(negative: bool, mantissa: u128, exponent: i64, radius: f64, places: u32) -> Self {
        let (exponent, radius) = (exponent - i64::from(places), radius * (ROUND_UP * two_to(places.into())));
        if mantissa >> 127 == 0 || radius >= two_to(126) {
            return Self::around_zero(if mantissa == 0 { radius } else { radius + two_to(128) }, exponent);
        }
        Self { high: (mantissa >> 64) as u64, low: mantissa as u64, exponent, radius, negative }
    }

    #[cold]
    fn around_zero(radius: f64, exponent: i64) -> Self {
        if radius == 0.0 {
            return Self::ZERO;
        }
        let (radius, places) = (radius * ROUND_UP, 128 - exponent_of(radius * ROUND_UP));
        Self { exponent: exponent - places, radius: radius * two_to(places), ..Self::ZERO }
    }

    /// Only a finite double is a real number.
    #[inline]
    pub fn argument(value: f64) -> Value<Self> {
        let (negative, magnitude) = Format::F64.split(value.to_bits());
        let Binary { mantissa, exponent } = Format::F64.unpack(magnitude);
        if value.is_finite() { Ok(Self::word(negative, mantissa, exponent.into())) } else { Err(Lost::Undefined) }
    }

    #[inline(always)]
    fn word(negative: bool, mantissa: u64, exponent: i64) -> Self {
        if mantissa == 0 {
            return Self::ZERO;
        }
        let zeros = mantissa.leading_zeros();
        Self { high: mantissa << zeros, low: 0, exponent: exponent - 64 - i64::from(zeros), radius: 0.0, negative }
    }

    #[inline(always)]
    pub(super) fn parts(&self) -> (bool, u128, i64, f64) {
        (self.negative, self.mantissa(), self.exponent, self.radius)
    }

    #[inline(always)]
    fn mantissa(&self) -> u128 {
        u128::from(self.high) << 64 | u128::from(self.low)
    }

    /// The mantissa over 2^128, to within 2^−52 of itself, which rounding a radius up makes good.
    #[inline(always)]
    fn fraction(&self) -> f64 {
        (self.high >> 1) as i64 as f64 * two_to(-63)
    }

    /// Whether both are exact, and equal but for their signs.
    #[inline(always)]
    pub fn is_exactly_size_of(&self, other: &Self) -> bool {
        (self.high, self.low, self.exponent, self.radius + other.radius) == (other.high, other.low, other.exponent, 0.0)
    }

    /// `split_turns` for the angle x · π / `parts`, if x is exact. Whole turns are taken off x, so no long π is needed.
    pub fn split_parts(&self, parts: u32) -> Option<(u32, Self)> {
        let (turn, mantissa) = (2 * u128::from(parts), Some(self.mantissa()).filter(|_| self.radius == 0.0)?);
        let rest = match u64::try_from(self.exponent) {
            Ok(exponent) => {
                let power = (0..64).rev().skip(exponent.leading_zeros() as usize);
                let power = power.fold(1, |power, bit| ((power * power) << (exponent >> bit & 1)) % turn);
                Self::new(self.negative, mantissa % turn * power % turn, 0, 0.0)
            }
            Err(_) if -self.exponent <= i64::from(turn.leading_zeros()) => {
                Self::new(self.negative, mantissa % (turn << -self.exponent), self.exponent, 0.0)
            }
            // It is less than two turns.
            Err(_) => *self,
        };
        let (quarters, parts) = (nearest_integer(rest.estimate() * 2.0 / f64::from(parts)), i64::from(parts));
        let rest = if quarters == 0 { rest } else { rest.sub(&Self::dyadic(quarters * parts, -1), 0) };
        let angle = rest.mul(&Self::constant(Constant::HalfPi, 0), 0).div(&Self::dyadic(parts, -1), 0).ok()?;
        Some((quarters.rem_euclid(4) as u32, angle))
    }

    /// Keeps exponents far from overflow. Every result must pass through this before it is used again.
    #[inline(always)]
    pub fn in_range(self) -> Value<Self> {
        if self.exponent.unsigned_abs() < 1 << 50 || self.is_zero() { Ok(self) } else { self.out_of_range() }
    }

    #[cold]
    fn out_of_range(self) -> Value<Self> {
        match self.span() {
            Some(span) => Err(Lost::Far(span)),
            None if self.exponent < 0 => Ok(Self::error(-(1 << 49))),
            None => Err(Lost::Wide),
        }
    }

    /// The float that every member rounds to, if there is one.
    #[inline]
    pub fn round(&self, format: Format, direction: Direction) -> Option<f64> {
        if self.high == 0 {
            let is_inward = matches!(direction, Direction::NearestEven | Direction::ToZero);
            return (self.upper() < i64::from(format.min_exponent()) && (is_inward || self.is_zero())).then_some(0.0);
        }
        // The ends, halved to leave room and cut to a word with a sticky bit. An inexact end moves out to a
        // multiple of 2^64, which is further than the sticky bit can move it.
        let reach =
            if self.radius == 0.0 { 0 } else { u128::from((self.radius * two_to(-65)) as i64 as u64 + 1) << 64 };
        let (half, exponent) =
            (self.mantissa() >> 1 | u128::from(self.low & 1), (self.exponent + 65).clamp(-2000, 2000) as i32);
        let [below, above] = [half - reach, half + reach]
            .map(|end| Binary { mantissa: (end >> 64) as u64 | u64::from(end as u64 != 0), exponent })
            .map(|end| format.rounded(end, direction, self.negative));
        (below == above).then(|| format.to_f64(format.signed(self.negative && below != 0, below)))
    }

    #[inline(always)]
    fn sum(&self, other: &Self, other_negative: bool) -> Self {
        let swap = self.exponent < other.exponent;
        let (large, small) = select_unpredictable(swap, (other, self), (self, other));
        let negative = select_unpredictable(swap, other_negative, self.negative);
        // Both move down two more places, to leave room for a carry and a sign.
        let gap = (large.exponent - small.exponent).min(200) as u32;
        let (first, second) = (large.mantissa() >> 2, (small.mantissa() >> 2).unbounded_shr(gap));
        let flip = u128::from(self.negative != other_negative).wrapping_neg();
        let total = first.wrapping_add((second ^ flip).wrapping_sub(flip)) as i128;
        // Each truncation loses less than a unit. The same two units keep a radius from becoming minute.
        let is_cut = (large.low | small.low) & 3 != 0 || second.unbounded_shl(gap) != small.mantissa() >> 2;
        let carried = (large.radius + small.radius * two_to(-i64::from(gap))) * 0.25;
        let radius = carried + f64::from(2 * u8::from(is_cut | (carried != 0.0)));
        Self::new(negative ^ (total < 0), total.unsigned_abs(), large.exponent + 2, radius)
    }
}

impl Ball for Small {
    type Power = i64;

    const MAX_BITS: u32 = 128;

    #[inline(always)]
    fn dyadic(mantissa: i64, exponent: i64) -> Self {
        Self::word(mantissa < 0, mantissa.unsigned_abs(), exponent)
    }

    fn error(exponent: i64) -> Self {
        Self { exponent: exponent - 127, radius: two_to(127), ..Self::ZERO }
    }

    #[inline]
    fn constant(constant: Constant, _: u32) -> Self {
        static CACHE: Cache<Small> = Cache::new();
        *CACHE.get(constant.place(), || {
            let _range = DefaultRange::enter();
            Big::constant(constant, 192).to_small().unwrap_or_else(|_| unreachable!("it is moderate"))
        })
    }

    #[inline(always)]
    fn neg(self) -> Self {
        self.neg_if(true)
    }

    #[inline(always)]
    fn neg_if(self, negate: bool) -> Self {
        Self { negative: self.negative ^ negate, ..self }
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self { negative: false, ..self }
    }

    #[inline(always)]
    fn shift(self, places: i64) -> Self {
        Self { exponent: self.exponent + places, ..self }
    }

    #[inline(always)]
    fn add(&self, other: &Self, _: u32) -> Self {
        self.sum(other, other.negative)
    }

    #[inline(always)]
    fn sub(&self, other: &Self, _: u32) -> Self {
        self.sum(other, !other.negative)
    }

    #[inline(always)]
    fn mul(&self, other: &Self, _: u32) -> Self {
        let product = high_product(self.mantissa(), other.mantissa());
        let dropped = self.high.wrapping_mul(other.low) | self.low.wrapping_mul(other.high) | self.low.min(other.low);
        // |xy − ab| ≤ |a| s + |b| r + r s, and the truncated product loses less than 3.
        let carried = self.fraction() * other.radius + self.radius * (other.fraction() + other.radius * two_to(-128));
        let radius = carried + f64::from(3 * u8::from((dropped != 0) | (carried != 0.0)));
        let places = (product >> 127) as u32 ^ 1;
        let mantissa = select_unpredictable(places == 0, product, product << 1);
        Self::shifted(self.negative ^ other.negative, mantissa, self.exponent + other.exponent + 128, radius, places)
    }

    #[inline]
    fn div(&self, other: &Self, _: u32) -> Value<Self> {
        if other.high == 0 {
            return Err(if other.is_zero() { Lost::Undefined } else { Lost::Wide });
        }
        // Long division of half the dividend by the divisor's high word. The lost bit and the remainder cost 1 each.
        let (dividend, divisor) = (self.mantissa() >> 1, u128::from(other.high));
        let first = (dividend / divisor) as u64;
        let rest = (dividend - u128::from(first) * divisor) << 64;
        let second = (rest / divisor) as u64;
        let mut quotient = u128::from(first) << 64 | u128::from(second);
        let is_cut = (self.low & 1) | other.low | second.wrapping_mul(other.high) != 0;
        if other.low != 0 {
            // q / (1 + δ) = q − qδ + less than 4, where δ < 2^−63. Leaving `second` out of qδ costs under 2, and so does
            // truncating it. In all that is under 12.
            quotient -= 2 * (((u128::from(first) * u128::from(other.low)) >> 1) / divisor);
        }
        // |x/y − a/b| ≤ (r + |a/b| s) / (|b| − s), where s < |b| / 2.
        let least = other.fraction() - other.radius * two_to(-128);
        let carried = (self.radius + (first >> 1) as i64 as f64 * two_to(-62) * other.radius) * (0.5 / least);
        let radius = carried + f64::from(12 * u8::from(is_cut | (carried != 0.0)));
        Ok(Self::new(self.negative ^ other.negative, quotient, self.exponent - other.exponent - 127, radius))
    }

    #[inline]
    fn sqrt(&self, _: u32) -> Value<Self> {
        if self.high == 0 || self.negative {
            return if self.is_zero() {
                Ok(Self::ZERO)
            } else {
                Err(if self.high == 0 { Lost::Wide } else { Lost::Undefined })
            };
        }
        let odd = self.exponent & 1;
        let square = self.mantissa() >> odd;
        // One step of Newton's method from a double's root gives the integer root, or one more.
        let guess = u128::from((((square >> 65) as i64 as f64 * 2.0).sqrt() * two_to(30)) as i64 as u64) << 2;
        let root = ((guess + square / guess) / 2).min(u64::MAX.into());
        let root = root - u128::from(root * root > square);
        // A second step overshoots by at most 1 and is truncated by under 1. The bit lost to `odd` costs at most 1.
        let rest = square - root * root;
        let mantissa = (root << 64).saturating_add((rest << 63) / root);
        // With r < a / 2, |√x − √a| ≤ r / (√a + √(a/2)) < 0.6 · √a · r / a.
        let carried = 0.6 * self.radius * ((root >> 1) as i64 as f64 * two_to(-63) / self.fraction());
        let radius = carried + f64::from(4 * u8::from((rest != 0) | (self.low & odd as u64 != 0) | (carried != 0.0)));
        Ok(Self::shifted(false, mantissa, (self.exponent + odd - 128) / 2, radius, 0))
    }

    #[inline]
    fn series(&self, series: Series, _: u32) -> Value<Self> {
        const ONE: u128 = 1 << 127;
        let gap = -self.upper();
        if gap >= 127 {
            // The slope is less than 1.
            return Ok(Self::shifted(false, ONE, -127, f64::from(u8::from(!self.is_zero())), 0));
        }
        if gap < -MAX_EXPONENT {
            return Err(Lost::Wide);
        }
        let places = -128 - self.exponent;
        let rest = series.sum_in_two_words(self.mantissa() >> places, self.negative, gap, SERIES_BITS) >> 1;
        // In units of 2^−127: the argument's radius and truncation, the sum's 5 halves and its own halving, and the tail.
        let radius = self.radius * two_to(-places - 1) + (4.0 + two_to(128 - SERIES_BITS));
        Ok(Self::new(false, select_unpredictable(self.negative, ONE - rest, ONE + rest), -127, radius))
    }

    #[inline(always)]
    fn upper(&self) -> i64 {
        self.exponent + 128 + i64::from(self.fraction() + self.radius * two_to(-128) > 0.999)
    }

    #[inline(always)]
    fn span(&self) -> Option<Span> {
        (self.high != 0).then(|| Span::new(self.negative, self.exponent + 126, self.exponent + 129))
    }

    fn precision(&self) -> u32 {
        Self::MAX_BITS
    }

    #[inline]
    fn accuracy(&self) -> i64 {
        if self.radius == 0.0 { UNBOUNDED } else { 128 - exponent_of(self.radius) }
    }

    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.high == 0 && self.radius == 0.0
    }

    #[inline(always)]
    fn estimate(&self) -> f64 {
        let size = self.fraction() * two_to((self.exponent + 128).clamp(-1000, 1000));
        f64::from_bits(size.to_bits() | u64::from(self.negative) << 63)
    }

    #[inline]
    fn whole(&self) -> Option<Whole> {
        let last = self.exponent + i64::from(self.mantissa().trailing_zeros());
        match (self.radius == 0.0, self.high) {
            (true, 0) => Some(Whole::Small(0)),
            (true, _) if last >= 0 && self.exponent <= -112 => Some(Whole::Small(self.estimate() as i32)),
            (true, _) if last >= 0 => Some(Whole::Large { odd: last == 0 }),
            _ => None,
        }
    }

    #[inline]
    fn split_logs(&self, bits: u32) -> Value<(i64, Self)> {
        if self.upper() > 40 {
            return Err(Lost::Wide);
        }
        let k = nearest_integer(self.estimate() * std::f64::consts::LOG2_E);
        Ok((k, self.sub(&Self::constant(Constant::Log2, bits).mul(&Self::integer(k), bits), bits)))
    }

    /// By Payne and Hanek's method: only 256 bits of 2 / π matter to x · 2 / π mod 4.
    #[inline]
    fn split_turns(&self, bits: u32) -> Value<(u32, Self)> {
        /// 2 / π from its 2^191 bit down, most significant word first.
        static DIGITS: LazyLock<Vec<u64>> = LazyLock::new(|| {
            const BITS: u32 = MAX_ANGLE as u32 + 384;
            let _range = DefaultRange::enter();
            let digits = (Constant::TwoOverPi.compute(BITS + 64) << BITS).to_integer().unwrap_or_default();
            [vec![0; 3], digits.to_digits(Order::Msf)].concat()
        });
        if self.estimate().abs() < 0.79 {
            return Ok((0, *self));
        }
        if self.upper() > MAX_ANGLE || (self.radius != 0.0 && exponent_of(self.radius) + self.exponent > 0) {
            return Err(Lost::Wide);
        }
        // The window is ⌊2^(exponent + 254) · 2 / π⌋ mod 2^256. Earlier bits add multiples of 4.
        let (index, offset) = ((self.exponent + 190) as usize / 64, (self.exponent + 190) as u32 % 64);
        let words = &DIGITS[index..index + 5];
        let word = |at: usize| (u128::from(words[at]) << 64 | u128::from(words[at + 1])) << offset >> 64;
        let (first, second) = (word(0) << 64 | word(1), word(2) << 64 | word(3));
        // In units of 2^−126, the later bits would add under 1, and the truncated product loses under 3.
        let turns = self.mantissa().wrapping_mul(first).wrapping_add(high_product(self.mantissa(), second));
        let (quadrant, rest) = ((turns.wrapping_add(1 << 125) >> 126) as u32, (turns << 2) as i128 >> 2);
        let radius = 5.0 + self.radius * two_to((self.exponent + 126).min(200));
        let rest = Self::new(self.negative ^ (rest < 0), rest.unsigned_abs(), -126, radius);
        Ok((
            if self.negative { quadrant.wrapping_neg() % 4 } else { quadrant },
            rest.mul(&Self::constant(Constant::HalfPi, bits), bits),
        ))
    }

    #[inline]
    fn split_exponent(&self) -> (Self, Self) {
        let power = self.exponent + 127 + (self.high >> 62 & 1) as i64;
        (Self::integer(power), self.shift(-power))
    }

    #[inline]
    fn times_two_to(self, power: i64) -> Self {
        self.shift(power)
    }

    fn from_interval(interval: &Interval) -> Value<Self> {
        Big::from_interval(interval)?.to_small()
    }

    fn to_interval(&self) -> Interval {
        Big::from(self).to_interval()
    }
}

#[inline(always)]
fn nearest_integer(x: f64) -> i64 {
    (x + 0.5_f64.copysign(x)) as i64
}
