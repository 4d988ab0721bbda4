//! Results as any number of correctly rounded decimal digits.
//!
//! Intervals at one precision are narrowed until both ends round alike. What no precision settles goes to `fast`: its exact
//! stage removes the steps inside, and it tells on which side of a boundary between two decimals the result lies.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use rug::float::Round;
use rug::ops::Pow;
use rug::{Float, Integer, Rational};

use super::Outcome;
use super::discretization::Discretization;
use super::fast::{self, Fast};
use super::graph::{Builder, Graph, Node};
use super::interval::{Interval, Scratch, Validity};
use super::limits::{MAX_LITERAL_EXPONENT, MAX_SPECIAL_PRECISION, MAX_WORK, max_precision};
use super::op::Op;
use super::range::DefaultRange;
use super::work::{self, Budget};
use crate::{Direction, Format};

/// Bits beyond those of the digits in the first pass. About one result in 2^50 then needs a second.
const GUARD_BITS: u32 = 64;

/// What an expression comes to at a point, in decimal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Digits {
    /// The rounded result.
    Value(Decimal),
    /// The result is the constant `INFINITY` or its negative. No number overflows.
    Infinite {
        /// Whether it is the negative.
        is_negative: bool,
    },
    /// As [`Outcome::Invalid`].
    Invalid,
    /// As [`Outcome::Unknown`].
    Unknown,
    /// As [`Outcome::Excluded`].
    Excluded,
}

/// A number with so many significant digits. It displays all of them, with an exponent only if it is huge or tiny.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decimal {
    is_negative: bool,
    digits: String,
    exponent: i64,
}

impl Decimal {
    /// Whether it is less than zero.
    pub fn is_negative(&self) -> bool {
        self.is_negative
    }

    /// Its digits. The first is 0 only if all are.
    pub fn digits(&self) -> &str {
        &self.digits
    }

    /// The power of ten that its first digit stands for.
    pub fn exponent(&self) -> i64 {
        self.exponent
    }

    fn of(number: &Float, count: usize, direction: Direction) -> Self {
        let round = match direction {
            Direction::NearestEven => Round::Nearest,
            Direction::ToZero => Round::Zero,
            Direction::ToPositive => Round::Up,
            Direction::ToNegative => Round::Down,
        };
        match number.to_sign_string_exp_round(10, Some(count), round) {
            (is_negative, digits, Some(point)) => Self { is_negative, digits, exponent: i64::from(point) - 1 },
            _ => Self { is_negative: false, digits: "0".repeat(count), exponent: 0 },
        }
    }

    fn value(&self) -> Option<Rational> {
        let is_short = |power: &i64| power.unsigned_abs() <= self.digits.len() as u64 + u64::from(MAX_LITERAL_EXPONENT);
        let power = Some(self.exponent + 1 - self.digits.len() as i64).filter(is_short)? as i32;
        let size = Rational::from(10).pow(power) * self.digits.parse::<Integer>().ok()?;
        Some(if self.is_negative { -size } else { size })
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, is_plain) = (&self.digits, (-5..self.digits.len() as i64).contains(&self.exponent));
        f.write_str(if self.is_negative { "-" } else { "" })?;
        if is_plain && self.exponent < 0 {
            return write!(f, "0.{}{digits}", "0".repeat((-1 - self.exponent) as usize));
        }
        let (whole, fraction) = digits.split_at(if is_plain { self.exponent as usize + 1 } else { 1 });
        write!(f, "{whole}{}{fraction}", if fraction.is_empty() { "" } else { "." })?;
        if is_plain { Ok(()) } else { write!(f, "e{}", self.exponent) }
    }
}

/// `count` digits of the one output of a graph.
pub fn round(graph: &Graph, point: &[f64], count: usize, direction: Direction) -> Digits {
    let _range = DefaultRange::enter();
    let first = (count as f64 * std::f64::consts::LOG2_10) as u32 + GUARD_BITS;
    // Cancellation may take as many bits as it may for a double, or as the digits have. The slowest functions take
    // about the square of the precision.
    let limit = first + first.max(max_precision(Format::F64));
    let budget = Budget::new(MAX_WORK.saturating_mul(1 + u64::from(first / 2048).pow(2)));
    let mut rounding = Rounding { point, count, direction, special_bits: MAX_SPECIAL_PRECISION.max(2 * first), budget };
    if let Ok(digits) = rounding.pass(graph, first) {
        return digits;
    }
    let simplified = fast::simplified_graph(graph, point, Format::F64, &mut { Budget::FULL });
    let found = simplified.iter().chain([graph]).find_map(|graph| rounding.climb(graph, first, limit));
    found.unwrap_or(Digits::Unknown)
}

struct Rounding<'a> {
    point: &'a [f64],
    count: usize,
    direction: Direction,
    special_bits: u32,
    budget: Budget,
}

