//! Conversions by their definitions, in exact arithmetic.

use std::cmp::Ordering;
use std::fmt;

use lastbit_core::{Direction, Format};
use rug::{Integer, Rational};

use super::decimal::{Decimal, decimal_point, split_sign, ten_to};
use super::rational::{floor_log2, round_to_even};

/// The value of a magnitude's pattern. That of infinity gives the power of two at which the floats end.
pub fn value(format: Format, magnitude: u64) -> Rational {
    let per_binade = 1 << (format.precision() - 1);
    match (magnitude / per_binade, magnitude % per_binade) {
        (0, fraction) => Rational::from(fraction) << format.min_exponent(),
        (binade, fraction) => Rational::from(per_binade + fraction) << (format.min_exponent() + binade as i32 - 1),
    }
}

/// The pattern nearest to a number, ties to even.
pub fn round(format: Format, number: &Rational) -> u64 {
    let sign = if *number < 0 { format.sign_bit() } else { 0 };
    let size = number.as_abs();
    if *size == 0 {
        return 0;
    }
    if floor_log2(&size) >= format.max_exponent() {
        return sign | format.infinity();
    }
    let unit = (floor_log2(&size) + 1 - format.precision() as i32).max(format.min_exponent());
    let mantissa = round_to_even(Rational::from(&*size >> unit)).to_u64_wrapping();
    sign | (((unit - format.min_exponent()) as u64) * (1 << (format.precision() - 1)) + mantissa)
}

/// The same in any direction.
pub fn round_directed(format: Format, direction: Direction, number: &Rational) -> u64 {
    let nearest = round(format, number);
    if direction == Direction::NearestEven {
        return nearest;
    }
    let magnitude = nearest & !format.sign_bit();
    let side =
        if magnitude == format.infinity() { Ordering::Greater } else { value(format, magnitude).cmp(&number.as_abs()) };
    if direction.is_outward(*number < 0) {
        nearest + u64::from(side.is_lt())
    } else {
        nearest - u64::from(side.is_gt())
    }
}

/// The pattern nearest to a decimal, ties to even.
pub fn parse(format: Format, decimal: &Decimal) -> u64 {
    let magnitude = match decimal.point {
        ..-400 => 0,
        401.. => format.infinity(),
        _ => round(format, &decimal.value()),
    };
    magnitude | if decimal.negative { format.sign_bit() } else { 0 }
}

/// The decimals with the fewest digits that read back as a finite magnitude, and of those the closest.
/// If two are equally close, the one with an even last digit comes first.
pub fn shortest(format: Format, magnitude: u64) -> Vec<Decimal> {
    let exact = value(format, magnitude);
    let point = decimal_point(&exact);
    // If any decimal of some length reads back, so does one of the two that are next to the float.
    let reading_back = |count: i64| {
        let unit = ten_to(point - count);
        let scaled = Rational::from(&exact / &unit);
        let mut candidates = vec![Integer::from(scaled.floor_ref()), Integer::from(scaled.ceil_ref())];
        candidates.dedup();
        candidates.retain(|digits| round(format, &Rational::from(&unit * digits)) == magnitude);
        (candidates, scaled)
    };
    // What reads back at one length still does with a zero appended, so the least length can be bisected for.
    let lengths: Vec<i64> = (1..=20).collect();
    let count = lengths[lengths.partition_point(|&count| reading_back(count).0.is_empty())];
    let (mut candidates, scaled) = reading_back(count);
    let distance = |digits: &Integer| Rational::from(&scaled - digits).abs();
    let least = candidates.iter().map(distance).min();
    candidates.retain(|digits| Some(distance(digits)) == least);
    candidates.sort_by_key(Integer::is_odd);
    candidates.iter().map(|digits| Decimal::new(digits, point - count)).collect()
}

/// A float's shortest digits, laid out as Rust shows them. Findings use this, and never a printer that is on trial.
pub fn show(format: Format, bits: u64) -> String {
    let magnitude = bits & !format.sign_bit();
    let finite = || {
        let text = shortest(format, magnitude).remove(0).with_sign(bits != magnitude).to_string();
        if text.contains(['.', 'e']) { text } else { text + ".0" }
    };
    Special::of(format, bits).map_or_else(finite, |special| special.to_string())
}

/// A float that is not a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Special {
    Infinity { negative: bool },
    Nan,
}

impl Special {
    pub fn of(format: Format, bits: u64) -> Option<Self> {
        match (bits & !format.sign_bit()).cmp(&format.infinity()) {
            Ordering::Less => None,
            Ordering::Equal => Some(Special::Infinity { negative: bits & format.sign_bit() != 0 }),
            Ordering::Greater => Some(Special::Nan),
        }
    }
}

impl fmt::Display for Special {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Special::Infinity { negative: true } => "-inf",
            Special::Infinity { negative: false } => "inf",
            Special::Nan => "NaN",
        })
    }
}

/// Reads `inf`, `infinity` or `nan`, in any case and with any sign.
pub fn special(text: &str) -> Option<Special> {
    let (negative, word) = split_sign(text);
    let is = |name| word.eq_ignore_ascii_case(name);
    if is("inf") || is("infinity") { Some(Special::Infinity { negative }) } else { is("nan").then_some(Special::Nan) }
}
