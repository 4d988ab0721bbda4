//! The whole grammar: any number of digits, any exponent, `inf` and `nan`.

use core::cmp::Ordering;

use super::nearest;
use crate::convert::expansion::Expansion;
use crate::convert::lanes::Eight;
use crate::format::{Binary, Format};

/// So many digits always fit a word.
const WORD_DIGITS: usize = 19;

/// The pattern of the longest prefix that is a number, and its length.
#[inline(always)]
pub fn prefix(format: Format, text: &[u8]) -> Option<(u64, usize)> {
    let (negative, rest) = sign(text);
    let mut digits = 0;
    let (whole, rest) = take_digits(rest, &mut digits);
    let (fraction, rest) = match rest {
        [b'.', rest @ ..] => take_digits(rest, &mut digits),
        _ => (&[][..], rest),
    };
    let (magnitude, rest) = if whole.is_empty() && fraction.is_empty() {
        word(format, sign(text).1)?
    } else {
        let (exponent, rest) = exponent(rest).unwrap_or((0, rest));
        let power = exponent.saturating_sub(fraction.len() as i64);
        if whole.len() + fraction.len() <= WORD_DIGITS {
            (nearest(format, digits, narrow(power)), rest)
        } else {
            (many_digits(format, whole, fraction, power), rest)
        }
    };
    Some((format.signed(negative, magnitude), text.len() - rest.len()))
}

#[inline(always)]
fn sign(text: &[u8]) -> (bool, &[u8]) {
    let first = text.first().copied().unwrap_or(0);
    (first == b'-', &text[usize::from((first == b'-') | (first == b'+'))..])
}

/// Splits off the leading digits and appends them to `value`, which wraps if there are too many.
#[inline(always)]
fn take_digits<'a>(text: &'a [u8], value: &mut u64) -> (&'a [u8], &'a [u8]) {
    let mut rest = text;
    while let Some((&bytes, after)) = rest.split_first_chunk() {
        let eight = Eight::from_ascii(u64::from_le_bytes(bytes));
        if eight.non_digits() != 0 {
            break;
        }
        *value = value.wrapping_mul(100_000_000).wrapping_add(eight.value());
        rest = after;
    }
    while let [digit @ b'0'..=b'9', after @ ..] = rest {
        *value = value.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
        rest = after;
    }
    (&text[..text.len() - rest.len()], rest)
}

/// An exponent saturates at ±2^63, which is further than the digits of any text can bring it back.
#[inline(always)]
fn exponent(text: &[u8]) -> Option<(i64, &[u8])> {
    let [b'e' | b'E', rest @ ..] = text else { return None };
    let (negative, start) = sign(rest);
    let (mut value, mut rest) = (0_i64, start);
    while let [digit @ b'0'..=b'9', after @ ..] = rest {
        value = value.saturating_mul(10).saturating_add(i64::from(digit - b'0'));
        rest = after;
    }
    (rest.len() < start.len()).then_some((if negative { -value } else { value }, rest))
}

#[inline(always)]
fn narrow(power: i64) -> i32 {
    power.clamp(i32::MIN.into(), i32::MAX.into()) as i32
}

#[cold]
fn word(format: Format, text: &[u8]) -> Option<(u64, &[u8])> {
    [("infinity", format.infinity()), ("inf", format.infinity()), ("nan", format.nan())].into_iter().find_map(
        |(word, magnitude)| {
            let (start, rest) = text.split_at_checked(word.len())?;
            start.eq_ignore_ascii_case(word.as_bytes()).then_some((magnitude, rest))
        },
    )
}

/// The magnitude nearest to the digits of `whole` and `fraction`, read as one integer, times 10^power.
#[cold]
fn many_digits(format: Format, whole: &[u8], fraction: &[u8], power: i64) -> u64 {
    let zeros = whole.iter().chain(fraction).take_while(|&&digit| digit == b'0').count();
    let significant = whole.iter().chain(fraction).skip(zeros).copied();
    let count = whole.len() + fraction.len() - zeros;
    let leading = significant.clone().take(WORD_DIGITS).fold(0, |value, digit| value * 10 + u64::from(digit - b'0'));
    let leading_power = narrow(power.saturating_add(count.saturating_sub(WORD_DIGITS) as i64));

    // The number lies in [leading, leading + 1) units. Rounding is monotone, so if the ends agree it agrees too.
    let below = nearest(format, leading, leading_power);
    if count <= WORD_DIGITS || below == nearest(format, leading + 1, leading_power) {
        return below;
    }

    // The ends differ by one part in 10^18 at most, so they round to neighbours, and the midpoint decides.
    let Binary { mantissa, exponent } = format.unpack(below);
    let midpoint = Expansion::new(Binary { mantissa: 2 * mantissa + 1, exponent: exponent - 1 });
    let order = (leading_power + WORD_DIGITS as i32).cmp(&midpoint.point()).then_with(|| {
        let padding = core::iter::repeat_n(b'0', count.saturating_sub(midpoint.digits().len()));
        significant.cmp(midpoint.digits().iter().copied().chain(padding))
    });
    match order {
        Ordering::Less => below,
        Ordering::Equal => below + (below & 1),
        Ordering::Greater => below + 1,
    }
}
