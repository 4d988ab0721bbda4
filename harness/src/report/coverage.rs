//! What a run tried, what it left out, and on which machine.

use std::collections::{BTreeMap, BTreeSet};

use super::page::{Block, Section};
use super::{Report, Table};
use crate::check::Tally;
use crate::fuzz::Fuzzed;
use crate::subject::Origin;
use crate::words::{count, plural};

impl Report {
    pub(super) fn tally_table(&self) -> Table {
        let mut table = Table::new([
            "Subject",
            "Right",
            "Agreed",
            "Within",
            "Wrong",
            "Undecided",
            "Unknown",
            "Unsupported",
            "Untried",
        ]);
        for subject in &self.run.manifest.subjects {
            // A user's subject has a row for each job. A task that a subject does not do is not its unsupported share.
            let jobs = self.review.by_job(&subject.name);
            let rows: Vec<_> = match subject.origin {
                Origin::User => {
                    jobs.into_iter().map(|(job, tally)| (format!("{} {job}", subject.name), tally)).collect()
                }
                _ => (!jobs.is_empty()).then(|| (subject.name.clone(), jobs.into_values().sum())).into_iter().collect(),
            };
            for (label, Tally { right, agreed, within, wrong, undecided, unknown, unsupported, untried }) in rows {
                table.row(
                    [label]
                        .into_iter()
                        .chain([right, agreed, within, wrong, undecided, unknown, unsupported, untried].map(count)),
                );
            }
        }
        table
    }

    pub(super) fn fuzz_table(&self) -> Table {
        let mut table = Table::new(["Target", "Seconds", "Executions", "Edges covered", "Corpus"]);
        for Fuzzed { target, seconds, executions, edges, inputs } in &self.run.fuzzed {
            table.row([
                target.clone(),
                count(seconds.round() as u64),
                count(*executions),
                count(*edges),
                count(*inputs),
            ]);
        }
        table
    }

    /// Everything that was left out, a line each.
    pub(super) fn omissions(&self) -> Vec<String> {
        let manifest = &self.run.manifest;
        let mut lines = manifest.missing.clone();
        lines.extend(
            manifest.skipped.iter().map(|core| format!("Skipped \"{}\" ({}): {}", core.name, core.place, core.reason)),
        );
        let few = self.run.swept.iter().filter(|swept| swept.too_few);
        lines.extend(few.map(|swept| {
            let reason = swept.obstacle.as_ref().map(|obstacle| format!(", since {obstacle}")).unwrap_or_default();
            format!("Too few points in \"{}\" ({}): {}{reason}", swept.name, swept.place, swept.points)
        }));
        for subject in &manifest.subjects {
            let called = self
                .review
                .scores_of(&subject.name)
                .filter(|(_, score)| score.is_claimed)
                .filter_map(|(task, _)| task.function);
            let names = Vec::from_iter(called.map(|function| function.name()).collect::<BTreeSet<_>>());
            if subject.origin == Origin::User && !names.is_empty() {
                lines.push(format!("{} has {}: {}", subject.name, plural(names.len(), "function"), names.join(" ")));
            }
            let mut reasons = BTreeMap::<&str, usize>::new();
            self.run
                .swept
                .iter()
                .filter_map(|swept| swept.unsupported.get(&subject.name))
                .for_each(|reason| *reasons.entry(reason).or_default() += 1);
            let list: Vec<_> = reasons
                .iter()
                .map(|(&reason, n)| format!("{} ({n})", if reason.is_empty() { "no reason given" } else { reason }))
                .collect();
            if !list.is_empty() {
                let benchmarks = plural(reasons.values().sum::<usize>(), "benchmark");
                lines.push(format!("{} cannot express {benchmarks}: {}", subject.name, list.join(", ")));
            }
        }
        lines
    }

    pub(super) fn coverage(&self) -> Section {
        let legend = "Right: confirmed by the oracle. Agreed: the same answer as lastbit's and a pinned peer's. Within: off by no more than --ulps. Undecided: the \
                      oracle could not tell. Unknown: the subject gave up. Untried: not asked, after too many \
                      crashes or hangs, or because the subject is too slow where the result overflows.";
        Section::new(
            "What was checked",
            [
                Block::Table(self.tally_table()),
                Block::text(legend),
                Block::Table(self.fuzz_table()),
                Block::List(self.omissions()),
            ],
        )
    }

    pub(super) fn machine(&self) -> Section {
        let manifest = &self.run.manifest;
        let versions: Vec<_> =
            manifest.subjects.iter().map(|subject| format!("{} {}", subject.name, subject.version)).collect();
        let mut table = Table::new(["Item", "Value"]);
        table.row(["Command", &manifest.command]);
        table.row(["Seed", &manifest.seed.to_string()]);
        table.row(["Started", &manifest.started]);
        table.row(["Processor", &manifest.processor]);
        table.row(["Compiler", &manifest.compiler]);
        table.row(["lastbit", &format!("{} at commit {}", manifest.version, manifest.commit)]);
        table.row(["Subjects", &versions.join(", ")]);
        Section::new("Machine and versions", [Block::Table(table)])
    }
}
