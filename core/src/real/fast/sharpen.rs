//! Two more passes in small balls, for a point on which the first pass lost too much. Each can only narrow a node's ball.

use super::ball::{Ball, Lost, Small, Value};
use super::functions::as_ball;
use super::identities::{self, Gain, Identity};
use super::near::{Heads, Split};
use super::{Fast, cost, counted_first_value};
use crate::real::graph::Node;
use crate::real::op::Op;
use crate::real::work::Budget;

/// A ball with so many good bits has lost no more than its functions' own errors, and is not worked out again.
const SHARP_BITS: i64 = 90;
/// Heads are looked up one by one, so the pass takes the square of a graph's size. At this size that is a millisecond.
const MAX_NEAR_NODES: usize = 1000;
/// A node takes up to so many operations on heads and tails, each about as long as one in the first pass.
const NEAR_OPERATIONS: u64 = 16;

/// What the two passes keep from point to point. None of it bears on an answer.
#[derive(Default)]
pub struct Sharpening {
    /// Found when they are first needed.
    identities: Option<Vec<Identity>>,
    /// For each node, whether the last pass narrowed its ball.
    pub has_changed: Vec<bool>,
    heads: Heads,
    splits: Vec<Option<Split>>,
}

fn is_sharp(value: &Value<Small>) -> bool {
    value.as_ref().map_or_else(|lost| matches!(lost, Lost::Undefined), |ball| ball.accuracy() >= SHARP_BITS)
}

fn is_defined(value: &Value<Small>) -> bool {
    matches!(value, Ok(_) | Err(Lost::Far(_)))
}

/// Of two values of one node, keeps the one that says more, and tells whether that is the new one.
fn narrow(old: &mut Value<Small>, new: Value<Small>) -> bool {
    let is_narrower = match (&*old, &new) {
        (Err(Lost::Undefined), _) | (_, Err(Lost::Wide | Lost::Beyond)) => false,
        (Err(Lost::Wide | Lost::Beyond), _) | (_, Err(Lost::Undefined)) => true,
        (Ok(old), Ok(new)) => {
            !old.is_exact() && (new.is_exact() || new.upper() - new.accuracy() < old.upper() - old.accuracy())
        }
        (Ok(old), Err(Lost::Far(_))) => old.sign().is_none(),
        (Err(Lost::Far(_)), new) => new.as_ref().is_ok_and(|new| new.span().is_some()),
    };
    if is_narrower {
        *old = new;
    }
    is_narrower
}

impl Fast {
    /// Tries the graph's identities, and computes again what depends on them. Says whether any ball became narrower.
    pub(super) fn pass_of_identities(&mut self, budget: &mut Budget) -> bool {
        let Sharpening { identities, has_changed, .. } = &mut self.sharpening;
        let identities = identities.get_or_insert_with(|| identities::find(&self.graph, &self.is_constant));
        let Some(first) = identities.first().map(|identity| identity.node) else { return false };
        let mut identities = identities.iter_mut().peekable();
        has_changed.clear();
        has_changed.resize(self.small.len(), false);
        for (index, &node) in self.graph.nodes.iter().enumerate().skip(first) {
            if node.operands().iter().any(|&id| has_changed[id as usize]) {
                let value = counted_first_value(node, &self.small, &[], budget);
                has_changed[index] = narrow(&mut self.small[index], value);
            }
            while let Some(identity) = identities.next_if(|identity| identity.node == index) {
                let is_wanted = match (identity.gain, &self.small[index]) {
                    (Gain::IsExact, value) => value.as_ref().is_ok_and(|ball| !ball.is_exact()),
                    (_, value) => {
                        !is_sharp(value) && node.operands().iter().all(|&id| is_defined(&self.small[id as usize]))
                    }
                };
                if is_wanted && budget.pay(identity.steps() as u64 * cost::in_small_balls(Op::Pow)) {
                    let value = identity.value(&self.small);
                    has_changed[index] |= narrow(&mut self.small[index], value);
                }
            }
        }
        has_changed.contains(&true)
    }

    /// Evaluates in heads and tails, and says whether any ball became narrower. The pass that does not take series is made
    /// only if the one that does had a choice.
    pub(super) fn pass_of_tails(&mut self, takes_series: bool, budget: &mut Budget) -> bool {
        let Sharpening { heads, splits, has_changed, .. } = &mut self.sharpening;
        let size = self.small.len();
        let is_paid = || budget.pay(size as u64 * NEAR_OPERATIONS * cost::in_small_balls(Op::Pow));
        if size > MAX_NEAR_NODES || !(takes_series || heads.has_second_chance()) || !{ is_paid }() {
            return false;
        }
        heads.begin(takes_series);
        splits.clear();
        has_changed.clear();
        for (index, &node) in self.graph.nodes.iter().enumerate() {
            let mut value = self.small[index];
            let split = match node {
                Node::Apply(op, ids) if op.arity() > 0 => split(heads, op, ids.map(|id| &splits[id as usize]), &value),
                _ => None,
            };
            let mut is_narrower = split.is_some_and(|split| narrow(&mut value, split.whole.in_range()));
            if split.is_none() && node.operands().iter().any(|&id| has_changed[id as usize]) {
                is_narrower = narrow(&mut value, counted_first_value(node, &self.small, &[], budget));
            }
            // A head and a tail are no use where they cancel each other.
            let split = split.filter(|split| is_narrower || is_sharp(&Ok(split.whole)) || !is_sharp(&value));
            splits.push(split.or_else(|| Some(heads.plain(as_ball(&value).ok()?))));
            // A constant's first value is kept for the next point.
            has_changed.push(is_narrower && !self.is_constant[index] && !is_sharp(&self.small[index]));
            if has_changed[index] {
                self.small[index] = value;
            }
            if heads.is_hopeless {
                has_changed.resize(size, false);
                break;
            }
        }
        has_changed.contains(&true)
    }
}

/// One operator on heads and tails. `known` is its value so far.
fn split(heads: &mut Heads, op: Op, [x, y, z]: [&Option<Split>; 3], known: &Value<Small>) -> Option<Split> {
    let x = x.as_ref()?;
    if op == Op::If {
        return *if x.whole.sign()?.is_eq() { z } else { y };
    }
    if let (Op::Cbrt | Op::Exp | Op::Log | Op::Sin | Op::Cos | Op::Tan | Op::Atan, Ok(ball)) = (op, known)
        && is_sharp(known)
    {
        heads.remember(op, x, *ball);
    }
    let y = if op.arity() > 1 { y.as_ref()? } else { x };
    heads.apply(op, [x, y, if op.arity() > 2 { z.as_ref()? } else { x }])
}
