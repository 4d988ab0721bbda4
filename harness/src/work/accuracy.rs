//! Measuring accuracy: the work is cut into parts, which run on all cores and are stored as they end.

use std::sync::{Mutex, PoisonError};
use std::thread;

use anyhow::{Result, bail};
use indicatif::ProgressStyle;
use lastbit_core::real::Core;

use super::progress;
use crate::accuracy::{Budget, Gauge, Measured, Span, measure_formula, search, try_every};
use crate::check::{Review, Terms};
use crate::interrupt;
use crate::job::Callee;
use crate::store::Folder;
use crate::subject::Selection;

/// The bar counts so many steps for each part.
const STEPS: f64 = 1e6;

#[derive(Clone)]
pub enum Method {
    /// One of so many parts of the inputs.
    Every(Callee, usize),
    Search(Callee, Budget),
    Sample(Box<Core>, Budget),
}

#[derive(Clone)]
pub struct Part {
    /// The subject's place in the selection.
    pub subject: usize,
    pub method: Method,
    /// Its place among the parts of its question.
    pub index: usize,
    pub span: Span,
    /// It names the question, and has no results.
    pub measured: Measured,
}

/// Does these parts, each with its number in the run. Each core starts subjects of its own.
pub fn measure_all(
    parts: Vec<(usize, Part)>,
    start: impl Fn() -> Result<Selection> + Sync,
    (terms, seed): (&Terms, u64),
    folder: &Folder,
) -> Result<()> {
    let bar = progress("errors", parts.len() * STEPS as usize);
    let style = ProgressStyle::with_template("{prefix:>6} [{bar:30}] {percent:>3}% {eta:>3} left {wide_msg}");
    bar.set_style(style?.progress_chars("=> "));
    let (cores, queue) = (rayon::current_num_threads().min(parts.len()), Mutex::new(parts.into_iter()));
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next().filter(|_| !interrupt::is_pending());
    let work = || -> Result<()> {
        let mut selection = start()?;
        while let Some((number, Part { subject, method, index, span, measured })) = next() {
            bar.set_message(format!("{} {}", measured.subject, measured.function));
            let (subject, review) = (&mut selection.subjects[subject], Review::new(terms));
            let advance = |share: f64| bar.inc((share * STEPS).round() as u64);
            let of_function = |callee, work: &dyn Fn(&mut Gauge) -> Result<bool>, subject, measured, review| {
                let mut gauge = Gauge::new(subject, callee, span, measured);
                if index == 0 {
                    gauge.take_mean(seed)?;
                }
                let is_finished = work(&mut gauge)?;
                gauge.finish(review).map(|measured| Measured { is_finished, ..measured })
            };
            let measured = match method {
                Method::Every(callee, parts) => {
                    let work = |gauge: &mut Gauge| try_every(gauge, (index, parts), &advance);
                    of_function(callee, &work, subject, Measured { is_exact: true, ..measured }, review)
                }
                Method::Search(callee, budget) => {
                    let work = |gauge: &mut Gauge| search(gauge, budget, (seed, index), &advance);
                    of_function(callee, &work, subject, measured, review)
                }
                Method::Sample(core, budget) => {
                    measure_formula(subject, (&core, span), (budget, seed), measured, review).inspect(|_| advance(1.0))
                }
            };
            // The other cores stop too.
            let empty_queue = |_: &anyhow::Error| while next().is_some() {};
            measured.and_then(|measured| folder.save_measured(number, &measured)).inspect_err(empty_queue)?;
        }
        Ok(())
    };
    thread::scope(|scope| {
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().unwrap_or_else(|_| bail!("a worker panicked")))
    })
}
