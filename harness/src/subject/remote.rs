//! Any program on the line protocol, as a subject.
//!
//! Requests go out in windows, each followed by a `hello` whose known reply shows that the replies are still in step.
//! A program may hold its replies back, so after any trouble the window is repeated one request at a time to find
//! the request to blame.

use std::fmt::Write;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use lastbit_core::real::Core;

use super::process::{Failure, Process, START_TIMEOUT};
use super::strikes::Strikes;
use super::{Identity, Launch, Origin, Subject, Timed, Timing};
use crate::job::{Bulk, Case, Reply, read_patterns};

/// How long one reply may take.
pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(2);
/// A request gets one more timeout for every so many bytes that it has or asks for.
const BYTES_PER_TIMEOUT: usize = 20_000;
const MAX_WINDOW: usize = 256;
/// Where it matters whether a program is slow or has hung, it gets so many more timeouts.
const PATIENCE: u32 = 3;

pub struct Remote {
    launch: Launch,
    identity: Identity,
    timeout: Duration,
    running: Option<Running>,
    window: usize,
    strikes: Strikes,
    knows_every_job: bool,
    has_columns: bool,
    /// How many more bulk requests may fail before it is asked none, or `None` once one has been answered.
    bulk_tries: Option<u32>,
    /// The process that last fell silent, which may yet turn out to be only slow.
    silent: Option<Running>,
}

struct Running {
    process: Process,
    /// Its reply to `hello`.
    greeting: String,
    /// The last core sent, and its refusal if there was one.
    loaded: Option<(Arc<Core>, Option<Reply>)>,
}

/// The reply that stands for what went wrong, and how many good replies came first.
struct Trouble(Reply, usize);

/// Whose clock timed a batch.
enum Timer {
    Own,
    Outside,
}

impl Remote {
    pub fn start(launch: Launch, timeout: Duration) -> Result<Self> {
        let running = Running::start(&launch, timeout)?;
        let mut words = running.greeting.split_whitespace().skip(1).filter(|_| running.greeting.starts_with("ok"));
        let tidy = |text: String| text.chars().filter(|c| !c.is_control()).take(60).collect::<String>();
        let name = tidy(words.next().unwrap_or("command").into());
        let identity = Identity::of_user(&name, &tidy(words.collect::<Vec<_>>().join(" ")));
        Ok(Self {
            launch,
            identity,
            timeout,
            running: Some(running),
            window: MAX_WINDOW,
            strikes: Strikes::default(),
            knows_every_job: false,
            has_columns: false,
            bulk_tries: Some(2),
            silent: None,
        })
    }

    /// For a program that lastbit itself provides.
    pub fn of_origin(mut self, origin: Origin) -> Self {
        self.identity.origin = origin;
        self.knowing_every_job()
    }

    pub fn knowing_every_job(self) -> Self {
        Self { knows_every_job: true, ..self }
    }

    /// For a program that answers `column N` as it does `batch N`. No other is sent that request.
    pub fn with_columns(self) -> Self {
        Self { has_columns: true, ..self }
    }

    pub fn named(mut self, name: &str) -> Self {
        self.identity.name = name.into();
        self
    }

    pub fn of_version(mut self, version: &str) -> Self {
        self.identity.version = version.into();
        self
    }

    /// What it takes to start another like it.
    pub fn how_started(&self) -> (Launch, Duration) {
        (self.launch.clone(), self.timeout)
    }

    /// Runs `talk` on a live process, which is ended if there is trouble.
    fn attempt<T>(
        &mut self,
        talk: impl FnOnce(&mut Running, Duration) -> Result<T, Trouble>,
    ) -> Result<Result<T, Trouble>> {
        let mut running = self.running.take().map_or_else(|| Running::start(&self.launch, self.timeout), Ok)?;
        let result = talk(&mut running, self.timeout);
        match result {
            Ok(_) => self.running = Some(running),
            Err(Trouble(Reply::Hang, _)) => self.silent = Some(running),
            Err(_) => {}
        }
        Ok(result)
    }

    fn time_as(&mut self, request: &str, cases: &[Case]) -> Result<Timing> {
        let in_batch = |how: &str| format!("in `{request} {}`, {how}", cases.len());
        let timed = self.attempt(|running, timeout| running.time(request, cases, timeout))?;
        self.silent = None;
        Ok(match timed {
            Ok(None) => Timing::Declined,
            Ok(Some((timed, Timer::Own))) => Timing::Done(timed),
            Ok(Some((timed, Timer::Outside))) => {
                self.launch.note_lack_of_batch();
                Timing::Done(timed)
            }
            Err(Trouble(Reply::Crash(how), _)) => Timing::Failed(Reply::Crash(in_batch(&how))),
            Err(Trouble(Reply::Nonsense(how), _)) => Timing::Failed(Reply::Nonsense(in_batch(&how))),
            Err(Trouble(reply, _)) => Timing::Failed(reply),
        })
    }

