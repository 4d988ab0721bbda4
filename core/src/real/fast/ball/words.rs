//! Numbers in fixed point, as GMP's words: least significant first, with the last for the whole part.

use gmp_mpfr_sys::gmp;

/// The truncated product of two numbers of one length, without the zero words that lead it.
/// It must have a whole part of one word at most, and `scratch` room for twice the length.
pub fn product<'s>(a: &[u64], b: &[u64], scratch: &'s mut [u64]) -> &'s [u64] {
    let (length, [a, b]) = (a.len(), [a, b].map(without_leading_zeros));
    if a.is_empty() || b.is_empty() || a.len() + b.len() < length {
        return &[];
    }
    let is_square = std::ptr::eq(a, b);
    // Low words of zeros are common too, in a short number and in a sum that is only now getting longer.
    let [(a_zeros, a), (b_zeros, b)] = [a, b].map(|words| {
        let zeros = words.iter().take_while(|&&word| word == 0).count();
        (zeros, &words[zeros..])
    });
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    let whole = &mut scratch[..a_zeros + b_zeros + a.len() + b.len()];
    let (zeros, out) = whole.split_at_mut(a_zeros + b_zeros);
    zeros[(length - 1).min(a_zeros + b_zeros)..].fill(0);
    // SAFETY: the longer factor comes first, neither is empty, and the product has room and overlaps neither.
    unsafe {
        if is_square {
            gmp::mpn_sqr(out.as_mut_ptr(), a.as_ptr(), a.len() as _);
        } else {
            gmp::mpn_mul(out.as_mut_ptr(), long.as_ptr(), long.len() as _, short.as_ptr(), short.len() as _);
        }
    }
    without_leading_zeros(&whole[length - 1..])
}

/// x becomes its [`product`] with y.
pub fn multiply_in_place(x: &mut [u64], y: &[u64], scratch: &mut [u64]) {
    let product = product(x, y, scratch);
    x[..product.len()].copy_from_slice(product);
    x[product.len()..].fill(0);
}

/// x becomes b · y ± a · x, exactly. Neither a product nor the sum may overflow.
///
/// A difference that truncation has made negative becomes zero, which is nearer the truth.
pub fn combine(x: &mut [u64], a: u64, y: &[u64], b: u64, subtract: bool) {
    assert!(!x.is_empty() && x.len() == y.len());
    let (out, length) = (x.as_mut_ptr(), x.len() as _);
    // SAFETY: both have the length given, which is not zero, and GMP allows a result in the place of an operand.
    let is_negative = unsafe {
        if a != 1 {
            gmp::mpn_mul_1(out, out, length, a);
        }
        let borrow = if subtract { gmp::mpn_neg(out, out, length) } else { 0 };
        gmp::mpn_addmul_1(out, y.as_ptr(), length, b) < borrow
    };
    if is_negative {
        x.fill(0);
    }
}

/// Truncates.
pub fn divide_by_word(x: &mut [u64], divisor: u64) {
    assert!(divisor != 0);
    let words = x.as_mut_ptr();
    // SAFETY: the length is right, and GMP allows the quotient in the place of the dividend.
    unsafe { gmp::mpn_divrem_1(words, 0, words, x.len() as _, divisor) };
}

fn without_leading_zeros(words: &[u64]) -> &[u64] {
    &words[..words.iter().rposition(|&word| word != 0).map_or(0, |top| top + 1)]
}
