//! The table of powers of ten, computed at compile time, and the logarithms that index it.

/// The table runs from 10^−400 to 10^400.
pub const MAX_POWER: i32 = 400;

/// The 128 leading bits of a power of ten, rounded up, as `high · 2^64 − low`.
///
/// With the subtraction, `high` alone errs upwards like the whole, which lets most scalings ignore `low`.
#[derive(Clone, Copy)]
pub struct Power {
    pub high: u64,
    pub low: u64,
}

impl Power {
    #[inline]
    pub const fn of_ten(power: i32) -> Self {
        TABLE[(power + MAX_POWER) as usize]
    }

    const fn new(mantissa: u128) -> Self {
        let low = (mantissa as u64).wrapping_neg();
        Self { high: (mantissa >> 64) as u64 + (low != 0) as u64, low }
    }
}

/// The table's entry as (pm, pe), where pm = ⌈10^power / 2^pe⌉ has 128 bits.
pub const fn power_of_ten(power: i32) -> (u128, i32) {
    let Power { high, low } = Power::of_ten(power);
    (((high as u128) << 64) - low as u128, log2_pow10(power) - 127)
}

/// log₂ 10 in units of 2^−15, and log₁₀ 2 in units of 2^−20.
pub const LOG2_10: i32 = 108_853;
pub const LOG10_2: i32 = 315_653;

/// ⌊log₂ 10^power⌋.
#[inline]
pub const fn log2_pow10(power: i32) -> i32 {
    (power * LOG2_10) >> 15
}

/// ⌊log₁₀ 2^exponent⌋.
#[inline]
pub const fn log10_pow2(exponent: i32) -> i32 {
    (exponent * LOG10_2) >> 20
}

/// ⌊log₁₀ (¾ · 2^exponent)⌋.
#[inline]
pub const fn log10_three_quarters_pow2(exponent: i32) -> i32 {
    (exponent * LOG10_2 - 131_008) >> 20 // 131008 / 2^20 ≈ −log₁₀ ¾
}

/// The powers of ten that fit a word.
pub const TENS: [u64; 20] = {
    let mut tens = [1; 20];
    let mut i = 1;
    while i < tens.len() {
        tens[i] = tens[i - 1] * 10;
        i += 1;
    }
    tens
};

static TABLE: [Power; 2 * MAX_POWER as usize + 1] = {
    // 10^p and 5^p have the same leading bits. `up` is 5^p · 2^128, and `down` is ⌊2^1151 / 5^p⌋.
    let (mut up, mut down) = (Wide::power_of_two(128), Wide::power_of_two(1151));
    let mut table = [Power::new(1 << 127); 2 * MAX_POWER as usize + 1];
    let mut p = 1;
    while p <= MAX_POWER as usize {
        up.multiply_by_five();
        down.divide_by_five();
        let (leading, inexact) = up.leading_bits();
        table[MAX_POWER as usize + p] = Power::new(leading + inexact as u128);
        table[MAX_POWER as usize - p] = Power::new(down.leading_bits().0 + 1); // 1 / 5^p is never exact
        p += 1;
    }
    table
};

/// An integer wide enough to compute the table, least significant word first.
struct Wide([u64; 18]);

impl Wide {
    const fn power_of_two(exponent: usize) -> Self {
        let mut words = [0; 18];
        words[exponent / 64] = 1 << (exponent % 64);
        Self(words)
    }

    const fn multiply_by_five(&mut self) {
        let (mut i, mut carry) = (0, 0);
        while i < self.0.len() {
            carry += self.0[i] as u128 * 5;
            self.0[i] = carry as u64;
            carry >>= 64;
            i += 1;
        }
    }

    const fn divide_by_five(&mut self) {
        let (mut i, mut rest) = (self.0.len(), 0);
        while i > 0 {
            i -= 1;
            rest = rest << 64 | self.0[i] as u128;
            self.0[i] = (rest / 5) as u64;
            rest %= 5;
        }
    }

    /// The first 128 bits, and whether any later bit is set.
    const fn leading_bits(&self) -> (u128, bool) {
        let mut i = self.0.len() - 1;
        while self.0[i] == 0 {
            i -= 1;
        }
        let zeros = self.0[i].leading_zeros();
        let third = (self.0[i - 2] as u128) << zeros;
        let leading = ((self.0[i] as u128) << 64 | self.0[i - 1] as u128) << zeros | third >> 64;
        let mut rest = third as u64;
        while i > 2 {
            rest |= self.0[i - 3];
            i -= 1;
        }
        (leading, rest != 0)
    }
}

#[cfg(test)]
mod tests {
    use rug::{Rational, ops::Pow};

    use super::*;

    fn ten_to(power: i32) -> Rational {
        Rational::from(10).pow(power)
    }

    #[test]
    fn every_entry_is_its_power_rounded_up_to_128_bits() {
        for power in -MAX_POWER..=MAX_POWER {
            let (mantissa, exponent) = power_of_ten(power);
            assert_eq!((ten_to(power) >> exponent).ceil(), mantissa, "10^{power}");
            assert_eq!(mantissa.leading_zeros(), 0, "10^{power}");
        }
    }

    #[test]
    fn the_decimal_logarithms_are_exact_for_every_exponent_of_a_double() {
        for exponent in -1200..=1200 {
            let whole = Rational::from(1) << exponent;
            let three_quarters = Rational::from((3, 4)) << exponent;
            for (x, log) in [(whole, log10_pow2(exponent)), (three_quarters, log10_three_quarters_pow2(exponent))] {
                assert!(ten_to(log) <= x && x < ten_to(log + 1), "2^{exponent}");
            }
        }
    }
}
