//! Which cases `check` tries when it is given none: the hardest ones, the corpora, and generated ones, spent on what
//! the subjects support.

use anyhow::Result;
use lastbit_core::Format;
use rayon::prelude::*;

use super::answers;
use crate::case::dice::{Dice, stream};
use crate::case::hardest::hardest;
use crate::case::sample::sample;
use crate::case::{Case, Job, Reply, expression, generate};
use crate::input::{Benchmark, Cases, built_in};
use crate::subject::Subject;

pub const DEFAULT_CASES: usize = 300_000;
/// Cases are made and judged so many at a time.
pub const CHUNK: usize = 4096;
/// An evaluation costs far more than a conversion, so there is one for every so many cases.
const CASES_PER_EVALUATION: usize = 40;
const POINTS_PER_EXPRESSION: usize = 4;
/// The hardest or sampled cases of one kind are in memory together.
const MAX_FIXED: usize = 1 << 20;

pub struct Plan {
    seed: u64,
    longest: usize,
    /// How many cases of each kind.
    shares: Vec<(Job, Format, usize)>,
}

impl Plan {
    /// Asks the subjects what they support, and shares about `total` cases among that.
    pub fn new(subjects: &mut [Box<dyn Subject + '_>], total: usize, seed: u64, longest: usize) -> Result<Self> {
        let kinds = Job::ALL.into_iter().flat_map(|job| Format::ALL.iter().map(move |&format| (job, format)));
        let probes: Vec<_> = kinds.map(|(job, format)| Case::probe(job, format)).collect();
        let replies = answers(subjects, &probes)?;
        subjects.iter_mut().for_each(|subject| subject.forgive());
        let takes_on = |case: &Case, reply: &Reply| match reply {
            Reply::Unsupported(_) => false,
            Reply::Error(_) => case.job() == Job::Parse,
            _ => true,
        };
        let supported =
            probes.iter().enumerate().filter(|&(index, case)| replies.iter().any(|all| takes_on(case, &all[index])));
        let (evaluations, conversions): (Vec<_>, Vec<_>) =
            supported.map(|(_, case)| case).partition(|case| case.job() == Job::Eval);

        let for_evaluations = if evaluations.is_empty() { 0 } else { total / CASES_PER_EVALUATION };
        let mut shares = Vec::new();
        for (kinds, count) in [(conversions, total - for_evaluations), (evaluations, for_evaluations)] {
            let sum: usize = kinds.iter().map(|case| weight(case)).sum();
            shares.extend(
                kinds.iter().map(|case| (case.job(), case.format(), (count.saturating_mul(weight(case)) / sum).max(1))),
            );
        }
        Ok(Self { seed, longest, shares })
    }

    /// About how many cases `first_round` gives.
    pub fn size(&self) -> usize {
        self.shares.iter().map(|share| share.2).sum()
    }

    /// The corpora, then for each kind the hardest cases for up to half its share and generated ones for the rest.
    pub fn first_round(&self) -> Result<impl Iterator<Item = Vec<Case>>> {
        let Cases { mut listed, suite, .. } = Cases::read(&built_in(&["cases", "fpcore"]))?;
        listed.retain(|case| self.shares.iter().any(|&(job, format, _)| (job, format) == (case.job(), case.format())));
        let kinds = self.shares.iter().flat_map(move |&(job, format, share)| {
            let half = MAX_FIXED.min(share / 2);
            let mut fixed = hardest(job, format, half);
            match job {
                Job::Parse => fixed.extend(generate::ladder(format, self.longest)),
                Job::Eval => {
                    let in_format = |benchmark: &&Benchmark| benchmark.core.format() == format;
                    let benchmarks: Vec<_> = suite.benchmarks.iter().filter(in_format).cloned().collect();
                    fixed = sampled(&benchmarks, half / benchmarks.len().max(1), self.seed);
                }
                _ => {}
            }
            let left = share.saturating_sub(fixed.len());
            let chunks = (0..left.div_ceil(CHUNK))
                .map(move |chunk| self.generated(job, format, chunk, CHUNK.min(left - chunk * CHUNK)));
            chunked(&fixed).collect::<Vec<_>>().into_iter().chain(chunks)
        });
        Ok([listed].into_iter().chain(kinds))
    }

    /// New generated cases in the same proportions, for a round from 1 on.
    pub fn further_round(&self, round: usize) -> impl Iterator<Item = Vec<Case>> {
        let (chunk, size) = (self.size() / CHUNK + round, self.size());
        let count = move |share: usize| (share.saturating_mul(8 * CHUNK) / size).max(1);
        self.shares.iter().map(move |&(job, format, share)| self.generated(job, format, chunk, count(share)))
    }

    fn generated(&self, job: Job, format: Format, chunk: usize, count: usize) -> Vec<Case> {
        const PIECE: usize = 64;
        let piece = |piece: usize| {
            let mut random = stream(self.seed, &format!("{job} {format} {chunk} {piece}"));
            let mut cases = Vec::new();
            while cases.len() < PIECE.min(count - piece * PIECE) {
                Dice::roll(&mut random, |dice| match job {
                    Job::Eval => cases.extend(expression::cases(dice, format, POINTS_PER_EXPRESSION)),
                    _ => cases.push(generate::case(dice, job, format, self.longest)),
                });
            }
            cases
        };
        (0..count.div_ceil(PIECE)).into_par_iter().flat_map_iter(piece).collect()
    }
}

/// Cases in as many at a time as are judged together.
pub fn chunked(cases: &[Case]) -> impl Iterator<Item = Vec<Case>> {
    cases.chunks(CHUNK).map(<[Case]>::to_vec)
}

/// Cases at `points` sampled points of each benchmark.
pub fn sampled(benchmarks: &[Benchmark], points: usize, seed: u64) -> Vec<Case> {
    let cases = |benchmark: &Benchmark| Case::at_points(&benchmark.core, sample(&benchmark.core, points.max(1), seed));
    benchmarks.par_iter().flat_map_iter(cases).collect()
}

/// Doubles matter most, and parsing has the most ways to go wrong.
fn weight(case: &Case) -> usize {
    let job = match case.job() {
        Job::Parse => 3,
        Job::Shortest | Job::Digits => 2,
        Job::Places | Job::Eval | Job::Fuzz => 1,
    };
    job * match case.format() {
        Format::F64 => 8,
        Format::F32 => 3,
        _ => 1,
    }
}
