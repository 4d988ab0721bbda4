//! The shortest decimal as text, laid out as the ryu crate does.
//!
//! The digits always go to the same place, zeros and all. Only the point, the sign and the ends of the returned
//! slice move, so the layout needs no loop and no copy.

use super::exponent::exponent_text;
use super::non_finite;
use super::shortest::{self, Decimal};
use crate::convert::lanes::{Eight, Sixteen};
use crate::format::{Binary, Float, Format};

/// Where the digits begin. `-0.00000` fits before it.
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
        let is_normal = biased.wrapping_sub(1) < 2 * format.max_exponent() as u64 - 2;
        if is_normal && fraction != 0 {
            let exponent = biased as i32 + format.min_exponent() - 1;
            let float = Binary { mantissa: fraction | format.hidden_bit(), exponent };
            if let Some(decimal) = shortest::estimate(format, float) {
                return self.lay_out(format, negative, decimal);
            }
        }
        if magnitude == 0 {
            return &"-0.0"[usize::from(!negative)..];
        }
        self.format_rare(value)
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
    fn lay_out(&mut self, format: Format, negative: bool, Decimal { tens, last, power }: Decimal) -> &str {
        // Seventeen digits, the first sixteen in lanes. `point` counts those before the decimal point.
        let (lanes, seventeenth, point, plain) = if format == Format::F64 {
            (Sixteen::from_value(tens), last, power + 17, -4..=16)
        } else {
            (Sixteen::from_halves(Eight::from_value(tens as u32), Eight(last.into())), 0, power + 9, -5..=13)
        };
        let non_zeros = lanes.non_zeros() | u32::from(seventeenth != 0) << 16;
        let (first, past_last) = (non_zeros.trailing_zeros() as i32, 32 - non_zeros.leading_zeros() as i32);
        let at = |offset: i32| (DIGITS as i32 + offset) as usize % 32;

        let (start, end) = if plain.contains(&(point - first)) && point <= 16 {
            self.put(0, [b'0'; DIGITS]);
            self.put(at(1), lanes.to_ascii());
            self.put(at(0), lanes.open_gap(point.max(0) as usize).to_ascii());
            self.bytes[at(17)] = b'0' + seventeenth;
            self.bytes[at(point)] = b'.';
            (at(first.min(point - 1)), at(past_last.max(point + 1) + 1))
        } else if plain.contains(&(point - first)) {
            // An integer that ends at the seventeenth digit or later.
            self.put(at(0), lanes.to_ascii());
            self.put(at(16), [b'0' + seventeenth, b'0', b'0', b'0']);
            self.put(at(point), *b".0");
            (at(first), at(point + 2))
        } else {
            self.put(at(1), lanes.to_ascii());
            self.bytes[at(17)] = b'0' + seventeenth;
            self.bytes[at(first)] = self.bytes[at(first + 1)];
            self.bytes[at(first + 1)] = b'.';
            let end = at(past_last + i32::from(past_last > first + 1));
            let (text, length) = exponent_text(point - first - 1);
            self.put(end, text);
            (at(first), end + length)
        };
        self.bytes[(start - 1) % 32] = b'-';
        let text = &self.bytes[start - usize::from(negative)..end];
        debug_assert!(text.is_ascii());
        // SAFETY: only ASCII is ever written to the buffer.
        unsafe { str::from_utf8_unchecked(text) }
    }

    #[inline(always)]
    fn put<const N: usize>(&mut self, index: usize, text: [u8; N]) {
        self.bytes[index..index + N].copy_from_slice(&text);
    }
}
