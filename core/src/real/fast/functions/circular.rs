//! The circular functions and their inverses, as identities on balls.

use std::cmp::Ordering;

use super::{ONE_LEVEL_BITS, TINY, levels, plus_entry, reduced};
use crate::real::fast::ball::{Ball, Constant, Lost, STEP_BITS, Series, Table, Value};
use crate::real::op::Op;

/// Above this precision a square root is cheaper than a second series.
const ROOT_BITS: u32 = 400;

/// The sine, cosine or tangent of a number that `split_turns` has reduced, or has failed to.
pub fn wave<B: Ball>(op: Op, split: Value<(u32, B)>, bits: u32) -> Value<B> {
    match (op, waves(split, [op != Op::Cos, op != Op::Sin], bits)) {
        (_, Ok([Some(sin), Some(cos)])) => sin.div(&cos, bits),
        (_, Ok([Some(only), None] | [None, Some(only)])) => Ok(only),
        (Op::Tan, _) => Err(Lost::Wide),
        _ => Ok(B::error(0)),
    }
}

/// Those of its sine and cosine that are wanted. Both cost little more than one.
#[inline]
pub fn waves<B: Ball>(split: Value<(u32, B)>, mut wanted: [bool; 2], bits: u32) -> Value<[Option<B>; 2]> {
    let (quadrant, angle) = split?;
    // A quarter turn takes (sin, cos) to (cos, −sin).
    if quadrant % 2 == 1 {
        wanted.reverse();
    }
    let [sin, cos] = sin_cos(angle, wanted, bits)?;
    let [sin, cos] = if quadrant % 2 == 0 { [sin, cos] } else { [cos, sin] };
    Ok([sin.map(|sin| sin.neg_if(quadrant >= 2)), cos.map(|cos| cos.neg_if(quadrant == 1 || quadrant == 2))])
}

/// Those of the sine and the cosine that are wanted, for an angle of at most 1.
#[inline]
fn sin_cos<B: Ball>(angle: B, wanted: [bool; 2], bits: u32) -> Value<[Option<B>; 2]> {
    if angle.upper() <= TINY {
        return of_tiny(&angle, wanted, bits);
    }
    let bits = bits + 12;
    let (rest, coarse, radius) = if bits <= ONE_LEVEL_BITS { by_table(&angle, bits)? } else { by_slopes(angle, bits)? };
    let [Some(sin), Some(cos)] = of_tiny(&rest, [true; 2], bits)? else { return Err(Lost::Wide) };
    let fine = [sin, cos];
    let sums =
        [wanted[0].then(|| sin_of_sum(&coarse, &fine, bits)), wanted[1].then(|| cos_of_sum(&coarse, &fine, bits))];
    let Some(radius) = radius else { return Ok(sums) };
    let [sin, cos] = sums.map(|sum| sum.map(|sum| sum.div(&radius, bits)).transpose());
    Ok([sin?, cos?])
}

/// A tiny angle, and the sine and cosine of what was taken off to leave it. They are times the radius, if there is one.
type Reduction<B> = (B, [B; 2], Option<B>);

#[inline]
fn by_table<B: Ball>(angle: &B, bits: u32) -> Value<Reduction<B>> {
    let index = Constant::index(angle.estimate(), 1).ok_or(Lost::Wide)?;
    let entries = [Table::Sin, Table::Cos].map(|table| B::constant(Constant::Entry { table, level: 1, index }, bits));
    Ok((angle.sub(&B::dyadic(index, -STEP_BITS), bits), entries, None))
}

/// Takes off 2 · atan c for a few short slopes c. That is a turn by p², where p = Π (1 + c i) times any positive
/// number. So no product is of two long numbers.
fn by_slopes<B: Ball>(angle: B, bits: u32) -> Value<Reduction<B>> {
    // |p| < √2 · 2^(8 + 16 + 24) · 1.01.
    let (mut half, mut real, mut imaginary) = (angle.shift(-1), 1_i64, 0_i64);
    for level in 1..=3 {
        let index = Constant::index(half.estimate().tan(), level).ok_or(Lost::Wide)?;
        half = half.sub(&B::constant(Constant::Entry { table: Table::Atan, level, index }, bits), bits);
        let one = 1 << (STEP_BITS * i64::from(level));
        (real, imaginary) = (real * one - imaginary * index, imaginary * one + real * index);
    }
    let [real, imaginary] = [real, imaginary].map(B::integer);
    let [first, second] = [&real, &imaginary].map(|part| part.mul(part, bits));
    let turn = [real.mul(&imaginary, bits).shift(1), first.sub(&second, bits)];
    Ok((half.shift(1), turn, Some(first.add(&second, bits))))
}

