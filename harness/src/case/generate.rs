//! Conversion cases, each aimed at a classic kind of fault.

use lastbit_core::Format;
use rug::ops::Pow;
use rug::{Integer, Rational};

use super::dice::Dice;
use super::{Case, Job, Style, expression};
use crate::oracle::{self, Decimal};

/// By default, the longest run of digits in a number to parse.
pub const LONGEST: usize = 70_000;

/// One case of a kind. `longest` bounds the runs of digits in a number to parse.
pub fn case(dice: &mut Dice, job: Job, format: Format, longest: usize) -> Case {
    let (magnitude, style) = match job {
        Job::Parse => return Case::Parse { format, text: number(dice, format, longest) },
        Job::Eval | Job::Fuzz => return expression::cases(dice, format, 1).remove(0),
        Job::Shortest => (float(dice, format), Style::Shortest),
        Job::Digits | Job::Places => {
            let magnitude = float(dice, format);
            let (count, point) = cut(dice, format, magnitude);
            let places = if dice.one_in(8) { dice.size(1200) } else { (count as i64 - point).max(0) as usize };
            (magnitude, if job == Job::Digits { Style::Digits(count.max(1)) } else { Style::Places(places) })
        }
    };
    Case::Print { format, bits: magnitude | if dice.one_in(4) { format.sign_bit() } else { 0 }, style }
}

/// Numbers whose rounding rests on a digit that lies further and further out, up to `longest` places.
pub fn ladder(format: Format, longest: usize) -> Vec<Case> {
    let one = format.round(1.0);
    let tie = Decimal::exact(&((oracle::value(format, one) + oracle::value(format, one + 1)) / 2_u32)).digits;
    let lengths = std::iter::successors(Some(longest), |&length| (length > 1).then_some(length / 2));
    let texts = lengths.flat_map(|length| {
        let (zeros, fraction) = ("0".repeat(length), &tie[1..]);
        [
            format!("1.{fraction}{zeros}1"),
            format!("1.{fraction}{zeros}"),
            format!("{tie}{zeros}1e-{}", tie.len() + length),
            format!("0.{zeros}{tie}1e{}", length + 1),
        ]
    });
    texts.map(|text| Case::Parse { format, text }).collect()
}

/// The magnitude of a finite float.
pub fn float(dice: &mut Dice, format: Format) -> u64 {
    let fraction_bits = format.precision() - 1;
    let random = dice.word() % format.infinity();
    let decimal = |digits: u64, power: i64| oracle::parse(format, &Decimal::new(&digits.into(), power));
    let anchor = match dice.below(10) {
        0 => return random,
        1 => random >> fraction_bits << fraction_bits,
        2 => decimal(1, any_power(dice, format)),
        3 => dice.pick(&[0, 1 << fraction_bits, format.infinity()]),
        4 => return random >> (format.width() - format.precision()) >> dice.below(fraction_bits as usize),
        5 => decimal(few_digits(dice), any_power(dice, format)),
        // What people print: a few digits near the point, often ending in 5.
        6 => return decimal(few_digits(dice) / 10 * 10 + 5, dice.range(-8..=2)).min(format.infinity() - 1),
        // Few bits make a short exact expansion, and so exact ties.
        7 => format.round((dice.word() >> 11 >> dice.below(53)) as f64 / (1_u64 << dice.below(24)) as f64),
        8 => return beside_short_midpoint(dice, format),
        _ => decimal(10_u64.pow(dice.range(1..=18) as u32) - dice.pick(&[1, 4, 5, 6]), dice.range(-24..=4)),
    };
    anchor.saturating_add_signed(dice.pick(&[0, 0, 0, 1, -1, 2, -2])).min(format.infinity() - 1)
}

fn any_power(dice: &mut Dice, format: Format) -> i64 {
    dice.range(i64::from(format.min_exponent()) * 31 / 100 - 3..=i64::from(format.max_exponent()) * 31 / 100)
}

fn few_digits(dice: &mut Dice) -> u64 {
    dice.word() % 10_u64.pow(dice.range(1..=17) as u32)
}

/// A float whose interval ends at a short decimal, as that of 1e23 does: an odd multiple of 5^p, times 2^e.
fn beside_short_midpoint(dice: &mut Dice, format: Format) -> u64 {
    let least = 1_u64 << format.precision();
    let power = dice.range(0..=i64::from(least.ilog(5))) as u32;
    let fives = 5_u64.pow(power);
    let odd = ((least + dice.word() % least) / fives) | 1;
    let below = Rational::from(odd * fives - 1) << (power + dice.below(2 * power as usize + 4) as u32);
    (oracle::round(format, &below) + dice.below(2) as u64).min(format.infinity() - 1)
}

