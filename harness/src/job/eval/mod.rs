//! The job `eval`: the value of an expression at a point, rounded once.

mod generate;
mod sample;
mod shrink;
mod steps;
#[cfg(feature = "cli")]
mod undefined;

use std::fmt;
use std::sync::Arc;

use lastbit_core::Format;
use lastbit_core::real::audit::{Node, Op};
use lastbit_core::real::{Core, Rounding};
use rug::Float;
pub use sample::sampled;
#[cfg(feature = "cli")]
pub use sample::{obstacle, sample, sample_within};
#[cfg(feature = "cli")]
pub use undefined::sampled_with_undefined;

use super::dice::Dice;
use super::request::read_bits;
use super::{Case, Definition, Expected, Features, Job, Kind, Limits, Reply, RequestError, Share, Supply, floats};
use crate::format::Hex;
use crate::oracle::{self, Answer, Effort};

pub struct Eval;

fn parts(case: &Case) -> (&Arc<Core>, &[f64]) {
    let Case::Eval { core, point } = case else { unreachable!("a case of another job") };
    (core, point)
}

impl Definition for Eval {
    fn job(&self) -> Job {
        Job::Eval
    }

    fn noun(&self) -> &'static str {
        "evaluation"
    }

    fn read(&self, words: &[&str], core: Option<&Arc<Core>>) -> Result<Case, RequestError> {
        let core = core.cloned().ok_or_else(|| RequestError::Malformed("`eval` needs a `load` before it".into()))?;
        let (format, arity) = (core.format(), core.arguments().len());
        if words.len() != arity {
            return Err(RequestError::Malformed(format!("the core takes {arity} arguments, not {}", words.len())));
        }
        let point = words.iter().map(|word| Ok(format.to_f64(read_bits(format, word)?))).collect::<Result<_, _>>()?;
        Ok(Case::Eval { core, point })
    }

    fn write(&self, case: &Case, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        case.point().iter().try_for_each(|&value| write!(f, " {}", Hex(case.format(), case.format().round(value))))
    }

    fn read_reply(&self, case: &Case, word: &str, rest: &str) -> Option<Reply> {
        match word {
            "ok" => Hex::read(case.format(), rest).map(Reply::Bits),
            "invalid" => Some(Reply::Invalid),
            "unknown" => Some(Reply::Unknown),
            _ => None,
        }
    }

    fn gloss(&self, case: &Case) -> Option<String> {
        let ((core, point), format) = (parts(case), case.format());
        let values = core
            .arguments()
            .iter()
            .zip(point)
            .map(|(name, &x)| format!("{name}={}", oracle::show(format, format.round(x))));
        Some(values.collect::<Vec<_>>().join(" ")).filter(|values| !values.is_empty())
    }

    fn operators(&self, case: &Case) -> Vec<&'static str> {
        let used = used_operators(case);
        Op::ALL.iter().filter(|&&op| used >> op as u32 & 1 == 1).map(|op| op.name()).collect()
    }

    fn probe(&self, format: Format) -> Case {
        Case::at_points(&generate::core(format, &["x"], "(+ x 1)"), [vec![1.5]]).remove(0)
    }

    /// An evaluation costs far more than a conversion.
    fn share(&self) -> Share {
        Share::OneIn(40)
    }

    fn generate(&self, dice: &mut Dice, format: Format, limits: Limits) -> Vec<Case> {
        generate::cases(dice, format, limits.points, limits.is_extended)
    }

    fn fixed(&self, format: Format, count: usize, supply: &Supply) -> Vec<Vec<Case>> {
        let cores: Vec<_> = supply.cores.iter().filter(|core| core.format() == format).collect();
        vec![
            sampled(cores.iter().copied(), count / cores.len().max(1), supply.seed),
            steps::cases(format, steps::MOST.min(count / 2), supply.seed),
        ]
    }

    fn expect(&self, case: &Case, effort: Effort) -> Expected {
        let (core, point) = parts(case);
        match oracle::evaluate(core, point, effort) {
            Answer::Value(bits) => Expected::Bits(bits),
            Answer::Invalid => Expected::Invalid,
            Answer::Undecided => Expected::Undecided,
        }
    }

    fn is_plain(&self, case: &Case) -> bool {
        case.point().iter().all(|value| value.is_finite())
    }

    fn fault(&self, case: &Case, expected: &Expected, answer: &Reply, rounding: Rounding) -> Option<Kind> {
        let format = case.format();
        match (expected, answer) {
            // No real number rounds to a NaN, so that is wrong whatever the answer.
            (Expected::Undecided, &Reply::Bits(got)) if format.to_f64(got).is_nan() => Some(Kind::Nonsense),
            (Expected::Undecided, _) | (Expected::Invalid, Reply::Invalid) => None,
            (Expected::Invalid, _) => Some(Kind::WronglyValid),
            (_, Reply::Invalid) => Some(Kind::WronglyInvalid),
            (&Expected::Bits(right), &Reply::Bits(got)) => {
                (!is_close(format, right, got, rounding)).then_some(Kind::Misrounded)
            }
            _ => Some(Kind::Nonsense),
        }
    }

    fn error(&self, case: &Case, expected: &Expected, answer: &Reply) -> Option<f64> {
        let ((core, point), format) = (parts(case), case.format());
        let (&Expected::Bits(right), &Reply::Bits(got)) = (expected, answer) else { return None };
        let exact = oracle::approximate(core, point).unwrap_or_else(|| Float::with_val(53, format.to_f64(right)));
        Some(oracle::ulps(format, &exact, got))
    }

    fn features(&self, case: &Case, _: &Expected, features: &mut Features) {
        let used = used_operators(case);
        features.of_format(case.format());
        let steps = [Op::Floor, Op::Ceil, Op::Round, Op::Trunc, Op::Nearbyint];
        features.unusual(super::feature::STEP, steps.iter().any(|&op| used >> op as u32 & 1 == 1));
        Op::ALL.iter().for_each(|&op| {
            features.of_operator(if op == Op::Neg { "neg" } else { op.name() }, used >> op as u32 & 1 == 1)
        });
    }

    fn agree(&self, case: &Case, answers @ [a, b]: [&Reply; 2], rounding: Rounding) -> bool {
        a == b || matches!(answers, [&Reply::Bits(a), &Reply::Bits(b)] if is_close(case.format(), a, b, rounding))
    }

    /// An operation is worth about as much reading as a number of twenty digits.
    fn complexity(&self, case: &Case) -> u64 {
        let ((core, point), format) = (parts(case), case.format());
        400 * core.body().nodes.len() as u64
            + point.iter().map(|&x| floats::complexity(format, format.round(x))).sum::<u64>()
    }

    fn simpler(&self, case: &Case) -> Vec<Case> {
        let (core, point) = parts(case);
        shrink::simpler(core, point)
    }

    fn is_like(&self, case: &Case, other: &Case) -> bool {
        case.shares_core(other)
    }
}

/// A bit for each operator in a case's expression.
fn used_operators(case: &Case) -> u128 {
    let nodes = parts(case).0.body().nodes.iter();
    nodes.fold(0, |used, node| if let Node::Apply(op, _) = node { used | 1 << *op as u32 } else { used })
}

/// Whether a result is what was promised. Zeros are alike, and faithful rounding may give a neighbour.
fn is_close(format: Format, right: u64, got: u64, rounding: Rounding) -> bool {
    let apart = format.ordinal(right).abs_diff(format.ordinal(got));
    !format.to_f64(got).is_nan() && apart <= u64::from(rounding == Rounding::Faithful)
}
