//! Sums of rational multiples of products of powers, in one normal form. What is raised to the powers is an *atom*: a
//! node of some graph, of which nothing is known here.

use rug::{Integer, Rational};

use crate::real::graph::{Builder, Id};
use crate::real::op::Op;

/// Atoms in rising order, each with an exponent that is not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Monomial(Vec<(Id, Rational)>);

pub type Term = (Monomial, Rational);

/// Monomials in rising order, each with a coefficient that is not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial(Vec<Term>);

/// Sorts by key, adds up the numbers of each key, and drops the zeros.
fn collected<K: Ord>(items: impl IntoIterator<Item = (K, Rational)>) -> Vec<(K, Rational)> {
    let mut items: Vec<_> = items.into_iter().collect();
    items.sort_by(|a, b| a.0.cmp(&b.0));
    items.dedup_by(|later, earlier| {
        let is_like = later.0 == earlier.0;
        if is_like {
            earlier.1 += &later.1;
        }
        is_like
    });
    items.retain(|(_, number)| !number.is_zero());
    items
}

/// The bits in a numerator and its denominator.
pub fn length(number: &Rational) -> u64 {
    u64::from(number.numer().significant_bits()) + u64::from(number.denom().significant_bits())
}

impl FromIterator<(Id, Rational)> for Monomial {
    fn from_iter<I: IntoIterator<Item = (Id, Rational)>>(factors: I) -> Self {
        Self(collected(factors))
    }
}

impl Monomial {
    pub const ONE: Monomial = Monomial(Vec::new());

    pub fn power(atom: Id, exponent: impl Into<Rational>) -> Self {
        Self::from_iter([(atom, exponent.into())])
    }

    pub fn factors(&self) -> &[(Id, Rational)] {
        &self.0
    }

    /// The atom that it is, if it is one.
    pub fn as_atom(&self) -> Option<Id> {
        if let [(atom, exponent)] = &self.0[..] { (*exponent == 1).then_some(*atom) } else { None }
    }

    pub fn exponent(&self, atom: Id) -> &Rational {
        static ZERO: &Rational = Rational::ZERO;
        self.0.iter().find(|factor| factor.0 == atom).map_or(ZERO, |factor| &factor.1)
    }

    pub fn times(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).cloned().collect()
    }

    pub fn raised(&self, power: &Rational) -> Self {
        self.0.iter().map(|(atom, exponent)| (*atom, (exponent * power).into())).collect()
    }

    pub fn inverse(&self) -> Self {
        Self(self.0.iter().map(|(atom, exponent)| (*atom, (-exponent).into())).collect())
    }

    /// Each atom to the least power that it has in any of these, where one that is missing has the power 0.
    pub fn common<'a>(all: impl Iterator<Item = &'a Monomial> + Clone) -> Self {
        let mut atoms: Vec<_> = all.clone().flat_map(|monomial| &monomial.0).map(|factor| factor.0).collect();
        atoms.sort_unstable();
        atoms.dedup();
        let least = |atom| Some((atom, all.clone().map(|monomial| monomial.exponent(atom)).min()?.clone()));
        atoms.into_iter().filter_map(least).collect()
    }
}

impl FromIterator<Term> for Polynomial {
    fn from_iter<I: IntoIterator<Item = Term>>(terms: I) -> Self {
        Self(collected(terms))
    }
}

impl From<Monomial> for Polynomial {
    fn from(monomial: Monomial) -> Self {
        Self(vec![(monomial, 1.into())])
    }
}

impl Polynomial {
    pub const ZERO: Polynomial = Polynomial(Vec::new());

    pub fn constant(value: impl Into<Rational>) -> Self {
        Self::from_iter([(Monomial::ONE, value.into())])
    }

    pub fn atom(atom: Id) -> Self {
        Monomial::power(atom, 1).into()
    }

    pub fn terms(&self) -> &[Term] {
        &self.0
    }

    pub fn monomials(&self) -> impl Iterator<Item = &Monomial> + Clone {
        self.0.iter().map(|term| &term.0)
    }

