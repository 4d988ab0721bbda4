//! The shortest decimal as text, laid out as the ryu crate does.
//!
//! The digits always go to the same place, trailing zeros and all, and only the ends of the returned slice move.
//! The common layouts store to no address that depends on the digits: where a processor may not let loads pass such a
//! store, as in many virtual machines, each conversion would otherwise wait for the one before it to end.

use core::hint::select_unpredictable;

use super::exponent::exponent_text;
use super::non_finite;
use super::shortest::{self, Decimal};
use crate::convert::lanes::Sixteen;
use crate::format::{Binary, Float, Format};

/// Where the digits begin. The sign and any leading zeros lie before it.
const DIGITS: usize = 8;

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
        let (biased, fraction) = (magnitude >> (format.precision() - 1), magnitude & (format.hidden_bit() - 1));
        let float =
            Binary { mantissa: fraction | format.hidden_bit(), exponent: biased as i32 + format.min_exponent() - 1 };
        let is_normal = biased.wrapping_sub(1) < 2 * format.max_exponent() as u64 - 2;
        let decimal = if let Some(decimal) = shortest::integer(format, float) {
            decimal
        } else if is_normal
            && fraction != 0
            && let Some(decimal) = shortest::estimate(format, float)
        {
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
        let plain = if format == Format::F64 { -4..=16 } else { -5..=13 };
        let (start, end) = if !plain.contains(&point) {
            self.put_frame(const { &Frame::new(1) }, digits);
            (DIGITS, self.put_exponent(point - 1, count, [digits.last(), last]))
        } else if let Some(frame) = FRAMES.get((point - LEAST_POINT) as usize) {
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

/// What surrounds the digits for one position of the decimal point.
#[repr(C, align(64))]
struct Frame {
    /// Masks of the bytes that hold the digit at their own position, and the digit before it.
    before: [u8; 16],
    after: [u8; 16],
    /// ASCII zeros, and the point.
    fill: [u8; 16],
    /// What comes before the digits, with a minus sign in front.
    prefix: [u8; DIGITS],
    /// Where the text starts, without that sign.
    start: u8,
    /// How many digits are shown even if they are zeros: those before the point, and one more.
    least_count: u8,
}

const LEAST_POINT: i32 = -5;

static FRAMES: [Frame; 21] = {
    let mut frames = [const { Frame::new(0) }; 21];
    let mut index = 0;
    while index < frames.len() {
        frames[index] = Frame::new(LEAST_POINT + index as i32);
        index += 1;
    }
    frames
};

impl Frame {
    /// For `0.digits · 10^point`.
    const fn new(point: i32) -> Self {
        let gap = if point > 0 { point as usize } else { 0 };
        let start = if point > 0 { DIGITS } else { (DIGITS as i32 + point - 1) as usize };
        let mut frame = Self {
            before: (!(u128::MAX << (8 * gap))).to_le_bytes(),
            after: (u128::MAX << (8 * gap) << 8).to_le_bytes(),
            fill: [b'0'; 16],
            prefix: [b'0'; DIGITS],
            start: start as u8,
            least_count: gap as u8 + 1,
        };
        frame.prefix[start - 1] = b'-';
        if point < 0 {
            frame.prefix[start + 1] = b'.'
        } else {
            frame.fill[gap] = b'.'
        }
        frame
    }
}
