//! The `lastbit` command, tried as a user would.

mod accuracy;
mod adapters;
mod calls;
mod check;
mod ci;
mod conversions;
mod eval;
mod files;
mod findings;
mod formulas;
mod fuzz;
mod guides;
mod hunt;
mod page;
mod public_data;
mod regressions;
mod sandbox;
mod serve;
mod sweep;
mod verdict;
