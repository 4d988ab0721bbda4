//! Users' files: finding them, decoding them, and reading what they hold. Every fault is reported with its file,
//! line and cause.

mod benchmarks;
mod cases;
mod diagnostic;
#[cfg(feature = "cli")]
mod expression;
mod files;
mod header;
mod marks;
mod numbers;
#[cfg(feature = "cli")]
mod parts;
mod points;
mod text;

pub use benchmarks::Suite;
#[cfg(feature = "cli")]
pub use benchmarks::{Benchmark, Skipped};
pub use cases::Cases;
pub use diagnostic::Diagnostic;
#[cfg(feature = "cli")]
pub use expression::read_core;
pub use files::built_in;
#[cfg(feature = "cli")]
pub use files::collect;
#[cfg(feature = "cli")]
pub use header::possible_names;
pub use numbers::{NumberList, argument_value};
#[cfg(feature = "cli")]
pub use parts::Parts;
pub use points::read_points;
#[cfg(feature = "cli")]
pub use points::{Points, Reading, Rows};
pub use text::Source;
