//! Each operator, in intervals, in balls and in lanes, must contain the oracle's value at every point of its arguments, and its validity must
//! agree with whether there is one.

use lastbit_core::Format;
use lastbit_core::real::audit::{Interval, Op, Path, Scratch, Type, Validity, apply_in_balls, apply_in_lanes};
use rug::float::{Constant, Special};
use rug::{Float, Rational};

use super::{Compared, Fault};
use crate::job::Kind;
use crate::job::dice::Dice;
use crate::job::floats::argument;
use crate::oracle::{self, Value};

const PRECISIONS: [u32; 9] = [53, 63, 64, 65, 73, 128, 200, 12, 2];
/// How many points of the arguments are tried.
const POINTS: usize = 4;

/// 0 stands for the fixed size. The others lie around the sizes at which tables and their levels change.
const BALL_BITS: [u32; 16] = [0, 0, 0, 0, 0, 0, 64, 100, 128, 244, 257, 384, 513, 1100, 1153, 2300];

pub fn examine_interval(dice: &mut Dice) -> Option<Compared> {
    let precision = dice.pick(&PRECISIONS);
    let op = dice.pick(Op::ALL);
    examine(dice, op, &PRECISIONS, precision, |operands| {
        let mut result = Interval::new(precision);
        result.apply(op, operands, &mut Scratch::default());
        result
    })
}

pub fn examine_ball(dice: &mut Dice) -> Option<Compared> {
    let bits = if dice.one_in(256) { dice.range(3000..=12_000) as u32 } else { dice.pick(&BALL_BITS) };
    // A boolean in balls is always decided, and MPFR's special functions are slow at the larger sizes.
    let op = dice.pick(&Op::ALL.iter().copied().filter(|op| op.argument_type() == Type::Real).collect::<Vec<_>>());
    let bits = if matches!(op, Op::Erf | Op::Erfc | Op::Tgamma | Op::Lgamma) { bits.min(128) } else { bits };
    let full = bits.max(128);
    examine(dice, op, &[53, 53, 64, 100, full, full, full + 70], full + 70, |operands| {
        apply_in_balls(op, operands, bits)
    })
}

/// The operands are in any lane of a vector, and the other lanes have operands of their own, of any kind.
pub fn examine_lane(dice: &mut Dice) -> Option<Compared> {
    let op = dice.pick(&Op::ALL.iter().copied().filter(|op| op.argument_type() == Type::Real).collect::<Vec<_>>());
    let (doubles, path, lane) =
        (dice.pick(&[2, 1]), dice.pick(&[Path::Best, Path::Best, Path::Portable]), dice.below(8));
    let neighbours = [interval(dice, &[53]), interval(dice, &[106]), interval(dice, &[2])];
    examine(dice, op, &[53, 53, 24, 106], 106, |operands| {
        let mut lanes: Vec<_> = (0..8).map(|other| [0, 1, 2].map(|place| &neighbours[(other + place) % 3])).collect();
        lanes[lane] = operands;
        apply_in_lanes(op, &lanes, doubles, path).swap_remove(lane)
    })
}

/// `precisions` are for the operands, and `finest` is the most that the result can have.
fn examine(
    dice: &mut Dice,
    op: Op,
    precisions: &[u32],
    finest: u32,
    apply: impl Fn([&Interval; 3]) -> Interval,
) -> Option<Compared> {
    let exact_bits = finest.max(200) + 400;
    let is_boolean = |place: usize| op.argument_type() == Type::Boolean && (op != Op::If || place == 0);
    let operands = [0, 1, 2].map(|place| if is_boolean(place) { boolean(dice) } else { interval(dice, precisions) });
    // One register as both operands means one number, which makes a product a square.
    let same = op.arity() == 2 && dice.one_in(8);
    let [x, y, z] = [&operands[0], &operands[usize::from(!same)], &operands[2]];
    let result = apply([x, y, z]);

    let tries = if [x, y, z][..op.arity()].iter().all(|operand| operand.is_point()) { 1 } else { POINTS };
    let comparisons = (0..tries).filter_map(|_| {
        let mut point: Vec<_> = [x, y, z][..op.arity()].iter().map(|operand| member(dice, operand)).collect();
        if same {
            point[1] = point[0].clone();
        }
        let value = |(place, number): (usize, &Float)| match number.to_rational() {
            _ if is_boolean(place) => Value::Truth(*number > 0.5),
            exact => exact.map_or(Value::Undecided, Value::Exact),
        };
        let values: Vec<_> = point.iter().enumerate().map(value).collect();
        let exact = oracle::apply(op, &values.iter().collect::<Vec<_>>(), exact_bits);
        let (lo, hi) = result.ends();
        let compared = compare(&exact, &result)?;
        let ends = [x, y, z].map(Interval::ends);
        Some(compared.map_err(|(kind, expected)| Fault {
            kind,
            expected: format!("{expected}, for {} at {point:?}", op.name()),
            got: format!("[{lo}, {hi}], {:?}, from {:?}", result.validity(), &ends[..op.arity()]),
        }))
    });
    comparisons.reduce(Result::and)
}

