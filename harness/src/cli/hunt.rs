//! `lastbit hunt`

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use clap::{ArgGroup, Args};

use super::check::Search;
use super::options::{Output, count_up_to, manifest, percentage, show_faults};
use super::{Status, bench, terminal};
use crate::case::Case;
use crate::case::generate::LONGEST;
use crate::check::{Plan, Review, sampled};
use crate::hunt::bisect::{Copy, Mark, Repository};
use crate::hunt::releases::Crate;
use crate::hunt::slowdown::{Slowdown, Workload};
use crate::hunt::witness::Witnesses;
use crate::input::{Cases, Suite, built_in, collect};
use crate::measure::bench::batches;
use crate::report::Report;
use crate::store::Releases;
use crate::subject::{DEFAULT_TIMEOUT, Launch, Remote, Selection, Subject};

const OWN_BUILD: &str = "cargo build --release --locked --package lastbit";
const OWN_COMMAND: &str = "target/release/lastbit serve";
/// The most numbers or points in a workload, and the most workloads.
const TIMED_CASES: usize = 20_000;
const MAX_WORKLOADS: usize = 24;

/// Find the first commit or release that is wrong or slow where the one before was not.
#[derive(Args)]
#[command(group(ArgGroup::new("quarry").required(true).args(["repo", "krate"])))]
#[command(
    after_help = "Examples:\n  lastbit hunt --repo . --good v1.0 --bad main --build make --command ./subject\n  lastbit hunt --crate ryu --releases 1.0.0..1.0.20"
)]
pub struct Hunt {
    /// Case files, FPCore files or lists of numbers, or folders of them [default: built-in and generated cases]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A git repository, which is left as it is
    #[arg(long, value_name = "DIR", requires_all = ["good", "bad"], conflicts_with = "out")]
    repo: Option<PathBuf>,
    /// A revision from before the regression
    #[arg(long, value_name = "REV", requires = "repo")]
    good: Option<String>,
    /// A revision that has it
    #[arg(long, value_name = "REV", requires = "repo")]
    bad: Option<String>,
    /// Builds a revision, run by the shell in a scratch copy of it
    #[arg(long, value_name = "CMD", requires = "repo")]
    build: Option<String>,
    /// Starts its subject there. lastbit's own repository needs neither this nor --build
    #[arg(long, value_name = "CMD", requires = "repo")]
    command: Option<String>,
    /// A conversion crate: ryu, lexical-core, zmij, dragonbox, fast-float2 or fast-float
    #[arg(long = "crate", value_name = "NAME", requires = "releases")]
    krate: Option<String>,
    /// Its releases, both ends included, or a list of them
    #[arg(long, value_name = "FIRST..LAST|A,B", requires = "krate")]
    releases: Option<String>,
    /// The least slowdown that counts [default: 2.5% for --repo, 10% for --crate]
    #[arg(long, value_name = "PERCENT", value_parser = percentage)]
    threshold: Option<f64>,
    /// About how many cases to make
    #[arg(long, value_name = "N", default_value_t = 100_000, value_parser = count_up_to(1 << 40))]
    cases: usize,
    /// Chooses the cases
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    output: Output,
}

/// What tells a bad commit from a good one.
enum Test {
    Answers(Witnesses),
    Speed(Workload, Slowdown),
}

impl Hunt {
    pub fn run(self) -> Result<Status> {
        let given =
            if self.paths.is_empty() { None } else { Some(Cases::read(&collect(&self.paths, Cases::EXTENSIONS)?)?) };
        given.iter().try_for_each(|given| show_faults(&given.suite, !given.listed.is_empty()))?;
        match (&self.repo, &self.good, &self.bad, &self.krate, &self.releases) {
            (Some(repo), Some(good), Some(bad), ..) => self.hunt_commit(repo, good, bad, given.as_ref()),
            (.., Some(name), Some(releases)) => self.hunt_release(&Crate::named(name)?, releases, given.as_ref()),
            _ => Err(anyhow!("give --repo with --good and --bad, or --crate with --releases")),
        }
    }

