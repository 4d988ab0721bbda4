//! Printing straight into the caller's bytes.
//!
//! Each function stores whole words where the text goes, and so needs a little room beyond it. Whatever is rare, such as a
//! slice with less room than that, takes the way of a `Buffer` or a formatter.

use core::fmt::{self, Write};
use core::hint::select_unpredictable;

use super::exponent::exponent_text;
use super::fixed::{scaled_to_places, significant};
use super::frame::{DIGITS, Frame, plain_points};
use super::shortest::{self, Decimal};
use super::{Buffer, single, write_digits, write_places};
use crate::convert::lanes::{Eight, Sixteen};
use crate::convert::powers::TENS;
use crate::format::{Float, Format};

/// The length of the longest shortest text, like `-2.2250738585072014e-308`.
pub const MAX_SHORTEST: usize = 24;

/// A sign, and room for the text after it with the whole of its last store.
type Room = [u8; 1 + AFTER_SIGN];
const AFTER_SIGN: usize = 31;

/// Puts the text of [`Buffer::format`] at the start of `out`, and returns its length.
///
/// It gives `None` if `out` is too short, which 24 bytes never are. Bytes after the text may be changed.
///
/// ```
/// let mut line = [0; 64];
/// let length = lastbit_core::print_shortest(&mut line, 0.1 + 0.2).unwrap();
/// assert_eq!(&line[..length], b"0.30000000000000004");
/// ```
#[inline(always)]
pub fn print_shortest<F: Float>(out: &mut [u8], value: F) -> Option<usize> {
    if F::FORMAT != Format::F32 {
        return print_any(out, value);
    }
    let negative = F::FORMAT.split(value.to_pattern()).0;
    let length =
        out.first_chunk_mut().and_then(|room| single::print(after_sign(room, negative), value.to_pattern() as u32));
    length.map(|length| usize::from(negative) + length).or_else(|| print_rare(out, value))
}

#[inline(never)]
fn print_rare<F: Float>(out: &mut [u8], value: F) -> Option<usize> {
    print_any(out, value)
}

#[inline]
fn print_any<F: Float>(out: &mut [u8], value: F) -> Option<usize> {
    let (format, (negative, magnitude)) = (F::FORMAT, F::FORMAT.split(value.to_pattern()));
    if let Some(room) = out.first_chunk_mut() {
        let out = after_sign(room, negative);
        if let Some(decimal) = shortest::quickly(format, magnitude) {
            return Some(usize::from(negative) + lay_out(out, format, decimal));
        } else if magnitude == 0 {
            put(out, 0, *b"0.0 ");
            return Some(usize::from(negative) + 3);
        }
    }
    by_formatter(out, move |out| out.write_str(Buffer::new().format(value)))
}

/// Puts the text of [`write_digits`] at the start of `out`, and returns its length.
///
/// It gives `None` if `out` is too short, which `count + 8` bytes never are. Bytes after the text may be changed.
///
/// ```
/// let mut line = [0; 64];
/// let length = lastbit_core::print_digits(&mut line, 0.1, 17).unwrap();
/// assert_eq!(&line[..length], b"1.0000000000000001e-1");
/// ```
#[inline]
pub fn print_digits<F: Float>(out: &mut [u8], value: F, count: usize) -> Option<usize> {
    let (format, (negative, magnitude)) = (F::FORMAT, F::FORMAT.split(value.to_pattern()));
    let (Some(room), 1..=17, true) = (out.first_chunk_mut(), count, magnitude < format.infinity()) else {
        return by_formatter(out, move |out| write_digits(out, value, count));
    };
    let (digits, exponent) = if magnitude == 0 { (0, 0) } else { significant(format.unpack(magnitude), count) };
    let (out, digits) = (after_sign(room, negative), digits * TENS[17 - count]);
    let (nine, eight) = (digits / TENS[8], digits % TENS[8]);
    let (first, end, (suffix, length)) =
        (nine as u32 / 100_000_000, count + usize::from(count > 1), exponent_text(exponent));
    put(out, 0, [b'0' + first as u8, b'.']);
    put(out, 2, Sixteen::from_eights(nine - u64::from(first) * TENS[8], eight).to_ascii());
    put(out, end, suffix);
    Some(usize::from(negative) + end + length)
}

