//! Decimal text to the nearest float. `quick` reads the common shapes a word at a time, `scan` reads everything,
//! and both round through [`nearest`].

mod hex;
mod quick;
mod scan;

use core::fmt;

pub use hex::parse_hex;

use super::powers::{MAX_POWER, log2_pow10};
use super::scale::scale;
use crate::format::{Binary, Float, Format};

/// Text that is not a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ParseError {
    position: usize,
}

impl ParseError {
    /// Where parsing stopped: the length in bytes of the longest prefix that is a number, or 0 if there is none.
    pub fn position(&self) -> usize {
        self.position
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.position {
            0 => f.write_str("expected a number"),
            position => write!(f, "unexpected text after the number, at byte {position}"),
        }
    }
}

impl core::error::Error for ParseError {}

/// The float nearest to decimal text, ties to even.
///
/// It accepts exactly what [`str::parse`] does, with any number of digits, in time linear in their number.
///
/// ```
/// assert_eq!(lastbit_core::parse("1.5e3"), Ok(1500.0_f64));
/// assert_eq!(lastbit_core::parse(b"-inf"), Ok(f32::NEG_INFINITY));
/// assert_eq!(lastbit_core::parse::<f64>("1.5 kg").unwrap_err().position(), 3);
/// ```
#[inline]
pub fn parse<F: Float>(text: impl AsRef<[u8]>) -> Result<F, ParseError> {
    let text = text.as_ref();
    match quick::parse(F::FORMAT, text) {
        Some(bits) => Ok(F::from_pattern(bits)),
        None => parse_any(text),
    }
}

#[inline(never)]
fn parse_any<F: Float>(text: &[u8]) -> Result<F, ParseError> {
    let (value, position) = parse_any_prefix(text)?;
    if position == text.len() { Ok(value) } else { Err(ParseError { position }) }
}

/// Like [`parse`], for the longest prefix that is a number. It also returns that prefix's length in bytes.
///
/// ```
/// assert_eq!(lastbit_core::parse_partial::<f32>(b"1.5e3, 2"), Ok((1500.0, 5)));
/// assert_eq!(lastbit_core::parse_partial::<f32>("2em"), Ok((2.0, 1)));
/// ```
#[inline]
pub fn parse_partial<F: Float>(text: impl AsRef<[u8]>) -> Result<(F, usize), ParseError> {
    let text = text.as_ref();
    match text.first_chunk().and_then(|text| quick::prefix(F::FORMAT, text)) {
        Some((bits, length)) => Ok((F::from_pattern(bits), length)),
        None => parse_any_prefix(text),
    }
}

#[inline(never)]
fn parse_any_prefix<F: Float>(text: &[u8]) -> Result<(F, usize), ParseError> {
    let (bits, length) = scan::prefix(F::FORMAT, text).ok_or(ParseError { position: 0 })?;
    Ok((F::from_pattern(bits), length))
}

/// The magnitude nearest to `digits · 10^power`.
#[inline(always)]
pub(super) fn nearest(format: Format, digits: u64, power: i32) -> u64 {
    if digits == 0 || power.unsigned_abs() > MAX_POWER as u32 {
        return if digits == 0 || power < 0 { 0 } else { format.infinity() };
    }
    // With this exponent, the mantissa has the format's precision or one bit more, unless it is subnormal.
    let length = 64 - digits.leading_zeros() as i32;
    let exponent = (length + log2_pow10(power) - format.precision() as i32).max(format.min_exponent());
    let mantissa = scale(digits, -exponent, power);
    let too_long = mantissa.floor() >> format.precision() != 0;
    format.pack(Binary {
        mantissa: mantissa.halve_if(too_long).round_to_even(),
        exponent: exponent + i32::from(too_long),
    })
}
