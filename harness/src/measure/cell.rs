//! A race: every subject timed on the same batch, in turn, for several rounds.

use std::collections::BTreeMap;
use std::fmt;

use anyhow::Result;
use lastbit_core::Format;
use serde::{Deserialize, Serialize};

use crate::check::{Consult, Review};
use crate::format::format_named;
use crate::job::{Case, Group, Job, Reply};
use crate::subject::{Origin, Subject, Timing};

/// What is timed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum Workload {
    /// A sweep's evaluations, written `real`.
    Real,
    /// Written like `parse-f64`.
    Job(Job, Format),
    /// The cases of a job in one text, written like `read-column-f64`.
    Column(Job, Format),
}

impl Workload {
    /// The jobs that are timed on columns too, and what they are called there.
    pub const COLUMNS: [(Job, &str); 2] = [(Job::Parse, "read-column"), (Job::Shortest, "write-column")];
}

impl fmt::Display for Workload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Workload::Real => f.write_str("real"),
            Workload::Job(job, format) => write!(f, "{job}-{format}"),
            Workload::Column(job, format) => Workload::COLUMNS
                .iter()
                .filter(|own| own.0 == *job)
                .try_for_each(|(_, name)| write!(f, "{name}-{format}")),
        }
    }
}

impl From<Workload> for String {
    fn from(workload: Workload) -> Self {
        workload.to_string()
    }
}

impl TryFrom<String> for Workload {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        if let Some((start, format)) = name.rsplit_once('-')
            && let Some(&(job, _)) = Workload::COLUMNS.iter().find(|own| own.1 == start)
        {
            return Ok(Workload::Column(job, format_named(format)?));
        }
        match name.split_once('-').map(|(job, format)| (job.parse(), format)) {
            None if name == Workload::Real.to_string() => Ok(Workload::Real),
            Some((Ok(job), format)) => Ok(Workload::Job(job, format_named(format)?)),
            _ => Err(format!("unknown workload `{name}`")),
        }
    }
}

/// The raw timings of one batch.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cell {
    pub workload: Workload,
    pub group: Group,
    /// How many items the batch has.
    pub count: u64,
    /// For each subject, the nanoseconds or instructions that each round took.
    pub rounds: BTreeMap<String, Vec<u64>>,
}

impl Cell {
    /// Like `parse-f64 random`.
    pub fn name(&self) -> String {
        format!("{} {}", self.workload, self.group)
    }

    pub fn is_by_length(&self) -> bool {
        matches!(self.group, Group::Length(_))
    }
}

/// Cases, and what each subject answered when they were checked.
pub struct Answered<'a> {
    pub cases: &'a [Case],
    pub replies: &'a [Vec<Reply>],
    /// Whether they are timed as one text.
    pub is_column: bool,
}

impl Answered<'_> {
    /// The subjects that took on any case.
    pub fn takers(&self) -> Vec<usize> {
        let takes_on = |replies: &[Reply]| replies.iter().any(|reply| !matches!(reply, Reply::Unsupported(_)));
        (0..self.replies.len()).filter(|&subject| takes_on(&self.replies[subject])).collect()
    }

    /// Times the takers on the cases at `indices`.
    pub fn race(
        &self,
        subjects: &mut [Box<dyn Subject + '_>],
        indices: &[usize],
        rounds: usize,
        review: &mut Review,
    ) -> Result<BTreeMap<String, Vec<u64>>> {
        self.race_among(self.takers(), subjects, indices, rounds, review)
    }

    /// The same for the subjects at the places in `order`. A timed answer that differs from the checked one is judged anew,
    /// and a subject that breaks down in a batch is blamed on its first case.
    pub fn race_among(
        &self,
        mut order: Vec<usize>,
        subjects: &mut [Box<dyn Subject + '_>],
        indices: &[usize],
        rounds: usize,
        review: &mut Review,
    ) -> Result<BTreeMap<String, Vec<u64>>> {
        let batch: Vec<_> = indices.iter().map(|&index| self.cases[index].clone()).collect();
        let mut times = BTreeMap::<String, Vec<u64>>::new();
        for _ in 0..rounds {
            for subject in order.clone() {
                let mut judge = |subjects: &[Box<dyn Subject + '_>], index: usize, reply| {
                    review.judge(&subjects[subject..=subject], &self.cases[index..=index], &[vec![reply]], |_| {
                        Consult::Always
                    });
                };
                let timed = match if self.is_column {
                    subjects[subject].time_column(&batch)
                } else {
                    subjects[subject].time(&batch)
                }? {
                    Timing::Done(timed) => timed,
                    other => {
                        if let Timing::Failed(reply) = other {
                            judge(subjects, indices[0], reply);
                        }
                        order.retain(|&other| other != subject);
                        continue;
                    }
                };
                let mut given_up = 0;
                for (&index, reply) in indices.iter().zip(timed.replies) {
                    if reply != self.replies[subject][index] {
                        given_up += usize::from(!reply.is_settled());
                        judge(subjects, index, reply);
                    }
                }
                // A time means nothing if work was left undone. A pinned peer gives up only at its documented time-out.
                if given_up == 0 || subjects[subject].identity().origin != Origin::User {
                    times.entry(subjects[subject].name().into()).or_default().push(timed.elapsed.as_nanos() as u64);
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