    fn hunt_commit(&self, path: &Path, good: &str, bad: &str, given: Option<&Cases>) -> Result<Status> {
        let repository = Repository::open(path)?;
        let ends = repository.ends(good, bad)?;
        let own = |default: &str| repository.is_lastbit(&ends[1]).then(|| default.to_owned());
        let command =
            self.command.clone().or(own(OWN_COMMAND)).context("give --command, which starts a revision's subject")?;
        let build = self.build.clone().or(own(OWN_BUILD));
        let [base, candidate] = [repository.scratch_copy(build.clone())?, repository.scratch_copy(build)?];
        let start = |copy: &Copy| -> Result<Box<dyn Subject>> {
            Ok(Box::new(Remote::start(Launch::shell(&command).in_folder(copy.path()), DEFAULT_TIMEOUT)?))
        };
        for (copy, commit, name) in [(&base, &ends[0], good), (&candidate, &ends[1], bad)] {
            copy.build(commit)?.map_err(|cause| anyhow!("`{name}` does not build, so it cannot be an end: {cause}"))?;
        }
        let (start_base, start_candidate) = (|| start(&base), || start(&candidate));

        let Some(test) = self.find_test([&start_base, &start_candidate], given)? else {
            terminal::print(&format!("No regression: {bad} is neither wrong nor slow where {good} was not.\n"))?;
            return Ok(Status::Good);
        };
        terminal::print(&match &test {
            Test::Answers(witnesses) => format!("{}\n\n", witnesses.description),
            Test::Speed(workload, slowdown) => {
                format!("{} takes {:.1}% longer.\n\n", workload.name, slowdown.percent())
            }
        })?;
        let suspects = candidate.bisect(&ends, |commit| {
            let verdict = |mut subject: Box<dyn Subject>| -> Result<_> {
                Ok(match &test {
                    Test::Answers(witnesses) => (witnesses.convict(subject.as_mut())?, String::new()),
                    Test::Speed(workload, whole) => {
                        let (own, is_bad) = workload.shares([&start_base, &start_candidate], *whole)?;
                        (is_bad, format!(" ({:+.1}%)", own.percent()))
                    }
                })
            };
            let tried = candidate
                .build(commit)?
                .and_then(|()| start_candidate().and_then(verdict).map_err(|error| format!("{error:#}")));
            let (mark, words) = match tried {
                Ok((true, note)) => (Mark::Bad, format!("bad{note}")),
                Ok((false, note)) => (Mark::Good, format!("good{note}")),
                Err(cause) => (Mark::Skip, format!("skipped ({cause})")),
            };
            terminal::print(&format!("{commit:.10} {words}: {}\n", repository.title(commit)?)).map(|()| mark)
        })?;
        terminal::print(&match &suspects[..] {
            [only] => format!("\n{}\nFirst bad commit: {only}\n", repository.title(only)?),
            range => format!(
                "\nCommits that could not be tried leave a range.\nThe first bad commit is one of: {}\n",
                range.join(" ")
            ),
        })?;
        Ok(Status::Bad)
    }

    /// A wrong answer if there is one, and otherwise the greatest slowdown.
    fn find_test(&self, builds: [crate::hunt::slowdown::Starter; 2], given: Option<&Cases>) -> Result<Option<Test>> {
        let mut ends = [builds[0]().context("at the good end")?, builds[1]().context("at the bad end")?];
        let plan = Plan::new(&mut ends, self.cases, self.seed, LONGEST)?;
        let listed =
            given.map(|given| [given.listed.clone(), sampled(&given.suite.benchmarks, 256, self.seed)].concat());
        ensure!(plan.size() > 0 || listed.is_some(), "the subject answers `unsupported` to everything");
        ensure!(listed.as_ref().is_none_or(|cases| !cases.is_empty()), "the files hold no case");
        let witnesses = match &listed {
            Some(cases) => Witnesses::find(&mut ends, cases.chunks(4096).map(<[Case]>::to_vec))?,
            None => Witnesses::find(&mut ends, plan.first_round()?)?,
        };
        if let Some(witnesses) = witnesses {
            return Ok(Some(Test::Answers(witnesses)));
        }
        let mut slower = Vec::new();
        for workload in self.workloads(listed) {
            if let Some(workload) = workload.fitted(&mut ends)? {
                slower.extend(
                    workload.slowdown(builds, self.threshold.unwrap_or(0.025))?.map(|slowdown| (workload, slowdown)),
                );
            }
        }
        let worst = slower.into_iter().max_by(|a, b| a.1.mean.total_cmp(&b.1.mean));
        Ok(worst.map(|(workload, slowdown)| Test::Speed(workload, slowdown)))
    }

