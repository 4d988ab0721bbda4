//! The value of a whole expression. It stays in exact rationals as long as it can, and otherwise between two MPFR
//! numbers, so cancellation can leave it undecided but cannot fool it.

use lastbit_core::real::audit::{Builder, DefaultRange, Graph, Id, Node, Op, Steering};
use lastbit_core::real::{Core, Outcome};
use lastbit_core::{Direction, Format};
use rug::float::Round;
use rug::ops::Pow;
use rug::{Float, Rational};

use super::conversion::round_directed;
use super::effort::Effort;
use super::enclosure;
use super::rational::round_to_even;
use super::value::{Enclosure, Value};

/// Exact numbers larger than this become enclosures.
const MAX_EXACT_BITS: u32 = 40_000;

/// What the oracle says of an expression at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The correctly rounded pattern, with +0 for any zero.
    Value(u64),
    Invalid,
    Undecided,
}

/// The real value, for measuring errors. It is off by at most 2^−32 of a unit in the last place of the core's format,
/// where that unit is never less than the least subnormal, and has no upper limit. `INFINITY` gives an infinity.
///
/// There is none if the expression is undefined, is undecided, or lies beyond MPFR's default exponent range.
pub fn approximate(core: &Core, point: &[f64]) -> Option<Float> {
    const SPARE_BITS: u32 = 32;
    let (bits, least) = (core.format().precision() + SPARE_BITS, core.format().min_exponent() - SPARE_BITS as i32);
    let close_enough = |value: Value| match value {
        Value::Exact(number) => Some(Some(Float::with_val(2 * bits, number))),
        Value::Within(Enclosure { lo, hi, .. }) => {
            // A unit in the last place of t bits is more than 2^−t of the number.
            let width = Float::with_val_round(32, &hi - &lo, Round::Up).0;
            let is_narrow =
                width <= Float::with_val(2, 1) << least || (width.is_finite() && width << bits <= *lo.as_abs());
            is_narrow.then_some(Some(lo))
        }
        Value::Infinite { negative } => Some(Some(Float::with_val(2, f64::INFINITY) * if negative { -1 } else { 1 })),
        Value::Undefined => Some(None),
        Value::Truth(_) | Value::Undecided => None,
    };
    first_that_serves(core, point, Effort::USUAL, close_enough).flatten()
}

/// The answer, if so much effort decides it.
pub fn evaluate(core: &Core, point: &[f64], effort: Effort) -> Answer {
    let decided =
        |value| Some(answer(core.format(), core.direction(), &value)).filter(|&answer| answer != Answer::Undecided);
    first_that_serves(core, point, effort, decided).unwrap_or(Answer::Undecided)
}

/// Evaluates at rising precisions until `read` can make something of the value.
fn first_that_serves<T>(
    core: &Core,
    point: &[f64],
    mut effort: Effort,
    read: impl Fn(Value) -> Option<T>,
) -> Option<T> {
    let _range = DefaultRange::enter();
    let mut precisions = effort.precisions(core.body().nodes.len());
    precisions.find_map(|precision| read(attempt(core, point, precision, &mut effort)))
}

/// A loop is run anew at each precision, by the oracle's own values, even if its count is the same at every point.
fn attempt(core: &Core, point: &[f64], precision: u32, effort: &mut Effort) -> Value {
    let mut steps = effort.steps(precision);
    let unrolled = core.has_loops().then(|| core.steered(&mut Values::new(point, precision, effort, &mut steps)));
    let Some(core) = unrolled.as_ref().map_or(Some(core), Option::as_ref) else { return Value::Undecided };
    let mut values = Values::new(point, precision, effort, &mut steps);
    values.extend(core.body());
    values.known.swap_remove(core.body().outputs[0] as usize)
}

/// What one precision shows of each node.
pub fn nodes(graph: &Graph, point: &[f64], precision: u32) -> Vec<Value> {
    let _range = DefaultRange::enter();
    let (mut effort, mut steps) = (Effort::USUAL, 0);
    let mut values = Values::new(point, precision, &mut effort, &mut steps);
    values.extend(graph);
    values.known
}