/// Where to cut a float's digits, and the place of its decimal point among them.
fn cut(dice: &mut Dice, format: Format, magnitude: u64) -> (usize, i64) {
    let exact = Decimal::exact(&oracle::value(format, magnitude));
    let count = match dice.below(8) {
        0 => dice.below(22),
        1 => dice.size(1200),
        // An exact tie, as the last digit of a fraction is a 5.
        2 | 3 => exact.digits.len().saturating_sub(1),
        // A tie only for those who round from the shortest digits.
        4 | 5 => oracle::shortest(format, magnitude)[0].digits.len().saturating_sub(1),
        // Wherever the digits come closest to a tie.
        _ => ["4999", "5000", "499", "500", "49", "50"].iter().find_map(|run| exact.digits.find(run)).unwrap_or(0),
    };
    (count, exact.point)
}

/// Decimal text to parse.
fn number(dice: &mut Dice, format: Format, longest: usize) -> String {
    let magnitude = float(dice, format);
    let value = oracle::value(format, magnitude);
    let mut decimal = Decimal::exact(&((&value + oracle::value(format, magnitude + 1)) / 2_u32));
    // Mostly modest, since every digit costs time.
    let run = if dice.one_in(64) { dice.size(longest) } else { dice.size(longest.min(1200)) };
    match dice.below(12) {
        0 => decimal = oracle::shortest(format, magnitude).remove(0),
        1 => decimal = Decimal::rounded(&value, dice.range(1..=25) as usize),
        2 => decimal = Decimal::new(&few_digits(dice).into(), any_power(dice, format)),
        3 => {}
        4 => decimal.digits += &"0".repeat(run),
        5 | 6 => decimal.digits += &("0".repeat(run) + "1"),
        7 => {
            decimal = Decimal::new(
                &(decimal.integer() * Integer::from(10).pow(run as u32 + 1) - 1),
                decimal.power() - run as i64 - 1,
            )
        }
        8..=10 => {
            // The midpoint cut short, from below or above.
            decimal.digits.truncate(if dice.one_in(3) { 1 + dice.below(770) } else { 1 + dice.below(40) });
            decimal = Decimal::new(&(decimal.integer() + dice.below(2)), decimal.power());
        }
        _ => return wild_exponent(dice),
    }
    let padding = if dice.one_in(16) { run } else { 0 };
    lay_out(dice, &decimal, padding)
}

/// Writes a decimal in one of the ways that the grammar allows, with `padding` zeros that its exponent makes up for.
fn lay_out(dice: &mut Dice, decimal: &Decimal, padding: usize) -> String {
    let digits = if decimal.digits.is_empty() { "0" } else { &decimal.digits };
    let (length, zeros) = (digits.len() as i64, |count: i64| "0".repeat(count.max(0) as usize));
    let point = match dice.below(6) {
        0 | 1 => 1,
        2 => decimal.point,
        3 => length + padding as i64,
        4 => -(padding as i64),
        _ => dice.range(0..=length),
    };
    let (whole, fraction) = digits.split_at(point.clamp(0, length) as usize);
    let (whole, fraction) = (whole.to_owned() + &zeros(point - length), zeros(-point) + fraction);
    let leading = if dice.one_in(16) { dice.size(400) } else { usize::from(whole.is_empty() && !dice.one_in(8)) };
    let mark = if fraction.is_empty() && !dice.one_in(16) { "" } else { "." };
    let exponent = match decimal.point - point {
        0 if !dice.one_in(8) => String::new(),
        exponent if dice.one_in(4) => {
            format!("{}{exponent:+0width$}", dice.pick(&["e", "E"]), width = dice.pick(&[3, 4, 30]))
        }
        exponent => format!("e{exponent}"),
    };
    format!("{}{}{whole}{mark}{fraction}{exponent}", sign(dice), zeros(leading as i64))
}

/// An exponent far out of range that would come back into it if it wrapped.
fn wild_exponent(dice: &mut Dice) -> String {
    let wrap = Integer::from(dice.range(1..=3)) << dice.pick(&[8_u32, 10, 15, 16, 31, 32, 63, 64, 128]);
    let mantissa = dice.pick(&["1", "0", "1.5", "0.001", "0.0", "12345678901234567890123"]);
    format!("{}{mantissa}e{}{}", sign(dice), sign(dice), wrap + dice.range(-30..=30))
}

fn sign(dice: &mut Dice) -> &'static str {
    dice.pick(&["", "", "", "", "-", "-", "-", "+"])
}