    /// The cases given, or else random numbers and the paper's case studies, in groups that one loop can time.
    fn workloads(&self, listed: Option<Vec<Case>>) -> Vec<Workload> {
        let cases = listed.unwrap_or_else(|| {
            let conversions = batches(&[]).into_iter().filter(|batch| batch.group() == "random");
            let studies: Vec<_> =
                built_in(&["fpcore"]).into_iter().filter(|source| source.name.contains("studies")).collect();
            let points = sampled(&Suite::read(&studies).benchmarks, 2000, self.seed);
            conversions.flat_map(|batch| batch.cases(TIMED_CASES, self.seed)).chain(points).collect()
        });
        let mut groups: Vec<Vec<Case>> = Vec::new();
        for case in cases {
            match groups.iter_mut().rev().take(MAX_WORKLOADS).find(|group| group[0].is_like(&case)) {
                Some(group) => group.push(case),
                None => groups.push(vec![case]),
            }
        }
        groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
        if groups.len() > MAX_WORKLOADS {
            terminal::note(&format!(
                "Of {} kinds of case, the {MAX_WORKLOADS} with the most cases are timed.",
                groups.len()
            ));
        }
        let workload = |group: Vec<Case>| {
            let name = group[0].core().map_or(format!("{}-{}", group[0].job(), group[0].format()), |core| {
                format!("{:.200}", core.to_string())
            });
            // A short list is repeated, or the clock would be all that is measured.
            Workload { name, cases: group.iter().cycle().take(TIMED_CASES).cloned().collect() }
        };
        groups.into_iter().take(MAX_WORKLOADS).map(workload).collect()
    }

    fn hunt_release(&self, peer: &Crate, wanted: &str, given: Option<&Cases>) -> Result<Status> {
        self.output.ensure_free()?;
        let versions = peer.versions(wanted)?;
        let (mut selection, mut failed) = (Selection::default(), Vec::new());
        let bar = terminal::progress("build", versions.len());
        for version in bar.wrap_iter(versions.into_iter()) {
            bar.set_message(format!("{} {version}", peer.name));
            match peer.build(&version)? {
                Ok(program) => {
                    let remote = Remote::start(Launch::program(program, &[]), DEFAULT_TIMEOUT)?;
                    selection.add(remote.named(&version).of_version(&format!("of {}", peer.name)));
                }
                Err(cause) => failed.push((version, cause)),
            }
        }
        drop(bar);
        if let (true, Some((version, cause))) = (selection.subjects.is_empty(), failed.last()) {
            return Err(anyhow!("no release of {} builds; {version}: {cause}", peer.name));
        }

        let (subjects, mut review) = (&mut selection.subjects, Review::default());
        let mut search = Search { subjects, review: &mut review, seed: self.seed, deadline: None, fail_fast: false };
        match given {
            Some(given) => search.work_through(given.listed.chunks(4096).map(<[Case]>::to_vec), given.listed.len())?,
            None => search.generate(self.cases, LONGEST)?,
        }
        review.shrink(subjects)?;
        let benched = bench::work_through(subjects, &[], bench::Effort::RELEASES, self.seed)?;

        // The folder is made last, so that a hunt which is cut short can simply be run again.
        let mut manifest = manifest(self.seed, &selection);
        manifest.releases = Some(Releases { name: peer.name.into(), failed, threshold: self.threshold.unwrap_or(0.1) });
        let folder = self.output.create("hunt", &manifest)?;
        folder.save_check(&review)?;
        folder.save_bench(&benched)?;
        let report = Report::new(&folder, None)?;
        let (page, (summary, first_bad)) = (report.save(&folder)?, report.release_summary());
        let verdict = first_bad.as_ref().map_or("No release is worse than the one before it.".into(), |version| {
            format!("First bad release: {version}")
        });
        terminal::print(&format!("{summary}\nReport: {}\n{verdict}\n", page.display()))?;
        Ok(Status::bad_if(first_bad.is_some()))
    }
}
