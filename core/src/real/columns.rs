//! A program's points, gathered into columns for the stage in lanes.

use super::lanes::{COLUMN, Column, Path, Stage, stage};
use super::{Outcome, Program};

/// With fewer points, a vector's idle lanes cost more than it saves.
const LEAST_POINTS: usize = 3;

pub struct Columns {
    program: Program,
    path: Path,
    /// They are made when they are first needed, so that an evaluator for one point does not pay for them.
    stages: Option<Stages>,
    arguments: Vec<Column>,
}

/// A stage is missing if there is no such graph, or if it is too large.
struct Stages {
    precondition: Option<Box<dyn Stage>>,
    body: Option<Box<dyn Stage>>,
}

impl Columns {
    pub fn new(program: &Program, path: Path) -> Self {
        Self { program: program.clone(), path, stages: None, arguments: Vec::new() }
    }

    /// Whether it is worth using for at most so many points.
    pub fn pays(&self, most: Option<usize>) -> bool {
        self.path == Path::Portable || (Path::pays() && most.is_none_or(|most| most >= LEAST_POINTS))
    }

    /// Takes up to a column of points, and returns their number.
    #[inline]
    pub fn fill(&mut self, points: impl Iterator<Item = impl AsRef<[f64]>>) -> usize {
        self.arguments.resize(self.program.arity, [0.0; COLUMN]);
        let mut count = 0;
        for (lane, point) in (0..COLUMN).zip(points) {
            assert_eq!(point.as_ref().len(), self.arguments.len(), "the point has the wrong number of arguments");
            self.arguments.iter_mut().zip(point.as_ref()).for_each(|(column, &value)| column[lane] = value);
            count = lane + 1;
        }
        count
    }

    pub fn read(&self, lane: usize, point: &mut [f64]) {
        point.iter_mut().zip(&self.arguments).for_each(|(value, column)| *value = column[lane]);
    }

    /// Appends the outcome of each point that was taken. It is `Unknown` where the other stages must go on.
    pub fn run(&mut self, count: usize, outcomes: &mut Vec<Outcome>) {
        let (Program { precondition, body, formats, .. }, path) = (&self.program, self.path);
        let stages = self.stages.get_or_insert_with(|| Stages {
            precondition: precondition.as_ref().and_then(|graph| stage(graph, formats[0].0, path)),
            body: stage(body, formats[0].0, path),
        });
        let mut results = [f64::NAN; COLUMN];
        stages.body.iter_mut().for_each(|stage| stage.run(&self.arguments, count, &mut results));
        let outcome = |value: f64| if value.is_nan() { Outcome::Unknown } else { Outcome::Value(value) };
        if precondition.is_none() {
            return outcomes.extend(results[..count].iter().map(|&value| outcome(value)));
        }
        let mut truths = [f64::NAN; COLUMN];
        stages.precondition.iter_mut().for_each(|stage| stage.run(&self.arguments, count, &mut truths));
        outcomes.extend(truths.iter().zip(&results[..count]).map(|(&truth, &value)| match truth {
            0.0 => Outcome::Excluded,
            1.0 => outcome(value),
            _ => Outcome::Unknown,
        }));
    }

    #[cold]
    pub fn run_alone(&mut self, point: &[f64]) -> Outcome {
        let (count, mut outcomes) = (self.fill([point].into_iter()), Vec::new());
        self.run(count, &mut outcomes);
        outcomes[0]
    }
}
