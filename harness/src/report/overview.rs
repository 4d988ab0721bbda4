//! What a reader with one minute wants: the verdict, the headline ratios and the findings, on the page and on the
//! terminal.

use std::collections::BTreeMap;

use strum::VariantArray;

use super::page::{Block, Section};
use super::{Report, Table};
use crate::check::Tally;
use crate::job::{Group, Job};
use crate::measure::standings::Standing;
use crate::measure::statistics::Estimate;
use crate::measure::{Clock, Workload};
use crate::subject::Origin;
use crate::words::{count, figure, plural, ulps};

impl Report {
    fn headline(&self) -> String {
        let ours = || self.run.manifest.subjects.iter().filter(|subject| subject.origin == Origin::Ours);
        let is_faulty = |name: &str| self.review.findings.faults().any(|finding| finding.subject == name);
        let was_judged = |name: &str| self.review.total(name).judged() > 0 || !self.run.fuzzed.is_empty();
        let has_users = self.run.manifest.subjects.iter().any(|subject| subject.origin == Origin::User);
        let passed = match ours().any(|subject| was_judged(&subject.name)) {
            true if !has_users => "lastbit is right to the last bit on everything judged.",
            _ => "No new fault was found.",
        };
        let failed = if ours().any(|subject| is_faulty(&subject.name)) { "lastbit is wrong" } else { "Wrong answers" };
        self.verdict.headline(passed, failed)
    }

    /// A sentence that gives the answer, then those that support it.
    pub(super) fn verdict_sentences(&self) -> Vec<String> {
        let mut sentences = match (&self.run.manifest.commits, &self.history) {
            (Some(commits), _) => commits.headlines(&self.verdict),
            (_, Some(history)) => self.release_headlines(history),
            _ => vec![self.headline()],
        };
        sentences.extend(self.verdict.notes());
        let by_job: Vec<_> = self.review.scores.keys().map(|subject| self.review.by_job(subject)).collect();
        let mut amounts = BTreeMap::<&str, u64>::new();
        for job in Job::VARIANTS.iter().filter_map(|job| job.definition()) {
            let most = by_job.iter().filter_map(|tallies| tallies.get(&job.job())).map(Tally::tried).max();
            *amounts.entry(job.noun()).or_default() += most.unwrap_or(0);
        }
        let amounts: Vec<_> =
            amounts.into_iter().filter(|amount| amount.1 > 0).map(|(noun, number)| plural(number, noun)).collect();
        if !amounts.is_empty() {
            sentences.push(format!("Checked: {}.", amounts.join(" and ")));
        }
        for (subject, scores) in self.review.scores.iter() {
            let (task, most) =
                scores.iter().map(|(task, score)| (task, score.most_ulps)).max_by(|a, b| a.1.total_cmp(&b.1)).unzip();
            let within = task.zip(most.filter(|&most| most > 0.0));
            sentences.extend(within.map(|(task, most)| {
                format!("The largest error of {subject} within the promise is {}, in `{task}`.", ulps(most))
            }));
        }
        if !self.run.fuzzed.is_empty() {
            let executions = plural(self.run.fuzzed.iter().map(|fuzzed| fuzzed.executions).sum::<u64>(), "execution");
            let targets = plural(self.run.fuzzed.iter().filter(|fuzzed| fuzzed.executions > 0).count(), "target");
            sentences.push(format!("Fuzzed: {executions} of {targets}."));
        }
        if let Some(plan) = &self.run.manifest.sweep {
            let with_points = self.run.swept.iter().filter(|swept| swept.points > 0).count();
            let points = plural(self.run.swept.iter().map(|swept| swept.points).sum::<usize>(), "point");
            let shard = if plan.shard.count > 1 { format!(", as shard {}", plan.shard) } else { String::new() };
            sentences.push(format!(
                "Swept: {}, of which {with_points} gave {points}{shard}.",
                plural(self.run.swept.len(), "benchmark")
            ));
        }
        sentences
    }

