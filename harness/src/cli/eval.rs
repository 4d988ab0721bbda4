//! `lastbit eval`

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lastbit_core::Direction;
use lastbit_core::real::audit::{MAX_DIGITS, unrolled};
use lastbit_core::real::{Core, Evaluator, Program, Rounding, Strategy};

use super::answers::Answer;
use super::options::{count_up_to, direction};
use super::{Status, table, terminal};
use crate::input::{Parts, Reading, argument_value, possible_names, read_core};
use crate::measure::trace::{Trace, trace};
use crate::report::Table;
use crate::words::{abridged, count};

/// Evaluate an expression over the real numbers, and round once.
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lastbit eval '(1 - cos(x)) / x^2' x=1e-12\n  lastbit eval 'exp(pi * sqrt(163))' --digits 40\n  lastbit eval formulas.fpcore --core 2 --points points.csv"
)]
pub struct Eval {
    /// A formula in infix or FPCore, or a file that holds one
    #[arg(allow_hyphen_values = true)]
    source: String,
    /// The point: a decimal, a hexadecimal float or a fraction for each variable, rounded to the core's format.
    /// An array is like v=[1,2]
    #[arg(value_name = "VAR=VALUE", conflicts_with = "points")]
    values: Vec<String>,
    /// Which core, by name or by position from 1
    #[arg(long, value_name = "NAME|N")]
    core: Option<String>,
    /// A CSV file whose header names the variables, or - for standard input. Prints a row for each row
    #[arg(long, value_name = "FILE")]
    points: Option<PathBuf>,
    /// Give a row with an empty, NaN or n/a cell the status `missing`, and go on
    #[arg(long, requires = "points")]
    keep_going: bool,
    /// Take each value as the real number that it spells, and not as the nearest float
    #[arg(long)]
    exact: bool,
    /// Print so many correctly rounded decimal digits, and not a float
    #[arg(long, value_name = "N", value_parser = count_up_to(MAX_DIGITS as u64), conflicts_with_all = ["faithful", "explain"])]
    digits: Option<usize>,
    /// How the result is rounded [default: the core's :round, or nearestEven]
    #[arg(long, value_name = "MODE", value_parser = direction(), conflicts_with = "faithful")]
    round: Option<Direction>,
    /// How to evaluate
    #[arg(long, value_name = "S", default_value_t, value_parser = strategy_parser())]
    strategy: Strategy,
    /// Accept either float next to the result
    #[arg(long)]
    faithful: bool,
    /// Show each pass's precision and interval for each operation
    #[arg(long, conflicts_with = "points")]
    explain: bool,
}

fn strategy_parser() -> impl TypedValueParser<Value = Strategy> {
    PossibleValuesParser::new(Strategy::ALL.iter().map(|strategy| strategy.name()))
        .map(|name| Strategy::ALL.iter().copied().find(|strategy| strategy.name() == name).unwrap_or_default())
}

impl Eval {
    pub fn run(self) -> Result<Status> {
        ensure!(!self.source.starts_with("--"), "unknown flag `{}`; see `lastbit eval --help`", self.source);
        let rounding = if self.faithful { Rounding::Faithful } else { Rounding::Correct };
        let evaluator = &|core: &Core| Evaluator::with(&Program::new(core), self.strategy, rounding);
        if let Some(path) = &self.points {
            let (parts, first) = Parts::open(path)?;
            let (core, allows_missing) = (&self.core(&possible_names(&first))?, Some(self.keep_going));
            let reading = Reading { allows_missing, is_exact: self.exact };
            return table::Table { core, reading, digits: self.digits, evaluator }
                .print(parts, first)
                .map(|()| Status::Passed);
        }
        let given = self.values.iter().map(|text| assignments(text)).collect::<Result<Vec<_>>>()?.concat();
        let core = self.core(&Vec::from_iter(given.iter().map(|(name, _)| name.clone())))?;
        let (core, point) = self.at(core, &given)?;
        if let Some(core) = self.explain.then(|| unrolled(&core, &point)).flatten() {
            terminal::print(&explanation(&trace(&core, &point, self.strategy, rounding)))?;
        }
        let answer = Answer::new(&core, &mut evaluator(&core), &point, self.digits);
        terminal::print(&format!("{}\n", answer.text()))?;
        Ok(Status::failed_if(answer.status != "ok"))
    }

    /// `names` are those that may have values.
    fn core(&self, names: &[String]) -> Result<Core> {
        let core = read_core(&self.source, self.core.as_deref(), Some(names))?.fitted_to(names);
        Ok(self.round.map(|direction| core.with_direction(direction)).unwrap_or(core))
    }

