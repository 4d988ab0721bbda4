//! A sweep's points, from an earlier run or from a user's file.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use lastbit_core::real::{Core, Evaluator, Program};
use sha2::{Digest, Sha256};

use super::sweep::MAX_POINTS;
use crate::input::{Skipped, Source, Suite, read_points};
use crate::measure::sweep::key;
use crate::store::Folder;

/// Points that are not sampled.
pub enum Given {
    /// A run, and the number there of each core.
    Run(Folder, HashMap<String, usize>),
    File(Source),
}

impl Given {
    pub fn open(path: &Path) -> Result<Self> {
        if !path.is_dir() {
            return Ok(Given::File(Source::read(path)?));
        }
        let folder = Folder::open(path)?;
        let numbers = folder.load()?.swept.into_iter().map(|swept| (swept.key, swept.number)).collect();
        Ok(Given::Run(folder, numbers))
    }

    /// Skips the cores that have no points here. Returns a digest of all the points, and the most that a core has.
    pub fn narrow(&self, suite: &mut Suite) -> Result<(String, usize)> {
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
    pub fn points(&self, core: &Core) -> Result<Vec<Vec<f64>>> {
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
