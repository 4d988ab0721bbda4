//! Coverage-guided fuzzing: builds the targets with cargo-fuzz, shares a time budget among them and the cores, and
//! keeps each one's corpus small.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use std::{env, fs, thread};

use anyhow::{Context, Result, bail, ensure};
use lastbit_core::Format;

use super::Target;
use super::fuzzer::{Fuzzed, Fuzzer};
use crate::check::Findings;
use crate::input::{Cases, built_in};
use crate::interrupt::{self, Scratch};
use crate::job::{self, Case, Kind, Reply, sampled};

/// The longest that one target runs before the next gets a turn.
const MAX_TURN: Duration = Duration::from_secs(120);
const HARDEST_SEEDS: usize = 100;

pub struct Campaign {
    checkout: PathBuf,
    corpus: PathBuf,
    with_sanitizer: bool,
    pub ulps: Option<f64>,
}

impl Target {
    /// Evaluation is slow and has the most code, so it gets more of the time.
    fn weight(self) -> u32 {
        match self {
            Target::Expression | Target::Ball | Target::Exact => 4,
            Target::Interval | Target::Parse => 2,
            _ => 1,
        }
    }

    /// Inputs from the corpora and from the search for the hardest cases.
    fn seeds(self) -> Result<Vec<String>> {
        let Cases { listed, suite, .. } = Cases::read(&built_in(&["cases", "fpcore"]))?;
        Ok(match self {
            Target::Fpcore => {
                built_in(&["fpcore"]).iter().flat_map(|source| source.text.split("\n\n").map(String::from)).collect()
            }
            Target::Infix => suite.cores().filter_map(|core| core.to_infix()).collect(),
            Target::Columns => {
                let texts: Vec<_> = listed
                    .iter()
                    .filter_map(|case| if let Case::Parse { text, .. } = case { Some(&text[..]) } else { None })
                    .collect();
                texts.chunks(24).map(|texts| texts.join(",")).collect()
            }
            Target::Files => {
                let others = [
                    "x,y\n1,2.5\n",
                    "sep=;\nY;note;x\n0,5;\"a\";1E+20\n",
                    "0.1\n-3e5\n",
                    "3C00 3F800000 3FF0000000000000 1\n",
                ];
                listed.iter().step_by(10).map(Case::to_string).chain(others.map(String::from)).collect()
            }
            _ => {
                let jobs: Vec<_> = job::definitions().filter(|each| self.jobs().contains(&each.job())).collect();
                let count = HARDEST_SEEDS / jobs.len().clamp(1, 10);
                let hard =
                    jobs.iter().flat_map(|job| [Format::F64, Format::F32].map(|format| job.hardest(format, count)));
                let sampled = if self == Target::Expression { sampled(suite.cores(), 2, 1) } else { Vec::new() };
                let cases = listed.into_iter().chain(hard.flatten()).chain(sampled);
                cases.filter(|case| self.jobs().contains(&case.job())).map(|case| case.to_string()).collect()
            }
        })
    }
}

impl Campaign {
    /// Finds the checkout around the current folder, and the tools. Without a choice, the address sanitizer is used
    /// if there is a nightly compiler.
    pub fn prepare(corpus: Option<PathBuf>, with_sanitizer: Option<bool>) -> Result<Self> {
        let is_checkout = |folder: &&Path| {
            fs::read_to_string(folder.join("fuzz/Cargo.toml")).is_ok_and(|text| text.contains("lastbit-fuzz"))
        };
        let Some(checkout) = env::current_dir()?.ancestors().find(is_checkout).map(PathBuf::from) else {
            bail!(
                "fuzzing lastbit itself needs a checkout, with its fuzz/ folder; run it inside one. To fuzz your own code, \
                 give --command. `lastbit check --time 10m` searches without guidance, and works anywhere"
            );
        };
        let works = |program: &str, arguments: &[&str]| {
            Command::new(program).args(arguments).output().is_ok_and(|output| output.status.success())
        };
        ensure!(
            works("cargo", &["fuzz", "--version"]),
            "cargo-fuzz is not installed; `cargo install cargo-fuzz --locked` installs it"
        );
        let has_nightly = works("rustup", &["run", "nightly", "rustc", "--version"]);
        ensure!(
            has_nightly || with_sanitizer != Some(true),
            "the address sanitizer needs `rustup toolchain install nightly`"
        );
        let corpus = std::path::absolute(corpus.unwrap_or(checkout.join("fuzz/corpus")))?;
        Ok(Self { checkout, corpus, with_sanitizer: with_sanitizer.unwrap_or(has_nightly), ulps: None })
    }

