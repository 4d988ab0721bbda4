//! The shapes in which numbers are usually written, read with no loop over characters.
//!
//! Each function gives `None` for what it does not handle, whether or not that is a number.

use super::nearest;
use crate::convert::lanes::{Eight, Sixteen};
use crate::convert::powers::TENS;
use crate::format::Format;

#[inline(always)]
pub fn parse(format: Format, text: &[u8]) -> Option<u64> {
    let negative = *text.first()? == b'-';
    let magnitude = match text.first_chunk() {
        Some(&first) => long(format, text, u64::from_le_bytes(first), usize::from(negative))?,
        None => short(format, text, usize::from(negative))?,
    };
    Some(format.signed(negative, magnitude))
}

/// The number that a text begins with, and its length, if its mantissa has at most 24 bytes, or 16 with no point.
///
/// The mantissa's end is looked for in 32 bytes, and an exponent takes a word more. One that goes on beyond those is taken to
/// end there, and is then refused by `Mantissa::value` for its length.
#[inline(always)]
pub fn prefix(format: Format, text: &[u8; 42]) -> Option<(u64, usize)> {
    let word = |start: usize| Some(u64::from_le_bytes(*text[start..].first_chunk()?));
    let (first, negative) = (word(0)?, text[0] == b'-');
    let start = usize::from(negative);
    // The sign counts as a leading zero.
    let head = Eight(Eight::from_ascii(first).0 & !(0xFF * u64::from(negative)));
    let marks = |at: usize| text[at..].first_chunk().map_or(0, |&sixteen| Sixteen::from_ascii(sixteen).non_digits());
    let marks = || (marks(0) | marks(16) << 16) & !u32::from(negative);
    let whole = head.leading_digits();

    let (digits, places, end) = if text[whole] == b'.' && whole < 8 {
        let end = (marks() & marks().wrapping_sub(1)).trailing_zeros() as usize;
        let places = end - whole - 1;
        if end <= 8 {
            (end > start + 1).then_some((head.remove(whole).first(end).value(), places, end))?
        } else {
            let fraction = window(text, first, end)?.keep_last(places.min(16));
            (Mantissa { head, whole, fraction_start: whole + 1 }.value(fraction, places)?, places, end)
        }
    } else if whole < 8 {
        (whole > start).then(|| (head.first(whole).value(), 0, whole))?
    } else {
        let end = Some(marks().trailing_zeros() as usize).filter(|&end| end <= 16 && text[end] != b'.')?;
        (window(text, first, end)?.keep_last(end - start).value(), 0, end)
    };
    if text[end] | 0x20 != b'e' {
        return Some((format.signed(negative, decimal(format, digits, places, end - usize::from(places > 0))), end));
    }

    let (sign, after) = (text[end + 1], word(end + 1)?);
    let signed = usize::from((sign == b'-') | (sign == b'+'));
    let exponent = Eight::from_ascii(after >> (8 * signed));
    let count = Some(exponent.leading_digits()).filter(|count| (1..=4).contains(count))?;
    let size = four_digits((exponent.0 as u32) << (32 - 8 * count));
    let power = core::hint::select_unpredictable(sign == b'-', -size, size) - places as i32;
    Some((format.signed(negative, nearest(format, digits, power)), end + 1 + signed + count))
}

/// The number that the digits in four bytes spell.
#[inline(always)]
fn four_digits(digits: u32) -> i32 {
    let twos = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00FF_00FF;
    (twos.wrapping_mul(100 << 16 | 1) >> 16) as i32
}

/// One to seven bytes: digits, with at most a point among them.
#[inline(always)]
fn short(format: Format, text: &[u8], start: usize) -> Option<u64> {
    let last = text.len() - 1;
    let word = match (text.first_chunk(), text.last_chunk()) {
        (Some(&head), Some(&tail)) => {
            u64::from(u32::from_le_bytes(head)) | u64::from(u32::from_le_bytes(tail)) << (8 * (last - 3))
        }
        _ => u64::from(text[0]) | u64::from(text[last / 2]) << (8 * (last / 2)) | u64::from(text[last]) << (8 * last),
    };
    // The digits move to the end of the word, and the sign becomes a zero.
    let digits = Eight(Eight::from_ascii(word).0 & !0 << (8 * start)).first(text.len());
    if digits.non_digits() == 0 {
        return (text.len() > start).then(|| decimal(format, digits.value(), 0, 7));
    }
    let point = digits.leading_digits();
    let is_point = (digits.0 >> (8 * point)) as u8 == b'.' ^ b'0';
    let digits = digits.remove(point);
    (is_point && digits.non_digits() == 0 && last > start).then(|| decimal(format, digits.value(), 7 - point, 7))
}

