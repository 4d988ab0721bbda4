//! Cores compiled for evaluation.

use std::sync::Arc;

use super::Core;
use super::graph::{Builder, Graph, Id};
use super::op::Op;
use crate::{Direction, Format};

/// One or more cores, compiled. It is cheap to clone and can be shared between threads; each thread evaluates it
/// with an [`Evaluator`](super::Evaluator) of its own.
#[derive(Clone, Debug)]
pub struct Program {
    pub(super) arity: usize,
    /// How each output is rounded.
    pub(super) formats: Vec<(Format, Direction)>,
    pub(super) precondition: Option<Arc<Graph>>,
    pub(super) body: Arc<Graph>,
    /// The lengths of the first core's result.
    pub(super) lengths: Vec<usize>,
    /// The cores, if some loop of theirs must be run at each point. The graphs then serve only to enclose them.
    pub(super) rolled: Option<Arc<[Core]>>,
}

impl Program {
    /// Compiles one core.
    pub fn new(core: &Core) -> Self {
        Self::with_outputs(core, &[])
    }

    /// Compiles several cores that are evaluated together, so that what they have in common is computed once.
    ///
    /// Arguments are matched by position. A point is excluded unless it meets every precondition. A core whose
    /// value is an array has an output for each element.
    ///
    /// ```
    /// use lastbit_core::real::{Evaluator, Outcome, Program};
    ///
    /// let (sum, product) = ("(+ (exp x) 1)".parse()?, "(* (exp x) 3)".parse()?);
    /// let mut evaluator = Evaluator::new(&Program::with_outputs(&sum, &[product]));
    /// assert_eq!(evaluator.eval_outputs(&[0.0]), [Outcome::Value(2.0), Outcome::Value(3.0)]);
    /// # Ok::<(), lastbit_core::real::ReadError>(())
    /// ```
    pub fn with_outputs(first: &Core, others: &[Core]) -> Self {
        let cores = || [first].into_iter().chain(others);
        let arity = cores().map(|core| core.arguments().len()).max().unwrap_or(0);
        let (mut conditions, tests) = merge(arity, cores().filter_map(Core::precondition));
        let all = tests.into_iter().reduce(|left, right| conditions.apply(Op::And, &[left, right]));
        let precondition = all.map(|all| Arc::new(conditions.finish(&[all])));
        let body = if others.is_empty() {
            first.body().clone()
        } else {
            let (bodies, outputs) = merge(arity, cores().map(Core::body));
            bodies.finish(&outputs)
        };
        let formats = cores().flat_map(|core| core.body().outputs.iter().map(|_| (core.format(), core.direction())));
        let rolled = (!cores().all(Core::is_unrolled)).then(|| cores().cloned().collect());
        let lengths = first.lengths().unwrap_or_default().into();
        Self { arity, formats: formats.collect(), precondition, body: Arc::new(body), lengths, rolled }
    }

    /// How many arguments a point has.
    pub fn arity(&self) -> usize {
        self.arity
    }
}

fn merge<'a>(arity: usize, graphs: impl Iterator<Item = &'a Graph>) -> (Builder, Vec<Id>) {
    let mut builder = Builder::default();
    let arguments: Vec<Id> = (0..arity).map(|position| builder.argument(position)).collect();
    let outputs = graphs.flat_map(|graph| builder.inline_all(graph, &arguments)).collect();
    (builder, outputs)
}
