//! The shortest text of an `f32`, by the rule of `shortest`. Its digits fit one word and its exponents a small table, so it
//! takes half the instructions of the general way, and no branch depends on its layout.

use core::hint::select_unpredictable;

use super::direct::put;
use super::exponent::exponent_word;
use super::frame::plain_points;
use crate::Format;
use crate::convert::lanes::Eight;
use crate::convert::powers::{Power, log2_pow10, log10_pow2};

/// For each exponent field, half the gap between floats when it is scaled to lie from 0.1 to 1, in units of 2^−64. Its
/// lowest byte gives way to the index of the form for eight whole digits, so it errs by under 2^8. It is 0 where the floats
/// are not normal, which makes every decision too close to call.
static HALF_GAPS: [u64; 256] = {
    let (mut table, mut biased) = ([0; 256], 1);
    while biased < 255 {
        let exponent = biased as i32 + Format::F32.min_exponent() - 1;
        let power = -log10_pow2(exponent) - 1;
        let half_gap = Power::of_ten(power).high >> -(exponent + log2_pow10(power));
        table[biased] = half_gap & !0xFF | (8 - power - LEAST_POINT) as u64;
        biased += 1;
    }
    table
};

/// In units of 2^−32, a fraction errs by under 2 from the table, by under 1 from being cut, and the half gap by under 1 more.
const ERROR: u32 = 5;

const LEAST_POINT: i32 = -40;

/// The layout for one place of the point.
#[derive(Clone, Copy)]
#[repr(align(16))]
struct Form {
    /// The exponent's text, which may be empty.
    suffix: [u8; 4],
    /// The length with no digits.
    length: u8,
    /// How many zeros come before the digits, and where the point is.
    zeros: u8,
    point: u8,
    /// How many of the digits are before the point, and where they and the others go.
    whole: u8,
    start: u8,
    fraction: u8,
    shift: u8,
    /// How many digits are shown even if they are zeros.
    least_count: u8,
}

static FORMS: [Form; 128] = {
    let mut forms = [Form::new(LEAST_POINT); 128];
    let mut index = 0;
    while index < forms.len() {
        forms[index] = Form::new(LEAST_POINT + index as i32);
        index += 1;
    }
    forms
};

impl Form {
    const fn new(point: i32) -> Self {
        let is_plain = *plain_points(Format::F32).start() <= point && point <= *plain_points(Format::F32).end();
        let (place, suffix) = if is_plain { (point, 0) } else { (1, exponent_word(point - 1)) };
        let (whole, zeros) = if place > 0 { (place as u8, 0) } else { (0, (1 - place) as u8) };
        Self {
            suffix: (suffix as u32).to_le_bytes(),
            length: zeros + 1 + (suffix >> 56) as u8,
            zeros,
            point: if whole == 0 { 1 } else { whole },
            whole,
            // A copy of the digits that is not wanted goes beyond the text.
            start: if whole > 0 { 0 } else { 15 },
            fraction: if whole < 8 { zeros + whole + 1 } else { 15 },
            shift: 8 * (whole % 8),
            least_count: if is_plain { whole + 1 } else { 0 },
        }
    }
}

/// Puts the text of a magnitude in 31 bytes and returns its length, unless it is one of the few that need the general way.
#[inline(always)]
pub fn print(out: &mut [u8], bits: u32) -> Option<usize> {
    let (half_gap, fraction) = (HALF_GAPS[usize::from((bits >> 23) as u8)], bits & 0x7F_FFFF);
    let upper_end = u128::from(2 * (fraction | 1 << 23) + 1) * u128::from(half_gap);
    let (tens, own) = ((upper_end >> 64) as u64, ((upper_end as u64).wrapping_sub(half_gap) >> 32) as u32);
    let distance = (own as i32).unsigned_abs();
    let past_end = distance.wrapping_sub((half_gap >> 32) as u32);
    let is_short = (past_end as i32) < 0;
    let tenths = u64::from(select_unpredictable(is_short, 0, own)) * 10 + (1 << 31);
    // Below a power of two the gap is half as wide, but a whole number within 1/64 still reads back.
    let is_uneven = fraction < u32::from(distance >= 1 << 26);
    if past_end.wrapping_add(ERROR) <= 2 * ERROR || (tenths as u32).wrapping_add(10 * ERROR) <= 20 * ERROR || is_uneven
    {
        return None;
    }

    // `tens` has six to eight digits.
    let (backwards, missing) = (Eight::backwards(tens), usize::from(tens < 10_000_000) + usize::from(tens < 1_000_000));
    let (digits, form) = (backwards.swap_bytes() >> (8 * missing), FORMS[(half_gap as usize - missing) % 128]);
    let count = select_unpredictable(is_short, 8 - backwards.trailing_zeros() as usize / 8, 9) - missing;
    let (zeros, last) = (usize::from(form.zeros % 8), 8 - missing);
    let shown = count.max(form.least_count.into());
    // One digit before an exponent has no point.
    if count + usize::from(form.least_count) == 1 {
        return None;
    }
    put(out, 0, [b'0'; 16]);
    put(out, usize::from(form.start % 16), Eight(digits).to_ascii());
    put(out, usize::from(form.fraction % 16), Eight(digits >> form.shift).to_ascii());
    put(out, zeros + last + usize::from(last >= usize::from(form.whole)), [b'0' + (tenths >> 32) as u8]);
    put(out, usize::from(form.point % 16), *b".");
    put(out, zeros + 1 + shown % 16, form.suffix);
    Some(shown + usize::from(form.length))
}
