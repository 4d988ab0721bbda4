//! Who is tried. Our own implementations are subjects like any other: no check or clock treats them apart.

mod built_in;
mod call;
mod closure;
#[cfg(feature = "cli")]
mod compiled;
mod conversion;
mod evaluation;
#[cfg(feature = "cli")]
mod group;
#[cfg(feature = "cli")]
mod last_words;
#[cfg(feature = "cli")]
mod process;
#[cfg(feature = "cli")]
mod registry;
#[cfg(feature = "cli")]
mod remote;
#[cfg(feature = "cli")]
mod strikes;

use std::time::Duration;

use anyhow::Result;
pub use built_in::{BuiltIn, Start};
pub use call::libm::SUBJECT as LIBM;
#[cfg(feature = "cli")]
pub use call::library::Library;
pub use call::system::{SUBJECT as LIBC, reply as system_reply};
pub use closure::{Closure, guarded};
pub use conversion::FUZZED_CONVERTERS;
#[cfg(feature = "cli")]
pub use conversion::empty_loop;
pub use conversion::lastbit::SUBJECT as LASTBIT;
#[cfg(feature = "cli")]
pub use evaluation::float::{SUBJECT as FLOAT, in_floats};
#[cfg(feature = "cli")]
pub use evaluation::rival3::SUBJECT as RIVAL3;
#[cfg(feature = "cli")]
pub use evaluation::sollya::SUBJECT as SOLLYA;
pub use evaluation::strategy::{FAST, TUNED, UNIFORM};
#[cfg(feature = "cli")]
pub use group::Group;
#[cfg(feature = "cli")]
pub use last_words::last_words;
use lastbit_core::real::Rounding;
#[cfg(feature = "cli")]
pub use process::Launch;
#[cfg(feature = "cli")]
pub use registry::{Selection, named};
#[cfg(feature = "cli")]
pub use remote::{DEFAULT_TIMEOUT, Remote};
use serde::{Deserialize, Serialize};

use crate::job::{Case, Reply};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    pub name: String,
    pub version: String,
    pub origin: Origin,
}

/// Where a subject came from, whatever it calls itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Origin {
    /// It is part of lastbit.
    Ours,
    /// It is built in at a pinned version, or installed on the system.
    Peer,
    User,
}

impl Identity {
    pub fn of_user(name: &str, version: &str) -> Self {
        Self { name: name.into(), version: version.into(), origin: Origin::User }
    }

    fn at(self, version: &str) -> Self {
        Self { version: version.into(), ..self }
    }
}

/// What came of timing a batch.
pub enum Timing {
    Done(Timed),
    /// The subject cannot be timed on these cases.
    Declined,
    /// It crashed, hung or broke the protocol, as this reply says.
    Failed(Reply),
}

impl Timing {
    pub fn done(self) -> Option<Timed> {
        if let Timing::Done(timed) = self { Some(timed) } else { None }
    }
}

pub struct Timed {
    pub elapsed: Duration,
    /// What the timed loop answered. It is empty for a pure function, whose answers `answer` gives just the same.
    pub replies: Vec<Reply>,
}

pub trait Subject: Send {
    fn identity(&self) -> &Identity;

    /// What it promises of an evaluation.
    fn rounding(&self) -> Rounding {
        Rounding::Correct
    }

    /// Whether a sweep should ask it about points whose result overflows.
    fn takes_overflow(&self) -> bool {
        true
    }

    /// A reply to each case. A crash or a hang is a reply; an error means that the subject cannot be run at all.
    fn answer(&mut self, cases: &[Case]) -> Result<Vec<Reply>>;

    /// Replaces `results` with those of many calls, and says whether it has. If not, each can still be asked as a case.
    #[cfg(feature = "cli")]
    fn call_all(&mut self, _bulk: &crate::job::Bulk, _results: &mut Vec<u64>) -> Result<bool> {
        Ok(false)
    }

    /// Times one pass over cases that it has answered, which are all of one job, format and core.
    fn time(&mut self, cases: &[Case]) -> Result<Timing>;

    /// Whether it can be timed on a column.
    fn has_columns(&self) -> bool {
        false
    }

    /// The same as `time` for cases of `parse` or `shortest`, whose numbers stand in one text with commas between them.
    fn time_column(&mut self, _cases: &[Case]) -> Result<Timing> {
        Ok(Timing::Declined)
    }

    /// Forgets its crashes and hangs so far. After too many of those it is no longer asked.
    fn clear_strikes(&mut self) {}

    /// Whether it is sure to answer the requests of an optional job as the protocol says, if only with `unsupported`.
    fn knows_every_job(&self) -> bool {
        self.identity().origin != Origin::User
    }

    /// Tries a case that hung once more with patience, and says in a sentence whether a longer timeout would help.
    fn advise_on_hang(&mut self, _case: &Case) -> Result<Option<String>> {
        Ok(None)
    }

    fn name(&self) -> &str {
        &self.identity().name
    }
}
