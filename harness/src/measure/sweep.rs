//! One benchmark of a sweep: every subject answers its points, the answers are judged, and the points are timed in
//! groups by difficulty.

use std::collections::BTreeMap;
use std::time::Instant;

use anyhow::Result;
use lastbit_core::Format;
use lastbit_core::real::{Core, Evaluator, Outcome, Program, Rounding, Strategy};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::cell::Answered;
use super::profile::{Profile, profile};
use super::{Cell, Workload};
use crate::check::{Consult, Review, Terms};
use crate::format::shortest_text;
use crate::input::Benchmark;
use crate::job::{Case, Group, Reply, obstacle};
use crate::subject::{BuiltIn, SOLLYA, Subject, TUNED, UNIFORM};

/// One point in so many is profiled.
const PROFILE_STRIDE: usize = 8;
const SLOWEST_POINTS: usize = 3;
/// A longer core is not kept in the run folder.
const MAX_KEPT_TEXT: usize = 20_000;

/// A point that `tuned` does not settle may take a peer 20 ms. Of a benchmark's, at most so many are timed, evenly spaced,
/// and their time stands for all.
pub const MAX_TIMED_HARD: usize = 512;

/// What a sweep learned of one benchmark.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Swept {
    /// Its position in the suite, from 1.
    pub number: usize,
    pub name: String,
    pub place: String,
    /// A digest of the core, by which it is found in other runs.
    pub key: String,
    pub core: Option<String>,
    pub points: usize,
    /// A digest of the points.
    pub points_key: String,
    /// Whether sampling gave up before it had all the points asked for.
    pub too_few: bool,
    /// Why it did.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub obstacle: Option<String>,
    /// How many points no subject settled.
    pub unsettled: usize,
    pub cells: Vec<Cell>,
    /// The points that not every subject settled. With the settled cells, they make up the group `every`. Earlier
    /// releases did not time them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rest: Option<Vec<Cell>>,
    /// A sample of the points on which all of the tuning paper's tools gave up, timed for those tools.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub given_up: Option<Cell>,
    pub review: Review,
    /// For each subject that cannot express the core, the reason.
    pub unsupported: BTreeMap<String, String>,
    /// For each subject, the points that it settled and some other did not.
    pub contested: BTreeMap<String, Contested>,
    pub profiles: BTreeMap<String, Profile>,
    pub slowest: Vec<SlowPoint>,
}

/// Counts of points by their result.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Contested {
    pub zero: u64,
    pub non_zero: u64,
    pub infinite: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SlowPoint {
    /// Each as `name=value`.
    pub arguments: Vec<String>,
    /// The time that `tuned` took, once.
    pub nanoseconds: u64,
    pub difficulty: Option<u32>,
}

/// Every point of a benchmark, with every answer.
pub struct Table {
    pub cases: Vec<Case>,
    /// The passes that `tuned` took, if it settled the point.
    pub difficulties: Vec<Option<u32>>,
    pub replies: Vec<Vec<Reply>>,
}

pub fn key(core: &Core) -> String {
    format!("{:.16x}", Sha256::digest(core.to_string()))
}

/// Points that no subject settles take the longest by far, so of every so many, one is timed, once.
pub fn unknown_stride(points: usize) -> usize {
    points.div_ceil(256).max(1)
}

pub struct Sweep<'a> {
    pub subjects: &'a mut [Box<dyn Subject>],
    /// How many points each benchmark should have.
    pub points: usize,
    pub rounds: usize,
    pub terms: &'a Terms,
}

