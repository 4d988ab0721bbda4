//! Speed and findings by release, for a hunt over a crate. Each subject is one release, oldest first.

use super::chart::{Chart, Figure, Mark, Series, Shape};
use super::page::{Block, Section};
use super::words::figure;
use super::{Report, Table};
use crate::measure::statistics::Estimate;

impl Report {
    fn release_names(&self) -> Vec<&str> {
        self.run.manifest.subjects.iter().map(|subject| subject.name.as_str()).collect()
    }

    /// The geometric mean over a workload's inputs.
    fn release_time(&self, workload: &str, release: &str) -> Option<Estimate> {
        let times: Option<Vec<_>> =
            self.standings.of(workload).map(|group| group.speeds.times.get(release).cloned()).collect();
        Estimate::geometric_mean(&times?)
    }

    fn faults_of(&self, release: &str) -> Vec<String> {
        let found = self.review.findings.iter().filter(|finding| finding.subject == release);
        found.map(|finding| format!("{}: {}", finding.job, finding.kind)).collect()
    }

    /// Each release that is worse than the one before it, and how. New faults come before slowdowns.
    fn release_regressions(&self) -> Vec<(String, String)> {
        let (names, threshold) =
            (self.release_names(), self.run.manifest.releases.as_ref().map_or(0.0, |releases| releases.threshold));
        let (mut wrong, mut slow) = (Vec::new(), Vec::new());
        for pair in names.windows(2) {
            let (before, release) = (pair[0], pair[1]);
            let new = self.faults_of(release).into_iter().filter(|fault| !self.faults_of(before).contains(fault));
            wrong.extend(new.map(|fault| (release.into(), format!("has a fault that {before} has not: {fault}"))));
            for workload in self.standings.conversion_workloads() {
                let ratio = self
                    .release_time(workload, release)
                    .zip(self.release_time(workload, before))
                    .map(|(now, then)| now.over(&then));
                let sure = ratio.filter(|ratio| ratio.interval().is_some_and(|(low, _)| low > 1.0 + threshold));
                slow.extend(sure.map(|ratio| {
                    (
                        release.into(),
                        format!("takes {:.0}% longer than {before} on {workload}", 100.0 * (ratio.value - 1.0)),
                    )
                }));
            }
        }
        [wrong, slow].concat()
    }

    fn release_table(&self) -> Table {
        let workloads = self.standings.conversion_workloads();
        let times = workloads.iter().map(|workload| format!("{workload}, ns"));
        let mut table = Table::new(["Release".into()].into_iter().chain(times).chain(["Findings".into()]));
        for release in self.release_names() {
            let times = workloads
                .iter()
                .map(|workload| self.release_time(workload, release).map_or("–".into(), |time| figure(time.value)));
            table.row([release.into()].into_iter().chain(times).chain([self.faults_of(release).join("; ")]));
        }
        table
    }

    fn release_notes(&self) -> Vec<String> {
        let failed = self.run.manifest.releases.iter().flat_map(|releases| &releases.failed);
        let failed = failed.map(|(version, cause)| format!("{version} does not build: {cause}"));
        failed.chain(self.release_regressions().into_iter().map(|(release, how)| format!("{release} {how}"))).collect()
    }

    /// The summary for the terminal, and the first bad release.
    pub fn release_summary(&self) -> (String, Option<String>) {
        let notes: String = self.release_notes().into_iter().map(|note| note + "\n").collect();
        (
            format!("{}\n{notes}", self.release_table().plain()),
            self.release_regressions().into_iter().next().map(|(release, _)| release),
        )
    }

    pub(super) fn releases(&self, name: &str) -> Section {
        let names = self.release_names();
        // Many releases share the width on two lines.
        let labels = || {
            names.iter().enumerate().map(|(index, &release)| {
                if names.len() > 14 && index % 2 == 1 {
                    [String::new(), release.into()]
                } else {
                    [release.into(), String::new()]
                }
            })
        };
        let speeds = self.standings.conversion_workloads().into_iter().map(|workload| {
            let marks = names.iter().map(|release| self.release_time(workload, release).as_ref().map(Mark::from));
            Chart::new(Shape::LinearBars, format!("{workload}, nanoseconds"), labels(), [Series::new(name, marks)])
        });
        let faults = names.iter().map(|release| Some(Mark::counted(self.faults_of(release).len() as u64)));
        let faults = Chart::new(Shape::LinearBars, "Kinds of fault".into(), labels(), [Series::new(name, faults)]);
        let figure = Figure::charts(
            &format!("releases-{name}"),
            &format!("{name} by release (lower is better)"),
            speeds.chain([faults]),
        );
        Section::new(
            "Releases",
            figure
                .map(Block::Figure)
                .into_iter()
                .chain([Block::Table(self.release_table()), Block::List(self.release_notes())]),
        )
    }
}
