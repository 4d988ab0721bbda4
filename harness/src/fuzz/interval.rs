//! Each interval operator must contain the oracle's value at every point of its arguments, and its validity must
//! agree with whether there is one.

use lastbit_core::Format;
use lastbit_core::real::audit::{Interval, Op, Scratch, Type, Validity};
use rug::float::{Constant, Special};
use rug::{Float, Rational};

use super::Fault;
use crate::case::dice::Dice;
use crate::case::expression::argument;
use crate::check::Kind;
use crate::oracle::{self, Value};

const PRECISIONS: [u32; 9] = [53, 63, 64, 65, 73, 128, 200, 12, 2];
/// How many points of the arguments are tried.
const POINTS: usize = 4;

pub fn examine(dice: &mut Dice) -> Option<Fault> {
    let op = dice.pick(Op::ALL);
    let is_boolean = |place: usize| op.argument_type() == Type::Boolean && (op != Op::If || place == 0);
    let operands = [0, 1, 2].map(|place| if is_boolean(place) { boolean(dice) } else { interval(dice) });
    // One register as both operands means one number, which makes a product a square.
    let same = op.arity() == 2 && dice.one_in(8);
    let [x, y, z] = [&operands[0], &operands[usize::from(!same)], &operands[2]];
    let mut result = Interval::new(dice.pick(&PRECISIONS));
    result.apply(op, [x, y, z], &mut Scratch::default());

    (0..POINTS).find_map(|_| {
        let mut point: Vec<_> = [x, y, z][..op.arity()].iter().map(|operand| member(dice, operand)).collect();
        if same {
            point[1] = point[0].clone();
        }
        let value = |(place, number): (usize, &Float)| match number.to_rational() {
            _ if is_boolean(place) => Value::Truth(*number > 0.5),
            exact => exact.map_or(Value::Undecided, Value::Exact),
        };
        let values: Vec<_> = point.iter().enumerate().map(value).collect();
        let exact = oracle::apply(op, &values.iter().collect::<Vec<_>>(), 600);
        let (lo, hi) = result.ends();
        let (is_outside, expected) = match &exact {
            Value::Undecided | Value::Infinite { .. } => return None,
            Value::Undefined => (false, "undefined".into()),
            Value::Truth(truth) => (*lo > u8::from(*truth) || *hi < u8::from(*truth), truth.to_string()),
            Value::Exact(number) => (lo > number || hi < number, Float::with_val(256, number).to_string()),
            Value::Within(narrow) => (*lo > narrow.hi || *hi < narrow.lo, Float::with_val(256, &narrow.lo).to_string()),
        };
        let kind = match (matches!(exact, Value::Undefined), result.validity()) {
            (true, Validity::Defined) => Kind::WronglyValid,
            (false, Validity::Undefined) => Kind::WronglyInvalid,
            _ if is_outside || (result.is_point() && lo != hi) => Kind::Unsound,
            _ => return None,
        };
        let ends = [x, y, z].map(Interval::ends);
        Some(Fault {
            kind,
            expected: format!("{expected}, for {} at {point:?}", op.name()),
            got: format!("[{lo}, {hi}], {:?}, from {:?}", result.validity(), &ends[..op.arity()]),
        })
    })
}

fn boolean(dice: &mut Dice) -> Interval {
    let [lo, hi] = dice.pick(&[[0, 0], [1, 1], [0, 1]]).map(|end| Float::with_val(2, end));
    let mut interval = Interval::new(2);
    interval.set_range(&lo, &hi);
    interval
}

/// A point, a narrow interval, a wide one or an unbounded one.
fn interval(dice: &mut Dice) -> Interval {
    let precision = dice.pick(&PRECISIONS);
    let start = number(dice, precision);
    let end = match dice.below(8) {
        0..=2 => start.clone(),
        3 | 4 => &start + (start.clone().abs() >> dice.below(precision as usize + 2) as u32),
        5 => start.clone() + dice.range(1..=80) as f64 / 10.0,
        6 => number(dice, precision),
        _ => Float::with_val(2, dice.pick(&[Special::Infinity, Special::NegInfinity])),
    };
    let mut interval = Interval::new(precision);
    if start <= end {
        interval.set_range(&start, &end)
    } else {
        interval.set_range(&end, &start)
    }
    interval
}

/// A number at or near a pole or an edge, with bits beyond a double's.
pub fn number(dice: &mut Dice, precision: u32) -> Float {
    let base = match dice.below(8) {
        0 => Float::with_val(precision, Constant::Pi) * dice.range(-40..=40) / 2,
        1 => Float::with_val(precision, dice.range(-3..=3)),
        _ => Float::with_val(precision, argument(dice, Format::F64, None)),
    };
    let nudge = Float::with_val(64, dice.word() as i64) >> (63 + dice.below(precision as usize + 8) as u32);
    match dice.below(4) {
        0 | 1 => base,
        _ => base.clone() + base * nudge,
    }
}

/// A finite member: an end, or a number between them that is likely to be special.
fn member(dice: &mut Dice, interval: &Interval) -> Float {
    let (lo, hi) = interval.ends();
    let far = Float::with_val(2, 1) << 1100_u32;
    let (lo, hi) = (Float::with_val(300, lo).max(&-far.clone()), Float::with_val(300, hi).min(&far));
    let between = &lo + Float::with_val(300, &hi - &lo) * Rational::from((dice.below(1001), 1000));
    let half_pi = Float::with_val(300, Constant::Pi) / 2_u32;
    let candidate = match dice.below(7) {
        0 => lo.clone(),
        1 => hi.clone(),
        2 => between.round(),
        3 => (between / &half_pi).round() * half_pi,
        4 => Float::with_val(300, dice.pick(&[0.0, 1.0, -1.0, 1.461_632_144_968_362_2])),
        _ => between,
    };
    // A zero end may be negative, but a real zero has no sign.
    candidate.clamp(&lo, &hi) + Float::new(2)
}
