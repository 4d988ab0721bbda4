//! x^y. It is defined for x > 0, for x = 0 with y ≥ 0, and for x < 0 with y an integer.

use std::cmp::Ordering;

use super::monotone::Domain;
use super::{End, Interval, Scratch, Side};
use crate::real::mpfr::{self, DOWN, is_odd};

impl Interval {
    pub(super) fn pow(&mut self, x: &Interval, y: &Interval, scratch: &mut Scratch) {
        if x.contains_zero() && mpfr::sign(&y.lo).is_lt() {
            if x.is_zero() && mpfr::sign(&y.hi).is_lt() {
                return self.set_undefined();
            }
            self.doubt();
        }
        let [spare, size, bound] = &mut scratch.0;
        if mpfr::sign(&x.lo).is_ge() {
            self.pow_of_non_negative(x.lo(), x.hi(), y, spare);
        } else if y.point && y.lo.is_integer() {
            self.pow_to_integer(x, y.lo());
        } else if !y.contains_integer(spare) {
            if mpfr::sign(&x.hi).is_le() && mpfr::sign(&y.hi).is_lt() {
                self.set_undefined();
            } else if let Some((lo, hi)) = self.restrict(Domain::NON_NEGATIVE, x) {
                self.pow_of_non_negative(lo, if hi.value.is_zero() { lo } else { hi }, y, spare);
            }
        } else {
            // Wherever it is defined, its magnitude is |x|^y.
            self.doubt();
            size.set_precision(x.precision());
            size.even(mpfr::abs, x);
            bound.set_precision(self.precision());
            bound.pow_of_non_negative(size.lo(), size.hi(), y, spare);
            self.set_symmetric(End { value: &bound.hi, fixed: bound.hi_fixed && y.is_immovable() });
        }
    }

    /// x^y = exp(y · log x) is ordered as a product is, with 1 as the pivot for x.
    fn pow_of_non_negative(&mut self, lo: End, hi: End, y: &Interval, spare: &mut Interval) {
        let against_one = |end: End| end.value.partial_cmp(&1).unwrap_or(Ordering::Equal);
        self.like_product(mpfr::pow, (lo, hi, Side::of(against_one(lo), against_one(hi))), y, spare);
    }

    fn pow_to_integer(&mut self, x: &Interval, n: End) {
        let (lo, hi) = if is_odd(n.value) { (x.lo(), x.hi()) } else { x.extremes() };
        if mpfr::sign(n.value).is_ge() {
            self.binary(mpfr::pow, [lo, n], [hi, n]);
        } else if is_odd(n.value) && x.side() == Side::Both {
            self.set_entire(x.is_immovable());
        } else {
            self.binary(mpfr::pow, [hi, n], [lo, n]);
        }
    }

    /// Whether an integer lies in it, ends included.
    pub(super) fn contains_integer(&self, spare: &mut Interval) -> bool {
        spare.set_precision(self.precision());
        mpfr::rint_floor(&mut spare.lo, &self.hi, DOWN);
        spare.lo >= self.lo
    }
}
