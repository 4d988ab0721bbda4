//! Each operator on a head and a tail. In the formulas the operand is h + t.

use super::{GAP, Head, Heads, Split};
use crate::real::fast::ball::{Ball, Small, Whole};
use crate::real::fast::functions::{apply, waves};
use crate::real::op::Op;

/// The greatest whole power that is done by products. The others go by way of a logarithm.
const MAX_MULTIPLIED: i32 = 8;
/// The tail of a series is summed to so many bits.
const SERIES_BITS: i64 = 96;

/// The sine of a head has fewer good bits than this only if the head needs long arithmetic itself.
const COARSE_BITS: i64 = 53;

/// How a function begins at zero: its first term is x or 1, and each later one has `step` more factors of x than the last.
/// No coefficient, given or not, is more than 1 in size.
struct Series {
    is_odd: bool,
    step: i64,
    coefficients: &'static [(i64, i64)],
}

fn series(op: Op) -> Option<Series> {
    let (is_odd, step, coefficients): (_, _, &[_]) = match op {
        Op::Exp => (false, 1, &[(1, 1), (1, 2), (1, 6), (1, 24), (1, 120), (1, 720)]),
        Op::Expm1 => (true, 1, &[(1, 2), (1, 6), (1, 24), (1, 120), (1, 720), (1, 5040)]),
        Op::Log1p => (true, 1, &[(-1, 2), (1, 3), (-1, 4), (1, 5), (-1, 6), (1, 7)]),
        Op::Cos => (false, 2, &[(-1, 2), (1, 24), (-1, 720)]),
        Op::Cosh => (false, 2, &[(1, 2), (1, 24), (1, 720)]),
        Op::Sin => (true, 2, &[(-1, 6), (1, 120), (-1, 5040)]),
        Op::Sinh => (true, 2, &[(1, 6), (1, 120), (1, 5040)]),
        Op::Tan => (true, 2, &[(1, 3), (2, 15), (17, 315)]),
        Op::Tanh => (true, 2, &[(-1, 3), (2, 15), (-17, 315)]),
        Op::Asin => (true, 2, &[(1, 6), (3, 40), (5, 112)]),
        Op::Asinh => (true, 2, &[(-1, 6), (3, 40), (-5, 112)]),
        Op::Atan => (true, 2, &[(-1, 3), (1, 5), (-1, 7)]),
        Op::Atanh => (true, 2, &[(1, 3), (1, 5), (1, 7)]),
        _ => return None,
    };
    Some(Series { is_odd, step, coefficients })
}

impl Series {
    /// All but the first term, for |x| < 2^−`GAP`. The terms left out sum to less than twice the first of their powers.
    fn rest(&self, x: &Small) -> Small {
        let ratio = if self.step == 1 { *x } else { x.mul(x, 0) };
        let (mut power, mut sum) = (if self.is_odd { x.mul(&ratio, 0) } else { ratio }, Small::ZERO);
        let least = power.upper() - SERIES_BITS;
        for &(numerator, denominator) in self.coefficients {
            if power.upper() < least {
                break;
            }
            let term = power.mul(&Small::integer(numerator), 0).div(&Small::integer(denominator), 0);
            (sum, power) = (sum.add(&term.expect("no denominator is zero"), 0), power.mul(&ratio, 0));
        }
        sum.add(&Small::error(power.upper() + 1), 0)
    }
}

fn of(op: Op, x: Small) -> Option<Small> {
    apply(op, [&x.in_range(); 3], Small::MAX_BITS).and_then(Small::in_range).ok()
}

