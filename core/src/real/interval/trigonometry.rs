//! The periodic functions, which are monotone for half a turn at a time, and `atan2`.

use rug::ops::SubFrom;
use rug::{Assign, Float};

use super::{End, Interval, Scratch, Side};
use crate::real::limits::MAX_ANGLE_EXPONENT;
use crate::real::mpfr::{self, DOWN, UP, Unary, is_odd};

/// Where an interval lies among the points (n + offset) · π.
enum Crossing {
    /// Between those for n and n + 1, where n is odd or not.
    None {
        odd: bool,
    },
    /// Perhaps around that for n + 1, and no other.
    One {
        odd: bool,
    },
    Many,
}

impl Interval {
    pub(super) fn cos(&mut self, x: &Interval, scratch: &mut Scratch) {
        self.wave(mpfr::cos, 0.0, x, scratch);
    }

    pub(super) fn sin(&mut self, x: &Interval, scratch: &mut Scratch) {
        self.wave(mpfr::sin, 0.5, x, scratch);
    }

    pub(super) fn tan(&mut self, x: &Interval, scratch: &mut Scratch) {
        if let Crossing::None { .. } = x.crossing(0.5, self.precision(), scratch) {
            return self.increasing(mpfr::tan, x);
        }
        self.doubt();
        self.set_entire(x.stays_wide());
    }

    /// For a function that is 1 at (n + offset) · π for even n, and −1 for odd n.
    fn wave(&mut self, f: Unary, offset: f32, x: &Interval, scratch: &mut Scratch) {
        match x.crossing(offset, self.precision(), scratch) {
            Crossing::None { odd: true } => self.increasing(f, x),
            Crossing::None { odd: false } => self.decreasing(f, x),
            Crossing::One { odd } => {
                let side = &mut scratch.0[0];
                side.set_precision(self.precision());
                let extreme = if odd { 1 } else { -1 };
                self.set_units(extreme, extreme, false);
                for end in [x.lo(), x.hi()] {
                    side.unary(f, end, end);
                    self.include(side);
                }
                (self.lo_fixed, self.hi_fixed) = (false, false);
            }
            Crossing::Many => self.set_units(-1, 1, x.stays_wide()),
        }
    }

    /// Whether no precision would bring it within reach of argument reduction.
    fn stays_wide(&self) -> bool {
        let out_of_reach = |end: &Float| mpfr::exponent(end).is_some_and(|exponent| exponent > MAX_ANGLE_EXPONENT);
        self.is_immovable() || (!self.contains_zero() && out_of_reach(self.extremes().0.value))
    }

    fn crossing(&self, offset: f32, precision: u32, scratch: &mut Scratch) -> Crossing {
        let far = self.extremes().1.value;
        let exponent = mpfr::exponent(far).unwrap_or(0);
        if far.is_infinite() || exponent > MAX_ANGLE_EXPONENT {
            return Crossing::Many;
        }
        if self.point {
            return Crossing::None { odd: true };
        }
        if exponent <= 0 {
            // |x| < 1, where only the cosine turns, at 0.
            let (rises, falls) = (offset != 0.0 || mpfr::sign(&self.hi).is_le(), mpfr::sign(&self.lo).is_ge());
            return if rises || falls { Crossing::None { odd: rises } } else { Crossing::One { odd: true } };
        }
        let [pi, turns, _] = &mut scratch.0;
        pi.set_precision(16);
        mpfr::sub(&mut pi.lo, &self.hi, &self.lo, DOWN);
        if pi.lo >= 7 {
            return Crossing::Many;
        }

        // ⌊x / π − offset⌋, with enough bits for the integer part and for a result near an extreme or a pole.
        let precision = exponent as u32 + precision + 10;
        pi.set_precision(precision);
        pi.at_point(true, mpfr::const_pi);
        turns.set_precision(precision);
        turns.div(self, pi);
        let shift = &mut pi.lo;
        shift.assign(offset);
        for (end, round) in [(&mut turns.lo, DOWN), (&mut turns.hi, UP)] {
            mpfr::sub(&mut pi.hi, end, shift, round);
            mpfr::rint_floor(end, &pi.hi, round);
        }
        let odd = is_odd(&turns.lo);
        turns.lo.sub_from(&turns.hi);
        match turns.lo.to_i32_saturating() {
            Some(0) => Crossing::None { odd },
            Some(1) => Crossing::One { odd },
            _ => Crossing::Many,
        }
    }

    pub(super) fn atan2(&mut self, y: &Interval, x: &Interval) {
        if y.is_zero() && x.is_zero() {
            return self.set_undefined();
        }
        if y.contains_zero() && x.contains_zero() {
            self.doubt();
        }
        if y.is_zero() && mpfr::sign(&x.hi).is_le() {
            return self.at_point(x.is_immovable(), mpfr::const_pi);
        }
        if x.is_zero() && y.side() != Side::Both {
            let toward = End::unit(if y.side() == Side::Above { 1 } else { -1 }, y.is_immovable());
            return self.binary(mpfr::atan2, [toward, x.lo()], [toward, x.lo()]);
        }
        let (reaches_left, reaches_right) = (mpfr::sign(&x.lo).is_lt(), mpfr::sign(&x.hi).is_gt());
        let pick = |near_axis: bool, near, far| if near_axis { near } else { far };
        let (least, greatest): ([End; 2], [End; 2]) = if mpfr::sign(&y.lo).is_ge() {
            ([pick(reaches_right, y.lo(), y.hi()), x.hi()], [pick(reaches_left, y.lo(), y.hi()), x.lo()])
        } else if mpfr::sign(&y.hi).is_lt() {
            ([pick(reaches_left, y.hi(), y.lo()), x.lo()], [pick(reaches_right, y.hi(), y.lo()), x.hi()])
        } else if !reaches_left {
            ([y.lo(), x.lo()], [y.hi(), x.lo()])
        } else {
            // Across the cut, where the angle jumps from −π to π.
            mpfr::const_pi(&mut self.hi, UP);
            mpfr::neg(&mut self.lo, &self.hi, DOWN);
            return self.finish((true, true), (y.is_immovable(), y.is_immovable()));
        };
        // `mpfr::atan2` may be an ulp wide of correct rounding, so each end gets a call of its own.
        let exact = [(&mut self.lo, least, DOWN), (&mut self.hi, greatest, UP)]
            .map(|(out, [y, x], round)| mpfr::atan2(out, y.value, x.value, round));
        self.finish(exact.into(), (least[0].fixed && least[1].fixed, greatest[0].fixed && greatest[1].fixed));
    }
}
