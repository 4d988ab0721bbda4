//! A race: every subject timed on the same batch, in turn, for several rounds.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::case::{Case, Reply};
use crate::check::{Review, Scrutiny};
use crate::subject::Subject;

/// The raw timings of one batch.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cell {
    pub workload: String,
    pub group: String,
    /// How many items the batch has.
    pub count: u64,
    /// For each subject, the nanoseconds that each round took.
    pub rounds: BTreeMap<String, Vec<u64>>,
}

/// Cases, and what each subject answered when they were checked.
pub struct Answered<'a> {
    pub cases: &'a [Case],
    pub replies: &'a [Vec<Reply>],
}

impl Answered<'_> {
    /// The subjects that took on any case.
    pub fn takers(&self) -> Vec<usize> {
        let takes_on = |replies: &[Reply]| replies.iter().any(|reply| !matches!(reply, Reply::Unsupported(_)));
        (0..self.replies.len()).filter(|&subject| takes_on(&self.replies[subject])).collect()
    }

    /// Times the takers on the cases at `indices`. A timed answer that differs from the checked one is judged anew.
    pub fn race(
        &self,
        subjects: &mut [Box<dyn Subject + '_>],
        indices: &[usize],
        rounds: usize,
        review: &mut Review,
    ) -> Result<BTreeMap<String, Vec<u64>>> {
        let batch: Vec<_> = indices.iter().map(|&index| self.cases[index].clone()).collect();
        let mut order = self.takers();
        let mut times = BTreeMap::<String, Vec<u64>>::new();
        for _ in 0..rounds {
            for &subject in &order {
                let Some(timed) = subjects[subject].time(&batch)? else { continue };
                times.entry(subjects[subject].name().into()).or_default().push(timed.elapsed.as_nanos() as u64);
                for (&index, reply) in indices.iter().zip(timed.replies) {
                    if reply != self.replies[subject][index] && reply != Reply::Unknown {
                        let (subject, case) = (&subjects[subject..=subject], &self.cases[index..=index]);
                        review.judge(subject, case, &[vec![reply]], Scrutiny::Always);
                    }
                }
            }
            // Nobody always goes first.
            let step = order.len().min(1);
            order.rotate_left(step);
        }
        times.retain(|_, times| times.len() == rounds);
        Ok(times)
    }
}
