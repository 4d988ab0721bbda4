//! The built-in subjects, and choosing among them.

use anyhow::{Context, Result, bail};

use super::conversion::{charconv, dragonbox, fast_float2, lastbit, lexical, mpfr, ryu, standard, zmij};
use super::evaluation::{arb, rival3, sollya, strategy};
use super::{BuiltIn, DEFAULT_TIMEOUT, FLOAT, LIBC, LIBM, Launch, Remote, Start, Subject};
use crate::job::Job;

/// In the order of every table.
const BUILT_IN: &[BuiltIn] = &[
    lastbit::SUBJECT,
    ryu::SUBJECT,
    lexical::SUBJECT,
    zmij::SUBJECT,
    dragonbox::SUBJECT,
    fast_float2::SUBJECT,
    standard::SUBJECT,
    charconv::SUBJECT,
    mpfr::SUBJECT,
    strategy::FAST,
    strategy::FAST_SINGLE,
    strategy::TUNED,
    strategy::UNIFORM,
    rival3::SUBJECT,
    arb::SUBJECT,
    sollya::SUBJECT,
    LIBC,
    LIBM,
    FLOAT,
];

/// The built-in subject that a user means.
pub fn named(name: &str) -> Result<&'static BuiltIn> {
    let found = BUILT_IN.iter().find(|subject| subject.name == name);
    found.with_context(|| format!("`{name}` is not a subject; choose from {}", list(BUILT_IN.iter())))
}

fn list<'a>(subjects: impl Iterator<Item = &'a BuiltIn>) -> String {
    subjects.map(|subject| subject.name).collect::<Vec<_>>().join(", ")
}

impl BuiltIn {
    /// Starts it, in a child process if it must be isolated.
    pub fn start(&self) -> Result<Box<dyn Subject>> {
        let Start::Isolated(_) = self.start else { return self.start_here() };
        let launch = Launch::program(std::env::current_exe()?, &["serve", "--subject", self.name]);
        Ok(Box::new(Remote::start(launch, DEFAULT_TIMEOUT)?.of_origin(self.origin)))
    }
}

#[derive(Default)]
pub struct Selection {
    pub subjects: Vec<Box<dyn Subject>>,
    /// For each subject that was left out, why, and how to install it.
    pub missing: Vec<String>,
}

impl Selection {
    /// The subjects named, or with no names, all that are installed and do a job that is wanted.
    pub fn new(names: &[String], is_wanted: fn(Job) -> bool) -> Result<Self> {
        let offered = || BUILT_IN.iter().filter(|subject| subject.jobs.iter().copied().any(is_wanted));
        if let Some(name) = names.iter().find(|name| offered().all(|subject| subject.name != *name)) {
            let what = if named(name).is_ok() { "does not do this command's job" } else { "is not a subject" };
            bail!("`{name}` {what}; choose from {}", list(offered()));
        }
        let is_chosen = |subject: &&BuiltIn| match names {
            [] => subject.name != FLOAT.name,
            _ => names.iter().any(|name| name == subject.name),
        };
        let mut selection = Self::default();
        for subject in offered().filter(is_chosen) {
            match subject.start() {
                Ok(subject) => selection.subjects.push(subject),
                Err(error) if names.is_empty() => selection.missing.push(error.to_string()),
                Err(error) => return Err(error),
            }
        }
        Ok(selection)
    }

    /// Adds a program, under another name if its own is taken.
    pub fn add(&mut self, remote: Remote) {
        let names = (1..).map(|n| if n == 1 { remote.name().to_owned() } else { format!("{}-{n}", remote.name()) });
        let free = names.into_iter().find(|name| self.subjects.iter().all(|subject| subject.name() != name));
        self.subjects.push(Box::new(remote.named(&free.unwrap_or_default())));
    }
}
