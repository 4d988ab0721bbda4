//! Boolean intervals: [1, 1] is true, [0, 0] is false, and [0, 1] is not yet known.

use super::{Interval, Validity};
use crate::real::mpfr;

impl Interval {
    /// The value of a boolean, if it is known.
    #[inline]
    pub fn truth(&self) -> Option<bool> {
        self.point.then(|| !self.lo.is_zero())
    }

    pub(super) fn is(&self, truth: bool) -> bool {
        self.truth() == Some(truth)
    }

    pub(super) fn decide(&mut self, surely: bool, surely_not: bool, operands: [&Interval; 2]) {
        self.set_units(i32::from(surely), i32::from(!surely_not), operands.iter().all(|x| x.is_immovable()));
    }

    /// `if`. An error in a branch that is not taken does not count.
    pub(super) fn choose(&mut self, condition: &Interval, then: &Interval, otherwise: &Interval) {
        let undefined = |x: &Interval| x.validity == Validity::Undefined;
        // If only one branch is defined, that is the value wherever there is one.
        let (taken, validity) = match condition.truth() {
            Some(true) => (then, then.validity),
            Some(false) => (otherwise, otherwise.validity),
            None if undefined(then) && undefined(otherwise) => (then, Validity::Undefined),
            None if undefined(then) => (otherwise, Validity::Doubtful),
            None if undefined(otherwise) => (then, Validity::Doubtful),
            None => (then, then.validity.max(otherwise.validity)),
        };
        self.validity = validity.max(condition.validity);
        if self.validity == Validity::Undefined {
            return self.set_undefined();
        }
        self.increasing(mpfr::set, taken);
        if condition.truth().is_none() {
            if !undefined(then) && !undefined(otherwise) {
                self.include(otherwise);
            }
            if (then.is_infinity() || otherwise.is_infinity()) && !self.point {
                self.doubt(); // an unbounded interval stands for a real number, which this may not be
            }
            let fixed = self.point || condition.is_immovable();
            (self.lo_fixed, self.hi_fixed) = (self.lo_fixed && fixed, self.hi_fixed && fixed);
        }
    }
}
