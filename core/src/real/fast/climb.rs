//! Passes in big balls, each over the nodes that the plan names.

use std::collections::HashMap;

use super::ball::{Ball, Big, Lost, SMALL_BITS, Small};
use super::{Fast, Observer, apply_big, cost, functions};
use crate::real::graph::{Graph, Node};
use crate::real::op::Op;
use crate::real::work::{self, Budget};

impl Fast {
    /// Makes up to so many passes, and says whether every output is then settled.
    pub(super) fn climb(&mut self, most: u32, budget: &mut Budget, observer: &mut Observer) -> bool {
        let size = self.small.len();
        for _ in 0..most {
            if !self.plan_pass(budget) {
                break;
            }
            self.passes += 1;
            // The nodes that are not reached keep their earlier balls, which still hold.
            let is_unpaid =
                |&index: &usize| self.plan.pending(index).is_some_and(|bits| !self.refine(index, bits, budget));
            let reached = (0..size).find(is_unpaid).unwrap_or(size);
            self.report(observer, |index| Some(self.plan.bits(index)).filter(|&bits| bits != 0 && index < reached));
            if self.judge() {
                return true;
            }
            if reached < size {
                self.plan.end();
            }
        }
        false
    }

    /// Computes a node again, to `bits`, from the best values of its operands. Says whether the budget covered that.
    fn refine(&mut self, index: usize, bits: u32, budget: &mut Budget) -> bool {
        let (op, ids) = match self.graph.nodes[index] {
            Node::Apply(op, ids) => (op, ids.map(|id| id as usize)),
            Node::Literal(literal) => {
                let value = &self.graph.literals[literal as usize];
                let is_paid = budget.pay(work::of_literal(value, bits));
                if is_paid {
                    self.big[index] = Some(Ok(Big::literal(value, bits)));
                }
                return is_paid;
            }
            Node::Argument(_) => return true,
        };
        // A constant's first value is kept for the next point.
        let may_be_small = bits <= SMALL_BITS && !self.is_constant[index];
        if may_be_small && self.plan.reads_few_bits(index) {
            let mut operands = [Err(Lost::Wide); 3];
            for (operand, &id) in operands.iter_mut().zip(&ids[..op.arity()]) {
                *operand = self.small_view(id);
            }
            if !budget.pay(cost::of(op, operands.each_ref(), bits)) {
                return false;
            }
            let value = functions::apply(op, operands.each_ref(), bits).and_then(Small::in_range);
            if value.is_ok() {
                (self.small[index], self.big[index]) = (value, None);
                return true;
            }
        }
        for &id in &ids[..op.arity()] {
            self.big[id].get_or_insert_with(|| self.small[id].as_ref().map(Big::from).map_err(|lost| *lost));
        }
        let operands = ids.map(|id| self.big[id].as_ref().unwrap_or(&Err(Lost::Wide)));
        if !budget.pay(cost::of(op, operands, bits)) {
            return false;
        }
        self.big[index] = Some(match (op, operands[0]) {
            // A long angle needs long arithmetic only until it is reduced.
            (Op::Sin | Op::Cos | Op::Tan, Ok(angle)) if may_be_small && angle.upper() > 0 => {
                let split = angle
                    .split_turns(128)
                    .and_then(|(quadrant, rest)| Ok((quadrant, rest.to_small().or(Err(Lost::Wide))?)));
                (self.small[index], self.big[index]) = (functions::wave(op, split, bits), None);
                return true;
            }
            (Op::Sin | Op::Cos, Ok(angle))
                if let Some(&twin) = self.twins.get(&index)
                    && let Some(twin_bits) = self.plan.pending(twin).filter(|&twin_bits| twin_bits <= 2 * bits)
                    && let bits = bits.max(twin_bits)
                    && budget.pay(cost::of(op, operands, bits) - cost::of(op, operands, self.plan.bits(index)))
                    && let Ok([Some(sin), Some(cos)]) = functions::waves(angle.split_turns(bits), [true; 2], bits) =>
            {
                let (own, other) = if op == Op::Sin { (sin, cos) } else { (cos, sin) };
                self.big[twin] = Some(Ok(other));
                self.plan.mark_done(twin);
                Ok(own)
            }
            _ => apply_big(op, operands, bits),
        });
        true
    }
}

/// For each sine or cosine, a later node that is the other of the two on the same angle.
pub fn twins(graph: &Graph) -> HashMap<usize, usize> {
    let mut first = HashMap::new();
    let waves = graph.nodes.iter().enumerate().filter(|(_, node)| matches!(node, Node::Apply(Op::Sin | Op::Cos, _)));
    waves.filter_map(|(index, node)| Some((first.insert(node.operands()[0], index)?, index))).collect()
}
