//! Exponentials, logarithms, powers and the hyperbolic functions.
//!
//! Each line is an identity between real numbers, carried out on balls, so the radius follows by itself. Tables take
//! the argument down to where a short series will do, as in Johansson's "Efficient implementation of elementary
//! functions in the medium-precision range".

use std::cmp::Ordering;

use super::{TINY, by_interval, levels, plus_entry, reduced};
use crate::real::fast::ball::{Ball, Constant, Lost, STEP_BITS, Series, Span, Table, UNBOUNDED, Value, Whole};
use crate::real::op::Op;

/// Up to this exponent, a power is a few products.
pub const MAX_MULTIPLIED: u32 = 4096;

pub fn exp<B: Ball>(x: &B, bits: u32) -> Value<B> {
    if x.upper() <= TINY {
        return Ok(B::integer(1).add(&expm1_of_tiny(x, reduced(bits, x.upper()))?, bits));
    }
    exp_by_tables(x, bits).map_err(|lost| x.span().and_then(exp_of_far).unwrap_or(lost))
}

/// If |x| ≥ 2^k, then e^|x| > 2^(2^k).
pub fn exp_of_far(x: Span) -> Option<Lost> {
    let size = 1_i64 << u32::try_from(x.lower.min(58)).ok()?;
    Some(Lost::Far(if x.negative { Span::new(false, -UNBOUNDED, -size) } else { Span::new(false, size, UNBOUNDED) }))
}

#[inline]
fn exp_by_tables<B: Ball>(x: &B, bits: u32) -> Value<B> {
    let (power, mut rest) = x.split_logs(bits)?;
    if let Some(short) = rest.by_small(bits, |rest| exp(rest, bits)) {
        return Ok(short.times_two_to(power));
    }
    let mut factor: Option<B> = None;
    for level in levels(bits, 2) {
        let index = Constant::index(rest.estimate(), level).ok_or(Lost::Wide)?;
        rest = rest.sub(&B::dyadic(index, -STEP_BITS * i64::from(level)), bits);
        let entry = B::constant(Constant::Entry { table: Table::Exp, level, index }, bits);
        factor = Some(factor.map(|factor| factor.mul(&entry, bits)).unwrap_or(entry));
    }
    let factor = factor.ok_or(Lost::Wide)?;
    let fine = reduced(bits, rest.upper());
    Ok(factor.add(&factor.mul(&expm1_of_tiny(&rest, fine)?, fine), bits).times_two_to(power))
}

#[inline]
fn expm1_of_tiny<B: Ball>(x: &B, bits: u32) -> Value<B> {
    if let Some(short) = x.by_small(bits, |x| expm1_of_tiny(x, bits)) {
        return Ok(short);
    }
    Ok(x.mul(&x.series(Series::Exp, bits)?, bits))
}

pub fn expm1<B: Ball>(x: &B, bits: u32) -> Value<B> {
    if x.upper() <= TINY {
        return expm1_of_tiny(x, bits);
    }
    match x.span() {
        // e^x < 2^(−2^lower), which does not show beside 1.
        Some(Span { negative: true, lower: lower @ 16.., .. }) => {
            Ok(B::integer(-1).add(&B::error(-(1 << lower.min(24))), bits))
        }
        _ => Ok(exp(x, bits + 12).map_err(within_factor_of_four)?.sub(&B::integer(1), bits)),
    }
}

/// For a function that, where e^x is at least 4, lies between a quarter of that and the whole.
fn within_factor_of_four(lost: Lost) -> Lost {
    match lost {
        Lost::Far(span) if span.lower >= 2 => Lost::Far(Span { lower: span.lower - 2, ..span }),
        Lost::Far(_) => Lost::Wide,
        other => other,
    }
}

