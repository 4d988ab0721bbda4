//! One core, from a file or from the command line.

use std::path::Path;

use anyhow::{Result, bail};
use lastbit_core::real::{self, Core, ReadError};

use super::Source;

/// `text` is a path, FPCore or a bare expression. `wanted` chooses among several cores, by name or by position from 1.
pub fn read_core(text: &str, wanted: Option<&str>) -> Result<Core> {
    let (path, is_bracketed) = (Path::new(text), text.contains(['(', '[']));
    let is_number = real::audit::number(text).is_some();
    let looks_like_file = !is_bracketed && !is_number && (text.contains(['/', '.']) || text == "-");
    let source = if path.is_file() || (looks_like_file && !text.ends_with("inf.0")) {
        Source::read(path)?
    } else {
        Source::decode("<expression>".into(), text.as_bytes())?
    };
    let cores = if source.text.contains("FPCore") { real::read(&source.text) } else { vec![source.text.parse()] };
    let name =
        |core: &Result<Core, ReadError>| core.as_ref().map_or_else(ReadError::core_name, Core::name).map(String::from);
    let listing = || -> String {
        let line = |(index, core)| format!("\n  {}  {}", index + 1, name(core).unwrap_or_default());
        cores.iter().enumerate().take(40).map(line).collect()
    };
    let index = match wanted {
        None if cores.len() == 1 => 0,
        None => match cores.iter().position(|core| core.as_ref().is_err_and(|error| !error.is_unsupported())) {
            Some(malformed) => malformed,
            None if cores.is_empty() => bail!("{}: the file holds no core", source.place(0)),
            None => bail!("{} holds {} cores; choose one with --core:{}", source.name, cores.len(), listing()),
        },
        Some(wanted) => {
            let spaced = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
            let named: Vec<_> = (0..cores.len())
                .filter(|&index| name(&cores[index]).is_some_and(|name| spaced(&name) == spaced(wanted)))
                .collect();
            let position = wanted.parse::<usize>().ok().filter(|position| (1..=cores.len()).contains(position));
            match (position, &named[..]) {
                (Some(position), _) => position - 1,
                (None, [index]) => *index,
                (None, []) => bail!("{} has no core `{wanted}`; it holds {}:{}", source.name, cores.len(), listing()),
                (None, [first, second, ..]) => {
                    bail!("cores {} and {} are both named `{wanted}`; choose by position", first + 1, second + 1)
                }
            }
        }
    };
    cores[index].clone().map_err(|error| source.read_error(&error).into())
}