    fn answer_window(&mut self, cases: &[Case]) -> Result<Vec<Reply>> {
        if !self.strikes.admit(cases) {
            return Ok(vec![Reply::Untried; cases.len()]);
        }
        let Trouble(trouble, answered) = match self.attempt(|running, timeout| running.ask(cases, timeout))? {
            Ok(replies) => return Ok(replies),
            Err(trouble) => trouble,
        };
        let mut silent = self.silent.take();
        if let [case] = cases {
            self.strikes.add(case, &trouble);
            return Ok(vec![trouble]);
        }
        let (start, before) = (Instant::now(), self.strikes.total());
        let singly = cases.chunks(1).map(|case| self.answer_window(case));
        let mut replies = singly.collect::<Result<Vec<_>>>()?.concat();
        if self.strikes.total() != before {
            return Ok(replies);
        }
        // No one request is at fault. Either it was only slow, or the fault lies in what came before.
        let was_slow = |silent: &mut Running| {
            start.elapsed() > self.timeout / 2 || silent.process.line(self.timeout.saturating_mul(PATIENCE)).is_ok()
        };
        if silent.as_mut().is_some_and(was_slow) {
            self.window = (self.window / 4).max(1);
        } else {
            let index = answered.min(cases.len() - 1);
            self.strikes.add(&cases[index], &trouble);
            replies[index] = trouble;
        }
        Ok(replies)
    }
}

impl Subject for Remote {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn answer(&mut self, cases: &[Case]) -> Result<Vec<Reply>> {
        let mut replies = Vec::with_capacity(cases.len());
        for mut run in cases.chunk_by(|a, b| a.task().topic() == b.task().topic() && a.shares_core(b)) {
            while let Some(window) = run.split_off(..self.window.min(run.len())).filter(|window| !window.is_empty()) {
                replies.extend(self.answer_window(window)?);
            }
        }
        Ok(replies)
    }

    fn call_all(&mut self, bulk: &Bulk, results: &mut Vec<u64>) -> Result<bool> {
        if self.bulk_tries == Some(0) || !self.strikes.admit(&[bulk.callee.case(&bulk.point(0))]) {
            return Ok(false);
        }
        let is_done = matches!(self.attempt(|running, timeout| running.call_all(bulk, results, timeout))?, Ok(true));
        (self.bulk_tries, self.silent) = (self.bulk_tries.filter(|_| !is_done).map(|tries| tries - 1), None);
        Ok(is_done)
    }

    fn time(&mut self, cases: &[Case]) -> Result<Timing> {
        self.time_as("batch", cases)
    }

    fn has_columns(&self) -> bool {
        self.has_columns
    }

    fn time_column(&mut self, cases: &[Case]) -> Result<Timing> {
        if self.has_columns { self.time_as("column", cases) } else { Ok(Timing::Declined) }
    }

    fn clear_strikes(&mut self) {
        self.strikes = Strikes::default();
    }

    fn knows_every_job(&self) -> bool {
        self.knows_every_job
    }

    fn advise_on_hang(&mut self, case: &Case) -> Result<Option<String>> {
        let (start, longer) = (Instant::now(), self.timeout.saturating_mul(1 + PATIENCE));
        let is_answered = self.attempt(|running, _| running.ask(std::slice::from_ref(case), longer))?.is_ok();
        self.silent = None;
        let (name, seconds) = (self.name(), start.elapsed().as_secs_f64());
        let enough = (2.0 * seconds.max(self.timeout.as_secs_f64())).ceil();
        Ok(Some(match is_answered {
            true if start.elapsed() < self.timeout / 2 => format!(
                "{name} answers the case that hung at once when it is asked alone, so what came before matters."
            ),
            true => {
                format!("{name} answers the case that hung in {seconds:.1} s, so `--timeout {enough}s` would help.")
            }
            false => format!(
                "{name} did not answer the case that hung in {seconds:.0} s either. If it is only slow, raise --timeout."
            ),
        }))
    }
}

impl Running {
    fn start(launch: &Launch, timeout: Duration) -> Result<Self> {
        let mut process = launch.spawn()?;
        process.send("hello\n");
        let greeting = process.line(START_TIMEOUT.max(timeout));
        let greeting = greeting.map_err(|failure| anyhow!("`{}` did not answer `hello`: {failure}", launch.label))?;
        if !matches!(greeting.split_whitespace().next(), Some("ok" | "unsupported" | "error")) {
            bail!(
                "`{}` answered `hello` with {:?}, where `ok NAME VERSION` was expected",
                launch.label,
                greeting.chars().take(80).collect::<String>()
            );
        }
        Ok(Self { process, greeting, loaded: None })
    }

