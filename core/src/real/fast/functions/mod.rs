//! Which ball function each operator is. The rare ones go through an interval and back.

mod circular;
mod exponential;
mod far;
mod special;

use std::cmp::Ordering;

pub use circular::{wave, waves};
pub use exponential::MAX_MULTIPLIED;
pub use far::as_ball;
pub use special::{LARGE_GAMMA, bits_of_log, has_expansion};

use super::ball::{Ball, Constant, Lost, Value};
use crate::real::interval::{Interval, Scratch};
use crate::real::op::Op;
use crate::real::range::DefaultRange;

/// Below 2 to this power an argument needs no table.
const TINY: i64 = -8;

/// Up to this precision, one entry of a table takes enough off an argument.
const ONE_LEVEL_BITS: u32 = 256;

/// How many levels of a table are worth their multiplications.
#[inline]
fn levels(bits: u32, per_level: u32) -> std::ops::RangeInclusive<u32> {
    1..=1 + u32::from(bits > ONE_LEVEL_BITS) + u32::from(bits > ONE_LEVEL_BITS * per_level)
}

/// Adds an entry of a table to those taken so far.
#[inline]
fn plus_entry<B: Ball>(taken: Option<B>, entry: Constant, bits: u32) -> B {
    let entry = B::constant(entry, bits);
    taken.map(|taken| taken.add(&entry, bits)).unwrap_or(entry)
}

/// The precision for a part that is at most 2^exponent of the whole.
#[inline]
fn reduced(bits: u32, exponent: i64) -> u32 {
    (i64::from(bits) + exponent.min(0)).max(32) as u32
}

/// `op` of the first of `operands`, as many as it takes.
pub fn apply<B: Ball>(op: Op, operands: [&Value<B>; 3], bits: u32) -> Value<B> {
    if op == Op::If {
        return match operands[0] {
            Ok(condition) => operands[if condition.is_zero() { 2 } else { 1 }].clone(),
            Err(lost) => Err(*lost),
        };
    }
    let used = &operands[..op.arity()];
    let rank = |lost: &Lost| match lost {
        Lost::Far(_) => 0,
        Lost::Wide => 1,
        Lost::Beyond => 2,
        Lost::Undefined => 3,
    };
    match used.iter().filter_map(|operand| operand.as_ref().err()).copied().max_by_key(rank) {
        Some(Lost::Far(_)) => far::apply(op, used, bits),
        Some(worst) => Err(worst),
        None => match used {
            [Ok(x)] => on_balls(op, [x; 3], bits),
            [Ok(x), Ok(y)] => on_balls(op, [x, y, y], bits),
            [Ok(x), Ok(y), Ok(z)] => on_balls(op, [x, y, z], bits),
            _ => on_balls(op, [&B::integer(1); 3], bits),
        },
    }
}

fn on_balls<B: Ball>(op: Op, operands: [&B; 3], bits: u32) -> Value<B> {
    let [x, y, z] = operands;
    let order = || x.sub(y, 64).sign().ok_or(Lost::Wide);
    Ok(match op {
        Op::Pi => B::constant(Constant::HalfPi, bits).shift(1),
        Op::True | Op::False => truth(op == Op::True),
        Op::Nan => return Err(Lost::Undefined),
        Op::Infinity | Op::If => return Err(Lost::Beyond),

        Op::Add => x.add(y, bits),
        Op::Sub => x.sub(y, bits),
        Op::Mul => x.mul(y, bits),
        Op::Div => x.div(y, bits)?,
        Op::Fma => x.mul(y, B::MAX_BITS).add(z, bits),
        Op::Neg => x.clone().neg(),
        Op::Fabs => x.clone().abs(),
        Op::Sqrt => x.sqrt(bits)?,
        Op::Hypot => x.mul(x, bits).add(&y.mul(y, bits), bits).sqrt(bits)?,
        Op::Copysign => x.clone().abs().neg_if(y.sign().ok_or(Lost::Wide)?.is_lt()),
        Op::Fdim => extreme(&x.sub(y, bits), &B::integer(0), Ordering::Greater, bits),
        Op::Fmax => extreme(x, y, Ordering::Greater, bits),
        Op::Fmin => extreme(x, y, Ordering::Less, bits),

        // A constant's operands are 1.
        Op::E | Op::Exp => exponential::exp(x, bits)?,
        Op::Exp2 => exponential::pow(&B::integer(2), x, bits)?,
        Op::Expm1 => exponential::expm1(x, bits)?,
        Op::Log => exponential::log(x, bits)?,
        Op::Log2 => exponential::log2(x, bits)?,
        Op::Log10 => exponential::log(x, bits)?.div(&B::constant(Constant::Log10, bits), bits)?,
        Op::Log1p => exponential::log1p(x, bits)?,
        Op::Pow => exponential::pow(x, y, bits)?,
        Op::Cbrt => exponential::cbrt(x, bits)?,
        Op::Sinh => exponential::sinh(x, bits)?,
        Op::Cosh => exponential::cosh(x, bits)?,
        Op::Tanh => exponential::tanh(x, bits)?,
        Op::Asinh => exponential::asinh(x, bits)?,
        Op::Acosh => exponential::acosh(x, bits)?,
        Op::Atanh => exponential::atanh(x, bits)?,

        Op::Sin | Op::Cos | Op::Tan => wave(op, x.split_turns(bits), bits)?,
        Op::Atan => circular::atan(x, bits)?,
        Op::Atan2 => circular::atan2(x, y, bits)?,
        Op::Asin => circular::atan2(x, &circular::other_leg(x, bits)?, bits)?,
        Op::Acos => circular::atan2(&circular::other_leg(x, bits)?, x, bits)?,

        Op::Less | Op::LessEqual | Op::Equal => compare(op, order()?),
        Op::And => truth(!x.is_zero() && !y.is_zero()),
        Op::Or => truth(!x.is_zero() || !y.is_zero()),
        Op::Not => truth(x.is_zero()),
        Op::IsInf => truth(false),

        Op::Floor | Op::Ceil | Op::Trunc | Op::Round | Op::Nearbyint => to_integer(op, x, bits)?,
        // Less than half of the divisor is left as it is, at any exponent.
        Op::Fmod | Op::Remainder if y.span().is_some_and(|span| x.upper() < span.lower) => x.clone(),
        Op::Fmod | Op::Remainder => match by_quotient(op, x, y, bits) {
            Some(rest) => rest,
            None => by_interval(op, operands, bits)?,
        },
        Op::Erf | Op::Erfc => special::error_function(op, x, bits)?,
        Op::Tgamma => special::tgamma(x, bits)?,
        Op::Lgamma => special::lgamma(x, bits)?,
    })
}

