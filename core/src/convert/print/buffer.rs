//! The shortest decimal as text, laid out as the ryu crate does.
//!
//! The digits always go to the same place, trailing zeros and all, and only the ends of the returned slice move.
//! The common layouts store to no address that depends on the digits: where a processor may not let loads pass such a
//! store, as in many virtual machines, each conversion would otherwise wait for the one before it to end.

use core::hint::select_unpredictable;

use super::exponent::exponent_text;
use super::frame::{DIGITS, Frame, plain_points};
use super::non_finite;
use super::shortest::{self, Decimal};
use crate::convert::lanes::Sixteen;
use crate::format::{Float, Format};

/// Room for the shortest text of one float. It has the interface of `ryu::Buffer` and gives the same bytes.
///
/// ```
/// let mut buffer = lastbit_core::Buffer::new();
/// assert_eq!(buffer.format(1e23), "1e23");
/// assert_eq!(buffer.format(-0.3_f32), "-0.3");
/// assert_eq!(buffer.format(100.0), "100.0");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Buffer {
    /// Always ASCII.
    bytes: [u8; 40],
}

impl Default for Buffer {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl Buffer {
    /// An empty buffer, cheap enough to make for each use.
    #[inline]
    pub const fn new() -> Self {
        Self { bytes: [0; 40] }
    }

    /// The fewest digits that read back as `value`, and the closest such; or `NaN`, `inf` or `-inf`.
    #[inline]
    pub fn format<F: Float>(&mut self, value: F) -> &str {
        let format = F::FORMAT;
        let (negative, magnitude) = format.split(value.to_pattern());
        let decimal = if let Some(decimal) = shortest::quickly(format, magnitude) {
            decimal
        } else if magnitude == 0 {
            return &"-0.0"[usize::from(!negative)..];
        } else {
            return self.format_rare(value);
        };
        self.lay_out(format, negative, decimal)
    }

    /// The same as [`format`](Self::format), which loses no time to infinities and NaNs.
    #[inline]
    pub fn format_finite<F: Float>(&mut self, value: F) -> &str {
        self.format(value)
    }

    #[inline(never)]
    fn format_rare<F: Float>(&mut self, value: F) -> &str {
        let format = F::FORMAT;
        let (negative, magnitude) = format.split(value.to_pattern());
        if magnitude >= format.infinity() {
            return non_finite(format, value.to_pattern());
        }
        self.lay_out(format, negative, shortest::exact(format, format.unpack(magnitude)))
    }

    #[inline(always)]
    fn lay_out(&mut self, format: Format, negative: bool, Decimal { sixteen, last, point }: Decimal) -> &str {
        let digits = Sixteen::from_value(sixteen);
        let count = select_unpredictable(last == 0, (2 * digits.non_zeros() + 1).ilog2() as usize, 17);
        let (start, end) = if !plain_points(format).contains(&point) {
            self.put_frame(const { &Frame::new(1) }, digits);
            (DIGITS, self.put_exponent(point - 1, count, [digits.last(), last]))
        } else if let Some(frame) = Frame::of(point) {
            self.put_frame(frame, digits);
            self.put(DIGITS + 16, [b'0' + digits.last(), b'0' + last]);
            (usize::from(frame.start), DIGITS + 1 + count.max(frame.least_count.into()))
        } else {
            // The point comes after all sixteen.
            self.put(DIGITS - 1, *b"-");
            self.put(DIGITS, digits.to_ascii());
            self.put(DIGITS + 16, [b'.', b'0' + last]);
            (DIGITS, DIGITS + 18)
        };
        let span = start - usize::from(negative)..end;
        debug_assert!(self.bytes[span.clone()].is_ascii());
        // SAFETY: the text starts at 1 to `DIGITS`, and ends after that, by at most 18 bytes and an exponent of 5.
        // Only ASCII is ever written to the buffer.
        unsafe { str::from_utf8_unchecked(self.bytes.get_unchecked(span)) }
    }

    #[inline(always)]
    fn put_frame(&mut self, frame: &Frame, digits: Sixteen) {
        self.put(0, frame.prefix);
        self.put(DIGITS, digits.spread(&frame.before, &frame.after, &frame.fill));
    }

    /// Appends the exponent to `count` digits, given the sixteenth and seventeenth, and returns where it ends.
    #[inline(always)]
    fn put_exponent(&mut self, exponent: i32, count: usize, [sixteenth, last]: [u8; 2]) -> usize {
        const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
        let (text, length) = exponent_text(exponent);
        let end = DIGITS + count + usize::from(count > 1);
        if count >= 15 {
            let moved = (u64::from_le_bytes(text) ^ ZEROS) << (8 * (count - 15));
            self.put(DIGITS + 16, ((moved | u64::from(u16::from_le_bytes([sixteenth, last]))) ^ ZEROS).to_le_bytes());
        } else {
            self.put(end, text);
        }
        end + length
    }

    #[inline(always)]
    fn put<const N: usize>(&mut self, index: usize, text: [u8; N]) {
        self.bytes[index..index + N].copy_from_slice(&text);
    }
}
