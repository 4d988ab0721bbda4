//! What a job must say of itself.

use std::fmt;
use std::sync::Arc;

use lastbit_core::Format;
use lastbit_core::real::{Core, Rounding};

use super::dice::Dice;
use super::{Case, Expected, Features, Grammar, Input, Job, Kind, Reply, RequestError};
use crate::format::Hex;
use crate::input::NumberList;
use crate::oracle::Effort;

/// All that the harness knows of one job. A method that takes a case is given only cases of its own job.
pub trait Definition: Sync {
    fn job(&self) -> Job;

    /// What a summary calls one of its cases.
    fn noun(&self) -> &'static str;

    /// Whether the job is newer than the protocol, so that a program may answer its requests anyhow, or not at all.
    fn is_optional(&self) -> bool {
        false
    }

    // Requests and replies as text.

    /// Reads the words after the job's name. `core` is the one that was loaded last.
    fn read(&self, words: &[&str], core: Option<&Arc<Core>>) -> Result<Case, RequestError>;

    /// Writes the words after the job's name, each with a space before it.
    fn write(&self, case: &Case, f: &mut fmt::Formatter<'_>) -> fmt::Result;

    /// Reads a reply, from its first word and the rest, unless it is not an answer to this job.
    fn read_reply(&self, case: &Case, word: &str, rest: &str) -> Option<Reply> {
        Hex::read(case.format(), rest).filter(|_| word == "ok").map(Reply::Bits)
    }

    /// A case's floats as decimals, if its request has them as bits.
    fn gloss(&self, _case: &Case) -> Option<String> {
        None
    }

    /// Whether there is a right answer to a case that a user has written.
    fn is_answerable(&self, _case: &Case) -> bool {
        true
    }

    /// The operators in a case, one of which a crash or a hang is counted against.
    fn operators(&self, _case: &Case) -> Vec<&'static str> {
        Vec::new()
    }

    /// How many digits a case gives or asks for, which a subject gets more time for.
    fn length(&self, _case: &Case) -> usize {
        0
    }

    // Making cases.

    /// The easiest case, which shows whether a subject does the job in a format.
    fn probe(&self, format: Format) -> Case;

    fn share(&self) -> Share;

    /// One random case, or a few that belong together.
    fn generate(&self, dice: &mut Dice, format: Format, limits: Limits) -> Vec<Case>;

    /// Up to `count` of the hardest cases, the very hardest first.
    fn hardest(&self, _format: Format, _count: usize) -> Vec<Case> {
        Vec::new()
    }

    /// The cases that every check tries, in a list for each source. `count` is about how many there is room for.
    fn fixed(&self, format: Format, count: usize, _supply: &Supply) -> Vec<Vec<Case>> {
        vec![self.hardest(format, count)]
    }

    /// A case that begins like this one, for a fuzzer that has found something here.
    #[cfg(feature = "cli")]
    fn neighbour(&self, case: &Case, dice: &mut Dice, _limits: Limits) -> Option<Case> {
        let mut simpler = self.simpler(case);
        (!simpler.is_empty()).then(|| simpler.swap_remove(dice.below(simpler.len())))
    }

    /// A case as a grammar would have it, unless the grammar has no place for it.
    fn within(&self, case: Case, _grammar: Grammar) -> Option<Case> {
        Some(case)
    }

    // Judging.

    /// The right answer.
    fn expect(&self, case: &Case, effort: Effort) -> Expected;

    /// Whether a subject that does the job must not refuse this case.
    fn is_plain(&self, case: &Case) -> bool;

    /// What is wrong with an answer, if anything is known to be.
    fn fault(&self, case: &Case, expected: &Expected, answer: &Reply, rounding: Rounding) -> Option<Kind>;

    /// How many ulps a wrong answer lies from the true value, if both are numbers.
    fn error(&self, case: &Case, expected: &Expected, answer: &Reply) -> Option<f64>;

    /// Whether an answer is written as a grammar allows.
    fn obeys(&self, _case: &Case, _answer: &Reply, _grammar: Grammar) -> bool {
        true
    }

    /// Whether two answers could both be right.
    fn agree(&self, _case: &Case, [a, b]: [&Reply; 2], _rounding: Rounding) -> bool {
        a == b
    }

    // Telling findings apart, and shrinking them.

    /// Notes up to 128 things that a case may have in common with others.
    fn features(&self, case: &Case, expected: &Expected, features: &mut Features);

    /// Lower is simpler: about how much a person must read.
    fn complexity(&self, case: &Case) -> u64;

    /// Cases that are near this one, and may be simpler.
    fn simpler(&self, case: &Case) -> Vec<Case>;

    // Timing.

    /// What `bench` times in a format.
    fn timing_inputs<'a>(&self, _format: Format, _files: &'a [NumberList]) -> Vec<Input<'a>> {
        Vec::new()
    }

    /// Whether two cases of one format differ only in their numbers, so that one loop can time both.
    fn is_like(&self, _case: &Case, _other: &Case) -> bool {
        true
    }
}

/// How many of a check's cases a job gets, if a subject does it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Share {
    /// One in so many, whatever else is tried.
    OneIn(usize),
    /// A part of the rest, by this weight.
    Weight(usize),
    /// A part, by this weight, of the cases that are set apart for calls.
    Apart(usize),
}

/// Bounds on what is generated.
#[derive(Clone, Copy)]
pub struct Limits {
    /// The longest run of digits in a number.
    pub longest: usize,
    /// How many points an expression gets.
    pub points: usize,
    /// Whether an expression may have loops or a `:round`, which only built-in subjects are asked for.
    pub is_extended: bool,
}

impl Limits {
    /// The run of digits passes 65,536, where a 16-bit count wraps. Compiling an expression costs about as much as a
    /// few of its points.
    pub const USUAL: Limits = Limits { longest: 70_000, points: 4, is_extended: false };
}

/// What fixed cases are made from.
pub struct Supply {
    pub seed: u64,
    pub limits: Limits,
    /// The built-in benchmarks.
    pub cores: Vec<Core>,
}
