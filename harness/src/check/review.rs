//! Judging many replies from many subjects, and keeping the score.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use anyhow::Result;
use lastbit_core::real::Rounding;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::judge::{self, Expected, Judgement};
use super::{Finding, Findings, Kind, shrink};
use crate::case::{Case, Job, Reply};
use crate::oracle::Decimal;
use crate::subject::Subject;

/// How one subject's cases came out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    /// Confirmed by the oracle.
    pub right: u64,
    /// The same as every other subject's answer, so that the oracle was not asked.
    pub agreed: u64,
    pub wrong: u64,
    /// The oracle could not tell.
    pub undecided: u64,
    /// The subject gave up.
    pub unknown: u64,
    pub unsupported: u64,
    /// Not asked.
    pub untried: u64,
}

impl Tally {
    /// The cases that the subject took on.
    pub fn tried(&self) -> u64 {
        self.right + self.agreed + self.wrong + self.undecided + self.unknown
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Tally) {
        self.right += other.right;
        self.agreed += other.agreed;
        self.wrong += other.wrong;
        self.undecided += other.undecided;
        self.unknown += other.unknown;
        self.unsupported += other.unsupported;
        self.untried += other.untried;
    }
}

/// When the oracle is asked.
#[derive(Clone, Copy)]
pub enum Scrutiny {
    Always,
    /// For so many cases at the start, and for any later one on which two subjects do not agree.
    First(usize),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Review {
    pub tallies: BTreeMap<String, BTreeMap<Job, Tally>>,
    pub findings: Findings,
}

/// Every subject's replies, with the subjects working side by side.
pub fn answers(subjects: &mut [Box<dyn Subject + '_>], cases: &[Case]) -> Result<Vec<Vec<Reply>>> {
    subjects.par_iter_mut().with_max_len(1).map(|subject| subject.answer(cases)).collect()
}

impl Review {
    /// Puts cases to the subjects, and judges every reply by the oracle.
    pub fn check(&mut self, subjects: &mut [Box<dyn Subject + '_>], cases: &[Case]) -> Result<()> {
        let replies = answers(subjects, cases)?;
        self.judge(subjects, cases, &replies, Scrutiny::Always);
        Ok(())
    }

    /// Judges `replies`, which has a list for each subject.
    pub fn judge(
        &mut self,
        subjects: &[Box<dyn Subject + '_>],
        cases: &[Case],
        replies: &[Vec<Reply>],
        scrutiny: Scrutiny,
    ) {
        let promises: Vec<_> = subjects.iter().map(|subject| subject.rounding()).collect();
        let rulings: Vec<_> = (cases.par_iter().enumerate())
            .map(|(index, case)| {
                let row: Vec<_> = replies.iter().map(|replies| &replies[index]).zip(promises.iter().copied()).collect();
                rule(case, &row, !matches!(scrutiny, Scrutiny::First(count) if index >= count))
            })
            .collect();
        for (position, subject) in subjects.iter().enumerate() {
            let tallies = self.tallies.entry(subject.name().into()).or_default();
            for ((case, reply), (expected, judgements)) in cases.iter().zip(&replies[position]).zip(&rulings) {
                let tally = tallies.entry(case.job()).or_default();
                *match judgements[position] {
                    Judgement::Right if expected.is_none() => &mut tally.agreed,
                    Judgement::Right => &mut tally.right,
                    Judgement::Undecided => &mut tally.undecided,
                    Judgement::Unknown => &mut tally.unknown,
                    Judgement::Unsupported => &mut tally.unsupported,
                    Judgement::Untried => &mut tally.untried,
                    Judgement::Wrong(_) => &mut tally.wrong,
                } += 1;
                if let (Judgement::Wrong(kind), Some(expected)) = (judgements[position], expected) {
                    self.findings.add(finding(subject.name(), kind, case, expected, reply));
                }
            }
        }
    }

    /// Looks for a simpler case for each finding.
    pub fn shrink(&mut self, subjects: &mut [Box<dyn Subject + '_>]) -> Result<()> {
        for found in self.findings.iter_mut() {
            let subject = subjects.iter_mut().find(|subject| subject.name() == found.subject);
            if let (Some(subject), Some(case)) = (subject, Case::from_text(&found.case))
                && let Some((case, expected, reply)) = shrink::shrink(subject.as_mut(), case, found.kind)?
            {
                *found =
                    Finding { count: found.count, ..finding(&found.subject, found.kind, &case, &expected, &reply) };
            }
        }
        Ok(())
    }

    /// Takes in what `count` inputs to a fuzz target showed of one subject's inner parts.
    pub fn add_inner(&mut self, subject: &str, count: u64, findings: Findings) {
        let wrong: u64 = findings.iter().map(|finding| finding.count).sum();
        let tally = self.tallies.entry(subject.into()).or_default().entry(Job::Fuzz).or_default();
        *tally += Tally { right: count.saturating_sub(wrong), wrong, ..Tally::default() };
        self.findings.extend(findings);
    }

    pub fn merge(&mut self, other: &Review) {
        for (subject, tallies) in &other.tallies {
            for (job, tally) in tallies {
                *self.tallies.entry(subject.clone()).or_default().entry(*job).or_default() += *tally;
            }
        }
        self.findings.extend(other.findings.iter().cloned());
    }

    /// One subject's score over all jobs.
    pub fn total(&self, subject: &str) -> Tally {
        let mut total = Tally::default();
        self.tallies.get(subject).into_iter().flat_map(BTreeMap::values).for_each(|tally| total += *tally);
        total
    }
}

fn finding(subject: &str, kind: Kind, case: &Case, expected: &Expected, reply: &Reply) -> Finding {
    Finding {
        subject: subject.into(),
        kind,
        job: case.job(),
        count: 1,
        case: case.to_string(),
        expected: expected.describe(case.format()),
        got: judge::describe(reply, case.format()),
        complexity: shrink::complexity(case),
        known: false,
    }
}

/// The oracle's answer if it was asked, and a judgement of each reply to one case.
fn rule(case: &Case, row: &[(&Reply, Rounding)], insist: bool) -> (Option<Expected>, Vec<Judgement>) {
    let settled: Vec<_> = row.iter().copied().filter(|(reply, _)| reply.is_settled()).collect();
    let plain: Vec<_> = row.iter().map(|(reply, _)| judge::without_answer(case, reply)).collect();
    let is_unanimous = || settled.len() > 1 && settled.iter().all(|&other| agree(case, settled[0], other));
    let has_fault = plain.iter().any(|judgement| matches!(judgement, Some(Judgement::Wrong(_))));
    if !has_fault && (settled.is_empty() || (!insist && is_unanimous())) {
        return (None, plain.into_iter().map(|judgement| judgement.unwrap_or(Judgement::Right)).collect());
    }
    let expected = judge::expect(case);
    let judgements = row.iter().map(|&(reply, rounding)| match judge::judge(case, &expected, reply, rounding) {
        Judgement::Undecided => {
            // A subject that promises only faithful rounding has half a vote.
            let votes = |&(_, rounding): &(&Reply, Rounding)| 1 + usize::from(rounding == Rounding::Correct);
            let backing: usize =
                settled.iter().filter(|&&other| agree(case, (reply, rounding), other)).map(votes).sum();
            if 2 * backing > settled.iter().map(votes).sum::<usize>() {
                Judgement::Undecided
            } else {
                Judgement::Wrong(Kind::Disputed)
            }
        }
        judgement => judgement,
    });
    let judgements = judgements.collect();
    (Some(expected), judgements)
}

/// Whether two answers could both keep their promises.
fn agree(case: &Case, (a, a_rounding): (&Reply, Rounding), (b, b_rounding): (&Reply, Rounding)) -> bool {
    match (a, b) {
        (&Reply::Bits(a), &Reply::Bits(b)) if case.job() == Job::Eval => {
            judge::is_close(case.format(), a, b, if a_rounding == Rounding::Correct { b_rounding } else { a_rounding })
        }
        (Reply::Text(a), Reply::Text(b)) => a == b || Decimal::read(a).is_some_and(|a| Some(a) == Decimal::read(b)),
        _ => a == b,
    }
}
