//! How near an algebraic number can lie to zero without being zero.
//!
//! The bound is Liouville's inequality, on which those of Burnikel, Funke, Mehlhorn, Schirra and Schmitt improve: a number
//! of degree at most D and height at most h is zero or at least 2^(−Dh) in size. The height is Weil's, in bits. It obeys:
//!
//! - h(a^r) = |r| h(a) for a rational r, and h(n) = log₂ n for a whole number n.
//! - For a sum of t terms with whole coefficients up to C in size, in which atom i has exponents from −mᵢ to nᵢ,
//!   h ≤ log₂ tC + Σ (mᵢ + nᵢ) h(atom i). A common denominator L of the coefficients puts max(C, L) in the place of C.
//!   This holds place by place, as in Waldschmidt's "Diophantine approximation on linear algebraic groups", lemma 3.7.

use std::collections::BTreeMap;

use rug::{Integer, Rational};

use super::ring::{Kind, Ring};
use crate::real::fast::polynomial::Polynomial;
use crate::real::graph::Id;

/// 2 sin(πr) is an algebraic integer whose conjugates are at most 2 in size, so its height is at most 1 bit. Halving it
/// adds at most 1 more.
const SINE_HEIGHT: u64 = 2;

impl Ring<'_> {
    /// If the number is algebraic, and not zero, then it is at least 2 to minus this power in size. There is no bound where
    /// that is beyond the limit on precision.
    pub fn separation(&mut self, form: &Polynomial) -> Option<i64> {
        // Every atom that it rests on, with the degree of the root of it that gives all its powers.
        let (mut roots, mut pending, mut turn) = (BTreeMap::<Id, Integer>::new(), vec![form], Integer::from(1));
        let mut visits = 0;
        while let Some(form) = pending.pop() {
            for (atom, exponent) in form.factors() {
                match (self.kinds.get(atom)?, roots.contains_key(atom)) {
                    (Kind::Sum(inner) | Kind::Long(inner), false) => pending.push(inner),
                    (Kind::Sum(_) | Kind::Long(_) | Kind::Integer(_), _) => {}
                    // sin(πp / q) = cos(π (q − 2p) / 2q).
                    (Kind::SinPi(angle), _) => turn.lcm_mut(&(angle.denom().clone() * 2)),
                    _ => return None,
                }
                roots.entry(*atom).or_insert_with(|| 1.into()).lcm_mut(exponent.denom());
                visits += 1;
            }
        }
        // The cosines of the multiples of π / n lie in one field, of degree φ(2n) / 2, which is at most n / 2 for an even n.
        let sines = (turn / 2_u32).max(1.into());
        let degree = roots.values().chain([&sines]).try_fold(1_u64, |all, own| all.checked_mul(own.to_u64()?))?;

        // An atom comes after those that it is made of.
        let mut heights = BTreeMap::new();
        for atom in roots.keys() {
            let own = match &self.kinds[atom] {
                Kind::Integer(number) => number.significant_bits().into(),
                Kind::Sum(inner) | Kind::Long(inner) => height(inner, &heights)?,
                _ => SINE_HEIGHT,
            };
            heights.insert(*atom, own);
        }
        let bound = degree.checked_mul(height(form, &heights)?).filter(|&bound| bound < u64::from(self.limit));
        self.pay(visits, 0).and(bound).map(|bound| bound as i64)
    }
}

/// An upper bound, given one for each atom.
fn height(form: &Polynomial, heights: &BTreeMap<Id, u64>) -> Option<u64> {
    let denominator = form.denominator();
    let wholes = form.terms().iter().map(|(_, coefficient)| Rational::from(coefficient * &denominator));
    let longest = wholes.map(|whole| whole.numer().significant_bits()).fold(denominator.significant_bits(), u32::max);
    let mut reaches = BTreeMap::new();
    for (atom, exponent) in form.factors() {
        let (least, most) = reaches.entry(atom).or_insert((Rational::ZERO, Rational::ZERO));
        (*least, *most) = (exponent.min(least), exponent.max(most));
    }
    let of_terms = u64::from(longest + form.terms().len().next_power_of_two().ilog2());
    reaches.into_iter().try_fold(of_terms, |sum, (atom, (least, most))| {
        sum.checked_add((Rational::from(most - least) * *heights.get(atom)?).ceil().numer().to_u64()?)
    })
}
