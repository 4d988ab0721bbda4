//! The first stage of `fast` for many points: each operation runs over a column of them, in vector registers. A point that
//! it does not settle goes on to the other stages. `docs/lanes.md` explains it.

mod code;
mod error;
mod functions;
mod lane;
mod machine;
mod plain;
mod round;
mod scaled;
mod table;
#[cfg(test)]
mod tests;
mod vector;

use std::panic::{RefUnwindSafe, UnwindSafe};

use self::code::Code;
use self::error::Summary;
use self::lane::Lane;
use self::machine::{Machine, Span};
use self::vector::{Maker, Register, Vector};
use super::Core;
use super::graph::Graph;
use super::interval::Interval;
use super::op::Op;
use super::range::DefaultRange;
use crate::{Direction, Format};

/// So many points run together. A column of balls then takes 4 KiB, so that those in use stay in the nearest cache.
pub const COLUMN: usize = 128;
/// A larger graph is left to the stages that count their work. At this size a point costs about a millisecond here.
const MAX_NODES: usize = 10_000;

/// A number for each point of a column.
pub type Column = [f64; COLUMN];

pub trait Stage: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Gives the rounded result of each of the first `count` points, or a NaN where it is not settled. `arguments` has a
    /// column for each variable. A point's result does not depend on the others.
    fn run(&mut self, arguments: &[Column], count: usize, results: &mut Column);

    /// The same in any direction and with the sign of a zero, and a bound on the error of each answer that was `got`.
    fn measure(
        &mut self,
        arguments: &[Column],
        got: &Column,
        count: usize,
        direction: Direction,
        results: [&mut Column; 2],
    ) -> Summary;
}

/// Measures answers to an expression, a column at a time.
pub struct ErrorStage(Box<dyn Stage>, Direction);

impl ErrorStage {
    /// For a core's body, in its format.
    ///
    /// # Panics
    /// If it has more than 10,000 operations.
    pub fn new(core: &Core, direction: Direction) -> Self {
        Self(stage(core.body(), core.format(), Path::Best).expect("the core is small"), direction)
    }

    /// For each of the first `count` points, gives the right answer, or a NaN if it is not settled. Where it is settled,
    /// `errors` gets the most ulps by which `got` can be off.
    pub fn run(
        &mut self,
        arguments: &[Column],
        got: &Column,
        count: usize,
        right: &mut Column,
        errors: &mut Column,
    ) -> Summary {
        self.0.measure(arguments, got, count, self.1, [right, errors])
    }
}

/// Which instructions to use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Path {
    /// The widest that this processor has.
    Best,
    /// Those of any processor.
    Portable,
}

impl Path {
    fn make<M: Maker>(self, maker: &M) -> M::Made {
        let _range = DefaultRange::enter();
        #[cfg(target_arch = "x86_64")]
        if let Some(made) = (self == Path::Best).then(|| vector::avx2::with(maker)).flatten() {
            return made;
        }
        maker.make::<f64>()
    }

    /// Whether lanes are quicker here than the other stages. They are not where a fused multiply-add is emulated.
    pub fn pays() -> bool {
        #[cfg(target_arch = "x86_64")]
        return vector::avx2::is_available();
        #[cfg(not(target_arch = "x86_64"))]
        return true;
    }
}

/// The stage for a graph's first output, unless the graph is too large.
pub fn stage(graph: &Graph, format: Format, path: Path) -> Option<Box<dyn Stage>> {
    struct For(Code, Format);
    impl Maker for For {
        type Made = Box<dyn Stage>;

        /// One double has 29 bits to spare for an f32, and two have 53 for an f64.
        fn make<R: Register>(&self) -> Box<dyn Stage> {
            match self {
                For(code, Format::F64) => Box::new(Machine::<R, 2>::new(code, Format::F64)),
                For(code, narrower) => Box::new(Machine::<R, 1>::new(code, *narrower)),
            }
        }
    }
    (graph.nodes.len() <= MAX_NODES).then(|| path.make(&For(Code::new(graph), format)))
}

/// One operator in balls of one or two doubles, from intervals to an interval for each lane.
pub fn apply_in_lanes(op: Op, operands: &[[&Interval; 3]], doubles: usize, path: Path) -> Vec<Interval> {
    struct Apply(Op, [Vec<Lane>; 3], usize);
    impl Apply {
        fn in_doubles<R: Register, const N: usize>(&self) -> Vec<Interval> {
            let Apply(op, operands, _) = self;
            let vector = |start: usize| {
                let mut values = operands.each_ref().map(|lanes| Lane::gather::<R, N>(&lanes[start..]));
                let places = [0, 1, 2].map(|start| Span { start, mask: 0 });
                machine::apply(*op, &mut values, places, places[0], 1);
                Lane::scatter(values[0])
            };
            let lanes = (0..operands[0].len()).step_by(Vector::<R>::LANES).flat_map(vector);
            lanes.take(operands[0].len()).map(Lane::to_interval).collect()
        }
    }
    impl Maker for Apply {
        type Made = Vec<Interval>;

        fn make<R: Register>(&self) -> Vec<Interval> {
            if self.2 == 1 { self.in_doubles::<R, 1>() } else { self.in_doubles::<R, 2>() }
        }
    }
    let _range = DefaultRange::enter();
    let lane = |interval: &Interval| Lane::between(interval.ends().0, interval.ends().1, doubles);
    path.make(&Apply(op, [0, 1, 2].map(|place| operands.iter().map(|all| lane(all[place])).collect()), doubles))
}
