//! `lastbit eval`

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lastbit_core::real::{Core, Evaluator, Program, Rounding, Strategy};

use super::table::print_table;
use super::{Status, terminal};
use crate::input::{argument_value, read_core};
use crate::measure::trace::{Trace, outcome_text, trace};
use crate::report::Table;
use crate::words::count;

/// Evaluate an expression over the real numbers, and round once.
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lastbit eval '(/ (- 1 (cos x)) (sin x))' x=1e-12\n  lastbit eval formulas.fpcore --core 2 --points points.csv"
)]
pub struct Eval {
    /// A file, FPCore text, or a bare expression whose free variables are its arguments
    #[arg(allow_hyphen_values = true)]
    source: String,
    /// The point: a decimal, a hexadecimal float or a fraction for each variable, rounded to the core's format
    #[arg(value_name = "VAR=VALUE", conflicts_with = "points")]
    values: Vec<String>,
    /// Which core, by name or by position from 1
    #[arg(long, value_name = "NAME|N")]
    core: Option<String>,
    /// A CSV file whose header names the variables, or - for standard input. Prints a row for each row
    #[arg(long, value_name = "FILE")]
    points: Option<PathBuf>,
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
        let core = read_core(&self.source, self.core.as_deref())?;
        let rounding = if self.faithful { Rounding::Faithful } else { Rounding::Correct };
        let program = Program::new(&core);
        let evaluator = || Evaluator::with(&program, self.strategy, rounding);
        if let Some(path) = &self.points {
            return print_table(&core, path, evaluator).map(|()| Status::Passed);
        }
        let point = self.point(&core)?;
        if self.explain {
            terminal::print(&explanation(&trace(&core, &point, self.strategy, rounding)))?;
        }
        let (status, value) = outcome_text(&core, evaluator().eval(&point));
        terminal::print(&format!("{}\n", value.as_deref().unwrap_or(status)))?;
        Ok(Status::failed_if(value.is_none()))
    }

    fn point(&self, core: &Core) -> Result<Vec<f64>> {
        let names = core.arguments();
        let mut point = vec![None; names.len()];
        for assignment in &self.values {
            let (name, text) =
                assignment.rsplit_once('=').with_context(|| format!("expected VAR=VALUE, not `{assignment}`"))?;
            let position = names.iter().position(|known| known == name.trim());
            let position = position.with_context(|| match names {
                [] => format!(
                    "there is no variable `{name}`; the expression has none, and names like E and PI are constants"
                ),
                _ => format!("there is no variable `{name}`; the variables are: {}", names.join(", ")),
            })?;
            let value = argument_value(text, core.argument_formats()[position]);
            let value = value.map_err(|cause| anyhow!("the value of `{name}`, `{text}`, {cause}"))?;
            ensure!(point[position].replace(value).is_none(), "`{name}` is given twice");
        }
        let value = |(value, name): (Option<f64>, &String)| {
            value.with_context(|| format!("`{name}` has no value; give it as {name}=VALUE{}", other_reading(name)))
        };
        point.into_iter().zip(names).map(value).collect()
    }
}

/// What someone may have meant by a word that was read as a variable.
fn other_reading(name: &str) -> String {
    let capitals = name.to_uppercase();
    if name.contains(['+', '-', '*', '/', '^']) {
        ". Arithmetic is written in prefix form, like (+ x 1)".into()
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
