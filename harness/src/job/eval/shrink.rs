//! Smaller expressions, and simpler points.

use std::sync::Arc;

use lastbit_core::real::Core;
use lastbit_core::real::audit::{Builder, Id, Node, Op, Type};

use crate::job::{Case, floats};

/// Expressions with more nodes keep their shape.
const MAX_NODES: usize = 300;

pub fn simpler(core: &Arc<Core>, point: &[f64]) -> Vec<Case> {
    let format = core.format();
    let mut cases: Vec<_> =
        smaller_cores(core).into_iter().map(|core| Case::Eval { core: Arc::new(core), point: point.into() }).collect();
    for (position, &value) in point.iter().enumerate().take(MAX_NODES) {
        for bits in floats::simpler(format, format.round(value)) {
            let mut point = point.to_vec();
            point[position] = format.to_f64(bits);
            cases.push(Case::Eval { core: core.clone(), point });
        }
    }
    cases
}

/// Each real subexpression alone, and the whole with each real node replaced by an operand of its own.
fn smaller_cores(core: &Core) -> Vec<Core> {
    let graph = core.body();
    if graph.nodes.len() > MAX_NODES || !core.is_unrolled() {
        return Vec::new();
    }
    let mut is_real = Vec::new();
    for node in &graph.nodes {
        is_real.push(match *node {
            Node::Apply(Op::If, [_, branch, _]) => is_real[branch as usize],
            Node::Apply(op, _) => op.result_type() == Type::Real,
            Node::Argument(_) | Node::Literal(_) => true,
        });
    }
    let replace = |old: Id, new: Id| {
        let mut changed = graph.clone();
        for id in
            changed.nodes.iter_mut().flat_map(Node::operands_mut).chain(&mut changed.outputs).filter(|id| **id == old)
        {
            *id = new;
        }
        let mut builder = Builder::default();
        let arguments: Vec<_> = (0..core.arguments().len()).map(|position| builder.argument(position)).collect();
        let output = builder.inline(&changed, &arguments);
        core.with_body(builder.finish(&[output]))
    };
    let real = |id: &Id| is_real[*id as usize];
    let mut cores = Vec::new();
    for id in (0..graph.nodes.len() as Id).filter(real) {
        cores.push(replace(graph.outputs[0], id));
        cores.extend(
            graph.nodes[id as usize].operands().iter().copied().filter(real).map(|operand| replace(id, operand)),
        );
    }
    cores
}
