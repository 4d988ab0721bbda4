//! FPCore's constants and operators, in terms of the fewer that [`Op`] has.

use rug::Rational;

use super::script::Context;
use crate::Direction;
use crate::real::graph::{Builder, Id};
use crate::real::op::{Op, Type};

const DERIVED_CONSTANTS: [&str; 11] =
    ["LOG2E", "LOG10E", "LN2", "LN10", "PI_2", "PI_4", "M_1_PI", "M_2_PI", "M_2_SQRTPI", "SQRT2", "SQRT1_2"];

pub fn constant_names() -> impl Iterator<Item = &'static str> {
    Op::ALL.iter().filter(|op| op.arity() == 0).map(|op| op.name()).chain(DERIVED_CONSTANTS)
}

pub fn constant(graph: &mut Builder, name: &str) -> Option<(Id, Type)> {
    if let Some(&op) = Op::ALL.iter().find(|op| op.arity() == 0 && op.name() == name) {
        return Some((graph.apply(op, &[]), op.result_type()));
    }
    let [one, two, four, ten] = [1, 2, 4, 10].map(|n| graph.literal(n));
    let [pi, e, infinity] = [Op::Pi, Op::E, Op::Infinity].map(|op| graph.apply(op, &[]));
    let (op, operands) = match name {
        "LOG2E" => (Op::Log2, vec![e]),
        "LOG10E" => (Op::Log10, vec![e]),
        "LN2" => (Op::Log, vec![two]),
        "LN10" => (Op::Log, vec![ten]),
        "PI_2" => (Op::Div, vec![pi, two]),
        "PI_4" => (Op::Div, vec![pi, four]),
        "M_1_PI" => (Op::Div, vec![one, pi]),
        "M_2_PI" => (Op::Div, vec![two, pi]),
        "M_2_SQRTPI" => (Op::Div, vec![two, graph.apply(Op::Sqrt, &[pi])]),
        "SQRT2" => (Op::Sqrt, vec![two]),
        "SQRT1_2" => (Op::Sqrt, vec![graph.literal((1, 2))]),
        // Racket's spellings.
        "+inf.0" | "+inf.f" => (Op::Infinity, vec![]),
        "-inf.0" | "-inf.f" => (Op::Neg, vec![infinity]),
        "+nan.0" | "-nan.0" | "+nan.f" | "-nan.f" => (Op::Nan, vec![]),
        _ => return None,
    };
    Some((graph.apply(op, &operands), Type::Real))
}

/// How a name in the head of a list combines its arguments.
#[derive(Clone, Copy, Debug)]
pub enum Operator {
    /// As many arguments as the operator takes.
    Plain(Op),
    /// One or more, combined from the left.
    Fold(Op),
    /// A comparison of each with the next, perhaps turned round.
    Chain {
        op: Op,
        reversed: bool,
    },
    /// `!=`: no two are equal.
    Distinct,
    Identity,
    IsFinite,
    IsNan,
    IsNormal,
    SignBit,
    /// To a whole number, in the direction of its context.
    Rint,
    /// x to this power.
    Power(u8),
    Exp10,
    Rsqrt,
    /// This function of πx.
    OfHalfTurns(Op),
}