/// log x as k · log 2 + log m.
#[inline]
fn log_parts<B: Ball>(x: &B, bits: u32) -> Value<(B, B)> {
    if x.sign().ok_or(Lost::Wide)?.is_le() {
        return Err(Lost::Undefined);
    }
    let ((power, mantissa), one) = (x.split_exponent(), B::integer(1));
    let mut rest = mantissa.sub(&one, bits + 12);
    if let Some(short) = rest.by_small(bits, |rest| log1p(rest, bits)) {
        return Ok((power, short));
    }
    // log m = log(m · Π (1 + c)) − Σ log(1 + c), where each c brings the product closer to 1.
    let (bits, mut taken) = (bits + 12, None::<B>);
    let (mut near, mut factor, mut places) = (mantissa.estimate(), 1, 0);
    for level in levels(bits, 1) {
        let index = Constant::index(1.0 / near - 1.0, level).ok_or(Lost::Wide)?;
        if index != 0 {
            let step = STEP_BITS * i64::from(level);
            near *= 1.0 + index as f64 / (1_i64 << step) as f64;
            (factor, places) = (factor * ((1 << step) + index), places + step);
            taken = Some(plus_entry(taken, Constant::Entry { table: Table::Log1p, level, index }, bits));
        }
    }
    if taken.is_some() {
        rest = mantissa.mul(&B::dyadic(factor, -places), bits).sub(&one, bits);
    }
    let is_alone = taken.is_none() && power.is_zero();
    let fine = log1p_of_tiny(&rest, if is_alone { bits } else { reduced(bits, rest.upper()) })?;
    Ok((power, taken.map(|taken| fine.sub(&taken, bits)).unwrap_or(fine)))
}

/// log(1 + x) = 2 · atanh(x / (2 + x)).
#[inline]
fn log1p_of_tiny<B: Ball>(x: &B, bits: u32) -> Value<B> {
    let ratio = x.div(&B::integer(2).add(x, bits), bits)?;
    let square = ratio.mul(&ratio, reduced(bits, 2 * ratio.upper()));
    Ok(ratio.mul(&square.series(Series::Atanh, bits)?, bits).shift(1))
}

pub fn log<B: Ball>(x: &B, bits: u32) -> Value<B> {
    let (power, rest) = log_parts(x, bits)?;
    Ok(if power.is_zero() { rest } else { power.mul(&B::constant(Constant::Log2, bits), bits).add(&rest, bits) })
}

pub fn log2<B: Ball>(x: &B, bits: u32) -> Value<B> {
    let (power, rest) = log_parts(x, bits)?;
    Ok(power.add(&rest.mul(&B::constant(Constant::OneOverLog2, bits), bits), bits))
}

pub fn log1p<B: Ball>(x: &B, bits: u32) -> Value<B> {
    if x.upper() <= TINY { log1p_of_tiny(x, bits) } else { log(&B::integer(1).add(x, bits + 12), bits) }
}

pub fn pow<B: Ball>(x: &B, y: &B, bits: u32) -> Value<B> {
    let odd = match y.whole() {
        Some(Whole::Small(n)) if n.unsigned_abs() <= MAX_MULTIPLIED => return multiplied(x, n, bits),
        Some(Whole::Small(n)) => Some(n % 2 != 0),
        Some(Whole::Large { odd }) => Some(odd),
        None => None,
    };
    match (x.sign().ok_or(Lost::Wide)?, odd) {
        (Ordering::Greater, _) => pow_of_positive(x, y, bits),
        (Ordering::Less, Some(odd)) => flipped(pow_of_positive(&x.clone().neg(), y, bits), odd),
        (Ordering::Less, None) if y.is_exact() && y.upper() < 1 << 20 => Err(Lost::Undefined),
        _ => by_interval(Op::Pow, [x, y, y], bits),
    }
}

fn pow_of_positive<B: Ball>(x: &B, y: &B, bits: u32) -> Value<B> {
    if y.is_exact()
        && let Some(Whole::Small(halves @ -64..=64)) = y.clone().shift(1).whole()
    {
        return multiplied(&x.sqrt(bits)?, halves, bits);
    }
    // The exponent y · log x is needed to `bits` places after the point, however large or small it is.
    let log_size = x.span().map_or(0, |span| 64 - span.lower.abs().max(span.upper.abs()).leading_zeros());
    // If that is out of reach, only its sign and size are of use.
    let long =
        u32::try_from(i64::from(bits) + y.upper() + i64::from(log_size)).ok().filter(|&long| long <= B::MAX_BITS);
    let long = long.unwrap_or(0).max(64);
    exp(&y.mul(&log(x, long)?, long), bits)
}

