//! The error and gamma functions. MPFR has them for moderate numbers, and expansions take over where an argument or a
//! result could leave its range of exponents.

use super::exponential::{exp, flipped, log};
use super::{by_interval, wave};
use crate::real::fast::ball::{Ball, Constant, Lost, Value};
use crate::real::op::Op;

/// Γ(x) is within MPFR's range for |x| up to 2^25, and is worked out from its logarithm from 2 to this power on.
pub const LARGE_GAMMA: i64 = 12;

/// Whether the first term at zero has all the bits. The next is under |x| of it, for each function here.
fn is_tiny<B: Ball>(x: &B, bits: u32) -> bool {
    x.upper() < -i64::from(bits) - 4
}

/// Whether x² > 2 · bits. Term k of erfc's asymptotic series is then under k / (2 · bits) of the one before it.
pub fn is_asymptotic<B: Ball>(x: &B, bits: u32) -> bool {
    x.span().is_some_and(|span| 2 * span.lower > i64::from(bits.max(64).ilog2()) + 1)
}

/// Whether Stirling's formula has all the bits with one term of its series, as it does for x⁴ > 2^bits.
fn is_huge<B: Ball>(x: &B, bits: u32) -> bool {
    x.span().is_some_and(|span| !span.negative && span.lower > i64::from(bits.max(64)) / 4)
}

/// Whether `op` of this number needs none of MPFR's special functions.
pub fn has_expansion<B: Ball>(op: Op, x: &B, bits: u32) -> bool {
    is_tiny(x, bits)
        || match op {
            Op::Erf | Op::Erfc => is_asymptotic(x, bits),
            Op::Lgamma => is_huge(x, bits),
            _ => is_huge(x, bits_of_log(x, bits)),
        }
}

fn pi<B: Ball>(bits: u32) -> B {
    B::constant(Constant::HalfPi, bits).shift(1)
}

/// It holds every number that is no greater than x in size.
fn within<B: Ball>(x: &B, bits: u32) -> B {
    x.mul(&B::error(0), bits)
}

/// `erf` or `erfc`.
pub fn error_function<B: Ball>(op: Op, x: &B, bits: u32) -> Value<B> {
    let one = B::integer(1);
    if is_tiny(x, bits) {
        // erf x = 2x / √π · (1 − x² / 3 + …).
        let erf = x.mul(&one.add(&within(x, bits), bits), bits).div(&pi::<B>(bits).sqrt(bits)?, bits)?.shift(1);
        return Ok(if op == Op::Erf { erf } else { one.sub(&erf, bits) });
    }
    let Some(span) = x.span().filter(|_| is_asymptotic(x, bits)) else { return by_interval(op, [x; 3], bits) };
    if op == Op::Erfc && !span.negative {
        return erfc_of_large(x, bits);
    }
    // erfc |x| < e^(−x²) < 2^(−x²).
    let rest = B::error(-(1 << (2 * span.lower.min(12))));
    Ok(if op == Op::Erf { one.neg_if(span.negative) } else { one.shift(1) }.add(&rest, bits))
}

/// erfc x = e^(−x²) / (x√π) · Σ (−1)^k (2k − 1)!! / (2x²)^k for x > 0, with an error less than the first term left out
/// (DLMF 7.12.1).
fn erfc_of_large<B: Ball>(x: &B, bits: u32) -> Value<B> {
    let long = (i64::from(bits) + 2 * x.upper().min(B::MAX_BITS.into())).min(B::MAX_BITS.into()) as u32;
    let square = x.mul(x, long);
    // The other factor lies between 0 and 1, so the bound on a far number holds for the product.
    let falling = exp(&square.clone().neg(), bits)?;
    let ratio = B::dyadic(-1, -1).div(&square, bits)?;
    let (mut sum, mut term) = (B::integer(1), ratio.clone());
    for k in (1..i64::from(bits)).map(|k| 2 * k + 1) {
        if term.upper() < -i64::from(bits) {
            break;
        }
        (sum, term) = (sum.add(&term, bits), term.mul(&ratio, bits).mul(&B::integer(k), bits));
    }
    falling.mul(&sum.add(&within(&term, bits), bits), bits).div(&x.mul(&pi::<B>(bits).sqrt(bits)?, bits), bits)
}

pub fn lgamma<B: Ball>(x: &B, bits: u32) -> Value<B> {
    if is_tiny(x, bits) {
        // log |Γ(x)| = −log |x| + log Γ(1 + x), and the slope of the last is under 1 in size there.
        x.span().ok_or(if x.is_zero() { Lost::Undefined } else { Lost::Wide })?;
        return Ok(within(x, bits).sub(&log(&x.clone().abs(), bits)?, bits));
    }
    if !is_huge(x, bits) {
        return by_interval(Op::Lgamma, [x; 3], bits);
    }
    // (x − ½) log x − x + ½ log 2π + 1 / 12x, with an error less than the next term, 1 / 360x³ (DLMF 5.11.1).
    let (inverse, constant) = (B::integer(1).div(x, bits)?, log(&pi::<B>(bits).shift(1), bits)?.shift(-1));
    let error = within(&inverse.mul(&inverse, bits).mul(&inverse, bits), bits).shift(-8);
    let rest = inverse.div(&B::integer(12), bits)?.add(&error, bits).add(&constant, bits);
    Ok(x.sub(&B::dyadic(1, -1), bits).mul(&log(x, bits)?, bits).sub(x, bits).add(&rest, bits))
}

/// For `bits` of Γ(x), its logarithm is needed to as many places after the point. It is less than x log x in size.
pub fn bits_of_log<B: Ball>(x: &B, bits: u32) -> u32 {
    let whole = x.upper().clamp(0, B::MAX_BITS.into()) as u32;
    (bits + whole + (whole + 1).ilog2() + 1).min(B::MAX_BITS)
}

pub fn tgamma<B: Ball>(x: &B, bits: u32) -> Value<B> {
    if is_tiny(x, bits) {
        // Γ(x) = Γ(1 + x) / x.
        return B::integer(1).add(&within(x, bits), bits).div(x, bits);
    }
    let Some(span) = x.span().filter(|span| span.lower >= LARGE_GAMMA) else {
        return by_interval(Op::Tgamma, [x; 3], bits);
    };
    let long = bits_of_log(x, bits);
    let log = lgamma(x, long)?;
    // Left of zero, Γ(x) has the sign of sin πx.
    let sign = || wave(Op::Sin, x.mul(&pi(long), long).split_turns(bits), bits)?.sign().ok_or(Lost::Wide);
    let is_negative = span.negative && sign()?.is_lt();
    flipped(exp(&log, bits), is_negative)
}
