//! The exact decimal digits of a binary number, for the conversions that one word cannot decide.

use core::ops::Range;

use crate::format::Binary;

const LIMB: u64 = 1_000_000_000;
const LIMB_DIGITS: usize = 9;

/// The longest expansion is that of a midpoint between doubles, below 2^54 · 5^1075 < 10^768.
const LIMBS: usize = 86;

/// A positive number as `0.d₁d₂…dₙ · 10^point`, with d₁ ≠ 0 and dₙ ≠ 0. Rounding may leave no digits: that is zero.
pub struct Expansion {
    buffer: [u8; LIMBS * LIMB_DIGITS],
    span: Range<usize>,
    point: i32,
}

impl Expansion {
    /// Expands a non-zero float, or a midpoint between two floats.
    pub fn new(Binary { mantissa, exponent }: Binary) -> Self {
        let mut number = Limbs { limbs: [0; LIMBS], length: 0 };
        number.append(mantissa);
        // m · 2^−k = m · 5^k / 10^k. Each step multiplies by the most that fits 32 bits.
        let (base, step) = if exponent < 0 { (5_u64, 13) } else { (2, 31) };
        for _ in 0..exponent.unsigned_abs() / step {
            number.multiply(base.pow(step));
        }
        number.multiply(base.pow(exponent.unsigned_abs() % step));

        let mut buffer = [b'0'; LIMBS * LIMB_DIGITS];
        for (&(mut limb), text) in number.limbs[..number.length].iter().zip(buffer.rchunks_exact_mut(LIMB_DIGITS)) {
            for digit in text.iter_mut().rev() {
                *digit += (limb % 10) as u8;
                limb /= 10;
            }
        }
        let first_limb = buffer.len() - number.length * LIMB_DIGITS;
        let start = first_limb + buffer[first_limb..].iter().take_while(|&&digit| digit == b'0').count();
        let point = (buffer.len() - start) as i32 + exponent.min(0);
        let mut expansion = Self { span: start..buffer.len(), buffer, point };
        expansion.trim(b'0');
        expansion
    }

    /// The digits, in ASCII.
    pub fn digits(&self) -> &[u8] {
        &self.buffer[self.span.clone()]
    }

    pub fn point(&self) -> i32 {
        self.point
    }

    /// Rounds to the first `count` digits, ties to even.
    pub fn round(&mut self, count: usize) {
        let Some((kept, [next, rest @ ..])) = self.digits().split_at_checked(count) else { return };
        let odd = kept.last().is_some_and(|digit| digit % 2 == 1);
        let up = *next > b'5' || (*next == b'5' && (odd || !rest.is_empty()));
        self.span.end = self.span.start + count;
        if !up {
            return self.trim(b'0');
        }
        self.trim(b'9');
        if self.span.is_empty() {
            self.buffer[self.span.start] = b'0';
            self.span.end += 1;
            self.point += 1;
        }
        self.buffer[self.span.end - 1] += 1;
    }

    fn trim(&mut self, digit: u8) {
        while self.digits().last() == Some(&digit) {
            self.span.end -= 1;
        }
    }
}

/// An integer in base 10^9, least significant limb first.
struct Limbs {
    limbs: [u32; LIMBS],
    length: usize,
}

impl Limbs {
    fn multiply(&mut self, factor: u64) {
        let mut carry = 0;
        for limb in &mut self.limbs[..self.length] {
            carry += u64::from(*limb) * factor;
            *limb = (carry % LIMB) as u32;
            carry /= LIMB;
        }
        self.append(carry);
    }

    fn append(&mut self, mut high: u64) {
        while high != 0 {
            self.limbs[self.length] = (high % LIMB) as u32;
            self.length += 1;
            high /= LIMB;
        }
    }
}
