//! The decimal with the fewest digits that reads back as a given float, and the closest such.
//!
//! Scale so that the interval which reads back is between 1 and 10 wide. It then holds at most one multiple of 10,
//! which is the shortest if it is there, and otherwise the answer is the integer nearest the float.

use core::hint::select_unpredictable;

use crate::convert::powers::{Power, log2_pow10, log10_pow2, log10_three_quarters_pow2};
use crate::convert::scale::scale;
use crate::format::{Binary, Format};

/// `(10 · tens + last) · 10^power`, perhaps with zeros at either end. `tens` is less than 2^precision.
#[derive(Clone, Copy)]
pub struct Decimal {
    pub tens: u64,
    pub last: u8,
    pub power: i32,
}

/// The answer for a normal float that is not a power of two, from one scaling of the float itself and with no
/// branch on the outcome. It is `None` if a decision is too close to call.
///
/// Splitting off the last digit like this follows Yaoyuan Guo's yy_double.
#[inline(always)]
pub fn estimate(format: Format, Binary { mantissa, exponent }: Binary) -> Option<Decimal> {
    // In units of 10^(power + 1), floats are between 0.1 and 1 apart, so `shift` is 0 to 3.
    let power = log10_pow2(exponent);
    let ten = Power::of_ten(-power - 1);
    let shift = exponent + log2_pow10(-power - 1) + 4;
    let x = u128::from(mantissa << shift);

    // `product` is the float times 2^67. The table's rounding adds less than x / 2^64, and dropping the lowest word
    // less than 1. Without `low` it is too large by less than x < 2^(precision + 3). So in units of 2^−64, after one
    // more truncation, `fraction` errs by less than 2, or by less than 2^precision.
    let mut product = x * u128::from(ten.high);
    let mut error = 1 << format.precision();
    if format.precision() > 32 {
        product -= (x * u128::from(ten.low)) >> 64;
        error = 2;
    }
    let fraction = (product >> 3) as u64;
    let half_gap = ten.high >> (4 - shift); // errs by less than 1

    let distance = (fraction as i64).unsigned_abs();
    let tenths = u128::from(fraction) * 10 + (1 << 63);
    if is_within(distance.wrapping_sub(half_gap), error + 1) | is_within(tenths as u64, 10 * error) {
        return None;
    }
    // If no integer reads back, the fraction is at least 0.05 from both, and its rounded tenths are 1 to 9.
    let reads_back = distance < half_gap;
    Some(Decimal {
        tens: (product >> 67) as u64 + (u64::from(reads_back) & fraction >> 63),
        last: select_unpredictable(reads_back, 0, (tenths >> 64) as u8),
        power,
    })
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
    Decimal { tens: digits / 10, last: (digits % 10) as u8, power }
}