    fn line(&mut self, timeout: Duration, answered: usize) -> Result<String, Trouble> {
        self.process.line(timeout).map_err(|failure| match failure {
            Failure::Silent => Trouble(Reply::Hang, answered),
            Failure::Ended(how) => Trouble(Reply::Crash(how), answered),
            Failure::LineTooLong => Trouble(Reply::Nonsense(failure.to_string()), answered),
        })
    }

    /// Sees to it that a case's core is loaded, and gives the refusal if it cannot be.
    fn load(&mut self, case: &Case, timeout: Duration) -> Result<Option<Reply>, Trouble> {
        let Some(core) = case.core() else { return Ok(None) };
        // The protocol lets an adapter pass over properties, so it could not be blamed for ignoring `:round`.
        if let Err(reason) = super::evaluation::is_plain(core) {
            return Ok(Some(Reply::Unsupported(reason)));
        }
        if self.loaded.as_ref().is_none_or(|(loaded, _)| !Arc::ptr_eq(loaded, core)) {
            let request = format!("load {}\n", core.without_precondition());
            self.process.send(&request);
            let line = self.line(stretched(timeout, request.len()), 0)?;
            // No subject is bound to read every core, so an error here only says that it cannot.
            let refusal = (line.split_whitespace().next() != Some("ok")).then(|| match Reply::refusal(&line) {
                Reply::Error(reason) => Reply::Unsupported(reason),
                other => other,
            });
            self.loaded = Some((core.clone(), refusal));
        }
        Ok(self.loaded.as_ref().and_then(|(_, refusal)| refusal.clone()))
    }

    /// Sends cases and then one more line, and reads the cases' replies.
    fn exchange(&mut self, cases: &[Case], last: &str, timeout: Duration) -> Result<Vec<Reply>, Trouble> {
        let mut text = String::new();
        cases.iter().for_each(|case| _ = writeln!(text, "{}", case.line()));
        self.process.send(&(text + last));
        let timeout = stretched(timeout, cases.iter().map(Case::length).max().unwrap_or(0));
        let reply = |(index, case): (usize, &Case)| match self.line(timeout, index)? {
            // A program that passes over what it does not know need not be waited for.
            line if line == self.greeting && case.task().is_optional() => {
                Err(Trouble(Reply::Nonsense("no reply".into()), index))
            }
            line => Ok(Reply::read(&line, case)),
        };
        cases.iter().enumerate().map(reply).collect()
    }

    fn ask(&mut self, cases: &[Case], timeout: Duration) -> Result<Vec<Reply>, Trouble> {
        if let Some(refusal) = self.load(&cases[0], timeout)? {
            return Ok(vec![refusal; cases.len()]);
        }
        let replies = self.exchange(cases, "hello\n", timeout)?;
        match self.line(timeout, cases.len())? {
            line if line == self.greeting => Ok(replies),
            line => Err(Trouble(Reply::Nonsense(format!("more than one line for a request: {line:.80}")), 0)),
        }
    }

    fn call_all(&mut self, bulk: &Bulk, results: &mut Vec<u64>, timeout: Duration) -> Result<bool, Trouble> {
        self.process.send(&format!("{bulk}\nhello\n"));
        let line = self.line(timeout, 0)?;
        if line != self.greeting && self.line(timeout, 0)? != self.greeting {
            return Err(Trouble(Reply::Nonsense("more than one line for a request".into()), 0));
        }
        let patterns = line.strip_prefix("ok ");
        Ok(patterns.is_some_and(|text| read_patterns(bulk.callee.format, text, results))
            && results.len() == bulk.count())
    }

    /// A program that does not know `batch` is timed from outside, pipe and all.
    fn time(&mut self, request: &str, cases: &[Case], timeout: Duration) -> Result<Option<(Timed, Timer)>, Trouble> {
        if cases.is_empty() || self.load(&cases[0], timeout)?.is_some() {
            return Ok(None);
        }
        self.process.send(&format!("{request} {}\n", cases.len()));
        let times_itself = self.line(timeout, 0)? == "ok";
        let start = Instant::now();
        let patience = timeout.saturating_mul(cases.len().min(100) as u32);
        let replies = self.exchange(cases, if times_itself { "elapsed\n" } else { "" }, patience)?;
        let (mut elapsed, mut timer) = (start.elapsed(), Timer::Outside);
        if times_itself {
            let line = self.line(timeout, 0)?;
            match line.strip_prefix("ok ").and_then(|number| number.trim().parse().ok()) {
                Some(nanoseconds) => (elapsed, timer) = (Duration::from_nanos(nanoseconds), Timer::Own),
                None if matches!(Reply::refusal(&line), Reply::Unsupported(_)) => {}
                None => return Err(Trouble(Reply::Nonsense(format!("`elapsed` was answered {line:.80}")), 0)),
            }
        }
        Ok(Some((Timed { elapsed, replies }, timer)))
    }
}

fn stretched(timeout: Duration, bytes: usize) -> Duration {
    timeout.saturating_mul(1 + (bytes / BYTES_PER_TIMEOUT) as u32)
}
