//! Cores with a loop whose count depends on the point. At each point they are unrolled, and then evaluated as any other.

use std::sync::Arc;

use super::discretization::Discretization;
use super::fast::{Fast, Steersman};
use super::work::Budget;
use super::{Core, Outcome, Program};

/// Whether the point meets each precondition, if that can be settled.
pub fn admits(cores: &[Core], point: &[f64], budget: &mut Budget) -> Option<bool> {
    let mut is_settled = true;
    for core in cores.iter().filter(|core| core.precondition().is_some()) {
        let mut truth = [Outcome::Unknown];
        if let Some(graph) = steer(point, budget, |steersman| core.steered_precondition(steersman)) {
            Fast::for_one_point(graph, vec![Discretization::Boolean(core.format())], budget)
                .run(point, &mut truth, budget, None);
        }
        match truth {
            [Outcome::Unknown] => is_settled = false,
            [Outcome::Value(1.0)] => {}
            _ => return Some(false),
        }
    }
    is_settled.then_some(true)
}

/// The bodies as they are at this point, unless a loop does not end within the budget.
pub fn program(cores: &Arc<[Core]>, point: &[f64], budget: &mut Budget) -> Option<Program> {
    let steered = cores.iter().map(|core| steer(point, budget, |steersman| core.steered(steersman)));
    let steered = steered.collect::<Option<Vec<_>>>()?;
    Some(Program::with_outputs(&steered[0], &steered[1..]))
}

/// A core with no precondition and the body that this one has at a point, unless a loop does not end there.
pub fn unrolled(core: &Core, point: &[f64]) -> Option<Core> {
    steer(point, &mut { Budget::FULL }, |steersman| core.steered(steersman))
}

/// Unrolling may take half of the budget, so that the rest is there for the graph that it makes.
fn steer<T>(point: &[f64], budget: &mut Budget, unroll: impl FnOnce(&mut Steersman) -> Option<T>) -> Option<T> {
    budget.with_half(|budget| {
        let mut steersman = Steersman::at(point, *budget);
        let unrolled = unroll(&mut steersman);
        *budget = steersman.budget;
        unrolled
    })
}
