//! Which interval function each operator is.

use rug::Assign;
use rug::float::Special;

use super::monotone::Domain;
use super::{End, Interval, Validity};
use crate::real::erf::{erf, erfc};
use crate::real::limits::MAX_SPECIAL_PRECISION;
use crate::real::op::Op;
use crate::real::{mpfr, work};

/// Room for the intermediate results of one operator.
pub struct Scratch(pub(super) [Interval; 3], u32);

impl Default for Scratch {
    fn default() -> Self {
        Self::with_special_bits(MAX_SPECIAL_PRECISION)
    }
}

impl Scratch {
    /// With which the gamma and error functions get at most so many bits.
    pub(crate) fn with_special_bits(bits: u32) -> Self {
        Self([(); 3].map(|()| Interval::new(64)), bits)
    }
}

impl Interval {
    /// Becomes `op` of the first of `operands`, as many as it takes, at the precision that it already has.
    #[inline]
    pub fn apply(&mut self, op: Op, operands: [&Interval; 3], scratch: &mut Scratch) {
        let [x, y, z] = operands;
        if op == Op::If {
            return self.choose(x, y, z);
        }
        let used = &operands[..op.arity()];
        self.validity = used.iter().fold(Validity::Defined, |worst, operand| worst.max(operand.validity));
        if self.validity == Validity::Undefined {
            return self.set_undefined();
        }
        if used.iter().any(|operand| operand.is_infinity()) && !op.accepts_infinity() {
            // Arithmetic on INFINITY has no real-number meaning, but neither is it a domain error.
            self.doubt();
            return self.set_entire(true);
        }
        match op {
            Op::Pi => self.at_point(true, mpfr::const_pi),
            Op::E => self.unary(mpfr::exp, End::unit(1, true), End::unit(1, true)),
            Op::Infinity => self.at_point(true, |out, _| {
                out.assign(Special::Infinity);
                true
            }),
            Op::Nan => self.set_undefined(),
            Op::True => self.set_units(1, 1, true),
            Op::False => self.set_units(0, 0, true),

            Op::Add => self.add(x, y),
            Op::Sub => self.sub(x, y),
            Op::Mul => self.mul(x, y, &mut scratch.0[0]),
            Op::Div => self.div(x, y),
            Op::Fma => self.fma(x, y, z, scratch),
            Op::Pow => self.pow(x, y, scratch),
            Op::Hypot => self.hypot(x, y),
            Op::Atan2 => self.atan2(x, y),
            Op::Fmod => self.fmod(x, y, scratch),
            Op::Remainder => self.remainder(x, y, scratch),
            Op::Fmin => self.binary(mpfr::min, [x.lo(), y.lo()], [x.hi(), y.hi()]),
            Op::Fmax => self.binary(mpfr::max, [x.lo(), y.lo()], [x.hi(), y.hi()]),
            Op::Fdim => self.binary(mpfr::dim, [x.lo(), y.hi()], [x.hi(), y.lo()]),
            Op::Copysign => self.copysign(x, y),

            Op::Neg => self.decreasing(mpfr::neg, x),
            Op::Fabs => self.even(mpfr::abs, x),
            Op::Sqrt => self.increasing_on(Domain::NON_NEGATIVE, mpfr::sqrt, x),
            Op::Cbrt => self.increasing(mpfr::cbrt, x),
            Op::Exp => self.increasing(mpfr::exp, x),
            Op::Exp2 => self.increasing(mpfr::exp2, x),
            Op::Expm1 => self.increasing(mpfr::expm1, x),
            Op::Log => self.increasing_on(Domain::POSITIVE, mpfr::log, x),
            Op::Log2 => self.increasing_on(Domain::POSITIVE, mpfr::log2, x),
            Op::Log10 => self.increasing_on(Domain::POSITIVE, mpfr::log10, x),
            Op::Log1p => self.increasing_on(Domain::ABOVE_MINUS_ONE, mpfr::log1p, x),
            Op::Sin => self.sin(x, scratch),
            Op::Cos => self.cos(x, scratch),
            Op::Tan => self.tan(x, scratch),
            Op::Asin => self.increasing_on(Domain::CLOSED_UNIT, mpfr::asin, x),
            Op::Acos => self.decreasing_on(Domain::CLOSED_UNIT, mpfr::acos, x),
            Op::Atan => self.increasing(mpfr::atan, x),
            Op::Sinh => self.increasing(mpfr::sinh, x),
            Op::Cosh => self.even(mpfr::cosh, x),
            Op::Tanh => self.increasing(mpfr::tanh, x),
            Op::Asinh => self.increasing(mpfr::asinh, x),
            Op::Acosh => self.increasing_on(Domain::FROM_ONE, mpfr::acosh, x),
            Op::Atanh => self.increasing_on(Domain::OPEN_UNIT, mpfr::atanh, x),
            Op::Erf => self.special(x, scratch, |z, x| z.increasing(erf, x)),
            Op::Erfc => self.special(x, scratch, |z, x| z.decreasing(erfc, x)),
            Op::Tgamma => self.special(x, scratch, Interval::tgamma),
            Op::Lgamma => self.special(x, scratch, Interval::lgamma),
            Op::Floor => self.increasing(mpfr::rint_floor, x),
            Op::Ceil => self.increasing(mpfr::rint_ceil, x),
            Op::Trunc => self.increasing(mpfr::rint_trunc, x),
            Op::Round => self.increasing(mpfr::rint_round, x),
            Op::Nearbyint => self.increasing(mpfr::rint_roundeven, x),

            Op::Less => self.decide(x.hi < y.lo, x.lo >= y.hi, [x, y]),
            Op::LessEqual => self.decide(x.hi <= y.lo, x.lo > y.hi, [x, y]),
            Op::Equal => self.decide(x.hi <= y.lo && x.lo >= y.hi, x.hi < y.lo || x.lo > y.hi, [x, y]),
            Op::IsInf => {
                let bounded = x.lo.is_finite() && x.hi.is_finite();
                self.decide(x.is_infinity(), bounded || (!x.point && x.validity == Validity::Defined), [x, x]);
            }
            Op::And => self.decide(x.is(true) && y.is(true), x.is(false) || y.is(false), [x, y]),
            Op::Or => self.decide(x.is(true) || y.is(true), x.is(false) && y.is(false), [x, y]),
            Op::Not => self.decide(x.is(false), x.is(true), [x, x]),
            Op::If => unreachable!("`if` has its own rule for validity, above"),
        }
    }