fn truth<B: Ball>(value: bool) -> B {
    B::integer(value.into())
}

fn compare<B: Ball>(op: Op, order: Ordering) -> B {
    truth(if op == Op::Less { order.is_lt() } else { order.is_eq() || (op == Op::LessEqual && order.is_lt()) })
}

/// The greater or the lesser. Where the two cannot be told apart, it is (x + y ± |x − y|) / 2.
fn extreme<B: Ball>(x: &B, y: &B, wanted: Ordering, bits: u32) -> B {
    let difference = x.sub(y, bits);
    match difference.sign() {
        Some(order) => if order == wanted { x } else { y }.clone(),
        None => x.add(y, bits).add(&difference.abs().neg_if(wanted.is_lt()), bits).shift(-1),
    }
}

fn to_integer<B: Ball>(op: Op, x: &B, bits: u32) -> Value<B> {
    between_steps(op, x).map_or_else(|| by_interval(op, [x; 3], bits), Ok)
}

/// A rounding of a number that is whole, or is moderate and clear of every step.
fn between_steps<B: Ball>(op: Op, x: &B) -> Option<B> {
    if x.whole().is_some() {
        return Some(x.clone());
    }
    // If x lies strictly between two neighbouring multiples of ½, it rounds as the point midway between them does.
    let halves = (2.0 * x.estimate()).floor();
    let side = |halves: f64| x.sub(&B::dyadic(halves as i64, -1), 64).sign();
    if halves.abs() > 1e15 || side(halves) != Some(Ordering::Greater) || side(halves + 1.0) != Some(Ordering::Less) {
        return None;
    }
    let midway = halves / 2.0 + 0.25;
    Some(B::integer(match op {
        Op::Floor => midway.floor(),
        Op::Ceil => midway.ceil(),
        Op::Trunc => midway,
        _ => midway.round(),
    } as i64))
}

/// `fmod` or `remainder`, if the quotient's ball shows how many times to take the divisor away.
fn by_quotient<B: Ball>(op: Op, x: &B, y: &B, bits: u32) -> Option<B> {
    let count = between_steps(if op == Op::Fmod { Op::Trunc } else { Op::Nearbyint }, &x.div(y, bits).ok()?)?;
    let long = (i64::from(bits) + count.upper().clamp(0, 64) + i64::from(y.precision())).min(B::MAX_BITS.into());
    Some(x.sub(&count.mul(y, long as u32), bits)).filter(|_| count.upper() <= 64)
}

#[cold]
fn by_interval<B: Ball>(op: Op, operands: [&B; 3], bits: u32) -> Value<B> {
    let _range = DefaultRange::enter();
    let mut result = Interval::new(bits);
    result.apply(op, operands.map(B::to_interval).each_ref(), &mut Scratch::default());
    B::from_interval(&result)
}
