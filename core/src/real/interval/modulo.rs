//! `fmod` and `remainder`: x − n · y, where n is x / y rounded to an integer.

use super::{End, Interval, Scratch, Side};
use crate::real::mpfr::{self, Binary, Unary};

impl Interval {
    pub(super) fn fmod(&mut self, x: &Interval, y: &Interval, scratch: &mut Scratch) {
        if self.reduce(mpfr::fmod, mpfr::rint_trunc, x, y, scratch) {
            return;
        }
        // It has the sign of x, and is smaller than both.
        self.set_symmetric(smaller(x.extremes().1, y.extremes().1));
        let zero = End::unit(0, false).value;
        match x.side() {
            Side::Above => drop(mpfr::set(&mut self.lo, zero, mpfr::DOWN)),
            Side::Below => drop(mpfr::set(&mut self.hi, zero, mpfr::UP)),
            Side::Both => {}
        }
        self.finish((true, true), (x.is_immovable() && y.is_immovable(), x.is_immovable() && y.is_immovable()));
    }

    pub(super) fn remainder(&mut self, x: &Interval, y: &Interval, scratch: &mut Scratch) {
        if !self.reduce(mpfr::remainder, mpfr::rint_roundeven, x, y, scratch) {
            let size = smaller(x.extremes().1, y.extremes().1);
            self.set_symmetric(End { value: size.value, fixed: x.is_immovable() && y.is_immovable() });
        }
    }

    /// Does the work if n is the same throughout, and says whether it was.
    fn reduce(&mut self, direct: Binary, to_integer: Unary, x: &Interval, y: &Interval, scratch: &mut Scratch) -> bool {
        if y.is_zero() {
            self.set_undefined();
            return true;
        }
        if y.contains_zero() {
            self.doubt();
            return false;
        }
        // MPFR is exact and quick for two points, unless x is far smaller than y.
        let gap = mpfr::exponent(&x.lo).zip(mpfr::exponent(&y.lo)).map(|(x, y)| x - y);
        if x.point && y.point && gap.is_some_and(|gap| gap > -4) {
            self.binary(direct, [x.lo(), y.lo()], [x.hi(), y.hi()]);
            return true;
        }
        let [quotient, n, spare] = &mut scratch.0;
        let precision = self.precision().max(x.precision()).max(y.precision()) + 10;
        quotient.set_precision(precision);
        quotient.div(x, y);
        n.set_precision(precision);
        n.increasing(to_integer, quotient);
        if n.point {
            quotient.mul(n, y, spare);
            self.sub(x, quotient);
        }
        n.point
    }
}

fn smaller<'a>(x: End<'a>, y: End<'a>) -> End<'a> {
    if x.value.cmp_abs(y.value).is_some_and(|order| order.is_lt()) { x } else { y }
}
