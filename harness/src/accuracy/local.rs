//! Which operation of a formula is at fault, by Herbie's local error: round the operation's true operands, apply it in
//! floats, and measure that against its true result.

use lastbit_core::real::audit::{Builder, Id, Node, Op};
use lastbit_core::real::{Core, Evaluator, Outcome, Program};
use rayon::prelude::*;

use super::record::bits_of_error;
use crate::subject::in_floats;
use crate::words::abridged;

/// Each node becomes a core of its own, so the work grows as the square of their number.
const MAX_NODES: usize = 2000;
/// A correctly rounded operation on rounded operands has about a third of a bit, so less than this is nobody's fault.
const LEAST_BITS: f64 = 1.0;

/// The operation with the most local error, and its mean bits of that.
pub fn blame(core: &Core, points: &[Vec<f64>]) -> Option<(String, f64)> {
    let (graph, format) = (Some(core.body()).filter(|graph| graph.nodes.len() <= MAX_NODES)?, core.format());
    // A graph has no two nodes alike, so its copy has them in the same places.
    let mut builder = Builder::default();
    for node in &graph.nodes {
        match *node {
            Node::Argument(position) => builder.argument(position as usize),
            Node::Literal(position) => builder.literal(&graph.literals[position as usize]),
            Node::Apply(op, _) => builder.apply(op, node.operands()),
        };
    }
    let parts: Vec<_> = (0..graph.nodes.len()).map(|id| core.with_body(builder.finish(&[id as Id]))).collect();
    let program = Program::with_outputs(&parts[0], &parts[1..]);

    let errors = |evaluator: &mut Evaluator, point: &Vec<f64>| {
        let outcomes = evaluator.eval_outputs(point);
        let value = |id: Id| if let Outcome::Value(value) = outcomes[id as usize] { Some(value) } else { None };
        let (mut is_used, mut errors) = (vec![false; parts.len()], vec![0.0; parts.len()]);
        is_used[graph.outputs[0] as usize] = true;
        for (id, node) in graph.nodes.iter().enumerate().rev() {
            let (&Node::Apply(op, ids), true) = (node, is_used[id]) else { continue };
            let taken = [ids[0], if value(ids[0]) == Some(1.0) { ids[1] } else { ids[2] }];
            if op == Op::If { &taken[..] } else { node.operands() }.iter().for_each(|&id| is_used[id as usize] = true);
            let operands = node.operands().iter().map(|&id| value(id)).collect::<Option<Vec<_>>>();
            if let (Some(operands), Some(right)) = (operands, value(id as Id)) {
                errors[id] = bits_of_error(format, format.round(in_floats(op, &operands, format)), format.round(right));
            }
        }
        errors
    };
    let all: Vec<_> = points.par_iter().map_init(|| Evaluator::new(&program), errors).collect();
    let mean = |id: usize| all.iter().map(|errors| errors[id]).sum::<f64>() / all.len() as f64;
    let (id, bits) = (0..parts.len())
        .map(|id| (id, mean(id)))
        .filter(|own| own.1 >= LEAST_BITS)
        .max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some((abridged(&body_text(&parts[id])), bits))
}

/// A core's text without its header.
pub fn body_text(core: &Core) -> String {
    let mut builder = Builder::default();
    let zero = builder.literal(0);
    let (header, text) = (core.with_body(builder.finish(&[zero])).to_string(), core.without_precondition().to_string());
    let header = header.strip_suffix("0)").unwrap_or_default();
    text.rsplit_once(header).map_or(&*text, |(_, body)| &body[..body.len() - ")".len()]).into()
}
