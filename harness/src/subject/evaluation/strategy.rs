//! Our own strategies.

use lastbit_core::real::{Evaluator, Program, Rounding, Strategy};

use super::InProcess;
use crate::subject::{Identity, Subject};

pub fn subject(strategy: Strategy) -> Box<dyn Subject> {
    InProcess::boxed(
        Identity::own(strategy.name()),
        Box::new(move |core| {
            let mut evaluator = Evaluator::with(&Program::new(core), strategy, Rounding::Correct);
            Ok(Box::new(move |point| evaluator.eval(point)))
        }),
    )
}
