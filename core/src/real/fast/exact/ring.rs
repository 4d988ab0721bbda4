//! Real numbers as polynomials in atoms, and the relations among those atoms that keep equal numbers in one form.
//!
//! An atom has a negative exponent only if it is known not to be zero, and a fractional one only if it is known to be
//! positive. So the laws of exponents hold. Each operation gives nothing if its result is too long or is not paid for.

use std::cmp::Ordering;
use std::collections::HashMap;

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::base::Base;
use crate::real::fast::ball::{Small, Value};
use crate::real::fast::polynomial::{Monomial, Polynomial, Term, length, write_product};
use crate::real::graph::{Builder, Id};
use crate::real::limits::MAX_EXACT_BITS;
use crate::real::op::Op;
use crate::real::work::{self, Budget};

/// A polynomial with more terms, or with more atoms in one term, becomes an atom. The square of one this long takes about a millisecond.
const MAX_TERMS: usize = 40;
/// The greatest power of a sum that is multiplied out, and the greatest root that may go with that power.
const MAX_EXPANDED: u32 = 16;
/// Fractions within fractions are cleared to this depth.
const MAX_CLEARINGS: usize = 6;
/// Sorting and copying a term, or hashing a node into the graph, with the allocations for its numbers.
pub const TERM_WORK: u64 = 1000;

/// What an atom stands for. One of no kind is only known to be defined.
#[derive(Clone)]
pub enum Kind {
    Pi,
    /// A member of the base. Its exponent is kept in [0, 1), unless the rest would be too long.
    Integer(Integer),
    /// A positive number, to be divided by or rooted. It is multiplied out where its exponent reaches 1.
    Sum(Polynomial),
    /// A polynomial that was too long to go on with.
    Long(Polynomial),
    /// e to this power.
    Exp(Monomial),
    /// The logarithm of this positive atom.
    Log(Id),
    /// The sine of this many half turns, which lies between 0 and ½.
    SinPi(Rational),
    /// The cosine of the angle of which this atom is the sine. Its square is multiplied out.
    Cos(Id),
    /// The arctangent of this number.
    Atan(Polynomial),
}

pub struct Ring<'a> {
    /// Each atom is a node here.
    pub graph: Builder,
    pub kinds: HashMap<Id, Kind>,
    /// The signs that have been proved, of atoms whose kind does not give one.
    pub signs: HashMap<Id, Ordering>,
    /// A value for each of the graph's first nodes.
    pub balls: Vec<Value<Small>>,
    /// The most bits for any operation.
    pub limit: u32,
    pub base: &'a mut Base,
    pub budget: &'a mut Budget,
}

impl<'a> Ring<'a> {
    pub fn new(limit: u32, base: &'a mut Base, budget: &'a mut Budget) -> Self {
        let (graph, kinds, signs, balls) = Default::default();
        Self { graph, kinds, signs, balls, limit, base, budget }
    }

    pub fn atom(&mut self, op: Op, operands: &[Id], kind: Kind) -> Id {
        let id = self.graph.apply(op, operands);
        self.kinds.insert(id, kind);
        id
    }

    pub fn pi(&mut self) -> Monomial {
        Monomial::power(self.atom(Op::Pi, &[], Kind::Pi), 1)
    }

    pub fn is_positive(&self, atom: Id) -> bool {
        is_positive(self.kinds.get(&atom)) || self.signs.get(&atom) == Some(&Ordering::Greater)
    }

    /// A node with its value. The powers in a monomial that are not short go into one exponential, so that a huge factor
    /// and a tiny one meet as their logarithms.
    pub fn write(&mut self, form: &Polynomial) -> Id {
        let kinds = &self.kinds;
        form.write(&mut self.graph, |graph, monomial| {
            let is_short = |exponent: &Rational| *exponent.denom() <= 2 && exponent.numer().significant_bits() <= 6;
            let is_plain = |(atom, exponent): &&(Id, Rational)| match kinds.get(atom) {
                Some(Kind::Exp(_)) => false,
                kind => is_short(exponent) || !is_positive(kind),
            };
            let (mut factors, mut logs) = (Vec::new(), Vec::new());
            for factor @ (atom, exponent) in monomial.factors() {
                let log = match kinds.get(atom) {
                    _ if is_plain(&factor) => {
                        factors.push((*atom, exponent));
                        continue;
                    }
                    Some(Kind::Exp(_)) => graph.graph().nodes[*atom as usize].operands()[0],
                    _ => graph.apply(Op::Log, &[*atom]),
                };
                logs.push((Monomial::power(log, 1), exponent.clone()));
            }
            if !logs.is_empty() {
                let sum = Polynomial::from_iter(logs).write(graph, |_, log| log.factors()[0].0);
                factors.push((graph.apply(Op::Exp, &[sum]), Rational::ONE));
            }
            write_product(graph, factors)
        })
    }

