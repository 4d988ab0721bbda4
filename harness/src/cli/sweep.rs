//! `lastbit sweep`

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use lastbit_core::real::{Core, Evaluator, Program};
use sha2::{Digest, Sha256};

use super::options::{Output, Subjects, count_up_to, finish, manifest, show_faults};
use super::{Status, terminal};
use crate::case::sample::sample;
use crate::check::Known;
use crate::input::{Skipped, Source, Suite, collect, read_points};
use crate::measure::sweep::{self, key};
use crate::measure::trace::case_studies;
use crate::store::{Folder, Shard, SweepPlan};
use crate::subject::{Field, Subject};

/// A benchmark's points are in memory together.
const MAX_POINTS: usize = 1_000_000;

/// Check and time evaluators on sampled points of FPCore benchmarks.
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lastbit sweep herbie/bench --points 1024 --out results/herbie\n  lastbit sweep herbie/bench --points 1024 --out results/herbie --resume"
)]
pub struct Sweep {
    /// FPCore files, or folders of them [default: the built-in benchmarks]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    subjects: Subjects,
    /// How many points to sample for each benchmark
    #[arg(long, value_name = "N", default_value_t = 256, value_parser = count_up_to(MAX_POINTS as u64))]
    points: usize,
    /// Take the points of an earlier run, or those of a CSV file for every core whose variables it names
    #[arg(long, value_name = "DIR|FILE", conflicts_with = "points")]
    points_from: Option<PathBuf>,
    /// Chooses the points
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// How many times each batch is timed
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = count_up_to(1000))]
    rounds: usize,
    /// Do only part I of N, counted from 1, for `lastbit merge`
    #[arg(long, value_name = "I/N", default_value_t = Shard::WHOLE)]
    shard: Shard,
    /// Go on with the sweep in --out, which was started with the same flags
    #[arg(long, requires = "out", conflicts_with = "force")]
    resume: bool,
    /// The subject that the figure measures the others against [default: sollya, rival3 or uniform]
    #[arg(long, value_name = "SUBJECT")]
    baseline: Option<String>,
    #[command(flatten)]
    output: Output,
}

impl Sweep {
    pub fn run(self) -> Result<Status> {
        let mut suite = Suite::read(&collect(&self.paths, &["fpcore"])?);
        show_faults(&suite, false)?;
        let given = self.points_from.as_deref().map(Given::open).transpose()?;
        let (digest, points) = match &given {
            Some(given) => given.narrow(&mut suite)?,
            None => (String::new(), self.points),
        };
        let mut selection = self.subjects.start(&[Field::Evaluation])?;
        if let Some(name) = &self.baseline {
            ensure!(
                selection.subjects.iter().any(|subject| subject.name() == name),
                "the baseline `{name}` is not among the subjects"
            );
        }
        let mut manifest = manifest(self.seed, &selection);
        (manifest.sweep, manifest.skipped) =
            (Some(plan(&suite, &digest, points, self.rounds, self.shard)), suite.skipped.clone());
        let folder = match &self.output.out {
            Some(path) if self.resume => Folder::resume(path, &manifest)?,
            _ => self.output.create("sweep", &manifest)?,
        };
        let points_of = |core: &Core| {
            given.as_ref().map_or_else(|| Ok(sample(core, points, self.seed)), |given| given.points(core))
        };
        let worked = work_through(&mut selection.subjects, &suite, &folder, &Known::default(), points_of);
        worked.with_context(|| {
            format!("the sweep stopped; `--resume --out {}` goes on from there", folder.path().display())
        })?;
        let report = finish(&folder, self.baseline.as_deref())?;
        let was_tried = selection.subjects.iter().any(|subject| report.review.total(subject.name()).tried() > 0);
        // One shard of many may hold no point at all.
        ensure!(
            was_tried || self.shard != Shard::WHOLE,
            "nothing was tried: there is no point, or no subject that can express these cores"
        );
        Ok(Status::bad_if(report.has_own_fault()))
    }
}

