//! Power series 1 + c₁y + c₂y² + … for |y| < 2^−6, in fixed point.
//!
//! The coefficients are positive and fall, with c₁ ≤ ½. So the terms from the nth on sum to less than 2 · cₙ|y|ⁿ,
//! the slope is less than 1, and each inner sum of Horner's rule, cₖ + cₖ₊₁y + … for k ≥ 1, lies in (0, 1).

use std::sync::LazyLock;

use rug::Rational;

use super::words;

/// The argument must be less than 2 to this power.
pub const MAX_EXPONENT: i64 = -6;

#[derive(Clone, Copy)]
pub enum Series {
    /// (e^y − 1) / y.
    Exp,
    /// sin x / x, where y = −x².
    Sin,
    /// 2 · (1 − cos x) / x², where y = −x².
    Cos,
    /// atanh x / x, where y = x², and atan x / x, where y = −x².
    Atanh,
}

impl Series {
    /// cₖ / cₖ₋₁, as a numerator and a denominator.
    #[inline]
    fn ratio(self, k: u64) -> (u64, u64) {
        match self {
            Series::Exp => (1, k + 1),
            Series::Sin => (1, 2 * k * (2 * k + 1)),
            Series::Cos => (1, (2 * k + 1) * (2 * k + 2)),
            Series::Atanh => (2 * k - 1, 2 * k + 1),
        }
    }

    /// For |y| < 2^−gap, the kth term is at least so many bits below the one before it.
    #[inline]
    fn fall(self, k: usize, gap: i64) -> i64 {
        gap + if let (1, denominator) = self.ratio(k as u64) { denominator.ilog2().into() } else { 0 }
    }

    /// The least n ≥ 1 for which we can tell that cₙ|y|ⁿ ≤ 2^−bits, and the sum of the falls up to it.
    #[inline]
    fn terms(self, gap: i64, bits: i64) -> (usize, i64) {
        let (mut n, mut depth) = (0, 0);
        while depth < bits || n == 0 {
            n += 1;
            depth += self.fall(n, gap);
        }
        (n, depth)
    }

    /// The sum less 1, in magnitude, for y = ±`size` / 2^128 with |y| < 2^−gap. It has the sign of y.
    ///
    /// In units of 2^−128, each step errs by under 3 in its product and 1 in its coefficient, and shrinks the error
    /// before it by |y|. So the result errs by under 5 units. The terms left out sum to under 2^(1 − bits).
    #[inline]
    pub fn sum_in_two_words(self, size: u128, negative: bool, gap: i64, bits: i64) -> u128 {
        static COEFFICIENTS: LazyLock<[[u128; 24]; 4]> = LazyLock::new(|| {
            [Series::Exp, Series::Sin, Series::Cos, Series::Atanh].map(|series| {
                let mut scaled = Rational::from(1) << 128_u32;
                std::array::from_fn(|index| {
                    scaled *= Rational::from(series.ratio(index as u64 + 1));
                    scaled.clone().floor().numer().to_u128_wrapping()
                })
            })
        });
        let flip = u128::from(negative).wrapping_neg();
        let coefficients = &COEFFICIENTS[self as usize][..self.terms(gap, bits).0 - 1];
        coefficients.iter().rev().fold(0, |rest, &coefficient| {
            high_product(size, coefficient.wrapping_add((rest ^ flip).wrapping_sub(flip)))
        })
    }

