//! Operators on numbers of which only the sign and a bound on the size are known, such as exp(1e200).
//! That settles most overflows and underflows at no cost.

use std::cmp::Ordering;

use super::compare;
use super::exponential::exp_of_far;
use crate::real::fast::ball::{Ball, Lost, Span, UNBOUNDED, Value};
use crate::real::op::Op;

fn span<B: Ball>(value: &Value<B>) -> Option<Span> {
    match value {
        Ok(ball) => ball.span(),
        Err(Lost::Far(span)) => Some(*span),
        Err(_) => None,
    }
}

fn upper<B: Ball>(value: &Value<B>) -> i64 {
    value.as_ref().map_or_else(|_| span(value).map_or(UNBOUNDED, |span| span.upper), B::upper)
}

/// An unbounded end stays so, since no real exponent is large enough to bring it back into range.
fn far<B>(negative: bool, lower: i64, upper: i64) -> Value<B> {
    Err(Lost::Far(Span::new(negative, lower, upper)))
}

/// For operands that are balls or [`Lost::Far`], with at least one of the latter.
#[cold]
pub fn apply<B: Ball>(op: Op, operands: &[&Value<B>], bits: u32) -> Value<B> {
    let (x, y) = (operands[0], operands[operands.len().min(2) - 1]);
    let order = || match sum(x, y, true, 64) {
        Ok(ball) => ball.sign().ok_or(Lost::Wide),
        lost => {
            span(&lost).map(|span| if span.negative { Ordering::Less } else { Ordering::Greater }).ok_or(Lost::Wide)
        }
    };
    match (op, span(x), span(y)) {
        (Op::Add | Op::Sub, ..) => sum(x, y, op == Op::Sub, bits),
        (Op::Less | Op::LessEqual | Op::Equal, ..) => Ok(compare(op, order()?)),
        (Op::Fmin | Op::Fmax, ..) => if order()?.is_lt() == (op == Op::Fmin) { x } else { y }.clone(),
        (Op::Neg | Op::Fabs, Some(x), _) => far(op == Op::Neg && !x.negative, x.lower, x.upper),
        (Op::Mul, Some(x), Some(y)) => far(x.negative ^ y.negative, x.lower + y.lower, x.upper + y.upper),
        (Op::Div, Some(x), Some(y)) => far(x.negative ^ y.negative, x.lower - y.upper, x.upper - y.lower),
        (Op::Mul | Op::Div, None, Some(_)) if x.as_ref().is_ok_and(B::is_zero) => x.clone(),
        (Op::Mul, Some(_), None) if y.as_ref().is_ok_and(B::is_zero) => y.clone(),
        (Op::Div, None, Some(y)) => around_zero(upper(x) - y.lower),
        (Op::Sqrt | Op::Log, Some(Span { negative: true, .. }), _) => Err(Lost::Undefined),
        (Op::Sqrt, Some(x), _) => far(false, x.lower >> 1, (x.upper >> 1) + 1),
        // With 2^k ≤ x or x ≤ 2^−k, |log x| > k / 2.
        (Op::Log, Some(Span { lower: k @ 2.., .. }), _) => far(false, i64::from(k.ilog2()) - 1, UNBOUNDED),
        (Op::Log, Some(Span { upper: k @ ..=-2, .. }), _) => {
            far(true, i64::from(k.unsigned_abs().ilog2()) - 1, UNBOUNDED)
        }
        (Op::Pow, Some(Span { negative: false, .. }), _) => {
            let log = super::apply(Op::Log, [x; 3], bits);
            super::apply(Op::Exp, [&super::apply(Op::Mul, [y, &log, y], bits); 3], bits)
        }
        (Op::Exp, Some(x @ Span { lower: 0.., .. }), _) => Err(exp_of_far(x).unwrap_or(Lost::Wide)),
        // These lie between ½ and 2 times a tiny argument, and have its sign.
        (
            Op::Sin
            | Op::Tan
            | Op::Asin
            | Op::Atan
            | Op::Sinh
            | Op::Tanh
            | Op::Asinh
            | Op::Atanh
            | Op::Expm1
            | Op::Log1p
            | Op::Erf,
            Some(x @ Span { upper: ..-2, .. }),
            _,
        ) => far(x.negative, x.lower - 1, x.upper + 1),
        // For x ≥ 1, erfc x < e^−x.
        (Op::Erfc, Some(x @ Span { negative: false, lower: 0.., .. }), _) => {
            Err(exp_of_far(Span { negative: true, ..x }).unwrap_or(Lost::Wide))
        }
        (Op::Erf | Op::Erfc, Some(Span { negative, lower: lower @ 0.., .. }), _) => {
            let limit = if op == Op::Erf { B::integer(1).neg_if(negative) } else { B::integer(2) };
            Ok(limit.add(&B::error(-(1 << lower.min(24))), bits))
        }
        // For x ≥ 8, Γ(x) > 2^x and log Γ(x) > x.
        (Op::Tgamma, Some(x @ Span { negative: false, lower: 3.., .. }), _) => Err(exp_of_far(x).unwrap_or(Lost::Wide)),
        (Op::Lgamma, Some(x @ Span { negative: false, lower: 3.., .. }), _) => far(false, x.lower, UNBOUNDED),
        // Γ(1 + x) lies between ½ and 2, and Γ(x) is that over x.
        (Op::Tgamma, Some(x @ Span { upper: ..-2, .. }), _) => far(x.negative, -x.upper - 1, -x.lower + 1),
        // A power between 0 and 1 is not whole.
        (Op::Pow, Some(Span { negative: true, .. }), Some(Span { upper: ..0, .. })) => Err(Lost::Undefined),
        (Op::Fmod | Op::Remainder, _, Some(y)) if upper(x) < y.lower => x.clone(),
        (Op::Sin | Op::Cos, Some(Span { upper: 0.., .. }), _) => Ok(B::error(0)),
        _ => {
            // What has an upper bound lies in a ball around zero.
            let balls = [0, 1, 2].map(|place| operands.get(place).map_or(Err(Lost::Wide), |value| as_ball(value)));
            super::apply(op, balls.each_ref(), bits)
        }
    }
}

