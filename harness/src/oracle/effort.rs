//! How hard the oracle tries at one point. These limits can leave it undecided, but no answer rests on them.

use lastbit_core::real::audit::{Budget, Op, work_of_call};

use super::value::Enclosure;

/// Each try has four times the bits of the last, so all the earlier ones together cost little.
const PRECISIONS: [u32; 6] = [160, 640, 2560, 10_240, 40_960, 163_840];

pub struct Effort {
    precisions: &'static [u32],
    /// The most bits, summed over the nodes, in one try after the first.
    total_bits: usize,
    /// The most bits for the gamma and error functions.
    special_bits: u32,
    budget: Budget,
}

impl Effort {
    /// For every case of a run: the budget of one point in the evaluators.
    pub const USUAL: Effort = Effort {
        precisions: PRECISIONS.split_at(4).0,
        total_bits: 4_000_000,
        special_bits: 2560,
        budget: Budget::FULL,
    };

    /// For the few points in dispute: twice that budget, and enough bits for a hundred nodes in the last try.
    pub const UTMOST: Effort = Effort {
        precisions: &PRECISIONS,
        total_bits: 16_384_000,
        special_bits: u32::MAX,
        budget: Budget::new(2 * Budget::FULL.left()),
    };

    /// The precisions to try for an expression of this size.
    pub fn precisions(&self, nodes: usize) -> impl Iterator<Item = u32> + use<> {
        let most = (self.total_bits / nodes).max(PRECISIONS[0] as usize);
        self.precisions.iter().copied().take_while(move |&bits| bits as usize <= most)
    }

    /// The most steps for a script at one precision. There are about three for each node.
    pub fn steps(&self, precision: u32) -> usize {
        (64 * self.total_bits / precision as usize).min(2_500_000)
    }

    /// Pays for rounding an operator both ways at every corner of a box, or says that it cannot.
    pub fn pay(&mut self, op: Op, [x, y]: [&Enclosure; 2], precision: u32) -> bool {
        let ends = |x: &Enclosure| 1 + u64::from(x.lo != x.hi);
        let calls = 2 * ends(x) * if op.arity() == 2 { ends(y) } else { 1 };
        let [low, high] = [[&x.lo, &y.lo], [&x.hi, &y.hi]].map(|corner| work_of_call(op, corner, precision, u32::MAX));
        (precision <= self.special_bits || !op.is_special()) && self.budget.pay(low.max(high).saturating_mul(calls))
    }
}