#[inline]
fn multiplied<B: Ball>(x: &B, n: i32, bits: u32) -> Value<B> {
    let Some(top) = n.unsigned_abs().checked_ilog2() else { return Ok(B::integer(1)) };
    let (mut power, bits) = (x.clone(), bits + top);
    if x.upper().abs() > 1 << 45 && !x.is_zero() && B::MAX_BITS <= 128 {
        return Err(Lost::Wide); // a fixed exponent could overflow
    }
    for bit in (0..top).rev() {
        power = power.mul(&power, bits);
        if n.unsigned_abs() >> bit & 1 == 1 {
            power = power.mul(x, bits);
        }
    }
    if n > 0 { Ok(power) } else { B::integer(1).div(&power, bits) }
}

pub fn cbrt<B: Ball>(x: &B, bits: u32) -> Value<B> {
    match x.sign() {
        Some(Ordering::Equal) => Ok(x.clone()),
        Some(sign) => {
            let long = (i64::from(bits) + 64).min(B::MAX_BITS.into()) as u32;
            flipped(exp(&log(&x.clone().abs(), long)?.div(&B::integer(3), long)?, bits), sign.is_lt())
        }
        None if x.upper() < UNBOUNDED => Ok(B::error(x.upper() / 3 + 1)),
        None => Err(Lost::Wide),
    }
}

pub fn flipped<B: Ball>(value: Value<B>, flip: bool) -> Value<B> {
    match value {
        Ok(ball) => Ok(ball.neg_if(flip)),
        Err(Lost::Far(span)) => Err(Lost::Far(Span { negative: span.negative ^ flip, ..span })),
        lost => lost,
    }
}

/// An odd function, from its values where the midpoint is positive.
fn odd<B: Ball>(x: &B, f: impl FnOnce(B) -> Value<B>) -> Value<B> {
    let negative = x.estimate().is_sign_negative();
    flipped(f(x.clone().neg_if(negative)), negative)
}

/// With t = e^x − 1, sinh x = (t + t / (t + 1)) / 2.
pub fn sinh<B: Ball>(x: &B, bits: u32) -> Value<B> {
    odd(x, |x| {
        let t = expm1(&x, bits).map_err(within_factor_of_four)?;
        Ok(t.add(&t.div(&t.add(&B::integer(1), bits), bits)?, bits).shift(-1))
    })
}

pub fn cosh<B: Ball>(x: &B, bits: u32) -> Value<B> {
    let power = exp(&x.clone().abs(), bits).map_err(within_factor_of_four)?;
    Ok(power.add(&B::integer(1).div(&power, bits)?, bits).shift(-1))
}

/// With t = e^(−2x) − 1, tanh x = −t / (t + 2).
pub fn tanh<B: Ball>(x: &B, bits: u32) -> Value<B> {
    odd(x, |x| {
        let t = expm1(&x.neg().shift(1), bits).map_err(|_| Lost::Wide)?;
        Ok(t.div(&t.add(&B::integer(2), bits), bits)?.neg())
    })
}

/// asinh x = log(1 + x + x² / (1 + √(1 + x²))).
pub fn asinh<B: Ball>(x: &B, bits: u32) -> Value<B> {
    odd(x, |x| {
        let (one, square) = (B::integer(1), x.mul(&x, bits));
        log1p(&x.add(&square.div(&one.add(&one.add(&square, bits).sqrt(bits)?, bits), bits)?, bits), bits)
    })
}

/// With t = x − 1, acosh x = log(1 + t + √t · √(t + 2)). The first root is what requires x ≥ 1.
pub fn acosh<B: Ball>(x: &B, bits: u32) -> Value<B> {
    let t = x.sub(&B::integer(1), bits);
    log1p(&t.add(&t.sqrt(bits)?.mul(&t.add(&B::integer(2), bits).sqrt(bits)?, bits), bits), bits)
}

/// atanh x = log(1 + 2x / (1 − x)) / 2, which is defined for exactly the same x.
pub fn atanh<B: Ball>(x: &B, bits: u32) -> Value<B> {
    odd(x, |x| Ok(log1p(&x.div(&B::integer(1).sub(&x, bits), bits)?.shift(1), bits)?.shift(-1)))
}
