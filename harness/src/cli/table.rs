//! `lastbit eval --points`: a table is read, evaluated and printed a part at a time.

use std::io::{self, Write};
use std::ops::Range;

use anyhow::Result;
use lastbit_core::real::{Core, Evaluator, Outcome};
use lastbit_core::{Buffer, Float, Format};
use rayon::prelude::*;

use super::answers::Answer;
use crate::format::with_type;
use crate::input::{Parts, Points, Reading, Rows, Source};
use crate::measure::trace::status;
use crate::store::{as_text, csv_writer};

/// The status of a row that lacks a value.
const MISSING: &str = "missing";

pub struct Table<'a> {
    pub core: &'a Core,
    pub reading: Reading,
    pub digits: Option<usize>,
    pub evaluator: &'a (dyn Fn(&Core) -> Evaluator + Sync),
}

impl Table<'_> {
    /// Evaluates on all cores, and prints in order.
    pub fn print(&self, mut parts: Parts, first: Source) -> Result<()> {
        let mut rows = Rows::new(&first, self.core, self.reading)?;
        drop(first);
        // Nothing is printed until the first part has been read well.
        let mut header = csv_writer(Vec::new());
        let values = self.value_columns().into_iter().map(|subscripts| format!("value{subscripts}"));
        header.write_record(
            self.core.arguments().iter().map(|name| as_text(name)).chain(["status".into()]).chain(values),
        )?;
        let (mut header, mut output) = (header.into_inner()?, io::stdout().lock());
        let is_plain = self.digits.is_none() && !self.reading.is_exact && self.core.lengths() == Some(&[]);
        loop {
            let next = parts.next()?;
            if let Some(points) = rows.take(next.is_none())? {
                // Several shares for each core, since some points take far longer than others.
                let share = points.count.div_ceil(8 * rayon::current_num_threads()).max(64).next_multiple_of(8);
                let text = |start: usize| {
                    let range = start..points.count.min(start + share);
                    if is_plain { Ok(self.plain_lines(&points, range)) } else { self.lines(&points, range) }
                };
                let texts = (0..points.count).into_par_iter().step_by(share).map(text).collect::<Result<Vec<_>>>()?;
                [std::mem::take(&mut header)].iter().chain(&texts).try_for_each(|text| output.write_all(text))?;
            }
            match next {
                Some(part) => rows.read(&part, &part.text)?,
                None => return Ok(output.flush()?),
            }
        }
    }

    /// The subscripts of each. An array whose lengths depend on the point goes into one cell.
    fn value_columns(&self) -> Vec<String> {
        Core::subscripts(self.core.lengths().unwrap_or_default())
    }

    /// Rows of floats with one float as their result, which go through the evaluator together.
    fn plain_lines(&self, points: &Points, range: Range<usize>) -> Vec<u8> {
        let points = range.map(|index| points.get(index));
        // A double takes at most 24 bytes.
        let mut text = Vec::with_capacity(points.len() * (25 * self.core.arguments().len() + 28));
        for (point, outcome) in points.clone().zip((self.evaluator)(self.core).eval_many(points)) {
            let is_whole = self.write_point(&mut text, point);
            text.extend_from_slice(if is_whole { status(outcome) } else { MISSING }.as_bytes());
            text.push(b',');
            if let (Outcome::Value(value), true) = (outcome, is_whole) {
                write_float(&mut text, self.core.format(), value);
            }
            text.push(b'\n');
        }
        text
    }

    fn lines(&self, points: &Points, range: Range<usize>) -> Result<Vec<u8>> {
        let (mut text, mut evaluator, width) = (Vec::new(), (self.evaluator)(self.core), self.value_columns().len());
        for index in range {
            let answer = match (points.texts(index), points.get(index)) {
                (Some(texts), _) => {
                    text.extend(texts.iter().flat_map(|own| own.bytes().chain([b','])));
                    let core = (!texts.iter().any(String::is_empty)).then(|| self.core.at_exact(texts)).transpose()?;
                    core.map(|core| Answer::new(&core, &mut (self.evaluator)(&core), &[], self.digits))
                }
                (None, point) => self
                    .write_point(&mut text, point)
                    .then(|| Answer::new(self.core, &mut evaluator, point, self.digits)),
            };
            let mut cells = match &answer {
                Some(answer) if self.core.lengths().is_some() => {
                    answer.elements.iter().map(|own| own.clone().unwrap_or_default()).collect()
                }
                Some(answer) if answer.text() != answer.status => vec![format!("\"{}\"", answer.text())],
                _ => Vec::new(),
            };
            cells.resize(width, String::new());
            writeln!(text, "{},{}", answer.map_or(MISSING, |answer| answer.status), cells.join(","))?;
        }
        Ok(text)
    }

    /// Says whether no value is missing.
    #[inline]
    fn write_point(&self, text: &mut Vec<u8>, point: &[f64]) -> bool {
        for (&value, &format) in point.iter().zip(self.core.argument_formats()) {
            if !value.is_nan() {
                write_float(text, format, value);
            }
            text.push(b',');
        }
        !point.iter().any(|value| value.is_nan())
    }
}

#[inline]
fn write_float(text: &mut Vec<u8>, format: Format, value: f64) {
    with_type!(format, F => text.extend_from_slice(Buffer::new().format(F::from_pattern(format.round(value))).as_bytes()));
}
