//! One core, from a file or from the command line.

use std::path::Path;

use anyhow::{Result, bail};
use lastbit_core::real::{self, Core, ReadError};

use super::Source;

/// Whether a text that names no file was meant to: it has no sign of a formula but `/`, and has an extension or a root.
fn looks_like_file(text: &str) -> bool {
    let extension = Path::new(text).extension().and_then(|extension| extension.to_str());
    let has_extension = extension.is_some_and(|it| it.len() > 2 && it.chars().all(|c| c.is_ascii_alphabetic()));
    let is_rooted = ["/", "./", "../", "~"].iter().any(|root| text.starts_with(root));
    text == "-"
        || Path::new(text).is_dir() && text.contains(['/', '.'])
        || is_rooted
        || (has_extension && !text.contains(['(', '[', '*', '^', '+']))
}

/// `text` is a path, FPCore or a bare expression. `wanted` chooses among several cores, by name or by position from 1.
/// `variables` are those that have values, if that is known.
pub fn read_core(text: &str, wanted: Option<&str>, variables: Option<&[String]>) -> Result<Core> {
    let is_variable = variables.is_some_and(|names| names.iter().any(|name| name == text));
    let source = if Path::new(text).is_file() || (looks_like_file(text) && !is_variable) {
        Source::read(Path::new(text))?
    } else {
        Source::decode("<expression>".into(), text.as_bytes())?
    };
    let bare = |text: &str| match variables {
        Some(variables) => Core::with_variables(text, variables),
        // Nobody means `x^2` as a name.
        None if !text.contains(|c: char| c.is_whitespace() || c == '(') && text.contains(['+', '*', '/', '^']) => {
            Core::with_variables(text, &[""; 0])
        }
        None => text.parse(),
    };
    let cores = if source.text.contains("FPCore") { real::read(&source.text) } else { vec![bare(&source.text)] };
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