impl Sweep<'_> {
    pub fn run(&mut self, number: usize, benchmark: &Benchmark, points: Vec<Vec<f64>>) -> Result<(Swept, Table)> {
        let core = benchmark.core.without_precondition();
        let cases = Case::at_points(&core, points);
        self.subjects.iter_mut().for_each(|subject| subject.clear_strikes());
        let grades: Vec<_> = cases.par_chunks(1024).flat_map_iter(|cases| grade(&core, cases)).collect();
        let subjects = self.subjects.par_iter_mut().with_max_len(1);
        let replies = subjects.map(|subject| answer(subject.as_mut(), &cases, &grades)).collect::<Result<Vec<_>>>()?;
        let mut review = Review::new(self.terms);
        review.judge(self.subjects, &cases, &replies, |_| Consult::Always);
        review.probe_declined(self.subjects)?;

        let answered = Answered { cases: &cases, replies: &replies, is_column: false };
        let takers = answered.takers();
        let settlers = |index: usize| takers.iter().filter(|&&subject| replies[subject][index].is_settled()).count();
        let mut groups = BTreeMap::<Group, Vec<usize>>::new();
        for index in (0..cases.len()).filter(|&index| settlers(index) == takers.len()) {
            let group = grades[index].difficulty.map_or(Group::Ungraded, Group::Difficulty);
            groups.entry(group).or_default().push(index);
        }
        let all_gave_up = |&index: &usize| takers.iter().all(|&subject| replies[subject][index] == Reply::Unknown);
        let unknown = (0..cases.len()).step_by(unknown_stride(self.points)).filter(all_gave_up);
        groups.insert(Group::Unknown, unknown.collect());

        let mut cells = Vec::new();
        for (group, indices) in groups.into_iter().filter(|(_, indices)| !indices.is_empty() && !takers.is_empty()) {
            let rounds = answered.race(
                self.subjects,
                &indices,
                if group == Group::Unknown { 1 } else { self.rounds },
                &mut review,
            )?;
            cells.push(Cell { workload: Workload::Real, group, count: indices.len() as u64, rounds });
        }

        let (hard, graded) = (0..cases.len())
            .filter(|&index| settlers(index) < takers.len())
            .partition::<Vec<_>, _>(|&index| grades[index].difficulty.is_none());
        let mut rest = Vec::new();
        for (indices, most) in [(graded, usize::MAX), (hard, MAX_TIMED_HARD)] {
            rest.extend(self.time_rest(&answered, &indices, most, &mut review)?);
        }
        let given_up = self.time_giving_up(&answered, &mut review)?;
        review.explain();

        let is_raced = |(own, _): &(BuiltIn, Strategy)| self.subjects.iter().any(|subject| own.is(subject.identity()));
        let profiles = [(TUNED, Strategy::Tuned), (UNIFORM, Strategy::Uniform)].into_iter().filter(is_raced).map(
            |(_, strategy)| {
                let indices = (0..cases.len()).step_by(PROFILE_STRIDE);
                let points = indices.map(|index| (cases[index].point(), settlers(index) == takers.len()));
                (strategy.name().into(), profile(&core, strategy, points))
            },
        );
        let by_subject = || self.subjects.iter().map(|subject| subject.name().to_owned()).zip(&replies);
        let too_few = cases.len() < if core.arguments().is_empty() { 1 } else { self.points };
        let swept = Swept {
            number,
            name: benchmark.name.clone(),
            place: benchmark.place.clone(),
            key: key(&benchmark.core),
            core: Some(core.to_string()).filter(|text| text.len() <= MAX_KEPT_TEXT),
            points: cases.len(),
            points_key: format!(
                "{:.16x}",
                cases
                    .iter()
                    .flat_map(Case::point)
                    .fold(Sha256::new(), |digest, x| digest.chain_update(x.to_le_bytes()))
                    .finalize()
            ),
            too_few,
            obstacle: too_few.then(|| obstacle(&benchmark.core).into()),
            unsettled: (0..cases.len()).filter(|&index| settlers(index) == 0).count(),
            cells,
            rest: Some(rest),
            given_up,
            review,
            unsupported: by_subject().filter_map(|(name, replies)| Some((name, refusal(replies)?))).collect(),
            contested: (by_subject())
                .map(|(name, replies)| {
                    let contested = (0..cases.len()).filter(|&index| settlers(index) < takers.len());
                    (name, count_by_result(core.format(), contested.map(|index| &replies[index])))
                })
                .collect(),
            profiles: profiles.collect(),
            slowest: slowest(&core, &cases, &grades),
        };
        Ok((swept, Table { cases, difficulties: grades.into_iter().map(|grade| grade.difficulty).collect(), replies }))
    }

    /// Times up to `most` of these points, once, for the subjects that answered them all, if only with `unknown`.
    fn time_rest(
        &mut self,
        answered: &Answered,
        all: &[usize],
        most: usize,
        review: &mut Review,
    ) -> Result<Option<Cell>> {
        let has_answers = |&subject: &usize| {
            all.iter()
                .map(|&index| &answered.replies[subject][index])
                .all(|it| it.is_settled() || *it == Reply::Unknown)
        };
        let sample: Vec<_> = all.iter().copied().step_by(all.len().div_ceil(most).max(1)).collect();
        if sample.is_empty() {
            return Ok(None);
        }
        let runners = answered.takers().into_iter().filter(has_answers).collect();
        let mut rounds = answered.race_among(runners, self.subjects, &sample, 1, review)?;
        rounds.values_mut().flatten().for_each(|time| *time = *time * all.len() as u64 / sample.len() as u64);
        Ok(Some(Cell { workload: Workload::Real, group: Group::Every, count: all.len() as u64, rounds }))
    }

    fn time_giving_up(&mut self, answered: &Answered, review: &mut Review) -> Result<Option<Cell>> {
        let is_tool =
            |&subject: &usize| [TUNED, UNIFORM, SOLLYA].iter().any(|it| it.is(self.subjects[subject].identity()));
        let tools: Vec<_> = answered.takers().into_iter().filter(is_tool).collect();
        let all_gave_up = |&index: &usize| tools.iter().all(|&tool| answered.replies[tool][index] == Reply::Unknown);
        let sample: Vec<_> =
            (0..answered.cases.len()).step_by(unknown_stride(self.points)).filter(all_gave_up).collect();
        if tools.len() < 2 || sample.is_empty() {
            return Ok(None);
        }
        let rounds = answered.race_among(tools, self.subjects, &sample, 1, review)?;
        Ok(Some(Cell { workload: Workload::Real, group: Group::Unknown, count: sample.len() as u64, rounds }))
    }
}

