//! Putting cases to subjects until they or the time run out, or the user interrupts.

use std::time::Instant;

use anyhow::Result;

use super::progress;
use crate::case::{Case, Target};
use crate::check::{CHUNK, Plan, Review};
use crate::input::{Cases, built_in};
use crate::interrupt;
use crate::report::plural;
use crate::subject::Subject;

const CASES_PER_INNER_INPUT: usize = 10;

/// A check in progress.
pub struct Search<'a> {
    subjects: &'a mut [Box<dyn Subject>],
    review: &'a mut Review,
    seed: u64,
    /// If there is one, new cases are made until then.
    pub deadline: Option<Instant>,
    pub fail_fast: bool,
}

impl<'a> Search<'a> {
    /// With no deadline, and going on after a finding.
    pub fn new(subjects: &'a mut [Box<dyn Subject>], review: &'a mut Review, seed: u64) -> Self {
        Self { subjects, review, seed, deadline: None, fail_fast: false }
    }

    /// Tries the built-in cases and about `total` others, and the inner parts of our own subjects.
    pub fn generate(&mut self, total: usize, longest: usize) -> Result<()> {
        let plan = Plan::new(self.subjects, total, self.seed, longest)?;
        self.replay(&Cases::read(&built_in(&["cases"]))?.inputs);
        self.search_inside(0, total / CASES_PER_INNER_INPUT);
        if !interrupt::is_pending() {
            self.work_through(plan.first_round()?, plan.size())?;
        }
        for round in 1.. {
            if self.deadline.is_none() || self.is_over() {
                break;
            }
            self.search_inside(round, CHUNK);
            self.work_through(plan.further_round(round), plan.size())?;
        }
        Ok(())
    }

    fn is_over(&self) -> bool {
        let is_late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        is_late || interrupt::is_pending() || (self.fail_fast && self.review.findings.iter().next().is_some())
    }

    /// Checks about `size` cases, a chunk at a time.
    pub fn work_through(&mut self, chunks: impl Iterator<Item = Vec<Case>>, size: usize) -> Result<()> {
        let bar = progress("check", size);
        for cases in chunks {
            self.review.check(self.subjects, &cases)?;
            bar.inc(cases.len() as u64);
            bar.set_message(plural(self.review.findings.iter().count(), "finding"));
            if self.is_over() {
                break;
            }
        }
        Ok(())
    }

    fn has_own(&self, name: &str) -> bool {
        self.subjects.iter().any(|subject| subject.identity().ours && subject.name() == name)
    }

    pub fn replay(&mut self, inputs: &[(Target, Vec<u8>)]) {
        for (target, input) in inputs.iter().take_while(|_| !interrupt::is_pending()) {
            if self.has_own(target.subject()) {
                let mut findings = target.replay(input);
                findings.retain(|finding| self.has_own(&finding.subject));
                self.review.add_inner(target.subject(), 1, findings);
            }
        }
    }

    fn search_inside(&mut self, round: usize, count: usize) {
        for indices in (0..count).step_by(CHUNK).map(|start| start..count.min(start + CHUNK)) {
            for target in Target::INNER {
                if self.has_own(target.subject()) {
                    let findings = target.search(self.seed, round, indices.clone());
                    self.review.add_inner(target.subject(), indices.len() as u64, findings);
                }
            }
            if self.is_over() {
                break;
            }
        }
    }
}
