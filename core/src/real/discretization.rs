//! When an enclosure is narrow enough to be an answer.

use rug::Float;

use super::interval::{Interval, Validity};
use super::{Outcome, Rounding, mpfr};
use crate::format::{Binary, Format};

/// What an output is rounded to.
#[derive(Clone, Copy, Debug)]
pub enum Discretization {
    Float(Format, Rounding),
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
    pub fn format(self) -> Format {
        match self {
            Discretization::Float(format, _) | Discretization::Boolean(format) => format,
        }
    }

    #[inline]
    pub fn judge(self, interval: &Interval) -> Progress {
        let progress = match (interval.validity(), self) {
            (Validity::Undefined, _) => return Progress::Done(Outcome::Invalid),
            (_, Discretization::Float(format, rounding)) => round(interval, format, rounding),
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
fn round(interval: &Interval, format: Format, rounding: Rounding) -> Progress {
    let (lo, hi) = interval.ends();
    let (below, above) = (nearest_ordinal(lo, format), nearest_ordinal(hi, format));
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
fn nearest_ordinal(x: &Float, format: Format) -> i64 {
    let magnitude = match mpfr::exponent(x) {
        Some(exponent) => {
            let (top, rest) = mpfr::words(x).split_last().expect("a number has at least one word");
            let sticky = rest.iter().any(|&word| word != 0);
            format.nearest(Binary { mantissa: top | u64::from(sticky), exponent: exponent as i32 - 64 })
        }
        None if x.is_zero() => 0,
        None => format.infinity(),
    };
    format.ordinal(format.signed(x.is_sign_negative(), magnitude))
}