/// Puts the text of [`write_places`] at the start of `out`, and returns its length.
///
/// It gives `None` if `out` is too short, which `places + 311` bytes never are. Bytes after the text may be changed.
///
/// ```
/// let mut line = [0; 64];
/// let length = lastbit_core::print_places(&mut line, -2.675, 2).unwrap();
/// assert_eq!(&line[..length], b"-2.67");
/// ```
#[inline]
pub fn print_places<F: Float>(out: &mut [u8], value: F, places: usize) -> Option<usize> {
    let (format, (negative, magnitude)) = (F::FORMAT, F::FORMAT.split(value.to_pattern()));
    if let (Some(room), ..16, true) = (out.first_chunk_mut(), places, magnitude < format.infinity())
        && let Some(scaled) = scaled_to_places(format.unpack(magnitude), places)
    {
        let (out, point) = (after_sign(room, negative), usize::from(places > 0));
        if scaled < TENS[8] && places < 8 {
            let digits = Eight::from_value(scaled);
            let zeros = (digits.0 | 1 << (8 * (7 - places))).trailing_zeros() as usize / 8;
            let whole = 8 - places - zeros;
            put(out, 0, Eight(digits.0 >> (8 * zeros)).to_ascii());
            put(out, whole, Eight(digits.0 >> (8 * (7 - places)) & !0xFF | u64::from(b'.' ^ b'0')).to_ascii());
            return Some(usize::from(negative) + whole + point + places);
        } else if scaled < TENS[16] {
            let whole = (scaled | 1).ilog10().saturating_sub(places as u32) as usize + 1;
            let (frame, digits) = (Frame::of(whole as i32), Sixteen::from_value(scaled * TENS[16 - places - whole]));
            put(
                out,
                0,
                frame.map_or(digits.to_ascii(), |frame| digits.spread(&frame.before, &frame.after, &frame.fill)),
            );
            put(out, 16, [b'0' + digits.last()]);
            return Some(usize::from(negative) + whole + point + places);
        }
    }
    by_formatter(out, move |out| write_places(out, value, places))
}

#[inline(always)]
fn after_sign(room: &mut Room, negative: bool) -> &mut [u8] {
    room[0] = b'-';
    &mut room[usize::from(negative)..][..AFTER_SIGN]
}

#[inline(always)]
pub fn put<const N: usize>(out: &mut [u8], index: usize, text: [u8; N]) {
    out[index..][..N].copy_from_slice(&text);
}

#[inline(always)]
fn lay_out(out: &mut [u8], format: Format, Decimal { sixteen, last, point }: Decimal) -> usize {
    let digits = Sixteen::from_value(sixteen);
    let count = select_unpredictable(last == 0, (2 * digits.non_zeros() + 1).ilog2() as usize, 17);
    let rest = [b'0' + digits.last(), b'0' + last];
    let mut put_frame = |frame: &Frame| {
        let zeros = (DIGITS - usize::from(frame.start)) % DIGITS;
        put(out, 0, *b"0.000000");
        put(out, zeros, digits.spread(&frame.before, &frame.after, &frame.fill));
        if format == Format::F64 {
            put(out, zeros + 16, rest);
        }
        zeros
    };
    if !plain_points(format).contains(&point) {
        put_frame(const { &Frame::new(1) });
        let (end, (suffix, length)) = (count + usize::from(count > 1), exponent_text(point - 1));
        put(out, end, suffix);
        end + length
    } else if let Some(frame) = Frame::of(point) {
        put_frame(frame) + 1 + count.max(frame.least_count.into())
    } else {
        put(out, 0, digits.to_ascii());
        put(out, 16, [b'.', rest[1]]);
        18
    }
}

#[inline(never)]
fn by_formatter(out: &mut [u8], write: impl FnOnce(&mut Cursor) -> fmt::Result) -> Option<usize> {
    let mut cursor = Cursor { out, length: 0 };
    write(&mut cursor).ok().map(|()| cursor.length)
}

struct Cursor<'a> {
    out: &'a mut [u8],
    length: usize,
}

impl Write for Cursor<'_> {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.out[self.length..].get_mut(..text.len()).ok_or(fmt::Error)?.copy_from_slice(text.as_bytes());
        self.length += text.len();
        Ok(())
    }
}
