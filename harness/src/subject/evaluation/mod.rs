//! Evaluators of real expressions. Those that run in this process share the loop here; Arb and Sollya are processes.

#[cfg(feature = "cli")]
pub mod arb;
#[cfg(feature = "cli")]
pub mod float;
#[cfg(feature = "cli")]
pub mod rival3;
#[cfg(feature = "cli")]
pub mod sollya;
pub mod strategy;
#[cfg(feature = "cli")]
mod tree;

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use lastbit_core::real::{Core, Outcome};
#[cfg(feature = "cli")]
pub use tree::is_plain;

use super::closure::guarded;
use super::{Identity, Subject, Timed, Timing};
use crate::job::{Case, Reply};

/// A compiled core, which is handed all its points at once.
type Compiled = Box<dyn FnMut(&[&[f64]]) -> Vec<Outcome> + Send>;

/// Compiles a core, or says what in it cannot be expressed.
type Compiler = Box<dyn Fn(&Core) -> Result<Compiled, String> + Send>;

struct InProcess {
    identity: Identity,
    compile: Compiler,
    loaded: Option<(Arc<Core>, Result<Compiled, String>)>,
}

impl InProcess {
    fn boxed(identity: Identity, compile: Compiler) -> Box<dyn Subject> {
        Box::new(Self { identity, compile, loaded: None })
    }

    /// Answers and times cases of one core. The error is the reply to them all.
    fn run(&mut self, cases: &[Case]) -> Result<Timed, Reply> {
        let core = cases.first().and_then(Case::core).ok_or(Reply::unsupported())?;
        // The points lie side by side, as a caller's would.
        let (arguments, arity) =
            (cases.iter().flat_map(Case::point).copied().collect::<Vec<_>>(), core.arguments().len());
        let points: Vec<_> = (0..cases.len()).map(|index| &arguments[index * arity..][..arity]).collect();
        let timed = guarded(|| {
            self.loaded.take_if(|(loaded, _)| !Arc::ptr_eq(loaded, core));
            let (_, compiled) =
                self.loaded.get_or_insert_with(|| (core.clone(), (self.compile)(&core.without_precondition())));
            let evaluate = compiled.as_mut().map_err(|reason| Reply::Unsupported(reason.clone()))?;
            let start = Instant::now();
            let (outcomes, elapsed) = (evaluate(&points), start.elapsed());
            let replies = outcomes.into_iter().map(|outcome| Reply::from_outcome(outcome, core.format())).collect();
            Ok(Timed { elapsed, replies })
        });
        timed.inspect_err(|_| self.loaded = None)?
    }

    /// After a panic, the halves are tried apart to find the points to blame.
    fn answer_core(&mut self, cases: &[Case]) -> Vec<Reply> {
        match self.run(cases) {
            Ok(timed) => timed.replies,
            Err(crash @ Reply::Crash(_)) if cases.len() > 1 => {
                let mut replies: Vec<_> =
                    cases.chunks(cases.len().div_ceil(2)).flat_map(|half| self.answer_core(half)).collect();
                if !replies.iter().any(|reply| matches!(reply, Reply::Crash(_))) {
                    replies[0] = crash;
                }
                replies
            }
            Err(reply) => vec![reply; cases.len()],
        }
    }
}

impl Subject for InProcess {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn answer(&mut self, cases: &[Case]) -> Result<Vec<Reply>> {
        Ok(cases.chunk_by(Case::shares_core).flat_map(|cases| self.answer_core(cases)).collect())
    }

    fn time(&mut self, cases: &[Case]) -> Result<Timing> {
        Ok(match self.run(cases) {
            Ok(timed) => Timing::Done(timed),
            Err(Reply::Unsupported(_)) => Timing::Declined,
            Err(crash) => Timing::Failed(crash),
        })
    }
}
