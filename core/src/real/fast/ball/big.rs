//! A ball of any precision, with an exponent of any size. MPFR does the arithmetic of its midpoint.

use std::cmp::Ordering;

use rug::float::Round;
use rug::ops::{AssignRound, NegAssign};
use rug::{Float, Integer, Rational};

use super::constants::{CLASSES, Cache, class};
use super::magnitude::{Magnitude, two_to};
use super::register::Register;
use super::scale::Scale;
use super::series::MAX_EXPONENT;
use super::{Ball, Constant, Lost, SMALL_BITS, Series, Small, Span, UNBOUNDED, Value, Whole};
use crate::real::interval::{Interval, Validity};
use crate::real::mpfr::{self, DOWN, UP};

/// Exponents beyond this move to `scale`, so that MPFR never overflows or underflows.
const MAX_EXPONENT_HERE: i64 = 1 << 24;
/// Arguments up to 2 to this power are reduced, as an angle or as a multiple of log 2.
const MAX_REDUCED: i64 = 40_000;

/// `(midpoint ± radius) · 2^scale`.
///
/// The midpoint is 0 or more than twice the radius. The scale is 0 unless the number is out of MPFR's easy reach.
#[derive(Clone, Debug)]
pub struct Big {
    midpoint: Register,
    radius: Magnitude,
    scale: Scale,
}

impl Big {
    /// From a midpoint that was rounded to nearest in the direction given, and the radius apart from that.
    #[inline]
    fn new((mut midpoint, direction): (Register, Ordering), mut radius: Magnitude, scale: Scale) -> Self {
        if let Some(exponent) = mpfr::exponent(&midpoint) {
            if direction.is_ne() {
                radius = radius.plus(Magnitude::power_of_two(exponent - i64::from(midpoint.prec()) - 1));
            }
            if radius.exponent > exponent - 2 {
                (radius, midpoint) = (radius.plus(Magnitude::of(&midpoint)), Register::zero());
            }
        }
        let is_moderate = mpfr::exponent(&midpoint).unwrap_or(radius.exponent).abs() < MAX_EXPONENT_HERE;
        if is_moderate && scale.is_zero() && (radius.exponent > -2 * MAX_EXPONENT_HERE || radius.is_zero()) {
            Self { midpoint, radius, scale }
        } else {
            Self { midpoint, radius, scale }.rescaled()
        }
    }

    /// A number that so many bits hold.
    fn exact<T>(bits: u32, value: T) -> Self
    where
        Float: AssignRound<T, Round = Round, Ordering = Ordering>,
    {
        Self::new((Register::nearest(bits, value).0, Ordering::Equal), Magnitude::ZERO, Scale::ZERO)
    }

    #[cold]
    fn rescaled(mut self) -> Self {
        if self.is_zero() {
            return Self { scale: Scale::ZERO, ..self };
        }
        let top = self.top();
        let total = Integer::from(self.scale.get() + top);
        let kept = total.to_i64().filter(|total| total.unsigned_abs() < MAX_EXPONENT_HERE as u64).unwrap_or(0);
        self.scale = (total - kept).into();
        *self.midpoint <<= (kept - top) as i32;
        self.radius = self.radius.shifted(kept - top);
        if !self.radius.is_zero() {
            self.radius.exponent = self.radius.exponent.max(kept - MAX_EXPONENT_HERE);
        }
        self
    }

    /// The exponent of the midpoint, or of the radius if that is all there is.
    #[inline]
    fn top(&self) -> i64 {
        mpfr::exponent(&self.midpoint).unwrap_or(self.radius.exponent)
    }

    pub fn literal(value: &Rational, bits: u32) -> Self {
        Self::new(Register::nearest(bits, value), Magnitude::ZERO, Scale::ZERO)
    }

    pub fn to_small(&self) -> Value<Small> {
        let (top, scale) = (self.top(), self.scale.short());
        if self.is_zero() || scale.abs() >= 1 << 49 {
            return match self.span() {
                Some(span) => Err(Lost::Far(span)),
                None if self.is_zero() => Ok(Small::ZERO),
                None if scale < 0 => Ok(Small::error(-(1 << 48))),
                None => Err(Lost::Wide),
            };
        }
        let mut words = if self.midpoint.is_zero() { &[] } else { mpfr::words(&self.midpoint) }.iter().rev();
        let [high, low] = [(); 2].map(|()| u128::from(words.next().copied().unwrap_or(0)));
        let is_cut = !self.radius.is_zero() || words.any(|&word| word != 0);
        let radius = self.radius.shifted(128 - top).to_f64() + f64::from(u8::from(is_cut));
        Ok(Small::new(self.midpoint.is_sign_negative(), high << 64 | low, top - 128 + scale, radius))
    }

