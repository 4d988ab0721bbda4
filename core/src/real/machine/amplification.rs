//! The exponent tricks: how many bits an operator loses of each operand, read from the exponents of the intervals.
//! The formulas are those of Yadrov and Panchekha, with their logspan terms at 0.

use crate::real::interval::{Interval, Validity};
use crate::real::mpfr::exponent;
use crate::real::op::Op;

/// Bounds on log₂ of the magnitudes in an interval, with slack in place of any that is infinite.
#[derive(Clone, Copy)]
struct Logs {
    min: i64,
    max: i64,
}

impl Logs {
    #[inline]
    fn new(x: &Interval, slack: i64) -> Self {
        let (lo, hi) = x.ends();
        let (least, greatest) = match (exponent(lo), exponent(hi)) {
            (Some(a), Some(b)) => (a.min(b), a.max(b)),
            (Some(only), None) | (None, Some(only)) => (only, only),
            (None, None) => (0, 0),
        };
        let guess = |needed: bool| if needed { slack } else { 0 };
        Self { min: least - 1 - guess(x.contains_zero()), max: greatest + guess(lo.is_infinite() || hi.is_infinite()) }
    }

    fn widest(self) -> i64 {
        self.min.abs().max(self.max.abs())
    }
}

/// For each operand, log₂ of a bound on how much `op` amplifies its relative error.
pub fn extra_bits(op: Op, result: &Interval, operands: [&Interval; 3], slack: i64) -> [i64; 3] {
    if matches!(op, Op::Mul | Op::Div | Op::Neg | Op::Fabs) {
        return [0; 3];
    }
    let ([x, y, w], z) = (operands.map(|operand| Logs::new(operand, slack)), Logs::new(result, slack));
    let slack_unless = |easy: bool| if easy { 0 } else { slack };
    let first = match op {
        Op::Add | Op::Sub | Op::Fdim => return [x.max - z.min, y.max - z.min, 0],
        Op::Fma => return [x.max + y.max - z.min, x.max + y.max - z.min, w.max - z.min],
        Op::Pow => {
            // With a negative base, it matters whether y is exactly an integer.
            let parity = slack_unless(result.validity() == Validity::Defined);
            return [y.max + parity, y.max + x.widest() - 1 + parity, 0];
        }
        Op::Atan2 => {
            // Across the cut, the sign of the first operand is what is missing.
            let jump = slack_unless(!operands[0].contains_zero() || operands[0].is_point());
            let bits = x.max + y.max - 2 * x.min.max(y.min) - z.min;
            return [if jump == 0 { bits } else { bits.max(0) }, bits, 0];
        }
        Op::Fmod | Op::Remainder => return [x.max - z.min, x.max - z.min, 0],
        Op::Less | Op::LessEqual | Op::Equal => return [slack_unless(result.is_point()); 3],

        Op::Sqrt | Op::Cbrt => -1,
        Op::Log | Op::Log2 | Op::Log10 => -z.min,
        Op::Exp | Op::Exp2 => x.max,
        Op::Expm1 => x.max.max(0) + 1,
        Op::Sin => x.max - z.min,
        Op::Cos => x.max - z.min + x.max.min(0),
        Op::Tan => x.max + z.widest() + 1,
        Op::Sinh => x.max - x.min.min(0),
        Op::Cosh => x.max + x.max.min(0),
        Op::Atan => -x.min.abs().min(x.max.abs()) - z.min,
        Op::Erfc => 2 * x.max.max(0) + 1,

        // These are well conditioned away from the edges of their domains.
        Op::Asin | Op::Atanh => 1 + slack_unless(z.max <= 0),
        Op::Acos => 1 + slack_unless(x.max < 0),
        Op::Acosh => 1 + slack_unless(z.min >= 0),
        Op::Log1p => 1 + slack_unless(z.max <= 0 || !operands[0].ends().0.is_sign_negative()),

        Op::Tgamma | Op::Lgamma => x.max.max(0) + slack,
        Op::Floor | Op::Ceil | Op::Trunc | Op::Round | Op::Nearbyint => slack_unless(result.is_point()),

        Op::Mul | Op::Div | Op::Neg | Op::Fabs | Op::Hypot | Op::Tanh | Op::Asinh | Op::Erf => 0,
        Op::Fmin | Op::Fmax | Op::Copysign | Op::If | Op::And | Op::Or | Op::Not | Op::IsInf => 0,
        Op::Pi | Op::E | Op::Infinity | Op::Nan | Op::True | Op::False => 0,
    };
    [first, 0, 0]
}
