//! `lastbit eval --points`: a table is read, evaluated and printed a part at a time.

use std::io::{self, Write};
use std::ops::Range;

use anyhow::Result;
use lastbit_core::real::{Core, Evaluator, Outcome};
use lastbit_core::{Float, Format, write_column};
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
        let (formats, outcomes) = (self.core.argument_formats(), (self.evaluator)(self.core).eval_many(points.clone()));
        let arguments =
            formats.iter().enumerate().map(|(place, &format)| column(format, points.clone().map(|point| point[place])));
        let values =
            outcomes.iter().filter_map(|outcome| if let Outcome::Value(value) = *outcome { Some(value) } else { None });
        let columns: Vec<_> = [column(self.core.format(), values)].into_iter().chain(arguments).collect();
        let mut cells: Vec<_> = columns.iter().map(|text| cells(text)).collect();
        let mut text = Vec::with_capacity(columns.iter().map(Vec::len).sum::<usize>() + 10 * outcomes.len());
        for (point, outcome) in points.zip(outcomes) {
            for (value, cell) in point.iter().zip(cells[1..].iter_mut().flat_map(Iterator::next)) {
                text.extend_from_slice(if value.is_nan() { b"" } else { cell });
                text.push(b',');
            }
            let is_whole = !point.iter().any(|value| value.is_nan());
            text.extend_from_slice(if is_whole { status(outcome) } else { MISSING }.as_bytes());
            text.push(b',');
            let value = matches!(outcome, Outcome::Value(_)).then(|| cells[0].next()).flatten();
            text.extend_from_slice(value.filter(|_| is_whole).unwrap_or_default());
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
    fn write_point(&self, text: &mut Vec<u8>, point: &[f64]) -> bool {
        for (&value, &format) in point.iter().zip(self.core.argument_formats()) {
            text.extend(if value.is_nan() { vec![b','] } else { column(format, [value].into_iter()) });
        }
        !point.iter().any(|value| value.is_nan())
    }
}

/// The values with a comma after each.
fn column(format: Format, values: impl Iterator<Item = f64>) -> Vec<u8> {
    with_type!(format, F => {
        let values: Vec<_> = values.map(|value| F::from_pattern(format.round(value))).collect();
        let mut text = vec![0; 25 * values.len()];
        let length = write_column(&mut text, &values, b',').expect("25 bytes hold any value");
        text.truncate(length);
        text.extend((length > 0).then_some(b','));
        text
    })
}

fn cells(column: &[u8]) -> impl Iterator<Item = &[u8]> {
    memchr::memchr_iter(b',', column).scan(0, |start, end| Some(&column[std::mem::replace(start, end + 1)..end]))
}
