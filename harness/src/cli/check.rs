//! `lastbit check`

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use clap::Args;

use super::options::{Output, Subjects, count_up_to, finish, manifest, show_faults};
use super::{Status, terminal};
use crate::case::generate::LONGEST;
use crate::case::{Case, MAX_DIGITS};
use crate::check::{DEFAULT_CASES, Known, Plan, Review, sampled};
use crate::fuzz::{self, Target};
use crate::input::{Cases, Source, built_in, collect};
use crate::report::plural;
use crate::subject::{Field, Subject};

/// How many points a core gets when no number of cases is given.
const POINTS: usize = 256;
const CHUNK: usize = 4096;
const CASES_PER_INNER_INPUT: usize = 10;

/// Judge subjects by the oracle, on the hardest cases or on your own.
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lastbit check --subject lastbit,ryu\n  lastbit check --command 'python3 adapters/subject.py'\n  lastbit check results/earlier/findings.cases"
)]
pub struct Check {
    /// Case files, FPCore files or lists of numbers, or folders of them [default: built-in and generated cases]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    subjects: Subjects,
    /// About how many cases to make [default: 300000, or 256 points for each core in PATH]
    #[arg(long, value_name = "N", value_parser = count_up_to(1 << 40))]
    cases: Option<usize>,
    /// Go on making new cases until this much time has passed
    #[arg(long, value_name = "TIME", value_parser = terminal::duration)]
    time: Option<Duration>,
    /// Stop at the first finding
    #[arg(long, conflicts_with = "known")]
    fail_fast: bool,
    /// The longest run of digits in a generated number
    #[arg(long, value_name = "N", default_value_t = LONGEST, value_parser = count_up_to(MAX_DIGITS as u64))]
    longest: usize,
    /// Chooses the cases
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// A file of `SUBJECT: JOB: KIND` lines: documented deviations, which do not fail the check
    #[arg(long, value_name = "FILE")]
    known: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
}

impl Check {
    pub fn run(self) -> Result<Status> {
        let mut known: Vec<_> = self.known.iter().map(|path| Source::read(path)).collect::<Result<_>>()?;
        if !self.subjects.are_named() && self.paths.is_empty() {
            known.extend(built_in(&["known"]));
        }
        let known = Known::read(&known)?;
        let given = if self.paths.is_empty() {
            Cases::default()
        } else {
            Cases::read(&collect(&self.paths, Cases::EXTENSIONS)?)?
        };
        show_faults(&given.suite, !given.listed.is_empty() || !given.inputs.is_empty())?;

        let mut selection = self.subjects.start(&[Field::Conversion, Field::Evaluation])?;
        let mut manifest = manifest(self.seed, &selection);
        manifest.skipped.clone_from(&given.suite.skipped);
        let folder = self.output.create("check", &manifest)?;

        let (subjects, mut review) = (&mut selection.subjects, Review::default());
        let worked = self.work(subjects, &given, &mut review).and_then(|()| review.shrink(subjects));
        fuzz::shrink(&mut review.findings);
        known.mark(&mut review.findings);
        folder.save_check(&review)?;
        // What was found before a subject failed for good is still reported.
        let report = finish(&folder, None)?;
        worked?;

        let idle: Vec<_> =
            subjects.iter().map(|subject| subject.name()).filter(|name| review.total(name).tried() == 0).collect();
        let had_work = self.paths.is_empty()
            || !given.listed.is_empty()
            || !given.inputs.is_empty()
            || !given.suite.benchmarks.is_empty();
        let has_finding = report.review.findings.open().next().is_some();
        if had_work && !has_finding && (idle.len() == subjects.len() || (self.subjects.are_named() && !idle.is_empty()))
        {
            ensure!(
                self.paths.is_empty() || review.tallies.values().any(|jobs| !jobs.is_empty()),
                "no point meets the preconditions"
            );
            bail!("{} took on no case, and so has not passed", idle.join(", "));
        }
        Ok(Status::bad_if(has_finding))
    }

    fn work(&self, subjects: &mut [Box<dyn Subject>], given: &Cases, review: &mut Review) -> Result<()> {
        let deadline = self.time.map(|time| Instant::now() + time);
        let mut search = Search { subjects, review, seed: self.seed, deadline: None, fail_fast: self.fail_fast };
        if !self.paths.is_empty() {
            let benchmarks = &given.suite.benchmarks;
            let points = self.cases.map_or(POINTS, |cases| (cases / benchmarks.len().max(1)).clamp(1, 1 << 20));
            let sampled = benchmarks.chunks(CHUNK.div_ceil(points)).map(|some| sampled(some, points, self.seed));
            let chunks = given.listed.chunks(CHUNK).map(<[Case]>::to_vec).chain(sampled);
            search.work_through(chunks, given.listed.len() + points * benchmarks.len())?;
            search.replay(&given.inputs);
            if deadline.is_none() {
                return Ok(());
            }
        }
        search.deadline = deadline;
        search.generate(self.cases.unwrap_or(DEFAULT_CASES), self.longest)
    }
}

/// A check in progress.
pub struct Search<'a> {
    pub subjects: &'a mut [Box<dyn Subject>],
    pub review: &'a mut Review,
    pub seed: u64,
    /// If there is one, new cases are made until then.
    pub deadline: Option<Instant>,
    pub fail_fast: bool,
}

impl Search<'_> {
    /// Tries the built-in cases and about `total` others, and the inner parts of our own subjects.
    pub fn generate(&mut self, total: usize, longest: usize) -> Result<()> {
        let plan = Plan::new(self.subjects, total, self.seed, longest)?;
        self.replay(&Cases::read(&built_in(&["cases"]))?.inputs);
        self.search_inside(0, total / CASES_PER_INNER_INPUT);
        self.work_through(plan.first_round()?, plan.size())?;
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
        is_late || (self.fail_fast && self.review.findings.iter().next().is_some())
    }

    /// Checks about `size` cases, a chunk at a time.
    pub fn work_through(&mut self, chunks: impl Iterator<Item = Vec<Case>>, size: usize) -> Result<()> {
        let bar = terminal::progress("check", size);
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

    fn replay(&mut self, inputs: &[(Target, Vec<u8>)]) {
        for (target, input) in inputs {
            if self.has_own(target.subject()) {
                let mut findings = target.replay(input);
                findings.retain(|finding| self.has_own(&finding.subject));
                self.review.add_inner(target.subject(), 1, findings);
            }
        }
    }

    fn search_inside(&mut self, round: usize, count: usize) {
        for target in Target::INNER {
            if self.has_own(target.subject()) {
                self.review.add_inner(target.subject(), count as u64, target.search(self.seed, round, count));
            }
        }
    }
}
