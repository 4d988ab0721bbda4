//! The kinds of question. Each job has a file or folder here that implements [`Definition`], and this file is the only
//! one that knows them all.

mod answer;
mod call;
mod definition;
pub mod dice;
mod eval;
mod feature;
pub mod floats;
mod hardest;
mod hex;
mod parse;
mod print;
mod reply;
mod request;
mod spelling;
mod task;
mod timing;

use std::fmt;
use std::sync::Arc;

pub use answer::{Expected, Kind};
#[cfg(feature = "cli")]
pub use call::bulk::{Bulk, Callee, Inputs, read_patterns, write_patterns};
pub use definition::{Definition, Limits, Share, Supply};
#[cfg(feature = "cli")]
pub use eval::{obstacle, sample, sample_within, sampled, sampled_with_undefined};
pub use feature::{Feature, Features};
use lastbit_core::real::Core;
use lastbit_core::{Direction, Format};
pub use reply::Reply;
#[cfg(feature = "cli")]
pub use request::MAX_DIGITS;
pub use request::{Request, RequestError, Requests};
use serde::{Deserialize, Serialize};
pub use spelling::Grammar;
use strum::{EnumString, IntoStaticStr, VariantArray};
pub use task::Task;
pub use timing::Input;
#[cfg(feature = "cli")]
pub use timing::{Group, Role};

use crate::oracle::Function;

/// One question for a subject. It displays as its lines in the protocol.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Case {
    /// The nearest float to decimal text.
    Parse {
        /// The float's format.
        format: Format,
        /// The number.
        text: String,
    },
    /// A float as decimal text.
    Print {
        /// The float's format.
        format: Format,
        /// Its bit pattern.
        bits: u64,
        /// How many digits are wanted.
        style: Style,
    },
    /// The value of a core at a point.
    Eval {
        /// The core. Its precondition plays no part.
        core: Arc<Core>,
        /// The arguments, each a value of the core's format.
        point: Vec<f64>,
    },
    /// The nearest float to hexadecimal text like `0x1.8p1`.
    Hex {
        /// The float's format.
        format: Format,
        /// The number.
        text: String,
    },
    /// A function of `math.h`, with the special values of the C standard's Annex F.
    #[non_exhaustive]
    Call {
        /// Which function.
        function: Function,
        /// The format of its arguments and its result.
        format: Format,
        /// The rounding mode in which it is called.
        direction: Direction,
        /// The bit pattern of each argument.
        arguments: Vec<u64>,
    },
}

/// How a float is to be printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// The fewest digits that read back, and the closest such.
    Shortest,
    /// This many significant digits, at least 1.
    Digits(usize),
    /// This many digits after the point.
    Places(usize),
}

/// The kind of a [`Case`]: the first word of its request.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    EnumString,
    IntoStaticStr,
    VariantArray,
    strum::VariantNames,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Job {
    /// `parse`
    Parse,
    /// `shortest`
    Shortest,
    /// `digits`
    Digits,
    /// `places`
    Places,
    /// `eval`
    Eval,
    /// Not a request: an input to one of lastbit's own fuzz targets.
    Fuzz,
    /// `hex`
    Hex,
    /// `call`
    Call,
}

impl Job {
    /// Its word in the protocol.
    pub const fn name(self) -> &'static str {
        <Self as strum::VariantNames>::VARIANTS[self as usize]
    }

    /// `Fuzz` has none: it only labels what lastbit's own fuzz targets find.
    pub(crate) fn definition(self) -> Option<&'static dyn Definition> {
        Some(match self {
            Job::Parse => &parse::Parse,
            Job::Shortest => &print::Print::Shortest,
            Job::Digits => &print::Print::Digits,
            Job::Places => &print::Print::Places,
            Job::Eval => &eval::Eval,
            Job::Hex => &hex::HexParse,
            // Any function reads the requests of all.
            Job::Call => &Function::Exp,
            Job::Fuzz => return None,
        })
    }
}

/// Every job, with `call` once for each function.
pub fn definitions() -> impl Iterator<Item = &'static dyn Definition> {
    let others = Job::VARIANTS.iter().filter(|&&job| job != Job::Call).filter_map(|job| job.definition());
    others.chain(Function::VARIANTS.iter().map(|function| function as &dyn Definition))
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Case {
    /// Which kind of case it is.
    pub fn job(&self) -> Job {
        match self {
            Case::Parse { .. } => Job::Parse,
            Case::Print { style: Style::Shortest, .. } => Job::Shortest,
            Case::Print { style: Style::Digits(_), .. } => Job::Digits,
            Case::Print { style: Style::Places(_), .. } => Job::Places,
            Case::Eval { .. } => Job::Eval,
            Case::Hex { .. } => Job::Hex,
            Case::Call { .. } => Job::Call,
        }
    }

    /// The format of its floats.
    pub fn format(&self) -> Format {
        match self {
            Case::Parse { format, .. } | Case::Print { format, .. } => *format,
            Case::Hex { format, .. } | Case::Call { format, .. } => *format,
            Case::Eval { core, .. } => core.format(),
        }
    }

    pub(crate) fn definition(&self) -> &'static dyn Definition {
        self.task().definition().expect("every case has a job")
    }

    pub(crate) fn task(&self) -> Task {
        let function = if let Case::Call { function, .. } = self { Some(*function) } else { None };
        Task { job: self.job(), function, format: Some(self.format()) }
    }

    /// A bit for each of its task's features that it has.
    pub(crate) fn features(&self, expected: &Expected) -> u128 {
        let mut features = Features::default();
        self.definition().features(self, expected, &mut features);
        features.bits
    }

    /// The core that must be loaded before it.
    pub(crate) fn core(&self) -> Option<&Arc<Core>> {
        if let Case::Eval { core, .. } = self { Some(core) } else { None }
    }

    /// The arguments of an evaluation. Other cases have none.
    pub(crate) fn point(&self) -> &[f64] {
        if let Case::Eval { point, .. } = self { point } else { &[] }
    }

    /// The arguments of a call. Other cases have none.
    pub(crate) fn arguments(&self) -> &[u64] {
        if let Case::Call { arguments, .. } = self { arguments } else { &[] }
    }

    pub(crate) fn direction(&self) -> Direction {
        if let Case::Call { direction, .. } = self { *direction } else { Direction::NearestEven }
    }

    /// How many digits it gives or asks for.
    pub(crate) fn length(&self) -> usize {
        self.definition().length(self)
    }

    /// Lower is simpler.
    pub(crate) fn complexity(&self) -> u64 {
        // What is wrong in a double interests more people than what is wrong in a narrower format.
        64 * u64::from(64 - self.format().width()) + self.definition().complexity(self)
    }

    /// Whether one `load`, or none, serves both cases.
    pub(crate) fn shares_core(&self, other: &Case) -> bool {
        self.core().map(Arc::as_ptr) == other.core().map(Arc::as_ptr)
    }

    /// Whether the two differ only in their numbers, so that one loop can time both.
    #[cfg(feature = "cli")]
    pub(crate) fn is_like(&self, other: &Case) -> bool {
        (self.task(), self.direction()) == (other.task(), other.direction()) && self.definition().is_like(self, other)
    }

    /// A core's cases at some points.
    pub(crate) fn at_points(core: &Core, points: impl IntoIterator<Item = Vec<f64>>) -> Vec<Case> {
        let core = Arc::new(core.without_precondition());
        points.into_iter().map(|point| Case::Eval { core: core.clone(), point }).collect()
    }
}