/// The values of a graph's first nodes.
struct Values<'a> {
    point: &'a [f64],
    precision: u32,
    effort: &'a mut Effort,
    /// How many more steps a script may take.
    steps: &'a mut usize,
    known: Vec<Value>,
    exact_bits: u32,
}

impl<'a> Values<'a> {
    fn new(point: &'a [f64], precision: u32, effort: &'a mut Effort, steps: &'a mut usize) -> Self {
        Self { point, precision, effort, steps, known: Vec::new(), exact_bits: 0 }
    }

    fn extend(&mut self, graph: &Graph) {
        let precision = self.precision;
        for node in &graph.nodes[self.known.len()..] {
            let value = match *node {
                Node::Argument(position) => {
                    Rational::from_f64(self.point[position as usize]).map_or(Value::Undefined, Value::Exact)
                }
                Node::Literal(index) => Value::Exact(graph.literals[index as usize].clone()),
                Node::Apply(op, _) => {
                    let operands: Vec<_> = node.operands().iter().map(|&id| &self.known[id as usize]).collect();
                    apply_within(op, &operands, precision, self.effort)
                }
            };
            let most = precision.max(MAX_EXACT_BITS.saturating_sub(self.exact_bits / 100));
            self.known.push(match value {
                Value::Exact(number) if size(&number) > most => Value::Within(Enclosure::around(&number, precision)),
                Value::Exact(ref number) => {
                    self.exact_bits = self.exact_bits.saturating_add(size(number));
                    value
                }
                _ => value,
            });
        }
    }
}

impl Steering for Values<'_> {
    fn value(&mut self, graph: &Builder, id: Id) -> Outcome {
        self.extend(graph.graph());
        match (&self.known[id as usize], answer(Format::F64, Direction::NearestEven, &self.known[id as usize])) {
            (&Value::Truth(truth), _) => Outcome::Value(truth.into()),
            (_, Answer::Value(bits)) => Outcome::Value(f64::from_bits(bits)),
            (_, Answer::Invalid) => Outcome::Invalid,
            (_, Answer::Undecided) => Outcome::Unknown,
        }
    }

    fn pay(&mut self, steps: usize) -> bool {
        self.steps.checked_sub(steps).map(|left| *self.steps = left).is_some()
    }
}

fn answer(format: Format, direction: Direction, value: &Value) -> Answer {
    let unsigned_zero = |bits: u64| if bits == format.sign_bit() { 0 } else { bits };
    match value {
        Value::Exact(number) => Answer::Value(unsigned_zero(round_directed(format, direction, number))),
        Value::Within(Enclosure { lo, hi, .. }) => {
            match [lo, hi].map(|end| unsigned_zero(round_end(format, direction, end))) {
                [below, above] if below == above => Answer::Value(below),
                _ => Answer::Undecided,
            }
        }
        Value::Infinite { negative } => {
            Answer::Value(format.infinity() | if *negative { format.sign_bit() } else { 0 })
        }
        Value::Undefined => Answer::Invalid,
        Value::Truth(_) | Value::Undecided => Answer::Undecided,
    }
}

fn size(number: &Rational) -> u32 {
    number.numer().significant_bits() + number.denom().significant_bits()
}

/// All the numbers beyond 2^±2000 round as that does, in every format and direction.
fn round_end(format: Format, direction: Direction, end: &Float) -> u64 {
    let beyond = |exponent: i32| Rational::from(if end.is_sign_negative() { -1 } else { 1 }) << exponent;
    let number = match end.get_exp() {
        Some(..-2000) => beyond(-2000),
        Some(-2000..2000) => end.to_rational().unwrap_or_default(),
        _ if end.is_zero() => Rational::new(),
        _ => beyond(2000),
    };
    round_directed(format, direction, &number)
}

/// One operator, on exact numbers or on enclosures of `precision` bits.
pub fn apply(op: Op, operands: &[&Value], precision: u32) -> Value {
    let _range = DefaultRange::enter();
    apply_within(op, operands, precision, &mut { Effort::USUAL })
}