const SPECIAL: [(&str, Operator); 34] = [
    ("+", Operator::Fold(Op::Add)),
    ("-", Operator::Fold(Op::Sub)),
    ("*", Operator::Fold(Op::Mul)),
    ("/", Operator::Fold(Op::Div)),
    ("and", Operator::Fold(Op::And)),
    ("or", Operator::Fold(Op::Or)),
    ("<", Operator::Chain { op: Op::Less, reversed: false }),
    (">", Operator::Chain { op: Op::Less, reversed: true }),
    ("<=", Operator::Chain { op: Op::LessEqual, reversed: false }),
    (">=", Operator::Chain { op: Op::LessEqual, reversed: true }),
    ("==", Operator::Chain { op: Op::Equal, reversed: false }),
    ("=", Operator::Chain { op: Op::Equal, reversed: false }),
    ("!=", Operator::Distinct),
    ("cast", Operator::Identity),
    ("neg", Operator::Plain(Op::Neg)),
    ("abs", Operator::Plain(Op::Fabs)),
    ("ln", Operator::Plain(Op::Log)),
    ("expt", Operator::Plain(Op::Pow)),
    ("rint", Operator::Rint),
    ("nearbyint", Operator::Rint),
    ("sqr", Operator::Power(2)),
    ("cube", Operator::Power(3)),
    ("exp10", Operator::Exp10),
    ("rsqrt", Operator::Rsqrt),
    ("sinpi", Operator::OfHalfTurns(Op::Sin)),
    ("cospi", Operator::OfHalfTurns(Op::Cos)),
    ("tanpi", Operator::OfHalfTurns(Op::Tan)),
    // The annotation `:precision integer`, and Herbie's conversions, none of which rounds here.
    ("#", Operator::Identity),
    ("binary32->binary64", Operator::Identity),
    ("binary64->binary32", Operator::Identity),
    ("isfinite", Operator::IsFinite),
    ("isnan", Operator::IsNan),
    ("isnormal", Operator::IsNormal),
    ("signbit", Operator::SignBit),
];

/// Herbie puts a format after each operator, as in `+.f64`. It makes no difference over the real numbers.
pub fn without_format(name: &str) -> &str {
    let formats =
        name.rsplit_once('.').filter(|(_, last)| crate::Format::ALL.iter().any(|format| format.name() == *last));
    formats.map_or(name, |(name, _)| name)
}

/// For an operator that was given the wrong number of operands, what may have been meant.
pub fn hint(name: &str, given: usize) -> Option<&'static str> {
    match (name, given) {
        ("log" | "ln", 2) => Some("the logarithm of x to base b is (/ (log x) (log b)), or log(x) / log(b)"),
        ("atan", 2) => Some("did you mean `atan2`?"),
        _ => None,
    }
}

pub fn is_operator(name: &str) -> bool {
    Operator::named(name).is_some()
}

impl Operator {
    fn all() -> impl Iterator<Item = (&'static str, Operator)> {
        SPECIAL
            .into_iter()
            .chain(Op::ALL.iter().filter(|op| op.arity() > 0).map(|&op| (op.name(), Operator::Plain(op))))
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        Self::all().map(|(name, _)| name)
    }

    pub fn named(name: &str) -> Option<Operator> {
        Self::all().find(|&(known, _)| known == name).map(|(_, operator)| operator)
    }

    /// How many arguments it takes, or `None` for one or more.
    pub fn arity(self) -> Option<usize> {
        match self {
            Operator::Plain(op) => Some(op.arity()),
            Operator::Fold(_) | Operator::Chain { .. } | Operator::Distinct => None,
            _ => Some(1),
        }
    }

    /// The type of its arguments and of its result.
    pub fn signature(self) -> (Type, Type) {
        match self {
            Operator::Plain(op) | Operator::Fold(op) => (op.argument_type(), op.result_type()),
            Operator::Identity
            | Operator::Rint
            | Operator::Power(_)
            | Operator::Exp10
            | Operator::Rsqrt
            | Operator::OfHalfTurns(_) => (Type::Real, Type::Real),
            _ => (Type::Real, Type::Boolean),
        }
    }

    /// About how many nodes it makes of `count` arguments.
    pub fn cost(self, count: usize) -> usize {
        if matches!(self, Operator::Distinct) { count.saturating_mul(count) } else { count.max(2) - 1 }
    }

    /// What it is where the direction of rounding is known.
    pub fn in_direction(self, direction: Direction) -> Self {
        match (self, direction) {
            (Operator::Rint, Direction::NearestEven) => Operator::Plain(Op::Nearbyint),
            (Operator::Rint, Direction::ToZero) => Operator::Plain(Op::Trunc),
            (Operator::Rint, Direction::ToPositive) => Operator::Plain(Op::Ceil),
            (Operator::Rint, Direction::ToNegative) => Operator::Plain(Op::Floor),
            _ => self,
        }
    }

