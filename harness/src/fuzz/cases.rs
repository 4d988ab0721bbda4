//! Targets that make a case: from the bytes as its text if they are that, as seeds are, and otherwise as choices.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::env;
use std::sync::LazyLock;
use std::time::Duration;

use lastbit_core::Format;
use rustix::time::{ClockId, clock_gettime};

use crate::check::{Consult, Known, Promise, Review, Terms};
use crate::job::dice::Dice;
use crate::job::{self, Case, Job, Limits, Reply};
use crate::subject::{BuiltIn, FAST, FUZZED_CONVERTERS, LIBC, LIBM, Subject, TUNED, UNIFORM};

/// Longer numbers only slow the search; `check` tries those.
const LONGEST: usize = 2000;
/// An answer that takes more processor time than this is a hang. A point's budget is at most 2.5 s of work, nearly all
/// of it in MPFR at that length, and this allows three times as much for sanitizers and slow machines.
const SLOW: Duration = Duration::from_millis(7500);

thread_local!(static SUBJECTS: RefCell<BTreeMap<Job, Vec<Box<dyn Subject>>>> = RefCell::default());

/// Every subject that the targets try.
pub fn subjects() -> impl Iterator<Item = BuiltIn> {
    FUZZED_CONVERTERS.into_iter().chain([FAST, TUNED, UNIFORM, LIBC, LIBM])
}

fn start(job: Job) -> Vec<Box<dyn Subject>> {
    let able = subjects().filter(|subject| subject.jobs.contains(&job));
    able.filter_map(|subject| subject.start_here().ok()).collect()
}

pub fn make(jobs: &[Job], input: &[u8]) -> Case {
    let written = str::from_utf8(input).ok().and_then(Case::from_text);
    written.filter(|case| jobs.contains(&case.job()) && case.length() <= 2 * LONGEST).unwrap_or_else(|| {
        let mut dice = Dice::new(input);
        let definition = dice.pick(&job::definitions().filter(|each| jobs.contains(&each.job())).collect::<Vec<_>>());
        let format = dice.pick(&[Format::F64, Format::F64, Format::F32, Format::F16, Format::BF16]);
        definition.generate(&mut dice, format, Limits { longest: LONGEST, points: 1, is_extended: true }).remove(0)
    })
}

pub fn examine(case: &Case) -> Review {
    examine_within(case, SLOW)
}

fn examine_within(case: &Case, limit: Duration) -> Review {
    static TERMS: LazyLock<Terms> = LazyLock::new(|| Terms {
        promise: Promise { ulps: env::var(super::ULPS).ok().and_then(|ulps| ulps.parse().ok()), grammar: None },
        known: Known::of_peers(|_| true).expect("the built-in list is well formed").into(),
    });
    SUBJECTS.with_borrow_mut(|subjects| {
        let (subjects, cases) = (subjects.entry(case.job()).or_insert_with_key(|&job| start(job)), [case.clone()]);
        let replies = subjects.iter_mut().map(|subject| {
            let start = thread_time();
            let replies = subject.answer(&cases).expect("a subject that is linked in");
            if thread_time() - start < limit { replies } else { vec![Reply::Hang] }
        });
        let (replies, mut review) = (replies.collect::<Vec<_>>(), Review::new(&TERMS));
        review.judge(subjects, &cases, &replies, |_| Consult::Always);
        review.explain();
        review
    })
}

/// The processor time that this thread has used. Unlike the wall clock, it stands still while others have the machine.
fn thread_time() -> Duration {
    clock_gettime(ClockId::ThreadCPUTime).try_into().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::job::Kind;

    #[test]
    fn a_point_past_the_limit_on_time_is_a_hang_of_each_strategy() {
        let input = b"load (FPCore (x) (exp x))\neval 3FF0000000000000\n";
        let found = |limit| -> Vec<_> {
            Vec::from(examine_within(&make(&[Job::Eval], input), limit).findings)
                .into_iter()
                .map(|found| (found.subject, found.kind))
                .collect()
        };
        assert_eq!(found(Duration::ZERO), ["fast", "tuned", "uniform"].map(|name| (name.to_string(), Kind::Hang)));
        assert_eq!(found(Duration::MAX), []);
    }
}
