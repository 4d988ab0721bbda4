//! The race on each input of each job that is timed by itself.

use std::collections::BTreeMap;

use anyhow::Result;
use lastbit_core::Format;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::cell::Answered;
use super::{Cell, Clock, Workload};
use crate::check::{Consult, Review};
use crate::input::NumberList;
use crate::job::{self, Case, Group, Input, Job, Reply, Role};
use crate::subject::{Subject, empty_loop};

/// The name under which a cell holds the time of the timing loop alone.
pub const EMPTY_LOOP: &str = "empty loop";
/// So many cases of each batch go to the oracle even when all subjects agree.
const ORACLE_CASES: usize = 1000;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Benched {
    pub cells: Vec<Cell>,
    pub review: Review,
    /// The subjects that lack `batch`, and so were timed from outside.
    #[serde(default)]
    pub timed_outside: Vec<String>,
    /// By the name of each counted cell, a digest of its cases. A count is so fine that other numbers would move it.
    #[serde(default)]
    pub digests: BTreeMap<String, String>,
}

impl Benched {
    /// Records that a subject was timed from outside, and gives the warning that the report will repeat.
    pub fn note_lack_of_batch(&mut self, name: &str) -> String {
        let warning = format!(
            "{name} lacks `batch`, so it was timed from outside. Its times are mostly those of the pipe and its adapter, \
             and can hide a slowdown of several times. The kits of `lastbit adapter` have `batch`."
        );
        self.timed_outside.push(name.into());
        self.review.remarks.extend([warning.clone()]);
        warning
    }
}

/// One workload on one input.
pub struct Batch<'a> {
    pub workload: Workload,
    pub input: Input<'a>,
}

/// Every batch of a run.
pub fn batches(files: &[NumberList]) -> Vec<Batch<'_>> {
    let mut batches = Vec::new();
    for &format in Format::ALL {
        for definition in job::definitions() {
            let workload = Workload::Job(definition.job(), format);
            batches.extend(definition.timing_inputs(format, files).into_iter().map(|input| Batch { workload, input }));
        }
        for definition in Workload::COLUMNS.iter().filter_map(|(job, _)| job.definition()) {
            let (workload, inputs) =
                (Workload::Column(definition.job(), format), definition.timing_inputs(format, files));
            let inputs = inputs.into_iter().filter(|input| !matches!(input.group, Group::Length(_)));
            batches.extend(inputs.map(|input| Batch { workload, input: Input { role: Role::Further, ..input } }));
        }
    }
    batches
}

pub fn is_benched(job: Job) -> bool {
    job.definition().is_some_and(|definition| !definition.timing_inputs(Format::F64, &[]).is_empty())
}

impl Batch<'_> {
    /// Checks every subject's answers the first time, and adds rounds on the cases that all answered.
    pub fn run(
        &self,
        subjects: &mut [Box<dyn Subject>],
        cases: &[Case],
        rounds: usize,
        clock: Clock,
        into: &mut Benched,
    ) -> Result<()> {
        // The cases of a column have been judged one by one already. An answer that differs in the column is judged anew.
        let is_column = matches!(self.workload, Workload::Column(..));
        let for_column = |subject: &mut Box<dyn Subject>| {
            if subject.has_columns() { subject.answer(cases) } else { Ok(vec![Reply::unsupported(); cases.len()]) }
        };
        let replies =
            if is_column { subjects.iter_mut().map(for_column).collect() } else { into.review.ask(subjects, cases) }?;
        let earlier =
            into.cells.iter().position(|cell| cell.workload == self.workload && cell.group == self.input.group);
        into.review.is_given = self.input.role == Role::Given;
        if earlier.is_none() && !is_column {
            let sure = ORACLE_CASES.min(cases.len() / 50);
            let consult = |index| if index < sure { Consult::Always } else { Consult::UnlessAgreed };
            into.review.judge(subjects, cases, &replies, consult);
        }
        let answered = Answered { cases, replies: &replies, is_column };
        let takers = answered.takers();
        let all_answered = |&index: &usize| takers.iter().all(|&subject| replies[subject][index].is_settled());
        let indices: Vec<_> = (0..cases.len()).filter(all_answered).collect();
        if indices.is_empty() {
            return Ok(());
        }
        let mut times = answered.race(subjects, &indices, rounds, &mut into.review)?;
        if let Some(earlier) = earlier {
            into.cells[earlier].rounds.retain(|subject, rounds| {
                subject == EMPTY_LOOP || times.remove(subject).map(|more| rounds.extend(more)).is_some()
            });
        } else if !times.is_empty() {
            if clock == Clock::Time && !is_column {
                let empty = empty_loop().time(cases)?.done().map(|timed| timed.elapsed.as_nanos() as u64);
                times.insert(
                    EMPTY_LOOP.into(),
                    empty.map(|time| time * indices.len() as u64 / cases.len() as u64).into_iter().collect(),
                );
            }
            let (workload, group) = (self.workload, self.input.group.clone());
            let cell = Cell { workload, group, count: indices.len() as u64, rounds: times };
            if clock == Clock::Instructions {
                let lines: String = indices.iter().map(|&index| format!("{}\n", cases[index])).collect();
                into.digests.insert(cell.name(), format!("{:.16x}", Sha256::digest(lines)));
            }
            into.cells.push(cell);
        }
        Ok(())
    }
}
