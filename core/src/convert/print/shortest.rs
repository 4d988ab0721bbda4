//! The decimal with the fewest digits that reads back as a given float, and the closest such.
//!
//! Scale so that the interval which reads back is between 1 and 10 wide. It then holds at most one multiple of 10,
//! which is the shortest if it is there, and otherwise the answer is the integer nearest the float.

use core::hint::select_unpredictable;

use crate::convert::powers::{Power, TENS, log2_pow10, log10_pow2, log10_three_quarters_pow2};
use crate::convert::scale::scale;
use crate::format::{Binary, Format};

/// `0.d₁d₂…d₁₇ · 10^point`, where d₁ is not zero and the last digits may be.
#[derive(Clone, Copy)]
pub struct Decimal {
    /// d₁ to d₁₆.
    pub sixteen: u64,
    /// d₁₇.
    pub last: u8,
    pub point: i32,
}

impl Decimal {
    /// `digits · 10^power`, for one to sixteen digits.
    #[inline(always)]
    pub fn short(digits: u64, power: i32) -> Self {
        // 1233 / 2^12 ≈ log₁₀ 2, so this is the count of digits or one less.
        let about = ((digits.ilog2() + 1) * 1233) as usize >> 12;
        let count = about + usize::from(digits >= TENS[about]);
        Self { sixteen: digits * TENS[16 - count], last: 0, point: power + count as i32 }
    }

    /// `(10 · tens + last) · 10^power`, where `tens` has fifteen or sixteen digits.
    #[inline(always)]
    fn long(tens: u64, last: u64, power: i32) -> Self {
        let is_full = tens >= TENS[15];
        Self {
            sixteen: select_unpredictable(is_full, tens, 10 * tens + last),
            last: select_unpredictable(is_full, last as u8, 0),
            point: power + 16 + i32::from(is_full),
        }
    }
}

/// The answer, unless the magnitude is zero, subnormal or not finite, or is one of the few that need `exact`.
#[inline(always)]
pub fn quickly(format: Format, magnitude: u64) -> Option<Decimal> {
    let (biased, fraction) = (magnitude >> (format.precision() - 1), magnitude & (format.hidden_bit() - 1));
    let is_normal = biased.wrapping_sub(1) < 2 * format.max_exponent() as u64 - 2;
    let float =
        Binary { mantissa: fraction | format.hidden_bit(), exponent: biased as i32 + format.min_exponent() - 1 };
    if let Some(decimal) = integer(format, float) {
        Some(decimal)
    } else if is_normal && fraction != 0 {
        estimate(format, float)
    } else {
        None
    }
}

/// The answer for an integer that is less than 2^precision, which is its own digits. `float` is unpacked as if normal.
#[inline(always)]
fn integer(format: Format, Binary { mantissa, exponent }: Binary) -> Option<Decimal> {
    // Floats here are at most 1 apart, so no other integer reads back.
    let places = exponent.wrapping_neg() as u32;
    (places < format.precision() && mantissa.trailing_zeros() >= places).then(|| Decimal::short(mantissa >> places, 0))
}

/// The answer for a normal float that is not a power of two, from one scaling of the upper end of its interval and
/// with no branch on the outcome. It is `None` if a decision is too close to call.
///
/// Splitting off the last digit like this follows Yaoyuan Guo's yy_double.
#[inline(always)]
fn estimate(format: Format, Binary { mantissa, exponent }: Binary) -> Option<Decimal> {
    // In units of 10^(power + 1), floats are between 0.1 and 1 apart, so `shift` is 0 to 3.
    let power = log10_pow2(exponent);
    let ten = Power::of_ten(-power - 1);
    let shift = exponent + log2_pow10(-power - 1) + 4;
    let x = u128::from((2 * mantissa + 1) << shift);

    // `product` is the upper end times 2^68. The table's rounding adds less than x / 2^64, and dropping the lowest
    // word less than 1. Without `low` it is too large by less than x < 2^(precision + 4). So in units of 2^−64, after
    // one more truncation, `fraction` errs by less than 2, or by less than 2^precision.
    let mut product = x * u128::from(ten.high);
    let mut error = 1 << format.precision();
    if format.precision() > 32 {
        product -= (x * u128::from(ten.low)) >> 64;
        error = 2;
    }
    let (tens, fraction) = ((product >> 68) as u64, (product >> 4) as u64);
    let half_gap = ten.high >> (4 - shift); // errs by less than 1

    // An integer reads back if it is less than half a gap from the float, and then it is `tens`. If none does, the
    // float's own fraction is at least 0.05 from 0 and from 1, and its rounded tenths are 1 to 9.
    let own_fraction = fraction.wrapping_sub(half_gap);
    let tenths = u128::from(own_fraction) * 10 + (1 << 63);
    let past_end = (own_fraction as i64).unsigned_abs().wrapping_sub(half_gap);
    if is_within(past_end, error + 2) || is_within(tenths as u64, 10 * (error + 1)) {
        return None;
    }
    let last = select_unpredictable((past_end as i64) < 0, 0, (tenths >> 64) as u64);
    Some(if format == Format::F64 { Decimal::long(tens, last, power) } else { Decimal::short(10 * tens + last, power) })
}

/// Whether `difference`, read as signed, is at most `margin` from 0.
#[inline(always)]
fn is_within(difference: u64, margin: u64) -> bool {
    difference.wrapping_add(margin) <= 2 * margin
}

/// The answer for any non-zero float, from exact scalings of both ends of its interval.
#[inline]
pub fn exact(format: Format, Binary { mantissa, exponent }: Binary) -> Decimal {
    // The float below a power of two is half as far away as the one above.
    let uneven = mantissa == format.hidden_bit() && exponent > format.min_exponent();
    let power = if uneven { log10_three_quarters_pow2(exponent) } else { log10_pow2(exponent) };
    let scaled = |quarters| scale(quarters, exponent - 2, -power);
    let (below, above) = (scaled(4 * mantissa - 2 + u64::from(uneven)), scaled(4 * mantissa + 2));

    // A midpoint reads back as the even float.
    let odd = mantissa % 2 == 1;
    let least = below.ceiling() + u64::from(odd && below.is_integer());
    let greatest = above.floor() - u64::from(odd && above.is_integer());

    // 10 is no shorter than 9, so among the least subnormals it wins only by being closer.
    let digits = match greatest / 10 * 10 {
        round if round >= least && (round > 10 || least == 10) => round,
        10 if least < 10 => scaled(4 * mantissa).round_to_even().clamp(least, 10),
        _ => scaled(4 * mantissa).round_to_even().clamp(least, greatest),
    };
    if digits < TENS[16] { Decimal::short(digits, power) } else { Decimal::long(digits / 10, digits % 10, power) }
}
