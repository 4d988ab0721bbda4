//! Math libraries. Each is a table of C function pointers, so that all are called and timed in the same way.

pub mod libm;
#[cfg(feature = "cli")]
pub mod library;
mod mode;
pub mod standard;
pub mod system;

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use lastbit_core::{Direction, Float, Format};

use super::{Identity, Subject, Timed, Timing};
#[cfg(feature = "cli")]
use crate::job::{Bulk, Callee, Inputs};
use crate::job::{Case, Job, Reply};
use crate::oracle::Function;

/// A function's code in one format.
#[derive(Clone, Copy)]
pub enum Pointer<F> {
    One(unsafe extern "C" fn(F) -> F),
    Two(unsafe extern "C" fn(F, F) -> F),
    Three(unsafe extern "C" fn(F, F, F) -> F),
}

/// The functions that a library has. A pointer must be safe to call with any floats.
pub trait Table: Send + 'static {
    /// Whether its code may run in another rounding mode. Rust's may not.
    const TAKES_MODES: bool = false;

    fn double(&self, function: Function) -> Option<Pointer<f64>>;
    fn single(&self, function: Function) -> Option<Pointer<f32>>;
}

/// The body of a method of [`Table`], from Rust expressions in floats of type `$float`.
macro_rules! pointers {
    ($function:expr, $float:ty; $($arity:ident $parameters:tt: $($($name:ident)|+ => $body:expr),+;)+) => {
        match $function {
            $($($(Function::$name)|+ => Some(Pointer::$arity(pointers!(@wrap $float, $parameters, $body))),)+)+
            _ => None,
        }
    };
    (@wrap $float:ty, ($($parameter:ident),+), $body:expr) => {{
        extern "C" fn wrapped($($parameter: $float),+) -> $float {
            $body
        }
        wrapped
    }};
}
use pointers;

pub struct Calls<T> {
    identity: Identity,
    table: T,
    /// Does the library's other jobs, if it has any.
    rest: Option<Box<dyn Subject>>,
}

impl<T: Table> Calls<T> {
    pub fn boxed(identity: Identity, table: T, rest: Option<Box<dyn Subject>>) -> Box<dyn Subject> {
        Box::new(Self { identity, table, rest })
    }

    /// Answers and times cases of one task and rounding mode.
    fn run(&self, cases: &[Case]) -> Option<Timed> {
        let Case::Call { function, format, direction, .. } = *cases.first()? else { return None };
        let mut results: Vec<_> = cases.iter().flat_map(Case::arguments).copied().collect();
        let start = Instant::now();
        self.call(function, format, direction, &mut results)?;
        Some(Timed { elapsed: start.elapsed(), replies: results.into_iter().map(Reply::Bits).collect() })
    }

    /// Replaces the arguments of many calls with their results.
    fn call(&self, function: Function, format: Format, direction: Direction, patterns: &mut Vec<u64>) -> Option<()> {
        let direction = Some(direction).filter(|&direction| T::TAKES_MODES || direction == Direction::NearestEven)?;
        match format {
            Format::F64 => call(self.table.double(function)?, direction, patterns),
            Format::F32 => call(self.table.single(function)?, direction, patterns),
            _ => None,
        }
    }
}

fn call<F: Float>(pointer: Pointer<F>, direction: Direction, patterns: &mut Vec<u64>) -> Option<()> {
    #[inline(always)]
    fn each<F: Float, const ARITY: usize>(patterns: &mut Vec<u64>, call: impl Fn([F; ARITY]) -> F) {
        let count = patterns.len() / ARITY;
        for index in 0..count {
            patterns[index] =
                call(std::array::from_fn(|place| F::from_pattern(patterns[index * ARITY + place]))).to_pattern();
        }
        patterns.truncate(count);
    }
    // SAFETY: a table promises that its pointers take any floats.
    mode::within(direction, || unsafe {
        match black_box(pointer) {
            Pointer::One(call) => each(patterns, |[x]| call(x)),
            Pointer::Two(call) => each(patterns, |[x, y]| call(x, y)),
            Pointer::Three(call) => each(patterns, |[x, y, z]| call(x, y, z)),
        }
    })
}

impl<T: Table> Subject for Calls<T> {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn answer(&mut self, cases: &[Case]) -> Result<Vec<Reply>> {
        let mut replies = Vec::with_capacity(cases.len());
        for cases in cases.chunk_by(|a, b| (a.task(), a.direction()) == (b.task(), b.direction())) {
            replies.extend(match (self.run(cases), &mut self.rest) {
                (Some(timed), _) => timed.replies,
                (None, Some(rest)) => rest.answer(cases)?,
                (None, None) => vec![Reply::unsupported(); cases.len()],
            });
        }
        Ok(replies)
    }

    #[cfg(feature = "cli")]
    fn call_all(&mut self, bulk: &Bulk, results: &mut Vec<u64>) -> Result<bool> {
        results.clear();
        match &bulk.inputs {
            Inputs::Listed(all) => results.extend_from_slice(all),
            &Inputs::Run { first, count } => results.extend((0..count as u64).map(|step| first + step)),
        }
        let Callee { function, format, direction } = bulk.callee;
        Ok(self.call(function, format, direction, results).is_some())
    }

    fn time(&mut self, cases: &[Case]) -> Result<Timing> {
        match &mut self.rest {
            Some(rest) if cases.first().is_some_and(|case| case.job() != Job::Call) => rest.time(cases),
            _ => Ok(self.run(cases).map_or(Timing::Declined, Timing::Done)),
        }
    }

    fn has_columns(&self) -> bool {
        self.rest.as_ref().is_some_and(|rest| rest.has_columns())
    }

    fn time_column(&mut self, cases: &[Case]) -> Result<Timing> {
        self.rest.as_mut().map_or(Ok(Timing::Declined), |rest| rest.time_column(cases))
    }
}
