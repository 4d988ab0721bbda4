//! When an enclosure is narrow enough to be an answer.

use rug::Float;

use super::interval::{Interval, Validity};
use super::{Outcome, Rounding, mpfr};
use crate::Direction;
use crate::format::{Binary, Format};

/// What an output is rounded to.
#[derive(Clone, Copy, Debug)]
pub enum Discretization {
    Float(Format, Rounding, Direction),
    /// 1 for true and 0 for false. The format is that of the core, which sets the limit on precision.
    Boolean(Format),
}

/// How far an output is from an answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Progress {
    Done(Outcome),
    /// Only a close call is left: a rounding boundary, or the edge of a domain.
    Close,
    Wide,
}

impl Discretization {
    pub fn nearest(format: Format) -> Self {
        Discretization::Float(format, Rounding::Correct, Direction::NearestEven)
    }

    #[inline]
    pub fn direction(self) -> Direction {
        if let Discretization::Float(.., direction) = self { direction } else { Direction::NearestEven }
    }

    pub fn format(self) -> Format {
        match self {
            Discretization::Float(format, ..) | Discretization::Boolean(format) => format,
        }
    }

    #[inline]
    pub fn judge(self, interval: &Interval) -> Progress {
        let progress = match (interval.validity(), self) {
            (Validity::Undefined, _) => return Progress::Done(Outcome::Invalid),
            (_, Discretization::Float(format, rounding, direction)) => round(interval, format, rounding, direction),
            (_, Discretization::Boolean(_)) => {
                interval.truth().map_or(Progress::Wide, |truth| Progress::Done(Outcome::Value(f64::from(truth))))
            }
        };
        match progress {
            Progress::Done(_) if interval.validity() == Validity::Doubtful => Progress::Close,
            Progress::Close | Progress::Wide if interval.is_immovable() => Progress::Done(Outcome::Unknown),
            _ => progress,
        }
    }
}

#[inline]
fn round(interval: &Interval, format: Format, rounding: Rounding, direction: Direction) -> Progress {
    let (lo, hi) = interval.ends();
    // The constant `INFINITY` is not a number that overflows, and stays what it is.
    let direction = if interval.is_point() && lo.is_infinite() { Direction::NearestEven } else { direction };
    let (below, above) = (ordinal(lo, format, direction), ordinal(hi, format, direction));
    let rounding = if direction == Direction::NearestEven { rounding } else { Rounding::Correct };
    let value = |ordinal| format.to_f64(format.from_ordinal(ordinal));
    match above.abs_diff(below) {
        0 => Progress::Done(Outcome::Value(value(below))),
        // A float is faithful to every number short of its neighbours. Overflow is left to correct rounding.
        1 if rounding == Rounding::Faithful && value(below).is_finite() && value(above).is_finite() => {
            match (*hi < value(above), *lo > value(below)) {
                (true, _) => Progress::Done(Outcome::Value(value(below))),
                (_, true) => Progress::Done(Outcome::Value(value(above))),
                _ => Progress::Wide,
            }
        }
        1 => Progress::Close,
        _ => Progress::Wide,
    }
}

#[inline]
fn ordinal(x: &Float, format: Format, direction: Direction) -> i64 {
    let size = match mpfr::exponent(x) {
        Some(exponent) => {
            let (top, rest) = mpfr::words(x).split_last().expect("a number has at least one word");
            let sticky = rest.iter().any(|&word| word != 0);
            Binary { mantissa: top | u64::from(sticky), exponent: exponent as i32 - 64 }
        }
        None if x.is_zero() => return 0,
        None => Binary { mantissa: 1, exponent: format.max_exponent() },
    };
    format.ordinal(format.signed(x.is_sign_negative(), format.rounded(size, direction, x.is_sign_negative())))
}
