//! The register machine: one interval for each node of a graph, allocated once and run in passes of rising precision.
//! `tuned` and `uniform` differ only in the precisions that they assign.

mod amplification;
mod plan;

use std::sync::Arc;

pub use plan::Schedule;
use rug::Float;

use super::discretization::{Discretization, Progress};
use super::graph::{Graph, Node};
use super::interval::{Interval, Scratch};
use super::range::DefaultRange;
use super::work::{self, Budget};
use super::{Outcome, limits};

/// What an evaluation has just done.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    /// A pass begins, counted from 1. Its precisions have been assigned.
    Pass(u32),
    /// The node at this position has been computed.
    Computed(usize, &'a Interval),
    /// The outputs have been rounded, and any tuning comes next.
    Judged,
    /// Going on would have needed this many bits, or too much work at them.
    Stopped(u64),
    /// The point has been worked out in symbols, and what was left has been evaluated.
    Simplified,
}

pub struct Machine {
    graph: Arc<Graph>,
    discretizations: Vec<Discretization>,
    schedule: Schedule,
    registers: Vec<Interval>,
    scratch: Scratch,
    /// The nodes that depend on the point, with their precisions in the first pass.
    first_pass: Vec<(usize, u32)>,
    /// The other nodes, with their values in the first pass. Each point starts from these, whatever came before.
    constants: Vec<(usize, Interval)>,
    constants_changed: bool,
    /// The work that the constants took, if the budget covered them all.
    constants_work: Option<u64>,
    /// The bits that each node should have in the next pass, or 0 if it is not needed.
    wanted: Vec<u32>,
    /// The repeat vector: the nodes that the next pass computes again.
    repeat: Vec<bool>,
    progress: Vec<Progress>,
    passes: u32,
}

impl Machine {
    /// Computes the constants, as far as the budget goes.
    pub fn new(
        graph: Arc<Graph>,
        discretizations: Vec<Discretization>,
        schedule: Schedule,
        budget: &mut Budget,
    ) -> Self {
        let _range = DefaultRange::enter();
        let precisions = schedule.first_precisions(&graph, &discretizations);
        let size = graph.nodes.len();
        let mut machine = Self {
            registers: precisions.iter().map(|&precision| Interval::new(precision)).collect(),
            scratch: Scratch::default(),
            first_pass: Vec::new(),
            constants: Vec::new(),
            constants_changed: false,
            constants_work: None,
            wanted: vec![0; size],
            repeat: vec![false; size],
            progress: vec![Progress::Wide; discretizations.len()],
            passes: 0,
            graph,
            discretizations,
            schedule,
        };
        let (before, mut is_paid) = (budget.left(), true);
        for (index, constant) in machine.graph.constants().into_iter().enumerate() {
            if constant {
                is_paid &= machine.compute_first(index, precisions[index], &[], budget);
                machine.constants.push((index, machine.registers[index].clone()));
            } else {
                machine.first_pass.push((index, precisions[index]));
            }
        }
        machine.constants_work = is_paid.then(|| before - budget.left());
        machine
    }

    /// The work that the constants took, if the budget covered them all.
    pub fn constants_work(&self) -> Option<u64> {
        self.constants_work
    }

    /// Evaluates every output at a point.
    pub fn run(
        &mut self,
        point: &[f64],
        outcomes: &mut [Outcome],
        budget: &mut Budget,
        observe: &mut impl FnMut(Event),
    ) {
        let _range = DefaultRange::enter();
        self.restore_constants();
        self.passes = 1;
        self.progress.fill(Progress::Wide);
        observe(Event::Pass(1));
        for step in 0..self.first_pass.len() {
            let (index, precision) = self.first_pass[step];
            self.compute_first(index, precision, point, budget);
            observe(Event::Computed(index, &self.registers[index]));
        }
        let mut unpaid = None;
        while !self.judge() {
            observe(Event::Judged);
            if let Err(bits) = unpaid.map_or_else(|| self.plan(budget), Err) {
                observe(Event::Stopped(bits));
                break;
            }
            self.passes += 1;
            self.constants_changed = true;
            observe(Event::Pass(self.passes));
            for index in 0..self.registers.len() {
                if self.repeat[index] {
                    // The nodes that are not reached keep their earlier enclosures, which still hold.
                    if !self.compute(index, self.wanted[index], point, budget) {
                        unpaid = Some(self.wanted[index].into());
                        break;
                    }
                    observe(Event::Computed(index, &self.registers[index]));
                }
            }
        }
        for (outcome, progress) in outcomes.iter_mut().zip(&self.progress) {
            *outcome = if let Progress::Done(done) = progress { *done } else { Outcome::Unknown };
        }
    }