impl Rounding<'_> {
    fn climb(&mut self, graph: &Graph, first: u32, limit: u32) -> Option<Digits> {
        let mut has_compared = false;
        for bits in std::iter::successors(Some(first), |&bits| (bits < limit).then(|| limit.min(2 * bits))) {
            match self.pass(graph, bits) {
                Ok(digits) => return Some(digits),
                Err(Some(ends)) if !std::mem::replace(&mut has_compared, true) => {
                    if let Some(decimal) = self.by_boundary(graph, ends) {
                        return Some(Digits::Value(decimal));
                    }
                }
                Err(_) => {}
            }
        }
        None
    }

    /// The error has the decimals that the two ends round to, if they are neighbours.
    fn pass(&mut self, graph: &Graph, bits: u32) -> Result<Digits, Option<[Decimal; 2]>> {
        let result = self.enclose(graph, bits).ok_or(None)?;
        let (lo, hi) = result.ends();
        match result.validity() {
            Validity::Undefined => return Ok(Digits::Invalid),
            Validity::Defined if result.is_point() && lo.is_infinite() => {
                return Ok(Digits::Infinite { is_negative: *lo < 0 });
            }
            Validity::Defined if lo.is_finite() && hi.is_finite() => {}
            _ => return Err(None),
        }
        let [below, above] = [lo, hi].map(|end| Decimal::of(end, self.count, self.direction));
        // Neighbouring decimals are over 10^−count of their size apart, so this holds only one boundary.
        let width = Float::with_val_round(32, hi - lo, Round::Up).0
            << (4 + (self.count as f64 * std::f64::consts::LOG2_10) as u32);
        if below == above { Ok(Digits::Value(below)) } else { Err((width < *lo.as_abs()).then_some([below, above])) }
    }

    fn enclose(&mut self, graph: &Graph, bits: u32) -> Option<Interval> {
        let (mut values, filler) = (Vec::<Interval>::with_capacity(graph.nodes.len()), Interval::new(2));
        let mut scratch = Scratch::with_special_bits(self.special_bits);
        // The budget may be far more than memory holds.
        (graph.nodes.len() as u64 * u64::from(bits) <= 1 << 32).then_some(())?;
        for &node in &graph.nodes {
            let mut value = Interval::new(bits);
            match node {
                Node::Argument(position) => value.set_argument(self.point[position as usize]),
                Node::Literal(index) => {
                    let number = &graph.literals[index as usize];
                    self.budget.pay(work::of_literal(number, bits)).then(|| value.set_literal(number))?;
                }
                Node::Apply(op, ids) => {
                    let operands = ids.map(|id| values.get(id as usize).unwrap_or(&filler));
                    let work = Interval::work_within(op, operands, bits, self.special_bits);
                    self.budget.pay(work).then(|| value.apply(op, operands, &mut scratch))?;
                }
            }
            values.push(value);
        }
        Some(values.swap_remove(graph.outputs[0] as usize))
    }

    /// Which of two neighbours the result rounds to, from how it compares with the boundary between them.
    fn by_boundary(&self, graph: &Graph, [below, above]: [Decimal; 2]) -> Option<Decimal> {
        let (low, high) = (below.value()?, above.value()?);
        // The boundary, and whether it rounds to the upper neighbour itself.
        let (boundary, goes_up) = match self.direction {
            // The neighbour that is nearer to zero decides, since 9 is followed by 10, whose one digit is odd too.
            Direction::NearestEven => {
                let is_odd = |decimal: &Decimal| decimal.digits.ends_with(['1', '3', '5', '7', '9']);
                ((low + high) >> 1_u32, if above.is_negative { !is_odd(&above) } else { is_odd(&below) })
            }
            Direction::ToPositive => (low, false),
            Direction::ToZero if above.is_negative => (low, false),
            Direction::ToZero | Direction::ToNegative => (high, true),
        };
        let side = match compare(graph, self.point, boundary)? {
            Ordering::Equal => goes_up,
            side => side.is_gt(),
        };
        Some(if side { above } else { below })
    }
}

fn compare(graph: &Graph, point: &[f64], number: Rational) -> Option<Ordering> {
    let mut builder = Builder::default();
    let arguments: Vec<_> = (0..point.len()).map(|position| builder.argument(position)).collect();
    let (value, number) = (builder.inline(graph, &arguments), builder.literal(number));
    let tests = [[value, number], [number, value]].map(|operands| builder.apply(Op::Less, &operands));
    let (mut budget, mut outcomes) = (Budget::FULL, [Outcome::Unknown; 2]);
    let outputs = vec![Discretization::Boolean(Format::F64); 2];
    Fast::for_one_point(Arc::new(builder.finish(&tests)), outputs, &mut budget).run(
        point,
        &mut outcomes,
        &mut budget,
        None,
    );
    let [Outcome::Value(is_less), Outcome::Value(is_more)] = outcomes else { return None };
    is_more.partial_cmp(&is_less)
}
