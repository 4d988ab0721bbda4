//! The gamma function and its logarithm. Between two poles, and right of the last, log |Γ| is convex.

use rug::Float;

use super::Interval;
use crate::real::mpfr::{self, DOWN, Round, UP, Unary, is_odd};

/// How |Γ| runs over an interval that holds no pole.
enum Course {
    Rising,
    Falling,
    /// It has a minimum, and log |Γ| is at least this.
    Dipping(Float),
}

impl Interval {
    pub(super) fn lgamma(&mut self, x: &Interval) {
        self.gamma_like(x, mpfr::lgamma, mpfr::set);
    }

    pub(super) fn tgamma(&mut self, x: &Interval) {
        // Γ is negative on (−1, 0), (−3, −2) and so on. This works with |Γ| and turns the result over.
        let negative = mpfr::sign(&x.lo).is_lt() && x.lo.is_finite() && is_odd(&x.lo.clone().floor());
        if !negative {
            return self.gamma_like(x, mpfr::gamma, mpfr::exp);
        }
        let mut size = self.clone();
        size.gamma_like(x, negated_gamma, mpfr::exp);
        self.validity = size.validity;
        self.decreasing(mpfr::neg, &size);
    }

    /// For f(x) = from_log(log |Γ(x)|), where `from_log` is increasing.
    fn gamma_like(&mut self, x: &Interval, f: Unary, from_log: Unary) {
        if x.holds_pole() {
            if x.point {
                return self.set_undefined();
            }
            self.doubt();
            return self.set_entire(x.is_immovable());
        }
        match x.course(self.precision()) {
            Course::Rising => self.increasing(f, x),
            Course::Falling => self.decreasing(f, x),
            Course::Dipping(least) => {
                let mut other = Float::new(self.precision());
                from_log(&mut self.lo, &least, DOWN);
                f(&mut self.hi, &x.lo, UP);
                f(&mut other, &x.hi, UP);
                self.hi.max_mut(&other);
                self.finish((false, false), (false, false));
            }
        }
    }

    /// Whether it holds 0 or a negative integer.
    fn holds_pole(&self) -> bool {
        self.contains_zero() || (mpfr::sign(&self.hi).is_lt() && self.contains_integer(&mut Interval::new(2)))
    }

    fn course(&self, precision: u32) -> Course {
        // The only minimum right of 0 is at 1.4616….
        if self.point || self.lo >= 1.47 {
            return Course::Rising;
        }
        if self.lo > 0 && self.hi <= 1.46 {
            return Course::Falling;
        }
        let slope_at = |x: &Float| {
            let mut slope = Float::new(32);
            mpfr::digamma(&mut slope, x, DOWN);
            slope
        };
        let slope = slope_at(&self.lo);
        if slope >= 0 {
            return Course::Rising;
        }
        if slope_at(&self.hi) < 0 {
            return Course::Falling;
        }
        // A convex function lies above its tangent at the lower end, and that tangent is lowest at the upper end.
        let [mut width, mut fall, mut start, mut least] = [(); 4].map(|()| Float::new(precision));
        mpfr::sub(&mut width, &self.hi, &self.lo, UP);
        mpfr::mul(&mut fall, &slope, &width, DOWN);
        mpfr::lgamma(&mut start, &self.lo, DOWN);
        mpfr::add(&mut least, &start, &fall, DOWN);
        Course::Dipping(least)
    }
}

fn negated_gamma(out: &mut Float, x: &Float, round: Round) -> bool {
    let exact = mpfr::gamma(out, x, if round == DOWN { UP } else { DOWN });
    rug::ops::NegAssign::neg_assign(out);
    exact
}
