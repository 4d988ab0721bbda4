//! The circular functions and their inverses. Rational multiples of π are taken off an angle exactly, and every inverse is
//! put as the arctangent of a number from 0 to 1.

use std::cmp::Ordering;

use rug::{Integer, Rational};

use super::ring::{Kind, Ring};
use super::sign::simple_member;
use super::{Made, Stop};
use crate::real::fast::ball::Ball;
use crate::real::fast::polynomial::Polynomial;
use crate::real::graph::Id;
use crate::real::op::Op;

impl Ring<'_> {
    pub fn half_turns(&mut self, count: impl Into<Rational>) -> Polynomial {
        Polynomial::from(self.pi()).scaled(count)
    }

    pub fn sin_and_cos(&mut self, angle: &Polynomial) -> Option<[Polynomial; 2]> {
        self.pay(angle.terms().len(), angle.longest())?;
        let count = angle.coefficient(&self.pi()).clone();
        let rest = angle.minus(&self.half_turns(&count));
        // The sine is odd and the cosine even, so the rest may begin with a positive coefficient.
        let is_negated = rest.terms().first().is_some_and(|(_, coefficient)| coefficient.is_negative());
        let (rest, count) = if is_negated { (rest.negated(), -count) } else { (rest, count) };
        let (part, quarters) = (count << 1_u32).fract_floor(Integer::new());
        let count = part >> 1_u32;
        let [sin, cos] = match rest.terms() {
            [] => [self.sin_pi(count.clone())?, self.sin_pi(Rational::from((1, 2)) - count)?],
            _ => {
                let angle = rest.plus(&self.half_turns(count));
                self.of_reduced(&angle)?
            }
        };
        // A quarter turn takes (sin, cos) to (cos, −sin).
        let [sin, cos] = (0..quarters.mod_u(4)).fold([sin, cos], |[sin, cos], _| [cos, sin.negated()]);
        Some([sin.negated_if(is_negated), cos])
    }

    /// The sine of 0 to ½ half turns.
    fn sin_pi(&mut self, count: Rational) -> Option<Polynomial> {
        let square = match count.denom().to_u32() {
            Some(1) => return Some(Polynomial::ZERO),
            Some(2) => 4,
            Some(3) => 3,
            Some(4) => 2,
            Some(6) => 1,
            _ => {
                let angle = self.half_turns(&count);
                let angle = self.write(&angle);
                return Some(Polynomial::atom(self.atom(Op::Sin, &[angle], Kind::SinPi(count))));
            }
        };
        self.root(&Polynomial::constant((square, 4)), 2).ok()
    }

    fn of_reduced(&mut self, angle: &Polynomial) -> Option<[Polynomial; 2]> {
        if let [(monomial, coefficient)] = angle.terms()
            && let Some(Kind::Atan(slope)) = monomial.as_atom().and_then(|atom| self.kinds.get(&atom)).cloned()
            && *coefficient == 1
        {
            let (one, radius) = (Polynomial::constant(1), self.hypot(&slope, &Polynomial::constant(1)).ok()?);
            return Some([self.div(&slope, &radius)?, self.div(&one, &radius)?]);
        }
        let angle = self.write(angle);
        let sin = self.graph.apply(Op::Sin, &[angle]);
        Some([sin, self.atom(Op::Cos, &[angle], Kind::Cos(sin))].map(Polynomial::atom))
    }

    /// The angle of the point (x, y).
    pub fn atan2(&mut self, y: &Polynomial, x: &Polynomial) -> Made {
        let (up, along) = self.sign(y).zip(self.sign(x)).ok_or(Stop::Unproved)?;
        let angle = match (up, along) {
            (Ordering::Equal, Ordering::Equal) => return Err(Stop::Undefined),
            (Ordering::Equal, _) => Polynomial::ZERO,
            (_, Ordering::Equal) => self.half_turns((1, 2)),
            _ => {
                let [y, x] = [(y, up), (x, along)].map(|(side, sign)| side.clone().negated_if(sign.is_lt()));
                self.in_first_quadrant(&y, &x).ok_or(Stop::Unproved)?
            }
        };
        Ok(if along.is_lt() { self.half_turns(1).minus(&angle) } else { angle }.negated_if(up.is_lt()))
    }

    fn in_first_quadrant(&mut self, y: &Polynomial, x: &Polynomial) -> Option<Polynomial> {
        let is_steep = self.sub(y, x).and_then(|difference| self.sign(&difference))?.is_gt();
        let slope = if is_steep { self.div(x, y) } else { self.div(y, x) }?;
        let operand = self.write(&slope);
        let atom = self.atom(Op::Atan, &[operand], Kind::Atan(slope.clone()));
        let angle = self.as_half_turns(atom, &slope).unwrap_or_else(|| Polynomial::atom(atom));
        Some(if is_steep { self.half_turns((1, 2)).minus(&angle) } else { angle })
    }

    /// An arctangent as a rational multiple of π, if its ball suggests one whose tangent proves to be the slope.
    fn as_half_turns(&mut self, atom: Id, slope: &Polynomial) -> Option<Polynomial> {
        let pi = Polynomial::from(self.pi());
        let ratio = self.ball(atom).ok()?.div(&self.ball_of(&pi)?, 0).ok()?;
        let count = simple_member(&ratio).filter(|count| count.is_positive() && *count < 0.5)?;
        let angle = pi.scaled(count);
        let [sin, cos] = self.sin_and_cos(&angle)?;
        let product = self.mul(slope, &cos)?;
        self.are_equal(&product, &sin).then_some(angle)
    }

    /// √(1 − x²), which is defined where `asin` and `acos` are.
    pub fn other_leg(&mut self, x: &Polynomial) -> Made {
        let square = self.mul(x, x).and_then(|square| self.add_number(&square.negated(), 1));
        self.root(&square.ok_or(Stop::Unproved)?, 2)
    }
}