fn around_zero<B: Ball>(upper: i64) -> Value<B> {
    if upper < 1 << 48 { Ok(B::error(upper.max(-(1 << 48)))) } else { Err(Lost::Wide) }
}

/// A number that is known only by a bound on its size becomes a ball around zero.
pub fn as_ball<B: Ball>(value: &Value<B>) -> Value<B> {
    value.clone().or_else(|lost| if let Lost::Far(span) = lost { around_zero(span.upper) } else { Err(Lost::Wide) })
}

fn sum<B: Ball>(x: &Value<B>, y: &Value<B>, subtract: bool, bits: u32) -> Value<B> {
    let (first, second) = (span(x), span(y).map(|span| Span { negative: span.negative ^ subtract, ..span }));
    // Twice the other or more, so the sum has its sign and is within a factor of 2 of it.
    let leads = |one: Span, other: &Value<B>| one.lower > upper(other) || other.as_ref().is_ok_and(B::is_zero);
    match (first, second) {
        (Some(a), _) if x.is_err() && leads(a, y) => far(a.negative, a.lower - 1, a.upper + 1),
        (_, Some(b)) if y.is_err() && leads(b, x) => far(b.negative, b.lower - 1, b.upper + 1),
        (Some(a), Some(b)) if x.is_err() && y.is_err() && a.negative == b.negative => {
            far(a.negative, a.lower.max(b.lower), a.upper.max(b.upper) + 1)
        }
        _ => Ok(as_ball(x)?.add(&as_ball(y)?.neg_if(subtract), bits)),
    }
}
