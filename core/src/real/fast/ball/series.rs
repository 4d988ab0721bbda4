//! Power series 1 + c₁y + c₂y² + … for |y| < 2^−6, by Horner's rule in fixed point.
//!
//! The coefficients are positive and fall, with c₁ ≤ ½. So the terms from the nth on sum to less than 2 · cₙ|y|ⁿ,
//! the slope is less than 1, and every partial sum after the 1 lies in (0, 1).

use std::sync::LazyLock;

use gmp_mpfr_sys::gmp;
use rug::Integer;
use rug::integer::Order;

use super::constants::{CLASSES, Cache, class};

/// The argument must be less than 2 to this power.
pub const MAX_EXPONENT: i64 = -6;
/// Enough terms for the highest precision, with an argument that tables have reduced.
const MAX_TERMS: usize = 8192;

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
    /// 1 / cₖ.
    fn denominator(self, k: u32) -> Integer {
        match self {
            Series::Exp => Integer::factorial(k + 1).into(),
            Series::Sin => Integer::factorial(2 * k + 1).into(),
            Series::Cos => Integer::from(Integer::factorial(2 * k + 2)) >> 1,
            Series::Atanh => (2 * k + 1).into(),
        }
    }

    /// For |y| < 2^−gap, the least n ≥ 1 for which we can tell that cₙ|y|ⁿ ≤ 2^−bits.
    #[inline]
    fn terms(self, gap: i64, bits: i64) -> usize {
        let (mut n, mut reached) = (0_u64, 0);
        while reached < bits || n == 0 {
            n += 1;
            // No more than cₙ₋₁ / cₙ.
            let fall = match self {
                Series::Exp => n + 1,
                Series::Sin | Series::Cos => 2 * n * (2 * n + 1),
                Series::Atanh => 1,
            };
            reached += gap + i64::from(fall.ilog2());
        }
        n as usize
    }

    /// The sum less 1, in magnitude, for y = ±`size` / 2^128 with |y| < 2^−gap. It has the sign of y.
    ///
    /// In units of 2^−128, each step errs by under 3 in its product and 1 in its coefficient, and shrinks the error
    /// before it by |y|. So the result errs by under 5, and the terms left out by under 2 · 2^−bits.
    #[inline]
    pub fn sum_in_two_words(self, size: u128, negative: bool, gap: i64, bits: i64) -> u128 {
        static COEFFICIENTS: LazyLock<[[u128; 24]; 4]> = LazyLock::new(|| {
            let coefficient =
                |series: Series, k| ((Integer::from(1) << 128_u32) / series.denominator(k)).to_u128_wrapping();
            [Series::Exp, Series::Sin, Series::Cos, Series::Atanh]
                .map(|series| std::array::from_fn(|k| coefficient(series, k as u32)))
        });
        let flip = u128::from(negative).wrapping_neg();
        let coefficients = &COEFFICIENTS[self as usize][1..self.terms(gap, bits)];
        coefficients.iter().rev().fold(0, |rest, &coefficient| {
            high_product(size, coefficient.wrapping_add((rest ^ flip).wrapping_sub(flip)))
        })
    }

    /// The same for a fraction of any length, least significant word first. Also returns the number of terms, n.
    ///
    /// The kth partial sum is multiplied by |y|^k in the end, so it is kept to k · gap fewer bits. Each step truncates
    /// its coefficient, its copy of y and its product, which costs the result under 3 units of its last word. With the
    /// terms left out, it errs by under 3n + 2 units.
    pub fn sum_in_words(self, size: &[u64], negative: bool, gap: i64) -> Option<(Vec<u64>, usize)> {
        static COEFFICIENTS: [Cache<Vec<u64>, MAX_TERMS>; CLASSES] = [const { Cache::new() }; CLASSES];
        let (length, bits) = (size.len(), 64 * size.len() as i64);
        let (terms, (class, kept_bits)) = (self.terms(gap, bits), class(bits as u32));
        let cache = (terms <= MAX_TERMS && bits <= i64::from(kept_bits)).then(|| &COEFFICIENTS[class])?;
        let coefficient = |k: usize| {
            cache.get((self as usize, k), || {
                let mut words = ((Integer::from(1) << kept_bits) / self.denominator(k as u32)).to_digits(Order::Lsf);
                words.resize(kept_bits as usize / 64, 0);
                words
            })
        };
        let words_at = |k: usize| ((bits - k as i64 * gap).max(1) as usize).div_ceil(64);
        let empty = size.iter().rev().take_while(|&&word| word == 0).count();

        // `rest` ends with y times the partial sum from the next term on, in as many words as the next step wants.
        let mut room = vec![0; 4 * length];
        let (rest, others) = room.split_at_mut(length);
        let (sum, product) = others.split_at_mut(length);
        for k in (1..terms).rev() {
            let (now, next) = (words_at(k), words_at(k - 1));
            let (coefficient, sum) = (coefficient(k), &mut sum[..now]);
            add_or_subtract(sum, &coefficient[coefficient.len() - now..], &rest[length - now..], negative);
            let (factor, rest) = (&size[length - next..length - empty.min(next)], &mut rest[length - next..]);
            rest.fill(0);
            if !factor.is_empty() {
                let product = &mut product[..factor.len() + now];
                multiply(product, factor, sum);
                rest[..factor.len()].copy_from_slice(&product[now..]);
            }
        }
        room.truncate(length);
        Some((room, terms))
    }
}

/// The high half of a product, too small by less than 3.
#[inline(always)]
pub fn high_product(a: u128, b: u128) -> u128 {
    let (a_high, a_low, b_high, b_low) = (a >> 64, u128::from(a as u64), b >> 64, u128::from(b as u64));
    a_high * b_high + ((a_high * b_low) >> 64) + ((a_low * b_high) >> 64)
}

/// A difference that truncation has made negative becomes zero, which is nearer the truth.
fn add_or_subtract(out: &mut [u64], a: &[u64], b: &[u64], subtract: bool) {
    assert!(!out.is_empty() && a.len() == out.len() && b.len() == out.len());
    let operation = if subtract { gmp::mpn_sub_n } else { gmp::mpn_add_n };
    // SAFETY: all three have the length given, which is not zero.
    if unsafe { operation(out.as_mut_ptr(), a.as_ptr(), b.as_ptr(), out.len() as _) } != 0 {
        out.fill(0);
    }
}

fn multiply(out: &mut [u64], a: &[u64], b: &[u64]) {
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    assert!(!short.is_empty() && out.len() == a.len() + b.len());
    // SAFETY: the longer factor comes first, neither is empty, and the product has room and overlaps neither.
    unsafe { gmp::mpn_mul(out.as_mut_ptr(), long.as_ptr(), long.len() as _, short.as_ptr(), short.len() as _) };
}
