//! Two runs side by side: what became wrong, unsettled, harder or slower.

mod answers;
mod mood;
mod speed;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use self::speed::Change;
use super::chart::{Chart, Figure, Mark, Series, Shape};
use super::page::{Block, Page, Section};
use super::{Table, count, plural};
use crate::check::{Finding, Review, abridged};
use crate::store::{Folder, Run, save_comparison};
use crate::subject::position;

/// The terminal and Markdown show so many rows of a table.
const SHOWN_ROWS: usize = 15;

pub struct Comparison {
    /// A sentence for each kind of regression.
    regressions: Vec<String>,
    /// What could not be compared, and why.
    notes: Vec<String>,
    tables: Vec<(&'static str, Table)>,
    changes: Vec<Change>,
}

/// The subjects of both runs.
struct Cast {
    /// Ours, any program, and any peer whose version changed.
    tested: Vec<String>,
    /// Built-in peers of the same version, which show the machine's mood.
    unchanged: Vec<String>,
}

impl Comparison {
    pub fn new(folders: [&Folder; 2], threshold: f64) -> Result<Self> {
        let runs = [folders[0].load()?, folders[1].load()?];
        let [old, new] = &runs;
        let cast = Cast::new(old, new);
        ensure!(
            !cast.tested.is_empty() || !cast.unchanged.is_empty(),
            "these runs cannot be compared: they have no subject in common"
        );
        let mut comparison =
            Self { regressions: Vec::new(), notes: circumstances(old, new), tables: Vec::new(), changes: Vec::new() };
        let has_shared_work = comparison.add_findings(&old.review(), &new.review(), &cast);
        ensure!(
            has_shared_work || !(old.fuzzed.is_empty() || new.fuzzed.is_empty()),
            "these runs cannot be compared: they have no kind of case in common"
        );

        let answers = answers::compare(folders, &runs, &cast.tested)?;
        comparison.regressions.extend(answers.regressions);
        comparison.notes.extend(answers.notes);
        comparison.tables.push(("Answers and difficulty", answers.table));

        let (changes, notes) = speed::compare(&runs, &cast);
        comparison.notes.extend(notes);
        comparison.add_speeds(changes, threshold);
        Ok(comparison)
    }

    pub fn has_regression(&self) -> bool {
        !self.regressions.is_empty()
    }

    /// Says whether any subject did the same job in both runs.
    fn add_findings(&mut self, old: &Review, new: &Review, cast: &Cast) -> bool {
        let did = |review: &Review, subject: &str, job| {
            review.tallies.get(subject).and_then(|tallies| tallies.get(&job)).is_some_and(|tally| tally.tried() > 0)
        };
        let only_in = |one: &Review, other: &Review| -> Vec<Finding> {
            let was_sought = |found: &Finding| other.tallies.is_empty() || did(other, &found.subject, found.job);
            one.findings
                .open()
                .filter(|found| was_sought(found) && other.findings.iter().all(|then| then.group() != found.group()))
                .cloned()
                .collect()
        };
        let (fresh, mended) = (only_in(new, old), only_in(old, new));
        let differs = |subject: &&String| old.total(subject).tried() != new.total(subject).tried();
        self.notes.extend(cast.tested.iter().filter(differs).map(|subject| {
            let [then, now] = [old, new].map(|review| count(review.total(subject).tried()));
            format!(
                "{subject} took on {then} cases and now {now}, so a finding may be new or gone for that reason alone."
            )
        }));
        let own = fresh.iter().filter(|found| cast.tested.contains(&found.subject)).count();
        self.regressions.extend((own > 0).then(|| plural(own, "new finding")));
        for (title, findings) in [("New findings", fresh), ("Mended findings", mended)] {
            let mut table = Table::new(["Subject", "Kind", "Cases", "Simplest case", "Expected", "Got"]);
            for found in findings {
                let texts = [&found.case, &found.expected, &found.got].map(|text| abridged(text));
                table.row([found.subject.clone(), found.kind.to_string(), count(found.count)].into_iter().chain(texts));
            }
            self.tables.push((title, table));
        }
        old.tallies
            .iter()
            .any(|(subject, tallies)| tallies.keys().any(|&job| did(old, subject, job) && did(new, subject, job)))
    }

    fn add_speeds(&mut self, changes: Vec<Change>, threshold: f64) {
        let slower = changes.iter().filter(|change| change.is_slower(threshold)).count();
        self.regressions.extend((slower > 0).then(|| plural(slower, "slowdown")));
        let percent = |log: f64| format!("{:+.1}%", 100.0 * log.exp_m1()).replace('-', "−");
        for (title, is_benchmark) in
            [("Time by workload, relative to the unchanged peers", false), ("Time by benchmark", true)]
        {
            let mut table = Table::new(["Subject", "On", "Change", "From", "To", "Verdict"]);
            for change in changes.iter().filter(|change| change.is_benchmark == is_benchmark) {
                let verdict = if change.is_slower(threshold) {
                    "slower"
                } else if change.is_faster(threshold) {
                    "faster"
                } else {
                    ""
                };
                let numbers = [0.0, -change.margin, change.margin].map(|offset| percent(change.log_ratio + offset));
                table.row(
                    [change.subject.clone(), change.scope.clone()].into_iter().chain(numbers).chain([verdict.into()]),
                );
            }
            self.tables.push((title, table));
        }
        self.changes = changes;
    }

