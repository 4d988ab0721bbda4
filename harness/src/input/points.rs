//! The rows of a table of points, as a spreadsheet or a script saves it.

use anyhow::Result;
use csv::StringRecord;
use lastbit_core::Float;
use lastbit_core::real::Core;
use lastbit_core::real::audit::number;

use super::header::{Header, reader, unquote};
use super::marks::DecimalMarks;
use super::{Source, argument_value};
use crate::format::with_type;

/// The rows of a whole table, each with the core's arguments in order.
pub fn read_points(source: &Source, core: &Core) -> Result<Vec<Vec<f64>>> {
    let points = Rows::new(source, core, Reading::default())?.take(true)?.unwrap_or_default();
    Ok((0..points.count).map(|index| points.get(index).into()).collect())
}

/// Points side by side.
#[derive(Default)]
pub struct Points {
    pub count: usize,
    arity: usize,
    /// A NaN stands for a value that is missing.
    values: Vec<f64>,
    /// Each value as it was written, if they are read exactly.
    texts: Vec<String>,
}

/// How the cells are read.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// Whether a value may be missing. There is no choice where the command has no flag for it.
    pub allows_missing: Option<bool>,
    pub is_exact: bool,
}

/// What spreadsheets, databases, R and Python write for a value that is missing.
fn is_missing(cell: &str) -> bool {
    let words = ["", "nan", "-nan", "n/a", "#n/a", "na", "<na>", "null", "none", "nil", "missing", "-", "?"];
    words.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

impl Points {
    #[inline]
    pub fn get(&self, index: usize) -> &[f64] {
        &self.values[index * self.arity..][..self.arity]
    }

    /// A row as it was written, if it was read exactly.
    #[cfg(feature = "cli")]
    pub fn texts(&self, index: usize) -> Option<&[String]> {
        self.texts.get(index * self.arity..(index + 1) * self.arity).filter(|texts| !texts.is_empty())
    }
}

/// A table that is being read.
pub struct Rows<'a> {
    core: &'a Core,
    reading: Reading,
    header: Header,
    /// The argument in each column, if there is one.
    arguments: Vec<Option<usize>>,
    marks: DecimalMarks,
    points: Points,
    /// How many have come since the last row.
    empty_lines: usize,
}

impl<'a> Rows<'a> {
    /// Reads the table's first part, which has the header.
    pub fn new(source: &Source, core: &'a Core, reading: Reading) -> Result<Self> {
        let (header, arity) = (Header::find(source, core.arguments())?, core.arguments().len());
        let (body, mut arguments) = (&source.text[header.end..], vec![None; header.width]);
        header.columns.iter().enumerate().for_each(|(position, &column)| arguments[column] = Some(position));
        let points = Points { arity, ..Points::default() };
        let mut rows =
            Self { core, reading, header, arguments, marks: DecimalMarks::default(), points, empty_lines: 0 };
        rows.read(source, body).map(|()| rows)
    }

    /// The points so far, unless it is not yet clear what their commas mean.
    pub fn take(&mut self, is_finished: bool) -> Result<Option<Points>> {
        match self.marks.doubt(self.header.expects_decimal_commas) {
            Some(doubt) if is_finished || self.marks.has_point() => Err(doubt.clone().into()),
            Some(_) => Ok(None),
            None => {
                let Points { arity, ref values, .. } = self.points;
                let empty = Points { arity, count: 0, values: Vec::with_capacity(values.len()), texts: Vec::new() };
                Ok(Some(std::mem::replace(&mut self.points, empty)))
            }
        }
    }

    /// Reads whole rows, which are a slice of the source's text.
    pub fn read(&mut self, source: &Source, body: &str) -> Result<()> {
        if self.header.width > 1 || self.points.arity == 0 || self.reading.allows_missing != Some(true) {
            return self.read_rows(source, body);
        }
        // In a table of one column, an empty line is an empty cell, unless no row follows it.
        let mut rest = body;
        while !rest.is_empty() {
            let lines = rest.trim_start_matches('\n');
            self.empty_lines += rest.len() - lines.len();
            let (rows, after) = lines.split_at(lines.find("\n\n").map_or(lines.len(), |end| end + 1));
            if !rows.is_empty() {
                let count = std::mem::take(&mut self.empty_lines);
                self.points.count += count;
                self.points.values.resize(self.points.count, f64::NAN);
                self.points.texts.extend(vec![String::new(); if self.reading.is_exact { count } else { 0 }]);
                self.read_rows(source, rows)?;
            }
            rest = after;
        }
        Ok(())
    }

    fn read_rows(&mut self, source: &Source, mut body: &str) -> Result<()> {
        // A separator that could be part of a number must be looked for first.
        let is_apart = !self.header.separator.is_ascii_alphanumeric() && !b"+-.".contains(&self.header.separator);
        if is_apart && !self.reading.is_exact {
            if let [format, others @ ..] = self.core.argument_formats()
                && others.iter().all(|other| other == format)
                && self.arguments.len() == self.points.arity
            {
                body = with_type!(*format, F => self.read_as_column::<F>(source, body));
            }
            while let Some(rest) = self.read_plain(source, body) {
                body = rest;
            }
        }
        self.read_any(source, body)
    }

