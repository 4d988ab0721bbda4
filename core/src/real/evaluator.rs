//! Evaluating a program at points: the choice of strategy, and what can come of it.

use std::fmt;
use std::sync::Arc;

use super::columns::Columns;
use super::digits::{self, Digits};
use super::discretization::Discretization;
use super::fast::{Fast, Observer};
use super::graph::Graph;
use super::interval::Interval;
use super::lanes::{COLUMN, Path};
use super::limits::MAX_DIGITS;
use super::machine::{Event, Machine, Schedule};
use super::program::Program;
use super::runner;
use super::work::Budget;
use crate::Direction;

/// What an expression comes to at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    /// The rounded result, which is a value of the core's format. It is infinite on overflow, and a zero is +0.
    Value(f64),
    /// The expression is proved undefined here, or an argument that it uses is not finite.
    Invalid,
    /// Not settled within the limits on precision and work.
    Unknown,
    /// The precondition is false or undefined here.
    Excluded,
}

/// A method of evaluation. Those that settle a point all give the same correctly rounded answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Balls, fixed in size at first and then tuned. It settles every point that `Tuned` does within about half of the
    /// limit on work, and more.
    #[default]
    Fast,
    /// Intervals, with a precision tuned for each operation (Yadrov and Panchekha).
    Tuned,
    /// Intervals at one precision, doubled until it is enough.
    Uniform,
}

impl Strategy {
    /// Every strategy, the default first.
    pub const ALL: &[Strategy] = &[Strategy::Fast, Strategy::Tuned, Strategy::Uniform];

    /// Its name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Strategy::Fast => "fast",
            Strategy::Tuned => "tuned",
            Strategy::Uniform => "uniform",
        }
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Which floats count as the answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rounding {
    /// The one that the core's direction chooses, which is the nearest unless it has a `:round`.
    #[default]
    Correct,
    /// Either of the two around the result, or the result itself if it is a float. This settles some points sooner.
    Faithful,
}

/// The working memory for evaluating a [`Program`]. Its answer at a point never depends on earlier points.
pub struct Evaluator {
    program: Program,
    method: (Strategy, Rounding),
    /// For a program with loops to run, the evaluator of what they came to at the last point.
    unrolled: Option<Box<Evaluator>>,
    precondition: Option<Engine>,
    body: Engine,
    outcomes: Vec<Outcome>,
    /// What the constants have left for each point.
    budget: Budget,
    /// The stage in lanes, which only [`Strategy::Fast`] has.
    columns: Option<Columns>,
}

impl Evaluator {
    /// An evaluator with the default strategy and correct rounding.
    pub fn new(program: &Program) -> Self {
        Self::with(program, Strategy::default(), Rounding::default())
    }

    /// An evaluator with a chosen strategy and rounding.
    pub fn with(program: &Program, strategy: Strategy, rounding: Rounding) -> Self {
        Self::within(program, (strategy, rounding), Budget::FULL)
    }

    fn within(program: &Program, method @ (strategy, rounding): (Strategy, Rounding), mut budget: Budget) -> Self {
        let truth = || vec![Discretization::Boolean(program.formats[0].0)];
        let floats =
            program.formats.iter().map(|&(format, direction)| Discretization::Float(format, rounding, direction));
        Self {
            program: program.clone(),
            method,
            unrolled: None,
            precondition: program.precondition.clone().map(|graph| Engine::new(graph, truth(), strategy, &mut budget)),
            body: Engine::new(program.body.clone(), floats.collect(), strategy, &mut budget),
            outcomes: vec![Outcome::Unknown; program.formats.len()],
            budget,
            columns: Self::columns(program, Path::Best).filter(|_| strategy == Strategy::Fast),
        }
    }

    /// Lanes round to nearest, and have one graph for all points.
    fn columns(program: &Program, path: Path) -> Option<Columns> {
        (program.formats[0].1 == Direction::NearestEven && program.rolled.is_none())
            .then(|| Columns::new(program, path))
    }

    /// The default strategy, with its lanes on a chosen path.
    #[doc(hidden)]
    pub fn on_path(program: &Program, path: Path) -> Self {
        Self { columns: Self::columns(program, path), ..Self::new(program) }
    }

    /// The first output at a point. The arguments are taken exactly as they are, whatever the core's format.
    ///
    /// # Panics
    /// If the point does not have [`Program::arity`] arguments.
    #[inline]
    pub fn eval(&mut self, point: &[f64]) -> Outcome {
        self.eval_outputs(point)[0]
    }