fn apply_within(op: Op, operands: &[&Value], precision: u32, effort: &mut Effort) -> Value {
    match (op, operands) {
        (Op::If, [Value::Truth(truth), then, otherwise]) => return Value::clone(if *truth { then } else { otherwise }),
        (Op::If, [Value::Undefined, ..] | [_, Value::Undefined, Value::Undefined]) => return Value::Undefined,
        (Op::If, _) => return Value::Undecided,
        _ if operands.iter().any(|value| matches!(value, Value::Undefined)) => return Value::Undefined,
        _ if operands.iter().any(|value| matches!(value, Value::Undecided)) => return Value::Undecided,
        (Op::True | Op::False, _) => return Value::Truth(op == Op::True),
        (Op::Infinity, _) => return Value::Infinite { negative: false },
        (Op::Nan, _) => return Value::Undefined,
        (Op::Not, [Value::Truth(a)]) => return Value::Truth(!a),
        (Op::And, [Value::Truth(a), Value::Truth(b)]) => return Value::Truth(*a && *b),
        (Op::Or, [Value::Truth(a), Value::Truth(b)]) => return Value::Truth(*a || *b),
        (Op::IsInf, [value]) => return Value::Truth(matches!(value, Value::Infinite { .. })),
        _ if operands.iter().any(|value| matches!(value, Value::Infinite { .. })) => {
            return with_infinity(op, operands);
        }
        _ => {}
    }
    let numbers: Option<Vec<_>> =
        operands.iter().map(|value| if let Value::Exact(x) = value { Some(x) } else { None }).collect();
    numbers.and_then(|numbers| exact(op, &numbers)).unwrap_or_else(|| enclosure::apply(op, operands, precision, effort))
}

/// `INFINITY` can be ordered and selected. Arithmetic on it has no real-number meaning.
fn with_infinity(op: Op, operands: &[&Value]) -> Value {
    let rank = |value: &Value| if let Value::Infinite { negative } = value { 1 - 2 * i32::from(*negative) } else { 0 };
    let (first, last) = (operands[0], operands[operands.len() - 1]);
    match op {
        Op::Neg => Value::Infinite { negative: rank(first) > 0 },
        Op::Fabs => Value::Infinite { negative: false },
        Op::Less => Value::Truth(rank(first) < rank(last)),
        Op::LessEqual => Value::Truth(rank(first) <= rank(last)),
        Op::Equal => Value::Truth(rank(first) == rank(last)),
        Op::Fmin | Op::Fmax => if (rank(first) < rank(last)) == (op == Op::Fmin) { first } else { last }.clone(),
        _ => Value::Undecided,
    }
}

/// The operators that take rationals to a rational.
fn exact(op: Op, numbers: &[&Rational]) -> Option<Value> {
    let (x, y) = ((*numbers.first()?).clone(), *numbers.get(1).unwrap_or(&numbers[0]));
    Some(Value::Exact(match op {
        Op::Div | Op::Fmod | Op::Remainder if *y == 0 => return Some(Value::Undefined),
        Op::Less => return Some(Value::Truth(x < *y)),
        Op::LessEqual => return Some(Value::Truth(x <= *y)),
        Op::Equal => return Some(Value::Truth(x == *y)),
        Op::Add => x + y,
        Op::Sub => x - y,
        Op::Mul => x * y,
        Op::Div => x / y,
        Op::Fma => x * y + numbers[2],
        Op::Neg => -x,
        Op::Fabs => x.abs(),
        Op::Fmin => x.min(y.clone()),
        Op::Fmax => x.max(y.clone()),
        Op::Fdim => (x - y).max(Rational::new()),
        Op::Copysign => x.abs() * if *y < 0 { -1 } else { 1 },
        Op::Floor => x.floor(),
        Op::Ceil => x.ceil(),
        Op::Trunc => x.trunc(),
        Op::Round => x.round(),
        Op::Nearbyint => round_to_even(x).into(),
        Op::Fmod => &x - Rational::from(&x / y).trunc() * y,
        Op::Remainder => &x - Rational::from(round_to_even(Rational::from(&x / y))) * y,
        Op::Pow if x != 0 && y.is_integer() => {
            let n = y
                .numer()
                .to_i32()
                .filter(|n| u64::from(n.unsigned_abs()) * u64::from(size(&x)) <= u64::from(MAX_EXACT_BITS))?;
            x.pow(n)
        }
        _ => return None,
    }))
}
