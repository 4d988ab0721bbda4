//! Numbers as a *head* and a far smaller *tail*, so that near numbers cancel with no long arithmetic.
//!
//! Equal operations on equal heads give one head with one name. When two such meet in a difference they cancel exactly,
//! however few of their bits are known, and the tails are left. A tail comes from a formula for f(h + t) − f(h) that does
//! not cancel, as in Reps and Rall's "Computational divided differencing". Each formula fails outside its operator's domain.

mod functions;

use super::ball::{Ball, Small};
use super::functions::apply;
use crate::real::op::Op;

/// A term that is so many bits below another goes into its tail. Where the gap is less, a small ball can afford to lose it.
const GAP: i64 = 16;

#[derive(Clone, Copy)]
struct Head {
    ball: Small,
    /// Heads of one name are the same number, but for the sign bits of their balls.
    name: u32,
}

impl Head {
    #[inline]
    fn has_size_of(&self, other: &Head) -> bool {
        self.name == other.name || self.ball.is_exactly_size_of(&other.ball)
    }

    #[inline]
    fn is(&self, other: &Head) -> bool {
        self.has_size_of(other) && self.is_negated() == other.is_negated()
    }

    #[inline]
    fn is_negated(&self) -> bool {
        self.ball.estimate().is_sign_negative()
    }

    #[inline]
    fn neg_if(self, negate: bool) -> Self {
        Self { ball: self.ball.neg_if(negate), ..self }
    }

    /// With its sign bit cleared.
    #[inline]
    fn unsigned(self) -> Self {
        Self { ball: self.ball.abs(), ..self }
    }
}

/// A number that is exactly its head plus some member of its tail.
#[derive(Clone, Copy)]
pub struct Split {
    head: Head,
    tail: Small,
    /// A ball that holds the number.
    pub whole: Small,
}

impl Split {
    fn neg_if(self, negate: bool) -> Self {
        Self { head: self.head.neg_if(negate), tail: self.tail.neg_if(negate), whole: self.whole.neg_if(negate) }
    }
}

/// The heads of one pass.
#[derive(Default)]
pub struct Heads {
    /// Each operation that was done on heads, with its operands and its result.
    known: Vec<(Op, [Head; 2], Head)>,
    names: u32,
    /// Whether a function of a tiny number has the first term of its series as its head, as it must in exp(x) − 1.
    /// Otherwise it has the function of the number's head, as it must in exp(x + t) − exp(x).
    takes_series: bool,
    /// Whether that choice was made for a number with a tail.
    has_chosen: bool,
    /// Whether two tails have cancelled after their heads did.
    has_lost_tails: bool,
    /// Whether a head has been met that needs long arithmetic, so that going on would be a waste.
    pub is_hopeless: bool,
}

impl Heads {
    pub fn begin(&mut self, takes_series: bool) {
        self.known.clear();
        *self = Self { known: std::mem::take(&mut self.known), takes_series, ..Self::default() };
    }

    /// Whether a pass that makes the other choice may do better than this one did.
    pub fn has_second_chance(&self) -> bool {
        self.has_chosen && self.has_lost_tails && !self.is_hopeless
    }

    /// A number that is all head, and is known to equal no other.
    #[inline]
    pub fn plain(&mut self, ball: Small) -> Split {
        self.names += 1;
        Split { head: Head { ball, name: self.names }, tail: Small::ZERO, whole: ball }
    }

    /// Saves working out a function again, where its operand has no tail.
    pub fn remember(&mut self, op: Op, x: &Split, value: Small) {
        if x.tail.is_zero() && self.find(op, [x.head; 2]).is_none() {
            let result = self.plain(value).head;
            self.known.push((op, [x.head; 2], result));
        }
    }

    fn integer(&mut self, value: i64) -> Split {
        self.plain(Small::integer(value))
    }

