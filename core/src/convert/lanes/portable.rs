//! Sixteen digits in two words, for any processor. `sse2` documents the methods.

use super::eight::{Eight, ONES};

const ASCII_ZEROS: u128 = u128::from_le_bytes([b'0'; 16]);

#[derive(Clone, Copy)]
pub struct Sixteen(u128);

impl Sixteen {
    #[inline]
    pub fn from_halves(first: Eight, second: Eight) -> Self {
        Self(u128::from(first.0) | u128::from(second.0) << 64)
    }

    #[inline]
    pub fn from_ascii(text: [u8; 16]) -> Self {
        Self(u128::from_le_bytes(text) ^ ASCII_ZEROS)
    }

    #[inline]
    pub fn to_ascii(self) -> [u8; 16] {
        (self.0 ^ ASCII_ZEROS).to_le_bytes()
    }

    #[inline]
    pub fn from_value(value: u64) -> Self {
        Self::from_eights(value / 100_000_000, value % 100_000_000)
    }

    #[inline]
    pub fn from_eights(first: u64, second: u64) -> Self {
        Self::from_halves(Eight::from_value(first), Eight::from_value(second))
    }

    #[inline]
    pub fn value(self) -> u64 {
        Eight(self.0 as u64).value() * 100_000_000 + Eight((self.0 >> 64) as u64).value()
    }

    #[inline]
    pub fn non_digits(self) -> u32 {
        self.at_least(10)
    }

    #[inline]
    pub fn non_zeros(self) -> u32 {
        self.at_least(1)
    }

    #[inline]
    pub fn keep_last(self, count: usize) -> Self {
        Self(self.0 & !u128::MAX.unbounded_shr(8 * count as u32))
    }

    #[inline]
    pub fn spread(self, before: &[u8; 16], after: &[u8; 16], fill: &[u8; 16]) -> [u8; 16] {
        let [before, after, fill] = [*before, *after, *fill].map(u128::from_le_bytes);
        (self.0 & before | (self.0 << 8) & after | fill).to_le_bytes()
    }

    #[inline]
    pub fn last(self) -> u8 {
        (self.0 >> 120) as u8
    }

    #[inline]
    fn at_least(self, least: u64) -> u32 {
        let mask = |word: u64| {
            let tops = (((word & (ONES * 0x7F)) + ONES * (0x80 - least)) | word) & (ONES * 0x80);
            // The product gathers the eight top bits in its highest byte.
            (tops.wrapping_mul(0x0002_0408_1020_4081) >> 56) as u32
        };
        mask(self.0 as u64) | mask((self.0 >> 64) as u64) << 8
    }
}
