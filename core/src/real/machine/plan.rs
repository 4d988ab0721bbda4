//! The precision of each node in the next pass, and which nodes that pass repeats.
//! This decides speed only: soundness comes from the intervals.

use super::Machine;
use super::amplification::extra_bits;
use crate::real::discretization::{Discretization, Progress};
use crate::real::graph::{Graph, Node};
use crate::real::limits::MAX_SPECIAL_PRECISION;
use crate::real::op::Op;
use crate::real::work::{self, Budget};

/// Bits beyond the format's that `tuned` gives an output.
const OUTPUT_MARGIN: u32 = 20;
/// Bits beyond its user's that `tuned` gives an operand, before amplification.
const OPERAND_MARGIN: u32 = 5;
/// The margins of a deep expression add up to no more than this in the first pass.
const MAX_FIRST_PRECISION: u32 = 256;
/// The guess, after the first pass, at a number of bits that the intervals cannot tell. It doubles with each pass.
const FIRST_SLACK: i64 = 512;
const MAX_TUNED_PASSES: u32 = 5;

/// How precision rises from pass to pass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Schedule {
    /// Each node gets what its users need, by the exponent tricks of Yadrov and Panchekha.
    Tuned,
    /// All nodes get the same, doubled each time.
    Uniform,
}

impl Schedule {
    pub(super) fn first_precisions(self, graph: &Graph, outputs: &[Discretization]) -> Vec<u32> {
        let mut precisions = vec![0; graph.nodes.len()];
        if self == Schedule::Uniform {
            precisions.fill(first_uniform_precision(outputs));
        }
        for (output, &id) in outputs.iter().zip(&graph.outputs).filter(|_| self == Schedule::Tuned) {
            precisions[id as usize] = precisions[id as usize].max(output.format().precision() + OUTPUT_MARGIN);
        }
        for (index, node) in graph.nodes.iter().enumerate().rev() {
            if let Node::Argument(_) = node {
                precisions[index] = precisions[index].max(f64::MANTISSA_DIGITS);
            }
            let bits = (precisions[index] + OPERAND_MARGIN).min(MAX_FIRST_PRECISION);
            for &operand in node.operands().iter().filter(|_| self == Schedule::Tuned) {
                precisions[operand as usize] = precisions[operand as usize].max(bits);
            }
        }
        precisions
    }
}

fn first_uniform_precision(outputs: &[Discretization]) -> u32 {
    outputs.iter().map(|output| output.format().precision() + 10).max().unwrap_or(0)
}

impl Machine {
    /// Fills `wanted` and `repeat`. The error is the precision that was out of reach, or 0 if passes or work
    /// have run out.
    pub(super) fn plan(&mut self, budget: &mut Budget) -> Result<(), u64> {
        if !budget.pay(work::PLANNING * self.registers.len() as u64) {
            return Err(0);
        }
        if self.schedule == Schedule::Uniform {
            let bits = i64::from(first_uniform_precision(&self.discretizations)) << self.passes;
            self.assign(|_, _| bits, |_, _| bits)?;
            return self.mark_repeats(*budget).map(drop);
        }
        if self.passes == MAX_TUNED_PASSES {
            return Err(0);
        }
        // If the formulas ask for nothing new, they were too hopeful, and slack makes up for it.
        let slack = FIRST_SLACK << (self.passes - 1);
        for stalled in [false, true] {
            let target = |output: Discretization, progress| {
                let guess = if stalled || progress == Progress::Close { slack } else { 0 };
                i64::from(output.format().precision() + OUTPUT_MARGIN) + guess
            };
            self.assign(target, |bits, extra| bits + i64::from(OPERAND_MARGIN) + extra)?;
            if self.mark_repeats(*budget)? {
                break;
            }
        }
        Ok(())
    }

    /// Walks backwards once from the open outputs. `pass_on` gives an operand's bits from its user's and the
    /// amplification between them.
    fn assign(
        &mut self,
        target: impl Fn(Discretization, Progress) -> i64,
        pass_on: impl Fn(i64, i64) -> i64,
    ) -> Result<(), u64> {
        let (limit, slack) = (i64::from(self.max_precision()), FIRST_SLACK << (self.passes - 1));
        let (registers, wanted) = (&self.registers, &mut self.wanted);
        wanted.fill(0);
        let ask = |wanted: &mut [u32], id: u32, bits: i64| match id as usize {
            index if registers[index].is_final() => Ok(()),
            _ if bits > limit => Err(bits as u64),
            index => {
                wanted[index] = wanted[index].max(bits.max(2) as u32);
                Ok(())
            }
        };
        for ((&progress, &output), &id) in self.progress.iter().zip(&self.discretizations).zip(&self.graph.outputs) {
            if !matches!(progress, Progress::Done(_)) {
                ask(wanted, id, target(output, progress))?;
            }
        }
        for (index, node) in self.graph.nodes.iter().enumerate().rev() {
            let (&Node::Apply(op, ids), bits @ 1..) = (node, wanted[index]) else { continue };
            let operands = ids.map(|id| &registers[id as usize]);
            let extra = match self.schedule {
                Schedule::Tuned => extra_bits(op, &registers[index], operands, slack),
                Schedule::Uniform => [0; 3],
            };
            let untaken = operands[0].truth().filter(|_| op == Op::If).map(|truth| 1 + usize::from(truth));
            for place in (0..op.arity()).filter(|&place| Some(place) != untaken) {
                ask(wanted, ids[place], pass_on(bits.into(), extra[place]))?;
            }
        }
        Ok(())
    }

    /// A needed node is repeated if its precision rose or an operand is repeated, and then at its new precision, even if that
    /// is lower. Says whether any is.
    /// A pass that the budget cannot cover is not begun.
    fn mark_repeats(&mut self, budget: Budget) -> Result<bool, u64> {
        let mut total = 0;
        for (index, node) in self.graph.nodes.iter().enumerate() {
            let (wanted, current) = (self.wanted[index], self.registers[index].precision());
            let operand_repeats = || node.operands().iter().any(|&operand| self.repeat[operand as usize]);
            self.repeat[index] = wanted != 0 && (wanted > current || operand_repeats());
            if self.repeat[index] {
                let op = if let Node::Apply(op, _) = node { *op } else { Op::Add };
                let longest = if op.is_special() { MAX_SPECIAL_PRECISION } else { u32::MAX };
                total += 2 * work::at_least(op, wanted.min(longest));
                if total > budget.left() {
                    return Err(wanted.into());
                }
            }
        }
        Ok(total > 0)
    }
}