    /// Builds the targets, and returns the folder that holds them.
    pub fn build(&self) -> Result<PathBuf> {
        let sanitizer = if self.with_sanitizer { "address" } else { "none" };
        let (folder, host) = (self.checkout.join("fuzz/target").join(sanitizer), env!("LASTBIT_TARGET"));
        let mut command = Command::new(if self.with_sanitizer { "rustup" } else { "cargo" });
        command.args(["run", "nightly", "cargo"].iter().filter(|_| self.with_sanitizer)).env_remove("RUSTC");
        command.args(["fuzz", "build", "--debug-assertions", "--release", "--codegen-units", "8"]);
        command.args(["--sanitizer", sanitizer, "--target", host, "--target-dir"]).arg(&folder);
        let status =
            command.current_dir(&self.checkout).stdout(std::io::stderr()).status().context("cannot run cargo")?;
        ensure!(status.success(), "the fuzz targets did not build");
        Ok(folder.join(host).join("release"))
    }

    /// Fuzzes for about `time` on each of `jobs` cores. `on_turn` is told how long each turn took.
    pub fn run(
        &self,
        programs: &Path,
        targets: &[Target],
        (time, jobs): (Duration, usize),
        on_turn: impl Fn(Duration) + Sync,
    ) -> Result<(Vec<Fuzzed>, Findings)> {
        let scratch = Scratch::new("fuzz")?;
        let fuzzer = |target: Target| Fuzzer {
            name: target.name(),
            corpus: self.corpus.join(target.name()),
            scratch: scratch.path(),
            timeout: super::TIMEOUT,
        };
        let command = |target: Target| {
            let mut command = Command::new(programs.join(target.name()));
            command.env(super::FINDINGS_FOLDER, scratch.path()).current_dir(scratch.path()).stdin(Stdio::null());
            command.envs(self.ulps.map(|ulps| (super::ULPS, ulps.to_string())));
            // MPFR keeps its constants until the thread ends, which is not a leak.
            command.env("ASAN_OPTIONS", "detect_leaks=0:detect_odr_violation=0");
            command
        };
        targets.iter().try_for_each(|&target| fuzzer(target).add(target.seeds()?))?;
        // Every turn is as long as any other, and the number of turns is a multiple of the cores, so none idles.
        let cycle: Vec<_> =
            (0..4).flat_map(|lap| targets.iter().copied().filter(move |target| target.weight() > lap)).collect();
        let cycles = (time.as_secs_f64() * jobs as f64 / MAX_TURN.as_secs_f64() / cycle.len() as f64).ceil() as usize;
        let count = (cycles * cycle.len()).next_multiple_of(jobs);
        let turn = time.mul_f64(jobs as f64 / count as f64).max(Duration::from_secs(1));

        let take_turn = |target: Target| {
            let mut stops = Vec::new();
            let stop = |input: &[u8], trouble: Reply| {
                let kind = if trouble == Reply::Hang { Kind::Hang } else { Kind::Crash };
                stops.push(target.stopped(input, kind, &trouble.describe(Format::F64)));
            };
            let fuzzed = fuzzer(target).take_turn(|| Ok(command(target)), turn, stop)?;
            on_turn(turn);
            Ok((fuzzed, stops))
        };
        let queue = Mutex::new(cycle.iter().copied().cycle().take(count).take_while(|_| !interrupt::is_pending()));
        let work = || -> Result<Vec<_>> {
            let turns = std::iter::from_fn(|| queue.lock().unwrap_or_else(PoisonError::into_inner).next());
            turns.map(take_turn).collect()
        };
        let turns = thread::scope(|scope| {
            let workers: Vec<_> = (0..jobs).map(|_| scope.spawn(work)).collect();
            workers
                .into_iter()
                .map(|worker| worker.join().unwrap_or_else(|_| bail!("a worker panicked")))
                .collect::<Result<Vec<_>>>()
        })?;

        let (turns, stops): (Vec<_>, Vec<_>) = turns.into_iter().flatten().unzip();
        let mut findings: Findings = stops.into_iter().flatten().collect();
        for file in fs::read_dir(scratch.path())?
            .flatten()
            .filter(|file| file.path().extension().is_some_and(|end| end == "json"))
        {
            findings.add(serde_json::from_slice(&fs::read(file.path())?)?);
        }
        let total = |&target: &Target| {
            fuzzer(target).minimise(command(target))?;
            let mut total =
                Fuzzed { target: target.name().into(), inputs: fuzzer(target).inputs()?.len(), ..Fuzzed::default() };
            turns.iter().filter(|turn| turn.target == target.name()).for_each(|turn| total.add(turn));
            Ok(total)
        };
        Ok((targets.iter().map(total).collect::<Result<_>>()?, findings))
    }
}
