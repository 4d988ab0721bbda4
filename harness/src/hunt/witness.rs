//! Cases that the good end gets right and the bad end does not. Faults that both have play no part.

use anyhow::Result;
use rayon::prelude::*;

use crate::case::{Case, Reply};
use crate::check::{Finding, Kind, Review, answers, complexity, fault};
use crate::subject::Subject;

/// Enough to outlast a fault that moves about, and few enough to be quick.
const MAX_WITNESSES: usize = 64;

pub struct Witnesses {
    cases: Vec<Case>,
    /// `None` if the cases are no longer settled, rather than wrong.
    kind: Option<Kind>,
    pub description: String,
}

impl Witnesses {
    /// `ends` are the good subject and the bad. Of several regressions, the one with the simplest case is taken.
    pub fn find(ends: &mut [Box<dyn Subject>; 2], chunks: impl Iterator<Item = Vec<Case>>) -> Result<Option<Self>> {
        let mut found: Vec<(Option<Kind>, Case)> = Vec::new();
        for cases in chunks {
            let replies = answers(ends, &cases)?;
            let regression = |(case, (good, bad)): (&Case, (&Reply, &Reply))| {
                let was_sound = || (good.is_settled() || *good == Reply::Unknown) && fault(case, good).is_none();
                let kind = if good == bad { return None } else { fault(case, bad) };
                ((kind.is_some() || *bad == Reply::Unknown) && was_sound()).then(|| (kind, case.clone()))
            };
            found.par_extend(cases.par_iter().zip(replies[0].par_iter().zip(&replies[1])).filter_map(regression));
            found.sort_by_cached_key(|(kind, case)| (kind.is_none(), complexity(case)));
            found.truncate(16 * MAX_WITNESSES);
        }
        let Some((kind, first)) = found.first().cloned() else { return Ok(None) };
        let alike = found.into_iter().filter(|other| other.0 == kind && other.1.job() == first.job());
        let cases =
            alike.map(|(_, case)| case).take(if kind == Some(Kind::Hang) { 1 } else { MAX_WITNESSES }).collect();

        let mut review = Review::default();
        ends[1].forgive();
        review.check(&mut ends[1..], std::slice::from_ref(&first))?;
        let description =
            review.findings.iter().next().map_or(format!("No longer settled:\n{first}"), Finding::to_string);
        Ok(Some(Self { cases, kind, description }))
    }

    pub fn convict(&self, subject: &mut dyn Subject) -> Result<bool> {
        let shows = |(case, reply): (&Case, &Reply)| {
            if self.kind.is_some() { fault(case, reply) == self.kind } else { *reply == Reply::Unknown }
        };
        Ok(self.cases.iter().zip(&subject.answer(&self.cases)?).any(shows))
    }
}
