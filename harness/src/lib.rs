//! The library behind the `lastbit` command. Its interface is the judge, into which a crate can plug its own
//! conversions in a test or a fuzz target.
//!
//! ```
//! use lastbit::{Case, Check, Format, Kind, Reply};
//!
//! // A parser that goes through f64 rounds twice.
//! let findings = Check::new().cases(2_000).run(|case| match case {
//!     Case::Parse { format: Format::F32, text } => Reply::parsed(text.parse::<f64>().map(|x| x as f32)),
//!     _ => Reply::unsupported(),
//! });
//! assert_eq!(findings[0].kind, Kind::Misrounded);
//! ```

mod api;
mod case;
mod check;
mod cli;
mod host;
mod input;
mod measure;
mod oracle;
mod proof;
mod report;
mod store;
mod subject;

pub use api::{Check, fuzz, judge};
pub use case::{Case, Job, Reply, Style};
pub use check::{Finding, Kind};
#[doc(hidden)]
pub use cli::main;
pub use lastbit_core::{Float, Format};
