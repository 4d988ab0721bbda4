//! A float rounded to a given number of significant digits, or of places after the point.

use core::fmt::{self, Write};

use super::exponent::exponent_text;
use super::non_finite;
use crate::convert::expansion::Expansion;
use crate::convert::lanes::Sixteen;
use crate::convert::powers::{MAX_POWER, TENS, log2_pow10, log10_pow2};
use crate::convert::scale::scale;
use crate::format::{Binary, Float};

/// One scaling gives up to this many digits.
pub const WORD_DIGITS: usize = 18;

/// Writes `value` to `count` significant digits, ties to even, as `{:.*e}` does with `count − 1`.
///
/// Any count will do, and at least one digit is written. The only errors are those of `out`.
///
/// ```
/// let mut text = String::new();
/// lastbit_core::write_digits(&mut text, 0.1_f32, 12)?;
/// assert_eq!(text, "1.00000001490e-1");
/// # Ok::<(), std::fmt::Error>(())
/// ```
#[inline]
pub fn write_digits<F: Float>(out: &mut impl Write, value: F, count: usize) -> fmt::Result {
    let (format, count) = (F::FORMAT, count.max(1));
    let (negative, magnitude) = format.split(value.to_pattern());
    if magnitude >= format.infinity() {
        return out.write_str(non_finite(format, value.to_pattern()));
    }
    if count > WORD_DIGITS {
        return write_many_digits(out, negative, format.unpack(magnitude), count);
    }
    let (digits, exponent) = if magnitude == 0 { (0, 0) } else { significant(format.unpack(magnitude), count) };

    // The sign, the first digit, the point and 17 more digits, with the exponent written over those not wanted.
    let mut text = [b'-'; 28];
    let [first, rest @ ..] = eighteen_digits(digits * TENS[WORD_DIGITS - count]);
    (text[1], text[2]) = (first, b'.');
    text[3..20].copy_from_slice(&rest);
    let end = 1 + count + usize::from(count > 1);
    let (suffix, length) = exponent_text(exponent);
    text[end..end + 8].copy_from_slice(&suffix);
    write_ascii(out, &text[usize::from(!negative)..end + length])
}

/// Writes `value` with `places` digits after the point, ties to even, as `{:.*}` does.
///
/// Any number of places will do. The only errors are those of `out`.
///
/// ```
/// let mut text = String::new();
/// lastbit_core::write_places(&mut text, 2.675, 2)?;
/// assert_eq!(text, "2.67"); // the double is 2.67499999999999982…
/// # Ok::<(), std::fmt::Error>(())
/// ```
pub fn write_places<F: Float>(out: &mut impl Write, value: F, places: usize) -> fmt::Result {
    let format = F::FORMAT;
    let (negative, magnitude) = format.split(value.to_pattern());
    if magnitude >= format.infinity() {
        return out.write_str(non_finite(format, value.to_pattern()));
    }
    if negative {
        out.write_char('-')?;
    }
    let float = format.unpack(magnitude);
    if let Some(scaled) = scaled_to_places(float, places) {
        let count = scaled.checked_ilog10().map_or(0, |log| log as usize + 1);
        let point = if scaled == 0 { 0 } else { count as i32 - places as i32 };
        return write_plain(out, &eighteen_digits(scaled)[WORD_DIGITS - count..], point, places);
    }
    let mut expansion = Expansion::new(float);
    // No float has more than 1,074 places, so a larger number rounds nothing.
    match usize::try_from(expansion.point() + places.min(1100) as i32) {
        Ok(count) => expansion.round(count),
        Err(_) => return write_plain(out, &[], 0, places),
    }
    write_plain(out, expansion.digits(), expansion.point(), places)
}

/// A non-zero float as an integer of exactly `count` ≤ 18 digits, and the decimal exponent of the first.
#[inline(always)]
pub fn significant(Binary { mantissa, exponent }: Binary, count: usize) -> (u64, i32) {
    // The float is at least 10^magnitude and less than 20 times that, so it scales to `count` digits or one more.
    let magnitude = log10_pow2(exponent + mantissa.ilog2() as i32);
    let scaled = scale(mantissa, exponent, count as i32 - 1 - magnitude);
    let too_long = scaled.round_to_even() >= TENS[count];
    let scaled = core::hint::select_unpredictable(too_long, scaled.tenth(), scaled);
    (scaled.round_to_even(), magnitude + i32::from(too_long))
}

/// The float times 10^places, rounded, if that surely has at most 18 digits.
pub fn scaled_to_places(Binary { mantissa, exponent }: Binary, places: usize) -> Option<u64> {
    if mantissa == 0 {
        return Some(0);
    }
    let places = i32::try_from(places).ok().filter(|&places| places <= MAX_POWER)?;
    let bits = mantissa.ilog2() as i32 + 1 + exponent + log2_pow10(places) + 1;
    (bits <= 59).then(|| scale(mantissa, exponent, places).round_to_even()) // 2^59 < 10^18
}

#[inline(always)]
fn eighteen_digits(value: u64) -> [u8; WORD_DIGITS] {
    let (leading, rest) = ((value / TENS[16]) as u8, value % TENS[16]);
    let mut text = [0; WORD_DIGITS];
    (text[0], text[1]) = (b'0' + leading / 10, b'0' + leading % 10);
    text[2..].copy_from_slice(&Sixteen::from_value(rest).to_ascii());
    text
}

#[cold]
fn write_many_digits(out: &mut impl Write, negative: bool, float: Binary, count: usize) -> fmt::Result {
    if negative {
        out.write_char('-')?;
    }
    let exponent = if float.mantissa == 0 {
        write_plain(out, &[], 0, count - 1)?;
        0
    } else {
        let mut expansion = Expansion::new(float);
        expansion.round(count);
        write_plain(out, expansion.digits(), 1, count - 1)?;
        expansion.point() - 1
    };
    let (suffix, length) = exponent_text(exponent);
    write_ascii(out, &suffix[..length])
}

/// Writes `0.digits · 10^point`, which has at most `places` places, with exactly that many.
fn write_plain(out: &mut impl Write, digits: &[u8], point: i32, places: usize) -> fmt::Result {
    let (before, after) = (point.max(0) as usize, (-point).max(0) as usize);
    let (whole, fraction) = digits.split_at(before.min(digits.len()));
    write_ascii(out, whole)?;
    write_zeros(out, before.max(1) - whole.len())?;
    if places > 0 {
        out.write_char('.')?;
        write_zeros(out, after)?;
        write_ascii(out, fraction)?;
        write_zeros(out, places - after - fraction.len())?;
    }
    Ok(())
}

fn write_zeros(out: &mut impl Write, count: usize) -> fmt::Result {
    const ZEROS: [u8; 64] = [b'0'; 64];
    (0..count).step_by(ZEROS.len()).try_for_each(|done| write_ascii(out, &ZEROS[..ZEROS.len().min(count - done)]))
}

#[inline(always)]
fn write_ascii(out: &mut impl Write, text: &[u8]) -> fmt::Result {
    debug_assert!(text.is_ascii());
    // SAFETY: every caller in this module passes digits, signs, points and `e`.
    out.write_str(unsafe { str::from_utf8_unchecked(text) })
}