    /// MPFR's root of the midpoint is far quicker than a logarithm and an exponential.
    pub fn cube_root(&self, bits: u32) -> Option<Self> {
        let size = Some(Magnitude::of(&self.midpoint)).filter(|size| !size.is_zero() && self.scale.is_zero())?;
        let root = Register::nearest(bits, self.midpoint.cbrt_ref());
        // With r < |a| / 2 the slope is at most 2^(2/3) / 3 < 0.53 times |∛a / a|.
        let radius = self.radius.over(size).times(Magnitude::of(&root.0));
        Some(Self::new(root, radius, Scale::ZERO))
    }

    fn sum(&self, other: &Self, subtract: bool, bits: u32) -> Self {
        if self.scale != other.scale {
            return self.sum_at_two_scales(other, subtract, bits);
        }
        let (a, b) = (&*self.midpoint, &*other.midpoint);
        // No more bits than make the sum exact, so that later operations on it are cheap.
        let needed = match (mpfr::exponent(a), mpfr::exponent(b)) {
            (Some(x), Some(y)) => x.max(y) + 1 - (x - i64::from(a.prec())).min(y - i64::from(b.prec())),
            _ => a.prec().max(b.prec()).into(),
        };
        let bits = needed.min(bits.into()) as u32;
        let sum = if subtract { Register::nearest(bits, a - b) } else { Register::nearest(bits, a + b) };
        Self::new(sum, self.radius.plus(other.radius), self.scale.clone())
    }

    #[cold]
    fn sum_at_two_scales(&self, other: &Self, subtract: bool, bits: u32) -> Self {
        let (first, second) = (self.clone(), other.clone().neg_if(subtract));
        let first_leads = second.is_zero() || (!first.is_zero() && first.scale.get() > second.scale.get());
        let (large, mut small) = if first_leads { (first, second) } else { (second, first) };
        let gap =
            large.scale.minus(&small.scale).get().to_i32().filter(|&gap| i64::from(gap).abs() < 4 * MAX_EXPONENT_HERE);
        match gap {
            _ if small.is_zero() => return large,
            Some(gap) => {
                *small.midpoint >>= gap;
                small.radius = small.radius.shifted(-i64::from(gap));
            }
            // At its own scale it is less than 2^(MAX_EXPONENT_HERE + 1).
            None => {
                (small.midpoint, small.radius) = (Register::zero(), Magnitude::power_of_two(1 - 3 * MAX_EXPONENT_HERE))
            }
        }
        large.sum(&Self { scale: large.scale.clone(), ..small }, false, bits)
    }

    /// k and r with x = k · unit + r, given 1 / unit. Any integer k makes that true.
    fn split(&self, unit: Constant, inverse: Constant, bits: u32) -> Value<(Integer, Self)> {
        if self.estimate().abs() < 0.34 {
            return Ok((Integer::new(), self.clone()));
        }
        if self.upper() > MAX_REDUCED || self.radius.exponent > 0 {
            return Err(Lost::Wide);
        }
        let long = bits + self.upper().max(0) as u32 + 8;
        let units = self.mul(&Self::constant(inverse, long), long);
        let k = Self::exact(units.midpoint.prec(), units.midpoint.round_ref());
        let rest = units.sub(&k, bits).mul(&Self::constant(unit, bits), bits);
        Ok((k.midpoint.to_integer().unwrap_or_default(), rest))
    }
}

impl From<&Small> for Big {
    fn from(small: &Small) -> Self {
        let (negative, mantissa, exponent, radius) = small.parts();
        let (here, scale) = if exponent.abs() < MAX_EXPONENT_HERE {
            (exponent, Scale::ZERO)
        } else {
            (0, Integer::from(exponent).into())
        };
        let bits = if mantissa as u64 == 0 { 64 } else { 128 };
        let size = Register::of_words(&[mantissa as u64, (mantissa >> 64) as u64], here, bits);
        Self::new(size, Magnitude::new(radius, here), scale).neg_if(negative)
    }
}

impl Ball for Big {
    type Power = Integer;

    const MAX_BITS: u32 = 40_000;

    fn dyadic(mantissa: i64, exponent: i64) -> Self {
        Self::from(&Small::dyadic(mantissa, exponent))
    }