    /// The first subject's lead over each other evaluator, and over the fastest other converter on each input.
    fn headline_table(&self) -> Table {
        let lead = match self.standings.clock {
            Clock::Time => "Times as fast (95% interval)",
            Clock::Instructions => "Times fewer instructions",
        };
        let mut table = Table::new(["Workload", "Subject", "Against", lead]);
        for (group, name) in [(Group::All, "evaluation"), (Group::Every, "evaluation, every point")] {
            if let (Some(speeds), [first, others @ ..]) =
                (self.standings.real(&group), &self.standings.evaluators()[..])
            {
                for (other, lead) in others.iter().filter_map(|other| Some((other, speeds.lead(first, other)?))) {
                    table.row([name, first, other, &lead.to_string()]);
                }
            }
        }
        for workload in self.standings.benched_workloads() {
            let Some(first) = self.standings.of(workload).next().map(|standing| &standing.subjects[0]) else {
                continue;
            };
            let lead = |standing: &Standing| {
                let leads = standing
                    .subjects
                    .iter()
                    .filter(|other| *other != first)
                    .filter_map(|other| standing.speeds.lead(first, other));
                leads.min_by(|a, b| a.value.total_cmp(&b.value))
            };
            if let Some(mean) =
                Estimate::geometric_mean(&self.standings.of(workload).filter_map(lead).collect::<Vec<_>>())
            {
                table.row([&workload.to_string(), first, "the fastest peer on each input", &mean.to_string()]);
            }
        }
        table
    }

    pub(super) fn headlines(&self) -> Section {
        Section::new("Headline ratios", [Block::Table(self.headline_table())])
    }

    /// Nanoseconds or instructions for each item, with a row for each group and a column for each subject.
    pub(super) fn time_table(&self, workloads: &[Workload]) -> Table {
        let standings: Vec<_> = workloads.iter().flat_map(|&workload| self.standings.of(workload)).collect();
        let names = self.run.manifest.subjects.iter().map(|subject| subject.name.as_str());
        let names: Vec<_> =
            names.filter(|&name| standings.iter().any(|standing| standing.speeds.times.contains_key(name))).collect();
        let has_loop = standings.iter().any(|standing| standing.empty_loop.is_some());
        let unit = match self.standings.clock {
            Clock::Time => "Nanoseconds for",
            Clock::Instructions => "Instructions for",
        };
        let headers = [unit, "Group", "Items"].into_iter().chain(names.iter().copied());
        let mut table = Table::new(headers.chain(has_loop.then_some("empty loop")));
        for standing in standings {
            let times = names.iter().map(|&name| standing.speeds.times.get(name).map(|time| time.value));
            let times =
                times.chain(has_loop.then_some(standing.empty_loop)).map(|time| time.map_or("–".into(), figure));
            table.row(
                [standing.workload.to_string(), standing.group.to_string(), count(standing.speeds.count)]
                    .into_iter()
                    .chain(times),
            );
        }
        table
    }

    /// The summary for the terminal, in paragraphs.
    pub fn summary(&self) -> String {
        let is_timed = !self.standings.all.is_empty();
        let is_bench_alone = self.run.checked.is_none() && self.run.swept.is_empty();
        let workloads = if is_bench_alone { self.standings.benched_workloads() } else { vec![Workload::Real] };
        let lines = |lines: Vec<String>| lines.into_iter().map(|line| line + "\n").collect::<String>();
        let paragraphs = [
            match (is_timed, self.accuracy.is_empty()) {
                (true, _) => self.time_table(&workloads).plain(),
                (false, true) => self.tally_table().plain(),
                (false, false) => self.accuracy_text(),
            },
            self.fuzz_table().plain(),
            self.headline_table().plain(),
            self.findings_text(),
            self.known_text(),
            lines(self.omissions()),
            lines(self.verdict_sentences()),
        ];
        paragraphs.into_iter().filter(|paragraph| !paragraph.is_empty()).collect::<Vec<_>>().join("\n")
    }
}
