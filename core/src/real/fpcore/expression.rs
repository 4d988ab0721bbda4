//! A core's precondition or body: its script, and the graph of that if one serves every point.

use std::sync::Arc;

use super::Core;
use super::script::{Length, Parameter, Script};
use super::unroll::{Steering, Unrolling, Value};
use crate::real::fast::Steersman;
use crate::real::graph::{Builder, Graph};
use crate::real::op::{Op, Type};

/// An array argument has this length wherever the core leaves it open and nothing else gives one, as in a sweep.
const USUAL_LENGTH: usize = 3;

#[derive(Clone, Debug)]
pub struct Expression {
    pub script: Arc<Script>,
    /// It has an output for each element. Unless the script `is_unrolled`, it is one that no evaluator can settle.
    pub graph: Arc<Graph>,
    pub is_unrolled: bool,
    /// The lengths of its value, if they are the same at every point.
    pub lengths: Option<Vec<usize>>,
}

impl Parameter {
    pub fn usual_lengths(&self) -> Vec<usize> {
        self.lengths
            .iter()
            .map(|length| if let Length::Fixed(length) = length { *length } else { USUAL_LENGTH })
            .collect()
    }
}

impl Expression {
    /// One that is not unrolled.
    pub fn new(script: Arc<Script>) -> Self {
        let mut graph = Builder::default();
        let infinity = graph.apply(Op::Infinity, &[]);
        let unknown = graph.apply(Op::Sub, &[infinity; 2]);
        let output = if script.result.element == Type::Real { unknown } else { graph.apply(Op::IsInf, &[unknown]) };
        let lengths = script.result.lengths.iter().copied().collect();
        Self { script, graph: Arc::new(graph.finish(&[output])), is_unrolled: false, lengths }
    }

    /// The graph and the lengths of its value, for a core's arguments. An array that is empty or undefined counts as one
    /// undefined number.
    pub fn unroll(&self, core: &Core, steering: &mut dyn Steering) -> Option<(Graph, Vec<usize>)> {
        let mut unrolling = Unrolling::new(steering);
        let mut ids: Vec<_> = match &core.values {
            Some(values) => values.iter().map(|value| unrolling.graph.inline(value, &[])).collect(),
            None => (0..core.arguments.len()).map(|position| unrolling.graph.argument(position)).collect(),
        };
        ids.reverse();
        let argument = |lengths: &Vec<usize>| {
            let count: usize = lengths.iter().product();
            Value::new(lengths.clone(), ids.drain(ids.len() - count..).rev().collect())
        };
        let arguments = core.lengths.iter().map(argument).collect();
        let (value, kind) = (unrolling.run(&self.script, core.context, arguments)?, self.script.result.element);
        let value = if kind == Type::Real { value.at(&core.element).unwrap_or(Value::Undefined) } else { value };
        let (lengths, outputs) = match value.parts().filter(|(_, elements)| !elements.is_empty()) {
            Some((lengths, elements)) => (lengths.into(), elements.to_vec()),
            None => (Vec::new(), vec![unrolling.node(&Value::Undefined, kind)]),
        };
        Some((unrolling.graph.finish(&outputs), lengths))
    }

    /// With the one graph that it has at the points that `steering` stands for, if there is one.
    pub fn steered(&self, core: &Core, steering: &mut dyn Steering) -> Option<Self> {
        let (graph, lengths) = self.unroll(core, steering)?;
        Some(Self { script: self.script.clone(), graph: Arc::new(graph), is_unrolled: true, lengths: Some(lengths) })
    }

    /// Unrolled for every point, if no count depends on the point and the allowance covers it.
    pub fn for_any_point(&self, core: &Core, allowance: &mut usize) -> Self {
        let mut steersman = Steersman::for_any_point(self.script.is_plain, allowance);
        self.steered(core, &mut steersman).unwrap_or_else(|| {
            let mut rolled = Self::new(self.script.clone());
            let taken = if self.script.result.element == Type::Real { core.element.len() } else { 0 };
            rolled.lengths = self.script.result.lengths[taken..].iter().copied().collect();
            rolled
        })
    }
}
