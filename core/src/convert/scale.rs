//! The primitive: ⟨x · 2^e · 10^p⟩ from one 64 × 128-bit product, and usually from half of it.
//!
//! The product of x and the table's entry splits into `top`, `middle` and `bottom`, where `bottom` is as wide as x.
//! The entry is too large by less than 1, so the product is too large by less than one unit of `middle`.
//! `lastbit prove` shows that at the widths in [`PROVED`] this never changes `top` or hides an inexact result.

use super::powers::{MAX_POWER, Power, log2_pow10};
use super::unrounded::Unrounded;

/// How many bits a scaling's input and `middle` have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Widths {
    /// The significant bits of x.
    pub input: u32,
    /// The bits of the product between `top` and `bottom`.
    pub middle: u32,
}

/// What printing and parsing rely on. A proof also covers any narrower input, which is a wide one that ends in zeros,
/// and any wider middle.
pub const PROVED: [Widths; 2] = [Widths { input: 55, middle: 66 }, Widths { input: 64, middle: 73 }];

/// ⟨x · 2^exponent · 10^power⟩, for x ≠ 0 and widths within [`PROVED`].
#[inline(always)]
pub fn scale(x: u64, exponent: i32, power: i32) -> Unrounded {
    let (x, shift) = align(x, exponent, power);
    if cfg!(any(test, debug_assertions)) {
        assert!(is_proved(x, shift), "scaling {x:#x} by 10^{power} with {} bits of middle is not proved", shift + 64);
    }
    if shift > 63 {
        return Unrounded::new(0, true);
    }
    let ten = Power::of_ten(power);
    let product = u128::from(x) * u128::from(ten.high);
    let word = (product >> 64) as u64;
    let top = word >> shift;
    if top << shift != word {
        // x · low < 2^128 − 2^64 borrows at most 1 from `word`. That stops below `top`, and leaves `middle` non-zero.
        return Unrounded::new(top, true);
    }
    let excess = (u128::from(x) * u128::from(ten.low)).div_ceil(1 << 64);
    let product = product - excess;
    let word = (product >> 64) as u64;
    let top = word >> shift;
    Unrounded::new(top, (top << shift != word) | (product as u64 != 0))
}

/// x at the top of its word, and how many bits of the product's high word belong to `middle`.
#[inline(always)]
fn align(x: u64, exponent: i32, power: i32) -> (u64, i32) {
    let zeros = x.leading_zeros();
    (x << zeros, zeros as i32 - exponent - log2_pow10(power) - 2)
}

fn is_proved(aligned: u64, shift: i32) -> bool {
    PROVED.iter().any(|proved| 64 - aligned.trailing_zeros() <= proved.input && shift + 64 >= proved.middle as i32)
}

/// The bits of ⟨x · 2^exponent · 10^power⟩, or `None` if the arguments lie outside what is proved.
pub fn checked_scale(x: u64, exponent: i16, power: i16) -> Option<u64> {
    let (exponent, power) = (i32::from(exponent), i32::from(power));
    if x == 0 || power.abs() > MAX_POWER {
        return None;
    }
    let (aligned, shift) = align(x, exponent, power);
    is_proved(aligned, shift).then(|| scale(x, exponent, power).bits())
}

#[cfg(test)]
mod tests {
    use super::super::{parse, print};
    use super::*;
    use crate::Format;

    /// The least and the greatest integer of each length up to `bits`. The greatest is odd, so it is the widest input.
    fn extremes(bits: u32) -> impl Iterator<Item = u64> {
        (1..=bits).flat_map(|length| [1 << (length - 1), u64::MAX >> (64 - length)])
    }

    /// At each call site the widths depend only on the exponent, the mantissa's length and the count of digits.
    /// This tries every combination, and `scale` asserts that it is proved.
    #[test]
    fn every_call_site_stays_within_the_proof() {
        for &format in Format::ALL {
            for digits in extremes(64) {
                for power in -MAX_POWER - 50..=MAX_POWER + 50 {
                    assert!(parse::nearest(format, digits, power) <= format.infinity());
                }
            }
            let hidden = format.hidden_bit();
            let normals = (hidden..format.infinity()).step_by(hidden as usize).flat_map(|low| [low, low + hidden - 1]);
            for magnitude in extremes(format.precision() - 1).chain(normals) {
                print::visit_call_sites(format, format.unpack(magnitude));
            }
        }
    }

    #[test]
    #[should_panic(expected = "72 bits of middle is not proved")]
    fn a_call_outside_the_proof_is_caught() {
        scale(u64::MAX, -10, 0);
    }
}