/// Whether an interval agrees with what the oracle knows. If not, the kind of fault and the true value.
pub fn compare(exact: &Value, result: &Interval) -> Option<Result<(), (Kind, String)>> {
    let (lo, hi) = result.ends();
    let is_outside = match exact {
        Value::Undecided | Value::Infinite { .. } => return None,
        Value::Undefined => false,
        Value::Truth(truth) => *lo > u8::from(*truth) || *hi < u8::from(*truth),
        Value::Exact(number) => lo > number || hi < number,
        Value::Within(narrow) => *lo > narrow.hi || *hi < narrow.lo,
    };
    let kind = match (matches!(exact, Value::Undefined), result.validity()) {
        (true, Validity::Defined) => Kind::WronglyValid,
        (false, Validity::Undefined) => Kind::WronglyInvalid,
        _ if is_outside || (result.is_point() && lo != hi) => Kind::Unsound,
        _ => return Some(Ok(())),
    };
    let expected = match exact {
        Value::Truth(truth) => truth.to_string(),
        Value::Exact(number) => Float::with_val(256, number).to_string(),
        Value::Within(narrow) => Float::with_val(256, &narrow.lo).to_string(),
        _ => "undefined".into(),
    };
    Some(Err((kind, expected)))
}

fn boolean(dice: &mut Dice) -> Interval {
    let [lo, hi] = dice.pick(&[[0, 0], [1, 1], [0, 1]]).map(|end| Float::with_val(2, end));
    let mut interval = Interval::new(2);
    interval.set_range(&lo, &hi);
    interval
}

/// A point, a narrow interval, a wide one or an unbounded one.
fn interval(dice: &mut Dice, precisions: &[u32]) -> Interval {
    let precision = dice.pick(precisions);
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
fn number(dice: &mut Dice, precision: u32) -> Float {
    let base = match dice.below(8) {
        0 => Float::with_val(precision, Constant::Pi) * dice.range(-40..=40) / 2,
        1 => Float::with_val(precision, dice.range(-3..=3)),
        // The edge between two entries of a table.
        2 => Float::with_val(precision, 2 * dice.range(-256..=256) + 1) >> (1 + 8 * dice.range(1..=3) as u32),
        3 => Float::with_val(precision, dice.word() as i64).cbrt() >> dice.range(16..=34) as u32,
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
    let bits = interval.precision() + 100;
    let far = Float::with_val(2, 1) << 1100_u32;
    let (lo, hi) = (Float::with_val(bits, lo).max(&-far.clone()), Float::with_val(bits, hi).min(&far));
    let between = &lo + Float::with_val(bits, &hi - &lo) * Rational::from((dice.below(1001), 1000));
    let half_pi = Float::with_val(bits, Constant::Pi) / 2_u32;
    let candidate = match dice.below(7) {
        0 => lo.clone(),
        1 => hi.clone(),
        2 => between.round(),
        3 => (between / &half_pi).round() * half_pi,
        4 => Float::with_val(bits, dice.pick(&[0.0, 1.0, -1.0, 1.461_632_144_968_362_2])),
        _ => between,
    };
    // A zero end may be negative, but a real zero has no sign.
    candidate.clamp(&lo, &hi) + Float::new(2)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::job::dice::stream;

    /// The kinds of fault that 300 seeded operands show in a logarithm that is computed by `apply`.
    fn faults(apply: fn(&mut Interval, [&Interval; 3])) -> BTreeSet<Kind> {
        let compute = |operands: [&Interval; 3]| {
            let mut result = Interval::new(53);
            apply(&mut result, operands);
            result
        };
        let mut random = stream(1, "enclosure");
        let compared =
            (0..300).filter_map(|_| Dice::roll(&mut random, |dice| examine(dice, Op::Log, &[53], 53, compute)));
        compared.filter_map(Result::err).map(|fault| fault.kind).collect()
    }

    #[test]
    fn each_way_of_missing_the_true_value_has_its_kind() {
        assert_eq!(faults(|result, operands| result.apply(Op::Log, operands, &mut Scratch::default())), [].into());
        assert_eq!(
            faults(|result, operands| result.apply(Op::Log2, operands, &mut Scratch::default())),
            [Kind::Unsound].into()
        );
        assert!(
            faults(|result, operands| result.apply(Op::Atan, operands, &mut Scratch::default()))
                .contains(&Kind::WronglyValid)
        );
        assert_eq!(
            faults(|result, operands| result.apply(Op::Nan, operands, &mut Scratch::default())),
            [Kind::WronglyInvalid].into()
        );
    }
}
