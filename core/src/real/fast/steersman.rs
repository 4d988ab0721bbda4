//! Settling the conditions of a loop while it is unrolled. Each node is enclosed once, as the graph grows, so a turn costs
//! no more for coming late.

use std::sync::Arc;

use super::ball::{Ball, Big, Lost, Small, Value};
use super::{Fast, counted_big_value, counted_first_value, settle, small_literal};
use crate::Format;
use crate::real::Outcome;
use crate::real::discretization::Discretization;
use crate::real::fpcore::Steering;
use crate::real::graph::{Builder, Id, Node};
use crate::real::limits::{MAX_UNROLLED_AHEAD, MAX_WORK};
use crate::real::range::DefaultRange;
use crate::real::work::{self, Budget};

/// A step takes about 100 ns. It is charged more, so that a loop which does not end gives up within a second and 200 MB.
const STEP_WORK: u64 = 500;
/// The first precision in big balls. When that is too little, every node is enclosed again at twice as much.
const FIRST_BITS: u32 = 256;
/// A condition that so many doublings do not settle is likely to be a tie, and gets every stage of `fast`.
const MAX_DOUBLINGS: usize = 2;
const MAX_BITS: u32 = 16_384;

pub struct Steersman<'a> {
    /// There is none while a core is read. Only what no argument bears on is settled then.
    point: Option<&'a [f64]>,
    /// How many more steps there may be, where that is counted apart from the work.
    steps: Option<(usize, &'a mut usize)>,
    is_free: bool,
    pub budget: Budget,
    is_open: Vec<bool>,
    small: Vec<Value<Small>>,
    big: Vec<Value<Big>>,
    bits: u32,
}

impl<'a> Steersman<'a> {
    pub fn at(point: &'a [f64], budget: Budget) -> Self {
        let (is_open, small, big) = Default::default();
        Self { point: Some(point), steps: None, is_free: false, budget, is_open, small, big, bits: 0 }
    }

    /// Its steps come off an allowance, unless the script is plain, whose operations were counted as it was read.
    pub fn for_any_point(is_plain: bool, allowance: &'a mut usize) -> Self {
        let budget = Budget::new(MAX_WORK / 16);
        Self { point: None, steps: Some((MAX_UNROLLED_AHEAD, allowance)), is_free: is_plain, ..Self::at(&[], budget) }
    }

    fn in_small_balls(&mut self, graph: &Builder) {
        let (graph, point) = (graph.graph(), self.point.unwrap_or_default());
        for (next, &node) in graph.nodes.iter().enumerate().skip(self.small.len()) {
            let reads_point =
                matches!(node, Node::Argument(_)) || node.operands().iter().any(|&id| self.is_open[id as usize]);
            self.is_open.push(reads_point && self.point.is_none());
            self.small.push(Err(Lost::Beyond));
            self.small[next] = match graph.literal(next as Id) {
                _ if self.is_open[next] => continue,
                Some(value) => small_literal(value),
                None => counted_first_value(node, &self.small, point, &mut self.budget),
            };
        }
    }

    fn in_big_balls(&mut self, graph: &Builder, id: Id) -> Option<Value<Small>> {
        for next in self.big.len()..=id as usize {
            let value = match (graph.graph().nodes[next], &self.small[next]) {
                (_, Ok(ball)) if ball.is_exact() => Ok(Big::from(ball)),
                (Node::Argument(_), _) | (_, Err(Lost::Undefined)) if !self.is_open[next] => Err(Lost::Undefined),
                _ if self.is_open[next] => Err(Lost::Beyond),
                (node, _) => counted_big_value(graph.graph(), node, &self.big, self.bits, &mut self.budget)?,
            };
            self.big.push(value);
        }
        Some(self.big[id as usize].as_ref().map_err(|lost| *lost).and_then(Big::to_small))
    }
}

impl Steering for Steersman<'_> {
    fn value(&mut self, graph: &Builder, id: Id) -> Outcome {
        let (_range, output) = (DefaultRange::enter(), Discretization::nearest(Format::F64));
        self.in_small_balls(graph);
        if let Some(outcome) =
            self.is_open[id as usize].then_some(Outcome::Unknown).or(settle(&self.small[id as usize], output))
        {
            return outcome;
        }
        let tries = if matches!(self.small[id as usize], Err(Lost::Beyond)) { 0 } else { 1 + MAX_DOUBLINGS };
        for doubling in 0..tries {
            if self.bits == 0 || (doubling > 0 && self.bits < MAX_BITS) {
                (self.bits, self.big) = (FIRST_BITS.max(2 * self.bits), Vec::new());
            }
            if let Some(outcome) = self.in_big_balls(graph, id).and_then(|value| settle(&value, output)) {
                return outcome;
            }
        }
        let mut outcome = [Outcome::Unknown];
        if self.budget.pay(8 * work::PLANNING * self.small.len() as u64) {
            let mut fast = Fast::for_one_point(Arc::new(graph.finish(&[id])), vec![output], &mut self.budget);
            fast.run(self.point.unwrap_or_default(), &mut outcome, &mut self.budget, None);
        }
        outcome[0]
    }

    fn pay(&mut self, steps: usize) -> bool {
        match &mut self.steps {
            _ if self.is_free => true,
            Some((own, shared)) => {
                let is_paid = steps <= (*own).min(**shared);
                (*own, **shared) = (own.saturating_sub(steps), shared.saturating_sub(steps.min(*own)));
                is_paid
            }
            None => self.budget.pay(STEP_WORK.saturating_mul(steps as u64)),
        }
    }

    fn has_point(&self) -> bool {
        self.point.is_some()
    }
}
