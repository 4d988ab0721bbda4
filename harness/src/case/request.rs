//! Requests as lines of text: the subject protocol, and so also the case file.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use lastbit_core::Format;
use lastbit_core::real::Core;

use super::{Case, Job, Style};

/// The most digits or places that a request may ask for.
pub const MAX_DIGITS: usize = 1_000_000;

/// A bit pattern at its format's full width.
pub struct Hex(pub Format, pub u64);

impl Hex {
    pub fn read(format: Format, word: &str) -> Option<u64> {
        let fits = word.len() == format.width() as usize / 4 && word.bytes().all(|byte| byte.is_ascii_hexdigit());
        u64::from_str_radix(word, 16).ok().filter(|_| fits)
    }
}

impl Display for Hex {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{:01$X}", self.1, self.0.width() as usize / 4)
    }
}

pub fn format_named(name: &str) -> Option<Format> {
    Format::ALL.iter().copied().find(|format| format.name() == name)
}

pub enum Request {
    Hello,
    Load,
    Case(Case),
    /// So many cases follow, to be answered in one timed loop.
    Batch(usize),
    /// How long did the last batch take?
    Elapsed,
}

#[derive(Debug)]
pub enum RequestError {
    /// Perhaps a request of a later protocol, or a core with a loop.
    Unsupported(String),
    Malformed(String),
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
        if verb == "load" {
            return self.load(rest);
        }
        let words: Vec<_> = rest.split_whitespace().collect();
        let job = Job::ALL.into_iter().find(|job| job.name() == verb);
        match (verb, job, &words[..]) {
            ("hello", ..) => Ok(Request::Hello),
            ("elapsed", ..) => Ok(Request::Elapsed),
            ("batch", ..) => Ok(Request::Batch(count(rest.trim(), 0)?)),
            (_, Some(Job::Eval), _) => self.eval(&words).map(Request::Case),
            (_, Some(job), [format, operands @ ..]) => conversion(job, format, operands).map(Request::Case),
            (_, Some(job), []) => Err(malformed(format!("expected a format after `{job}`"))),
            _ => Err(RequestError::Unsupported(format!("unknown request `{verb:.40}`"))),
        }
    }

    fn load(&mut self, text: &str) -> Result<Request, RequestError> {
        self.core = None;
        match text.parse::<Core>() {
            Ok(core) => {
                self.core = Some(Arc::new(core.without_precondition()));
                Ok(Request::Load)
            }
            Err(error) if error.is_unsupported() => Err(RequestError::Unsupported(error.to_string())),
            Err(error) => Err(malformed(error.to_string())),
        }
    }

    fn eval(&self, words: &[&str]) -> Result<Case, RequestError> {
        let core = self.core.clone().ok_or_else(|| malformed("`eval` needs a `load` before it"))?;
        let (format, arity) = (core.format(), core.arguments().len());
        if words.len() != arity {
            return Err(malformed(format!("the core takes {arity} arguments, not {}", words.len())));
        }
        let point = words.iter().map(|word| Ok(format.to_f64(bits(format, word)?))).collect::<Result<_, _>>()?;
        Ok(Case::Eval { core, point })
    }
}

fn conversion(job: Job, format: &str, operands: &[&str]) -> Result<Case, RequestError> {
    let unknown = || RequestError::Unsupported(format!("unknown format `{format:.40}`: use f64, f32, f16 or bf16"));
    let format = format_named(format).ok_or_else(unknown)?;
    let (word, style) = match (job, operands) {
        (Job::Parse, &[text]) => return Ok(Case::Parse { format, text: text.into() }),
        (Job::Shortest, [word]) => (word, Style::Shortest),
        (Job::Digits, [word, digits]) => (word, Style::Digits(count(digits, 1)?)),
        (Job::Places, [word, places]) => (word, Style::Places(count(places, 0)?)),
        (Job::Parse, _) => return Err(malformed("expected `parse FORMAT NUMBER`")),
        (Job::Shortest, _) => return Err(malformed("expected `shortest FORMAT BITS`")),
        _ => return Err(malformed(format!("expected `{job} FORMAT BITS COUNT`"))),
    };
    Ok(Case::Print { format, bits: bits(format, word)?, style })
}

fn bits(format: Format, word: &str) -> Result<u64, RequestError> {
    let digits = format.width() / 4;
    Hex::read(format, word).ok_or_else(|| malformed(format!("expected {digits} hexadecimal digits, not `{word:.40}`")))
}

fn count(word: &str, least: usize) -> Result<usize, RequestError> {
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
        fmt::from_fn(move |f| match self {
            Case::Parse { format, text } => write!(f, "parse {format} {text}"),
            Case::Print { format, bits, style } => {
                write!(f, "{} {format} {}", self.job(), Hex(*format, *bits))?;
                if let Style::Digits(count) | Style::Places(count) = style { write!(f, " {count}") } else { Ok(()) }
            }
            Case::Eval { core, point } => {
                f.write_str("eval")?;
                point.iter().try_for_each(|&value| write!(f, " {}", Hex(core.format(), core.format().round(value))))
            }
        })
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