    #[inline]
    fn join(&mut self, head: Head, tail: Small) -> Option<Split> {
        if tail.is_zero() {
            return Some(Split { head, tail: Small::ZERO, whole: head.ball });
        }
        let tail = tail.in_range().ok()?;
        Some(if head.ball.is_zero() { self.plain(tail) } else { Split { head, tail, whole: head.ball.add(&tail, 0) } })
    }

    #[inline]
    fn find(&self, op: Op, [x, y]: [Head; 2]) -> Option<Head> {
        let commutes = matches!(op, Op::Add | Op::Mul);
        let is_match = |[a, b]: &[Head; 2]| (a.is(&x) && b.is(&y)) || (commutes && a.is(&y) && b.is(&x));
        self.known.iter().find(|(own, operands, _)| *own == op && is_match(operands)).map(|known| known.2)
    }

    /// An operator on heads. One with a single operand is given it twice.
    #[inline]
    fn head(&mut self, op: Op, operands @ [x, y]: [Head; 2]) -> Option<Head> {
        if let Some(head) = self.find(op, operands) {
            return Some(head);
        }
        let value = match op {
            Op::Add => Ok(x.ball.add(&y.ball, 0)),
            Op::Mul => Ok(x.ball.mul(&y.ball, 0)),
            _ => apply(op, [&Ok(x.ball), &Ok(y.ball), &Ok(y.ball)], Small::MAX_BITS),
        };
        let result = self.plain(value.and_then(Small::in_range).ok()?).head;
        self.known.push((op, operands, result));
        Some(result)
    }

    fn add(&mut self, x: &Split, y: &Split) -> Option<Split> {
        let (x, y) = if x.whole.upper() >= y.whole.upper() { (x, y) } else { (y, x) };
        if x.whole.upper() - y.whole.upper() > GAP {
            return self.join(x.head, x.tail.add(&y.whole, 0));
        }
        let tail = x.tail.add(&y.tail, 0);
        self.has_lost_tails |= tail.upper() < x.tail.upper() - GAP;
        if x.head.is(&y.head.neg_if(true)) {
            return Some(self.plain(tail.in_range().ok()?));
        }
        let head = self.head(Op::Add, [x.head, y.head])?;
        self.join(head, tail)
    }

    fn sub(&mut self, x: &Split, y: &Split) -> Option<Split> {
        self.add(x, &y.neg_if(true))
    }

    /// A product or a quotient of heads. Signs and factors of 1 do not make a new name.
    fn factors(&mut self, op: Op, x: Head, y: Head) -> Option<Head> {
        let is_unit = |head: Head| head.ball.is_exactly_size_of(&Small::integer(1));
        let size = match op {
            _ if is_unit(y) => x.unsigned(),
            Op::Mul if is_unit(x) => y.unsigned(),
            Op::Div if x.has_size_of(&y) && y.ball.span().is_some() => self.integer(1).head,
            _ => self.head(op, [x.unsigned(), y.unsigned()])?,
        };
        Some(size.neg_if(x.is_negated() != y.is_negated()))
    }

    /// (a + s)(b + t) = ab + at + s(b + t).
    fn mul(&mut self, x: &Split, y: &Split) -> Option<Split> {
        let head = self.factors(Op::Mul, x.head, y.head)?;
        let tail = match (x.tail.is_zero(), y.tail.is_zero()) {
            (true, true) => Small::ZERO,
            (true, false) => x.head.ball.mul(&y.tail, 0),
            (false, true) => x.tail.mul(&y.whole, 0),
            (false, false) => x.head.ball.mul(&y.tail, 0).add(&x.tail.mul(&y.whole, 0), 0),
        };
        self.join(head, tail)
    }

    /// With q = a / b, (a + s) / (b + t) = q + (s − qt) / (b + t).
    fn div(&mut self, x: &Split, y: &Split) -> Option<Split> {
        let head = self.factors(Op::Div, x.head, y.head)?;
        if x.tail.is_zero() && y.tail.is_zero() {
            return self.join(head, Small::ZERO);
        }
        self.join(head, x.tail.sub(&head.ball.mul(&y.tail, 0), 0).div(&y.whole, 0).ok()?)
    }
}