    fn verdict(&self) -> String {
        if self.has_regression() {
            format!("Regression: {}.", self.regressions.join("; "))
        } else {
            "No regression.".into()
        }
    }

    /// The tables that have rows, each cut to its first, with a line for the rest.
    fn shown(&self) -> impl Iterator<Item = (&str, Table, String)> {
        self.tables.iter().filter(|(_, table)| !table.rows.is_empty()).map(|(title, table)| {
            let rest = table
                .rows
                .len()
                .checked_sub(SHOWN_ROWS + 1)
                .map_or(String::new(), |rest| format!("… and {} more on the page.\n", rest + 1));
            (
                *title,
                Table { headers: table.headers.clone(), rows: table.rows.iter().take(SHOWN_ROWS).cloned().collect() },
                rest,
            )
        })
    }

    pub fn plain(&self) -> String {
        let tables = self.shown().map(|(title, table, rest)| format!("{title}\n{}{rest}\n", table.plain()));
        tables.chain(self.notes.iter().map(|note| format!("{note}\n"))).chain([self.verdict() + "\n"]).collect()
    }

    pub fn markdown(&self) -> String {
        let notes = self.notes.iter().map(|note| format!("- {}\n", super::table::markdown_text(note)));
        let tables = self.shown().map(|(title, table, rest)| format!("\n### {title}\n\n{}\n{rest}", table.markdown()));
        [format!("## {}\n\n", self.verdict())].into_iter().chain(notes).chain(tables).collect()
    }

    /// Writes the page, its figure and the Markdown into a folder, and returns the page's path.
    pub fn save(&self, folder: &Path) -> Result<PathBuf> {
        let worst: Vec<_> = self.changes.iter().filter(|change| !change.is_benchmark).take(8).collect();
        let labels = worst.iter().map(|change| {
            let (workload, group) = change.scope.split_once(' ').unwrap_or((&change.scope, ""));
            [format!("{} {workload}", change.subject).replace("lastbit ", ""), group.into()]
        });
        let marks = worst.iter().map(|change| Some(Mark::ranged(change.log_ratio.exp(), change.margin.exp())));
        let chart = Chart::new(
            Shape::LinearBars,
            "New time over old; 1 is no change".into(),
            labels,
            [Series::new("new", marks)],
        );
        let figure = Figure::charts("changes", "The workloads that changed most for the worse", [chart]);
        let tables = self.tables.iter().map(|(title, table)| Section::new(title, [Block::Table(table.clone())]));
        let page = Page {
            title: "lastbit comparison".into(),
            verdict: [self.verdict()].into_iter().chain(self.notes.iter().cloned()).collect(),
            is_good: !self.has_regression(),
            sections: [Section::new("Speed", figure.map(Block::Figure))].into_iter().chain(tables).collect(),
        };
        let mut figures = Vec::new();
        let html = page.render(|name, svg, png| {
            figures.push((name.to_owned(), svg.to_owned(), png.to_owned()));
            Ok(())
        })?;
        save_comparison(folder, &html, &self.markdown(), &figures)
    }
}

impl Cast {
    fn new(old: &Run, new: &Run) -> Self {
        let mut cast = Self { tested: Vec::new(), unchanged: Vec::new() };
        for subject in &new.manifest.subjects {
            let Some(earlier) = old.manifest.subjects.iter().find(|earlier| earlier.name == subject.name) else {
                continue;
            };
            let is_unchanged = earlier == subject && !subject.ours && position(&subject.name).is_some();
            if is_unchanged { &mut cast.unchanged } else { &mut cast.tested }.push(subject.name.clone());
        }
        cast
    }
}

fn circumstances(old: &Run, new: &Run) -> Vec<String> {
    let (a, b) = (&old.manifest, &new.manifest);
    let alone = |one: &Run, other: &Run, which: &str| {
        let names = one
            .manifest
            .subjects
            .iter()
            .filter(|subject| other.manifest.subjects.iter().all(|them| them.name != subject.name));
        let names: Vec<_> = names.map(|subject| subject.name.as_str()).collect();
        (!names.is_empty()).then(|| format!("Only the {which} run has {}.", names.join(", ")))
    };
    let notes = [
        (a.seed != b.seed)
            .then(|| "The seeds differ, so a finding may be new or gone only because the cases are.".into()),
        (a.processor != b.processor).then(|| "The processors differ, which moves even relative speeds.".into()),
        (old.unfinished() + new.unfinished() > 0).then(|| "A sweep is unfinished.".into()),
        alone(old, new, "old"),
        alone(new, old, "new"),
    ];
    notes.into_iter().flatten().collect()
}