    /// For a table that has nothing but arguments of one format. Reads its lines of plain decimals, and returns what follows.
    fn read_as_column<'t, F: Float>(&mut self, source: &Source, text: &'t str) -> &'t str {
        let (separator, width) = (self.header.separator, self.points.arity);
        let column: Vec<_> = text.bytes().map(|byte| if byte == b'\n' { separator } else { byte }).collect();
        let mut values = vec![F::from_pattern(0); column.iter().filter(|&&byte| byte == separator).count()];
        let count = lastbit_core::read_column(&column, separator, &mut values).unwrap_or_else(|error| error.index());
        let (mut ends, mut start) = (memchr::memchr2_iter(separator, b'\n', text.as_bytes()), 0);
        for row in values[..count].chunks_exact(width) {
            let (line, first) = (start, self.points.count * width);
            for (place, end) in ends.by_ref().take(width).enumerate() {
                let cell = &text[std::mem::replace(&mut start, end + 1)..end];
                if (text.as_bytes()[end] == b'\n') != (place + 1 == width)
                    || !F::FORMAT.to_f64(row[place].to_pattern()).is_finite()
                {
                    return &text[line..];
                } else if self.marks.could_learn_from(cell) {
                    self.marks.note(cell, |message| source.error(cell, message));
                }
            }
            self.points.values.truncate(first);
            self.points
                .values
                .extend(self.header.columns.iter().map(|&place| F::FORMAT.to_f64(row[place].to_pattern())));
            self.points.count += 1;
        }
        &text[start..]
    }

    /// Reads a line of plain decimals, as most tables have throughout, and returns what follows it.
    #[inline]
    fn read_plain<'t>(&mut self, source: &Source, mut text: &'t str) -> Option<&'t str> {
        let (start, separator) = (self.points.count * self.points.arity, self.header.separator);
        self.points.values.resize(start + self.points.arity, 0.0);
        let mut filled = 0;
        for (column, argument) in self.arguments.iter().enumerate() {
            let length = match *argument {
                Some(position) => {
                    let format = self.core.argument_formats()[position];
                    let (bits, length) = with_type!(format, F => {
                        lastbit_core::parse_partial::<F>(text).map(|(value, length)| (value.to_pattern(), length)).ok()?
                    });
                    self.points.values[start + position] =
                        Some(format.to_f64(bits)).filter(|value| value.is_finite())?;
                    filled += 1;
                    length
                }
                None => text.bytes().position(|byte| [separator, b'\n', b'"'].contains(&byte))?,
            };
            let (cell, mark) = (&text[..length], if column + 1 == self.arguments.len() { b'\n' } else { separator });
            text = text[length..].strip_prefix(char::from(mark))?;
            if argument.is_some() && self.marks.could_learn_from(cell) {
                self.marks.note(cell, |message| source.error(cell, message));
            }
        }
        (filled > 0 && filled == self.points.arity).then(|| self.points.count += 1).map(|()| text)
    }

    fn read_any(&mut self, source: &Source, body: &str) -> Result<()> {
        let (header, core) = (&self.header, self.core);
        self.points.values.truncate(self.points.count * self.points.arity);
        let mut reader = reader(body, header.separator);
        let mut row = StringRecord::new();
        while reader.read_record(&mut row)? {
            // Where values may be missing, a row of separators alone has lost them all.
            if row.iter().all(str::is_empty) && (self.reading.allows_missing != Some(true) || row.len() < header.width)
            {
                continue;
            }
            let rest = body[row.position().map_or(0, |position| position.byte() as usize)..].trim_start();
            let line = rest.lines().next().unwrap_or(rest);
            // A spreadsheet's `#N/A` is not a comment.
            if row.len() < header.width.max(2) && line.starts_with("# ") {
                continue;
            }
            if row.iter().skip(header.width).any(|cell| !cell.is_empty()) {
                let hint = (header.separator == b',').then_some("for decimal commas, put `sep=;` on the first line");
                let message = format!("this row has more cells than the header's {}", header.width);
                return Err(source.error(line, message).with_hint(hint).into());
            }
            let raw = &body[body.len() - rest.len()..reader.position().byte() as usize];
            if raw.trim_end().contains('\n') && raw.matches('"').count() % 2 == 1 {
                return Err(source.error(line, "a quotation mark in this row is never closed").into());
            }
            for ((&column, name), &format) in header.columns.iter().zip(core.arguments()).zip(core.argument_formats()) {
                let cell = unquote(row.get(column).unwrap_or_default());
                let at = || {
                    line.find(cell).filter(|_| !cell.is_empty()).map_or(line, |start| &line[start..start + cell.len()])
                };
                let fault = |cause: &str| source.error(at(), format!("the value of `{name}` {cause}"));
                let text = if is_missing(cell) { String::new() } else { cell.replace(',', ".").replace('−', "-") };
                self.points.values.push(match cell {
                    _ if text.is_empty() && self.reading.allows_missing == Some(true) => Ok(f64::NAN),
                    _ if text.is_empty() => {
                        let hint = self
                            .reading
                            .allows_missing
                            .map(|_| "with --keep-going, such a row gets the status `missing`");
                        Err(fault(if cell.is_empty() { "is missing" } else { "is not a real number" }).with_hint(hint))
                    }
                    _ if cell.contains('/') && !cell.contains(char::is_alphabetic) => {
                        Err(fault("is a fraction or a date; write it as a decimal"))
                    }
                    _ => {
                        self.marks.note(cell, |message| source.error(at(), message));
                        let is_exact = self.reading.is_exact && matches!(number(&text), Some(Ok(_)));
                        if is_exact { Ok(0.0) } else { argument_value(&text, format).map_err(|cause| fault(&cause)) }
                    }
                }?);
                self.points.texts.extend(self.reading.is_exact.then_some(text));
            }
            self.points.count += 1;
        }
        Ok(())
    }
}
