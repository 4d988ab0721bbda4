//! A table of points as a spreadsheet or a script saves it. The header is the first row that names every variable,
//! and the separator is the one under which it does.

use std::collections::HashMap;

use anyhow::Result;
use csv::{ReaderBuilder, StringRecord, Trim};
use lastbit_core::real::Core;

use super::{Diagnostic, Source, argument_value};

/// How far down the header may be.
const MAX_TITLE_LINES: usize = 100;

struct Header {
    separator: u8,
    /// Whether the file shows that commas do not separate its columns, and its locale may use decimal commas.
    expects_decimal_commas: bool,
    width: usize,
    /// The column of each argument.
    columns: Vec<usize>,
    /// Where the rows begin in the text.
    end: usize,
}

/// The rows of a table, each with the core's arguments in order.
pub fn read_points(source: &Source, core: &Core) -> Result<Vec<Vec<f64>>> {
    let header = Header::find(source, core.arguments())?;
    let mut marks = DecimalMarks::default();
    let mut points = Vec::new();
    let body = &source.text[header.end..];
    let mut reader = reader(body, header.separator);
    let mut row = StringRecord::new();
    while reader.read_record(&mut row)? {
        if row.iter().all(str::is_empty) {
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
        let values = header.columns.iter().zip(core.arguments()).zip(core.argument_formats());
        let point = values.map(|((&column, name), &format)| {
            let cell = unquote(row.get(column).unwrap_or_default());
            let at =
                || line.find(cell).filter(|_| !cell.is_empty()).map_or(line, |start| &line[start..start + cell.len()]);
            let fault = |cause: &str| source.error(at(), format!("the value of `{name}` {cause}"));
            match cell {
                "" => Err(fault("is missing")),
                _ if cell.contains('/') && !cell.contains(char::is_alphabetic) => {
                    Err(fault("is a fraction or a date; write it as a decimal"))
                }
                _ => {
                    marks.note(cell, at);
                    argument_value(&cell.replace(',', "."), format).map_err(|cause| fault(&cause))
                }
            }
        });
        points.push(point.collect::<Result<_, _>>()?);
    }
    marks.check(source, &header)?;
    Ok(points)
}

impl Header {
    fn find(source: &Source, variables: &[String]) -> Result<Header, Diagnostic> {
        let mut lines = source.text.split_inclusive('\n').scan(0, |end, line| {
            *end += line.len();
            Some((line.trim_end_matches('\n'), *end))
        });
        let declared = source.text.trim_start().trim_start_matches('"').strip_prefix("sep=");
        let declared = declared.and_then(|rest| rest.bytes().next()).filter(|byte| byte.is_ascii() && *byte != b'\n');
        if declared.is_some() {
            lines.find(|(line, _)| line.contains("sep="));
        }
        let separators = declared.map_or(b",;\t".to_vec(), |separator| vec![separator]);

        let mut closest: Option<(&str, Vec<&str>)> = None;
        let lines: Vec<_> = lines.filter(|(line, _)| !line.trim().is_empty()).take(MAX_TITLE_LINES).collect();
        // NumPy writes its header as a comment, which counts if no other line will do.
        let comments = lines.iter().filter_map(|&(line, end)| Some((line.strip_prefix('#')?, end)));
        for (line, end) in lines.iter().copied().chain(comments) {
            for &separator in &separators {
                let mut cells = StringRecord::new();
                if !reader(line, separator).read_record(&mut cells).unwrap_or(false) {
                    continue;
                }
                let places = columns(&cells, variables).map_err(|cause| source.error(line, cause))?;
                if let Some(columns) = places.iter().copied().collect() {
                    let expects_decimal_commas = separator == b';';
                    return Ok(Header { separator, expects_decimal_commas, width: cells.len(), columns, end });
                }
                let missing = variables.iter().zip(&places).filter(|(_, place)| place.is_none());
                let missing: Vec<_> = missing.map(|(name, _)| name.as_str()).collect();
                if closest.as_ref().is_none_or(|(_, fewest)| missing.len() < fewest.len()) {
                    closest = Some((line, missing));
                }
            }
        }
        Err(match closest {
            Some((line, missing)) => source.error(line, format!("the header has no column `{}`", missing.join("`, `"))),
            None => source.error_at(0..0, "expected a header that names the variables"),
        })
    }
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(text.as_bytes())
}

/// The column of each variable. Letter case counts only if two variables differ by it alone, or a column matches
/// exactly.
fn columns(cells: &StringRecord, variables: &[String]) -> Result<Vec<Option<usize>>, String> {
    // An apostrophe is how a spreadsheet keeps a name like `-x` from being a formula.
    let names = cells.iter().map(unquote).enumerate();
    let names = names
        .flat_map(|(index, cell)| [cell].into_iter().chain(cell.strip_prefix('\'')).map(move |name| (index, name)));
    let (exact, alike) = (positions(names.clone(), str::to_owned), positions(names, str::to_lowercase));
    let namesakes = positions(variables.iter().map(String::as_str).enumerate(), str::to_lowercase);
    let column = |name: &String| {
        let lower = name.to_lowercase();
        match exact.get(name).or(alike.get(&lower).filter(|_| namesakes[&lower].len() == 1)).map(Vec::as_slice) {
            None => Ok(None),
            Some(&[only]) => Ok(Some(only)),
            Some(_) => Err(format!("more than one column could be `{name}`")),
        }
    };
    variables.iter().map(column).collect()
}

fn positions<'a>(
    names: impl Iterator<Item = (usize, &'a str)>,
    key: fn(&str) -> String,
) -> HashMap<String, Vec<usize>> {
    let mut positions = HashMap::<_, Vec<_>>::new();
    names.for_each(|(index, name)| positions.entry(key(name)).or_default().push(index));
    positions
}

/// Quotes that follow a space are left by the CSV reader.
fn unquote(cell: &str) -> &str {
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell).trim()
}

/// What the values show about commas and points, either of which might be grouping thousands.
#[derive(Default)]
struct DecimalMarks<'a> {
    /// The first value with a comma, and with a point, that looks like `1,234`.
    could_group: [Option<&'a str>; 2],
    /// Whether some comma, and some point, can only be a decimal mark.
    is_decimal: [bool; 2],
}

impl<'a> DecimalMarks<'a> {
    fn note(&mut self, cell: &str, at: impl Fn() -> &'a str) {
        for (index, mark) in [',', '.'].into_iter().enumerate() {
            let Some((before, after)) = cell.trim_start_matches(['+', '-', '−']).split_once(mark) else { continue };
            let is_group = |digits: &str| digits.len() <= 3 && digits.bytes().all(|byte| byte.is_ascii_digit());
            if is_group(before) && !before.is_empty() && !before.starts_with('0') && is_group(after) && after.len() == 3
            {
                self.could_group[index].get_or_insert_with(&at);
            } else {
                self.is_decimal[index] = true;
            }
        }
    }

    fn check(&self, source: &Source, header: &Header) -> Result<(), Diagnostic> {
        let [has_comma, has_point] = [0, 1].map(|index| self.is_decimal[index] || self.could_group[index].is_some());
        let commas_are_decimal = (self.is_decimal[0] || header.expects_decimal_commas) && !has_point;
        let doubtful =
            self.could_group[0].filter(|_| !commas_are_decimal).or(self.could_group[1].filter(|_| has_comma));
        match doubtful {
            Some(at) => Err(source
                .error(at, "this mark could be a decimal mark or a thousands separator")
                .with_hint(Some("use decimal points throughout, and no thousands separator"))),
            None => Ok(()),
        }
    }
}