pub fn plan(suite: &Suite, points_digest: &str, points: usize, rounds: usize, shard: Shard) -> SweepPlan {
    let keys: String = suite.benchmarks.iter().map(|benchmark| key(&benchmark.core)).collect();
    SweepPlan {
        benchmarks: suite.benchmarks.len(),
        suite: format!("{:.16x}", Sha256::digest(keys + points_digest)),
        points,
        rounds,
        shard,
    }
}

/// Sweeps the benchmarks that the folder's plan names and the folder does not hold yet, saving each as it ends.
pub fn work_through(
    subjects: &mut [Box<dyn Subject>],
    suite: &Suite,
    folder: &Folder,
    known: &Known,
    points_of: impl Fn(&Core) -> Result<Vec<Vec<f64>>>,
) -> Result<()> {
    let plan = folder.manifest()?.sweep.context("the run is not a sweep")?;
    let identities: Vec<_> = subjects.iter().map(|subject| subject.identity().clone()).collect();
    let mut sweep = sweep::Sweep { subjects, points: plan.points, rounds: plan.rounds };
    folder.save_studies(&case_studies())?;
    let bar = terminal::progress("sweep", plan.numbers().count());
    for number in plan.numbers() {
        let benchmark = &suite.benchmarks[number - 1];
        bar.set_message(benchmark.name.clone());
        if !folder.holds(number) {
            let (mut swept, table) = sweep.run(number, benchmark, points_of(&benchmark.core)?)?;
            known.mark(&mut swept.review.findings);
            folder.save_swept(&swept, &benchmark.core, &identities, &table)?;
        }
        bar.inc(1);
    }
    Ok(())
}

/// Points that are not sampled.
enum Given {
    /// A run, and the number there of each core.
    Run(Folder, HashMap<String, usize>),
    File(Source),
}

impl Given {
    fn open(path: &Path) -> Result<Self> {
        if !path.is_dir() {
            return Ok(Given::File(Source::read(path)?));
        }
        let folder = Folder::open(path)?;
        let numbers = folder.load()?.swept.into_iter().map(|swept| (swept.key, swept.number)).collect();
        Ok(Given::Run(folder, numbers))
    }

    /// Skips the cores that have no points here. Returns a digest of all the points, and the most that a core has.
    fn narrow(&self, suite: &mut Suite) -> Result<(String, usize)> {
        let (mut digest, mut most, mut first_error) = (Sha256::new(), 1, None);
        for benchmark in std::mem::take(&mut suite.benchmarks) {
            match self.points(&benchmark.core) {
                Ok(points) => {
                    points.iter().flatten().for_each(|value| digest.update(value.to_le_bytes()));
                    most = most.max(points.len());
                    suite.benchmarks.push(benchmark);
                }
                Err(error) => {
                    suite.skipped.push(Skipped {
                        name: benchmark.name,
                        place: benchmark.place,
                        reason: format!("{error:#}"),
                    });
                    first_error.get_or_insert(error);
                }
            }
        }
        ensure!(most <= MAX_POINTS, "a benchmark is limited to {MAX_POINTS} points");
        first_error.filter(|_| suite.benchmarks.is_empty()).map_or(Ok((format!("{:x}", digest.finalize()), most)), Err)
    }

    /// Those that the core's precondition admits.
    fn points(&self, core: &Core) -> Result<Vec<Vec<f64>>> {
        let mut points = match self {
            Given::File(source) => read_points(source, core)?,
            Given::Run(folder, numbers) => {
                let number = numbers
                    .get(&key(core))
                    .with_context(|| format!("{} has no points for this core", folder.path().display()))?;
                folder.points(*number, core)?
            }
        };
        let fits = |&value: &f64| core.format().to_f64(core.format().round(value)) == value;
        ensure!(
            points.iter().flatten().all(fits),
            "a sweep's arguments must be values of the core's format, {}",
            core.format()
        );
        let mut evaluator = Evaluator::new(&Program::new(core));
        points.retain(|point| evaluator.admits(point) == Some(true));
        Ok(points)
    }
}