impl Heads {
    /// `op` of the first of `operands`, as many as it takes. There is none if that is not surely defined, or has no formula.
    pub fn apply(&mut self, op: Op, [x, y, z]: [&Split; 3]) -> Option<Split> {
        if let Some(series) = series(op).filter(|_| x.whole.upper() < -GAP && !x.whole.is_zero()) {
            self.has_chosen |= !x.tail.is_zero();
            if self.takes_series {
                let (first, rest) = (if series.is_odd { *x } else { self.integer(1) }, series.rest(&x.whole));
                return self.join(first.head, first.tail.add(&rest, 0));
            }
        }
        let one = &self.integer(1);
        match op {
            Op::Add => self.add(x, y),
            Op::Sub => self.sub(x, y),
            Op::Mul => self.mul(x, y),
            Op::Div => self.div(x, y),
            Op::Fma => self.mul(x, y).and_then(|product| self.add(&product, z)),
            Op::Neg => Some(x.neg_if(true)),
            Op::Fabs => Some(x.neg_if(x.whole.sign()?.is_lt())),
            Op::Fmin | Op::Fmax => {
                Some(if self.sub(x, y)?.whole.sign()?.is_lt() == (op == Op::Fmin) { *x } else { *y })
            }
            Op::Less | Op::LessEqual | Op::Equal => {
                let difference = self.sub(x, y)?.whole;
                Some(self.plain(apply(op, [&Ok(difference), &Ok(Small::ZERO), &Ok(Small::ZERO)], 0).ok()?))
            }
            Op::Fmod => self.fmod(x, y),
            Op::Sqrt => self.sqrt(x),
            Op::Hypot => {
                let squares = [self.mul(x, x)?, self.mul(y, y)?];
                self.add(&squares[0], &squares[1]).and_then(|sum| self.sqrt(&sum))
            }
            Op::Pow => self.pow(x, y),
            Op::Exp2 => {
                let two = self.integer(2);
                self.pow(&two, x)
            }
            Op::Expm1 => self.function(Op::Exp, x).and_then(|power| self.sub(&power, one)),
            Op::Log1p => self.add(one, x).and_then(|sum| self.function(Op::Log, &sum)),
            Op::Cbrt | Op::Exp | Op::Log | Op::Log2 | Op::Log10 | Op::Sin | Op::Cos | Op::Tan | Op::Atan => {
                self.function(op, x)
            }
            Op::Asin | Op::Acos | Op::Acosh | Op::Atanh => {
                let (below, above) = (self.sub(one, x)?, self.add(one, x)?);
                self.inverse(op, x, [&below, &above])
            }
            Op::Sinh | Op::Cosh | Op::Tanh => self.hyperbolic(op, x),
            Op::Asinh => {
                let is_negative = x.whole.sign()?.is_lt();
                let sum =
                    self.apply(Op::Hypot, [x, one, one]).and_then(|root| self.add(&x.neg_if(is_negative), &root))?;
                Some(self.function(Op::Log, &sum)?.neg_if(is_negative))
            }
            _ => None,
        }
    }

    /// Takes away the nearest multiple of the divisor, and gives one back if that was too many.
    fn fmod(&mut self, x: &Split, y: &Split) -> Option<Split> {
        let is_negative = x.whole.sign()?.is_lt();
        let (x, y) = (x.neg_if(is_negative), y.neg_if(y.whole.sign()?.is_lt()));
        let count = x.whole.div(&y.whole, 0).ok()?.estimate().round();
        let count = self.integer(Some(count).filter(|&count| count < 1e9)? as i64);
        let rest = self.mul(&count, &y).and_then(|multiple| self.sub(&x, &multiple))?;
        (y.whole.sub(&rest.whole.abs(), 0).sign()?.is_gt()).then_some(())?;
        Some(if rest.whole.sign()?.is_lt() { self.add(&rest, &y)? } else { rest }.neg_if(is_negative))
    }

    /// √(h + t) = √h + t / (√h + √(h + t)). The root of a square is a head that has a name already.
    fn sqrt(&mut self, x: &Split) -> Option<Split> {
        let is_square = |(op, [a, b], square): &&(Op, [Head; 2], Head)| *op == Op::Mul && square.is(&x.head) && a.is(b);
        let factor = self.known.iter().find(is_square).map(|(_, [factor, _], _)| *factor);
        let head = match factor.filter(|factor| factor.ball.span().is_some()) {
            Some(factor) => factor.unsigned(),
            None => self.head(Op::Sqrt, [x.head; 2])?,
        };
        if x.tail.is_zero() {
            return self.join(head, Small::ZERO);
        }
        self.join(head, x.tail.div(&head.ball.add(&x.whole.sqrt(0).ok()?, 0), 0).ok()?)
    }

    fn pow(&mut self, x: &Split, y: &Split) -> Option<Split> {
        if let Some(Whole::Small(count)) = y.whole.whole()
            && (1..=MAX_MULTIPLIED).contains(&count.abs())
        {
            let (one, power) = (self.integer(1), (1..count.abs()).try_fold(*x, |power, _| self.mul(&power, x))?);
            return if count > 0 { Some(power) } else { self.div(&one, &power) };
        }
        let exponent = self.function(Op::Log, x).and_then(|log| self.mul(y, &log))?;
        self.apply(Op::Exp, [&exponent; 3])
    }

