//! The shortest decimals of four floats, by the rule of `print::shortest`.
//!
//! The float is scaled so that its neighbours are 0.1 to 1 away. If the nearest whole number is within half of that gap, it
//! is the answer. Otherwise the answer is the nearest tenth.

use core::arch::x86_64::*;

use super::vector::*;
use crate::convert::powers::LOG10_2;
use crate::{Float, Format};

/// What is compared with a bound is within 2^−23.6 of its true value: the fraction is within 2^−27, and the tenths within
/// ten times that. About one random float in a million lies as near as this to a decision without being on it.
const MARGIN: f64 = 1.0 / (1 << 22) as f64;

const FRACTION: i64 = (1 << 52) - 1;

/// Four floats that are ready to be scaled.
#[derive(Clone, Copy)]
pub struct Unpacked {
    /// As doubles.
    pub floats: Words,
    /// The power of ten that scales each.
    power: [i32; 8],
    /// The float, times the power of two that the table has taken out of the power of ten.
    mantissa: Doubles,
}

/// Four scaled floats.
#[derive(Clone, Copy)]
pub struct Scaled {
    /// For an `f64`, about its first eight digits, and whether it has only 15 before its point and not 16.
    first: Words,
    is_short: Doubles,
    /// What is left without those eight, which may be negative.
    rest: Doubles,
    half_gap: Doubles,
}

/// The answers for `rest`.
#[derive(Clone, Copy)]
pub struct Rounded {
    tenths: Doubles,
    pub is_doubtful: bool,
}

/// Four of `0.d₁d₂…d₁₇ · 10^point`, where d₁ is 0 only for zero.
#[derive(Clone, Copy)]
pub struct Decimals {
    /// d₁ to d₈, as a number.
    pub first: Words,
    /// d₉ to d₁₆. For an `f32`, it is d₉ alone.
    pub second: Words,
    /// d₁₇.
    pub last: Words,
    pub point: Words,
}

avx2! {
    /// A zero is taken as 1 until the end.
    pub fn unpack<F: Float>(values: &[F; 4]) -> Unpacked {
        let floats = match F::FORMAT {
            Format::F64 => values.map(F::to_pattern).words(),
            _ => {
                let [a, b, c, d] = values.map(|value| f32::from_pattern(value.to_pattern()));
                bits(_mm256_cvtps_pd(_mm_setr_ps(a, b, c, d)))
            }
        };
        let places = F::FORMAT.precision() as i32 - 1;
        let biased = or(right64::<53>(left64::<1>(floats)), and(is_zero(floats), splat64(1023)));
        let gap_exponent = sub32(biased, splat32(1023 + places));
        let power = xor(_mm256_srai_epi32::<20>(_mm256_mul_epi32(gap_exponent, splat64(LOG10_2.into()))), splat32(-1));
        let mantissa = or(and(floats, splat64(FRACTION)), left64::<52>(add32(biased, log2_pow10(power))));
        Unpacked { floats, power: Lanes::of(power), mantissa: from_bits(mantissa) }
    }

    pub fn scale(format: Format, Unpacked { power, mantissa, .. }: &Unpacked) -> Scaled {
        let (high, low) = powers_of_ten([power[0], power[2], power[4], power[6]]);
        let binade = from_bits(and_not(splat64(FRACTION), bits(*mantissa)));
        let half_gap = mul(mul(binade, splat(1.0 / (1_u64 << format.precision()) as f64)), high);
        let product = mul(*mantissa, high);
        if format == Format::F32 {
            // It is under 2^24, so the product alone is within 2^−27.
            return Scaled { first: zero(), is_short: splat(0.0), rest: product, half_gap };
        }
        // The product is under 2^53, and with this it is within 2^−49 of the scaled float.
        let error = mul_add(*mantissa, low, mul_sub(*mantissa, high, product));
        // The answer has 16 digits before its point unless 10^15 is above the upper end of the float's interval.
        let is_short = less(add(error, half_gap), sub(splat(1e15), product));
        let first = round(mul(product, choose(is_short, splat(1e-7), splat(1e-8))));
        // The difference is exact. The sum is under 2^26 in size, so it is rounded by at most 2^−28.
        let rest = add(sub_mul(first, choose(is_short, splat(1e7), splat(1e8)), product), error);
        Scaled { first: bits(add(first, splat(ROUNDER))), is_short, rest, half_gap }
    }

    pub fn decide(format: Format, &Unpacked { floats, .. }: &Unpacked, &Scaled { rest, half_gap, .. }: &Scaled) -> Rounded {
        let whole = round(rest);
        let fraction = sub(rest, whole);
        let tenths = round(mul(fraction, splat(10.0)));
        let to_tie = sub(splat(0.5), abs(mul_sub(fraction, splat(10.0), tenths)));
        let is_inside = less(abs(fraction), half_gap);
        let is_close = or(bits(less(abs(sub(abs(fraction), half_gap)), splat(MARGIN))), bits(unless(is_inside, less(to_tie, splat(MARGIN)))));

        // Below a power of two the gap is half as wide, but a whole number within 1/64 still reads back.
        let is_uneven = and(equal64(left64::<12>(floats), zero()), bits(less(splat(1.0 / 64.0), abs(fraction))));
        let (size, least_normal) = (abs(from_bits(floats)), f64::from_bits(((1025 - format.max_exponent()) as u64) << 52));
        let is_normal = and_not(bits(less(size, splat(least_normal))), bits(less(size, splat(f64::INFINITY))));
        let is_sure = and_not(or(is_close, is_uneven), or(is_normal, is_zero(floats)));
        let tenths = mul_add(whole, splat(10.0), unless(is_inside, tenths));
        Rounded { tenths, is_doubtful: top_bits(is_sure) != u32::MAX }
    }

    pub fn align(format: Format, unpacked: &Unpacked, scaled: &Scaled, &Rounded { tenths, .. }: &Rounded) -> Decimals {
        let (first, second, last, whole_digits);
        if format == Format::F64 {
            let borrows = less(tenths, splat(0.0));
            let nine = mul_add(tenths, choose(scaled.is_short, splat(10.0), splat(1.0)), masked(borrows, splat(1e9)));
            (second, last) = split_last(nine);
            (first, whole_digits) = (add32(scaled.first, bits(borrows)), add32(splat32(16), bits(scaled.is_short)));
        } else {
            let (lacks_one, lacks_two) = (less(tenths, splat(1e8)), less(tenths, splat(1e7)));
            (first, second) = split_last(mul(tenths, choose(lacks_two, splat(100.0), choose(lacks_one, splat(10.0), splat(1.0)))));
            (last, whole_digits) = (zero(), add32(add32(splat32(8), bits(lacks_one)), bits(lacks_two)));
        }
        Decimals { first: and_not(is_zero(unpacked.floats), first), second, last, point: sub32(whole_digits, unpacked.power.words()) }
    }

    fn is_zero(floats: Words) -> Words {
        equal64(left64::<1>(floats), zero())
    }

    /// The tens and the last digit of a whole number under 10^9. The digit fills its lane.
    fn split_last(number: Doubles) -> (Words, Words) {
        let tens = mul_add(sub(number, splat(4.5)), splat(0.1), splat(ROUNDER));
        let last = sub_mul(sub(tens, splat(ROUNDER)), splat(10.0), add(number, splat(ROUNDER)));
        (bits(tens), and(bits(last), splat64(0xF)))
    }
}