    pub fn factors(&self) -> impl Iterator<Item = &(Id, Rational)> + Clone {
        self.monomials().flat_map(Monomial::factors)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn as_constant(&self) -> Option<&Rational> {
        match &self.0[..] {
            [] => Some(Rational::ZERO),
            [(monomial, value)] if monomial.0.is_empty() => Some(value),
            _ => None,
        }
    }

    pub fn coefficient(&self, monomial: &Monomial) -> &Rational {
        self.0.iter().find(|term| term.0 == *monomial).map_or(Rational::ZERO, |term| &term.1)
    }

    /// The least whole number that makes every coefficient whole.
    pub fn denominator(&self) -> Integer {
        self.0.iter().fold(1.into(), |multiple: Integer, term| multiple.lcm(term.1.denom()))
    }

    /// The bits in its longest coefficient or exponent.
    pub fn longest(&self) -> u64 {
        self.0.iter().map(|term| &term.1).chain(self.factors().map(|factor| &factor.1)).map(length).max().unwrap_or(0)
    }

    /// The most atoms in any of its monomials.
    pub fn widest(&self) -> usize {
        self.monomials().map(|monomial| monomial.0.len()).max().unwrap_or(0)
    }

    /// About how much memory it takes, in bits. Each number has some four words beside its own.
    pub fn bits(&self) -> u64 {
        self.0.iter().map(|term| &term.1).chain(self.factors().map(|factor| &factor.1)).map(|it| 256 + length(it)).sum()
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).cloned().collect()
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.0.iter().cloned().chain(other.clone().negated().0).collect()
    }

    pub fn negated(self) -> Self {
        Self(self.0.into_iter().map(|(monomial, coefficient)| (monomial, -coefficient)).collect())
    }

    pub fn negated_if(self, negate: bool) -> Self {
        if negate { self.negated() } else { self }
    }

    pub fn scaled(self, factor: impl Into<Rational>) -> Self {
        let factor = factor.into();
        self.0.into_iter().map(|(monomial, coefficient)| (monomial, coefficient * &factor)).collect()
    }

    pub fn times_monomial(&self, factor: &Monomial) -> Self {
        self.0.iter().map(|(monomial, coefficient)| (monomial.times(factor), coefficient.clone())).collect()
    }

    pub fn times(&self, other: &Self) -> Self {
        let products = |(a, x): &Term| other.0.iter().map(|(b, y)| (a.times(b), (x * y).into())).collect::<Vec<_>>();
        self.0.iter().flat_map(products).collect()
    }

    /// Multiplies out powers of atoms until `rule` finds no more, or has made `most` terms. For an atom and its exponent,
    /// the rule may name a part of that power, and a polynomial with the same value.
    pub fn expanded(self, most: usize, mut rule: impl FnMut(Id, &Rational) -> Option<(Rational, Polynomial)>) -> Self {
        let (mut pending, mut done, mut made) = (self.0, Vec::new(), 0);
        while let Some((monomial, coefficient)) = pending.pop() {
            let mut found = monomial.0.iter().filter_map(|(atom, exponent)| Some((*atom, rule(*atom, exponent)?)));
            match (made < most).then(|| found.next()).flatten() {
                Some((atom, (part, value))) => {
                    let rest = monomial.times(&Monomial::power(atom, -part));
                    made += value.0.len();
                    pending.extend(value.0.into_iter().map(|(own, factor)| (rest.times(&own), factor * &coefficient)));
                }
                None => done.push((monomial, coefficient)),
            }
        }
        done.into_iter().collect()
    }

    /// Adds its value to a graph. `write` does that for each monomial but 1.
    pub fn write(&self, graph: &mut Builder, mut write: impl FnMut(&mut Builder, &Monomial) -> Id) -> Id {
        let mut sum = None;
        for (monomial, coefficient) in &self.0 {
            let term = match (monomial.0.is_empty(), *coefficient == 1) {
                (true, _) => graph.literal(coefficient),
                (false, true) => write(graph, monomial),
                (false, false) => {
                    let factors = [graph.literal(coefficient), write(graph, monomial)];
                    graph.apply(Op::Mul, &factors)
                }
            };
            sum = Some(sum.map_or(term, |sum| graph.apply(Op::Add, &[sum, term])));
        }
        sum.unwrap_or_else(|| graph.literal(0))
    }
}

/// Adds a product of powers of nodes to a graph.
pub fn write_product<'a>(graph: &mut Builder, factors: impl IntoIterator<Item = (Id, &'a Rational)>) -> Id {
    let mut product = None;
    for (base, exponent) in factors {
        let power = match exponent.is_integer().then(|| exponent.numer().to_i32()).flatten() {
            Some(1) => base,
            Some(2) => graph.apply(Op::Mul, &[base, base]),
            _ => {
                let exponent = graph.literal(exponent);
                graph.apply(Op::Pow, &[base, exponent])
            }
        };
        product = Some(product.map_or(power, |product| graph.apply(Op::Mul, &[product, power])));
    }
    product.unwrap_or_else(|| graph.literal(1))
}
