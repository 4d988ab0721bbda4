//! From a ball and somebody's answer to the right answer and a bound on their error.

use super::Column;
use super::plain::{DOWN, Plain, UP, two_to};
use super::round::{reach, round, scale};
use super::scaled::Scaled;
use super::vector::{Register, Vector};
use crate::{Direction, Format};

/// Far enough outside a format's range to stand for any exponent beyond, and for a narrow format still within a double's.
fn farthest(format: Format) -> f64 {
    if format == Format::F64 { 1200.0 } else { 400.0 }
}

/// What a column of answers comes to. Lanes past the last point count too, up to the end of their vector.
#[derive(Clone, Copy, Debug)]
pub struct Summary {
    /// How many are not the right answer.
    pub misrounded: u32,
    /// The most ulps by which any can be off. It is infinite if a right answer is not settled, if an answer is a NaN or
    /// has the wrong sign, or if an argument is zero.
    pub worst: f64,
    /// The least and the greatest of the first argument.
    pub reach: [f64; 2],
}

/// A summary so far, for each lane.
pub struct Tally<R> {
    misrounded: u32,
    worst: Vector<R>,
    reach: [Vector<R>; 2],
}

impl<R: Register> Tally<R> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { misrounded: 0, worst: 0.0.into(), reach: [f64::INFINITY.into(), f64::NEG_INFINITY.into()] }
    }

    /// Takes in the vector that begins at lane `at`.
    #[inline(always)]
    pub fn note(&mut self, arguments: &[Column], at: usize, got: Vector<R>, (right, error): Measure<R>) {
        let is_signed_alike = Vector::from(1.0).times_sign(got).times_sign(right).more(0.0);
        let mut is_plain = got.equal(got) & right.equal(right) & error.equal(error) & is_signed_alike;
        for (place, column) in arguments.iter().enumerate() {
            let argument = Vector::load(&column[at..]);
            is_plain = is_plain & !argument.equal(0.0);
            if place == 0 {
                self.reach = [argument.min(self.reach[0]), argument.max(self.reach[1])];
            }
        }
        self.misrounded += (!got.equal(right)).bits().count_ones();
        self.worst = self.worst.max(is_plain.select(error, f64::INFINITY));
    }

    #[inline(always)]
    pub fn summary(self) -> Summary {
        let reach = [-(-self.reach[0]).greatest(), self.reach[1].greatest()];
        Summary { misrounded: self.misrounded, worst: self.worst.greatest(), reach }
    }
}

/// The right answer with its sign, or a NaN if the ball does not show it, and the most ulps by which `got` can be off.
type Measure<R> = (Vector<R>, Vector<R>);

#[inline(always)]
pub fn measure<R: Register, const N: usize>(
    value: Scaled<R, N>,
    got: Vector<R>,
    format: Format,
    direction: Direction,
) -> Measure<R> {
    if N == 1
        && direction == Direction::NearestEven
        && let Some(measure) = in_one_binade(value, got, format)
    {
        return measure;
    }
    anywhere(value, got, format, direction)
}

/// The usual case for a narrow format: each ball lies among the normal floats and no lower than its exponent's binade.
/// In units of that binade's last place, the floats around it are the whole numbers, and scaling to those is exact.
#[inline(always)]
fn in_one_binade<R: Register, const N: usize>(
    value: Scaled<R, N>,
    got: Vector<R>,
    format: Format,
) -> Option<Measure<R>> {
    let (Plain { hi, radius, .. }, places) = (value.mantissa, format.precision() as i32 - 1);
    let (unit, middle, reach) = (value.exponent - f64::from(places), hi * two_to(places), radius * two_to(places));
    let nearest = middle.round();
    let error = (got.mul_add((-unit).exp2(), -middle).abs() + reach) * UP;
    let is_usual = unit.more(f64::from(format.min_exponent() - 1))
        & value.exponent.less(f64::from(format.max_exponent() - 1))
        & (hi.abs() * DOWN - radius).more(1.0)
        & (((middle - nearest).abs() + reach) * UP).less(0.5)
        & error.less(f64::INFINITY);
    (!(!is_usual).any()).then_some((nearest * unit.exp2(), error))
}

#[inline(always)]
fn anywhere<R: Register, const N: usize>(
    value: Scaled<R, N>,
    got: Vector<R>,
    format: Format,
    direction: Direction,
) -> Measure<R> {
    let Plain { hi, lo, radius } = value.mantissa;
    let right = match direction {
        Direction::NearestEven => round(value, format),
        _ => {
            let sign = if direction == Direction::ToZero {
                hi
            } else if direction == Direction::ToNegative {
                1.0.into()
            } else {
                (-1.0).into()
            };
            floor(value.times_sign(sign), format).times_sign(sign)
        }
    };
    let right = (value.is_positive() | value.is_negative()).select(right.abs().times_sign(hi), f64::NAN);

    // The least magnitude in the ball has the least ulp.
    let exponent = value.exponent.clamp(-farthest(format), farthest(format));
    let binade = (hi.abs() * DOWN - radius).exponent() + exponent;
    let unit = (binade - f64::from(format.precision() - 1)).max(f64::from(format.min_exponent()));
    let limit = f64::from(format.max_exponent());
    let given = got
        .abs()
        .less(f64::INFINITY)
        .select(scale(got, -exponent), (Vector::from(limit) - exponent).clamp(-1000.0, 1023.0).exp2().times_sign(got));
    let distance = (((given - hi) - lo).abs() + radius) * UP;
    // The last term covers an exponent that was cut off, and an answer that underflowed when it was scaled.
    let error = distance.mul_add((exponent - unit).clamp(-1000.0, 1000.0).exp2(), two_to(-100));
    // What is beyond the range has no error if it is answered rightly.
    let is_beyond = binade.more(limit - 1.0) | right.abs().equal(f64::INFINITY);
    (right, (is_beyond & got.equal(right)).select(0.0, error))
}

/// The greatest float that is no more than any member of the ball, if that is so for all.
#[inline(always)]
fn floor<R: Register, const N: usize>(value: Scaled<R, N>, format: Format) -> Vector<R> {
    let (Plain { hi, lo, .. }, reach) = (value.mantissa, reach(value.mantissa));
    let exponent = value.exponent.clamp(-farthest(format), farthest(format));
    let (lower, upper) =
        (floor_of_sum(hi, lo - reach, exponent, format), floor_of_sum(hi, lo + reach, exponent, format));
    // At the ends of a double's range, the scaling would round.
    let is_exact = exponent.abs().less(1021.0);
    (lower.equal(upper) & is_exact).select(lower, f64::NAN)
}

#[inline(always)]
fn floor_of_sum<R: Register>(hi: Vector<R>, lo: Vector<R>, exponent: Vector<R>, format: Format) -> Vector<R> {
    let (sum, error) = hi.two_sum(lo);
    // A little over half an ulp rounds to the double before.
    let value = scale(error.less(0.0).select(sum.abs().mul_add(-two_to(-53) * UP, sum), sum), exponent);
    if format == Format::F64 {
        return value;
    }
    let (least, greatest) = (f64::from(format.min_exponent()), format.to_f64(format.infinity() - 1));
    let unit = (value.abs().exponent() - f64::from(format.precision() - 1)).max(least);
    let rounded = (value * (-unit).exp2()).floor() * unit.exp2();
    rounded.less(-greatest).select(f64::NEG_INFINITY, rounded.min(greatest))
}
