//! The inner stages of `fast` on a whole expression. Its answer would show a fault in them only once in billions of points.

use lastbit_core::real::audit::{Event, simplified, unrolled};
use lastbit_core::real::{Evaluator, Outcome, Program};

use super::enclosure::compare;
use super::{Compared, Fault};
use crate::job::{Case, Kind, Reply};
use crate::oracle::{self, Answer, Effort};

/// This resolves the cube of the least double against 1, which is as far as a tail's series is likely to reach.
const ORACLE_BITS: u32 = 3500;

/// Each ball that a later pass makes must hold its node's value.
pub fn examine_balls(case: &Case) -> Option<Compared> {
    let (core, mut balls, mut is_later) = (unrolled(case.core()?, case.point())?, Vec::new(), false);
    Evaluator::new(&Program::new(&core)).eval_observed(case.point(), &mut |event| match event {
        Event::Pass(pass) => is_later = pass > 1,
        Event::Computed(node, ball) if is_later => balls.push((node, ball.clone())),
        _ => {}
    });
    let values = (!balls.is_empty()).then(|| oracle::nodes(core.body(), case.point(), ORACLE_BITS))?;
    let compared = balls.iter().filter_map(|(node, ball)| {
        Some(compare(&values[*node], ball)?.map_err(|(kind, expected)| Fault {
            kind,
            expected: format!("{expected}, for node {node} of {case}"),
            got: format!("{:?}, {:?}", ball.ends(), ball.validity()),
        }))
    });
    compared.reduce(Result::and)
}

/// What the exact stage makes of an expression must have its value and its domain, even where balls would have settled it.
pub fn examine_simplified(case: &Case) -> Option<Compared> {
    let (core, format) = (&unrolled(case.core()?, case.point())?, case.format());
    let right = match oracle::evaluate(core, case.point(), Effort::USUAL) {
        Answer::Value(bits) => Reply::Bits(bits),
        Answer::Invalid => Reply::Invalid,
        Answer::Undecided => return None,
    };
    let rest = core.with_body(simplified(core, case.point())?);
    let got = Some(Evaluator::new(&Program::new(&rest)).eval(case.point())).filter(|&got| got != Outcome::Unknown)?;
    let got = Reply::from_outcome(got, format);
    let fault = || Fault {
        kind: Kind::Misrounded,
        expected: format!("{} for {case}", right.describe(format)),
        got: format!("{}, from {rest}", got.describe(format)),
    };
    Some(if got == right { Ok(()) } else { Err(fault()) })
}
