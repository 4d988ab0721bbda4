//! Documented deviations: findings that are shown, but do not fail a check.

use anyhow::Result;

use super::{Findings, Kind};
use crate::case::Job;
use crate::input::{Source, built_in};

/// Lines of `SUBJECT: JOB: KIND`, in which `*` stands for any subject or job.
#[derive(Default)]
pub struct Known(Vec<(Option<String>, Option<Job>, Kind)>);

impl Known {
    /// What is known of the built-in peers.
    pub fn of_peers() -> Result<Self> {
        Self::read(&built_in(&["known"]))
    }

    pub fn read(sources: &[Source]) -> Result<Self> {
        let mut known = Self::default();
        for source in sources {
            for line in source.lines() {
                let entry = line.split('#').next().unwrap_or(line);
                let &[kind, job, subject] = &entry.rsplitn(3, ':').map(str::trim).collect::<Vec<_>>()[..] else {
                    return Err(source.error(line, "expected `SUBJECT: JOB: KIND`").into());
                };
                let choose =
                    |word, names: Vec<&str>| source.error(word, format!("expected one of: {}", names.join(", ")));
                let job = match Job::ALL.into_iter().find(|known| known.name() == job) {
                    None if job != "*" => return Err(choose(job, Job::ALL.map(Job::name).into()).into()),
                    job => job,
                };
                let found = Kind::ALL.iter().copied().find(|known| known.name() == kind);
                let kind = found.ok_or_else(|| choose(kind, Kind::ALL.iter().map(|kind| kind.name()).collect()))?;
                known.0.push(((subject != "*").then(|| subject.into()), job, kind));
            }
        }
        Ok(known)
    }

    pub fn mark(&self, findings: &mut Findings) {
        for finding in findings.iter_mut() {
            finding.known = self.0.iter().any(|(subject, job, kind)| {
                let is_subject = subject.as_ref().is_none_or(|subject| *subject == finding.subject);
                is_subject && job.is_none_or(|job| job == finding.job) && *kind == finding.kind
            });
        }
    }
}