    /// The first output at each of many points. Correctly rounded answers are those of [`eval`](Self::eval), but with
    /// the default strategy they come several times sooner, since the points go through vector registers together.
    ///
    /// # Panics
    /// If a point does not have [`Program::arity`] arguments.
    pub fn eval_many(&mut self, points: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Vec<Outcome> {
        let mut points = points.into_iter();
        let Some(mut columns) = self.columns.take_if(|columns| columns.pays(points.size_hint().1)) else {
            return points.map(|point| self.eval(point.as_ref())).collect();
        };
        let (mut outcomes, mut point) = (Vec::with_capacity(points.size_hint().0), vec![0.0; self.program.arity]);
        loop {
            let (start, count) = (outcomes.len(), columns.fill(&mut points));
            columns.run(count, &mut outcomes);
            for (lane, outcome) in outcomes[start..].iter_mut().enumerate() {
                if *outcome == Outcome::Unknown {
                    columns.read(lane, &mut point);
                    *outcome = self.eval(&point);
                }
            }
            if count < COLUMN {
                self.columns = Some(columns);
                return outcomes;
            }
        }
    }

    /// What the stage in lanes makes of each point, with `Unknown` where it would pass the point on.
    #[doc(hidden)]
    pub fn in_lanes(&mut self, points: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Vec<Outcome> {
        let (mut points, mut outcomes) = (points.into_iter(), Vec::new());
        if self.columns.is_none() {
            return points.map(|_| Outcome::Unknown).collect();
        }
        while let Some(columns) = &mut self.columns
            && let count @ 1.. = columns.fill(&mut points)
        {
            columns.run(count, &mut outcomes);
        }
        outcomes
    }

    /// Every output at a point, in the order of the cores. An array gives its elements in order, with the last index changing
    /// fastest. Where a loop does not end or is not run, there is only one outcome.
    ///
    /// # Panics
    /// If the point does not have [`Program::arity`] arguments.
    pub fn eval_outputs(&mut self, point: &[f64]) -> &[Outcome] {
        self.run(point, None)
    }

    /// Every output at a point, to so many significant decimal digits. They are rounded in the core's direction, whatever
    /// its format and the strategy.
    ///
    /// ```
    /// use lastbit_core::real::{Digits, Evaluator, Program};
    ///
    /// let mut evaluator = Evaluator::new(&Program::new(&"exp(pi * sqrt(163))".parse()?));
    /// let [Digits::Value(decimal)] = &evaluator.eval_digits(&[], 32)[..] else { panic!() };
    /// assert_eq!(decimal.to_string(), "262537412640768743.99999999999925");
    /// # Ok::<(), lastbit_core::real::ReadError>(())
    /// ```
    ///
    /// # Panics
    /// If the point does not have [`Program::arity`] arguments, or `count` is not from 1 to 1,000,000.
    pub fn eval_digits(&mut self, point: &[f64], count: usize) -> Vec<Digits> {
        assert!((1..=MAX_DIGITS).contains(&count), "the number of digits must be from 1 to {MAX_DIGITS}");
        let mut budget = self.budget;
        let is_admitted = self.admits_within(point, &mut budget);
        let program =
            if is_admitted == Some(true) { self.at(point, &mut budget).map(|own| &own.program) } else { None };
        let Some(Program { body, formats, .. }) = program else {
            return vec![
                if is_admitted == Some(false) { Digits::Excluded } else { Digits::Unknown };
                self.outcomes.len()
            ];
        };
        let outputs = body.outputs.iter().zip(formats);
        outputs.map(|(&id, &(_, direction))| digits::round(&body.needed_for(&[id]), point, count, direction)).collect()
    }

    /// The lengths of the first core's result at the last point. It has none unless it is an array.
    pub fn lengths(&self) -> &[usize] {
        match (&self.unrolled, &self.program.rolled) {
            (Some(unrolled), _) => unrolled.lengths(),
            (None, Some(_)) => &[],
            (None, None) => &self.program.lengths,
        }
    }

    /// How many passes over the expression the last point took. For [`Strategy::Tuned`], this is its difficulty.
    pub fn passes(&self) -> u32 {
        match &self.unrolled.as_deref().unwrap_or(self).body {
            Engine::Balls(fast) => fast.passes(),
            Engine::Intervals(machine) => machine.passes(),
        }
    }

    /// Whether the point meets the precondition, if that can be settled.
    ///
    /// # Panics
    /// If the point does not have [`Program::arity`] arguments.
    #[inline]
    pub fn admits(&mut self, point: &[f64]) -> Option<bool> {
        self.admits_within(point, &mut { self.budget })
    }

    #[inline]
    fn admits_within(&mut self, point: &[f64], budget: &mut Budget) -> Option<bool> {
        assert_eq!(point.len(), self.program.arity, "the point has the wrong number of arguments");
        if let Some(cores) = &self.program.rolled {
            self.unrolled = None;
            return runner::admits(cores, point, budget);
        }
        let Some(precondition) = &mut self.precondition else { return Some(true) };
        let mut truth = [Outcome::Unknown];
        precondition.run(point, &mut truth, budget, None);
        (truth != [Outcome::Unknown]).then_some(truth == [Outcome::Value(1.0)])
    }

    #[doc(hidden)]
    pub fn eval_observed(&mut self, point: &[f64], observe: &mut impl FnMut(Event)) -> &[Outcome] {
        self.run(point, Some(observe))
    }

    /// The first-pass value of each constant node of the body, if passes do not report those.
    #[doc(hidden)]
    pub fn constants(&self) -> &[(usize, Interval)] {
        if let Engine::Intervals(machine) = &self.body { machine.constants() } else { &[] }
    }

    /// The evaluator whose body is this one's at a point, unless a loop does not end there.
    fn at(&mut self, point: &[f64], budget: &mut Budget) -> Option<&mut Evaluator> {
        let Some(cores) = &self.program.rolled else { return Some(self) };
        let program = runner::program(cores, point, budget)?;
        Some(self.unrolled.insert(Box::new(Self::within(&program, self.method, *budget))))
    }

    #[inline]
    fn run(&mut self, point: &[f64], observer: Observer) -> &[Outcome] {
        let mut budget = self.budget;
        match self.admits_within(point, &mut budget) {
            Some(true) if self.program.rolled.is_some() => {
                return self
                    .at(point, &mut budget)
                    .map_or(&[Outcome::Unknown], |unrolled| unrolled.run(point, observer));
            }
            Some(true) => self.body.run(point, &mut self.outcomes, &mut budget, observer),
            Some(false) => self.outcomes.fill(Outcome::Excluded),
            None => self.outcomes.fill(Outcome::Unknown),
        }
        // So that a point has the same answer alone as among many, it gets every stage here too.
        if let (Outcome::Unknown, Some(columns)) = (self.outcomes[0], &mut self.columns) {
            self.outcomes[0] = columns.run_alone(point);
        }
        &self.outcomes
    }
}

enum Engine {
    Balls(Box<Fast>),
    Intervals(Box<Machine>),
}

impl Engine {
    fn new(graph: Arc<Graph>, outputs: Vec<Discretization>, strategy: Strategy, budget: &mut Budget) -> Self {
        match strategy {
            Strategy::Fast => Engine::Balls(Box::new(Fast::new(graph, outputs, budget))),
            Strategy::Tuned => Engine::Intervals(Box::new(Machine::new(graph, outputs, Schedule::Tuned, budget))),
            Strategy::Uniform => Engine::Intervals(Box::new(Machine::new(graph, outputs, Schedule::Uniform, budget))),
        }
    }

    #[inline]
    fn run(&mut self, point: &[f64], outcomes: &mut [Outcome], budget: &mut Budget, observer: Observer) {
        match (self, observer) {
            (Engine::Balls(fast), observer) => fast.run(point, outcomes, budget, observer),
            (Engine::Intervals(machine), None) => machine.run(point, outcomes, budget, &mut |_| {}),
            (Engine::Intervals(machine), Some(mut observe)) => machine.run(point, outcomes, budget, &mut observe),
        }
    }
}

/// Encloses a program over boxes of arguments, for sampling.
pub struct BoxEvaluator {
    precondition: Option<Machine>,
    body: Machine,
    /// What the constants have left for each box.
    budget: Budget,
}

impl BoxEvaluator {
    /// For the program's precondition and first output.
    pub fn new(program: &Program) -> Self {
        let mut budget = Budget::FULL;
        let mut machine = |graph: &Arc<Graph>| {
            Machine::new(
                graph.clone(),
                vec![Discretization::Boolean(program.formats[0].0); graph.outputs.len()],
                Schedule::Tuned,
                &mut budget,
            )
        };
        Self { precondition: program.precondition.as_ref().map(&mut machine), body: machine(&program.body), budget }
    }

    /// Enclosures of the precondition, if there is one, and of the first output.
    pub fn enclose(&mut self, ranges: &[(f64, f64)]) -> (Option<&Interval>, &Interval) {
        let budget = &mut { self.budget };
        (self.precondition.as_mut().map(|machine| machine.enclose(ranges, budget)), self.body.enclose(ranges, budget))
    }
}