/// What `tuned` makes of a point.
struct Grade {
    difficulty: Option<u32>,
    overflows: bool,
    nanoseconds: u64,
}

fn grade(core: &Core, cases: &[Case]) -> Vec<Grade> {
    let mut evaluator = Evaluator::with(&Program::new(core), Strategy::Tuned, Rounding::Correct);
    let grade = |case: &Case| {
        let start = Instant::now();
        let outcome = evaluator.eval(case.point());
        Grade {
            nanoseconds: start.elapsed().as_nanos() as u64,
            difficulty: (outcome != Outcome::Unknown).then(|| evaluator.passes()),
            overflows: matches!(outcome, Outcome::Value(value) if value.is_infinite()),
        }
    };
    cases.iter().map(grade).collect()
}

fn answer(subject: &mut dyn Subject, cases: &[Case], grades: &[Grade]) -> Result<Vec<Reply>> {
    // The first point is always asked, to learn whether the subject can express the core.
    let asked: Vec<_> =
        (0..cases.len()).filter(|&index| index == 0 || subject.takes_overflow() || !grades[index].overflows).collect();
    let answers = subject.answer(&asked.iter().map(|&index| cases[index].clone()).collect::<Vec<_>>())?;
    let mut replies = vec![refusal(&answers).map_or(Reply::Untried, Reply::Unsupported); cases.len()];
    for (index, answer) in asked.into_iter().zip(answers) {
        if subject.takes_overflow() || !grades[index].overflows {
            replies[index] = answer;
        }
    }
    Ok(replies)
}

fn refusal(replies: &[Reply]) -> Option<String> {
    let Reply::Unsupported(reason) = replies.first()? else { return None };
    replies.iter().all(|reply| matches!(reply, Reply::Unsupported(_))).then(|| reason.clone())
}

fn count_by_result<'a>(format: Format, replies: impl Iterator<Item = &'a Reply>) -> Contested {
    let mut counts = Contested::default();
    for reply in replies {
        let &Reply::Bits(bits) = reply else { continue };
        *match format.to_f64(bits) {
            0.0 => &mut counts.zero,
            value if value.is_finite() => &mut counts.non_zero,
            _ => &mut counts.infinite,
        } += 1;
    }
    counts
}

fn slowest(core: &Core, cases: &[Case], grades: &[Grade]) -> Vec<SlowPoint> {
    let mut graded: Vec<_> = cases.iter().zip(grades).collect();
    graded.sort_by_key(|(_, grade)| std::cmp::Reverse(grade.nanoseconds));
    let point = |(case, &Grade { difficulty, nanoseconds, .. }): (&Case, &Grade)| {
        let text = |(name, &value)| format!("{name}={}", shortest_text(core.format(), core.format().round(value)));
        SlowPoint { arguments: core.arguments().iter().zip(case.point()).map(text).collect(), nanoseconds, difficulty }
    };
    graded.into_iter().take(SLOWEST_POINTS).map(point).collect()
}