    pub fn build(self, graph: &mut Builder, context: Context, operands: &[Id]) -> Id {
        let (x, format) = (operands[0], context.format);
        match self {
            Operator::Rint => self.in_direction(context.direction).build(graph, context, operands),
            Operator::Power(count) => (1..count).fold(x, |power, _| graph.apply(Op::Mul, &[power, x])),
            Operator::Exp10 => with_literal(graph, Op::Pow, 10, x),
            Operator::Rsqrt => {
                let root = graph.apply(Op::Sqrt, operands);
                with_literal(graph, Op::Div, 1, root)
            }
            Operator::OfHalfTurns(op) => {
                let pi = graph.apply(Op::Pi, &[]);
                let angle = graph.apply(Op::Mul, &[pi, x]);
                graph.apply(op, &[angle])
            }
            Operator::Plain(op) => graph.apply(op, operands),
            Operator::Fold(Op::Sub) if operands.len() == 1 => graph.apply(Op::Neg, operands),
            Operator::Fold(Op::Div) if operands.len() == 1 => with_literal(graph, Op::Div, 1, x),
            Operator::Fold(op) => operands[1..].iter().fold(x, |left, &right| graph.apply(op, &[left, right])),
            // With nothing to compare it to, a number passes. But it must still be defined.
            Operator::Chain { .. } | Operator::Distinct if operands.len() == 1 => {
                let either = [graph.apply(Op::IsInf, operands), graph.apply(Op::True, &[])];
                graph.apply(Op::Or, &either)
            }
            Operator::Chain { op, reversed } => {
                let pairs = operands.windows(2).map(|two| if reversed { [two[1], two[0]] } else { [two[0], two[1]] });
                let tests = pairs.map(|pair| graph.apply(op, &pair)).collect();
                all(graph, tests)
            }
            Operator::Distinct => {
                let pairs = (0..operands.len()).flat_map(|i| operands[..i].iter().map(move |&y| [y, operands[i]]));
                let equalities: Vec<Id> = pairs.map(|pair| graph.apply(Op::Equal, &pair)).collect();
                let tests = equalities.into_iter().map(|equal| graph.apply(Op::Not, &[equal])).collect();
                all(graph, tests)
            }
            Operator::Identity => x,
            Operator::IsFinite => {
                let infinite = graph.apply(Op::IsInf, operands);
                graph.apply(Op::Not, &[infinite])
            }
            // No real number is a NaN, but the argument must still be defined.
            Operator::IsNan => {
                let tests = vec![graph.apply(Op::IsInf, operands), graph.apply(Op::False, &[])];
                all(graph, tests)
            }
            Operator::IsNormal => {
                let size = graph.apply(Op::Fabs, operands);
                let least = Rational::from(format.hidden_bit()) << format.min_exponent();
                let all_ones = Rational::from(2 * format.hidden_bit() - 1);
                let greatest = graph.literal(all_ones << (format.max_exponent() - format.precision() as i32));
                let tests = vec![
                    with_literal(graph, Op::LessEqual, least, size),
                    graph.apply(Op::LessEqual, &[size, greatest]),
                ];
                all(graph, tests)
            }
            Operator::SignBit => {
                let zero = graph.literal(0);
                graph.apply(Op::Less, &[x, zero])
            }
        }
    }
}

fn with_literal(graph: &mut Builder, op: Op, left: impl Into<Rational>, right: Id) -> Id {
    let left = graph.literal(left);
    graph.apply(op, &[left, right])
}

fn all(graph: &mut Builder, tests: Vec<Id>) -> Id {
    let joined = tests.into_iter().reduce(|left, right| graph.apply(Op::And, &[left, right]));
    joined.unwrap_or_else(|| graph.apply(Op::True, &[]))
}
