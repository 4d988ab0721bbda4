//! Each operator on exact numbers, with the proof of whether it is defined.

use std::cmp::Ordering;

use rug::{Integer, Rational};

use super::ring::Ring;
use super::{Made, Stop, defined_if};
use crate::real::fast::polynomial::Polynomial;
use crate::real::op::Op;

/// Γ is worked out exactly at whole and half numbers up to this. 3000! has 30,332 bits.
const MAX_FACTORIAL: u32 = 3000;

/// Stops an operator at a step that gave nothing.
trait OrStop<T> {
    fn or_stop(self) -> Result<T, Stop>;
}

impl<T> OrStop<T> for Option<T> {
    fn or_stop(self) -> Result<T, Stop> {
        self.ok_or(Stop::Unproved)
    }
}

impl Ring<'_> {
    /// `op` of the first of `operands`, as many as it takes. True is 1, and false is 0.
    pub fn apply(&mut self, op: Op, [x, y, z]: [&Polynomial; 3]) -> Made {
        let (number, truth) = (Polynomial::constant, |holds: bool| Polynomial::constant(i32::from(holds)));
        Ok(match op {
            Op::Pi => self.pi().into(),
            Op::E => self.exp(&number(1)).or_stop()?,
            Op::Nan => return Err(Stop::Undefined),
            Op::Infinity | Op::If => return Err(Stop::Unproved),

            Op::True | Op::False | Op::IsInf => truth(op == Op::True),
            Op::Not => truth(x.is_zero()),
            Op::And => truth(!x.is_zero() && !y.is_zero()),
            Op::Or => truth(!x.is_zero() || !y.is_zero()),
            Op::Less => truth(self.order(x, y)?.is_lt()),
            Op::LessEqual => truth(self.order(x, y)?.is_le()),
            Op::Equal => truth(self.order(x, y)?.is_eq()),

            Op::Add => self.add(x, y).or_stop()?,
            Op::Sub => self.sub(x, y).or_stop()?,
            Op::Mul => self.mul(x, y).or_stop()?,
            Op::Div => self.quotient(x, y)?,
            Op::Fma => self.mul(x, y).and_then(|product| self.add(&product, z)).or_stop()?,
            Op::Neg => x.clone().negated(),
            Op::Fabs => x.clone().negated_if(self.is_negative(x)?),
            Op::Copysign => x.clone().negated_if(self.is_negative(x)? != self.is_negative(y)?),
            Op::Fmin | Op::Fmax => if self.order(x, y)?.is_lt() == (op == Op::Fmin) { x } else { y }.clone(),
            Op::Fdim if self.order(x, y)?.is_le() => Polynomial::ZERO,
            Op::Fdim => self.sub(x, y).or_stop()?,
            Op::Floor | Op::Ceil | Op::Trunc | Op::Round | Op::Nearbyint => self.whole(op, x)?,
            Op::Fmod | Op::Remainder => {
                let quotient = self.quotient(x, y)?;
                let count = self.whole(if op == Op::Fmod { Op::Trunc } else { Op::Nearbyint }, &quotient)?;
                self.mul(&count, y).and_then(|multiple| self.sub(x, &multiple)).or_stop()?
            }

            Op::Sqrt => self.root(x, 2)?,
            Op::Cbrt => self.root(x, 3)?,
            Op::Hypot => self.hypot(x, y)?,
            Op::Pow => self.pow(x, y)?,
            Op::Exp => self.exp(x).or_stop()?,
            Op::Exp2 => self.pow(&number(2), x)?,
            Op::Expm1 => self.exp(x).and_then(|power| self.add_number(&power, -1)).or_stop()?,
            Op::Log => self.log(x)?,
            Op::Log1p => self.log_of_sum(x, &number(1))?,
            Op::Log2 | Op::Log10 => {
                let (log, unit) = (self.log(x)?, self.log(&number(if op == Op::Log2 { 2 } else { 10 }))?);
                self.div(&log, &unit).or_stop()?
            }
            Op::Sinh | Op::Cosh | Op::Tanh => {
                let [cosh, sinh] = self.twice_cosh_and_sinh(x).or_stop()?;
                let divisor = if op == Op::Tanh { &cosh } else { &number(2) };
                self.div(if op == Op::Cosh { &cosh } else { &sinh }, divisor).or_stop()?
            }
            Op::Asinh => {
                let (is_negative, root) = (self.is_negative(x)?, self.hypot(x, &number(1))?);
                self.log_of_sum(&x.clone().negated_if(is_negative), &root)?.negated_if(is_negative)
            }
            // For x ≤ −1 the root is defined, and the sum is negative.
            Op::Acosh => {
                let square = self.mul(x, x).and_then(|square| self.add_number(&square, -1)).or_stop()?;
                self.root(&square, 2).and_then(|root| self.log_of_sum(x, &root))?
            }
            Op::Atanh => {
                let logs = [self.log_of_sum(x, &number(1))?, self.log_of_sum(&x.clone().negated(), &number(1))?];
                self.sub(&logs[0], &logs[1]).or_stop()?.scaled((1, 2))
            }

            Op::Sin | Op::Cos | Op::Tan => match (op, self.sin_and_cos(x).or_stop()?) {
                (Op::Sin, [value, _]) | (Op::Cos, [_, value]) => value,
                (_, [sin, cos]) => self.quotient(&sin, &cos)?,
            },
            Op::Atan => self.atan2(x, &number(1))?,
            Op::Atan2 => self.atan2(x, y)?,
            Op::Asin => self.other_leg(x).and_then(|leg| self.atan2(x, &leg))?,
            Op::Acos => self.other_leg(x).and_then(|leg| self.atan2(&leg, x))?,

            Op::Erf | Op::Erfc if x.is_zero() => truth(op == Op::Erfc),
            Op::Erf | Op::Erfc => self.error_function(op, x)?,
            Op::Tgamma => self.gamma(x)?,
            Op::Lgamma => {
                let gamma = self.gamma(x)?;
                self.apply(Op::Fabs, [&gamma; 3]).and_then(|size| self.log(&size))?
            }
        })
    }

    fn is_negative(&mut self, x: &Polynomial) -> Result<bool, Stop> {
        self.sign(x).map(Ordering::is_lt).or_stop()
    }

    fn order(&mut self, x: &Polynomial, y: &Polynomial) -> Result<Ordering, Stop> {
        self.sub(x, y).and_then(|difference| self.sign(&difference)).or_stop()
    }

    fn quotient(&mut self, x: &Polynomial, y: &Polynomial) -> Made {
        defined_if(self.sign(y).map(Ordering::is_ne))?;
        self.div(x, y).or_stop()
    }

    fn log_of_sum(&mut self, x: &Polynomial, y: &Polynomial) -> Made {
        self.add(x, y).or_stop().and_then(|sum| self.log(&sum))
    }

    fn whole(&mut self, op: Op, x: &Polynomial) -> Made {
        let x = self.stand_in(x).or_stop()?;
        Ok(Polynomial::constant(match op {
            Op::Floor => x.floor(),
            Op::Ceil => x.ceil(),
            Op::Trunc => x.trunc(),
            // Half of a tie is no tie, and is nearest to half of the even neighbour.
            Op::Nearbyint if *x.denom() == 2 => (x >> 1_u32).round() << 1_u32,
            _ => x.round(),
        }))
    }

    /// From 1 on, both are put in terms of erfc |x|, which shows on which side of their limits they lie.
    fn error_function(&mut self, op: Op, x: &Polynomial) -> Made {
        let is_negative = self.is_negative(x)?;
        let size = x.clone().negated_if(is_negative);
        let own = if self.compare(&size, 1).or_stop()?.is_lt() { Op::Erf } else { Op::Erfc };
        let operand = self.write(&size);
        let atom = self.graph.apply(own, &[operand]);
        self.signs.insert(atom, Ordering::Greater);
        let complement = |value: Polynomial| Polynomial::constant(1).minus(&value);
        let erf = if own == Op::Erf { Polynomial::atom(atom) } else { complement(Polynomial::atom(atom)) }
            .negated_if(is_negative);
        Ok(if op == Op::Erf { erf } else { complement(erf) })
    }

    /// The poles, Γ(n) = (n − 1)!, and Γ(n + ½) = (2n)! √π / (4^n n!).
    fn gamma(&mut self, x: &Polynomial) -> Made {
        let x = x.as_constant().or_stop()?;
        defined_if(Some(x.is_positive() || !x.is_integer()))?;
        let whole = Integer::from(x.floor_ref()).to_u32().filter(|&whole| whole <= MAX_FACTORIAL && *x.denom() <= 2);
        let (whole, factorial) = (whole.or_stop()?, |n: u32| Rational::from(Integer::from(Integer::factorial(n))));
        self.pay(1, u64::from(whole * (whole + 1).ilog2())).or_stop()?;
        if x.is_integer() {
            return Ok(Polynomial::constant(factorial(whole - 1)));
        }
        let root = Polynomial::from(self.pi().raised(&(1, 2).into()));
        Ok(root.scaled((factorial(2 * whole) / factorial(whole)) >> (2 * whole)))
    }
}
