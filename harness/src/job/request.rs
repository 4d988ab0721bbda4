//! Requests as lines of text: the subject protocol, and so also the case file.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use lastbit_core::Format;
use lastbit_core::real::Core;

use super::{Case, Job};
use crate::format::Hex;

/// The most digits or places that a request may ask for.
pub const MAX_DIGITS: usize = 1_000_000;

#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command uses all of it"))]
pub enum Request {
    Hello,
    Load,
    Case(Case),
    /// So many cases follow, to be answered in one timed loop.
    Batch(usize),
    #[cfg(feature = "cli")]
    Bulk(super::Bulk<'static>),
    /// How long did the last batch take?
    Elapsed,
}

#[derive(Debug)]
pub enum RequestError {
    /// Perhaps a request of a later protocol, or a core of 80 bits.
    Unsupported(String),
    Malformed(String),
}

impl RequestError {
    pub fn expected(form: &str) -> Self {
        malformed(format!("expected `{form}`"))
    }
}

impl Display for RequestError {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (RequestError::Unsupported(cause) | RequestError::Malformed(cause)) = self;
        f.write_str(cause)
    }
}

/// Reads requests in order, remembering the core that `eval` lines refer to.
#[derive(Default)]
pub struct Requests {
    core: Option<Arc<Core>>,
}

impl Requests {
    pub fn read(&mut self, line: &str) -> Result<Request, RequestError> {
        let line = line.trim();
        let (verb, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match (verb, verb.parse().ok().and_then(Job::definition)) {
            ("hello", _) => Ok(Request::Hello),
            ("load", _) => self.load(rest),
            #[cfg(feature = "cli")]
            ("calls", _) => super::Bulk::read(&rest.split_whitespace().collect::<Vec<_>>()).map(Request::Bulk),
            ("elapsed", _) => Ok(Request::Elapsed),
            ("batch", _) => Ok(Request::Batch(read_count(rest.trim(), 0)?)),
            (_, Some(job)) => {
                job.read(&rest.split_whitespace().collect::<Vec<_>>(), self.core.as_ref()).map(Request::Case)
            }
            _ => Err(RequestError::Unsupported(format!("unknown request `{verb:.40}`"))),
        }
    }

    fn load(&mut self, text: &str) -> Result<Request, RequestError> {
        self.core = None;
        match text.parse::<Core>() {
            Ok(core) if core.lengths() != Some(&[]) => Err(RequestError::Unsupported("its value is an array".into())),
            Ok(core) => {
                self.core = Some(Arc::new(core.without_precondition()));
                Ok(Request::Load)
            }
            Err(error) if error.is_unsupported() => Err(RequestError::Unsupported(error.to_string())),
            Err(error) => Err(malformed(error.to_string())),
        }
    }
}

pub fn read_bits(format: Format, word: &str) -> Result<u64, RequestError> {
    let digits = format.width() / 4;
    Hex::read(format, word).ok_or_else(|| malformed(format!("expected {digits} hexadecimal digits, not `{word:.40}`")))
}

pub fn read_count(word: &str, least: usize) -> Result<usize, RequestError> {
    let count = word.parse().ok().filter(|count| (least..=MAX_DIGITS).contains(count));
    count.ok_or_else(|| {
        malformed(format!("expected a count from {least} to the limit of {MAX_DIGITS}, not `{word:.40}`"))
    })
}

fn malformed(cause: impl Into<String>) -> RequestError {
    RequestError::Malformed(cause.into())
}

impl Case {
    /// Its request, without the `load` that an evaluation needs.
    pub(crate) fn line(&self) -> impl Display {
        fmt::from_fn(move |f| f.write_str(self.job().name()).and_then(|()| self.definition().write(self, f)))
    }

    /// Reads back what a case displays as.
    pub(crate) fn from_text(text: &str) -> Option<Case> {
        let mut requests = Requests::default();
        text.lines().map_while(|line| requests.read(line).ok()).find_map(|request| match request {
            Request::Case(case) => Some(case),
            _ => None,
        })
    }
}

impl Display for Case {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(core) = self.core() {
            writeln!(f, "load {core}")?;
        }
        self.line().fmt(f)
    }
}