/// Eight bytes or more, of which `first` holds the first eight.
#[inline(always)]
fn long(format: Format, text: &[u8], first: u64, start: usize) -> Option<u64> {
    let head = Eight::from_ascii(first >> (8 * start));
    let whole = head.leading_digits();
    let tail = window(text, first, text.len())?;
    if whole == 8 || (head.0 >> (8 * whole)) as u8 != b'.' ^ b'0' {
        let count = text.len() - start;
        let digits = tail.keep_last(count.min(16));
        return (count <= 16 && digits.non_digits() == 0).then(|| decimal(format, digits.value(), 0, count));
    }
    let mantissa = Mantissa { head, whole, fraction_start: start + whole + 1 };
    let places = text.len() - mantissa.fraction_start;
    let fraction = tail.keep_last(places.min(16));
    if fraction.non_digits() == 0 {
        return Some(decimal(format, mantissa.value(fraction, places)?, places, text.len() - 1));
    }

    let (end, power) = exponent(text, fraction)?;
    let places = end.checked_sub(mantissa.fraction_start)?;
    let fraction = window(text, first, end)?.keep_last(places.min(16));
    if fraction.non_digits() != 0 || whole + places == 0 {
        return None;
    }
    Some(nearest(format, mantissa.value(fraction, places)?, power - places as i32))
}

/// A mantissa whose point lies in its first eight bytes.
struct Mantissa {
    head: Eight,
    /// How many digits come before the point.
    whole: usize,
    fraction_start: usize,
}

impl Mantissa {
    /// All the digits as one integer, given the last sixteen or fewer of the `places` after the point.
    #[inline(always)]
    fn value(&self, fraction: Sixteen, places: usize) -> Option<u64> {
        let last = places.min(16);
        let count = self.whole + 1 + (places - last);
        if count > 8 {
            return None;
        }
        let leading = self.head.remove(self.whole).first(count);
        if leading.non_digits() != 0 {
            return None;
        }
        leading.value().checked_mul(TENS[last])?.checked_add(fraction.value())
    }
}

/// Where an exponent of one to four digits starts, and its value. `tail` is the end of the text.
#[inline(always)]
fn exponent(text: &[u8], tail: Sixteen) -> Option<(usize, i32)> {
    let count = (tail.non_digits() << 16).leading_zeros() as usize;
    if !(1..=4).contains(&count) {
        return None;
    }
    let last = u64::from_le_bytes(*text.last_chunk()?);
    let before = (last >> (56 - 8 * count)) as u8;
    let signed = usize::from((before == b'-') | (before == b'+'));
    if (last >> (56 - 8 * (count + signed))) as u8 | 0x20 != b'e' {
        return None;
    }
    let value = four_digits(((last >> 32) as u32 & 0x0F0F_0F0F) & !0 << (32 - 8 * count));
    Some((text.len() - count - signed - 1, core::hint::select_unpredictable(before == b'-', -value, value)))
}

/// The sixteen bytes before `end`. Any that would lie before the text are arbitrary.
#[inline(always)]
fn window(text: &[u8], first: u64, end: usize) -> Option<Sixteen> {
    let text = text.get(..end)?;
    let first = Eight::from_ascii(first);
    Some(match (text.last_chunk(), text.last_chunk()) {
        (Some(&sixteen), _) => Sixteen::from_ascii(sixteen),
        (None, Some(&eight)) => {
            let before = Eight(first.0.wrapping_shl(8 * (16 - end) as u32));
            Sixteen::from_halves(before, Eight::from_ascii(u64::from_le_bytes(eight)))
        }
        (None, None) => Sixteen::from_halves(Eight(0), first.first(end)),
    })
}

/// The magnitude nearest to `digits / 10^places`, written with at most `length` digits.
#[inline(always)]
fn decimal(format: Format, digits: u64, places: usize, length: usize) -> u64 {
    // If both numbers are exact in the format, the processor's division rounds once (Clinger). The test is on the
    // length rather than the value because it is easier to predict. The x87 unit would round twice.
    let rounds_once = !cfg!(all(target_arch = "x86", not(target_feature = "sse2")));
    match format {
        Format::F64 if places == 0 && length <= 18 => (digits as i64 as f64).to_bits(),
        Format::F64 if rounds_once && length <= 15 => (digits as i64 as f64 / TENS[places] as i64 as f64).to_bits(),
        Format::F32 if rounds_once && length <= 7 => {
            (digits as i32 as f32 / TENS[places] as i32 as f32).to_bits().into()
        }
        _ => nearest(format, digits, -(places as i32)),
    }
}
