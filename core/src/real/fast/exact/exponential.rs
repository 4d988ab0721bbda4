//! Exponentials, logarithms and powers. A logarithm is a sum over the factors of its argument, and an exponential is a
//! product over the terms of its own, so that each undoes the other.

use std::cmp::Ordering;

use rug::Rational;

use super::ring::{Kind, Ring};
use super::{Made, Stop, defined_if};
use crate::real::fast::polynomial::{Monomial, Polynomial};
use crate::real::op::Op;

/// Up to this power, a sum is raised by products, which needs no sign.
const MAX_MULTIPLIED: u32 = 4;

impl Ring<'_> {
    pub fn exp(&mut self, x: &Polynomial) -> Option<Polynomial> {
        self.pay(x.terms().len(), x.longest())?;
        let mut factors = Vec::new();
        for (monomial, coefficient) in x.terms() {
            let atom = match monomial.as_atom().and_then(|atom| self.kinds.get(&atom)) {
                Some(&Kind::Log(argument)) => argument,
                _ => {
                    let exponent = self.write(&monomial.clone().into());
                    self.atom(Op::Exp, &[exponent], Kind::Exp(monomial.clone()))
                }
            };
            factors.push((atom, coefficient.clone()));
        }
        self.reduced(Monomial::from_iter(factors).into())
    }

    pub fn log(&mut self, x: &Polynomial) -> Made {
        defined_if(self.sign(x).map(Ordering::is_gt))?;
        self.log_of_size(x).ok_or(Stop::Unproved)
    }

    fn log_of_size(&mut self, x: &Polynomial) -> Option<Polynomial> {
        let factored = self.factored(x)?;
        let term = |(atom, exponent): &(_, Rational)| match self.kinds.get(atom) {
            Some(Kind::Exp(log)) => (log.clone(), exponent.clone()),
            _ => (Monomial::power(self.atom(Op::Log, &[*atom], Kind::Log(*atom)), 1), exponent.clone()),
        };
        Some(factored.factors().iter().map(term).collect())
    }

    /// |x|^exponent, for an x that is known not to be zero.
    fn power_of_size(&mut self, x: &Polynomial, exponent: &Rational) -> Option<Polynomial> {
        self.factored(x).and_then(|factored| self.reduced(factored.raised(exponent).into()))
    }

    /// The real root. A square root needs a radicand that is not negative.
    pub fn root(&mut self, x: &Polynomial, degree: u32) -> Made {
        let sign = self.sign(x).ok_or(Stop::Unproved)?;
        defined_if(Some(sign.is_ge() || degree % 2 == 1))?;
        let size = if sign.is_eq() { Some(Polynomial::ZERO) } else { self.power_of_size(x, &(1, degree).into()) };
        Ok(size.ok_or(Stop::Unproved)?.negated_if(sign.is_lt()))
    }

    /// √(x² + y²).
    pub fn hypot(&mut self, x: &Polynomial, y: &Polynomial) -> Made {
        let squares = self.mul(x, x).zip(self.mul(y, y));
        let sum = squares.and_then(|(a, b)| self.add(&a, &b)).ok_or(Stop::Unproved)?;
        self.root(&sum, 2)
    }

    pub fn pow(&mut self, x: &Polynomial, y: &Polynomial) -> Made {
        let count = y.as_constant().filter(|y| y.is_integer()).and_then(|y| y.numer().to_u32());
        if let Some(count) = count.filter(|&count| count <= MAX_MULTIPLIED) {
            return (0..count).try_fold(Polynomial::constant(1), |power, _| self.mul(&power, x)).ok_or(Stop::Unproved);
        }
        let size = match (self.sign(x).ok_or(Stop::Unproved)?, y.as_constant()) {
            (Ordering::Equal, _) => {
                let sign = self.sign(y).ok_or(Stop::Unproved)?;
                return defined_if(Some(sign.is_ge())).map(|()| Polynomial::constant(i32::from(sign.is_eq())));
            }
            (Ordering::Less, _) => {
                defined_if(Some(!self.is_transcendental(y)))?;
                let count = self.stand_in(y).ok_or(Stop::Unproved)?;
                defined_if(Some(count.is_integer()))?;
                self.power_of_size(x, &count).map(|size| size.negated_if(count.numer().is_odd()))
            }
            (Ordering::Greater, Some(exponent)) => self.power_of_size(x, exponent),
            (Ordering::Greater, None) => {
                self.log_of_size(x).and_then(|log| self.mul(y, &log)).and_then(|exponent| self.exp(&exponent))
            }
        };
        size.ok_or(Stop::Unproved)
    }

    /// Whether it is a polynomial in rational powers of e alone or of π alone, and not a constant. Then it is not rational,
    /// by the theorems of Hermite and Lindemann.
    fn is_transcendental(&self, form: &Polynomial) -> bool {
        let Some(&(first, _)) = form.factors().next() else { return false };
        let is_pi_or_e = match self.kinds.get(&first) {
            Some(Kind::Exp(exponent)) => *exponent == Monomial::ONE,
            kind => matches!(kind, Some(Kind::Pi)),
        };
        is_pi_or_e && form.factors().all(|&(atom, _)| atom == first)
    }

    /// e^x + e^−x and e^x − e^−x.
    pub fn twice_cosh_and_sinh(&mut self, x: &Polynomial) -> Option<[Polynomial; 2]> {
        let (rising, falling) = (self.exp(x)?, self.exp(&x.clone().negated())?);
        Some([self.add(&rising, &falling)?, self.sub(&rising, &falling)?])
    }
}
