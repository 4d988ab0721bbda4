//! Sums, products and quotients.

use std::ptr;

use super::{End, Interval, Scratch, Side};
use crate::real::mpfr::{self, Binary, DOWN, UP};

/// A pair of arguments at which a function of two is least or greatest.
type Corner<'a> = [End<'a>; 2];

impl Interval {
    #[inline]
    pub(super) fn add(&mut self, x: &Interval, y: &Interval) {
        self.sum(mpfr::add, [x.lo(), y.lo()], [x.hi(), y.hi()]);
    }

    #[inline]
    pub(super) fn sub(&mut self, x: &Interval, y: &Interval) {
        self.sum(mpfr::sub, [x.lo(), y.hi()], [x.hi(), y.lo()]);
    }

    #[inline]
    fn sum(&mut self, f: Binary, least: Corner, greatest: Corner) {
        self.binary(f, least, greatest);
        // Nothing moves an immovable infinity.
        let absorbs = |corner: Corner| corner.iter().any(|end| end.fixed && end.value.is_infinite());
        self.lo_fixed |= self.lo.is_infinite() && absorbs(least);
        self.hi_fixed |= self.hi.is_infinite() && absorbs(greatest);
    }

    #[inline]
    pub(super) fn mul(&mut self, x: &Interval, y: &Interval, spare: &mut Interval) {
        if ptr::eq(x, y) {
            return self.even(mpfr::sqr, x);
        }
        if x.is_zero() || y.is_zero() {
            // The only case in which a corner could be 0 · ∞.
            return self.set_units(0, 0, true);
        }
        let (least, greatest) = self.like_product(mpfr::mul, (x.lo(), x.hi(), x.side()), y, spare);
        self.absorb(least, greatest, [x, y]);
    }

    /// Encloses a function that is ordered as x · y is, given x's ends and its side of the pivot.
    #[inline]
    pub(super) fn like_product<'a>(
        &mut self,
        f: Binary,
        (lo, hi, side): (End<'a>, End<'a>, Side),
        y: &'a Interval,
        spare: &mut Interval,
    ) -> (Corner<'a>, Corner<'a>) {
        let (least, greatest) = match (side, y.side()) {
            (Side::Above, Side::Above) => ([lo, y.lo()], [hi, y.hi()]),
            (Side::Above, Side::Below) => ([hi, y.lo()], [lo, y.hi()]),
            (Side::Above, Side::Both) => ([hi, y.lo()], [hi, y.hi()]),
            (Side::Below, Side::Above) => ([lo, y.hi()], [hi, y.lo()]),
            (Side::Below, Side::Below) => ([hi, y.hi()], [lo, y.lo()]),
            (Side::Below | Side::Both, Side::Both) => ([lo, y.hi()], [lo, y.lo()]),
            (Side::Both, Side::Above) => ([lo, y.hi()], [hi, y.hi()]),
            (Side::Both, Side::Below) => ([hi, y.lo()], [lo, y.lo()]),
        };
        self.binary(f, least, greatest);
        if (side, y.side()) == (Side::Both, Side::Both) {
            spare.set_precision(self.precision());
            spare.binary(f, [hi, y.lo()], [hi, y.hi()]);
            self.include(spare);
        }
        (least, greatest)
    }

    #[inline]
    pub(super) fn div(&mut self, x: &Interval, y: &Interval) {
        if y.is_zero() {
            return self.set_undefined();
        }
        if y.contains_zero() {
            self.doubt();
        }
        if x.is_zero() {
            return self.set_units(0, 0, true);
        }
        let (least, greatest) = match (x.side(), y.side()) {
            (_, Side::Both) => return self.set_entire(y.is_immovable()),
            (Side::Above, Side::Above) => ([x.lo(), y.hi()], [x.hi(), y.lo()]),
            (Side::Above, Side::Below) => ([x.hi(), y.hi()], [x.lo(), y.lo()]),
            (Side::Below, Side::Above) => ([x.lo(), y.lo()], [x.hi(), y.hi()]),
            (Side::Below, Side::Below) => ([x.hi(), y.lo()], [x.lo(), y.hi()]),
            (Side::Both, Side::Above) => ([x.lo(), y.lo()], [x.hi(), y.lo()]),
            (Side::Both, Side::Below) => ([x.hi(), y.hi()], [x.lo(), y.hi()]),
        };
        self.binary(mpfr::div, least, greatest);
        self.absorb(least, greatest, [x, y]);
    }

    /// An immovable zero or infinity fixes the end of a product or quotient, if neither operand can change sign.
    #[inline]
    fn absorb(&mut self, least: Corner, greatest: Corner, operands: [&Interval; 2]) {
        if self.lo.is_normal() && self.hi.is_normal() {
            return;
        }
        let keeps_sign = |x: &&Interval| {
            !x.contains_zero() || x.is_immovable() || (x.lo_fixed && x.lo.is_zero()) || (x.hi_fixed && x.hi.is_zero())
        };
        if operands.iter().all(keeps_sign) {
            let absorbs = |corner: Corner| corner.iter().any(|end| end.fixed && !end.value.is_normal());
            self.lo_fixed |= !self.lo.is_normal() && absorbs(least);
            self.hi_fixed |= !self.hi.is_normal() && absorbs(greatest);
        }
    }

    pub(super) fn fma(&mut self, x: &Interval, y: &Interval, z: &Interval, scratch: &mut Scratch) {
        let [product, spare, _] = &mut scratch.0;
        product.set_precision(x.precision() + y.precision()); // enough to be exact
        product.mul(x, y, spare);
        self.add(product, z);
    }

    pub(super) fn hypot(&mut self, x: &Interval, y: &Interval) {
        let ((x_near, x_far), (y_near, y_far)) = (x.extremes(), y.extremes());
        self.binary(mpfr::hypot, [x_near, y_near], [x_far, y_far]);
    }

    /// Zero has no sign, and counts as positive.
    pub(super) fn copysign(&mut self, x: &Interval, y: &Interval) {
        let (near, far) = x.extremes();
        if mpfr::sign(&y.lo).is_ge() {
            self.unary(mpfr::abs, near, far);
        } else if mpfr::sign(&y.hi).is_lt() {
            self.unary(|out, x, round| mpfr::neg(out, &x.as_abs(), round), far, near);
        } else {
            if x.is_infinity() {
                self.doubt(); // an unbounded interval stands for a real number, which this is not
            }
            self.set_symmetric(End { value: far.value, fixed: far.fixed && y.is_immovable() });
        }
    }

    /// Becomes [−|size|, |size|].
    pub(super) fn set_symmetric(&mut self, size: End) {
        let exact = mpfr::abs(&mut self.hi, size.value, UP);
        mpfr::neg(&mut self.lo, &self.hi, DOWN);
        self.finish((exact, exact), (size.fixed, size.fixed));
    }
}
