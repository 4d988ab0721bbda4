//! One evaluation step by step: each pass's precision and interval for each operation.

use lastbit_core::real::audit::{Event, Interval, Node, Validity, write_number};
use lastbit_core::real::{Core, Evaluator, Outcome, Program, Rounding, Strategy};
use rug::Float;
use rug::float::Round;
use serde::{Deserialize, Serialize};

use crate::format::shortest_text;
use crate::words::abridged;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trace {
    /// Each node of the expression, like `t3 = cos x`.
    pub nodes: Vec<String>,
    /// What each pass computed.
    pub passes: Vec<Vec<Step>>,
    /// If the evaluation gave up early, the bits that the next pass wanted.
    pub wanted: Option<u64>,
    /// Whether it then tried exact rationals. Only `fast` does, and its traces are not stored.
    #[serde(skip)]
    pub is_simplified: bool,
    /// The value, or the status.
    pub result: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    pub node: usize,
    pub bits: u32,
    pub interval: String,
}

impl Step {
    fn new(node: usize, interval: &Interval) -> Self {
        let (lo, hi) = interval.ends();
        let end = |end: &Float, round| match end.to_sign_string_exp_round(10, Some(21), round) {
            (negative, digits, Some(point)) => {
                let text = format!("{}.{digits}e{point}", if negative { "-" } else { "" });
                crate::oracle::Decimal::read(&text).map_or(text, |decimal| decimal.to_string())
            }
            _ if end.is_zero() => "0".into(),
            _ => end.to_string(),
        };
        let ends = format!("[{}, {}]", end(lo, Round::Down), end(hi, Round::Up));
        let interval_text = match interval.validity() {
            Validity::Undefined => "undefined".into(),
            Validity::Doubtful => ends + " if defined",
            Validity::Defined if interval.is_point() => ends + " exact",
            Validity::Defined if interval.is_immovable() => ends + " immovable",
            Validity::Defined => ends,
        };
        Self { node, bits: interval.precision(), interval: interval_text }
    }
}

/// The status of an outcome, and its value if it has one.
pub fn outcome_text(core: &Core, outcome: Outcome) -> (&'static str, Option<String>) {
    let value = if let Outcome::Value(value) = outcome { Some(value) } else { None };
    (status(outcome), value.map(|value| shortest_text(core.format(), core.format().round(value))))
}

pub fn status(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Value(_) => "ok",
        Outcome::Invalid => "invalid",
        Outcome::Unknown => "unknown",
        Outcome::Excluded => "excluded",
    }
}

pub fn trace(core: &Core, point: &[f64], strategy: Strategy, rounding: Rounding) -> Trace {
    let graph = core.body();
    let mut evaluator = Evaluator::with(&Program::new(core), strategy, rounding);
    let mut constants: Vec<_> = evaluator.constants().iter().map(|(node, value)| Step::new(*node, value)).collect();
    let (mut passes, mut wanted, mut is_simplified) = (Vec::<Vec<Step>>::new(), None, false);
    let outcome = evaluator.eval_observed(point, &mut |event| match event {
        Event::Pass(_) => passes.push(std::mem::take(&mut constants)),
        Event::Computed(node, value) => {
            passes.last_mut().into_iter().for_each(|pass| pass.push(Step::new(node, value)))
        }
        Event::Stopped(bits) => wanted = Some(bits).filter(|&bits| bits > 0),
        Event::Simplified => is_simplified = true,
        Event::Judged => {}
    })[0];
    for pass in &mut passes {
        // An argument is always exact, and so is a literal like 2.
        pass.retain(|step| matches!(graph.nodes[step.node], Node::Apply(..)) || !step.interval.ends_with("exact"));
        pass.sort_by_key(|step| step.node);
    }

    let (mut names, mut nodes, mut count) = (Vec::<String>::new(), Vec::new(), 0);
    for node in &graph.nodes {
        let (name, definition) = match *node {
            Node::Argument(position) => (core.arguments()[position as usize].clone(), None),
            Node::Literal(index) => (abridged(&write_number(&graph.literals[index as usize])), None),
            Node::Apply(op, _) if op.arity() == 0 => (op.name().into(), None),
            Node::Apply(op, _) => {
                let operands: Vec<_> = node.operands().iter().map(|&id| names[id as usize].as_str()).collect();
                count += 1;
                (format!("t{count}"), Some(format!("({} {})", op.name(), operands.join(" "))))
            }
        };
        nodes.push(definition.map_or(name.clone(), |definition| format!("{name} = {definition}")));
        names.push(name);
    }
    let (status, value) = outcome_text(core, outcome);
    Trace { nodes, passes, wanted, is_simplified, result: value.unwrap_or(status.into()) }
}
