//! A point must have the same answer in any lane of a column, among any neighbours, as it has alone.

use lastbit_core::real::audit::Path;
use lastbit_core::real::{Evaluator, Outcome, Program};

use super::{Compared, Fault};
use crate::job::dice::Dice;
use crate::job::floats::argument;
use crate::job::{Case, Kind, Reply};

/// Arguments that lose a lane, or send it down another branch of a kernel.
const AWKWARD: [f64; 8] = [f64::NAN, f64::INFINITY, 0.0, -1.0, f64::MAX, f64::MIN, 5e-324, 1e10];
/// It spans more than two vectors on any processor.
const POINTS: usize = 19;

/// The answer alone, which the judge has seen, comes from the other stages.
pub fn examine(case: &Case, dice: &mut Dice) -> Option<Compared> {
    let (program, format) = (Program::new(case.core()?), case.format());
    let mut neighbour = |&x: &f64| if dice.one_in(2) { dice.pick(&AWKWARD) } else { argument(dice, format, Some(x)) };
    let mut points: Vec<Vec<_>> = (0..POINTS).map(|_| case.point().iter().map(&mut neighbour).collect()).collect();
    let lane = dice.below(POINTS);
    points[lane] = case.point().into();

    let in_lanes = |path, points: &[Vec<f64>]| Evaluator::on_path(&program, path).in_lanes(points);
    let (among, apart) = (in_lanes(Path::Best, &points)[lane], in_lanes(Path::Portable, &points[lane..=lane])[0]);
    let right = if among == Outcome::Unknown { apart } else { Evaluator::new(&program).eval(case.point()) };
    let [among, apart, right] = [among, apart, right].map(|outcome| Reply::from_outcome(outcome, format));
    let fault = || Fault {
        kind: Kind::Misrounded,
        expected: format!("{} for {case}", right.describe(format)),
        got: format!("{} in lane {lane}, and {} on the portable path", among.describe(format), apart.describe(format)),
    };
    Some(if among == right && apart == right { Ok(()) } else { Err(fault()) })
}