    /// The work that `apply` takes for a result of `precision` bits: twice that at the worse end.
    #[inline]
    pub(crate) fn work(op: Op, operands: [&Interval; 3], precision: u32) -> u64 {
        Self::work_within(op, operands, precision, MAX_SPECIAL_PRECISION)
    }

    /// The same, where the gamma and error functions get at most `special_bits`.
    #[inline]
    pub(crate) fn work_within(op: Op, operands: [&Interval; 3], precision: u32, special_bits: u32) -> u64 {
        let (x, y) = match op.arity() {
            0 => return 2 * work::at_least(op, precision),
            1 => (operands[0], operands[0]),
            _ => (operands[0], operands[1]),
        };
        if let Some(plain) = work::of_plain(op, precision.max(x.precision()).max(y.precision()).into()) {
            return 2 * plain;
        }
        let longest = if op.is_special() { special_bits } else { u32::MAX };
        let at = |x, y| work::of_call(op, [x, y], precision, longest);
        at(&x.lo, &y.lo).max(at(&x.hi, &y.hi)).saturating_mul(2)
    }

    #[inline]
    pub(super) fn is_infinity(&self) -> bool {
        self.point && self.lo.is_infinite()
    }

    /// Runs a slow function with its argument and result held to the bits that `scratch` allows it.
    fn special(&mut self, x: &Interval, scratch: &mut Scratch, f: fn(&mut Interval, &Interval)) {
        let Scratch([argument, result, _], most) = scratch;
        argument.set_precision(x.precision().min(*most));
        argument.increasing(mpfr::set, x);
        result.set_precision(self.precision().min(*most));
        result.validity = self.validity;
        f(result, argument);
        self.validity = result.validity;
        self.increasing(mpfr::set, result);
    }
}