    fn error(exponent: i64) -> Self {
        Self::from(&Small::error(exponent))
    }

    fn constant(constant: Constant, bits: u32) -> Self {
        static CACHES: [Cache<Float>; CLASSES] = [const { Cache::new() }; CLASSES];
        let (class, kept_bits) = class(bits);

        let kept = CACHES[class].get(constant.place(), || constant.compute(kept_bits));
        let radius = mpfr::exponent(kept)
            .map_or(Magnitude::ZERO, |exponent| Magnitude::power_of_two(exponent - i64::from(kept.prec())));
        Self::new(Register::nearest(bits, kept), radius, Scale::ZERO)
    }

    fn neg(mut self) -> Self {
        self.midpoint.neg_assign();
        self
    }

    fn shift(mut self, places: i64) -> Self {
        *self.midpoint <<= places as i32;
        Self::new((self.midpoint, Ordering::Equal), self.radius.shifted(places), self.scale)
    }

    fn add(&self, other: &Self, bits: u32) -> Self {
        self.sum(other, false, bits)
    }

    fn sub(&self, other: &Self, bits: u32) -> Self {
        self.sum(other, true, bits)
    }

    fn mul(&self, other: &Self, bits: u32) -> Self {
        let (a, b) = (&*self.midpoint, &*other.midpoint);
        // |xy − ab| ≤ |a| s + r (|b| + s).
        let radius = Magnitude::of(a).times(other.radius).plus(self.radius.times(Magnitude::of(b).plus(other.radius)));
        let scale = self.scale.plus(&other.scale);
        Self::new(Register::nearest(bits.min(a.prec() + b.prec()), a * b), radius, scale)
    }

    fn div(&self, other: &Self, bits: u32) -> Value<Self> {
        if other.midpoint.is_zero() {
            return Err(if other.is_zero() { Lost::Undefined } else { Lost::Wide });
        }
        let (a, b) = (Magnitude::of(&self.midpoint), Magnitude::of(&other.midpoint));
        // |x/y − a/b| ≤ (r + |a/b| s) / (|b| − s), and 1 / (1 − t) ≤ 1 + 2t for t = s / |b| ≤ ½.
        let t = other.radius.over(b);
        let radius = self.radius.plus(a.times(t)).over(b).times(Magnitude::power_of_two(0).plus(t.shifted(1)));
        let scale = self.scale.minus(&other.scale);
        Ok(Self::new(Register::nearest(bits, &*self.midpoint / &*other.midpoint), radius, scale))
    }

    fn sqrt(&self, bits: u32) -> Value<Self> {
        match self.sign() {
            Some(Ordering::Greater) => {}
            Some(Ordering::Equal) => return Ok(self.clone()),
            Some(Ordering::Less) => return Err(Lost::Undefined),
            None => return Err(Lost::Wide),
        }
        let doubled =
            self.scale.get().is_odd().then(|| Register::nearest(self.precision(), &*self.midpoint << 1_u32).0);
        let root = Register::nearest(bits, doubled.as_ref().unwrap_or(&self.midpoint).sqrt_ref());
        // With r < a / 2, |√x − √a| ≤ r / (√a + √(a/2)) < 0.586 · √a · r / a, and 0.6 allows for the rounded root.
        let radius =
            self.radius.over(Magnitude::of(&self.midpoint)).times(Magnitude::of(&root.0)).times(Magnitude::new(0.6, 0));
        Ok(Self::new(root, radius, self.scale.halved()))
    }

    fn series(&self, series: Series, bits: u32) -> Value<Self> {
        let (gap, length) = (-self.upper(), (bits + 16).div_ceil(64));
        if gap >= i64::from(bits) {
            // The slope is less than 1.
            let radius =
                if self.is_zero() { Magnitude::ZERO } else { Magnitude::power_of_two(-gap.min(MAX_EXPONENT_HERE)) };
            return Ok(Self::new(Register::nearest(2, 1), radius, Scale::ZERO));
        }
        if gap < -MAX_EXPONENT {
            return Err(Lost::Wide);
        }
        let (negative, size) =
            (self.midpoint.is_sign_negative(), mpfr::fraction_words(&self.midpoint, length as usize));
        let (sum, error) = series.sum_in_words(&size, negative, gap);
        // The argument's radius, its truncation, and the sum's own error.
        let radius = self.radius.plus(Magnitude::new(1.0 + error as f64, -64 * i64::from(length)));
        Ok(Self::new(Register::of_words(&sum, -64 * i64::from(length), bits), radius, Scale::ZERO))
    }

