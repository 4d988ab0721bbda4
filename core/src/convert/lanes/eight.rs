//! Eight digits in one word.

/// 1 in every byte.
pub(super) const ONES: u64 = 0x0101_0101_0101_0101;

/// Eight bytes, first in the lowest, in which the digits have the values 0 to 9 and other characters have more.
#[derive(Clone, Copy)]
pub struct Eight(pub u64);

impl Eight {
    #[inline]
    pub fn from_ascii(text: u64) -> Self {
        Self(text ^ (ONES * b'0' as u64))
    }

    #[inline]
    pub fn to_ascii(self) -> [u8; 8] {
        Self::from_ascii(self.0).0.to_le_bytes()
    }

    /// The digits of `value` < 10^8.
    #[inline]
    pub fn from_value(value: u64) -> Self {
        Self(Self::backwards(value).swap_bytes())
    }

    /// The same with the last digit in the lowest byte.
    #[inline]
    pub fn backwards(value: u64) -> u64 {
        // A quotient times (2^16 − 100) moves its hundreds up a lane. The three quotients do not wait for each other.
        // Each multiplier is a reciprocal rounded up, and exact below 10^8. So is ⌈2^10 / 10⌉ below 100.
        let quotient = |divisor: u64, shift: u32| (value * (1_u64 << shift).div_ceil(divisor)) >> shift;
        let twos = value
            + (quotient(100, 37) + (quotient(10_000, 40) << 16) + (quotient(1_000_000, 50) << 32)) * ((1 << 16) - 100);
        twos + ((twos * 103) >> 10 & 0xF_000F_000F_000F) * ((1 << 8) - 10)
    }

    /// The top bit of each byte that is not a digit. Bytes after the first such may be marked wrongly.
    #[inline]
    pub fn non_digits(self) -> u64 {
        (self.0.wrapping_add(ONES * (0x80 - 10)) | self.0) & (ONES * 0x80)
    }

    /// How many digits come before the first other character.
    #[inline]
    pub fn leading_digits(self) -> usize {
        self.non_digits().trailing_zeros() as usize / 8
    }

    /// The first `count` bytes, 1 to 8, moved to the end behind zeros.
    #[inline]
    pub fn first(self, count: usize) -> Self {
        Self(self.0 << (64 - 8 * count))
    }

    /// Drops the byte at `index`, and puts a zero in front.
    #[inline]
    pub fn remove(self, index: usize) -> Self {
        let after = !0xFF << (8 * index);
        Self(self.0 & after | (self.0 << 8) & !after)
    }

    /// The number that eight digits spell.
    #[inline]
    pub fn value(self) -> u64 {
        // Each multiplication adds a lane, times its weight, to the lane after it.
        let twos = self.0.wrapping_mul(10 << 8 | 1) >> 8 & 0x00FF_00FF_00FF_00FF;
        let fours = twos.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_FFFF_0000_FFFF;
        fours.wrapping_mul(10_000 << 32 | 1) >> 32
    }
}