    /// Pays for so many steps on terms whose numbers have so many bits together.
    pub fn pay(&mut self, steps: usize, bits: u64) -> Option<()> {
        (bits <= MAX_EXACT_BITS && self.budget.pay(steps as u64 * (TERM_WORK + work::of_exact(bits)))).then_some(())
    }

    pub fn add(&mut self, x: &Polynomial, y: &Polynomial) -> Option<Polynomial> {
        self.pay(x.terms().len() + y.terms().len(), x.longest() + y.longest())?;
        Some(self.shortened(x.plus(y)))
    }

    pub fn sub(&mut self, x: &Polynomial, y: &Polynomial) -> Option<Polynomial> {
        self.add(x, &y.clone().negated())
    }

    pub fn add_number(&mut self, x: &Polynomial, number: impl Into<Rational>) -> Option<Polynomial> {
        self.add(x, &Polynomial::constant(number))
    }

    pub fn mul(&mut self, x: &Polynomial, y: &Polynomial) -> Option<Polynomial> {
        self.pay(x.terms().len() * y.terms().len(), x.longest() + y.longest())?;
        self.reduced(x.times(y)).map(|product| self.shortened(product))
    }

    /// The divisor must be known not to be zero.
    pub fn div(&mut self, x: &Polynomial, y: &Polynomial) -> Option<Polynomial> {
        let (below, rest) = self.split(y)?;
        if x.terms().len() > 1
            && rest.terms().len() > 1
            && let Some((above, _)) = self.split(x).filter(|(_, own)| *own == rest)
        {
            return self.mul(&Polynomial::from_iter([above]), &inverse(below));
        }
        let divisor = self.with_sum(below, rest)?;
        self.mul(x, &inverse(divisor))
    }

    fn shortened(&mut self, form: Polynomial) -> Polynomial {
        if form.terms().len().max(form.widest()) <= MAX_TERMS {
            return form;
        }
        let atom = self.write(&form);
        self.kinds.insert(atom, Kind::Long(form));
        Polynomial::atom(atom)
    }

    /// With the whole powers of integers and sums multiplied out, and cos² as 1 − sin².
    pub fn reduced(&mut self, form: Polynomial) -> Option<Polynomial> {
        let (kinds, budget, mut bits) = (&self.kinds, &mut *self.budget, form.longest());
        let rule = |atom, exponent: &Rational| {
            let (part, value) = match kinds.get(&atom)? {
                Kind::Integer(member) if exponent.is_negative() || *exponent >= 1 => {
                    let is_short = |count: &i32| {
                        u64::from(count.unsigned_abs()) * u64::from(member.significant_bits()) <= MAX_EXACT_BITS / 4
                    };
                    let count = Integer::from(exponent.floor_ref()).to_i32().filter(is_short)?;
                    (count, Polynomial::constant(Rational::from(member).pow(count)))
                }
                Kind::Sum(value)
                    if *exponent >= 1 && *exponent <= MAX_EXPANDED && *exponent.denom() <= MAX_EXPANDED =>
                {
                    (1, value.clone())
                }
                Kind::Cos(sine) if *exponent >= 2 && *exponent <= MAX_EXPANDED => {
                    (2, Polynomial::constant(1).minus(&Monomial::power(*sine, 2).into()))
                }
                _ => return None,
            };
            // No coefficient is longer than all the factors so far together.
            bits = (bits + value.longest()).min(4 * MAX_EXACT_BITS);
            let is_paid = budget.pay(value.terms().len() as u64 * (TERM_WORK + work::of_exact(bits)));
            is_paid.then(|| (part.into(), value))
        };
        Some(form.expanded(16 * MAX_TERMS, rule)).filter(|form| form.longest() <= MAX_EXACT_BITS)
    }

