//! A core as one line of FPCore. What is used twice is named by `let*`, so the text is as small as the graph. A loop that
//! is run at each point is written as it was read.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use super::Core;
use super::expression::Expression;
use super::literal::write_number;
use super::properties::PRECISIONS;
use super::script::Length;
use crate::real::graph::{Graph, Id, Node};
use crate::real::op::Op;
use crate::{Direction, Format};

impl Display for Core {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rolled = self.expressions().filter(|expression| !expression.is_unrolled);
        let (mut pending, mut callees) = (Vec::from_iter(rolled.flat_map(|own| &own.script.callees)), BTreeMap::new());
        while let Some(callee) = pending.pop() {
            pending.extend(
                callees.insert(callee.offset, &callee.text).is_none().then_some(&callee.callees).into_iter().flatten(),
            );
        }
        callees.values().try_for_each(|text| write!(f, "{text} "))?;

        let precision = |format| PRECISIONS.iter().find(|entry| entry.1 == format).map_or("", |entry| entry.0);
        let names = self.written_arguments();
        let arguments = names.iter().zip(&self.argument_formats).map(|(name, &format)| {
            if format == self.format() { name.clone() } else { format!("(! :precision {} {name})", precision(format)) }
        });
        write!(f, "(FPCore ({}) ", arguments.collect::<Vec<_>>().join(" "))?;
        if self.format() != Format::F64 {
            write!(f, ":precision {} ", precision(self.format()))?;
        }
        if self.direction() != Direction::NearestEven {
            write!(f, ":round {} ", self.direction())?;
        }
        if let Some(precondition) = &self.precondition {
            write!(f, ":pre {} ", self.text(precondition, &names, &[]))?;
        }
        write!(f, "{})", self.text(&self.body, &names, &self.element))
    }
}

impl Core {
    /// Names that FPCore can have, so the element `A[1][2]` is `A@1@2`. Any subject can read a core with those.
    pub(in crate::real) fn written_arguments(&self) -> Vec<String> {
        self.arguments.iter().map(|name| name.replace('[', "@").replace(']', "")).collect()
    }

    fn text(&self, expression: &Expression, names: &[String], element: &[usize]) -> String {
        if expression.is_unrolled {
            return self.of_graph(&expression.graph, names, expression.lengths.as_deref().unwrap_or_default());
        }
        let values =
            self.values.as_ref().map(|all| all.iter().map(|value| self.of_graph(value, &[], &[])).collect::<Vec<_>>());
        let (mut leaves, mut bindings) = (values.as_deref().unwrap_or(names), BTreeMap::new());
        for (parameter, lengths) in expression.script.parameters.iter().zip(&self.lengths) {
            let own = leaves.split_off(..lengths.iter().product()).unwrap_or_default();
            bindings.insert(&parameter.name, nested(lengths, own.to_vec()));
            for (length, &given) in parameter.lengths.iter().zip(lengths) {
                bindings.extend(if let Length::Named(name) = length { Some((name, given.to_string())) } else { None });
            }
        }
        let bindings: Vec<_> = bindings
            .iter()
            .filter(|(name, value)| **name != *value)
            .map(|(name, value)| format!("[{name} {value}]"))
            .collect();
        let text = &expression.script.text;
        let text = if bindings.is_empty() { text.clone() } else { format!("(let ({}) {text})", bindings.join(" ")) };
        let indices: String = element.iter().map(|index| format!(" {index}")).collect();
        if element.is_empty() { text } else { format!("(ref {text}{indices})") }
    }

    fn of_graph(&self, graph: &Graph, arguments: &[String], lengths: &[usize]) -> String {
        let names = Names::new(graph, arguments);
        let bindings: Vec<_> =
            names.shared().map(|id| format!("[{} {}]", names.of(id).unwrap_or_default(), names.written(id))).collect();
        let outputs = graph.outputs.iter().map(|&id| names.of(id).unwrap_or_else(|| names.written(id).to_string()));
        let value = nested(lengths, outputs.collect());
        let text = if bindings.is_empty() { value } else { format!("(let* ({}) {value})", bindings.join(" ")) };
        // In another direction, `nearbyint` would be read back as another operator.
        let has_nearest = || graph.nodes.iter().any(|node| matches!(node, Node::Apply(Op::Nearbyint, _)));
        if self.direction() != Direction::NearestEven && has_nearest() {
            format!("(! :round nearestEven {text})")
        } else {
            text
        }
    }
}

/// An array of these lengths and elements.
fn nested(lengths: &[usize], elements: Vec<String>) -> String {
    let rows = |parts: Vec<String>, &length: &usize| {
        parts.chunks(length.max(1)).map(|row| format!("(array {})", row.join(" "))).collect()
    };
    lengths.iter().rev().fold(elements, rows).pop().unwrap_or("(array)".into())
}

/// The names of a graph's arguments, and of the nodes that it uses twice.
pub struct Names<'a> {
    pub graph: &'a Graph,
    pub arguments: &'a [String],
    /// Starts the name of every shared node, and of no argument.
    prefix: String,
    is_shared: Vec<bool>,
}

impl<'a> Names<'a> {
    pub fn new(graph: &'a Graph, arguments: &'a [String]) -> Self {
        let mut uses = vec![0_usize; graph.nodes.len()];
        graph.nodes.iter().flat_map(Node::operands).chain(&graph.outputs).for_each(|&id| uses[id as usize] += 1);
        let is_long = |node: &Node| match *node {
            Node::Literal(index) => write_number(&graph.literals[index as usize]).len() > 40,
            _ => !node.operands().is_empty(),
        };
        let is_shared = graph.nodes.iter().zip(uses).map(|(node, uses)| uses > 1 && is_long(node)).collect();
        let mut prefix = String::from("t");
        while arguments.iter().any(|name| name.strip_prefix(&prefix).is_some_and(|rest| rest.parse::<u64>().is_ok())) {
            prefix.push('_');
        }
        Self { graph, arguments, prefix, is_shared }
    }

    pub fn shared(&self) -> impl Iterator<Item = Id> {
        (0..self.is_shared.len() as Id).filter(|&id| self.is_shared[id as usize])
    }

    pub fn of(&self, id: Id) -> Option<String> {
        self.is_shared[id as usize].then(|| format!("{}{id}", self.prefix))
    }

    /// A node in FPCore, with the shared ones below it by name.
    fn written(&self, root: Id) -> impl Display {
        fmt::from_fn(move |f| {
            // None closes a list.
            let mut pending = vec![Some(root)];
            while let Some(next) = pending.pop() {
                let Some(id) = next else {
                    f.write_str(")")?;
                    continue;
                };
                f.write_str(if id == root { "" } else { " " })?;
                match &self.graph.nodes[id as usize] {
                    _ if let Some(name) = self.of(id).filter(|_| id != root) => f.write_str(&name)?,
                    Node::Argument(position) => f.write_str(&self.arguments[*position as usize])?,
                    Node::Literal(index) => f.write_str(&write_number(&self.graph.literals[*index as usize]))?,
                    Node::Apply(op, _) if op.arity() == 0 && !self.arguments.iter().any(|name| name == op.name()) => {
                        f.write_str(op.name())?;
                    }
                    // A constant that an argument shadows is written as a call.
                    node @ Node::Apply(op, _) => {
                        write!(f, "({}", op.name())?;
                        pending.extend([None].into_iter().chain(node.operands().iter().rev().copied().map(Some)));
                    }
                }
            }
            Ok(())
        })
    }
}