    /// The core and its point. With exact values, those go into the core.
    fn at(&self, core: Core, given: &[(String, &str)]) -> Result<(Core, Vec<f64>)> {
        let texts = in_order(core.arguments(), given)?;
        let fault = |place: usize, cause: String| {
            anyhow!("the value of `{}`, `{}`, {cause}", core.arguments()[place], texts[place])
        };
        if !self.exact {
            let value = |(place, text): (usize, &&str)| {
                argument_value(text, core.argument_formats()[place]).map_err(|cause| fault(place, cause))
            };
            let point = texts.iter().enumerate().map(value).collect::<Result<_>>()?;
            return Ok((core, point));
        }
        let one = "x".parse::<Core>()?;
        for (place, text) in texts.iter().enumerate() {
            one.at_exact(&[text]).map_err(|error| fault(place, format!("cannot be read: {error}")))?;
        }
        Ok((core.at_exact(&texts)?, Vec::new()))
    }
}

/// Reads `VAR=VALUE`. An array, like `A=[[1,2],[3,4]]`, gives a value to each of its elements.
fn assignments(text: &str) -> Result<Vec<(String, &str)>> {
    let (name, value) = text.rsplit_once('=').with_context(|| format!("expected VAR=VALUE, not `{text}`"))?;
    let (name, value) = (name.trim(), value.trim());
    if !value.starts_with('[') {
        return Ok(vec![(name.into(), value)]);
    }
    let (mut index, mut all) = (Vec::<usize>::new(), Vec::new());
    let malformed =
        || anyhow!("the value of `{name}`, `{}`, is not an array like [1,2] or [[1,2],[3,4]]", abridged(value));
    // A comma between a function's arguments ends no element.
    let mut depth = 0;
    let is_end = |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    };
    for (place, piece) in value.split(is_end).enumerate() {
        ensure!(place == 0 || !index.is_empty(), malformed());
        let element = piece.trim_start_matches(['[', ' ']).trim_end_matches([']', ' ']);
        index.last_mut().into_iter().for_each(|last| *last += 1);
        index.extend(piece.matches('[').map(|_| 0));
        all.push((index.iter().fold(name.to_owned(), |name, index| format!("{name}[{index}]")), element));
        index.truncate(index.len().checked_sub(piece.matches(']').count()).ok_or_else(malformed)?);
    }
    index.is_empty().then_some(all).ok_or_else(malformed)
}

/// The value of each of these variables.
fn in_order<'a>(names: &[String], given: &[(String, &'a str)]) -> Result<Vec<&'a str>> {
    let mut texts = vec![None; names.len()];
    for (name, text) in given {
        let position = names.iter().position(|known| known == name).with_context(|| match names {
            [] => {
                format!("there is no variable `{name}`; the expression has none, and names like E and PI are constants")
            }
            _ => format!("there is no variable `{name}`; the variables are: {}", abridged(&names.join(", "))),
        })?;
        ensure!(texts[position].replace(*text).is_none(), "`{name}` is given twice");
    }
    let value = |(text, name): (Option<&'a str>, &String)| {
        text.with_context(|| format!("`{name}` has no value; give it as {name}=VALUE{}", other_reading(name)))
    };
    texts.into_iter().zip(names).map(value).collect()
}

/// What someone may have meant by a word that was read as a variable.
fn other_reading(name: &str) -> String {
    let capitals = name.to_uppercase();
    if name.contains(['+', '-', '*', '/', '^']) {
        ". In FPCore that is one name, and arithmetic is written like (+ x 1)".into()
    } else if name.len() > 1 && capitals.parse::<Core>().is_ok_and(|core| core.arguments().is_empty()) {
        format!(", or write {capitals} for the constant")
    } else {
        String::new()
    }
}

fn explanation(trace: &Trace) -> String {
    let mut text = String::new();
    for (index, pass) in trace.passes.iter().enumerate() {
        let mut table = Table::new([format!("pass {}", index + 1), "bits".into(), "interval".into()]);
        pass.iter()
            .for_each(|step| table.row([trace.nodes[step.node].clone(), step.bits.to_string(), step.interval.clone()]));
        text += &(table.plain() + "\n");
    }
    text.extend(trace.wanted.map(|bits| format!("Stopped early: going on would take {} bits.\n", count(bits))));
    text.extend(trace.is_simplified.then_some("Worked out in symbols, and what was left evaluated.\n"));
    text
}