    /// The sum for y = ±`size`, a fraction of any length, and a bound on its error in units of its last word. It has
    /// one more word than `size`, for its whole part. Words come least significant first.
    ///
    /// This is Smith's rectangular splitting, which needs about 2√n long products for n terms. With u = |y| and blocks
    /// of m terms, Tₖ = u^(k mod m) ± Tₖ₊₁ · cₖ₊₁ / cₖ, where Tₖ₊₁ takes a factor uᵐ if it begins a block. The sum is T₀,
    /// and every Tₖ lies in [0, 1.02]. It is held as a multiple, so that several terms share one division.
    ///
    /// An error in a block reaches the sum multiplied by at most the block's first term, so the block is kept to that
    /// many fewer bits, and a unit of its last word costs at most a unit of the sum's. A power errs by under 2 units,
    /// and by under 3 when cut short. So a term costs under 4, with its division, and the start of a block under 5
    /// more: 3 · 1.02 for the power and 1 for the product. The last division and the terms left out cost under 3.
    pub fn sum_in_words(self, size: &[u64], negative: bool, gap: i64) -> (Vec<u64>, usize) {
        let (length, bits) = (size.len(), 64 * size.len() as i64);
        let (terms, mut depth) = self.terms(gap, bits);
        let block = (terms / 2).isqrt().max(1);

        let mut room = vec![0; (block + 4) * (length + 1)];
        let (multiple, others) = room.split_at_mut(length + 1);
        let (scratch, powers) = others.split_at_mut(2 * (length + 1));
        fill_with_powers(powers, size, scratch);
        let power = |exponent: usize, kept: usize| &powers[(exponent + 1) * (length + 1) - kept - 1..][..=kept];

        // The last `kept` words of `multiple`, and the whole one after them, hold `factor` times T. The others are 0.
        let (mut factor, mut end) = (1_u64, terms);
        for start in (0..terms).step_by(block).rev() {
            depth -= (start + 1..=end).map(|k| self.fall(k, gap)).sum::<i64>();
            let kept = ((bits - depth) as usize).div_ceil(64);
            let multiple = &mut multiple[length - kept..];
            words::multiply_in_place(multiple, power(block, kept), scratch);
            for k in (start..end).rev() {
                let (numerator, denominator) = self.ratio(k as u64 + 1);
                if factor.saturating_mul(denominator) >= 1 << 62 {
                    words::divide_by_word(multiple, std::mem::replace(&mut factor, 1));
                }
                factor *= denominator;
                words::combine(multiple, numerator, power(k - start, kept), factor, negative);
            }
            end = start;
        }
        words::divide_by_word(multiple, factor);
        room.truncate(length + 1);
        (room, 4 * terms + 5 * terms.div_ceil(block) + 3)
    }
}

/// 1, u, u² and so on, as many as fit, each with a word for its whole part.
///
/// Each is the truncated product of two others, which are below 2^−6, so it errs by under 1 + 2 · 2 · 2^−6 units.
fn fill_with_powers(powers: &mut [u64], size: &[u64], scratch: &mut [u64]) {
    let width = size.len() + 1;
    powers[width - 1] = 1;
    powers[width..2 * width - 1].copy_from_slice(size);
    for exponent in 2..powers.len() / width {
        let (earlier, rest) = powers.split_at_mut(exponent * width);
        let [a, b] = [exponent / 2, exponent.div_ceil(2)].map(|half| &earlier[half * width..][..width]);
        let product = words::product(a, b, scratch);
        rest[..product.len()].copy_from_slice(product);
    }
}

/// The high half of a product, too small by less than 3.
#[inline(always)]
pub fn high_product(a: u128, b: u128) -> u128 {
    let (a_high, a_low, b_high, b_low) = (a >> 64, u128::from(a as u64), b >> 64, u128::from(b as u64));
    a_high * b_high + ((a_high * b_low) >> 64) + ((a_low * b_high) >> 64)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;
    use rug::Float;

    use super::Series;
    use crate::real::mpfr;

    fn of_words(words: &[u64], exponent: i64, bits: u32) -> Float {
        let mut number = Float::new(bits);
        mpfr::set_words(&mut number, words, exponent);
        number
    }

    fn closed_form(series: Series, y: Float) -> Float {
        let x = y.clone().abs().sqrt();
        match (series, y.is_sign_negative()) {
            (Series::Exp, _) => y.clone().exp_m1() / y,
            (Series::Sin, true) => x.clone().sin() / x,
            (Series::Sin, false) => x.clone().sinh() / x,
            (Series::Cos, negative) => closed_form(Series::Sin, if negative { -y.abs() } else { y } / 4).square(),
            (Series::Atanh, true) => x.clone().atan() / x,
            (Series::Atanh, false) => x.clone().atanh() / x,
        }
    }

    /// A ball rounds this sum to fewer bits, which would hide a bound that is too small.
    #[test]
    fn a_long_sum_is_within_its_bound() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for round in 0..4000 {
            let length = random.random_range(1..=if round % 50 == 0 { 200 } else { 24 });
            let bits = 64 * length as u32;
            let words: Vec<u64> =
                (0..length).map(|_| [0, !0, random.random(), !0][random.random_range(0..4)]).collect();
            let gap = random.random_range(6..if round % 3 == 0 { bits } else { 60 });
            let size = mpfr::fraction_words(&of_words(&words, -i64::from(bits + gap), bits), length);
            let y = of_words(&size, -i64::from(bits), bits + 200);
            let series = [Series::Exp, Series::Sin, Series::Cos, Series::Atanh][round % 4];
            for negative in [false, true] {
                let (sum, bound) = series.sum_in_words(&size, negative, gap.into());
                let signed = if negative { -y.clone() } else { y.clone() };
                let exact = if y.is_zero() { signed + 1 } else { closed_form(series, signed) };
                let error = (exact << bits) - of_words(&sum, 0, bits + 64);
                assert!(error.clone().abs() < bound, "round {round}: off by {error:.5}, with a bound of {bound}");
            }
        }
    }
}