    /// Encloses the first output over a box of arguments, in one pass.
    pub fn enclose(&mut self, ranges: &[(f64, f64)], budget: &mut Budget) -> &Interval {
        let _range = DefaultRange::enter();
        self.restore_constants();
        for step in 0..self.first_pass.len() {
            let (index, precision) = self.first_pass[step];
            if let Node::Argument(position) = self.graph.nodes[index] {
                let (lo, hi) = ranges[position as usize];
                self.registers[index].set_range(&Float::with_val(53, lo), &Float::with_val(53, hi));
            } else {
                self.compute_first(index, precision, &[], budget);
            }
        }
        &self.registers[self.graph.outputs[0] as usize]
    }

    /// How many passes the last point took.
    pub fn passes(&self) -> u32 {
        self.passes
    }

    /// The first-pass value of each node that does not depend on the point.
    pub fn constants(&self) -> &[(usize, Interval)] {
        &self.constants
    }

    fn restore_constants(&mut self) {
        if std::mem::take(&mut self.constants_changed) {
            for (index, value) in self.constants.iter().filter(|(_, value)| !value.is_final()) {
                self.registers[*index].copy_from(value);
            }
        }
    }

    /// Computes a node that has no value yet. If the budget does not cover that, nothing is known of it.
    #[inline]
    fn compute_first(&mut self, index: usize, precision: u32, point: &[f64], budget: &mut Budget) -> bool {
        let is_paid = self.compute(index, precision, point, budget);
        if !is_paid {
            self.registers[index].set_precision(precision);
            self.registers[index].set_unknown();
        }
        is_paid
    }

    /// Computes a node if the budget covers it, and says whether it did.
    #[inline]
    fn compute(&mut self, index: usize, precision: u32, point: &[f64], budget: &mut Budget) -> bool {
        let (earlier, [result, ..]) = self.registers.split_at_mut(index) else {
            unreachable!("each node has a register")
        };
        match self.graph.nodes[index] {
            Node::Argument(position) => {
                result.set_precision(precision);
                result.set_argument(point[position as usize]);
            }
            Node::Literal(literal) => {
                let value = &self.graph.literals[literal as usize];
                if !budget.pay(work::of_literal(value, precision)) {
                    return false;
                }
                result.set_precision(precision);
                result.set_literal(value);
            }
            Node::Apply(op, ids) => {
                // The first node has no earlier one to fill its unused places.
                let filler = (index == 0).then(|| Interval::new(2));
                let operands = ids.map(|id| filler.as_ref().unwrap_or_else(|| &earlier[id as usize]));
                if !budget.pay(Interval::work(op, operands, precision)) {
                    return false;
                }
                result.set_precision(precision);
                result.apply(op, operands, &mut self.scratch);
            }
        }
        true
    }

    /// Rounds the outputs that are still open, and says whether none is left.
    #[inline]
    fn judge(&mut self) -> bool {
        let mut done = true;
        for ((progress, discretization), &id) in
            self.progress.iter_mut().zip(&self.discretizations).zip(&self.graph.outputs)
        {
            if !matches!(progress, Progress::Done(_)) {
                *progress = discretization.judge(&self.registers[id as usize]);
                done &= matches!(progress, Progress::Done(_));
            }
        }
        done
    }

    fn max_precision(&self) -> u32 {
        self.discretizations.iter().map(|output| limits::max_precision(output.format())).max().unwrap_or(0)
    }
}
