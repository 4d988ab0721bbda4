//! `lastbit bench`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use super::options::{Output, Subjects, count_up_to, finish, manifest};
use super::{Status, terminal};
use crate::input::{NumberList, collect};
use crate::measure::bench::{BY_LENGTH, Benched, batches};
use crate::subject::{Field, Subject};

/// The most rounds of a batch in a row.
const LAP_ROUNDS: usize = 3;

/// Check and time conversions: parse, shortest and digits, in f64 and f32.
#[derive(Args)]
#[command(after_help = "Example:\n  lastbit bench canada.txt mesh.txt --subject lastbit,zmij,fast-float2")]
pub struct Bench {
    /// Lists of numbers, one on each line, to time beside the built-in inputs
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    subjects: Subjects,
    /// How many numbers each built-in input has
    #[arg(long, value_name = "N", default_value_t = Effort::USUAL.numbers, value_parser = count_up_to(2_000_000))]
    numbers: usize,
    /// How many times each batch is timed
    #[arg(long, value_name = "N", default_value_t = Effort::USUAL.rounds, value_parser = count_up_to(1000))]
    rounds: usize,
    /// Chooses the numbers
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy)]
pub struct Effort {
    numbers: usize,
    rounds: usize,
    by_length: bool,
}

impl Effort {
    /// Enough numbers that the branch predictor cannot learn them.
    pub const USUAL: Effort = Effort { numbers: 100_000, rounds: 15, by_length: true };
    pub const BRIEF: Effort = Effort { rounds: 9, ..Effort::USUAL };
    pub const QUICK: Effort = Effort { numbers: 20_000, rounds: 3, by_length: true };
    /// For many subjects behind pipes.
    pub const RELEASES: Effort = Effort { numbers: 50_000, rounds: 9, by_length: false };
}

impl Bench {
    pub fn run(self) -> Result<Status> {
        let sources = if self.files.is_empty() { Vec::new() } else { collect(&self.files, &["txt"])? };
        let files: Vec<_> = sources.iter().map(NumberList::read).collect::<Result<_>>()?;
        let mut selection = self.subjects.start(&[Field::Conversion])?;
        let folder = self.output.create("bench", &manifest(self.seed, &selection))?;
        let effort = Effort { numbers: self.numbers, rounds: self.rounds, by_length: true };
        let benched = work_through(&mut selection.subjects, &files, effort, self.seed)?;
        folder.save_bench(&benched)?;
        let report = finish(&folder, None)?;
        ensure!(!benched.cells.is_empty(), "none of these subjects could be timed");
        Ok(Status::bad_if(report.has_own_fault()))
    }
}

pub fn work_through(
    subjects: &mut [Box<dyn Subject>],
    files: &[NumberList],
    effort: Effort,
    seed: u64,
) -> Result<Benched> {
    let (batches, mut benched) = (batches(files), Benched::default());
    // A batch's rounds are spread over the run, so that they meet the machine in more than one mood.
    let laps = effort.rounds.div_ceil(LAP_ROUNDS);
    let bar = terminal::progress("bench", laps * batches.len());
    for (lap, batch) in bar.wrap_iter((0..laps).flat_map(|lap| batches.iter().map(move |batch| (lap, batch)))) {
        bar.set_message(format!("{} {}", batch.workload(), batch.group()));
        let rounds = LAP_ROUNDS.min(effort.rounds - lap * LAP_ROUNDS);
        // The batches by length are many, and only draw a curve.
        let numbers = match batch.group().starts_with(BY_LENGTH) {
            true if lap > 0 || !effort.by_length => continue,
            true => effort.numbers.div_ceil(4),
            false => effort.numbers,
        };
        batch.run(subjects, &batch.cases(numbers, seed), rounds, &mut benched)?;
    }
    benched.review.shrink(subjects)?;
    Ok(benched)
}
