//! Number literals, which are exact: `0.1` is one tenth.

use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::real::limits::MAX_LITERAL_EXPONENT;

/// The value of a decimal, rational or hexadecimal literal. `None` means that the word is not a number at all.
pub fn number(word: &str) -> Option<Result<Rational, String>> {
    let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
    let value = if let Some((numerator, denominator)) = unsigned.split_once('/') {
        let (numerator, denominator) = (integer(numerator, 10)?, integer(denominator, 10)?);
        if denominator == 0 { Err("this fraction divides by zero".into()) } else { Ok((numerator, denominator).into()) }
    } else if let Some(hexadecimal) = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X")) {
        positional(hexadecimal, 16, &['p', 'P'])?
    } else {
        // Racket, which Herbie reads with, has a letter for each of its float types.
        positional(unsigned, 10, &['e', 'E', 'f', 'F', 'd', 'D', 's', 'S', 'l', 'L'])?
    };
    Some(value.map(|value| if word.starts_with('-') { -value } else { value }))
}

/// `mantissa · base^exponent`, if the exponent is within the limit.
pub fn scaled(mantissa: Rational, base: u32, exponent: &Integer) -> Result<Rational, String> {
    if mantissa == 0 {
        return Ok(mantissa);
    }
    let decimal_exponent = exponent.to_f64().abs() * f64::from(base).log10();
    let exponent = exponent.to_i32().filter(|_| decimal_exponent <= f64::from(MAX_LITERAL_EXPONENT));
    let exponent = exponent.ok_or_else(|| format!("a literal's exponent is limited to 10^±{MAX_LITERAL_EXPONENT}"))?;
    Ok(mantissa * Rational::from(base).pow(exponent))
}

fn positional(word: &str, radix: u32, markers: &[char]) -> Option<Result<Rational, String>> {
    let (mantissa, exponent) = word.split_once(markers).unwrap_or((word, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = integer(&[whole, fraction].concat(), radix)?;
    let size = integer(exponent.strip_prefix(['+', '-']).unwrap_or(exponent), 10)?;
    let mantissa = Rational::from((digits, Integer::from(radix).pow(u32::try_from(fraction.len()).ok()?)));
    Some(scaled(mantissa, if radix == 16 { 2 } else { 10 }, &if exponent.starts_with('-') { -size } else { size }))
}

fn integer(digits: &str, radix: u32) -> Option<Integer> {
    // rug would also take signs, spaces and underscores.
    digits.chars().all(|c| c.is_digit(radix)).then(|| Integer::from_str_radix(digits, radix as i32).ok())?
}

/// Text that [`number`] reads back: a decimal if there is one of moderate length, and otherwise a fraction.
pub fn write_number(value: &Rational) -> String {
    let twos = value.denom().find_one(0).unwrap_or(0);
    let (rest, fives) = Integer::from(value.denom() >> twos).remove_factor(&5.into());
    let places = twos.max(fives);
    if rest != 1 || twos > fives + 20 || places > MAX_LITERAL_EXPONENT {
        return value.to_string();
    }
    let digits = (Integer::from(10).pow(places) * value.numer() / value.denom()).to_string();
    let zeros = (digits.len() - digits.trim_end_matches('0').len()).min(MAX_LITERAL_EXPONENT as usize);
    let length = digits.trim_start_matches('-').len();
    match places as usize {
        0 if zeros <= 6 => digits,
        0 => format!("{}e{zeros}", &digits[..digits.len() - zeros]),
        places if places < length => {
            format!("{}.{}", &digits[..digits.len() - places], &digits[digits.len() - places..])
        }
        places if places < length + 4 => {
            let (sign, digits) = digits.split_at(digits.len() - length);
            format!("{sign}0.{digits:0>places$}")
        }
        places => format!("{digits}e-{places}"),
    }
}
