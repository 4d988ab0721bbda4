//! Judging replies, and grouping and shrinking what is found. `check`, `sweep`, `bench`, `hunt` and the fuzz targets
//! all come here.

mod finding;
mod judge;
mod known;
mod plan;
mod review;
mod shrink;

pub(crate) use finding::abridged;
pub use finding::{Finding, Findings, Kind};
pub use judge::fault;
pub use known::Known;
pub use plan::{CHUNK, DEFAULT_CASES, Plan, chunked, sampled};
pub use review::{Review, Scrutiny, Tally, answers};
pub use shrink::complexity;