    /// A term and a polynomial whose product it is. The polynomial is 0, or begins with the coefficient 1. Its fractions
    /// are cleared and its common factors are gone, as far as a few rounds go.
    pub fn split(&mut self, form: &Polynomial) -> Option<(Term, Polynomial)> {
        let (mut taken, mut rest) = (Monomial::ONE, form.clone());
        for _ in 0..MAX_CLEARINGS {
            let common = self.common_factor(&rest);
            if common == Monomial::ONE {
                break;
            }
            self.pay(rest.terms().len(), rest.longest())?;
            (rest, taken) = (self.reduced(rest.times_monomial(&common.inverse()))?, taken.times(&common));
        }
        let first = rest.terms().first().map_or(Rational::ONE, |term| &term.1).clone();
        self.pay(rest.terms().len(), rest.longest() + length(&first))?;
        Some(((taken, first.clone()), rest.scaled(first.recip())))
    }

    /// Each atom to its least power, but an exponential to its greatest. What is left of 1 + e^1e200 then has a moderate size.
    fn common_factor(&self, form: &Polynomial) -> Monomial {
        let is_exp = |factor: &&(Id, Rational)| matches!(self.kinds.get(&factor.0), Some(Kind::Exp(_)));
        let least = Monomial::common(form.monomials());
        if !form.factors().any(|factor| is_exp(&factor)) {
            return least;
        }
        let inverses: Vec<_> = form.monomials().map(Monomial::inverse).collect();
        let greatest = Monomial::common(inverses.iter()).inverse();
        let others = least.factors().iter().filter(|factor| !is_exp(factor));
        greatest.factors().iter().filter(is_exp).chain(others).cloned().collect()
    }

    /// What `split` gave for a number that is not zero, as one term.
    fn with_sum(&mut self, (monomial, coefficient): Term, rest: Polynomial) -> Option<Term> {
        if rest == Polynomial::constant(1) {
            return Some((monomial, coefficient));
        }
        let is_negative = self.sign_by_balls(&rest).filter(|sign| sign.is_ne())?.is_lt();
        let sum = self.sum(rest.negated_if(is_negative));
        Some((monomial.times(&Monomial::power(sum, 1)), if is_negative { -coefficient } else { coefficient }))
    }

    fn sum(&mut self, positive: Polynomial) -> Id {
        let atom = self.write(&positive);
        self.kinds.insert(atom, Kind::Sum(positive));
        atom
    }

    /// The size of a number that is known not to be zero, as a product of powers of positive atoms.
    pub fn factored(&mut self, form: &Polynomial) -> Option<Monomial> {
        let (term, rest) = self.split(form)?;
        let (monomial, coefficient) = self.with_sum(term, rest)?;
        let mut factors = Vec::new();
        for (atom, exponent) in monomial.factors() {
            let positive = match self.sign_of_atom(*atom)? {
                Ordering::Greater => *atom,
                Ordering::Less => self.sum(Polynomial::atom(*atom).negated()),
                Ordering::Equal => return None,
            };
            factors.push((positive, exponent.clone()));
        }
        self.pay(2 * self.base.size(), length(&coefficient))?;
        for (number, side) in [(&*coefficient.numer().as_abs(), 1), (coefficient.denom(), -1)] {
            for (member, count) in self.base.factors(number) {
                let atom = self.graph.literal(&member);
                self.kinds.insert(atom, Kind::Integer(member));
                factors.push((atom, Rational::from(count) * side));
            }
        }
        Some(factors.into_iter().collect())
    }
}

fn is_positive(kind: Option<&Kind>) -> bool {
    matches!(kind, Some(Kind::Pi | Kind::Integer(_) | Kind::Sum(_) | Kind::Exp(_) | Kind::SinPi(_)))
}

fn inverse((monomial, coefficient): Term) -> Polynomial {
    Polynomial::from_iter([(monomial.inverse(), coefficient.recip())])
}
