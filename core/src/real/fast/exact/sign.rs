//! What the form of a number does not show, its balls may: its sign, the step that it lies on, or that it is a simpler one.

use std::cmp::Ordering;

use rug::{Float, Rational};

use super::ring::{Kind, Ring};
use crate::real::fast::ball::{Ball, Big, Lost, Small, Value};
use crate::real::fast::polynomial::{Polynomial, Term};
use crate::real::fast::{counted_big_value, counted_first_value, small_literal, to_interval};
use crate::real::graph::{Graph, Id};
use crate::real::interval::Validity;
use crate::real::work::{self, Budget};

/// The precision after small balls. It doubles from there.
const FIRST_BITS: u32 = 256;
/// With no bound to stop at, the climb ends here, and leaves the question to the tuned passes. This resolves any product
/// of two doubles against a third.
pub const MAX_BLIND_BITS: u32 = 4096;
/// Each conjugate doubles the length of the coefficients.
const MAX_CONJUGATES: usize = 4;
/// A number is tried against the nearest multiple of one over this. Every fraction with a denominator up to 10 is one.
const SIMPLE_PARTS: i64 = 2520;

impl Ring<'_> {
    pub fn ball(&mut self, id: Id) -> Value<Small> {
        let graph = self.graph.graph();
        for (next, &node) in graph.nodes.iter().enumerate().take(id as usize + 1).skip(self.balls.len()) {
            // An operator with no operands reads the first ball all the same, so each has its place before it is made.
            self.balls.push(Err(Lost::Beyond));
            self.balls[next] = match graph.literal(next as Id) {
                Some(value) if self.budget.pay(work::of_literal(value, FIRST_BITS)) => small_literal(value),
                Some(_) => continue,
                None => counted_first_value(node, &self.balls, &[], self.budget),
            };
        }
        self.balls[id as usize]
    }

    pub fn ball_of(&mut self, form: &Polynomial) -> Option<Small> {
        let id = self.write(form);
        self.ball(id).ok()
    }

    /// Encloses a node at up to `most` bits, until `read` can make something of its value.
    pub fn climb<T>(&mut self, id: Id, most: u32, read: impl Fn(&Value<Big>) -> Option<T>) -> Option<T> {
        let first = self.ball(id).as_ref().map(Big::from).map_err(|lost| *lost);
        if let Some(found) = read(&first) {
            return Some(found);
        }
        let is_worth = most >= FIRST_BITS && !matches!(first, Err(Lost::Beyond));
        (is_worth && self.budget.pay(work::PLANNING * self.graph.graph().nodes.len() as u64)).then_some(())?;
        let (graph, most) = (self.graph.finish(&[id]), most.min(self.limit));
        let precisions = std::iter::successors(Some(FIRST_BITS), |&bits| (bits < most).then(|| most.min(2 * bits)));
        precisions.map_while(|bits| evaluate(&graph, bits, self.budget)).find_map(|value| read(&value))
    }

    pub fn sign(&mut self, form: &Polynomial) -> Option<Ordering> {
        if let Some(sign) = self.plain_sign(form) {
            return Some(sign);
        }
        if let Some(sign) = self.ball_of(form).and_then(|ball| ball.sign()) {
            return Some(sign);
        }
        let ((monomial, coefficient), rest) = self.split(form)?;
        let mut sign = self.sign_by_balls(&rest)? as i32 * coefficient.cmp0() as i32;
        for (atom, exponent) in monomial.factors().iter().filter(|_| !rest.is_zero()) {
            let own = self.sign_of_atom(*atom)? as i32;
            sign *= if exponent.numer().is_even() { own * own } else { own };
        }
        Some(sign.cmp(&0))
    }

    pub fn compare(&mut self, form: &Polynomial, number: impl Into<Rational>) -> Option<Ordering> {
        self.add_number(form, -number.into()).and_then(|difference| self.sign(&difference))
    }

    /// The sign of zero, or of a sum of terms that all have one sign.
    fn plain_sign(&self, form: &Polynomial) -> Option<Ordering> {
        let mut signs = form.terms().iter().map(|(_, coefficient)| coefficient.cmp0());
        let first = signs.next().unwrap_or(Ordering::Equal);
        (signs.all(|sign| sign == first) && form.factors().all(|&(atom, _)| self.is_positive(atom))).then_some(first)
    }

    /// A ball that lies nearer to zero than the number could, were it not zero, proves that it is.
    pub fn sign_by_balls(&mut self, form: &Polynomial) -> Option<Ordering> {
        if let Some(sign) = self.plain_sign(form) {
            return Some(sign);
        }
        if self.is_zero_by_conjugates(form) {
            return Some(Ordering::Equal);
        }
        let (id, bound) = (self.write(form), self.separation(form));
        self.climb(id, if bound.is_some() { self.limit } else { MAX_BLIND_BITS }, |value| match value {
            Ok(ball) => ball.sign().or(bound.filter(|bound| ball.upper() <= -bound).map(|_| Ordering::Equal)),
            Err(Lost::Far(span)) => Some(if span.negative { Ordering::Less } else { Ordering::Greater }),
            Err(_) => None,
        })
    }

    /// a + b√s is zero if a² − b²s is and a − b√s is not. That product has one root fewer, and the last is judged by its
    /// form. This needs no bound, so it serves for long numbers and for those that are not algebraic.
    fn is_zero_by_conjugates(&mut self, form: &Polynomial) -> bool {
        let mut form = form.clone();
        let mut squared = |ring: &mut Self| {
            ring.ball_of(&form).filter(|ball| ball.span().is_none())?;
            let is_root = |(atom, exponent): &&(Id, Rational)| {
                matches!(ring.kinds.get(atom), Some(Kind::Sum(_))) && *exponent.denom() == 2
            };
            let root = form.factors().filter(is_root).map(|factor| factor.0).max()?;
            let flipped = |(monomial, coefficient): &Term| match *monomial.exponent(root).denom() == 2 {
                true => (monomial.clone(), -coefficient.clone()),
                false => (monomial.clone(), coefficient.clone()),
            };
            let conjugate = form.terms().iter().map(flipped).collect();
            ring.ball_of(&conjugate)?.span()?;
            form = ring.mul(&form, &conjugate).and_then(|product| ring.split(&product))?.1;
            Some(form.is_zero())
        };
        (0..MAX_CONJUGATES).map_while(|_| squared(self)).any(|is_zero| is_zero)
    }

    pub fn sign_of_atom(&mut self, atom: Id) -> Option<Ordering> {
        let sign = match self.signs.get(&atom) {
            Some(&sign) => sign,
            None => self.sign_by_balls(&Polynomial::atom(atom))?,
        };
        self.signs.insert(atom, sign);
        Some(sign)
    }

    /// Whether two numbers are proved equal. It does not climb unless that could prove it.
    pub fn are_equal(&mut self, x: &Polynomial, y: &Polynomial) -> bool {
        let Some((_, rest)) = self.sub(x, y).and_then(|difference| self.split(&difference)) else { return false };
        match (self.may_be_disguised(&rest), self.separation(&rest)) {
            (false, _) => rest.is_zero(),
            (true, Some(_)) => self.sign_by_balls(&rest) == Some(Ordering::Equal),
            (true, None) => self.is_zero_by_conjugates(&rest),
        }
    }

    /// Whether a polynomial of another form could have the same algebraic value. Roots of the base's members alone are
    /// linearly independent (Besicovitch).
    pub fn may_be_disguised(&self, form: &Polynomial) -> bool {
        form.factors()
            .any(|(atom, _)| matches!(self.kinds.get(atom), Some(Kind::Sum(_) | Kind::Long(_) | Kind::SinPi(_))))
    }

    /// A rational that `floor` and the other roundings treat as they do this number.
    pub fn stand_in(&mut self, form: &Polynomial) -> Option<Rational> {
        if let Some(number) = form.as_constant() {
            return Some(number.clone());
        }
        // The ball is under ¼ wide, so the number is less than ½ from the multiple of ½ that is nearest to its lower end.
        let id = self.write(form);
        let halves = self.climb(id, MAX_BLIND_BITS, |value| {
            let interval = Some(to_interval(value)).filter(|interval| interval.validity() == Validity::Defined)?;
            let (lo, hi) = interval.ends();
            let is_narrow = Float::with_val(32, hi - lo) < 0.24 && lo.get_exp() < Some(MAX_BLIND_BITS as i32);
            is_narrow.then(|| (lo.clone() << 1_u32).to_integer()).flatten()
        })?;
        let step = Rational::from((halves, 2));
        Some(Rational::from((self.compare(form, &step)? as i32, 4)) + step)
    }
}

/// The simple fraction that a ball holds, if it is narrow enough to single one out. One around zero gives zero.
pub fn simple_member(ball: &Small) -> Option<Rational> {
    if ball.span().is_none() {
        return Some(Rational::new());
    }
    let scaled = ball.mul(&Small::integer(SIMPLE_PARTS), 0);
    let parts = Some(scaled.estimate().round()).filter(|parts| parts.abs() < 1e15)? as i64;
    scaled.sub(&Small::integer(parts), 0).span().is_none().then(|| Rational::from((parts, SIMPLE_PARTS)))
}

/// A graph without arguments, with every node at one precision.
fn evaluate(graph: &Graph, bits: u32, budget: &mut Budget) -> Option<Value<Big>> {
    let mut values = Vec::<Value<Big>>::with_capacity(graph.nodes.len());
    for &node in &graph.nodes {
        values.push(counted_big_value(graph, node, &values, bits, budget)?);
    }
    values.pop()
}