    fn by_small(&self, bits: u32, f: impl FnOnce(&Small) -> Value<Small>) -> Option<Self> {
        let result = (bits <= SMALL_BITS).then(|| f(&self.to_small()?)?.in_range())?;
        result.ok().as_ref().map(Self::from)
    }

    #[inline]
    fn upper(&self) -> i64 {
        match self.scale.short() {
            _ if self.is_zero() => -UNBOUNDED,
            scale if scale == UNBOUNDED / 2 => UNBOUNDED,
            scale => Magnitude::of(&self.midpoint).plus(self.radius).exponent + scale,
        }
    }

    #[inline]
    fn span(&self) -> Option<Span> {
        let exponent = mpfr::exponent(&self.midpoint)? + self.scale.short();
        Some(Span::new(self.midpoint.is_sign_negative(), exponent - 2, exponent + 1))
    }

    fn precision(&self) -> u32 {
        self.midpoint.prec()
    }

    fn accuracy(&self) -> i64 {
        if self.radius.is_zero() { UNBOUNDED } else { self.top() - self.radius.exponent }
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.midpoint.is_zero() && self.radius.is_zero()
    }

    fn estimate(&self) -> f64 {
        let Magnitude { fraction, exponent } = Magnitude::of(&self.midpoint);
        let size = fraction * two_to((exponent + self.scale.short()).clamp(-1000, 1000));
        if self.midpoint.is_sign_negative() { -size } else { size }
    }

    fn whole(&self) -> Option<Whole> {
        if !self.radius.is_zero() || !self.scale.is_zero() || !self.midpoint.is_integer() {
            return None;
        }
        Some(if self.top() <= 16 {
            Whole::Small(self.estimate() as i32)
        } else {
            Whole::Large { odd: mpfr::is_odd(&self.midpoint) }
        })
    }

    fn split_logs(&self, bits: u32) -> Value<(Integer, Self)> {
        self.split(Constant::Log2, Constant::OneOverLog2, bits)
    }

    fn split_turns(&self, bits: u32) -> Value<(u32, Self)> {
        self.split(Constant::HalfPi, Constant::TwoOverPi, bits).map(|(k, rest)| (k.mod_u(4), rest))
    }

    fn split_exponent(&self) -> (Self, Self) {
        let here = self.top() - i64::from(Magnitude::of(&self.midpoint).fraction < 0.75);
        let power = Integer::from(self.scale.get() + here);
        let mantissa = Register::nearest(self.precision(), &*self.midpoint >> here as i32);
        (
            Self::exact(power.significant_bits().max(2), &power),
            Self::new(mantissa, self.radius.shifted(-here), Scale::ZERO),
        )
    }

    fn times_two_to(self, power: Integer) -> Self {
        Self::new((self.midpoint, Ordering::Equal), self.radius, (power + self.scale.get()).into())
    }

    fn from_interval(interval: &Interval) -> Value<Self> {
        let (lo, hi) = interval.ends();
        match interval.validity() {
            Validity::Undefined => return Err(Lost::Undefined),
            Validity::Defined if lo.is_finite() && hi.is_finite() => {}
            _ => return Err(Lost::Wide),
        }
        // The lower end is the centre, which costs a bit of accuracy and needs no rounding.
        let mut width = Float::new(53);
        mpfr::sub(&mut width, hi, lo, UP);
        if width.is_infinite() {
            return Err(Lost::Wide);
        }
        Ok(Self::new(Register::nearest(lo.prec(), lo), Magnitude::of(&width), Scale::ZERO))
    }

    fn to_interval(&self) -> Interval {
        let radius =
            Float::with_val(53, self.radius.fraction) << self.radius.exponent.max(-4 * MAX_EXPONENT_HERE) as i32;
        // Enough bits that a tiny radius is not rounded up to a whole unit of the midpoint, within reason.
        let bits = self
            .midpoint
            .prec()
            .max(self.accuracy().clamp(0, Self::MAX_BITS.into()) as u32 * u32::from(!self.is_exact()))
            + 8;
        let [lo, hi] = [(mpfr::sub as mpfr::Binary, DOWN), (mpfr::add, UP)].map(|(operation, round)| {
            let mut end = Float::new(bits);
            operation(&mut end, &self.midpoint, &radius, round);
            mpfr::scale(&mut end, self.scale.short(), round);
            end
        });
        Interval::between(&lo, &hi)
    }
}