#[inline]
fn of_tiny<B: Ball>(angle: &B, wanted: [bool; 2], bits: u32) -> Value<[Option<B>; 2]> {
    let fine = reduced(bits, 2 * angle.upper());
    let y = angle.mul(angle, fine).neg();
    let sin = || Ok(angle.mul(&y.series(Series::Sin, bits)?, bits));
    if wanted == [true; 2] && bits > ROOT_BITS && fine > ROOT_BITS {
        // The series has shown that the angle is small, so its cosine is positive.
        let sin: B = sin()?;
        let cos = B::integer(1).sub(&sin.mul(&sin, fine), bits).sqrt(bits)?;
        return Ok([Some(sin), Some(cos)]);
    }
    let cos = || Ok(B::integer(1).add(&y.mul(&y.series(Series::Cos, fine)?, fine).shift(-1), bits));
    Ok([wanted[0].then(sin).transpose()?, wanted[1].then(cos).transpose()?])
}

#[inline]
fn sin_of_sum<B: Ball>([sin_a, cos_a]: &[B; 2], [sin_b, cos_b]: &[B; 2], bits: u32) -> B {
    sin_a.mul(cos_b, bits).add(&cos_a.mul(sin_b, bits), bits)
}

#[inline]
fn cos_of_sum<B: Ball>([sin_a, cos_a]: &[B; 2], [sin_b, cos_b]: &[B; 2], bits: u32) -> B {
    cos_a.mul(cos_b, bits).sub(&sin_a.mul(sin_b, bits), bits)
}

pub fn atan<B: Ball>(x: &B, bits: u32) -> Value<B> {
    if let Some(short) = x.by_small(bits, |x| atan(x, bits)) {
        return Ok(short);
    }
    if x.estimate().abs() <= 1.0 {
        return atan_by_tables(x.clone(), bits);
    }
    // A ball whose midpoint is not zero has one sign throughout.
    let span = x.span().ok_or(Lost::Wide)?;
    let fine = reduced(bits, -span.lower);
    let rest = atan_by_tables(B::integer(1).div(x, fine)?, fine)?;
    Ok(B::constant(Constant::HalfPi, bits).neg_if(span.negative).sub(&rest, bits))
}

/// atan x = atan c + atan((x − c) / (1 + x c)) where x c > −1, as it is for |c| ≤ 1 and |x| < 2 of one sign.
#[inline]
fn atan_by_tables<B: Ball>(mut x: B, bits: u32) -> Value<B> {
    let (bits, mut taken) = (bits + 12, None::<B>);
    for level in levels(bits, 4) {
        let index = Constant::index(x.estimate().clamp(-1.0, 1.0), level).ok_or(Lost::Wide)?;
        if index != 0 {
            let step = B::dyadic(index, -STEP_BITS * i64::from(level));
            x = x.sub(&step, bits).div(&B::integer(1).add(&x.mul(&step, bits), bits), bits)?;
            taken = Some(plus_entry(taken, Constant::Entry { table: Table::Atan, level, index }, bits));
        }
    }
    let fine = x.mul(&x.mul(&x, reduced(bits, 2 * x.upper())).neg().series(Series::Atanh, bits)?, bits);
    Ok(taken.map(|taken| taken.add(&fine, bits)).unwrap_or(fine))
}

pub fn atan2<B: Ball>(y: &B, x: &B, bits: u32) -> Value<B> {
    let right_angle = |side: Ordering| B::constant(Constant::HalfPi, bits).neg_if(side.is_lt());
    match (x.sign(), y.sign()) {
        (Some(Ordering::Greater), _) => atan(&y.div(x, bits)?, bits),
        (Some(Ordering::Less), Some(side)) => Ok(right_angle(side).shift(1).add(&atan(&y.div(x, bits)?, bits)?, bits)),
        (Some(Ordering::Equal), Some(Ordering::Equal)) => Err(Lost::Undefined),
        (_, Some(side)) if side.is_ne() => Ok(right_angle(side).sub(&atan(&x.div(y, bits)?, bits)?, bits)),
        _ => Err(Lost::Wide),
    }
}

/// √(1 − x²), which is defined where `asin` and `acos` are.
pub fn other_leg<B: Ball>(x: &B, bits: u32) -> Value<B> {
    let one = B::integer(1);
    one.sub(x, bits).mul(&one.add(x, bits), bits).sqrt(bits)
}
