//! From a failing case to a simpler one that fails the same way.

use std::sync::Arc;

use anyhow::Result;
use lastbit_core::Format;
use lastbit_core::real::Core;
use lastbit_core::real::audit::{Builder, Id, Node, Op, Type};

use super::Kind;
use super::judge::{Expected, Judgement, expect, judge, without_answer};
use crate::case::{Case, Reply, Style};
use crate::oracle::Decimal;
use crate::subject::{Subject, shortest_text};

/// The most cases that shrinking one finding may try.
const MAX_TRIES: usize = 2000;
/// Expressions with more nodes keep their shape.
const MAX_NODES: usize = 300;

/// Lower is simpler: about how much a person must read.
pub fn complexity(case: &Case) -> u64 {
    let text = |text: &str| text.bytes().map(|byte| 16 + u64::from(byte != b'0') + u64::from(byte > b'1')).sum::<u64>();
    let float = |format: Format, bits| {
        let decimal = Decimal::read(&shortest_text(format, bits));
        decimal.map_or(0, |decimal| text(&decimal.to_string()) + u64::from((decimal.point.unsigned_abs() + 1).ilog2()))
    };
    // What is wrong in a double interests more people than what is wrong in a narrower format.
    let narrowness = 64 * u64::from(64 - case.format().width());
    narrowness
        + match case {
            Case::Parse { text: number, .. } => text(number),
            Case::Print { format, bits, .. } => float(*format, *bits) + 4 * case.length() as u64,
            Case::Eval { core, point } => {
                let format = core.format();
                400 * core.body().nodes.len() as u64
                    + point.iter().map(|&x| float(format, format.round(x))).sum::<u64>()
            }
        }
}

/// A simpler case with the same kind of fault, if one is found, with its right answer and the subject's.
pub fn shrink(subject: &mut dyn Subject, mut case: Case, kind: Kind) -> Result<Option<(Case, Expected, Reply)>> {
    subject.forgive();
    let (mut best, mut tries) = (None, 0..MAX_TRIES);
    'simpler: loop {
        let bound = complexity(&case);
        let mut candidates: Vec<_> = candidates(&case).into_iter().map(|other| (complexity(&other), other)).collect();
        candidates.retain(|&(complexity, _)| complexity < bound);
        candidates.sort_by_key(|&(complexity, _)| complexity);
        for ((_, candidate), _) in candidates.into_iter().zip(&mut tries) {
            let reply = subject.answer(std::slice::from_ref(&candidate))?.remove(0);
            if without_answer(&candidate, &reply).is_some_and(|judgement| judgement != Judgement::Wrong(kind)) {
                continue;
            }
            let expected = expect(&candidate);
            if judge(&candidate, &expected, &reply, subject.rounding()) == Judgement::Wrong(kind) {
                case = candidate.clone();
                best = Some((candidate, expected, reply));
                continue 'simpler;
            }
        }
        return Ok(best);
    }
}

fn candidates(case: &Case) -> Vec<Case> {
    match *case {
        Case::Parse { format, ref text } => {
            simpler_texts(text).into_iter().map(|text| Case::Parse { format, text }).collect()
        }
        Case::Print { format, bits, style } => {
            let fewer = |count: usize| [0, 1, 2, count / 2, count.saturating_sub(1), count];
            let styles: Vec<_> = match style {
                Style::Shortest => vec![style],
                Style::Digits(count) => fewer(count).map(|count| Style::Digits(count.max(1))).into(),
                Style::Places(count) => fewer(count).map(Style::Places).into(),
            };
            let floats = simpler_floats(format, bits).into_iter().chain([bits]);
            floats.flat_map(|bits| styles.iter().map(move |&style| Case::Print { format, bits, style })).collect()
        }
        Case::Eval { ref core, ref point } => {
            let format = core.format();
            let mut cases: Vec<_> = smaller_cores(core)
                .into_iter()
                .map(|core| Case::Eval { core: Arc::new(core), point: point.clone() })
                .collect();
            for (position, &value) in point.iter().enumerate().take(MAX_NODES) {
                for bits in simpler_floats(format, format.round(value)) {
                    let mut point = point.clone();
                    point[position] = format.to_f64(bits);
                    cases.push(Case::Eval { core: core.clone(), point });
                }
            }
            cases
        }
    }
}

/// The number laid out plainly, and with stretches of it left out or made zeros.
fn simpler_texts(text: &str) -> Vec<String> {
    let mut texts: Vec<_> = Decimal::read(text).map(|decimal| decimal.to_string()).into_iter().collect();
    let mut length = text.len().next_power_of_two() / 2;
    while length > 0 && text.is_ascii() {
        // Of short stretches in a long text, only some evenly spaced ones.
        for start in (0..text.len()).step_by(length.max(text.len() / 32)).chain([text.len() - length]) {
            let (before, rest) = text.split_at(start);
            let (stretch, after) = rest.split_at(length.min(rest.len()));
            texts.push([before, after].concat());
            texts.push([before, &stretch.replace(|c: char| c.is_ascii_digit(), "0"), after].concat());
        }
        length /= 2;
    }
    texts.retain(|text| Decimal::read(text).is_some());
    texts
}

fn simpler_floats(format: Format, bits: u64) -> Vec<u64> {
    let value = format.to_f64(bits);
    let mut values = vec![0.0, 1.0, 2.0, 0.5, -1.0, value.abs(), value.fract()];
    values.extend((0..16).filter_map(|places| format!("{value:.places$e}").parse::<f64>().ok()));
    values.extend([1, 2, 10, 100].into_iter().flat_map(|n| [value * 2_f64.powi(n), value / 2_f64.powi(n)]));
    values.extend([1, 3, 10, 100].into_iter().flat_map(|n| [value * 10_f64.powi(n), value / 10_f64.powi(n)]));
    let floats = values.into_iter().map(|value| format.round(value));
    floats.filter(|&bits| format.to_f64(bits).is_finite()).collect()
}

/// Each real subexpression alone, and the whole with each real node replaced by an operand of its own.
fn smaller_cores(core: &Core) -> Vec<Core> {
    let graph = core.body();
    if graph.nodes.len() > MAX_NODES {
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
