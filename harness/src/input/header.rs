//! The header of a table of points. It is the first row that names every variable, and the separator is the one under
//! which it does.

use std::collections::HashMap;

use csv::{ReaderBuilder, StringRecord, Trim};

use super::{Diagnostic, Source};

/// How far down the header may be.
const MAX_TITLE_LINES: usize = 100;

pub struct Header {
    pub separator: u8,
    /// Whether the file shows that commas do not separate its columns, and its locale may use decimal commas.
    pub expects_decimal_commas: bool,
    pub width: usize,
    /// The column of each argument.
    pub columns: Vec<usize>,
    /// Where the rows begin in the text.
    pub end: usize,
}

impl Header {
    pub fn find(source: &Source, variables: &[String]) -> Result<Header, Diagnostic> {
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

/// Every word that may be the name of a column, before it is known which line is the header and what separates its cells.
#[cfg(feature = "cli")]
pub fn possible_names(source: &Source) -> Vec<String> {
    let lines = source.text.lines().filter(|line| !line.trim().is_empty()).take(MAX_TITLE_LINES);
    let cells = lines.flat_map(|line| line.trim_start_matches('#').split([',', ';', '\t', '|']));
    let names = cells.map(|cell| unquote(cell.trim()).trim_start_matches('\''));
    let is_name = |name: &&str| !name.is_empty() && !name.starts_with(|c: char| c.is_ascii_digit());
    // An array's columns may be in another case.
    names
        .filter(is_name)
        .flat_map(|name| [Some(name.to_owned()), name.contains('[').then(|| name.to_lowercase())])
        .flatten()
        .collect()
}

pub fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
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
pub fn unquote(cell: &str) -> &str {
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell).trim()
}