    /// The functions that have a formula of their own for f(h + t) − f(h).
    fn function(&mut self, op: Op, x: &Split) -> Option<Split> {
        let (head, h, t, one) = (self.head(op, [x.head; 2])?, x.head.ball, x.tail, Small::integer(1));
        self.is_hopeless |= matches!(op, Op::Sin | Op::Cos) && head.ball.accuracy() < COARSE_BITS && h.upper() > 0;
        if t.is_zero() || self.is_hopeless {
            return self.join(head, Small::ZERO).filter(|_| t.is_zero());
        }
        let tail = match op {
            Op::Exp => head.ball.mul(&of(Op::Expm1, t)?, 0),
            Op::Log => of(Op::Log1p, t.div(&h, 0).ok()?)?,
            Op::Log2 | Op::Log10 => {
                let base = Small::integer(if op == Op::Log2 { 2 } else { 10 });
                of(Op::Log1p, t.div(&h, 0).ok()?)?.div(&of(Op::Log, base)?, 0).ok()?
            }
            // With a = ∛h and b = ∛(h + t), b³ − a³ = (b − a)(a² + ab + b²).
            Op::Cbrt => {
                let (a, b) = (head.ball, of(Op::Cbrt, x.whole)?);
                t.div(&a.mul(&a.add(&b, 0), 0).add(&b.mul(&b, 0), 0), 0).ok()?
            }
            // The addition formula holds where h (h + t) > −1.
            Op::Atan => {
                let divisor =
                    Some(one.add(&h.mul(&x.whole, 0), 0)).filter(|sum| sum.sign().is_some_and(|s| s.is_gt()))?;
                of(Op::Atan, t.div(&divisor, 0).ok()?)?
            }
            // tan(h + t) − tan h = tan t (1 + tan² h) / (1 − tan h tan t).
            Op::Tan => {
                let (a, b) = (head.ball, of(Op::Tan, t)?);
                b.mul(&one.add(&a.mul(&a, 0), 0), 0).div(&one.sub(&a.mul(&b, 0), 0), 0).ok()?
            }
            // With s and c the sine and cosine of t / 2, f(h + t) − f(h) = 2s (c f′(h) − s f(h)).
            _ => {
                let other = self.head(if op == Op::Sin { Op::Cos } else { Op::Sin }, [x.head; 2])?.ball;
                let [s, c] = waves(t.shift(-1).split_turns(0), [true; 2], Small::MAX_BITS).ok()?;
                let (s, c, slope) = (s?, c?, other.neg_if(op == Op::Cos));
                s.mul(&c.mul(&slope, 0).sub(&s.mul(&head.ball, 0), 0), 0).shift(1)
            }
        };
        self.join(head, tail)
    }

    /// The inverse functions whose domains end at 1, from 1 − x and 1 + x.
    fn inverse(&mut self, op: Op, x: &Split, [below, above]: [&Split; 2]) -> Option<Split> {
        let two = &self.integer(2);
        match op {
            Op::Asin => {
                let leg = self.mul(below, above).and_then(|square| self.sqrt(&square))?;
                self.div(x, &leg).and_then(|slope| self.function(Op::Atan, &slope))
            }
            Op::Acos => {
                let slope = self.div(below, above).and_then(|square| self.sqrt(&square))?;
                self.function(Op::Atan, &slope).and_then(|half| self.mul(two, &half))
            }
            Op::Acosh => {
                let roots = [self.sqrt(&below.neg_if(true))?, self.sqrt(above)?];
                let sum = self.mul(&roots[0], &roots[1]).and_then(|root| self.add(x, &root))?;
                self.function(Op::Log, &sum)
            }
            _ => {
                let log = self.div(above, below).and_then(|ratio| self.function(Op::Log, &ratio))?;
                self.div(&log, two)
            }
        }
    }

    fn hyperbolic(&mut self, op: Op, x: &Split) -> Option<Split> {
        let (rising, falling) = (self.function(Op::Exp, x)?, self.function(Op::Exp, &x.neg_if(true))?);
        let (sum, difference, two) = (self.add(&rising, &falling)?, self.sub(&rising, &falling)?, self.integer(2));
        self.div(if op == Op::Cosh { &sum } else { &difference }, if op == Op::Tanh { &sum } else { &two })
    }
}
