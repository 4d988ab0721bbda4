//! Real expressions, evaluated exactly and rounded once.
//!
//! Read a [`Core`], compile it to a [`Program`], and evaluate that with an [`Evaluator`]:
//!
//! ```
//! use lastbit_core::real::{Core, Evaluator, Outcome, Program};
//!
//! let core: Core = "(/ (- 1 (cos x)) (sin x))".parse()?;
//! let mut evaluator = Evaluator::new(&Program::new(&core));
//! assert_eq!(evaluator.eval(&[1e-12]), Outcome::Value(5e-13));
//! assert_eq!(evaluator.eval(&[0.0]), Outcome::Invalid);
//! # Ok::<(), lastbit_core::real::ReadError>(())
//! ```

mod columns;
mod digits;
mod discretization;
mod erf;
mod evaluator;
mod fast;
mod fpcore;
mod graph;
mod infix;
mod interval;
mod lanes;
mod limits;
mod machine;
mod mpfr;
mod op;
mod program;
mod range;
mod runner;
mod work;

pub use digits::{Decimal, Digits};
pub use evaluator::{Evaluator, Outcome, Rounding, Strategy};
pub use fpcore::{Core, ReadError, read};
pub use program::Program;

/// The inner parts that lastbit's own oracle, peers and fuzz targets examine. Not a stable interface.
#[doc(hidden)]
pub mod audit {
    pub use super::evaluator::BoxEvaluator;
    pub use super::fast::{apply_in_balls, simplified};
    pub use super::fpcore::{Steering, number, write_number};
    pub use super::graph::{Builder, Graph, Id, Node};
    pub use super::interval::{Interval, Scratch, Validity};
    pub use super::lanes::{COLUMN, Column, ErrorStage, Path, apply_in_lanes};
    pub use super::limits::{MAX_DIGITS, max_precision};
    pub use super::machine::Event;
    pub use super::op::{Op, Type};
    pub use super::range::DefaultRange;
    pub use super::runner::unrolled;
    pub use super::work::{Budget, of_call as work_of_call};
}
