//! Columns, and printing into bytes, against ryu and the standard library. Every text and every slice is a block of memory
//! of just its own size, so that a sanitizer sees any step beyond it.

use std::fmt::{Display, LowerExp};
use std::str::FromStr;

use lastbit_core::audit::{read_portably, write_portably};
use lastbit_core::{Float, print_digits, print_places, read_column, write_column};

use super::Compared;
use super::readers::compare;
use crate::job::dice::Dice;

trait Number: Float + ryu::Float + FromStr + Display + LowerExp {}
impl Number for f64 {}
impl Number for f32 {}

/// The bytes as a text, as the characters of numbers, and as floats.
pub fn examine(input: &[u8]) -> Option<Compared> {
    let spelled: Vec<_> =
        input.iter().map(|&byte| b"01234567890123456789012345,,,.-e"[usize::from(byte % 32)]).collect();
    let valid = spelled.split(|&byte| byte == b',').filter(|field| parsed::<f64>(field).is_some());
    let texts = [input, &valid.collect::<Vec<_>>().join(&b',')];
    let of_texts = texts.into_iter().flat_map(|text| [examine_text::<f64>(text), examine_text::<f32>(text)]);
    of_texts.chain([examine_patterns::<f64>(input), examine_patterns::<f32>(input)]).flatten().reduce(Result::and)
}

fn parsed<F: Number>(field: &[u8]) -> Option<u64> {
    str::from_utf8(field).ok()?.parse().ok().map(F::to_pattern)
}

fn examine_text<F: Number>(text: &[u8]) -> Option<Compared> {
    let (text, mut fields) = (Box::<[u8]>::from(text), Vec::from_iter(text.split(|&byte| byte == b',')));
    fields.pop_if(|last| last.is_empty());
    let expected: Vec<_> = fields.iter().map_while(|field| parsed::<F>(field)).collect();
    let mut values = vec![F::from_pattern(0); fields.len()];
    let mut read = |read: &dyn Fn(&mut [F]) -> Result<usize, lastbit_core::ColumnError>| {
        let result = read(&mut values);
        (
            Vec::from_iter(
                values[..result.unwrap_or_else(|error| error.index())].iter().map(|value| value.to_pattern()),
            ),
            result,
        )
    };
    let (best, portable) =
        (read(&|values| read_column(&text, b',', values)), read(&|values| read_portably(&text, b',', values)));
    let is_right = compare((&expected, expected.len() == fields.len()), (&best.0, best.1.is_ok()));
    Some(is_right?.and(compare(portable, best)?))
}

fn examine_patterns<F: Number>(input: &[u8]) -> Option<Compared> {
    let pattern = |bytes: &[u8]| bytes.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
    let values: Vec<_> = input.chunks_exact(size_of::<F>()).map(pattern).map(F::from_pattern).collect();
    let (&value, mut dice) = (values.last()?, Dice::new(input));
    let (count, spare) = (dice.below(24), dice.below(48));
    let fixed = [
        examine_print(&format!("{value:.count$e}"), spare, |out| print_digits(out, value, count + 1)),
        examine_print(&format!("{value:.count$}"), spare, |out| print_places(out, value, count)),
    ];
    fixed.into_iter().chain([examine_values(&values, spare)]).flatten().reduce(Result::and)
}

/// Writes a column, and reads it back.
fn examine_values<F: Number>(values: &[F], spare: usize) -> Option<Compared> {
    let text = Vec::from_iter(values.iter().map(|&value| ryu::Buffer::new().format(value).to_owned())).join(",");
    let written =
        [write_column, write_portably].map(|write| examine_print(&text, spare, |out| write(out, values, b',')));
    written.into_iter().chain([examine_text::<F>(text.as_bytes())]).flatten().reduce(Result::and)
}

/// With `spare` − 1 bytes more room than the text takes.
fn examine_print(expected: &str, spare: usize, print: impl Fn(&mut [u8]) -> Option<usize>) -> Option<Compared> {
    let mut out = vec![b'?'; expected.len() + spare - 1];
    compare(
        (spare > 0).then_some(expected.into()),
        print(&mut out).map(|length| String::from_utf8_lossy(&out[..length])),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::job::{Case, Job};

    /// It is longer than a block, and than the ends that are left to the scalar code.
    const LENGTH: usize = 90;

    fn try_hardest<F: Number>() {
        let cases = [Job::Parse, Job::Shortest].map(|job| job.definition().unwrap().hardest(F::FORMAT, 400)).concat();
        assert!(cases.len() > 600);
        for (case, place) in cases.iter().flat_map(|case| (0..LENGTH).map(move |place| (case, place))) {
            let compared = match case {
                Case::Parse { text, .. } => {
                    let texts = Vec::from_iter((0..LENGTH).map(|own| if own == place { &text[..] } else { "-12.3" }));
                    examine_text::<F>(texts.join(",").as_bytes())
                }
                &Case::Print { bits, .. } => {
                    let values = (0..LENGTH).map(|own| if own == place { bits } else { F::FORMAT.round(-12.3) });
                    examine_values(&Vec::from_iter(values.map(F::from_pattern)), 120)
                }
                _ => None,
            };
            assert!(matches!(compared, Some(Ok(()))), "{case} at {place}");
        }
    }

    #[test]
    fn the_hardest_cases_are_right_in_every_position() {
        try_hardest::<f64>();
        try_hardest::<f32>();
    }
}
